//! Instantiates the templates for each of the 63 strategies, and writes the table that picks one.

#![allow(dead_code, unused_imports, reason = "the shared modules also serve the library")]

#[path = "src/dsl/mod.rs"]
mod dsl;
#[path = "src/strategy/mod.rs"]
mod strategy;

use std::path::PathBuf;
use std::{env, fs, io};

use strategy::Strategy;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let mut code: String = String::new();
    let mut table: String = String::new();
    for strategy in Strategy::all() {
        let name: String = format!("evaluator_{}", strategy.index());
        let module = dsl::source(strategy)
            .replace("#[fuse(view = view, build = term)]", "#[allow(dead_code, clippy::all)]")
            .replace("mod evaluator", &format!("mod {name}"));
        code += &format!("// {strategy}\n{module}\n");
        table += &format!("    {name}::{},\n", dsl::entry(strategy));
    }
    code += &format!(
        "type Entry = fn(Term, &mut Run) -> Result<Term, Stop>;\nstatic EVALUATORS: &[Entry] = &[\n{table}];\n"
    );
    let folder: PathBuf = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR").into();
    fs::write(folder.join("evaluators.rs"), code)
}
