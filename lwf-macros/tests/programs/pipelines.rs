//! The classic pipelines, and long ones.

case!(four_stages: Fewer {
    fn range(a: i64, b: i64) -> List { if a < b { List::Cons(a, Box::new(range(a + 1, b))) } else { List::Nil } }
    fn odd(xs: List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => if x % 2 != 0 { List::Cons(x, Box::new(odd(*r))) } else { odd(*r) } } }
    fn square(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x * x, Box::new(square(r))) } }
    fn sum(xs: List, acc: i64) -> i64 { match xs { List::Nil => acc, List::Cons(x, r) => sum(*r, acc + x) } }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(square(&odd(range(0, n))), 0) }
} run(20));

case!(one_stage_twice: Fewer {
    fn add(k: i64, xs: List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x + k, Box::new(add(k, *r))) } }
    fn items(xs: List) -> Vec<i64> { match xs { List::Nil => vec![], List::Cons(x, r) => [vec![x], items(*r)].concat() } }
    #[fuse(commute)] fn run(xs: List) -> List { let once = add(1, xs); let twice = add(20, once); add(300, twice) }
} items(run(list())));

case!(filter_that_recurses_first: Fewer [inside trusted machine] {
    fn even(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => { let rest = even(r); if x % 2 == 0 { List::Cons(*x, Box::new(rest)) } else { rest } } } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse(commute)] fn run(xs: &List) -> i64 { sum(even(xs)) }
} run(&list()));

case!(take: Fewer {
    fn range(a: i64, b: i64) -> List { if a < b { List::Cons(a, Box::new(range(a + 1, b))) } else { List::Nil } }
    fn take(n: usize, xs: List) -> List { if n == 0 { return List::Nil; } match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x, Box::new(take(n - 1, *r))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse(commute)] fn run(n: usize) -> i64 { sum(take(n, range(3, 12))) }
} (run(0), run(4), run(40)));

case!(zip_of_two_producers: Fewer {
    fn range(a: i64, b: i64) -> List { if a < b { List::Cons(a, Box::new(range(a + 1, b))) } else { List::Nil } }
    fn zip(xs: List, ys: List) -> Seq<(i64, i64)> {
        match (xs, ys) { (List::Cons(x, xs), List::Cons(y, ys)) => Seq::Item { head: (x, y), tail: Box::new(zip(*xs, *ys)) }, _ => Seq::End }
    }
    fn dot(ps: Seq<(i64, i64)>) -> i64 { match ps { Seq::End => 0, Seq::Item { head: (x, y), tail } => dot(*tail) + x * y } }
    #[fuse(commute)] fn run(n: i64) -> i64 { dot(zip(range(0, n), range(5, 12))) }
} (run(3), run(30)));

case!(append: Fewer {
    fn append(xs: List, ys: List) -> List { match xs { List::Nil => ys, List::Cons(x, r) => List::Cons(x, Box::new(append(*r, ys))) } }
    fn hash(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => (hash(*r) * 7 + x) % 1009 } }
    #[fuse] fn run(xs: List, ys: List, zs: List) -> i64 { hash(append(append(xs, ys), zs)) }
} run(list(), list(), list()));

case!(flatten_with_an_accumulator: Fewer {
    fn leaves(t: &Tree, rest: List) -> List { match t { Tree::Leaf(n) => List::Cons(*n, Box::new(rest)), Tree::Node(l, r) => leaves(l, leaves(r, rest)) } }
    fn flip(t: &Tree) -> Tree { match t { Tree::Leaf(n) => Tree::Leaf(*n), Tree::Node(l, r) => Tree::Node(Box::new(flip(r)), Box::new(flip(l))) } }
    fn hash(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => (hash(*r) * 7 + x) % 1009 } }
    #[fuse(commute)] fn run(t: &Tree) -> i64 { hash(leaves(&flip(t), List::Nil)) }
} run(&tree(8)));

case!(flatten_by_append: Fewer {
    fn append(xs: List, ys: List) -> List { match xs { List::Nil => ys, List::Cons(x, r) => List::Cons(x, Box::new(append(*r, ys))) } }
    fn flatten(xss: Seq<List>) -> List { match xss { Seq::End => List::Nil, Seq::Item { head, tail } => append(head, flatten(*tail)) } }
    fn hash(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => (hash(*r) * 7 + x) % 1009 } }
    #[fuse(partial, commute)] fn run(xss: Seq<List>) -> i64 { hash(flatten(xss)) }
} run(seq([list(), List::Nil, list()])));

