//! The family that a certificate is about.

use evaluators::dsl::{self, BuiltIn};
use lwf_core::family::Family;
use lwf_core::kernel::Derivation;

use crate::certificate::replay::read;
use crate::family::{Notation, Origin, origin};

pub struct Subject {
    pub family: Family,
    pub notation: Notation,
    /// The family whose notation the certificate uses. The source is that family.
    pub built_in: Option<&'static BuiltIn>,
    pub origin: Origin,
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
        let stated: Family = match built_in.filter(|_| is_earliest) {
            Some(built_in) => {
                let own: Family = origin::read(&built_in.source())?;
                let module = read(source)?;
                let composition =
                    module.compositions.into_iter().find(|it| it.name == own.composition.name);
                let missing = "the source does not mark the eval-readback evaluator with #[fuse]";
                own.about(module.program, composition.ok_or(missing)?)
            }
            None => origin::read(source)?,
        };
        let origin: Origin = match built_in {
            Some(own) => origin::require_same(&stated, own).map(|()| Origin::BuiltIn(own))?,
            None => Origin::of(source, &stated),
        };
        Ok(Subject { notation: Notation::new(built_in, &stated), family: stated, built_in, origin })
    }

    /// The same subject, with `n + 1` read as a value if it `ignores_overflow`.
    pub fn reading(mut self, ignores_overflow: bool) -> Result<Subject, String> {
        if ignores_overflow {
            self.family = self
                .family
                .ignoring_overflow()
                .ok_or("`ignores_overflow` is stated, but the source has no `n + 1`")?;
        }
        Ok(self)
    }

    /// Those of a built-in family are the project's own, and stand in its manual.
    pub fn assumptions(&self, general: &Derivation, commuted: bool) -> Result<Vec<String>, String> {
        if self.built_in.is_some_and(|_| !self.family.ignores_overflow) {
            return Ok(Vec::new());
        }
        self.family.vet(general).map_err(|error| error.to_string())?;
        Ok(self.family.assumptions(general, commuted))
    }

    pub fn start(&self) -> Result<Derivation, String> {
        let Family { program, composition, .. } = &self.family;
        Derivation::new(program.clone(), &composition.name, composition.commute)
            .map_err(|refusal| refusal.to_string())
    }
}
