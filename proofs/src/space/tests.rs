//! The derived grammars against the running evaluators, and the short cut to smallest witnesses.

use std::collections::{BTreeSet, HashSet};

use evaluators::{Direction, Evaluator, Form, Position, Strategy, Term, View};

use super::contexts::{Contexts, Frame, Production};
use super::enumerate::{Enumerator, Family};
use super::explorer::Explorer;
use super::forms;
use super::results::Ending;
use super::semantics::Semantics;
use super::steps::FUEL;
use super::terms::Terms;

#[test]
fn contracting_by_the_context_grammar_gives_the_evaluators_trace() {
    let terms = random_terms(100);
    let mut steps = 0;
    for strategy in Strategy::all() {
        let contexts = Contexts::of(&Semantics::of(strategy).unwrap()).unwrap();
        for start in &terms {
            let (mut term, mut trace) = (start.clone(), Vec::new());
            while trace.len() < 8 {
                let tree = Tree::of(&term);
                let holes: BTreeSet<_> =
                    contexts.start.iter().flat_map(|&it| holes(&contexts, it, &tree)).collect();
                assert!(holes.len() <= 1, "{strategy} decomposes {term} at {holes:?}");
                let Some(hole) = holes.into_iter().next().map(Position::from) else { break };
                term = term.contract(&hole).unwrap();
                trace.push(hole);
            }
            steps += trace.len();
            assert_eq!(
                trace,
                Evaluator::new(strategy).fuel(8).trace(true).evaluate(start).trace,
                "{strategy} on {start}"
            );
        }
    }
    assert!(steps > 8_000, "only {steps} steps were compared");
}

#[test]
fn the_grammar_of_results_is_exact() {
    let terms: Vec<_> = Enumerator::default()
        .terms(&[Family::Skeletons], 10)
        .map(|it| (Tree::of(&it), it))
        .collect();
    for strategy in Strategy::all() {
        let results = Terms::of(&Semantics::of(strategy).unwrap().results().unwrap());
        for (tree, term) in &terms {
            let is_result = strategy.evaluate(term, 0).result().is_some();
            assert_eq!(tree.is_in(&results, 0), is_result, "{strategy} on {term}");
        }
    }
    for form in Form::ALL {
        let set = Terms::of(&forms::shape(form));
        terms.iter().for_each(|(tree, term)| {
            assert_eq!(tree.is_in(&set, 0), term.is_in(form), "{form}: {term}")
        });
    }
}

#[test]
fn the_enumeration_misses_no_term() {
    /// How many terms there are, how many are normal, and how many of those are no abstraction.
    fn count(size: usize, variables: usize) -> [usize; 3] {
        if size == 1 {
            return [variables; 3];
        }
        let [bodies, normal_bodies, _] = count(size - 1, variables + 1);
        let (mut applications, mut neutrals) = (0, 0);
        for operator in 1..size - 1 {
            let (m, n) = (count(operator, variables), count(size - 1 - operator, variables));
            applications += m[0] * n[0];
            neutrals += m[2] * n[1];
        }
        [bodies + applications, normal_bodies + neutrals, neutrals]
    }
    let distinct: HashSet<Term> = Enumerator::default().terms(&[Family::All], 9).collect();
    assert_eq!(
        distinct.len(),
        (1..=9).map(|size| count(size, 1)).map(|it| it[0] - it[1]).sum::<usize>()
    );
}

#[test]
fn the_growing_terms_are_those_that_a_step_does_not_shrink() {
    fn grows(term: &Term) -> bool {
        let here = term.contract(&Position::default()).is_some_and(|it| it.size() >= term.size());
        here || match term.view() {
            View::Lam(_, body) => body.size() > 7 && grows(&body),
            View::App(m, n) => [m, n].iter().any(|it| it.size() > 7 && grows(it)),
            View::Var(_) => false,
        }
    }
    let enumerator = Enumerator::default();
    let expected: HashSet<Term> = enumerator.terms(&[Family::All], 10).filter(grows).collect();
    assert!(expected.len() > 100);
    assert_eq!(enumerator.terms(&[Family::Growing], 10).collect::<HashSet<Term>>(), expected);
    let larger: Vec<Term> = enumerator.terms(&[Family::Growing], 11).collect();
    for text in [r"z ((\x. x x) (\y. y z))", r"(\x. x x) (\y. y y) z", r"(\x. x x x x) (\y. y)"] {
        assert!(larger.contains(&text.parse().unwrap()), "{text}");
    }
}

