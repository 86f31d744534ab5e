//! Ordinary programs raise no warning: this crate denies them.

case!(iterators_and_collections_as_locals: Same {
    use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
    fn words(text: &str, seen: HashSet<String>) -> Seq<String> {
        let mut letters = text.chars().peekable();
        let mut counts = HashMap::new();
        let (mut queue, mut sorted) = (VecDeque::new(), BTreeMap::new());
        let mut doubled = text.bytes().map(|byte| u32::from(byte) * 2).enumerate();
        let Some(first) = letters.next() else { return Seq::End };
        *counts.entry(first).or_insert(0) += 1;
        queue.push_back((first, vec![text.to_string()]));
        sorted.insert(seen.len(), doubled.next());
        Seq::Item { head: format!("{counts:?}{queue:?}{sorted:?}"), tail: Box::new(words(&text[1..], seen.clone())) }
    }
    fn join(xs: &Seq<String>) -> String { match xs { Seq::End => String::new(), Seq::Item { head, tail } => join(tail) + head } }
    #[fuse] fn run(text: &str) -> String { join(&words(text, HashSet::new())) }
} run("abc"));

case!(chains_of_methods_as_operands: Same {
    fn parse(text: &str) -> List {
        match text.split_once(',') {
            None => List::Nil,
            Some((field, rest)) => match field.trim().to_lowercase().parse::<i64>() {
                Ok(n) => List::Cons(n + field.split(' ').filter(|it| !it.is_empty()).map(str::len).max().unwrap_or(0) as i64, Box::new(parse(rest))),
                Err(_) => List::Cons(field.to_string().into_bytes().iter().map(|it| i64::from(*it)).sum(), Box::new(parse(rest))),
            },
        }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => format!("{x:?}").trim().len() as i64 + i64::from(matches!(x.to_string().as_str(), "1")) + sum(*r) } }
    #[fuse(commute)] fn run(text: &str) -> i64 { sum(parse(text)) }
} run(" 12,x,0,"));

