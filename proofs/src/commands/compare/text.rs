//! Comparisons, for people.

use std::io::{Result, Write};

use evaluators::{Step, Strategy, Term};

use crate::commands::eval::text::with_redex_marked;
use crate::output::Output;
use crate::page;
use crate::space::explorer::{Answer, Evidence};
use crate::space::results::Ending;
use crate::space::steps::{self, Partition};
use crate::space::title;

pub fn pair(
    out: &mut Output,
    [a, b]: [Strategy; 2],
    steps: &Answer,
    results: &Answer,
) -> Result<()> {
    page::title(out, &format!("{} and {}", title(a), title(b)))?;
    let proved = |how: &str| match a == b {
        true => "the same, since they are one evaluator.".to_owned(),
        false => format!("the same, proved by fusion{how}."),
    };
    writeln!(out)?;
    match steps {
        Answer::Proved => page::paragraph(out, "Steps: ", &proved(""))?,
        Answer::Searched(terms) => page::paragraph(out, "Steps: ", &nothing_found(terms))?,
        Answer::Witness(term) => {
            let text: String =
                format!("they differ. A smallest witness has {} nodes:", term.size());
            page::paragraph(out, "Steps: ", &text)?;
            side_by_side(out, [a, b], term)?;
        }
    }
    writeln!(out)?;
    match results {
        Answer::Proved if steps.witness().is_some() => page::paragraph(
            out,
            "Results: ",
            &proved(": only the order of commuting redexes differs"),
        ),
        Answer::Proved => page::paragraph(out, "Results: ", &proved("")),
        Answer::Searched(terms) => page::paragraph(out, "Results: ", &nothing_found(terms)),
        Answer::Witness(term) => {
            page::paragraph(out, "Results: ", &format!("they differ on `{term}`."))?;
            endings(out, [&[a], &[b]], term)
        }
    }
}

pub fn absorption(out: &mut Output, [a, b]: [Strategy; 2], answer: &Answer) -> Result<()> {
    page::title(out, &format!("Does {} absorb {}?", title(a), title(b)))?;
    match answer {
        Answer::Proved => {
            let text: String =
                format!("{a} begins by doing what {b} does, and {b} leaves its own results alone.");
            page::paragraph(out, "", &format!("Yes, proved: up to commuting redexes, {text}"))
        }
        Answer::Searched(terms) => {
            page::paragraph(out, "", &format!("It seems so: {}", nothing_found(terms)))
        }
        Answer::Witness(term) => {
            page::paragraph(out, "", &format!("No: on `{term}`,"))?;
            endings(out, [&[a], &[b, a]], term)
        }
    }
}

pub fn classes(out: &mut Output, partition: &Partition, searched: &str) -> Result<()> {
    let Partition { classes, answers } = partition;
    page::title(
        out,
        &format!("{} pairs of evaluators, {} classes by steps", answers.len(), classes.len()),
    )?;
    let row = |(index, class): (usize, &Vec<Strategy>)| -> Vec<String> {
        let mut members: String = title(class[0]);
        for pair in class.windows(2) {
            let is_proved: bool = answers[&(pair[0], pair[1])].evidence() == Evidence::Proof;
            members += &format!(" {} {}", if is_proved { "=" } else { "≈" }, title(pair[1]));
        }
        vec![format!("{:>5}", index + 1), members]
    };
    page::table(
        out,
        &["Class", "Evaluators"],
        &classes.iter().enumerate().map(row).collect::<Vec<_>>(),
    )?;
    let count =
        |evidence: Evidence| answers.values().filter(|it| it.evidence() == evidence).count();
    let largest: u64 =
        answers.values().filter_map(Answer::witness).map(Term::size).max().unwrap_or(0);
    writeln!(out)?;
    page::paragraph(
        out,
        "= ",
        &format!("{} pairs are proved to take the same steps.", count(Evidence::Proof)),
    )?;
    if count(Evidence::Search) > 0 {
        page::paragraph(
            out,
            "≈ ",
            &format!("For {} pairs, {}", count(Evidence::Search), nothing_found(searched)),
        )?;
    }
    let differing: usize = count(Evidence::Witness);
    page::paragraph(
        out,
        "",
        &format!(
            "{differing} pairs differ, each on a term of at most {largest} nodes that was run again."
        ),
    )
}

fn nothing_found(terms: &str) -> String {
    format!("no difference was found in {terms}. This is a search, not a proof.")
}

fn side_by_side(out: &mut Output, strategies: [Strategy; 2], term: &Term) -> Result<()> {
    let columns: [Vec<String>; 2] = strategies.map(|strategy| {
        let sequence: Vec<Step> = steps::sequence(strategy, term);
        let last: &Term = sequence.last().map_or(term, |step| &step.after);
        let is_result: bool = strategy.evaluate(last, 0).result().is_some();
        let last: String = if is_result { last.to_string() } else { "…".into() };
        let lines = sequence.iter().map(with_redex_marked).chain([last]).enumerate();
        lines
            .map(|(index, line)| format!("{} {line}  ", if index == 0 { " " } else { "→" }))
            .collect()
    });
    let row = |index: usize| {
        columns.iter().map(|it| it.get(index).cloned().unwrap_or_default()).collect()
    };
    let rows: Vec<Vec<String>> = (0..columns[0].len().max(columns[1].len())).map(row).collect();
    let [a, b]: [String; 2] = strategies.map(|it| format!("  {}", title(it)));
    page::table(out, &[&a, &b], &rows)
}

fn endings(out: &mut Output, sides: [&[Strategy]; 2], term: &Term) -> Result<()> {
    sides.into_iter().try_for_each(|stages| {
        let names: Vec<String> = stages.iter().rev().map(Strategy::to_string).collect();
        page::paragraph(
            out,
            "  ",
            &format!("{} {}", names.join(" after "), Ending::of(stages, term)),
        )
    })
}
