//! The theorem's equations, with the values of a readback and a hybrid put in.

use std::collections::BTreeMap;

use evaluators::Strategy;
use lwf_core::ir::Name;
use lwf_core::kernel::{Equation, Pair};
use lwf_core::search::Solution;
use serde::Serialize;

use super::{Theorem, values};

#[derive(Clone, Debug, Serialize)]
pub struct Instantiated {
    /// `lar <=< lae = lah`
    pub equation: String,
    /// `(reb <=< evl) <=< id`
    pub left: String,
    /// The hybrid's name for what the left side comes to: `hyb`.
    pub simplified: String,
    /// The value that the hybrid has: `hyb`.
    pub right: String,
    pub holds: bool,
    /// The same in the letters of the systematic notation: `(RE).I = H`.
    #[serde(skip)]
    pub letters: String,
}

pub fn instantiate(
    theorem: &Theorem,
    readback: Strategy,
    hybrid: Strategy,
    solutions: &[Solution],
) -> Vec<Instantiated> {
    let (ours, theirs): (BTreeMap<Name, Name>, BTreeMap<Name, Name>) =
        (values(readback), values(hybrid));
    let instantiate = |equation: &Equation| -> Instantiated {
        let names = equation
            .ours
            .links()
            .iter()
            .rev()
            .map(|link| ours.get(link.name()).unwrap_or(link.name()));
        let factors: Vec<Vec<String>> = names.map(|name| spelt_out(theorem, name)).collect();
        let join = |spell: &dyn Fn(&String) -> String, inside: &str, between: &str| -> String {
            let factor = |parts: &Vec<String>| match &parts[..] {
                [only] => spell(only),
                _ => format!("({})", parts.iter().map(spell).collect::<Vec<String>>().join(inside)),
            };
            factors.iter().map(factor).collect::<Vec<String>>().join(between)
        };
        let solution: Option<&Solution> =
            solutions.iter().find(|it| *it.parameter == equation.theirs.to_string());
        let right: String =
            theirs.get(&*equation.theirs.to_string()).map_or_else(String::new, Name::to_string);
        Instantiated {
            equation: equation.to_string(),
            left: join(&String::clone, " <=< ", " <=< "),
            simplified: solution.map_or_else(String::new, |it| {
                it.value.as_ref().map_or(it.found.to_string(), Name::to_string)
            }),
            holds: solution.is_some_and(|it| it.value.as_deref() == Some(&right)),
            letters: format!("{} = {}", join(&|name| initial(name), "", "."), initial(&right)),
            right,
        }
    };
    theorem.equations().iter().map(instantiate).collect()
}

/// The composition by its stages, last first, as the paper writes it; any other function by its name.
fn spelt_out(theorem: &Theorem, name: &Name) -> Vec<String> {
    let definition =
        theorem.general.derivation.source().get(name).and_then(|it| it.code()).and_then(Pair::at);
    definition.map_or_else(
        |_| vec![name.to_string()],
        |pair| vec![pair.consumer.chain.to_string(), pair.producer.chain.to_string()],
    )
}

fn initial(name: &str) -> String {
    name.chars().take(1).flat_map(char::to_uppercase).collect()
}
