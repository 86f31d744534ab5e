//! What may go on the machine's stack: not a reference into a local, which ends with its state.

use super::{Machine, Routine, refusal};
use crate::ir::{Expr, Op, Pattern, Scrutinee, Value, Var, Wrapper, types};
use crate::parse::{PLAIN_TYPES, syntax};
use std::collections::BTreeMap;

/// The standard methods whose result refers into their receiver.
const VIEWING: &str = "as_str as_slice as_bytes as_ref as_deref iter chars get first last trim \
    split split_at split_once split_first split_last strip_prefix strip_suffix";

/// Where the data of a variable lives.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Home {
    Itself,
    /// It refers to something that the machine was lent.
    Outside,
    /// It refers to another local.
    Local,
    /// It refers to a local that is itself a reference to the outside, so a coercion may skip it.
    Relayed,
}

impl Home {
    fn is_local(self) -> bool {
        matches!(self, Home::Local | Home::Relayed)
    }
}

/// The homes of one routine's variables.
pub struct Borrows(BTreeMap<u32, Home>);

/// Refuses a machine that would keep a reference into a local past a call.
pub fn check(machine: &Machine, counting: bool) -> syn::Result<()> {
    machine
        .routines
        .iter()
        .try_for_each(|it| Borrows::new(it, counting).check(machine, it, counting))
}

impl Borrows {
    /// With `counting`, a parameter of type `&Rc<_>` travels as a clone, so it is a local's borrow.
    pub fn new(routine: &Routine, counting: bool) -> Borrows {
        let mut borrows = Borrows(BTreeMap::new());
        for (param, ty) in routine.function.params.iter().zip(&routine.function.signature.inputs) {
            if types::is_reference(ty) {
                borrows.0.insert(
                    param.id,
                    if counting && is_counted(ty) { Home::Local } else { Home::Outside },
                );
            }
        }
        for expr in routine.body.descendants() {
            match expr {
                Expr::Let(var, bound, _) => {
                    let home: Home = match (&**bound, var.rust_type()) {
                        (_, Some(ty)) if !types::is_reference(ty) => Home::Itself,
                        (Expr::Return(value), _) => borrows.of_value(value),
                        (Expr::Op(op), ty) => borrows.of_op(op, ty.is_some()),
                        _ => Home::Itself,
                    };
                    borrows.0.insert(var.id, home);
                }
                Expr::Match(branch) => {
                    let home: Home = match &branch.scrutinee {
                        Scrutinee::Value(value) => borrows.of_value(value),
                        Scrutinee::Op(op) | Scrutinee::Condition(op) => borrows.of_op(op, false),
                    };
                    let copied = |pattern: &Pattern| matches!(pattern, Pattern::Ref(_));
                    let binders = branch
                        .arms
                        .iter()
                        .filter(|arm| !copied(&arm.pattern))
                        .flat_map(|arm| arm.pattern.binders());
                    borrows.0.extend(binders.map(|var| (var.id, home)));
                    if let Scrutinee::Value(place) = &branch.scrutinee {
                        let home: Home = borrows.of_value(&place.clone().wrap(Wrapper::Ref));
                        let addresses =
                            branch.arms.iter().flat_map(|arm| bound_by_ref(&arm.pattern));
                        borrows.0.extend(addresses.map(|var| (var.id, home)));
                    }
                }
                _ => {}
            }
        }
        borrows
    }

    /// Whether a frame must hold a clone of the `Rc` that `var` refers to.
    pub fn needs_clone(&self, var: &Var) -> bool {
        self.of(var).is_local()
    }

    fn check(&self, machine: &Machine, routine: &Routine, counting: bool) -> syn::Result<()> {
        for call in routine.body.calls() {
            let Some(callee) = machine.routine(call).map(|index| &machine.routines[index]) else {
                continue;
            };
            let inputs = call.args.iter().zip(&callee.function.signature.inputs);
            if inputs.into_iter().any(|(arg, ty)| {
                types::is_reference(ty)
                    && self.of_value(arg).is_local()
                    && !(counting && is_counted(ty))
            }) {
                let advice = "take it by value, or behind an `Rc`";
                return Err(refusal(
                    call.span,
                    format!(
                        "this call is lent a local, which would not outlive the step; {advice}"
                    ),
                ));
            }
        }
        if let Some(var) =
            routine.body.ops().into_iter().filter_map(stored).find(|var| self.of(var).is_local())
        {
            let why = "borrows from a local, which would not outlive the step; store a copy";
            return Err(refusal(var.ident.span(), format!("`{}` {why}", var.ident)));
        }
        for frame in machine.frames().iter().filter(|frame| std::ptr::eq(frame.routine, routine)) {
            let lent = |var: &Var| {
                var.rust_type().is_some_and(types::is_mut_reference)
                    && frame.call.args.iter().any(|arg| arg.variables().contains(&var))
            };
            for var in &frame.saved {
                if self.of(var).is_local() && !var.shared {
                    let why = "borrows from a local and is needed after a recursive call; copy or clone it before the call";
                    return Err(refusal(var.ident.span(), format!("`{}` {why}", var.ident)));
                } else if lent(var) {
                    let why = "is lent to a recursive call and needed after it; pass the same `&mut` to every call";
                    return Err(refusal(var.ident.span(), format!("`{}` {why}", var.ident)));
                }
            }
        }
        Ok(())
    }

