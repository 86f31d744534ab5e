//! A `&mut` that goes down for good must be taken only where it is sure to go. `match &mut place`
//! takes it for every arm, and a guard for all later ones. So the arm is chosen through a `&`, and
//! then matches again:
//!
//! ```text
//! match &place { PATTERN if GUARD => match &mut place { PATTERN => BODY, _ => unreachable!() }, .. }
//! ```

use super::walk::Walk;
use crate::machine::syntax::{self, name};
use crate::resolve::Ty;
use crate::syntax::{types, variables};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Arm, Block, Expr, Ident, Pat, Stmt, parse_quote};

impl Walk<'_> {
    /// Rewrites a `match` or an `if let` in that way, if it may gain by it.
    pub fn borrow_in_arms(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Match(own) => {
                let patterns: Vec<&Pat> = own.arms.iter().map(|it| &it.pat).collect();
                let Some(shared) = self.shared(&own.expr, &patterns) else { return };
                own.arms.iter_mut().for_each(|arm| match_again(arm, &own.expr));
                *own.expr = shared;
            }
            Expr::If(syn::ExprIf { attrs, cond, then_branch, else_branch, .. }) => {
                let Expr::Let(syn::ExprLet { pat, expr: subject, .. }) = &**cond else { return };
                let Some(shared) = self.shared(subject, &[pat]) else { return };
                let mut arm: Arm = parse_quote!(#pat => #then_branch,);
                match_again(&mut arm, subject);
                let otherwise: Expr = else_branch.take().map_or(parse_quote!({}), |it| *it.1);
                *expr = parse_quote!(#(#attrs)* match #shared { #arm _ => #otherwise });
            }
            _ => {}
        }
    }

    /// The same for `let .. else`.
    pub fn borrow_after_test(&mut self, pattern: &Pat, init: &mut syn::LocalInit) {
        let (subject, Some((_, otherwise))) = (&mut *init.expr, &mut init.diverge) else { return };
        let Some(shared) = self.shared(subject, &[pattern]) else { return };
        *subject = parse_quote! {
            (match #shared { #[allow(unused_variables)] #pattern => #subject, _ => #otherwise })
        };
        **otherwise = parse_quote!({ ::core::unreachable!() });
    }

    /// `subject` as a shared borrow, if it is a unique one that has no effect and `patterns` fit both.
    fn shared(&mut self, subject: &Expr, patterns: &[&Pat]) -> Option<Expr> {
        let shapes: Vec<Shape> = patterns.iter().map(|it| Shape::of(it)).collect();
        if shapes.iter().any(Shape::is_delicate) || !shapes.iter().any(|it| it.binds) {
            return None;
        }
        match subject {
            Expr::Reference(syn::ExprReference { mutability: Some(_), expr: place, .. }) => {
                self.type_of(place).map(|_| parse_quote!(&#place))
            }
            Expr::MethodCall(syn::ExprMethodCall { receiver, method, .. }) => {
                let ty: Ty = self.type_of(receiver)?;
                let ty: &Ty = ty.pointee().filter(|_| ty.is_reference()).unwrap_or(&ty);
                match name(method).as_str() {
                    "as_mut" if ty.is("Option") => Some(parse_quote!(#receiver.as_ref())),
                    "as_deref_mut" if ty.is("Option") && ty.argument(0).is("Box") => {
                        Some(parse_quote!(#receiver.as_deref()))
                    }
                    _ => None,
                }
            }
            Expr::Path(own) if shapes.iter().any(|it| it.is_guarded) => {
                let variable: usize = self.look_up(&name(own.path.get_ident()?))?;
                let parameters = syntax::parameters(&self.world.routines[self.routine].signature);
                types::is_mut_reference(&parameters.get(variable)?.1).then(|| parse_quote!(&*#own))
            }
            _ => None,
        }
    }

    /// The type of a variable or of a field of one.
    fn type_of(&mut self, place: &Expr) -> Option<Ty> {
        syntax::is_field_path(place).then(|| self.place(&mut place.clone()).value.ty)
    }
}

/// The parentheses keep the inner `match` from being rewritten in its turn.
fn match_again(arm: &mut Arm, subject: &Expr) {
    let pattern: &Pat = if let Pat::Guard(own) = &arm.pat { &own.pat } else { &arm.pat };
    if Shape::of(pattern).binds {
        let body: &Expr = &arm.body;
        *arm.body =
            parse_quote!(match (#subject) { #pattern => #body, _ => ::core::unreachable!() });
        arm.attrs
            .push(parse_quote!(#[allow(unused_variables, unused_parens, unreachable_patterns)]));
    }
}

#[derive(Default)]
struct Shape {
    binds: bool,
    is_guarded: bool,
    has_choice: bool,
    /// Whether it says how it borrows, or its guard binds.
    is_explicit: bool,
}

impl Shape {
    fn of(pattern: &Pat) -> Shape {
        let mut shape = Shape::default();
        shape.visit_pat(pattern);
        shape
    }

    /// A guard may pass for a later choice than the first that matches.
    fn is_delicate(&self) -> bool {
        self.is_explicit || self.is_guarded && self.has_choice
    }
}

impl Visit<'_> for Shape {
    fn visit_pat(&mut self, pattern: &Pat) {
        match pattern {
            Pat::Guard(own) => {
                self.is_guarded = true;
                self.is_explicit |= syntax::is_mentioned("let", &own.guard);
                return self.visit_pat(&own.pat);
            }
            Pat::Ident(own) => {
                self.binds |= !syntax::is_capitalised(&own.ident);
                self.is_explicit |= own.by_ref.is_some() || own.mutability.is_some();
            }
            Pat::Or(_) => self.has_choice = true,
            Pat::Reference(_) | Pat::Macro(_) | Pat::Type(_) => self.is_explicit = true,
            _ => {}
        }
        visit::visit_pat(self, pattern);
    }
}

/// Puts a `&mut` parameter in the place of each name that fused code gives it, as in `let this = self`.
/// Only a parameter itself can come back from a call.
pub fn without_aliases(block: &mut Block, signature: &syn::Signature) {
    struct Aliases(Ident);
    impl VisitMut for Aliases {
        fn visit_block_mut(&mut self, block: &mut Block) {
            let alias = block.stmts.iter().enumerate().find_map(|(index, statement)| {
                let Stmt::Local(syn::Local { pat, init: Some(init), attrs, .. }) = statement else { return None };
                let is_alike: bool = !matches!(pat, Pat::Type(it) if !matches!(&*it.ty, syn::Type::Reference(own) if own.mutability.is_some() && matches!(*own.elem, syn::Type::Path(_) | syn::Type::Infer(_))));
                let own = syntax::sole_binding(pat).filter(|it| it.mutability.is_none() && attrs.is_empty() && is_alike)?;
                let is_it: bool = syntax::ident(&init.expr) == Some(&self.0) && (own.ident == self.0 || self.0 == "self");
                is_it.then(|| (index, own.ident.clone()))
            });
            visit_mut::visit_block_mut(self, block);
            let Some((index, name)) = alias else { return };
            let mut rest: Block = Block { stmts: block.stmts[index + 1..].to_vec(), ..*block };
            Aliases(name.clone()).visit_block_mut(&mut rest);
            let is_hidden: bool = crate::syntax::binders(|visit| visit.visit_block(&rest))
                .iter()
                .any(|it| it.ident == name);
            let mut rest: Expr = parse_quote!(#rest);
            if !is_hidden
                && (name == self.0 || variables::rename(&mut rest, &name, &self.0))
                && let Expr::Block(rest) = rest
            {
                block.stmts.splice(index.., rest.block.stmts);
            }
        }
    }
    for (pattern, ty) in syntax::parameters(signature) {
        if let (Some(own), true) = (syntax::sole_binding(&pattern), types::is_mut_reference(&ty)) {
            Aliases(own.ident.clone()).visit_block_mut(block);
        }
    }
}
