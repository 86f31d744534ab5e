//! Strict pairs and sums (Pierce, Types and Programming Languages, chapter 11) on open terms:
//! weak evaluation followed by readback equals a hybrid normaliser.

#[derive(Clone, Debug, PartialEq)]
pub enum Tm {
    Var(char),
    Lam(char, Box<Tm>),
    App(Box<Tm>, Box<Tm>),
    Pair(Box<Tm>, Box<Tm>),
    Proj(Side, Box<Tm>),
    Inj(Side, Box<Tm>),
    Case { on: Box<Tm>, var: char, left: Box<Tm>, right: Box<Tm> },
}
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    L,
    R,
}
use Tm::*;

/// Capture is not avoided; nothing below depends on that.
fn replace(t: &Tm, x: char, v: &Tm) -> Tm {
    let go = |t: &Tm| Box::new(replace(t, x, v));
    match t {
        Var(y) if *y == x => v.clone(),
        Lam(y, b) if *y != x => Lam(*y, go(b)),
        App(a, b) => App(go(a), go(b)),
        Pair(a, b) => Pair(go(a), go(b)),
        Proj(s, a) => Proj(*s, go(a)),
        Inj(s, a) => Inj(*s, go(a)),
        Case { on, var, left, right } if *var == x => {
            Case { on: go(on), var: x, left: left.clone(), right: right.clone() }
        }
        Case { on, var, left, right } => {
            Case { on: go(on), var: *var, left: go(left), right: go(right) }
        }
        _ => t.clone(),
    }
}

fn subst(log: &mut Vec<Tm>, x: char, v: Tm, body: Tm) -> Option<Tm> {
    log.push(replace(&body, x, &v));
    if log.len() > 8 { None } else { log.last().cloned() }
}

#[lwf_macros::fuse]
mod norm {
    use super::*;

    fn bx(t: Tm) -> Box<Tm> {
        Box::new(t)
    }
    fn pick(side: Side, l: Tm, r: Tm) -> Tm {
        match side {
            Side::L => l,
            Side::R => r,
        }
    }

    fn eval(log: &mut Vec<Tm>, t: Tm) -> Option<Tm> {
        match t {
            v @ (Var(_) | Lam(..)) => Some(v),
            App(f, a) => match (eval(log, *f)?, eval(log, *a)?) {
                (Lam(x, b), v) => {
                    let b = subst(log, x, v, *b)?;
                    eval(log, b)
                }
                (f, v) => Some(App(bx(f), bx(v))),
            },
            Pair(a, b) => Some(Pair(bx(eval(log, *a)?), bx(eval(log, *b)?))),
            Proj(s, p) => match eval(log, *p)? {
                Pair(a, b) => Some(pick(s, *a, *b)),
                p => Some(Proj(s, bx(p))),
            },
            Inj(s, a) => Some(Inj(s, bx(eval(log, *a)?))),
            Case { on, var, left, right } => match eval(log, *on)? {
                Inj(s, v) => {
                    let arm = subst(log, var, *v, pick(s, *left, *right))?;
                    eval(log, arm)
                }
                on => Some(Case { on: bx(on), var, left, right }),
            },
        }
    }

    fn readback(log: &mut Vec<Tm>, v: Tm) -> Option<Tm> {
        Some(match v {
            Var(x) => Var(x),
            Lam(x, b) => Lam(x, bx(normalise(log, *b)?)),
            App(f, a) => App(bx(readback(log, *f)?), bx(readback(log, *a)?)),
            Pair(a, b) => Pair(bx(readback(log, *a)?), bx(readback(log, *b)?)),
            Proj(s, p) => Proj(s, bx(readback(log, *p)?)),
            Inj(s, a) => Inj(s, bx(readback(log, *a)?)),
            Case { on, var, left, right } => Case {
                on: bx(readback(log, *on)?),
                var,
                left: bx(normalise(log, *left)?),
                right: bx(normalise(log, *right)?),
            },
        })
    }

    #[fuse(equals = hybrid)]
    pub fn normalise(log: &mut Vec<Tm>, t: Tm) -> Option<Tm> {
        let v = eval(log, t)?;
        readback(log, v)
    }

    pub fn hybrid(log: &mut Vec<Tm>, t: Tm) -> Option<Tm> {
        match t {
            Var(_) => Some(t),
            Lam(x, b) => Some(Lam(x, bx(hybrid(log, *b)?))),
            App(f, a) => match (eval(log, *f)?, eval(log, *a)?) {
                (Lam(x, b), v) => {
                    let b = subst(log, x, v, *b)?;
                    hybrid(log, b)
                }
                (f, v) => Some(App(bx(readback(log, f)?), bx(readback(log, v)?))),
            },
            Pair(a, b) => {
                let (a, b) = (eval(log, *a)?, eval(log, *b)?);
                Some(Pair(bx(readback(log, a)?), bx(readback(log, b)?)))
            }
            Proj(s, p) => match eval(log, *p)? {
                Pair(a, b) => readback(log, pick(s, *a, *b)),
                p => Some(Proj(s, bx(readback(log, p)?))),
            },
            Inj(s, a) => Some(Inj(s, bx(hybrid(log, *a)?))),
            Case { on, var, left, right } => match eval(log, *on)? {
                Inj(s, v) => {
                    let arm = subst(log, var, *v, pick(s, *left, *right))?;
                    hybrid(log, arm)
                }
                on => Some(Case {
                    on: bx(readback(log, on)?),
                    var,
                    left: bx(hybrid(log, *left)?),
                    right: bx(hybrid(log, *right)?),
                }),
            },
        }
    }
}

fn random(seed: &mut u64, depth: u32) -> Tm {
    *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    let r = *seed >> 33;
    let (x, s) = (['x', 'y'][r as usize & 1], [Side::L, Side::R][r as usize >> 1 & 1]);
    let mut sub = || Box::new(random(seed, depth - 1));
    match if depth == 0 { 0 } else { (r >> 2) % 7 } {
        0 => Var(x),
        1 => Lam(x, sub()),
        2 => App(sub(), sub()),
        3 => Pair(sub(), sub()),
        4 => Proj(s, sub()),
        5 => Inj(s, sub()),
        _ => Case { on: sub(), var: x, left: sub(), right: sub() },
    }
}

fn main() {
    for mut seed in 0..10_000 {
        let (t, mut a, mut b) = (random(&mut seed, 5), vec![], vec![]);
        assert_eq!((norm::normalise(&mut a, t.clone()), a), (norm::hybrid(&mut b, t), b));
    }
    println!("10000 terms agree");
}
