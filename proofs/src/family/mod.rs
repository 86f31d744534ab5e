//! A family's theorem, from a user's file or from the built-in ones.

mod equations;
mod found;
mod literature;
mod notation;
pub mod origin;
mod unproved;

pub use equations::{Instantiated, initial};
pub use found::with_option;
pub use notation::Notation;
pub use origin::Origin;

use evaluators::Strategy;
use evaluators::dsl::{BuiltIn, FAMILIES, Remarks};
use lwf_core::family::{Decided, Family, Instance, Side, Theorem, Values};

use crate::failure::Failure;
use crate::input::Input;
use crate::rust_file;
use crate::space::witness::{Sides, Witnesses};

/// A general theorem, with the text that it is about.
pub struct Proved {
    /// The name of the built-in family, or of the file.
    pub name: String,
    pub source: String,
    /// What it claims, if lwf comes with it.
    pub title: Option<&'static str>,
    pub built_in: Option<&'static BuiltIn>,
    /// Whether the engine added the other side to `source`.
    pub is_found: bool,
    pub origin: Origin,
    pub theorem: Theorem,
    /// Empty until they are searched for.
    pub witnesses: Witnesses,
    notation: Notation,
}

impl Proved {
    pub fn built_in(name: &str) -> Result<Proved, Failure> {
        if let Some(published) = literature::PUBLISHED.iter().find(|it| it.name == name) {
            let proved =
                Proved::new(&Input { name: name.into(), text: published.source.into() }, None)?;
            return Ok(Proved { title: Some(published.title), ..proved });
        }
        let built_in: &BuiltIn = BuiltIn::named(name).ok_or_else(|| {
            let names: Vec<&str> = FAMILIES
                .iter()
                .map(|it| it.name)
                .chain(literature::PUBLISHED.map(|it| it.name))
                .collect();
            Failure::bad_input(format!(
                "no family `{name}` is built in; there are: {}",
                names.join(", ")
            ))
        })?;
        Proved::new(&Input { name: name.into(), text: built_in.source() }, Some(built_in))
    }

    /// If `built_in` is given, the text must be that family's, as [`origin::require_same`] has it.
    pub fn new(input: &Input, built_in: Option<&'static BuiltIn>) -> Result<Proved, Failure> {
        let family: Family = Family::of_file(&input.text)
            .map_err(|error| Failure::bad_input(rust_file::describe(input, &[error])))?;
        if !family.has_claim {
            return found::prove(input, &family);
        }
        let (start, notation) = (family.could_not_prove(), Notation::new(built_in, &family));
        let origin: Origin =
            built_in.map_or_else(|| Origin::of(&input.text, &family), Origin::BuiltIn);
        let theorem: Theorem = Theorem::prove(family.clone()).map_err(|why| {
            let failure = Failure::negative(unproved::explain(input, &start, why));
            unproved::refuted(failure, &family, &family.no_values())
        })?;
        Ok(Proved {
            name: built_in.map_or(input.name.as_str(), |it| it.name).into(),
            source: input.text.clone(),
            title: built_in.map(|it| it.title),
            built_in,
            is_found: false,
            origin,
            theorem,
            witnesses: Witnesses::default(),
            notation,
        })
    }

    /// Every combination, unless there are too many. A theorem with no instance is a failure.
    pub fn decide_all(&self) -> Result<Option<Decided>, Failure> {
        let Some(mut decided) = self.theorem.decide_all() else {
            let why = "it could only be proved for each combination of values, and there are too many; choose one with `--instance`";
            let failure =
                Failure::negative(format!("{}: {why}", self.theorem.family.could_not_prove()));
            return if self.theorem.unifier().is_some_and(|it| it.is_by_cases) {
                Err(failure)
            } else {
                Ok(None)
            };
        };
        if decided.instances.is_empty() {
            let failure = Failure::negative(unproved::no_instance(self, &decided.rejected));
            return Err(self.refuted(failure, &self.theorem.family.no_values()));
        }
        let strategies = |it: &Instance| {
            [Side::Composition, Side::Other].map(|side| self.strategy(&it.values, side))
        };
        // Those with a name come first, in the order of their names.
        decided.instances.sort_by_cached_key(|it| strategies(it).map(|own| (own.is_none(), own)));
        Ok(Some(decided))
    }

