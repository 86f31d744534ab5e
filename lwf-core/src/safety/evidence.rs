//! What the IR shows to have stayed as it was written.
//!
//! The audit reads the user's own code, and takes all of it for moved. It spares only what it finds
//! here, by its tokens: code that passed through whole, and variables that are dropped as they were.

use super::moves::is_moved;
use super::subject::{Stage, Subject, at_place, steps};
use crate::ir::{
    Destructor, Expr, Function, Match, Name, Op, Role, Scrutinee, Value, Var, Wrapper,
};
use crate::kernel::Step;
use crate::syntax::types;
use crate::syntax::{self, Token};
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::Ident;

#[derive(Default)]
pub struct Evidence {
    /// The tokens that stand only once in the function. A macro may write many at one place.
    distinct: BTreeSet<Token>,
    passed: Vec<Passed>,
    /// The operations that hold each token.
    places: BTreeMap<Token, Vec<usize>>,
    /// For each variable of the IR, whether it is dropped as in the source, or not at all.
    variables: BTreeMap<Token, Fate>,
    /// The variables that are read at another time, as if nothing could change what they lead to.
    read_late: BTreeSet<Token>,
    /// The methods that are taken for a change in how a value is held.
    wrappers: BTreeSet<Token>,
    /// How many versions of the function there are. Each must show what is spared.
    versions: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// It may be dropped at another time.
    Disturbed,
    /// It is dropped where its block ends.
    InPlace,
    Moved,
}

/// An operation of the IR.
struct Passed {
    /// The version of the function that has it, or `None` for an outlined function.
    version: Option<usize>,
    size: usize,
    /// No operand was taken out of it, so it runs in its own order.
    is_in_order: bool,
    /// Its temporaries end where they did.
    keeps_temporaries: bool,
    /// Its result goes where it did.
    keeps_result: bool,
    /// It converts an error sooner than the source, with all that it holds still alive.
    converts: bool,
}

/// What the steps did to the source's variables, by their numbers, and to its scrutinees.
#[derive(Default)]
pub struct History {
    delayed: BTreeSet<u32>,
    /// Those that a value was put in the place of, so that it is built later, or never.
    substituted: BTreeSet<u32>,
    prolonged: Vec<Rc<syn::Expr>>,
    producers: BTreeSet<Name>,
}

impl History {
    pub fn of(subject: &Subject) -> History {
        let mut history = History::default();
        for (step, before) in steps(subject.derivation) {
            let (Step::Associate { at }
            | Step::Push { at }
            | Step::LeftIdentity { at }
            | Step::Swap { at, .. }
            | Step::Hoist { at, .. }
            | Step::Define { at, .. }
            | Step::Promote { at, .. }
            | Step::Compose { at }) = step
            else {
                continue;
            };
            let Some(Expr::Let(var, bound, _)) = at_place(before, at) else { continue };
            match (step, &**bound) {
                (Step::Associate { .. } | Step::Push { .. }, inner) => {
                    history.delayed.extend(inner.own_binders().iter().filter_map(|it| it.origin));
                    history.prolonged.extend(inner.own_effects().iter().map(|it| it.code.clone()));
                }
                (Step::LeftIdentity { .. }, Expr::Return(value)) => {
                    history.delayed.extend(var.origin);
                    history
                        .substituted
                        .extend(var.origin.filter(|_| !matches!(value.untyped(), Value::Var(_))));
                }
                _ => history.delayed.extend(var.origin),
            }
        }
        history.producers = subject.producers();
        history
    }
}

