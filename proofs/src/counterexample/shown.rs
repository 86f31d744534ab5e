//! A counterexample, as text and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use lwf_core::family::Values;
use lwf_core::ir::{Name, Op, spelling, variant};
use lwf_core::text;
use serde::Serialize;

use super::data::{Choices, Code, Data, Operation};
use super::run::{Run, Stop};
use super::{Input, Subject, types};
use crate::report;

#[derive(Clone, Debug, Serialize)]
pub struct Counterexample {
    /// As Rust, in the order that they are written in. State stands by its name.
    pub arguments: Vec<String>,
    pub parameters: BTreeMap<String, String>,
    pub composition: Trace,
    pub other: Trace,
    #[serde(skip)]
    values: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Trace {
    pub function: String,
    pub operations: Vec<String>,
    /// `None` if it does not return.
    pub result: Option<String>,
    #[serde(skip)]
    ending: String,
}

impl Counterexample {
    pub(super) fn new<'p>(
        subject: &Subject,
        (values, mut choices): (&Values, Choices<'p>),
        (inputs, arguments): (&[Input], &[Data<'p>]),
        [ours, theirs]: &[Run<'p>; 2],
    ) -> Counterexample {
        let written = |it: &Input| {
            let own: Option<String> =
                subject.types.write(&mut choices, &arguments[it.position], &it.ty);
            own.unwrap_or_else(|| it.name.clone())
        };
        let arguments: Vec<String> = inputs.iter().map(written).collect();
        let names = inputs.iter().map(|it| (it.position, it.name.clone())).collect();
        let mut writer = Writer { choices, names, results: 0 };
        Counterexample {
            arguments,
            parameters: values
                .iter()
                .map(|(name, it)| (name.to_string(), it.to_string()))
                .collect(),
            composition: writer.trace(&subject.family.composition.name, ours),
            other: writer.trace(&subject.family.other, theirs),
            values: values.to_string(),
        }
    }
}

/// Writes values as trees. What an operation gives is `r1`, `r2` and so on, as far as it is free.
struct Writer<'p> {
    choices: Choices<'p>,
    names: BTreeMap<usize, String>,
    results: usize,
}

impl<'p> Writer<'p> {
    fn trace(&mut self, function: &Name, run: &Run<'p>) -> Trace {
        let is_aborted: bool = matches!(run.end, Err(Stop::Aborted));
        let step = |(index, (operation, result)): (usize, &(Operation<'p>, Data<'p>))| {
            let code: String = self.operation(operation);
            if is_aborted && index + 1 == run.steps.len() {
                code
            } else {
                format!("{code} -> {}", self.data(result))
            }
        };
        let operations: Vec<String> = run.steps.iter().enumerate().map(step).collect();
        let result: Option<String> = run.end.as_ref().ok().map(|it| self.data(it));
        let ending: String = match &result {
            Some(result) => format!("returns {result}"),
            None if is_aborted => "fails".into(),
            None => "goes on".into(),
        };
        Trace { function: function.to_string(), operations, result, ending }
    }

    fn operation(&mut self, Operation { code, operands }: &Operation<'p>) -> String {
        match code {
            Code::Op(op) => self.code(op, operands),
            Code::Function(name) => {
                let operands: Vec<String> = operands.iter().map(|it| self.data(it)).collect();
                format!("{}({})", spelling(name), operands.join(", "))
            }
        }
    }

    /// `op` with the values of its variables.
    fn code(&mut self, op: &Op, operands: &[Data<'p>]) -> String {
        let operands: Vec<String> = operands.iter().map(|it| self.data(it)).collect();
        text::expression(&text::applied_to(op, &operands))
    }

    fn data(&mut self, data: &Data<'p>) -> String {
        match (data, self.choices.constructor(data).cloned()) {
            (Data::Constant(op, operands), _) => self.code(op, operands),
            (Data::Chosen(cell), None) => {
                let next = || {
                    self.results += 1;
                    format!("r{}", self.results)
                };
                self.names.entry(*cell).or_insert_with(next).clone()
            }
            (_, name) => {
                let (name, mut fields): (Name, Vec<Name>) =
                    (name.unwrap_or_default(), self.choices.fields(data));
                fields.sort_by_key(|it| it.parse::<usize>().ok());
                let part = |field: Name| {
                    let part: Data = self.choices.field(data, &field);
                    (field, self.data(&part))
                };
                types::built(
                    &name,
                    variant(&name),
                    &fields.into_iter().map(part).collect::<Vec<_>>(),
                )
            }
        }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [ours, theirs]: [Vec<String>; 2] = [&self.composition, &self.other].map(|it| {
            let lines = it.operations.iter().chain([&it.ending]).map(|line| format!("  {line}"));
            std::iter::once(it.function.clone()).chain(lines).collect()
        });
        let with: String =
            if self.values.is_empty() { String::new() } else { format!(", with {}", self.values) };
        writeln!(out, "This input refutes the claim, for arbitrary operations{with}:\n")?;
        writeln!(
            out,
            "  {}({})\n",
            self.composition.function,
            report::visible(&self.arguments.join(", "))
        )?;
        out.write_str(&report::side_by_side(&ours, &theirs))
    }
}
