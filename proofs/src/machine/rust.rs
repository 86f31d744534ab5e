//! A user's file, with one function written as its machine.

use std::ops::Range;

use evaluators::dsl;
use lwf_core::frames::Flat;
use lwf_core::lower::{self, Module};
use lwf_core::{emit, syntax, text};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::Subject;
use crate::failure::Failure;
use crate::input::Input;
use crate::rust_file::{self, RustFile};

impl Subject {
    /// The function gets a new body, and its module loses `#[fuse]`. If the module cannot do without
    /// the attribute, the machine is a new function, beside the one that the module's claim is about.
    pub fn as_rust(&self) -> Result<String, Failure> {
        if let Some(strategy) = self.strategy {
            let compiled = Input { name: self.input.name.clone(), text: dsl::compiled(strategy).0 };
            return Ok(RustFile::fuse(&compiled)?.fused_text());
        }
        let source: &str = &self.input.text;
        let body = || -> syn::Result<syn::Block> {
            self.family.vet_for_code()?;
            let module: Module = self.family.with_pointers()?;
            let flat = Flat::new(&module.program, self.function(), &self.values);
            emit::machine::readable(
                &module,
                &flat.map_err(|why| syn::Error::new(self.family.composition.span, why))?,
            )
        };
        let body: syn::Block = body().map_err(|error| self.error(error))?;
        let body: String = text::source(&syn::parse_quote!(fn f() #body));
        let mut finder = Finder { subject: self, found: None, imports: Vec::new(), attributes: 0 };
        lower::file(source).iter().for_each(|file| finder.visit_file(file));
        let missing = || {
            self.refusal("only a function that is written in the module can be rewritten".into())
        };
        let (module, function): (syn::ItemMod, syn::ItemFn) = finder.found.ok_or_else(missing)?;

        let range = |it: &dyn Spanned| rust_file::range(source, it.span());
        let (name, block): (Range<usize>, Range<usize>) =
            (range(&function.sig.ident), range(&function.block));
        let margin: &str = rust_file::margin(source, name.start);
        let body: String = rust_file::indented(body.trim_start_matches("fn f() "), margin);
        let attributes = syntax::functions(&module).flat_map(|it| &it.attrs).chain(&module.attrs);
        let attributes: Vec<&syn::Attribute> =
            attributes.filter(|it| syntax::last(it.path()) == "fuse").collect();
        if needs_attribute(&module, &attributes) {
            let start: usize = range(&function.sig).start;
            let (before, after) = (&source[start..name.end], &source[name.end..block.start]);
            let comment: String = format!("/// {} as an abstract machine.", self.name());
            let added = format!(
                "\n\n{margin}{comment}\n{margin}pub {before}_machine{after}{}",
                body.trim_start()
            );
            return Ok(rust_file::edited(source, vec![(block.end..block.end, added)]));
        }
        // The attribute's import goes with its last use.
        let imports = finder.imports.iter().filter(|_| finder.attributes == attributes.len());
        let removed = attributes.iter().map(|it| range(it)).chain(imports.map(|it| range(it)));
        let with_spaces = |it: Range<usize>| {
            (it.start..source.len() - source[it.end..].trim_start().len(), String::new())
        };
        let edits = removed.map(with_spaces).chain([(block, body.trim_start().into())]);
        Ok(rust_file::edited(source, edits.collect()))
    }
}

/// Whether `module` would not compile, or would lose a function or a machine, without `#[fuse]`.
fn needs_attribute(module: &syn::ItemMod, attributes: &[&syn::Attribute]) -> bool {
    let adds_code = |attribute: &&syn::Attribute| {
        let Ok(list) = attribute.meta.require_list() else { return false };
        let words: Vec<syn::Ident> = syntax::mentions(list.tokens.clone());
        words.iter().any(|it| syntax::is_in("one_of instance machine", it))
            || module.attrs.contains(attribute) && list.tokens.to_string().contains('=')
    };
    let is_notation = |item: &syn::Item| matches!(item, syn::Item::Macro(it) if syntax::is_in("parameters provisos", syntax::last(&it.mac.path)));
    attributes.iter().any(adds_code) || syntax::content(module).iter().any(is_notation)
}

struct Finder<'a> {
    subject: &'a Subject,
    found: Option<(syn::ItemMod, syn::ItemFn)>,
    imports: Vec<proc_macro2::Span>,
    /// How often the file says `#[fuse]`.
    attributes: usize,
}

impl Visit<'_> for Finder<'_> {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        let is_marked: bool = module.attrs.iter().any(|it| syntax::last(it.path()) == "fuse");
        let own = syntax::functions(module)
            .find(|it| is_marked && it.sig.ident == **self.subject.function());
        self.found = self.found.take().or(own.map(|it| (module.clone(), it.clone())));
        visit::visit_item_mod(self, module);
    }

    fn visit_item_use(&mut self, import: &syn::ItemUse) {
        self.imports.extend(lower::imports_fuse(import).then(|| import.span()));
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        self.attributes += usize::from(syntax::last(attribute.path()) == "fuse");
    }
}
