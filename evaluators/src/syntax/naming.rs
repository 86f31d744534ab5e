//! Chooses the printed name of each binder: the user's, unless that would capture a variable.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::graph::{Node, Token};

/// Names the variables and binders of a term, which it must be shown in order, in linear time.
///
/// Occurrences of variables are numbered from the left. A binder would capture exactly when the
/// variable that now goes by its name has its next occurrence before the binder's body ends.
pub struct Naming<'a> {
    /// For each occurrence, the next one of the same variable.
    following: Vec<usize>,
    binders: Vec<Binder>,
    spellings: Vec<Spelling<'a>>,
    /// The spellings of the names that the term has.
    indices: HashMap<&'a str, usize>,
    variants: HashMap<&'a str, Variants>,
    open: Vec<OpenBinder<'a>>,
    occurrences_seen: usize,
    binders_seen: usize,
}

#[derive(Clone, Copy)]
struct Binder {
    spelling: usize,
    first_occurrence: usize,
    /// The first occurrence after its body.
    end: usize,
}

struct Spelling<'a> {
    text: Cow<'a, str>,
    /// The next occurrence of the variable that goes by this spelling here.
    next_occurrence: usize,
}

/// The new names made from one stem: `x1`, `x2` and so on, without those that the term has.
#[derive(Default)]
struct Variants {
    spellings: Vec<usize>,
    in_use: usize,
    last_number: usize,
}

struct OpenBinder<'a> {
    spelling: usize,
    shadowed_occurrence: usize,
    renamed_from: Option<&'a str>,
}

const NEVER: usize = usize::MAX;

impl<'a> Naming<'a> {
    pub fn new(term: &'a Node) -> Naming<'a> {
        let mut naming: Naming = Naming {
            following: Vec::new(),
            binders: Vec::new(),
            spellings: Vec::new(),
            indices: HashMap::default(),
            variants: HashMap::default(),
            open: Vec::new(),
            occurrences_seen: 0,
            binders_seen: 0,
        };
        naming.survey(term);
        naming
    }

    pub fn bound(&mut self, depth: usize) -> &str {
        self.occur(self.open[depth].spelling)
    }

    pub fn free(&mut self, name: &str) -> &str {
        self.occur(self.indices[name])
    }

    pub fn open_binder(&mut self, name: &'a str) -> &str {
        let Binder { spelling: own, first_occurrence, end } = self.binders[self.binders_seen];
        self.binders_seen += 1;

        let would_capture: bool = self.spellings[own].next_occurrence < end;
        let renamed_from: Option<&str> = would_capture.then(|| stem(name));
        let spelling: usize = renamed_from.map_or(own, |stem| self.variant(stem));
        let shadowed_occurrence: usize =
            std::mem::replace(&mut self.spellings[spelling].next_occurrence, first_occurrence);
        self.open.push(OpenBinder { spelling, shadowed_occurrence, renamed_from });
        &self.spellings[spelling].text
    }

    pub fn close_binder(&mut self) {
        let binder: OpenBinder = self.open.pop().expect("a binder is open");
        self.spellings[binder.spelling].next_occurrence = binder.shadowed_occurrence;
        if let Some(variants) = binder.renamed_from.and_then(|stem| self.variants.get_mut(stem)) {
            variants.in_use -= 1;
        }
    }

    /// Links the occurrences of each variable, and finds the extent of each binder.
    fn survey(&mut self, term: &'a Node) {
        // The last occurrence so far: of each open binder, beside its number, and of each free name.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut last_free: Vec<usize> = Vec::new();
        for token in term.tokens() {
            let here: usize = self.following.len();
            let (first, last): (&mut usize, &mut usize) = match token {
                Token::Bound(depth) => {
                    let (binder, last) = &mut open[depth];
                    (&mut self.binders[*binder].first_occurrence, last)
                }
                Token::Free(name) => {
                    let index: usize = self.intern(name);
                    last_free.resize(self.spellings.len(), NEVER);
                    (&mut self.spellings[index].next_occurrence, &mut last_free[index])
                }
                Token::Lam(name) => {
                    let spelling: usize = self.intern(name);
                    open.push((self.binders.len(), NEVER));
                    self.binders.push(Binder { spelling, first_occurrence: NEVER, end: NEVER });
                    continue;
                }
                Token::EndLam => {
                    self.binders[open.pop().expect("a binder is open").0].end = here;
                    continue;
                }
                Token::App => continue,
            };
            *self.following.get_mut(*last).unwrap_or(first) = here;
            *last = here;
            self.following.push(NEVER);
        }
    }

    fn intern(&mut self, name: &'a str) -> usize {
        *self.indices.entry(name).or_insert_with(|| {
            self.spellings.push(Spelling { text: name.into(), next_occurrence: NEVER });
            self.spellings.len() - 1
        })
    }

    fn occur(&mut self, spelling: usize) -> &str {
        self.spellings[spelling].next_occurrence = self.following[self.occurrences_seen];
        self.occurrences_seen += 1;
        &self.spellings[spelling].text
    }

    /// A spelling that neither the term nor an open binder has.
    fn variant(&mut self, stem: &'a str) -> usize {
        let variants: &mut Variants = self.variants.entry(stem).or_default();
        while variants.spellings.len() == variants.in_use {
            variants.last_number += 1;
            let text: String = format!("{stem}{}", variants.last_number);
            if !self.indices.contains_key(text.as_str()) {
                variants.spellings.push(self.spellings.len());
                self.spellings.push(Spelling { text: text.into(), next_occurrence: NEVER });
            }
        }
        variants.in_use += 1;
        variants.spellings[variants.in_use - 1]
    }
}

/// A stem ends in no digit, so the variants of different stems differ.
fn stem(name: &str) -> &str {
    match name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'') {
        "" => "x",
        stem => stem,
    }
}
