//! Type parameters, closures and lifetimes.

case!(map_then_fold_by_reference: Fewer {
    fn map<A, B, F: Fn(A) -> B>(xs: Seq<A>, f: &F) -> Seq<B> { match xs { Seq::End => Seq::End, Seq::Item { head, tail } => Seq::Item { head: f(head), tail: Box::new(map(*tail, f)) } } }
    fn fold<T, R, F>(xs: Seq<T>, zero: R, f: &F) -> R where F: Fn(T, R) -> R { match xs { Seq::End => zero, Seq::Item { head, tail } => f(head, fold(*tail, zero, f)) } }
    #[fuse] fn run(xs: Seq<&str>) -> usize { fold(map(xs, &|word| word.len()), 0, &|n, total| n.pow(2) + total) }
} run(seq(["a", "bcd", "ef"])));

case!(closures_by_value: Fewer {
    fn map<A, B>(xs: &Seq<A>, f: impl Fn(&A) -> B) -> Seq<B> { match xs { Seq::End => Seq::End, Seq::Item { head, tail } => Seq::Item { head: f(head), tail: Box::new(map(tail, f)) } } }
    fn fold<A, B>(xs: Seq<A>, acc: B, mut f: impl FnMut(B, A) -> B) -> B { match xs { Seq::End => acc, Seq::Item { head, tail } => fold(*tail, f(acc, head), f) } }
    #[fuse(trust, commute)] fn run(xs: &Seq<String>, k: usize) -> usize { fold(map(xs, |word| word.len() + k), 1, |acc, n| acc * n) }
} run(&seq(["a".to_string(), "bcd".into()]), 2));

case!(three_generic_stages: Fewer {
    fn map<A, B>(xs: Seq<A>, f: &dyn Fn(A) -> B) -> Seq<B> { match xs { Seq::End => Seq::End, Seq::Item { head, tail } => Seq::Item { head: f(head), tail: Box::new(map(*tail, f)) } } }
    fn filter<T>(xs: Seq<T>, keep: fn(&T) -> bool) -> Seq<T> {
        match xs { Seq::End => Seq::End, Seq::Item { head, tail } if keep(&head) => Seq::Item { head, tail: Box::new(filter(*tail, keep)) }, Seq::Item { tail, .. } => filter(*tail, keep) }
    }
    fn show<S: std::fmt::Debug>(xs: &Seq<S>) -> String { match xs { Seq::End => ".".into(), Seq::Item { head, tail } => format!("{head:?} {}", show(tail)) } }
    #[fuse(trust, commute)] fn run<U: Clone + std::fmt::Debug>(xs: Seq<U>) -> String { show(&map(filter(xs, |_| true), &|x| (x.clone(), x))) }
} run(seq(['a', 'b', 'c'])));

case!(bounds_and_associated_items: Fewer {
    fn gather<I: Iterator>(mut items: I) -> Seq<I::Item> { match items.next() { None => Seq::End, Some(head) => Seq::Item { head, tail: Box::new(gather(items)) } } }
    fn sum<N>(xs: Seq<N>) -> N where N: Default + std::ops::Add<Output = N> { match xs { Seq::End => N::default(), Seq::Item { head, tail } => head + sum(*tail) } }
    #[fuse] fn run(xs: &[f32]) -> f32 { sum(gather(xs.iter().copied())) }
} run(&[0.5, 1e8, -1e8]));

case!(turbofish: Fewer {
    fn defaults<T: Default>(n: usize) -> Seq<T> { if n == 0 { Seq::End } else { Seq::Item { head: T::default(), tail: Box::new(defaults::<T>(n - 1)) } } }
    fn bytes<U>(xs: Seq<U>) -> usize { match xs { Seq::End => 0, Seq::Item { tail, .. } => bytes::<U>(*tail) + size_of::<U>() } }
    #[fuse] fn run(n: usize) -> usize { bytes(defaults::<u16>(n)) }
} run(5));

case!(type_fixed_by_the_intermediate_alone: Fewer {
    fn defaults<T: Default>(n: usize) -> Seq<T> { if n == 0 { Seq::End } else { Seq::Item { head: T::default(), tail: Box::new(defaults(n - 1)) } } }
    fn bytes<U>(xs: Seq<U>) -> usize { match xs { Seq::End => 0, Seq::Item { tail, .. } => bytes(*tail) + size_of::<U>() } }
    #[fuse] fn run(n: usize) -> usize { let xs: Seq<u16> = defaults(n); bytes(xs) }
} run(5));

