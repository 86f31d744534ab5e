//! Every value of every stage, in the user's own code: does it allow what fusion may do to it?
//!
//! A value may be dropped at another time, and a pointer followed at another time or never, unless
//! the [`Evidence`](super::evidence::Evidence) spares it. Where its type is not evident, the walk
//! leaves a probe in its copy of the stage.

use super::built::Built;
use super::evidence::Fate;
use super::findings::{Copy, Findings, Question, Twin};
use super::generics::{Generics, Twins};
use super::subject::Stage;
use crate::resolve::standard::{self, SERVED_BY};
use crate::resolve::{
    Callee, Head, Lack, Property, Scope, Ty, Usage, Walker, walk_block, walk_expr, walk_statement,
};
use crate::syntax::excerpt;
use crate::syntax::{self, bare, is_in};
use proc_macro2::Span;
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use syn::spanned::Spanned;
use syn::{Expr, ExprMethodCall, Ident, Pat, Stmt, parse_quote};

const TRIVIAL_DROP: Question = Question::Has(Property::TrivialDrop);

/// With `commuted`, the intermediate values must not let the stages share state that has no name.
pub fn check(findings: &mut Findings, commuted: bool) {
    let stages = findings.stages.clone();
    let mut twins = Twins::default();
    let may_share: bool = commuted && findings.subject.options().shared.is_empty();
    let is_unseen = |it: &Stage| {
        findings.subject.is_producer(it) && findings.is_out_of_sight(&it.written.output)
    };
    let built: Built = match stages.iter().any(is_unseen) && !findings.subject.is_claim {
        true => Built::new(&stages, &findings.subject.producers()),
        false => Built::default(),
    };
    while let Some(stage) = twins.next_stage(&stages) {
        let generics = Generics::of(stage);
        let scope: Scope = generics.scope(findings.subject.resolver, stage);
        let state = State::default();
        let mut audit = Audit {
            findings,
            twins: &mut twins,
            stage,
            generics: &generics,
            built: &built,
            may_share,
            scope,
            state,
        };
        audit.function();
        let State { copy, bounds, .. } = audit.state;
        match generics.is_generic() {
            true => {
                let Generics { signature, written, .. } = generics;
                let twin = Twin { signature, written, bounds, copy, is_root: stage.is_root };
                findings.checks.twins.push(twin);
            }
            false => findings.checks.copies.push(copy),
        }
    }
    twins.finish(findings);
}

struct Audit<'w, 'a> {
    findings: &'w mut Findings<'a>,
    twins: &'w mut Twins,
    stage: &'w Stage<'a>,
    generics: &'w Generics,
    built: &'w Built,
    /// Whether the intermediate value could let the stages share state that has no name.
    may_share: bool,
    scope: Scope<'a>,
    state: State,
}

#[derive(Default)]
struct State {
    copy: Copy,
    bounds: BTreeSet<(String, Property)>,
    /// What the expressions around the one at hand ask of their operands.
    demands: Vec<(*const Expr, Demand)>,
    /// What is asked of the expression at hand, and goes to its parts.
    pending: Vec<Demand>,
    /// For each closure around the expression at hand, how many variables are declared outside it.
    closures: Vec<usize>,
    /// The variables whose types may hold a closure's.
    with_closures: BTreeSet<String>,
    has_seen_closure: bool,
    /// Whether the statement at hand was written out in other terms, and so ends elsewhere.
    is_rewritten: bool,
    /// Whether a local that may have a destructor has been spared. Before edition 2024, the
    /// temporaries of its block's last expression outlive it, and in generated code they do not.
    has_kept_local: bool,
    is_in_tail: bool,
}

#[derive(Clone, Copy)]
struct Demand {
    question: Question,
    /// Whether the error of a `Result` is handed on, so that it is not asked about.
    spares_error: bool,
}

impl From<Question> for Demand {
    fn from(question: Question) -> Demand {
        Demand { question, spares_error: false }
    }
}

