//! A report for the terminal.

use std::io::{Result, Write};

use anstyle::{Ansi256Color, Color, Style};

use super::code::{self, Ink, Piece, Span};
use super::diff::{self, Line, Row};
use super::table::{Column, Table};
use super::{KernelStep, Listing, Report, Section, instances};
use crate::family::Instantiated;
use crate::output::Output;

const PLAIN: Style = Style::new();
const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();

/// Prose is no wider than this, however wide the terminal.
const WIDEST_PROSE: usize = 96;
const NO_BREAK_SPACE: &str = "\u{a0}";

pub fn write(out: &mut Output, report: &Report, detail: bool) -> Result<()> {
    prose(out, &report.title, 0, BOLD)?;
    writeln!(out)?;
    prose(out, &format!("{} Changed lines are marked with >.", report.introduction), 0, PLAIN)?;
    for (number, stage) in (1..).zip(&report.stages) {
        heading(out, &format!("Step {number}. {}", stage.title))?;
        prose(out, &stage.justification, 2, PLAIN)?;
        writeln!(out)?;
        let mut shown = stage.steps.iter().filter(|step| detail || step.is_notable).peekable();
        if shown.peek().is_some() {
            shown.try_for_each(|step| kernel_step(out, step))?;
            prose(out, &format!("After step {number}:"), 2, PLAIN)?;
        }
        listing(out, &stage.listing)?;
    }
    equations(out, report, detail)?;
    report.table.iter().try_for_each(|own| table(out, own))?;
    report.conclusions.iter().try_for_each(|own| section(out, own, detail))
}

/// The equations for one pair of evaluators, as in the paper's figure of instantiations.
pub fn write_equations(out: &mut Output, title: &str, equations: &[Instantiated]) -> Result<()> {
    prose(out, title, 2, BOLD)?;
    let widest = |width: fn(&Instantiated) -> usize| equations.iter().map(width).max().unwrap_or(0);
    let (label, side): (usize, usize) =
        (widest(|it| instances::sides(it).1.len()), widest(|it| it.left.len()));
    for own @ Instantiated { equation, left, simplified, right, holds, .. } in equations {
        let (parameter, colour): (&str, Style) =
            (instances::sides(own).1, inked(PLAIN, instances::ink(own)));
        let sign: char = if *holds { '=' } else { '≠' };
        write!(out, "    {DIM}{parameter:<label$}{DIM:#}  ")?;
        writeln!(out, "{colour}{left:>side$} {sign} {right}{colour:#}")?;
        if !holds {
            let why = format!(
                "`{equation}` fails: the left side is the hybrid's `{simplified}`, not `{right}`."
            );
            prose(out, &why, 6, PLAIN)?;
        }
    }
    Ok(())
}

fn equations(out: &mut Output, report: &Report, detail: bool) -> Result<()> {
    let Some(widest) = report.equations.iter().map(|(left, _)| left.len()).max() else {
        return Ok(());
    };
    heading(out, "The equations")?;
    for (left, right) in &report.equations {
        writeln!(out, "  {}", styled(&code::pieces(&format!("{left:>widest$} = {right}")), PLAIN))?;
    }
    for case in report.cases.iter().filter(|it| detail || it.is_worked) {
        writeln!(out)?;
        write_equations(out, &case.title, &case.equations)?;
    }
    Ok(())
}

fn table(out: &mut Output, table: &Table) -> Result<()> {
    heading(out, &table.title)?;
    let columns: Vec<&Column> = table.columns_within(out.width());
    for row in 0..=table.rows() {
        for (index, column) in columns.iter().enumerate() {
            let style: Style = if row == 0 { DIM } else { inked(PLAIN, column.ink()) };
            let width: usize = if index + 1 == columns.len() { 0 } else { column.width() };
            let cell: &str = row.checked_sub(1).map_or(&column.header, |row| &column.cells[row]);
            write!(out, "  {style}{:<width$}{style:#}", code::visible(cell))?;
        }
        writeln!(out)?;
    }
    writeln!(out)?;
    prose(out, &table.legend, 2, PLAIN)
}

