//! The one rule for destructors: whatever the generated code may drop at another time than the
//! source does must free nothing but memory.
//!
//! A variable is dropped as in the source only if it is one of the source's, no rule has delayed
//! it, and it was never handed on as a value, for rules identify it with what it is handed to.
//! Every other one is doubted, unless it is moved away or is part of the intermediate value.

use super::history::{History, captured, history};
use super::moves::{self, Fate, Moves};
use super::probes::{Probe, Probed, Probes, Question};
use super::temporaries::extends;
use super::typing::Typing;
use super::{Sight, Subject, conversions, pointers, reads, rounds, temporaries, values};
use crate::ir::{
    Body, Call, Constructor, Destructor, Expr, Function, Match, Op, Pattern, Program, Role,
    Scrutinee, Value, Var, Wrapper,
};
use crate::rust::{excerpt, syntax, types};
use proc_macro2::Span;
use std::collections::BTreeSet;
use syn::spanned::Spanned;

/// The methods that make an iterator of another. rustc is not asked about their functions.
const WITH_FUNCTION: &str =
    "map filter filter_map flat_map take_while skip_while map_while inspect";
const ADAPTORS: &str =
    "enumerate rev skip take step_by cloned copied zip chain peekable flatten fuse";

pub fn probe(subject: &Subject, program: &Program) -> Probed {
    let history: History = history(subject);
    let mut probed = Probed { program: program.clone(), ..Probed::default() };
    let derived: Vec<&Function> = subject.derived(program);
    let mut asked: BTreeSet<u32> = BTreeSet::new();
    for &function in &derived {
        let Ok(mut body) = function.code().cloned() else { continue };
        let typing = Typing::new(function, subject.sight);
        let is_root: bool = function.name == *subject.derivation.root();
        let mut walk = Walk {
            subject,
            history: &history,
            program,
            followed: pointers::followed(function, &typing, subject, program),
            asked: &mut asked,
            unsteady: reads::unsteady(function, &typing, subject.sight),
            typing,
            derived: &derived,
            is_root,
            harmless: BTreeSet::new(),
            closures: BTreeSet::new(),
            has_guard: false,
            probes: Probes::default(),
        };
        // What a helper's type parameter stands for is probed where the root passes it.
        let open =
            function.params.iter().enumerate().filter(|it| !is_root && is_open(function, it.0));
        walk.harmless.extend(open.map(|(_, param)| param.id));
        let ties: Vec<Op> =
            function.params.iter().flat_map(|param| walk.binder(param, None, &body)).collect();
        walk.expr(&mut body);
        Probes::prepend(ties, &mut body);
        probed.add(Function { body: Body::Defined(body), ..function.clone() }, walk.probes);
    }
    pointers::conversions(subject, &mut probed);
    probed.assumptions.extend(pointers::unprobed(subject, &asked));
    probed
}

struct Walk<'a> {
    subject: &'a Subject<'a>,
    history: &'a History,
    program: &'a Program,
    typing: Typing<'a>,
    followed: BTreeSet<u32>,
    /// The origins of the variables whose `Deref` rustc is asked about.
    asked: &'a mut BTreeSet<u32>,
    unsteady: BTreeSet<u32>,
    derived: &'a [&'a Function],
    is_root: bool,
    /// The variables whose dropping needs no probe, whenever it happens.
    harmless: BTreeSet<u32>,
    /// Those whose types may hold a closure's.
    closures: BTreeSet<u32>,
    /// Whether a local in scope [may be a guard](Self::may_be_guard).
    has_guard: bool,
    probes: Probes,
}

