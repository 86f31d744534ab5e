//! Building and running many programs at once. Each takes one line, which tells whose a message is.

use super::Case;
use lwf_core::emit;
use lwf_core::lower::{self, Marked};
use quote::quote;
use std::path::Path;
use std::process::Command;

const PRELUDE: &str = include_str!("prelude.rs");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Fused,
    Refused,
    /// It runs as written, with a warning.
    Unfused,
}

struct Built {
    code: String,
    commuted: bool,
}

pub fn run(cases: &[(u64, Case)]) -> Vec<Result<Outcome, String>> {
    let mut built: Vec<_> = cases.iter().map(|(seed, case)| fuse(*seed, case)).collect();
    let mut errors = vec![None; cases.len()];
    let name = format!("generated{}", cases[0].0);
    let binary = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&name);
    let messages = loop {
        let (succeeded, messages) = compile(&binary, &built);
        if succeeded {
            break messages;
        }
        let failed: Vec<_> = (0..cases.len())
            .filter_map(|index| {
                Some((index, about(index, &messages).find(|it| it.contains(": error"))?))
            })
            .collect();
        assert!(!failed.is_empty(), "{messages}");
        for (index, message) in failed {
            (built[index], errors[index]) = (None, Some(message.to_string()));
        }
    };
    let ran = Command::new(&binary).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    std::fs::remove_file(&binary).unwrap();
    let differences = String::from_utf8(ran.stdout).unwrap();
    let outcome = |(index, (_, case)): (usize, &(u64, Case))| {
        let doubt = about(index, &messages)
            .find(|it| it.contains("runs as written") || it.contains("is not fused here"));
        let commuted = built[index].as_ref().is_some_and(|it| it.commuted) && doubt.is_none();
        let difference = about(index, &differences).find(|it| !commuted || it.contains("by stage"));
        match (&errors[index], &built[index], doubt, difference) {
            (Some(error), ..) if error.contains("cannot fuse") => Ok(Outcome::Refused),
            (Some(error), ..) => Err(error.clone()),
            (.., Some(difference)) => Err(difference.to_string()),
            (_, None, ..) => Ok(Outcome::Refused),
            (_, _, Some(doubt), _) if case.is_ordinary => Err(doubt.to_string()),
            (_, _, Some(_), _) => Ok(Outcome::Unfused),
            // A machine of stages that could not be fused.
            _ if about(index, &messages).any(|it| it.contains("cannot fuse")) => {
                Ok(Outcome::Refused)
            }
            _ => Ok(Outcome::Fused),
        }
    };
    cases.iter().enumerate().map(outcome).collect()
}

/// The lines of `messages` that are about the program at `index`.
fn about(index: usize, messages: &str) -> impl Iterator<Item = &str> {
    let place = format!(".rs:{}:", index + 1);
    messages.lines().filter(move |it| it.split(' ').next().is_some_and(|it| it.contains(&place)))
}

fn compile(binary: &Path, built: &[Option<Built>]) -> (bool, String) {
    let (mut source, mut main) = (String::new(), String::new());
    for (index, program) in built.iter().enumerate() {
        if let Some(Built { code, .. }) = program {
            source += &format!("mod p{index} {{ {} }}", code.replace('\n', " "));
            let line = index + 1;
            main +=
                &format!("compare({line}, p{index}::plain::observe, p{index}::fused::observe);");
        }
        source.push('\n');
    }
    let elsewhere = include_str!("elsewhere.rs");
    source += &format!("mod prelude {{ {PRELUDE} }}\n{elsewhere}\nfn main() {{ {main} }}");
    let file = binary.with_extension("rs");
    std::fs::write(&file, source).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args([
        "--edition",
        "2024",
        "--error-format=short",
        "-Aunused",
        "-Aunconditional_panic",
        "-Cdebuginfo=0",
        "-o",
    ]);
    let ran = rustc.arg(binary).arg(&file).output().unwrap();
    (ran.status.success(), String::from_utf8_lossy(&ran.stderr).into_owned())
}

/// The plain module and the fused one, as the macro or as `lwf fuse` gives it, unless it is refused.
fn fuse(seed: u64, Case { outside, items, .. }: &Case) -> Option<Built> {
    let imports = "use {super::*, crate::prelude::*};";
    let source = format!("{PRELUDE} {outside} #[fuse] pub mod fused {{ {imports} {items} }}");
    let file =
        lower::file(&source).unwrap_or_else(|error| panic!("seed {seed}: {error} in {items}"));
    let Some(syn::Item::Mod(module)) = file.items.last() else { unreachable!() };
    let module = Marked::new(module).unwrap().read(&|| source.parse().ok()).unwrap();
    let for_pasting = fastrand::Rng::with_seed(!seed).bool();
    let fused = if for_pasting { emit::fuse_within(&module, &file) } else { emit::fuse(&module) };
    if !fused.errors.is_empty() {
        return None;
    }
    let commuted =
        fused.derivations.iter().any(|(_, it)| it.derivation.conclusion().unwrap().commuted);
    let (module, warnings) = (fused.module, fused.warnings.iter().map(emit::warning));

    let mut pieces = items.split("#[fuse");
    let first = pieces.next().unwrap().to_string();
    let plain = pieces.fold(first, |plain, piece| plain + piece.split_once(']').unwrap().1);
    let fused = quote!(#module #(#warnings)*);
    let code =
        format!("use crate::prelude::*; {outside} pub mod plain {{ {imports} {plain} }} {fused}");
    Some(Built { code, commuted })
}
