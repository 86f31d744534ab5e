//! Blocks and their statements.

use super::temporaries::{outlast, split};
use super::{Bindings, Lower, Lowered, Unsupported, Want, bind_all};
use crate::ir::{
    Arm, Ascription, Constructor, Expr, Match, Pattern, Role, Scrutinee, Shared, Value, Var,
};
use crate::lower::items;
use crate::syntax::{self, bare};
use quote::format_ident;
use syn::spanned::Spanned;
use syn::{Stmt, parse_quote, parse_quote_spanned};

/// A `let`, and the rest of its block.
struct Let<'s> {
    pattern: &'s syn::Pat,
    written: Option<syn::Type>,
    init: &'s syn::LocalInit,
    rest: &'s [Stmt],
}

impl Lower<'_> {
    pub(super) fn block(&mut self, statements: &[Stmt], want: Want) -> Lowered<Expr> {
        self.scoped(|lower| {
            let mut bindings = Bindings::new();
            let last: Expr = lower.statements(statements, want, &mut bindings)?;
            Ok(bind_all(bindings, last))
        })
    }

    fn statements(
        &mut self,
        statements: &[Stmt],
        want: Want,
        bindings: &mut Bindings,
    ) -> Lowered<Expr> {
        for (index, statement) in statements.iter().enumerate() {
            self.count(statement, bindings.len())?;
            let rest: &[Stmt] = &statements[index + 1..];
            if let Stmt::Local(local) = statement {
                let tried: Option<syn::Local> = self.tried_let(local);
                let local: &syn::Local = tried.as_ref().unwrap_or(local);
                match self.local(self.read_let(local, rest)?, want, bindings)? {
                    Some(whole) => return Ok(whole),
                    None => continue,
                }
            }
            let (expr, is_value): (syn::Expr, bool) = self.expression_of(statement, rest)?;
            if is_value {
                return self.expr(&expr, want);
            }
            let effect: Expr = self.expr(&expr, Want::Value(None))?;
            if effect.aborts() || matches!(bare(&expr), syn::Expr::Return(_)) {
                return Ok(effect);
            }
            bindings.push((self.discarded(None), effect));
        }
        let never_gets_here: bool = matches!(want, Want::Output)
            && self.signature.failure.is_some()
            || matches!(self.wanted_type(want), Some(Ascription::Type(ty)) if *ty != parse_quote!(()));
        if never_gets_here {
            self.unreachable()
        } else {
            Ok(Expr::Return(Value::Con(Constructor::tuple(), Vec::new())))
        }
    }

    /// A statement as an expression, and whether it is the value of its block.
    fn expression_of(&self, statement: &Stmt, rest: &[Stmt]) -> Lowered<(syn::Expr, bool)> {
        let (expr, is_value): (syn::Expr, bool) = match statement {
            Stmt::Expr(expr, semicolon) => (expr.clone(), semicolon.is_none() && rest.is_empty()),
            Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token }) => {
                self.check_statement_macro(mac)?;
                let call = syn::ExprMacro { attrs: attrs.clone(), mac: mac.clone() };
                (syn::Expr::Macro(call), semi_token.is_none() && rest.is_empty())
            }
            _ => {
                let reason = "declares an item in its body; move the item out to the module";
                return Err(Unsupported(statement.span(), reason.into()));
            }
        };
        if syntax::is_attributed(&expr) {
            let can_stay: bool = !is_value && !self.has_structure(&expr);
            let whole = can_stay.then(|| (parse_quote!({ #statement }), false));
            return whole.ok_or_else(|| attributed(statement));
        }
        Ok(match &expr {
            syn::Expr::Macro(it) if !is_value && !self.is_standard(&it.mac) => {
                (parse_quote_spanned!(it.mac.path.span()=> { #expr; }), false)
            }
            // `x;` drops `x`, which `let _ = x;` would not.
            _ if !is_value && syntax::place_root(&expr, true).is_some() => {
                (parse_quote!({ #expr }), false)
            }
            _ => (expr, is_value),
        })
    }

    fn read_let<'s>(&self, local: &'s syn::Local, rest: &'s [Stmt]) -> Lowered<Let<'s>> {
        let Some(init) = &local.init else {
            let reason = "declares a variable without a value; write `let x = …;`";
            return Err(Unsupported(local.span(), reason.into()));
        };
        if items::is_conditional(&local.attrs) {
            return Err(attributed(local));
        }
        let (pattern, written): (&syn::Pat, Option<syn::Type>) = match &local.pat {
            syn::Pat::Type(it) => {
                (&it.pat, Some(items::expand_aliases(&it.ty, self.items.module.content)))
            }
            other => (other, None),
        };
        Ok(Let { pattern, written, init, rest })
    }

    /// Lowers a `let`. One that matches takes the rest of the block with it.
    fn local(&mut self, local: Let, want: Want, bindings: &mut Bindings) -> Lowered<Option<Expr>> {
        let value: &syn::Expr = &local.init.expr;
        let ty: Option<Ascription> = local.written.as_ref().and_then(Ascription::of);
        let binder = self.simple_binder(local.pattern).filter(|_| local.init.diverge.is_none());
        let is_discarded: bool =
            matches!(local.pattern, syn::Pat::Wild(_)) && syntax::place_root(value, true).is_none();
        if binder.is_none() && !is_discarded {
            return self.matching_let(&local, want, bindings).map(Some);
        }
        let bound: Expr = self.expr(value, Want::Value(ty.as_ref()))?;
        let Some(binder) = binder else {
            bindings.push((self.discarded(ty), bound));
            return Ok(None);
        };
        let var: Var =
            self.result_variable(binder.ident.clone(), Role::Local, ty, &bound).with(|it| {
                it.mutable = binder.mutability.is_some();
                it.volatile |= it.mutable;
            });
        self.scope.push((binder.ident.clone(), var.clone()));
        bindings.push((var, bound));
        Ok(None)
    }

    fn matching_let(&mut self, local: &Let, want: Want, bindings: &mut Bindings) -> Lowered<Expr> {
        let Let { pattern, written, init, rest } = local;
        let is_place: bool = syntax::place_root(&init.expr, true).is_some()
            || syntax::base(bare(&init.expr)).is_some() && !self.has_structure(&init.expr);
        // Unlike a `match`, a `let` drops its temporaries at once.
        let earlier: usize = bindings.len();
        let ty: Option<Ascription> = written.as_ref().and_then(Ascription::of);
        let mut scrutinee: Scrutinee = if is_place || written.is_none() && self.is_value(&init.expr)
        {
            let scrutinee: Scrutinee = self.scrutinee(&init.expr, bindings)?;
            if let Scrutinee::Op(_) = scrutinee {
                split(bindings);
            }
            scrutinee
        } else {
            let var: Var = self.temporary(&init.expr, ty.clone(), bindings)?;
            self.scrutinee(&self.spelling(&var), bindings)?
        };
        if let Scrutinee::Op(op) = &mut scrutinee {
            op.is_split = true;
        }
        outlast(&mut bindings[earlier..]);
        let mut arms: Vec<Arm> = self.arms(pattern, &scrutinee, |lower| lower.block(rest, want))?;
        if let Some((_, otherwise)) = &init.diverge {
            let leaves: Expr = self.block(&[parse_quote!(#otherwise;)], Want::Value(None))?;
            arms.push(Arm::new(Pattern::Wild, self.never_finishing(leaves)?));
        }
        let arms: Vec<Shared<Arm>> = arms.into_iter().map(Shared::from).collect();
        Ok(Expr::Match(Match { scrutinee, arms, pruned: false, ty: ty.filter(|_| is_place) }))
    }

    /// `leaves`, which rustc has seen never to finish.
    fn never_finishing(&mut self, leaves: Expr) -> Lowered<Expr> {
        let unused: Var = self.discarded(None);
        Ok(if leaves.aborts() { leaves } else { Expr::bind(unused, leaves, self.unreachable()?) })
    }

    fn unreachable(&mut self) -> Lowered<Expr> {
        Ok(Expr::Op(self.op(parse_quote!(::core::unreachable!()))?))
    }

    fn discarded(&mut self, ty: Option<Ascription>) -> Var {
        self.variable(format_ident!("_unused"), Role::Discarded, ty)
    }
}

pub(super) fn attributed(syntax: &impl Spanned) -> Unsupported {
    let reason = "has an attribute on a `let`, an arm or a call of a stage; \
                  use `if cfg!(…)`, or move it to the function";
    Unsupported(syntax.span(), reason.into())
}
