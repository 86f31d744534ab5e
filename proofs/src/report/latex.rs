//! Reports as LaTeX, laid out as the terminal's.

use std::io::{Result, Write};

use evaluators::Strategy;

use super::code::{self, Ink, Piece, Span};
use super::diff::{self, Line, Row};
use super::{KernelStep, Listing, Report, Section, instances};
use crate::latex;
use crate::output::Output;
use crate::theorem::{Instance, Instantiated};

/// The columns of code, chosen to fit the text of a journal's page.
const WIDTH: usize = 84;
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
    writeln!(out, "The two sides coincide when the equations on the left hold.")?;
    writeln!(out, "On the right they have the values of an instance.")?;
    for instance in instances::worked(report.instances, detail) {
        instantiated(out, &instances::title(instance), &instance.equations)?;
    }
    if report.instances.len() > 1 {
        heading(out, &format!("The {} instances", report.instances.len()))?;
        table(out, report.instances)?;
        writeln!(out, "{}", prose(&instances::legend(report.instances)))?;
    }
    Ok(())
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

fn table(out: &mut Output, all: &[Instance]) -> Result<()> {
    let cells = |instance: &Instance, text: fn(&Instantiated) -> &str| -> String {
        let cell = |it: &Instantiated| format!(" & {}", typewritten(text(it), instances::ink(it)));
        instance.equations.iter().map(cell).collect()
    };
    let columns: String = "l".repeat(all[0].equations.len() + 3);
    writeln!(out, "\\nopagebreak\\begin{{center}}\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}")?;
    writeln!(out, "\\begin{{tabular}}{{{columns}}}\\toprule")?;
    let parameters: String = cells(&all[0], |it| instances::sides(it).1);
    writeln!(out, "Readback{parameters} & Hybrid & Verdict \\\\ \\midrule")?;
    for instance in all {
        let [readback, hybrid]: [String; 2] =
            [instance.readback, instance.hybrid].map(latex::named);
        let letters: String = cells(instance, |it| &it.letters);
        writeln!(out, "{readback}{letters} & {hybrid} & {} \\\\", instances::verdict(instance))?;
    }
    writeln!(out, "\\bottomrule\\end{{tabular}}\\end{{center}}")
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
    let rows: Vec<Row> = listing.rows(WIDTH - 12);
    for hunk in diff::hunks(&rows) {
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
