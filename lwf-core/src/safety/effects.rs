//! What the code that a composition leads to may do, in whichever function of the file it stands.

use super::findings::Findings;
use super::subject::{Subject, at_place, steps};
use super::variables::VariableTypes;
use crate::ir::{Body, Exit, Expr, Op, Program};
use crate::kernel::{Evidence, Step};
use crate::lower::Module;
use crate::resolve::{
    Callee, Function, Head, Meaning, Property, Resolver, Scope, Ty, Usage, Walker,
};
use crate::resolve::{neighbours, standard, walk_block, walk_expr};
use crate::syntax::variables::words;
use crate::syntax::{self, is_in};
use proc_macro2::Span;
use quote::{ToTokens, quote};
use std::collections::BTreeMap;
use std::rc::Rc;
use syn::spanned::Spanned;

/// What some code does itself, leaving aside the file's functions that it calls.
#[derive(Default)]
struct Summary<'a> {
    /// Whether it may do more than compute, fail or panic, given values that never change.
    acts: bool,
    callees: Vec<&'a Function<'a>>,
    /// The types that it is given or builds, whose traits it may use with no call to show it.
    types: Vec<Ty>,
    /// Its calls of code that cannot be seen, each with the types of its arguments, and with how
    /// many of the file's functions have been called by then.
    unseen: Vec<(Span, Vec<Ty>, usize)>,
    /// Whether it has a closure or a function inside, each of which is a type of its own.
    has_own_types: bool,
}

/// `program`, with each operation marked that evidently only computes, fails or panics.
pub fn with_pure_ops(
    program: &Program,
    root: &str,
    module: &Module,
    resolver: &Resolver,
) -> Program {
    let mut marked: Program = program.clone();
    let mut purity: BTreeMap<*const Function, bool> = BTreeMap::new();
    for function in super::subject::reachable(program, root) {
        let (Some(written), Ok(mut body)) =
            (module.written(resolver, function), function.code().cloned())
        else {
            continue;
        };
        let is_data = |ty: &Ty| {
            resolver.declarations.has(ty, Property::Immutable).is_ok_and(|it| it.is_empty())
        };
        // Many outlined functions may be cut from one function.
        let is_all_pure: bool = *purity.entry(written).or_insert_with(|| {
            written.inputs.iter().all(is_data) && is_pure(of_function(resolver, written), resolver)
        });
        let types: Option<VariableTypes> =
            (!is_all_pure).then(|| VariableTypes::new(function, module, resolver)).flatten();
        body.rewrite(&mut |_| {}, &mut |op| {
            op.is_pure = is_all_pure
                || types.as_ref().is_some_and(|types| {
                    op.variables().iter().all(|it| is_data(&types.of(it)))
                        && is_pure(of_op(op, types), resolver)
                });
        });
        if let Some(own) = marked.functions.get_mut(&function.name) {
            Rc::make_mut(own).body = Body::Defined(body);
        }
    }
    marked
}

