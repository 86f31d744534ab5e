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
    let folder: PathBuf = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR").into();
    let mut code: String = String::new();
    let mut table: String = String::new();
    for strategy in Strategy::all() {
        let name: String = format!("strategy_{}", strategy.index());
        let (module, start): (String, &str) = module(strategy);
        // The macro reads the file that it is called in, so each module gets a small one.
        fs::write(folder.join(format!("{name}.rs")), module)?;
        code += &format!(
            "#[allow(dead_code, clippy::all)]\n\
             mod {name} {{ use super::*; include!(\"{name}.rs\"); pub use evaluator::{start}; }}\n"
        );
        table += &format!("    {name}::{start}, // {strategy}\n");
    }
    code += &format!("static EVALUATORS: &[Start] = &[\n{table}];\n");
    fs::write(folder.join("evaluators.rs"), code)?;
    fs::write(folder.join("theorem.rs"), dsl::theorem_source())
}

/// The module of an evaluator, and the function in it that becomes the machine. A balanced hybrid
/// is not written down: it is what its readback and its eval fuse into.
fn module(strategy: Strategy) -> (String, &'static str) {
    let (items, start): (String, &str) = match dsl::readback_of(strategy) {
        Some(readback) => {
            let composition: String = format!("pub fn {}(", dsl::entry(readback));
            let fused: String = format!("#[fuse(commute, machine)]\n{composition}");
            (dsl::fixed_points(readback).replace(&composition, &fused), dsl::entry(readback))
        }
        None => {
            let start: String =
                dsl::function("start", &format!("{}(t, run)", dsl::entry(strategy)));
            (format!("{}\n#[fuse(machine)]\n{start}", dsl::fixed_points(strategy)), "start")
        }
    };
    (dsl::module(&items), start)
}
