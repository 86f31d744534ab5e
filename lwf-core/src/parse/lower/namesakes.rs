//! In generic code a method is the trait's. Once fusion puts a type in the place of the
//! parameter, an inherent method of the same name would win.

use super::{Lower, Lowered, Unsupported};
use crate::parse::syntax::{self, is_in};
use syn::{Expr, Ident};

/// The inherent methods of numbers, strings and collections that a trait is apt to repeat.
const STANDARD_METHODS: &str = "abs pow powi powf sqrt signum min max clamp floor ceil round log \
    exp recip len is_empty get first last push pop insert remove contains clear iter reverse sort \
    join concat repeat split trim parse find replace chars lines bytes new";

impl Lower<'_> {
    pub(super) fn check_namesakes(&self) -> Lowered<()> {
        let generics: &syn::Generics = &self.signature.generics;
        let is_parameter = |name: &Ident| generics.type_params().any(|it| it.ident == *name);
        let has_namesake = |method: &&Ident| {
            let (known, name) = (self.items.declarations(), method.to_string());
            known.trait_methods.contains(&name)
                && (known.inherent_methods.contains(&name) || is_in(STANDARD_METHODS, &name))
        };
        let mut found: Option<Ident> = None;
        let mut look = |expr: &Expr| {
            let method: Option<&Ident> = match expr {
                Expr::MethodCall(call) => Some(&call.method),
                Expr::Path(it) if is_parameter(&it.path.segments[0].ident) => {
                    Some(syntax::last(&it.path))
                }
                _ => None,
            };
            found = method.filter(has_namesake).cloned();
            found.is_some()
        };
        if self.signature.is_generic() {
            let block: &syn::Block = &self.declared.item.block;
            syntax::any(&syn::parse_quote!(#block), &|_| true, &mut look);
        }
        found.map_or(Ok(()), |method| {
            let why = "the name of both a trait's method and an inherent one";
            let reason =
                format!("is generic and calls `{method}`, {why}; write `Trait::{method}(…)`");
            Err(Unsupported(method.span(), reason))
        })
    }
}
