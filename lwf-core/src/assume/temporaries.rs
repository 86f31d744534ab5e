//! The temporaries of an operation that no longer ends where its statement did.

use super::Sight;
use super::moves::is_consuming;
use super::probes::{Probe, Probes, Question};
use super::typing::Typing;
use super::values::dropping;
use crate::ir::Op;
use crate::rust::syntax::{self, is_in};
use crate::rust::{Assumption, excerpt};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::rc::Rc;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Stmt};

/// Probes each value that `op` makes and then only borrows, and with `own` its result too.
pub fn probe(
    op: &mut Op,
    own: Option<Question>,
    has_closure: bool,
    (typing, sight): (&Typing, &Sight),
    probes: &mut Probes,
) {
    let written: Op = op.clone();
    let mut visitor = Temporaries { op: &written, has_closure, typing, sight, probes };
    let code: &mut Expr = Rc::make_mut(&mut op.code);
    match own {
        Some(question) => visitor.borrowed(code, question),
        None => visitor.visit_expr_mut(code),
    }
}

/// Whether a `let` of `code` may keep a temporary for as long as its variable.
pub fn extends(code: &Expr) -> bool {
    let last = |block: &syn::Block| matches!(block.stmts.last(), Some(Stmt::Expr(it, None)) if extends(it));
    match syntax::bare(code) {
        Expr::Reference(_) => true,
        Expr::Macro(it) => syntax::last(&it.mac.path) == "format_args",
        Expr::Call(it) => {
            syntax::path(&it.func).is_some_and(|it| syntax::is_capitalised(syntax::last(it)))
                && it.args.iter().any(extends)
        }
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter().any(extends)
        }
        Expr::Struct(it) => it.fields.iter().any(|it| extends(&it.expr)),
        Expr::Cast(it) => extends(&it.expr),
        Expr::Block(syn::ExprBlock { block, .. }) | Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
            last(block)
        }
        Expr::If(it) => last(&it.then_branch) || it.else_branch.iter().any(|it| extends(&it.1)),
        Expr::Match(it) => it.arms.iter().any(|arm| extends(&arm.body)),
        _ => false,
    }
}

struct Temporaries<'a> {
    op: &'a Op,
    has_closure: bool,
    typing: &'a Typing<'a>,
    sight: &'a Sight,
    probes: &'a mut Probes,
}

impl Temporaries<'_> {
    fn borrowed(&mut self, expr: &mut Expr, question: Question) {
        // In a probe it would lose the temporaries that a `let` keeps for it, so its parts are asked.
        if !self.op.is_split && extends(expr) && self.parts(expr) {
            return;
        }
        let is_evident: bool = !self.makes_something(expr)
            || self.typing.of_code(expr, self.op).is_some_and(|ty| self.sight.is_plain(&ty));
        let (span, what) = (expr.span(), format!("`{}`", excerpt(expr)));
        self.visit_expr_mut(expr);
        if !is_evident {
            let has_closure: bool = self.has_closure;
            *expr = self.probes.of_temporary(expr, Probe { question, span, what, has_closure });
        }
    }

    /// Probes the parts of `expr`, if it only puts them together.
    fn parts(&mut self, expr: &mut Expr) -> bool {
        let (path, parts): (Option<&syn::Path>, Vec<&mut Expr>) = match expr {
            Expr::Struct(it) => {
                (Some(&it.path), it.fields.iter_mut().map(|it| &mut it.expr).collect())
            }
            Expr::Call(it) => (syntax::path(&it.func), it.args.iter_mut().collect()),
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => (None, elems.iter_mut().collect()),
            Expr::Reference(_) | Expr::Macro(_) => {
                self.visit_expr_mut(expr);
                return true;
            }
            _ => return false,
        };
        for name in path.iter().flat_map(|it| &it.segments).map(|it| &it.ident) {
            let doubt = self
                .sight
                .has_destructor(&name.to_string())
                .then(|| dropping(name.span(), &name.to_string()));
            self.probes.assumptions.extend(doubt);
        }
        parts.into_iter().for_each(|part| self.borrowed(part, Question::Kept));
        true
    }

    /// Whether `expr` is neither a place nor a constant that rustc may keep for ever.
    fn makes_something(&self, expr: &Expr) -> bool {
        let has_destructor = |path: &syn::Path| {
            let mut names = path.segments.iter().map(|it| it.ident.to_string());
            names.any(|it| self.sight.has_destructor(&it))
        };
        let is_variable =
            |it: &Expr| syntax::place_root(it, true).is_some_and(|it| !syntax::is_capitalised(it));
        let mut is_computed = |part: &Expr| match part {
            Expr::Call(it) => {
                !syntax::path(&it.func).is_some_and(|it| syntax::is_capitalised(syntax::last(it)))
            }
            Expr::Path(syn::ExprPath { path, .. }) | Expr::Struct(syn::ExprStruct { path, .. }) => {
                has_destructor(path) || is_variable(part)
            }
            other => matches!(other, Expr::MethodCall(_) | Expr::Macro(_) | Expr::Block(_)),
        };
        match syntax::bare(expr) {
            Expr::Path(it) => has_destructor(&it.path),
            Expr::Field(_) | Expr::Index(_) | Expr::Closure(_) | Expr::Range(_) => false,
            Expr::Unary(it) if matches!(it.op, syn::UnOp::Deref(_)) => false,
            other => syntax::any(other, &|_| true, &mut is_computed),
        }
    }

    fn in_macro(&mut self, call: &mut syn::Macro) {
        let first =
            |input: ParseStream| Ok((input.parse::<Expr>()?, input.parse::<TokenStream>()?));
        let format: Option<usize> = syntax::format_position(call);
        let name: String = syntax::last(&call.path).to_string();
        if let Some(mut arguments) = syntax::plain_arguments(call) {
            for argument in &mut arguments {
                match (argument, format) {
                    (Expr::Assign(named), Some(_)) => {
                        self.borrowed(&mut named.right, Question::Kept)
                    }
                    (Expr::Macro(it), Some(_)) if syntax::is_standard(&it.mac) => {}
                    (other, Some(_)) => self.borrowed(other, Question::Kept),
                    (other, None) => self.visit_expr_mut(other),
                }
            }
            call.tokens = arguments.into_token_stream();
        } else if is_in("matches vec", &name)
            && let Ok((mut value, rest)) = call.parse_body_with(first)
        {
            self.borrowed(&mut value, Question::Kept);
            call.tokens = quote!(#value #rest);
        } else if self.may_call(call) {
            let claim: String = format!("`{name}!` makes no temporary with a destructor");
            let otherwise = "that runs at another time";
            self.probes.assumptions.push(Assumption::warned(call.path.span(), claim, otherwise));
        }
    }

    /// Whether a macro that cannot be probed is seen to call something, or is given a method call.
    fn may_call(&self, call: &syn::Macro) -> bool {
        let mut rules =
            self.sight.macros.get(&syntax::last(&call.path).to_string()).into_iter().flatten();
        !syntax::is_standard(call)
            && (calls(call.tokens.clone(), true) || rules.any(|it| calls(it.clone(), false)))
    }
}