#[test]
fn no_term_is_a_smaller_witness_than_the_one_found() {
    let explorer =
        Explorer { proofs: Default::default(), enumerator: Default::default(), max_size: 8 };
    let all: Vec<Strategy> = Strategy::all().collect();
    let terms: Vec<Term> = explorer.enumerator.terms(&[Family::All], 8).collect();
    let traces = |strategy| -> Vec<_> {
        terms
            .iter()
            .map(|it| Evaluator::new(strategy).fuel(FUEL).trace(true).evaluate(it).trace)
            .collect()
    };
    let traces: std::collections::BTreeMap<_, _> = all.iter().map(|&it| (it, traces(it))).collect();
    for ((a, b), answer) in explorer.partition(&all).unwrap().answers {
        let smallest = traces[&a].iter().zip(&traces[&b]).position(|(ours, theirs)| ours != theirs);
        assert_eq!(
            answer.witness().map(Term::size),
            smallest.map(|it| terms[it].size()),
            "{a} and {b}"
        );
    }
}

#[test]
fn running_out_of_fuel_is_no_difference_but_a_loop_is() {
    let ending = |strategy: &str, term: &str| {
        Ending::of(&[strategy.parse().unwrap()], &term.parse().unwrap())
    };
    let differ = |term: &str| ending("bn", term).differs_from(&ending("bv", term));
    assert_eq!(differ(r"(\x. z) ((\x. x x) (\x. x x))"), Some(true));
    assert_eq!(differ(r"(\x. z) ((\x. x x x) (\x. x x x))"), None);
    assert_eq!(differ(&format!(r"(\x. z) ({} z)", r"(\x. x) ".repeat(60))), None);
    assert_eq!(differ(r"(\x. z) z"), Some(false));
}

/// A term without its names.
enum Tree {
    Var,
    Lam(Box<Tree>),
    App(Box<Tree>, Box<Tree>),
}

impl Tree {
    fn of(term: &Term) -> Tree {
        match term.view() {
            View::Var(_) => Tree::Var,
            View::Lam(_, body) => Tree::Lam(Tree::of(&body).into()),
            View::App(m, n) => Tree::App(Tree::of(&m).into(), Tree::of(&n).into()),
        }
    }

    fn is_in(&self, set: &Terms, nonterminal: usize) -> bool {
        let cases = &set.0[nonterminal];
        match self {
            Tree::Var => true,
            Tree::Lam(body) => cases.body.is_some_and(|it| body.is_in(set, it)),
            Tree::App(m, n) => {
                cases.application.is_some_and(|it| m.is_in(set, it.0) && n.is_in(set, it.1))
            }
        }
    }

    fn has_body_in(&self, set: &Terms) -> bool {
        matches!(self, Tree::Lam(body) if body.is_in(set, 0))
    }
}

/// Every way of reading `tree` as a context of `nonterminal` around a permissible redex.
fn holes(contexts: &Contexts, nonterminal: usize, tree: &Tree) -> Vec<Vec<Direction>> {
    let mut found = Vec::new();
    for production in &contexts.nonterminals[&nonterminal].productions {
        let (frame, inner) = match (production, tree) {
            (Production::Inside(frame, inner), _) => (frame, *inner),
            (Production::Hole(redex), Tree::App(m, n)) => {
                found.extend(
                    (m.has_body_in(&redex.body) && n.is_in(&redex.operand, 0)).then(Vec::new),
                );
                continue;
            }
            _ => continue,
        };
        let (direction, part) = match (frame, tree) {
            (Frame::Body, Tree::Lam(body)) => (Direction::Body, body),
            (Frame::Operator { operand }, Tree::App(m, n)) if n.is_in(operand, 0) => {
                (Direction::Operator, m)
            }
            (Frame::Operand { operator }, Tree::App(m, n)) if m.is_in(operator, 0) => {
                (Direction::Operand, n)
            }
            (Frame::OperandOfRedex { body }, Tree::App(m, n)) if m.has_body_in(body) => {
                (Direction::Operand, n)
            }
            _ => continue,
        };
        found.extend(
            holes(contexts, inner, part).into_iter().map(|it| [vec![direction], it].concat()),
        );
    }
    found
}

/// Rich in redexes and in neutrals with several operands, which is where strategies differ.
fn random_terms(count: usize) -> Vec<Term> {
    fn term(random: &mut fastrand::Rng, depth: usize) -> Term {
        let name = ["x", "y", "z"][random.usize(..3)];
        let choice = if depth == 0 { 0 } else { random.usize(..8) };
        let mut part = || term(random, depth - 1);
        match choice {
            0 => Term::var(name),
            1 | 2 => Term::lam(name, part()),
            3 => Term::app(part(), part()),
            4 | 5 => Term::app(Term::lam(name, part()), part()),
            _ => Term::app(Term::app(Term::var(name), part()), part()),
        }
    }
    let mut random = fastrand::Rng::with_seed(5);
    (0..count).map(|_| term(&mut random, 4)).collect()
}