pub fn check(findings: &mut Findings) {
    let (subject, declarations) = (findings.subject, findings.declarations);
    let Some(root) = findings.stages.first().map(|it| it.written) else { return };
    let all: Vec<(Option<&Function>, Summary)> =
        with_callees((Some(root), of_function(subject.resolver, root)), subject.resolver, false);
    for function in all.iter().filter_map(|it| it.0) {
        let (signature, block) = (function.signature, function.block);
        if let Some(span) = syntax::raw_pointer(quote!(#signature #block)) {
            findings.unknown(
                span,
                "no raw pointer outlives the intermediate value",
                "Keep this code apart from the stages",
            );
        }
    }
    // A theorem states that how a term is held is not observed.
    let unseen = || all.iter().filter(|_| !subject.is_claim).flat_map(|it| &it.1.unseen);
    // The source frees a value that it lends to the consumer only after the code that follows.
    let lends = |it: &&(Span, Vec<Ty>, usize)| it.1.iter().any(|ty| matches!(ty.head, Head::Ref));
    let is_lent: bool =
        !subject.is_claim && all[1..].iter().flat_map(|it| &it.1.unseen).any(|it| lends(&it));
    if let Some(later) =
        all[0].1.unseen.iter().find(|it| is_lent && it.2 > 1 && !it.1.iter().all(Ty::is_primitive))
    {
        let claim = "this does not point into the intermediate value, which is freed before it";
        findings.unknown(later.0, claim, "Move it to the composition's caller");
    }
    if let Some(span) = findings.counted {
        let claim = "nothing reads the count of an `Rc` or an `Arc` that the stages hold";
        // A function that is passed on may be given a pointer, and so may what a generic helper calls.
        let is_helper =
            |it: &Function| findings.stages.iter().all(|own| !std::ptr::eq(own.written, it));
        let is_generic = |it: &&(Span, Vec<Ty>, usize)| {
            it.1.iter().any(|ty| matches!(ty.target().0.head, Head::Parameter(_) | Head::Bounded))
        };
        let in_helpers = all
            .iter()
            .filter(|it| !subject.is_claim && it.0.is_some_and(is_helper))
            .flat_map(|it| &it.1.unseen);
        let handed = unseen().find(|it| {
            it.1.iter().any(|ty| declarations.leads_to_count(ty) || ty.head == Head::Function)
        });
        let handed = handed.or_else(|| in_helpers.clone().find(is_generic));
        match handed {
            _ if declarations.reads_counts() => {
                findings.unknown(span, claim, "Lend what it points to")
            }
            Some(call) => {
                findings.unknown(call.0, claim, "Give this call what the pointer points to")
            }
            None => {}
        }
    }
    if subject.is_claim {
        positions(findings, &all);
    }
    other_files(findings, &all);
    copies(findings, &all);
    exits(findings, subject);
}

/// The two sides of a claim stand in different places.
fn positions(findings: &mut Findings, all: &[(Option<&Function>, Summary)]) {
    let asks = |it: &&Function| {
        ["Location", "caller"].iter().all(|word| words(it.block.to_token_stream()).contains(*word))
    };
    let tracks =
        |it: &&Function| it.attributes.iter().any(|own| own.path().is_ident("track_caller"));
    let is_stage = |it: &Function| findings.stages.iter().any(|own| std::ptr::eq(own.written, it));
    let has_locations: bool = findings.declarations.words().contains("Location");
    if let Some(function) = all
        .iter()
        .filter_map(|it| it.0)
        .find(|it| has_locations && tracks(it) || is_stage(it) && asks(it))
    {
        findings.unknown(
            function.name().span(),
            "this does the same wherever it stands or is called",
            "Pass the place as an argument",
        );
    }
}

/// Another file's code may ask where it is called from, or what the type of a closure is.
fn other_files(findings: &mut Findings, all: &[(Option<&Function>, Summary)]) {
    let is_copied = |function: &Function| {
        findings.stages.iter().any(|it| it.is_copied && std::ptr::eq(it.written, function))
    };
    let has_types: bool = all.iter().any(|it| it.0.is_some_and(is_copied) && it.1.has_own_types);
    let is_nameable = |ty: &&Ty| {
        ty.is_known()
            && !matches!(
                ty.head,
                Head::Closure
                    | Head::Function
                    | Head::Iterator
                    | Head::Bounded
                    | Head::Parameter(_)
            )
    };
    let mut unseen = all.iter().flat_map(|it| &it.1.unseen);
    let given_type: Option<Span> = (unseen.clone().filter(|_| has_types))
        .find(|it| !it.1.iter().all(|ty| ty.parts().iter().all(is_nameable)))
        .map(|it| it.0);
    // Fused code keeps the place of each call, but the two sides of a claim have their own.
    let called: Option<Span> = unseen.next().map(|it| it.0).filter(|_| findings.subject.is_claim);
    let claim =
        "no code of another file asks where it is called from, or which closure it is given";
    if let Some(span) = given_type.filter(|_| neighbours::mention(&["any::"])) {
        findings.unknown(span, claim, "Move the stages' closures to functions");
    } else if let Some(span) = called.filter(|_| neighbours::mention(&["track_caller", "caller("]))
    {
        findings.unknown(span, claim, "Pass the place as an argument");
    } else if let Some(span) = called.or(given_type) {
        findings.assumptions.push(syntax::Assumption::stated(span, claim));
    }
}

/// A copy of a closure has another type, and a conversion that moves has another caller.
fn copies(findings: &mut Findings, all: &[(Option<&Function>, Summary)]) {
    let declarations = findings.declarations;
    for stage in findings.stages.clone().iter().filter(|it| it.is_copied) {
        let (name, is_it) =
            (stage.written.written_name(), |it: &Function| std::ptr::eq(it, stage.written));
        let has_types: bool = all.iter().any(|it| it.0.is_some_and(is_it) && it.1.has_own_types);
        if has_types
            && declarations
                .words()
                .iter()
                .any(|it| is_in("type_name type_name_of_val TypeId type_id", it))
        {
            let claim: String =
                format!("nothing reads the name of a type that `{name}` declares, or its `TypeId`");
            findings.unknown(name.span(), claim, "Move its closures to functions");
        }
        let converts: bool = stage
            .lowered
            .iter()
            .any(|it| it.signature.failure.is_some() && it.spelling() != &*it.name);
        let tracks =
            |it: &(Ty, &syn::ItemImpl)| words(it.1.to_token_stream()).contains("track_caller");
        let error: Ty = findings.stages[0].written.output.argument(1);
        let is_foreign = |it: &Ty| {
            it.parts().iter().any(|own| matches!(own.head, Head::Foreign(_) | Head::Error(_)))
        };
        let is_unseen: bool = (is_foreign(&error) || is_foreign(&stage.written.output.argument(1)))
            && declarations.implementations("From").iter().all(|it| it.0.head != error.head);
        if converts && (is_unseen || declarations.implementations("From").iter().any(tracks)) {
            let claim: String =
                format!("no `From` for the error of `{name}` asks where it is called");
            findings.unknown(name.span(), claim, "Give the stages one error type");
        }
    }
}

/// A run that succeeds must do all its work. A `return` in opaque code skips what was moved past it.
fn exits(findings: &mut Findings, subject: &Subject) {
    for (step, before) in steps(subject.derivation) {
        let Step::Swap { at, evidence: Evidence::Permission } = step else { continue };
        let Some(Expr::Let(_, moved, rest)) = at_place(before, at) else { continue };
        let passed: Vec<&Op> =
            if let Expr::Let(_, next, _) = &**rest { next.ops() } else { rest.own_effects() };
        if let Some(exit) = passed.into_iter().find(|it| it.exit >= Exit::Hidden)
            && !before.is_pure(moved)
        {
            let claim = "the producer's remaining work has no effect when this returns";
            findings.unknown(
                exit.span(),
                claim,
                "Compute a value in the loop, and `return` after it",
            );
        }
    }
}

fn is_pure(start: Summary, resolver: &Resolver) -> bool {
    with_callees((None, start), resolver, true).iter().all(|it| !it.1.acts)
}

/// `first`, and each function that it leads to. With `implicit`, those of standard traits too.
fn with_callees<'a>(
    first: (Option<&'a Function<'a>>, Summary<'a>),
    resolver: &'a Resolver<'a>,
    implicit: bool,
) -> Vec<(Option<&'a Function<'a>>, Summary<'a>)> {
    let (mut all, mut heads): (Vec<(Option<&Function>, Summary)>, Vec<Head>) =
        (vec![first], Vec::new());
    for index in 0.. {
        let Some((_, summary)) = all.get(index) else { break };
        let (mut callees, mut types) = (summary.callees.clone(), summary.types.clone());
        while let Some(ty) = types.pop().filter(|_| implicit) {
            types.extend(ty.arguments.iter().cloned());
            if matches!(ty.head, Head::Own(_)) && !heads.contains(&ty.head) {
                let is_implicit = |it: &&Function| {
                    it.owner
                        .parts()
                        .iter()
                        .chain(&it.inputs.iter().flat_map(Ty::parts).collect::<Vec<_>>())
                        .any(|own| own.head == ty.head)
                        && it.of_trait().is_some_and(|path| {
                            resolver.declarations.declared_trait(path, it.module).is_none()
                        })
                };
                callees.extend(resolver.functions.all.iter().filter(is_implicit));
                types.extend(resolver.declarations.fields(&ty));
                heads.push(ty.head);
            }
        }
        for callee in callees {
            if !all.iter().any(|it| it.0.is_some_and(|own| std::ptr::eq(own, callee))) {
                all.push((Some(callee), of_function(resolver, callee)));
            }
        }
    }
    all
}

fn of_function<'a>(resolver: &'a Resolver<'a>, function: &'a Function<'a>) -> Summary<'a> {
    let has_own_types: bool =
        syntax::items_of(function.block).any(|it| matches!(it, syn::Item::Fn(_)));
    let summary = Summary { types: function.inputs.clone(), has_own_types, ..Summary::default() };
    let mut reader = Reader { scope: resolver.scope(function), summary };
    reader.summary.acts = !function.attributes.iter().all(standard::is_attribute)
        || syntax::items_within(|visit| visit.visit_block(function.block))
            .iter()
            .any(|it| !matches!(it, syn::Item::Use(_) | syn::Item::Const(_)));
    walk_block(&mut reader, &mut function.block.clone(), &function.output);
    reader.summary
}

fn of_op<'a>(op: &Op, types: &VariableTypes<'a>) -> Summary<'a> {
    let summary = Summary {
        types: op.variables().iter().map(|it| types.of(it)).collect(),
        ..Summary::default()
    };
    let mut reader = Reader { scope: types.scope_of(op), summary };
    reader.expr(&mut (*op.code).clone(), Usage::Consumed);
    reader.summary
}

