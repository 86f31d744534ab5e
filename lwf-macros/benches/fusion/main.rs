//! Time and allocations of pipelines: plain, fused, and fused by hand.
//!
//! The forms take turns, and each keeps its shortest time, so a busy computer hurts all alike.

#[path = "../../tests/programs/counting.rs"]
mod counting;
mod formulas;
mod passes;
mod pipelines;

use formulas::Syntax;
use passes::methods::Circuit;
use passes::{options, vectors};
use pipelines::{Expr, List, Tree, interpreter, list, tree};
use std::hint::black_box;
use std::time::{Duration, Instant};

const FORMS: [&str; 3] = ["plain", "fused", "by hand"];
/// How many nodes the large inputs have.
const NODES: usize = 1_000_000;

fn main() {
    println!(
        "{:<12} {:<8} {:>9} {:>9} {:>12}",
        "pipeline", "form", "µs", "/ by hand", "allocations"
    );
    measure("list", 2000, &List::up_to(2000), [list::plain, list::fused, list::by_hand]);
    measure("tree", 2000, &Tree::of_height(11), [tree::plain, tree::fused, tree::by_hand]);
    use interpreter::{by_hand, fused, plain};
    measure("interpreter", 2000, &Expr::of_height(11), [plain, fused, by_hand]);

    let forms = [Syntax::value_in_two_passes, Syntax::value, formulas::by_hand];
    measure("formulas", 30, &formulas::of_size(NODES), forms);
    measure(
        "methods",
        30,
        &Circuit::of_size(NODES as u64),
        [Circuit::plain, Circuit::fused, Circuit::by_hand],
    );
    let weights: Vec<u64> = (0..NODES as u64).map(|it| it % 13).collect();
    measure("options", 30, &weights[..], [options::plain, options::fused, options::by_hand]);
    measure(
        "vectors",
        30,
        &vectors::Folder::of_size(NODES as u64),
        [vectors::plain, vectors::fused, vectors::by_hand],
    );
}

fn measure<I: ?Sized, O: PartialEq>(name: &str, rounds: usize, input: &I, forms: [fn(&I) -> O; 3]) {
    assert!(
        forms.iter().all(|form| form(input) == forms[0](input)),
        "the forms of {name} disagree"
    );
    let mut shortest: [Duration; 3] = [Duration::MAX; 3];
    for round in 0..rounds {
        // What comes after the plain form finds the cache cold, so each has that place in turn.
        for index in [[0, 1, 2], [0, 2, 1]][round % 2] {
            let start = Instant::now();
            black_box(black_box(forms[index])(black_box(input)));
            shortest[index] = start.elapsed().min(shortest[index]);
        }
    }
    for ((form, label), time) in forms.iter().zip(FORMS).zip(shortest) {
        let (_, allocations) = counting::allocations(|| black_box(form(input)));
        let (micros, ratio): (f64, f64) =
            (time.as_secs_f64() * 1e6, time.div_duration_f64(shortest[2]));
        println!("{name:<12} {label:<8} {micros:>9.1} {ratio:>9.2} {allocations:>12}");
    }
}
