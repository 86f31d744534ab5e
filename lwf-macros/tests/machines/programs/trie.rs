//! Tries and linked cells: entries of a map, and optional shared children.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Default)]
struct Trie {
    children: BTreeMap<u8, Trie>,
    is_word: bool,
}

#[lwf_macros::fuse(machine)]
impl Trie {
    #[fuse]
    fn add(&mut self, word: &[u8]) {
        match word.split_first() {
            None => self.is_word = true,
            Some((first, rest)) => self.children.entry(*first).or_default().add(rest),
        }
    }

    #[fuse]
    fn words(&self, prefix: &mut Vec<u8>, all: &mut Vec<Vec<u8>>) {
        all.extend(self.is_word.then(|| prefix.clone()));
        for (letter, child) in &self.children {
            prefix.push(*letter);
            child.words(prefix, all);
            prefix.pop();
        }
    }
}

struct Cell(Option<Rc<RefCell<Cell>>>);

#[lwf_macros::fuse(machine)]
fn length(list: &Option<Rc<RefCell<Cell>>>) -> usize {
    let Some(cell) = list else { return 0 };
    let cell = cell.borrow();
    1 + length(&cell.0)
}

pub fn observe(depth: usize) -> String {
    let (trie, mut words) = (Box::leak(Box::new(Trie::default())), Vec::new());
    for word in ["ab".repeat(depth), "ab".repeat(depth / 2) + "c"] {
        trie.add(word.as_bytes());
    }
    trie.words(&mut Vec::new(), &mut words);
    let list = (0..depth).fold(None, |rest, _| Some(Rc::new(RefCell::new(Cell(rest)))));
    format!("{words:?} {}", length(Box::leak(Box::new(list))))
}
