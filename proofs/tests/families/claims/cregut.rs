//! Crégut, 2007, "Strongly reducing variants of the Krivine abstract machine": the normalising
//! machine KN as a transition function under a driver, and as two tail-recursive functions.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
}

#[derive(Clone, Debug)]
pub enum Entry {
    Closure(Term, Vec<Entry>),
    Binder(usize),
}

pub enum Stack {
    Empty,
    Arg(Term, Vec<Entry>, Box<Stack>),
    Under(Box<Stack>),
    Head(Term, Box<Stack>),
}

fn bind(entry: Entry, mut env: Vec<Entry>) -> Vec<Entry> {
    env.insert(0, entry);
    env
}

fn grab(entry: Entry, env: Vec<Entry>, log: &mut Vec<String>) -> Vec<Entry> {
    log.push(format!("{entry:?}"));
    bind(entry, env)
}

#[lwf_macros::fuse]
mod kn {
    use super::{Entry, Entry::*, Stack, Stack::*, Term, Term::*, bind, grab};
    use State::*;

    enum State {
        Down(Term, Vec<Entry>, Stack, usize),
        Up(Term, Stack, usize),
        Done(Term),
    }

    fn descend(t: Term, env: Vec<Entry>, s: Stack, n: usize, log: &mut Vec<String>) -> State {
        match (t, s) {
            (App(f, a), s) => Down(*f, env.clone(), Arg(*a, env, Box::new(s)), n),
            (Lam(b), Arg(a, e, s)) => Down(*b, grab(Closure(a, e), env, log), *s, n),
            (Lam(b), s) => Down(*b, bind(Binder(n + 1), env), Under(Box::new(s)), n + 1),
            (Var(i), s) => match env[i].clone() {
                Closure(t, e) => Down(t, e, s, n),
                Binder(m) => Up(Var(n - m), s, n),
            },
        }
    }

    fn ascend(t: Term, s: Stack, n: usize) -> State {
        match s {
            Empty => Done(t),
            Arg(a, e, s) => Down(a, e, Head(t, s), n),
            Under(s) => Up(Lam(Box::new(t)), *s, n - 1),
            Head(f, s) => Up(App(Box::new(f), Box::new(t)), *s, n),
        }
    }

    fn drive(state: State, log: &mut Vec<String>) -> Term {
        match state {
            Down(t, env, s, n) => drive(descend(t, env, s, n, log), log),
            Up(t, s, n) => drive(ascend(t, s, n), log),
            Done(t) => t,
        }
    }

    #[fuse(equals = reduce)]
    pub fn stepwise(t: Term, env: Vec<Entry>, s: Stack, n: usize, log: &mut Vec<String>) -> Term {
        drive(descend(t, env, s, n, log), log)
    }

    pub fn reduce(t: Term, env: Vec<Entry>, s: Stack, n: usize, log: &mut Vec<String>) -> Term {
        match t {
            Var(i) => match env[i].clone() {
                Closure(t, e) => reduce(t, e, s, n, log),
                Binder(m) => rebuild(Var(n - m), s, n, log),
            },
            Lam(b) => match s {
                Arg(a, e, s) => reduce(*b, grab(Closure(a, e), env, log), *s, n, log),
                s => reduce(*b, bind(Binder(n + 1), env), Under(Box::new(s)), n + 1, log),
            },
            App(f, a) => reduce(*f, env.clone(), Arg(*a, env, Box::new(s)), n, log),
        }
    }

    fn rebuild(t: Term, s: Stack, n: usize, log: &mut Vec<String>) -> Term {
        match s {
            Empty => t,
            Arg(a, e, s) => reduce(a, e, Head(t, s), n, log),
            Under(s) => rebuild(Lam(Box::new(t)), *s, n - 1, log),
            Head(f, s) => rebuild(App(Box::new(f), Box::new(t)), *s, n, log),
        }
    }
}

fn main() {
    let lam = |b: Term| Term::Lam(Box::new(b));
    let app = |f: Term, a: Term| Term::App(Box::new(f), Box::new(a));
    let church = |n: u32| lam(lam((0..n).fold(Term::Var(0), |x, _| app(Term::Var(1), x))));
    for (base, power) in [(2, 1), (2, 3), (3, 2), (0, 2)] {
        let t = app(church(power), church(base));
        let (mut left, mut right) = (Vec::new(), Vec::new());
        let normal = kn::stepwise(t.clone(), Vec::new(), Stack::Empty, 0, &mut left);
        assert_eq!(normal, church(base.pow(power)));
        assert_eq!(normal, kn::reduce(t, Vec::new(), Stack::Empty, 0, &mut right));
        assert_eq!(left, right);
    }
}
