//! Reports as LaTeX, laid out as the terminal's.

use std::io::{Result, Write};

use evaluators::Strategy;

use super::code::{self, Ink, Piece, Span};
use super::diff::{self, Line};
use super::table::{Column, Table};
use super::{KernelStep, Listing, Report, Section, instances};
use crate::family::Instantiated;
use crate::latex;
use crate::output::Output;

/// The columns of code, chosen to fit the text of a journal's page.
const WIDTH: usize = 84;
/// The columns of a table, in smaller type.
const TABLE_WIDTH: usize = 100;
/// Code of more lines may break across pages.
const LONGEST_UNBROKEN: usize = 32;

/// Writes the reports, which are derived from the file `source` if there is one.
pub fn write(
    out: &mut Output,
    source: Option<&str>,
    reports: &[Report],
    detail: bool,
) -> Result<()> {
    latex::begin(out)?;
    writeln!(out, "\\begingroup\\setlength{{\\emergencystretch}}{{8em}}")?;
    for report in reports {
        writeln!(out, "\n\\section*{{\\raggedright {}}}", prose(&report.title))?;
        if let Some(name) = source {
            writeln!(out, "From {}.", inline(&code::visible(name)))?;
        }
        writeln!(out, "{} Changed code is shaded.", prose(&report.introduction))?;
        for (number, stage) in (1..).zip(&report.stages) {
            heading(out, &format!("Step {number}. {}", stage.title))?;
            writeln!(out, "{}", prose(&stage.justification))?;
            let mut shown = stage.steps.iter().filter(|it| detail || it.is_notable).peekable();
            if shown.peek().is_some() {
                shown.try_for_each(|step| kernel_step(out, step))?;
                writeln!(out, "\n\\noindent After step {number}:")?;
            }
            listing(out, &stage.listing)?;
        }
        equations(out, report, detail)?;
        report.table.iter().try_for_each(|own| table(out, own))?;
        report.conclusions.iter().try_for_each(|own| section(out, own, detail))?;
    }
    writeln!(out, "\\par\\endgroup")?;
    latex::end(out)
}

/// The equations for a pair that need not satisfy them.
pub fn write_equations(out: &mut Output, title: &str, equations: &[Instantiated]) -> Result<()> {
    latex::begin(out)?;
    instantiated(out, title, equations)?;
    latex::end(out)
}

fn equations(out: &mut Output, report: &Report, detail: bool) -> Result<()> {
    if report.equations.is_empty() {
        return Ok(());
    }
    heading(out, "The equations")?;
    let mut worked = report.cases.iter().filter(|it| detail || it.is_worked).peekable();
    if worked.peek().is_none() {
        let line = |(left, right): &(String, String)| inline(&format!("{left} = {right}"));
        let lines: Vec<String> = report.equations.iter().map(line).collect();
        return writeln!(out, "The two sides coincide when these hold: {}.", lines.join("; "));
    }
    writeln!(out, "The two sides coincide when the equations on the left hold.")?;
    writeln!(out, "On the right they have the values of an instance.")?;
    worked.try_for_each(|case| instantiated(out, &case.title, &case.equations))
}

fn instantiated(out: &mut Output, title: &str, equations: &[Instantiated]) -> Result<()> {
    writeln!(out, "\n\\noindent {}:\n\\[\\begin{{array}}{{rcl@{{\\qquad}}rcl}}", prose(title))?;
    for own @ Instantiated { left, right, holds, .. } in equations {
        let (general, parameter): (&str, &str) = instances::sides(own);
        let [general, parameter, left, right]: [String; 4] =
            [general, parameter, left, right].map(|side| typewritten(side, instances::ink(own)));
        let sign: &str = if *holds { "=" } else { "\\neq" };
        writeln!(out, "{general} &=& {parameter} & {left} &{sign}& {right} \\\\")?;
    }
    writeln!(out, "\\end{{array}}\\]")
}

fn table(out: &mut Output, table: &Table) -> Result<()> {
    heading(out, &table.title)?;
    let columns: Vec<&Column> = table.columns_within(TABLE_WIDTH);
    let row = |cell: &dyn Fn(&Column) -> &str| -> String {
        let written = |it: &&Column| {
            strategy(cell(it).trim_end()).unwrap_or_else(|| typewritten(cell(it), it.ink()))
        };
        columns.iter().map(written).collect::<Vec<String>>().join(" & ")
    };
    let is_wide: bool = columns.iter().map(|it| it.width() + 2).sum::<usize>() > TABLE_WIDTH;
    let size: &str = if is_wide { "tiny" } else { "footnotesize" };
    writeln!(out, "\\nopagebreak{{\\{size}\\setlength{{\\tabcolsep}}{{4pt}}")?;
    writeln!(out, "\\begin{{longtable}}{{{}}}\\toprule", "l".repeat(columns.len()))?;
    writeln!(out, "{} \\\\ \\midrule\\endhead", row(&|it| &it.header))?;
    for index in 0..table.rows() {
        writeln!(out, "{} \\\\", row(&|it| &it.cells[index]))?;
    }
    writeln!(out, "\\bottomrule\\end{{longtable}}}}\n{}", prose(&table.legend))
}