/// Whether `tokens` hold `.name(..)`, or `name(..)` unless `methods_only`.
fn calls(tokens: TokenStream, methods_only: bool) -> bool {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let is_call = |at: usize| {
        matches!(&trees[at..], [TokenTree::Ident(_), TokenTree::Group(it), ..] if it.delimiter() == Delimiter::Parenthesis)
            && (!methods_only || at > 0 && syntax::is_punct(&trees[at - 1], '.'))
    };
    (0..trees.len()).any(is_call) || syntax::groups(&trees).any(|it| calls(it, methods_only))
}

impl VisitMut for Temporaries<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let branches: Vec<&mut Expr> = match expr {
            Expr::Match(it) => it.arms.iter_mut().map(|arm| &mut *arm.body).collect(),
            Expr::If(syn::ExprIf { then_branch, else_branch: Some((_, otherwise)), .. }) => {
                match then_branch.stmts.last_mut() {
                    Some(Stmt::Expr(tail, None)) => vec![tail, otherwise],
                    _ => vec![otherwise],
                }
            }
            _ => Vec::new(),
        };
        branches.into_iter().filter(|it| extends(it)).for_each(|it| self.visit_expr_mut(it));
        match expr {
            Expr::MethodCall(it) => {
                let is_taken: bool =
                    is_consuming(&it.method) && !self.sight.has_method(&it.method.to_string());
                self.borrowed(
                    &mut it.receiver,
                    if is_taken { Question::Emptied } else { Question::Kept },
                );
                it.args.iter_mut().for_each(|arg| self.visit_expr_mut(arg));
            }
            Expr::Index(it) => {
                self.borrowed(&mut it.expr, Question::Kept);
                self.visit_expr_mut(&mut it.index);
            }
            Expr::Field(syn::ExprField { base: inner, .. })
            | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr: inner, .. })
            | Expr::Reference(syn::ExprReference { expr: inner, .. })
            | Expr::Match(syn::ExprMatch { expr: inner, .. })
            | Expr::Let(syn::ExprLet { expr: inner, .. }) => self.borrowed(inner, Question::Kept),
            Expr::Binary(it) if is_in("== != < <= > >=", &it.op.to_token_stream()) => {
                self.borrowed(&mut it.left, Question::Kept);
                // Where it may take its type from the left, it stays an operand.
                let mut names = syntax::mentions(it.right.to_token_stream()).into_iter();
                if self.typing.of_code(&it.right, self.op).is_some()
                    || names.any(|name| self.sight.has_destructor(&name.to_string()))
                {
                    self.borrowed(&mut it.right, Question::Kept);
                } else {
                    self.visit_expr_mut(&mut it.right);
                }
            }
            // Before edition 2024 these hand their temporaries to the statement around them.
            Expr::If(it) if matches!(*it.cond, Expr::Let(_)) => self.visit_expr_mut(&mut it.cond),
            Expr::Block(syn::ExprBlock { block, .. })
            | Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
                if let Some(Stmt::Expr(tail, None)) = block.stmts.last_mut() {
                    self.visit_expr_mut(tail);
                }
            }
            // These drop their own.
            Expr::If(_) | Expr::Closure(_) | Expr::Async(_) | Expr::Const(_) => {}
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => {}
            Expr::Binary(it) if is_in("&& ||", &it.op.to_token_stream()) => {}
            Expr::Macro(it) => self.in_macro(&mut it.mac),
            other if other.to_token_stream().to_string().contains("# [") => {}
            other => visit_mut::visit_expr_mut(self, other),
        }
    }
}
