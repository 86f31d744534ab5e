//! Keeping the types that rustc infers from a consumer's code.
//!
//! Where the producer makes no children, the code for a child is gone from the fused function. It
//! may be all that told rustc what an empty `Vec` or a `None` is of.

use super::{Body, jumps};
use crate::resolve::Ty;
use crate::resolve::Variable;
use crate::syntax::variables::{rename, uses};
use syn::{Expr, Ident, Stmt, Type, parse_quote};

impl Body<'_> {
    /// A type and a first value for a variable that is to hold what `written` gives.
    pub(super) fn typed_as(
        &mut self,
        written: &Expr,
        ty: Option<Type>,
        start: Expr,
    ) -> (Option<Type>, Expr) {
        let found: Ty = self.scope.type_of(written);
        if self.context.nodes.is_within(&found) {
            return (ty, start);
        }
        match (self.context.declarations.write(&found), self.without_nodes(written)) {
            (Some(known), _) => (Some(known), start),
            (None, Some(model)) => {
                (ty, parse_quote!(if false { loop {} (|| #model)() } else { #start }))
            }
            (None, None) => (ty, start),
        }
    }

    /// Code of the type of `written` that must never run, with stand-ins for the nodes that it uses.
    fn without_nodes(&mut self, written: &Expr) -> Option<Expr> {
        let (mut model, used): (Expr, Vec<String>) = (written.clone(), uses(written));
        let mut stand_ins: Vec<Stmt> = Vec::new();
        for Variable { ident, ty, .. } in &self.scope.variables {
            if self.context.nodes.is_within(ty) && used.contains(&ident.to_string()) {
                let (name, ty): (Ident, Type) =
                    (self.fresh.temporary("model"), self.context.declarations.write_elided(ty)?);
                rename(&mut model, ident, &name).then_some(())?;
                stand_ins.push(parse_quote!(let #name: #ty = loop {};));
            }
        }
        jumps::all(written).is_empty().then(|| parse_quote!({ #(#stand_ins)* #model }))
    }
}