struct Reader<'a> {
    scope: Scope<'a>,
    summary: Summary<'a>,
}

impl<'a> Walker<'a> for Reader<'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn expr(&mut self, expr: &mut syn::Expr, usage: Usage) {
        let expected: Ty = usage.expected();
        walk_expr(self, expr, usage);
        self.dispatch(expr, &expected);
        match &*expr {
            syn::Expr::Call(call) => {
                let first: Ty =
                    call.args.first().map(|it| self.scope.type_of(it)).unwrap_or_default();
                self.use_of(&call.func, &first, call.args.iter().collect());
            }
            syn::Expr::Path(_) if self.scope.variable(expr).is_none() => self.value(expr),
            syn::Expr::MethodCall(call) => self.method_call(call),
            syn::Expr::Struct(_) => self.summary.types.push(self.scope.type_of(expr)),
            syn::Expr::Macro(it) => {
                let is_standard: bool = self.scope.declarations.is_standard_macro(&it.mac.path);
                self.summary.acts |=
                    !is_standard || !is_in(standard::COMPUTING_MACROS, syntax::last(&it.mac.path));
            }
            syn::Expr::Closure(_) => self.summary.has_own_types = true,
            other => {
                self.summary.acts |= matches!(
                    other,
                    syn::Expr::Unsafe(_) | syn::Expr::Await(_) | syn::Expr::Verbatim(_)
                )
            }
        }
    }
}

