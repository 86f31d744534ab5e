//! A node that is made first and given its children afterwards, as one that is made last.

use super::fields::behind_pointers;
use super::lists::{mentions, needs_whole};
use super::{Body, as_block, declared, together};
use crate::resolve::{Head, Ty};
use crate::syntax::variables::{Each, contains, uses, words};
use crate::syntax::{self, bare};
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{Expr, Ident, Member, Pat, Stmt, Type, parse_quote};

impl Body<'_> {
    /// `Node { a: x, ..base() }` as `{ let a = x; let b = base(); Node { a, ..b } }`.
    pub(super) fn name_base(&mut self, expr: &Expr) -> Option<Expr> {
        let Expr::Struct(update) = expr else { return None };
        let base: &Expr = update.rest.as_deref().filter(|it| matches!(it, Expr::Call(_)))?;
        let (ty, mut update): (Ty, syn::ExprStruct) = (self.scope.type_of(expr), update.clone());
        (self.is_node_struct(&ty) && !self.is_any_attributed(&update)).then_some(())?;
        let mut first: Vec<Stmt> = Vec::new();
        for field in &mut update.fields {
            // The base's own is now dropped sooner.
            let own: Ty =
                self.field_type(&ty, &field.member).filter(|it| self.holds_nothing(it))?;
            let (name, own) =
                (self.fresh.temporary("field"), self.context.declarations.write_elided(&own)?);
            let value: Expr = std::mem::replace(&mut field.expr, parse_quote!(#name));
            field.colon_token = Some(Default::default());
            first.push(parse_quote!(let #name: #own = #value;));
        }
        let (name, ty) =
            (self.fresh.temporary("base"), self.context.declarations.write_elided(&ty)?);
        update.rest = Some(parse_quote!(#name));
        Some(parse_quote!({ #(#first)* let #name: #ty = #base; #update }))
    }

    /// Gives each field of the `let mut node` that starts `rest` a variable, if the node is
    /// otherwise only moved.
    pub(super) fn fill_by_fields(&mut self, rest: &mut Vec<Stmt>) -> bool {
        let filled: Option<Vec<Stmt>> = self.by_fields(&rest[0], &rest[1..]);
        filled.map(|it| *rest = it).is_some()
    }

    fn by_fields(&mut self, first: &Stmt, rest: &[Stmt]) -> Option<Vec<Stmt>> {
        let (node, pattern, init): (&Ident, &Pat, &Expr) = mutable(first)?;
        let ty: Ty = Some(self.scope.type_of(init)).filter(|it| self.is_node_struct(it))?;
        let Head::Own(name) = &ty.head else { return None };
        let mut scope: Expr = together(rest);
        let is_lent = |it: &Expr| match it {
            Expr::MethodCall(syn::ExprMethodCall { receiver: operand, .. })
            | Expr::Reference(syn::ExprReference { expr: operand, .. })
            | Expr::Match(syn::ExprMatch { expr: operand, .. })
            | Expr::Let(syn::ExprLet { expr: operand, .. })
            | Expr::Index(syn::ExprIndex { expr: operand, .. })
            | Expr::Unary(syn::ExprUnary { expr: operand, .. }) => {
                behind_pointers(operand) == Some(node)
            }
            _ => false,
        };
        if self.has_destructor(name) || contains(&scope, is_lent) {
            return None;
        }
        let name: Ident = quote::format_ident!("{name}", span = node.span());
        let members: Vec<Member> = self.members_of(&ty);
        let own: Vec<Ident> = members.iter().map(|it| self.field_variable(node, it)).collect();
        let whole: Expr = parse_quote!(#name { #(#members: #own),* });
        let mut split = |expr: &mut Expr| {
            let moved: Vec<&mut Expr> = match expr {
                Expr::Field(it) if syntax::ident(&it.base) == Some(node) => {
                    if let Some(field) =
                        members.iter().position(|own| *own == it.member).map(|it| &own[it])
                    {
                        *expr = parse_quote!(#field);
                    }
                    return false;
                }
                Expr::Call(syn::ExprCall { args, .. }) => args.iter_mut().collect(),
                Expr::Return(it) => it.expr.as_deref_mut().into_iter().collect(),
                Expr::Block(it) => match it.block.stmts.last_mut() {
                    Some(Stmt::Expr(tail, None)) => vec![tail],
                    _ => Vec::new(),
                },
                other => return !matches!(other, Expr::Closure(_)),
            };
            moved
                .into_iter()
                .filter(|it| syntax::ident(it) == Some(node))
                .for_each(|it| *it = whole.clone());
            true
        };
        Each(&mut split).visit_expr_mut(&mut scope);
        if uses(&scope).contains(&node.to_string()) {
            return None;
        }
        let (mut taken, mut empty): (Vec<syn::FieldPat>, Vec<Stmt>) = (Vec::new(), Vec::new());
        // Variables are dropped last first, and fields first first.
        for (member, own) in members.iter().zip(&own).rev() {
            let field: Ty = self.field_type(&ty, member)?;
            let mutability = may_change(&scope, own, &field).then(|| quote::quote!(mut));
            if mutability.is_some() && self.context.nodes.is_within(&field) {
                let (start, field): (Expr, Type) = (
                    self.empty_field(init, member)?,
                    self.context.declarations.write_elided(&field)?,
                );
                empty.push(parse_quote!(let mut #own: #field = #start;));
            } else {
                let pat: Pat = parse_quote!(#mutability #own);
                let (attrs, colon_token) = (Vec::new(), Some(Default::default()));
                taken.push(syn::FieldPat {
                    attrs,
                    member: member.clone(),
                    colon_token,
                    pat: pat.into(),
                });
            }
        }
        let (made, written) = (self.fresh.temporary("node"), declared(pattern).1.into_iter());
        let first: Vec<Stmt> =
            parse_quote!(let #made #(: #written)* = #init; let #name { #(#taken,)* .. } = #made;);
        (!empty.is_empty()).then(|| [first, empty, as_block(&scope).stmts].concat())
    }

    /// What `init`, a literal or a call of a function that is one, has for `member`, if that is nothing.
    fn empty_field(&mut self, init: &Expr, member: &Member) -> Option<Expr> {
        let literal: &Expr = match bare(init) {
            Expr::Call(call) => {
                let function = self.scope.function(syntax::path(&call.func)?, &Ty::default())?;
                let [Stmt::Expr(body, None)] = &function.block.stmts[..] else { return None };
                Some(body).filter(|it| super::jumps::all(it).is_empty())?
            }
            other => other,
        };
        let Expr::Struct(literal) = literal else { return None };
        let field = literal.fields.iter().find(|it| it.member == *member && it.attrs.is_empty())?;
        self.is_nothing(&field.expr).then(|| field.expr.clone())
    }

    fn is_nothing(&mut self, expr: &Expr) -> bool {
        syntax::path(expr).is_some() && syntax::is_failure(expr)
            || self.elements(expr).is_some_and(|it| it.is_empty())
    }

    /// `let mut x = None; … if c { x = a; }` as `… let x = if c { a } else { None };`.
    pub(super) fn assign_at_once(&mut self, rest: &mut Vec<Stmt>, of_block: &Ty) -> bool {
        let Some((child, pattern, start)) = mutable(&rest[0]) else {
            return false;
        };
        let Some(index) = (1..rest.len()).find(|&it| mentions(&rest[it], child)) else {
            return false;
        };
        let later: Expr = together(&rest[index + 1..]);
        let is_moved: bool = uses(&later).iter().filter(|it| child == it).count() == 1
            && !contains(&later, |it| needs_whole(it, child));
        if !is_moved || !self.is_nothing(start) || self.is_attributed(&rest[index]) {
            return false;
        }
        let ty: Ty = self.expected_of(pattern, &rest[1..], of_block);
        let ty = self
            .context
            .declarations
            .write_elided(&ty)
            .filter(|_| self.context.nodes.is_within(&ty));
        let value = assigned(&rest[index..=index], child, start);
        let (Some(ty), Some(value)) =
            (ty, value.filter(|it| !uses(it).contains(&child.to_string()) && self.may_reveal()))
        else {
            return false;
        };
        rest[index] = parse_quote!(let #child: #ty = #value;);
        rest.remove(0);
        true
    }

    pub(super) fn field_type(&self, ty: &Ty, member: &Member) -> Option<Ty> {
        self.context.declarations.field(ty, "", &syntax::member(member))
    }
}

/// The `x`, the whole pattern and the `e` of `let mut x = e;`.
fn mutable(statement: &Stmt) -> Option<(&Ident, &Pat, &Expr)> {
    let Stmt::Local(syn::Local { pat, init: Some(init), .. }) = statement else { return None };
    let (Pat::Ident(binder), _) = declared(pat) else { return None };
    (binder.mutability.is_some() && binder.by_ref.is_none() && init.diverge.is_none()).then_some((
        &binder.ident,
        pat,
        &init.expr,
    ))
}

/// Whether `code` may change `variable`, of type `ty`.
fn may_change(code: &Expr, variable: &Ident, ty: &Ty) -> bool {
    let is_part = |place: &Expr| syntax::place_root(place, true) == Some(variable);
    contains(code, |expr| match expr {
        Expr::Assign(it) => is_part(&it.left),
        Expr::Binary(it) => is_part(&it.left) && syntax::is_assignment(&it.op),
        Expr::Reference(it) => is_part(&it.expr) && it.mutability.is_some(),
        Expr::MethodCall(it) => is_part(&it.receiver) && !ty.is_primitive(),
        Expr::Macro(_) | Expr::Match(_) | Expr::Let(_) => {
            let spelt = words(expr.to_token_stream());
            spelt.contains(&variable.to_string())
                && spelt.iter().any(|it| syntax::is_in("ref write writeln", it))
        }
        _ => false,
    })
}

/// The value that `statements` leave in `variable`, if they assign it last or keep it as `start`.
fn assigned(statements: &[Stmt], variable: &Ident, start: &Expr) -> Option<Expr> {
    let (Stmt::Expr(last, _), before) = statements.split_last()? else { return None };
    let value: Expr = match last {
        Expr::Assign(it) if it.attrs.is_empty() && syntax::ident(&it.left) == Some(variable) => {
            (*it.right).clone()
        }
        Expr::If(syn::ExprIf { attrs, cond, then_branch, else_branch: None, .. })
            if attrs.is_empty() =>
        {
            let value: syn::Block = as_block(&assigned(&then_branch.stmts, variable, start)?);
            parse_quote!(if #cond #value else { #start })
        }
        _ => return None,
    };
    Some(if before.is_empty() { value } else { parse_quote!({ #(#before)* #value }) })
}
