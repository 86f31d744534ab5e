use std::path::{Path, PathBuf};
use std::process::Command;

/// Compiles `source`, which must succeed without a warning, and gives the output's path.
pub fn build(name: &str, source: &str, options: &[&str]) -> PathBuf {
    let output = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let file = output.with_extension("rs");
    std::fs::write(&file, source).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    let ran = rustc.arg(&file).arg("-o").arg(&output).args(options).output().unwrap();
    let messages = String::from_utf8_lossy(&ran.stderr);
    assert!(ran.status.success() && messages.is_empty(), "{messages}");
    output
}
