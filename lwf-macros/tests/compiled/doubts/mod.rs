//! Programs that would differ, or gain little, once fused. Each must run as written, or fuse only in
//! part, with a warning that gives its reason.

mod destructors;
mod macros;
mod other_files;

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use std::path::Path;
use std::process::Command;

/// A file, and what stands in another that the macro cannot read.
#[derive(Default)]
struct Case {
    elsewhere: &'static str,
    outside: &'static str,
    /// Statements at the start of the producer and of the consumer, who have `n` and `xs`.
    producing: &'static str,
    consuming: &'static str,
    /// The producer's value for the rest of the list, if not its own recursion.
    rest: Option<&'static str>,
}

/// The reasons that are about a destructor.
const DROPS: &str = "only frees memory|has no destructor|the count of an `Rc`";

const LOUD: &str =
    "pub struct Loud(i64); impl Drop for Loud { fn drop(&mut self) { print!(\"!\") } }
    fn loud(n: i64) -> Loud { Loud(n) }
    fn some(n: i64) -> Option<Loud> { Some(Loud(n)) }";

#[test]
fn destructors_that_would_run_late() {
    for (outside, producing) in [
        ("", "let mut all = Vec::new(); all.push(loud(n));"),
        ("", "let mut it = some(n); drop(it); it = some(n);"),
        ("", "let it = some(n); _ = it;"),
        ("", "let it = if n > 1 { &loud(n) } else { &loud(0) };"),
        ("", "let it = format_args!(\"{}\", loud(n).0);"),
        ("fn add(it: Loud) -> impl Fn(i64) -> i64 { move |k| k + { &it }.0 }", "let it = (0..n).map(add(loud(n)));"),
        ("const LOUD: Loud = Loud(0);", "match LOUD.0 { 7 => return List::Nil, _ => {} } let it = &LOUD;"),
        ("impl std::ops::Deref for Loud { type Target = i64; fn deref(&self) -> &i64 { &self.0 } }", "let it = Box::new(loud(n)); let k = **it + 1;"),
        ("", "let it = some(n); let Some(Loud(k)) = it else { return List::Nil };"),
        ("trait Count { fn last(&self) {} fn max(&self) {} } impl Count for Vec<Loud> {}", "let it = vec![loud(n)]; it.max();"),
        ("struct Outer(Inner); struct Inner; fn outer() -> Outer { Outer(Inner) }
          macro_rules! guard { ($ty:ty) => { impl Drop for $ty { fn drop(&mut self) {} } } } guard!(Inner);", "let it: Outer = outer();"),
    ] {
        check(Case { outside, producing, ..Case::default() }, DROPS);
    }
}

#[test]
fn values_that_a_stage_builds_and_takes_apart() {
    let mode = "pub enum Mode { On, Off } impl Drop for Mode { fn drop(&mut self) {} }";
    for consuming in [
        "let (_guard, k) = (Mode::On, 1);",
        "let (_, k) = (Mode::On, 1);",
        "let both = (Mode::On, 1); let (_guard, k) = both;",
        "let Some(_guard) = Some(Mode::On) else { return 0 };",
        "if let Mode::Off = Mode::On { return 0 }",
    ] {
        check(Case { outside: mode, consuming, ..Case::default() }, DROPS);
    }
    for consuming in [
        "let (_guard, k) = (Mode::On, 1);",
        "let (_, k) = (Mode::On, 1); dbg!(k);",
        "let (k, ..) = (1, Mode::On); dbg!(k);",
        "let mode = Mode::On; let moved = mode;",
        "let mode = Mode::On; let _ = &mode;",
        "let mode = Mode::On; let Mode::On = mode else { drop(mode); return 0 };",
    ] {
        check(Case { elsewhere: mode, consuming, ..Case::default() }, DROPS);
    }
}

#[test]
fn structs_that_a_stage_builds_and_takes_apart() {
    let span = "pub struct Span(pub i64); impl Drop for Span { fn drop(&mut self) {} }";
    for producing in [
        "let Span(k) = Span(n); dbg!(k);",
        "let Span(ref k) = Span(n); dbg!(k);",
        "let span = Span(n); let Span(k) = span; dbg!(k);",
        "let (span, j) = (Span(n), 1); let Span(k) = span; dbg!(k, j);",
    ] {
        check(Case { outside: span, producing, ..Case::default() }, DROPS);
        check(Case { elsewhere: span, producing, ..Case::default() }, DROPS);
    }
    let producing = "let Renamed(k) = Renamed(n); dbg!(k);";
    let outside = "use Span as Renamed;";
    check(Case { elsewhere: span, outside, producing, ..Case::default() }, DROPS);
}

#[test]
fn names_that_mean_something_else() {
    let elsewhere = "pub struct String; impl Drop for String { fn drop(&mut self) {} }";
    check(
        Case { elsewhere, producing: "let it: String = String;", ..Case::default() },
        "standard library's",
    );
    let outside =
        "trait New { fn new() -> Self; } impl New for Option<u8> { fn new() -> Self { None } }";
    let producing = "let it: Option<u8> = Option::new();";
    check(
        Case { outside, producing, ..Case::default() },
        "`Option::new` is the standard library's",
    );
    let outside = "#[allow(non_snake_case)] fn Some(n: i64) -> i64 { n }";
    check(Case { outside, producing: "Some(n);", ..Case::default() }, "standard library's");
    let outside = "mod a { pub trait Lent { fn size(&self) {} } impl Lent for i64 {} }
                   mod b { pub trait Taken: Sized { fn size(self) {} } impl Taken for i64 {} }";
    let (producing, consuming) = ("use a::Lent; n.size();", "use b::Taken; 1i64.size();");
    check(Case { outside, producing, consuming, ..Case::default() }, "hides nothing");
    let outside =
        "#[derive(PartialEq)] enum Sign { Plus, Minus } use Sign::{Minus as Plus, Plus as Minus};";
    let consuming = "let Plus = Sign::Plus else { return 0 };";
    check(Case { outside, consuming, ..Case::default() }, "one name and one meaning");
    let outside = "enum Sign { Plus, Minus } trait Unit { #[allow(non_upper_case_globals)] const One: Self; } impl Unit for Sign { const One: Sign = Sign::Plus; }";
    let consuming = "if let Sign::Minus = Sign::One { return 0 }";
    check(Case { outside, consuming, ..Case::default() }, "is a variant");
    let producing = "print!(\"{}\", std::any::type_name_of_val(&|| n));";
    check(Case { producing, ..Case::default() }, "type of this closure");
    let producing = "dbg!({ struct Key; std::any::TypeId::of::<Key>() });";
    check(Case { producing, ..Case::default() }, "declares nothing");
}

#[test]
fn constants_that_are_spelt_like_variants() {
    let consuming = "if let Sign::Plus = Sign::Up { return 0 }";
    for outside in [
        "mod Sign { pub const Plus: u8 = 1; pub const Up: u8 = 1; }",
        "#[derive(PartialEq)] enum Own { Plus } type Sign = Own; impl Own { const Up: Own = Own::Plus; }",
        "trait Both { const Plus: u8 = 1; const Up: u8 = 1; } impl Both for u8 {} type Sign = u8;",
        "struct Sign; macro_rules! ones { ($($name:ident)*) => { impl Sign { $(const $name: u8 = 1;)* } } } ones!(Plus Up);",
    ] {
        check(Case { outside, consuming, ..Case::default() }, "is a variant");
    }
}

#[test]
fn two_names_for_one_constructor() {
    for (outside, built, second, first) in [
        ("enum Tag { Plus, Minus } use Tag::{Plus, Plus as Up};", "Plus", "Up", "Plus"),
        (
            "struct Tag { x: i64 } type Spot = Tag; type Place = Spot;",
            "Tag { x: 0 }",
            "Place { x: 0 }",
            "Tag { .. }",
        ),
    ] {
        let module = format!(
            "mod stages {{
                use super::*;
                enum List {{ Nil, Cons(Tag, Box<List>) }}
                fn down(n: i64) -> List {{
                    if n == 0 {{ List::Nil }} else {{ List::Cons({built}, Box::new(down(n - 1))) }}
                }}
                fn sum(xs: List) -> i64 {{ match xs {{
                    List::Cons({second}, rest) => 1 + sum(*rest),
                    List::Cons({first}, rest) => 10 + sum(*rest),
                    _ => 0,
                }} }}
                #[fuse] pub fn run(n: i64) -> i64 {{ sum(down(n)) }}
            }}"
        );
        compile(&module, ("", outside), "one name and one meaning");
    }
}

