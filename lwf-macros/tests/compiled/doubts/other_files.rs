//! What the code of another file may see of a fusion.

use super::{Case, check, compile};

#[test]
fn a_count_that_is_read_inside_a_type_of_another_file() {
    let elsewhere = "pub struct Pool(pub std::rc::Rc<str>);
        impl Pool {
            pub fn get(&self) -> std::rc::Rc<str> { self.0.clone() }
            pub fn users(&self) -> usize { std::rc::Rc::strong_count(&self.0) }
        }";
    for kept in ["let _kept: std::rc::Rc<str> = pool.get();", "let _kept = pool.get();"] {
        let module = format!("mod stages {{
            use super::{{List, Pool}};
            fn down(n: i64, pool: &Pool) -> List {{ {kept} if n == 0 {{ List::Nil }} else {{ List::Cons(n, Box::new(down(n - 1, pool))) }} }}
            fn sum(xs: List, pool: &Pool) -> usize {{ match xs {{ List::Nil => 0, List::Cons(_, rest) => sum(*rest, pool) + pool.users() }} }}
            #[fuse] pub fn run(n: i64, pool: &Pool) -> usize {{ sum(down(n, pool), pool) }}
        }}");
        compile(&module, (elsewhere, ""), "the count of an `Rc`|only frees memory");
    }
}

#[test]
fn a_count_that_is_read_through_a_value_of_unknown_type() {
    let elsewhere = "pub fn open() -> std::rc::Rc<str> { \"\".into() } pub fn users<T>(_: T) {}";
    for given in
        ["&far", "far", "far.clone()", "kept.clone()", "std::convert::identity(kept.clone())"]
    {
        let module = format!("mod stages {{
            use super::{{List, open, users}};
            fn down(n: i64) -> List {{
                let far = open(); let kept: std::rc::Rc<str> = far.clone(); users({given});
                if n == 0 {{ List::Nil }} else {{ List::Cons(n, Box::new(down(n - 1))) }}
            }}
            fn sum(xs: List) -> i64 {{ match xs {{ List::Nil => 0, List::Cons(x, rest) => sum(*rest) + x }} }}
            #[fuse] pub fn run(n: i64) -> i64 {{ sum(down(n)) }}
        }}");
        compile(&module, (elsewhere, ""), "the count of an `Rc`");
    }
}

#[test]
fn a_method_of_another_file_that_is_named_like_one_of_this() {
    let elsewhere = "pub struct Far; impl Far { pub fn ask(&self, _: impl Fn()) {} }";
    let outside = "pub struct Near; impl Near { pub fn ask(&self, f: impl Fn()) { f() } }";
    let producing = "Far.ask(|| ());";
    check(Case { elsewhere, outside, producing, ..Case::default() }, "type of this closure");
}

#[test]
fn a_tracked_function_that_the_library_would_have_called() {
    let module = "mod stages {
        #[track_caller] fn near(it: Option<u8>) -> u8 { it.unwrap() }
        struct Node(Vec<Node>);
        fn grow(n: u8) -> Node { Node((0..n).map(grow).collect()) }
        fn size(node: &Node) -> Option<u8> { node.0.iter().map(size).map(near).max() }
        #[fuse(commute)] pub fn run(n: u8) -> Option<u8> { size(&grow(n)) }
    }";
    compile(module, ("", ""), "when the library does not call it");
}
