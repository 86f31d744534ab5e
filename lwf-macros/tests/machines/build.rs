//! Builds programs twice, with the attribute expanded and without it, and compares their runs.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, ImplItem, Item};

#[derive(Default)]
pub struct Comparison {
    modules: String,
    names: Vec<String>,
}

impl Comparison {
    /// `text` has a `pub fn observe(depth: usize) -> String`. The error is what the macro says.
    pub fn add(&mut self, name: &str, text: &str) -> Result<(), String> {
        let (plain, machine) = (expand(text, false), expand(text, true));
        for complaint in ["compile_error", "deprecated"] {
            if let Some((_, rest)) = machine.split_once(complaint) {
                return Err(rest.split('"').nth(1).unwrap().into());
            }
        }
        writeln!(self.modules, "mod {name}_plain {{ {plain} }}\nmod {name} {{ {machine} }}")
            .unwrap();
        self.names.push(name.into());
        Ok(())
    }

    pub fn run(&self, binary: &str, edition: &str, depths: &[usize]) {
        assert!(!self.names.is_empty());
        let compare =
            |it| format!("compare({it:?}, &{depths:?}, {it}_plain::observe, {it}::observe)");
        let all = self.names.iter().map(compare).collect::<Vec<_>>().join(" & ");
        let (prelude, modules) = (include_str!("prelude.rs"), &self.modules);
        let source = format!("{prelude}\n{modules}\nfn main() {{ assert!({all}); }}");
        succeed(&mut Command::new(compile(binary, &source, &["--edition", edition])));
    }
}

/// `source` must build without a warning.
pub fn compile(name: &str, source: &str, options: &[&str]) -> PathBuf {
    let output = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let file = output.with_extension("rs");
    std::fs::write(&file, source).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    succeed(rustc.arg("--error-format=short").args(options).arg(&file).arg("-o").arg(&output));
    output
}

fn succeed(command: &mut Command) {
    let ran = command.output().unwrap();
    let messages = String::from_utf8_lossy(&ran.stderr);
    assert!(ran.status.success() && messages.is_empty(), "{messages}");
}

pub fn expand(text: &str, fusing: bool) -> String {
    let mut file = syn::parse_file(text).unwrap();
    Expander { text, fusing }.visit_file_mut(&mut file);
    file.to_token_stream().to_string()
}

struct Expander<'t> {
    text: &'t str,
    fusing: bool,
}

impl Expander<'_> {
    /// Takes the attribute away, and gives its arguments if it is to be expanded.
    fn arguments(&self, attrs: &mut Vec<Attribute>) -> Option<TokenStream> {
        let is_fuse = |it: &Attribute| it.path().segments.last().unwrap().ident == "fuse";
        let attribute = attrs.remove(attrs.iter().position(is_fuse)?);
        self.fusing.then(|| attribute.parse_args().unwrap_or_default())
    }

    fn expanded(&self, arguments: TokenStream, item: &impl ToTokens) -> TokenStream {
        lwf_core::expand(arguments, quote!(#item), &|| Some(self.text.into()))
    }
}

impl VisitMut for Expander<'_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        let (Item::Fn(syn::ItemFn { attrs, .. })
        | Item::Impl(syn::ItemImpl { attrs, .. })
        | Item::Mod(syn::ItemMod { attrs, .. })) = item
        else {
            return;
        };
        match self.arguments(attrs) {
            Some(arguments) => *item = Item::Verbatim(self.expanded(arguments, item)),
            None => visit_mut::visit_item_mut(self, item),
        }
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        if let ImplItem::Fn(method) = item
            && let Some(arguments) = self.arguments(&mut method.attrs)
        {
            *item = ImplItem::Verbatim(self.expanded(arguments, item));
        }
    }
}
