//! The evaluators as source text, for the engine to prove things about and for the build script to
//! compile. Not a stable interface.

mod families;

pub use families::{BuiltIn, Choice, FAMILIES, PAPER, Remarks};

use crate::strategy::notation::{HybridCall, Notation, ReadbackCall, Triple, UniformCall};
use crate::strategy::{Kind, Strategy};

const TEMPLATES: &str = include_str!("templates.rs");

/// The module that the paper's theorem is about: the templates and their arbitrary fixed points.
pub fn theorem_source() -> String {
    PAPER.source()
}

/// The module of one evaluator: the templates and its fixed points, in its own style.
pub fn source(strategy: Strategy) -> String {
    module(&fixed_points(strategy))
}

/// A family with no parameters, which claims that `readback` is the `uniform` evaluator.
pub fn claim(readback: Strategy, uniform: Strategy) -> String {
    let composition: String = format!("pub fn {}(", entry(readback));
    let claim: String = format!("#[fuse(equals = uniform)]\n{composition}");
    let other: String = fixed_points(uniform).replace(entry(uniform), "uniform");
    module(&(fixed_points(readback).replace(&composition, &claim) + &other))
}

/// The function of [`source`] that is the evaluator.
pub fn entry(strategy: Strategy) -> &'static str {
    match strategy.kind() {
        Kind::Uniform => "evl",
        Kind::Balanced | Kind::Unbalanced => "hyb",
        Kind::Readback => "eval_readback",
    }
}

/// The values that make the arbitrary evaluators of [`theorem_source`] this one.
///
/// A uniform evaluator has eval's three parameters. An unbalanced hybrid, which is no instance of
/// the theorem, has `ar1h` beside those of a balanced one.
pub fn parameters(strategy: Strategy) -> Vec<(&'static str, &'static str)> {
    let eval = |eval| ["lae", "ar1e", "ar2e"].into_iter().zip(uniform_calls(eval, "evl"));
    match strategy.notation() {
        Notation::Uniform(uniform) => eval(uniform).collect(),
        Notation::Readback { la, ar2, eval: uniform } => eval(uniform)
            .chain([("lar", readback_call(la)), ("ar2r", readback_call(ar2))])
            .collect(),
        Notation::Hybrid { hybrid, subsidiary } => {
            let own = [("lah", hybrid.la), ("ar1h", hybrid.ar1), ("ar2h", hybrid.ar2)]
                .into_iter()
                .filter(|&(name, _)| name != "ar1h" || strategy.kind() == Kind::Unbalanced)
                .map(|(name, call)| (name, hybrid_call(call)));
            let theirs = ["las", "ar1s", "ar2s"].into_iter().zip(uniform_calls(subsidiary, "sub"));
            theirs.chain(own).collect()
        }
    }
}

/// The eval-readback evaluator that a balanced hybrid is compiled from, by fusion.
///
/// On each parameter, its readback does after eval what is left to do of the hybrid's call.
pub fn readback_of(strategy: Strategy) -> Option<Strategy> {
    let Notation::Hybrid { hybrid, subsidiary: eval } = strategy.notation() else { return None };
    let rest = |own: HybridCall, done: UniformCall| match (own, done) {
        (HybridCall::Identity, _) | (HybridCall::Subsidiary, UniformCall::Itself) => {
            ReadbackCall::Identity
        }
        (HybridCall::Subsidiary, UniformCall::Identity) => ReadbackCall::Eval,
        (HybridCall::Hybrid, UniformCall::Itself) => ReadbackCall::Readback,
        (HybridCall::Hybrid, UniformCall::Identity) => ReadbackCall::ReadbackAfterEval,
    };
    let (la, ar2): (ReadbackCall, ReadbackCall) =
        (rest(hybrid.la, eval.la), rest(hybrid.ar2, eval.ar2));
    (strategy.kind() == Kind::Balanced).then(|| Strategy::of(Notation::Readback { la, ar2, eval }))
}

/// The module that is compiled, and the function in it that becomes the machine. A balanced hybrid
/// is not written down: it is what its readback and its eval fuse into.
pub fn compiled(strategy: Strategy) -> (String, &'static str) {
    let (items, start): (String, &str) = match readback_of(strategy) {
        Some(readback) => {
            let composition: String = format!("pub fn {}(", entry(readback));
            let fused: String = format!("#[fuse(commute(run), machine)]\n{composition}");
            (fixed_points(readback).replace(&composition, &fused), entry(readback))
        }
        None => {
            let start: String = function("start", &format!("{}(t, run)", entry(strategy)));
            (format!("{}\n#[fuse(machine)]\n{start}", fixed_points(strategy)), "start")
        }
    };
    (module(&items), start)
}

/// The templates, followed by `items`, under the attribute.
fn module(items: &str) -> String {
    format!(
        "#[fuse(view = view, build = term)]\nmod evaluator {{\nuse super::*;\n\n{TEMPLATES}\n{items}}}\n"
    )
}

fn fixed_points(strategy: Strategy) -> String {
    match strategy.notation() {
        Notation::Uniform(uniform) => uniform_fixed_point("evl", uniform),
        Notation::Hybrid { hybrid, subsidiary } => {
            let [la, ar1, ar2]: [&str; 3] = [hybrid.la, hybrid.ar1, hybrid.ar2].map(hybrid_call);
            let body: String = format!("gen_eval_apply({la}, sub, {ar1}, hyb, {ar2}, t, run)");
            [uniform_fixed_point("sub", subsidiary), function("hyb", &body)].join("\n")
        }
        Notation::Readback { la, ar2, eval } => {
            let [la, ar2]: [&str; 2] = [la, ar2].map(readback_call);
            [
                uniform_fixed_point("evl", eval),
                function("reb", &format!("gen_readback({la}, {ar2}, t, run)")),
                function("eval_readback", "reb(evl(t, run)?, run)"),
            ]
            .join("\n")
        }
    }
}

fn function(name: &str, body: &str) -> String {
    format!("pub fn {name}(t: Term, run: &mut Run) -> Outcome {{\n    {body}\n}}\n")
}

fn uniform_fixed_point(name: &'static str, uniform: Triple<UniformCall>) -> String {
    let [la, ar1, ar2]: [&str; 3] = uniform_calls(uniform, name);
    function(name, &format!("gen_eval_apply({la}, {name}, {ar1}, id, {ar2}, t, run)"))
}

fn uniform_calls(uniform: Triple<UniformCall>, itself: &'static str) -> [&'static str; 3] {
    [uniform.la, uniform.ar1, uniform.ar2].map(|call| match call {
        UniformCall::Identity => "id",
        UniformCall::Itself => itself,
    })
}

fn hybrid_call(call: HybridCall) -> &'static str {
    match call {
        HybridCall::Identity => "id",
        HybridCall::Subsidiary => "sub",
        HybridCall::Hybrid => "hyb",
    }
}

fn readback_call(call: ReadbackCall) -> &'static str {
    match call {
        ReadbackCall::Identity => "id",
        ReadbackCall::Eval => "evl",
        ReadbackCall::Readback => "reb",
        ReadbackCall::ReadbackAfterEval => "eval_readback",
    }
}
