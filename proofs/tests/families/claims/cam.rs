//! Cousineau, Curien and Mauny, "The categorical abstract machine" (1987): running the transition
//! table with a `while let` loop equals a recursive interpreter of the same code.
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Instr {
    Fst,
    Snd,
    Quote(i32),
    Cur(Code),
    Push,
    Swap,
    Cons,
    App,
    Plus,
}
#[derive(Debug, PartialEq)]
pub enum Cell {
    Return,
    Then(Instr, Code),
}
pub type Code = Rc<Cell>;

#[derive(Clone, Debug, PartialEq)]
pub enum Val {
    Int(i32),
    Pair(Box<Val>, Box<Val>),
    Closure(Code, Box<Val>),
}
#[derive(Clone, Debug, PartialEq)]
pub enum Stack {
    Empty,
    Saved(Val, Box<Stack>),
    Link(Code, Box<Stack>),
}

fn plus(a: Val, b: Val, sums: &mut Vec<(i32, i32)>) -> Option<Val> {
    let (Val::Int(a), Val::Int(b)) = (a, b) else { return None };
    sums.push((a, b));
    a.checked_add(b).map(Val::Int)
}

#[lwf_macros::fuse]
mod cam {
    use super::{Instr::*, Stack::*, Val::*, *};

    enum Machine {
        Busy(Val, Code, Stack),
        Done(Val),
        Stuck,
    }

    fn step(term: Val, code: Code, stack: Stack, sums: &mut Vec<(i32, i32)>) -> Machine {
        let Cell::Then(instr, rest) = &*code else {
            return match stack {
                Empty => Machine::Done(term),
                Link(caller, s) => Machine::Busy(term, caller, *s),
                Saved(..) => Machine::Stuck,
            };
        };
        let rest = rest.clone();
        match (instr, term, stack) {
            (Fst, Pair(v, _), s) | (Snd, Pair(_, v), s) => Machine::Busy(*v, rest, s),
            (Quote(n), _, s) => Machine::Busy(Int(*n), rest, s),
            (Cur(body), v, s) => Machine::Busy(Closure(body.clone(), Box::new(v)), rest, s),
            (Push, v, s) => Machine::Busy(v.clone(), rest, Saved(v, Box::new(s))),
            (Swap, v, Saved(w, s)) => Machine::Busy(w, rest, Saved(v, s)),
            (Cons, v, Saved(w, s)) => Machine::Busy(Pair(Box::new(w), Box::new(v)), rest, *s),
            (App, Pair(f, arg), s) => match *f {
                Closure(body, env) => Machine::Busy(Pair(env, arg), body, Link(rest, Box::new(s))),
                _ => Machine::Stuck,
            },
            (Plus, Pair(a, b), s) => match plus(*a, *b, sums) {
                Some(v) => Machine::Busy(v, rest, s),
                None => Machine::Stuck,
            },
            _ => Machine::Stuck,
        }
    }

    fn run(mut m: Machine, sums: &mut Vec<(i32, i32)>) -> Option<Val> {
        while let Machine::Busy(term, code, stack) = m {
            m = step(term, code, stack, sums);
        }
        if let Machine::Done(v) = m { Some(v) } else { None }
    }

    #[fuse(equals = exec)]
    pub fn by_table(
        code: Code,
        term: Val,
        stack: Stack,
        sums: &mut Vec<(i32, i32)>,
    ) -> Option<Val> {
        run(step(term, code, stack, sums), sums)
    }

    fn unpair(v: Val) -> Option<(Val, Val)> {
        match v {
            Pair(a, b) => Some((*a, *b)),
            _ => None,
        }
    }

    pub fn exec(code: Code, term: Val, stack: Stack, sums: &mut Vec<(i32, i32)>) -> Option<Val> {
        match &*code {
            Cell::Return => match stack {
                Empty => Some(term),
                Link(caller, s) => exec(caller, term, *s, sums),
                _ => None,
            },
            Cell::Then(Fst, c) => exec(c.clone(), unpair(term)?.0, stack, sums),
            Cell::Then(Snd, c) => exec(c.clone(), unpair(term)?.1, stack, sums),
            Cell::Then(Quote(n), c) => exec(c.clone(), Int(*n), stack, sums),
            Cell::Then(Cur(body), c) => {
                exec(c.clone(), Closure(body.clone(), Box::new(term)), stack, sums)
            }
            Cell::Then(Push, c) => {
                exec(c.clone(), term.clone(), Saved(term, Box::new(stack)), sums)
            }
            Cell::Then(Swap, c) => {
                let Saved(top, s) = stack else { return None };
                exec(c.clone(), top, Saved(term, s), sums)
            }
            Cell::Then(Cons, c) => {
                let Saved(top, s) = stack else { return None };
                exec(c.clone(), Pair(Box::new(top), Box::new(term)), *s, sums)
            }
            Cell::Then(App, c) => {
                let (Closure(body, env), arg) = unpair(term)? else { return None };
                exec(body, Pair(env, Box::new(arg)), Link(c.clone(), Box::new(stack)), sums)
            }
            Cell::Then(Plus, c) => {
                let (a, b) = unpair(term)?;
                exec(c.clone(), plus(a, b, sums)?, stack, sums)
            }
        }
    }
}

fn assemble(instrs: &[Instr]) -> Code {
    instrs.iter().rfold(Rc::new(Cell::Return), |rest, i| Rc::new(Cell::Then(i.clone(), rest)))
}

fn main() {
    use Instr::*;
    // (\x. x + x) 21, and every program that differs from it in one instruction
    let double = Cur(assemble(&[Push, Snd, Swap, Snd, Cons, Plus]));
    let program = [Push, double.clone(), Swap, Quote(21), Cons, App];
    assert_eq!(
        cam::exec(assemble(&program), Val::Int(0), Stack::Empty, &mut vec![]),
        Some(Val::Int(42))
    );
    for at in 0..program.len() {
        for instr in [Fst, Snd, Quote(1), double.clone(), Push, Swap, Cons, App, Plus] {
            let (mut p, mut a, mut b) = (program.clone(), vec![], vec![]);
            p[at] = instr;
            let env = Val::Pair(Box::new(Val::Int(3)), Box::new(Val::Int(4)));
            assert_eq!(
                cam::by_table(assemble(&p), env.clone(), Stack::Empty, &mut a),
                cam::exec(assemble(&p), env, Stack::Empty, &mut b)
            );
            assert_eq!(a, b);
        }
    }
    println!("54 programs agree");
}