impl Walk<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        let ties: Vec<Op> = self.late_reads(expr);
        match expr {
            // Before edition 2024, the temporaries of a block's last expression outlive its locals.
            Expr::Op(op) if self.has_guard => self.temporaries(op, None),
            _ => self.parts(expr),
        }
        Probes::prepend(ties, expr);
    }

    /// The probes for the operation that `expr` starts with.
    fn late_reads(&mut self, expr: &Expr) -> Vec<Op> {
        let first: &Expr = match expr {
            Expr::Let(_, bound, _) if matches!(**bound, Expr::Op(_)) => bound,
            other => other,
        };
        let mut ties: Vec<Op> = Vec::new();
        for op in first.own_effects() {
            for (place, question) in reads::questions(op, &self.typing, self.subject.sight) {
                let (span, what) = (place.span(), format!("`{}`", excerpt(&place)));
                let probe = Probe { question, span, what, has_closure: false };
                ties.push(self.probes.of_place(&place, op, probe));
            }
        }
        ties
    }

    fn parts(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Return(_) | Expr::Call(_) => {}
            Expr::Op(op) if self.ends_elsewhere(op) => self.temporaries(op, None),
            Expr::Op(_) => {}
            Expr::Let(var, bound, rest) => {
                let written: Expr = (**bound).clone();
                match **bound {
                    Expr::Op(_) => self.parts(bound),
                    _ => self.expr(bound),
                }
                if var.destructor == Destructor::Delayed {
                    self.extended(bound);
                }
                if written.ops().iter().any(|op| self.has_closure(op))
                    || written.uses().iter().any(|it| self.closures.contains(&it.id))
                {
                    self.closures.insert(var.id);
                }
                let ties: Vec<Op> = self.binder(var, Some(&written), rest);
                let had_guard: bool = self.has_guard;
                self.has_guard |= self.may_be_guard(var);
                self.expr(rest);
                self.has_guard = had_guard;
                Probes::prepend(ties, rest);
            }
            Expr::Match(_) => {
                let has_closure: bool = expr.own_effects().iter().any(|op| self.has_closure(op))
                    || expr.own_uses().iter().any(|it| self.closures.contains(&it.id));
                self.closures
                    .extend(expr.own_binders().iter().filter(|_| has_closure).map(|it| it.id));
                let Expr::Match(branch) = expr else { return };
                self.branch(branch);
            }
        }
    }

    /// Whether the temporaries of `op` may be dropped at another time than in the source.
    fn ends_elsewhere(&self, op: &Op) -> bool {
        op.is_split || !self.history.at_conversions.is_empty() && conversions::converts(op)
    }

    /// Whether `var` is a local that may hold one of the file's destructors.
    fn may_be_guard(&self, var: &Var) -> bool {
        self.subject.sight.implements_any("Drop")
            && !matches!(var.role, Role::Temporary | Role::Discarded)
            && !(self.harmless.contains(&var.id) || self.typing.is_plain(var))
    }

    /// Probes the temporaries that a `let` of `bound` keeps for as long as its variable.
    fn extended(&mut self, bound: &mut Expr) {
        match bound {
            Expr::Op(op) if !op.is_split && extends(&op.code) => self.temporaries(op, None),
            Expr::Let(_, _, rest) => self.extended(rest),
            other => other.children_mut().into_iter().for_each(|arm| self.extended(arm)),
        }
    }

    fn branch(&mut self, branch: &mut Match) {
        let is_payload: bool =
            matches!(&branch.scrutinee, Scrutinee::Value(it) if self.holds_nothing(it, false));
        let is_whole: bool = self.copies_from_a_guard(branch);
        if let Scrutinee::Op(op) = &mut branch.scrutinee
            && (self.ends_elsewhere(op) || self.history.prolonged.contains(&op.code))
        {
            let arms = &branch.arms;
            let is_standard = |pattern: &Pattern| match pattern {
                Pattern::Con { constructor, .. } => is_wrapper(constructor),
                _ => true,
            };
            let own: Option<Question> =
                match !is_whole && (0..arms.len()).all(|it| moves::leaves_nothing(arms, it)) {
                    true if arms.iter().all(|arm| is_standard(&arm.pattern)) => None,
                    true => Some(Question::Opened),
                    false => Some(Question::Kept),
                };
            self.temporaries(op, own);
        }
        for arm in &mut branch.arms {
            let binders: Vec<&Var> = arm.pattern.binders();
            self.harmless.extend(binders.iter().filter(|_| is_payload).map(|it| it.id));
            let ties: Vec<Op> =
                binders.iter().flat_map(|var| self.binder(var, None, &arm.body)).collect();
            self.expr(&mut arm.body);
            Probes::prepend(ties, &mut arm.body);
        }
    }

    fn temporaries(&mut self, op: &mut Op, own: Option<Question>) {
        let has_closure: bool = self.has_closure(op);
        temporaries::probe(
            op,
            own,
            has_closure,
            (&self.typing, self.subject.sight),
            &mut self.probes,
        );
    }

    /// The probes that go at the start of the `scope` of `var`.
    fn binder(&mut self, var: &Var, bound: Option<&Expr>, scope: &Expr) -> Vec<Op> {
        let mut ties: Vec<Op> = Vec::new();
        let is_among = |all: &BTreeSet<u32>| var.origin.is_some_and(|it| all.contains(&it));
        let (name, is_made_up): (String, bool) =
            (var.ident.to_string(), is_made_up(var, self.subject));
        let outlasts: bool =
            is_among(&self.history.in_rounds) && !rounds::ends_with_round(var, scope);
        let is_item: bool =
            syntax::is_in("item value", &name.split('_').nth(1).unwrap_or_default());
        if var.role == Role::Discarded || is_made_up && !(outlasts && is_item) {
            return ties;
        }
        if !is_made_up && (self.followed.contains(&var.id) || is_among(&self.history.followed)) {
            self.asked.extend(var.origin);
            ties.push(self.tie(var, bound, Question::Followed));
        }
        let is_unsteady: bool = self.unsteady.contains(&var.id) || is_among(&self.history.unsteady);
        if is_unsteady && !var.volatile && !is_made_up {
            ties.push(self.tie(var, bound, Question::Steady));
        }
        if is_among(&self.history.payloads) || self.is_intermediate(var, bound) {
            self.harmless.insert(var.id);
        }
        let is_in_place: bool = var.origin.is_some()
            && var.destructor != Destructor::Delayed
            && !(outlasts || is_among(&self.history.handed_on))
            && !is_among(&self.history.at_conversions);
        if is_in_place || self.harmless.contains(&var.id) || self.typing.is_plain(var) {
            return ties;
        }
        let question: Question = match Moves::All(&|call, at| self.takes(call, at)).fate(var, scope)
        {
            Fate::Kept => Question::Kept,
            _ if scope.descendants().iter().any(|it| self.only_seems_to_take(var, it)) => {
                Question::Kept
            }
            Fate::Emptied => Question::Emptied,
            Fate::Opened => Question::Opened,
            // If a stage fails, a helper drops its parameters, where the plain caller would.
            Fate::Gone if var.origin.is_none() && var.role == Role::Given => Question::Opened,
            Fate::Gone => return ties,
        };
        let last: Option<&Expr> = bound.and_then(|it| it.descendants().pop());
        let code = last.into_iter().flat_map(Expr::ops).filter(|_| question == Question::Kept);
        for captured in
            code.flat_map(captured).filter(|it| scope_has(bound, it)).collect::<Vec<_>>()
        {
            if !self.harmless.contains(&captured.id) && !self.typing.is_plain(&captured) {
                ties.push(self.tie(&captured, None, Question::Kept));
            }
        }
        let adapted = last.into_iter().flat_map(Expr::ops).filter(|_| question == Question::Kept);
        for (op, function) in
            adapted.flat_map(|op| adaptors(op).into_iter().map(move |it| (op, it)))
        {
            let named = op.uses.iter().find(|it| syntax::ident(&function) == Some(&it.0));
            match named.map(|it| &it.1).filter(|it| scope_has(bound, it)) {
                Some(own) if self.closures.contains(&own.id) || self.harmless.contains(&own.id) => {
                }
                Some(own) => ties.push(self.tie(own, None, Question::Kept)),
                None if syntax::path(&function).is_some() => {}
                None => self
                    .probes
                    .assumptions
                    .push(values::dropping(function.span(), &excerpt(&function))),
            }
        }
        if !last.is_some_and(is_closure) {
            ties.push(self.tie(var, bound, question));
        }
        ties
    }

    /// Whether `expr` looks as if it took `var` apart, but the file's own code may leave it whole.
    fn only_seems_to_take(&self, var: &Var, expr: &Expr) -> bool {
        let is_namesake = |op: &Op| {
            let is_it = |it: &syn::Expr| {
                syntax::ident(it).is_some_and(|it| op.uses.contains(&(it.clone(), var.clone())))
            };
            syntax::any(&op.code, &|_| true, &mut |part| {
                matches!(part, syn::Expr::MethodCall(it) if is_it(&it.receiver)
                    && moves::is_consuming(&it.method)
                    && self.subject.sight.has_method(&it.method.to_string()))
            })
        };
        expr.own_uses().contains(&var)
            && (expr.own_effects().into_iter().any(is_namesake)
                || matches!(expr, Expr::Match(it) if self.copies_from_a_guard(it)))
    }

    /// Whether a pattern looks into a part that has a destructor, from which it cannot move.
    fn copies_from_a_guard(&self, branch: &Match) -> bool {
        fn inside(pattern: &Pattern, sight: &Sight, is_part: bool) -> bool {
            let Pattern::Con { constructor, fields, .. } = pattern else { return false };
            is_part && constructor.name.split("::").any(|it| sight.has_destructor(it))
                || fields.iter().any(|it| inside(&it.1, sight, true))
        }
        branch.arms.iter().any(|arm| inside(&arm.pattern, self.subject.sight, false))
    }

    fn tie(&mut self, var: &Var, bound: Option<&Expr>, question: Question) -> Op {
        let made: Option<(Span, String)> = match bound.filter(|_| var.role == Role::Temporary) {
            Some(Expr::Op(op)) => Some((op.span(), format!("`{}`", op.excerpt()))),
            Some(Expr::Call(call)) => Some((call.span, format!("the result of `{}`", call.chain))),
            _ => None,
        };
        let (span, what) = made.unwrap_or_else(|| (var.ident.span(), format!("`{}`", var.ident)));
        let has_closure: bool = self.closures.contains(&var.id);
        self.probes.of_variable(var, Probe { question, span, what, has_closure })
    }

    /// Whether `var` is an intermediate value, or holds only parts of one.
    fn is_intermediate(&self, var: &Var, bound: Option<&Expr>) -> bool {
        let name: Option<String> = self.typing.of(var).and_then(|it| types::name(types::data(it)));
        // What is empty or `None` at first may be filled later.
        let may_stay_empty = |value: &Value| !var.mutable || value.root().is_some();
        match (bound, name.filter(|it| self.subject.intermediate.types.contains(it))) {
            (Some(Expr::Return(value)), _)
                if may_stay_empty(value) && self.holds_nothing(value, true) =>
            {
                true
            }
            (Some(Expr::Call(_)), Some(_)) => true,
            (_, name) => name.is_some_and(|it| !self.subject.sight.declares_type(&it)),
        }
    }

    /// Whether all that `value` owns is harmless; with `or_plain`, or of a plain type.
    fn holds_nothing(&self, value: &Value, or_plain: bool) -> bool {
        match value {
            Value::Var(var) => {
                self.harmless.contains(&var.id) || or_plain && self.typing.is_plain(var)
            }
            Value::Constant(op) => {
                or_plain
                    && !matches!(syntax::bare(&op.code), syn::Expr::Path(_) | syn::Expr::Closure(_))
            }
            Value::Con(constructor, fields) => {
                (is_wrapper(constructor) || self.subject.intermediate.has(constructor))
                    && fields.iter().all(|it| self.holds_nothing(&it.value, true))
            }
            Value::Wrap(Wrapper::Ref | Wrapper::AsRef, _) => true,
            Value::Wrap(Wrapper::Pointer(_), inner) if self.subject.sight.has_weak => {
                self.holds_nothing(inner, false)
            }
            Value::Wrap(_, inner) => self.holds_nothing(inner, or_plain),
        }
    }

    /// Whether the callee answers for the argument at `index`. One without effects may be moved
    /// without leave, and would take the argument's destructor along.
    fn takes(&self, call: &Call, index: usize) -> bool {
        let Some(Ok(callee)) = call.link().map(|it| self.program.callee(it)) else { return true };
        let is_source: bool = self.subject.reached.iter().any(|it| std::ptr::eq(*it, &**callee));
        let has_effects =
            |body: &Expr| body.descendants().iter().any(|it| !it.own_effects().is_empty());
        match callee.code() {
            Ok(body) if is_source => {
                has_effects(body)
                    || Moves::All(&|_, _| false).fate(&callee.params[index], body) == Fate::Gone
            }
            _ => {
                // Only a new closure gives a type parameter another meaning than the root gave it.
                let may_be_new: bool = self.is_root
                    || matches!(call.args[index].untyped(), Value::Constant(_))
                    || matches!(callee.signature.inputs[index], syn::Type::ImplTrait(_));
                !(may_be_new
                    && is_open(callee, index)
                    && self.derived.iter().any(|it| it.name == callee.name))
            }
        }
    }

    fn has_closure(&self, op: &Op) -> bool {
        op.verbatim
            || op.variables().iter().any(|it| self.closures.contains(&it.id))
            || syntax::any(&op.code, &|_| true, &mut |it| matches!(it, syn::Expr::Closure(_)))
    }
}

