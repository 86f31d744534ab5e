//! Calls: those of routines become sites, and the others give a value.

use super::callees::Callee;
use super::sites::Draft;
use super::values::{Loan, Place, Route, Value};
use super::walk::Walk;
use crate::machine::syntax::{self, is_in, name};
use crate::resolve::results::{self, Arguments, Origin};
use crate::resolve::{Head, Ty, standard};
use crate::syntax::types;
use quote::format_ident;
use syn::spanned::Spanned;
use syn::{Expr, Ident, parse_quote_spanned};

impl Walk<'_> {
    /// A path that is neither a variable nor called.
    pub fn mention(&mut self, path: &syn::ExprPath) -> Value {
        let called: String = syntax::last(&path.path);
        let why = format!(
            "`{called}` is used as a value here, which a machine cannot follow; call it by name, if need be in a `match` on an enum that stands for it"
        );
        match self.resolve_path(path) {
            Callee::Known(only) | Callee::Guessed(only) => {
                self.obstruct(&[only], path.span(), &why)
            }
            Callee::Unclear(all, _) => self.obstruct(&all, path.span(), &why),
            Callee::Foreign => {}
        }
        let ty: Ty = self.names.type_of(&Expr::Path(path.clone()));
        Value::of(if called == "PhantomData" { Ty::unit() } else { ty })
    }

    pub fn call(&mut self, call: &mut syn::ExprCall, is_tail: bool) -> Value {
        let is_local = syntax::ident(&call.func).and_then(|it| self.look_up(&name(it))).is_some();
        if !is_local && let Expr::Path(path) = syntax::bare(&call.func) {
            *call.func = Expr::Path(path.clone());
        }
        let (Expr::Path(path), false) = (&mut *call.func, is_local) else {
            let function: Place = self.place(&mut call.func);
            self.touch(&function);
            return passed_on(&call.args.iter_mut().map(|it| self.value(it)).collect::<Vec<_>>());
        };
        match self.resolve_path(path) {
            Callee::Known(callee)
                if self.world.routines[callee].signature.inputs.len() == call.args.len() =>
            {
                let Some(last) = path.path.segments.last_mut() else { return Value::default() };
                let changes_types: bool = self.changes_types(callee, &last.arguments);
                let site = Draft { callee, is_tail, is_guess: false, changes_types };
                return self.site(site, &mut last.ident, None, call.args.iter_mut());
            }
            Callee::Unclear(all, why) => self.obstruct(&all, path.span(), &why),
            _ => {}
        }
        let arguments: Vec<Value> = call.args.iter_mut().map(|it| self.value(it)).collect();
        self.constructed(&call.func, &arguments)
    }

    /// The result of a constructor, or of a function from elsewhere.
    fn constructed(&mut self, function: &Expr, arguments: &[Value]) -> Value {
        let segments = syntax::path(function).into_iter().flat_map(|it| it.segments.iter().rev());
        let mut names = segments.map(|it| name(&it.ident));
        let (own, owner): (String, String) =
            (names.next().unwrap_or_default(), names.next().unwrap_or_default());
        let (first, types): (Value, Vec<Ty>) = (
            arguments.first().cloned().unwrap_or_default(),
            arguments.iter().map(|it| it.ty.clone()).collect(),
        );
        let ty: Ty = match (own.as_str(), owner.as_str(), self.names.result_of(function, &types)) {
            ("clone", "Rc" | "Arc", _) | ("take" | "replace", "mem", _) => {
                return Value { is_owned: true, ..first.copied(first.ty.argument(0)) };
            }
            ("new", "Path", _) | ("from_ref", "slice", _) => Ty::default().inside(Head::Ref),
            ("from_utf8", "str", _) => {
                Ty::standard("Result", [Ty::primitive("str").inside(Head::Ref), Ty::default()])
            }
            (.., ty)
                if ty.is_known()
                    || syntax::is_capitalised(&own)
                    || owner == "String"
                    || arguments.is_empty() =>
            {
                ty
            }
            _ => return passed_on(arguments),
        };
        Value { is_owned: true, ..Value::holding(ty, arguments) }
    }

    pub fn method_call(&mut self, call: &mut syn::ExprMethodCall, is_tail: bool) -> Value {
        let receiver: Place = self.place(&mut call.receiver);
        let steps: Vec<Place> = receiver.steps(self.declarations);
        self.touch(&receiver);
        let (callee, step): (Callee, usize) = self.resolve_method(call, &steps);
        match callee {
            Callee::Known(own) | Callee::Guessed(own) => {
                let changes_types: bool = self.changes_types(own, &call.turbofish);
                let is_guess: bool = matches!(callee, Callee::Guessed(_));
                let receiver = self.receiver(own, &call.receiver, &receiver, &steps[step]);
                let site = Draft { callee: own, is_tail, is_guess, changes_types };
                return self.site(site, &mut call.method, Some(receiver), call.args.iter_mut());
            }
            Callee::Unclear(all, why) => self.obstruct(&all, call.method.span(), &why),
            Callee::Foreign => {}
        }
        let (method, inner): (&Ident, &Place) = (&call.method, &steps[steps.len() - 1]);
        self.imply(&name(method), &steps[0].value.ty, method.span());
        let given = call.args.iter_mut().enumerate();
        let arguments: Vec<Value> = given
            .map(|(position, it)| self.library_argument(it, position, method, &inner.value))
            .collect();
        if standard::stores(method) {
            self.store(inner, &Value::holding(Ty::default(), &arguments));
        }
        if standard::consumes(method, &receiver.value.ty) {
            self.consume(&receiver);
        }
        let turbofish =
            call.turbofish.iter().flat_map(types::types_among).next().map(|it| self.names.read(it));
        let mut given = Given { turbofish: turbofish.unwrap_or_default(), arguments: &arguments };
        let mut result = |place: &Place| results::result(method, &place.value.ty, &mut given);
        let ty: Ty = steps.iter().fold(result(&receiver), |ty, step| ty.or(&result(step)));
        Value { ty, parts: Vec::new(), ..standard_result(method, &receiver, &steps, &arguments) }
    }

    /// An argument of a method from elsewhere. A closure stands for its result.
    fn library_argument(
        &mut self,
        argument: &mut Expr,
        position: usize,
        method: &Ident,
        receiver: &Value,
    ) -> Value {
        if let Expr::Path(path) = syntax::bare(argument)
            && path.path.get_ident().is_none_or(|it| self.look_up(&name(it)).is_none())
            && let Callee::Known(callee) = self.resolve_path(path)
            && standard::takes_function(method)
            && !self.world.routines[callee]
                .function
                .attributes
                .iter()
                .any(|it| it.path().is_ident("track_caller"))
        {
            let count: usize = self.world.routines[callee].signature.inputs.len();
            let names: Vec<Ident> =
                (0..count).map(|it| format_ident!("__lwf_item{it}", span = path.span())).collect();
            *argument = parse_quote_spanned!(path.span()=> |#(#names),*| #path(#(#names),*));
        }
        match argument {
            Expr::Closure(closure) => {
                let mut types: Vec<Ty> = standard::function_inputs(method, &receiver.ty, position);
                types.resize(closure.inputs.len(), Ty::default());
                let mut given: Vec<Value> =
                    types.into_iter().map(|it| receiver.retyped(it)).collect();
                given
                    .iter_mut()
                    .take(usize::from(is_in("fold try_fold", method)))
                    .for_each(|total| *total = Value::default());
                let (known, used, sites) =
                    (self.variables.len(), self.uses.len(), self.sites.len());
                let [result, _] = self.closure(closure, &given);
                let mut captured = self.uses[used..].iter().filter(|it| it.variable < known);
                let is_inert = |it: &Route| {
                    !self.variables[it.variable].is_mutable
                        && self
                            .world
                            .may_be_noticed(&self.variables[it.variable].value.ty)
                            .is_none()
                };
                let recurses = self.sites[sites..].iter().any(|it| it.callee == self.routine);
                // Moving these changes nothing, and a frame can run the closure only without it.
                if recurses && captured.all(is_inert) {
                    closure.capture = None;
                }
                result
            }
            Expr::Path(path) if standard::takes_function(method) => {
                self.imply(&syntax::last(&path.path), &receiver.ty, path.span());
                self.value(argument)
            }
            other => self.value(other),
        }
    }
}

