//! Taking out what the derivation left behind and Rust does not need: ascriptions that say
//! nothing new, pointers that are followed at once, and a second match on the same value.
//!
//! An ascription stays wherever it may fix the type of a literal, or cause a coercion.

mod fields;
mod matches;
mod temporaries;
mod values;

pub use fields::FieldTypes;
pub use matches::continue_in_last_arm;
pub use values::is_cloning;

use crate::ir::{
    Ascription, Body, Call, Expr, Function, Match, Pattern, Program, Role, Scrutinee, Value, Var,
    Wrapper,
};
use crate::syntax::types;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::Type;

/// `program`, with the functions tidied that are no longer as in `source`.
pub fn program(program: &Program, source: &Program, fields: &FieldTypes) -> Program {
    let (mut tidied, mut unused_ids) = (program.clone(), (0..u32::MAX).rev());
    for (name, function) in tidied.functions.iter_mut() {
        if source.get(name).is_ok_and(|original| Rc::ptr_eq(original, function)) {
            continue;
        }
        let Function { params, body: Body::Defined(body), .. } = Rc::make_mut(function) else {
            continue;
        };
        let mut tidy = Tidy { program, fields, types: BTreeMap::new(), lent: BTreeSet::new() };
        for param in params {
            let ty: Option<&Type> = param.rust_type();
            tidy.declare(param, ty.cloned(), ty.and_then(types::referent).is_some());
        }
        // What the first round gives a name to can be simplified further in the second.
        for _ in 0..2 {
            tidy.expr(body);
            temporaries::name(body, &mut unused_ids);
        }
    }
    tidied
}

struct Tidy<'a> {
    program: &'a Program,
    fields: &'a FieldTypes<'a>,
    types: BTreeMap<u32, Type>,
    /// The references into what the function was lent. They outlive all its locals.
    lent: BTreeSet<u32>,
}

