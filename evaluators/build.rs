//! Instantiates the templates for each of the 63 strategies and then for each built-in family, and
//! writes the table that picks one.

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
    let strategies = Strategy::all().map(|it| (it.to_string(), dsl::compiled(it)));
    let families = dsl::FAMILIES.iter().map(|it| (it.name.into(), (it.runnable(), "start")));
    for (index, (title, (module, start))) in strategies.chain(families).enumerate() {
        let name: String = format!("evaluator_{index}");
        // The macro reads the file that it is called in, so each module gets a small one.
        fs::write(folder.join(format!("{name}.rs")), module)?;
        code += &format!(
            "#[allow(dead_code, clippy::all)]\n\
             mod {name} {{ use super::*; include!(\"{name}.rs\"); pub use evaluator::{start}; }}\n"
        );
        table += &format!("    {name}::{start}, // {title}\n");
    }
    code += &format!("static EVALUATORS: &[Start] = &[\n{table}];\n");
    fs::write(folder.join("evaluators.rs"), code)?;
    fs::write(folder.join("theorem.rs"), dsl::theorem_source())
}
