//! Biernacka, Biernacki and Danvy, "An operational foundation for delimited continuations in the CPS
//! hierarchy" (2005): the small-step machine for shift and reset equals the eval/cont1/cont2 machine.

#[derive(Clone, Debug, PartialEq)]
pub enum T {
    Lit(u32),
    Var(u8),
    Lam(u8, Box<T>),
    App(Box<T>, Box<T>),
    Succ(Box<T>),
    Shift(u8, Box<T>),
    Reset(Box<T>),
}
#[derive(Clone, Debug, PartialEq)]
pub enum V {
    Nat(u32),
    Closure(u8, T, E),
    Captured(Box<C1>),
}
#[derive(Clone, Debug, PartialEq)]
pub enum C1 {
    End,
    Arg(T, E, Box<C1>),
    Fun(V, Box<C1>),
    Inc(Box<C1>),
}
/// The meta-context, innermost delimiter last.
pub type C2 = Vec<C1>;
pub type E = Vec<(u8, V)>;
pub type Answer = Result<V, &'static str>;

fn get(e: &E, x: u8) -> Answer {
    e.iter().rfind(|(y, _)| *y == x).map(|(_, v)| v.clone()).ok_or("unbound variable")
}

fn put(fuel: &mut u32, mut e: E, x: u8, v: V) -> Result<E, &'static str> {
    *fuel = fuel.checked_sub(1).ok_or("out of fuel")?;
    e.push((x, v));
    Ok(e)
}

#[lwf_macros::fuse]
mod machine {
    use super::{C1::*, T::*, V::*, *};

    enum Conf {
        Eval { t: T, e: E, c1: C1, c2: C2 },
        Cont1 { c1: C1, v: V, c2: C2 },
        Cont2 { c2: C2, v: V },
    }
    enum Step {
        More(Conf),
        Final(V),
    }
    use Conf::*;

    fn pushed(mut c2: C2, c1: C1) -> C2 {
        c2.push(c1);
        c2
    }

    fn step(fuel: &mut u32, conf: Conf) -> Result<Step, &'static str> {
        Ok(Step::More(match conf {
            Eval { t: Lit(n), c1, c2, .. } => Cont1 { c1, v: Nat(n), c2 },
            Eval { t: Var(x), e, c1, c2 } => Cont1 { c1, v: get(&e, x)?, c2 },
            Eval { t: Lam(x, t), e, c1, c2 } => Cont1 { c1, v: Closure(x, *t, e), c2 },
            Eval { t: App(t0, t1), e, c1, c2 } => {
                Eval { t: *t0, e: e.clone(), c1: Arg(*t1, e, c1.into()), c2 }
            }
            Eval { t: Succ(t), e, c1, c2 } => Eval { t: *t, e, c1: Inc(c1.into()), c2 },
            Eval { t: Shift(k, t), e, c1, c2 } => {
                Eval { t: *t, e: put(fuel, e, k, Captured(c1.into()))?, c1: End, c2 }
            }
            Eval { t: Reset(t), e, c1, c2 } => Eval { t: *t, e, c1: End, c2: pushed(c2, c1) },
            Cont1 { c1: End, v, c2 } => Cont2 { c2, v },
            Cont1 { c1: Arg(t, e, c1), v, c2 } => Eval { t, e, c1: Fun(v, c1), c2 },
            Cont1 { c1: Fun(Closure(x, t, e), c1), v, c2 } => {
                Eval { t, e: put(fuel, e, x, v)?, c1: *c1, c2 }
            }
            Cont1 { c1: Fun(Captured(k), c1), v, c2 } => Cont1 { c1: *k, v, c2: pushed(c2, *c1) },
            Cont1 { c1: Inc(c1), v: Nat(n), c2 } => Cont1 { c1: *c1, v: Nat(n + 1), c2 },
            Cont1 { .. } => return Err("type error"),
            Cont2 { mut c2, v } => match c2.pop() {
                Some(c1) => Cont1 { c1, v, c2 },
                None => return Ok(Step::Final(v)),
            },
        }))
    }

    fn trampoline(fuel: &mut u32, s: Step) -> Answer {
        match s {
            Step::Final(v) => Ok(v),
            Step::More(conf) => step(fuel, conf).and_then(|s| trampoline(fuel, s)),
        }
    }

    #[fuse(equals = eval)]
    pub fn small_step(fuel: &mut u32, t: T, e: E, c1: C1, c2: C2) -> Answer {
        let s = step(fuel, Eval { t, e, c1, c2 })?;
        trampoline(fuel, s)
    }

    pub fn eval(fuel: &mut u32, t: T, e: E, c1: C1, c2: C2) -> Answer {
        match t {
            Lit(n) => cont1(fuel, c1, Nat(n), c2),
            Var(x) => cont1(fuel, c1, get(&e, x)?, c2),
            Lam(x, t) => cont1(fuel, c1, Closure(x, *t, e), c2),
            App(t0, t1) => eval(fuel, *t0, e.clone(), Arg(*t1, e, Box::new(c1)), c2),
            Succ(t) => eval(fuel, *t, e, Inc(Box::new(c1)), c2),
            Reset(t) => eval(fuel, *t, e, End, pushed(c2, c1)),
            Shift(k, t) => {
                let e = put(fuel, e, k, Captured(Box::new(c1)))?;
                eval(fuel, *t, e, End, c2)
            }
        }
    }

    fn cont1(fuel: &mut u32, c1: C1, v: V, c2: C2) -> Answer {
        match (c1, v) {
            (End, v) => cont2(fuel, c2, v),
            (Arg(t, e, c1), v) => eval(fuel, t, e, Fun(v, c1), c2),
            (Fun(Closure(x, t, e), c1), v) => {
                let e = put(fuel, e, x, v)?;
                eval(fuel, t, e, *c1, c2)
            }
            (Fun(Captured(k), c1), v) => cont1(fuel, *k, v, pushed(c2, *c1)),
            (Inc(c1), Nat(n)) => cont1(fuel, *c1, Nat(n + 1), c2),
            (Fun(Nat(_), _) | Inc(_), _) => Err("type error"),
        }
    }

    fn cont2(fuel: &mut u32, mut c2: C2, v: V) -> Answer {
        if let Some(c1) = c2.pop() { cont1(fuel, c1, v, c2) } else { Ok(v) }
    }
}

fn main() {
    let bx = |t: &T| Box::new(t.clone());
    let mut pool = vec![T::Lit(0), T::Var(0), T::App(bx(&T::Var(0)), bx(&T::Lit(1)))];
    for _ in 0..3 {
        let old = pool.clone();
        for t in &old {
            pool.extend([T::Lam(0, bx(t)), T::Succ(bx(t)), T::Shift(0, bx(t)), T::Reset(bx(t))]);
            pool.extend(old.iter().take(24).map(|u| T::App(bx(t), bx(u))));
        }
    }
    for t in &pool {
        let (mut a, mut b) = (10, 10);
        assert_eq!(
            (machine::small_step(&mut a, t.clone(), vec![], C1::End, vec![]), a),
            (machine::eval(&mut b, t.clone(), vec![], C1::End, vec![]), b)
        );
    }
    println!("{} terms agree", pool.len());
}
