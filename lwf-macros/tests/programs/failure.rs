//! `Option`, `Result` and `?`.

case!(both_stages_give_options: Fewer {
    fn halve(xs: &List) -> Option<List> { Some(match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(100i64.checked_div(*x)?, Box::new(halve(r)?)) }) }
    fn sum(xs: List) -> Option<i64> { match xs { List::Nil => Some(0), List::Cons(x, r) => x.checked_add(sum(*r)?) } }
    #[fuse] fn run(xs: &List) -> Option<i64> { sum(halve(xs)?) }
} (run(&list()), run(&List::Cons(3, Box::new(List::Nil)))));

case!(only_the_producer_fails: Fewer {
    fn parse(words: &[&str]) -> Result<List, std::num::ParseIntError> {
        let [word, rest @ ..] = words else { return Ok(List::Nil) };
        Ok(List::Cons(word.parse()?, Box::new(parse(rest)?)))
    }
    fn sum(xs: &List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + note(sum(r)) } }
    #[fuse] fn run(words: &[&str]) -> Result<i64, std::num::ParseIntError> { Ok(sum(&parse(words)?)) }
} (run(&["1", "20"]), run(&["1", "x", "3"])));

case!(only_the_consumer_fails: Fewer {
    fn double(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(note(x * 2), Box::new(double(r))) } }
    fn sum(xs: List, most: i64) -> Result<i64, String> {
        match xs { List::Nil => Ok(0), List::Cons(x, r) => { let total = x + sum(*r, most)?; if total > most { Err(format!("{total} at {x}")) } else { Ok(total) } } }
    }
    #[fuse] fn run(xs: &List, most: i64) -> Result<i64, String> { sum(double(xs), most) }
} (run(&list(), 50), run(&list(), 500)));

case!(consumer_searches_with_an_option: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn largest(xs: &List) -> Option<i64> { match xs { List::Nil => None, List::Cons(x, r) => match largest(r) { Some(y) if y > *x => Some(y), _ => Some(*x) } } }
    #[fuse] fn run(n: i64) -> Option<i64> { largest(&down(n)) }
} (run(0), run(6)));

case!(consumer_maps_its_own_result: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn position(xs: List, y: i64) -> Option<usize> { match xs { List::Nil => None, List::Cons(x, _) if x == y => Some(0), List::Cons(_, r) => position(*r, y).map(|i| i + 1) } }
    #[fuse(commute)] fn run(n: i64) -> usize { position(down(n), 3).unwrap_or(99) }
} (run(2), run(9)));

case!(result_aliases: Fewer {
    type Checked<T> = Result<T, &'static str>;
    fn check(t: &Tree) -> Checked<Tree> { match t { Tree::Leaf(0) => Err("zero"), Tree::Leaf(n) => Ok(Tree::Leaf(*n)), Tree::Node(l, r) => Ok(Tree::Node(Box::new(check(l)?), Box::new(check(r)?))) } }
    fn print(t: &Tree) -> std::result::Result<String, &'static str> { match t { Tree::Leaf(n) => Ok(n.to_string()), Tree::Node(l, r) => Ok(print(l)? + &print(r)?) } }
    #[fuse(commute)] fn run(t: &Tree) -> Checked<String> { print(&check(t)?) }
} (run(&tree(6)), run(&Tree::Leaf(0))));

case!(formatter_results: Fewer {
    use std::fmt::{self, Write};
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn print(xs: &List, out: &mut impl Write) -> fmt::Result { match xs { List::Nil => write!(out, "."), List::Cons(x, r) => { write!(out, "({x} ")?; print(r, out)?; out.write_char(')') } } }
    #[fuse(commute)] fn run(n: i64, out: &mut String) -> fmt::Result { print(&down(n), out) }
} { let mut out = String::new(); (run(4, &mut out), out) });

