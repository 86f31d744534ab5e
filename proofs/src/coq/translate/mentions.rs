//! What the translation reads off the source's text: the fields of constructors, the variants of
//! enums, and the names of operations.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::ir::{Expr, Name, Op, Pattern, Program, Value, Var};
use lwf_core::resolve::Declarations;
use lwf_core::syntax::{self, one_line};
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Fields, Generics, Item};

/// Stands for `#` until the tokens are text, where a literal may hold one too.
const NUMBER: &str = "lwf_operand_";

#[derive(Default)]
pub struct Enums {
    /// Those of a file that have no namesake, with the number of fields of each variant. A struct
    /// has one variant, of its own name.
    pub declared: BTreeMap<String, Vec<(String, usize)>>,
    /// Those that have a type parameter, and so may stand for several types.
    pub generic: BTreeSet<String>,
    /// Those of the prelude that the file leaves their names. Each has two variants.
    pub standard: Vec<&'static str>,
}

impl Enums {
    pub fn of(text: &str) -> Enums {
        let Ok(file) = lwf_core::lower::file(text) else { return Enums::default() };
        let (declarations, mut enums) = (Declarations::of_file(&file), Enums::default());
        let names = || declarations.items.iter().filter_map(|it| syntax::declared_name(it.1));
        for (_, item) in &declarations.items {
            let (name, generics, variants): (&Ident, &Generics, Vec<(&Ident, &Fields)>) = match item
            {
                Item::Enum(it) => (
                    &it.ident,
                    &it.generics,
                    it.variants.iter().map(|it| (&it.ident, &it.fields)).collect(),
                ),
                Item::Struct(it) => (&it.ident, &it.generics, vec![(&it.ident, &it.fields)]),
                _ => continue,
            };
            let variants = variants.iter().map(|(name, fields)| (name.to_string(), fields.len()));
            if names().filter(|it| *it == name).count() == 1 {
                enums.declared.insert(name.to_string(), variants.collect());
                enums.generic.extend(generics.type_params().next().map(|_| name.to_string()));
            }
        }
        let is_free = |name: &&str| declarations.enums().all(|it| it.ident != name);
        Enums { standard: ["Option", "Result"].into_iter().filter(is_free).collect(), ..enums }
    }
}

/// The fields that the program names. One more, `..`, stands for any that no code spells out.
pub fn fields_of(program: &Program) -> BTreeMap<Name, Vec<Name>> {
    let mut mentions: Vec<(&Name, Vec<&Name>, bool)> = Vec::new();
    for expr in
        program.functions.values().filter_map(|it| it.code().ok()).flat_map(Expr::descendants)
    {
        for value in expr.own_values().iter().flat_map(Value::parts) {
            if let Value::Con(constructor, fields) = value {
                mentions.push((
                    &constructor.name,
                    fields.iter().map(|it| &it.name).collect(),
                    false,
                ));
            }
        }
        let Expr::Match(branch) = expr else { continue };
        let mut patterns: Vec<&Pattern> = branch.arms.iter().map(|arm| &arm.pattern).collect();
        while let Some(pattern) = patterns.pop() {
            match pattern {
                Pattern::Ref(inner) => patterns.push(inner),
                Pattern::Con { constructor, fields, rest } => {
                    mentions.push((
                        &constructor.name,
                        fields.iter().map(|it| &it.0).collect(),
                        *rest,
                    ));
                    patterns.extend(fields.iter().map(|it| &it.1));
                }
                _ => {}
            }
        }
    }
    // Complete mentions first, since they have the fields in order.
    mentions.sort_by_key(|(_, _, is_partial)| *is_partial);
    let mut all: BTreeMap<Name, Vec<Name>> = BTreeMap::new();
    for (constructor, fields, is_partial) in mentions {
        let known: &mut Vec<Name> = (all.entry(constructor.clone()))
            .or_insert_with(|| is_partial.then(|| "..".into()).into_iter().collect());
        for field in fields {
            if !known.contains(field) {
                known.insert(known.iter().take_while(|it| &***it != "..").count(), field.clone());
            }
        }
    }
    all
}

