//! Some definitions of a program, before and after a change.

use std::collections::BTreeMap;
use std::rc::Rc;

use lwf_core::ir::{Body, Expr, Name, Program};
use lwf_core::text::{self, Layout};

use super::code;
use super::diff::{self, Row};

#[derive(Clone)]
pub struct Listing {
    pub before: Program,
    pub after: Program,
    /// The functions shown, of those that each program has.
    pub functions: Vec<Name>,
    /// What is shown in the place of the arbitrary parameters.
    pub values: BTreeMap<Name, Name>,
}

impl Listing {
    /// The definitions that differ between the two programs, `first` ahead of the others.
    pub fn of_change(before: &Program, after: &Program, first: &Name) -> Listing {
        let differs = |name: &&Name| match (before.get(name), after.get(name)) {
            (Ok(old), Ok(new)) => !Rc::ptr_eq(old, new),
            _ => true,
        };
        let removed = before.functions.keys().filter(|name| after.get(name).is_err());
        let mut functions: Vec<Name> =
            after.functions.keys().filter(differs).chain(removed).cloned().collect();
        functions.sort_by_key(|name| name != first);
        Listing { before: before.clone(), ..Listing::unchanged(after, functions) }
    }

    pub fn unchanged(program: &Program, functions: Vec<Name>) -> Listing {
        let (before, after): (Program, Program) = (program.clone(), program.clone());
        Listing { before, after, functions, values: BTreeMap::new() }
    }

    pub fn instantiated(mut self, values: &BTreeMap<Name, Name>) -> Listing {
        self.functions.retain(|name| !values.contains_key(name));
        Listing { values: values.clone(), ..self }
    }

    /// The lines before and after, side by side, each side laid out in `width` columns.
    pub fn rows(&self, width: usize) -> Vec<Row> {
        diff::rows(&self.print(&self.before, width), &self.print(&self.after, width))
    }

    /// The runs of changed rows, with a row of context on either side.
    pub fn hunks(&self, width: usize) -> Vec<Vec<Row>> {
        let mut near: Listing = self.clone();
        for name in &self.functions {
            if let (Some(old), Some(new)) =
                (body(&mut near.before, name), body(&mut near.after, name))
            {
                keep_near_changes(old, new);
            }
        }
        diff::hunks(&near.rows(width)).into_iter().map(<[Row]>::to_vec).collect()
    }

    fn print(&self, program: &Program, width: usize) -> String {
        // With templates the reader has the paper open, and the paper does not write the state.
        let hide_state: bool = program.functions.values().any(|function| function.is_template());
        let tag = |(name, value): (&Name, &Name)| (name.clone(), code::tagged(value, name).into());
        let program: Program = with_values(program, &self.values.iter().map(tag).collect());
        let mut printed: String = String::new();
        let mut was_long: bool = false;
        for function in self.functions.iter().filter_map(|name| program.get(name).ok()) {
            let definition: String = text::function(function, Layout { width, hide_state });
            let is_long: bool = function.alias().is_none() && definition.contains('\n');
            printed.extend((!printed.is_empty() && (was_long || is_long)).then_some('\n'));
            printed.extend([&definition, "\n"]);
            was_long = is_long;
        }
        printed
    }
}

fn body<'p>(program: &'p mut Program, name: &Name) -> Option<&'p mut Expr> {
    match &mut Rc::make_mut(program.functions.get_mut(name)?).body {
        Body::Defined(body) => Some(body),
        _ => None,
    }
}

/// Leaves out the arms that are far from any change. A step changes one arm of what may be hundreds.
fn keep_near_changes(old: &mut Expr, new: &mut Expr) {
    match (old, new) {
        (Expr::Let(_, a, b), Expr::Let(_, c, d)) => {
            for (old, new) in [(a, c), (b, d)].into_iter().filter(|(old, new)| !old.is(new)) {
                keep_near_changes(old, new);
            }
        }
        (Expr::Match(old), Expr::Match(new)) if old.arms.len() == new.arms.len() => {
            let changed: Vec<usize> =
                (0..old.arms.len()).filter(|&it| !old.arms[it].is(&new.arms[it])).collect();
            for &index in &changed {
                keep_near_changes(&mut old.arms[index].body, &mut new.arms[index].body);
            }
            // The first and last arms may be next to a change outside the match.
            let last: usize = old.arms.len().saturating_sub(1);
            let is_near =
                |index: usize| changed.iter().chain([&0, &last]).any(|it| it.abs_diff(index) <= 2);
            for arms in [&mut old.arms, &mut new.arms] {
                let mut indices = 0..;
                arms.retain(|_| indices.next().is_some_and(is_near));
            }
        }
        _ => {}
    }
}

/// `program`, calling `values` where it called its arbitrary parameters.
pub fn with_values(program: &Program, values: &BTreeMap<Name, Name>) -> Program {
    let mut program: Program = program.clone();
    program.substitute(values);
    program
}
