//! What a `use` brings in.

use syn::{Ident, ItemUse, Path, UseTree};

/// One name that a `use` brings in; or, without a name, all under `path`.
#[derive(Clone, PartialEq)]
pub struct Import {
    pub path: Path,
    pub name: Option<Ident>,
}

pub fn imports(item: &ItemUse) -> Vec<Import> {
    let root = Path { leading_colon: item.leading_colon, segments: Default::default() };
    under(&root, &item.tree)
}

fn under(prefix: &Path, tree: &UseTree) -> Vec<Import> {
    let joined = |last: &Ident| -> Path {
        let mut path: Path = prefix.clone();
        if last != "self" || path.segments.is_empty() {
            path.segments.push(last.clone().into());
        }
        path
    };
    match tree {
        UseTree::Path(it) => under(&joined(&it.ident), &it.tree),
        UseTree::Group(it) => it.items.iter().flat_map(|tree| under(prefix, tree)).collect(),
        UseTree::Name(it) => {
            let path: Path = joined(&it.ident);
            vec![Import { name: Some(super::nodes::last(&path).clone()), path }]
        }
        UseTree::Rename(it) => {
            vec![Import { path: joined(&it.ident), name: Some(it.rename.clone()) }]
        }
        UseTree::Glob(_) if prefix.segments.is_empty() => Vec::new(),
        UseTree::Glob(_) => vec![Import { path: prefix.clone(), name: None }],
    }
}
