//! Finding the place where the two sides of an unproved claim differ.

use crate::ir::{
    Body, Call, Constructor, Expr, Function, Link, Name, Pattern, Place, Program, Value,
};
use crate::kernel::same_code;
use proc_macro2::Span;
use syn::spanned::Spanned;

/// One place in the fused composition or in what it calls, and the same place on the other side.
#[derive(Clone, Debug)]
pub struct Difference {
    pub ours: Excerpt,
    pub theirs: Excerpt,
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

/// The code that `link` runs, as a function of its own.
pub(super) fn unfolded(program: &Program, link: &Link) -> Option<Function> {
    let unfolding = program.unfold(link).ok()?;
    let (name, body): (Name, Body) = (link.name().clone(), Body::Defined(unfolding.body));
    Some(Function { name, evaluators: Vec::new(), body, ..(*unfolding.function).clone() })
}

/// The calls that lead from `ours` and `theirs` to different code, and then that code.
pub(super) fn find(program: &Program, ours: &Name, theirs: &Name) -> Vec<Difference> {
    let mut pending: Vec<([Link; 2], Vec<Difference>)> =
        vec![([ours, theirs].map(Link::function), Vec::new())];
    let mut done: usize = 0;
    while let Some((links, way)) = pending.get(done).cloned() {
        done += 1;
        let [Some(a), Some(b)] = links.map(|link| unfolded(program, &link)) else { return way };
        let through = |path: &[usize]| -> Vec<Difference> {
            let here = Difference { ours: excerpt(&a, path), theirs: excerpt(&b, path) };
            way.iter().cloned().chain([here]).collect()
        };
        if same_code(&a, &b).is_none() {
            let path: Vec<usize> = first_difference(&a, &b);
            // Of two functions that differ from the start, it says enough that both are called.
            return if path.is_empty() && !way.is_empty() { way } else { through(&path) };
        }
        for ((place, own), (_, other)) in calls(&a).into_iter().zip(calls(&b)) {
            let (own, other): (&[Link], &[Link]) = (own.chain.links(), other.chain.links());
            if own.iter().chain(other).any(|link| program.is_arbitrary(link)) {
                continue;
            } else if own.len() != other.len() {
                return through(&place.path);
            }
            for pair in own.iter().zip(other).map(|(a, b)| [a.clone(), b.clone()]) {
                if pair[0] != pair[1] && pending.iter().all(|(seen, _)| *seen != pair) {
                    pending.push((pair, through(&place.path)));
                }
            }
        }
    }
    Vec::new()
}

fn places(function: &Function) -> Vec<(Place, &Expr)> {
    function.code().map(|body| body.places(Place::top(&function.name))).unwrap_or_default()
}

fn calls(function: &Function) -> Vec<(Place, &Call)> {
    let calls = places(function).into_iter().filter_map(|(place, expr)| match expr {
        Expr::Call(call) => Some((place, call)),
        _ => None,
    });
    calls.collect()
}

/// The first place up to which the two are not the same code.
fn first_difference(a: &Function, b: &Function) -> Vec<usize> {
    let up_to = |function: &Function, mut kept: usize| -> Function {
        let mut function: Function = function.clone();
        if let Body::Defined(body) = &mut function.body {
            body.for_each(&mut |expr| match kept.checked_sub(1) {
                Some(left) => kept = left,
                None => *expr = Expr::Return(Value::Con(Constructor::tuple(), Vec::new())),
            });
        }
        function
    };
    let numbered: Vec<(usize, Place)> = (1..).zip(places(a).into_iter().map(|it| it.0)).collect();
    let first: usize = numbered
        .partition_point(|(kept, _)| same_code(&up_to(a, *kept), &up_to(b, *kept)).is_some());
    numbered.into_iter().nth(first).map(|(_, place)| place.path).unwrap_or_default()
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
