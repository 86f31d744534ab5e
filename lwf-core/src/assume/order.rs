//! `commute` is the user's word that the two stages are independent, not that the steps of one
//! are. The search keeps the producer's order on a `&mut`. It does not see the state in a `Cell` or
//! a `static`, from which a producer may draw its fresh names.

use super::exits::is_idle;
use super::typing::Typing;
use super::{Subject, at_place, code, reachable, steps};
use crate::ir::{Expr, Function, Link, Op, Origin, Role};
use crate::kernel::{Evidence, Step};
use crate::parse;
use crate::rust::Assumption;
use crate::rust::syntax::{self, is_in, is_punct, is_word};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::cell::LazyCell;
use std::collections::BTreeSet;

pub fn assumptions(subject: &Subject) -> Vec<Assumption> {
    let state = LazyCell::new(|| State::of(subject));
    let mut found: Vec<Assumption> = Vec::new();
    let mut stateless: BTreeSet<&str> = BTreeSet::new();
    for (step, before) in steps(subject.derivation) {
        let Step::Swap { at, evidence: Evidence::Permission } = step else { continue };
        let Some(Expr::Let(_, moved, rest)) = at_place(before, at) else { continue };
        let Expr::Call(call) = &**moved else { continue };
        let Some(name) = call.link().map(|it| it.name()).filter(|it| !stateless.contains(&***it))
        else {
            continue;
        };
        let producer: Vec<&Function> = reachable(subject.derivation.source(), name);
        let drawing: Vec<&Op> = producer.iter().flat_map(|it| state.draws(it, subject)).collect();
        let Some(first) = drawing.first() else {
            stateless.insert(name);
            continue;
        };
        let passed: &Expr = if let Expr::Let(_, next, _) = &**rest { next } else { rest };
        let acts = |work: &Expr| !is_idle(work, before, subject.sight, &mut BTreeSet::new());
        let is_own = |op: &&Op| {
            let mut own = code(&producer).into_iter().flat_map(Expr::own_effects);
            drawing.iter().any(|it| it.reads_as(op))
                || own.any(|it| it.reads_as(op)) && acts(&Expr::Op((*op).clone()))
        };
        let span: Option<Span> = match passed {
            Expr::Call(other) => {
                let is_producer = |it: &Link| {
                    it.origin == Origin::Folded || producer.iter().any(|own| own.name == *it.name())
                };
                other.link().filter(|it| is_producer(it)).map(|_| first.span())
            }
            other => other.own_effects().into_iter().find(is_own).map(Op::span),
        };
        let claim: String = format!("the steps of `{name}` do not depend on one another");
        let otherwise = "they use their state in another order (that on a `&mut` is kept)";
        found.extend(span.map(|it| Assumption::warned(it, claim, otherwise)));
    }
    found
}

/// The file's types, statics, macros and functions through which something that changes is read.
struct State(BTreeSet<String>);

impl State {
    fn of(subject: &Subject) -> State {
        let (module, file) = (&subject.module.syntax, &subject.module.file);
        let (mut state, mut items) = (State(BTreeSet::new()), Vec::<(String, TokenStream)>::new());
        parse::for_each_item(quote!(#module #file), &mut |keyword, rest, around| {
            let names = rest.iter().filter(|it| matches!(it, TokenTree::Ident(it) if it != "mut"));
            let Some(name) = names.map(ToString::to_string).next() else { return };
            match (keyword, rest) {
                ("static", [first, ..]) if is_word(first, "mut") => _ = state.0.insert(name),
                ("type", _) if rest.iter().any(|it| is_word(it, "mut")) => _ = state.0.insert(name),
                ("fn", [.., TokenTree::Group(body)])
                    if !around.first().is_some_and(|it| is_word(it, "impl")) =>
                {
                    items.push((name, without_effects(body.stream())));
                }
                _ if is_in("static type struct enum macro_rules", &keyword) => {
                    items.push((name, quote!(#(#rest)*)));
                }
                _ => {}
            }
        });
        while let Some(index) = items.iter().position(|(_, it)| state.is_in(it.clone())) {
            state.0.insert(items.swap_remove(index).0);
        }
        state
    }

    fn is_in(&self, code: TokenStream) -> bool {
        syntax::mentions(code).iter().map(ToString::to_string).any(|name| {
            is_in("Cell RefCell Mutex RwLock", &name)
                || name.starts_with("Atomic")
                || self.0.contains(&name)
        })
    }

    /// The operations of `function` whose results come from such state.
    fn draws<'f>(&self, function: &'f Function, subject: &Subject) -> Vec<&'f Op> {
        let all: Vec<&Expr> = code(&[function]);
        let is_discarded = |op: &Op| {
            all.iter().any(|it| {
                matches!(it, Expr::Let(var, bound, _) if var.role == Role::Discarded
                    && matches!(&**bound, Expr::Op(own) if std::ptr::eq(own, op)))
            })
        };
        let typing = LazyCell::new(|| Typing::new(function, subject.sight));
        let reads = |op: &&Op| {
            let mut types = op.variables().into_iter().filter_map(|it| typing.of(it));
            self.is_in(op.code.to_token_stream())
                || types.any(|it| self.is_in(it.to_token_stream()))
        };
        let has_result: bool = function.signature.output != syn::parse_quote!(());
        let ops = all.iter().flat_map(|it| it.own_effects()).filter(|_| has_result);
        ops.filter(reads).filter(|it| !is_discarded(it)).collect()
    }
}

/// `body` without its items, and without the statements whose results are dropped.
fn without_effects(body: TokenStream) -> TokenStream {
    let trees: Vec<TokenTree> = body.into_iter().collect();
    let is_kept = |statement: &&[TokenTree]| match statement {
        [first, .., last] if is_punct(last, ';') => is_in("let return if match while for", first),
        _ => true,
    };
    trees.split_inclusive(|it| is_punct(it, ';')).filter(is_kept).flatten().cloned().collect()
}