impl Tidy<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Return(value) => *value = self.value(value),
            Expr::Op(_) => {}
            Expr::Call(call) => self.call(call),
            Expr::Let(var, bound, rest) => {
                self.expr(bound);
                self.binding(var, bound);
                substitute_address(var, bound, rest);
                self.expr(rest);
                if is_idle(var, bound) && !rest.mentions(var) {
                    *expr = (**rest).clone();
                }
            }
            Expr::Match(branch) => self.branch(branch),
        }
    }

    fn binding(&mut self, var: &mut Var, bound: &mut Expr) {
        let mut ty: Option<Ascription> = var.ty.as_ref().map(|ty| self.fields.resolve(ty));
        let (mut known, mut lent): (Option<Type>, bool) = (None, false);
        if let Expr::Return(value) = bound {
            if let Value::Wrap(Wrapper::Typed(own), inner) = &*value
                && ty.as_ref().is_none_or(|ty| ty == own)
            {
                (ty, *value) = (Some(own.clone()), (**inner).clone());
            }
            let is_silent: bool = var.role == Role::Discarded
                || ty.as_ref().is_some_and(|it| it.rust_type().is_none());
            ty.take_if(|ty| is_silent && self.goes_without_saying(ty, value));
            (known, lent) = (self.type_of(value), self.is_lent(value));
        }
        self.declare(var, ty.as_ref().map(fields::as_type).or(known), lent && !var.mutable);
        *var = var.with(|it| it.ty = ty);
    }

    fn call(&self, call: &mut Call) {
        let callee = call.link().and_then(|link| self.program.callee(link).ok());
        let args: Vec<Value> = call.args.iter().map(|arg| self.value(arg)).collect();
        for (index, arg) in args.iter().enumerate() {
            let elsewhere =
                |var: &Var| args.iter().filter(|it| it.variables().contains(&var)).count() > 1;
            let wanted = callee.and_then(|it| it.signature.outside(&it.signature.inputs[index]));
            call.args[index] =
                match wanted.as_ref().and_then(Ascription::rust_type).and_then(types::referent) {
                    Some(wanted) if !arg.root().is_some_and(elsewhere) => self.lend(arg, wanted),
                    _ => arg.clone(),
                };
        }
    }

    fn branch(&mut self, branch: &mut Match) {
        let (mut ty, mut lent): (Option<Type>, bool) = (None, false);
        if let Scrutinee::Value(value) = &mut branch.scrutinee {
            *value = self.value(value);
            (ty, lent) = (self.type_of(value), self.is_lent(value));
        }
        ty = branch.ty.as_ref().map(fields::as_type).or(ty);
        for arm in &mut branch.arms {
            self.pattern(&arm.pattern, ty.clone(), lent);
            self.expr(&mut arm.body);
            if let Scrutinee::Value(value) = &branch.scrutinee {
                matches::merge_second_match(arm, value);
            }
        }
        continue_in_last_arm(branch, true);
        branch.pruned &= !self.fields.are_all_covered(&branch.arms);
    }

    /// Records the types of the variables that `pattern` binds in a value of type `ty`.
    fn pattern(&mut self, pattern: &Pattern, ty: Option<Type>, lent: bool) {
        match (pattern, &ty) {
            (Pattern::Bind { var, by_ref: false }, ty) => {
                self.declare(var, ty.clone(), lent && !var.mutable)
            }
            (Pattern::Con { constructor, fields, .. }, Some(ty))
                if let Some(whole) = enum_in(ty, &self.fields.family(constructor)) =>
            {
                let of = (!types::arguments(whole).is_empty()).then(|| Rc::new(whole.clone()));
                for (field, part) in fields {
                    let own = Ascription::Field {
                        constructor: constructor.clone(),
                        field: field.clone(),
                        of: of.clone(),
                    };
                    let own: Type = self.fields.of_part(&own);
                    let own: Type =
                        if types::is_reference(ty) { types::reference_to(&own) } else { own };
                    self.pattern(part, Some(own), lent);
                }
            }
            _ => pattern.binders().into_iter().for_each(|var| self.declare(var, None, false)),
        }
    }

    fn declare(&mut self, var: &Var, ty: Option<Type>, lent: bool) {
        self.types.remove(&var.id);
        self.types.extend(ty.map(|ty| (var.id, ty)));
        self.lent.remove(&var.id);
        self.lent.extend(lent.then_some(var.id));
    }
}

/// The enum `family`, if `ty` is it or a shared reference to it.
fn enum_in<'t>(ty: &'t Type, family: &str) -> Option<&'t Type> {
    Some(types::referent(ty).unwrap_or(ty))
        .filter(|it| types::name(it).is_some_and(|it| it == family))
}

/// Puts `&y` in the place of `x` after `let x = &y`, if no opaque code names `x`.
fn substitute_address(var: &Var, bound: &Expr, rest: &mut Expr) {
    if let Expr::Return(address @ Value::Wrap(Wrapper::Ref, place)) = bound
        && matches!(**place, Value::Var(_))
        && var.ty.is_none()
        && !var.mutable
        && rest.ops().iter().all(|op| !op.variables().contains(&var))
    {
        let mut substitute = |value: &mut Value| {
            if matches!(value, Value::Var(own) if own == var) {
                *value = address.clone();
            }
        };
        rest.rewrite(&mut substitute, &mut |_| {});
    }
}

/// Whether a binding that nothing uses neither moves anything nor fixes a type.
fn is_idle(var: &Var, bound: &Expr) -> bool {
    let Expr::Return(value) = bound else { return false };
    let is_view = |part: &&Value| {
        matches!(part, Value::Var(_) | Value::Wrap(Wrapper::Ref | Wrapper::Deref, _))
    };
    let stays: bool = var.role == Role::Discarded || matches!(value, Value::Wrap(Wrapper::Ref, _));
    var.ty.is_none() && stays && value.parts().iter().all(is_view)
}
