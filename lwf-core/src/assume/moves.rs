//! What is left of a variable, to be dropped, when its scope ends.

use crate::ir::{
    Arm, Call, Constructor, Expr, Op, Pattern, Role, Scrutinee, Shared, Value, Var, Wrapper,
};
use crate::rust::syntax::{self, bare, is_in};
use quote::ToTokens;
use syn::{Ident, Stmt};

/// The methods of `Option`, `Result` and the iterators that take `self`.
const CONSUMING: &str = "into_iter into_keys into_values unwrap expect unwrap_or unwrap_or_else \
    unwrap_or_default ok ok_or ok_or_else map map_or map_or_else map_err and_then or or_else \
    is_some_and is_ok_and is_none_or transpose flatten filter filter_map flat_map map_while scan \
    inspect enumerate rev zip chain skip skip_while take_while step_by peekable cloned copied \
    cycle collect sum product count fold reduce max min max_by min_by max_by_key min_by_key \
    for_each partition unzip";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// On some path, all of it.
    Kept,
    /// Nothing, if it is a `Box` or can be iterated: `*x` or `x.into_iter()` has taken its contents.
    Emptied,
    /// Nothing, unless its type has a destructor of its own: a pattern has taken every field.
    Opened,
    Gone,
}

/// Which moves count.
#[derive(Clone, Copy)]
pub enum Moves<'a> {
    /// All, except into the arguments of a call for which this says no.
    All(&'a dyn Fn(&Call, usize) -> bool),
    /// Those into these constructors, or into opaque code, which no rule takes back.
    Into(&'a dyn Fn(&Constructor) -> bool),
}

impl Moves<'_> {
    pub fn fate(self, var: &Var, scope: &Expr) -> Fate {
        match scope {
            Expr::Return(value) => self.in_value(var, value),
            // Whatever a function holds when it fails is dropped then, fused or not.
            Expr::Op(op) if op.aborts => Fate::Gone,
            Expr::Op(op) => in_op(var, op),
            Expr::Call(call) => {
                let taken = call.args.iter().enumerate().filter(|(index, _)| match self {
                    Moves::All(takes) => takes(call, *index),
                    Moves::Into(_) => true,
                });
                best(taken.map(|(_, arg)| self.in_value(var, arg)))
            }
            Expr::Let(own, bound, rest) => match **bound {
                Expr::Return(_) if own.role == Role::Discarded => self.fate(var, rest),
                _ if is_refilled(var, rest) => self.fate(var, rest),
                _ => self.fate(var, bound).max(self.fate(var, rest)),
            },
            Expr::Match(branch) => {
                let tested: Fate = match &branch.scrutinee {
                    Scrutinee::Value(value) => self.in_value(var, value).min(Fate::Opened),
                    Scrutinee::Op(op) | Scrutinee::Condition(op) => match bare(&op.code) {
                        syn::Expr::Call(_) | syn::Expr::MethodCall(_) | syn::Expr::Try(_)
                            if in_op(var, op) > Fate::Kept && !is_refilled(var, scope) =>
                        {
                            return in_op(var, op);
                        }
                        _ => in_op(var, op).min(Fate::Opened),
                    },
                };
                let in_arm = |(index, arm): (usize, &Shared<Arm>)| {
                    let taken: bool =
                        leaves_nothing(&branch.arms, index) && !is_refilled(var, &arm.body);
                    self.fate(var, &arm.body).max(if taken { tested } else { Fate::Kept })
                };
                branch.arms.iter().enumerate().map(in_arm).min().unwrap_or(Fate::Gone)
            }
        }
    }

    fn in_value(self, var: &Var, value: &Value) -> Fate {
        match (value, self) {
            (Value::Var(own), Moves::All(_)) if own == var => Fate::Gone,
            (Value::Con(constructor, fields), _) => {
                let inside: Moves = match self {
                    Moves::Into(keeps) if keeps(constructor) => Moves::All(&|_, _| true),
                    other => other,
                };
                best(fields.iter().map(|it| inside.in_value(var, &it.value)))
            }
            (Value::Wrap(Wrapper::Deref, inner), _) => self.in_value(var, inner).min(Fate::Emptied),
            (Value::Wrap(Wrapper::Method(method), inner), _) if method == "into" => {
                self.in_value(var, inner)
            }
            (Value::Wrap(Wrapper::Pointer(_) | Wrapper::Typed(_), inner), _) => {
                self.in_value(var, inner)
            }
            _ => Fate::Kept,
        }
    }
}

/// Whether the arm at `index` takes every part of what it matches.
pub fn leaves_nothing(arms: &[Shared<Arm>], index: usize) -> bool {
    fn takes_all(pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Bind { by_ref, .. } => !by_ref,
            Pattern::Con { fields, rest, .. } => !rest && fields.iter().all(|it| takes_all(&it.1)),
            Pattern::Other(own, _) => matches!(**own, syn::Pat::Lit(_) | syn::Pat::Range(_)),
            Pattern::Wild | Pattern::Ref(_) => false,
        }
    }
    let leaves_none = |arm: &Shared<Arm>| {
        matches!((&arm.pattern, &arm.guard), (Pattern::Con { constructor, fields, .. }, None)
            if &*constructor.name == "Option::Some" && matches!(fields[..], [(_, Pattern::Bind { .. })]))
    };
    takes_all(&arms[index].pattern) || arms[..index].iter().any(leaves_none)
}

