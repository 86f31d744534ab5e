//! A function's natural semantics, in each format.

use std::io::{Result, Write};

use lwf_core::text::Rule;
use serde_json::{Value, json};

use super::latex::{heading, inference, mathpar, prose};
use crate::output::Output;
use crate::{latex, page};

/// Each function with its rules.
type Semantics = [(String, Vec<Rule>)];

const LEGEND: &str = "There is one rule for each path. Premises run in the order written. Those with ⇓ are calls \
                      that have rules or are left arbitrary, and the others are side conditions.";

pub fn json(semantics: &Semantics, entry: &mut Value) {
    let other = |(name, rules): &(String, Vec<Rule>)| json!({ "function": name, "rules": rules });
    entry["rules"] = json!(semantics[0].1);
    entry["called"] = semantics[1..].iter().map(other).collect();
}

pub fn text(out: &mut Output, title: &str, semantics: &Semantics) -> Result<()> {
    page::title(out, &format!("The natural semantics of {title}"))?;
    page::paragraph(out, "", LEGEND)?;
    for (function, rules) in semantics {
        page::heading(out, &format!("Rules of {function}"))?;
        let margin: usize =
            rules.iter().map(|it| it.name.chars().count()).max().unwrap_or_default();
        for Rule { name, premises, conclusion } in rules {
            writeln!(out)?;
            super::text::rule(
                out,
                &format!("{name:margin$}"),
                premises.iter().map(String::as_str),
                conclusion,
            )?;
        }
    }
    Ok(())
}

pub fn latex(out: &mut Output, title: &str, semantics: &Semantics) -> Result<()> {
    latex::begin(out)?;
    heading(out, "subsection", &format!("The natural semantics of {title}"))?;
    writeln!(out, "{}", prose(LEGEND))?;
    let rule = |Rule { name, premises, conclusion }: &Rule| {
        inference(
            &latex::text(name),
            premises.iter().map(|it| latex::judgement(it)),
            &latex::judgement(conclusion),
        )
    };
    semantics.iter().try_for_each(|(_, rules)| mathpar(out, rules.iter().map(rule)))?;
    latex::end(out)
}