case!(literal_fixed_by_an_annotation: Fewer {
    fn repeat<T: Copy>(x: T, n: usize) -> Seq<T> { if n == 0 { Seq::End } else { Seq::Item { head: x, tail: Box::new(repeat(x, n - 1)) } } }
    fn bytes<U>(xs: Seq<U>) -> usize { match xs { Seq::End => 0, Seq::Item { tail, .. } => bytes(*tail) + size_of::<U>() } }
    #[fuse] fn run(n: usize) -> usize { let xs: Seq<u8> = repeat(1, n); bytes(xs) }
} run(5));

case!(constant_parameters: Fewer {
    fn scale<const K: i64>(xs: &List) -> List { match xs { List::Nil => List::Nil, List::Cons(x, r) => List::Cons(x * K, Box::new(scale::<K>(r))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(xs: &List) -> i64 { sum(scale::<3>(xs)) }
} run(&list()));

case!(borrowed_results: Fewer {
    fn words(text: &str) -> Seq<&str> { match text.split_once(' ') { None => Seq::End, Some((head, rest)) => Seq::Item { head, tail: Box::new(words(rest)) } } }
    fn longest<'w>(xs: &Seq<&'w str>, best: &'w str) -> &'w str {
        match xs { Seq::End => best, Seq::Item { head, tail } => longest(tail, if head.len() > best.len() { head } else { best }) }
    }
    #[fuse(commute)] fn run(text: &str) -> &str { longest(&words(text), "") }
} run("a bcd ef g"));

case!(result_borrows_from_one_input: Fewer {
    fn cut<'t>(text: &'t str, gap: &str) -> Seq<&'t str> { match text.split_once(gap) { None => Seq::End, Some((head, rest)) => Seq::Item { head, tail: Box::new(cut(rest, gap)) } } }
    fn all<'a>(xs: Seq<&'a str>, skip: &str) -> Vec<&'a str> {
        match xs { Seq::End => Vec::new(), Seq::Item { head, tail } => { let mut rest = all(*tail, skip); if head != skip { rest.push(head); } rest } }
    }
    #[fuse] fn run(text: &str) -> Vec<&str> { let (gap, skip) = (String::from(" "), String::from("ef")); all(cut(text, &gap), &skip) }
} run("a bcd ef g"));

case!(borrowed_into_an_output_parameter: Fewer {
    fn refs<T>(xs: &[T]) -> Seq<&T> { match xs { [] => Seq::End, [head, rest @ ..] => Seq::Item { head, tail: Box::new(refs(rest)) } } }
    fn push<'a>(xs: Seq<&'a String>, out: &mut Vec<&'a str>) { if let Seq::Item { head, tail } = xs { push(*tail, out); out.push(head); } }
    #[fuse] fn run(xs: &[String]) -> Vec<&str> { let mut out = Vec::new(); push(refs(xs), &mut out); out }
} run(&["a".into(), "b".into()]));

case!(generic_mutual_recursion: Fewer {
    fn keep<A: Clone>(xs: &Seq<A>) -> Seq<A> { match xs { Seq::End => Seq::End, Seq::Item { head, tail } => Seq::Item { head: head.clone(), tail: Box::new(skip(tail)) } } }
    fn skip<A: Clone>(xs: &Seq<A>) -> Seq<A> { match xs { Seq::End => Seq::End, Seq::Item { tail, .. } => keep(tail) } }
    fn collect<T>(xs: Seq<T>) -> Vec<T> { match xs { Seq::End => vec![], Seq::Item { head, tail } => { let mut rest = collect(*tail); rest.push(head); rest } } }
    #[fuse(trust)] fn run<X: Clone>(xs: &Seq<X>) -> Vec<X> { collect(keep(xs)) }
} run(&seq([1, 2, 3, 4, 5])));

case!(opaque_result_type: Fewer [inside outside] {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn adder(xs: List) -> Box<dyn Fn(i64) -> i64> { match xs { List::Nil => Box::new(|y| y), List::Cons(x, r) => { let f = adder(*r); Box::new(move |y| f(y) * 2 + x) } } }
    #[fuse(trust)] fn run(n: i64) -> impl Fn(i64) -> i64 { adder(down(n)) }
} run(5)(1));

