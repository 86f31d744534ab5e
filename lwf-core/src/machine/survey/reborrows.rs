//! `match &mut place { Some(x) => .. }` borrows the place in every arm. As `match place { Some(ref
//! mut x) => .. }` it does so only in that one, which can then pass `x` down for good.

use super::walk::Walk;
use crate::machine::syntax;
use syn::{Expr, Pat};

impl Walk<'_> {
    /// Moves the borrow of `subject` into `patterns`, if they are simple enough for that.
    pub fn borrow_in_arms<'p>(
        &mut self,
        subject: &mut Expr,
        patterns: impl Iterator<Item = &'p mut Pat>,
    ) {
        let Expr::Reference(syn::ExprReference { mutability: Some(_), expr: place, .. }) = subject
        else {
            return;
        };
        let mut patterns: Vec<&mut Pat> = patterns.collect();
        if !syntax::is_field_path(place) || !patterns.iter().all(|it| is_flat(it)) {
            return;
        }
        let ty = self.place(place).value.ty;
        if ty.name() != "Option" && !self.types.is_declared(&ty) {
            return;
        }
        for pattern in &mut patterns {
            let Pat::TupleStruct(own) = pattern else { continue };
            for field in &mut own.elems {
                if let Pat::Ident(binding) = field {
                    (binding.by_ref, binding.mutability) =
                        (Some(Default::default()), Some(Default::default()));
                }
            }
        }
        *subject = (**place).clone();
    }
}

fn is_flat(pattern: &Pat) -> bool {
    let is_constant = |it: &syn::PatIdent| syntax::is_capitalised(&it.ident);
    let is_name = |field: &Pat| match field {
        Pat::Ident(own) => {
            syntax::sole_binding(field).is_some() && own.mutability.is_none() && !is_constant(own)
        }
        other => matches!(other, Pat::Wild(_) | Pat::Rest(_)),
    };
    match pattern {
        Pat::Ident(own) => is_constant(own),
        Pat::TupleStruct(own) => own.elems.iter().all(is_name),
        other => matches!(other, Pat::Wild(_) | Pat::Path(_)),
    }
}