#[test]
fn a_struct_that_is_a_result_and_a_local_too() {
    let span = "pub struct Span(pub i64); impl Drop for Span { fn drop(&mut self) {} }";
    let module = "mod stages {
        use super::*;
        enum List { Nil, Cons(i64, Box<List>) }
        fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
        fn sum(xs: List) -> Span { match xs {
            List::Nil => Span(0),
            List::Cons(x, rest) => { let Span(k) = Span(x); let Span(below) = sum(*rest); Span(k + below) }
        } }
        #[fuse] pub fn run(n: i64) -> i64 { let Span(k) = sum(down(n)); k }
    }";
    compile(module, ("", span), DROPS);

    let file = || Some(format!("{span} {module}"));
    let fused = lwf_core::expand(Default::default(), unplaced(module.parse().unwrap()), &file);
    assert!(fused.to_string().contains("is not fused"), "{fused}");
}

#[test]
fn one_condition_twice_at_one_place() {
    let module = "mod stages {
        enum List { Nil, Cons(i64, Box<List>) }
        fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
        fn sum(xs: List) -> i64 { match xs {
            List::Nil => { let zero = || { #[cfg(any())] print!(\"?\"); 0 }; zero() },
            List::Cons(x, rest) => { let (k, ..) = (#[cfg(any())] 7, x); k + sum(*rest) }
        } }
        #[fuse(commute)] pub fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    let fused = lwf_core::expand(Default::default(), unplaced(module.parse().unwrap()), &|| None);
    assert!(fused.to_string().contains("cfg (all (any ()"), "{fused}");
}

#[test]
fn a_standard_call_kept_and_written_out_at_one_place() {
    let module = "mod stages {
        use super::*;
        enum Tree { Node(Vec<Tree>) }
        fn grow(n: u8) -> Tree { if n == 0 { Tree::Node(vec![]) } else { Tree::Node(vec![grow(n - 1), grow(0)]) } }
        fn size(tree: &Tree) -> u8 {
            let Tree::Node(all) = tree;
            let start: u8 = [1, 2].iter().sum();
            all.iter().fold(start, |k, it| k * 2 + size(it))
        }
        #[fuse(commute)] fn run(n: u8) -> u8 { size(&grow(n)) }
    }";
    let file =
        || Some(format!("trait Back {{ fn iter(&self); }} impl<T> Back for Vec<T> {{}} {module}"));
    let fused = lwf_core::expand(Default::default(), unplaced(module.parse().unwrap()), &file);
    assert!(fused.to_string().contains("this `iter` is the standard"), "{fused}");
}

/// The tokens as another procedural macro would write them, all at one place.
fn unplaced(tokens: TokenStream) -> TokenStream {
    let moved = |mut tree| {
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), unplaced(group.stream())).into();
        }
        tree.set_span(Span::call_site());
        tree
    };
    tokens.into_iter().map(moved).collect()
}

