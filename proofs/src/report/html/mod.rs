//! Reports as one web page that needs no other file. The page is whole without its script, which
//! only shows one part at a time.

mod markup;
mod picker;
mod steps;

use std::io::{Result, Write};

use super::{Report, Section, Stage, code};
use crate::output::Output;
use markup::{escape, prose};

/// What the reader sees at one time.
struct Part {
    id: String,
    /// On its button.
    label: String,
    /// Above its title.
    place: String,
    title: String,
    body: String,
}

/// Writes a page called `name`. With `detail` the kernel steps start unfolded.
pub fn write(out: &mut Output, name: &str, reports: &[Report], detail: bool) -> Result<()> {
    let name: String = escape(&code::visible(name));
    writeln!(out, include_str!("head.html"), name = name, style = include_str!("page.css"))?;
    // With several derivations on a page, each has its number before its links.
    let prefix =
        |index: usize| if reports.len() > 1 { format!("{}-", index + 1) } else { "".into() };
    write!(out, "<header><span class=name>{name}</span>")?;
    for (index, report) in reports.iter().enumerate().filter(|_| reports.len() > 1) {
        write!(out, "<a href=\"#{}step-1\">{}</a>", prefix(index), prose(&report.title))?;
    }
    writeln!(out, "</header>\n<main>")?;
    for (index, report) in reports.iter().enumerate() {
        derivation(out, report, &parts(report, &prefix(index), detail))?;
    }
    writeln!(out, "</main>\n<script>\n{}</script>\n</html>", include_str!("page.js"))
}

fn parts(report: &Report, prefix: &str, detail: bool) -> Vec<Part> {
    let step = |(number, stage): (usize, &Stage)| Part {
        id: format!("{prefix}step-{number}"),
        label: number.to_string(),
        place: format!("Step {number} of {}", report.stages.len()),
        title: stage.title.clone(),
        body: steps::stage(stage, prefix, detail),
    };
    let closing = |title: &str, body: String| {
        let word: &str = title.rsplit(' ').next().unwrap_or(title);
        Part {
            id: format!("{prefix}{}", word.to_lowercase()),
            label: word[..1].to_uppercase() + &word[1..],
            place: String::new(),
            title: title.into(),
            body,
        }
    };
    let equations = (!report.equations.is_empty() || !report.cases.is_empty())
        .then(|| closing("The equations", picker::equations(report)));
    let conclusion = |own: &Section| closing(&own.title, steps::section(own, prefix, detail));
    let conclusions = report.conclusions.iter().map(conclusion);
    (1..).zip(&report.stages).map(step).chain(equations).chain(conclusions).collect()
}

fn derivation(out: &mut Output, report: &Report, parts: &[Part]) -> Result<()> {
    writeln!(out, "<article class=derivation>\n<h1>{}</h1>", prose(&report.title))?;
    writeln!(out, "<p class=introduction>{}</p>", prose(&report.introduction))?;
    writeln!(out, "<nav aria-label=Steps>\n<ol>")?;
    for Part { id, label, title, .. } in parts {
        let title: String = escape(&title.replace('`', ""));
        writeln!(out, "<li><a href=\"#{id}\" title=\"{title}\">{label}</a>")?;
    }
    writeln!(out, "</ol>\n{}</nav>", include_str!("buttons.html"))?;
    for Part { id, place, title, body, .. } in parts {
        writeln!(out, "<section class=part id=\"{id}\">")?;
        let title: String = prose(title);
        writeln!(out, "<h2><a href=\"#{id}\"><small>{place}</small> {title}</a></h2>")?;
        writeln!(out, "{body}</section>")?;
    }
    writeln!(out, "</article>")
}
