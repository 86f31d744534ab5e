//! Derivations with a wrong step, which the kernel never sees. `.ci/coq` runs these tests.

use std::process::Command;
use std::rc::Rc;

use lwf_core::family::Verdict;
use lwf_core::ir::{Body, Call, Expr, Link, Place, Program, Value};
use lwf_core::kernel::shapes::{Behaviour, Fact, Shape};
use lwf_core::kernel::{Derivation, Evidence, Step};
use lwf_core::{lower, search};
use quote::ToTokens;

use super::{Enums, History, Part, file, fusion, of_family_instance};
use crate::family::Proved;
use crate::input::Input;
use crate::rust_file::RustFile;

const TREES: &str = "#[fuse] mod trees {
    enum Tree { Leaf(i64), Node(Box<Tree>, Box<Tree>) }
    fn mirror(t: Tree) -> Tree {
        match t {
            Tree::Leaf(n) => { seen(n); Tree::Leaf(n) }
            Tree::Node(a, b) => Tree::Node(Box::new(mirror(*b)), Box::new(mirror(*a))),
        }
    }
    fn total(t: Tree) -> i64 {
        match t { Tree::Leaf(n) => weigh(n), Tree::Node(a, b) => total(*a) + total(*b) }
    }
    #[fuse(commute)] fn both(t: Tree) -> i64 { total(mirror(t)) }
}";

fn derivation() -> Derivation {
    let module = lower::text(TREES).unwrap();
    search::fuse(&module.program, &module.compositions[0]).unwrap().derivation
}

fn rewritten(program: &Program, change: impl FnOnce(&mut Expr, Vec<Value>)) -> Program {
    let mut program = program.clone();
    let root = Rc::make_mut(program.functions.get_mut("both").unwrap());
    let Body::Defined(body) = &mut root.body else { panic!("the root has no body") };
    change(body, root.params.iter().cloned().map(Value::Var).collect());
    program
}

/// What `coqc` prints, and whether it accepts.
fn coqc(text: &str) -> (String, bool) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Forged.v"), text).unwrap();
    let ran = Command::new("coqc").args(["-q", "Forged.v"]).current_dir(&folder).output().unwrap();
    (String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap(), ran.status.success())
}

/// One file for all: each forged theorem must get as far as `Qed`, and fail there.
fn only_forgeries_fail(parts: &[Part], forged: &[String]) {
    let mut text = file(parts, false);
    for name in forged {
        let start = text.find(&format!("Theorem {name}_is_correct")).unwrap();
        let end = start + text[start..].find("Qed.").unwrap();
        text.replace_range(end..end + "Qed.".len(), "Fail Qed. Abort.");
        text = text.replace(&format!(",\n   {name}_is_correct"), "");
    }
    assert_eq!(coqc(&text), ("Closed under the global context\n".into(), true));
}

