//! What every format says of the theorem's instances.

use evaluators::Strategy;
use lwf_core::ir::Name;

use super::code::{self, Ink};
use crate::theorem::{self, Instance, Instantiated, Verdict};

/// A strategy's notation, and the paper's name for it if there is one.
pub fn named(strategy: Strategy) -> String {
    strategy.short_name().map_or(strategy.to_string(), |name| format!("{strategy} ({name})"))
}

pub fn title(instance: &Instance) -> String {
    format!("`{}` and `{}`", named(instance.readback), named(instance.hybrid))
}

/// The instances whose equations are written out: the named ones, unless `detail` wants all.
pub fn worked(instances: &[Instance], detail: bool) -> impl Iterator<Item = &Instance> {
    let wants_all: bool = detail || instances.len() == 1;
    instances.iter().filter(move |it| wants_all || it.hybrid.short_name().is_some())
}

/// The values that `strategy` gives to the arbitrary parameters, as prose.
pub fn values(strategy: Strategy) -> String {
    let mut values: Vec<(Name, Name)> = theorem::values(strategy).into_iter().collect();
    values.sort_by_key(|(name, _)| rank(name));
    let each =
        values.iter().map(|(name, value)| format!("`{name} = {}`", code::tagged(value, name)));
    each.collect::<Vec<String>>().join(", ")
}

/// Sorts parameters as the paper does: eval's or the subsidiary's first, and `la` before the others.
pub fn rank(parameter: &str) -> (bool, bool) {
    (parameter.ends_with(['r', 'h']), !parameter.starts_with("la"))
}

pub fn conclusion(instance: &Instance) -> String {
    let equivalent: &str = match instance.verdict {
        Verdict::OneStep => "one-step equivalent to",
        Verdict::ModuloCommutingRedexes => "one-step equivalent, modulo commuting redexes, to",
    };
    format!("Proved: `{}` is {equivalent} `{}`.", named(instance.readback), named(instance.hybrid))
}

/// The verdict, short enough for a table.
pub fn verdict(instance: &Instance) -> &'static str {
    if instance.verdict == Verdict::OneStep { "one-step" } else { "mcr" }
}

/// What goes under the table of instances.
pub fn legend(instances: &[Instance]) -> String {
    let exact: usize = instances.iter().filter(|it| it.verdict == Verdict::OneStep).count();
    format!(
        "{exact} are one-step equivalent, and {} modulo commuting redexes (mcr). I is `id`, E is \
         `evl`, R is `reb`, S is `sub`, H is `hyb`, and a dot is `<=<`.",
        instances.len() - exact
    )
}

/// The general equation's two sides. The right one is the hybrid's parameter.
pub fn sides(equation: &Instantiated) -> (&str, &str) {
    equation.equation.rsplit_once(" = ").unwrap_or_default()
}

pub fn ink(equation: &Instantiated) -> Ink {
    Ink::of(sides(equation).1)
}
