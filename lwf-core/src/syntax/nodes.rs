//! Small questions about Rust syntax, shared by the front end and the emitter.

pub use super::items::*;
pub use super::tokens::*;

use super::Name;
use proc_macro2::{Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Token};

pub type MacroArguments = Punctuated<Expr, Token![,]>;

const PRINTING: &str = "format format_args print println eprint eprintln write writeln";
const PANICKING: &str = "panic unreachable todo unimplemented";
const ASSERTING: &str = "assert debug_assert";
const COMPARING: &str = "assert_eq assert_ne debug_assert_eq debug_assert_ne";
const OTHERS: &str = "vec matches dbg stringify concat line column file cfg env module_path \
    include_str include_bytes option_env compile_error addr_of addr_of_mut offset_of pin";

/// Whether `word` is among the space-separated `words`.
pub fn is_in(words: &str, word: &impl ToString) -> bool {
    let word: String = word.to_string();
    // A macro is built without optimisation, and there `split_whitespace` takes most of its time.
    let (bytes, size): (&[u8], usize) = (words.as_bytes(), word.len());
    let (mut start, mut end): (usize, usize) = (0, 0);
    while end <= bytes.len() {
        if end == bytes.len() || bytes[end] <= b' ' {
            if size > 0 && end - start == size && words[start..end] == word {
                return true;
            }
            start = end + 1;
        }
        end += 1;
    }
    false
}

pub fn is_punct(tree: &TokenTree, wanted: char) -> bool {
    matches!(tree, TokenTree::Punct(it) if it.as_char() == wanted)
}

pub fn is_word(tree: &TokenTree, wanted: &str) -> bool {
    matches!(tree, TokenTree::Ident(it) if it == wanted)
}

/// Whether the last of `trees` is the `let` of a statement, and not that of a condition.
pub fn ends_in_let(trees: &[TokenTree]) -> bool {
    let [before @ .., last] = trees else { return false };
    is_word(last, "let") && !before.last().is_some_and(|it| is_in("if while &", it))
}

/// The contents of each bracket among `trees`.
pub fn groups(trees: &[TokenTree]) -> impl Iterator<Item = TokenStream> {
    trees.iter().filter_map(|tree| match tree {
        TokenTree::Group(group) => Some(group.stream()),
        _ => None,
    })
}

/// The path of each macro that `tokens` call.
pub fn macros_called(tokens: TokenStream) -> Vec<syn::Path> {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let called = trees.windows(3).enumerate().filter_map(|(end, window)| {
        let [_, bang, TokenTree::Group(_)] = window else { return None };
        let mut start: usize = end;
        while start >= 3 && trees[start - 2..start].iter().all(|it| is_punct(it, ':')) {
            start -= 2 + usize::from(matches!(trees[start - 3], TokenTree::Ident(_)));
        }
        // A keyword, as in `if !(…)`, does not parse.
        let path = |start: usize| syn::parse2(trees[start..=end].iter().cloned().collect()).ok();
        let called: syn::Path =
            is_punct(bang, '!').then(|| path(start).or_else(|| path(end)))??;
        // `$name!` is whichever macro is given, and not that of this name.
        let given = called.get_ident().filter(|_| end > 0 && is_punct(&trees[end - 1], '$'));
        Some(given.map_or(called.clone(), |it| quote::format_ident!("given_{it}").into()))
    });
    called.chain(groups(&trees).flat_map(macros_called)).collect()
}

/// The name that follows each of these `keywords`, at any depth: `$` for a macro's parameter, and
/// the keyword itself where a macro is given nothing after it.
pub fn declared_by(keywords: &str, tokens: TokenStream) -> Vec<TokenTree> {
    let trees: Vec<TokenTree> = tokens.into_iter().filter(|it| !is_word(it, "mut")).collect();
    let declares = |&index: &usize| {
        matches!(&trees[index - 1], TokenTree::Ident(it) if is_in(keywords, it))
            && !(index > 1 && is_punct(&trees[index - 2], '\''))
    };
    let own = (1..=trees.len()).filter(declares).map(|it| trees[it.min(trees.len() - 1)].clone());
    own.chain(groups(&trees).flat_map(|it| declared_by(keywords, it))).collect()
}

/// Whether a variable of this name has to be written `r#name`, in some edition.
pub fn is_reserved(name: &str) -> bool {
    !is_in("_ self Self super crate", &name)
        && (name == "gen" || syn::parse_str::<Ident>(name).is_err())
}

