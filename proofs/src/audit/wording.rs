//! Each claim as a sentence.

use std::fmt::{self, Display};

use super::claims::{Claim, Class, Factorial, Group, NamedForm, Property};

impl Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Claim::Is(name, notation) => write!(out, "{name} is {notation}"),
            Claim::Properties(of, properties) => {
                write!(out, "{of} is {}", listed(properties, "and"))
            }
            Claim::Class(of, class) => write!(out, "{of} defines {class}"),
            Claim::Parameters(of, values) => {
                write!(out, "{of} has the parameters {}", values.join(", "))
            }
            Claim::Intermediate(of, NamedForm(form)) => {
                write!(out, "the eval of {of} delivers {form}")
            }
            Claim::Result(of, NamedForm(form)) => write!(out, "{of} delivers {form}"),
            Claim::Equivalent(a, b) => write!(out, "{a} is one-step equivalent to {b}"),
            Claim::Mcr(a, b) => write!(out, "{a} is equivalent to {b} modulo commuting redexes"),
            Claim::Equations(a, b) => {
                write!(out, "{a} and {b} satisfy the equations of the theorem")
            }
            Claim::SameResults(a, b) => write!(out, "{a} is big-step equivalent to {b}"),
            Claim::Differ { pair: [a, b], on: None } => {
                write!(out, "{a} and {b} are not one-step equivalent")
            }
            Claim::Differ { pair: [a, b], on: Some(term) } => {
                write!(out, "{a} and {b} take different steps on `{term}`")
            }
            Claim::AllDiffer(group) => write!(out, "no two {group} are one-step equivalent"),
            Claim::Absorbs(a, b) => write!(out, "{a} absorbs {b}"),
            Claim::AbsorbTheirSubsidiaries(group) => {
                write!(out, "the {group} absorb their subsidiaries")
            }
            Claim::DoNotAbsorb { these, those, on } => write!(
                out,
                "`{on}` shows that {} not absorb {}",
                listed(these, "and") + if these.len() == 1 { " does" } else { " do" },
                listed(those, "or")
            ),
            Claim::Count(group, count) => write!(out, "the number of {group} is {count}"),
            Claim::Spurious(notation, proviso) => {
                write!(out, "{notation} breaks proviso {proviso}")
            }
            Claim::Factorial(Factorial { under, style, term, result: NamedForm(form), .. }) => {
                write!(
                    out,
                    "under {}, the {style} factorial `{term}` gives n! in {form}",
                    listed(under, "and")
                )
            }
        }
    }
}

impl Display for Property {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Property::Weak => "weak",
            Property::NonWeak => "non-weak",
            Property::Strict => "strict",
            Property::NonStrict => "non-strict",
            Property::Head => "head",
            Property::NonHead => "non-head",
        })
    }
}

impl Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Class::Uniform => "a uniform strategy",
            Class::Balanced => "a balanced hybrid strategy",
            Class::Unbalanced => "an unbalanced hybrid strategy",
        })
    }
}

impl Display for Group {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Group::Uniform => "uniform evaluators",
            Group::Hybrid => "hybrid evaluators",
            Group::Balanced => "balanced hybrid evaluators",
            Group::Unbalanced => "unbalanced hybrid evaluators",
            Group::Readback => "eval-readback evaluators",
            Group::StrictHybrid => "strict hybrid evaluators",
            Group::FusedReadback => "eval-readback evaluators that fuse into a balanced hybrid",
            Group::McrReadback => "fusions that hold modulo commuting redexes",
            Group::UniformStrategyHybrid => "hybrid evaluators that define a uniform strategy",
            Group::UniformStrategyReadback => {
                "eval-readback evaluators that define a uniform strategy"
            }
        })
    }
}

/// `a, b and c`
pub fn listed(items: &[impl ToString], conjunction: &str) -> String {
    let items: Vec<String> = items.iter().map(ToString::to_string).collect();
    match items.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
