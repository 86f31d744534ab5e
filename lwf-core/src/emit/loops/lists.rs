//! A list that fusion has left is pushed to a `Vec`, from the front, so that it too is a loop.

use super::{Position, Unfolder, is_outlined, op, unit};
use crate::desugar::LIST;
use crate::ir::{Expr, Function, Program, Role, Value, Var};
use crate::syntax::graph;
use syn::parse_quote;

impl Unfolder<'_> {
    /// `expr` as pushes, if it is a list that an outlined function builds.
    pub(super) fn push_list(&mut self, expr: &Expr, at: &Position) -> Option<syn::Result<Expr>> {
        let is_building: bool = matches!(expr, Expr::Call(call) if self.outlined(call).is_some_and(|it| builds_list(self.program, it)));
        let Some(sink) = &at.sink else {
            return is_building.then(|| {
                let vector: Var = self.variables.mutable("lwf_children");
                let filling: Expr = self.expr(
                    expr.clone(),
                    &Position { sink: Some(vector.clone()), ..Position::default() },
                )?;
                let filled: Expr =
                    self.variables.after(filling, Expr::Op(op(parse_quote!(a), &[&vector])));
                Ok(Expr::bind(vector, Expr::Op(op(parse_quote!(Vec::new()), &[])), filled))
            });
        };
        let (elements, rest): (Vec<&Value>, syn::Result<Expr>) = match expr {
            Expr::Let(var, bound, rest)
                if let Expr::Return(list) = &**rest
                    && let (elements, Some(last)) = elements(list)
                    && last.is(var) =>
            {
                (elements, self.expr((**bound).clone(), at))
            }
            Expr::Return(list) => {
                let (elements, last): (Vec<&Value>, Option<&Value>) = elements(list);
                let extend = |it: &Value| {
                    self.variables.update(parse_quote!(a.extend(b)), sink, it.clone(), unit())
                };
                (elements, Ok(last.map_or_else(unit, extend)))
            }
            Expr::Call(_) | Expr::Op(_) if !is_building && !expr.aborts() => {
                let all: Var = self.variables.make("lwf_value", Role::Temporary, None);
                let extended: Expr = self.variables.update(
                    parse_quote!(a.extend(b)),
                    sink,
                    Value::Var(all.clone()),
                    unit(),
                );
                return Some(
                    self.expr(expr.clone(), &Position::default())
                        .map(|it| Expr::bind(all, it, extended)),
                );
            }
            _ => return None,
        };
        let push = |rest: Expr, element: &Value| {
            self.variables.update(parse_quote!(a.push(b)), sink, element.clone(), rest)
        };
        Some(rest.map(|rest| elements.into_iter().rev().fold(rest, push)))
    }
}

pub(super) fn is_list(value: &Value) -> bool {
    matches!(value.untyped(), Value::Con(it, _) if it.name.starts_with(LIST))
}

/// The elements of `list` that are in sight, and the rest of it, unless that is `Nil`.
fn elements(mut list: &Value) -> (Vec<&Value>, Option<&Value>) {
    let mut found: Vec<&Value> = Vec::new();
    while let Value::Con(constructor, fields) = list.untyped()
        && constructor.name.starts_with(LIST)
    {
        let [first, rest] = &fields[..] else { return (found, None) };
        found.push(&first.value);
        list = &rest.value;
    }
    (found, Some(list))
}

/// Whether `outlined`, or one that it ends by calling, returns a list that it makes.
pub fn builds_list(program: &Program, outlined: &Function) -> bool {
    fn tails(expr: &Expr) -> Vec<&Expr> {
        match expr {
            Expr::Let(_, _, rest) => tails(rest),
            Expr::Match(_) => expr.children().into_iter().flat_map(tails).collect(),
            other => vec![other],
        }
    }
    let callee = |tail: &Expr| match tail {
        Expr::Call(call) => {
            program.callee(call.link()?).ok().filter(|it| is_outlined(it))?.code().ok()
        }
        _ => None,
    };
    let next =
        |body: &&Expr| -> Vec<&Expr> { tails(body).into_iter().filter_map(callee).collect() };
    let bodies: Vec<&Expr> =
        graph::reachable_by(outlined.code(), next, |a, b| std::ptr::eq(*a, *b));
    bodies.into_iter().flat_map(tails).any(|it| matches!(it, Expr::Return(list) if is_list(list)))
}
