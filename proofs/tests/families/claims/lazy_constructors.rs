//! Lazy pairs and sums, after Friedman and Wise (1976): evaluating to the outermost constructor
//! and letting the printer force the fields equals a printer that evaluates as it goes.

#[derive(Clone, Debug, PartialEq)]
pub enum Exp {
    Int(i32),
    Pair(Box<Exp>, Box<Exp>),
    Inl(Box<Exp>),
    Inr(Box<Exp>),
    Fst(Box<Exp>),
    Snd(Box<Exp>),
    IfLeft(Box<Exp>, Box<Exp>, Box<Exp>),
}

#[derive(Debug, PartialEq)]
pub enum Datum {
    Int(i32),
    Pair(Box<Datum>, Box<Datum>),
    Tagged(bool, Box<Datum>),
}

fn select(chosen: Exp, steps: &mut Vec<Exp>) -> Exp {
    steps.push(chosen.clone());
    chosen
}

#[lwf_macros::fuse]
mod lazy {
    use super::{Datum, Exp, Exp::*, select};

    fn force(e: Exp, steps: &mut Vec<Exp>) -> Option<Exp> {
        match e {
            Fst(p) => match force(*p, steps)? {
                Pair(a, _) => force(select(*a, steps), steps),
                _ => None,
            },
            Snd(p) => match force(*p, steps)? {
                Pair(_, b) => force(select(*b, steps), steps),
                _ => None,
            },
            IfLeft(s, l, r) => match force(*s, steps)? {
                Inl(_) => force(select(*l, steps), steps),
                Inr(_) => force(select(*r, steps), steps),
                _ => None,
            },
            constructed => Some(constructed),
        }
    }

    fn print(head: Exp, steps: &mut Vec<Exp>) -> Option<Datum> {
        match head {
            Int(n) => Some(Datum::Int(n)),
            Pair(a, b) => {
                let a = print(force(*a, steps)?, steps)?;
                let b = print(force(*b, steps)?, steps)?;
                Some(Datum::Pair(Box::new(a), Box::new(b)))
            }
            Inl(a) => Some(Datum::Tagged(true, Box::new(print(force(*a, steps)?, steps)?))),
            Inr(b) => Some(Datum::Tagged(false, Box::new(print(force(*b, steps)?, steps)?))),
            _ => None,
        }
    }

    #[fuse(equals = deep)]
    pub fn force_and_print(e: Exp, steps: &mut Vec<Exp>) -> Option<Datum> {
        print(force(e, steps)?, steps)
    }

    pub fn deep(e: Exp, steps: &mut Vec<Exp>) -> Option<Datum> {
        match e {
            Inr(b) => Some(Datum::Tagged(false, Box::new(deep(*b, steps)?))),
            Inl(a) => Some(Datum::Tagged(true, Box::new(deep(*a, steps)?))),
            IfLeft(s, l, r) => {
                let branch = match force(*s, steps) {
                    Some(Inr(_)) => r,
                    Some(Inl(_)) => l,
                    _ => return None,
                };
                deep(select(*branch, steps), steps)
            }
            Pair(a, b) => Some(Datum::Pair(Box::new(deep(*a, steps)?), Box::new(deep(*b, steps)?))),
            Snd(p) => {
                let Pair(_, b) = force(*p, steps)? else { return None };
                deep(select(*b, steps), steps)
            }
            Fst(p) => {
                let Some(Pair(a, _)) = force(*p, steps) else { return None };
                deep(select(*a, steps), steps)
            }
            Int(n) => Some(Datum::Int(n)),
        }
    }
}

fn main() {
    use Exp::*;
    let mut all = vec![Int(0), Pair(Int(1).into(), Inr(Int(2).into()).into())];
    for _ in 0..3 {
        let smaller: Vec<Box<Exp>> = all.iter().cloned().map(Box::new).collect();
        for a in &smaller {
            all.extend([Inl, Inr, Fst, Snd].map(|wrap| wrap(a.clone())));
            for b in smaller.iter().take(12) {
                all.push(Pair(a.clone(), b.clone()));
                all.push(IfLeft(a.clone(), b.clone(), Fst(b.clone()).into()));
            }
        }
    }
    for e in all {
        let (mut one, mut two) = (vec![], vec![]);
        assert_eq!(lazy::force_and_print(e.clone(), &mut one), lazy::deep(e, &mut two));
        assert_eq!(one, two);
    }
}
