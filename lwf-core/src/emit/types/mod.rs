//! rustc infers the type of `let k = 1;` from every use of `k`, and that of a `match` from all its
//! arms, but a fused copy may have only some of them left. So the copy is tied to a [`witness`].

mod settled;
mod witness;

use crate::ir::{
    Ascription, Body, Expr, Function, Match, Name, Op, Pattern, Program, Role, Scrutinee, Value,
    Var, Variable, Wrapper,
};
use crate::kernel::Step;
use crate::resolve::standard;
use crate::safety::{Subject, at_place, code, steps};
use crate::syntax::{self, is_in};
use crate::syntax::{Assumption, types};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident};
use std::collections::BTreeMap;
use std::ops::RangeFrom;
use syn::parse_quote;
use syn::spanned::Spanned;

/// Above the numbers that lowering gives, and below those that the emitter does.
const FIRST_NUMBER: u32 = u32::MAX / 2;

/// A variable of the source whose type is not fixed by its own code.
struct Open<'a> {
    var: &'a Var,
    bound: Expr,
    scope: &'a Expr,
    /// For a closure, how many parameters it has. It is their types that are open.
    arity: Option<usize>,
    /// Whether `bound` is one of several branches, which the source already binds apart.
    is_forked: bool,
}

/// `program` with those ties, and an unconfirmed assumption for each number that could not be tied.
pub fn tie(subject: &Subject, program: &Program) -> (Program, Vec<Assumption>) {
    let (open, mut tied): (BTreeMap<u32, Open>, Program) =
        (open_variables(subject), program.clone());
    let (slots, unconfirmed) = Default::default();
    let mut ties = Ties { subject, open: &open, slots, unconfirmed, numbers: FIRST_NUMBER.. };
    for function in subject.derived(program).into_iter().filter(|_| !open.is_empty()) {
        let Ok(mut body) = function.code().cloned() else { continue };
        body.for_each(&mut |expr| ties.expr(expr));
        for (slot, stage) in std::mem::take(&mut ties.slots).into_values().flatten() {
            prepend(stage, &mut body);
            let empty: Op = Op::new(parse_quote!(::core::option::Option::None), Vec::new());
            body = Expr::bind(slot, Expr::Op(empty), body);
        }
        tied.insert(Function { body: Body::Defined(body), ..function.clone() });
    }
    (tied, ties.unconfirmed)
}

/// An assumption for each written type that a step took away with a `match`, if it may have fixed
/// another.
pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let mut lost: Vec<&Ascription> = Vec::new();
    for (step, before) in steps(subject.derivation) {
        if let Step::KnownConstructor { at } = step
            && let Some(Expr::Match(Match { scrutinee: Scrutinee::Value(value), ty, .. })) =
                at_place(before, at)
        {
            lost.extend(ty.as_ref().filter(|_| is_inferred(value)));
            lost.extend(value.parts().into_iter().filter_map(|part| match part {
                Value::Wrap(Wrapper::Typed(ty), inner) if hides_number(inner) => Some(ty),
                _ => None,
            }));
        }
    }
    let assumption = |ty: &syn::Type| {
        let claim = "this type is inferred without being written here";
        Assumption::unknown(ty.span(), claim, "Write it where the value is made")
    };
    lost.into_iter().filter_map(Ascription::rust_type).map(assumption).collect()
}

/// Whether `value` is a tuple whose type, an alias, was not passed on to a number in it.
fn hides_number(value: &Value) -> bool {
    let Value::Con(own, fields) = value.core() else { return false };
    let mut open = fields.iter().filter(|it| it.ty.is_none()).map(|it| &it.value);
    own.path.is_none()
        && open.any(|it| {
            matches!(it, Value::Constant(op) if is_bare_number(&op.code)) || hides_number(it)
        })
}

/// Whether the type of `value` may follow from its uses.
fn is_inferred(value: &Value) -> bool {
    match value {
        Value::Var(var) => var.ty.is_none() && var.role != Role::Given,
        Value::Constant(_) => true,
        Value::Con(own, fields) => {
            own.only_holds() && fields.iter().any(|it| is_inferred(&it.value))
        }
        Value::Wrap(wrapper, inner) => !matches!(wrapper, Wrapper::Typed(_)) && is_inferred(inner),
    }
}

