//! `--family`: running one side of a built-in family's instance.

use evaluators::Strategy;
use evaluators::dsl::Choice;
use lwf_core::family::{Side, Values};

use crate::failure::Failure;
use crate::family::Proved;
use crate::space::witness::Sides;

#[derive(clap::Args)]
#[command(next_help_heading = "Families")]
pub struct FamilyOptions {
    /// Run the instance of this built-in family that -s or --instance names
    #[arg(long, value_name = "NAME")]
    family: Option<String>,
    /// Values for the parameters, as in 'lae = id, lar = evl, …'; they need not be an instance
    #[arg(long, value_name = "VALUES", requires = "family", conflicts_with = "strategy")]
    instance: Option<String>,
    /// Which side to run [default: the composition, unless -s names only the other of two styles]
    #[arg(long, requires = "family")]
    side: Option<Which>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Which {
    Composition,
    Other,
}

/// An evaluator of a family, and what to call it.
#[derive(Clone)]
pub struct Chosen {
    pub choice: Choice,
    pub title: String,
}

impl FamilyOptions {
    pub fn choose(&self, strategy: Strategy) -> Result<Option<Chosen>, Failure> {
        let Some(name) = &self.family else { return Ok(None) };
        let proved: Proved = Proved::built_in(name)?;
        let Some(sides) = Sides::of(&proved) else { return Ok(None) };
        let given: Values = match &self.instance {
            Some(text) => proved.read_values(text)?,
            None => proved.values_of(strategy).map_err(Failure::into_bad_input)?.clone(),
        };
        let is_other: bool = self.instance.is_none()
            && proved.names_both_sides()
            && proved.strategy(&given, Side::Other) == Some(strategy);
        let side: Side = match self.side {
            Some(Which::Other) => Side::Other,
            None if is_other => Side::Other,
            Some(Which::Composition) | None => Side::Composition,
        };
        let values: Values = match given.missing() {
            Some(open) if open.side <= side => {
                proved.instance_with(&given).map(|it| it.values).map_err(|reason| {
                    Failure::negative(format!("these values are no instance: {reason}"))
                })?
            }
            _ => given,
        };
        let title: String = format!("{} of the family {name}, with {values}", sides.function(side));
        Ok(Some(Chosen { choice: sides.choice(side, &values), title }))
    }
}
