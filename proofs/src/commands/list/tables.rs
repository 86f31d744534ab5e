//! The paper's two summary figures, as text and as LaTeX.

use std::io::{Result, Write};

use evaluators::{Kind, Strategy};
use lwf_core::family::Verdict;

use crate::output::Output;
use crate::space::{Entry, forms};
use crate::{latex, page};

const EVAL_APPLY: [&str; 10] = [
    "Notation", "Name", "Kind", "Strategy", "Weak", "Strict", "Head", "Result", "Readback",
    "Verdict",
];
const EVAL_READBACK: [&str; 9] =
    ["Notation", "Name", "Weak", "Strict", "Head", "Intermediate", "Result", "Hybrid", "Verdict"];
const LEGEND: &str = "mcr: one-step equivalent modulo commuting redexes.";

struct Table {
    title: String,
    header: &'static [&'static str],
    rows: Vec<(Strategy, Vec<Cell>)>,
}

enum Cell {
    Words(String),
    Notation(Strategy),
}

pub fn text(out: &mut Output, entries: &[Entry]) -> Result<()> {
    if entries.is_empty() {
        return writeln!(out, "No evaluator passes these filters.");
    }
    let cell = |cell: &Cell| match cell {
        Cell::Words(words) => words.clone(),
        Cell::Notation(strategy) => strategy.to_string(),
    };
    for (index, Table { title, header, rows }) in tables(entries).enumerate() {
        if index == 0 {
            page::title(out, &title)?
        } else {
            page::heading(out, &title)?
        }
        let rows: Vec<Vec<String>> =
            rows.iter().map(|(_, row)| row.iter().map(cell).collect()).collect();
        page::table(out, header, &rows)?;
    }
    if needs_legend(entries) { writeln!(out, "\n{LEGEND}") } else { Ok(()) }
}

pub fn latex(out: &mut Output, entries: &[Entry]) -> Result<()> {
    let cell = |cell: &Cell| match cell {
        Cell::Words(words) => latex::text(words),
        Cell::Notation(strategy) => format!("${}$", latex::strategy(*strategy)),
    };
    latex::begin(out)?;
    if entries.is_empty() {
        writeln!(out, "No evaluator passes these filters.")?;
    }
    for Table { title, header, rows } in tables(entries) {
        writeln!(out, "\\begin{{center}}\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}")?;
        writeln!(out, "\\begin{{tabular}}{{{}}}", "l".repeat(header.len()))?;
        writeln!(out, "\\multicolumn{{{}}}{{c}}{{\\bfseries {title}}} \\\\", header.len())?;
        writeln!(out, "\\toprule\n{} \\\\\n\\midrule", header.join(" & "))?;
        let family = |strategy: Strategy| (strategy.kind(), strategy.subsidiary());
        let families = rows.chunk_by(|(a, _), (b, _)| family(*a) == family(*b));
        for (index, rows) in families.enumerate() {
            if index > 0 {
                writeln!(out, "\\addlinespace")?;
            }
            for (_, row) in rows {
                writeln!(
                    out,
                    "{} \\\\",
                    row.iter().map(cell).collect::<Vec<String>>().join(" & ")
                )?;
            }
        }
        writeln!(out, "\\bottomrule\n\\end{{tabular}}\n\\end{{center}}")?;
    }
    if needs_legend(entries) {
        writeln!(out, "\n{LEGEND}")?;
    }
    latex::end(out)
}

fn tables(entries: &[Entry]) -> impl Iterator<Item = Table> {
    let (readbacks, others): (Vec<&Entry>, Vec<&Entry>) =
        entries.iter().partition(|entry| entry.strategy.kind() == Kind::Readback);
    let table = |(style, header, entries): (&str, &'static [&str], Vec<&Entry>)| Table {
        title: format!("{style} evaluators ({})", entries.len()),
        header,
        rows: entries.into_iter().map(|entry| (entry.strategy, row(entry))).collect(),
    };
    [("Eval-apply", &EVAL_APPLY[..], others), ("Eval-readback", &EVAL_READBACK[..], readbacks)]
        .map(table)
        .into_iter()
        .filter(|table| !table.rows.is_empty())
}

fn row(entry: &Entry) -> Vec<Cell> {
    let strategy: Strategy = entry.strategy;
    let words = |words: &str| Cell::Words(words.to_owned());
    let properties: [Cell; 3] = [strategy.is_weak(), strategy.is_strict(), strategy.is_head()]
        .map(|holds| words(if holds { "yes" } else { "no" }));
    let mut row: Vec<Cell> =
        vec![Cell::Notation(strategy), words(strategy.short_name().unwrap_or_default())];
    if strategy.kind() == Kind::Readback {
        row.extend(properties);
        row.push(words(&forms::in_words(&entry.intermediate_forms)));
    } else {
        row.push(words(&strategy.kind().to_string()));
        row.push(words(if entry.hybrid_witness.is_some() { "hybrid" } else { "uniform" }));
        row.extend(properties);
    }
    row.push(words(&forms::in_words(&entry.forms)));
    row.push(entry.counterpart().map_or(words(""), Cell::Notation));
    row.push(words(match entry.fusion.map(|fusion| fusion.verdict) {
        Some(Verdict::OneStep) => "one-step",
        Some(Verdict::ModuloCommutingRedexes) => "mcr",
        None => "",
    }));
    row
}

fn needs_legend(entries: &[Entry]) -> bool {
    entries.iter().filter_map(|entry| entry.fusion).any(|it| it.verdict != Verdict::OneStep)
}
