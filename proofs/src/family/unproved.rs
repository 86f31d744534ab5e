//! Saying why a claim is not proved. Only a counterexample says that it is false.

use std::collections::BTreeMap;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use lwf_core::family::{Difference, Excerpt, Family, Reason, Rejection, Unproved, Values};
use lwf_core::text::{self, Layout};

use super::Proved;
use crate::counterexample::{self, Counterexample};
use crate::failure::Failure;
use crate::input::Input;
use crate::{report, rust_file};

/// The columns of each side of a comparison.
const SIDE_WIDTH: usize = 46;

/// `start` names the claim.
pub fn explain(input: &Input, start: &str, unproved: Unproved) -> String {
    let Difference { ours, theirs, reason } = match unproved {
        Unproved::Differs(difference) => *difference,
        Unproved::Stuck(stuck) => {
            let error = syn::Error::new(stuck.span, format!("{start}: {}", stuck.message));
            return rust_file::describe(input, &[error]);
        }
    };
    let title: String = format!("{start}: the two differ here, since {reason}");
    [title, side_by_side(&ours, &theirs), positions(input, &ours, &theirs)].join("\n\n")
}

pub fn no_instance(proved: &Proved, rejected: &[Rejection]) -> String {
    let mut counts: BTreeMap<&Reason, usize> = BTreeMap::new();
    rejected.iter().for_each(|it| *counts.entry(&it.reason).or_default() += 1);
    let start: String = proved.theorem.family.could_not_prove();
    let mut lines: Vec<String> = vec![format!("{start} for any values of the parameters")];
    let equations = proved.theorem.equations().iter();
    lines.extend(equations.map(|equation| format!("  it needs the equation {equation}")));
    let total: usize = rejected.len();
    // What came furthest is the most telling.
    lines.extend(
        counts.iter().rev().map(|(reason, count)| format!("  in {count} of {total}, {reason}")),
    );
    let input = Input { name: proved.name.clone(), text: proved.source.clone() };
    let general = &proved.theorem.general.derivation;
    let unproved = counts.keys().filter_map(|it| Some(syn::Error::new(it.place(general)?, it)));
    let places: String = rust_file::describe(&input, &unproved.collect::<Vec<syn::Error>>());
    [lines.join("\n"), places].join("\n\n").trim_end().into()
}

fn side_by_side(ours: &Excerpt, theirs: &Excerpt) -> String {
    let layout = Layout { width: SIDE_WIDTH, hide_state: true };
    let [left, right]: [String; 2] = [ours, theirs].map(|it| text::function(&it.function, layout));
    let [left, right]: [Vec<String>; 2] =
        [&left, &right].map(|it| it.lines().map(String::from).collect());
    report::side_by_side(&left, &right)
}

fn positions(input: &Input, ours: &Excerpt, theirs: &Excerpt) -> String {
    let group = |(side, shows_result): (&Excerpt, bool)| {
        let mut snippet = Snippet::source(&input.text).path(&input.name);
        let (span, result) = (side.span.or(side.result)?, side.result.filter(|_| shows_result));
        let place = rust_file::range(&input.text, span);
        let result = result.map(|it| rust_file::range(&input.text, it)).filter(|it| *it != place);
        snippet = snippet.annotation(AnnotationKind::Primary.span(place));
        let built =
            result.map(|it| AnnotationKind::Context.span(it).label("the result is built here"));
        let title: String = format!("`{}` {}", side.function.name, side.what);
        Some(Level::NOTE.primary_title(title).element(snippet.annotations(built)))
    };
    let groups = [(ours, true), (theirs, false)].into_iter().filter_map(group);
    groups.map(|it| Renderer::plain().render(&[it])).collect::<Vec<String>>().join("\n")
}

/// `failure`, with what a search for a counterexample came to among the values that extend `given`.
pub fn refuted(failure: Failure, family: &Family, given: &Values) -> Failure {
    let Failure::Negative(reason) = failure else { return failure };
    let (told, found): (String, Option<Counterexample>) = counterexample::told(family, given);
    let answer = serde_json::json!({ "reason": reason, "counterexample": found });
    Failure::Unproved(format!("{reason}\n\n{told}").trim_end().into(), Box::new(answer))
}
