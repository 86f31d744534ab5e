//! The statements that push to a `Vec`, as an expression for the list that they push.
//!
//! `v.push(x); rest` is `Cons(x, rest)`, and the end of the pushing is `Nil`. What follows a branch
//! or a loop is computed inside it, by a call, so that the list comes out from the front.

use super::lists::{Builder, Then, growth, mentions, nil};
use super::outlining::Outlined;
use super::{Body, Kind, Want, as_block, jumps, together};
use crate::resolve::{Head, Ty};
use crate::syntax::variables::{contains, uses};
use crate::syntax::{self, bare};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Pat, Stmt, parse_quote};

impl Body<'_> {
    /// The list that the scope of the variables from number `first` on pushes, followed by `then`.
    pub(super) fn build_after(
        &mut self,
        first: usize,
        mut statements: Vec<Stmt>,
        builder: &Builder,
        then: &Then,
    ) -> syn::Result<Expr> {
        self.open_structs(first, &mut statements);
        let built: syn::Result<Expr> = self.build(statements, builder, then, then.runs_code);
        self.scope.variables.truncate(first);
        built
    }

    /// With `rescoped`, the variables of `rest` will not end where they did.
    pub(super) fn build(
        &mut self,
        mut rest: Vec<Stmt>,
        builder: &Builder,
        then: &Then,
        rescoped: bool,
    ) -> syn::Result<Expr> {
        let (first, mut done): (usize, Vec<Stmt>) = (self.scope.variables.len(), Vec::new());
        while rest
            .first()
            .is_some_and(|next| builder.list.as_ref().is_none_or(|it| !mentions(next, it)))
        {
            if let Some(
                Stmt::Expr(_, semi_token) | Stmt::Macro(syn::StmtMacro { semi_token, .. }),
            ) = rest.last_mut()
            {
                *semi_token = Some(Default::default());
            }
            // No function can be made of statements that push.
            self.partly_read.retain(|_| builder.list.is_none());
            done.extend(self.statement(&mut rest, &Want::default()));
        }
        if let Some(held) =
            self.scope.variables[first..].iter().find(|it| rescoped && !self.holds_nothing(&it.ty))
        {
            return Err(syn::Error::new(
                held.ident.span(),
                format!(
                    "`{}` may have a destructor, which would run at another time; give its type, or move the code that uses it to a function",
                    held.ident
                ),
            ));
        }
        let last: Expr = match (rest.split_first(), &builder.list) {
            (Some((Stmt::Expr(next, _), after)), Some(list)) if !self.is_attributed(next) => {
                self.push(next, after, (builder, list), then, rescoped)?
            }
            (Some((other, _)), Some(list)) => return Err(misused(other, list)),
            _ => then.expr.clone(),
        };
        done.push(Stmt::Expr(last, None));
        let mut block: Expr = together(&done);
        self.reveal(&mut block);
        Ok(block)
    }

    /// The list that `statement`, which uses it, and then `after` push.
    fn push(
        &mut self,
        statement: &Expr,
        after: &[Stmt],
        (builder, list): (&Builder, &Ident),
        then: &Then,
        rescoped: bool,
    ) -> syn::Result<Expr> {
        let is_used = |it: &Expr| uses(it).contains(&list.to_string());
        let argument: Option<(bool, &Expr)> =
            growth(statement, list).filter(|(_, it)| !is_used(it));
        if let Some((true, first)) = argument {
            let leaves: bool = jumps::all(&together(after))
                .iter()
                .any(|it| matches!(it, Expr::Break(_) | Expr::Continue(_)));
            let mut whole: Expr = self.cons(first, &builder.element, &nil());
            self.expr(&mut whole, &Want::default());
            let rest: Expr = if leaves {
                self.join(after, builder, then, rescoped)?.expr
            } else {
                self.build(after.to_vec(), builder, then, rescoped)?
            };
            super::for_each_tail(&mut whole, &mut |tail| {
                if let Expr::Call(cons) = tail {
                    cons.args[1] = rest.clone();
                }
            });
            self.reveal(&mut whole);
            return Ok(whole);
        }
        let then: Then = self.join(after, builder, then, rescoped)?;
        let (outside, mut statement): (usize, Expr) =
            (self.scope.variables.len(), bare(statement).clone());
        if let Some((_, all)) = argument {
            let item: Ident = self.fresh.temporary("item");
            statement = parse_quote!(for #item in (#all) { #list.push(#item); });
        }
        while let Some(simpler) =
            self.unchained(&statement, true).or_else(|| self.as_match(&statement, &Ty::default()))
        {
            statement = simpler;
        }
        match &mut statement {
            Expr::Block(it) if it.label.is_none() => {
                return self.build_after(outside, it.block.stmts.clone(), builder, &then);
            }
            Expr::If(it) if !is_used(&it.cond) => {
                // A condition with no `let` drops its temporaries before either branch runs.
                if contains(&it.cond, |it| matches!(it, Expr::Let(_))) {
                    self.check_temporaries(&it.cond, &then)?;
                }
                self.condition(&mut it.cond);
                it.then_branch = as_block(&self.build_after(
                    outside,
                    it.then_branch.stmts.clone(),
                    builder,
                    &then,
                )?);
                let otherwise: Vec<Stmt> =
                    it.else_branch.take().map(|(_, it)| as_block(&it).stmts).unwrap_or_default();
                it.else_branch = Some((
                    Default::default(),
                    Box::new(self.build_after(outside, otherwise, builder, &then)?),
                ));
            }
            Expr::Match(it)
                if !is_used(&it.expr)
                    && !it
                        .arms
                        .iter()
                        .any(|it| matches!(&it.pat, Pat::Guard(it) if is_used(&it.guard))) =>
            {
                self.check_temporaries(&it.expr, &then)?;
                let matched: Ty = self.operand(&mut it.expr);
                for arm in &mut it.arms {
                    self.pattern(&mut arm.pat, &matched);
                    *arm.body =
                        self.build_after(outside, as_block(&arm.body).stmts, builder, &then)?;
                }
            }
            Expr::ForLoop(syn::ExprForLoop { expr: head, .. })
            | Expr::While(syn::ExprWhile { cond: head, .. })
                if is_used(head) =>
            {
                return Err(misused(head, list));
            }
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => {
                return self.building_loop(&statement, builder, &then);
            }
            other => return Err(misused(other, list)),
        }
        self.reveal(&mut statement);
        Ok(statement)
    }

    /// `statements` and `then`, as one call.
    fn join(
        &mut self,
        statements: &[Stmt],
        builder: &Builder,
        then: &Then,
        rescoped: bool,
    ) -> syn::Result<Then> {
        if statements.is_empty() {
            return Ok(then.clone());
        }
        let (outlined, outside): (Outlined, usize) = (
            self.outline_building(Kind::Rest, &together(statements), builder, then)?,
            self.scope.variables.len(),
        );
        let body: Expr = self.build(statements.to_vec(), builder, then, rescoped)?;
        self.scope.variables.truncate(outside);
        self.define(&outlined, None, body, parse_quote!(_), &builder.loops)?;
        Ok(Then { expr: outlined.call(None), runs_code: true })
    }

    /// An outlined function that runs `code`, and then whatever may come next.
    pub(super) fn outline_building(
        &mut self,
        kind: Kind,
        code: &Expr,
        builder: &Builder,
        then: &Then,
    ) -> syn::Result<Outlined> {
        let next = builder.loops.iter().flat_map(|it| [&it.next, &it.done]).chain([&then.expr]);
        let mut outlined: Outlined = self.outline(
            (kind, code.span()),
            &parse_quote!([#code #(, #next)*]),
            builder.list.as_ref(),
            None,
        )?;
        outlined.fails = builder.fails;
        Ok(outlined)
    }

    /// The temporaries of `matched` would last while `then` runs.
    pub(super) fn check_temporaries(&mut self, matched: &Expr, then: &Then) -> syn::Result<()> {
        let inside: &Expr = match bare(matched) {
            _ if !then.runs_code || syntax::place_root(matched, true).is_some() => return Ok(()),
            Expr::Let(it) => return self.check_temporaries(&it.expr, then),
            Expr::Reference(it) => return self.check_temporaries(&it.expr, then),
            Expr::Range(_) => return Ok(()),
            Expr::Binary(it) if contains(matched, |it| matches!(it, Expr::Let(_))) => {
                return self
                    .check_temporaries(&it.left, then)
                    .and(self.check_temporaries(&it.right, then));
            }
            Expr::MethodCall(it) => &it.receiver,
            other => other,
        };
        let ty: Ty = self.scope.type_of(matched);
        let is_adapter: bool = matches!(bare(matched), Expr::MethodCall(it) if ty.head == Head::Iterator && self.context.functions.methods_named(&it.method).next().is_none());
        match inside {
            _ if !self.holds_nothing(&ty) && !is_adapter => Err(syn::Error::new(
                matched.span(),
                "what this makes may have a destructor, which would run after the later pushes; bind it with `let` first, with its type",
            )),
            _ if std::ptr::eq(inside, bare(matched)) || ty == Ty::primitive("bool") => Ok(()),
            receiver => self.check_temporaries(receiver, then),
        }
    }

    /// Whether dropping a `ty` can only free memory, or drop nodes.
    pub(super) fn holds_nothing(&self, ty: &Ty) -> bool {
        match ty.head {
            Head::Ref | Head::Mut | Head::Primitive(_) => true,
            Head::Standard(_) | Head::Tuple => ty.arguments.iter().all(|it| self.holds_nothing(it)),
            _ => self.context.nodes.has(ty) || self.context.declarations.is_copy(ty),
        }
    }
}

fn misused(code: &impl Spanned, list: &Ident) -> syn::Error {
    syn::Error::new(
        code.span(),
        format!(
            "this uses `{list}` while it is being filled; only push to it, each `push` as a statement of its own"
        ),
    )
}
