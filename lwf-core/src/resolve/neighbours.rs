//! The other files of the crate, as text. They are never used to resolve a name, only to withdraw
//! trust: the same code behaves differently in another place if they can tell places apart.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

thread_local! {
    /// The file at hand. Only a few checks need it, so it is not handed through every stage.
    static FILE: RefCell<Option<PathBuf>> = const { RefCell::new(None) };
}

/// Runs `task` on code that stands in `file`.
pub fn of<T>(file: Option<&Path>, task: impl FnOnce() -> T) -> T {
    let outer: Option<PathBuf> = FILE.replace(file.map(Path::to_path_buf));
    let result: T = task();
    FILE.set(outer);
    result
}

/// Whether each of `phrases` starts at a word somewhere in the crate.
pub fn mention(phrases: &[&str]) -> bool {
    let texts: Vec<String> = FILE.with_borrow(|it| it.as_deref().map(texts)).unwrap_or_default();
    let has = |text: &String, phrase: &str| {
        text.match_indices(phrase).any(|(at, _)| !text[..at].ends_with(is_in_word))
    };
    phrases.iter().all(|phrase| texts.iter().any(|text| has(text, phrase)))
}

/// The text of `file`, of the roots of its package, and of all the files that those declare.
fn texts(file: &Path) -> Vec<String> {
    let Ok(file) = file.canonicalize() else { return Vec::new() };
    let depth: Option<usize> = file.ancestors().position(|it| it.join("Cargo.toml").is_file());
    let folders = file.ancestors().take(depth.unwrap_or_default()).skip(1);
    let roots = folders.flat_map(|it| ["lib.rs", "main.rs"].map(|name| it.join(name)));
    let mut pending: Vec<PathBuf> = roots.chain([file.clone()]).collect();
    let (mut seen, mut texts): (BTreeSet<PathBuf>, Vec<String>) = Default::default();
    while let Some(path) = pending.pop() {
        if path.canonicalize().is_ok_and(|it| it.is_file() && seen.insert(it))
            && let Ok(text) = std::fs::read_to_string(&path)
        {
            pending.extend(declared(&path, &text));
            texts.push(text);
        }
    }
    texts
}

/// Every path at which a file that `text` brings in may be.
fn declared(path: &Path, text: &str) -> Vec<PathBuf> {
    let words: Vec<&str> = text.split(|it| !is_in_word(it)).filter(|it| !it.is_empty()).collect();
    let modules = words.windows(2).filter(|it| it[0] == "mod").map(|it| it[1]);
    let names = modules.flat_map(|it| [format!("{it}.rs"), format!("{it}/mod.rs")]);
    let quoted = text.split('"').filter(|it| it.ends_with(".rs")).map(String::from);
    let below: PathBuf = path.with_extension("");
    let beside: &Path = path.parent().unwrap_or(path);
    names.chain(quoted).flat_map(|it| [beside.join(&it), below.join(&it)]).collect()
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}