/// Whether two identifiers name the same local: `macro_rules!` keeps equal spellings apart.
pub fn same_ident(a: &Ident, b: &Ident) -> bool {
    // Spans cannot be compared, but at one location they print alike only if their hygiene agrees.
    a == b && format!("{:?}", a.span().located_at(b.span())) == format!("{:?}", b.span())
}

/// Whether two identifiers are one token of the source.
pub fn same_token(a: &Ident, b: &Ident) -> bool {
    a == b && Token::of(a) == Token::of(b)
}

/// The spelling of `ident`, without `r#`.
pub fn unraw(ident: &Ident) -> String {
    let spelling: String = ident.to_string();
    if let [b'r', b'#', ..] = spelling.as_bytes() { spelling[2..].into() } else { spelling }
}

/// `path` without its last segment.
pub fn qualifier(path: &syn::Path) -> Option<syn::Path> {
    let count: usize = path.segments.len().checked_sub(1).filter(|it| *it > 0)?;
    Some(syn::Path { segments: path.segments.iter().take(count).cloned().collect(), ..*path })
}

pub fn is_capitalised(name: &impl ToString) -> bool {
    name.to_string().starts_with(char::is_uppercase)
}

/// `expr` without parentheses, visible or not.
pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => bare(&group.expr),
        Expr::Paren(paren) => bare(&paren.expr),
        other => other,
    }
}

pub fn last(path: &syn::Path) -> &Ident {
    &path.segments.last().expect("a path has a segment").ident
}

pub fn path(expr: &Expr) -> Option<&syn::Path> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => Some(&path.path),
        _ => None,
    }
}

pub fn ident(expr: &Expr) -> Option<&Ident> {
    path(expr)?.get_ident()
}

pub fn member(member: &syn::Member) -> Name {
    match member {
        syn::Member::Named(ident) => ident.to_string().into(),
        syn::Member::Unnamed(index) => index.index.to_string().into(),
    }
}

/// The type that an enum declares for a field, unless `cfg` may decide which field that is.
pub fn field_type<'a>(own: &'a syn::ItemEnum, variant: &str, field: &str) -> Option<&'a syn::Type> {
    let cases = own.variants.iter().filter(|it| it.ident == variant);
    let fields = cases.flat_map(|it| it.fields.members().zip(&it.fields));
    let shifts =
        |it: &syn::Field| it.ident.is_none() && it.attrs.iter().any(|it| it.path().is_ident("cfg"));
    let mut found: Vec<&syn::Type> = Vec::new();
    for (name, declared) in fields {
        if found.is_empty() && shifts(declared) && *member(&name) != *field {
            return None;
        }
        found.extend((*member(&name) == *field).then_some(&declared.ty));
    }
    found.pop().filter(|_| found.is_empty())
}

/// The variable that a place such as `x`, `*x` or `x.field` starts from. With `indexing`, `x[i]` too.
pub fn place_root(expr: &Expr, indexing: bool) -> Option<&Ident> {
    match bare(expr) {
        Expr::Field(field) => place_root(&field.base, indexing),
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => {
            place_root(expr, indexing)
        }
        Expr::Index(index) if indexing => place_root(&index.expr, indexing),
        other => ident(other),
    }
}

/// The `x` of `Ok(x)` or `Some(x)`.
pub fn success(expr: &Expr) -> Option<&Expr> {
    let Expr::Call(call) = bare(expr) else { return None };
    call.args.first().filter(|_| is_prelude(&call.func, &["Ok", "Some"]))
}

/// Whether `expr` is `Err(..)` or `None`.
pub fn is_failure(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Call(call) => is_prelude(&call.func, &["Err"]),
        other => is_prelude(other, &["None"]),
    }
}

fn is_prelude(expr: &Expr, names: &[&str]) -> bool {
    path(expr).is_some_and(|path| {
        let family = path.segments.iter().nth_back(1).map(|segment| &segment.ident);
        names.iter().any(|name| last(path) == name)
            && family.is_none_or(|it| it == "Result" || it == "Option")
    })
}

