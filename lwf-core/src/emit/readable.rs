//! Making generated code fit to be kept.

use crate::resolve::Declarations;
use crate::syntax::is_in;
use syn::visit_mut::{self, VisitMut};

/// Writes `Ok` for `::core::result::Result::Ok`, and so on, where `file` has no such name. A
/// macro's expansion cannot rely on that; a copy of the file can.
pub fn shorten_paths(file: &Declarations, block: &mut syn::Block) {
    Shorten(file).visit_block_mut(block);
}

struct Shorten<'a>(&'a Declarations<'a>);

impl VisitMut for Shorten<'_> {
    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        visit_mut::visit_path_mut(self, path);
        let in_prelude =
            |it: &syn::PathSegment| is_in("Ok Err Some None From Clone unreachable", &it.ident);
        if path.leading_colon.is_some()
            && path.segments[0].ident == "core"
            && let Some(start) = path.segments.iter().position(in_prelude)
            && !self.0.has_name(&path.segments[start].ident)
        {
            *path = syn::Path {
                leading_colon: None,
                segments: path.segments.iter().skip(start).cloned().collect(),
            };
        }
    }
}