fn section(out: &mut Output, section: &Section, detail: bool) -> Result<()> {
    heading(out, &section.title)?;
    let paragraphs: Vec<String> = section.paragraphs.iter().map(|it| prose(it)).collect();
    if section.is_numbered {
        let items: String = paragraphs.iter().map(|it| format!("\\item {it}\n")).collect();
        writeln!(out, "\\begin{{enumerate}}\n{items}\\end{{enumerate}}")?;
    } else {
        writeln!(out, "{}", paragraphs.join("\n\n"))?;
    }
    section.listing.iter().try_for_each(|own| listing(out, own))?;
    section.steps.iter().filter(|_| detail).try_for_each(|step| kernel_step(out, step))
}

fn kernel_step(out: &mut Output, step: &KernelStep) -> Result<()> {
    let KernelStep { number, rule, arguments, facts, listing, .. } = step;
    writeln!(out, "\\begin{{quote}}\\small\\raggedright")?;
    writeln!(out, "\\textbf{{[{number}] {}}} {}", rule.name, prose(arguments))?;
    writeln!(out, "\\\\*{}", inline(rule.equation))?;
    if !rule.condition.is_empty() {
        writeln!(out, "\\\\*\\emph{{if {}}}", latex::text(rule.condition))?;
    }
    facts.iter().try_for_each(|fact| writeln!(out, "\\\\{{}}Checked: {}", prose(fact)))?;
    for hunk in &listing.hunks(WIDTH - 12) {
        let line = |(mark, own): (char, &Line)| code_line(&format!("{mark} "), own, WIDTH - 12);
        block(out, &diff::unified(hunk).into_iter().map(line).collect::<Vec<String>>())?;
    }
    writeln!(out, "\\end{{quote}}")
}

fn listing(out: &mut Output, listing: &Listing) -> Result<()> {
    let lines: Vec<Line> = listing.rows(WIDTH).into_iter().filter_map(|row| row.after).collect();
    let is_long: bool = lines.len() > LONGEST_UNBROKEN;
    let paragraphs = lines.split(|line| is_long && line.is_blank()).filter(|it| !it.is_empty());
    for (index, paragraph) in paragraphs.enumerate() {
        // The first lines stay with the words that introduce them.
        out.write_all(if index == 0 { b"\\par\\nopagebreak" } else { b"\\pagebreak[0]" })?;
        let lines: Vec<String> = paragraph.iter().map(|own| code_line("  ", own, WIDTH)).collect();
        block(out, &lines)?;
    }
    Ok(())
}

fn block(out: &mut Output, lines: &[String]) -> Result<()> {
    let penalty: u16 = if lines.len() > LONGEST_UNBROKEN { 0 } else { 10_000 };
    writeln!(
        out,
        "{{\\small\\fboxsep=0pt \\interlinepenalty={penalty} \\topsep=0pt \\partopsep=0pt\n\
         \\csname @beginparpenalty\\endcsname={penalty}\n\
         \\begin{{alltt}}\n{}\n\\end{{alltt}}}}",
        lines.join("\n")
    )
}

/// A line for `alltt`. What the printer could not break, such as a long literal, is cut at `width`.
fn code_line(margin: &str, line: &Line, width: usize) -> String {
    let indent: usize = line.indent.min(width / 2);
    let letter = |piece: &Piece, c: char| Piece { text: c.into(), ..*piece };
    let letters: Vec<Piece> =
        line.pieces.iter().flat_map(|piece| piece.text.chars().map(|c| letter(piece, c))).collect();
    let run = |run: &[Piece]| -> String {
        let code: String = inked(run, latex::verbatim);
        if run[0].changed { format!("\\colorbox{{lwfshade}}{{\\strut{{}}{code}}}") } else { code }
    };
    let cut = |cut: &[Piece]| -> String {
        let code: String = cut.chunk_by(|a, b| a.changed == b.changed).map(run).collect();
        format!("{margin}{}{code}", " ".repeat(indent))
    };
    letters.chunks(width - indent).map(cut).collect::<Vec<String>>().join("\n")
}

fn heading(out: &mut Output, title: &str) -> Result<()> {
    writeln!(out, "\n\\subsection*{{{}}}", prose(title))
}

fn prose(text: &str) -> String {
    let span = |span: Span| match span {
        Span::Words(words) => latex::text(&code::visible(words)),
        Span::Code(own) => strategy(own).unwrap_or_else(|| inline(own)),
    };
    code::spans(text).map(span).collect()
}

/// The paper's notation for `code`, if that is the name of a hybrid or a readback.
fn strategy(code: &str) -> Option<String> {
    let notation: &str = code.split(' ').next()?;
    let own: Strategy =
        Strategy::all().find(|it| it.subsidiary().is_some() && it.to_string() == notation)?;
    Some(if code == notation { format!("${}$", latex::strategy(own)) } else { latex::named(own) })
}

fn inline(code: &str) -> String {
    format!("\\texttt{{{}}}", inked(&code::pieces(code), latex::code))
}

fn typewritten(code: &str, ink: Ink) -> String {
    format!(
        "\\texttt{{{}}}",
        inked(&[Piece { text: code.into(), ink, changed: false }], latex::code)
    )
}

fn inked(pieces: &[Piece], escape: fn(&str) -> String) -> String {
    let run = |run: &[Piece]| -> String {
        let text: String = escape(&run.iter().map(|it| it.text.as_str()).collect::<String>());
        if let Ink::Parameter(name) = run[0].ink { latex::coloured(name, &text) } else { text }
    };
    pieces.chunk_by(|a, b| a.ink == b.ink).map(run).collect()
}
