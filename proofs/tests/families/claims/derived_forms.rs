//! Pierce, 2002, "Types and Programming Languages": derived forms, here for connectives and
//! sequencing. Elaborating to conditionals and then evaluating equals direct evaluation.
#[derive(Clone)]
pub enum External {
    Constant(bool),
    Ask(u32),
    Not(Box<External>),
    And(Box<External>, Box<External>),
    Or(Box<External>, Box<External>),
    Seq(Box<External>, Box<External>),
}

/// Answers each question with a bit of `answers`, and remembers what was asked.
#[derive(Debug, PartialEq)]
pub struct Oracle {
    answers: u32,
    asked: Vec<u32>,
}

fn ask(question: u32, oracle: &mut Oracle) -> bool {
    oracle.asked.push(question);
    (oracle.answers >> question) & 1 == 1
}

#[lwf_macros::fuse]
mod forms {
    use super::{External, Oracle, ask};

    enum Internal {
        Constant(bool),
        Ask(u32),
        If(Box<Internal>, Box<Internal>, Box<Internal>),
    }

    fn cond(test: Internal, yes: Internal, no: Internal) -> Internal {
        Internal::If(Box::new(test), Box::new(yes), Box::new(no))
    }

    fn elaborate(e: &External) -> Internal {
        match e {
            External::Constant(b) => Internal::Constant(*b),
            External::Ask(question) => Internal::Ask(*question),
            External::Not(p) => {
                cond(elaborate(p), Internal::Constant(false), Internal::Constant(true))
            }
            External::And(p, q) => cond(elaborate(p), elaborate(q), Internal::Constant(false)),
            External::Or(p, q) => cond(elaborate(p), Internal::Constant(true), elaborate(q)),
            External::Seq(p, q) => cond(elaborate(p), elaborate(q), elaborate(q)),
        }
    }

    fn eval(t: Internal, oracle: &mut Oracle) -> bool {
        match t {
            Internal::Constant(b) => b,
            Internal::Ask(question) => ask(question, oracle),
            Internal::If(test, yes, no) => {
                if eval(*test, oracle) {
                    eval(*yes, oracle)
                } else {
                    eval(*no, oracle)
                }
            }
        }
    }

    #[fuse(equals = direct)]
    pub fn elaborated(e: &External, oracle: &mut Oracle) -> bool {
        eval(elaborate(e), oracle)
    }

    pub fn direct(e: &External, oracle: &mut Oracle) -> bool {
        match e {
            External::Constant(b) => *b,
            External::Ask(question) => ask(*question, oracle),
            External::Not(p) => !direct(p, oracle),
            External::And(p, q) => direct(p, oracle) && direct(q, oracle),
            External::Or(p, q) => direct(p, oracle) || direct(q, oracle),
            External::Seq(p, q) => {
                direct(p, oracle);
                direct(q, oracle)
            }
        }
    }
}

fn main() {
    use External::*;
    for outer in [And, Or, Seq] {
        for inner in [And, Or, Seq] {
            let first = Not(inner(Ask(0).into(), Ask(1).into()).into());
            let e = outer(first.into(), inner(Constant(true).into(), Ask(2).into()).into());
            for answers in 0..8 {
                let [mut left, mut right] =
                    [answers; 2].map(|answers| Oracle { answers, asked: Vec::new() });
                assert_eq!(forms::elaborated(&e, &mut left), forms::direct(&e, &mut right));
                assert_eq!(left, right);
            }
        }
    }
}