impl Evidence {
    pub fn new(stage: &Stage, subject: &Subject, history: &History) -> Evidence {
        let (signature, block) = (stage.written.signature, stage.written.block);
        let mut counts: BTreeMap<Token, usize> = BTreeMap::new();
        for token in syntax::tokens(quote::quote!(#signature #block)) {
            *counts.entry(token).or_default() += 1;
        }
        let distinct = counts.into_iter().filter(|it| it.1 == 1).map(|it| it.0).collect();
        let mut evidence = Evidence { distinct, ..Evidence::default() };
        for &function in &stage.lowered {
            let is_outlined: bool = subject.module.desugared.outlined.contains(function.spelling());
            let version: Option<usize> = (!is_outlined).then_some(evidence.versions);
            evidence.versions += usize::from(!is_outlined);
            let converts: bool =
                function.signature.failure.is_some() && function.spelling() != &*function.name;
            let is_root: bool = function.name == *subject.derivation.root();
            Reader { evidence: &mut evidence, subject, history, function, version, converts }
                .function(is_root);
        }
        evidence
    }

    /// Whether `name` is still there, in opaque code.
    pub fn has(&self, name: &Ident) -> bool {
        self.holders(&[Token::of(name)]).is_some()
    }

    /// Whether the temporary that `expr` may become is dropped when it was.
    pub fn keeps_temporary(&self, expr: &impl ToTokens) -> bool {
        self.all(expr, |it, is_whole| {
            it.keeps_temporaries && !it.converts && (it.keeps_result || !is_whole)
        })
    }

    /// Whether the temporaries inside the macro `name` are dropped when they were.
    pub fn keeps_inside(&self, name: &Ident) -> bool {
        self.all(name, |it, _| it.keeps_temporaries && !it.converts)
    }

    /// Whether all of `expr` runs in its turn. With `is_coerced`, so does a coercion of its value.
    pub fn is_in_order(&self, expr: &syn::Expr, is_coerced: bool) -> bool {
        self.all(expr, |it, is_whole| {
            it.is_in_order && (it.keeps_result || !is_whole || !is_coerced)
        })
    }

    pub fn fate(&self, binder: &Ident) -> Fate {
        let token = Token::of(binder);
        let is_inside = || {
            self.holders(std::slice::from_ref(&token))
                .is_some_and(|all| all.iter().all(|it| !it.converts))
        };
        match self.variables.get(&token) {
            _ if !self.distinct.contains(&token) => Fate::Disturbed,
            Some(fate) => *fate,
            // Opaque code drops its own variables.
            None if is_inside() => Fate::Moved,
            None => Fate::Disturbed,
        }
    }

    pub fn is_read_late(&self, binder: &Ident) -> bool {
        self.read_late.contains(&Token::of(binder))
    }

    pub fn is_wrapper(&self, method: &Ident) -> bool {
        self.wrappers.contains(&Token::of(method))
    }

    /// Whether `test` holds of each operation with `code` in it, given whether that is all of it.
    fn all(&self, code: &impl ToTokens, test: impl Fn(&Passed, bool) -> bool) -> bool {
        let tokens: Vec<Token> = syntax::tokens(code.to_token_stream());
        self.holders(&tokens)
            .is_some_and(|all| all.iter().all(|it| test(it, it.size == tokens.len())))
    }

    /// The operations that hold all of `tokens`, if each version has one and no other holds any.
    fn holders(&self, tokens: &[Token]) -> Option<Vec<&Passed>> {
        let first: &Vec<usize> = self.places.get(tokens.first()?)?;
        let is_together =
            |it: &Token| self.distinct.contains(it) && self.places.get(it) == Some(first);
        let all: Vec<&Passed> = first.iter().map(|&it| &self.passed[it]).collect();
        let is_in =
            |version: usize| all.iter().any(|it| it.version.is_none_or(|own| own == version));
        (tokens.iter().all(is_together) && (0..self.versions).all(is_in)).then_some(all)
    }
}

struct Reader<'r> {
    evidence: &'r mut Evidence,
    subject: &'r Subject<'r>,
    history: &'r History,
    function: &'r Function,
    version: Option<usize>,
    /// Whether this version converts its errors where they arise.
    converts: bool,
}