/// Whether a block ends in `Some(..)` (true) or `Ok(..)` (false) on some path.
pub fn returns_option_or_result(block: &syn::Block) -> Option<bool> {
    fn of(expr: &Expr) -> Option<bool> {
        match bare(expr) {
            Expr::Call(call) if success(expr).is_some() => Some(is_prelude(&call.func, &["Some"])),
            Expr::Block(it) => returns_option_or_result(&it.block),
            Expr::Match(it) => it.arms.iter().find_map(|arm| of(&arm.body)),
            Expr::If(it) => returns_option_or_result(&it.then_branch)
                .or_else(|| of(&it.else_branch.as_ref()?.1)),
            _ => None,
        }
    }
    match block.stmts.last()? {
        syn::Stmt::Expr(expr, None) => of(expr),
        _ => None,
    }
}

/// Whether a macro is named as one of the standard library's, none of which hides a `return`.
pub fn is_standard(call: &syn::Macro) -> bool {
    is_standard_path(&call.path)
}

pub fn is_standard_path(path: &syn::Path) -> bool {
    let all = [PRINTING, PANICKING, ASSERTING, COMPARING, OTHERS];
    (path.segments.len() == 1 || is_of_std(path)) && all.iter().any(|it| is_in(it, last(path)))
}

pub fn is_of_std(path: &syn::Path) -> bool {
    is_in("std core alloc", &path.segments[0].ident)
}

pub fn panics(call: &syn::Macro) -> bool {
    is_named(call, PANICKING)
}

/// The arguments of a macro that merely evaluates them in order, and never looks at their spelling.
pub fn plain_arguments(call: &syn::Macro) -> Option<MacroArguments> {
    let plain: bool = [PRINTING, PANICKING, "vec"].iter().any(|names| is_named(call, names));
    plain.then(|| call.parse_body_with(Punctuated::parse_terminated).ok())?
}

