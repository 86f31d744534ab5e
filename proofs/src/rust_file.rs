//! A user's Rust file, with every module under `#[fuse]` fused.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use lwf_core::emit::Account;
use lwf_core::emit::{self, Fused};
use lwf_core::lower::{self, Composition, Marked, Module};
use lwf_core::search::Found;
use lwf_core::text;
use proc_macro2::{LineColumn, Span};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use crate::failure::Failure;
use crate::input::Input;

pub struct RustFile<'a> {
    text: &'a str,
    modules: Vec<(Range<usize>, Fused)>,
    /// The `use` items that bring in the attribute.
    imports: Vec<Range<usize>>,
}

impl<'a> RustFile<'a> {
    pub fn fuse(input: &'a Input) -> Result<RustFile<'a>, Failure> {
        let text: &str = &input.text;
        let malformed = |errors: &[syn::Error]| Failure::bad_input(describe(input, errors));
        let syntax: syn::File =
            lower::file(text).map_err(|error| match lower::nests_too_deeply(text) {
                true => Failure::negative(describe(input, &[error])),
                false => malformed(&[error]),
            })?;
        let mut finder = Finder::default();
        finder.visit_file(&syntax);
        if !finder.out_of_reach.is_empty() {
            return Err(Failure::negative(describe(input, &finder.out_of_reach)));
        }
        let mut modules: Vec<(Range<usize>, Fused)> = Vec::new();
        for (span, marked) in &finder.modules {
            let module: Module =
                marked.read(&|| text.parse().ok()).map_err(|error| malformed(&[error]))?;
            if !module.errors.is_empty() {
                return Err(malformed(&module.errors));
            }
            let fused: Fused = emit::fuse_within(&module, &syntax);
            modules.push((range(text, *span), fused));
        }
        let refusals: Vec<syn::Error> = (modules.iter())
            .flat_map(|(_, fused)| fused.errors.iter().cloned().chain(unproved(fused)))
            .collect();
        let file = RustFile {
            text,
            modules,
            imports: finder.imports.iter().map(|&span| range(text, span)).collect(),
        };
        if !refusals.is_empty() {
            Err(Failure::negative(describe(input, &refusals)))
        } else if file.derivations().next().is_none() {
            let advice = "put #[fuse] on an inline module, and on each composition in it";
            Err(Failure::bad_input(format!("{} has no composition to fuse: {advice}", input.name)))
        } else {
            Ok(file)
        }
    }

    /// Each composition with the text of its module, and its derivation.
    pub fn derivations(&self) -> impl Iterator<Item = (&str, &Composition, &Found)> {
        self.modules.iter().flat_map(|(range, fused)| {
            fused
                .derivations
                .iter()
                .map(|(composition, found)| (&self.text[range.clone()], composition, found))
        })
    }

    /// What each derivation assumes and gains, in the same order.
    pub fn accounts(&self) -> impl Iterator<Item = Option<&Account>> {
        self.modules.iter().flat_map(|(_, fused)| {
            fused.derivations.iter().map(|(own, _)| fused.accounts.get(&own.name))
        })
    }

    pub fn warnings(&self) -> impl Iterator<Item = &syn::Error> {
        self.modules.iter().flat_map(|(_, fused)| &fused.warnings)
    }

    /// The file with its modules replaced. What is outside them stays as it was written.
    pub fn fused_text(&self) -> String {
        let formatted = |fused: &Fused| {
            let items = lwf_core::machine::disclose(fused.module.clone(), Default::default());
            text::source(&syn::parse_quote!(#items)).trim_end().to_string()
        };
        let mut edits: Vec<(Range<usize>, String)> =
            self.modules.iter().map(|(range, fused)| (range.clone(), formatted(fused))).collect();
        edits.extend(self.imports.iter().map(|range| (range.clone(), String::new())));
        edited(self.text, edits)
    }
}

/// `text` with each range replaced. The ranges do not overlap.
pub fn edited(text: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
    let mut text: String = text.to_string();
    for (range, replacement) in edits {
        text.replace_range(range, &replacement);
    }
    text
}

/// The derivations that hold only for some values of their arbitrary parameters.
fn unproved(fused: &Fused) -> impl Iterator<Item = syn::Error> {
    fused.derivations.iter().filter_map(|(Composition { name, span, .. }, found)| {
        let why: String = found.derivation.conclusion().err()?;
        let advice = "`lwf replay FILE.rs` decides them for each value of the parameters";
        Some(syn::Error::new(
            *span,
            format!("the fusion of `{name}` is not proved: {why}; {advice}"),
        ))
    })
}

#[derive(Default)]
struct Finder {
    modules: Vec<(Span, Marked)>,
    imports: Vec<Span>,
    /// Uses of the attribute that only rustc can get at.
    out_of_reach: Vec<syn::Error>,
}

impl<'ast> Visit<'ast> for Finder {
    fn visit_item(&mut self, item: &'ast syn::Item) {
        match Marked::of_item(item) {
            Some(marked) => self.modules.push((item.span(), marked)),
            None => visit::visit_item(self, item),
        }
    }

    fn visit_impl_item_fn(&mut self, method: &'ast syn::ImplItemFn) {
        match Marked::of_item(&syn::parse_quote!(#method)) {
            Some(marked) => self.modules.push((method.span(), marked)),
            None => visit::visit_impl_item_fn(self, method),
        }
    }

    fn visit_item_use(&mut self, import: &'ast syn::ItemUse) {
        if lower::imports_fuse(import) {
            self.imports.push(import.span());
        }
    }

    fn visit_attribute(&mut self, attribute: &'ast syn::Attribute) {
        if attribute.path().segments.last().is_some_and(|it| it.ident == "fuse") {
            let advice = "this #[fuse] is not in a module under #[fuse]: put the stages and their composition in one";
            self.out_of_reach.push(syn::Error::new(attribute.span(), advice));
        }
    }

    fn visit_item_macro(&mut self, item: &'ast syn::ItemMacro) {
        let compact: String = item.mac.tokens.to_string().replace(' ', "");
        if compact.contains("#[fuse") || compact.contains("::fuse]") || compact.contains("::fuse(")
        {
            let advice = "this macro holds a #[fuse] module, but `lwf fuse` expands no macros: give it one expansion, written out";
            self.out_of_reach.push(syn::Error::new(
                item.ident.as_ref().map_or(item.mac.path.span(), syn::Ident::span),
                advice,
            ));
        }
    }
}

/// The errors as rustc would show them, less the first "error: ".
pub fn describe(input: &Input, errors: &[syn::Error]) -> String {
    let describe = |error: &syn::Error| -> String {
        let (message, place): (String, Range<usize>) =
            (error.to_string(), range(&input.text, error.span()));
        let snippet = Snippet::source(&input.text)
            .path(&input.name)
            .annotation(AnnotationKind::Primary.span(place));
        Renderer::plain().render(&[Level::ERROR.primary_title(message).element(snippet)])
    };
    let all: String = errors.iter().map(describe).collect::<Vec<String>>().join("\n\n");
    all.strip_prefix("error: ").unwrap_or(&all).to_string()
}

pub fn range(text: &str, span: Span) -> Range<usize> {
    let offset = |LineColumn { line, column }: LineColumn| -> usize {
        let start: usize =
            text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        text[start..].char_indices().nth(column).map_or(text.len(), |(index, _)| start + index)
    };
    offset(span.start())..offset(span.end())
}

/// The spaces that the line of `offset` starts with.
pub fn margin(text: &str, offset: usize) -> &str {
    let line: &str = &text[text[..offset].rfind('\n').map_or(0, |it| it + 1)..offset];
    &line[..line.len() - line.trim_start().len()]
}

pub fn indented(code: &str, margin: &str) -> String {
    let lines =
        code.lines().map(|it| if it.is_empty() { String::new() } else { format!("{margin}{it}") });
    lines.collect::<Vec<String>>().join("\n")
}