struct Ties<'a> {
    subject: &'a Subject<'a>,
    open: &'a BTreeMap<u32, Open<'a>>,
    /// For each open variable that the function at hand has a copy of, its slot and its witness.
    slots: BTreeMap<u32, Option<(Var, Op)>>,
    unconfirmed: Vec<Assumption>,
    numbers: RangeFrom<u32>,
}

impl<'a> Ties<'a> {
    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Let(var, bound, rest) => self.binding(var, bound, rest),
            Expr::Match(branch) => {
                for arm in &mut branch.arms {
                    for var in arm.pattern.binders().into_iter().cloned().collect::<Vec<Var>>() {
                        if let Some(slot) = self.slot_of_part(&var, &arm.body) {
                            tie_before(&mut arm.body, &slot, &var, None);
                        }
                    }
                }
            }
            _ => {}
        }
    }

    /// The slot for a variable of a pattern, if the code that gave it its type may be lost.
    fn slot_of_part(&mut self, var: &Var, scope: &Expr) -> Option<Var> {
        let open: &Open = self.original(var)?;
        let has_branches: bool = open.is_forked || open.bound.results().len() > 1;
        (has_branches || open.has_lost_uses(var, scope)).then(|| self.slot(open))?
    }

    /// Whether `scope` gives `var` its type again. If it takes `var` apart, the parts decide.
    fn recovers(&mut self, var: &Var, scope: &Expr) -> bool {
        let arms = scope.walk().filter_map(|it| match it {
            Expr::Match(own) if tested(&own.scrutinee).is_some_and(|it| it.is(var)) => {
                Some(&own.arms)
            }
            _ => None,
        });
        let parts = arms
            .flatten()
            .flat_map(|arm| arm.pattern.binders().into_iter().map(|it| (it, &arm.body)));
        let takers = scope.walk().filter_map(|it| match it {
            Expr::Let(other, bound, _) if bound.mentions(var) => Some(other),
            _ => None,
        });
        let tied: Vec<&Var> = takers
            .filter(|it| self.original(it).and_then(|own| self.slot(own)).is_some())
            .collect();
        settled::is_settled(var, scope, &tied, self.subject)
            && parts.into_iter().all(|(part, body)| {
                self.slot_of_part(part, body).is_some() || self.recovers(part, body)
            })
    }

    fn binding(&mut self, var: &mut Var, bound: &Expr, rest: &mut Expr) {
        let has_lost = |it: &&Open| it.has_lost_arms(bound) || it.has_lost_uses(var, rest);
        let Some(open) = self.original(var).filter(has_lost) else { return };
        match (self.slot(open), open.arity) {
            (Some(slot), Some(_)) => tie_before(rest, &slot, var, open.arity),
            (Some(slot), None) => {
                // The arms of an `if` are coerced to one type, as those of the source were.
                let value: Var = self.variable(format_ident!("lwf_untyped"));
                let (from, name) = (&slot.ident, &value.ident);
                let typed = parse_quote!(if false { loop {} #from.unwrap() } else { #name });
                let typed = Expr::Op(Op::new(typed, uses(&[&slot, &value])));
                *rest = Expr::bind(var.with(|it| it.origin = None), typed, rest.clone());
                *var = value;
            }
            (None, None) if open.may_change(bound) && !self.recovers(var, rest) => {
                let claim = "this is inferred to have the type that it had";
                let span = bound.ops().last().map_or(var.ident.span(), |it| it.span());
                self.unconfirmed.push(Assumption::unknown(
                    span,
                    claim,
                    "Write its type: a number may become an `i32` or an `f64`",
                ));
            }
            (None, _) => {}
        }
    }

    fn original(&self, var: &Var) -> Option<&'a Open<'a>> {
        self.open.get(&var.origin?).filter(|_| var.ty.is_none())
    }

    fn slot(&mut self, Open { var, arity, .. }: &Open) -> Option<Var> {
        if !self.slots.contains_key(&var.id) && var.role != Role::Temporary {
            let slot: Var = self.variable(format_ident!("lwf_type{}", var.id));
            let tie: TokenStream = witness::tie(&slot.ident, &var.ident, *arity);
            let Subject { module, derivation, .. } = self.subject;
            let around: &[Var] = &derivation.source().functions[derivation.root()].params;
            let stage = witness::of(&var.ident, &tie, module, around)
                .map(|code| Op { verbatim: true, ..unreached(code, uses(&[&slot])) });
            self.slots.insert(var.id, Some(slot).zip(stage));
        }
        Some(self.slots.get(&var.id)?.as_ref()?.0.clone())
    }

    fn variable(&mut self, name: syn::Ident) -> Var {
        Var::new(self.numbers.next().unwrap_or_default(), Variable::new(name, Role::Local, None))
    }
}

fn tie_before(scope: &mut Expr, slot: &Var, var: &Var, arity: Option<usize>) {
    let tie: TokenStream = witness::tie(&slot.ident, &var.ident, arity);
    prepend(unreached(tie, uses(&[slot, var])), scope);
}

impl Open<'_> {
    /// Whether the `scope` of its copy `var` lacks some of the source's code.
    fn has_lost_uses(&self, var: &Var, scope: &Expr) -> bool {
        let count =
            |var: &Var, code: &Expr| code.uses().into_iter().filter(|it| *it == var).count();
        let kept: Vec<&Op> = scope.ops();
        count(var, scope) < count(self.var, self.scope)
            || self.scope.ops().iter().any(|op| !kept.iter().any(|it| it.reads_as(op)))
    }

    /// Whether `bound`, which its copy is given, lacks some of the branches that decide its type.
    fn has_lost_arms(&self, bound: &Expr) -> bool {
        self.is_forked || bound.results().len() < self.bound.results().len()
    }

    /// Whether rustc may give another type to a copy that is given `bound`, for want of what is lost.
    fn may_change(&self, bound: &Expr) -> bool {
        let is_made_of = |code: &Expr, test: &mut dyn FnMut(&syn::Expr) -> bool| {
            code.results().iter().all(|end| {
                end.uses().is_empty()
                    && end.ops().iter().any(|op| {
                        syntax::any(&op.code, &|it| !matches!(it, syn::Expr::Cast(_)), test)
                    })
            })
        };
        let is_number = |code: &Expr| is_made_of(code, &mut is_bare_number);
        let is_text = |it: &Expr| matches!(it.ops()[..], [op] if matches!(&*op.code, syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(_), .. })));
        match self.var.role {
            // Its one use is kept, so only a branch with a type of its own can be missed.
            Role::Temporary if !self.is_forked && is_number(&self.bound) => false,
            _ if self.has_lost_arms(bound) => {
                bound.results().iter().all(|it| is_open(it, true) && !is_text(it))
            }
            _ => is_number(bound),
        }
    }
}