impl Reader<'_> {
    /// Notes the traits that `expr` calls with no path to show whose code that is.
    fn dispatch(&mut self, expr: &syn::Expr, expected: &Ty) {
        let called: Option<&syn::Ident> = match expr {
            syn::Expr::MethodCall(it) => Some(&it.method),
            syn::Expr::Call(it) => syntax::path(&it.func).map(syntax::last),
            _ => None,
        };
        let (operands, traits): (Vec<syn::Expr>, &str) = match expr {
            _ if called.is_some_and(|it| is_in(standard::CHOSEN_BY_RESULT, it)) => {
                let result: Ty = self.scope.type_of(expr).or(expected);
                let made: Ty = if result.is_fallible() { result.argument(0) } else { result };
                let earlier: usize = self.summary.unseen.len();
                self.summary.acts |= !made.is_known();
                self.dispatched(
                    Ty::new(made.head.clone(), []),
                    "Default From FromStr FromIterator Sum Product",
                    expr.span(),
                );
                // It is given none of what it makes.
                self.summary.unseen[earlier..].iter_mut().for_each(|it| it.1.clear());
                return self.summary.types.push(made);
            }
            syn::Expr::Call(it)
                if called.is_some_and(|it| is_in("make_mut unwrap_or_clone", it)) =>
            {
                (it.args.iter().cloned().collect(), "Clone")
            }
            syn::Expr::Binary(it) if syntax::is_arithmetic(&it.op) => {
                (vec![(*it.left).clone(), (*it.right).clone()], "")
            }
            syn::Expr::Binary(it) => {
                (vec![(*it.left).clone(), (*it.right).clone()], "PartialEq PartialOrd")
            }
            syn::Expr::Index(it) => (vec![(*it.expr).clone()], "Index"),
            syn::Expr::Unary(it) if !matches!(it.op, syn::UnOp::Deref(_)) => {
                (vec![(*it.expr).clone()], "Neg Not")
            }
            syn::Expr::MethodCall(it) if it.method == "to_string" => {
                (vec![(*it.receiver).clone()], "Display")
            }
            syn::Expr::Macro(it) if syntax::format_position(&it.mac).is_some() => {
                let mut shown: Vec<syn::Expr> = syntax::expressions_in(&it.mac).unwrap_or_default();
                let texts = shown.iter().filter_map(|it| {
                    if let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) = it {
                        Some(text)
                    } else {
                        None
                    }
                });
                let captured: Vec<syn::Expr> =
                    texts.flat_map(syntax::captures).map(|name| syn::parse_quote!(#name)).collect();
                self.summary.acts |= captured.iter().any(|it| self.scope.variable(it).is_none());
                shown.extend(captured);
                (shown, if it.mac.tokens.to_string().contains('?') { "Debug" } else { "Display" })
            }
            _ => return,
        };
        for operand in operands {
            let ty: Ty = self.scope.type_of(&operand);
            self.summary.acts |= syntax::path(&operand).is_some_and(|it| {
                self.scope.variable(&operand).is_none() && self.scope.is_foreign(it)
            });
            // A standard collection is indexed by its own code, whatever it holds.
            if !(traits == "Index" && ty.target().0.is_standard()) {
                self.dispatched(ty, traits, operand.span());
            }
        }
    }

    /// One of `traits` is called for a `ty`. Unless the file shows its code, another file may have it.
    fn dispatched(&mut self, ty: Ty, traits: &str, span: Span) {
        let declarations = self.scope.declarations;
        let is_unseen = |part: &&Ty| match declarations.declaration(part) {
            Some((_, item)) => {
                let is_written = || {
                    declarations
                        .implementations(if traits.is_empty() {
                            standard::OPERATORS
                        } else {
                            traits
                        })
                        .iter()
                        .any(|it| it.0.head == part.head)
                };
                !syntax::derives(syntax::attributes_of(item), traits) && !is_written()
            }
            None => matches!(part.head, Head::Foreign(_)),
        };
        if ty.parts().iter().any(is_unseen) {
            self.summary.unseen.push((span, vec![ty.clone()], self.summary.callees.len()));
            self.summary.acts = true;
        }
        self.summary.types.push(ty);
    }

    /// A path that is no variable, and is not called on the spot.
    fn value(&mut self, expr: &syn::Expr) {
        let ty: Ty = self.scope.type_of(expr);
        match syntax::path(expr).map(|it| self.scope.meaning(it)) {
            Some(Meaning::Item(_, syn::Item::Const(_) | syn::Item::Static(_))) => {
                self.summary.acts |= !self.scope.declarations.is_evident(&ty, Property::Immutable)
                    || ty.parts().iter().any(|it| it.head == Head::Function);
                self.summary.types.push(ty);
            }
            _ if ty.is_number() => {}
            _ => {
                let earlier: usize = self.summary.unseen.len();
                self.use_of(expr, &Ty::default(), Vec::new());
                let is_function: bool =
                    syntax::path(expr).is_some_and(|it| !syntax::is_capitalised(syntax::last(it)));
                self.summary.unseen[earlier..]
                    .iter_mut()
                    .filter(|_| is_function)
                    .for_each(|it| it.1.push(Ty::new(Head::Function, [])));
            }
        }
    }

    fn use_of(&mut self, function: &syn::Expr, first: &Ty, arguments: Vec<&syn::Expr>) {
        let path: Option<&syn::Path> = syntax::path(function);
        match self.scope.callee(function, first) {
            Callee::Function(own) => self.summary.callees.push(own),
            Callee::Constructor => {
                // A name in capitals may be a `static` of another file.
                self.summary.acts |= path.is_some_and(|it| {
                    self.scope.is_foreign(it)
                        && !syntax::last(it).to_string().contains(char::is_lowercase)
                });
                self.summary.types.extend(
                    path.and_then(|it| self.scope.constructor(it, &Ty::default())).map(|it| it.0),
                );
            }
            Callee::Standard => {
                self.summary.acts |= !path.is_some_and(|it| self.scope.only_computes(it))
            }
            Callee::Variable => {
                self.summary.acts |= self.scope.type_of(function).head != Head::Closure
            }
            Callee::Unseen => {
                let namesakes = path.filter(|it| it.segments.len() > 1).map(syntax::last);
                self.summary.callees.extend(
                    namesakes.into_iter().flat_map(|it| self.scope.functions.methods_named(it)),
                );
                self.unseen(function.span(), arguments);
            }
        }
    }

    fn method_call(&mut self, call: &syn::ExprMethodCall) {
        let (receiver, name): (Ty, &syn::Ident) =
            (self.scope.type_of(&call.receiver), &call.method);
        let functions = self.scope.functions;
        match self.scope.method(&receiver, name) {
            Callee::Function(own) => self.summary.callees.push(own),
            Callee::Standard => {}
            _ => {
                let (count, is_unknown) =
                    (self.summary.callees.len(), !receiver.target().0.is_known());
                self.summary.callees.extend(functions.methods_named(name));
                let is_standard: bool = standard::is_method(name) && !functions.extends_with(name);
                // Values that never change are of standard types, or of the file's own.
                if !(is_unknown
                    && (is_standard || self.summary.callees.len() > count)
                    && !functions.has_default(name, self.scope.declarations))
                {
                    self.unseen(
                        name.span(),
                        std::iter::once(&*call.receiver).chain(&call.args).collect(),
                    );
                }
            }
        }
    }

    fn unseen(&mut self, span: Span, arguments: Vec<&syn::Expr>) {
        let types: Vec<Ty> = arguments.into_iter().map(|it| self.scope.type_of(it)).collect();
        self.summary.unseen.push((span, types, self.summary.callees.len()));
        self.summary.acts = true;
    }
}
