//! The folders of this crate depend on one another as `docs/architecture.md` says.

use proc_macro2::{TokenStream, TokenTree};
use std::collections::BTreeSet;
use std::path::Path;

const ORDER: [&str; 13] = [
    "syntax", "resolve", "desugar", "ir", "lower", "kernel", "search", "frames", "safety",
    "machine", "emit", "text", "family",
];

#[test]
fn each_folder_uses_only_earlier_ones() {
    let source = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src")).unwrap();
    assert_eq!(source.filter(|it| it.as_ref().unwrap().path().is_dir()).count(), ORDER.len());
    for (index, folder) in ORDER.iter().enumerate() {
        let later: Vec<_> =
            folders_used(folder).into_iter().filter(|it| ORDER[index + 1..].contains(it)).collect();
        assert!(later.is_empty(), "`{folder}` uses {later:?}");
    }
}

#[test]
fn the_kernel_uses_only_the_ir_and_reads_no_rust() {
    assert_eq!(folders_used("kernel"), ["ir", "kernel"].into());
    for word in words("kernel") {
        assert!(!["syn", "quote", "proc_macro2"].contains(&&*word), "the kernel uses `{word}`");
    }
}

fn folders_used(folder: &str) -> BTreeSet<&'static str> {
    let words = words(folder);
    let is_used = |name: &&str| words.windows(4).any(|it| it == ["crate", ":", ":", name]);
    assert!(!words.windows(4).any(|it| it == ["crate", ":", ":", "{"]), "name one folder a line");
    ORDER.into_iter().filter(is_used).collect()
}

fn words(folder: &str) -> Vec<String> {
    fn of_tokens(tokens: TokenStream) -> Vec<String> {
        let of_tree = |tree| match tree {
            TokenTree::Group(group) => [vec!["{".into()], of_tokens(group.stream())].concat(),
            other => vec![other.to_string()],
        };
        tokens.into_iter().flat_map(of_tree).collect()
    }
    fn of_path(path: &Path) -> Vec<String> {
        match std::fs::read_dir(path) {
            Ok(entries) => entries.flat_map(|it| of_path(&it.unwrap().path())).collect(),
            Err(_) if path.extension().is_some_and(|it| it == "txt") => Vec::new(),
            Err(_) => of_tokens(std::fs::read_to_string(path).unwrap().parse().unwrap()),
        }
    }
    of_path(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder))
}