    fn of(&self, var: &Var) -> Home {
        self.0.get(&var.id).copied().unwrap_or(Home::Itself)
    }

    fn of_value(&self, value: &Value) -> Home {
        match value {
            Value::Var(var) => self.of(var),
            Value::Constant(op) => self.of_op(op, false),
            Value::Con(_, fields) => {
                self.of_parts(fields.iter().map(|field| self.of_value(&field.value)))
            }
            Value::Wrap(Wrapper::Typed(_), inner) => self.of_value(inner),
            Value::Wrap(Wrapper::Ref, inner) if let Value::Var(var) = &**inner => {
                if self.of(var) == Home::Outside { Home::Relayed } else { Home::Local }
            }
            Value::Wrap(Wrapper::Ref | Wrapper::AsRef, inner) => {
                match inner.root().map(|var| self.of(var)) {
                    Some(Home::Outside) => Home::Outside,
                    _ => Home::Local,
                }
            }
            Value::Wrap(..) => Home::Itself,
        }
    }

    /// Only what is plainly a reference is followed; rustc rejects any other that would dangle.
    fn of_op(&self, op: &Op, is_reference: bool) -> Home {
        let mut code: &syn::Expr = syntax::bare(&op.code);
        let (mut borrows, mut is_viewed) =
            (is_reference || matches!(code, syn::Expr::Reference(_)), None);
        while let syn::Expr::Reference(syn::ExprReference { expr: inner, .. })
        | syn::Expr::Try(syn::ExprTry { expr: inner, .. })
        | syn::Expr::MethodCall(syn::ExprMethodCall { receiver: inner, .. }) = code
        {
            if let syn::Expr::MethodCall(call) = code
                && !syntax::is_in("unwrap expect", &call.method)
            {
                is_viewed.get_or_insert(syntax::is_in(VIEWING, &call.method));
            }
            code = syntax::bare(inner);
        }
        let root = syntax::place_root(code, true)
            .and_then(|name| op.uses.iter().find(|(own, _)| own == name));
        let owns = |var: &Var| {
            var.rust_type().and_then(types::name).is_some_and(|it| syntax::is_in(PLAIN_TYPES, &it))
        };
        borrows |= is_viewed == Some(true) && root.is_some_and(|(_, var)| owns(var));
        match root.map(|(_, var)| self.of(var)) {
            Some(Home::Outside) => Home::Outside,
            Some(_) if borrows => Home::Local,
            None if is_reference
                && op.variables().iter().any(|var| self.of(var) == Home::Local) =>
            {
                Home::Local
            }
            _ => Home::Itself,
        }
    }

    fn of_parts(&self, parts: impl Iterator<Item = Home>) -> Home {
        let parts: Vec<Home> = parts.collect();
        [Home::Local, Home::Relayed, Home::Outside]
            .into_iter()
            .find(|home| parts.contains(home))
            .unwrap_or(Home::Itself)
    }
}

/// The variable that `op` puts in a collection.
fn stored(op: &Op) -> Option<&Var> {
    let syn::Expr::MethodCall(call) = &*op.code else { return None };
    let name = syntax::ident(call.args.last()?)
        .filter(|_| syntax::is_in("push push_back push_front insert", &call.method))?;
    op.uses.iter().find(|(own, _)| own == name).map(|(_, var)| var)
}

fn bound_by_ref(pattern: &Pattern) -> Vec<&Var> {
    match pattern {
        Pattern::Bind { var, by_ref: true } => vec![var],
        Pattern::Con { fields, .. } => fields.iter().flat_map(|(_, it)| bound_by_ref(it)).collect(),
        _ => Vec::new(),
    }
}

/// Whether `ty` is `&Rc<_>` or `&Arc<_>`.
pub fn is_counted(ty: &syn::Type) -> bool {
    types::referent(ty).is_some_and(|inner| types::is_shared(inner) && !types::is_reference(inner))
}
