// A mistake in a stage is reported at the user's line.
#[lwf_macros::fuse]
mod stages {
    enum List { Nil, Cons(i64, Box<List>) }

    fn down(n: i64) -> List { if n == 0 { List::Nil } else { List::Cons(n, Box::new(down(n - 1))) } }

    fn sum(xs: List) -> i64 {
        match xs {
            List::Nil => 0,
            List::Cons(x, r) => sum(*r) + x.squared(),
        }
    }

    #[fuse]
    pub fn run(n: i64) -> i64 { sum(down(n)) }
}

fn main() {}