#[test]
fn an_address_that_follows_a_pointer() {
    let outside = "static LAZY: std::sync::LazyLock<i64> = std::sync::LazyLock::new(|| 1);";
    check(Case { outside, producing: "let it = Some(&*LAZY);", ..Case::default() }, "as a pointer");
}

#[test]
fn a_coercion_that_is_left_out() {
    let noisy = "impl std::ops::Deref for Wrap { type Target = i64; fn deref(&self) -> &i64 { print!(\"!\"); &self.0 } }";
    let by_macro = format!(
        "macro_rules! noisy {{ ($ty:ty) => {{ {} }} }} noisy!(Wrap);",
        noisy.replace("Wrap", "$ty")
    );
    let renamed =
        format!("use std::ops::Deref as Follow; {}", noisy.replace("std::ops::Deref", "Follow"));
    let module = |wanted: &str, last: &str| {
        format!("mod stages {{
            use super::*;
            enum Lent<'a> {{ Nil, Cons(&'a i64, Box<Lent<'a>>) }}
            fn end<'a>(_: {wanted}) -> Lent<'a> {{ Lent::Nil }}
            fn down(n: i64, wrap: &Wrap) -> Lent<'_> {{ if n == 0 {{ {last} }} else {{ Lent::Cons(&1, Box::new(down(n - 1, wrap))) }} }}
            fn count(xs: Lent) -> u8 {{ match xs {{ Lent::Nil => 0, Lent::Cons(_, rest) => count(*rest) + 1 }} }}
            #[fuse] pub fn run(n: i64, wrap: &Wrap) -> u8 {{ count(down(n, wrap)) }}
        }}")
    };
    let types = "pub struct Wrap(i64); static ONE: Wrap = Wrap(1); type Number<'a> = &'a i64;";
    for (wanted, last, deref) in [
        ("&i64", "end(wrap)", noisy),
        ("&i64", "end(wrap)", &by_macro),
        ("&i64", "end(wrap)", &renamed),
        ("&i64", "end(&ONE)", noisy),
        ("Number", "let same = wrap; end(same)", noisy),
        ("Option<&i64>", "end(Some(wrap))", noisy),
        ("()", "let _: &i64 = wrap; end(())", noisy),
        ("()", "Lent::Cons(wrap, Box::new(end(())))", noisy),
    ] {
        compile(&module(wanted, last), ("", &format!("{types} {deref}")), "as a pointer");
    }
    let lending = format!("{types} {}", noisy.replace("print!(\"!\");", ""));
    assert!(!expanded(&module("&i64", "end(wrap)"), &lending).contains("it is not evident"));
}

#[test]
fn a_variable_that_is_spelt_like_a_constant() {
    let (producing, consuming) =
        ("let K = n * 7; bump(&mut { K });", "let K = 1; bump(&mut { K });");
    check(Case { producing, consuming, ..Case::default() }, "is a constant, and no variable");
    let module = "mod stages {
        enum List { Nil, Cons(i64, Box<List>) }
        fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
        fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(M, rest) => sum(*rest) + M } }
        #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    compile(module, ("", ""), "is a constant, and no variable");
    let constant =
        module.replace("List::Nil => 0", "List::Cons(M, _) if M > 1 => M, List::Nil => 0");
    let constant = constant.replace("mod stages {", "mod stages { use super::*;");
    let constant = constant.replace("(M, rest)", "(_, rest)").replace("[fuse]", "[fuse(commute)]");
    assert!(!expanded(&constant, "const M: i64 = 2;").contains("is a constant"));
}

#[test]
fn variants_that_come_from_around_an_included_file_are_not_doubted() {
    let module = "mod stages {
        use super::*;
        fn double(xs: List) -> List { match xs { Nil => Nil, Cons(x, rest) => Cons(x, Box::new(double(*rest))) } }
        fn size(xs: List) -> usize { match xs { Nil => 0, Cons(_, rest) => size(*rest) + 1 } }
        #[fuse] fn run(xs: List) -> usize { size(double(xs)) }
    }";
    let code = expanded(module, "");
    assert!(!code.contains("compile_error") && !code.contains("it is not evident"), "{code}");
}

