//! Lowering the functions of a module to A-normal form.

mod blocks;
mod calls;
mod control;
mod conversions;
mod forms;
mod macros;
mod opaque;
mod operands;
mod patterns;
mod returns;
mod sugar;
mod temporaries;
mod values;
mod versions;

pub use operands::{Use, operands};

use super::arguments::Options;
use super::items::{Declared, Items};
use crate::ir::{
    Arm, Ascription, Body, Expr, Function, Name, Program, Role, Scrutinee, Signature, Value, Var,
    Variable,
};
use crate::syntax::same_ident;
use proc_macro2::Span;
use quote::format_ident;
use std::collections::BTreeSet;
use std::rc::Rc;
use syn::Ident;
use syn::spanned::Spanned;
use versions::Version;

/// The most expressions that one function may lower to, and the most variables in scope at once.
const MOST_EXPRESSIONS: usize = 2000;
const MOST_BINDINGS: usize = 200;

pub fn program(
    items: &Items,
    marked: &[(Ident, Options)],
    errors: &mut Vec<syn::Error>,
) -> Program {
    let mut shared = Shared::default();
    let mut program: Program = functions(items, &mut shared);
    if !shared.counted_fields.is_empty() || !shared.tested.is_empty() {
        // What was learnt about fields makes more calls of `clone` transparent.
        program = functions(items, &mut shared);
    }
    for (ident, values) in
        marked.iter().filter_map(|(ident, options)| Some((ident, options.one_of.as_ref()?)))
    {
        let missing = values.iter().filter(|value| program.get(&value.to_string()).is_err());
        errors.extend(missing.map(|it| {
            syn::Error::new(it.span(), format!("there is no function `{it}` in this module"))
        }));
        if let Some(function) = program.functions.get_mut(ident.to_string().as_str()) {
            Rc::make_mut(function).body =
                Body::Arbitrary(values.iter().map(|it| it.to_string().into()).collect());
        }
    }
    program
}

fn functions(items: &Items, shared: &mut Shared) -> Program {
    let mut program = Program::default();
    shared.wanted = items.functions.iter().map(|function| function.name.as_str().into()).collect();
    while let Some(name) = shared.wanted.pop() {
        if let (Err(_), Some((declared, version))) =
            (program.get(&name), shared.version(&name, items))
        {
            program.insert(function(name, declared, version.signature(declared), items, shared));
        }
    }
    program
}

fn function(
    name: Name,
    declared: &Declared,
    signature: Signature,
    items: &Items,
    shared: &mut Shared,
) -> Function {
    let patterns: Vec<syn::Pat> = declared.item.sig.inputs.iter().map(pattern_of).collect();
    let (evaluators, patterns) = patterns.split_at(declared.evaluators);
    let evaluators: Vec<Ident> =
        evaluators.iter().enumerate().map(|(index, it)| name_of(it, index)).collect();
    let mut lower = Lower {
        items,
        shared,
        declared,
        signature: &signature,
        evaluators: &evaluators,
        scope: Vec::new(),
        expressions: 0,
    };
    let params: Vec<Var> = (patterns.iter().zip(&signature.inputs).enumerate())
        .map(|(index, (pattern, ty))| lower.parameter(index, pattern, ty))
        .collect();
    let body: Body = match lower.body(patterns, &params) {
        Ok(body) => Body::Defined(body),
        Err(Unsupported(span, reason)) => Body::Opaque(span, reason),
    };
    let evaluators: Vec<Name> = evaluators.iter().map(|it| it.to_string().into()).collect();
    Function { name, evaluators, params, body, signature: Rc::new(signature) }
}

fn pattern_of(input: &syn::FnArg) -> syn::Pat {
    match input {
        syn::FnArg::Typed(typed) => (*typed.pat).clone(),
        syn::FnArg::Receiver(_) => syn::parse_quote!(_),
    }
}

fn name_of(pattern: &syn::Pat, index: usize) -> Ident {
    sole_name(pattern).cloned().unwrap_or_else(|| format_ident!("lwf_argument{index}"))
}

fn sole_name(pattern: &syn::Pat) -> Option<&Ident> {
    match pattern {
        syn::Pat::Ident(it) if it.by_ref.is_none() && it.subpat.is_none() => Some(&it.ident),
        _ => None,
    }
}

/// What the lowering of one function passes on to the others.
#[derive(Default)]
struct Shared {
    variables: u32,
    wanted: Vec<Name>,
    /// The ways of failing that some call converts to.
    conversions: Vec<Version>,
    /// Fields of enums declared elsewhere that were seen to hold an `Rc` or `Arc`.
    counted_fields: BTreeSet<(Name, Name)>,
    /// The functions outside a claim whose failure some caller looks at.
    tested: BTreeSet<String>,
}