case!(one_generic_sink_for_both_stages: Fewer {
    fn down<W: std::fmt::Write>(n: i64, out: &mut W) -> List { out.write_char('v').unwrap(); if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1, out))) } }
    fn print<O: std::fmt::Write>(xs: List, out: &mut O) { if let List::Cons(x, r) = xs { print(*r, out); write!(out, "{x}").unwrap(); } }
    #[fuse] fn run(n: i64) -> String { let mut out = String::new(); print(down(n, &mut out), &mut out); out }
} run(4));

case!(bound_named_by_its_path: Fewer {
    fn words(n: usize) -> Seq<String> { if n == 0 { Seq::End } else { Seq::Item { head: "ab".repeat(n), tail: Box::new(words(n - 1)) } } }
    fn hash<T: std::hash::Hash>(xs: &Seq<T>, state: &mut std::hash::DefaultHasher) { if let Seq::Item { head, tail } = xs { hash(tail, state); head.hash(state); } }
    #[fuse] fn run(n: usize) -> u64 { let mut state = std::hash::DefaultHasher::new(); hash(&words(n), &mut state); std::hash::Hasher::finish(&state) }
} run(4));

case!(two_type_parameters_that_swap: Fewer [inside outside] {
    enum Both<A, B> { Stop, Go(A, Box<Both<B, A>>) }
    fn alternate<A: Clone, B: Clone>(a: A, b: B, n: u8) -> Both<A, B> { if n == 0 { Both::Stop } else { Both::Go(a.clone(), Box::new(alternate(b, a, n - 1))) } }
    fn show<A: std::fmt::Debug, B: std::fmt::Debug>(xs: Both<A, B>) -> String { match xs { Both::Stop => String::new(), Both::Go(a, r) => format!("{a:?}{}", show(*r)) } }
    #[fuse] fn run(n: u8) -> String { show(alternate(1.5, 'x', n)) }
} run(5));

case!(generic_errors_and_mutable_closures: Fewer {
    fn try_map<A, B, E>(xs: Seq<A>, f: &mut impl FnMut(A) -> Result<B, E>) -> Result<Seq<B>, E> { Ok(match xs { Seq::End => Seq::End, Seq::Item { head, tail } => Seq::Item { head: f(head)?, tail: Box::new(try_map(*tail, f)?) } }) }
    fn sum<N: Into<i64>>(xs: Seq<N>) -> i64 { match xs { Seq::End => 0, Seq::Item { head, tail } => sum(*tail) + head.into() } }
    #[fuse] fn run(xs: Seq<&str>) -> Result<(i64, u8), std::num::ParseIntError> { let mut seen = 0; let total = sum(try_map(xs, &mut |word| { seen += 1; word.parse::<u8>() })?); Ok((total, seen)) }
} (run(seq(["1", "20"])), run(seq(["1", "300"]))));

case!(references_into_a_generic_input: Fewer {
    fn refs<T>(xs: &Seq<T>) -> Seq<&T> { match xs { Seq::End => Seq::End, Seq::Item { head, tail } => Seq::Item { head, tail: Box::new(refs(tail)) } } }
    fn least<T: Ord>(xs: Seq<T>) -> Option<T> { match xs { Seq::End => None, Seq::Item { head, tail } => Some(match least(*tail) { Some(other) if other < head => other, _ => head }) } }
    #[fuse] fn run<T: Ord>(xs: &Seq<T>) -> Option<&T> { least(refs(xs)) }
} run(&seq([3, 1, 2])));

case!(both_generic_stages_fail: Fewer {
    fn check<T: Copy, E>(xs: &Seq<T>, test: &dyn Fn(T) -> Result<T, E>) -> Result<Seq<T>, E> { match xs { Seq::End => Ok(Seq::End), Seq::Item { head, tail } => Ok(Seq::Item { head: test(*head)?, tail: Box::new(check(tail, test)?) }) } }
    fn fold<T, E>(xs: Seq<T>, zero: T, add: &dyn Fn(T, T) -> Result<T, E>) -> Result<T, E> { match xs { Seq::End => Ok(zero), Seq::Item { head, tail } => add(head, fold(*tail, zero, add)?) } }
    #[fuse] fn run(xs: &Seq<u8>) -> Result<u8, u8> { fold(check(xs, &|x| if x == 0 { Err(x) } else { Ok(x) })?, 0, &|a, b| a.checked_add(b).ok_or(a)) }
} (run(&seq([1, 2])), run(&seq([1, 0])), run(&seq([200, 100]))));

