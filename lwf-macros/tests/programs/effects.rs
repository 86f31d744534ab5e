//! Effects, panics and destructors keep their order.

case!(effects_down_and_up: Fewer {
    fn double(xs: List) -> List { match xs { List::Nil => { note("end"); List::Nil } List::Cons(x, r) => List::Cons(note(x * 2), Box::new(double(*r))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => note(0), List::Cons(x, r) => note(x + sum(*r)) } }
    #[fuse] fn run(xs: List) -> i64 { sum(double(xs)) }
} run(list()));

case!(one_log_for_both_stages: Fewer {
    fn double(xs: &List, log: &mut Vec<i64>) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => { log.push(*x); List::Cons(x * 2, Box::new(double(r, log))) } } }
    fn sum(xs: List, log: &mut Vec<i64>) -> i64 { match xs { List::Nil => log.len() as i64, List::Cons(x, r) => { let total = x + sum(*r, log); log.push(total); total } } }
    #[fuse] fn run(xs: &List, log: &mut Vec<i64>) -> i64 { let doubled = double(xs, log); sum(doubled, log) }
} { let mut log = Vec::new(); (run(&list(), &mut log), log) });

case!(local_state_lent_to_both_stages: Fewer {
    fn label(n: i64, next: &mut i64) -> List { if n == 0 { return List::Nil; } *next += 1; List::Cons(*next, Box::new(label(n - 1, next))) }
    fn sum(xs: &List, next: &mut i64) -> i64 { match xs { List::Nil => *next, List::Cons(x, r) => { let total = sum(r, next); *next += x; total + *next } } }
    #[fuse] fn run(n: i64) -> (i64, i64) { let mut next = 0; let total = sum(&label(n, &mut next), &mut next); (total, next) }
} run(5));

case!(fresh_labels_in_a_tree: Fewer {
    fn label(t: &Tree, next: &mut i64) -> Tree { match t { Tree::Leaf(_) => { *next += 1; Tree::Leaf(*next) } Tree::Node(l, r) => Tree::Node(Box::new(label(l, next)), Box::new(label(r, next))) } }
    fn print(t: &Tree, out: &mut String) { match t { Tree::Leaf(n) => out.push_str(&n.to_string()), Tree::Node(l, r) => { out.push('('); print(l, out); out.push(' '); print(r, out); out.push(')'); } } }
    #[fuse(commute)] fn run(t: &Tree) -> String { let mut out = String::new(); print(&label(t, &mut 0), &mut out); out }
} run(&tree(7)));

case!(cells_borrowed_briefly: Fewer {
    use std::cell::RefCell;
    use std::sync::Mutex;
    fn down(n: i64, log: &RefCell<Vec<i64>>, count: &Mutex<i64>) -> List {
        log.borrow_mut().push(n);
        { let mut held = count.lock().unwrap(); *held += 1; }
        if log.borrow().len() > 5 { List::Nil } else { let seen = *count.lock().unwrap(); List::Cons(seen, Box::new(down(n - 1, log, count))) }
    }
    fn sum(xs: List, log: &RefCell<Vec<i64>>) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => { let total = x + sum(*r, log); log.borrow_mut().push(total); total } } }
    #[fuse] fn run(log: &RefCell<Vec<i64>>) -> i64 { sum(down(3, log, &Mutex::new(0)), log) }
} { let log = RefCell::default(); (run(&log), log) });

case!(locals_that_only_own_memory: Fewer {
    use std::collections::HashMap;
    struct Table { names: Vec<String> }
    impl Table { fn new(n: i64) -> Table { Table { names: vec![n.to_string()] } } fn width(&self) -> i64 { self.names[0].len() as i64 } }
    fn down(n: i64) -> List {
        let table = Table::new(n);
        let squares: HashMap<i64, i64> = (0..=n).map(|i| (i, i * i)).collect();
        let inverse = squares.iter().map(|(k, v)| (*v, *k)).fold(HashMap::new(), |mut all, (k, v)| { all.insert(k, v); all });
        let boxed = Some(Box::new(n));
        if n == 0 { List::Nil } else { List::Cons(table.width() + squares[&n] + inverse[&0] + i64::from(boxed.is_some()), Box::new(down(n - 1))) }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(11));

case!(guard_held_by_the_consumer: Fewer [inside outside] {
    struct Span(i64);
    impl Drop for Span { fn drop(&mut self) { note(self.0); } }
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => { let _span = Span(x); note(x + sum(*r)) } } }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(down(n)) }
} run(4));

case!(guard_made_by_a_function_of_the_module: Fewer [inside outside] {
    struct Span(i64);
    impl Span { fn id(&self) -> i64 { self.0 } }
    impl Drop for Span { fn drop(&mut self) { note(self.0); } }
    fn span(n: i64) -> Span { Span(n) }
    fn read(span: &Span) -> i64 { span.0 }
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List) -> i64 {
        let List::Cons(x, r) = xs else { return 0 };
        let rest = sum(*r);
        let first = span(x).id();
        let second = read(&span(-x));
        note(100 + first + second + rest)
    }
    #[fuse(trust)] fn run(n: i64) -> i64 { sum(down(n)) }
} run(4));