fn section(out: &mut Output, section: &Section, detail: bool) -> Result<()> {
    heading(out, &section.title)?;
    section.steps.iter().filter(|_| detail).try_for_each(|step| kernel_step(out, step))?;
    if let Some(own) = &section.listing {
        listing(out, own)?;
        writeln!(out)?;
    }
    for (number, paragraph) in (1..).zip(&section.paragraphs) {
        if section.is_numbered {
            wrapped(out, &format!("{number}. {paragraph}"), [2, 5], PLAIN)?;
        } else {
            let is_item: bool = paragraph.starts_with("- ");
            out.write_all(if number > 1 && !is_item { b"\n" } else { b"" })?;
            wrapped(out, paragraph, [2, if is_item { 4 } else { 2 }], PLAIN)?;
        }
    }
    Ok(())
}

fn kernel_step(out: &mut Output, step: &KernelStep) -> Result<()> {
    let KernelStep { number, rule, arguments, facts, listing, .. } = step;
    wrapped(out, &format!("[{number}] {} {arguments}", rule.name), [4, 8], BOLD)?;
    wrapped(out, rule.equation, [6, 8], DIM)?;
    if !rule.condition.is_empty() {
        wrapped(out, &format!("if {}", rule.condition), [6, 8], DIM)?;
    }
    facts.iter().try_for_each(|fact| wrapped(out, &format!("Checked: {fact}"), [6, 8], PLAIN))?;
    for (index, hunk) in listing.hunks(out.width().saturating_sub(8)).iter().enumerate() {
        if index > 0 {
            writeln!(out, "        {DIM}⋮{DIM:#}")?;
        }
        for (mark, own) in diff::unified(hunk) {
            writeln!(out, "      {mark} {}", line(own, if mark == '-' { DIM } else { PLAIN }))?;
        }
    }
    writeln!(out)
}

fn listing(out: &mut Output, listing: &Listing) -> Result<()> {
    for Row { after, changed, .. } in listing.rows(out.width().saturating_sub(4)) {
        match after {
            None => {}
            Some(own) if own.is_blank() => writeln!(out)?,
            Some(own) => {
                writeln!(out, "  {} {}", if changed { '>' } else { ' ' }, line(&own, PLAIN))?
            }
        }
    }
    Ok(())
}

fn line(line: &Line, base: Style) -> String {
    " ".repeat(line.indent) + &styled(&line.pieces, base)
}

fn heading(out: &mut Output, title: &str) -> Result<()> {
    writeln!(out)?;
    prose(out, title, 0, BOLD)
}

fn prose(out: &mut Output, text: &str, indent: usize, style: Style) -> Result<()> {
    wrapped(out, text, [indent, indent], style)
}

fn wrapped(out: &mut Output, text: &str, indents: [usize; 2], style: Style) -> Result<()> {
    let span = |span: Span| match span {
        Span::Words(words) => format!("{style}{}{style:#}", code::visible(words)),
        Span::Code(own) if own.len() > code::LONGEST_UNBROKEN => styled(&code::pieces(own), style),
        Span::Code(own) => styled(&code::pieces(own), style).replace(' ', NO_BREAK_SPACE),
    };
    let [first, rest]: [String; 2] = indents.map(|indent| " ".repeat(indent));
    let options = textwrap::Options::new(out.width().min(WIDEST_PROSE))
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .initial_indent(&first)
        .subsequent_indent(&rest);
    let text: String = code::spans(text).map(span).collect();
    writeln!(out, "{}", textwrap::fill(&text, options).replace(NO_BREAK_SPACE, " "))
}

fn styled(pieces: &[Piece], base: Style) -> String {
    let style = |it: &Piece| inked(if it.changed && base != DIM { BOLD } else { base }, it.ink);
    let run = |run: &[Piece]| -> String {
        let (style, text): (Style, String) =
            (style(&run[0]), run.iter().map(|it| &*it.text).collect());
        format!("{style}{text}{style:#}")
    };
    pieces.chunk_by(|a, b| style(a) == style(b)).map(run).collect()
}

/// The terminal's nearest colours to the paper's that read on both light and dark.
fn inked(base: Style, ink: Ink) -> Style {
    let colour: Ansi256Color = match ink {
        Ink::Parameter("la") => Ansi256Color(197),
        Ink::Parameter("ar1") => Ansi256Color(172),
        Ink::Parameter(_) => Ansi256Color(31),
        Ink::Plain | Ink::Keyword => return base,
    };
    base.fg_color(Some(Color::Ansi256(colour)))
}
