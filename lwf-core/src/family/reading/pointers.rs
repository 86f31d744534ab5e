//! `x.into()` as `Box::new(x)`, which lowering sees through without the file's types.

use crate::resolve::{Function, Resolver, Scope, Ty, Usage, Walker, walk_block, walk_expr};
use crate::syntax;
use syn::{Expr, Item, ItemMod, parse_quote};

pub fn spelt_out<'a>(module: &ItemMod, resolver: &'a Resolver<'a>) -> ItemMod {
    let mut module: ItemMod = module.clone();
    for item in syntax::content_mut(&mut module) {
        if let Item::Fn(own) = item
            && let Some(function) = resolver.functions.named(&own.sig.ident)
        {
            let mut speller = Speller { scope: resolver.scope(function), function };
            walk_block(&mut speller, &mut own.block, &function.output);
        }
    }
    module
}

struct Speller<'a> {
    scope: Scope<'a>,
    function: &'a Function<'a>,
}

impl<'a> Walker<'a> for Speller<'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn output(&self) -> Ty {
        self.function.output.clone()
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        let expected: Ty = usage.expected();
        if let Expr::MethodCall(syn::ExprMethodCall { receiver, method, .. }) = expr
            && method == "into"
            && let crate::resolve::Head::Standard(pointer) = &expected.head
            && expected.is("Box Rc Arc")
            && expected.argument(0) == self.scope.type_of(receiver)
        {
            let path: &syn::Path = &pointer.path;
            *expr = parse_quote!(#path::new(#receiver));
        }
        walk_expr(self, expr, usage);
    }
}
