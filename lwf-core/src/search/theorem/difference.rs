//! The place where the two sides of an unproved claim part.

use crate::ir::{Body, Constructor, Expr, Function, Link, Pattern, Place, Unfolding, Value};
use crate::kernel::compare::{Mismatch, Move, Position, Sides};
use proc_macro2::Span;
use syn::spanned::Spanned;

/// One place on the composition's side, and what the other side does instead.
#[derive(Clone, Debug)]
pub struct Difference {
    pub ours: Excerpt,
    pub theirs: Excerpt,
    pub reason: String,
}

#[derive(Clone, Debug)]
pub struct Excerpt {
    /// The function, with only the arms that lead to the place.
    pub function: Function,
    /// What stands there, in a few words.
    pub what: String,
    pub span: Option<Span>,
    /// The constructor that the arm goes on to return. In fused code, it is the consumer's.
    pub result: Option<Span>,
}

impl Difference {
    /// `mismatch` is from the check of the reading with this number.
    pub(super) fn new(sides: &Sides, index: usize, mismatch: &Mismatch) -> Option<Difference> {
        let last: &Position = mismatch.trail.last()?;
        let next = |it: &Position<'_>, is_ours: bool| -> Option<(Link, Vec<_>)> {
            let thread = if is_ours { &it.ours } else { &it.theirs };
            let Move::Calls(link, arguments) = thread.waiting()? else { return None };
            Some(((*link).clone(), arguments.clone()))
        };
        // Where both call one function, the root's side has gone on into it in vain.
        let theirs = next(&mismatch.trail[0], false);
        let is_namesake = |it: &&Position| {
            it.is_paid() && next(it, true).zip(theirs.as_ref()).is_some_and(|(a, b)| a.0 == b.0)
        };
        let namesake: Option<&Position> = mismatch.trail.iter().find(is_namesake);
        // Nor does it help to see what happens inside a call, in one of its cases.
        let first: &Position = mismatch.trail.iter().find(|it| it.is_paid()).unwrap_or(last);
        let shown: &Position =
            namesake.or(mismatch.trail.iter().rfind(|it| it.answers == first.answers))?;
        let reason: String = match namesake.and_then(|it| next(it, true)).zip(theirs) {
            Some(((link, ours), (_, theirs))) => {
                let differs = |it: &usize| !last.case.clone().is_same(ours[*it], theirs[*it]);
                let parameters = &sides.program.callee(&link).ok()?.params;
                let first = (0..ours.len()).find(differs).map(|it| {
                    format!("they give `{link}` different values for `{}`", parameters[it].ident)
                });
                first.unwrap_or_else(|| mismatch.reason.clone())
            }
            None if !std::ptr::eq(shown, last) => "they do different things".into(),
            None => mismatch.reason.clone(),
        };
        let own = Link::function(&sides.comparison.readings[index].function);
        let find = |expr: &Expr| {
            std::iter::once((&own, &sides.bodies[index]))
                .chain(sides.read.iter().map(|it| (&it.0, &it.1)))
                .find_map(|(link, code)| {
                    let places = code.body.places(Place::top(link.name())).into_iter();
                    let path: Vec<usize> =
                        places.filter(|it| std::ptr::eq(it.1, expr)).map(|it| it.0.path).next()?;
                    Some(excerpt(&as_function(link, code), &path))
                })
        };
        Some(Difference {
            ours: find(shown.ours.at?)?,
            theirs: find(shown.site.or(shown.theirs.at)?)?,
            reason,
        })
    }
}

/// The code that `link` runs, as a function of its own.
pub fn as_function(link: &Link, code: &Unfolding) -> Function {
    let body = Body::Defined(code.body.clone());
    Function { name: link.name().clone(), evaluators: Vec::new(), body, ..(*code.function).clone() }
}

fn excerpt(function: &Function, path: &[usize]) -> Excerpt {
    let here: Option<&Expr> = function.code().ok().and_then(|body| body.at(path));
    let mut function: Function = function.clone();
    let mut result: Option<Span> = None;
    if let Body::Defined(body) = &mut function.body {
        let mut arm: Option<&Expr> = None;
        let whole: Expr = body.clone();
        for depth in (0..path.len()).rev() {
            if let Some(Expr::Match(branch)) = body.at_mut(&path[..depth]) {
                branch.arms = branch.arms.drain(..).skip(path[depth]).take(1).collect();
                arm = arm.or(whole.at(&path[..=depth]));
            }
        }
        while let Some(Expr::Let(_, _, rest)) = arm {
            arm = Some(rest);
        }
        result = arm.filter(|it| matches!(it, Expr::Return(_))).and_then(|it| describe(it).1);
    }
    let (what, span): (String, Option<Span>) = here.map(describe).unwrap_or_default();
    Excerpt { function, what, span, result }
}

fn describe(expr: &Expr) -> (String, Option<Span>) {
    let span_of = |constructor: &Constructor| constructor.path.as_ref().map(Spanned::span);
    match expr {
        Expr::Let(_, bound, _) => describe(bound),
        Expr::Call(call) => (format!("calls `{}`", call.chain), Some(call.span)),
        Expr::Op(op) => ("runs this code".into(), Some(op.span())),
        Expr::Return(value) => match value.core() {
            Value::Con(constructor, _) => ("returns this".into(), span_of(constructor)),
            other => ("returns this as it is".into(), other.root().map(|var| var.ident.span())),
        },
        Expr::Match(branch) => {
            let tested = branch.arms.iter().find_map(|arm| match &arm.pattern {
                Pattern::Con { constructor, .. } => span_of(constructor),
                _ => None,
            });
            let span = tested.or_else(|| expr.own_effects().first().map(|op| op.span()));
            ("tells these cases apart".into(), span)
        }
    }
}