#[test]
fn a_variable_in_capitals_is_still_found_beside_generics_and_a_glob() {
    let module = "mod stages {
        use super::*;
        fn down(n: i64) -> Seq<i64> { if n == 0 { Seq::Nil } else { Seq::Cons(n, Box::new(down(n - 1))) } }
        fn other<T, const N: usize>(all: Vec<Option<T>>, _: Fixed<N>) -> usize { all.len() }
        fn sum(xs: Seq<i64>) -> i64 { match xs { Seq::Nil => 0, Seq::Cons(M, rest) => sum(*rest) + M } }
        #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    let outside = "enum Seq<T> { Nil, Cons(T, Box<Seq<T>>) } struct Fixed<const N: usize>;";
    compile(module, ("", outside), "is a constant, and no variable");
}

#[test]
fn a_type_that_goes_with_its_match() {
    for producing in [
        "let both = (1, 2); let (a, b): (u8, u8) = both; print!(\"{}\", !a);",
        "let k = 1; let ref a: u8 = k; print!(\"{}\", !a);",
        "let both: Bytes = (1, 2); let (a, b) = both; print!(\"{}\", !a);",
    ] {
        let outside = "type Bytes = (u8, u8);";
        check(Case { outside, producing, ..Case::default() }, "without being written");
    }
}

#[test]
fn a_mutable_reference_behind_an_alias() {
    let elsewhere =
        "pub type At<'a> = &'a mut (i64, bool); pub enum From<'a> { Count(&'a mut i64) }";
    for producing in [
        "let at: At = &mut (1, true); let k = (*at, step(at));",
        "let at: At = &mut (1, true); let k = at.0 + step(at);",
        "let at: At = &mut (1, true); match at { (_, true) => step(at), _ => 0 };",
        "let mut k = 1; let from: From = From::Count(&mut k); let From::Count(at) = from; let k = (*at, bump(at));",
    ] {
        check(
            Case { elsewhere, producing, ..Case::default() },
            "hides no `&mut`|only frees memory",
        );
    }
    let module = "mod stages {
        enum List { Nil, Cons(Box<List>) }
        fn down(n: u8, at: At) -> List { at.0 += 1; if n == 0 { List::Nil } else { List::Cons(Box::new(down(n - 1, at))) } }
        fn walk(xs: List, at: At) { if let List::Cons(rest) = xs { walk(*rest, at); at.0 -= 1 } }
        #[fuse] fn run(n: u8, at: &mut (i64, bool)) { walk(down(n, at), at) }
    }";
    assert!(expanded(module, elsewhere).contains("this hides no `&mut`"));
}