/// The result of an unknown function may borrow what its arguments do, but hardly a local.
fn passed_on(arguments: &[Value]) -> Value {
    let mut value = Value::holding(Ty::default(), arguments);
    value.near.retain(|it| !matches!(it, Loan::Of(_)));
    value.far.retain(|it| !matches!(it, Loan::Of(_)));
    value
}

/// What the result of a method from elsewhere borrows. `steps` are `receiver` and what it points to.
fn standard_result(
    method: &Ident,
    receiver: &Place,
    steps: &[Place],
    arguments: &[Value],
) -> Value {
    let inner: &Place = &steps[steps.len() - 1];
    let (own, is_local) = (&inner.value, inner.home.iter().all(|it| matches!(it, Loan::Of(_))));
    let is_open: bool = own.ty.is_standard()
        || !own.ty.is_known()
        || method == "clone"
        || steps.len() > 1 && is_in("as_ref as_mut", method);
    let (origin, may_be_argument): (Origin, bool) = match results::origin(method, &own.ty)
        .filter(|_| is_open)
    {
        _ if method == "into_iter" => (if is_local { Origin::Kept } else { Origin::Lent }, false),
        Some(known) => known,
        // What a value that borrows nothing hands out, it can only have lent.
        None if own.loans().is_empty() || !is_local || receiver.value.is_reference() => {
            (Origin::Lent, false)
        }
        None => (Origin::Kept, false),
    };
    let mut value: Value = match origin {
        Origin::Nowhere => Value::owned(Ty::default()),
        Origin::Lent => inner.borrow(),
        Origin::Kept if method == "clone" => Value { is_owned: true, ..steps[0].value.clone() },
        Origin::Kept => Value { is_owned: method == "collect", ..own.clone() },
        Origin::Copied => own.copied(Ty::default()),
        Origin::Mapped => arguments.last().cloned().unwrap_or_default(),
    };
    arguments.iter().filter(|_| may_be_argument).for_each(|it| value.absorb(it));
    value
}

/// The arguments of a method from elsewhere. A closure stands for its result.
struct Given<'v> {
    turbofish: Ty,
    arguments: &'v [Value],
}

impl Arguments for Given<'_> {
    fn turbofish(&mut self) -> Ty {
        self.turbofish.clone()
    }

    fn first(&mut self) -> Ty {
        self.arguments.first().map(|it| it.ty.clone()).unwrap_or_default()
    }

    fn mapped(&mut self) -> Ty {
        self.arguments.last().map(|it| it.ty.clone()).unwrap_or_default()
    }
}
