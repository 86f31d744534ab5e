//! Random pipelines with effects, destructors and early exits, fused and run beside the plain ones.
//!
//! `LWF_PROGRAMS=FROM..TO` chooses the seeds.

mod program;
mod stage;

use lwf_core::parse::{self, Marked};
use lwf_core::{emit, text};
use program::Program;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;
use std::process::Command;

#[test]
fn no_fused_program_behaves_differently() {
    let mut source = include_str!("prelude.rs").to_string();
    let mut main = String::new();
    // For each set of options, how many were fused and how many refused.
    let mut counts = BTreeMap::<&str, [usize; 2]>::new();
    for seed in seeds() {
        let program = Program::new(seed);
        let fused = fuse(&program, seed % 2 == 0);
        counts.entry(program.options).or_default()[usize::from(fused.is_none())] += 1;
        let Some((fused, commuted)) = fused else { continue };
        let (outside, plain) = (&program.outside, program.module("plain", ""));
        let plain = format!("#[allow(unused)] {plain}");
        writeln!(source, "mod p{seed} {{ {outside}\n{plain}\n{fused} }}").unwrap();
        writeln!(
            main,
            "compare({seed}, {commuted}, p{seed}::plain::observe, p{seed}::fused::observe);"
        )
        .unwrap();
    }
    writeln!(source, "fn main() {{ {main} }}").unwrap();
    let binary = crate::rustc::build("generated", &source, &["--edition", "2024"]);
    let ran = Command::new(binary).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    for (options, [fused, refused]) in &counts {
        println!("#[fuse({options})]: {fused} fused, {refused} refused");
        assert!(fused * 4 > fused + refused, "too few programs fuse for this to test much");
    }
}

fn seeds() -> Range<u64> {
    let seeds = std::env::var("LWF_PROGRAMS").unwrap_or("0..48".into());
    let (from, to) = seeds.split_once("..").expect("FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}

/// The fused module, as the macro or as `lwf fuse` gives it, and whether calls changed places.
fn fuse(program: &Program, for_pasting: bool) -> Option<(String, bool)> {
    let marked = program.module("fused", &format!("#[fuse({})]", program.options));
    let source = format!("{} {} #[fuse] {marked}", include_str!("prelude.rs"), program.outside);
    let file = parse::file(&source).unwrap_or_else(|error| panic!("{error} in {marked}"));
    let Some(syn::Item::Mod(module)) = file.items.last() else { unreachable!() };
    let module = Marked::new(module).unwrap().read(&|| source.parse().ok()).unwrap();
    let fused = if for_pasting { emit::fuse_within(&module, &file) } else { emit::fuse(&module) };
    let [(_, found)] = &fused.derivations[..] else {
        assert_eq!(fused.errors.len(), 1, "{marked}");

        return None;
    };
    let module = &fused.module;
    let code = text::source(&syn::parse_quote!(#[allow(unused)] #module));
    Some((code, found.derivation.conclusion().unwrap().commuted))
}