case!(error_types_joined_by_from: Fewer {
    #[derive(Debug, PartialEq)] enum Syntax { Number, Empty }
    #[derive(Debug, PartialEq)] enum Fault { Syntax(Syntax), Overflow }
    impl From<std::num::ParseIntError> for Syntax { fn from(_: std::num::ParseIntError) -> Syntax { Syntax::Number } }
    impl From<Syntax> for Fault { fn from(inner: Syntax) -> Fault { Fault::Syntax(note(inner)) } }
    fn parse(words: &[&str]) -> Result<List, Syntax> {
        match words { [] => Ok(List::Nil), ["", ..] => Err(Syntax::Empty), [word, rest @ ..] => Ok(List::Cons(word.parse()?, Box::new(parse(rest)?))) }
    }
    fn sum(xs: List) -> Result<i64, Fault> { match xs { List::Nil => Ok(0), List::Cons(x, r) => x.checked_add(sum(*r)?).ok_or(Fault::Overflow) } }
    #[fuse] fn run(words: &[&str]) -> Result<i64, Fault> { sum(parse(words)?) }
} [run(&["1", "2"]), run(&["1", "x"]), run(&["1", ""]), run(&["9223372036854775807", "1"])]);

case!(boxed_errors: Fewer {
    use std::error::Error;
    fn parse(words: &[&str]) -> Result<List, std::num::ParseIntError> { Ok(match words { [] => List::Nil, [word, rest @ ..] => List::Cons(word.parse()?, Box::new(parse(rest)?)) }) }
    fn sum(xs: &List) -> Result<u8, std::num::TryFromIntError> { match xs { List::Nil => Ok(0), List::Cons(x, r) => u8::try_from(i64::from(sum(r)?) + x) } }
    #[fuse] fn run(words: &[&str]) -> Result<u8, Box<dyn Error>> { let xs = parse(words)?; Ok(sum(&xs)?) }
} [run(&["1", "2"]), run(&["1", "x"]), run(&["200", "100"])]);

case!(macros_that_fail: Fewer {
    macro_rules! ensure { ($test:expr, $why:expr) => { if !$test { return Err($why.into()); } }; }
    fn down(n: i64) -> Result<List, String> { ensure!(n != 13, "unlucky"); Ok(if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1)?)) }) }
    fn sum(xs: List) -> Result<i64, String> { match xs { List::Nil => Ok(0), List::Cons(x, r) => { let total = x + sum(*r)?; ensure!(total < 50, format!("{total}")); Ok(total) } } }
    #[fuse] fn run(n: i64) -> Result<i64, String> { sum(down(n)?) }
} (run(4), run(11), run(20)));

case!(composition_handles_the_failure: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn product(xs: List) -> Option<i64> { match xs { List::Nil => Some(1), List::Cons(x, r) => product(*r)?.checked_mul(x) } }
    #[fuse] fn run(n: i64) -> Result<i64, &'static str> { match product(down(n)) { Some(total) => Ok(total), None => Err("overflow") } }
} (run(5), run(30)));

case!(failing_producer_and_optional_answer: Fewer {
    fn down(n: i64) -> Result<List, i64> { match n { 0 => Ok(List::Nil), 13 => Err(n), _ => Ok(List::Cons(n, Box::new(down(n - 1)?))) } }
    fn last(xs: List) -> Option<i64> { match xs { List::Nil => None, List::Cons(x, r) => last(*r).or(Some(x)) } }
    #[fuse] fn run(n: i64) -> Result<Option<i64>, i64> { Ok(last(down(n)?)) }
} (run(0), run(5), run(15)));

case!(stages_joined_by_combinators: Fewer {
    fn down(n: i64) -> Option<List> { match n { 0 => Some(List::Nil), 13 => None, _ => Some(List::Cons(n, Box::new(down(n - 1)?))) } }
    fn product(xs: List) -> Option<i64> { match xs { List::Nil => Some(1), List::Cons(x, r) => product(*r)?.checked_mul(x) } }
    fn count(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(_, r) => 1 + count(*r) } }
    #[fuse] fn run(n: i64) -> Option<i64> { down(n).and_then(product) }
    #[fuse] fn length(n: i64) -> Option<i64> { down(n).map(count) }
} (run(5), run(15), length(5), length(15)));

type Fallible<T> = Result<T, String>;

