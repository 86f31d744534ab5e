//! What rustc works out from the whole of a stage still holds for each fused part of it.

case!(a_literal_is_typed_by_another_arm: Fewer [inside outside] {
    fn down(n: i64) -> Seq<u8> { if n == 0 { Seq::End } else { Seq::Item { head: 1, tail: Box::new(down(n - 1)) } } }
    fn sum(xs: Seq<u8>) -> i64 {
        let (mut one, third) = (1, 0.3);
        let (large, mut seen) = (1_000_000_007_000, Vec::new());
        let rest = match xs {
            Seq::End => 0,
            Seq::Item { head, tail } => { one += head; seen.push(f32::from(head) * third); sum(*tail) % large }
        };
        note((!one, format!("{third:.10}"), seen.len(), large > 1));
        rest
    }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(down(n)) }
} run(9));

case!(trust_keeps_the_types_too: Fewer [inside outside] {
    fn down(n: i64) -> Seq<u8> { if n == 0 { Seq::End } else { Seq::Item { head: 1, tail: Box::new(down(n - 1)) } } }
    fn sum(xs: Seq<u8>) -> u8 {
        let k = 1;
        note(!k);
        match xs { Seq::End => 0, Seq::Item { head, tail } => head * k + sum(*tail) }
    }
    #[fuse(commute, trust)] fn run(n: i64) -> u8 { sum(down(n)) }
} run(3));

case!(a_closure_that_fails_is_typed_by_another_arm: Fewer [inside outside] {
    fn down(n: i64) -> Seq<u8> { if n == 0 { Seq::End } else { Seq::Item { head: 1, tail: Box::new(down(n - 1)) } } }
    fn sum(xs: Seq<u8>, known: &[u8]) -> Result<u8, String> {
        let fail = |why| Err(format!("bad {why}"));
        let head = match xs {
            Seq::End => Ok(0),
            Seq::Item { head, tail } => match known.iter().find(|it| **it == head) { Some(it) => Ok(it + sum(*tail, known)?), None => fail(head) },
        };
        note(head)
    }
    #[fuse(commute)] fn run(n: i64) -> Result<u8, String> { sum(down(n), &[1]) }
} run(3));

case!(arms_are_typed_and_coerced_by_each_other: Fewer [inside outside] {
    fn down(n: i64) -> Seq<u8> { if n == 0 { Seq::End } else { Seq::Item { head: 1, tail: Box::new(down(n - 1)) } } }
    fn number(xs: Seq<u8>) -> u8 { let k = match xs { Seq::End => 0, Seq::Item { head, tail } => head + number(*tail) }; note(!k); 1 }
    fn option(xs: Seq<u8>) -> bool { let k = match xs { Seq::End => None, Seq::Item { tail, .. } => Some(option(*tail)) }; k.is_some() }
    fn text(xs: Seq<u8>, own: &Rc<str>) { let k = match xs { Seq::End => "end", Seq::Item { tail, .. } => { text(*tail, own); std::convert::identity(own) } }; note(size_of_val(k)); }
    #[fuse(commute)] fn run(n: i64) -> (u8, bool) { text(down(n), &"a".into()); (number(down(n)), option(down(n))) }
} run(9));

case!(closures_and_patterns_are_typed_by_another_arm: Same [inside outside] {
    fn down(n: i64) -> Seq<u8> { if n == 0 { Seq::End } else { Seq::Item { head: 1, tail: Box::new(down(n - 1)) } } }
    fn sum(xs: Seq<u8>) -> u8 {
        let same = |k| k;
        let Ok(least) = "7".parse() else { return 0 };
        match xs { Seq::End => { note(!same(1)); 0 } Seq::Item { head, tail } => u8::max(same(head), least) + sum(*tail) }
    }
    #[fuse(commute)] fn run(n: i64) -> u8 { sum(down(n)) }
} run(3));

case!(a_method_keeps_its_types: Fewer [inside outside] {
    struct Pass(i64);
    impl Pass {
        fn down(&self, n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(Self::down(self, n - 1))) } }
        fn sum(&self, xs: List) -> i64 { let k = 1; note(size_of_val(&k)); match xs { List::Nil => self.0, List::Cons(x, r) => x * k + self.sum(*r) } }
    }
    #[fuse(commute)] fn run(pass: &Pass, n: i64) -> i64 { pass.sum(pass.down(n)) }
} run(&Pass(1), 9));