impl Reader<'_> {
    fn function(&mut self, is_root: bool) {
        let Ok(body) = self.function.code() else { return };
        let is_producer: bool = self.history.producers.contains(&self.function.name) && !is_root;
        for param in &self.function.params {
            // A producer's call may be put off, and its arguments with it.
            self.variable(param, body, (is_root, !is_producer));
        }
        self.expr(body, None);
        self.late_reads(body);
    }

    /// `target` is the variable that the value of `expr` goes to, unless that is the result.
    fn expr(&mut self, expr: &Expr, target: Option<&Var>) {
        for part in expr.own_values().iter().flat_map(Value::parts) {
            match part {
                Value::Constant(op) => self.op(op, false, (is_closure(op), false)),
                Value::Wrap(Wrapper::Method(name), _) => {
                    _ = self.evidence.wrappers.insert(Token::of(name))
                }
                _ => {}
            }
        }
        match expr {
            Expr::Op(op) => {
                let is_written = |it: &Var| self.evidence.distinct.contains(&Token::of(&it.ident));
                let (keeps_temporaries, keeps_result): (bool, bool) = match target {
                    None => (true, true),
                    Some(var) if var.role == Role::Discarded => (true, true),
                    Some(var) if var.role == Role::Temporary => (!extends(&op.code), false),
                    Some(var) => (is_written(var) && !extends(&op.code), true),
                };
                self.op(op, true, (keeps_temporaries, keeps_result));
            }
            Expr::Let(var, bound, rest) => {
                self.variable(var, rest, (self.is_made_in_place(bound), true));
                self.expr(bound, Some(var));
                self.expr(rest, target);
            }
            Expr::Match(branch) => self.branch(branch, target),
            Expr::Return(_) | Expr::Call(_) => {}
        }
    }

    fn branch(&mut self, branch: &Match, target: Option<&Var>) {
        let is_in_place: bool = match &branch.scrutinee {
            Scrutinee::Value(_) => false,
            Scrutinee::Condition(op) => {
                self.op(op, true, (true, true));
                true
            }
            Scrutinee::Op(op) => {
                let is_kept: bool = !self.history.prolonged.contains(&op.code);
                self.op(op, true, (is_kept, true));
                is_kept && !op.is_split
            }
        };
        for arm in &branch.arms {
            arm.guard.iter().for_each(|op| self.op(op, true, (true, true)));
            for binder in arm.pattern.binders() {
                self.variable(binder, &arm.body, (is_in_place, true));
            }
            self.expr(&arm.body, target);
        }
    }

    fn op(&mut self, op: &Op, is_run: bool, (keeps_temporaries, keeps_result): (bool, bool)) {
        let (tokens, index) =
            (syntax::tokens(op.code.to_token_stream()), self.evidence.passed.len());
        self.evidence.passed.push(Passed {
            version: self.version,
            size: tokens.len(),
            is_in_order: (is_run || is_closure(op)) && !has_operands(op),
            keeps_temporaries: keeps_temporaries && !op.is_split,
            keeps_result,
            converts: self.converts && op.may_fail(),
        });
        for token in tokens {
            let places: &mut Vec<usize> = self.evidence.places.entry(token).or_default();
            places.extend((places.last() != Some(&index)).then_some(index));
        }
    }

    fn variable(&mut self, var: &Var, scope: &Expr, (may_stay, may_move): (bool, bool)) {
        let is_among = |all: &BTreeSet<u32>| var.origin.is_none_or(|it| all.contains(&it));
        // Rules identify a variable with what it is handed to.
        let is_handed_on = || scope.walk().flat_map(Expr::own_values).any(|it| owns(it, var));
        let fate: Fate = match var.role {
            // A temporary borrows the name, and so the token, of a variable that it is made from.
            Role::Temporary | Role::Discarded => return,
            _ if self.version.is_none() || self.converts => Fate::Disturbed,
            _ if may_move && !is_among(&self.history.substituted) && is_moved(var, scope) => {
                Fate::Moved
            }
            _ if !may_stay || var.destructor == Destructor::Delayed => Fate::Disturbed,
            _ if is_among(&self.history.delayed) || is_handed_on() => Fate::Disturbed,
            _ => Fate::InPlace,
        };
        let known: &mut Fate = self.evidence.variables.entry(Token::of(&var.ident)).or_insert(fate);
        *known = fate.min(*known);
    }

    /// Whether each value of `bound` comes from code that no rule moves, or takes for silent.
    fn is_made_in_place(&self, bound: &Expr) -> bool {
        bound.results().into_iter().all(|result| match result {
            Expr::Call(call) => call.chain.links().iter().all(|link| {
                !self.history.producers.contains(link.name())
                    && self.subject.silent.iter().all(|it| it.name != *link.name())
            }),
            other => matches!(other, Expr::Op(_)),
        })
    }

    /// Lowering takes what a variable leads to for unchanging, unless its type is written with `&mut`.
    fn late_reads(&mut self, body: &Expr) {
        let (mut read, mut operands): (Vec<&Var>, Vec<(&Var, &Expr)>) = Default::default();
        for expr in body.walk() {
            let is_read = |part: &&Value| matches!(part, Value::Wrap(own, _) if *own == Wrapper::Deref || own.clones());
            read.extend(
                expr.own_values()
                    .iter()
                    .flat_map(Value::parts)
                    .filter(is_read)
                    .filter_map(Value::root),
            );
            match expr {
                Expr::Let(var, bound, _) if var.role == Role::Temporary => {
                    operands.push((var, bound))
                }
                Expr::Match(Match { scrutinee: Scrutinee::Value(value), arms, .. }) => {
                    let is_tested_enum = |var: &&Var| {
                        let name: Option<String> = var.rust_type().and_then(types::name);
                        let mut tested = arms.iter().filter_map(|it| it.pattern.constructor());
                        tested.any(|it| it.split("::").next() == name.as_deref())
                    };
                    read.extend(value.variables().into_iter().filter(|it| !is_tested_enum(it)));
                }
                _ => {}
            }
            for used in expr.own_effects().into_iter().map(Op::variables) {
                let earlier = || operands.iter().filter(|it| used.contains(&it.0));
                read.extend(used.iter().filter(|var| earlier().any(|it| it.1.mentions(var))));
            }
        }
        let uses: Vec<&Var> = body.uses();
        read.retain(|var| !var.volatile && uses.iter().filter(|it| *it == var).count() > 1);
        self.evidence.read_late.extend(read.iter().map(|it| Token::of(&it.ident)));
    }
}

