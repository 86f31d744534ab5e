//! The ways in which enums are declared, named, built and held.

case!(variants_imported_by_glob: Fewer {
    use self::List::*;
    fn double(xs: List) -> List { match xs { Nil => Nil, Cons(x, r) => Cons(x * 2, Box::new(double(*r))) } }
    fn sum(xs: List) -> i64 { match xs { Nil => 0, Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(xs: List) -> i64 { sum(double(xs)) }
} run(list()));

case!(variants_renamed: Fewer {
    use self::List::{Cons as Pair, Nil as Empty};
    fn double(xs: &List) -> List { match xs { Empty => Empty, Pair(x, r) => Pair(x * 2, Box::new(double(r))) } }
    fn sum(xs: &List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(r) } }
    #[fuse] fn run(xs: &List) -> i64 { sum(&double(xs)) }
} run(&list()));

case!(variants_imported_in_the_body: Fewer {
    enum Words { Nil, Cons(String, Box<Words>) }
    fn spell(xs: &List) -> Words {
        use List::*;
        match xs { Nil => Words::Nil, Cons(x, r) => Words::Cons(x.to_string(), Box::new(spell(r))) }
    }
    fn join(words: Words) -> String {
        use Words::{Cons, Nil};
        use std::fmt::Write;
        const GAP: char = ' ';
        match words {
            Nil => String::new(),
            Cons(word, r) => { let mut text = join(*r); write!(text, "{GAP}{word}").unwrap(); text }
        }
    }
    #[fuse] fn run(xs: &List) -> String { join(spell(xs)) }
} run(&list()));

case!(both_stages_import_in_the_body: Fewer {
    fn flip(t: &Tree) -> Tree { use Tree::*; match t { Leaf(n) => Leaf(-n), Node(l, r) => Node(Box::new(flip(r)), Box::new(flip(l))) } }
    fn show(t: &Tree) -> String { use Tree::*; match t { Leaf(n) => n.to_string(), Node(l, r) => format!("({} {})", show(l), show(r)) } }
    #[fuse(commute)] fn run(t: &Tree) -> String { show(&flip(t)) }
} run(&tree(7)));

case!(enum_under_an_alias: Fewer {
    type Numbers = List;
    fn double(xs: Numbers) -> Numbers { match xs { Numbers::Nil => Numbers::Nil, Numbers::Cons(x, r) => Numbers::Cons(x * 2, Box::new(double(*r))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(xs: List) -> i64 { sum(double(xs)) }
} run(list()));

case!(boxed_with_into: Fewer {
    fn double(xs: List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x * 2, double(*r).into()) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(xs: List) -> i64 { sum(double(xs)) }
} run(list()));

case!(counted_with_into_and_from: Fewer {
    fn negate(e: &Expr) -> Expr {
        match e {
            Expr::Num(n) => Expr::Neg(Expr::Num(*n).into()),
            Expr::Neg(a) => Expr::Neg(Rc::from(negate(a))),
            Expr::Add(a, b) | Expr::Div(a, b) => Expr::Add(negate(a).into(), negate(b).into()),
        }
    }
    fn value(e: &Expr) -> i64 { match e { Expr::Num(n) => *n, Expr::Neg(a) => -value(a), Expr::Add(a, b) | Expr::Div(a, b) => value(a) + value(b) } }
    #[fuse(commute)] fn run(e: &Expr) -> i64 { value(&negate(e)) }
} run(&expr(11)));

case!(smart_constructors: Fewer {
    fn num(n: i64) -> Rc<Expr> { Rc::new(Expr::Num(n)) }
    fn add(a: Rc<Expr>, b: Rc<Expr>) -> Rc<Expr> { Rc::new(Expr::Add(a, b)) }
    fn sum_of(t: &Tree) -> Rc<Expr> { match t { Tree::Leaf(n) => add(num(*n), num(1)), Tree::Node(l, r) => add(sum_of(l), sum_of(r)) } }
    fn value(e: &Expr) -> i64 { match e { Expr::Num(n) => *n, Expr::Add(a, b) => value(a) + value(b), _ => unreachable!() } }
    #[fuse(commute)] fn run(t: &Tree) -> i64 { value(&sum_of(t)) }
} run(&tree(8)));

case!(generic_smart_constructors: Fewer {
    fn nil<A>() -> Seq<A> { Seq::End }
    fn cons<A>(head: A, tail: Seq<A>) -> Seq<A> { Seq::Item { head, tail: Box::new(tail) } }
    fn down(n: u8) -> Seq<u8> { if n == 0 { nil() } else { cons(n, down(n - 1)) } }
    fn sum(xs: Seq<u8>) -> u8 { match xs { Seq::End => 0, Seq::Item { head, tail } => head.wrapping_add(sum(*tail)) } }
    #[fuse] fn run(n: u8) -> u8 { sum(down(n)) }
} run(40));

case!(boxes_in_the_signatures: Fewer {
    fn down(n: i64) -> Box<List> { Box::new(if n == 0 { List::Nil } else { List::Cons(n, down(n - 1)) }) }
    #[allow(clippy::boxed_local)]
    fn sum(xs: Box<List>) -> i64 { match *xs { List::Nil => 0, List::Cons(x, r) => x + sum(r) } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(9));

case!(arcs_and_as_ref: Fewer {
    use std::sync::Arc;
    enum Rope { Text(String), Join { left: Arc<Rope>, right: Arc<Rope> } }
    fn rope(t: &Tree) -> Arc<Rope> {
        match t { Tree::Leaf(n) => Arc::new(Rope::Text(n.to_string())), Tree::Node(l, r) => Arc::new(Rope::Join { right: rope(r), left: rope(l) }) }
    }
    fn flat(rope: Arc<Rope>) -> String {
        match rope.as_ref() { Rope::Text(text) => text.clone(), Rope::Join { left, right } => flat(Arc::clone(left)) + &flat(right.clone()) }
    }
    #[fuse(commute, trust)] fn run(t: &Tree) -> String { flat(rope(t)) }
} run(&tree(7)));

case!(ref_bindings: Fewer {
    fn double(xs: &List) -> List { match *xs { List::Nil => List::Nil, List::Cons(x, ref r) => List::Cons(x * 2, Box::new(double(r))) } }
    fn sum(xs: &List) -> i64 { match *xs { List::Nil => 0, List::Cons(x, ref r) => x + sum(r) } }
    #[fuse] fn run(xs: &List) -> i64 { sum(&double(xs)) }
} run(&list()));

case!(explicit_derefs: Fewer {
    fn flip(t: &Tree) -> Tree { match t { Tree::Leaf(n) => Tree::Leaf(*n), Tree::Node(l, r) => Tree::Node(Box::new(flip(r.as_ref())), Box::new(flip(l))) } }
    #[allow(clippy::explicit_auto_deref)]
    fn weigh(t: &Tree) -> i64 { match t { Tree::Leaf(n) => *n, Tree::Node(l, r) => 2 * weigh(l.as_ref()) + weigh(&**r) } }
    #[fuse(commute)] fn run(t: &Tree) -> i64 { weigh(&flip(t)) }
} run(&tree(7)));

case!(input_is_shared_with_the_result: Fewer {
    fn positive(e: &Rc<Expr>) -> Rc<Expr> {
        match e.as_ref() {
            Expr::Neg(a) => positive(a),
            Expr::Add(a, b) => Rc::new(Expr::Add(positive(a), positive(b))),
            Expr::Div(a, _) => Rc::new(Expr::Neg(Rc::clone(a))),
            Expr::Num(_) => Rc::clone(e),
        }
    }
    fn size(e: &Rc<Expr>) -> usize { match &**e { Expr::Num(_) => 1, Expr::Neg(a) => 1 + size(a), Expr::Add(a, b) | Expr::Div(a, b) => size(a) + size(b) } }
    #[fuse(commute)] fn run(e: &Rc<Expr>) -> usize { size(&positive(e)) }
} run(&expr(11)));

case!(only_the_enum_fixes_a_literal: Fewer {
    fn ones(n: u32) -> List { if n == 0 { List::Nil } else { let big = 1 << 40; List::Cons(big, Box::new(List::Cons(7, Box::new(ones(n - 1))))) } }
    fn widths(xs: List) -> String { match xs { List::Nil => String::new(), List::Cons(x, r) => widths(*r) + &format!("{x} {} ", x.leading_zeros()) } }
    #[fuse] fn run(n: u32) -> String { widths(ones(n)) }
} run(3));

case!(fields_that_coerce: Fewer {
    enum Steps<'a> { Done, Step(&'a str, Box<dyn Fn(i64) -> i64>, fn(i64) -> i64, Box<Steps<'a>>) }
    fn steps(names: &[String], k: i64) -> Steps<'_> {
        match names { [] => Steps::Done, [name, rest @ ..] => Steps::Step(name, Box::new(move |x| x + k), i64::abs, Box::new(steps(rest, k - 5))) }
    }
    fn apply(steps: Steps) -> i64 { match steps { Steps::Done => 1, Steps::Step(name, f, g, r) => { let x = apply(*r); g(f(x)) + size_of_val(name) as i64 } } }
    #[fuse] fn run(names: &[String]) -> i64 { apply(steps(names, 2)) }
} run(&["a".into(), "bcd".into()]));

case!(optional_children: Fewer {
    enum Path { Stop, Step(i64, Option<Box<Path>>) }
    fn path(n: i64) -> Path { match n { 0 => Path::Stop, 3 => Path::Step(3, None), _ => Path::Step(n, Some(Box::new(path(n - 1)))) } }
    fn length(p: Path) -> i64 { match p { Path::Stop => 0, Path::Step(n, None) => n, Path::Step(n, Some(r)) => n + length(*r) } }
    #[fuse] fn run(n: i64) -> i64 { length(path(n)) }
} (run(2), run(9)));

case!(tuples_and_structs_as_payloads: Fewer {
    struct Point { x: i64, y: i64 }
    enum Shape { End, At(Point, (u8, String), Box<Shape>) }
    fn shapes(n: i64) -> Shape { if n == 0 { Shape::End } else { Shape::At(Point { x: n, y: -n }, (200, "p".into()), Box::new(shapes(n - 1))) } }
    fn area(s: &Shape) -> i64 { match s { Shape::End => 0, Shape::At(Point { x, y }, (k, name), r) => area(r) + x * y + i64::from(k.wrapping_add(99)) + name.len() as i64 } }
    #[fuse] fn run(n: i64) -> i64 { area(&shapes(n)) }
} run(6));

case!(producer_binds_its_parts_first: Fewer {
    fn double(xs: &List) -> List {
        match xs {
            List::Nil => List::Nil,
            List::Cons(x, r) => { let head = x * 2; let tail = Box::new(double(r)); let node = List::Cons(head, tail); note(x); node }
        }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => { let r = *r; let rest = sum(r); x + rest } } }
    #[fuse(commute)] fn run(xs: &List) -> i64 { sum(double(xs)) }
} run(&List::Cons(4, Box::new(List::Nil))));

type Bytes = crate::harness::shared::Seq<u8>;

case!(only_an_alias_fixes_a_literal: Fewer [outside] {
    use crate::data::Bytes;
    fn ones(n: u32) -> Bytes { if n == 0 { Seq::End } else { Seq::Item { head: 1, tail: Box::new(ones(n - 1)) } } }
    fn width(xs: Bytes) -> usize { match xs { Seq::End => 0, Seq::Item { head, tail } => width(*tail) + size_of_val(&head) } }
    #[fuse] fn run(n: u32) -> usize { width(ones(n)) }
} run(3));

case!(constructors_without_parentheses: Fewer {
    enum Colour { Red, Black }
    enum Row { End, Cell(Colour, fn(i64) -> Tree, Option<u8>, &'static str, Box<Row>) }
    fn row(n: u8) -> Row {
        let colour = if n > 2 { Colour::Red } else { Colour::Black };
        match n { 0 => Row::End, 1 => Row::Cell(Colour::Red, Tree::Leaf, None, "one", Box::new(row(0))), _ => Row::Cell(colour, tree, Some(200), "", Box::new(row(n - 1))) }
    }
    fn read(row: &Row) -> String {
        match row {
            Row::End => String::new(),
            Row::Cell(Colour::Red, grow, k, "one", r) => read(r) + &format!("{} {k:?}", matches!(grow(5), Tree::Leaf(5))),
            Row::Cell(colour, _, k, _, r) => read(r) + &format!("{} {:?}", matches!(colour, Colour::Red), k.map(|k| k.wrapping_mul(2))),
        }
    }
    #[fuse] fn run(n: u8) -> String { read(&row(n)) }
} run(4));

case!(conversions_in_the_fields: Fewer {
    #[allow(dead_code)] enum Row { End, Cell(String, Vec<u8>, f32, u64, Box<Row>) }
    fn row(n: u8) -> Row { if n == 0 { Row::End } else { let bytes = (0..n).collect(); Row::Cell("cell".into(), bytes, 0.1 + 0.2, Default::default(), Box::new(row(n - 1))) } }
    fn read(row: Row) -> String { match row { Row::End => String::new(), Row::Cell(name, _, x, k, r) => read(*r) + &name.to_uppercase() + &format!("{x} {}", !k) } }
    #[fuse] fn run(n: u8) -> String { read(row(n)) }
} run(3));

case!(counted_lists_by_value: Fewer [inside trusted machine] {
    enum Shared { Nil, Cons(String, Rc<Shared>) }
    fn names(xs: &List) -> Rc<Shared> { let List::Cons(x, r) = xs else { return Rc::new(Shared::Nil) }; let rest = names(r); Rc::new(Shared::Cons(String::new(), Rc::new(Shared::Cons(x.to_string(), rest.clone())))) }
    fn length(xs: Rc<Shared>) -> usize { match &*xs { Shared::Nil => 0, Shared::Cons(name, r) => length(r.clone()) + name.len() } }
    #[fuse(commute)] fn run(xs: &List) -> usize { length(names(xs)) }
} run(&list()));

case!(one_result_shared_by_two_fields: Fewer {
    fn doubling(n: i64) -> Rc<Expr> {
        match n { 0 => Rc::new(Expr::Num(1)), 2 => { let half = doubling(note(n) - 1); Rc::new(Expr::Add(half.clone(), half)) } _ => Rc::new(Expr::Neg(doubling(n - 1))) }
    }
    fn value(e: &Expr) -> i64 { match e { Expr::Num(n) => *n, Expr::Neg(a) => -value(a), Expr::Add(a, b) | Expr::Div(a, b) => value(a) + value(b) } }
    #[fuse(partial)] fn run(n: i64) -> i64 { value(&doubling(n)) }
} run(5));

case!(boxes_cloned_from_the_input: Fewer {
    #[derive(Clone)] enum Formula { Atom(String), Not(Box<Formula>), And(Box<Formula>, Box<Formula>) }
    fn push(f: &Formula) -> Formula {
        match f {
            Formula::Not(inner) => match inner.as_ref() { Formula::Not(f) => push(f), _ => Formula::Not(inner.clone()) },
            Formula::And(a, b) => Formula::And(Box::new(push(a)), Box::new(push(b))),
            atom => atom.clone(),
        }
    }
    fn size(f: Formula) -> usize { match f { Formula::Atom(name) => name.len(), Formula::Not(f) => 1 + size(*f), Formula::And(a, b) => size(*a) + size(*b) } }
    fn sample(n: u8) -> Formula { match n % 3 { _ if n < 2 => Formula::Atom("p".into()), 0 => Formula::And(sample(n - 1).into(), sample(n - 2).into()), _ => Formula::Not(sample(n - 1).into()) } }
    #[fuse(commute)] fn run(f: &Formula) -> usize { size(push(f)) }
} run(&sample(9)));

case!(list_made_of_options: Fewer {
    fn down(n: i64) -> Option<Box<Chain>> { if n == 0 { None } else { Some(Box::new(Chain::Link(n, down(n - 1)))) } }
    enum Chain { Link(i64, Option<Box<Chain>>) }
    fn sum(xs: Option<Box<Chain>>) -> i64 { match xs { None => 0, Some(link) => { let Chain::Link(x, r) = *link; x + sum(r) } } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(5));

case!(owned_payload_used_twice: Fewer {
    fn dup(xs: &List) -> Seq<String> { match xs { List::Nil => Seq::End, List::Cons(x, r) => { let s = x.to_string(); Seq::Item { head: s.clone(), tail: Box::new(Seq::Item { head: s, tail: Box::new(dup(r)) }) } } } }
    fn cat(xs: Seq<String>, mut acc: String) -> String { match xs { Seq::End => acc, Seq::Item { head, tail } => { acc += &head; cat(*tail, acc) } } }
    #[fuse(commute)] fn run(xs: &List) -> String { cat(dup(xs), String::from(">")) }
} run(&list()));

case!(counted_input_matched_in_place: Fewer {
    fn subst(e: &Rc<Expr>, env: &std::collections::HashMap<i64, Rc<Expr>>) -> Rc<Expr> { match &**e { Expr::Num(n) => match env.get(n) { Some(v) => v.clone(), None => e.clone() }, Expr::Neg(a) => Expr::Neg(subst(a, env)).into(), Expr::Add(a, b) | Expr::Div(a, b) => Expr::Add(subst(a, env), subst(b, env)).into() } }
    fn value(e: Rc<Expr>) -> i64 { match *e { Expr::Num(n) => n, Expr::Neg(ref a) => -value(a.clone()), Expr::Add(ref a, ref b) | Expr::Div(ref a, ref b) => value(Rc::clone(a)) + value(b.clone()) } }
    #[fuse(commute)] fn run(e: &Rc<Expr>) -> i64 { value(subst(e, &[(1, expr(6))].into())) }
} run(&expr(12)));

case!(trait_objects_as_payloads: Fewer {
    use std::fmt::Display;
    enum Row { End, Cell(Box<dyn Display + Send>, Rc<str>, Box<Row>) }
    fn width(item: &(dyn Display + Send)) -> usize { item.to_string().len() }
    fn row(n: u8) -> Row { if n == 0 { Row::End } else { let big = u32::from(n) << 9; Row::Cell(Box::new(big), Rc::from("gap"), Box::new(row(n - 1))) } }
    fn read(row: &Row) -> usize { match row { Row::End => 0, Row::Cell(item, gap, r) => read(r) + width(&**item) + size_of_val(item) + gap.len() } }
    #[fuse] fn run(n: u8) -> usize { read(&row(n)) }
} run(3));