    /// `failure`, with a counterexample among the values that extend `given`, if there is one.
    pub fn refuted(&self, failure: Failure, given: &Values) -> Failure {
        unproved::refuted(failure, &self.theorem.family, given)
    }

    /// Looks for witnesses to all that is `decided`, or else to the `single` instance.
    pub fn search_witnesses(&mut self, decided: Option<&Decided>, single: Option<&Instance>) {
        let Some(sides) = Sides::of(self) else { return };
        self.witnesses = match decided {
            Some(decided) => Witnesses::search(sides, &decided.instances, &decided.rejected),
            None => Witnesses::search(sides, single.map_or(&[], std::slice::from_ref), &[]),
        };
    }

    /// The values after `--instance`, which include all those of the composition's side.
    pub fn read_values(&self, text: &str) -> Result<Values, Failure> {
        let mut values: Values = self.theorem.family.no_values();
        for (name, value) in assignments(text)? {
            values = values.with(name, value).map_err(misread)?;
        }
        if let Some(open) = values.missing().filter(|it| it.side == Side::Composition) {
            return Err(misread(format!("`{}` needs a value too", open.name)));
        }
        Ok(values)
    }

    /// The first instance that has `given` among its values, or the first reason for none.
    pub fn instance_with(&self, given: &Values) -> Result<Instance, String> {
        let mut first: Option<String> = None;
        for values in self.theorem.family.combinations_with(given) {
            match self.theorem.decide(&values) {
                Ok(instance) => return Ok(instance),
                Err(rejection) => first.get_or_insert_with(|| rejection.reason.to_string()),
            };
        }
        Err(first.unwrap_or_default())
    }

    /// The instance that `strategy` is one side of.
    pub fn instance_of(&self, strategy: Strategy) -> Result<Instance, Failure> {
        self.instance_with(self.values_of(strategy)?).map_err(|reason| {
            Failure::negative(format!(
                "{strategy} is no instance of the family `{}`: {reason}",
                self.name
            ))
        })
    }

    /// The equations for a strategy of each side, which may or may not satisfy them.
    pub fn conjecture(&self, a: Strategy, b: Strategy) -> Result<Vec<Instantiated>, Failure> {
        let pairs = self.values_of(a)?.iter().chain(self.values_of(b)?.iter());
        let values = self.theorem.family.values(pairs.map(|(name, value)| (&**name, &**value)));
        Ok(Instantiated::of(&self.theorem, &values.map_err(Failure::negative)?))
    }

    /// The values that make one side `strategy`.
    pub fn values_of(&self, strategy: Strategy) -> Result<&Values, Failure> {
        self.notation
            .values(strategy)
            .ok_or_else(|| Failure::negative(notation::not_covered(&self.name, strategy)))
    }

    /// The strategy that one side is under `values`, if the family has a notation for it.
    pub fn strategy(&self, values: &Values, side: Side) -> Option<Strategy> {
        self.notation.strategy(values, side)
    }

    pub fn names_both_sides(&self) -> bool {
        self.built_in.is_some_and(|it| it.sides.iter().all(|kinds| !kinds.is_empty()))
    }

    pub fn remarks(&self) -> Option<&'static Remarks> {
        self.built_in?.remarks.as_ref()
    }
}

/// The pairs of a parameter and a value in the text after `--instance`.
pub fn assignments(text: &str) -> Result<Vec<(&str, &str)>, Failure> {
    let mut pairs: Vec<(&str, &str)> = Vec::new();
    for pair in text.split(',').map(str::trim).filter(|it| !it.is_empty()) {
        let (name, value): (&str, &str) = pair
            .split_once('=')
            .ok_or_else(|| misread(format!("expected `parameter = value`, not `{pair}`")))?;
        if pairs.iter().any(|it| it.0 == name.trim()) {
            return Err(misread(format!("`{}` is given twice", name.trim())));
        }
        pairs.push((name.trim(), value.trim()));
    }
    Ok(pairs)
}

fn misread(why: String) -> Failure {
    Failure::bad_input(format!("--instance: {why}"))
}