#[test]
fn an_operand_that_is_read_after_the_next() {
    let outside = "static LAZY: std::sync::LazyLock<(i64, [i64; 2])> = std::sync::LazyLock::new(|| (1, [2, 3]));
        struct Shown(String); impl std::ops::Deref for Shown { type Target = str; fn deref(&self) -> &str { print!(\"!\"); &self.0 } }
        fn both(text: &str, k: i64) {}";
    for producing in [
        "let k = LAZY.0 + bump(&mut 1);",
        "let k = LAZY.1[bump(&mut 1) as usize];",
        "let text = &Shown(String::new()); let k = text.repeat(bump(&mut 1) as usize);",
        "let text = &Shown(String::new()); both(text, bump(&mut 1));",
    ] {
        check(Case { outside, producing, ..Case::default() }, "as a pointer");
    }
    let producing = "let k: &mut i64 = &mut 1; let most = k.wrapping_add(bump(k));";
    check(Case { producing, ..Case::default() }, "do not change `k`");
}

#[test]
fn a_producer_that_draws_from_its_state_out_of_turn() {
    let outside = "use std::sync::atomic::{AtomicI64, Ordering::Relaxed}; static NEXT: AtomicI64 = AtomicI64::new(0);
        fn fresh() -> i64 { NEXT.fetch_add(1, Relaxed) }";
    for producing in [
        "if n > 9 { let rest = down(n - 1); let id = fresh(); return List::Cons(id, Box::new(rest)) }",
        "if n > 9 { let rest = down(n - 1); return if NEXT.swap(n, Relaxed) > 0 { List::Cons(1, Box::new(rest)) } else { List::Cons(2, Box::new(rest)) } }",
    ] {
        check(Case { outside, producing, ..Case::default() }, "needs a result of `down` whole");
    }
}

#[test]
fn names_inside_macros_and_strings() {
    let outside = "const STEP: i64 = 1; macro_rules! step { () => { STEP } }";
    let (producing, consuming) = ("const STEP: i64 = 2;", "let k = step!();");
    check(Case { outside, producing, consuming, ..Case::default() }, "hides nothing");
    let module = "mod stages {
        enum List { Nil, Cons(Box<List>) }
        fn down<const N: u8>(n: u8) -> List { print!(\"{N}\"); if n == 0 { List::Nil } else { List::Cons(Box::new(down::<N>(n - 1))) } }
        fn count(xs: List) -> u8 { match xs { List::Nil => 0, List::Cons(rest) => count(*rest) + 1 } }
        #[fuse] fn run(n: u8) -> u8 { count(down::<2>(n)) }
    }";
    assert!(expanded(module, "").contains("`N` means the same in every stage"));
}

#[test]
fn standard_calls_that_the_file_gives_another_meaning() {
    let module = "mod stages {
        use super::*;
        enum Tree { Node(Vec<Tree>) }
        fn grow(n: u8) -> Tree { if n == 0 { Tree::Node(vec![]) } else { Tree::Node(vec![grow(n - 1), grow(0)]) } }
        fn size(tree: &Tree) -> u8 { let Tree::Node(all) = tree; all.iter().fold(1, |k, it| k * 2 + size(it)) }
        #[fuse(commute)] fn run(n: u8) -> u8 { size(&grow(n)) }
    }";
    assert!(!expanded(module, "").contains("it is not evident"));
    for (outside, claim) in [
        ("macro_rules! vec { ($($it:expr),*) => { Vec::new() } }", "`vec!` is the standard"),
        (
            "trait Back { fn iter(&self); } impl<T> Back for Vec<T> {}",
            "this `iter` is the standard",
        ),
        (
            "struct Lazy; impl IntoIterator for Lazy {} impl Lazy { fn fold(self) {} }",
            "this `fold` is the standard",
        ),
    ] {
        let said = expanded(module, outside);
        assert!(said.contains(claim), "{outside}: {said}");
    }
    compile(module, ("pub type Stack<T> = Vec<T>;", "use other::Stack as Vec;"), DROPS);
    let summing = module.replace("fold(1, |k, it| k * 2 + size(it))", "map(size).sum()");
    assert!(!expanded(&summing, "struct Own; impl Sum for Own {}").contains("it is not evident"));
    assert!(expanded(&summing, "impl Sum<Own> for u8 {}").contains("this `sum` is the standard"));
    let outside = "mod process { pub fn abort() {} }";
    let module = module.replace("= tree;", "= tree; if false { process::abort(); return 0 }");
    assert!(expanded(&module, outside).contains("`process::abort` is the standard"));
}

#[test]
fn a_stage_does_not_come_under_a_parameter_that_hides_its_type() {
    let module = "mod stages {
        struct Item(u64);
        enum List { Nil, Cons(usize, Box<List>) }
        fn down(n: u8) -> List { if n == 0 { List::Nil } else { List::Cons(size_of::<Item>(), Box::new(down(n - 1))) } }
        fn sum<Item>(xs: List, it: &Item) -> usize { match xs { List::Nil => 0, List::Cons(x, rest) => sum(*rest, it) + x } }
        #[fuse] fn run(n: u8, it: &u8) -> usize { sum(down(n), it) }
    }";
    assert!(expanded(module, "").contains("`Item` means the same in every stage"));
}

#[test]
fn a_type_parameter_is_not_the_type_of_its_name() {
    let module = "mod stages {
        struct Token(u8);
        enum List { Nil, Cons(Box<List>) }
        fn down<Token: Default>(n: u8) -> List { let _held: Token = Token::default(); if n == 0 { List::Nil } else { List::Cons(Box::new(down::<Token>(n - 1))) } }
        fn count(xs: List) -> u8 { match xs { List::Nil => 0, List::Cons(rest) => count(*rest) + 1 } }
        #[fuse] fn run<Token: Default>(n: u8) -> u8 { count(down::<Token>(n)) }
    }";
    compile(module, ("", ""), DROPS);
    let declared = module.replace("<Token: Default>", "").replace("::<Token>", "");
    assert!(!expanded(&declared, "").contains("is not fused"));
}

#[test]
fn a_round_of_a_loop_that_lasts_into_the_next() {
    let module = |children: &str, walk: &str| {
        format!("mod stages {{
            use super::*;
            struct Node {{ at: i64, kids: Vec<Node> }}
            fn grow(n: i64) -> Node {{ let mut kids = Vec::new(); {children} Node {{ at: n, kids }} }}
            fn walk(node: &Node) -> i64 {{ let mut sum = node.at; {walk} sum }}
            #[fuse(commute, partial)] pub fn run(n: i64) -> i64 {{ walk(&grow(n)) }}
        }}")
    };
    let (two, more) = (
        "if n > 1 { kids.push(grow(0)); kids.push(grow(1)); }",
        "if n > 0 { kids.push(grow(0)); } for k in 0..n { kids.push(grow(k)); }",
    );
    for (children, walk) in [
        (more, "for kid in &node.kids { sum += walk(kid); let _held = loud(sum); }"),
        (two, "for it in node.kids.iter().map(|kid| loud(walk(kid))) { sum += it.0; }"),
        (two, "sum += node.kids.iter().map(|kid| loud(walk(kid))).count() as i64;"),
        (
            "for k in 0..n { kids.push(grow(k)); let _held = loud(k); }",
            "for kid in &node.kids { sum += walk(kid); }",
        ),
    ] {
        compile(&module(children, walk), ("", ""), DROPS);
    }
}

