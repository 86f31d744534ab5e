//! A struct that is a node is an enum with one variant, and reading a field is matching on it.

use super::{Body, together};
use crate::plain::catalogue::without_arguments;
use crate::plain::scope::Variable;
use crate::plain::ty::{Head, Ty};
use crate::plain::variables::{Each, uses};
use crate::rust::syntax::{self, bare};
use quote::{ToTokens, format_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, Member, Pat, Path, Stmt, parse_quote};

impl Body<'_> {
    /// Declares the variables of `pattern`.
    pub(super) fn pattern(&mut self, pattern: &mut Pat, matched: &Ty) {
        struct Structs<'b, 'a>(&'b Body<'a>);
        impl VisitMut for Structs<'_, '_> {
            fn visit_pat_mut(&mut self, pattern: &mut Pat) {
                if let Pat::Struct(syn::PatStruct { path, .. })
                | Pat::TupleStruct(syn::PatTupleStruct { path, .. }) = pattern
                {
                    self.0.name_variant(path);
                }
                visit_mut::visit_pat_mut(self, pattern);
            }
        }
        self.scope.bind(pattern, matched);
        Structs(self).visit_pat_mut(pattern);
    }

    /// Makes `Node` into `Node::Node`, if that is a struct and a node.
    pub(super) fn name_variant(&self, path: &mut Path) {
        let ty: Ty = self.scope.read(&parse_quote!(#path));
        if self.is_node_struct(&ty)
            && matches!(&ty.head, Head::Own(name) if syntax::last(path) == name)
        {
            path.segments.push(syntax::last(&without_arguments(path)).clone().into());
        }
    }

    fn is_node_struct(&self, ty: &Ty) -> bool {
        self.context.catalogue.is_struct(ty) && self.context.nodes.has(ty)
    }

    /// Starts `scope` by taking apart those variables, from number `first` on, whose fields it reads.
    pub(super) fn open_structs(&mut self, first: usize, scope: &mut Vec<Stmt>) {
        let variables: Vec<_> = self.scope.variables[first..].to_vec();
        for variable in variables {
            self.open_counted(&variable, scope);
            let is_node: bool = self.is_node_struct(variable.ty.target().0);
            if is_node
                && !variable.mutable
                && variable.ty.parts().iter().all(|it| it.head != Head::Mut)
            {
                self.open_struct(&variable, scope);
            }
        }
    }

    fn open_struct(&mut self, Variable { ident, ty, .. }: &Variable, scope: &mut Vec<Stmt>) {
        let (Ty { head: Head::Own(name), .. }, pointers) = ty.target() else { return };
        let is_owned: bool = std::iter::successors(Some(ty), |it| it.pointee())
            .take(pointers)
            .all(|it| it.is("Box"));
        let moves: bool = is_owned && !self.has_destructor(name);
        let (mut fields, mut opened): (Vec<(Member, Ident)>, Vec<Stmt>) =
            (Vec::new(), scope.clone());
        let mut read = |expr: &mut Expr| {
            if let Expr::MethodCall(call) = expr
                && syntax::ident(&call.receiver) == Some(ident)
                && let Some(field) = self
                    .context
                    .functions
                    .method(ty, &call.method)
                    .and_then(|it| it.function.getter(&call.receiver))
            {
                *expr = field;
            }
            let (place, is_lent): (&Expr, bool) = match &*expr {
                Expr::Reference(it) if it.mutability.is_none() && !moves => (bare(&it.expr), true),
                other => (other, false),
            };
            let Expr::Field(syn::ExprField { base, member, .. }) = place else { return true };
            if behind_pointers(base) != Some(ident) {
                return true;
            }
            if fields.iter().all(|(own, _)| own != member) {
                let stem: String = format!("{ident}_{}", syntax::member(member)).replace("r#", "");
                fields.push((member.clone(), self.fresh.name(&stem, ident.span())));
            }
            let own = fields.iter().filter(|(own, _)| own == member).map(|(_, it)| it);
            *expr =
                if moves || is_lent { parse_quote!(#(#own)*) } else { parse_quote!((*#(#own)*)) };
            false
        };
        opened.iter_mut().for_each(|it| Each(&mut read).visit_stmt_mut(it));
        let is_needed_whole: bool = uses(&together(&opened)).contains(&ident.to_string());
        if is_needed_whole && !fields.is_empty() && !self.subjects.contains(ident) {
            self.note(ident.span(), format!("`{ident}` is read by field and also used whole, so it has to exist; let the function that it goes to read the field"));
        }
        if fields.is_empty() || is_needed_whole && !ty.is_reference() {
            return;
        }
        let target: Expr = (0..pointers).fold(parse_quote!(#ident), |it, _| parse_quote!(*#it));
        let matched: Expr = match pointers {
            _ if moves => target,
            1 if ty.is_reference() => parse_quote!(#ident),
            _ => parse_quote!(&#target),
        };
        let name: Ident = format_ident!("{name}", span = ident.span());
        let (members, binders): (Vec<Member>, Vec<Ident>) = fields.into_iter().unzip();
        *scope = opened;
        scope.insert(0, parse_quote!(let #name { #(#members: #binders,)* .. } = #matched;));
    }

    fn has_destructor(&self, name: &str) -> bool {
        self.context.catalogue.content.iter().any(|item| {
            matches!(item, Item::Impl(syn::ItemImpl { trait_: Some((path, _)), self_ty, .. })
                if syntax::last(path) == "Drop" && syntax::mentions(self_ty.to_token_stream()).iter().any(|it| it == name))
        })
    }
}

/// The `x` of `x`, `*x` or `**x`.
pub(super) fn behind_pointers(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => behind_pointers(expr),
        other => syntax::ident(other),
    }
}
