//! Calls: those of routines become sites, and the others give a value.

use super::library;
use super::resolve::Callee;
use super::sites::Draft;
use super::types::Ty;
use super::values::{Loan, Place, Route, Value};
use super::walk::Walk;
use crate::machine::syntax::{self, is_in, name};
use crate::rust::types::is_primitive;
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
            Callee::Foreign => self.imply_distant(&path.path),
        }
        let built: Option<Ty> = self.types.built_by(&path.path, &self.bindings);
        Value::of(built.unwrap_or(if called == "PhantomData" { Ty::Plain } else { Ty::Unknown }))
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
            _ => self.imply_distant(&path.path),
        }
        let arguments: Vec<Value> = call.args.iter_mut().map(|it| self.value(it)).collect();
        self.constructed(&path.path, &arguments)
    }

    /// The result of a constructor, or of a function from elsewhere.
    fn constructed(&self, path: &syn::Path, arguments: &[Value]) -> Value {
        let names: Vec<String> = path.segments.iter().rev().map(|it| name(&it.ident)).collect();
        let first: Value = arguments.first().cloned().unwrap_or_default();
        let ty: Ty = match (names[0].as_str(), names.get(1).map_or("", String::as_str)) {
            ("Some", _) => Ty::named("Option", first.ty),
            ("Ok", _) => Ty::Named("Result".into(), vec![first.ty, Ty::Unknown]),
            ("new", pointer) if is_in("Box Rc Arc", &pointer) => Ty::named(pointer, first.ty),
            ("clone", "Rc" | "Arc") | ("take" | "replace", "mem") => {
                return first.copied(if let Ty::Ref(own) = first.ty.clone() {
                    *own
                } else {
                    Ty::Owned
                });
            }
            ("new", "Path") | ("from_ref", "slice") => Ty::Unknown.borrowed(),
            ("from_utf8", "str") => Ty::named("Result", Ty::Unknown.borrowed()),
            ("from_utf8_lossy", "String") => Ty::Owned,
            (_, "String") => Ty::Named("String".into(), Vec::new()),
            ("new" | "with_capacity", "Vec") => Ty::named("Vec", Ty::Unknown),
            ("from", number) if is_primitive(number) => Ty::Plain,
            (own, _) if syntax::is_capitalised(&own) => {
                self.types.built_by(path, &self.bindings).unwrap_or(Ty::Owned)
            }
            (_, owner) if syntax::is_capitalised(&owner) && arguments.is_empty() => Ty::Owned,
            _ => return passed_on(arguments),
        };
        Value::holding(ty, arguments)
    }

    pub fn method_call(&mut self, call: &mut syn::ExprMethodCall, is_tail: bool) -> Value {
        let receiver: Place = self.place(&mut call.receiver);
        let steps: Vec<Place> = receiver.steps(self.types);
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
        let (method, inner): (String, &Place) = (name(&call.method), &steps[steps.len() - 1]);
        self.imply(&method, &steps[0].value.ty, call.method.span());
        let arguments: Vec<Value> = call
            .args
            .iter_mut()
            .map(|it| self.library_argument(it, &method, &inner.value))
            .collect();
        if library::stores(&method) {
            self.store(inner, &Value::holding(Ty::Unknown, &arguments));
        }
        let is_standard: bool = self.types.is_standard(&inner.value.ty);
        if library::consumes(&method) && is_standard && steps.len() == 1 {
            self.consume(&receiver);
        }
        let is_open: bool = is_standard || inner.value.ty.name().is_empty() || method == "clone";
        let known: Option<Value> = library::result(&method, &steps, &arguments).filter(|_| is_open);
        // What a value that borrows nothing hands out, it can only have lent.
        let otherwise = || match inner.value.loans().is_empty()
            || inner.home.iter().any(|it| !matches!(it, Loan::Of(_)))
            || receiver.value.is_reference()
        {
            true => inner.borrow().retyped(Ty::Unknown),
            false => inner.value.retyped(Ty::Unknown),
        };
        let mut value: Value = known.unwrap_or_else(otherwise);
        // The name alone says what is borrowed, but not that the result has no destructor.
        if !is_standard
            && inner.value.ty != Ty::Plain
            && value.ty.contains(&|it| matches!(it, Ty::Ref(_)))
            && method != "clone"
        {
            value.ty = Ty::Unknown;
        }
        match call.turbofish.as_ref().and_then(|it| it.args.first()) {
            Some(syn::GenericArgument::Type(ty)) if is_in("collect sum product", &method) => {
                let written: Ty = self.read(ty);
                if written == Ty::named("Vec", Ty::Unknown) {
                    value
                } else {
                    value.retyped(written)
                }
            }
            _ => value,
        }
    }

    /// An argument of a method from elsewhere. A closure stands for its result.
    fn library_argument(&mut self, argument: &mut Expr, method: &str, receiver: &Value) -> Value {
        if let Expr::Path(path) = syntax::bare(argument)
            && path.path.get_ident().is_none_or(|it| self.look_up(&name(it)).is_none())
            && let Callee::Known(callee) = self.resolve_path(path)
            && library::takes_closure(method)
        {
            let count: usize = self.world.routines[callee].signature.inputs.len();
            let names: Vec<Ident> =
                (0..count).map(|it| format_ident!("__lwf_item{it}", span = path.span())).collect();
            *argument = parse_quote_spanned!(path.span()=> |#(#names),*| #path(#(#names),*));
        }
        match argument {
            Expr::Closure(closure) => {
                let given = library::closure_parameters(method, receiver, closure.inputs.len());
                let (known, used, sites) =
                    (self.variables.len(), self.uses.len(), self.sites.len());
                let [result, _] = self.closure(closure, &given);
                let mut captured = self.uses[used..].iter().filter(|it| it.variable < known);
                let is_inert = |it: &Route| {
                    !self.variables[it.variable].is_mutable
                        && self.types.is_harmless(&self.variables[it.variable].value.ty)
                };
                let recurses = self.sites[sites..].iter().any(|it| it.callee == self.routine);
                // Moving these changes nothing, and a frame can run the closure only without it.
                if recurses && captured.all(is_inert) {
                    closure.capture = None;
                }
                result
            }
            Expr::Path(path) if library::takes_closure(method) => {
                self.imply(&syntax::last(&path.path), &receiver.ty, path.span());
                self.value(argument)
            }
            other => self.value(other),
        }
    }
}

/// The result of an unknown function may borrow what its arguments do, but hardly a local.
fn passed_on(arguments: &[Value]) -> Value {
    let mut value = Value::holding(Ty::Unknown, arguments);
    value.near.retain(|it| !matches!(it, Loan::Of(_)));
    value.far.retain(|it| !matches!(it, Loan::Of(_)));
    value
}