/// By their numbers.
fn open_variables<'a>(subject: &Subject<'a>) -> BTreeMap<u32, Open<'a>> {
    let written: Vec<&Expr> = code(&subject.unfolded);
    let closures = written.iter().filter_map(|expr| match expr {
        Expr::Let(var, bound, _)
            if bound
                .results()
                .into_iter()
                .flat_map(Expr::ops)
                .any(|it| keeps_closure(&it.code)) =>
        {
            Some(&var.ident)
        }
        _ => None,
    });
    // A closure has another type wherever it is written, so nothing that may hold one is tied.
    let closures: Vec<&syn::Ident> = closures.collect();
    let holds_closure = |code: &syn::Expr| {
        keeps_closure(code)
            || syntax::mentions(code.to_token_stream()).iter().any(|it| closures.contains(&it))
    };
    let open = |var: &'a Var, (bound, is_forked): (&Expr, bool), scope: &'a Expr| {
        let (ends, mut arity): (Vec<&Expr>, Option<usize>) = (bound.results(), None);
        let is_open: bool = if is_closure(bound)
            && let Some(syn::Expr::Closure(closure)) =
                bound.ops().pop().map(|it| syntax::bare(&it.code))
        {
            arity = Some(closure.inputs.len());
            let may_fail = syntax::mentions(closure.body.to_token_stream())
                .iter()
                .any(|it| is_in("Ok Err None", it));
            (may_fail || closure.inputs.iter().any(|it| !matches!(it, syn::Pat::Type(_))))
                && !holds_closure(&closure.body)
        } else {
            let holds_one = |end: &&Expr| {
                end.uses().iter().any(|it| {
                    closures.contains(&&it.ident)
                        || it.role == Role::Temporary && !closures.is_empty()
                }) || end.ops().iter().any(|it| holds_closure(&it.code))
            };
            let is_arm: bool = ends.len() > 1 || is_forked;
            ends.iter().any(|it| is_open(it, is_arm) || is_arm && uses_open_local(it, &written))
                && !ends.iter().any(holds_one)
        };
        let is_open: bool =
            is_open && !scope.ops().iter().any(|op| is_given(var, op, &holds_closure));
        let is_inferred: bool = var.ty.is_none() && var.role != Role::Discarded;
        (is_open && is_inferred)
            .then(|| (var.id, Open { var, bound: bound.clone(), scope, arity, is_forked }))
    };
    let mut found: BTreeMap<u32, Open> = BTreeMap::new();
    for &expr in &written {
        match expr {
            Expr::Let(var, bound, scope) => found.extend(open(var, (bound, var.is_forked), scope)),
            Expr::Match(Match { scrutinee, arms, .. }) => {
                let Some(whole) = tested(scrutinee) else { continue };
                for arm in arms {
                    for (var, part) in parts(&arm.pattern, &whole) {
                        let named = part
                            .root()
                            .and_then(|it| found.get(&it.id))
                            .filter(|it| it.var.role == Role::Temporary && it.arity.is_none());
                        let bound: Expr =
                            named.map_or(Expr::Return(part.clone()), |it| it.bound.clone());
                        let is_forked: bool = named.is_some_and(|it| it.is_forked);
                        found.extend(open(var, (&bound, is_forked), &arm.body));
                    }
                }
            }
            _ => {}
        }
    }
    found
}

