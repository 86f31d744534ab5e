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
        let (module, start): (String, &str) = dsl::compiled(strategy);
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
