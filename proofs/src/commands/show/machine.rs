//! The abstract machine that an evaluator is compiled to.

use evaluators::{Kind, Strategy, dsl};
use lwf_core::emit::machine::{self, Machine};
use lwf_core::ir::Link;
use lwf_core::lower::{self, Composition, Module};
use lwf_core::search::{self, Found};
use lwf_core::text::{self, Layout};

use crate::failure::Failure;

/// Takes the steps that `#[fuse(machine)]` takes, on the text that the build gives it.
pub fn transitions(strategy: Strategy, layout: Layout) -> Result<String, Failure> {
    let stuck =
        |why: String| Failure::negative(format!("cannot derive the machine of {strategy}: {why}"));
    let (source, start): (String, &str) = dsl::compiled(strategy);
    let module: Module = lower::text(&source).map_err(|error| stuck(error.to_string()))?;
    let composition: &Composition = (module.compositions.iter())
        .find(|composition| &*composition.name == start)
        .ok_or_else(|| stuck(format!("`{start}` is not under #[fuse]")))?;
    let found: Found =
        search::fuse(&module.program, composition).map_err(|it| stuck(it.message))?;
    let root = Link::function(&composition.name);
    let machines: Vec<Machine> =
        machine::machines(found.derivation.program(), &root, composition.span)
            .map_err(|error| stuck(error.to_string()))?;
    let texts: Vec<String> = machines.iter().map(|it| text::transitions(it, layout)).collect();
    Ok(texts.join("\n\n"))
}

/// Where the machine comes from, and how far it is checked.
pub fn origin(strategy: Strategy) -> String {
    let source: String = match (dsl::readback_of(strategy), strategy.kind()) {
        (Some(readback), _) => format!("what {readback} fuses into"),
        (None, Kind::Readback) => "the two stages, unfused".into(),
        (None, _) => "the evaluator".into(),
    };
    format!(
        "It is {source}, with a frame K for each call that is not in tail position. The kernel checks \
         every rewrite before that; the step from calls to frames is tested."
    )
}