#[test]
fn a_method_that_has_a_rival_at_the_type_that_is_put_in() {
    let outside = "pub struct Own; impl Own { const SIZE: i64 = 1; fn make() -> i64 { 1 } fn neg(self) -> i64 { 1 } }
        pub trait Measured { const SIZE: i64 = 2; fn make() -> i64 { 2 } fn weight(&self) -> i64 { 2 } } impl Measured for Own {}
        trait Taken: Sized { fn weight(self) -> i64 { 3 } } impl Taken for Own {}
        impl std::ops::Neg for Own { type Output = i64; fn neg(self) -> i64 { 2 } }";
    for used in ["Item::make()", "<Item>::SIZE", "x.neg()", "matches!(x.weight(), 2) as i64"] {
        let module = format!("mod stages {{
            use super::*;
            enum Seq<T> {{ End, More(T, Box<Seq<T>>) }}
            fn down(n: i64) -> Seq<Own> {{ if n == 0 {{ Seq::End }} else {{ Seq::More(Own, Box::new(down(n - 1))) }} }}
            fn sum<Item: Measured + std::ops::Neg<Output = i64>>(xs: Seq<Item>) -> i64 {{ match xs {{ Seq::End => 0, Seq::More(x, rest) => sum(*rest) + {used} }} }}
            #[fuse] pub fn run(n: i64) -> i64 {{ sum(down(n)) }}
        }}");
        compile(&module, ("", outside), "given to `sum` has another");
    }
    let module = "mod stages {
        use super::*;
        pub struct Pass; impl Pass { const STEP: i64 = 1; }
        trait Walk { const STEP: i64 = 2; fn sum(&self, xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(_, rest) => self.sum(*rest) + Self::STEP } } }
        impl Walk for Pass {}
        fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
        #[fuse] pub fn run(pass: &Pass, n: i64) -> i64 { pass.sum(down(n)) }
    }";
    compile(module, ("", ""), "has another `STEP`");
    let outside =
        "pub trait Spin { fn rotate_left(&self, _: u32) -> i64 { 7 } } impl Spin for i64 {}";
    let module = "mod stages {
        use super::*;
        enum Seq<T> { End, More(T, Box<Seq<T>>) }
        fn down(n: i64) -> Seq<i64> { if n == 0 { Seq::End } else { Seq::More(n, Box::new(down(n - 1))) } }
        fn sum<T: Spin>(xs: Seq<T>) -> i64 { match xs { Seq::End => 0, Seq::More(x, rest) => sum(*rest) + x.rotate_left(1) } }
        #[fuse] pub fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    compile(module, ("", outside), "has another `rotate_left`");
    let renamed = |it: &str| it.replace("rotate_left", "spin");
    assert!(!expanded(&renamed(module), &renamed(outside)).contains("it is not evident"));
}

#[test]
fn a_closure_whose_parameter_has_an_attribute_is_not_written_out() {
    let module = "mod stages {
        struct Node(Vec<Node>);
        fn grow(n: u8) -> Node { Node((0..n).map(grow).collect()) }
        fn size(node: &Node) -> u8 { node.0.iter().fold(1, |#[cfg(any())] gone, k, it| k + size(it)) }
        #[fuse(commute)] fn run(n: u8) -> u8 { size(&grow(n)) }
        #[fuse(machine)] fn deep(node: &Node) -> u8 { node.0.iter().map(|#[allow(unused)] it| deep(it)).sum() }
    }";
    let said = expanded(&module.replace("#[fuse(machine)]", ""), "");
    assert!(said.contains("cannot fuse `run`"), "{said}");
    let machine = module.replace("#[fuse(commute)]", "");
    assert!(expanded(&machine, "").contains("can have no attributes"));
}

#[test]
fn a_helper_that_only_seems_to_be_silent() {
    let outside = "pub struct Text(String); impl std::ops::Deref for Text { type Target = str; fn deref(&self) -> &str { print!(\"!\"); &self.0 } }
        pub struct Rc<T>(T); impl<T> Rc<T> { fn new(it: T) -> Rc<T> { Rc(it) } }
        pub enum Mode { On } impl Drop for Mode { fn drop(&mut self) {} }";
    for (helper, first, reason) in [
        ("fn view(text: &Text) -> &str { text }", "first = view(text)", "as a pointer"),
        (
            "fn peek(text: &Text) -> u8 { match &**text { \"a\" => 1, _ => 2 } }",
            "first = peek(text)",
            "as a pointer",
        ),
        ("fn wrap(x: i64) -> Rc<i64> { Rc::new(x) }", "first = wrap(x)", "`Rc` is the standard"),
        (
            "fn touch(x: i64) -> i64 { let _mode = Mode::On; x }",
            "first = touch(x)",
            "dropping `_mode`",
        ),
        ("", "first: &str = text", "as a pointer"),
    ] {
        let module = format!("mod stages {{
            use super::*;
            {helper}
            fn down(n: i64) -> List {{ if n == 0 {{ List::Nil }} else {{ List::Cons(n, Box::new(down(n - 1))) }} }}
            fn sum(xs: List, text: &Text) -> usize {{ match xs {{ List::Nil => 0, List::Cons(x, rest) => {{ let {first}; sum(*rest, text) + size_of_val(&first) }} }} }}
            #[fuse] pub fn run(n: i64, text: &Text) -> usize {{ sum(down(n), text) }}
        }}");
        compile(&module, ("", outside), reason);
    }
}

