//! PCF (Plotkin, "LCF considered as a programming language", 1977), by name and on open terms:
//! evaluation, then tidying up stuck terms, equals one pass. Neither unrolls `fix` in a stuck branch.

#[derive(Clone, Debug, PartialEq)]
pub enum Pcf {
    Id(&'static str),
    Num(u32),
    Lam(&'static str, Box<Pcf>),
    Ap(Box<Pcf>, Box<Pcf>),
    Pred(Box<Pcf>),
    Ifz(Box<Pcf>, Box<Pcf>, Box<Pcf>),
    Fix(&'static str, Box<Pcf>),
}
use Pcf::*;

thread_local!(static TRACE: std::cell::RefCell<Vec<String>> = Default::default());

fn pred(n: u32) -> u32 {
    TRACE.with_borrow_mut(|t| t.push(format!("pred {n}")));
    n.saturating_sub(1)
}

fn subst(e: &Pcf, x: &str, by: &Pcf) -> Pcf {
    TRACE.with_borrow_mut(|t| t.push(format!("{e:?}[{x}]")));
    let go = |e: &Pcf| Box::new(subst(e, x, by));
    match e {
        Id(y) if *y == x => by.clone(),
        Lam(y, b) if *y != x => Lam(y, go(b)),
        Fix(y, b) if *y != x => Fix(y, go(b)),
        Ap(f, a) => Ap(go(f), go(a)),
        Pred(a) => Pred(go(a)),
        Ifz(c, z, s) => Ifz(go(c), go(z), go(s)),
        _ => e.clone(),
    }
}

#[lwf_macros::fuse]
mod pcf {
    use super::*;

    fn eval(e: &Pcf) -> Pcf {
        match e {
            Ap(f, a) => match eval(f) {
                Lam(x, b) => eval(&subst(&b, x, a)),
                stuck => Ap(Box::new(stuck), a.clone()),
            },
            Pred(a) => match eval(a) {
                Num(n) => Num(pred(n)),
                stuck => Pred(Box::new(stuck)),
            },
            Ifz(c, z, s) => match eval(c) {
                Num(0) => eval(z),
                Num(_) => eval(s),
                stuck => Ifz(Box::new(stuck), z.clone(), s.clone()),
            },
            Fix(f, b) => eval(&subst(b, f, e)),
            _ => e.clone(),
        }
    }

    fn tidy(v: Pcf) -> Pcf {
        match v {
            Lam(x, b) => Lam(x, Box::new(tidy(eval(&b)))),
            Ap(f, a) => Ap(Box::new(tidy(*f)), Box::new(tidy(eval(&a)))),
            Pred(a) => Pred(Box::new(tidy(*a))),
            Ifz(c, z, s) => Ifz(Box::new(tidy(*c)), z, s),
            other => other,
        }
    }

    #[fuse(equals = simplify)]
    pub fn eval_then_tidy(e: &Pcf) -> Pcf {
        tidy(eval(e))
    }

    pub fn simplify(e: &Pcf) -> Pcf {
        match e {
            Id(_) | Num(_) => e.clone(),
            Lam(x, b) => Lam(x, Box::new(simplify(b))),
            Fix(f, b) => simplify(&subst(b, f, e)),
            Ap(f, a) => match eval(f) {
                Lam(x, b) => simplify(&subst(&b, x, a)),
                stuck => Ap(Box::new(tidy(stuck)), Box::new(simplify(a))),
            },
            Pred(a) => {
                let v = eval(a);
                if let Num(n) = v { Num(pred(n)) } else { Pred(Box::new(tidy(v))) }
            }
            Ifz(c, z, s) => match eval(c) {
                Num(0) => simplify(z),
                Num(_) => simplify(s),
                stuck => Ifz(Box::new(tidy(stuck)), z.clone(), s.clone()),
            },
        }
    }
}

fn main() {
    let b = Box::new;
    // fix f. \n. ifz n then z else g (f (pred n))
    let again = Ap(b(Id("g")), b(Ap(b(Id("f")), b(Pred(b(Id("n")))))));
    let iterate = Fix("f", b(Lam("n", b(Ifz(b(Id("n")), b(Id("z")), b(again))))));
    let mut tests = vec![iterate.clone()];
    for arg in [Num(0), Num(1), Num(5), Id("k"), Pred(b(Id("k"))), Lam("w", b(Pred(b(Num(2)))))] {
        tests.push(Ap(b(iterate.clone()), b(arg.clone())));
        tests.push(Lam("k", b(Pred(b(Ap(b(iterate.clone()), b(arg)))))));
    }
    for e in &tests {
        assert_eq!((pcf::eval_then_tidy(e), TRACE.take()), (pcf::simplify(e), TRACE.take()));
    }
    println!("{} terms agree", tests.len());
}
