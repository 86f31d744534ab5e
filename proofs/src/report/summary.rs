//! What a derivation sets out to show, and what it has shown.

use lwf_core::ir::{Call, CallGraph, Name};
use lwf_core::kernel::{Claim, Conclusion, Derivation, Obligation, Pair};
use lwf_core::parse::Composition;
use lwf_core::search::Found;

use super::{Listing, Section, instances, rules, stages};
use crate::theorem::{Instance, Theorem, Verdict};

pub fn introduction(theorem: &Theorem, instance: Option<&Instance>) -> String {
    let steps: usize = instance.map_or(&theorem.general, |it| &it.found).stages.len();
    let subject: String = match instance {
        Some(it) => format!("with {}", instances::values(it.readback)),
        None => "for arbitrary parameters".into(),
    };
    format!(
        "The proof by lightweight fusion of Nogueira and García-Pérez (LMCS 20(4):24, 2024), \
         {subject}. A search found the {steps} rewrites, and the kernel checked each. They are \
         grouped into the paper's steps, and names are the paper's without `_xx`."
    )
}

pub fn equations(theorem: &Theorem) -> Vec<(String, Name)> {
    theorem
        .equations()
        .iter()
        .map(|it| (it.ours.to_string(), it.theirs.to_string().into()))
        .collect()
}

/// What became of the conditions that the general derivation deferred.
pub fn lemmas(theorem: &Theorem, instances: &[Instance]) -> Section {
    let inexact: Vec<String> = instances
        .iter()
        .filter(|it| it.verdict != Verdict::OneStep)
        .map(|it| format!("`{}`", it.readback))
        .collect();
    let scope: String = if instances.len() == 1 {
        String::new()
    } else {
        format!(" for all {} instances", instances.len())
    };
    let tell = |obligation: &Obligation| match &obligation.claim {
        Claim::Identity(function) => format!(
            "The lemma: on its own results, `{function}` contracts nothing and returns its \
             input. Proved{scope}, by induction on the grammar of those results."
        ),
        Claim::OneSideSilent => {
            let outcome: String = match (inexact.len(), instances.len()) {
                (0, _) => format!(
                    "One of the two is proved to contract nothing there{scope}, so the swap is \
                     exact."
                ),
                (1, 1) => {
                    "Neither is shown to contract nothing there, so contractions may change places."
                        .into()
                }
                (some, all) => format!(
                    "In {} instances one of the two is proved to contract nothing there, so the \
                     swap is exact. In the other {some}, contractions may change places: {}.",
                    all - some,
                    inexact.join(", ")
                ),
            };
            format!("The swap{}. {outcome}", swapped(obligation).unwrap_or_default())
        }
    };
    section(
        "The side conditions",
        theorem.general.derivation.obligations().iter().map(tell).collect(),
    )
}

pub fn result(theorem: &Theorem, instance: &Instance) -> Section {
    let derivation: &Derivation = &instance.found.derivation;
    let pairs = theorem.unifier().into_iter().flat_map(|unifier| unifier.pairs.iter().cloned());
    let (ours, theirs): (Vec<Name>, Vec<Name>) = pairs.unzip();
    Section {
        steps: stages::kernel_steps(
            derivation,
            theorem.general.stages.len()..instance.found.stages.len(),
            &Default::default(),
        ),
        listing: Some(Listing::unchanged(derivation.program(), [ours, theirs].concat())),
        ..section("The result", vec![instances::conclusion(instance)])
    }
}

pub fn corollaries(theorem: &Theorem, instances: &[Instance]) -> Section {
    let derivation: &Derivation = &theorem.general.derivation;
    let Ok(pair) =
        derivation.source().get(derivation.root()).and_then(|it| it.code()).and_then(Pair::at)
    else {
        return section("Corollaries", Vec::new());
    };
    let (ev, rb, hy): (String, String, &Name) =
        (pair.producer.chain.to_string(), pair.consumer.chain.to_string(), &theorem.hybrid);
    let su = theorem
        .unifier()
        .and_then(|it| it.pairs.iter().find(|(ours, _)| **ours == *ev))
        .map_or("", |(_, theirs)| theirs);
    let holds = |test: &dyn Fn(&Conclusion) -> bool| -> String {
        match (
            instances.iter().filter(|it| it.found.derivation.conclusion().is_ok_and(test)).count(),
            instances.len(),
        ) {
            (1, 1) => "Proved".into(),
            (0, 1) => "Not shown".into(),
            (proved, all) => format!("Proved for {proved} of {all}"),
        }
    };
    let identifies = |it: &Conclusion, a: &str, b: &str| {
        it.unifier.iter().flat_map(|it| &it.pairs).any(|(x, y)| **x == *a && **y == *b)
    };
    let paragraphs: Vec<String> = vec![
        format!(
            "`{rb} <=< {ev} = {hy}`. {}, in the sense of the verdict.",
            holds(&|it| identifies(it, derivation.root(), hy))
        ),
        format!(
            "As strategies, `{ev} = {su}` and `{rb}` after `{ev}` is `{hy}`. {}: unification \
             identifies the two pairs.",
            holds(&|it| identifies(it, &ev, su))
        ),
        format!(
            "`{hy} <=< {ev} = {hy}`: the hybrid absorbs eval. By 1 the left side is `{rb} <=< \
             {ev} <=< {ev}`, so this follows from `{ev} <=< {ev} = {ev}`. {}.",
            holds(&|it| it.idempotent.contains(ev.as_str()))
        ),
    ];
    Section { is_numbered: true, ..section("Corollaries", paragraphs) }
}

pub fn fusion(composition: &Composition, found: &Found) -> Vec<Section> {
    let (derivation, name): (&Derivation, &Name) = (&found.derivation, &composition.name);
    let order: &str = match derivation.conditional_conclusion().commuted {
        true => "except that the calls swapped under `commute` have changed places",
        false => "in the same order",
    };
    let mut paragraphs: Vec<String> = vec![match derivation.conclusion() {
        Ok(_) => format!(
            "Proved: `{name}` has the result, the effects and the divergence of the plain \
             composition, {order}."
        ),
        Err(open) => format!("Not proved outright, because some parameters are arbitrary: {open}."),
    }];
    paragraphs.extend(found.remainders.iter().map(|remainder| format!("Not fused. {remainder}")));
    paragraphs.extend(composition.machine.then(|| {
        "The result is then made a machine. That step is tested, not checked by the kernel.".into()
    }));
    let mut functions: Vec<Name> =
        CallGraph::new(derivation.program()).reachable(name).into_iter().collect();
    functions.sort_by_key(|own| own != name);
    vec![Section {
        listing: Some(Listing::unchanged(derivation.program(), functions)),
        ..section("The result", paragraphs)
    }]
}

fn swapped(obligation: &Obligation) -> Option<String> {
    let calls: Vec<&Call> = rules::code_at(&obligation.at, &obligation.program)?.calls();
    Some(format!(" of `{}` and `{}`", calls.first()?.chain, calls.get(1)?.chain))
}

fn section(title: &str, paragraphs: Vec<String>) -> Section {
    Section {
        title: title.into(),
        paragraphs,
        is_numbered: false,
        steps: Vec::new(),
        listing: None,
    }
}