#[test]
fn a_result_that_a_closure_ignores() {
    let module = "mod stages {
        use super::*;
        fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }
        fn last(xs: List) -> Option<Loud> { match xs { List::Nil => some(0), List::Cons(x, rest) => last(*rest).map(|_| loud(x)) } }
        #[fuse] pub fn run(n: i64) -> Option<Loud> { last(down(n)) }
    }";
    compile(module, ("", ""), DROPS);
}

#[test]
fn what_happens_where_a_stage_is_left() {
    let module = "mod stages {
        use super::*;
        enum List { Nil, Cons(i64, Box<List>) }
        fn down(n: i64) -> Result<List, Low> { Ok(if n.checked_neg().ok_or(Low)? == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1)?)) }) }
        fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, rest) => sum(*rest) + x } }
        #[fuse] fn run(n: i64) -> Result<i64, High> { Ok(sum(down(n)?)) }
    }";
    let from =
        "struct Low; struct High; impl From<Low> for High { fn from(_: Low) -> High { High } }";
    assert!(expanded(module, &from.replace("struct High;", "")).contains("where it is called"));
    assert!(!expanded(module, from).contains("it is not evident"));
    assert!(
        expanded(module, &from.replace("fn", "#[track_caller] fn")).contains("where it is called")
    );
    assert!(expanded(&module.replace("fn sum", "extern fn sum"), from).contains("never panics"));
}

#[test]
fn a_number_that_cannot_be_tied_to_its_stage() {
    let consuming =
        "return (!match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) }) as i64;";
    check(Case { consuming, ..Case::default() }, "`i32`");
    let (elsewhere, outside) =
        ("pub fn far<T>(_: T) -> i64 { 0 }", "fn near<T>(_: T) -> i64 { 0 }");
    for consuming in [
        "return far(match xs { List::Nil => 0, List::Cons(x, r) => x + sum(*r) });",
        "return near(match xs { List::Nil => (0, 1u8), List::Cons(_, r) => (sum(*r), 1) });",
        "return near(match xs { List::Nil => 0, List::Cons(0, r) => return sum(*r), List::Cons(x, _) => x });",
        "return (match xs { List::Nil => Default::default(), List::Cons(_, r) => sum(*r) }).abs();",
    ] {
        check(Case { elsewhere, outside, consuming, ..Case::default() }, "`i32`");
    }
}

#[test]
fn parts_that_are_built_out_of_sight() {
    let outside = "fn two() -> List { List::Cons(2, Box::new(List::Nil)) }
        impl From<i64> for List { fn from(_: i64) -> List { two() } }";
    for rest in [
        "two()",
        "super::two()",
        "List::from(n)",
        "(n + 1).into()",
        "(0..n).fold(List::Nil, |all, k| List::Cons(k, Box::new(all)))",
        "{ let mut all = List::Nil; for k in 0..n { all = List::Cons(k, Box::new(all)) } all }",
    ] {
        check(Case { outside, rest: Some(rest), ..Case::default() }, "only in part");
    }
}

#[test]
fn an_accumulator_or_a_second_type_that_is_still_built() {
    let module = "mod stages {
        use super::*;
        fn down(n: i64, all: List) -> List {
            match n { 0 => all, 1 => List::Cons(n, Box::new(down(0, all))), _ => down(n - 1, List::Cons(n, Box::new(all))) }
        }
        fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, rest) => sum(*rest) + x } }
        #[fuse] pub fn run(n: i64) -> i64 { sum(down(n, List::Nil)) }
    }";
    compile(module, ("", ""), "the accumulator `all`");
    let module = "mod stages {
        enum Term { Number(i64), Call(Box<Term>, Operands) }
        enum Operands { End, More(Box<Term>, Box<Operands>) }
        fn grow(n: i64) -> Term { if n == 0 { Term::Number(1) } else { Term::Call(Box::new(grow(n - 1)), operands(n)) } }
        fn operands(n: i64) -> Operands {
            let mut all = Operands::End;
            for k in 0..n { all = Operands::More(Box::new(Term::Number(k)), Box::new(all)) }
            all
        }
        fn eval(term: &Term) -> i64 { match term { Term::Number(k) => *k, Term::Call(f, all) => eval(f) + each(all) } }
        fn each(all: &Operands) -> i64 { match all { Operands::End => 0, Operands::More(term, rest) => eval(term) + each(rest) } }
        #[fuse(commute)] pub fn run(n: i64) -> i64 { eval(&grow(n)) }
    }";
    compile(module, ("", ""), "where fusion cannot see");
}

#[test]
fn a_consumer_that_would_be_copied_too_often_is_given_up() {
    let (work, uses) = ("step(x);".repeat(150), ["sum(rest)"; 8].join(" ^ "));
    let arms: String = (0..5).map(|k| format!("{k} => {{ {work} panic!() }}")).collect();
    let module = format!("mod stages {{
        fn down(n: i64) -> List {{ List::Cons(n, Box::new(List::Cons(n, Box::new(down(n - 1))))) }}
        fn sum(xs: &List) -> i64 {{ match xs {{ List::Nil => 0, List::Cons(x, rest) => match x % 9 {{ {arms} _ => {uses} }} }} }}
        #[fuse(commute)] fn run(n: i64) -> i64 {{ sum(&down(n)) }}
    }}");
    assert!(expanded(&module, "").contains("over 10000 expressions"));
}

