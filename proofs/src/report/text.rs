//! A report for the terminal.

use std::io::{Result, Write};

use anstyle::{AnsiColor, Style};

use super::{KernelStep, Line, Listing, Report, named};
use crate::output::Output;
use crate::theorem::{Instance, Instantiated, Verdict};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();

/// Prose is no wider than this, however wide the terminal.
const WIDEST_PROSE: usize = 96;

pub fn write(out: &mut Output, report: &Report, detail: bool) -> Result<()> {
    prose(out, &report.title, 0, BOLD)?;
    writeln!(out)?;
    prose(
        out,
        &format!("{} Changed lines are marked with >.", report.introduction),
        0,
        Style::new(),
    )?;
    for (number, stage) in (1..).zip(&report.stages) {
        heading(out, &format!("Step {number}. {}", stage.title))?;
        prose(out, &stage.justification, 2, Style::new())?;
        stage
            .steps
            .iter()
            .filter(|step| detail || step.is_notable)
            .try_for_each(|step| kernel_step(out, step))?;
        writeln!(out)?;
        listing(out, &stage.listing)?;
    }
    if !report.equations.is_empty() {
        heading(out, "The equations")?;
        let widest: usize = report.equations.iter().map(|(left, _)| left.len()).max().unwrap_or(0);
        for (left, right) in &report.equations {
            writeln!(out, "  {}", coloured(&format!("{left:>widest$} = {right}"), Style::new()))?;
        }
    }
    let is_worked =
        |it: &&Instance| detail || report.instances.len() == 1 || it.hybrid.short_name().is_some();
    for instance in report.instances.iter().filter(is_worked) {
        writeln!(out)?;
        write_equations(
            out,
            &format!("{} and {}", named(instance.readback), named(instance.hybrid)),
            &instance.equations,
        )?;
    }
    if report.instances.len() > 1 {
        heading(out, &format!("The {} instances", report.instances.len()))?;
        table(out, report.instances)?;
    }
    for section in &report.conclusions {
        heading(out, &section.title)?;
        section
            .steps
            .iter()
            .filter(|_| detail)
            .try_for_each(|step| kernel_step(out, step).and_then(|()| writeln!(out)))?;
        section
            .listing
            .iter()
            .try_for_each(|own| listing(out, own).and_then(|()| writeln!(out)))?;
        section.paragraphs.iter().try_for_each(|paragraph| hanging(out, paragraph))?;
    }
    Ok(())
}

/// The equations for one pair of evaluators, as in the paper's figure of instantiations.
pub fn write_equations(out: &mut Output, title: &str, equations: &[Instantiated]) -> Result<()> {
    prose(out, title, 2, BOLD)?;
    let widest: usize = equations.iter().map(|it| it.left.len()).max().unwrap_or(0);
    for Instantiated { equation, left, simplified, right, holds, .. } in equations {
        let colour: Style =
            colour_of(equation.split(' ').next().unwrap_or_default()).unwrap_or_default();
        writeln!(
            out,
            "    {colour}{left:>widest$} {} {right}{colour:#}",
            if *holds { '=' } else { '≠' }
        )?;
        if !holds {
            prose(
                out,
                &format!(
                    "`{equation}` fails: the left side is the hybrid's `{simplified}`, not `{right}`."
                ),
                6,
                Style::new(),
            )?;
        }
    }
    Ok(())
}

/// Which of the paper's three coloured parameters a name belongs to: `la`, `ar1` or `ar2`.
pub fn parameter_of(name: &str) -> Option<usize> {
    let is_variant = |stem: &&str| {
        name.strip_prefix(*stem).is_some_and(|rest| matches!(rest, "" | "e" | "r" | "s" | "h"))
    };
    ["la", "ar1", "ar2"].iter().position(is_variant)
}

