//! Patterns and control flow.

case!(guards_in_both_stages: Fewer {
    fn clamp(xs: List) -> List { match xs { List::Cons(x, r) if x < 0 => clamp(*r), List::Cons(x, r) => List::Cons(x, Box::new(clamp(*r))), end => end } }
    fn score(xs: List) -> i64 { match xs { List::Cons(x, r) if x % 2 == 0 => score(*r) - x, List::Cons(x, r) => score(*r) * 2 + x, List::Nil => 0 } }
    #[fuse(commute)] fn run(xs: List) -> i64 { score(clamp(xs)) }
} run(list()));

case!(literal_range_and_at_patterns: Fewer {
    fn double(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x * 2, Box::new(double(r))) } }
    fn score(xs: &List) -> i64 {
        match xs { List::Cons(0 | 2, r) => score(r), List::Cons(small @ 3..=9, r) => score(r) + small, List::Cons(_, r) => score(r) * 2, List::Nil => 1 }
    }
    #[fuse] fn run(xs: &List) -> i64 { score(&double(xs)) }
} run(&list()));

case!(consumer_binds_the_whole: Fewer {
    fn flip(t: Tree) -> Tree { match t { leaf @ Tree::Leaf(_) => leaf, Tree::Node(l, r) => Tree::Node(Box::new(flip(*r)), Box::new(flip(*l))) } }
    fn leaf(t: &Tree) -> i64 { if let Tree::Leaf(n) = t { *n } else { 0 } }
    fn weigh(t: Tree) -> i64 { match t { Tree::Node(l, r) => weigh(*l) * 2 + weigh(*r), other => leaf(&other) } }
    #[fuse(commute)] fn run(t: Tree) -> i64 { weigh(flip(t)) }
} run(tree(7)));

case!(consumer_has_an_at_pattern: Fewer {
    fn flip(t: &Tree) -> Tree { match t { Tree::Leaf(n) => Tree::Leaf(*n), Tree::Node(l, r) => Tree::Node(Box::new(flip(r)), Box::new(flip(l))) } }
    fn leaf(t: &Tree) -> i64 { if let Tree::Leaf(n) = t { *n } else { 0 } }
    fn weigh(t: &Tree) -> i64 { match t { whole @ Tree::Leaf(_) => leaf(whole), Tree::Node(l, r) => weigh(l) * 2 + weigh(r) } }
    #[fuse(commute)] fn run(t: &Tree) -> i64 { weigh(&flip(t)) }
} run(&tree(7)));

case!(consumer_looks_two_deep: Fewer {
    fn twice(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(*x, Box::new(List::Cons(x + 1, Box::new(twice(r))))) } }
    fn pairs(xs: List) -> i64 {
        match xs { List::Nil => 0, List::Cons(a, r) => match *r { List::Nil => a, List::Cons(b, r) => pairs(*r) + a * b } }
    }
    #[fuse] fn run(xs: &List) -> i64 { pairs(twice(xs)) }
} run(&list()));

case!(consumer_takes_two_of_the_producers_steps: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn pairs(xs: List) -> i64 {
        match xs { List::Nil => 0, List::Cons(a, r) => match *r { List::Nil => a, List::Cons(b, r) => pairs(*r) + a * b } }
    }
    #[fuse] fn run(n: i64) -> i64 { pairs(down(n)) }
} (run(8), run(9)));

case!(let_else_and_early_return: Fewer {
    fn until(xs: &List, stop: i64) -> List {
        let List::Cons(x, r) = xs else { return List::Nil };
        if *x == stop { return List::Nil; }
        if x % 3 == 0 { return until(r, stop); }
        List::Cons(*x, Box::new(until(r, stop)))
    }
    fn count(xs: List) -> usize { let List::Cons(_, r) = xs else { return 0; }; 1 + count(*r) }
    #[fuse] fn run(xs: &List) -> usize { count(until(xs, 10)) }
} run(&list()));

case!(let_chains: Fewer {
    fn positive(xs: &List) -> List {
        if let List::Cons(x, r) = xs && *x < 9 && let Some(y) = x.checked_mul(3) { List::Cons(y, Box::new(positive(r))) } else { List::Nil }
    }
    fn sum(xs: &List) -> i64 { if let List::Cons(x, r) = xs && *x != 99 { x + sum(r) } else { 0 } }
    #[fuse(commute)] fn run(xs: &List) -> i64 { sum(&positive(xs)) }
} run(&list()));

