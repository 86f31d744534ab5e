//! Variables in syntax, inside standard macros too.

use crate::syntax;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, Macro};

/// Every identifier in `tokens`, and every name that a string in them might capture.
pub fn words(tokens: TokenStream) -> BTreeSet<String> {
    let mut found: BTreeSet<String> = BTreeSet::new();
    let mut pending: Vec<TokenStream> = vec![tokens];
    while let Some(tokens) = pending.pop() {
        for tree in tokens {
            match tree {
                TokenTree::Group(group) => pending.push(group.stream()),
                TokenTree::Ident(ident) => _ = found.insert(ident.to_string()),
                TokenTree::Literal(literal) => {
                    found.extend(syntax::captured_by(literal).iter().map(Ident::to_string))
                }
                TokenTree::Punct(_) => {}
            }
        }
    }
    found
}

/// Makes identifiers that occur nowhere in a module.
#[derive(Clone)]
pub struct Fresh(pub BTreeSet<String>);

impl Fresh {
    pub fn name(&mut self, stem: &str, span: Span) -> Ident {
        // Without its `r#`, a raw name may be a keyword until it has a number.
        let (is_raw, stem): (bool, String) = (stem.starts_with("r#"), stem.replace("r#", ""));
        let numbered = (2..).map(|number: usize| format!("{stem}_{number}"));
        let mut all = (!is_raw).then(|| stem.clone()).into_iter().chain(numbered);
        Ident::new(&all.find(|it| self.0.insert(it.clone())).unwrap_or_default(), span)
    }

    /// A name for a variable that the user never wrote.
    pub fn temporary(&mut self, stem: &str) -> Ident {
        self.temporary_at(stem, Span::call_site())
    }

    /// The same, for one that a message may point at.
    pub fn temporary_at(&mut self, stem: &str, at: Span) -> Ident {
        self.name(&format!("lwf_{stem}"), Span::call_site().located_at(at))
    }
}

/// Lets `visit` change the arguments of a standard macro. Says whether it is one.
pub fn visit_arguments(call: &mut Macro, mut visit: impl FnMut(&mut Expr)) -> bool {
    let tokens: &TokenStream = &call.tokens;
    let repeated = || syn::parse2(quote!([#tokens])).ok().filter(|_| call.path.is_ident("vec"));
    let read = syntax::expressions_in(call);
    let Some(written) = read.or_else(|| Some(vec![Expr::Repeat(repeated()?)])) else {
        return false;
    };
    let mut arguments: Vec<Expr> = written.clone();
    for argument in &mut arguments {
        match argument {
            Expr::Assign(named) if syntax::format_position(call).is_some() => {
                visit(&mut named.right)
            }
            other => visit(other),
        }
    }
    call.tokens = match (syntax::last(&call.path).to_string().as_str(), &arguments[..]) {
        _ if arguments == written => return true,
        ("matches", [Expr::Match(cases)]) => {
            let (value, pattern) = (syntax::bare(&cases.expr), &cases.arms[0].pat);
            quote!(#value, #pattern)
        }
        ("vec", [Expr::Repeat(syn::ExprRepeat { expr, len, .. })]) if !is_list(tokens) => {
            quote!(#expr; #len)
        }
        ("assert" | "debug_assert", [test]) => syntax::assertion(test, &written[0]),
        _ => quote!(#(#arguments),*),
    };
    true
}

fn is_list(tokens: &TokenStream) -> bool {
    syn::parse2::<syn::ExprArray>(quote!([#tokens])).is_ok()
}

/// Calls `visit` on every expression, outermost first. It says whether to go inside.
pub struct Each<'a>(pub &'a mut dyn FnMut(&mut Expr) -> bool);

impl VisitMut for Each<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if (self.0)(expr) {
            visit_mut::visit_expr_mut(self, expr);
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut syn::Stmt) {
        let syn::Stmt::Macro(call) = statement else {
            return visit_mut::visit_stmt_mut(self, statement);
        };
        let mut expr = Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: call.mac.clone() });
        self.visit_expr_mut(&mut expr);
        if let Expr::Macro(visited) = expr {
            call.mac = visited.mac;
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        self.visit_expr_mut(&mut field.expr);
        if syntax::ident(&field.expr).is_none_or(|it| field.member != it.clone().into()) {
            field.colon_token = Some(Default::default());
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        visit_arguments(call, |argument| self.visit_expr_mut(argument));
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// Whether `test` holds of anything in `expr`, closures included.
pub fn contains(expr: &Expr, mut test: impl FnMut(&Expr) -> bool) -> bool {
    let mut found: bool = false;
    Each(&mut |it: &mut Expr| {
        found = found || test(it);
        !found
    })
    .visit_expr_mut(&mut expr.clone());
    found
}

/// Puts `new` for the variable `old`. Says whether no macro is left that may use `old`.
pub fn rename(code: &mut Expr, old: &Ident, new: &Ident) -> bool {
    replace(code, &old.to_string(), &syn::parse_quote!(#new));
    !uses(code).contains(&old.to_string())
}

/// Puts `new` for each use of the variable `old`.
pub fn replace(code: &mut Expr, old: &str, new: &Expr) {
    Each(&mut |expr: &mut Expr| {
        let is_it: bool = matches!(expr, Expr::Path(it) if it.path.is_ident(old));
        if is_it {
            *expr = new.clone();
        }
        !is_it
    })
    .visit_expr_mut(code);
}

/// The names that `expr` may use as variables, once for each use.
pub fn uses(expr: &Expr) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    contains(expr, |part| {
        match part {
            Expr::Path(it) => found.extend(it.path.get_ident().map(Ident::to_string)),
            Expr::Macro(it) => found.extend(unseen_uses(&it.mac)),
            _ => {}
        }
        false
    });
    found
}

/// The names that a macro may use other than in arguments that can be visited.
pub fn unseen_uses(call: &Macro) -> Vec<String> {
    let mut strings: Vec<String> = Vec::new();
    let is_standard: bool = visit_arguments(&mut call.clone(), |argument| {
        if let Expr::Lit(text) = syntax::bare(argument) {
            strings.extend(words(text.to_token_stream()));
        }
    });
    if is_standard { strings } else { words(call.tokens.clone()).into_iter().collect() }
}
