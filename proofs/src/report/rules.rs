//! The kernel's steps in words.

use lwf_core::ir::{Expr, Name, Place, Program, variant};
use lwf_core::kernel::compare::Comparison;
use lwf_core::kernel::shapes::{Behaviour, Fact, Fields, Nonterminal, Shape};
use lwf_core::kernel::{Evidence, Step};

#[derive(Clone, Copy, PartialEq)]
pub struct Rule {
    pub name: &'static str,
    pub equation: &'static str,
    /// Empty if the rule always applies.
    pub condition: &'static str,
}

/// The rule that `step` applied to the program `before`.
pub fn rule(step: &Step, before: &Program) -> Rule {
    let (equation, condition): (&str, &str) = match step {
        Step::Inline { narrow: true, .. } => (
            "f v  =  x <- return v; b",
            "b is the body of f x without the arms that v cannot reach, and the source program makes this call",
        ),
        Step::Inline { .. } => (
            "f v  =  x <- return v; b",
            "b is the body of f x, and the source program makes this call",
        ),
        Step::Associate { .. } => {
            ("x <- (y <- a; b); c  =  y <- a; x <- b; c", "y holds no lock, so it may live longer")
        }
        Step::Push { .. } => {
            ("x <- case v of p -> a; b  =  case v of p -> x <- a; b", "the case holds no lock")
        }
        Step::LeftIdentity { .. } => {
            ("x <- return v; b  =  b[x := v]", "v is a variable, or is used once")
        }
        Step::RightIdentity { .. } => ("x <- a; return x  =  a", ""),
        Step::LeftZero { .. } => ("x <- fail; b  =  fail", ""),
        Step::KnownConstructor { .. } => {
            ("case C v of C x -> b  =  x <- return v; b", "no earlier arm can match")
        }
        Step::Prune { .. } => {
            ("case v of p -> a; q -> b  =  case v of p -> a", "v cannot reach the arm for q")
        }
        Step::Swap { at, .. } if is_before_case(at, before) => (
            "x <- a; case v of p -> b  =  case v of p -> x <- a; b",
            "v does not use x, and one side is silent or effects may commute",
        ),
        Step::Swap { .. } => (
            "x <- a; y <- b; c  =  y <- b; x <- a; c",
            "b does not use x, and one side is silent or effects may commute",
        ),
        Step::Lemma { .. } => ("f v  =  x <- g v; f x", "g is a silent identity on v"),
        Step::Hoist { .. } => (
            "case v of p -> a; _ -> y <- f v; b  =  y <- f v; case y of p -> a; _ -> b",
            "f is a silent identity where p fits v, and elsewhere gives nothing that p fits",
        ),
        Step::Skip { .. } => ("g v  =  return v", "g is a silent identity on v"),
        Step::Discharge { .. } => {
            ("a deferred condition is settled", "the evidence shows the oldest one")
        }
        Step::Idempotent { .. } => ("g <=< g  =  g", "g is a silent identity on its own results"),
        Step::Compose { .. } => ("x <- g v; f x  =  (f <=< g) v", "nothing else uses x"),
        Step::DropIdentity { .. } => {
            ("f <=< id  =  f  =  id <=< f", "id just returns its argument")
        }
        Step::Define { .. } => ("h v  =  x <- g v; f x", "h is a new name"),
        Step::Promote { .. } => {
            ("x <- g v; f x  =  h v", "h is defined so, and an unfolding pays for any cycle")
        }
        Step::PromoteComposition { .. } => {
            ("f <=< g  =  h", "h is defined so, and an unfolding pays for any cycle")
        }
        Step::Rebase => {
            ("the current definitions become the ones to unfold", "no function has a precondition")
        }
        Step::Extrude { .. } => ("h x = b  becomes  h = k; k x = b", "k is a new name"),
        Step::AddParameter { .. } => {
            ("k = ..e..  becomes  k p = ..p..", "the only instance of k passes e for p")
        }
        Step::Tie { .. } => ("h  =  k p, inside k p", "h is the only instance of the template k"),
        Step::Identify { .. } => ("f  =  g", "they are equal up to renaming"),
        Step::DropUnused { .. } => ("definitions are removed", "nothing calls them"),
        Step::Specialise { .. } => ("copy x  =  f x", "every call of the copy has x in the shape"),
        Step::Redirect { .. } => ("f v  =  copy v", "v is in the shape that the copy assumes"),
        Step::Instantiate { .. } => {
            ("arbitrary parameters get values", "each value is one that it may take")
        }
        Step::Compare(_) => (
            "h  =  k, and each g  =  its reading",
            "in every case, the body of g does what its reading does once that is unfolded",
        ),
        Step::Unify { .. } => {
            ("h  =  k, under equations", "their code is the same, and so is that of what they call")
        }
    };
    Rule { name: step.rule(), equation, condition }
}

