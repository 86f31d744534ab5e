//! rustc infers the type of `let k = 1;` from every use of `k`, and that of a `match` from all its
//! arms, but a fused copy may have only some of them left. So the copy is tied to a [`witness`].

use super::drops::is_closure;
use super::probes::{self, Probes};
use super::{Subject, code, witness};
use crate::ir::{Body, Expr, Function, Op, Program, Role, Value, Var, Variable};
use crate::rust::Assumption;
use crate::rust::syntax::{self, is_in};
use quote::{ToTokens, format_ident, quote};
use std::collections::BTreeMap;
use syn::parse_quote;

/// Above the numbers that lowering gives, and below those that the emitter does.
const FIRST_NUMBER: u32 = u32::MAX / 2;

/// A `let` of the source whose type is not fixed by its own code.
struct Open<'a> {
    var: &'a Var,
    bound: &'a Expr,
    scope: &'a Expr,
    /// For a closure, how many parameters it has. It is their types that are open.
    arity: Option<usize>,
}

/// `program` with those ties, and a doubt for each number that could not be tied.
pub fn tie(subject: &Subject, program: &Program) -> (Program, Vec<Assumption>) {
    let (mut tied, mut doubts): (Program, Vec<Assumption>) = (program.clone(), Vec::new());
    let all: BTreeMap<u32, Open> = open_bindings(subject);
    let mut numbers = FIRST_NUMBER..;
    let mut variable = |name: syn::Ident| {
        Var::new(numbers.next().unwrap_or_default(), Variable::new(name, Role::Local, None))
    };
    for function in subject.derived(program) {
        let Ok(mut body) = function.code().cloned() else { continue };
        let mut slots: BTreeMap<u32, Option<(Var, Op)>> = BTreeMap::new();
        let mut changes = |expr: &mut Expr| {
            let Expr::Let(var, bound, rest) = expr else { return };
            let open = var.origin.and_then(|it| all.get(&it)).filter(|_| var.ty.is_none());
            let Some(open) = open.filter(|it| it.has_lost_code(var, bound, rest)) else { return };
            let slot = slots.entry(open.var.id).or_insert_with(|| {
                let slot: Var = variable(format_ident!("lwf_type{}", open.var.id));
                let tie = witness::tie(&slot.ident, &open.var.ident, open.arity);
                let code = witness::of(&open.var.ident, &tie, subject.module)?;
                let stage = Op { verbatim: true, ..probes::unreached_op(code, uses(&[&slot])) };
                Some((slot, stage)).filter(|_| open.var.role == Role::Local)
            });
            match (slot, open.arity) {
                (Some((slot, _)), Some(_)) => {
                    let tie = witness::tie(&slot.ident, &var.ident, open.arity);
                    Probes::prepend(vec![probes::unreached_op(tie, uses(&[slot, var]))], rest);
                }
                (Some((slot, _)), None) => {
                    // The arms of an `if` are coerced to one type, as those of the source were.
                    let value: Var = variable(format_ident!("lwf_untyped"));
                    let (from, name) = (&slot.ident, &value.ident);
                    let typed = quote!(if false { loop {} #from.unwrap() } else { #name });
                    let typed: Op = probes::op(parse_quote!(#typed), uses(&[slot, &value]));
                    let own: Var = var.with(|it| it.origin = None);
                    **rest = Expr::bind(own, Expr::Op(typed), (**rest).clone());
                    *var = value;
                }
                (None, None) if open.may_default(var, bound, rest) => {
                    let claim = "this number is inferred to have the type that it had";
                    let otherwise = "it becomes an `i32` or an `f64` (write its type)";
                    let span = bound.ops().last().map_or(var.ident.span(), |it| it.span());
                    doubts.push(Assumption::warned(span, claim, otherwise));
                }
                (None, _) => {}
            }
        };
        body.for_each(&mut changes);
        for (slot, stage) in slots.into_values().flatten() {
            Probes::prepend(vec![stage], &mut body);
            let empty: Op = probes::op(parse_quote!(::core::option::Option::None), Vec::new());
            body = Expr::bind(slot, Expr::Op(empty), body);
            tied.insert(Function { body: Body::Defined(body.clone()), ..function.clone() });
        }
    }
    (tied, doubts)
}

impl Open<'_> {
    /// Whether the copy `let var = bound; scope` lacks some of the source's code.
    fn has_lost_code(&self, var: &Var, bound: &Expr, scope: &Expr) -> bool {
        let count =
            |var: &Var, code: &Expr| code.uses().into_iter().filter(|it| *it == var).count();
        let kept: Vec<&Op> = scope.ops();
        results(bound).len() < results(self.bound).len()
            || count(var, scope) < count(self.var, self.scope)
            || self.scope.ops().iter().any(|op| !kept.iter().any(|it| it.reads_as(op)))
    }

    /// Whether that copy is a number that rustc may give another type, without a word.
    fn may_default(&self, var: &Var, bound: &Expr, scope: &Expr) -> bool {
        let is_number = |code: &Expr| {
            results(code).iter().all(|it| matches!(it.ops()[..], [op] if is_bare_number(&op.code)))
        };
        is_number(bound)
            && !(self.var.role == Role::Temporary && is_number(self.bound))
            && !is_settled(var, scope)
    }
}

/// By the numbers of their variables.
fn open_bindings<'a>(subject: &Subject<'a>) -> BTreeMap<u32, Open<'a>> {
    let written: Vec<&Expr> = code(&subject.unfolded);
    let names_closure: bool =
        written.iter().any(|it| matches!(it, Expr::Let(_, bound, _) if is_closure(bound)));
    let open = |expr: &'a Expr| {
        let Expr::Let(var, bound, scope) = expr else { return None };
        let (ends, mut arity): (Vec<&Expr>, Option<usize>) = (results(bound), None);
        let is_open: bool = if let ([op], true) = (&bound.ops()[..], is_closure(bound))
            && let syn::Expr::Closure(closure) = syntax::bare(&op.code)
        {
            arity = Some(closure.inputs.len());
            closure.inputs.iter().any(|it| !matches!(it, syn::Pat::Type(_)))
        } else {
            // A closure has another type wherever it is written.
            let holds_closure = |end: &&Expr| {
                names_closure && !end.uses().is_empty() || end.ops().into_iter().any(keeps_closure)
            };
            ends.iter().any(|it| is_open(it, ends.len() > 1)) && !ends.iter().any(holds_closure)
        };
        let is_inferred: bool = var.ty.is_none() && var.role != Role::Discarded;
        (is_open && is_inferred).then_some((var.id, Open { var, bound, scope, arity }))
    };
    written.iter().copied().filter_map(open).collect()
}

