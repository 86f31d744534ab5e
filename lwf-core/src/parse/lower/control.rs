//! Blocks, `let`, `if`, `match`, `return` and `?`.

use super::{Bindings, Lower, Lowered, Unsupported, Want, bind_all};
use crate::ir::{
    Arm, Ascription, Constructor, Destructor, Expr, Op, Pattern, Role, Scrutinee, Value, Var,
};
use crate::parse::syntax::{self, bare};
use crate::parse::{destructors, items};
use quote::format_ident;
use syn::spanned::Spanned;
use syn::{Stmt, parse_quote, parse_quote_spanned};

impl Lower<'_> {
    pub(super) fn expr(&mut self, expr: &syn::Expr, want: Want) -> Lowered<Expr> {
        self.count(expr, 0)?;
        let expr: &syn::Expr = bare(expr);
        // Control flow with nothing of ours in it stays as it is written.
        let structured: bool = !matches!(want, Want::Value(_)) || self.has_structure(expr);
        match expr {
            syn::Expr::Block(it) if structured && it.label.is_none() => {
                self.block(&it.block.stmts, want)
            }
            syn::Expr::If(it) if structured => self.conditional(it, want),
            syn::Expr::Match(it) if structured => self.cases(it, want),
            syn::Expr::Return(it) => self.early_return(it),
            _ if let Some(explicit) = self.explicit(expr) => self.expr(&explicit, want),
            _ => self.scoped(|lower| {
                let mut bindings = Bindings::new();
                let last: Expr = lower.simple(expr, want, &mut bindings)?;
                Ok(bind_all(bindings, last))
            }),
        }
    }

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
            let (expr, is_value): (syn::Expr, bool) = match statement {
                Stmt::Local(local) => match self.local(local, rest, want, bindings)? {
                    Some(whole) => return Ok(whole),
                    None => continue,
                },
                Stmt::Expr(expr, semicolon) => (expr.clone(), semicolon.is_none()),
                Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token }) => (
                    syn::Expr::Macro(syn::ExprMacro { attrs: attrs.clone(), mac: mac.clone() }),
                    semi_token.is_none(),
                ),
                Stmt::Item(item) => {
                    let reason = "declares an item in its body; move the item out to the module";
                    return Err(Unsupported(item.span(), reason.into()));
                }
            };
            if is_attributed(&expr) {
                return Err(attributed(statement));
            } else if is_value && rest.is_empty() {
                return self.expr(&expr, want);
            }
            // `x;` drops `x`, which `let _ = x;` would not.
            let is_place: bool = syntax::place_root(&expr, true).is_some();
            let effect: Expr = self.expr(
                &if is_place { parse_quote!({ #expr }) } else { expr.clone() },
                Want::Value(None),
            )?;
            if effect.aborts() || matches!(bare(&expr), syn::Expr::Return(_)) {
                return Ok(effect);
            }
            bindings.push((self.variable(format_ident!("_unused"), Role::Discarded, None), effect));
        }
        let ty: Option<Ascription> = self.wanted_type(want);
        let never_gets_here: bool = matches!(want, Want::Output)
            && self.signature.failure.is_some()
            || matches!(ty, Some(Ascription::Type(ty)) if *ty != parse_quote!(()));
        if never_gets_here {
            self.unreachable()
        } else {
            Ok(Expr::Return(Value::Con(Constructor::tuple(), Vec::new())))
        }
    }

    /// Lowers a `let`. One that matches takes the `rest` of the block with it.
    fn local(
        &mut self,
        local: &syn::Local,
        rest: &[Stmt],
        want: Want,
        bindings: &mut Bindings,
    ) -> Lowered<Option<Expr>> {
        let Some(init) = &local.init else {
            return Err(Unsupported(
                local.span(),
                "declares a variable without a value; write `let x = …;`".into(),
            ));
        };
        if items::is_conditional(&local.attrs) {
            return Err(attributed(local));
        }
        let (pattern, written): (&syn::Pat, Option<syn::Type>) = match &local.pat {
            syn::Pat::Type(typed) => {
                (&typed.pat, Some(items::expand_aliases(&typed.ty, self.items.content)))
            }
            other => (other, None),
        };
        let ty: Option<Ascription> = written.as_ref().and_then(Ascription::of);
        let made: Destructor = match &written {
            Some(ty) if !destructors::takes_guard(&init.expr) => {
                destructors::of_type(ty, self.items)
            }
            _ => destructors::of_value(&init.expr, self.items),
        };
        if let (Some(binder), None) = (self.simple_binder(pattern), &init.diverge) {
            let bound: Expr = self.expr(&init.expr, Want::Value(ty.as_ref()))?;
            let destructor: Destructor =
                destructors::of_local(made, &binder.ident, rest, self.items);
            let var: Var =
                self.result_variable(binder.ident.clone(), Role::Local, ty, &bound).with(|it| {
                    (it.mutable, it.destructor) = (binder.mutability.is_some(), destructor);
                    it.volatile |= it.mutable;
                });
            self.scope.push((binder.ident.clone(), var.clone()));
            bindings.push((var, bound));
            return Ok(None);
        }
        let is_place: bool = syntax::place_root(&init.expr, true).is_some();
        if let (syn::Pat::Wild(_), false) = (pattern, is_place) {
            let bound: Expr = self.expr(&init.expr, Want::Value(ty.as_ref()))?;
            bindings.push((self.variable(format_ident!("_unused"), Role::Discarded, ty), bound));
            return Ok(None);
        }
        // Unlike a `match`, a `let` drops its temporaries at once.
        let scrutinee: Scrutinee = if is_place || written.is_none() && self.is_value(&init.expr) {
            self.scrutinee(&init.expr, bindings)?
        } else {
            let var: Var = self.temporary(&init.expr, ty, bindings)?;
            self.scrutinee(&self.spelling(&var), bindings)?
        };
        let scope: syn::Expr = parse_quote!({ #(#rest)* });
        let mut arms: Vec<Arm> =
            self.arms(pattern, (&scrutinee, made, &scope), |lower| lower.block(rest, want))?;
        if let Some((_, otherwise)) = &init.diverge {
            let leaves: Expr = self.block(&[parse_quote!(#otherwise;)], Want::Value(None))?;
            arms.push(Arm::new(Pattern::Wild, self.never_finishing(leaves)?));
        }
        Ok(Some(Expr::branch(scrutinee, arms)))
    }

    fn cases(&mut self, cases: &syn::ExprMatch, want: Want) -> Lowered<Expr> {
        self.scoped(|lower| {
            let mut bindings = Bindings::new();
            let scrutinee: Scrutinee = lower.scrutinee(&cases.expr, &mut bindings)?;
            let made: Destructor = destructors::of_value(&cases.expr, lower.items);
            let mut arms: Vec<Arm> = Vec::new();
            for arm in &cases.arms {
                if items::is_conditional(&arm.attrs) {
                    return Err(attributed(arm));
                }
                arms.extend(lower.arms(&arm.pat, (&scrutinee, made, &arm.body), |lower| {
                    lower.expr(&arm.body, want)
                })?);
            }
            Ok(bind_all(bindings, Expr::branch(scrutinee, arms)))
        })
    }

    fn conditional(&mut self, whole: &syn::ExprIf, want: Want) -> Lowered<Expr> {
        let otherwise: Expr = match &whole.else_branch {
            Some((_, otherwise)) => self.expr(otherwise, want)?,
            None => self.block(&[], want)?,
        };
        self.branch(&conjuncts(&whole.cond), whole, &otherwise, want)
    }

    /// An `if` whose remaining conditions are these.
    fn branch(
        &mut self,
        conditions: &[&syn::Expr],
        whole: &syn::ExprIf,
        otherwise: &Expr,
        want: Want,
    ) -> Lowered<Expr> {
        let Some((&condition, others)) = conditions.split_first() else {
            return self.block(&whole.then_branch.stmts, want);
        };
        if !others.is_empty() {
            self.expressions += otherwise.descendants().len();
        }
        let (tested, pattern): (&syn::Expr, syn::Pat) = match condition {
            syn::Expr::Let(it) if destructors::takes_guard(&it.expr) => {
                let reason = "takes a lock or a borrow in an `if let`, where editions disagree on how long it lasts; use `match`";
                return Err(Unsupported(it.span(), reason.into()));
            }
            syn::Expr::Let(it) => (&it.expr, (*it.pat).clone()),
            other => (other, parse_quote!(true)),
        };
        self.scoped(|lower| {
            let mut bindings = Bindings::new();
            let scrutinee: Scrutinee = match lower.scrutinee(tested, &mut bindings)? {
                Scrutinee::Op(op) if !matches!(condition, syn::Expr::Let(_)) => {
                    Scrutinee::Condition(op)
                }
                other => other,
            };
            let scope: syn::Expr = syn::Expr::If(whole.clone());
            let made: Destructor = destructors::of_value(tested, lower.items);
            let mut arms: Vec<Arm> = lower.arms(&pattern, (&scrutinee, made, &scope), |lower| {
                lower.branch(others, whole, otherwise, want)
            })?;
            arms.push(Arm::new(Pattern::Wild, otherwise.clone()));
            Ok(bind_all(bindings, Expr::branch(scrutinee, arms)))
        })
    }

    fn scrutinee(&mut self, expr: &syn::Expr, bindings: &mut Bindings) -> Lowered<Scrutinee> {
        let mentioned: Op = self.op(expr.clone())?;
        let steady: bool = self.has_structure(expr) && !matches!(bare(expr), syn::Expr::Tuple(_))
            || mentioned.variables().iter().all(|var| !var.volatile);
        if steady && (self.is_value(expr) || self.is_call(expr)) {
            return Ok(Scrutinee::Value(self.value(expr, None, bindings)?));
        }
        let code: syn::Expr = self.hoist(expr, bindings)?;
        Ok(Scrutinee::Op(self.op(code)?))
    }

    fn early_return(&mut self, exit: &syn::ExprReturn) -> Lowered<Expr> {
        let output: Expr = match &exit.expr {
            Some(output) => self.expr(output, Want::Output)?,
            None => self.block(&[], Want::Output)?,
        };
        if output.aborts() {
            return Ok(output);
        }
        let marker: Var = self.variable(format_ident!("returned"), Role::Returned, None);
        Ok(Expr::bind(marker.clone(), output, Expr::Return(Value::Var(marker))))
    }

    /// The `match` or `if` that an operator hides, where that matters.
    pub(super) fn explicit(&self, expr: &syn::Expr) -> Option<syn::Expr> {
        match expr {
            syn::Expr::Try(it) => self.explicit_try(it),
            syn::Expr::Binary(it) => lazy(it).filter(|_| self.has_structure(&it.right)),
            _ => None,
        }
    }

    /// Where the function's `Result` is data, `?` is a `match` and a `return`.
    fn explicit_try(&self, tried: &syn::ExprTry) -> Option<syn::Expr> {
        let failure = self
            .declared
            .signature
            .failure
            .as_ref()
            .filter(|_| self.signature.failure.is_none())?;
        let inner: &syn::Expr = &tried.expr;
        Some(if failure.optional {
            parse_quote_spanned!(tried.span()=> match #inner { Some(value) => value, None => return None })
        } else {
            parse_quote_spanned!(tried.span()=> match #inner {
                Ok(value) => value,
                Err(error) => return Err(::core::convert::From::from(error)),
            })
        })
    }

    /// `leaves`, which rustc has seen never to finish.
    fn never_finishing(&mut self, leaves: Expr) -> Lowered<Expr> {
        let unused: Var = self.variable(format_ident!("_unused"), Role::Discarded, None);
        Ok(if leaves.aborts() { leaves } else { Expr::bind(unused, leaves, self.unreachable()?) })
    }

    fn unreachable(&mut self) -> Lowered<Expr> {
        Ok(Expr::Op(self.op(parse_quote!(::core::unreachable!()))?))
    }
}

/// The parts of a condition, if it has a `let` among them.
fn conjuncts(condition: &syn::Expr) -> Vec<&syn::Expr> {
    if let syn::Expr::Binary(syn::ExprBinary { left, op: syn::BinOp::And(_), right, .. }) =
        condition
    {
        let parts: Vec<&syn::Expr> = conjuncts(left).into_iter().chain([&**right]).collect();
        if parts.iter().any(|part| matches!(part, syn::Expr::Let(_))) {
            return parts;
        }
    }
    vec![condition]
}

/// `&&` and `||` as the `if` that they are.
fn lazy(binary: &syn::ExprBinary) -> Option<syn::Expr> {
    let (left, right) = (&binary.left, &binary.right);
    match binary.op {
        syn::BinOp::And(_) => Some(parse_quote!(if (#left) { #right } else { false })),
        syn::BinOp::Or(_) => Some(parse_quote!(if (#left) { true } else { #right })),
        _ => None,
    }
}

fn is_attributed(expr: &syn::Expr) -> bool {
    let first = quote::ToTokens::to_token_stream(expr).into_iter().next();
    matches!(first, Some(proc_macro2::TokenTree::Punct(it)) if it.as_char() == '#')
}

fn attributed(syntax: &impl Spanned) -> Unsupported {
    Unsupported(
        syntax.span(),
        "has an attribute on a statement or an arm; use `if cfg!(…)`, or move it to the function"
            .into(),
    )
}