fn table(out: &mut Output, instances: &[Instance]) -> Result<()> {
    let row = |instance: &Instance| -> Vec<String> {
        let verdict: &str = if instance.verdict == Verdict::OneStep { "one-step" } else { "mcr" };
        let letters = instance.equations.iter().map(|it| it.letters.clone());
        let name: &str = instance.hybrid.short_name().unwrap_or_default();
        [instance.readback.to_string()]
            .into_iter()
            .chain(letters)
            .chain([format!("{} {name}", instance.hybrid), verdict.into()])
            .collect()
    };
    let parameters = instances[0]
        .equations
        .iter()
        .map(|it| it.equation.rsplit(' ').next().unwrap_or_default().to_string());
    let header: Vec<String> = ["readback".into()]
        .into_iter()
        .chain(parameters)
        .chain(["hybrid".into(), "verdict".into()])
        .collect();
    let mut rows: Vec<Vec<String>> =
        std::iter::once(header).chain(instances.iter().map(row)).collect();
    let widths = |rows: &[Vec<String>]| -> Vec<usize> {
        (0..rows[0].len())
            .map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0))
            .collect()
    };
    // On a narrow terminal the equations give way, the plainest first.
    while widths(&rows).iter().map(|width| width + 2).sum::<usize>() > out.width()
        && rows[0].len() > 3
    {
        rows.iter_mut().for_each(|row| drop(row.remove(1)));
    }
    let widths: Vec<usize> = widths(&rows);
    for (index, row) in rows.iter().enumerate() {
        for (column, cell) in row.iter().enumerate() {
            let style: Style =
                if index == 0 { DIM } else { colour_of(&rows[0][column]).unwrap_or_default() };
            let width: usize = if column + 1 == row.len() { 0 } else { widths[column] };
            write!(out, "  {style}{cell:<width$}{style:#}")?;
        }
        writeln!(out)?;
    }
    let exact: usize = instances.iter().filter(|it| it.verdict == Verdict::OneStep).count();
    writeln!(out)?;
    let legend = "I is id, E is evl, R is reb, S is sub, H is hyb, and a dot is <=<.";
    prose(
        out,
        &format!(
            "{exact} are one-step equivalent, and {} modulo commuting redexes (mcr). {legend}",
            instances.len() - exact
        ),
        2,
        Style::new(),
    )
}

fn kernel_step(out: &mut Output, step: &KernelStep) -> Result<()> {
    writeln!(out)?;
    prose(out, &format!("[{}] {} {}", step.number, step.rule.name, step.arguments), 4, BOLD)?;
    let condition: String = if step.rule.condition.is_empty() {
        String::new()
    } else {
        format!(", if {}", step.rule.condition)
    };
    prose(out, &format!("{}{condition}", step.rule.equation), 6, DIM)?;
    step.facts
        .iter()
        .try_for_each(|fact| prose(out, &format!("Checked: {fact}"), 6, Style::new()))?;
    let [before, after]: [Vec<Line>; 2] = step.listing.lines(out.width().saturating_sub(8));
    let mut before = before.iter().peekable();
    let mut merged: Vec<(char, &str)> = Vec::new();
    for line in after.iter().map(Some).chain([None]) {
        merged.extend(
            std::iter::from_fn(|| before.next_if(|old| old.changed))
                .map(|old| ('-', old.text.as_str())),
        );
        merged.extend(
            line.filter(|it| !it.text.is_empty())
                .map(|it| (if it.changed { '+' } else { ' ' }, it.text.as_str())),
        );
        if line.is_some_and(|it| !it.changed && !it.text.is_empty()) {
            before.find(|old| !old.text.is_empty());
        }
    }
    // The changed lines, with one line of context.
    let is_near = |index: usize| {
        merged[index.saturating_sub(1)..].iter().take(2 + index.min(1)).any(|it| it.0 != ' ')
    };
    for (_, (mark, text)) in merged.iter().enumerate().filter(|(index, _)| is_near(*index)) {
        writeln!(out, "      {mark} {}", coloured(text, Style::new()))?;
    }
    Ok(())
}

fn listing(out: &mut Output, listing: &Listing) -> Result<()> {
    let [_, after] = listing.lines(out.width().saturating_sub(4));
    after.iter().try_for_each(|Line { text, changed }| match changed {
        true => writeln!(out, "  {BOLD}>{BOLD:#} {}", coloured(text, BOLD)),
        false if text.is_empty() => writeln!(out),
        false => writeln!(out, "    {}", coloured(text, Style::new())),
    })
}

fn heading(out: &mut Output, title: &str) -> Result<()> {
    writeln!(out)?;
    prose(out, title, 0, BOLD)
}

fn prose(out: &mut Output, text: &str, indent: usize, style: Style) -> Result<()> {
    wrapped(out, text, [indent, indent], style)
}

fn hanging(out: &mut Output, text: &str) -> Result<()> {
    wrapped(out, text, [2, 5], Style::new())
}

fn wrapped(out: &mut Output, text: &str, indents: [usize; 2], style: Style) -> Result<()> {
    let [first, rest]: [String; 2] = indents.map(|indent| " ".repeat(indent));
    let options = textwrap::Options::new(out.width().min(WIDEST_PROSE))
        .initial_indent(&first)
        .subsequent_indent(&rest);
    textwrap::wrap(&text.replace('`', ""), options)
        .iter()
        .try_for_each(|line| writeln!(out, "{style}{line}{style:#}"))
}

/// `code` in the `base` style, with the paper's colours on its three parameters.
fn coloured(code: &str, base: Style) -> String {
    let word = |piece: &str| -> String {
        let name: &str = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        let style: Style = base.fg_color(colour_of(name).and_then(|it| it.get_fg_color()));
        format!("{style}{name}{style:#}{base}{}{base:#}", &piece[name.len()..])
    };
    code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').map(word).collect()
}

fn colour_of(name: &str) -> Option<Style> {
    Some([AnsiColor::Red, AnsiColor::Green, AnsiColor::Blue][parameter_of(name)?].on_default())
}
