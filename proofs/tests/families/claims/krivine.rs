//! Krivine, "A call-by-name lambda-calculus machine" (HOSC 2007): a loop around the transition
//! function equals the machine written as one tail-recursive function.
use std::rc::Rc;

#[derive(Debug, PartialEq)]
pub enum Term {
    Index(usize),
    Lambda(Rc<Term>),
    Apply(Rc<Term>, Rc<Term>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Thunk {
    term: Rc<Term>,
    env: Env,
}
pub type Env = Vec<Thunk>;
pub type Stack = Vec<Thunk>;
pub type Accesses = Vec<usize>;

fn access(env: &Env, n: usize, trace: &mut Accesses) -> Result<Thunk, String> {
    trace.push(n);
    if trace.len() > 30 {
        return Err("gave up".to_string());
    }
    env.iter().rev().nth(n).cloned().ok_or(format!("free index {n}"))
}

fn extend(env: Env, arg: Thunk) -> Env {
    [env, vec![arg]].concat()
}

#[lwf_macros::fuse]
mod kam {
    use super::*;

    struct State {
        term: Rc<Term>,
        env: Env,
        stack: Stack,
    }
    enum Outcome {
        Running(State),
        Stopped(Thunk),
    }

    fn transition(state: State, trace: &mut Accesses) -> Result<Outcome, String> {
        let State { term, env, mut stack } = state;
        let next = match &*term {
            Term::Index(n) => {
                let thunk = access(&env, *n, trace)?;
                State { term: thunk.term, env: thunk.env, stack }
            }
            Term::Apply(f, a) => {
                stack.push(Thunk { term: a.clone(), env: env.clone() });
                State { term: f.clone(), env, stack }
            }
            Term::Lambda(body) => match stack.pop() {
                Some(arg) => State { term: body.clone(), env: extend(env, arg), stack },
                None => return Ok(Outcome::Stopped(Thunk { term, env })),
            },
        };
        Ok(Outcome::Running(next))
    }

    fn drive(mut outcome: Outcome, trace: &mut Accesses) -> Result<Thunk, String> {
        loop {
            match outcome {
                Outcome::Running(state) => outcome = transition(state, trace)?,
                Outcome::Stopped(answer) => return Ok(answer),
            }
        }
    }

    #[fuse(equals = run)]
    pub fn stepwise(
        term: Rc<Term>,
        env: Env,
        stack: Stack,
        trace: &mut Accesses,
    ) -> Result<Thunk, String> {
        let first = transition(State { term, env, stack }, trace)?;
        drive(first, trace)
    }

    pub fn run(
        term: Rc<Term>,
        env: Env,
        mut stack: Stack,
        trace: &mut Accesses,
    ) -> Result<Thunk, String> {
        match term.as_ref() {
            Term::Apply(f, a) => {
                stack.push(Thunk { term: Rc::clone(a), env: env.clone() });
                run(Rc::clone(f), env, stack, trace)
            }
            Term::Lambda(body) => {
                let Some(arg) = stack.pop() else { return Ok(Thunk { term, env }) };
                run(Rc::clone(body), extend(env, arg), stack, trace)
            }
            Term::Index(n) => {
                let Thunk { term, env } = access(&env, *n, trace)?;
                run(term, env, stack, trace)
            }
        }
    }
}

fn main() {
    let mut pool = vec![Rc::new(Term::Index(0)), Rc::new(Term::Index(1))];
    for _ in 0..3 {
        let old = pool.clone();
        for m in &old {
            pool.push(Rc::new(Term::Lambda(m.clone())));
            pool.extend(old.iter().map(|n| Rc::new(Term::Apply(m.clone(), n.clone()))));
        }
    }
    for t in &pool {
        let (mut a, mut b) = (vec![], vec![]);
        assert_eq!(
            kam::stepwise(t.clone(), vec![], vec![], &mut a),
            kam::run(t.clone(), vec![], vec![], &mut b)
        );
        assert_eq!(a, b);
    }
    println!("{} terms agree", pool.len());
}