/// The expressions that may give `expr` its value.
fn results(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Let(_, _, rest) => results(rest),
        Expr::Match(branch) => branch.arms.iter().flat_map(|arm| results(&arm.body)).collect(),
        last => (!last.aborts()).then_some(last).into_iter().collect(),
    }
}

/// Whether the type of `result` may depend on its uses, or, if it `is_arm`, on the other arms.
fn is_open(result: &Expr, is_arm: bool) -> bool {
    use syn::Expr::*;
    let passes_type_on = |it: &syn::Expr| match it {
        Call(it) => {
            syntax::path(&it.func).is_some_and(|it| syntax::is_capitalised(syntax::last(it)))
        }
        MethodCall(it) => is_in("unwrap expect unwrap_or unwrap_or_default ok", &it.method),
        Macro(it) => it.mac.path.is_ident("vec"),
        Binary(_) => syntax::mentions(it.to_token_stream()).is_empty(),
        other => !matches!(other, Cast(_) | Closure(_) | Index(_) | Struct(_) | Field(_)),
    };
    let mut leaves_type_open = |it: &syn::Expr| match it {
        Call(it) => syntax::path(&it.func).is_some_and(|path| {
            path.segments.iter().all(|it| it.arguments.is_none() && it.ident != "String")
                && is_in("new default with_capacity", syntax::last(path))
        }),
        MethodCall(it) => {
            it.turbofish.is_none() && is_in("parse into try_into collect sum product", &it.method)
        }
        Macro(it) => {
            it.mac.path.is_ident("vec")
                && syntax::plain_arguments(&it.mac).is_none_or(|all| all.is_empty())
        }
        Path(it) => it.path.is_ident("None"),
        Lit(syn::ExprLit { lit: syn::Lit::Str(_), .. }) | Array(_) => is_arm,
        other => is_bare_number(other),
    };
    let is_partial = |it: &Value| matches!(it, Value::Con(own, _) if is_in("Option::None Result::Ok Result::Err", &own.name));
    !matches!(result, Expr::Call(_))
        && (result.own_values().iter().flat_map(Value::parts).any(is_partial)
            || result
                .ops()
                .iter()
                .any(|op| syntax::any(&op.code, &passes_type_on, &mut leaves_type_open)))
}

fn keeps_closure(op: &Op) -> bool {
    let is_kept = |it: &syn::Expr| !matches!(it, syn::Expr::MethodCall(it) if is_in("collect sum product count", &it.method));
    syntax::any(&op.code, &is_kept, &mut |it| matches!(it, syn::Expr::Closure(_)))
}

fn is_bare_number(expr: &syn::Expr) -> bool {
    match syntax::bare(expr) {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(it), .. }) => it.suffix().is_empty(),
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Float(it), .. }) => it.suffix().is_empty(),
        syn::Expr::Unary(it) => is_bare_number(&it.expr),
        _ => false,
    }
}

/// Whether the number `var` is unused, or meets something that has a type of its own.
fn is_settled(var: &Var, scope: &Expr) -> bool {
    let meets = |op: &Op| {
        let is_it = |it: &syn::Expr| {
            syntax::ident(it).is_some_and(|name| op.uses.contains(&(name.clone(), var.clone())))
        };
        let is_typed = |it: &syn::Expr| !syntax::mentions(it.to_token_stream()).is_empty();
        is_it(&op.code)
            || syntax::any(&op.code, &|_| true, &mut |part| match part {
                syn::Expr::Binary(syn::ExprBinary { left, right, .. })
                | syn::Expr::Assign(syn::ExprAssign { left, right, .. }) => {
                    is_it(left) && is_typed(right) || is_it(right) && is_typed(left)
                }
                syn::Expr::Call(syn::ExprCall { args, .. })
                | syn::Expr::MethodCall(syn::ExprMethodCall { args, .. }) => args.iter().any(is_it),
                syn::Expr::Index(it) => is_it(&it.index),
                _ => false,
            })
    };
    let mut values = scope.descendants().into_iter().flat_map(Expr::own_values);
    !scope.mentions(var)
        || values.any(|it| it.variables().contains(&var))
        || scope.ops().into_iter().any(meets)
}

fn uses(variables: &[&Var]) -> Vec<(syn::Ident, Var)> {
    variables.iter().map(|&it| (it.ident.clone(), it.clone())).collect()
}