/// The value that a `match` looks at, unless it runs code for it.
fn tested(scrutinee: &Scrutinee) -> Option<Value> {
    match scrutinee {
        Scrutinee::Value(value) => Some(value.clone()),
        Scrutinee::Op(op)
            if let (Some(_), [(_, var)]) = (syntax::ident(&op.code), &op.uses[..]) =>
        {
            Some(Value::Var(var.clone()))
        }
        Scrutinee::Op(_) | Scrutinee::Condition(_) => None,
    }
}

/// Each variable of `pattern`, with the smallest part of `value` that it is seen to come from.
fn parts<'a, 'v>(pattern: &'a Pattern, value: &'v Value) -> Vec<(&'a Var, &'v Value)> {
    match (pattern, value) {
        (Pattern::Con { constructor, fields, .. }, Value::Con(own, values))
            if constructor == own =>
        {
            let part = |(name, inner): &'a (Name, Pattern)| {
                values
                    .iter()
                    .filter(move |it| it.name == *name)
                    .flat_map(move |it| parts(inner, &it.value))
            };
            fields.iter().flat_map(part).collect()
        }
        _ => pattern.binders().into_iter().map(|var| (var, value)).collect(),
    }
}

/// Whether the type of `result` may depend on its uses, or, if it `is_arm`, on the other arms.
fn is_open(result: &Expr, is_arm: bool) -> bool {
    use syn::Expr::*;
    let passes_type_on = |it: &syn::Expr| match it {
        Call(it) => {
            syntax::path(&it.func).is_some_and(|it| syntax::is_capitalised(syntax::last(it)))
        }
        MethodCall(it) => is_in(standard::UNWRAPPING, &it.method),
        Macro(it) => it.mac.path.is_ident("vec"),
        Binary(_) => syntax::mentions(it.to_token_stream()).is_empty(),
        other => !matches!(other, Cast(_) | Closure(_) | Index(_) | Struct(_) | Field(_)),
    };
    let mut leaves_type_open = |it: &syn::Expr| match it {
        Call(it) => syntax::path(&it.func).is_some_and(|path| {
            path.segments.iter().all(|it| it.arguments.is_none() && it.ident != "String")
                && is_in(standard::EMPTY, syntax::last(path))
        }),
        MethodCall(it) => it.turbofish.is_none() && is_in(standard::CHOSEN_BY_RESULT, &it.method),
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
        && (is_arm && may_be_coerced(result)
            || result.own_values().iter().flat_map(Value::parts).any(is_partial)
            || result
                .ops()
                .iter()
                .any(|op| syntax::any(&op.code, &passes_type_on, &mut leaves_type_open)))
}

/// Whether `result` is made from one variable, which the `written` code declares with an open type.
fn uses_open_local(result: &Expr, written: &[&Expr]) -> bool {
    let [only] = result.uses()[..] else { return false };
    only.ty.is_none()
        && written.iter().any(|it| match it {
            Expr::Let(var, bound, _) => var == only && is_open(bound, false),
            _ => false,
        })
}

/// Whether `result` is a reference, a pointer or a function, as far as it says.
fn may_be_coerced(result: &Expr) -> bool {
    match result {
        Expr::Return(value) => match value.untyped() {
            Value::Var(var) => var
                .rust_type()
                .is_some_and(|it| types::is_reference(it) || types::pointee(it).is_some()),
            Value::Constant(op) => match syntax::bare(&op.code) {
                syn::Expr::Path(it) => !syntax::is_capitalised(syntax::last(&it.path)),
                other => matches!(other, syn::Expr::Reference(_)),
            },
            other => matches!(other, Value::Wrap(Wrapper::Ref | Wrapper::Pointer(_), _)),
        },
        Expr::Op(op) => matches!(syntax::bare(&op.code), syn::Expr::Reference(_)),
        _ => false,
    }
}

/// Whether `op` stores in `var`, or calls it with, something that passes the `test`.
fn is_given(var: &Var, op: &Op, test: &dyn Fn(&syn::Expr) -> bool) -> bool {
    let is_it = |it: &syn::Expr| syntax::mentions(it.to_token_stream()).contains(&var.ident);
    op.variables().contains(&var)
        && syntax::any(&op.code, &|_| true, &mut |part| match part {
            syn::Expr::Assign(it) => is_it(&it.left) && test(&it.right),
            syn::Expr::Call(it) => is_it(&it.func) && it.args.iter().any(test),
            syn::Expr::MethodCall(it) => {
                standard::stores(&it.method) && is_it(&it.receiver) && it.args.iter().any(test)
            }
            _ => false,
        })
}

fn keeps_closure(code: &syn::Expr) -> bool {
    let is_kept = |it: &syn::Expr| !matches!(it, syn::Expr::MethodCall(it) if is_in(standard::DROPPING_FUNCTION, &it.method));
    syntax::any(code, &is_kept, &mut |it| matches!(it, syn::Expr::Closure(_)))
}

fn is_bare_number(expr: &syn::Expr) -> bool {
    match syntax::bare(expr) {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(it), .. }) => it.suffix().is_empty(),
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Float(it), .. }) => it.suffix().is_empty(),
        syn::Expr::Unary(it) => is_bare_number(&it.expr),
        _ => false,
    }
}

fn uses(variables: &[&Var]) -> Vec<(syn::Ident, Var)> {
    variables.iter().map(|&it| (it.ident.clone(), it.clone())).collect()
}

fn is_closure(expr: &Expr) -> bool {
    let is_one = |op: &Op| matches!(syntax::bare(&op.code), syn::Expr::Closure(_));
    match expr {
        Expr::Return(value) => matches!(value.untyped(), Value::Constant(op) if is_one(op)),
        other => matches!(other, Expr::Op(op) if is_one(op)),
    }
}

/// rustc checks the types in `code`, but neither its borrows nor whether it is `const`.
fn unreached(code: TokenStream, uses: Vec<(syn::Ident, Var)>) -> Op {
    Op::new(parse_quote!(if false { loop {} #code; }), uses)
}

fn prepend(statement: Op, scope: &mut Expr) {
    let unused = Variable::named("_unused", Role::Discarded);
    *scope = Expr::bind(Var::new(0, unused), Expr::Op(statement), scope.clone());
}
