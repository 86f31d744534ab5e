//! Rust code as text.

use crate::ir::Op;
use crate::syntax::variables;
use quote::ToTokens;
use syn::parse_quote;
use syn::visit::{self, Visit};

/// Formatted source, or plain tokens if it holds syntax that the formatter does not know.
pub fn source(file: &syn::File) -> String {
    let mut unknown = Unknown(false);
    unknown.visit_file(file);
    if unknown.0 { format!("{}\n", file.to_token_stream()) } else { prettyplease::unparse(file) }
}

/// An expression on one line.
pub fn expression(code: &syn::Expr) -> String {
    between(&parse_quote!(const _: _ = #code;), "const _: _ =", ";")
}

/// The code of `op`, with `operands` for its variables. One that is no Rust leaves its variable.
pub fn applied_to(op: &Op, operands: &[String]) -> syn::Expr {
    let mut code: syn::Expr = (*op.code).clone();
    // In two rounds, since a value may have the name of another variable in it.
    let spare = |index: usize| quote::format_ident!("lwf_operand{index}");
    for (index, (name, _)) in op.uses.iter().enumerate() {
        variables::rename(&mut code, name, &spare(index));
    }
    for (index, (operand, (name, _))) in operands.iter().zip(&op.uses).enumerate() {
        let value: syn::Expr = syn::parse_str(operand).unwrap_or_else(|_| parse_quote!(#name));
        variables::replace(&mut code, &spare(index).to_string(), &value);
    }
    code
}

pub fn pattern(pattern: &syn::Pat) -> String {
    between(&parse_quote!(fn f() { let #pattern; }), "fn f() { let", "; }")
}

fn between(file: &syn::File, before: &str, after: &str) -> String {
    let line: String = source(file).lines().map(str::trim).collect::<Vec<&str>>().join(" ");
    line.strip_prefix(before)
        .and_then(|rest| rest.strip_suffix(after))
        .unwrap_or(&line)
        .trim()
        .to_string()
}

/// Looks for the nodes that `syn` keeps as bare tokens, on which the formatter would panic.
struct Unknown(bool);

macro_rules! look_for_verbatim {
    ($($method:ident $node:ident),*) => {
        impl<'ast> Visit<'ast> for Unknown {
            $(fn $method(&mut self, node: &'ast syn::$node) {
                self.0 |= matches!(node, syn::$node::Verbatim(tokens) if !tokens.is_empty());
                visit::$method(self, node);
            })*
        }
    };
}

look_for_verbatim!(
    visit_expr Expr, visit_item Item, visit_pat Pat, visit_type Type, visit_impl_item ImplItem,
    visit_trait_item TraitItem, visit_foreign_item ForeignItem, visit_type_param_bound TypeParamBound
);