pub fn arguments(step: &Step) -> String {
    let place = |at: &Place| {
        std::iter::once(at.function.to_string())
            .chain(at.path.iter().map(usize::to_string))
            .collect::<Vec<String>>()
            .join(".")
    };
    let by = |evidence: &Evidence| match evidence {
        Evidence::Facts(_) => "with its condition proved",
        Evidence::Permission => "by permission to commute",
        Evidence::Deferred => "with its condition deferred",
    };
    match step {
        Step::Inline { at, .. }
        | Step::Associate { at }
        | Step::Push { at }
        | Step::LeftIdentity { at }
        | Step::RightIdentity { at }
        | Step::LeftZero { at }
        | Step::KnownConstructor { at }
        | Step::Prune { at, .. }
        | Step::Hoist { at, .. }
        | Step::Skip { at, .. }
        | Step::Compose { at }
        | Step::Tie { at } => format!("at {}", place(at)),
        Step::Swap { at, evidence } => format!("at {}, {}", place(at), by(evidence)),
        Step::Lemma { at, function, evidence } => {
            format!("{function} at {}, {}", place(at), by(evidence))
        }
        Step::Discharge { evidence } => by(evidence).into(),
        Step::Define { at, name: target }
        | Step::Promote { at, target }
        | Step::Redirect { at, target, .. } => format!("{target} at {}", place(at)),
        Step::PromoteComposition { function, target } => format!("{target} in {function}"),
        Step::Idempotent { function, .. }
        | Step::DropIdentity { function }
        | Step::Unify { with: function } => function.to_string(),
        Step::Extrude { function, name } => format!("{name} from {function}"),
        Step::AddParameter { name, places, .. } => {
            format!("{name} at {}", places.iter().map(place).collect::<Vec<String>>().join(", "))
        }
        Step::Identify { function, with } => format!("{function} with {with}"),
        Step::DropUnused { functions } => functions.join(", "),
        Step::Specialise { original, name, shape, .. } => {
            format!("{name} from {original}, on {}", grammar(shape, 'A'))
        }
        Step::Instantiate { values } => values
            .iter()
            .map(|(name, value)| format!("{name} = {value}"))
            .collect::<Vec<String>>()
            .join(", "),
        Step::Compare(comparison) => {
            comparison.readings.iter().map(|it| &*it.function).collect::<Vec<&str>>().join(", ")
        }
        Step::Rebase => String::new(),
    }
}

pub fn facts(step: &Step) -> Vec<String> {
    let facts: &[Fact] = match step {
        Step::Swap { evidence, .. }
        | Step::Lemma { evidence, .. }
        | Step::Discharge { evidence } => match evidence {
            Evidence::Facts(facts) => facts,
            _ => &[],
        },
        Step::Prune { facts, .. }
        | Step::Hoist { facts, .. }
        | Step::Skip { facts, .. }
        | Step::Idempotent { facts, .. }
        | Step::Redirect { facts, .. }
        | Step::Compare(Comparison { facts, .. }) => facts,
        _ => &[],
    };
    let fact = |Fact { function, input, claim, .. }: &Fact| -> String {
        let input: String = grammar(input, 'A');
        match claim {
            Behaviour::Returns(output) => {
                format!("`{function}` returns {} on {input}", grammar(output, 'R'))
            }
            Behaviour::Settles => {
                format!("`{function}` is a silent identity on what it returns for {input}")
            }
            Behaviour::Silent => format!("`{function}` is silent on {input}"),
            Behaviour::Identity => format!("`{function}` is a silent identity on {input}"),
        }
    };
    facts.iter().map(fact).collect()
}

/// The code at a place.
pub fn code_at<'a>(at: &Place, program: &'a Program) -> Option<&'a Expr> {
    program.get(&at.function).ok()?.code().ok()?.at(&at.path)
}

fn is_before_case(at: &Place, program: &Program) -> bool {
    matches!(code_at(at, program), Some(Expr::Let(_, _, rest)) if matches!(**rest, Expr::Match(_)))
}

/// `{A ::= Var | App(0: A)}`: a field that is not named may hold anything.
fn grammar(shape: &Shape, letter: char) -> String {
    let name =
        |index: usize| if index == 0 { letter.to_string() } else { format!("{letter}{index}") };
    let case = |(constructor, fields): (&Name, &Option<Fields>)| -> String {
        let Some(fields) = fields else { return format!("no {}", variant(constructor)) };
        let fields: Vec<String> =
            fields.iter().map(|(field, &index)| format!("{field}: {}", name(index))).collect();
        if fields.is_empty() {
            variant(constructor).into()
        } else {
            format!("{}({})", variant(constructor), fields.join(", "))
        }
    };
    let production = |(index, Nonterminal { cases, others }): (usize, &Nonterminal)| -> String {
        if *others && !cases.is_empty() && cases.values().all(Option::is_none) {
            let excluded: Vec<&str> = cases.keys().map(|it| variant(it)).collect();
            return format!("{} ::= anything but {}", name(index), excluded.join(", "));
        }
        let alternatives: Vec<String> =
            cases.iter().map(case).chain(others.then(|| "any other".into())).collect();
        format!("{} ::= {}", name(index), alternatives.join(" | "))
    };
    if *shape == Shape::any() {
        "anything".into()
    } else {
        format!(
            "`{{{}}}`",
            shape.0.iter().enumerate().map(production).collect::<Vec<String>>().join("; ")
        )
    }
}
