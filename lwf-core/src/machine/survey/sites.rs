//! A call of a routine: the form of each argument, and what it and the result borrow.

use super::values::{Loan, Loans, Place, Value};
use super::walk::{self, Walk};
use super::world::{any, is_certain};
use super::{Argument, Form, MARK, Site, StandIn};
use crate::machine::syntax;
use crate::resolve::{Head, Ty, standard};
use crate::syntax::types;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Type};

impl Walk<'_> {
    pub fn changes_types(&self, callee: usize, written: &impl ToTokens) -> bool {
        let own = crate::syntax::generic_names(&self.world.routines[callee].signature.generics);
        let written: String = written.to_token_stream().to_string().replace([' ', ':'], "");
        let written =
            written.trim_matches(['<', '>']).split(',').filter(|it| !it.starts_with('\''));
        written.zip(own).any(|(given, own)| !given.is_empty() && given != "_" && *own != given)
    }

    pub fn receiver(&mut self, callee: usize, expr: &Expr, place: &Place, step: &Place) -> Passed {
        let (_, ty) = &syntax::parameters(&self.world.routines[callee].signature)[0];
        if syntax::reference(ty).is_none() {
            if place.value.ty == step.value.ty {
                self.consume(place);
            }
            let is_boxed: bool = place.value.ty == Ty::standard("Box", [step.value.ty.clone()])
                && *ty == syn::parse_quote!(Self);
            let form: Form = if is_boxed { Form::Unboxed } else { Form::Other };
            return Passed {
                span: expr.span(),
                form,
                value: step.value.clone(),
                written: Ty::default(),
            };
        }
        let form: Form = self.form(expr, place, !place.value.is_reference());
        Passed { span: expr.span(), form, value: step.borrow(), written: place.value.ty.clone() }
    }

    fn argument(&mut self, expr: &mut Expr, ty: &Type) -> Passed {
        let span: Span = expr.span();
        let Some(expected) = syntax::reference(ty) else {
            return Passed {
                span,
                form: Form::Other,
                value: self.value(expr),
                written: Ty::default(),
            };
        };
        *expr = syntax::bare(expr).clone();
        let is_borrowed: bool = matches!(expr, Expr::Reference(_));
        let inner: &mut Expr = if let Expr::Reference(own) = expr { &mut own.expr } else { expr };
        let mut place: Place = match is_borrowed && self.is_constant(inner) {
            true => Place { value: self.value(inner), ..Place::default() },
            false => self.place(inner),
        };
        // A `&mut` to a constant is one to a copy of it.
        if is_borrowed
            && expected.mutability.is_some()
            && place.home.is_empty()
            && !matches!(inner, Expr::Unary(_) | Expr::Field(_) | Expr::Index(_))
        {
            place = self.temporary(place.value);
        }
        self.touch(&place);
        let mut value: Value = if is_borrowed { place.borrow() } else { place.read() };
        // The call looks through further references.
        while value.ty.is_reference()
            && value.ty.argument(0).is_reference()
            && syntax::reference(&expected.elem).is_none()
        {
            value = match is_borrowed && value.ty.argument(0) == place.value.ty {
                true => place.read(),
                false => value.copied(value.ty.argument(0)),
            };
        }
        let is_owned: bool = is_borrowed && !place.value.ty.is_reference();
        let written: Ty = if is_borrowed {
            place.value.ty.clone().inside(Head::Ref)
        } else {
            place.value.ty.clone()
        };
        Passed { span, form: self.form(inner, &place, is_owned), value, written }
    }

    /// The form of an argument that refers to `expr`, or else to what that refers to.
    fn form(&mut self, expr: &Expr, place: &Place, is_owned: bool) -> Form {
        if place.value.ty.is(standard::GUARDS) {
            return Form::Guarded;
        }
        let Some(route) = place.route.as_ref().filter(|it| it.fields.is_empty()) else {
            return Form::Other;
        };
        let variable = &self.variables[route.variable];
        let parameters: usize = self.world.routines[self.routine].signature.inputs.len();
        let is_itself: bool = syntax::ident(expr).is_some();
        let is_reborrowed =
            matches!(syntax::bare(expr), Expr::Unary(own) if syntax::ident(&own.expr).is_some());
        match &variable.ident {
            Some(_) if route.variable < parameters && variable.value.is_reference() => {
                if is_itself || is_reborrowed {
                    Form::Parameter(route.variable)
                } else {
                    Form::Other
                }
            }
            Some(ident) if is_owned && is_itself => {
                self.lent_parts
                    .extend((!variable.is_alone && !variable.is_mutable).then(|| ident.clone()));
                let form = Form::Variable(ident.clone(), self.pinned(route.variable));
                self.variables[route.variable].may_be_reference = false;
                form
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
        let own = &self.variables[variable];
        if !own.is_by_value || !own.is_alone && self.guards > 0 {
            Some(walk::IN_PATTERN.into())
        } else if let Some(other) = later().find(borrows) {
            Some(format!("{} borrows from it; end that borrow, or lend a clone", describe(other)))
        } else {
            let other = later().find(|&it| {
                [variable, it]
                    .iter()
                    .all(|&own| self.ends_visibly(own).as_ref().is_some_and(is_certain))
            })?;
            let why = "would be dropped in another order in a panic; declare the lent one last";
            Some(format!("it and {} {why}", describe(other)))
        }
    }

    /// A constant expression for whether a panic would drop `variable`, once lent, in another order.
    fn changes_order(&self, variable: usize) -> Option<TokenStream> {
        let later =
            self.scope.iter().filter(|&&it| it > variable).filter_map(|&it| self.ends_visibly(it));
        self.ends_visibly(variable).zip(any(later)).map(|(own, others)| quote!((#own && #others)))
    }

    pub fn site<'e>(
        &mut self,
        Draft { callee, is_tail, is_guess, changes_types }: Draft,
        ident: &mut Ident,
        receiver: Option<Passed>,
        arguments: impl Iterator<Item = &'e mut Expr>,
    ) -> Value {
        let (world, routine) = (self.world, &self.world.routines[callee]);
        let types: Vec<Type> =
            syntax::parameters(&routine.signature).into_iter().map(|it| it.1).collect();
        let mut passed: Vec<Passed> = receiver.into_iter().collect();
        for (expr, ty) in arguments.zip(&types[passed.len()..]) {
            passed.push(self.argument(expr, ty));
        }
        let result: Value = self.result(callee, &types, &passed);
        let argument = |((passed, ty), expected): ((Passed, &Type), &Ty)| {
            let Passed { span, form, value, written } = passed;
            let can_borrow: bool = !routine.lifetimes(ty, world).is_empty();
            let Value { near, far, .. } = if can_borrow { value } else { Value::default() };
            let inner: &Type = syntax::reference(ty).map_or(ty, |it| &it.elem);
            let is_flat: bool = routine.lifetimes(inner, world).is_empty();
            let is_unique: bool = self.declarations.holds_mut(expected) || types::holds_mut(ty);
            let stand_in = self.stand_in(&written, expected).filter(|_| !is_unique);
            let lent = if let Form::Variable(own, _) = &form {
                self.look_up(&syntax::name(own))
            } else {
                None
            };
            let is_noticed: Option<TokenStream> = match lent {
                Some(variable) => self.changes_order(variable),
                None => stand_in
                    .filter(|it| *it == StandIn::Contents)
                    .and_then(|_| world.may_be_noticed(&expected.argument(0))),
            };
            // An owner such as a `Cow` may itself borrow from the frame.
            let is_doubtful: bool = stand_in == Some(StandIn::Contents)
                && !far.is_empty()
                && matches!(form, Form::Variable(..) | Form::Temporary);
            Argument {
                span,
                form: if is_doubtful { Form::Other } else { form },
                near,
                far: if is_flat { Loans::new() } else { far },
                is_unique,
                is_noticed,
                stand_in,
                later_use: None,
            }
        };
        let arguments: Vec<Argument> = passed
            .into_iter()
            .zip(&types)
            .zip(self.world.parameter_types(callee))
            .map(argument)
            .collect();
        let number: usize = self.sites.len();
        let unique = (0..types.len()).filter(|&it| arguments[it].is_unique);
        self.flow.passed.extend(unique.map(|position| (number, position)));
        let is_awaited: TokenStream =
            match is_tail && !self.world.routines[self.routine].may_leak_address() {
                true => any(self.scope.iter().filter_map(|&it| self.ends_visibly(it)))
                    .unwrap_or(quote!(false)),
                false => quote!(true),
            };
        let ident: Ident =
            std::mem::replace(ident, Ident::new(&format!("{MARK}{number}"), ident.span()));
        self.sites.push(Site { callee, ident, arguments, is_guess, is_awaited, changes_types });
        result
    }

    fn stand_in(&self, written: &Ty, expected: &Ty) -> Option<StandIn> {
        let referent: &Ty = expected.pointee().filter(|_| expected.is_reference())?;
        let pointer: &Ty = written.pointee().filter(|_| written.is_reference()).unwrap_or(written);
        if pointer.is("Rc Arc") && pointer.argument(0).head == referent.head {
            Some(StandIn::Pointer)
        } else {
            let is_silent: bool =
                self.declarations.is_flat(referent) && !self.declarations.has_destructor(referent);
            is_silent.then_some(StandIn::Contents)
        }
    }

    /// The result of a routine borrows from the arguments whose lifetimes it shares.
    fn result(&self, callee: usize, types: &[Type], passed: &[Passed]) -> Value {
        let routine = &self.world.routines[callee];
        let output: Type = syntax::output(&routine.signature);
        let given: Vec<Ty> = passed.iter().take(1).map(|it| it.value.ty.clone()).collect();
        let mut result = Value::of(routine.function.output_for(&given));
        let is_opaque: bool = syntax::is_mentioned("impl", &output);
        for (index, Passed { value, .. }) in passed.iter().enumerate() {
            if syntax::reference(&types[index]).is_none()
                || is_opaque
                || routine.lends(index, self.world)
            {
                result.absorb(value);
            } else {
                result.absorb(&value.copied(Ty::default()));
            }
        }
        result
    }
}

/// A site whose arguments are still to be walked.
pub struct Draft {
    pub callee: usize,
    pub is_tail: bool,
    pub is_guess: bool,
    pub changes_types: bool,
}

pub struct Passed {
    span: Span,
    form: Form,
    value: Value,
    /// The type of the expression, before the call converts it.
    written: Ty,
}
