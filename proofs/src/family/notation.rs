//! The paper's names for strategies, as names for the values of a built-in family's parameters.

use evaluators::dsl::{self, BuiltIn, FAMILIES};
use evaluators::{Kind, Strategy};
use lwf_core::family::{Family, Side, Values};

/// Each strategy that a side of one family can be, with the values that make it so.
pub struct Notation(Vec<(Side, Strategy, Values)>);

impl Notation {
    pub fn new(built_in: Option<&BuiltIn>, family: &Family) -> Notation {
        let mut named: Vec<(Side, Strategy, Values)> = Vec::new();
        let sides = [Side::Composition, Side::Other]
            .into_iter()
            .zip(built_in.iter().flat_map(|it| it.sides));
        for (side, kinds) in sides {
            for strategy in Strategy::all().filter(|it| kinds.contains(&it.kind())) {
                named.extend(values(family, strategy).map(|values| (side, strategy, values)));
            }
        }
        Notation(named)
    }

    pub fn values(&self, strategy: Strategy) -> Option<&Values> {
        self.0.iter().find(|(_, own, _)| *own == strategy).map(|(.., values)| values)
    }

    pub fn strategy(&self, values: &Values, side: Side) -> Option<Strategy> {
        let is_given =
            |own: &Values| own.iter().all(|(name, value)| values.get(name) == Some(value));
        self.0.iter().find(|(own, _, wanted)| *own == side && is_given(wanted)).map(|it| it.1)
    }
}

fn values(family: &Family, strategy: Strategy) -> Option<Values> {
    let own: Vec<(&str, &str)> = dsl::parameters(strategy);
    let values: Values = family.values(own.iter().copied()).ok()?;
    // A balanced hybrid treats the operand of a redex as its subsidiary does.
    let balanced =
        own.iter().find(|(name, _)| *name == "ar1s" && strategy.kind() == Kind::Balanced);
    Some(balanced.and_then(|(_, value)| values.with("ar1h", value).ok()).unwrap_or(values))
}

/// Why the family `name` says nothing of `strategy`, and which family does.
pub fn not_covered(name: &str, strategy: Strategy) -> String {
    let why: String = match strategy.kind() {
        Kind::Uniform => format!(
            "{strategy} is uniform (provisos U1 and U2): it has one stage, so there is nothing to fuse. \
             Give an eval-readback evaluator or a balanced hybrid"
        ),
        Kind::Unbalanced if name == dsl::PAPER.name => format!(
            "{strategy} is unbalanced: it breaks the balanced part of proviso H3, because it evaluates the \
             operand of a redex with the hybrid where its subsidiary uses itself. A readback runs only after \
             eval has contracted that redex, so no eval-readback evaluator fuses into it"
        ),
        _ => format!(
            "{strategy} names no side of the family `{name}`; `--instance` takes values by name"
        ),
    };
    match FAMILIES.iter().find(|it| it.name != name && it.covers(strategy)) {
        Some(other) => format!("{why}. Try `lwf replay --family {} '{strategy}'`", other.name),
        None => why,
    }
}
