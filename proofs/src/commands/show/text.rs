//! An evaluator's sheet, for the terminal.

use std::io::{Result, Write};

use textwrap::core::display_width;

use super::sheet::{self, Instantiation, Sheet};
use crate::output::Output;
use crate::page;
use crate::space::notation::Definition;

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
            rule(
                out,
                &it.name.to_uppercase(),
                it.premises.iter().map(|own| &*own.text),
                &it.conclusion,
            )?;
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

/// The premises stand on as many lines as they need.
pub fn rule<'a>(
    out: &mut Output,
    name: &str,
    premises: impl Iterator<Item = &'a str>,
    conclusion: &str,
) -> Result<()> {
    let margin: usize = display_width(name) + 4;
    let mut lines: Vec<String> = Vec::new();
    for premise in premises {
        match lines.last_mut() {
            Some(last)
                if margin + display_width(last) + 3 + display_width(premise) <= out.width() =>
            {
                *last += &format!("   {premise}")
            }
            _ => lines.push(premise.into()),
        }
    }
    let width: usize = lines
        .iter()
        .map(String::as_str)
        .chain([conclusion])
        .map(display_width)
        .max()
        .unwrap_or_default();
    let centred = |line: &str| format!("{:margin$}{line:^width$}", "").trim_end().to_owned();
    lines.iter().try_for_each(|line| writeln!(out, "{}", centred(line)))?;
    writeln!(out, "  {name}  {}\n{}", "─".repeat(width), centred(conclusion))
}

fn grammar(out: &mut Output, definitions: &[Definition]) -> Result<()> {
    let width: usize = definitions.iter().map(|it| it.name.len()).max().unwrap_or_default();
    definitions.iter().try_for_each(|Definition { name, alternatives }| {
        page::paragraph(out, &format!("  {name:width$} ::= "), &alternatives.join(" | "))
    })
}
