//! The family that a certificate is about.

use evaluators::dsl::{self, BuiltIn};
use lwf_core::family::Family;
use lwf_core::ir::{Body, Function, Program};
use lwf_core::kernel::{Derivation, same_code};

use crate::certificate::replay::read;
use crate::family::Notation;

pub struct Subject {
    pub family: Family,
    pub notation: Notation,
    pub built_in: Option<&'static BuiltIn>,
}

impl Subject {
    /// The earliest certificates have the paper's functions in `source`, without its claim.
    pub fn new(source: &str, name: Option<&str>, is_earliest: bool) -> Result<Subject, String> {
        let built_in: Option<&BuiltIn> = match name {
            None => is_earliest.then_some(&dsl::PAPER),
            Some(name) => Some(
                BuiltIn::named(name).ok_or_else(|| format!("no family `{name}` is built in"))?,
            ),
        };
        let own: Option<Family> = built_in.map(|it| family(&it.source())).transpose()?;
        let stated: Family = match own.clone().filter(|_| is_earliest) {
            Some(own) => {
                let module = read(source)?;
                let composition =
                    module.compositions.into_iter().find(|it| it.name == own.composition.name);
                let missing = "the source does not mark the eval-readback evaluator with #[fuse]";
                own.about(module.program, composition.ok_or(missing)?)
            }
            None => family(source)?,
        };
        if let Some((own, built_in)) = own.zip(built_in) {
            same_family(&stated, &own, built_in)?;
        }
        Ok(Subject { notation: Notation::new(built_in, &stated), family: stated, built_in })
    }

    /// Those of a built-in family are the project's own, and stand in its manual.
    pub fn assumptions(&self, general: &Derivation) -> Result<Vec<String>, String> {
        if self.built_in.is_some() {
            return Ok(Vec::new());
        }
        self.family.vet(general).map_err(|error| error.to_string())?;
        Ok(self.family.assumptions(general))
    }

    pub fn start(&self) -> Result<Derivation, String> {
        let Family { program, composition, .. } = &self.family;
        Derivation::new(program.clone(), &composition.name, composition.commute)
            .map_err(|refusal| refusal.to_string())
    }
}

fn family(source: &str) -> Result<Family, String> {
    Family::of_file(source)
        .map_err(|error| format!("the source, line {}: {error}", error.span().start().line))
}

/// The names of strategies mean something only of the built-in definitions.
fn same_family(stated: &Family, own: &Family, built_in: &BuiltIn) -> Result<(), String> {
    let owner: String = match built_in.remarks {
        Some(_) => "the paper".into(),
        None => format!("the family `{}`", built_in.name),
    };
    if let Some(function) = own.program.functions.values().find(|it| !defines(&stated.program, it))
    {
        return Err(format!("the source does not define `{}` as {owner} does", function.name));
    }
    let is_same: bool = (&stated.composition.name, &stated.other)
        == (&own.composition.name, &own.other)
        && (&stated.parameters, &stated.provisos) == (&own.parameters, &own.provisos);
    is_same.then_some(()).ok_or_else(|| format!("the source does not make the claim of {owner}"))
}

fn defines(program: &Program, own: &Function) -> bool {
    program.get(&own.name).is_ok_and(|stated| match (&stated.body, &own.body) {
        (Body::Arbitrary(a), Body::Arbitrary(b)) => a == b,
        _ => {
            stated.evaluators == own.evaluators
                && same_code(stated, own).is_some_and(|chains| chains.iter().all(|(a, b)| a == b))
        }
    })
}
