//! Putting the operands that A-normal form named back where they are used.

use crate::syntax::{self, types, variables};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Pat, Stmt};

/// A binding with one of the user's names stays, if its use would have more characters than this.
const LONGEST: usize = 60;

/// `written` are the user's names. With `keeps_types`, a `let` that gives one of them a type stays.
pub fn inline_bindings(block: &mut Block, written: &BTreeSet<String>, keeps_types: bool) {
    Inliner { written, keeps_types }.visit_block_mut(block);
}

struct Inliner<'a> {
    written: &'a BTreeSet<String>,
    keeps_types: bool,
}

impl VisitMut for Inliner<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        // The error type that this pins is that of the function around it once more.
        if let Expr::Try(tried) = expr
            && let Expr::Call(call) = &*tried.expr
            && syntax::path(&call.func)
                .is_some_and(|it| it.leading_colon.is_some() && syntax::last(it) == "identity")
            && let Some(inner) = call.args.first()
        {
            *tried.expr = inner.clone();
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        for index in (0..block.stmts.len()).rev() {
            let (binding, later) = block.stmts[index..].split_first_mut().expect("it is in range");
            let is_kept: bool = self.keeps_types
                && matches!(binding, Stmt::Local(syn::Local { pat: Pat::Type(typed), .. })
                    if matches!(&*typed.pat, Pat::Ident(it) if self.written.contains(&it.ident.to_string())));
            if !is_kept && inline(binding, later, self.written).is_some() {
                block.stmts.remove(index);
            }
        }
    }
}

/// Puts what `binding` names in the place of its one use in `later`, if nothing else changes.
fn inline(binding: &Stmt, later: &mut [Stmt], written: &BTreeSet<String>) -> Option<()> {
    let Stmt::Local(syn::Local { pat, init: Some(init), .. }) = binding else { return None };
    let (pat, ty): (&Pat, Option<&syn::Type>) =
        if let Pat::Type(it) = pat { (&it.pat, Some(&it.ty)) } else { (pat, None) };
    let Pat::Ident(syn::PatIdent { ident, by_ref: None, mutability: None, subpat: None, .. }) = pat
    else {
        return None;
    };
    let value: &Expr = &init.expr;
    if syntax::ident(value) == Some(ident) && ty.is_none() {
        return Some(());
    }
    let is_block: bool = variables::contains(value, |it| {
        matches!(it, Expr::Match(_) | Expr::If(_) | Expr::Block(_))
    });
    (!is_block && init.diverge.is_none()).then_some(())?;
    let scope: usize =
        later.iter().position(|it| binds(it, ident)).map_or(later.len(), |it| it + 1);
    let mut uses =
        (0..scope).flat_map(|index| std::iter::repeat_n(index, count(&later[index], ident)));
    let index: usize = uses.next().filter(|_| uses.next().is_none())?;
    let own: Vec<Ident> = syntax::mentions(value.to_token_stream());
    let own: Vec<&Ident> = own.iter().filter(|it| !syntax::is_capitalised(it)).collect();
    let is_passed = |it: &Stmt| own.iter().all(|name| count(it, name) == 0 && !binds(it, name));
    (index == 0 || is_inert(value) && later[..index].iter().all(is_passed)).then_some(())?;
    let user: &mut Expr = code(&mut later[index])?;
    // A `match` coerces nothing.
    (!matches!(user, Expr::Match(_)) || !ty.is_some_and(types::is_reference)).then_some(())?;
    let line: &Expr = if let Expr::Match(it) = &*user { &it.expr } else { user };
    let length: usize =
        [line, value].map(|it| syntax::one_line(it.to_token_stream()).len()).iter().sum();
    (length <= LONGEST || is_inert(value) || !written.contains(&ident.to_string())).then_some(())?;
    *first_use(user, ident, (value, &own)).ok()?? = value.clone();
    Some(())
}

fn code(statement: &mut Stmt) -> Option<&mut Expr> {
    match statement {
        Stmt::Local(local) => Some(&mut local.init.as_mut()?.expr),
        Stmt::Expr(expr, _) => Some(expr),
        _ => None,
    }
}

fn binds(statement: &Stmt, name: &Ident) -> bool {
    let Stmt::Local(local) = statement else { return false };
    syntax::binders(|visit| visit.visit_pat(&local.pat)).iter().any(|it| it.ident == *name)
}

/// How often `statement` may use the variable.
fn count(statement: &Stmt, name: &Ident) -> usize {
    let mut statement: Stmt = statement.clone();
    let tokens = statement.to_token_stream();
    let all: Vec<String> = match code(&mut statement) {
        Some(expr) => variables::uses(expr),
        None => variables::words(tokens).into_iter().collect(),
    };
    all.iter().filter(|it| name == it).count()
}

/// Whether `expr` only moves and builds.
fn is_inert(expr: &Expr) -> bool {
    !variables::contains(expr, |part| !is_inert_itself(part))
}

fn is_inert_itself(expr: &Expr) -> bool {
    match expr {
        Expr::Call(call) => syntax::path(&call.func).is_some_and(|it| {
            syntax::is_capitalised(syntax::last(it))
                || syntax::last(it) == "new" && syntax::is_in("Box Rc Arc", &it.segments[0].ident)
        }),
        Expr::Unary(it) => matches!(it.op, syn::UnOp::Deref(_)),
        other => matches!(
            other,
            Expr::Path(_)
                | Expr::Lit(_)
                | Expr::Paren(_)
                | Expr::Tuple(_)
                | Expr::Struct(_)
                | Expr::Reference(_)
        ),
    }
}

/// The use of `name` in `expr`. It is an error if something runs first that `value`, which has
/// these variables, cannot pass.
fn first_use<'e>(
    expr: &'e mut Expr,
    name: &Ident,
    moved @ (value, variables): (&Expr, &[&Ident]),
) -> Result<Option<&'e mut Expr>, ()> {
    if let Some(own) = syntax::ident(expr).cloned() {
        return match own == *name {
            true => Ok(Some(expr)),
            false if variables.contains(&&own) => Err(()),
            false => Ok(None),
        };
    }
    let can_pass: bool =
        is_inert_itself(expr) || is_inert(value) && !matches!(expr, Expr::Match(_));
    let operands: Vec<&mut Expr> = match expr {
        Expr::Call(it) => it.args.iter_mut().collect(),
        Expr::MethodCall(it) => [&mut *it.receiver].into_iter().chain(&mut it.args).collect(),
        Expr::Tuple(it) => it.elems.iter_mut().collect(),
        Expr::Struct(it) if it.rest.is_none() => {
            let colon = |field: &'e mut syn::FieldValue| {
                field.colon_token = field
                    .colon_token
                    .or((syntax::ident(&field.expr) == Some(name)).then(Default::default));
                &mut field.expr
            };
            it.fields.iter_mut().map(colon).collect()
        }
        Expr::Try(syn::ExprTry { expr, .. })
        | Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Unary(syn::ExprUnary { expr, .. })
        | Expr::Match(syn::ExprMatch { expr, .. }) => vec![expr],
        Expr::Reference(it) if syntax::ident(&it.expr) != Some(name) => vec![&mut it.expr],
        Expr::Path(_) | Expr::Lit(_) => Vec::new(),
        _ => return Err(()),
    };
    for operand in operands {
        if let Some(found) = first_use(operand, name, moved)? {
            return Ok(Some(found));
        }
    }
    if can_pass { Ok(None) } else { Err(()) }
}
