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
        comparison.run(&format!("machines_{edition}"), edition, &[3, 10_000]);
    }
}

/// `LWF_MACHINES=FROM..TO` chooses the seeds.
#[test]
fn no_generated_machine_behaves_differently() {
    let seeds = std::env::var("LWF_MACHINES").unwrap_or("0..20".into());
    let (from, to) = seeds.split_once("..").expect("FROM..TO");
    let seeds: Vec<u64> = (from.parse().unwrap()..to.parse().unwrap()).collect();
    for (batch, edition) in seeds.chunks(100).zip(["2024", "2021"].into_iter().cycle()) {
        let mut comparison = Comparison::default();
        for &seed in batch {
            let text = generated::program(seed);
            comparison
                .add(&format!("p{seed}"), &text)
                .unwrap_or_else(|why| panic!("{why}\n{text}"));
        }
        comparison.run("generated_machines", edition, &[4, 1500]);
    }
}
