//! Passes in everyday style, each with its two stages, their fusion, and one written by hand.

/// Methods on the trees that they read.
#[lwf_macros::fuse]
pub mod methods {
    pub enum Circuit {
        Resistor(u64),
        Doubled(Box<Circuit>),
        Series(Box<Circuit>, Box<Circuit>),
    }

    enum Term {
        Constant(u64),
        Times(u64, Box<Term>),
        Plus(Box<Term>, Box<Term>),
    }

    impl Circuit {
        pub fn of_size(size: u64) -> Circuit {
            match size {
                ..=1 => Circuit::Resistor(3),
                _ if size.is_multiple_of(2) => Circuit::Doubled(Circuit::of_size(size - 1).into()),
                _ => Circuit::Series(
                    Circuit::of_size(size / 2).into(),
                    Circuit::of_size(size / 2).into(),
                ),
            }
        }

        fn term(&self) -> Term {
            match self {
                Self::Resistor(ohms) => Term::Constant(*ohms),
                Self::Doubled(part) => Term::Times(2, Box::new(part.term())),
                Self::Series(a, b) => Term::Plus(Box::new(a.term()), Box::new(b.term())),
            }
        }

        pub fn plain(&self) -> u64 {
            self.term().value()
        }

        #[fuse(commute)]
        pub fn fused(&self) -> u64 {
            self.term().value()
        }

        pub fn by_hand(&self) -> u64 {
            match self {
                Self::Resistor(ohms) => *ohms,
                Self::Doubled(part) => 2 * part.by_hand(),
                Self::Series(a, b) => a.by_hand() + b.by_hand(),
            }
        }
    }

    impl Term {
        fn value(&self) -> u64 {
            match self {
                Term::Constant(n) => *n,
                Term::Times(factor, term) => factor * term.value(),
                Term::Plus(a, b) => a.value() + b.value(),
            }
        }
    }
}

/// A struct whose children are `Option<Box<_>>`.
#[lwf_macros::fuse]
pub mod options {
    struct Node {
        weight: u64,
        left: Option<Box<Node>>,
        right: Option<Box<Node>>,
    }

    fn tree(weights: &[u64]) -> Option<Box<Node>> {
        let (before, rest): (&[u64], &[u64]) = weights.split_at(weights.len() / 2);
        match rest {
            [] => None,
            [weight, after @ ..] => {
                Some(Box::new(Node { weight: *weight, left: tree(before), right: tree(after) }))
            }
        }
    }

    fn moment(tree: &Option<Box<Node>>, arm: u64) -> u64 {
        tree.as_ref().map_or(0, |node| {
            node.weight * arm + moment(&node.left, arm + 1) + moment(&node.right, arm + 2)
        })
    }

    pub fn plain(weights: &[u64]) -> u64 {
        moment(&tree(weights), 0)
    }

    #[fuse(commute)]
    pub fn fused(weights: &[u64]) -> u64 {
        moment(&tree(weights), 0)
    }

    pub fn by_hand(weights: &[u64]) -> u64 {
        fn moment(weights: &[u64], arm: u64) -> u64 {
            let (before, rest): (&[u64], &[u64]) = weights.split_at(weights.len() / 2);
            match rest {
                [] => 0,
                [weight, after @ ..] => {
                    weight * arm + moment(before, arm + 1) + moment(after, arm + 2)
                }
            }
        }
        moment(weights, 0)
    }
}

/// Children in a `Vec`, built by `collect` and walked by `for`.
#[lwf_macros::fuse]
pub mod vectors {
    pub struct Folder {
        files: u64,
        folders: Vec<Folder>,
    }

    enum Listing {
        Files(u64),
        Indented(u64, Vec<Listing>),
    }

    impl Folder {
        pub fn of_size(size: u64) -> Folder {
            let count: u64 = (size - 1).min(2 + size % 7);
            let share = |index: u64| (size - 1 + index) / count;
            Folder {
                files: size % 10,
                folders: (0..count).map(share).map(Folder::of_size).collect(),
            }
        }
    }

    fn list(folder: &Folder) -> Listing {
        if folder.folders.is_empty() {
            Listing::Files(folder.files)
        } else {
            Listing::Indented(folder.files, folder.folders.iter().map(list).collect())
        }
    }

    fn length(listing: &Listing, indent: u64) -> u64 {
        match listing {
            Listing::Files(files) => files * indent,
            Listing::Indented(files, parts) => {
                let mut total: u64 = files + indent;
                for part in parts {
                    total += length(part, indent + 2);
                }
                total
            }
        }
    }

    pub fn plain(folder: &Folder) -> u64 {
        length(&list(folder), 0)
    }

    #[fuse(commute)]
    pub fn fused(folder: &Folder) -> u64 {
        length(&list(folder), 0)
    }

    pub fn by_hand(folder: &Folder) -> u64 {
        fn length(folder: &Folder, indent: u64) -> u64 {
            if folder.folders.is_empty() {
                return folder.files * indent;
            }
            let mut total: u64 = folder.files + indent;
            for part in &folder.folders {
                total += length(part, indent + 2);
            }
            total
        }
        length(folder, 0)
    }
}
