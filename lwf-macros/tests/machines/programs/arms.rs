//! A `&mut` that goes down in one arm, while the others still use the whole.

use crate::note;

struct Node {
    key: usize,
    next: Option<Box<Node>>,
}

fn node(key: usize, next: Option<Box<Node>>) -> Option<Box<Node>> {
    Some(Box::new(Node { key, next }))
}

#[fuse(machine)]
fn insert(slot: &mut Option<Box<Node>>, key: usize) -> bool {
    match slot {
        Some(own) if note(own.key) < key => insert(&mut own.next, key),
        Some(own) if own.key == key => false,
        _ => {
            *slot = node(key, slot.take());
            true
        }
    }
}

impl Node {
    #[fuse(machine)]
    fn append(&mut self, key: usize) {
        if self.key % 3 == 0 {
            let Some(next) = self.next.as_mut() else { return self.next = node(key, None) };
            next.append(key)
        } else if self.key % 3 == 1 {
            match &mut self.next {
                Some(next) if next.key != key => next.append(key),
                other => *other = node(key, None),
            }
        } else if let Some(next) = self.next.as_deref_mut() {
            next.append(key)
        } else {
            self.next = node(key, None);
        }
    }
}

pub fn observe(depth: usize) -> String {
    let list = Box::leak(Box::new((0..depth).rev().fold(None, |next, key| node(key, next))));
    let inserted = [insert(list, depth + 9), insert(list, depth - 1), insert(list, depth)];
    let first = list.as_deref_mut().unwrap();
    (1..4).for_each(|it| first.append(2 * depth + 9 + it));
    let keys = std::iter::successors(Some(&*first), |it| it.next.as_deref()).map(|it| it.key);
    format!("{inserted:?} {:?}", keys.collect::<Vec<_>>())
}