/// Whether `var` is one of the core's own, whose types are known to the stage that makes it.
pub fn is_made_up(var: &Var, subject: &Subject) -> bool {
    let name: String = var.ident.to_string();
    subject.module.plain.is_changed()
        && (name.starts_with("lwf_") && !name.starts_with("lwf_argument")
            || matches!(var.rust_type(), Some(syn::Type::Infer(_))))
}

/// Whether the type of an input is a type parameter, or `impl Trait`.
fn is_open(function: &Function, index: usize) -> bool {
    match types::bare(&function.signature.inputs[index]) {
        syn::Type::Path(ty) => {
            function.signature.parameters().iter().any(|it| ty.path.is_ident(it))
        }
        other => matches!(other, syn::Type::ImplTrait(_)),
    }
}

/// A tuple, an `Option` or a `Result`, none of which has a destructor of its own.
pub fn is_wrapper(constructor: &Constructor) -> bool {
    constructor.path.is_none()
        || ["Option::", "Result::"].iter().any(|it| constructor.name.starts_with(it))
}

/// The functions that the iterator `op` makes would own, other than closures written on the spot.
fn adaptors(op: &Op) -> Vec<syn::Expr> {
    let (mut found, mut chain): (Vec<syn::Expr>, &syn::Expr) = (Vec::new(), &op.code);
    while let syn::Expr::MethodCall(call) = syntax::bare(chain)
        && [WITH_FUNCTION, ADAPTORS].iter().any(|it| syntax::is_in(it, &call.method))
    {
        let is_made =
            |it: &&syn::Expr| !matches!(it, syn::Expr::Closure(_) | syn::Expr::Reference(_));
        let takes_function: bool = syntax::is_in(WITH_FUNCTION, &call.method);
        found.extend(call.args.last().filter(is_made).filter(|_| takes_function).cloned());
        chain = &call.receiver;
    }
    found
}

pub fn is_closure(expr: &Expr) -> bool {
    let is_one = |op: &Op| matches!(syntax::bare(&op.code), syn::Expr::Closure(_));
    match expr {
        Expr::Return(value) => matches!(value.untyped(), Value::Constant(op) if is_one(op)),
        other => matches!(other, Expr::Op(op) if is_one(op)),
    }
}

/// Whether `var` is still in scope after `bound`.
fn scope_has(bound: Option<&Expr>, var: &Var) -> bool {
    bound.is_some_and(|it| it.free_variables().contains(&var))
}
