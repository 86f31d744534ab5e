//! An evaluator's sheet, for the terminal.

use std::io::{Result, Write};

use super::sheet::{self, Instantiation, Sheet};
use crate::output::Output;
use crate::page;
use crate::space::notation::{Definition, InferenceRule};

pub fn sheet(out: &mut Output, sheet: &Sheet) -> Result<()> {
    page::title(out, &sheet::title(sheet.entry.strategy))?;
    page::paragraph(out, "", &sheet.summary())?;
    page::heading(out, "Parameters")?;
    sheet
        .evaluators
        .chunk_by(|a, b| a.template == b.template)
        .try_for_each(|it| parameters(out, it))?;
    for evaluator in &sheet.evaluators {
        page::heading(out, &format!("Rules of {}", evaluator.name))?;
        for (index, it) in evaluator.rules.iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            rule(out, it)?;
        }
    }
    page::heading(out, "Code")?;
    writeln!(out, "{}", textwrap::indent(&sheet.code, "  "))?;
    page::heading(out, "Provisos upheld")?;
    for proviso in sheet.provisos() {
        page::paragraph(out, &format!("  {:4}", proviso.name), proviso.statement)?;
    }
    page::heading(out, "Results")?;
    grammar(out, &sheet.results)?;
    page::paragraph(out, "  ", &sheet.about_results())?;
    page::heading(out, "Reduction contexts and permissible redexes")?;
    grammar(out, &sheet.contexts)?;
    page::paragraph(out, "  ", &sheet.about_nature())?;
    page::heading(out, "Counterpart")?;
    page::paragraph(out, "  ", &sheet.about_counterpart())
}

/// A table for instances of one template.
fn parameters(out: &mut Output, evaluators: &[Instantiation]) -> Result<()> {
    let names = evaluators.iter().take(1).flat_map(|it| &it.parameters).map(|(name, _)| &**name);
    let header: Vec<&str> = [""].into_iter().chain(names).collect();
    let row = |it: &Instantiation| -> Vec<String> {
        [&it.name]
            .into_iter()
            .chain(it.parameters.iter().map(|(_, value)| value))
            .cloned()
            .collect()
    };
    page::table(out, &header, &evaluators.iter().map(row).collect::<Vec<Vec<String>>>())
}

fn rule(
    out: &mut Output,
    InferenceRule { name, premises, conclusion }: &InferenceRule,
) -> Result<()> {
    let premises: String = premises.iter().map(|it| &*it.text).collect::<Vec<&str>>().join("   ");
    let width: usize = premises.chars().count().max(conclusion.chars().count());
    let centred = |line: &str| format!("       {line:^width$}").trim_end().to_owned();
    if !premises.is_empty() {
        writeln!(out, "{}", centred(&premises))?;
    }
    writeln!(out, "  {}  {}\n{}", name.to_uppercase(), "─".repeat(width), centred(conclusion))
}

fn grammar(out: &mut Output, definitions: &[Definition]) -> Result<()> {
    let width: usize = definitions.iter().map(|it| it.name.len()).max().unwrap_or_default();
    definitions.iter().try_for_each(|Definition { name, alternatives }| {
        page::paragraph(out, &format!("  {name:width$} ::= "), &alternatives.join(" | "))
    })
}