case!(closures_as_locals_and_arguments: Fewer [inside outside] {
    fn down(n: i64, step: impl Fn(i64) -> i64) -> List {
        let (name, mut total) = (n.to_string(), 0);
        let width = move || name.len() as i64;
        let mut add = |k: i64| { total += k; total };
        if n <= 0 { List::Nil } else { List::Cons(add(width()), Box::new(down(step(n), step))) }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(n: i64, by: Vec<i64>) -> i64 { sum(down(n, move |k| k - by[0])) }
} run(12, vec![2]));

case!(types_of_the_module_by_value: Fewer [inside outside] {
    #[derive(Clone, Default)] struct Env { names: Vec<(String, Rc<Env>)> }
    enum Source { Name(String), Bind(String, Vec<u8>, Box<Source>) }
    fn resolve(source: Source, env: Env) -> List {
        match source {
            Source::Name(name) => List::Cons(env.names.iter().position(|it| it.0 == name && it.1.names.len() < 9).map_or(-1, |it| it as i64), Box::new(List::Nil)),
            Source::Bind(name, _, body) => { let mut inner = env.clone(); inner.names.push((name, Rc::default())); List::Cons(0, Box::new(resolve(*body, inner))) }
        }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(source: Source) -> i64 { sum(resolve(source, Env::default())) }
    fn source() -> Source { let all = vec![1]; let it = Source::Bind("x".into(), all, Box::new(Source::Name("x".into()))); if let Source::Bind(_, all, _) = &it { note(all); } it }
} run(source()));

case!(a_lock_in_a_block_of_its_own_stays_there: Fewer [inside outside] {
    use std::cell::{RefCell, RefMut};
    fn open(cell: &RefCell<i64>) -> Option<RefMut<'_, i64>> { cell.try_borrow_mut().ok() }
    fn same(n: i64) -> i64 { n }
    fn down(n: i64, cell: &RefCell<i64>) -> List {
        let seen = { let mut held = open(cell).expect("free"); *held += same(n); *held + 1 };
        if n == 0 { List::Nil } else { List::Cons(seen, Box::new(down(n - 1, cell))) }
    }
    fn sum(xs: List, cell: &RefCell<i64>) -> i64 { match xs { List::Nil => cell.replace(0), List::Cons(x, r) => x + sum(*r, cell) } }
    #[fuse] fn run(cell: &RefCell<i64>) -> i64 { sum(down(3, cell), cell) }
} run(&RefCell::new(1)));

case!(raw_names: Fewer {
    fn down(r#type: i64, r#x: i64) -> List { if r#type == 0 { List::Nil } else { List::Cons(r#type * 10 + x, Box::new(down(r#type - 1, r#x))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(r#type, r) => { let r#x = sum(*r); note(format!("{type} {x}")); x } } }
    #[fuse] fn run(r#type: i64) -> i64 { sum(down(r#type, 1)) }
} run(3));

case!(conditions_that_hold_or_stay_in_opaque_code: Fewer {
    struct Entry { #[cfg(any())] origin: u8, value: i64 }
    #[cfg(not(any()))]
    fn down(n: i64) -> List {
        #[cfg(any())] note("never");
        let entry = Entry { #[cfg(any())] origin: note(1), value: n };
        if n == 0 { List::Nil } else { List::Cons(entry.value, Box::new(down(n - 1))) }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => { #[cfg_attr(any(), cfg(any()))] let x = x; x + sum(*r) } } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(3));

case!(constant_stage_with_a_local_of_another_crate: Same [inside outside] {
    enum Step { Done(u64), More(u64) }
    const fn step(n: u64) -> Step { let time = std::time::Duration::from_secs(n); if time.as_secs() < 2 { Step::Done(n) } else { Step::More(n / 2) } }
    const fn drive(state: Step) -> u64 { match state { Step::Done(n) => n, Step::More(n) => 1 + drive(step(n)) } }
    #[fuse] const fn run(n: u64) -> u64 { drive(step(n)) }
} const { run(100) });

case!(a_probed_temporary_is_still_coerced: Same [inside outside] {
    fn path(from: &i64, n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(*from, Box::new(path(&Some(Rc::new(from + 2)).unwrap(), n - 1))) } }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(n: i64) -> i64 { sum(path(&1, n)) }
} run(3));

case!(a_return_from_a_loop_skips_only_idle_work: Fewer [inside outside] {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n.wrapping_mul(3).abs(), Box::new(down(n - 1))) } }
    fn search(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => { for k in 0..x { if k * k == x { return k } } search(*r) } } }
    #[fuse(commute)] fn run(n: i64) -> i64 { search(down(n)) }
} run(5));

case!(less_common_iterators_and_wrappers: Same [inside outside] {
    use std::collections::{BTreeMap, BinaryHeap};
    fn down(n: i64, text: &str) -> List {
        let (mut two, mut words) = (text.splitn(2, ' '), text.split(char::is_whitespace));
        let mut pairs = (0..n).flat_map(|k| 0..k).chain(std::iter::once(n));
        let heap: BinaryHeap<_> = (0..n).map(std::cmp::Reverse).collect();
        let mut owned = BTreeMap::from([(n, text.to_string())]).into_iter();
        let all = (two.next(), words.next(), pairs.next(), heap.len(), owned.next());
        if n == 0 { List::Nil } else { List::Cons(format!("{all:?}").len() as i64, Box::new(down(n - 1, text))) }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n, "a b")) }
} run(3));

case!(an_operand_is_read_before_its_variable_is_moved: Fewer [inside outside] {
    struct Scale { by: i64, _name: String }
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn add(k: Rc<i64>, sum: i64) -> i64 { *k + sum }
    fn sum(xs: List, scale: Scale, k: Rc<i64>) -> i64 {
        match xs {
            List::Nil => 0,
            List::Cons(1, r) => scale.by + sum(*r, scale, k),
            List::Cons(_, r) => add(k.clone(), sum(*r, scale, k)),
        }
    }
    #[fuse] fn run(n: i64, scale: Scale, k: Rc<i64>) -> i64 { sum(down(n), scale, k) }
} run(5, Scale { by: 7, _name: String::new() }, Rc::new(2)));

case!(an_operand_is_read_before_what_it_borrows_from_changes: Fewer {
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List, stack: &mut Vec<(i64, i64)>) -> i64 {
        let List::Cons(x, r) = xs else { return 0 };
        stack.push((x, -x));
        match stack.first() { Some(bottom) if x > 2 => bottom.1 + sum(*r, stack), _ => sum(*r, stack) }
    }
    #[fuse(commute)] fn run(n: i64, stack: &mut Vec<(i64, i64)>) -> i64 { sum(down(n), stack) }
} run(5, &mut Vec::new()));

case!(operands_before_a_call: Fewer {
    struct Table(Vec<i64>);
    impl std::ops::Deref for Table { type Target = [i64]; fn deref(&self) -> &[i64] { &self.0 } }
    struct Setting { limits: (i64, i64), name: String }
    static SMALL: [i64; 2] = [3, 4];
    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
    fn sum(xs: List, all: &Table, own: &Setting, f: &dyn Fn(i64) -> i64) -> i64 {
        let List::Cons(x, r) = xs else { return 0 };
        match x {
            1 => own.limits.1 + sum(*r, all, own, f),
            2 => all[sum(*r, all, own, f) as usize % 2],
            3 => SMALL[sum(*r, all, own, f) as usize % 2],
            4 => format!("{}{}", own.name, sum(*r, all, own, f)).len() as i64,
            _ => f(sum(*r, all, own, f)),
        }
    }
    #[fuse(commute)] fn run(n: i64, all: &Table, own: &Setting) -> i64 { sum(down(n), all, own, &|k| k + 1) }
} run(9, &Table(vec![1, 2]), &Setting { limits: (0, 5), name: "a".into() }));

case!(plain_values_that_a_stage_builds_and_takes_apart: Fewer [inside outside] {
    use std::cmp::Ordering;
    const STEP: i64 = 1;
    fn down(n: i64) -> List {
        let (least, _) = (i64::MIN, i64::MAX);
        let (_, order) = (STEP, Ordering::Less);
        let Ordering::Less = order else { return List::Nil };
        if n == 0 { List::Nil } else { List::Cons(n.max(least), Box::new(down(n - STEP))) }
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) } }
    #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
} run(9));

case!(paths_and_their_parts: Same {
    fn names(path: &std::path::Path) -> List {
        let (name, mut parts) = (path.file_name().map(|it| it.to_string_lossy()), path.components());
        let mut words = path.as_os_str().as_encoded_bytes().split(|it| *it == b'/');
        let Some(parent) = path.parent() else { return List::Nil };
        let size = name.as_ref().map_or(0, |it| it.len()) + usize::from(parts.next().is_some() && words.next().is_some());
        List::Cons(size as i64, Box::new(names(parent)))
    }
    fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, r) => sum(*r) + x } }
    #[fuse] fn run(path: &std::path::Path) -> i64 { sum(names(path)) }
} run("a/bb/c".as_ref()));