case!(payloads_with_destructors: Fewer [inside outside] {
    struct Noisy(i64);
    impl Drop for Noisy { fn drop(&mut self) { note(self.0); } }
    fn down(n: i64) -> Seq<Noisy> { if n == 0 { Seq::End } else { Seq::Item { head: Noisy(n), tail: Box::new(down(n - 1)) } } }
    fn sum(xs: Seq<Noisy>) -> i64 { match xs { Seq::End => 0, Seq::Item { head, tail } => { let rest = sum(*tail); note(-(rest + head.0)) } } }
    fn count(xs: Seq<Noisy>) -> i64 { match xs { Seq::End => 0, Seq::Item { tail, .. } => note(count(*tail) + 100) } }
    #[fuse(trust)] fn run(n: i64) -> (i64, i64) { (sum(down(n)), count(down(n))) }
} run(4));

case!(the_producers_panic_comes_first: Same {
    fn invert(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(note(60 / x), Box::new(invert(r))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => { let rest = sum(*r); assert!(x > 0, "{x} is negative"); rest + x } } }
    #[fuse] fn run(xs: &List) -> i64 { sum(invert(xs)) }
} run(&list()));

case!(an_unused_field_is_still_computed: Same {
    fn invert(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(60 / x, Box::new(invert(r))) } }
    fn count(xs: &List) -> usize { match xs { List::Nil => 0, List::Cons(_, r) => 1 + count(r) } }
    #[fuse] fn run(xs: &List) -> usize { count(&invert(xs)) }
} run(&list()));

case!(assertions_quote_their_own_text: Same {
    fn down(x: i64) -> List { debug_assert!(x >= 0); if x == 0 { List::Nil } else { List::Cons(x * 2, Box::new(down(x - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => { let rest = sum(*r); assert!(x < 7 && rest >= 0); rest + x } } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(5));

case!(later_arguments_run_between_the_stages: Fewer {
    fn down(n: i64) -> List { if note(n) == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn onto(xs: List, out: Vec<i64>, name: String) -> Vec<i64> { match xs { List::Nil => [out, vec![name.len() as i64]].concat(), List::Cons(x, r) => { let mut out = onto(*r, out, name); out.push(x); out } } }
    #[fuse] fn run(n: i64) -> Vec<i64> { onto(down(n), Vec::new(), String::new()) }
} run(3));

case!(consumer_does_nothing_before_it_recurses: Fewer {
    fn down(n: i64) -> List { if note(n) == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: &List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => *x + sum(r) } }
    fn copy(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(*x, Box::new(copy(r))) } }
    #[fuse] fn run(n: i64) -> i64 { sum(&copy(&down(n))) }
} run(3));

case!(operands_that_borrow_temporaries: Fewer [inside outside] {
    fn tail(text: &str) -> &str { &text[1..] }
    fn spell(text: &str) -> Seq<String> {
        match text.len() {
            0 => Seq::End,
            1..4 => Seq::Item { head: text.into(), tail: Box::new(spell(tail(&text.to_uppercase()))) },
            _ => Seq::Item { head: text.into(), tail: Box::new(spell(format!(" {}", &text[2..]).trim())) },
        }
    }
    fn join(xs: Seq<String>) -> String { match xs { Seq::End => String::new(), Seq::Item { head, tail } => join(*tail)[..].to_lowercase() + &head } }
    #[fuse] fn run(text: &str) -> String { join(spell(text)) }
} run("fusion law"));

case!(operators_around_recursive_calls: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn pair(xs: &List) -> Box<(i64, [i64; 2])> { match xs { List::Nil => Box::new((1, [2, 3])), List::Cons(x, r) => Box::new((-pair(r).1[1].pow(1) * x, [*x, x + 1])) } }
    fn last(xs: List) -> Box<i64> { match xs { List::Nil => Box::new(-7), List::Cons(x, r) => Box::new((*last(*r)).abs() - x) } }
    #[fuse] fn run(n: i64) -> (i64, i64) { (pair(&down(n)).0, *last(down(n))) }
} run(5));

case!(standard_types_as_locals: Fewer {
    use std::borrow::Cow;
    fn parts(s: &str) -> Seq<Cow<'_, str>> { match s.split_once(',') { Some((a, r)) => { let head = if a.contains(' ') { Cow::Owned(a.replace(' ', "_")) } else { Cow::Borrowed(a) }; let path = std::path::PathBuf::from(a); let mut it = a.split(' ').map(String::from).collect::<Vec<_>>().into_iter(); note((path.is_absolute(), it.next())); Seq::Item { head, tail: Box::new(parts(r)) } } None => Seq::End } }
    fn join(xs: Seq<Cow<str>>) -> String { match xs { Seq::End => String::new(), Seq::Item { head, tail } => join(*tail) + &head } }
    #[fuse] fn run(s: &str) -> String { join(parts(s)) }
} run("a b,c,d,"));