#[test]
fn one_name_that_a_stage_imports_in_two_configurations() {
    let module = "mod stages {
        fn down(n: i64) -> List {
            #[cfg(unix)] use a::step;
            #[cfg(not(unix))] use b::step;
            if n == 0 { List::Nil } else { List::Cons(step(), Box::new(down(n - 1))) }
        }
        fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, rest) => sum(*rest) + x } }
        #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    assert!(!expanded(module, "").contains("cannot fuse"));
}

#[test]
fn a_type_that_impl_trait_no_longer_hides() {
    let outside = "pub trait Named { fn name(&self) -> i64 { 1 } }
        pub struct Own; impl Named for Own {} impl Own { pub fn name(&self) -> i64 { 2 } }";
    let module = "mod stages {
        use super::*;
        enum Maybe<T> { No, Yes(T) }
        fn find(n: i64) -> Maybe<impl Named> { if n == 0 { Maybe::No } else { Maybe::Yes(Own) } }
        fn name(it: Maybe<impl Named>) -> i64 { match it { Maybe::No => 0, Maybe::Yes(x) => x.name() } }
        #[fuse] pub fn run(n: i64) -> i64 { name(find(n)) }
    }";
    compile(module, ("", outside), "has another `name`");
}

#[test]
fn a_macro_is_not_copied_across_another_of_its_name() {
    let module = "mod stages {
        macro_rules! step { () => { 1 } }
        fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(step!(), Box::new(down(n - 1))) } }
        fn sum(xs: List) -> i64 { match xs { List::Nil => 0, List::Cons(x, rest) => x + sum(*rest) } }
        macro_rules! step { () => { 2 } }
        #[fuse] fn run(n: i64) -> i64 { sum(down(n)) }
    }";
    assert!(expanded(module, "").contains("`step!` declares nothing"));
}

#[test]
fn a_borrow_is_not_moved_to_after_its_value_is_taken() {
    let module = "mod stages {
        enum Paths { End, Step(String, Box<Paths>) }
        fn walk(n: u8, up: &str) -> Paths {
            if n == 0 { return Paths::End }
            let path: String = format!(\"{up}/{n}\");
            let rest = walk(n - 1, &path);
            Paths::Step(path, Box::new(rest))
        }
        fn keep(all: Paths, out: &mut Vec<String>) { if let Paths::Step(path, rest) = all { out.push(path); keep(*rest, out) } }
        #[fuse(commute)] fn run(n: u8, out: &mut Vec<String>) { keep(walk(n, \"\"), out) }
    }";
    assert!(expanded(module, "").contains("borrowed after the consumer has taken it"));
}

fn expanded(module: &str, outside: &str) -> String {
    let file = || Some(format!("{outside} {module}"));
    lwf_core::expand(Default::default(), module.parse().unwrap(), &file).to_string()
}

#[track_caller]
fn check(Case { elsewhere, outside, producing, consuming, rest }: Case, reason: &str) {
    let arm: String =
        rest.map_or(String::new(), |it| format!("1 => List::Cons(n, Box::new({it})),"));
    let module = format!(
        "mod stages {{
            use super::*;
            fn down(n: i64) -> List {{
                {producing}
                match n {{ 0 => List::Nil, {arm} _ => List::Cons(n, Box::new(down(n - 1))) }}
            }}
            fn sum(xs: List) -> i64 {{
                {consuming}
                match xs {{ List::Nil => 0, List::Cons(x, rest) => x + sum(*rest) }}
            }}
            #[fuse(commute)] pub fn run(n: i64) -> i64 {{ sum(down(n)) }}
            fn bump(k: &mut i64) -> i64 {{ *k += 1; *k }}
            fn step(at: &mut (i64, bool)) -> i64 {{ bump(&mut at.0) }}
        }}"
    );
    compile(&module, (elsewhere, outside), reason);
}

#[track_caller]
fn compile(module: &str, (elsewhere, outside): (&str, &str), reason: &str) {
    let loud: &str = if reason == DROPS { LOUD } else { "" };
    let around =
        format!("use other::*; pub enum List {{ Nil, Cons(i64, Box<List>) }} {loud} {outside}");
    let file = || Some(format!("{around} {module}"));
    let fused = lwf_core::expand(Default::default(), module.parse().unwrap(), &file);
    let name = format!("doubt{:?}.rs", std::thread::current().id()).replace(['(', ')'], "");
    let source = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&source, format!("mod other {{ {elsewhere} }} {around} {fused}")).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "--error-format=short"]);
    let ran = rustc.arg("--out-dir").arg(source.parent().unwrap()).arg(&source).output().unwrap();
    let messages = String::from_utf8_lossy(&ran.stderr);
    let is_told: bool = messages
        .lines()
        .any(|it| it.contains("fuse") && reason.split('|').any(|own| it.contains(own)));
    assert!(ran.status.success() && is_told, "{module}\n{messages}");
}