case!(alias_declared_outside: Fewer {
    use crate::failure::Fallible;
    fn down(n: i64) -> Fallible<List> { match n { 0 => Ok(List::Nil), 13 => Err("unlucky".into()), _ => Ok(List::Cons(n, Box::new(down(n - 1)?))) } }
    fn sum(xs: &List) -> Fallible<i64> { match xs { List::Nil => Ok(0), List::Cons(x, r) => x.checked_add(sum(r)?).ok_or_else(String::new) } }
    #[fuse] fn run(n: i64) -> Fallible<i64> { sum(&down(n)?) }
} (run(5), run(15)));

case!(failures_handled_as_data: Fewer {
    use crate::failure::Fallible;
    fn down(n: i64) -> Fallible<List> { match n { 0 => Ok(List::Nil), 13 => Err("unlucky".into()), _ => Ok(List::Cons(n, Box::new(down(n - 1)?))) } }
    fn up(n: i64) -> List { if n == 9 { List::Nil } else { List::Cons(n, Box::new(up(n + 1))) } }
    fn sum(xs: &List) -> Fallible<i64> {
        match xs { List::Nil => Ok(0), List::Cons(x, r) => match sum(r) { Ok(20..) => Err("large".into()), Ok(rest) => down(*x).map(|_| rest + x), Err(why) => Ok(why.len() as i64) } }
    }
    #[fuse] fn run(n: i64) -> String { format!("{:?}", sum(&up(n))) }
} (run(0), run(6)));

case!(explicit_matches_on_results: Fewer {
    fn down(n: i64) -> Result<List, String> { if n == 0 { return Ok(List::Nil); } if n == 13 { return Err("unlucky".into()); } Ok(List::Cons(n, Box::new(down(n - 1)?))) }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(n: i64) -> Result<i64, String> { match down(n) { Ok(xs) => Ok(sum(xs)), Err(why) => Err(why) } }
} (run(5), run(15)));

case!(typed_interpreter: Fewer {
    enum Val { I(i64), B(bool) }
    enum E { Lit(Val), Not(Box<E>), Lt(Box<E>, Box<E>) }
    fn conv(t: &Tree) -> E { match t { Tree::Leaf(n) if n % 2 == 0 => E::Lit(Val::I(*n)), Tree::Leaf(n) => E::Not(Box::new(E::Lit(Val::B(*n > 3)))), Tree::Node(l, r) => E::Lt(Box::new(conv(l)), Box::new(conv(r))) } }
    fn eval(e: E) -> Result<Val, String> {
        Ok(match e { E::Lit(v) => v, E::Not(a) => match eval(*a)? { Val::B(b) => Val::B(!b), Val::I(n) => return Err(format!("{n}")) },
            E::Lt(a, b) => match (eval(*a)?, eval(*b)?) { (Val::I(x), Val::I(y)) => Val::B(x < y), (Val::B(x), _) | (_, Val::B(x)) => Val::I(x.into()) } })
    }
    #[fuse(commute)] fn run(t: &Tree) -> Result<Val, String> { eval(conv(t)) }
} run(&tree(7)).map(|v| match v { Val::I(n) => n, Val::B(b) => -i64::from(b) }));

macro_rules! bail { ($($message:tt)*) => { return Err(format!($($message)*)) }; }
macro_rules! trace {
    ($value:expr) => {
        crate::harness::note($value);
    };
}

// The attribute stands in the harness's file, so it cannot see these two macros.
case!(macros_from_another_file: Fewer {
    fn down(n: i64) -> Result<List, String> { trace!(n); Ok(match n { 0 => List::Nil, 13 => bail!("unlucky {n}"), _ => List::Cons(n, Box::new(down(n - 1)?)) }) }
    fn sum(xs: &List) -> Result<i64, String> { match xs { List::Nil => Ok(0), List::Cons(x, r) => { let total = x + sum(r)?; if total > 50 { bail!("{total}"); } Ok(total) } } }
    #[fuse(trust)] fn run(n: i64) -> Result<i64, String> { sum(&down(n)?) }
} (run(4), run(11), run(20)));
