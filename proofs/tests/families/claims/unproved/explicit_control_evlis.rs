//! Operand lists as in the explicit-control evaluator (Abelson and Sussman, SICP, section 5.4): the
//! recursive evaluator followed by `resume` equals the machine that keeps `argl` and `unev` in
//! frames.

#[derive(Clone, Debug)]
pub enum Sexp {
    Quote(Datum),
    If(Box<Sexp>, Box<Sexp>, Box<Sexp>),
    Combination(String, Vec<Sexp>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Nil,
    Number(i64),
    List(Vec<Datum>),
}

fn primitive(name: &str, argl: Vec<Datum>, out: &mut String) -> Option<Datum> {
    *out += &format!("({name} {argl:?})");
    match (name, argl.as_slice()) {
        ("list", []) => Some(Datum::Nil),
        ("list", _) => Some(Datum::List(argl)),
        ("car", [Datum::List(items)]) => items.first().cloned(),
        ("-", [Datum::Number(a), Datum::Number(b)]) => Some(Datum::Number(a - b)),
        _ => None,
    }
}

#[lwf_macros::fuse]
mod lisp {
    use super::*;

    pub enum Continue<'a> {
        Done,
        Decide { consequent: &'a Sexp, alternative: &'a Sexp, then: Box<Continue<'a>> },
        Accumulate { name: &'a str, argl: Vec<Datum>, unev: &'a [Sexp], then: Box<Continue<'a>> },
    }

    fn eval(exp: &Sexp, out: &mut String) -> Option<Datum> {
        match exp {
            Sexp::Quote(d) => Some(d.clone()),
            Sexp::If(p, c, a) => match eval(p, out)? {
                Datum::Nil => eval(a, out),
                _ => eval(c, out),
            },
            Sexp::Combination(name, operands) => {
                let mut argl = Vec::new();
                for operand in operands {
                    argl.push(eval(operand, out)?);
                }
                primitive(name, argl, out)
            }
        }
    }

    #[fuse(equals = dispatch)]
    pub fn eval_and_resume<'a>(exp: &'a Sexp, k: Continue<'a>, out: &mut String) -> Option<Datum> {
        let val = eval(exp, out)?;
        resume(val, k, out)
    }

    pub fn dispatch<'a>(exp: &'a Sexp, k: Continue<'a>, out: &mut String) -> Option<Datum> {
        match exp {
            Sexp::Quote(d) => resume(d.clone(), k, out),
            Sexp::If(p, consequent, alternative) => {
                dispatch(p, Continue::Decide { consequent, alternative, then: Box::new(k) }, out)
            }
            Sexp::Combination(name, operands) => operand_loop(name, vec![], operands, k, out),
        }
    }

    fn operand_loop<'a>(
        name: &'a str,
        argl: Vec<Datum>,
        unev: &'a [Sexp],
        k: Continue<'a>,
        out: &mut String,
    ) -> Option<Datum> {
        match unev {
            [] => resume(primitive(name, argl, out)?, k, out),
            [first, rest @ ..] => dispatch(
                first,
                Continue::Accumulate { name, argl, unev: rest, then: Box::new(k) },
                out,
            ),
        }
    }

    fn resume(val: Datum, k: Continue<'_>, out: &mut String) -> Option<Datum> {
        match k {
            Continue::Done => Some(val),
            Continue::Decide { alternative, then, .. } if matches!(val, Datum::Nil) => {
                dispatch(alternative, *then, out)
            }
            Continue::Decide { consequent, then, .. } => dispatch(consequent, *then, out),
            Continue::Accumulate { name, mut argl, unev, then } => {
                argl.push(val);
                operand_loop(name, argl, unev, *then, out)
            }
        }
    }
}

fn main() {
    let call = |name: &str, args: &[&Sexp]| {
        Sexp::Combination(name.to_string(), args.iter().map(|&a| a.clone()).collect())
    };
    let mut pool =
        vec![Sexp::Quote(Datum::Number(1)), Sexp::Quote(Datum::Number(5)), call("list", &[])];
    for _ in 0..2 {
        let old = pool.clone();
        for a in &old {
            pool.push(call("car", &[a]));
            for b in &old {
                pool.extend([call("-", &[a, b]), call("list", &[a, b, a])]);
                pool.push(Sexp::If(Box::new(a.clone()), Box::new(b.clone()), Box::new(a.clone())));
            }
        }
    }
    let k = || lisp::Continue::Accumulate {
        name: "list",
        argl: vec![Datum::Nil],
        unev: &pool[..2],
        then: Box::new(lisp::Continue::Done),
    };
    for exp in &pool {
        let (mut a, mut b) = (String::new(), String::new());
        assert_eq!(lisp::eval_and_resume(exp, k(), &mut a), lisp::dispatch(exp, k(), &mut b));
        assert_eq!(a, b);
    }
    println!("{} expressions agree", pool.len());
}
