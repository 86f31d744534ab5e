//! What every format says of an instance.

use evaluators::Strategy;
use lwf_core::family::{Instance, Side, Values, Verdict};

use super::code::{self, Ink};
use crate::family::{Instantiated, Proved};

/// The most instances that are shown unless all are asked for.
const MOST_SHOWN: usize = 40;
/// How many are shown of a longer list.
const SAMPLE: usize = 12;

pub struct Case {
    /// Its anchor on a page.
    pub id: String,
    pub title: String,
    pub strategies: [Option<Strategy>; 2],
    /// Each side's strategy, or else its function.
    pub names: [String; 2],
    /// The words that name its family, after a statement.
    pub family: String,
    pub values: Values,
    pub verdict: Verdict,
    pub equations: Vec<Instantiated>,
    /// Its equations are written out even without `--detail`.
    pub is_worked: bool,
}

impl Case {
    pub fn new(proved: &Proved, Instance { values, verdict, .. }: &Instance) -> Case {
        let family = &proved.theorem.family;
        let strategies = [Side::Composition, Side::Other].map(|side| proved.strategy(values, side));
        let names: [String; 2] = [(0, &family.composition.name), (1, &family.other)]
            .map(|(side, function)| strategies[side].map_or(function.to_string(), named));
        let own: Values = values.of(Side::Composition);
        let title: String = match strategies {
            [None, None] if own.iter().next().is_some() => format!("With {}", self::values(&own)),
            _ => format!("`{}` and `{}`", names[0], names[1]),
        };
        Case {
            id: strategies[0]
                .map_or_else(|| format!("with:{own}").replace(' ', ""), |it| it.to_string()),
            title,
            strategies,
            names,
            family: proved.origin.suffix(),
            values: values.clone(),
            verdict: *verdict,
            equations: Instantiated::of_instance(&proved.theorem, values),
            is_worked: true,
        }
    }

    pub fn conclusion(&self) -> String {
        let equivalent: &str = match self.verdict {
            Verdict::OneStep => "one-step equivalent to",
            Verdict::ModuloCommutingRedexes => "one-step equivalent, modulo commuting redexes, to",
        };
        format!("Proved: `{}` is {equivalent} `{}`{}.", self.names[0], self.names[1], self.family)
    }
}

/// The instances that a report shows: all, those that have a name, or a sample from end to end.
/// Those with a short name are worked, or else the last.
pub fn shown(proved: &Proved, instances: &[Instance], all: bool) -> Vec<Case> {
    let has_name = |it: &&Instance| proved.strategy(&it.values, Side::Other).is_some();
    let named: Vec<&Instance> = instances.iter().filter(has_name).collect();
    let chosen: Vec<&Instance> = match instances.len() {
        total if all || total <= MOST_SHOWN => instances.iter().collect(),
        _ if (1..=MOST_SHOWN).contains(&named.len()) => named,
        total => (0..SAMPLE).map(|index| &instances[index * (total - 1) / (SAMPLE - 1)]).collect(),
    };
    let mut cases: Vec<Case> = chosen.into_iter().map(|it| Case::new(proved, it)).collect();
    for case in &mut cases {
        case.is_worked = case.strategies[1].is_some_and(|it| it.short_name().is_some());
    }
    if !cases.iter().any(|it| it.is_worked) {
        cases.last_mut().into_iter().for_each(|last| last.is_worked = true);
    }
    cases
}

/// A strategy's notation, and the paper's name for it if there is one.
fn named(strategy: Strategy) -> String {
    strategy.short_name().map_or(strategy.to_string(), |name| format!("{strategy} ({name})"))
}

/// `values` as prose.
pub fn values(values: &Values) -> String {
    let each =
        values.iter().map(|(name, value)| format!("`{name} = {}`", code::tagged(value, name)));
    each.collect::<Vec<String>>().join(", ")
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The general equation's two sides.
pub fn sides(equation: &Instantiated) -> (&str, &str) {
    equation.equation.rsplit_once(" = ").unwrap_or_default()
}

pub fn ink(equation: &Instantiated) -> Ink {
    Ink::of(sides(equation).1)
}
