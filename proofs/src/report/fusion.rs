//! What a fusion has shown.

use lwf_core::ir::{CallGraph, Name};
use lwf_core::kernel::Derivation;
use lwf_core::lower::Composition;
use lwf_core::search::Found;

use super::summary::section;
use super::{Listing, Section};

pub fn conclusions(composition: &Composition, found: &Found) -> Vec<Section> {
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
