//! A built-in family as one compiled evaluator, which looks up its parameters as it runs.

use super::{BuiltIn, FAMILIES};

/// One side of a built-in family, with values for its parameters.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice {
    pub(crate) family: usize,
    /// The position of the side in `SIDES`, and then that of each parameter's value.
    pub(crate) positions: Vec<u8>,
}

/// What every built-in family calls its two sides.
const SIDES: [&str; 2] = ["eval_readback", "hyb"];

impl BuiltIn {
    /// The side called `function`. A parameter that `value_of` leaves out has its first value.
    pub fn choose<'a>(
        &self,
        function: &str,
        value_of: impl Fn(&str) -> Option<&'a str>,
    ) -> Option<Choice> {
        let position = |all: &[&str], own: &str| Some(all.iter().position(|it| *it == own)? as u8);
        let values = self
            .parameters()
            .into_iter()
            .map(|(name, values)| value_of(name).map_or(Some(0), |value| position(&values, value)));
        Some(Choice {
            family: FAMILIES.iter().position(|it| it.name == self.name)?,
            positions: [position(&SIDES, function)]
                .into_iter()
                .chain(values)
                .collect::<Option<_>>()?,
        })
    }

    /// Its module with no claim in it, and with a function `start` that runs any [`Choice`].
    pub fn runnable(&self) -> String {
        let mut items: String = (self.parts().0.lines())
            .filter(|line| !line.starts_with("#[fuse"))
            .flat_map(|line| [line, "\n"])
            .collect();
        let choices = [("start", SIDES.to_vec())].into_iter().chain(self.parameters());
        for (index, (name, values)) in choices.enumerate() {
            let arm = |(position, value): (usize, &&str)| match position + 1 == values.len() {
                true => format!("_ => {value}(t, run)"),
                false => format!("{position} => {value}(t, run), "),
            };
            let arms: String = values.iter().enumerate().map(arm).collect();
            items += if index == 0 { "#[fuse(machine)]\n" } else { "" };
            items +=
                &super::super::function(name, &format!("match run.chosen({index}) {{ {arms} }}"));
        }
        super::super::module(&items)
    }

    /// Each parameter with its values.
    fn parameters(&self) -> Vec<(&'static str, Vec<&'static str>)> {
        let groups = self.parts().1.split(';').filter_map(|group| group.split_once(':'));
        let each = |(names, values): (&'static str, &'static str)| {
            names
                .split(',')
                .map(move |name| (name.trim(), values.split('|').map(str::trim).collect()))
        };
        groups.flat_map(each).collect()
    }

    /// Its functions, which come first in the file, and what `parameters!` holds.
    fn parts(&self) -> (&'static str, &'static str) {
        let (functions, rest) = self.items.split_once("parameters! {").unwrap_or((self.items, ""));
        (functions, rest.split('}').next().unwrap_or_default())
    }
}
