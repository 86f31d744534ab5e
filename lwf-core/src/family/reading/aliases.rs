//! The aliases of other files that a family's signatures are written with.

use crate::syntax::{self, content, functions, inputs, types};
use quote::format_ident;
use syn::{Expr, Ident, Item, ItemFn, ItemMod, Type, parse_quote};

/// What the aliases for an outcome and for an evaluator must be, if they are declared in another
/// file. One stage takes what the other gives, and a template takes the stages as they are.
pub fn unseen(module: &ItemMod, composition: &Ident) -> Option<Vec<Item>> {
    let unseen = |ty: &Type| -> Option<Ident> {
        let Type::Path(path) = types::bare(ty) else { return None };
        let name: &Ident = path.path.get_ident()?;
        content(module)
            .iter()
            .all(|it| syntax::declared_name(it) != Some(name))
            .then(|| name.clone())
    };
    let root: &ItemFn = functions(module).find(|it| it.sig.ident == *composition)?;
    let types: Vec<&Type> = inputs(&root.sig).map(|it| it.1).collect();
    let mut aliases: Vec<Item> = Vec::new();
    if let syn::ReturnType::Type(_, output) = &root.sig.output
        && let Some(name) = unseen(output)
        && let Some(optional) = functions(module)
            .filter(|it| it.sig.output == root.sig.output)
            .find_map(|it| syntax::returns_option_or_result(&it.block))
    {
        let term: &Type = types::held(types.first()?).unwrap_or(types[0]);
        let failure: Ident = format_ident!("{name}Failure");
        aliases.push(match optional {
            true => parse_quote!(type #name = Option<#term>;),
            false => parse_quote!(type #name = Result<#term, #failure>;),
        });
    }
    for function in functions(module).filter(|it| it.sig.output == root.sig.output) {
        let own: Vec<(Option<&Ident>, &Type)> = inputs(&function.sig).collect();
        let is_called = |name: &Ident| {
            let block: Expr = Expr::Block(syn::ExprBlock {
                attrs: Vec::new(),
                label: None,
                block: (*function.block).clone(),
            });
            syntax::any(
                &block,
                &|_| true,
                &mut |it| matches!(it, Expr::Call(call) if syntax::ident(&call.func) == Some(name)),
            )
        };
        if let Some((Some(parameter), ty)) = own.first().filter(|_| own.len() > types.len())
            && let Some(name) = unseen(ty)
                .filter(|name| aliases.iter().all(|it| syntax::declared_name(it) != Some(name)))
            && is_called(parameter)
        {
            let output: &syn::ReturnType = &root.sig.output;
            aliases.push(parse_quote!(type #name = fn(#(#types),*) #output;));
        }
    }
    Some(aliases)
}
