//! Locals that are lent: from patterns, in boxes, in parts, and with types that only the call gives.

use crate::{Noisy, note};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

struct Targets {
    needs: BTreeMap<String, Vec<String>>,
}

impl Targets {
    #[fuse(machine)]
    fn build(&mut self, target: &str) -> usize {
        let needs = self.needs.remove(target).unwrap_or_default();
        needs.iter().map(|it| self.build(it)).sum::<usize>() + note(target).len()
    }
}

#[fuse(machine)]
fn decode(text: &str, left: usize) -> usize {
    let (bytes, lossy) = (text.as_bytes().to_vec(), String::from_utf8_lossy(text.as_bytes()));
    match left % 3 {
        _ if left == 0 => text.len(),
        0 => 1 + decode(std::str::from_utf8(&bytes).unwrap(), left - 1),
        1 => 2 + decode(&lossy, left - 1),
        _ => 3 + decode(text.to_uppercase().trim(), left - 1),
    }
}

#[fuse(machine)]
fn shift(seen: &BTreeSet<usize>, left: usize) -> usize {
    if left == 0 { seen.iter().sum() } else { 1 + shift(&seen.iter().map(|it| it + 1).collect(), left - 1) }
}

enum Term {
    End(u8),
    Wrap(Rc<Term>),
    Delay(Noisy, Rc<Term>),
}

#[fuse(machine)]
fn force(term: &Term) -> usize {
    match term {
        Term::End(0) => 0,
        Term::End(_) => force(&Term::End(0)),
        Term::Wrap(inner) => {
            let delayed = Rc::new(Term::Delay(Noisy::new(1), inner.clone()));
            note(force(&delayed)) + 1
        }
        Term::Delay(held, inner) => held.0 + force(inner),
    }
}

/// Only the second `inner` is lent. The first is a reference, though the file does not show that.
#[fuse(machine)]
fn peel(term: &Term) -> usize {
    match std::convert::identity(term) {
        Term::Wrap(inner) => {
            let inner = Term::Delay(Noisy::new(2), Rc::clone(inner));
            note(peel(&inner)) + 1
        }
        Term::Delay(_, rest) => peel(rest),
        Term::End(_) => 0,
    }
}

struct Counter {
    left: usize,
    held: Noisy,
}

#[fuse(machine)]
fn count_down(from: &Counter) -> usize {
    match from.left.checked_sub(1).map(|left| (Noisy::new(0), Counter { left, held: Noisy::new(left) })) {
        Some((_first, next)) => note(count_down(&next)) + next.held.0,
        None => 0,
    }
}

struct Link {
    height: usize,
    next: Option<Box<Link>>,
}

impl Link {
    #[fuse(machine)]
    fn measure(&mut self) {
        if let Some(mut next) = self.next.take() {
            next.measure();
            (self.height, self.next) = (next.height + 1, Some(next));
        }
    }

    #[fuse(machine)]
    fn doubled(mut self) -> Link {
        self.next = self.next.map(|mut next| {
            *next = next.doubled();
            next
        });
        Link { height: self.height * 2, ..self }
    }
}

pub fn observe(depth: usize) -> String {
    let needs = (0..depth).map(|it| (it.to_string(), vec![(it + 1).to_string(), "all".into()]));
    let built = Targets { needs: needs.collect() }.build("0");
    let term = (0..depth).fold(Term::End(1), |inner, _| Term::Wrap(Rc::new(inner)));
    let link = |next: Option<Link>| Link { height: 0, next: next.map(Box::new) };
    let mut list = (0..depth).fold(link(None), |next, _| link(Some(next)));
    list.measure();
    let height = Box::leak(Box::new(list.doubled())).height;
    let term = &*Box::leak(Box::new(term));
    let forced = force(term) + peel(term);
    let counted = count_down(&Counter { left: depth, held: Noisy::new(0) });
    format!("{built} {} {} {forced} {counted} {height}", decode("a ", depth), shift(&[1].into(), depth))
}
