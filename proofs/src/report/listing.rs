//! Some definitions of a program, before and after a change.

use std::collections::BTreeMap;
use std::rc::Rc;

use lwf_core::ir::{Head, Name, Program};
use lwf_core::text::{self, Layout};
use similar::{Algorithm, DiffOp};

#[derive(Clone)]
pub struct Listing {
    pub before: Program,
    pub after: Program,
    /// The functions shown, of those that each program has.
    pub functions: Vec<Name>,
}

pub struct Line {
    pub text: String,
    pub changed: bool,
}

impl Listing {
    /// The definitions that differ between the two programs, `first` ahead of the others.
    pub fn of_change(before: &Program, after: &Program, first: &Name) -> Listing {
        let differs = |name: &&Name| !matches!((before.get(name), after.get(name)), (Ok(a), Ok(b)) if Rc::ptr_eq(a, b));
        let removed = before.functions.keys().filter(|name| after.get(name).is_err());
        let mut functions: Vec<Name> =
            after.functions.keys().filter(differs).chain(removed).cloned().collect();
        functions.sort_by_key(|name| name != first);
        Listing { before: before.clone(), after: after.clone(), functions }
    }

    pub fn unchanged(program: &Program, functions: Vec<Name>) -> Listing {
        Listing { before: program.clone(), after: program.clone(), functions }
    }

    /// Puts `values` in the place of the arbitrary parameters.
    pub fn instantiated(mut self, values: &BTreeMap<Name, Name>) -> Listing {
        self.functions.retain(|name| !values.contains_key(name));
        for program in [&mut self.before, &mut self.after] {
            program.rewrite_chains(&mut |chain| {
                for link in &mut chain.0 {
                    if let (Head::Function(_), Some(value)) = (&link.head, values.get(link.name()))
                    {
                        link.head = Head::Function(value.clone());
                    }
                }
            });
        }
        self
    }

    /// The lines before and after, each marked if the other side lacks it.
    pub fn lines(&self, width: usize) -> [Vec<Line>; 2] {
        let [mut before, mut after]: [Vec<Line>; 2] =
            [&self.before, &self.after].map(|program| self.print(program, width));
        // Code that only moves left or right has not changed.
        let trimmed = |lines: &[Line]| -> Vec<String> {
            lines.iter().map(|line| line.text.trim().to_string()).collect()
        };
        for change in
            similar::capture_diff_slices(Algorithm::Patience, &trimmed(&before), &trimmed(&after))
        {
            if !matches!(change, DiffOp::Equal { .. }) {
                let lines =
                    before[change.old_range()].iter_mut().chain(&mut after[change.new_range()]);
                lines.for_each(|line| line.changed = !line.text.is_empty());
            }
        }
        [before, after]
    }

    fn print(&self, program: &Program, width: usize) -> Vec<Line> {
        // With templates the reader has the paper open, and the paper does not write the state.
        let layout = Layout {
            width,
            hide_state: program.functions.values().any(|function| function.is_template()),
        };
        let mut lines: Vec<String> = Vec::new();
        let mut was_long: bool = false;
        for function in self.functions.iter().filter_map(|name| program.get(name).ok()) {
            let definition: String = text::function(function, layout);
            let is_long: bool = function.alias().is_none() && definition.contains('\n');
            lines.extend((!lines.is_empty() && (was_long || is_long)).then(String::new));
            lines.extend(definition.lines().map(String::from));
            was_long = is_long;
        }
        lines.into_iter().map(|text| Line { text, changed: false }).collect()
    }
}
