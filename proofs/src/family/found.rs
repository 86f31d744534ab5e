//! Writing the other side that the engine found into the user's file.

use std::ops::Range;

use lwf_core::family::{Family, Hybrid};
use lwf_core::ir::Name;
use lwf_core::text;
use proc_macro2::TokenStream;
use syn::spanned::Spanned;

use super::Proved;
use crate::failure::Failure;
use crate::input::Input;
use crate::rust_file;

/// The theorem of the first proposal that has an instance. `family` is that of `input`.
pub fn prove(input: &Input, family: &Family) -> Result<Proved, Failure> {
    let refusal = |error: syn::Error| Failure::negative(rust_file::describe(input, &[error]));
    let mut first: Option<Failure> = None;
    for proposal in family.hybrids().map_err(refusal)? {
        let outcome = proposal.map_err(refusal).and_then(|it| attempt(input, family, &it));
        match outcome {
            Ok(proved) => return Ok(proved),
            Err(failure) => first.get_or_insert(failure),
        };
    }
    let root: &Name = &family.composition.name;
    Err(first
        .unwrap_or_else(|| Failure::negative(format!("found no function that equals `{root}`"))))
}

fn attempt(input: &Input, family: &Family, hybrid: &Hybrid) -> Result<Proved, Failure> {
    let code: String = code(hybrid);
    let name: String = format!("{}, with what was found", input.name);
    let text: String = added(&input.text, family, &hybrid.functions[0].sig.ident, &code)
        .ok_or_else(|| Failure::bad_input("write the composition as a function under `#[fuse]`"))?;
    let unproved = |failure: Failure| {
        let root: &Name = &family.composition.name;
        Failure::negative(format!(
            "`{root}` fuses into this, but {}\n\n{code}",
            failure.into_message()
        ))
    };
    let proved: Proved = Proved::new(&Input { name, text }, None).map_err(unproved)?;
    if !proved.theorem.may_have_instance(MOST_TRIED) {
        proved.decide_all().map_err(unproved)?;
    }
    Ok(Proved { name: input.name.clone(), is_found: true, ..proved })
}

/// The most combinations in which a proposal is asked for an instance.
const MOST_TRIED: u128 = 1 << 12;

fn code(Hybrid { functions, parameters }: &Hybrid) -> String {
    let mut items: Vec<String> =
        functions.iter().map(|it| text::source(&syn::parse_quote!(#it))).collect();
    let line = |group: &[(Name, Vec<Name>)]| {
        let names: Vec<&str> = group.iter().map(|it| &*it.0).collect();
        format!("    {}: {};\n", names.join(", "), group[0].1.join(" | "))
    };
    let lines: String = parameters.chunk_by(|a, b| a.1 == b.1).map(line).collect();
    items.extend((!lines.is_empty()).then(|| format!("parameters! {{\n{lines}}}\n")));
    items.join("\n").trim_end().into()
}

/// `source` with `code` after the composition, and the claim that it equals `other`.
fn added(source: &str, family: &Family, other: &syn::Ident, code: &str) -> Option<String> {
    let resolver = family.resolver();
    let function = resolver.functions.own().find(|it| *it.name() == *family.composition.name)?;
    let end: usize = rust_file::range(source, function.block.brace_token.span.close()).end;
    let rest: &str = source[end..].lines().next().unwrap_or_default();
    let end: usize = if rest.trim_start().starts_with("//") { end + rest.len() } else { end };
    let start: usize = rust_file::range(source, function.signature.fn_token.span).start;
    let code: String = rust_file::indented(code, rust_file::margin(source, start));
    let text: String = format!("{}\n\n{code}{}", &source[..end], &source[end..]);
    with_option(&text, family, &format!("equals = {other}"))
}

/// `source` with `option` added to the `#[fuse]` on the composition of its `family`.
pub fn with_option(source: &str, family: &Family, option: &str) -> Option<String> {
    let resolver = family.resolver();
    let function = resolver.functions.own().find(|it| *it.name() == *family.composition.name)?;
    let attribute =
        function.attributes.iter().find(|it| lwf_core::syntax::last(it.path()) == "fuse")?;
    let mut text: String = source.into();
    let path: Range<usize> = rust_file::range(source, attribute.path().span());
    match &attribute.meta {
        syn::Meta::List(list) => {
            let close: usize = rust_file::range(source, list.delimiter.span().close()).start;
            let end: usize = source[..close].trim_end().len();
            // The family's own reading of the attribute lacks its claim.
            let written: TokenStream = source[path.end..=close].parse().ok()?;
            let comma: &str = match source[..end].chars().last() {
                _ if lwf_core::syntax::leaves(written).is_empty() => "",
                Some(',') => " ",
                _ => ", ",
            };
            text.insert_str(end, &format!("{comma}{option}"));
        }
        _ => text.insert_str(path.end, &format!("({option})")),
    }
    Some(text)
}