#[test]
#[ignore = "needs coqc"]
fn a_wrong_step_fails_in_coq() {
    let derivation = derivation();
    let honest = History::of(&derivation);
    let (source, fused) = (derivation.source(), derivation.program());
    let at = Place::top(honest.root);
    let mirror = Link::function(&"mirror".into());
    let lie =
        |claim| vec![Fact { function: mirror.clone(), subject: 0, input: Shape::any(), claim }];

    let promote = Step::Promote { at: at.clone(), target: honest.root.clone() };
    let endless = rewritten(source, |body, args| {
        let chain = Link::function(honest.root).into();
        *body = Expr::Call(Call { chain, args, span: proc_macro2::Span::call_site() });
    });
    let skip = Step::Skip { at: at.child(0), facts: lie(Behaviour::Identity) };
    let unmirrored = rewritten(source, |body, args| {
        *body.at_mut(&[0]).unwrap() = Expr::Return(args[0].clone());
    });
    let prune = Step::Prune { at: at.clone(), facts: Vec::new() };
    let pruned = rewritten(fused, |body, _| {
        let Expr::Match(branch) = body else { panic!("the fused function starts with no match") };
        branch.arms.pop();
    });
    let left_identity = Step::LeftIdentity { at: at.child(0) };
    let unseen = rewritten(fused, |body, _| {
        *body.at_mut(&[0]).unwrap() = body.at(&[0, 1]).unwrap().clone();
    });
    let exact: Vec<Step> = (honest.steps.iter())
        .map(|(step, _)| match step {
            Step::Swap { at, .. } => {
                Step::Swap { at: at.clone(), evidence: Evidence::Facts(lie(Behaviour::Silent)) }
            }
            other => (*other).clone(),
        })
        .collect();

    let then = |step, program| [honest.steps.clone(), vec![(step, program)]].concat();
    let forgeries = [
        ("promoted_without_unfolding", true, vec![(&promote, &endless)]),
        ("skipped_by_a_false_fact", true, vec![(&skip, &unmirrored)]),
        ("pruned_a_live_arm", true, then(&prune, &pruned)),
        ("dropped_an_effect", true, then(&left_identity, &unseen)),
        (
            "swapped_by_a_false_fact",
            false,
            exact.iter().zip(honest.steps.iter().map(|it| it.1)).collect(),
        ),
    ];
    let part = |history: &History, commutes, name| -> Part {
        fusion::part(history, commutes, &Enums::of(TREES), name).unwrap()
    };
    let mut parts = vec![part(&honest, true, "honest")];
    for (name, commutes, steps) in &forgeries {
        parts.push(part(&History { steps: steps.clone(), ..honest.clone() }, *commutes, name));
    }

    only_forgeries_fail(&parts, &forgeries.map(|it| it.0.into()));
}

#[test]
#[ignore = "needs coqc"]
fn one_variable_for_an_equal_one_fails_in_coq() {
    let source = include_str!("../../tests/coq/places.rs");
    let input = Input { name: "places.rs".into(), text: source.into() };
    let rust = RustFile::fuse(&input).ok().unwrap();
    let part = |history: &History, name: &str| {
        fusion::part(history, false, &Enums::of(source), name).unwrap()
    };
    let (mut parts, mut forged) = (Vec::new(), Vec::new());
    for (_, composition, found) in rust.derivations() {
        let honest = History::of(&found.derivation);
        let mut program = found.derivation.program().clone();
        let root = Rc::make_mut(program.functions.get_mut(honest.root).unwrap());
        let Body::Defined(body) = &mut root.body else { panic!("the root has no body") };
        let mut is_forged = false;
        body.rewrite(&mut |_| {}, &mut |op| {
            if !is_forged && op.code.to_token_stream().to_string().contains("observe") {
                is_forged = true;
                let [.., (_, a), (_, b)] = &mut op.uses[..] else { panic!("no two variables") };
                std::mem::swap(a, b);
            }
        });
        let mut steps = honest.steps.clone();
        steps.last_mut().unwrap().1 = &program;
        let name = format!("forged_{}", composition.name);
        parts.push(part(&honest, &composition.name));
        parts.push(part(&History { steps, ..honest.clone() }, &name));
        forged.push(name);
    }
    assert_eq!(forged.len(), source.matches("#[fuse]").count());
    only_forgeries_fail(&parts, &forged);
}

#[test]
#[ignore = "needs coqc"]
fn a_wrong_verdict_fails_in_coq() {
    let text = include_str!("../../tests/families/sources/numbers.rs").into();
    let proved = Proved::new(&Input { name: "family.rs".into(), text }, None).ok().unwrap();
    let mut instances = proved.theorem.decisions().flatten();
    let mut instance = instances.find(|it| it.verdict != Verdict::OneStep).unwrap();
    instance.verdict = Verdict::OneStep;
    let (printed, accepted) = coqc(&of_family_instance(&proved, &instance).ok().unwrap());
    assert!(!accepted && printed.contains("instance_ok"), "{printed}");
}