/// An operation's text, with `#1`, `#2` and so on for its variables.
pub fn label(op: &Op) -> String {
    fn numbered(tokens: TokenStream, names: &[&Ident]) -> TokenStream {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        let is = |index: Option<usize>, c: char| matches!(index.and_then(|it| trees.get(it)), Some(TokenTree::Punct(it)) if it.as_char() == c);
        let each = trees.iter().enumerate().map(|(at, tree)| -> TokenTree {
            let (before, earlier) = (at.checked_sub(1), at.checked_sub(2));
            let is_member: bool = is(before, '.') && !is(earlier, '.')
                || is(before, ':') && is(earlier, ':')
                || is(Some(at + 1), ':');
            match tree {
                TokenTree::Group(it) => {
                    Group::new(it.delimiter(), numbered(it.stream(), names)).into()
                }
                TokenTree::Ident(it)
                    if !is_member && let Some(index) = names.iter().position(|own| *own == it) =>
                {
                    Ident::new(&format!("{NUMBER}{}", index + 1), Span::call_site()).into()
                }
                other => other.clone(),
            }
        });
        each.collect()
    }
    /// `P { x, y }` and `P { y, x }` would both be `P { #1, #2 }`.
    struct NameFields;
    impl VisitMut for NameFields {
        fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
            field.colon_token.get_or_insert_default();
            visit_mut::visit_field_value_mut(self, field);
        }
    }
    let mut code: syn::Expr = (*op.code).clone();
    NameFields.visit_expr_mut(&mut code);
    // A macro such as `stringify!` tells variables apart by their names.
    let names: Vec<&Ident> =
        op.uses.iter().map(|(name, _)| name).filter(|_| !op.verbatim).collect();
    one_line(numbered(code.to_token_stream(), &names)).replace(NUMBER, "#")
}

/// The `x` of `&x`, `&*x`, `&x.field` and so on, and whether a field is selected.
fn borrowed_name(code: &syn::Expr) -> Option<(&Ident, bool)> {
    let syn::Expr::Reference(syn::ExprReference { mutability: None, expr, .. }) = code else {
        return None;
    };
    let (mut place, mut is_field): (&syn::Expr, bool) = (expr, false);
    loop {
        match place {
            syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. })
            | syn::Expr::Paren(syn::ExprParen { expr, .. }) => place = expr,
            syn::Expr::Field(field) => (place, is_field) = (&field.base, true),
            syn::Expr::Path(path) => return Some((path.path.get_ident()?, is_field)),
            _ => return None,
        }
    }
}

/// The variable that `op` is a shared reference into, and whether it selects a field.
pub fn borrowed(op: &Op) -> Option<(&Var, bool)> {
    let (name, is_field): (&Ident, bool) = borrowed_name(&op.code)?;
    Some((op.variable(name)?, is_field))
}

/// The variables of which `op` has more than a shared reference.
pub fn exposed(op: &Op) -> Vec<&Var> {
    struct DropBorrows;
    impl VisitMut for DropBorrows {
        fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
            match borrowed_name(expr) {
                Some(_) => *expr = syn::parse_quote!(()),
                None => visit_mut::visit_expr_mut(self, expr),
            }
        }
    }
    fn holds(tokens: TokenStream, name: &Ident) -> bool {
        tokens.into_iter().any(|tree| match tree {
            TokenTree::Group(group) => holds(group.stream(), name),
            other => matches!(other, TokenTree::Ident(own) if own == *name),
        })
    }
    let mut code: syn::Expr = (*op.code).clone();
    DropBorrows.visit_expr_mut(&mut code);
    let is_exposed = |name: &Ident| op.verbatim || holds(code.to_token_stream(), name);
    op.uses.iter().filter(|(name, _)| is_exposed(name)).map(|(_, var)| var).collect()
}

pub fn pattern_text(pattern: &syn::Pat) -> String {
    one_line(pattern.to_token_stream())
}
