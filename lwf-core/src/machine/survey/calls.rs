//! Calls: those of routines become sites, and the others give a value.

use super::resolve::Callee;
use super::types::{Bindings, Ty};
use super::values::{Loan, Loans, Place, Value};
use super::walk::{self, Walk};
use super::{Argument, Form, MARK, Site, library};
use crate::machine::syntax::{self, is_in, name};
use proc_macro2::Span;
use quote::{ToTokens, format_ident};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Type, parse_quote_spanned};

impl Walk<'_> {
    /// A path that is neither a variable nor called.
    pub fn mention(&mut self, path: &syn::ExprPath) -> Value {
        let called: String = syntax::last(&path.path);
        let why =
            format!("`{called}` is used as a value here, which a machine cannot follow; call it");
        match self.resolve_path(path) {
            Callee::Known(only) | Callee::Guessed(only) => {
                self.obstruct(&[only], path.span(), &why)
            }
            Callee::Unclear(all, _) => self.obstruct(&all, path.span(), &why),
            Callee::Foreign => {}
        }
        let built: Option<Ty> = self.types.built_by(&path.path, &self.bindings);
        Value::of(built.unwrap_or(if called == "PhantomData" { Ty::Plain } else { Ty::Unknown }))
    }

    pub fn call(&mut self, call: &mut syn::ExprCall, is_tail: bool) -> Value {
        let is_local =
            syntax::variable(&call.func).and_then(|it| self.look_up(&name(it))).is_some();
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
        self.constructed(&path.path, &arguments)
    }

    /// The result of a constructor, or of a function from elsewhere.
    fn constructed(&self, path: &syn::Path, arguments: &[Value]) -> Value {
        let names: Vec<String> = path.segments.iter().rev().map(|it| name(&it.ident)).collect();
        let first: Value = arguments.first().cloned().unwrap_or_default();
        let is_capital = |it: &str| it.starts_with(char::is_uppercase);
        let ty: Ty = match (names[0].as_str(), names.get(1).map_or("", String::as_str)) {
            ("Some", _) => Ty::named("Option", first.ty),
            ("Ok", _) => Ty::Named("Result".into(), vec![first.ty, Ty::Unknown]),
            ("new", pointer) if is_in("Box Rc Arc", pointer) => Ty::named(pointer, first.ty),
            ("clone", "Rc" | "Arc") | ("take" | "replace", "mem") => {
                return first.copied(if let Ty::Ref(own) = first.ty.clone() {
                    *own
                } else {
                    Ty::Owned
                });
            }
            (_, "String") => Ty::Named("String".into(), Vec::new()),
            ("new" | "with_capacity", "Vec") => Ty::named("Vec", Ty::Unknown),
            ("from", number) if self.read(&type_named(number)) == Ty::Plain => Ty::Plain,
            (own, _) if is_capital(own) => {
                self.types.built_by(path, &self.bindings).unwrap_or(Ty::Owned)
            }
            (_, owner) if is_capital(owner) && arguments.is_empty() => Ty::Owned,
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
        let arguments: Vec<Value> = call
            .args
            .iter_mut()
            .map(|it| self.library_argument(it, &method, &inner.value))
            .collect();
        if library::stores(&method) {
            self.store(inner, &Value::holding(Ty::Unknown, &arguments));
        }
        let is_standard: bool = self.types.is_standard(&inner.value.ty);
        if library::consumes(&method) && is_standard {
            self.consume(&receiver);
        }
        let is_open: bool = is_standard || inner.value.ty.name().is_empty() || method == "clone";
        let known: Option<Value> = library::result(&method, &steps, &arguments).filter(|_| is_open);
        // What a value that borrows nothing hands out, it can only have lent.
        let otherwise = || match inner.value.loans().is_empty() || receiver.value.is_reference() {
            true => inner.borrow().retyped(Ty::Unknown),
            false => inner.value.retyped(Ty::Unknown),
        };
        let value: Value = known.unwrap_or_else(otherwise);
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
                self.closure(closure, &given)[0].clone()
            }
            other => self.value(other),
        }
    }

    fn changes_types(&self, callee: usize, written: &impl ToTokens) -> bool {
        let own = syntax::generic_names(&self.world.routines[callee].signature.generics);
        let written: String = written.to_token_stream().to_string().replace([' ', ':'], "");
        let written =
            written.trim_matches(['<', '>']).split(',').filter(|it| !it.starts_with('\''));
        written.zip(own).any(|(given, own)| !given.is_empty() && given != "_" && *own != given)
    }

    fn receiver(&mut self, callee: usize, expr: &Expr, place: &Place, step: &Place) -> Passed {
        let (_, ty) = &syntax::parameters(&self.world.routines[callee].signature)[0];
        if syntax::reference(ty).is_none() {
            self.consume(place);
            return Passed { span: expr.span(), form: Form::Other, value: step.value.clone() };
        }
        let form: Form = self.form(expr, place, !place.value.is_reference());
        Passed { span: expr.span(), form, value: step.borrow() }
    }

    fn argument(&mut self, expr: &mut Expr, ty: &Type) -> Passed {
        let span: Span = expr.span();
        let Some(expected) = syntax::reference(ty) else {
            return Passed { span, form: Form::Other, value: self.value(expr) };
        };
        *expr = syntax::bare(expr).clone();
        let is_borrowed: bool = matches!(expr, Expr::Reference(_));
        let inner: &mut Expr = if let Expr::Reference(own) = expr { &mut own.expr } else { expr };
        let place: Place = self.place(inner);
        self.touch(&place);
        let mut value: Value = if is_borrowed { place.borrow() } else { place.read() };
        // The call looks through further references.
        while let Ty::Ref(inner) = &value.ty
            && let (Ty::Ref(_), None) = (&**inner, syntax::reference(&expected.elem))
        {
            value = match is_borrowed && value.ty == place.value.ty.clone().borrowed() {
                true => place.read(),
                false => value.copied((**inner).clone()),
            };
        }
        let is_owned: bool = is_borrowed && !matches!(place.value.ty, Ty::Ref(_));
        Passed { span, form: self.form(inner, &place, is_owned), value }
    }

    /// The form of an argument that refers to `expr`, or else to what that refers to.
    fn form(&self, expr: &Expr, place: &Place, is_owned: bool) -> Form {
        let Some(route) = place.route.as_ref().filter(|it| it.fields.is_empty()) else {
            return Form::Other;
        };
        let variable = &self.variables[route.variable];
        let parameters: usize = self.world.routines[self.routine].signature.inputs.len();
        let is_itself: bool = syntax::variable(expr).is_some();
        let is_reborrowed =
            matches!(syntax::bare(expr), Expr::Unary(own) if syntax::variable(&own.expr).is_some());
        match &variable.ident {
            Some(_) if route.variable < parameters && variable.value.is_reference() => {
                if is_itself || is_reborrowed {
                    Form::Parameter(route.variable)
                } else {
                    Form::Other
                }
            }
            Some(ident) if is_owned && is_itself => {
                Form::Variable(ident.clone(), self.pinned(route.variable))
            }
            None if is_owned && !matches!(syntax::bare(expr), Expr::Unary(_) | Expr::Index(_)) => {
                Form::Temporary
            }
            _ => Form::Other,
        }
    }

    /// Why `variable` cannot be moved into a call and back.
    fn pinned(&self, variable: usize) -> Option<String> {
        let later = || self.scope.iter().copied().filter(|&it| it > variable);
        let borrows = |&it: &usize| self.variables[it].value.loans().contains(&Loan::Of(variable));
        let describe = |it: usize| {
            self.variables[it].ident.as_ref().map_or("a temporary".into(), |it| format!("`{it}`"))
        };
        if !self.variables[variable].is_alone {
            Some("it is part of a pattern; bind it with a `let` of its own".into())
        } else if let Some(other) = later().find(borrows) {
            Some(format!("{} borrows from it; end that borrow, or lend a clone", describe(other)))
        } else {
            let other = later().find(|&it| self.ends_visibly(variable) && self.ends_visibly(it))?;
            let why = "would be dropped in another order in a panic; declare the lent one last";
            Some(format!("it and {} {why}", describe(other)))
        }
    }

    fn site<'e>(
        &mut self,
        Draft { callee, is_tail, is_guess, changes_types }: Draft,
        ident: &mut Ident,
        receiver: Option<Passed>,
        arguments: impl Iterator<Item = &'e mut Expr>,
    ) -> Value {
        let signature: &syn::Signature = &self.world.routines[callee].signature;
        let types: Vec<Type> = syntax::parameters(signature).into_iter().map(|it| it.1).collect();
        let mut passed: Vec<Passed> = receiver.into_iter().collect();
        for (expr, ty) in arguments.zip(&types[passed.len()..]) {
            passed.push(self.argument(expr, ty));
        }
        let result: Value = self.result(callee, &types, &passed);
        let argument = |(Passed { span, form, value }, ty): (Passed, &Type)| {
            let can_borrow: bool = !self.types.lifetimes(ty).is_empty();
            let Value { near, far, .. } = if can_borrow { value } else { Value::default() };
            let inner: &Type = syntax::reference(ty).map_or(ty, |it| &it.elem);
            let is_flat: bool = self.types.lifetimes(inner).is_empty();
            Argument {
                span,
                form,
                near,
                far: if is_flat { Loans::new() } else { far },
                is_unique: syntax::is_mentioned("mut", ty),
                later_use: None,
            }
        };
        let arguments: Vec<Argument> = passed.into_iter().zip(&types).map(argument).collect();
        let number: usize = self.sites.len();
        let unique = (0..types.len()).filter(|&it| arguments[it].is_unique);
        self.flow.passed.extend(unique.map(|position| (number, position)));
        let is_last: bool = is_tail && !self.scope.iter().any(|&it| self.ends_visibly(it));
        let ident: Ident =
            std::mem::replace(ident, Ident::new(&format!("{MARK}{number}"), ident.span()));
        self.sites.push(Site { callee, ident, arguments, is_guess, is_last, changes_types });
        result
    }

    /// The result of a routine borrows from the arguments whose lifetimes it shares.
    fn result(&self, callee: usize, types: &[Type], passed: &[Passed]) -> Value {
        let routine = &self.world.routines[callee];
        let bindings: Bindings = walk::bindings(routine, self.types, Ty::Unknown);
        let output: Type = syntax::output(&routine.signature);
        let mut result = Value::of(self.types.read(&output, &bindings));
        if result.ty == Ty::Generic {
            result.ty = self.promised_items(&output, &bindings);
        }
        let is_opaque: bool = syntax::is_mentioned("impl", &output);
        for (index, Passed { value, .. }) in passed.iter().enumerate() {
            if syntax::reference(&types[index]).is_none()
                || is_opaque
                || routine.lends(index, self.types)
            {
                result.absorb(value);
            } else {
                result.absorb(&value.copied(Ty::Unknown));
            }
        }
        result
    }

    /// The type of an `impl Iterator<Item = ..>`.
    fn promised_items(&self, output: &Type, bindings: &Bindings) -> Ty {
        struct Items<'t>(Option<&'t Type>);
        impl<'t> syn::visit::Visit<'t> for Items<'t> {
            fn visit_assoc_type(&mut self, binding: &'t syn::AssocType) {
                self.0 = self.0.or((binding.ident == "Item").then_some(&binding.ty));
            }
        }
        let mut items = Items(None);
        syn::visit::Visit::visit_type(&mut items, output);
        items.0.map_or(Ty::Generic, |it| Ty::named("Iterator", self.types.read(it, bindings)))
    }
}

struct Draft {
    callee: usize,
    is_tail: bool,
    is_guess: bool,
    changes_types: bool,
}

struct Passed {
    span: Span,
    form: Form,
    value: Value,
}

/// The result of an unknown function may borrow what its arguments do, but hardly a local.
fn passed_on(arguments: &[Value]) -> Value {
    let mut value = Value::holding(Ty::Unknown, arguments);
    value.near.retain(|it| !matches!(it, Loan::Of(_)));
    value.far.retain(|it| !matches!(it, Loan::Of(_)));
    value
}

fn type_named(name: &str) -> Type {
    syn::parse_str(name).unwrap_or(syn::parse_quote!(_))
}
