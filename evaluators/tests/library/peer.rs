//! Our evaluators against the seven orders of the `lambda_calculus` crate.

use std::rc::Rc;

use evaluators::Strategy;
use lambda_calculus::Term as Theirs;
use lambda_calculus::reduction::Order;

use crate::generate::{Tree, trees};

const FUEL: usize = 15;

#[test]
fn seven_orders_agree_on_result_and_count() {
    use Order::{APP, CBN, CBV, HAP, HNO, HSP, NOR};
    let orders =
        [(NOR, "no"), (CBN, "bn"), (HSP, "he"), (HNO, "hn"), (APP, "ao"), (CBV, "bv"), (HAP, "ha")];
    for (order, name) in orders {
        let strategy: Strategy = name.parse().unwrap();
        let mut finished = 0;
        for tree in trees(4, 1500) {
            let ours = strategy.evaluate(&tree.term(), FUEL as u64);
            let mut theirs = to_theirs(&tree);
            let count = theirs.reduce(order, FUEL);
            let reached = match &ours.outcome {
                evaluators::Outcome::Finished(result) => result,
                // HAP takes a neutral's operand before its operator, so it stops elsewhere.
                evaluators::Outcome::OutOfFuel(_) if order == HAP => continue,
                evaluators::Outcome::OutOfFuel(reached) => reached,
                evaluators::Outcome::OutOfMemory => panic!("out of memory"),
            };
            assert_eq!(ours.steps, count as u64, "{name} on {}", tree.term());
            assert_eq!(reached, &from_theirs(&theirs).term(), "{name} on {}", tree.term());
            finished += usize::from(ours.result().is_some());
        }
        assert!(finished > 1000, "{name}: {finished}");
    }
}

fn to_theirs(tree: &Tree) -> Theirs {
    match tree {
        Tree::Var(index) => Theirs::Var(index + 1),
        Tree::Lam(body) => lambda_calculus::abs(to_theirs(body)),
        Tree::App(m, n) => lambda_calculus::app(to_theirs(m), to_theirs(n)),
    }
}

fn from_theirs(term: &Theirs) -> Rc<Tree> {
    Rc::new(match term {
        Theirs::Var(index) => Tree::Var(index - 1),
        Theirs::Abs(body) => Tree::Lam(from_theirs(body)),
        Theirs::App(pair) => Tree::App(from_theirs(&pair.0), from_theirs(&pair.1)),
    })
}