/// The arguments of an assertion, or the `match` that `matches!` stands for.
pub fn tested_expressions(call: &syn::Macro) -> Option<Vec<Expr>> {
    if is_named(call, "matches") {
        let cases = |input: syn::parse::ParseStream| {
            let (value, _): (Expr, Token![,]) = (input.parse()?, input.parse()?);
            let mut pattern: Vec<TokenTree> = input.parse::<TokenStream>()?.into_iter().collect();
            pattern.pop_if(|last| is_punct(last, ','));
            syn::parse2(quote::quote!(match (#value) { #(#pattern)* => true, _ => false }))
        };
        return Some(vec![call.parse_body_with(cases).ok()?]);
    }
    let arguments: MacroArguments = call.parse_body_with(Punctuated::parse_terminated).ok()?;
    (is_named(call, ASSERTING) || is_named(call, COMPARING))
        .then(|| arguments.into_iter().collect())
}

/// The expressions in a standard macro, whether it evaluates them in order or tests them.
pub fn expressions_in(call: &syn::Macro) -> Option<Vec<Expr>> {
    plain_arguments(call).map(Vec::from_iter).or_else(|| tested_expressions(call))
}

/// Whether a parameter of `closure` has an attribute, which may remove it.
pub fn has_attributed_input(closure: &syn::ExprClosure) -> bool {
    closure.inputs.iter().any(|it| !attributes(|visit| visit.visit_pat(it)).is_empty())
}

/// The arguments of an `assert!` of `test`, whose message still quotes the test as it was `written`.
pub fn assertion(test: &impl ToTokens, written: &impl ToTokens) -> TokenStream {
    let text: String = format!("assertion failed: {}", super::one_line(written.to_token_stream()));
    let text: String = text.replace('{', "{{").replace('}', "}}");
    quote::quote!(#test, #text)
}

/// Which argument of a macro is its format string.
pub fn format_position(call: &syn::Macro) -> Option<usize> {
    let positions =
        [("write writeln", 1), (PRINTING, 0), (PANICKING, 0), (ASSERTING, 1), (COMPARING, 2)];
    positions.into_iter().find(|(names, _)| is_named(call, names)).map(|(_, position)| position)
}

fn is_named(call: &syn::Macro, names: &str) -> bool {
    (call.path.segments.len() == 1 || is_of_std(&call.path)) && is_in(names, last(&call.path))
}

/// Every identifier in `tokens` that could be a variable, those inside format strings included.
pub fn mentions(tokens: TokenStream) -> Vec<Ident> {
    let mut found: Vec<Ident> = Vec::new();
    add_mentions(tokens, &mut found);
    found
}

fn add_mentions(tokens: TokenStream, found: &mut Vec<Ident>) {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let punct = |index: Option<usize>, wanted: char| match trees.get(index?) {
        Some(TokenTree::Punct(it)) if it.as_char() == wanted => Some(it.spacing()),
        _ => None,
    };
    for (index, tree) in trees.iter().enumerate() {
        match tree {
            TokenTree::Ident(ident) => {
                let selected: bool = punct(index.checked_sub(1), '.').is_some()
                    && punct(index.checked_sub(2), '.') != Some(Spacing::Joint);
                // The `core` of `::core::…`, which generated code has, is not a variable of that name.
                let is_crate: bool = punct(index.checked_sub(2), ':') == Some(Spacing::Joint)
                    && punct(Some(index + 1), ':') == Some(Spacing::Joint)
                    && ident == "core";
                if !selected && !is_crate {
                    found.push(ident.clone());
                }
            }
            TokenTree::Group(group) => add_mentions(group.stream(), found),
            TokenTree::Literal(literal) => found.extend(captured_by(literal.clone())),
            TokenTree::Punct(_) => {}
        }
    }
}

/// The names that `literal` captures, if it is a format string.
pub fn captured_by(literal: proc_macro2::Literal) -> Vec<Ident> {
    // Reading a number is slow.
    match literal.to_string().ends_with(['"', '#']).then(|| syn::Lit::new(literal)) {
        Some(syn::Lit::Str(text)) => captures(&text),
        _ => Vec::new(),
    }
}

/// The names that a format string captures: `x` and `w` in `"{x:w$}"`.
pub fn captures(text: &syn::LitStr) -> Vec<Ident> {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let mut names: Vec<String> = Vec::new();
    for piece in text.value().replace("{{", "").split('{').skip(1) {
        let Some((inside, _)) = piece.split_once('}') else { continue };
        let (argument, options): (&str, &str) = inside.split_once(':').unwrap_or((inside, ""));
        names.push(argument.trim_end().into());
        let counts = options.split_inclusive('$').filter_map(|part| part.strip_suffix('$'));
        let last_word = |part: &str| {
            part.rsplit(|c| !is_name(c)).next().map(|it| it.trim_start_matches('0').to_string())
        };
        names.extend(counts.filter_map(last_word));
    }
    let ident = |name: &String| -> Option<Ident> {
        let plausible: bool =
            name.chars().all(is_name) && name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let raw: &str = if plausible && is_reserved(name) { "r#" } else { "" };
        let mut ident: Ident =
            plausible.then(|| syn::parse_str(&format!("{raw}{name}")).ok())??;
        ident.set_span(text.span());
        Some(ident)
    };
    names.iter().filter_map(ident).collect()
}

/// The names that patterns inside `visit`'s subject bind.
pub fn binders<'a>(visit: impl FnOnce(&mut dyn Visit<'a>)) -> Vec<&'a syn::PatIdent> {
    struct Binders<'a>(Vec<&'a syn::PatIdent>);
    impl<'a> Visit<'a> for Binders<'a> {
        fn visit_pat_ident(&mut self, binder: &'a syn::PatIdent) {
            self.0.push(binder);
            visit::visit_pat_ident(self, binder);
        }
    }
    let mut found = Binders(Vec::new());
    visit(&mut found);
    found.0
}

/// The types of one word inside `visit`'s subject, except those named like a generic parameter.
pub fn free_types<'a>(visit: impl FnOnce(&mut dyn Visit<'a>)) -> Vec<&'a Ident> {
    #[derive(Default)]
    struct Types<'a> {
        named: Vec<&'a Ident>,
        parameters: Vec<&'a Ident>,
    }
    impl<'a> Visit<'a> for Types<'a> {
        fn visit_type_path(&mut self, ty: &'a syn::TypePath) {
            self.named.extend((ty.path.segments.len() == 1).then(|| last(&ty.path)));
            visit::visit_type_path(self, ty);
        }
        fn visit_generics(&mut self, generics: &'a syn::Generics) {
            self.parameters.extend(generics.type_params().map(|it| &it.ident));
            self.parameters.extend(generics.const_params().map(|it| &it.ident));
        }
    }
    let mut found = Types::default();
    visit(&mut found);
    found.named.into_iter().filter(|it| !found.parameters.contains(it)).collect()
}

/// The attributes inside `visit`'s subject.
pub fn attributes<'a>(visit: impl FnOnce(&mut dyn Visit<'a>)) -> Vec<&'a syn::Attribute> {
    struct Attributes<'a>(Vec<&'a syn::Attribute>);
    impl<'a> Visit<'a> for Attributes<'a> {
        fn visit_attribute(&mut self, attribute: &'a syn::Attribute) {
            self.0.push(attribute);
        }
    }
    let mut found = Attributes(Vec::new());
    visit(&mut found);
    found.0
}

