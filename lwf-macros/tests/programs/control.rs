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
} [0; gcd(84, 36) as usize]);

case!(step_function_with_named_states: Same {
    enum State { Eval { e: Rc<Expr>, stack: Vec<Rc<Expr>>, total: i64 }, Done(i64) }
    fn step(e: Rc<Expr>, mut stack: Vec<Rc<Expr>>, total: i64) -> State {
        match &*e {
            Expr::Num(n) => match stack.pop() { Some(e) => State::Eval { e, stack, total: total + n }, None => State::Done(total + n) },
            Expr::Neg(a) => State::Eval { total: -total, e: a.clone(), stack },
            Expr::Add(a, b) | Expr::Div(a, b) => { stack.push(b.clone()); State::Eval { e: Rc::clone(a), stack, total } }
        }
    }
    fn drive(state: State, fuel: &mut u32) -> Option<i64> {
        *fuel = fuel.checked_sub(1)?;
        match state { State::Done(n) => Some(n), State::Eval { e, stack, total } => drive(step(e, stack, total), fuel) }
    }
    #[fuse] fn run(e: Rc<Expr>, mut fuel: u32) -> Option<i64> { drive(step(e, vec![], 0), &mut fuel) }
} (run(expr(11), 500), run(expr(11), 5)));

case!(step_function_on_a_whole_state: Same {
    enum State { Running(u64, u32), Halted(u32) }
    fn step(s: State) -> State { match s { State::Running(1, k) => State::Halted(k), State::Running(n, k) => State::Running(if n % 2 == 0 { n / 2 } else { 3 * n + 1 }, k + 1), done => done } }
    fn drive(s: State) -> u32 { match s { State::Halted(k) => k, running => drive(step(running)) } }
    #[fuse] fn run(n: u64) -> u32 { drive(step(State::Running(n, 0))) }
} run(27));

case!(step_function_that_gives_a_result: Same {
    fn step(a: u32, b: u32) -> Result<(u32, u32), u32> { if b == 0 { Err(a) } else { Ok((b, a % b)) } }
    fn drive(next: Result<(u32, u32), u32>) -> u32 { match next { Err(a) => a, Ok((a, b)) => drive(step(a, b)) } }
    #[fuse] fn run(a: u32, b: u32) -> u32 { drive(step(a, b)) }
} run(84, 36));

case!(producer_inspects_its_own_results: Same {
    fn fold(e: &Expr) -> Expr {
        match e {
            Expr::Num(n) => Expr::Num(*n),
            Expr::Neg(a) => Expr::Neg(Rc::new(fold(a))),
            Expr::Add(a, b) => match (fold(a), fold(b)) { (Expr::Num(0), e) | (e, Expr::Num(0)) => e, (Expr::Num(x), Expr::Num(y)) => Expr::Num(x + y), (a, b) => Expr::Add(Rc::new(a), Rc::new(b)) },
            Expr::Div(a, b) => Expr::Div(Rc::new(fold(a)), Rc::new(fold(b))),
        }
    }
    fn show(e: &Expr) -> String { match e { Expr::Num(n) => format!("{n}"), Expr::Neg(a) => format!("-{}", show(a)), Expr::Add(a, b) | Expr::Div(a, b) => format!("({} {})", show(a), show(b)) } }
    #[fuse(partial, commute)] fn run(e: &Expr) -> String { show(&fold(e)) }
} run(&expr(14)));

case!(nested_patterns_behind_references: Fewer {
    enum Chain<'a> { End, Link(&'a Tree, Option<(bool, i64)>, Box<Chain<'a>>) }
    fn spine(t: &Tree) -> Chain<'_> { match t { Tree::Leaf(n) => Chain::Link(t, Some((*n > 4, *n)), Box::new(Chain::End)), Tree::Node(l, r) => Chain::Link(l, None, Box::new(spine(r))) } }
    fn score(c: &Chain) -> i64 {
        match c { Chain::Link(_, Some((true, n) | (false, n @ 1)), r) => score(r) + n, Chain::Link(Tree::Leaf(n), _, r) => score(r) - n, Chain::Link(_, _, r) => 2 * score(r), &Chain::End => 1 }
    }
    #[fuse] fn run(t: &Tree) -> i64 { score(&spine(t)) }
} (3..12).map(|size| run(&tree(size))).collect::<Vec<_>>());

case!(labelled_blocks_and_loops_with_values: Fewer {
    fn primes(from: i64, to: i64) -> List {
        let mut n = from;
        let found = loop { if n > to { break None; } if (2..n).all(|d| n % d != 0) { break Some(n); } n += 1; };
        let Some(p) = found else { return List::Nil };
        List::Cons('pick: { if p == 2 { break 'pick 0; } p }, Box::new(primes(p + 1, to)))
    }
    fn largest(xs: &List) -> i64 { match xs { List::Nil => i64::MIN, List::Cons(x, r) => (*x).max(largest(r)) } }
    #[fuse] fn run(to: i64) -> i64 { largest(&primes(2, to)) }
} run(30));