case!(desugar_then_interpret: Fewer {
    enum Core { Lit(i64), Sub(Box<Core>, Box<Core>), If { test: Box<Core>, yes: Box<Core>, no: Box<Core> } }
    fn desugar(e: &Expr) -> Core {
        match e {
            Expr::Num(n) => Core::Lit(*n),
            Expr::Neg(a) => Core::Sub(Box::new(Core::Lit(0)), Box::new(desugar(a))),
            Expr::Add(a, b) => Core::Sub(Box::new(desugar(a)), Box::new(Core::Sub(Box::new(Core::Lit(0)), Box::new(desugar(b))))),
            Expr::Div(a, b) => Core::If { test: Box::new(desugar(b)), yes: Box::new(desugar(a)), no: Box::new(Core::Lit(-1)) },
        }
    }
    fn eval(c: &Core) -> i64 { match c { Core::Lit(n) => *n, Core::Sub(a, b) => eval(a) - eval(b), Core::If { test, yes, no } => if eval(test) != 0 { eval(yes) } else { eval(no) } } }
    #[fuse(commute)] fn run(e: &Expr) -> i64 { eval(&desugar(e)) }
} (run(&expr(14)), run(&expr(5))));

case!(consumer_ignores_a_field: Fewer {
    fn build(n: i64) -> Tree { if note(n) < 2 { Tree::Leaf(n) } else { Tree::Node(Box::new(build(n - 1)), Box::new(build(n - 2))) } }
    fn rightmost(t: Tree) -> i64 { match t { Tree::Leaf(n) => n, Tree::Node(_, r) => rightmost(*r) } }
    #[fuse] fn run(n: i64) -> i64 { rightmost(build(n)) }
} run(6));

case!(consumer_uses_a_field_twice: Fewer {
    fn build(n: i64) -> Tree { if note(n) < 2 { Tree::Leaf(n) } else { Tree::Node(Box::new(build(n - 1)), Box::new(build(n - 2))) } }
    fn odd(t: &Tree) -> i64 { match t { Tree::Leaf(n) => n + n, Tree::Node(l, r) => odd(r) + odd(l) * odd(l) } }
    #[fuse(partial)] fn run(n: i64) -> i64 { odd(&build(n)) }
} run(5));

case!(consumer_returns_a_pair: Fewer {
    fn build(n: i64) -> Tree { if n < 2 { Tree::Leaf(n) } else { Tree::Node(Box::new(build(n - 1)), Box::new(build(n - 2))) } }
    fn stats(t: &Tree) -> (i64, usize) {
        match t { Tree::Leaf(n) => (*n, 1), Tree::Node(l, r) => { let (a, m) = stats(l); let (b, n) = stats(r); (a + b, m.max(n) + 1) } }
    }
    #[fuse(commute)] fn run(n: i64) -> (i64, usize) { stats(&build(n)) }
} run(7));

case!(wrappers_around_the_stages: Fewer {
    fn from(a: i64, b: i64) -> List { if a < b { List::Cons(a, Box::new(from(a + 1, b))) } else { List::Nil } }
    fn below(n: i64) -> List { from(0, n) }
    fn onto(xs: &List, acc: i64) -> i64 { match xs { List::Nil => acc, List::Cons(x, r) => onto(r, acc + x) } }
    fn sum(xs: &List) -> i64 { onto(xs, 0) }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(&below(n)) }
} run(9));

case!(one_composition_feeds_another: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn square(xs: List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x * x, Box::new(square(*r))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse(commute)] fn squares(n: i64) -> List { square(down(n)) }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(squares(n)) }
} run(9));

case!(compared_with_another_list: Fewer {
    fn upto(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(upto(n - 1))) } }
    fn eq(a: &List, b: &List) -> bool { match (a, b) { (List::Nil, List::Nil) => true, (List::Cons(x, r), List::Cons(y, s)) => x == y && eq(r, s), _ => false } }
    #[fuse(commute)] fn run(n: i64, other: &List) -> bool { eq(other, &upto(n)) }
} (run(4, &list()), run(1, &List::Cons(1, Box::new(List::Nil)))));

case!(one_producer_and_a_choice_of_consumers: Fewer {
    fn upto(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(upto(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    fn prod(xs: List) -> i64 { match xs { List::Nil => 1, List::Cons(x, r) => x * prod(*r) } }
    #[fuse] fn run(n: i64, add: bool) -> i64 { let xs = upto(n); if add { sum(xs) } else { prod(xs) } }
} (run(4, true), run(4, false)));

case!(compiler_then_virtual_machine: Fewer {
    #[derive(Clone, Copy)] enum Op { Add, Mul }
    enum Code { Halt, Push(i64, Box<Code>), Do(Op, Box<Code>) }
    fn comp(e: &Expr, k: Code) -> Code { match e { Expr::Num(n) => Code::Push(*n, Box::new(k)), Expr::Neg(a) => comp(a, k), Expr::Add(a, b) => comp(a, comp(b, Code::Do(Op::Add, Box::new(k)))), Expr::Div(a, b) => comp(a, comp(b, Code::Do(Op::Mul, Box::new(k)))) } }
    fn exec(c: Code, s: &mut Vec<i64>) { match c { Code::Halt => (), Code::Push(n, k) => { s.push(n); exec(*k, s) } Code::Do(op, k) => { let (b, a) = (s.pop().unwrap(), s.pop().unwrap()); s.push(match op { Op::Add => a + b, Op::Mul => a * b }); exec(*k, s) } } }
    #[fuse(commute)] fn run(e: &Expr) -> Vec<i64> { let mut s = vec![]; exec(comp(e, Code::Halt), &mut s); s }
} run(&expr(10)));
