//! Parameters left arbitrary, and combinations of their values.

use super::{Family, Proviso};
use crate::ir::Name;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: Name,
    /// Defined functions, each once.
    pub values: Vec<Name>,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// The composition depends on it. The other function may too.
    Composition,
    Other,
}

/// A value for some of a family's parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Values {
    parameters: Rc<[Parameter]>,
    /// For each parameter, the position of its value. There may be a million of these at once.
    chosen: Box<[Option<u8>]>,
}

/// The most values that one parameter may have.
pub(super) const MOST_VALUES: usize = 1 << u8::BITS;

/// The values of a few parameters, to look something up by.
pub(super) type Key = Vec<Option<u8>>;

impl Values {
    /// `positions` are among the family's parameters.
    pub(super) fn key(&self, positions: &[usize]) -> Key {
        positions.iter().map(|it| self.chosen[*it]).collect()
    }

    /// The values of the parameters at `positions` alone.
    pub(super) fn only(&self, positions: &[usize]) -> Values {
        let chosen = self
            .chosen
            .iter()
            .enumerate()
            .map(|(index, own)| own.filter(|_| positions.contains(&index)));
        Values { parameters: self.parameters.clone(), chosen: chosen.collect() }
    }

    pub fn get(&self, parameter: &str) -> Option<&Name> {
        self.iter().find(|(name, _)| &***name == parameter).map(|(_, value)| value)
    }

    /// Each parameter that has a value, with it.
    pub fn iter(&self) -> impl Iterator<Item = (&Name, &Name)> {
        self.pairs().map(|(parameter, value)| (&parameter.name, value))
    }

    pub fn to_map(&self) -> BTreeMap<Name, Name> {
        self.iter().map(|(name, value)| (name.clone(), value.clone())).collect()
    }

    /// The values of one side alone.
    pub fn of(&self, side: Side) -> Values {
        let pairs = self.parameters.iter().zip(&self.chosen);
        let chosen = pairs.map(|(parameter, own)| own.filter(|_| parameter.side == side)).collect();
        Values { parameters: self.parameters.clone(), chosen }
    }

    /// The first parameter that has no value.
    pub fn missing(&self) -> Option<&Parameter> {
        self.open().next()
    }

    pub(super) fn open(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().zip(&self.chosen).filter(|(_, own)| own.is_none()).map(|it| it.0)
    }

    /// These values and one more.
    pub fn with(&self, parameter: &str, value: &str) -> Result<Values, String> {
        let index: usize = (self.parameters.iter().position(|it| *it.name == *parameter))
            .ok_or_else(|| format!("`{parameter}` is no parameter of this family"))?;
        let own: usize = (self.parameters[index].values.iter().position(|it| **it == *value))
            .ok_or_else(|| format!("`{value}` is none of `{parameter}`'s values"))?;
        let mut values: Values = self.clone();
        values.chosen[index] = u8::try_from(own).ok();
        Ok(values)
    }

    fn pairs(&self) -> impl Iterator<Item = (&Parameter, &Name)> {
        let pairs = self.parameters.iter().zip(&self.chosen);
        pairs.filter_map(|(it, own)| Some((it, &it.values[usize::from((*own)?)])))
    }
}

impl Family {
    /// The values that `pairs` name.
    pub fn values<'a>(
        &self,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Values, String> {
        pairs.into_iter().try_fold(self.no_values(), |all, (name, value)| all.with(name, value))
    }

    /// How many combinations of values the composition's side has, unless that overflows.
    pub fn combination_count(&self) -> Option<u128> {
        self.own().try_fold(1, |all: u128, it| all.checked_mul(it.values.len() as u128))
    }

    /// Whether there are so many combinations that it pays to keep what was found of their parts.
    pub(super) fn is_large(&self) -> bool {
        self.combination_count().is_none_or(|it| it > 1 << 13)
    }

    /// Every combination of values on the composition's side. The last parameter varies fastest.
    pub fn combinations(&self) -> impl Iterator<Item = Values> + use<> {
        self.combinations_with(&self.no_values())
    }

    /// Every way of adding to `given` the values that the composition's side still lacks.
    pub fn combinations_with(&self, given: &Values) -> impl Iterator<Item = Values> + use<> {
        Family::completions(given, self.own().count())
    }

    /// Every way of adding to `given` the values that either side still lacks.
    pub fn completions_of(&self, given: &Values) -> impl Iterator<Item = Values> + use<> {
        Family::completions(given, self.parameters.len())
    }

    /// Of the first `count` parameters.
    fn completions(given: &Values, count: usize) -> impl Iterator<Item = Values> + use<> {
        let open: Vec<usize> = (0..count).filter(|&it| given.chosen[it].is_none()).collect();
        let mut first: Values = given.clone();
        open.iter().for_each(|&index| first.chosen[index] = Some(0));
        std::iter::successors(Some(first), move |last: &Values| {
            let mut next: Values = last.clone();
            for &index in open.iter().rev() {
                let following: Option<u8> = last.chosen[index]?.checked_add(1);
                let following =
                    following.filter(|it| usize::from(*it) < last.parameters[index].values.len());
                next.chosen[index] = following.or(Some(0));
                if following.is_some() {
                    return Some(next);
                }
            }
            None
        })
    }

    /// The first proviso that `values` break, whatever the parameters without one will be.
    pub fn broken_proviso(&self, values: &Values) -> Option<&Proviso> {
        self.provisos.iter().find(|it| it.is_broken(values, &self.parameters))
    }

    pub fn no_values(&self) -> Values {
        let chosen: Box<[Option<u8>]> = vec![None; self.parameters.len()].into();
        Values { parameters: self.parameters.clone(), chosen }
    }

    fn own(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|it| it.side == Side::Composition)
    }
}

/// As `instance(…)` takes them.
impl fmt::Display for Values {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each: Vec<String> =
            self.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        out.write_str(&each.join(", "))
    }
}
