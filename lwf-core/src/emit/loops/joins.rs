//! Jumps between outlined functions. An outlined function that several arms end by calling is
//! written once, after their `match`.
//!
//! Each jump is a `break`, so rustc still sees which variables have been moved on the way to it.

use super::{Loop, Position, Unfolder, is_named, labelled, op, unit};
use crate::desugar::{CURSOR, FLOW, PLACE};
use crate::ir::{
    Arm, Call, Constructor, Expr, Field, Function, Name, Pattern, Role, Scrutinee, Value, Var,
};
use crate::kernel::same_value;
use crate::syntax::types;
use std::rc::Rc;
use syn::{Lifetime, parse_quote};

/// An outlined function with fewer calls of outlined functions and fewer expressions than this is
/// simply copied.
const SMALL: usize = 12;

impl Unfolder<'_> {
    /// `branch`, and after it the outlined function that its arms share, if there is one.
    pub(super) fn join(&mut self, branch: &Expr, at: &Position) -> Option<syn::Result<Expr>> {
        let calls: Vec<&Call> =
            last_calls(branch).into_iter().filter(|it| self.outlined(it).is_some()).collect();
        let is_shared = |it: &&Call| calls.iter().filter(|own| own.chain == it.chain).count() > 1;
        let first: &Call = calls.iter().copied().find(is_shared)?;
        let outlined: &Function = self.outlined(first)?;
        let calls: Vec<&Call> =
            calls.iter().copied().filter(|it| it.chain == first.chain).collect();
        let body: &Expr = outlined.code().ok()?;
        let is_large: bool = body.walk().nth(SMALL).is_some()
            || body.calls().iter().filter(|it| self.outlined(it).is_some()).count() > 1;
        (is_large && self.open.iter().all(|it| it.name != outlined.name)).then_some(())?;
        let inner: Vec<&Var> = branch.walk().flat_map(Expr::own_binders).collect();
        let mut fixed: Vec<Option<Value>> = Vec::new();
        for (index, (own, ty)) in first.args.iter().zip(&outlined.signature.inputs).enumerate() {
            let is_fixed: bool = calls.iter().all(|it| same_value(&it.args[index], own))
                && own.variables().iter().all(|it| !inner.contains(it));
            // A reference that is handed out of an arm might outlive what it refers to.
            let is_held = |it: &&syn::Type| types::is_reference(it) || is_named(it, PLACE);
            (!is_named(ty, CURSOR) && (is_fixed || !types::parts(ty).iter().any(is_held)))
                .then_some(())?;
            fixed.push(is_fixed.then(|| own.clone()));
        }
        let name: Name = outlined.name.clone();
        Some(self.joined(branch, (name, first), fixed, at))
    }

    fn joined(
        &mut self,
        branch: &Expr,
        (name, model): (Name, &Call),
        fixed: Vec<Option<Value>>,
        at: &Position,
    ) -> syn::Result<Expr> {
        let [label, end]: [Lifetime; 2] = ["join", "end"].map(|it| self.label(it));
        let constants: Vec<Option<Value>> =
            fixed.iter().map(|it| it.as_ref().map(|own| self.original(own))).collect();
        self.open.push(Loop {
            name,
            label: label.clone(),
            cursor: None,
            constants,
            repeats: false,
            is_join: true,
        });
        let mut arms: Expr = branch.clone();
        for arm in arms.children_mut() {
            *arm = self.expr(
                std::mem::replace(arm, unit()),
                &Position { ends: at.ends + 1, ..at.clone() },
            )?;
        }
        arms.rewrite(&mut super::without_void_type, &mut |_| {});
        self.open.pop();
        let always_joins: bool = arms.results().is_empty();
        if !always_joins {
            arms = self.leaving(&end, arms);
        }
        let mut carried: Vec<Var> = Vec::new();
        let mut given = |it: Option<Value>| {
            it.unwrap_or_else(|| {
                carried.push(self.variables.make("lwf_carried", Role::Local, None));
                Value::Var(carried[carried.len() - 1].clone())
            })
        };
        let call = Call { args: fixed.into_iter().map(&mut given).collect(), ..model.clone() };
        let rest: Expr = self.call(call, at)?;
        let field = |(index, var): (usize, Var)| {
            (index.to_string().into(), Pattern::Bind { var, by_ref: false })
        };
        let parts = Pattern::Con {
            constructor: Constructor::tuple(),
            fields: carried.into_iter().enumerate().map(field).collect(),
            rest: false,
        };
        let all: Var = self.variables.make("lwf_joined", Role::Local, None);
        let rest: Expr =
            Expr::branch(Scrutinee::Op(op(parse_quote!(a), &[&all])), vec![Arm::new(parts, rest)]);
        let whole: Expr = Expr::bind(all, labelled(&label, arms), rest);
        if always_joins {
            return Ok(whole);
        }
        Ok(self.ended(&end, whole))
    }

    /// `binding`, if it calls an outlined function that may move a variable from around it and then
    /// `Break`. The outlined function jumps straight to the arm for that.
    pub(super) fn exit(&mut self, binding: &Expr, at: &Position) -> Option<syn::Result<Expr>> {
        let Expr::Let(result, bound, rest) = binding else { return None };
        let (Expr::Call(call), Expr::Match(branch)) = (&**bound, &**rest) else { return None };
        let has_place = |it: &Rc<Function>| {
            it.signature.inputs.iter().flat_map(types::parts).any(|it| is_named(it, PLACE))
        };
        let Arm { pattern: Pattern::Con { constructor, fields, .. }, guard: None, body } =
            &**branch.arms.first()?
        else {
            return None;
        };
        let [(_, Pattern::Bind { var: content, by_ref: false })] = &fields[..] else { return None };
        let is_tested: bool = matches!(&branch.scrutinee, Scrutinee::Value(it) if it.is(result));
        (is_tested
            && is_break(constructor)
            && self.outlined(call).is_some_and(has_place)
            && !body.mentions(result))
        .then_some(())?;
        let [exit, end]: [Lifetime; 2] =
            ["exit", "end"].map(|it| self.label(&format!("{it}{}_", self.variables.0)));
        let mut written = || -> syn::Result<Expr> {
            let first: Expr = self.call(
                call.clone(),
                &Position { exit: Some(exit.clone()), ..Position::default() },
            )?;
            let mut cases: Expr = (**rest).clone();
            for (index, arm) in cases.children_mut().into_iter().enumerate() {
                *arm = match index {
                    0 => Expr::Return(Value::Var(content.clone())),
                    _ => self.expr(arm.clone(), at).map(|it| self.leaving(&end, it))?,
                };
            }
            cases.rewrite(&mut super::without_void_type, &mut |_| {});
            let result: Var = result.with(|it| it.ty = it.ty.take().and_then(super::writable));
            let left: Expr = labelled(&exit, Expr::bind(result, first, cases));
            let whole: Expr = Expr::bind(
                content.with(|it| it.role = Role::Local),
                left,
                self.expr(body.clone(), at)?,
            );
            Ok(self.ended(&end, whole))
        };
        Some(written())
    }

    /// `body`, which may be left for `label`. Both ways give the bare value, even in a function that can fail.
    fn ended(&mut self, label: &Lifetime, body: Expr) -> Expr {
        let result: Var = self.variables.make("lwf_result", Role::Local, None);
        Expr::bind(result.clone(), labelled(label, body), Expr::Op(op(parse_quote!(a), &[&result])))
    }

    /// The `break` that stands for a call of the outlined function of the join at `index`, with
    /// `args`.
    pub(super) fn jump(&mut self, index: usize, args: Vec<Value>) -> Expr {
        let Loop { label, constants, .. } = &self.open[index];
        let carried = args.into_iter().zip(constants).filter(|it| it.1.is_none());
        let field = |(index, (value, _)): (usize, (Value, _))| Field {
            name: index.to_string().into(),
            value,
            ty: None,
        };
        let carried = Value::Con(Constructor::tuple(), carried.enumerate().map(field).collect());
        self.leaving(&label.clone(), Expr::Return(carried))
    }

    pub(super) fn leaving(&mut self, label: &Lifetime, result: Expr) -> Expr {
        let value: Var = self.variables.make("lwf_value", Role::Local, None);
        Expr::bind(value.clone(), result, Expr::Op(op(parse_quote!(break #label a), &[&value])))
    }
}

/// The calls that `expr` ends with, or whose list it ends by putting more in front of.
fn last_calls(expr: &Expr) -> Vec<&Call> {
    match expr {
        Expr::Call(call) => vec![call],
        Expr::Let(_, bound, rest) if matches!(&**rest, Expr::Return(it) if super::lists::is_list(it)) => {
            last_calls(bound)
        }
        Expr::Let(_, _, rest) => last_calls(rest),
        other => other.children().into_iter().flat_map(last_calls).collect(),
    }
}

/// The content of `value`, if it says that an outlined function was left by its first exit.
pub(super) fn broken(value: &Value) -> Option<&Value> {
    let Value::Con(constructor, fields) = value.untyped() else { return None };
    fields.first().filter(|_| is_break(constructor)).map(|it| &it.value)
}

fn is_break(constructor: &Constructor) -> bool {
    constructor.name.strip_prefix(FLOW) == Some("::Break")
}
