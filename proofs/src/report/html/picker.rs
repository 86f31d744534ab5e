//! The equations, instantiated for whichever instance the reader picks.

use lwf_core::family::Side;

use super::markup::{class, escape, inline, prose};
use crate::family::Instantiated;
use crate::report::Report;
use crate::report::instances::{self, Case};
use crate::report::table::{Column, Table};

/// The characters of a table beside the picker.
const TABLE_WIDTH: usize = 100;

pub fn equations(Report { equations, cases, table, .. }: &Report) -> String {
    let cards: String = cases.iter().map(card).collect();
    let Some(table) = table else {
        let line = |(left, right): &(String, String)| {
            format!("<p>{}</p>\n", inline(&format!("{left} = {right}")))
        };
        return if cases.is_empty() { equations.iter().map(line).collect() } else { cards };
    };
    let has_name = |it: &&Case| it.strategies[0].is_some_and(|own| own.short_name().is_some());
    let default: Option<&Case> = cases.iter().rfind(has_name).or(cases.last());
    let option = |case: &Case| {
        let selected: &str =
            if default.is_some_and(|it| it.id == case.id) { " selected" } else { "" };
        let label: String = match case.strategies {
            [Some(_), _] => format!("{} and {}", case.names[0], case.names[1]),
            _ => case.values.of(Side::Composition).to_string(),
        };
        format!("<option value=\"{}\"{selected}>{}</option>\n", escape(&case.id), escape(&label))
    };
    format!(
        "<p>The two sides coincide when these equations hold. Pick one of these {} instances to see \
         them with its values.</p>\n<div class=picker>\n<div class=picked>\n\
         <select aria-label=Instance>\n{}</select>\n{cards}</div>\n<div>\n{}<p class=legend>{}</p>\n\
         </div>\n</div>\n",
        cases.len(),
        cases.iter().map(option).collect::<String>(),
        grid(table, cases),
        prose(&table.legend)
    )
}

fn card(case: &Case) -> String {
    let row = |own @ Instantiated { left, right, .. }: &Instantiated| -> String {
        let (general, parameter): (&str, &str) = instances::sides(own);
        let equation = |left: &str, right: &str| {
            format!("<span><span>{}</span> <span>= {}</span></span>", escape(left), escape(right))
        };
        let class: &str = class(instances::ink(own));
        format!(
            "<div class={class}>{} {}</div>\n",
            equation(general, parameter),
            equation(left, right)
        )
    };
    format!(
        "<div class=instance id=\"{}\">\n<dl><dt>{}<dd>{}<dt>{}<dd>{}</dl>\n\
         <div class=equations>\n<div><h3>In general</h3><h3>In this instance</h3></div>\n{}</div>\n\
         <p>{}</p>\n</div>\n",
        escape(&case.id),
        inline(&case.names[0]),
        prose(&instances::values(&case.values.of(Side::Composition))),
        inline(&case.names[1]),
        prose(&instances::values(&case.values.of(Side::Other))),
        case.equations.iter().map(row).collect::<String>(),
        prose(&case.conclusion())
    )
}

fn grid(table: &Table, cases: &[Case]) -> String {
    let columns: Vec<&Column> = table.columns_within(TABLE_WIDTH);
    let cell = |tag: &str, column: &Column, content: String| match column.is_derived {
        true => format!("<{tag} class=\"letters {}\">{content}", class(column.ink())),
        false => format!("<{tag}>{content}"),
    };
    let row = |(index, case): (usize, &Case)| -> String {
        let content = |(number, column): (usize, &&Column)| {
            let text: String = escape(column.cells[index].trim_end());
            let link = || format!("<a href=\"#{}\">{text}</a>", escape(&case.id));
            cell("td", column, if number == 0 { link() } else { text.clone() })
        };
        format!("<tr>{}\n", columns.iter().enumerate().map(content).collect::<String>())
    };
    format!(
        "<table>\n<thead><tr>{}\n<tbody>\n{}</table>\n",
        columns.iter().map(|it| cell("th", it, escape(&it.header))).collect::<String>(),
        cases.iter().enumerate().map(row).collect::<String>()
    )
}