fn has_operands(op: &Op) -> bool {
    op.variables().iter().any(|it| it.role == Role::Temporary)
}

fn is_closure(op: &Op) -> bool {
    match syntax::bare(&op.code) {
        syn::Expr::Reference(it) => matches!(syntax::bare(&it.expr), syn::Expr::Closure(_)),
        other => matches!(other, syn::Expr::Closure(_)),
    }
}

fn owns(value: &Value, var: &Var) -> bool {
    match value {
        Value::Var(own) => own == var,
        Value::Constant(op) => is_closure(op) && op.variables().contains(&var),
        Value::Con(_, fields) => fields.iter().any(|it| owns(&it.value, var)),
        Value::Wrap(Wrapper::Ref, inner) if matches!(**inner, Value::Var(_)) => false,
        Value::Wrap(_, inner) => owns(inner, var),
    }
}

/// Whether a `let` of `code` may keep a temporary for as long as its variable.
fn extends(code: &syn::Expr) -> bool {
    use syn::Expr::*;
    let hands_on = |it: &syn::Expr| match it {
        Call(it) => {
            syntax::path(&it.func).is_some_and(|it| syntax::is_capitalised(syntax::last(it)))
        }
        other => !matches!(other, MethodCall(_) | Closure(_) | Binary(_) | Macro(_) | Try(_)),
    };
    syntax::any(code, &hands_on, &mut |it| match it {
        Macro(it) => syntax::is_in("format_args pin", syntax::last(&it.mac.path)),
        other => matches!(other, Reference(_)),
    })
}
