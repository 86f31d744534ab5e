//! Seeded random terms, as plain trees with de Bruijn indices.

use std::rc::Rc;

use evaluators::Term;
use fastrand::Rng;

#[derive(Debug, PartialEq)]
pub enum Tree {
    /// From 0. An index beyond the binders is a free variable.
    Var(usize),
    Lam(Rc<Tree>),
    App(Rc<Tree>, Rc<Tree>),
}

const FREE: [&str; 2] = ["x", "y"];

/// Open terms rich in redexes, some of them divergent.
pub fn trees(seed: u64, count: usize) -> Vec<Rc<Tree>> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|index| tree(&mut rng, 4 + index % 36, 0)).collect()
}

fn tree(rng: &mut Rng, size: usize, depth: usize) -> Rc<Tree> {
    if size <= 1 {
        let is_free = depth == 0 || rng.u8(..8) == 0;
        return Rc::new(Tree::Var(if is_free {
            depth + rng.usize(..2)
        } else {
            rng.usize(..depth)
        }));
    }
    let left = rng.usize(1..size);
    Rc::new(match rng.u8(..10) {
        0..3 => Tree::Lam(tree(rng, size - 1, depth + 1)),
        3..6 => {
            let abstraction = Rc::new(Tree::Lam(tree(rng, left, depth + 1)));
            Tree::App(abstraction, tree(rng, size - left, depth))
        }
        _ => Tree::App(tree(rng, left, depth), tree(rng, size - left, depth)),
    })
}

impl Tree {
    pub fn term(&self) -> Term {
        self.text(0).parse().unwrap()
    }

    fn text(&self, depth: usize) -> String {
        match self {
            Tree::Var(index) if *index >= depth => FREE[index - depth].to_owned(),
            Tree::Var(index) => format!("v{}", depth - 1 - index),
            Tree::Lam(body) => format!("(\\v{depth}. {})", body.text(depth + 1)),
            Tree::App(m, n) => format!("({} {})", m.text(depth), n.text(depth)),
        }
    }
}

/// Random texts whose binders shadow each other and the free variables.
pub fn shadowing_terms(seed: u64, count: usize) -> Vec<Term> {
    let mut rng = Rng::with_seed(seed);
    trees(seed, count).iter().map(|tree| scrambled(tree, &mut rng).parse().unwrap()).collect()
}

fn scrambled(tree: &Tree, rng: &mut Rng) -> String {
    let name = rng.choice(["x", "y", "x1", "x'"]).unwrap();
    match tree {
        Tree::Var(_) => name.to_owned(),
        Tree::Lam(body) => format!("(\\{name}. {})", scrambled(body, rng)),
        Tree::App(m, n) => format!("({} {})", scrambled(m, rng), scrambled(n, rng)),
    }
}