pub fn is_consuming(method: &Ident) -> bool {
    is_in(CONSUMING, method)
}

/// Whether `scope` may give `var` a new value, after the old one has been moved away.
fn is_refilled(var: &Var, scope: &Expr) -> bool {
    var.mutable && scope.ops().into_iter().any(|op| assigns(var, op))
}

fn assigns(var: &Var, op: &Op) -> bool {
    let is_it = |target: &syn::Expr| {
        let names: Vec<Ident> = syntax::mentions(target.to_token_stream());
        op.uses.iter().any(|(name, own)| own == var && names.contains(name))
    };
    var.mutable
        && syntax::any(
            &op.code,
            &|_| true,
            &mut |part| matches!(part, syn::Expr::Assign(it) if is_it(&it.left)),
        )
}

fn in_op(var: &Var, op: &Op) -> Fate {
    if assigns(var, op) {
        return Fate::Kept;
    }
    let is_hidden = |name: &Ident| {
        syntax::binders(|visit| visit.visit_expr(&op.code)).iter().any(|it| it.ident == *name)
    };
    let spellings = op.uses.iter().filter(|(name, own)| own == var && !is_hidden(name));
    best(spellings.map(|(name, _)| in_code(name, &op.code)))
}

/// The fate of `name` once `code` has run to its end.
fn in_code(name: &Ident, code: &syn::Expr) -> Fate {
    use syn::Expr::*;
    let part = |it: &syn::Expr| if is_attributed(it) { Fate::Kept } else { in_code(name, it) };
    let receiver = |it: &syn::Expr| {
        if syntax::place_root(it, true).is_none() { part(it) } else { Fate::Kept }
    };
    let is_deref =
        |it: &syn::Expr| matches!(bare(it), Unary(it) if matches!(it.op, syn::UnOp::Deref(_)));
    match bare(code) {
        Path(it) if it.path.is_ident(name) => Fate::Gone,
        Call(syn::ExprCall { args: parts, .. })
        | Tuple(syn::ExprTuple { elems: parts, .. })
        | Array(syn::ExprArray { elems: parts, .. }) => best(parts.iter().map(part)),
        MethodCall(it) if is_consuming(&it.method) && syntax::ident(&it.receiver) == Some(name) => {
            Fate::Emptied
        }
        MethodCall(it) => best(it.args.iter().map(part)).max(receiver(&it.receiver)),
        Struct(it) => {
            best(it.fields.iter().filter(|it| it.attrs.is_empty()).map(|it| part(&it.expr)))
        }
        Binary(it) if is_in("+ - * / % ^ & | << >>", &it.op.to_token_stream()) => {
            part(&it.left).max(part(&it.right))
        }
        // Only the outer pointer is asked whether it gives up its contents.
        Unary(it) if is_deref(code) && is_deref(&it.expr) => Fate::Kept,
        // `_ = x` moves nothing.
        Assign(it) if matches!(bare(&it.left), Infer(_) | Tuple(_)) => Fate::Kept,
        Unary(it) => part(&it.expr).min(Fate::Emptied),
        Try(syn::ExprTry { expr, .. })
        | Assign(syn::ExprAssign { right: expr, .. })
        | ForLoop(syn::ExprForLoop { expr, .. })
        | Return(syn::ExprReturn { expr: Some(expr), .. }) => part(expr),
        Macro(it) if it.mac.path.is_ident("vec") => {
            best(syntax::plain_arguments(&it.mac).iter().flatten().map(part))
        }
        Block(it) if it.label.is_none() => in_block(name, &it.block),
        If(syn::ExprIf { then_branch, else_branch: Some((_, otherwise)), .. }) => {
            in_block(name, then_branch).min(part(otherwise))
        }
        Match(it) => it.arms.iter().map(|arm| part(&arm.body)).min().unwrap_or(Fate::Kept),
        _ => Fate::Kept,
    }
}

fn in_block(name: &Ident, block: &syn::Block) -> Fate {
    best(block.stmts.iter().filter(|it| !is_attributed(it)).map(|statement| match statement {
        Stmt::Expr(expr, _) => in_code(name, expr),
        Stmt::Local(syn::Local { pat: syn::Pat::Ident(own), init: Some(init), .. })
            if own.by_ref.is_none() =>
        {
            in_code(name, &init.expr)
        }
        _ => Fate::Kept,
    }))
}

/// Whether `closure`, a part of `op`, may own `var`.
pub fn captures(closure: &syn::ExprClosure, name: &Ident) -> bool {
    let mut takes = |part: &syn::Expr| {
        !matches!(bare(part), syn::Expr::Path(_)) && in_code(name, part) > Fate::Kept
    };
    syntax::mentions(closure.body.to_token_stream()).contains(name)
        && (closure.capture.is_some()
            || syntax::ident(&closure.body) == Some(name)
            || syntax::any(&closure.body, &|_| true, &mut takes))
}

fn is_attributed(code: &impl ToTokens) -> bool {
    code.to_token_stream().into_iter().next().is_some_and(|it| syntax::is_punct(&it, '#'))
}

fn best(fates: impl Iterator<Item = Fate>) -> Fate {
    fates.max().unwrap_or(Fate::Kept)
}
