//! The derivation of an abstract machine, in steps like those of a fusion.

use lwf_core::frames::Machine;
use lwf_core::ir::{Name, spelling};

use super::summary::section;
use super::{Listing, Report, Stage, stages};
use crate::machine::{Derived, Subject};

impl Report {
    pub fn of_machine(subject: &Subject, Derived { machine, proof, .. }: &Derived) -> Report {
        let Machine { program, states, frames, returns, claim, .. } = machine;
        let (root, resume): (&str, &Name) = (spelling(&states[0].name), &returns[0].resume);
        let stage = |title: String, justification: String, functions: Vec<&Name>| Stage {
            title,
            justification,
            listing: Listing::unchanged(program, functions.into_iter().cloned().collect()),
            steps: Vec::new(),
        };
        let steps = states.iter().map(|it| &it.step).chain(returns.iter().map(|it| &it.step));
        let fused: Stage = stage(
            format!("Fuse `{resume}` with `{}`", states[0].cut),
            format!(
                "A state of the machine is defined as `{resume} s <=< {}`. Inline the producer, and push the \
                 consumer to the end of every branch. A continuation followed by `{resume} s` is `{resume}` on a longer \
                 stack, so each composition is promoted to a tail call.",
                states[0].cut
            ),
            [&claim.start].into_iter().chain(steps).collect(),
        );
        let (_, justification): (String, String) = stages::comparison(&machine.comparison);
        let checked = Stage {
            title: "Check the fusion, case by case".into(),
            justification,
            listing: stages::readings(&machine.comparison, program),
            steps: stages::kernel_steps(proof, 0..1, &Default::default()),
        };
        Report {
            title: format!("Deriving the machine of {}", subject.name()),
            introduction: super::NOTATION.into(),
            stages: vec![
                stage(
                    format!("Start with `{root}`"),
                    "These are the definitions as they were written.".into(),
                    states.iter().map(|it| &it.name).collect(),
                ),
                stage(
                    "Cut at each call".into(),
                    "What follows a call that is not in tail position becomes a continuation: a function of the \
                     variables that are live there, and of the call's result."
                        .into(),
                    states.iter().map(|it| &it.cut).chain(frames.iter().map(|it| &it.continuation)).collect(),
                ),
                stage(
                    "Name the frames".into(),
                    format!("A frame stands for a continuation, and holds its variables. `{resume}` runs the continuations of a stack."),
                    returns.iter().map(|it| &it.resume).collect(),
                ),
                fused,
                checked,
            ],
            equations: Vec::new(),
            cases: Vec::new(),
            table: None,
            conclusions: vec![section("The result", vec![format!("Proved: {}.", subject.statement())])],
        }
    }
}