/// Whether `test` holds of `expr` or of something inside it that `enter` lets the search reach.
pub fn any(
    expr: &Expr,
    enter: &dyn Fn(&Expr) -> bool,
    test: &mut dyn FnMut(&Expr) -> bool,
) -> bool {
    struct Search<'a> {
        enter: &'a dyn Fn(&Expr) -> bool,
        test: &'a mut dyn FnMut(&Expr) -> bool,
        found: bool,
    }
    impl<'ast> Visit<'ast> for Search<'_> {
        fn visit_expr(&mut self, expr: &'ast Expr) {
            self.found = self.found || (self.test)(expr);
            if !self.found && (self.enter)(expr) {
                visit::visit_expr(self, expr);
            }
        }
        fn visit_stmt_macro(&mut self, statement: &'ast syn::StmtMacro) {
            self.visit_expr(&Expr::Macro(syn::ExprMacro {
                attrs: Vec::new(),
                mac: statement.mac.clone(),
            }));
        }
        fn visit_macro(&mut self, call: &'ast syn::Macro) {
            plain_arguments(call).iter().flatten().for_each(|argument| self.visit_expr(argument));
        }
        fn visit_item(&mut self, _: &'ast syn::Item) {}
    }
    let mut search = Search { enter, test, found: false };
    search.visit_expr(expr);
    search.found
}

/// `function(arguments)` through `FnOnce`, as `Option` calls it. `#[track_caller]` can tell that
/// from a direct call.
pub fn called_once(function: &Expr, arguments: &[Expr]) -> Option<Expr> {
    let option: TokenStream = quote::quote!(::core::option::Option);
    match arguments {
        [] => Some(syn::parse_quote!(#option::unwrap_or_else(#option::None, #function))),
        [one] => {
            Some(syn::parse_quote!(#option::unwrap(#option::map(#option::Some(#one), #function))))
        }
        _ => None,
    }
}

/// Whether `path` is `name` or `self::name`.
pub fn is_local(path: &syn::Path) -> bool {
    let is_own: bool = path.segments.len() == 2 && path.segments[0].ident == "self";
    path.leading_colon.is_none() && (path.segments.len() == 1 || is_own)
}

/// `&place`
pub fn borrowed(place: &Expr) -> Expr {
    let place: &Expr = if matches!(bare(place), Expr::Unary(_)) { bare(place) } else { place };
    syn::parse_quote!(&#place)
}

/// The type of `self`, in terms of `Self`.
pub fn receiver_type(receiver: &syn::Receiver) -> syn::Type {
    match &receiver.kind {
        syn::ReceiverKind::Reference(_, lifetime, mutability) => {
            syn::parse_quote!(&#lifetime #mutability Self)
        }
        syn::ReceiverKind::Typed(_, ty) => (**ty).clone(),
        _ => syn::parse_quote!(Self),
    }
}

/// `{ statements value }`
pub fn after(statements: Vec<syn::Stmt>, value: Expr) -> Expr {
    let mut stmts: Vec<syn::Stmt> = statements;
    stmts.push(syn::Stmt::Expr(value, None));
    block(syn::Block { brace_token: Default::default(), stmts })
}

pub fn block(block: syn::Block) -> Expr {
    Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block })
}

/// The `x` of `x.field` or `*x`.
pub fn base(place: &Expr) -> Option<&Expr> {
    match place {
        Expr::Field(it) => Some(bare(&it.base)),
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => Some(bare(expr)),
        _ => None,
    }
}

/// Whether `operator` takes two values, and gives a new one.
pub fn is_arithmetic(operator: &syn::BinOp) -> bool {
    use syn::BinOp::*;
    matches!(
        operator,
        Add(_)
            | Sub(_)
            | Mul(_)
            | Div(_)
            | Rem(_)
            | BitXor(_)
            | BitAnd(_)
            | BitOr(_)
            | Shl(_)
            | Shr(_)
    )
}

/// Whether `operator` is one such as `+=`.
pub fn is_assignment(operator: &syn::BinOp) -> bool {
    let text: String = quote::ToTokens::to_token_stream(operator).to_string();
    text.ends_with('=') && !is_in("== != <= >=", &text)
}