impl<'a> Walker<'a> for Audit<'_, 'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn output(&self) -> Ty {
        if self.state.closures.is_empty() {
            self.stage.written.output.clone()
        } else {
            Ty::default()
        }
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        let is_part: bool = matches!(usage, Usage::Part(_));
        let mut demands: Vec<Demand> =
            if is_part { self.state.pending.clone() } else { Vec::new() };
        let own = self.state.demands.extract_if(.., |it| std::ptr::eq(it.0, expr));
        demands.extend(own.map(|it| it.1));
        if let Expr::Paren(syn::ExprParen { expr: inner, .. })
        | Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
        {
            self.state.demands.extend(demands.into_iter().map(|it| (&raw const **inner, it)));
            let outer: Vec<Demand> = std::mem::take(&mut self.state.pending);
            self.expr(inner, usage);
            return self.state.pending = outer;
        }
        let is_made_of_parts: bool = self.is_made_of_parts(expr);
        if let Expr::MethodCall(call) = expr
            && call.method == "into"
            && self.stage.evidence.is_wrapper(&call.method)
        {
            let is_evident: bool =
                self.evident_answer(Question::Pointer, &usage.expected()) == Some(true);
            demands.extend((!is_evident).then_some(Demand::from(Question::Pointer)));
        }
        if let Some(fields) = self.constructor_fields(expr) {
            demands.push(Question::NoDestructor.into());
            let properties = [Property::TrivialDrop, Property::OwnsNoMut, Property::Immutable];
            for property in properties.into_iter().take(2 + usize::from(self.may_share)) {
                fields.iter().for_each(|it| self.demand(it, Question::Has(property)));
            }
        }
        let open: Vec<Demand> = self.open_demands(expr, &usage, demands, is_made_of_parts);
        let site: Option<(Span, String, bool)> = (!open.is_empty() && !is_made_of_parts)
            .then(|| (expr.span(), format!("`{}`", excerpt(expr)), self.has_closure(expr)));
        if let Some((span, ..)) = site.as_ref().filter(|_| syntax::is_attributed(expr)) {
            return self.findings.unknown(
                *span,
                "this attribute changes nothing",
                "Use `if cfg!(…)`",
            );
        }
        let (to_parts, to_probe) =
            if is_made_of_parts { (open, Vec::new()) } else { (Vec::new(), open) };
        let outer: Vec<Demand> = std::mem::replace(&mut self.state.pending, to_parts);
        self.inside(expr, usage);
        self.state.pending = outer;
        for (Demand { question, .. }, (span, what, has_closure)) in
            to_probe.into_iter().zip(site.iter().cycle())
        {
            let slot: Ident = self.probe(question, *span, what, *has_closure);
            *expr = parse_quote!((*lwf_checks::tie(#slot, &(#expr))));
        }
    }

    fn statement(&mut self, statement: &mut Stmt, value: Option<&Ty>) {
        // A statement drops its own temporaries, but the last expression of a block may not.
        let outer: (bool, bool) = (self.state.is_rewritten, self.state.is_in_tail);
        self.state.is_rewritten &= value.is_some();
        // `let _ = &make()` keeps its temporary, though it names nothing.
        self.state.is_rewritten |= matches!(statement, Stmt::Local(it) if syntax::binders(|own| own.visit_pat(&it.pat)).is_empty());
        self.state.is_in_tail = value.is_some();
        walk_statement(self, statement, value);
        if let (Stmt::Expr(_, end), None) = (statement, value) {
            end.get_or_insert_default();
        }
        (self.state.is_rewritten, self.state.is_in_tail) = outer;
    }

    fn pattern(&mut self, pattern: &mut Pat, _: &Ty, is_refutable: bool) {
        super::names::check_pattern(
            self.findings,
            &self.scope,
            pattern,
            is_refutable,
            self.stage.written.block,
        );
    }

    fn bound(&mut self, first: usize) -> Vec<Stmt> {
        let mut ties: Vec<Stmt> = Vec::new();
        for index in first..self.scope.variables.len() {
            let (name, ty) =
                (self.scope.variables[index].ident.clone(), self.scope.variables[index].ty.clone());
            self.findings.named.push((ty.clone(), name.span()));
            if self.state.has_seen_closure && ty.parts().iter().any(|it| !it.is_known()) {
                self.state.with_closures.insert(name.to_string());
            }
            let is_evident: bool =
                self.findings.declarations.is_evident(&ty, Property::TrivialDrop);
            match self.stage.evidence.fate(&name) {
                // A consumer is given its parameters before the producer has run, and that may fail.
                Fate::Moved if first == 0 && self.is_consumer() => {
                    ties.extend(self.variable(&name, &ty, TRIVIAL_DROP))
                }
                Fate::Disturbed => ties.extend(self.variable(&name, &ty, TRIVIAL_DROP)),
                Fate::InPlace => self.state.has_kept_local |= !is_evident && first > 0,
                Fate::Moved => {}
            }
            if self.stage.evidence.is_read_late(&name) {
                ties.extend(self.variable(&name, &ty, Question::Has(Property::OwnsNoMut)));
            }
        }
        self.state.has_seen_closure &= !self.state.closures.is_empty();
        ties
    }
}

impl Audit<'_, '_> {
    fn function(&mut self) {
        let written = self.stage.written;
        let (mut start, mut block): (Vec<Stmt>, syn::Block) =
            (self.bound(0), written.block.clone());
        let span: Span = written.name().span();
        self.findings.named.push((written.output.clone(), span));
        if self.may_share
            && self.findings.subject.is_producer(self.stage)
            && !self.built.is_result_of(self.stage)
        {
            let (question, what) = (
                Question::Has(Property::Immutable),
                format!("the result of `{}`", written.written_name()),
            );
            if !self.is_settled(question, &without_error(&written.output), || (span, what.clone()))
            {
                let (slot, output) =
                    (self.probe(question, span, &what, false), self.generics.result(written));
                start.push(parse_quote!(lwf_checks::tie::<#output>(#slot, loop {});));
            }
        }
        // What a parameter's pattern leaves unbound is dropped when the function ends.
        for (input, ty) in written.signature.inputs.iter().zip(&written.inputs) {
            if let syn::FnArg::Typed(syn::PatType { pat, ty: own, .. }) = input
                && !matches!(**pat, Pat::Ident(_))
                && let what = format!("`{}`", pat.to_token_stream())
                && !self.is_settled(TRIVIAL_DROP, ty, || (pat.span(), what.clone()))
            {
                let slot: Ident = self.probe(TRIVIAL_DROP, pat.span(), &what, false);
                start.push(parse_quote!(lwf_checks::tie::<#own>(#slot, loop {});));
            }
        }
        walk_block(self, &mut block, &written.output);
        self.state.copy.code = self.generics.closure(quote!(#(#start)* #block));
    }

    fn is_consumer(&self) -> bool {
        let pairs = &self.findings.subject.pairs;
        pairs
            .iter()
            .any(|(_, consumer)| self.stage.lowered.iter().any(|it| it.name == *consumer.name()))
    }

    /// Those of `demands`, and of what `usage` asks, that are not settled by the type of `expr`.
    fn open_demands(
        &mut self,
        expr: &Expr,
        usage: &Usage,
        mut demands: Vec<Demand>,
        is_made_of_parts: bool,
    ) -> Vec<Demand> {
        let is_temporary: bool =
            matches!(usage, Usage::Borrowed | Usage::Either) && !self.is_place(expr);
        let expected: Ty = usage.expected();
        let may_be_coerced: bool = matches!(usage, Usage::Moved(_) | Usage::Part(_))
            && !is_made_of_parts
            && (expected.is_reference() || !expected.is_known());
        let is_owned: bool = !matches!(usage, Usage::Borrowed) && self.is_captured(expr);
        if demands.is_empty() && !is_temporary && !may_be_coerced && !is_owned {
            return demands;
        }
        let (ty, evidence): (Ty, _) = (self.scope.type_of(expr), &self.stage.evidence);
        self.findings.named.push((ty.clone(), expr.span()));
        let is_plain: bool = ty.is_primitive() || ty.is_reference() || ty == Ty::unit();
        let is_exposed: bool =
            self.state.is_rewritten || self.state.is_in_tail && self.state.has_kept_local;
        if !is_plain
            && (is_owned || is_temporary && (is_exposed || !evidence.keeps_temporary(expr)))
        {
            demands.push(TRIVIAL_DROP.into());
        }
        let is_same: bool =
            ty.target().0.is_known() && ty.target().0.head == expected.target().0.head;
        if may_be_coerced
            && !is_same
            && self.evident_answer(Question::Coerced, &ty) != Some(true)
            && !evidence.is_in_order(expr, true)
        {
            demands.push(Question::Coerced.into());
        }
        if self.is_built(expr) {
            demands.retain(|it| !matches!(it.question, Question::Has(_)));
        }
        if is_made_of_parts && self.built.is_built_by(self.stage) {
            return demands;
        }
        demands.retain(|it| {
            let ty: Ty = if it.spares_error { without_error(&ty) } else { ty.clone() };
            !self.is_settled(it.question, &ty, || (expr.span(), format!("`{}`", excerpt(expr))))
        });
        demands
    }

    /// Walks the parts of `expr`, after noting what it asks of them.
    fn inside(&mut self, expr: &mut Expr, usage: Usage) {
        let was_rewritten: bool = self.state.is_rewritten;
        let twin: Option<Ident> = match &*expr {
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call, expr),
            Expr::Field(syn::ExprField { base, .. })
            | Expr::Index(syn::ExprIndex { expr: base, .. })
            | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr: base, .. }) => {
                self.followed(base, expr);
                None
            }
            Expr::ForLoop(each)
                if !self.stage.evidence.has(&Ident::new("for", each.for_token.span)) =>
            {
                self.state.is_rewritten = true;
                self.demand(&each.expr, TRIVIAL_DROP);
                None
            }
            Expr::Path(it) if let Some(own) = self.scope.function(&it.path, &Ty::default()) => {
                self.twins.note_unfollowed(own.name(), it.span());
                None
            }
            _ => None,
        };
        let explicit: Option<Expr> = twin.as_ref().and_then(|_| self.explicit_receiver(expr));
        match expr {
            Expr::Closure(_) | Expr::Async(_) => self.closure(expr, usage),
            _ => walk_expr(self, expr, usage),
        }
        if let Some(stage) = twin {
            self.twins.redirect(
                expr,
                explicit,
                &stage,
                &self.findings.stages,
                &mut self.state.copy,
            );
        }
        self.state.is_rewritten = was_rewritten;
    }

    /// A closure may be dropped at any time, so all that it owns must allow that.
    fn closure(&mut self, expr: &mut Expr, usage: Usage) {
        let mut start: Vec<Stmt> = vec![parse_quote!(loop {})];
        if !matches!(expr, Expr::Closure(syn::ExprClosure { capture: None, .. })) {
            let named: BTreeSet<usize> = syntax::mentions(expr.to_token_stream())
                .iter()
                .filter_map(|it| self.scope.position(it))
                .collect();
            for variable in
                named.into_iter().map(|it| self.scope.variables[it].clone()).collect::<Vec<_>>()
            {
                start.extend(self.variable(&variable.ident, &variable.ty, TRIVIAL_DROP));
            }
        }
        self.state.closures.push(self.scope.variables.len());
        walk_expr(self, expr, usage);
        self.state.closures.pop();
        self.state.has_seen_closure = true;
        // rustc checks no borrows after the `loop {}`.
        match expr {
            Expr::Closure(it) => *it.body = syntax::after(start, (*it.body).clone()),
            Expr::Async(it) => _ = it.block.stmts.splice(..0, start),
            _ => {}
        }
    }

    /// Gives the stage whose twin the copy must call instead.
    fn call(&mut self, call: &syn::ExprCall) -> Option<Ident> {
        let first: Ty = call
            .args
            .first()
            .filter(|_| syntax::ident(&call.func).is_none())
            .map(|it| self.scope.type_of(it))
            .unwrap_or_default();
        match self.scope.callee(&call.func, &first) {
            Callee::Function(function) => {
                self.stage_call(function.name(), call.args.iter().collect(), call.func.span())
            }
            _ => {
                let name: &Ident = syntax::last(syntax::path(&call.func)?);
                self.unresolved(name);
                None
            }
        }
    }

    fn stage_call(&mut self, name: &Ident, arguments: Vec<&Expr>, span: Span) -> Option<Ident> {
        let stages = self.findings.stages.clone();
        let callee: &Stage =
            stages.iter().find(|it| std::ptr::eq(it.written.name(), name) && !it.is_root)?;
        let generics = Generics::of(callee);
        for position in generics.functions_by_value() {
            arguments.get(position).into_iter().for_each(|it| self.demand(it, TRIVIAL_DROP));
        }
        self.twins.follow(self.stage, callee, &generics, span).then(|| name.clone())
    }

    /// A call of `name` that could not be told may be that of a generic stage.
    fn unresolved(&mut self, name: &Ident) {
        if !self.stage.evidence.has(name) {
            let functions = self.scope.functions.methods_named(name);
            functions.for_each(|it| self.twins.note_unfollowed(it.name(), name.span()));
        }
    }

    fn method_call(&mut self, call: &ExprMethodCall, whole: &Expr) -> Option<Ident> {
        let (name, evidence) = (&call.method, &self.stage.evidence);
        let receiver: Ty = self.followed(&call.receiver, whole);
        if evidence.is_wrapper(name)
            || name == "as_ref" && !evidence.has(name) && !receiver.target().0.is("Option")
        {
            self.wrapper(call, &receiver);
            return None;
        }
        if self.findings.subject.is_claim
            && is_in("clone to_owned into", name)
            && !evidence.has(name)
        {
            self.erased(call, &receiver);
            return None;
        }
        if let Callee::Function(function) = self.scope.method(&receiver, name) {
            let arguments = std::iter::once(&*call.receiver).chain(&call.args);
            return self.stage_call(function.name(), arguments.collect(), name.span());
        }
        self.unresolved(name);
        if receiver.head == Head::Mut
            && self.is_changed_by_arguments(call)
            && !evidence.is_in_order(whole, false)
        {
            let claim: String =
                format!("the arguments here do not change `{}`", excerpt(&call.receiver));
            self.findings.unknown(call.receiver.span(), claim, "Copy it with `let` first");
        }
        if is_in(standard::KEEPING_FUNCTION, name) {
            call.args.iter().for_each(|it| self.demand(it, TRIVIAL_DROP));
        }
        if standard::is_method(name) && !evidence.has(name) {
            self.written_out(call);
        }
        None
    }

    /// A standard method whose meaning was put in its place. Its operands end at other times.
    fn written_out(&mut self, call: &ExprMethodCall) {
        let (name, scope) = (&call.method, &self.scope);
        let is_iterable = |owner: &Ty| {
            scope
                .declarations
                .implementations("Iterator IntoIterator")
                .iter()
                .any(|it| it.0.head == owner.head)
        };
        let is_served = |(method, by): &(&str, &str)| {
            name == method
                && scope
                    .declarations
                    .implementations(by)
                    .iter()
                    .any(|it| !matches!(it.0.head, Head::Own(_)))
        };
        if scope.functions.extends_with(name)
            || scope.functions.methods_named(name).any(|it| is_iterable(&it.owner))
            || SERVED_BY.iter().any(is_served)
        {
            self.findings.unknown(
                name.span(),
                format!("this `{name}` is the standard library's"),
                "Rename the other one",
            );
        }
        let demand =
            Demand { question: TRIVIAL_DROP, spares_error: is_in(standard::PASSING_ERRORS, name) };
        let receiver = Some(&*call.receiver).filter(|_| !standard::borrows(name));
        self.state
            .demands
            .extend(receiver.into_iter().chain(&call.args).map(|it| (&raw const *it, demand)));
        self.state.is_rewritten = true;
    }

    /// `.clone()`, `.as_ref()`, `.into()` or a view, which is left out or called at another time.
    fn wrapper(&mut self, call: &ExprMethodCall, receiver: &Ty) {
        let name: &Ident = &call.method;
        if !is_in("clone as_ref into", name) {
            let claim: String = format!("`{name}` has no effect, and changes no value");
            self.findings.assumptions.push(crate::syntax::Assumption::stated(name.span(), claim));
        } else if self.scope.functions.method(receiver, name).is_some()
            || self.scope.functions.extends_with(name)
        {
            self.findings.unknown(
                name.span(),
                format!("this `{name}` is the standard library's"),
                "Write `Box::new` or `Rc::clone`",
            );
        } else if name != "into" {
            self.findings.counted =
                self.findings.counted.or((name == "clone").then(|| name.span()));
            self.demand(&call.receiver, Question::Pointer);
        }
    }

    /// A conversion that a claim is read without. It must give the very value that it is given.
    fn erased(&mut self, call: &ExprMethodCall, receiver: &Ty) {
        let name: &Ident = &call.method;
        if !matches!(self.scope.method(receiver, name), Callee::Standard) {
            self.findings.unknown(
                name.span(),
                format!("this `{name}` is the standard library's"),
                "Derive `Clone`, or write `Box::new`",
            );
        }
        self.demand(&call.receiver, Question::Has(Property::Immutable));
    }

    /// Notes that `whole` may follow `pointer`, and gives the type of that.
    fn followed(&mut self, pointer: &Expr, whole: &Expr) -> Ty {
        let ty: Ty = self.scope.type_of(pointer);
        if self.evident_answer(Question::Followed, &ty) != Some(true)
            && !self.stage.evidence.is_in_order(whole, false)
        {
            self.demand(pointer, Question::Followed);
        }
        ty
    }

    /// `x.method(stage(x))` builds, with `x` a `&mut`, only if the method is given a copy of `*x`.
    fn is_changed_by_arguments(&self, call: &ExprMethodCall) -> bool {
        let mut changes = |part: &Expr| {
            let Expr::Call(inner) = part else { return false };
            let mut given = inner.args.iter().zip(self.scope.inputs(inner, &Ty::default()));
            given.any(|(argument, ty)| {
                ty.head == Head::Mut && bare(argument) == bare(&call.receiver)
            })
        };
        call.args.iter().any(|it| syntax::any(it, &|_| true, &mut changes))
    }

    fn explicit_receiver(&mut self, expr: &Expr) -> Option<Expr> {
        let Expr::MethodCall(call) = expr else { return None };
        let ty: Ty = self.scope.type_of(&call.receiver);
        Some(
            self.scope
                .functions
                .method(&ty, &call.method)?
                .argument(&parse_quote!(lwf_receiver), &ty),
        )
    }

    fn demand(&mut self, operand: &Expr, question: Question) {
        self.state.demands.push((operand, question.into()));
    }

    /// The statement that probes the variable `name`, if its type does not settle `question`.
    fn variable(&mut self, name: &Ident, ty: &Ty, question: Question) -> Option<Stmt> {
        let site: (Span, String) =
            (name.span(), format!("`{}`", self.stage.written.spelling_of(name)));
        (!self.built.has_variable(name) && !self.is_settled(question, ty, || site.clone())).then(
            || {
                let has_closure: bool = self.state.with_closures.contains(&name.to_string());
                let slot: Ident = self.probe(question, site.0, &site.1, has_closure);
                parse_quote!(lwf_checks::tie(#slot, &#name);)
            },
        )
    }

    fn probe(&mut self, question: Question, span: Span, what: &str, has_closure: bool) -> Ident {
        self.findings.checked(question, span, what);
        if let (Question::Has(property), false) = (question, self.stage.is_root) {
            // What is asked about may be of any type that the stage is given.
            self.state.bounds.extend(self.generics.owned().map(|it| (it.to_string(), property)));
        }
        self.state.copy.ask(question, span, has_closure)
    }

    /// Whether `question` needs no probe here: the answer is evident, or has been noted.
    fn is_settled(
        &mut self,
        question: Question,
        ty: &Ty,
        site: impl Fn() -> (Span, String),
    ) -> bool {
        let answer: Option<bool> = match question {
            Question::Has(property) => self.has(ty, property, &site),
            _ => self.evident_answer(question, ty),
        };
        if answer == Some(false) {
            let (span, what): (Span, String) = site();
            self.findings.refute(question, span, &what);
        }
        answer.is_some()
    }

    fn has(
        &mut self,
        ty: &Ty,
        property: Property,
        site: &dyn Fn() -> (Span, String),
    ) -> Option<bool> {
        let ty: Ty =
            if property == Property::Immutable { ty.clone() } else { without_closures(ty) };
        if self.findings.declarations.has(&ty, property).is_ok_and(|it| it.is_empty()) {
            return Some(true);
        }
        match self.findings.has(&ty, property, site().0) {
            Ok(mut parameters) => {
                parameters
                    .retain(|it| !self.generics.is_known_to_have(it, property, self.stage.is_root));
                let is_open: bool = self.stage.is_root && !parameters.is_empty();
                if !is_open && !parameters.is_empty() {
                    let (span, what): (Span, String) = site();
                    self.findings.checked(Question::Has(property), span, &what);
                }
                self.state.bounds.extend(parameters.into_iter().map(|it| (it, property)));
                Some(!is_open)
            }
            Err(Lack::Refuted) => Some(false),
            Err(Lack::Unknown) => None,
        }
    }

    fn evident_answer(&self, question: Question, ty: &Ty) -> Option<bool> {
        let is_open =
            |ty: &Ty| ty.is_unknown() || matches!(ty.head, Head::Foreign(_) | Head::Error(_));
        let behind: &Ty =
            std::iter::successors(Some(ty), |it| it.pointee().filter(|_| it.is_reference()))
                .last()?;
        match question {
            Question::NoDestructor => {
                self.findings.declarations.has_destructor(ty).then_some(false)
            }
            Question::Pointer => (!is_open(behind)).then(|| behind.is("Box Rc Arc")),
            Question::Coerced if !ty.is_reference() && !is_open(ty) => Some(true),
            _ if self.generics.has_no_deref(ty.target().0) => Some(true),
            _ => self.findings.declarations.is_followed_silently(ty),
        }
    }

    /// What `expr` gives to a constructor of the user's, if that vouches for a value which is [`Built`].
    fn constructor_fields<'e>(&self, expr: &'e Expr) -> Option<Vec<&'e Expr>> {
        let (path, fields): (&syn::Path, Vec<&Expr>) = match expr {
            _ if !self.built.is_built_by(self.stage) => return None,
            Expr::Call(it) => (syntax::path(&it.func)?, it.args.iter().collect()),
            Expr::Struct(it) if it.rest.is_none() => {
                (&it.path, it.fields.iter().map(|it| &it.expr).collect())
            }
            Expr::Path(it) => (&it.path, Vec::new()),
            _ => return None,
        };
        let name: &Ident = syntax::last(path);
        let is_one: bool = syntax::is_capitalised(name) && !is_in("Some None Ok Err", name);
        (is_one && !self.stage.evidence.has(name)).then_some(fields)
    }

    fn is_built(&mut self, expr: &Expr) -> bool {
        let (call, is_tried): (&Expr, bool) = match bare(expr) {
            Expr::Try(it) => (bare(&it.expr), true),
            Expr::MethodCall(it) if self.stage.evidence.is_wrapper(&it.method) => {
                return self.is_built(&it.receiver);
            }
            other if let Some(root) = syntax::place_root(other, false) => {
                return self
                    .scope
                    .position(root)
                    .is_some_and(|it| self.built.has_variable(&self.scope.variables[it].ident));
            }
            other => (other, false),
        };
        let (name, callee): (&Ident, Callee) = match call {
            _ if self.constructor_fields(call).is_some() => return true,
            Expr::Call(it) if let Some(path) = syntax::path(&it.func) => {
                (syntax::last(path), self.scope.callee(&it.func, &Ty::default()))
            }
            Expr::MethodCall(it) => {
                let receiver: Ty = self.scope.type_of(&it.receiver);
                (&it.method, self.scope.method(&receiver, &it.method))
            }
            _ => return false,
        };
        let is_it =
            |it: &&Stage| matches!(callee, Callee::Function(own) if std::ptr::eq(own, it.written));
        let stage: Option<&Stage> =
            self.findings.stages.iter().find(is_it).filter(|_| !self.stage.evidence.has(name));
        stage.is_some_and(|it| {
            self.built.is_result_of(it) && (is_tried || !it.written.output.is_fallible())
        })
    }

    /// Whether the value of `expr` is only that of its parts, or only holds them.
    fn is_made_of_parts(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Block(it) => it.label.is_none(),
            Expr::Call(it) => syntax::path(&it.func).is_some_and(|it| self.scope.only_holds(it)),
            Expr::Macro(it) => it.mac.path.is_ident("vec") && !it.mac.tokens.is_empty(),
            other => matches!(
                other,
                Expr::If(_) | Expr::Match(_) | Expr::Tuple(_) | Expr::Array(_) | Expr::Repeat(_)
            ),
        }
    }

    fn is_place(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Path(it) => self.scope.variable(expr).is_some() || self.scope.is_static(&it.path),
            Expr::Unary(it) => matches!(it.op, syn::UnOp::Deref(_)),
            other => matches!(other, Expr::Field(_) | Expr::Index(_)),
        }
    }

    /// Whether `expr` is a variable from outside the closure at hand.
    fn is_captured(&self, expr: &Expr) -> bool {
        let position = || syntax::ident(expr).and_then(|it| self.scope.position(it));
        self.state.closures.last().is_some_and(|&outside| position().is_some_and(|it| it < outside))
    }

    fn has_closure(&self, expr: &Expr) -> bool {
        syntax::any(expr, &|_| true, &mut |part| {
            let name: Option<String> = syntax::ident(part).map(Ident::to_string);
            matches!(part, Expr::Closure(_))
                || name.is_some_and(|it| self.state.with_closures.contains(&it))
        })
    }
}

/// `ty`, in which each `Result` is taken to hold no error.
fn without_error(ty: &Ty) -> Ty {
    let kept: usize = if ty.is("Result") { 1 } else { ty.arguments.len() };
    let parts = ty
        .arguments
        .iter()
        .enumerate()
        .map(|(index, it)| if index < kept { without_error(it) } else { Ty::unit() });
    Ty::new(ty.head.clone(), parts)
}

/// What a closure owns is asked about where it is written.
fn without_closures(ty: &Ty) -> Ty {
    if ty.head == Head::Closure {
        Ty::unit()
    } else {
        Ty::new(ty.head.clone(), ty.arguments.iter().map(without_closures))
    }
}
