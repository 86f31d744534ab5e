//! Sestoft, 1997, "Deriving a lazy abstract machine": Launchbury's semantics with environments, its
//! value then returned to a stack of arguments and update markers, equals the lazy machine.
/// An operand is a variable, and `Let` is recursive.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, usize),
    Let(Box<Term>, Box<Term>),
}

pub type Env = Vec<usize>;

pub enum Stack {
    Empty,
    Arg(usize, Box<Stack>),
    Update(usize, Box<Stack>),
}

/// A cell is empty while it is under evaluation.
#[derive(Debug, Default, PartialEq)]
pub struct Heap {
    cells: Vec<Option<(Term, Env)>>,
    updates: Vec<usize>,
}

fn extend(p: usize, env: Env) -> Env {
    [vec![p], env].concat()
}

impl Heap {
    fn allocate(&mut self, t: Term, env: Env) -> Env {
        let env = extend(self.cells.len(), env);
        self.cells.push(Some((t, env.clone())));
        env
    }

    fn update(&mut self, p: usize, body: &Term, env: &Env) {
        self.updates.push(p);
        self.cells[p] = Some((Term::Lam(Box::new(body.clone())), env.clone()));
    }
}

#[lwf_macros::fuse]
mod lazy {
    use super::{Env, Heap, Stack, Term, Term::*, extend};

    fn eval(t: Term, env: Env, heap: &mut Heap) -> Option<(Term, Env)> {
        match t {
            Lam(b) => Some((*b, env)),
            App(f, i) => {
                let p = env[i];
                let (b, env) = eval(*f, env, heap)?;
                eval(b, extend(p, env), heap)
            }
            Var(i) => {
                let p = env[i];
                let (t, env) = heap.cells[p].take()?;
                let (b, env) = eval(t, env, heap)?;
                heap.update(p, &b, &env);
                Some((b, env))
            }
            Let(bound, body) => eval(*body, heap.allocate(*bound, env), heap),
        }
    }

    fn give(b: Term, env: Env, stack: Stack, heap: &mut Heap) -> Option<(Term, Env)> {
        match stack {
            Stack::Empty => Some((b, env)),
            Stack::Arg(p, rest) => natural(b, extend(p, env), *rest, heap),
            Stack::Update(p, rest) => {
                heap.update(p, &b, &env);
                give(b, env, *rest, heap)
            }
        }
    }

    #[fuse(equals = machine)]
    pub fn natural(t: Term, env: Env, stack: Stack, heap: &mut Heap) -> Option<(Term, Env)> {
        let (b, env) = eval(t, env, heap)?;
        give(b, env, stack, heap)
    }

    pub fn machine(t: Term, env: Env, stack: Stack, heap: &mut Heap) -> Option<(Term, Env)> {
        match (t, stack) {
            (App(f, i), stack) => {
                let p = env[i];
                machine(*f, env, Stack::Arg(p, Box::new(stack)), heap)
            }
            (Var(i), stack) => {
                let p = env[i];
                let (t, env) = heap.cells[p].take()?;
                machine(t, env, Stack::Update(p, Box::new(stack)), heap)
            }
            (Let(bound, body), stack) => machine(*body, heap.allocate(*bound, env), stack, heap),
            (Lam(b), Stack::Arg(p, rest)) => machine(*b, extend(p, env), *rest, heap),
            (Lam(b), Stack::Update(p, rest)) => {
                heap.update(p, &b, &env);
                machine(Lam(b), env, *rest, heap)
            }
            (Lam(b), Stack::Empty) => Some((*b, env)),
        }
    }
}

fn main() {
    use Term::*;
    let shared = Let(App(Var(1).into(), 1).into(), App(Var(0).into(), 0).into());
    let black_hole = Let(Var(0).into(), App(Var(1).into(), 0).into());
    for body in [Var(0), shared, black_hole] {
        let t = Let(Lam(Var(0).into()).into(), body.into());
        let (mut left, mut right) = (Heap::default(), Heap::default());
        let value = lazy::natural(t.clone(), Env::new(), Stack::Empty, &mut left);
        assert_eq!(value, lazy::machine(t, Env::new(), Stack::Empty, &mut right));
        assert_eq!(left, right);
    }
}
