//! Making generated code fit to be kept.

use crate::syntax::is_in;
use std::collections::BTreeSet;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};

/// What a whole file declares. A macro's expansion cannot rely on this; a copy of the file can.
#[derive(Default)]
pub struct Surroundings {
    pub enums: Vec<syn::ItemEnum>,
    /// Names that may not mean what they do in the prelude.
    shadowed: BTreeSet<String>,
}

impl Surroundings {
    pub fn of(file: &syn::File) -> Surroundings {
        let mut found = Surroundings::default();
        found.visit_file(file);
        found
    }

    /// Writes `Ok` for `::core::result::Result::Ok`, and so on.
    pub fn shorten_paths(&self, block: &mut syn::Block) {
        Shorten(&self.shadowed).visit_block_mut(block);
    }
}

impl<'ast> Visit<'ast> for Surroundings {
    fn visit_item(&mut self, item: &'ast syn::Item) {
        let name: Option<&syn::Ident> = match item {
            syn::Item::Enum(own) => {
                self.enums.push(own.clone());
                self.shadowed.extend(own.variants.iter().map(|it| it.ident.to_string()));
                Some(&own.ident)
            }
            syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Trait(syn::ItemTrait { ident, .. })
            | syn::Item::Type(syn::ItemType { ident, .. }) => Some(ident),
            syn::Item::Macro(it) => it.ident.as_ref(),
            _ => None,
        };
        self.shadowed.extend(name.map(ToString::to_string));
        visit::visit_item(self, item);
    }

    fn visit_use_name(&mut self, import: &'ast syn::UseName) {
        self.shadowed.insert(import.ident.to_string());
    }

    fn visit_use_rename(&mut self, import: &'ast syn::UseRename) {
        self.shadowed.insert(import.rename.to_string());
    }
}

struct Shorten<'a>(&'a BTreeSet<String>);

impl VisitMut for Shorten<'_> {
    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        visit_mut::visit_path_mut(self, path);
        let in_prelude =
            |it: &syn::PathSegment| is_in("Ok Err Some None From Clone unreachable", &it.ident);
        if path.leading_colon.is_some()
            && path.segments[0].ident == "core"
            && let Some(start) = path.segments.iter().position(in_prelude)
            && !self.0.contains(&path.segments[start].ident.to_string())
        {
            *path = syn::Path {
                leading_colon: None,
                segments: path.segments.iter().skip(start).cloned().collect(),
            };
        }
    }
}
