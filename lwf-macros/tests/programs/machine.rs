//! With `machine`, depth costs no stack.

use lwf_macros::fuse;

const DEEP: i64 = 1_000_000;

#[fuse(machine)]
mod deep {
    use std::rc::Rc;

    pub enum List {
        Nil,
        Cons(i64, Box<List>),
    }
    pub enum Expr {
        Num(i64),
        Var(String),
        Add(Rc<Expr>, Rc<Expr>),
        Let(String, Rc<Expr>, Rc<Expr>),
    }

    fn down(n: i64) -> List {
        if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) }
    }
    fn odd(xs: List) -> List {
        match xs {
            List::Nil => List::Nil,
            List::Cons(x, r) if x % 2 == 1 => List::Cons(x, Box::new(odd(*r))),
            List::Cons(_, r) => odd(*r),
        }
    }
    fn sum(xs: &List) -> i64 {
        match xs {
            List::Nil => 0,
            List::Cons(x, r) => x + sum(r),
        }
    }
    fn append(xs: List, ys: List) -> List {
        match xs {
            List::Nil => ys,
            List::Cons(x, r) => List::Cons(x, Box::new(append(*r, ys))),
        }
    }
    fn count(xs: List) -> i64 {
        match xs {
            List::Nil => 0,
            List::Cons(_, r) => 1 + count(*r),
        }
    }

    #[fuse(commute)]
    pub fn sum_of_odd(n: i64) -> i64 {
        sum(&odd(down(n)))
    }

    #[fuse(commute, partial)]
    pub fn partly_fused(n: i64) -> i64 {
        count(append(down(n), down(n)))
    }

    #[fuse]
    pub fn is_even(n: i64) -> bool {
        n == 0 || is_odd(n - 1)
    }
    fn is_odd(n: i64) -> bool {
        n != 0 && is_even(n - 1)
    }

    #[fuse]
    pub fn last<T: Clone>(items: &[T], seen: &mut usize) -> Option<T> {
        let (first, rest) = items.split_first()?;
        let found = last(rest, seen);
        *seen += 1;
        found.or_else(|| Some(first.clone()))
    }

    #[fuse]
    pub fn eval(e: &Rc<Expr>, scope: &mut Vec<(String, i64)>) -> Result<i64, String> {
        match &**e {
            Expr::Num(n) => Ok(*n),
            Expr::Var(x) => {
                scope.iter().rfind(|it| it.0 == *x).map(|it| it.1).ok_or(format!("unbound {x}"))
            }
            Expr::Add(a, b) => Ok(eval(a, scope)? + eval(b, scope)?),
            Expr::Let(x, bound, body) => {
                let value = eval(bound, scope)?;
                scope.push((x.clone(), value));
                let result = eval(body, scope);
                scope.pop();
                result
            }
        }
    }
}

#[test]
fn pipelines() {
    assert_eq!(deep::sum_of_odd(DEEP), DEEP * DEEP / 4);
    assert_eq!(deep::partly_fused(DEEP), 2 * DEEP);
}

#[test]
fn mutual_recursion() {
    assert!(deep::is_even(DEEP) && !deep::is_even(DEEP + 1));
}

#[test]
fn generics_and_shared_state() {
    let mut seen = 0;
    assert_eq!(deep::last(&Vec::from_iter(1..=DEEP), &mut seen), Some(DEEP));
    assert_eq!(seen, DEEP as usize);
}

#[test]
fn an_interpreter_that_cleans_up_after_a_failure() {
    use deep::Expr::*;
    use std::rc::Rc;
    let (x, one) = (Rc::new(Var("x".into())), Rc::new(Num(1)));
    let sum = (0..DEEP).fold(x.clone(), |left, _| Rc::new(Add(left, x.clone())));
    let scope = &mut Vec::new();
    for (name, expected) in [("x", Ok(DEEP + 1)), ("y", Err("unbound x".into()))] {
        assert_eq!(
            deep::eval(&Rc::new(Let(name.into(), one.clone(), sum.clone())), scope),
            expected
        );
        assert!(scope.is_empty());
    }
    // Dropping it would recurse.
    std::mem::forget(sum);
}

#[fuse(machine)]
fn count_down(n: i64, text: String, seen: &mut i64) -> String {
    let step = 1 + n % 2;
    *seen += 1;
    if n <= 0 { text } else { count_down(n - step, text, seen) }
}

#[test]
fn a_tail_call_with_nothing_to_drop_takes_no_memory() {
    let allocations = |n| crate::counting::allocations(|| count_down(n, String::new(), &mut 0)).1;
    assert!(allocations(DEEP) <= 2);
}
