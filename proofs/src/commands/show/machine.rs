//! An abstract machine, in each format.

use std::io::{Result, Write};

use lwf_core::text::{self, Transition};
use serde_json::{Value, json};
use textwrap::core::display_width;

use super::latex::{heading, prose};
use crate::machine::{Derived, Subject};
use crate::output::Output;
use crate::{certificate, latex, page};

/// A longer configuration has the rest of its transition on the next line.
const WIDEST_COLUMN: usize = 46;

pub fn json(subject: &Subject, derived: &Derived, entry: &mut Value) {
    let frame = |(name, holds): (String, Vec<String>)| json!({ "name": name, "holds": holds });
    let lines: Vec<String> = derived.transitions.iter().map(Transition::to_string).collect();
    entry["frames"] = text::frames(&derived.machine).into_iter().map(frame).collect();
    entry["transitions"] = json!(derived.transitions);
    entry["machine"] = lines.join("\n").into();
    entry["certificate"] = json!(certificate::of_machine(subject, derived));
}

pub fn text(out: &mut Output, title: &str, subject: &Subject, derived: &Derived) -> Result<()> {
    page::title(out, &format!("The machine of {title}"))?;
    page::paragraph(out, "", &introduction(derived))?;
    page::heading(out, "Stacks")?;
    page::paragraph(out, "  s ::= ", &stacks(derived).join(" | "))?;
    page::heading(out, "Transitions")?;
    let widths = derived.transitions.iter().map(|it| display_width(&it.from));
    let width: usize = widths.filter(|it| *it <= WIDEST_COLUMN).max().unwrap_or_default();
    for Transition { from, to, conditions } in &derived.transitions {
        let gap: String = match width.checked_sub(display_width(from)) {
            Some(gap) => " ".repeat(gap),
            None => format!("\n  {}", " ".repeat(width)),
        };
        writeln!(out, "  {from}{gap} → {to}")?;
        for (index, condition) in conditions.iter().enumerate() {
            writeln!(
                out,
                "  {:width$}     {} {condition}",
                "",
                if index == 0 { "if" } else { "  " }
            )?;
        }
    }
    page::heading(out, "What is proved")?;
    page::paragraph(out, "  ", &format!("{} `--detail` shows the derivation.", proved(subject)))?;
    derived
        .assumptions
        .iter()
        .try_for_each(|it| page::paragraph(out, "  - ", &format!("It assumes that {it}.")))
}

pub fn latex(out: &mut Output, title: &str, subject: &Subject, derived: &Derived) -> Result<()> {
    latex::begin(out)?;
    heading(out, "subsection", &format!("The machine of {title}"))?;
    let stacks: Vec<String> = stacks(derived).iter().map(|it| latex::judgement(it)).collect();
    writeln!(
        out,
        "{}\n\n\\begin{{flushleft}}$s ::= {}$\\end{{flushleft}}",
        prose(&introduction(derived)),
        stacks.join(" \\mid ")
    )?;
    let column = |share: &str| format!(">{{\\raggedright\\arraybackslash}}p{{{share}\\linewidth}}");
    writeln!(
        out,
        "\\begin{{longtable}}{{@{{}}{}c{}@{{}}}}\n\\toprule",
        column("0.4"),
        column("0.5")
    )?;
    for Transition { from, to, conditions } in &derived.transitions {
        let conditions: Vec<String> =
            conditions.iter().map(|it| format!("${}$", latex::judgement(it))).collect();
        let provided: &str = if conditions.is_empty() { "" } else { "\\newline\\hspace*{1em}if " };
        let (from, to): (String, String) = (latex::judgement(from), latex::judgement(to));
        writeln!(out, "${from}$ & $\\to$ & ${to}${provided}{} \\\\", conditions.join(", "))?;
    }
    writeln!(out, "\\bottomrule\n\\end{{longtable}}\n{}", prose(&proved(subject)))?;
    derived
        .assumptions
        .iter()
        .try_for_each(|it| writeln!(out, "{}", prose(&format!("It assumes that {it}."))))?;
    latex::end(out)
}

fn introduction(Derived { machine, .. }: &Derived) -> String {
    format!(
        "A configuration is a function with its arguments and a stack, or the return of a value to a stack. The \
         machine starts in `{}` on the empty stack. The conditions of a transition run in the order written, and if one \
         fails, so does the machine.",
        lwf_core::ir::spelling(&machine.states[0].name)
    )
}

fn stacks(derived: &Derived) -> Vec<String> {
    let frame = |(name, holds): (String, Vec<String>)| match holds[..] {
        [] => format!("{name} :: s"),
        _ => format!("{name}({}) :: s", holds.join(", ")),
    };
    ["[]".into()].into_iter().chain(text::frames(&derived.machine).into_iter().map(frame)).collect()
}

fn proved(subject: &Subject) -> String {
    format!("The kernel has checked that {}.", subject.statement())
}