/// Why a whole function is outside the subset. The text follows the function's name.
struct Unsupported(Span, String);

type Lowered<T> = Result<T, Unsupported>;

/// Bindings that must run, in order, before the expression being lowered.
type Bindings = Vec<(Var, Expr)>;

/// What an expression's value is for.
#[derive(Clone, Copy)]
enum Want<'t> {
    /// It is what the function returns: in a function that can fail, a `Result` or `Option`.
    Output,
    /// It is the successful result of the function.
    Result,
    Value(Option<&'t Ascription>),
}

struct Lower<'a> {
    items: &'a Items<'a>,
    shared: &'a mut Shared,
    declared: &'a Declared<'a>,
    signature: &'a Signature,
    evaluators: &'a [Ident],
    /// Each variable in scope as the code spells it, innermost last.
    scope: Vec<(Ident, Var)>,
    expressions: usize,
}

impl Lower<'_> {
    fn parameter(&mut self, index: usize, pattern: &syn::Pat, ty: &syn::Type) -> Var {
        let mutable: bool = matches!(pattern, syn::Pat::Ident(it) if it.mutability.is_some());
        let ident: Ident = name_of(pattern, index);
        let var: Var = (self.variable(ident, Role::Given, Ascription::of(ty)))
            .with(|it| (it.mutable, it.volatile) = (mutable, mutable || it.volatile));
        self.scope.push((var.ident.clone(), var.clone()));
        var
    }

    fn body(&mut self, patterns: &[syn::Pat], params: &[Var]) -> Lowered<Expr> {
        // Nothing else would relate `f(x)?` to the `f(x)` whose failure is data.
        if self.shared.tested.contains(&self.declared.name)
            && *self.signature == self.declared.signature
            && patterns.iter().all(|it| sole_name(it).is_some())
        {
            let (name, arguments) =
                (&self.declared.item.sig.ident, params.iter().map(|it| &it.ident));
            let code: Vec<syn::Stmt> =
                syn::parse_quote!(let outcome = #name(#(#arguments),*); outcome);
            return self.block(&code, Want::Output);
        }
        if let Some(reason) = self.declared.excluded {
            return Err(Unsupported(self.declared.item.sig.ident.span(), reason.into()));
        }
        let mut destructured: Vec<(Scrutinee, crate::ir::Pattern)> = Vec::new();
        for (pattern, param) in patterns.iter().zip(params) {
            if !matches!(pattern, syn::Pat::Wild(_)) && sole_name(pattern).is_none() {
                destructured.push((
                    Scrutinee::Value(Value::Var(param.clone())),
                    self.pattern(pattern, param.volatile || !self.items.is_claim)?,
                ));
            }
        }
        let mut body: Expr = self.block(&self.declared.item.block.stmts, Want::Output)?;
        for (scrutinee, pattern) in destructured.into_iter().rev() {
            body = Expr::branch(scrutinee, vec![Arm::new(pattern, body)]);
        }
        returns::remove(body, self.declared.item.block.span())
    }

    fn variable(&mut self, ident: Ident, role: Role, ty: Option<Ascription>) -> Var {
        self.shared.variables += 1;
        let id: u32 = self.shared.variables;
        Var::new(id, Variable { origin: Some(id), ..Variable::new(ident, role, ty) })
    }

    fn lookup(&self, ident: &Ident) -> Option<&Var> {
        self.scope
            .iter()
            .rev()
            .find(|(spelling, _)| same_ident(spelling, ident))
            .map(|(_, var)| var)
    }

    /// Runs `lower`, and forgets the variables that it brings into scope.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let outside: usize = self.scope.len();
        let lowered: Lowered<T> = lower(self);
        self.scope.truncate(outside);
        lowered
    }

    fn count(&mut self, syntax: &impl Spanned, pending: usize) -> Lowered<()> {
        self.expressions += 1;
        if self.expressions > MOST_EXPRESSIONS || self.scope.len().max(pending) > MOST_BINDINGS {
            return Err(too_large(syntax.span()));
        }
        Ok(())
    }
}

fn too_large(span: Span) -> Unsupported {
    let limits = format!("{MOST_EXPRESSIONS} expressions, or {MOST_BINDINGS} statements in a row");
    Unsupported(span, format!("is too large (more than {limits}); split it into several functions"))
}

fn bind_all(bindings: Bindings, last: Expr) -> Expr {
    bindings.into_iter().rev().fold(last, |body, (var, bound)| Expr::bind(var, bound, body))
}
