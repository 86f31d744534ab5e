//! Builds programs twice, with the attribute expanded and without it, and compares their runs.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, ImplItem, Item};

/// Programs that are built together.
#[derive(Default)]
pub struct Comparison {
    /// The name of each, and one line with both its forms.
    programs: Vec<(String, String)>,
    /// If set, machines with the same support code share one copy of it, which saves rustc's time.
    support: Option<Vec<String>>,
}

impl Comparison {
    pub fn sharing_support() -> Comparison {
        Comparison { programs: Vec::new(), support: Some(Vec::new()) }
    }

    /// `text` has a `pub fn observe(depth: usize) -> String`. The error is what the macro says.
    pub fn add(&mut self, name: &str, text: &str) -> Result<(), String> {
        let plain = expand(text, false);
        let mut machine =
            std::panic::catch_unwind(|| expand(text, true)).or(Err("the macro panics"))?;
        for complaint in ["compile_error", "deprecated"] {
            if let Some((_, rest)) = machine.split_once(complaint) {
                return Err(rest.split('"').nth(1).unwrap().into());
            }
        }
        if let Some(support) = &mut self.support {
            machine = share_support(&machine, support);
        }
        let both = format!("mod {name}_plain {{ {plain} }} mod {name} {{ {machine} }}");
        self.programs.push((name.into(), both.replace('\n', " ")));
        Ok(())
    }

    /// What is wrong with each program that does not build quietly, or does not behave the same.
    pub fn faults(mut self, binary: &str, edition: &str, depths: &[usize]) -> Vec<String> {
        let options = ["--edition", edition, "-Cdebug-assertions=off", "-Coverflow-checks=on"];
        let mut faults = Vec::new();
        let binary = loop {
            let messages = match compile(binary, &self.source(depths), &options) {
                Ok(binary) => break binary,
                Err(messages) => messages,
            };
            let (known, mut line) = (faults.len(), 0);
            self.programs.retain(|(name, _)| {
                line += 1;
                let own = messages.lines().find(|it| it.contains(&format!(".rs:{line}:")));
                faults.extend(own.map(|it| format!("{name}: {it}")));
                own.is_none()
            });
            assert!(faults.len() > known, "{messages}");
        };
        // Each has a process of its own, because a stack overflow ends it.
        for (name, _) in &self.programs {
            let ran = quietly(Command::new(&binary).arg(name));
            faults.extend(ran.err().map(|why| format!("{name}: {why}")));
        }
        if faults.is_empty() {
            std::fs::remove_file(binary.with_extension("rs")).unwrap();
            std::fs::remove_file(binary).unwrap();
        }
        faults
    }

    fn source(&self, depths: &[usize]) -> String {
        let (mut source, mut all) = (String::new(), String::new());
        for (name, both) in &self.programs {
            writeln!(source, "{both}").unwrap();
            write!(all, "({name:?}, {name}_plain::observe, {name}::observe),").unwrap();
        }
        for (index, items) in self.support.iter().flatten().enumerate() {
            writeln!(source, "#[allow(unused)] mod support{index} {items}").unwrap();
        }
        let prelude = include_str!("prelude.rs");
        format!("{source}{prelude}\nfn main() {{ compare(&[{all}], &{depths:?}) }}")
    }
}

/// `code`, with each support module moved to `shared`.
fn share_support(code: &str, shared: &mut Vec<String>) -> String {
    let Some((before, rest)) = code.split_once("mod __lwf ") else { return code.into() };
    let mut depth = 0;
    let end = rest.find(|it| {
        depth += i32::from(it == '{') - i32::from(it == '}');
        depth == 0
    });
    let (items, after) = rest.split_at(end.unwrap() + 1);
    let index = shared.iter().position(|it| it == items).unwrap_or_else(|| {
        shared.push(items.into());
        shared.len() - 1
    });
    format!("{before}use crate::support{index} as __lwf;{}", share_support(after, shared))
}

/// A warning is a failure too.
pub fn compile(name: &str, source: &str, options: &[&str]) -> Result<PathBuf, String> {
    let output = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let file = output.with_extension("rs");
    std::fs::write(&file, source).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    quietly(rustc.arg("--error-format=short").args(options).arg(&file).arg("-o").arg(&output))?;
    Ok(output)
}

fn quietly(command: &mut Command) -> Result<(), String> {
    let ran = command.output().unwrap();
    let messages = String::from_utf8_lossy(&ran.stderr);
    if ran.status.success() && messages.is_empty() {
        return Ok(());
    }
    Err(format!("{} ({})", messages.trim(), ran.status))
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