case!(a_constant_that_meets_its_use_is_no_error: Fewer {
    fn zeros(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(0, Box::new(zeros(n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => { let s = sum(*r); if s > 99 { s / x + (1 << (x - 1)) } else { s + 1 } } } }
    #[fuse] fn run(n: i64) -> i64 { sum(zeros(n)) }
} run(9));

case!(temporaries_last_as_long_as_they_are_borrowed: Same [inside outside] {
    use std::borrow::Cow;
    struct Named<'a> { name: &'a str, n: i64 }
    fn down(from: Named, more: Cow<str>, all: &[&str], shown: &dyn std::fmt::Display) -> List {
        let own = &Named { name: &shown.to_string(), n: from.n.abs() };
        let pinned = std::pin::pin!(own.name.len() + from.name.len() + more.len() + all.len());
        if own.n == 0 { return List::Nil }
        List::Cons(*pinned as i64, Box::new(down(
            Named { name: format!("{}a", from.name).as_str(), n: own.n - 1 },
            Cow::Borrowed(more.to_uppercase().as_str()),
            &[own.n.to_string().as_str()],
            &format_args!("{}", own.n + 1),
        )))
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse(trust)] fn run(n: i64) -> i64 { sum(down(Named { name: "", n }, "x".into(), &[], &n)) }
} run(3));

case!(a_branch_keeps_the_type_of_its_siblings_when_another_returns: Fewer [inside outside] {
    fn down(n: i64) -> List {
        let k = if n == 1 { 1 } else if n == 0 { return List::Nil } else { n };
        List::Cons(i64::from(k << 31 > 0), Box::new(down(n - 1)))
    }
    fn show(xs: List) -> String {
        let (v, w) = match xs { List::Nil => (1, true), List::Cons(x, _) if x < 0 => (x as u64, false), List::Cons(x, r) => return format!("{x} {}", show(*r)) };
        format!("{} {w}", !v)
    }
    #[fuse(commute)] fn run(n: i64) -> String { show(down(n)) }
} run(4));

case!(a_branch_that_hands_on_a_number_keeps_the_type_of_its_siblings: Fewer [inside outside] {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List) -> i64 {
        let k = match xs { List::Nil => { let last = 5; note("end"); last } List::Cons(x, r) => x + sum(*r) };
        note(k << 31);
        1
    }
    #[fuse(commute)] fn run(n: i64) -> i64 { sum(down(n)) }
} run(3));

// The number beside `next` cannot be tied, so this fuses only on trust.
case!(what_holds_a_closure_or_a_local_function_is_left_untied: Fewer [inside outside] {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List) -> Result<i64, String> {
        let keep = |f| Some(f);
        let mut last = None;
        let fail = |why: &str| Err(why.to_string());
        let one = keep(|| 1).map_or(0, |f| f());
        last.replace(|| 2);
        match xs { List::Nil => Ok(one), List::Cons(99, _) => fail("large"), List::Cons(x, r) => Ok(x + sum(*r)?) }
    }
    fn count(xs: List) -> i64 {
        fn next(k: i64) -> i64 { k + 1 }
        let pair = (next, 0);
        match xs { List::Nil => pair.1, List::Cons(_, r) => pair.0(count(*r)) }
    }
    #[fuse(commute, trust)] fn run(n: i64) -> Result<i64, String> { Ok(count(down(n)) + sum(down(n))?) }
} run(9));

case!(an_arm_is_coerced_by_one_that_is_gone: Fewer [inside outside] {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List, end: &str, each: &Rc<str>) -> usize {
        let mut below = 0;
        let text = match xs { List::Nil => end, List::Cons(_, r) => { below = sum(*r, end, each); each } };
        below + size_of_val(&[text])
    }
    fn count(xs: List) -> usize {
        let mut below = 0;
        let step = match xs { List::Nil => i64::abs, List::Cons(_, r) => { below = count(*r); i64::signum } };
        below + size_of_val(&step)
    }
    #[fuse(commute)] fn run(n: i64, each: &Rc<str>) -> usize { sum(down(n), "", each) + count(down(n)) }
} run(9, &Rc::from("")));

case!(a_pattern_keeps_the_type_that_is_written_on_it: Fewer [inside outside] {
    fn down(n: i64, all: &Vec<i64>, at: &mut (i64, i64)) -> List {
        let [first, ..]: &[i64] = all else { return List::Nil };
        let (left, _): &(i64, i64) = at;
        let (twice, parsed) = (left + left + first, (n * 50).to_string().parse().ok());
        let Some(small): Option<u8> = parsed else { return List::Nil };
        List::Cons(twice + i64::from(small), Box::new(down(n + 1, all, at)))
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, rest) => x + sum(*rest) } }
    #[fuse] fn run(n: i64, all: &Vec<i64>) -> i64 { sum(down(n, all, &mut (1, 2))) }
} run(0, &vec![7]));
