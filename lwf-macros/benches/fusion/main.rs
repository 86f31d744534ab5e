//! Time and allocations of three pipelines: plain, fused, as a machine, and fused by hand.
//!
//! The forms take turns, and each keeps its shortest time, so a busy computer hurts all alike.

#[path = "../../tests/programs/counting.rs"]
mod counting;
mod pipelines;

use pipelines::{Expr, List, Tree, interpreter, list, tree};
use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 2000;
const FORMS: [&str; 4] = ["plain", "fused", "machine", "by hand"];

fn main() {
    println!(
        "{:<12} {:<8} {:>9} {:>9} {:>12}",
        "pipeline", "form", "µs", "/ by hand", "allocations"
    );
    measure("list", &List::up_to(2000), [list::plain, list::fused, list::machine, list::by_hand]);
    measure("tree", &Tree::of_height(11), [tree::plain, tree::fused, tree::machine, tree::by_hand]);
    use interpreter::{by_hand, fused, machine, plain};
    measure("interpreter", &Expr::of_height(11), [plain, fused, machine, by_hand]);
}

fn measure<I, O: PartialEq>(name: &str, input: &I, forms: [fn(&I) -> O; 4]) {
    assert!(
        forms.iter().all(|form| form(input) == forms[0](input)),
        "the forms of {name} disagree"
    );
    let mut shortest: [Duration; 4] = [Duration::MAX; 4];
    for _ in 0..ROUNDS {
        for (form, shortest) in forms.iter().zip(&mut shortest) {
            let start = Instant::now();
            black_box(black_box(form)(black_box(input)));
            *shortest = start.elapsed().min(*shortest);
        }
    }
    for ((form, label), time) in forms.iter().zip(FORMS).zip(shortest) {
        let (_, allocations) = counting::allocations(|| black_box(form(input)));
        let (micros, ratio): (f64, f64) =
            (time.as_secs_f64() * 1e6, time.div_duration_f64(shortest[3]));
        println!("{name:<12} {label:<8} {micros:>9.1} {ratio:>9.2} {allocations:>12}");
    }
}
