//! A theorem's equations, with values put in.

use lwf_core::family::{Solver, Theorem, Values};
use lwf_core::ir::{Chain, Name};
use lwf_core::kernel::{Equation, Pair};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Instantiated {
    /// `lar <=< lae = lah`
    pub equation: String,
    /// `(reb <=< evl) <=< id`
    pub left: String,
    /// The other side's name for what the left side comes to: `hyb`.
    pub simplified: String,
    /// The value that the other side has: `hyb`.
    pub right: String,
    pub holds: bool,
    /// The same by initials, as in the systematic notation: `(RE).I = H`.
    #[serde(skip)]
    pub letters: String,
}

impl Instantiated {
    /// The equations of an instance, which the kernel has seen to hold.
    pub fn of_instance(theorem: &Theorem, values: &Values) -> Vec<Instantiated> {
        let all = Instantiated::of(theorem, values).into_iter();
        all.map(|it| Instantiated { holds: true, ..it }).collect()
    }

    /// The equations under `values`, each holding if its two sides come to one name.
    pub fn of(theorem: &Theorem, values: &Values) -> Vec<Instantiated> {
        let solver: Solver = theorem.solver();
        let written =
            |chain: &Chain, spell: fn(&str) -> String, inside: &str, between: &str| -> String {
                let factor =
                    |name: &Name| match &spelt_out(theorem, values.get(name).unwrap_or(name))[..] {
                        [only] => spell(only),
                        parts => format!(
                            "({})",
                            parts.iter().map(|it| spell(it)).collect::<Vec<String>>().join(inside)
                        ),
                    };
                chain
                    .links()
                    .iter()
                    .rev()
                    .map(|link| factor(link.name()))
                    .collect::<Vec<String>>()
                    .join(between)
            };
        let in_full = |chain: &Chain| written(chain, str::to_owned, " <=< ", " <=< ");
        let by_initials = |chain: &Chain| written(chain, initial, "", ".");
        let instantiate = |equation @ Equation { ours, theirs }: &Equation| Instantiated {
            equation: equation.to_string(),
            left: in_full(ours),
            simplified: solver.simplified(ours, values),
            right: in_full(theirs),
            holds: solver.simplified(ours, values) == solver.simplified(theirs, values),
            letters: format!("{} = {}", by_initials(ours), by_initials(theirs)),
        };
        theorem.equations().iter().map(instantiate).collect()
    }
}

/// The composition by its stages, last first, as the paper writes it; any other function by its name.
fn spelt_out(theorem: &Theorem, name: &Name) -> Vec<String> {
    let definition = theorem.family.program.get(name).and_then(|it| it.code()).and_then(Pair::at);
    match definition {
        Ok(pair) if *name == theorem.family.composition.name => {
            vec![pair.consumer.chain.to_string(), pair.producer.chain.to_string()]
        }
        _ => vec![name.to_string()],
    }
}

pub fn initial(name: &str) -> String {
    name.chars().take(1).flat_map(char::to_uppercase).collect()
}