case!(short_circuits: Fewer {
    fn double(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x * 2, Box::new(double(r))) } }
    fn has(xs: &List, y: i64) -> bool { match xs { List::Nil => false, List::Cons(x, r) => *x == y || has(r, y) } }
    #[fuse(commute)] fn run(xs: &List, y: i64) -> bool { has(&double(xs), y) }
} (run(&list(), 8), run(&list(), 7)));

case!(mutual_recursion: Fewer {
    fn keep(xs: List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x, Box::new(skip(*r))) } }
    fn skip(xs: List) -> List { match xs { List::Nil => List::Nil, List::Cons(_, r) => keep(*r) } }
    fn plus(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => minus(*r) + x } }
    fn minus(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => plus(*r) - x } }
    #[fuse] fn run(xs: List) -> i64 { plus(keep(xs)) }
} run(list()));

case!(mutually_recursive_types: Fewer {
    enum Rose { Rose(i64, Box<Forest>) }
    enum Forest { Empty, Trees(Rose, Box<Forest>) }
    fn rose(n: i64) -> Rose { Rose::Rose(n, Box::new(forest(n))) }
    fn forest(n: i64) -> Forest { if n == 0 { Forest::Empty } else { Forest::Trees(rose(n - 1), Box::new(forest(n - 1))) } }
    fn weight(Rose::Rose(n, children): &Rose) -> i64 { n + weights(children) }
    fn weights(f: &Forest) -> i64 { match f { Forest::Empty => 0, Forest::Trees(t, r) => weight(t) + weights(r) } }
    #[fuse(commute)] fn run(n: i64) -> i64 { weight(&rose(n)) }
} run(5));

case!(loops_and_mutable_locals: Fewer {
    fn digits(mut n: u64, mut step: i64) -> List {
        while n.is_multiple_of(10) && n > 0 { n /= 10; step += 1; }
        if n == 0 { return List::Nil; }
        let mut digit = (n % 10) as i64;
        digit += step;
        List::Cons(digit, Box::new(digits(n / 10, step)))
    }
    fn mix(xs: List, mut acc: Vec<i64>) -> Vec<i64> {
        match xs { List::Nil => acc, List::Cons(mut x, r) => { for old in &acc { x ^= old; } acc.push(x); mix(*r, acc) } }
    }
    #[fuse(commute)] fn run(n: u64) -> Vec<i64> { mix(digits(n, 0), Vec::new()) }
} run(90_210_007));

case!(argument_changed_after_the_call: Same {
    fn down(mut n: i64) -> List { if n == 0 { return List::Nil; } n -= 1; let rest = down(n); n *= 10; List::Cons(n, Box::new(rest)) }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(down(n)) }
} run(6));

case!(composition_among_other_code: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: &List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(r) } }
    #[fuse] fn run((low, high): (i64, i64), mut scale: i64) -> String {
        if high < low { return "empty".into(); }
        scale += 1;
        let numbers = down(high);
        let total = sum(&numbers) - sum(&down(low));
        format!("{}", total * scale)
    }
} (run((2, 7), 3), run((7, 2), 0)));

case!(matching_on_pairs: Fewer {
    fn down(n: i64) -> List { match n { 0 => List::Nil, _ => List::Cons(n, Box::new(down(n - 1))) } }
    fn nth(index: usize, xs: &List) -> i64 { match (index, xs) { (_, List::Nil) => -1, (0, List::Cons(x, _)) => *x, (n, List::Cons(_, r)) => nth(n - 1, r) } }
    #[fuse(commute)] fn run(n: i64, index: usize) -> i64 { nth(index, &down(n)) }
} (run(9, 3), run(2, 5)));

case!(attributes_on_statements: Fewer {
    fn down(n: i64) -> List {
        #[cfg(any())]
        note("never");
        #[cfg(not(any()))]
        note(n);
        #[allow(clippy::let_and_return)]
        let next = { let next = n - 1; next };
        if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(next))) }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, #[allow(unused_variables)] List::Cons(x, r) => 1 + sum(*r) } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(4));

case!(constant_functions: Same [inside outside] {
    enum Step { Done(u32), Next(u32, u32) }
    const fn step(a: u32, b: u32) -> Step { if b == 0 { Step::Done(a) } else { Step::Next(b, a % b) } }
    const fn drive(s: Step) -> u32 { match s { Step::Done(a) => a, Step::Next(a, b) => drive(step(a, b)) } }
    #[fuse] const fn gcd(a: u32, b: u32) -> u32 { drive(step(a, b)) }
} const { gcd(84, 36) });
