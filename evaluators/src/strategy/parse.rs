//! Reading a strategy's name or notation.

use std::fmt;
use std::str::FromStr;

use super::Strategy;
use super::names::NAMED;
use super::notation::{HybridCall, Notation, Triple};
use super::provisos::{self, Breach};

/// Why a text names no strategy: it breaks a proviso, or is neither a name nor a notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StrategyError {
    text: String,
    breach: Option<Breach>,
}

impl StrategyError {
    /// The proviso that the notation breaks, such as `"H2"`, if that is what is wrong.
    pub fn proviso(&self) -> Option<&'static str> {
        self.breach.as_ref().map(|breach| breach.proviso)
    }
}

impl FromStr for Strategy {
    type Err = StrategyError;

    fn from_str(text: &str) -> Result<Strategy, StrategyError> {
        let refuse = |breach| StrategyError { text: text.trim().to_owned(), breach };
        let notation: Notation = read(&canonical(text)).map_err(refuse)?;
        provisos::check(notation).map_err(|breach| refuse(Some(breach)))?;
        Ok(Strategy::of(notation))
    }
}

impl fmt::Display for StrategyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text: &str = &self.text;
        if let Some(Breach { proviso, reason }) = &self.breach {
            return write!(f, "`{text}` breaks proviso {proviso}: {reason}");
        }
        write!(f, "unknown strategy `{}`; ", text.replace(char::is_control, " "))?;
        if let Some(suggestion) = closest(&canonical(text)) {
            return write!(f, "did you mean `{suggestion}`?");
        }
        let names: Vec<&str> = NAMED.iter().map(|named| named.short).collect();
        write!(f, "give a name ({}) or a notation (ISS, HSH<>ISS, (RE)R.ISS)", names.join(", "))
    }
}

impl std::error::Error for StrategyError {}

/// Upper case, ASCII operators, and nothing between words.
fn canonical(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || "-_‐‑–\u{200b}\u{feff}".contains(c), "")
        .replace(['◇', '⋄', '◊', '♢'], "<>")
        .replace(['∘', '○', '◦', '·'], ".")
        .to_uppercase()
        .replace("(R.E)", "(RE)")
        .replace("NORMALIZ", "NORMALIS")
}

/// Fails with `None` where the text is not even the notation of a spurious evaluator.
fn read(text: &str) -> Result<Notation, Option<Breach>> {
    let Some(split) = text.find("<>").map(|at| at + 2).or(text.find('.').map(|at| at + 1)) else {
        return whole(text).ok_or_else(|| hybrid_letter_in_uniform(text));
    };
    let (left, right): (&str, &str) = text.split_at(split);
    match whole(right) {
        Some(Notation::Uniform(uniform)) => whole(&format!("{left}{uniform}")).ok_or(None),
        Some(other) => Err(Some(Breach {
            proviso: "U1",
            reason: format!(
                "a subsidiary or an eval must be uniform, calling itself on operators, and \
                 {other} is not"
            ),
        })),
        None => Err(hybrid_letter_in_uniform(right)),
    }
}

/// The notation that is spelt or named exactly so.
fn whole(text: &str) -> Option<Notation> {
    let is_text = |name: &str| canonical(name) == text;
    let spelling: &str = NAMED
        .iter()
        .find(|named| is_text(named.short) || named.long.is_some_and(is_text))
        .map_or(text, |named| named.notation);
    Notation::all().into_iter().find(|notation| notation.to_string() == spelling)
}

fn hybrid_letter_in_uniform(text: &str) -> Option<Breach> {
    Triple::<HybridCall>::all().any(|triple| triple.to_string() == text).then(|| Breach {
        proviso: "U2",
        reason: "a uniform evaluator calls only the identity (I) or itself (S); H belongs to a \
                 hybrid, which is written before its subsidiary, as in HSH<>ISS"
            .to_owned(),
    })
}

/// The name or notation that `text` is most likely a misspelling of.
fn closest(text: &str) -> Option<String> {
    let short = NAMED.iter().map(|named| named.short.to_owned());
    let long = NAMED.iter().filter_map(|named| Some(named.long?.replace(' ', "-")));
    let notations = Strategy::all().map(|strategy| strategy.to_string());
    // A long name is often cut to its first word: `normal` for `normal-order`.
    let distance = |name: &str| -> usize {
        let first_word: &str = name.split('-').next().unwrap_or(name);
        let to = |spelling: &str| strsim::osa_distance(text, &canonical(spelling));
        to(name).min(to(first_word) + 1)
    };
    short
        .chain(long)
        .chain(notations)
        .map(|name| (distance(&name), name))
        .filter(|(distance, _)| *distance <= (text.len() / 3).max(1))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}
