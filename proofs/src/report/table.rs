//! The table of a family's instances, for every format.

use lwf_core::family::{Instance, Parameter, Side, Verdict};
use lwf_core::ir::Name;

use super::code::Ink;
use super::instances::{self, Case};
use crate::family::{Proved, initial};

pub struct Table {
    pub title: String,
    pub columns: Vec<Column>,
    pub legend: String,
}

pub struct Column {
    pub header: String,
    pub cells: Vec<String>,
    /// It follows from the others, so it gives way where there is no room.
    pub is_derived: bool,
}

impl Table {
    /// `cases` are those of `all` that are shown.
    pub fn new(proved: &Proved, cases: &[Case], all: &[Instance]) -> Table {
        let column = |header: &str, is_derived: bool, cell: &dyn Fn(&Case) -> String| Column {
            header: header.into(),
            cells: cases.iter().map(cell).collect(),
            is_derived,
        };
        let name = |side: usize| {
            move |it: &Case| it.strategies[side].map_or("-".into(), |own| own.to_string())
        };
        let mut columns: Vec<Column> = Vec::new();
        let is_lettered: bool = cases.iter().all(|it| it.strategies.iter().all(Option::is_some));
        if is_lettered {
            columns.push(column("readback", false, &name(0)));
            for (index, equation) in cases[0].equations.iter().enumerate() {
                columns.push(column(instances::sides(equation).1, true, &|it| {
                    it.equations[index].letters.clone()
                }));
            }
        } else {
            for Parameter { name, side, .. } in proved.theorem.family.parameters.iter() {
                let value =
                    |it: &Case| it.values.get(name).map(Name::to_string).unwrap_or_default();
                columns.push(column(name, *side == Side::Other, &value));
            }
        }
        if cases.iter().any(|it| it.strategies[1].is_some()) {
            let short = |it: &Case| it.strategies[1].and_then(|own| own.short_name()).unwrap_or("");
            columns.push(column("hybrid", false, &|it| format!("{} {}", name(1)(it), short(it))));
        }
        let verdict =
            |it: &Case| if it.verdict == Verdict::OneStep { "one-step" } else { "mcr" }.into();
        columns.push(column("verdict", false, &verdict));
        let exact: usize = all.iter().filter(|it| it.verdict == Verdict::OneStep).count();
        let mut legend: String = format!(
            "{exact} {} one-step equivalent, and {} modulo commuting redexes (mcr){}.",
            if exact == 1 { "is" } else { "are" },
            all.len() - exact,
            proved.origin.suffix()
        );
        legend.extend(is_lettered.then(|| format!(" {}, and a dot is `<=<`.", letters(proved))));
        legend.extend(
            (cases.len() < all.len())
                .then(|| format!(" {} are shown; `--all` lists every one.", cases.len())),
        );
        let title: String = format!("The {}", instances::count(all.len(), "instance"));
        Table { title, columns, legend }
    }

    pub fn rows(&self) -> usize {
        self.columns[0].cells.len()
    }

    /// The columns that fit in `width`, with two spaces before each. The leftmost give way first.
    pub fn columns_within(&self, width: usize) -> Vec<&Column> {
        let mut columns: Vec<&Column> = self.columns.iter().collect();
        while columns.iter().map(|it| it.width() + 2).sum::<usize>() > width
            && let Some(index) = columns.iter().position(|it| it.is_derived)
        {
            columns.remove(index);
        }
        columns
    }
}

impl Column {
    pub fn width(&self) -> usize {
        self.cells.iter().chain([&self.header]).map(|it| it.chars().count()).max().unwrap_or(0)
    }

    pub fn ink(&self) -> Ink {
        Ink::of(&self.header)
    }
}

/// What each initial stands for.
fn letters(proved: &Proved) -> String {
    let family = &proved.theorem.family;
    let mut each: Vec<String> = Vec::new();
    for value in family.parameters.iter().flat_map(|it| &it.values) {
        let meaning: String = format!("{} is `{value}`", initial(value));
        if *value != family.composition.name && !each.contains(&meaning) {
            each.push(meaning);
        }
    }
    each.join(", ")
}