case!(generic_composition_with_a_generic_error: Fewer {
    fn check<T: Copy, E>(xs: &Seq<T>, test: fn(T) -> Result<T, E>) -> Result<Seq<T>, E> { match xs { Seq::End => Ok(Seq::End), Seq::Item { head, tail } => Ok(Seq::Item { head: test(*head)?, tail: Box::new(check(tail, test)?) }) } }
    fn each<T, E>(xs: Seq<T>, visit: fn(T) -> Result<T, E>) -> Result<usize, E> { match xs { Seq::End => Ok(0), Seq::Item { head, tail } => { let n = each(*tail, visit)?; visit(head)?; Ok(n + 1) } } }
    #[fuse(trust)] fn run<T: Copy, E>(xs: &Seq<T>, test: fn(T) -> Result<T, E>) -> Result<usize, E> { each(check(xs, test)?, test) }
} [run(&seq([1, 2]), Ok), run(&seq([1, 2]), Err)]);

case!(search_tree_with_two_parameters: Fewer {
    enum Bst<K, V> { Tip, Bin { left: Box<Bst<K, V>>, key: K, value: V, right: Box<Bst<K, V>> } }
    fn build<K: Clone, V>(keys: &[K], f: impl Fn(&K) -> V + Copy) -> Bst<K, V> {
        if keys.is_empty() { return Bst::Tip; }
        let mid = keys.len() / 2;
        let (lo, hi) = (&keys[..mid], &keys[mid + 1..]);
        Bst::Bin { left: Box::new(build(lo, f)), key: keys[mid].clone(), value: f(&keys[mid]), right: Box::new(build(hi, f)) }
    }
    fn walk<A, B>(t: Bst<A, B>, out: &mut Vec<(A, B)>) { match t { Bst::Tip => {} Bst::Bin { left, key, value, right } => { walk(*left, out); out.push((key, value)); walk(*right, out) } } }
    #[fuse(commute)] fn run(keys: &[&'static str]) -> Vec<(&'static str, usize)> { let mut out = Vec::with_capacity(9); walk(build(keys, |k| k.len()), &mut out); out }
} run(&["a", "bb", "ccc", "d"]));

case!(accumulator_borrows_from_the_intermediate: Fewer [inside outside] {
    fn own(mut words: Vec<String>) -> Seq<String> { match words.pop() { None => Seq::End, Some(w) => Seq::Item { head: w, tail: Box::new(own(words)) } } }
    fn longest(xs: &Seq<String>, best: &str) -> String { match xs { Seq::End => best.to_owned(), Seq::Item { head, tail } => longest(tail, if head.len() > best.len() { head } else { best }) } }
    #[fuse(commute)] fn run(words: Vec<String>) -> String { longest(&own(words), "") }
} run(vec!["a".into(), "bcd".into(), "ef".into()]));

case!(visitor_that_changes_a_local: Fewer {
    fn upto(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(upto(n - 1))) } }
    fn each(xs: &List, f: &mut dyn FnMut(i64)) { if let List::Cons(x, r) = xs { f(*x); each(r, f) } }
    #[fuse(commute)] fn run(n: i64) -> i64 { let mut total = 0; each(&upto(n), &mut |x| total += x); total }
} run(4));

case!(parameter_that_stands_for_a_reference: Fewer {
    fn repeat<T: Copy>(x: T, n: usize) -> Seq<T> { if n == 0 { Seq::End } else { Seq::Item { head: x, tail: Box::new(repeat(x, n - 1)) } } }
    fn total(xs: Seq<&String>) -> usize { match xs { Seq::End => 0, Seq::Item { head, tail } => total(*tail) + head.len() } }
    #[fuse] fn run(s: String) -> usize { total(repeat(&s, 3)) }
} run("abc".into()));

case!(a_type_argument_that_no_argument_shows: Fewer {
    fn down<T: Copy>(n: i64, first: Option<T>) -> List { if n == 0 { List::Nil } else { List::Cons(i64::from(first.is_some()), Box::new(down::<T>(n - 1, None))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => sum(*r) * 2 + x } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n, Some(1u8))) }
} run(3));
