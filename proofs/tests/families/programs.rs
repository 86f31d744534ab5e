//! Turning a family's source into programs, and running them.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use proofs::Instance;

/// Compiles `source` and gives what it prints. The compiler must have nothing to say.
pub fn run(name: &str, source: &str) -> String {
    let (program, built) = build(name, source);
    assert!(
        built.status.success() && built.stderr.is_empty(),
        "{}",
        String::from_utf8_lossy(&built.stderr)
    );
    printed(&program)
}

/// What `source` prints, if it compiles.
pub fn run_if_rust(name: &str, source: &str) -> Option<String> {
    let (program, built) = build(name, source);
    built.status.success().then(|| printed(&program))
}

fn build(name: &str, source: &str) -> (PathBuf, Output) {
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("family_{name}"));
    let file = program.with_extension("rs");
    std::fs::write(&file, source).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    let built = rustc.arg(&file).args(["--edition", "2024", "-o"]).arg(&program).output().unwrap();
    (program, built)
}

fn printed(program: &Path) -> String {
    let ran = Command::new(program).output().unwrap();
    assert!(
        ran.status.success(),
        "{}: {}",
        program.display(),
        String::from_utf8_lossy(&ran.stderr)
    );
    String::from_utf8(ran.stdout).unwrap()
}

/// `source` with its module as `#[fuse]` expands it.
pub fn expanded(source: &str) -> String {
    let (before, rest) = source.split_once("#[lwf_macros::fuse").unwrap();
    let (arguments, rest) = rest.split_once("]\n").unwrap();
    let (module, after) = rest.split_once("\n}\n").unwrap();
    let arguments =
        arguments.get(1..arguments.len().max(1) - 1).unwrap_or_default().parse().unwrap();
    let module = lwf_core::expand(arguments, format!("{module}}}").parse().unwrap(), &|| {
        Some(source.to_owned())
    });
    format!("{before}{module}\n{after}")
}

/// `source` without the attribute, which then is plain Rust if it has no `parameters!`.
pub fn stripped(source: &str) -> String {
    let is_notation = |line: &&str| {
        ["#[fuse", "#[lwf_macros::fuse", "use lwf_macros::fuse"]
            .iter()
            .any(|it| line.trim().starts_with(it))
    };
    source.lines().filter(|it| !is_notation(it)).map(|it| format!("{it}\n")).collect()
}

/// `source` with `items` at the end of its module.
pub fn with_items(source: &str, items: &str) -> String {
    let start = source.find("#[lwf_macros::fuse").unwrap();
    let end = start + source[start..].find("\n}\n").unwrap();
    format!("{}\n{items}{}", &source[..end], &source[end..])
}

/// `source` as plain Rust that owes nothing to the engine: each parameter looks its value up.
pub fn plain(source: &str) -> String {
    let groups = source.split_once("parameters! {").unwrap().1.split_once('}').unwrap().0;
    let mut items = String::from(
        "pub static CHOSEN: std::sync::Mutex<&[(&str, &str)]> = std::sync::Mutex::new(&[]);\n",
    );
    for (parameters, values) in groups.split(';').filter_map(|group| group.split_once(':')) {
        let arms: String =
            values.split('|').map(str::trim).map(|it| format!("{it:?} => {it}(t, run),")).collect();
        for name in parameters.split(',').map(str::trim) {
            items += &format!(
                "static {name}: Red = |t, run| {{
                    let value = CHOSEN.lock().unwrap().iter().find(|it| it.0 == {name:?}).unwrap().1;
                    match value {{ {arms} _ => unreachable!() }}
                }};\n"
            );
        }
    }
    let source = stripped(&with_items(source, &items));
    let code: Vec<&str> = source.lines().filter(|line| !line.starts_with("//!")).collect();
    format!(
        "#![allow(non_upper_case_globals, unused_macros)]
        macro_rules! parameters {{ ($($any:tt)*) => {{}} }}
        macro_rules! provisos {{ ($($any:tt)*) => {{}} }}
        {}",
        code.join("\n")
    )
}

/// `source` with its functions under `one_of`, which must end the module, as one `parameters!`.
pub fn with_parameters_listed(source: &str) -> String {
    let mut parts = source.split("#[fuse(one_of(");
    let code = parts.next().unwrap();
    let group = |part: &str| {
        let (values, function) = part.split_once("))]").unwrap();
        let name = function.split(['(', ' ', '\n']).filter(|it| !it.is_empty()).nth(1).unwrap();
        format!("{name}: {};", values.replace(',', " |"))
    };
    format!("{code}parameters! {{ {} }}\n}}\n", parts.map(group).collect::<String>())
}

/// A `main` that does each of `runs`, a statement and a function, on the same random terms. It prints
/// a line for each run and term: the result, and the redexes, all separated by tabs.
pub fn main(runs: &[(String, String)], argument: &str, terms: usize) -> String {
    let each: String = runs
        .iter()
        .map(|(setup, function)| {
            format!(
                "{setup}; show(&|term, run| format!(\"{{:?}}\", {function}({argument}, run)));\n"
            )
        })
        .collect();
    format!(
        "fn main() {{
            let mut seed: u64 = 1;
            let mut pick = |bound: usize| {{
                seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                (seed >> 33) as usize % bound
            }};
            let terms: Vec<_> = (0..{terms}).map(|_| random(4, &mut pick)).collect();
            fn shower<T>(terms: &[T]) -> impl Fn(&dyn Fn(&T, &mut Run) -> String) {{
                move |evaluate| for term in terms {{
                    let mut run = Run {{ redexes: Vec::new(), fuel: 10 }};
                    println!(\"{{}}\\t{{}}\", evaluate(term, &mut run), run.redexes.join(\"\\t\"));
                }}
            }}
            let show = shower(&terms);
            {each}
        }}"
    )
}

/// The statement that gives the parameters of a [`plain`] program the values of `instance`.
pub fn choose(instance: &Instance) -> String {
    format!("*family::CHOSEN.lock().unwrap() = &{:?}", Vec::from_iter(&instance.parameters))
}
