//! Stages and closing sections, with their rules and kernel steps.

use super::markup::{self, escape, prose};
use crate::report::diff::Row;
use crate::report::{KernelStep, Listing, Rule, Section, Stage};

/// The columns of one side of a comparison.
const SIDE_WIDTH: usize = 54;
/// The columns of code that has the page to itself.
const FULL_WIDTH: usize = 88;

pub fn stage(stage: &Stage, prefix: &str, detail: bool) -> String {
    let justification: String = format!("<p>{}</p>\n", prose(&stage.justification));
    justification + &with_rules(&listing(&stage.listing), &stage.steps, prefix, detail)
}

pub fn section(section: &Section, prefix: &str, detail: bool) -> String {
    let (list, item): (&str, &str) = if section.is_numbered { ("ol", "li") } else { ("div", "p") };
    let paragraphs: String =
        section.paragraphs.iter().map(|it| format!("<{item}>{}</{item}>\n", prose(it))).collect();
    let code: String = section.listing.iter().map(listing).collect();
    format!(
        "<{list}>\n{paragraphs}</{list}>\n{}",
        with_rules(&code, &section.steps, prefix, detail)
    )
}

fn listing(listing: &Listing) -> String {
    let rows: Vec<Row> = listing.rows(SIDE_WIDTH);
    if rows.iter().any(|row| row.changed) {
        markup::comparison(&[rows])
    } else {
        markup::definitions(&listing.rows(FULL_WIDTH))
    }
}

/// `code`, with the rules of `steps` beside it and the steps themselves below.
fn with_rules(code: &str, steps: &[KernelStep], prefix: &str, detail: bool) -> String {
    if steps.is_empty() {
        return code.into();
    }
    let folded: String = steps.iter().map(|step| kernel_step(step, prefix, detail)).collect();
    format!(
        "<div class=beside>\n{code}<aside><h3>Rules</h3>\n{}</aside>\n\
         <div class=kernel><h3>Kernel steps <button class=unfold>Unfold all</button></h3>\n\
         {folded}</div>\n</div>\n",
        rules(steps, prefix)
    )
}

/// Each rule once, the notable ones first, with links to the steps that use it.
fn rules(steps: &[KernelStep], prefix: &str) -> String {
    let is_first = |step: &&KernelStep| {
        steps.iter().find(|it| it.rule == step.rule).is_some_and(|it| it.number == step.number)
    };
    let mut firsts: Vec<&KernelStep> = steps.iter().filter(is_first).collect();
    firsts.sort_by_key(|step| !step.is_notable);
    let entry = |first: &KernelStep| -> String {
        let uses = steps.iter().filter(|step| step.rule == first.rule);
        let links: String = uses.map(|step| link(step, prefix)).collect();
        format!("<div class=rule><b>{}</b> {links}{}</div>\n", first.rule.name, law(first.rule))
    };
    firsts.into_iter().map(entry).collect()
}

fn kernel_step(step: &KernelStep, prefix: &str, detail: bool) -> String {
    let KernelStep { number, rule, arguments, facts, .. } = step;
    let open: &str = if detail || step.is_notable { " open" } else { "" };
    let facts: String = facts.iter().map(|it| format!("<p>Checked: {}</p>\n", prose(it))).collect();
    let hunks: Vec<Vec<Row>> = step.listing.hunks(SIDE_WIDTH);
    let change: String = if hunks.is_empty() { String::new() } else { markup::comparison(&hunks) };
    format!(
        "<details id=\"{prefix}kernel-{number}\"{open}><summary>{}<b>{}</b> {}</summary>\n\
         <div class=rule>{}{facts}</div>\n{change}</details>\n",
        link(step, prefix),
        rule.name,
        prose(arguments),
        law(*rule)
    )
}

fn link(KernelStep { number, .. }: &KernelStep, prefix: &str) -> String {
    format!("<a class=number href=\"#{prefix}kernel-{number}\">{number}</a> ")
}

fn law(Rule { equation, condition, .. }: Rule) -> String {
    // Two spaces set off the sign between the sides. It stays with the right side at a line break.
    let parts: Vec<String> = equation.split("  ").map(escape).collect();
    let right = |pair: &[String]| format!(" <span><b>{}</b> {}</span>", pair[0], pair[1]);
    let rights: String = parts[1..].chunks_exact(2).map(right).collect();
    let condition: String = if condition.is_empty() {
        String::new()
    } else {
        format!("<p>if {}</p>", escape(condition))
    };
    format!("<div class=law><span>{}</span>{rights}</div>{condition}", parts[0])
}