case!(consumer_returns_a_constructor_of_the_same_enum: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn reverse(xs: List, done: List) -> List { match xs { List::Nil => done, List::Cons(x, r) => reverse(*r, List::Cons(x, Box::new(done))) } }
    fn hash(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => (hash(*r) * 7 + x) % 1009 } }
    #[fuse(partial)] fn run(n: i64) -> i64 { hash(reverse(down(n), List::Nil)) }
} run(9));

case!(interpreter_with_an_environment: Fewer {
    use std::collections::HashMap;
    enum Core { Lit(i64), Var(String), Bind { name: String, bound: Box<Core>, body: Box<Core> }, Call(fn(i64, i64) -> Option<i64>, Box<Core>, Box<Core>) }
    fn lower(e: &Expr, depth: usize) -> Core {
        let name = format!("t{depth}");
        match e {
            Expr::Num(n) => Core::Lit(*n),
            Expr::Neg(a) => Core::Bind { name: name.clone(), bound: Box::new(lower(a, depth + 1)), body: Box::new(Core::Var(name)) },
            Expr::Add(a, b) => Core::Call(i64::checked_add, Box::new(lower(a, depth)), Box::new(lower(b, depth))),
            Expr::Div(a, b) => Core::Call(|x, y| x.checked_div(y), Box::new(lower(a, depth)), Box::new(lower(b, depth))),
        }
    }
    fn eval(c: &Core, env: &mut HashMap<String, i64>) -> Result<i64, String> {
        match c {
            Core::Lit(n) => Ok(*n),
            Core::Var(name) => env.get(name).copied().ok_or_else(|| format!("no {name}")),
            Core::Bind { name, bound, body } => { let value = eval(bound, env)?; env.insert(name.clone(), -value); eval(body, env) }
            Core::Call(f, a, b) => f(eval(a, env)?, eval(b, env)?).ok_or("undefined".to_string()),
        }
    }
    #[fuse(commute)] fn run(e: &Expr) -> Result<i64, String> { eval(&lower(e, 0), &mut HashMap::new()) }
} (3..14).map(|size| run(&expr(size))).collect::<Vec<_>>());

case!(tokens_from_a_peekable_iterator: Fewer {
    use std::{iter::Peekable, str::Chars};
    enum Tokens { End, Number(u32, Box<Tokens>), Sign(char, Box<Tokens>) }
    fn lex(input: &mut Peekable<Chars<'_>>) -> Tokens {
        while input.next_if(|c| c.is_whitespace()).is_some() {}
        match input.next() {
            None => Tokens::End,
            Some(c @ ('+' | '*')) => Tokens::Sign(c, Box::new(lex(input))),
            Some(c) => { let mut n = c.to_digit(10).unwrap(); while let Some(d) = input.next_if(char::is_ascii_digit) { n = n * 10 + d.to_digit(10).unwrap(); } Tokens::Number(n, Box::new(lex(input))) }
        }
    }
    fn run_on(tokens: Tokens, stack: &mut Vec<u32>) -> Option<u32> {
        match tokens {
            Tokens::End => stack.pop(),
            Tokens::Number(n, r) => { stack.push(n); run_on(*r, stack) }
            Tokens::Sign(sign, r) => { let (a, b) = (stack.pop()?, stack.pop()?); stack.push(if sign == '+' { a + b } else { a * b }); run_on(*r, stack) }
        }
    }
    #[fuse(commute)] fn run(text: &str) -> Option<u32> { run_on(lex(&mut text.chars().peekable()), &mut vec![]) }
} (run("12 3 + 4 *"), run("1 +")));

case!(children_in_a_vector: Fewer [inside outside] {
    enum Doc { Text(String), Indent(usize, Box<Doc>), Lines(Vec<Doc>) }
    fn doc(e: &Expr) -> Doc { match e { Expr::Num(n) => Doc::Text(n.to_string()), Expr::Neg(a) => Doc::Indent(2, Box::new(doc(a))), Expr::Add(a, b) | Expr::Div(a, b) => Doc::Lines([a, b].iter().map(|e| doc(e)).collect()) } }
    fn width(d: &Doc) -> usize { match d { Doc::Text(s) => s.len(), Doc::Indent(n, d) => n + width(d), Doc::Lines(all) => all.iter().map(width).max().unwrap_or(0) } }
    #[fuse(partial)] fn run(e: &Expr) -> usize { width(&doc(e)) }
} run(&expr(12)));

case!(test_with_matches: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: &List) -> i64 { if matches!(xs, List::Nil) { return 0; } match xs { List::Cons(x, r) => x + sum(r), _ => unreachable!() } }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(&down(n)) }
} run(5));

case!(parts_taken_out_as_a_tuple: Fewer {
    fn upto(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(upto(n - 1))) } }
    fn sum(xs: List) -> i64 { let (x, r) = match xs { List::Nil => return 0, List::Cons(x, r) => (x, r) }; let rest = sum(*r); x + rest }
    #[fuse] fn run(n: i64) -> i64 { sum(upto(n)) }
} run(4));
