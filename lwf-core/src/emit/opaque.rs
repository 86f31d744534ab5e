//! Giving the variables in opaque code their chosen names.

use super::Names;
use crate::ir::{Op, Var};
use crate::syntax::{self, same_ident};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, parse_quote};

/// The code of `op`, spelling each variable as `names` does.
pub fn respell(op: &Op, names: &Names) -> Expr {
    let mut code: Expr = (*op.code).clone();
    Respell::new(&op.uses, names).visit_expr_mut(&mut code);
    code
}

/// `code` without the attributes before it, which cannot stand everywhere. A `cfg` among them is
/// a condition of the whole function.
pub fn unattributed(code: Expr) -> Expr {
    let after = |input: syn::parse::ParseStream| {
        let has_some: bool = !syn::Attribute::parse_outer(input)?.is_empty();
        if has_some { input.parse() } else { Err(input.error("no attribute")) }
    };
    syn::parse::Parser::parse2(after, code.to_token_stream()).unwrap_or(code)
}

pub fn respell_pattern(pattern: &syn::Pat, binders: &[(Ident, Var)], names: &Names) -> syn::Pat {
    let mut pattern: syn::Pat = pattern.clone();
    Respell::new(binders, names).visit_pat_mut(&mut pattern);
    pattern
}

/// Renames every occurrence, bound or free, so that shadowing inside the code stays as it is.
struct Respell<'a>(Vec<(&'a Ident, &'a Ident)>);

impl<'a> Respell<'a> {
    fn new(uses: &'a [(Ident, Var)], names: &'a Names) -> Respell<'a> {
        let all = uses.iter().map(|(spelling, var)| (spelling, names.of(var)));
        Respell(all.filter(|(old, new)| !same_ident(old, new)).collect())
    }

    fn new_name(&self, ident: &Ident) -> Option<Ident> {
        let (_, new) = self.0.iter().find(|(old, _)| same_ident(old, ident))?;
        let mut new: Ident = (*new).clone();
        new.set_span(new.span().located_at(ident.span()));
        Some(new)
    }

    /// The arguments of a macro, which has a format string at the position `format`.
    fn arguments(&mut self, mut arguments: Vec<Expr>, format: Option<usize>) -> Vec<Expr> {
        let mut named: Vec<Ident> = Vec::new();
        for argument in &mut arguments {
            match argument {
                Expr::Assign(pair) if format.is_some() => {
                    named.extend(syntax::ident(&pair.left).cloned());
                    self.visit_expr_mut(&mut pair.right);
                }
                other => self.visit_expr_mut(other),
            }
        }
        // A name captured by the format string is supplied as a named argument.
        if let Some(Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. })) =
            format.and_then(|it| arguments.get(it)).map(syntax::bare).cloned()
        {
            for captured in syntax::captures(&text) {
                if let Some(new) = self.new_name(&captured).filter(|_| !named.contains(&captured)) {
                    arguments.push(parse_quote!(#captured = #new));
                    named.push(captured);
                }
            }
        }
        arguments
    }
}

impl VisitMut for Respell<'_> {
    fn visit_expr_path_mut(&mut self, path: &mut syn::ExprPath) {
        if let Some(new) =
            path.path.get_ident().filter(|_| path.qself.is_none()).and_then(|it| self.new_name(it))
        {
            path.path = new.into();
        }
    }

    fn visit_pat_ident_mut(&mut self, binder: &mut syn::PatIdent) {
        binder.ident = self.new_name(&binder.ident).unwrap_or_else(|| binder.ident.clone());
        visit_mut::visit_pat_ident_mut(self, binder);
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        if syntax::ident(&field.expr).is_some_and(|it| self.new_name(it).is_some()) {
            field.colon_token = Some(Default::default());
        }
        visit_mut::visit_field_value_mut(self, field);
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        if matches!(&field.member, syn::Member::Named(it) if self.new_name(it).is_some()) {
            field.colon_token = Some(Default::default());
        }
        visit_mut::visit_field_pat_mut(self, field);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        // In any other macro, variables are pinned to their names.
        let Some(written) = syntax::expressions_in(call) else { return };
        let arguments: Vec<Expr> = self.arguments(written.clone(), syntax::format_position(call));
        call.tokens = match (syntax::last(&call.path).to_string().as_str(), &arguments[..]) {
            _ if arguments == written => return,
            ("matches", [Expr::Match(cases)]) => {
                let (value, pattern) = (syntax::bare(&cases.expr), &cases.arms[0].pat);
                quote!(#value, #pattern)
            }
            ("assert" | "debug_assert", [test]) => syntax::assertion(test, &written[0]),
            _ => quote!(#(#arguments),*),
        };
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
