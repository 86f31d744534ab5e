//! Recursion as it is written, as a machine, and with the `recursive` crate: shallow, and deep.

mod programs;

use programs::{Expr, Folder, machine, plain, segmented};
use std::fmt::Debug;
use std::hint::black_box;
use std::time::{Duration, Instant};

type Parser = fn(&[u8]) -> Option<i64>;

const HEIGHT: usize = 12;
const DEPTH: usize = 1_000_000;

/// Plain recursion needs this much for the deep inputs.
const LARGE_STACK: usize = 1 << 30;
const USUAL_STACK: usize = 2 << 20;

fn main() {
    println!("| Program | Input | Plain | `machine` | `recursive` |\n|---|---|--:|--:|--:|");
    for (input, runs) in [(Input::Shallow, 2000), (Input::Deep, 10)] {
        let join =
            |a, b| Expr::Add(Box::new(a), Box::new(Expr::Mul(Box::new(b), Expr::Num(3).into())));
        let tree: &Expr = input.build(&|| Expr::Num(1), &join);
        measure("Evaluator", input, runs, tree, [plain::eval, machine::eval, segmented::eval]);
        let leaf = || Folder { size: 1, inside: Vec::new() };
        let tree: &Folder = input.build(&leaf, &|a, b| Folder { size: 2, inside: vec![a, b] });
        measure("Walk", input, runs, tree, [plain::total, machine::total, segmented::total]);
        let text: String = match input {
            Input::Shallow => {
                input.build(&|| "1".to_string(), &|a, b| format!("({a}+{b})")).clone()
            }
            Input::Deep => format!("{}1{}", "(1+".repeat(DEPTH), ")".repeat(DEPTH)),
        };
        let parsers: [Parser; 3] = [
            |it| plain::sum(it, &mut 0),
            |it| machine::sum(it, &mut 0),
            |it| segmented::sum(it, &mut 0),
        ];
        measure("Parser", input, runs, text.as_bytes(), parsers);
    }
}

#[derive(Clone, Copy, Debug)]
enum Input {
    /// A full binary tree of `HEIGHT`.
    Shallow,
    /// A spine of `DEPTH` nodes.
    Deep,
}

impl Input {
    /// It is never dropped, since that would recurse.
    fn build<T>(self, leaf: &dyn Fn() -> T, join: &dyn Fn(T, T) -> T) -> &'static T {
        fn full<T>(height: usize, leaf: &dyn Fn() -> T, join: &dyn Fn(T, T) -> T) -> T {
            if height == 0 {
                leaf()
            } else {
                join(full(height - 1, leaf, join), full(height - 1, leaf, join))
            }
        }
        Box::leak(Box::new(match self {
            Input::Shallow => full(HEIGHT, leaf, join),
            Input::Deep => (0..DEPTH).fold(leaf(), |spine, _| join(spine, leaf())),
        }))
    }
}

/// Prints the shortest time of each form. They take turns, each run on a thread of its own, so
/// that every form pays for the memory that it touches.
fn measure<T: Sync + ?Sized, R: PartialEq + Debug + Send>(
    program: &str,
    input: Input,
    runs: usize,
    argument: &T,
    forms: [fn(&T) -> R; 3],
) {
    let mut shortest: [Duration; 3] = [Duration::MAX; 3];
    for _ in 0..runs {
        let results: [R; 3] = [0, 1, 2].map(|index| {
            let run = || {
                if matches!(input, Input::Shallow) {
                    black_box(forms[index](black_box(argument)));
                }
                let start = Instant::now();
                (forms[index](black_box(argument)), start.elapsed())
            };
            let thread = std::thread::Builder::new().stack_size(if index == 0 {
                LARGE_STACK
            } else {
                USUAL_STACK
            });
            let (result, time) = std::thread::scope(|scope| {
                thread.spawn_scoped(scope, run).unwrap().join().unwrap()
            });
            shortest[index] = shortest[index].min(time);
            result
        });
        assert!(results.iter().all(|it| *it == results[0]), "{program}: {results:?}");
    }
    let [plain, machine, segmented]: [f64; 3] = shortest.map(|it| it.as_secs_f64());
    let cell = |time: f64| format!("{:.1?} ({:.2})", Duration::from_secs_f64(time), time / plain);
    println!(
        "| {program} | {input:?} | {:.1?} | {} | {} |",
        shortest[0],
        cell(machine),
        cell(segmented)
    );
}
