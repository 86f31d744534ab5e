//! Definitional clause form, after Tseitin (1968): pushing negations down under a polarity and
//! then naming each connective from a supply of fresh atoms equals doing both in one descent.
use std::rc::Rc;

pub enum Formula {
    Atom(u32),
    Not(Rc<Formula>),
    And(Rc<Formula>, Rc<Formula>),
    Implies(Rc<Formula>, Rc<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Literal(u32, bool);

#[derive(Debug, PartialEq)]
pub struct Gate {
    output: u32,
    conjunctive: bool,
    inputs: [Literal; 2],
}

fn define(output: u32, conjunctive: bool, a: Literal, b: Literal, out: &mut Vec<Gate>) -> Literal {
    out.push(Gate { output, conjunctive, inputs: [a, b] });
    Literal(output, true)
}

#[lwf_macros::fuse]
mod cnf {
    use super::*;

    enum Nnf {
        Leaf(Literal),
        Node { conjunctive: bool, left: Box<Nnf>, right: Box<Nnf> },
    }

    fn nnf(f: &Formula, positive: bool) -> Nnf {
        match f {
            Formula::Atom(p) => Nnf::Leaf(Literal(*p, positive)),
            Formula::Not(g) => nnf(g, !positive),
            Formula::And(g, h) => Nnf::Node {
                conjunctive: positive,
                left: Box::new(nnf(g, positive)),
                right: Box::new(nnf(h, positive)),
            },
            Formula::Implies(g, h) => Nnf::Node {
                conjunctive: !positive,
                left: Box::new(nnf(g, !positive)),
                right: Box::new(nnf(h, positive)),
            },
        }
    }

    fn name(f: Nnf, fresh: u32, out: &mut Vec<Gate>) -> (Literal, u32) {
        match f {
            Nnf::Leaf(literal) => (literal, fresh),
            Nnf::Node { conjunctive, left, right } => {
                let (a, fresh) = name(*left, fresh, out);
                let (b, fresh) = name(*right, fresh, out);
                (define(fresh, conjunctive, a, b, out), fresh + 1)
            }
        }
    }

    #[fuse(equals = encode)]
    pub fn two_pass(f: &Formula, sign: bool, fresh: u32, out: &mut Vec<Gate>) -> (Literal, u32) {
        name(nnf(f, sign), fresh, out)
    }

    pub fn encode(f: &Formula, sign: bool, n: u32, out: &mut Vec<Gate>) -> (Literal, u32) {
        match f {
            Formula::Atom(p) => (Literal(*p, sign), n),
            Formula::Not(g) => encode(g, !sign, n, out),
            Formula::And(g, h) => {
                let (a, n1) = encode(g, sign, n, out);
                let (b, n2) = encode(h, sign, n1, out);
                (define(n2, sign, a, b, out), n2 + 1)
            }
            Formula::Implies(g, h) => {
                let (a, n1) = encode(g, !sign, n, out);
                let (b, n2) = encode(h, sign, n1, out);
                (define(n2, !sign, a, b, out), n2 + 1)
            }
        }
    }
}

fn main() {
    let mut all = vec![Rc::new(Formula::Atom(0)), Rc::new(Formula::Atom(1))];
    for _ in 0..2 {
        let smaller = all.clone();
        for f in &smaller {
            all.push(Rc::new(Formula::Not(f.clone())));
            for g in &smaller {
                all.push(Rc::new(Formula::And(f.clone(), g.clone())));
                all.push(Rc::new(Formula::Implies(f.clone(), g.clone())));
            }
        }
    }
    for f in &all {
        for sign in [true, false] {
            let (mut one, mut two) = (vec![], vec![]);
            assert_eq!(cnf::two_pass(f, sign, 2, &mut one), cnf::encode(f, sign, 2, &mut two));
            assert_eq!(one, two);
        }
    }
}
