//! Whole programs with machines, run beside their plain forms: shallow, and too deep for the stack.

mod build;
mod generated;

use build::Comparison;

#[test]
fn programs_behave_as_written_at_any_depth() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/machines/programs");
    for edition in ["2021", "2024"] {
        let mut comparison = Comparison::default();
        for file in std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()) {
            let name = file.file_stem().unwrap().to_str().unwrap();
            comparison.add(name, &std::fs::read_to_string(&file).unwrap()).unwrap();
        }
        let faults = comparison.faults(&format!("machines_{edition}"), edition, &[3, 10_000]);
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}

/// `LWF_MACHINES=FROM..TO` chooses the seeds. A batch that fails leaves its files in `target/tmp`.
#[test]
fn no_generated_machine_behaves_differently() {
    let seeds = std::env::var("LWF_MACHINES").unwrap_or("0..10".into());
    let (from, to) = seeds.split_once("..").expect("FROM..TO");
    let seeds: Vec<u64> = (from.parse().unwrap()..to.parse().unwrap()).collect();
    assert!(!seeds.is_empty());
    let mut failures = 0;
    for batch in seeds.chunk_by(|one, other| one / 100 == other / 100) {
        let (mut comparison, mut faults) = (Comparison::sharing_support(), Vec::new());
        for &seed in batch {
            let added = comparison.add(&format!("p{seed}"), &generated::program(seed));
            faults.extend(added.err().map(|why| format!("p{seed}: {why}")));
        }
        let name = format!("generated_machines_{}_{}", batch[0], batch.len());
        let edition = if batch[0] / 100 % 2 == 0 { "2024" } else { "2021" };
        faults.extend(comparison.faults(&name, edition, &[4, 1500]));
        faults.iter().for_each(|it| eprintln!("{it}"));
        failures += faults.len();
    }
    assert!(failures == 0, "{failures} of {} programs fail", seeds.len());
}

#[test]
fn machines_need_only_alloc() {
    let text = "#![no_std] extern crate alloc; use alloc::{string::String, vec::Vec};
        pub struct Tree(Vec<Tree>);
        impl Tree {
            #[fuse(machine)]
            pub fn size(&self, name: &str, seen: &mut Vec<u8>) -> Option<usize> {
                let first = self.0.first().and_then(|it| it.size(&String::from(name), &mut Vec::new()))?;
                self.0.iter().map(|it| it.size(name, seen)?.checked_add(first)).sum()
            }
        }";
    let options = ["--edition=2021", "--crate-type=lib", "--emit=metadata"];
    build::compile("no_std_machine", &build::expand(text, true), &options).unwrap();
}

#[test]
fn what_is_not_certain_is_a_warning_until_it_is_accepted() {
    let helper = "#[fuse] mod m {
        #[fuse(machine)] fn own(n: u8) -> u8 { if n == 0 { used(9) } else { own(n - 1) } }
        fn used(n: u8) -> u8 { let again = || used(n - 1); if n == 0 { 0 } else { again() } } }";
    let unseen = "#[fuse] mod m {
        #[fuse(machine)] pub fn ping(n: u8) { if n > 0 { pong(n - 1) } }
        pub fn pong(n: u8) { elsewhere::log!(n); ping(n) } }";
    let cases = [
        (helper, "leaves the recursion of `used` on the stack", "partial"),
        (unseen, "would copy this call of `log!`", "trust"),
    ];
    for (text, warning, option) in cases {
        let said = Comparison::default().add("m", text).unwrap_err();
        assert!(said.contains(warning) && said.contains(option), "{said}");
        let accepting = text.replace("(machine)", &format!("(machine, {option})"));
        assert_eq!(Comparison::default().add("m", &accepting), Ok(()));
    }
}
