//! Times our evaluators beside the `lambda_calculus` crate, and fused beside unfused.
//!
//! `cargo bench -p evaluators` runs the project's own workloads. After `--`, a folder adds its
//! `.lam` files under `no`, and `STRATEGY:FILE` adds one file under one strategy.
//!
//! Each measurement is a fresh process, as `lwf eval --time` is, so that it starts with a cold heap
//! and has a peak memory of its own.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use evaluators::{Evaluation, Reader, Strategy, Term, View, dsl};
use lambda_calculus::reduction::Order;

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

const OWN: [(&str, &str); 8] = [
    ("no", "factorial6"),
    ("no", "power16"),
    ("no", "tree16"),
    ("hn", "factorial6"),
    ("ao", "power16"),
    ("ao", "tree16"),
    ("ha", "factorial8-strict"),
    ("sn", "factorial8-strict"),
];

const PEER_ORDERS: [(&str, Order); 7] = [
    ("no", Order::NOR),
    ("bn", Order::CBN),
    ("he", Order::HSP),
    ("hn", Order::HNO),
    ("ao", Order::APP),
    ("bv", Order::CBV),
    ("ha", Order::HAP),
];

const ROUNDS: usize = 7;
const FUEL: u64 = 100_000_000;
/// The peer recurses on the depth of the term.
const STACK_BYTES: usize = 1 << 30;

#[derive(Clone, Copy)]
struct Measurement {
    steps: u64,
    milliseconds: f64,
    /// Where the system tells.
    peak_mebibytes: Option<f64>,
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}

fn run() -> Fallible<()> {
    let arguments: Vec<String> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, engine, strategy, file] = arguments.as_slice()
        && flag == "--measure"
    {
        return measure_here(engine == "peer", strategy.parse()?, fs::read_to_string(file)?);
    }
    // `cargo test --all-targets` runs this too, without the flag and without optimisation.
    if !env::args().any(|word| word == "--bench") {
        return Ok(());
    }
    println!(
        "| Workload | Strategy | Steps | Ours | Unfused | Crate | Times faster than the crate |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|");
    for (strategy, file) in workloads(&arguments)? {
        if let Err(error) = compare(strategy, &file) {
            eprintln!("{}: {error}", file.display());
        }
    }
    Ok(())
}

fn workloads(arguments: &[String]) -> Fallible<Vec<(Strategy, PathBuf)>> {
    let package: &Path = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut workloads: Vec<(Strategy, PathBuf)> = Vec::new();
    for (strategy, name) in OWN {
        workloads.push((strategy.parse()?, package.join(format!("benches/workloads/{name}.lam"))));
    }
    // Cargo runs a benchmark in its package, but paths are given from the workspace's root.
    let root: PathBuf = package.join("..");
    for argument in arguments {
        if let Some((strategy, file)) =
            argument.split_once(':').filter(|_| !root.join(argument).is_dir())
        {
            workloads.push((strategy.parse()?, root.join(file)));
            continue;
        }
        let folder =
            fs::read_dir(root.join(argument)).map_err(|error| format!("{argument}: {error}"))?;
        let mut files: Vec<PathBuf> = folder.flatten().map(|entry| entry.path()).collect();
        files.retain(|file| file.extension().is_some_and(|extension| extension == "lam"));
        files.sort();
        for file in files {
            workloads.push(("no".parse()?, file));
        }
    }
    Ok(workloads)
}

/// Prints one row: the fastest of several rounds, in which the contenders take turns.
fn compare(strategy: Strategy, file: &Path) -> Fallible<()> {
    let contenders: [Option<(&str, Strategy)>; 3] = [
        Some(("ours", strategy)),
        dsl::readback_of(strategy).map(|unfused| ("ours", unfused)),
        peer_order(strategy).map(|_| ("peer", strategy)),
    ];
    let mut best: [Option<Measurement>; 3] = [None; 3];
    for _ in 0..ROUNDS {
        for (contender, best) in contenders.iter().zip(&mut best) {
            let Some((engine, strategy)) = contender else { continue };
            let new: Measurement = measure(engine, *strategy, file)?;
            *best = best.filter(|old| old.milliseconds < new.milliseconds).or(Some(new));
        }
    }
    let ours: Measurement = best[0].ok_or("nothing was measured")?;
    if best.iter().flatten().any(|other| other.steps != ours.steps) {
        return Err("the step counts differ".into());
    }
    println!(
        "| {} | `{}` | {} | {} | {} |",
        file.file_stem().unwrap_or_default().display(),
        strategy.short_name().map_or(strategy.to_string(), str::to_owned),
        ours.steps,
        best.map(|cell| cell.map(Measurement::cell).unwrap_or_default()).join(" | "),
        best[2]
            .map(|peer| format!("{:.1}", peer.milliseconds / ours.milliseconds))
            .unwrap_or_default(),
    );
    Ok(())
}

fn measure(engine: &str, strategy: Strategy, file: &Path) -> Fallible<Measurement> {
    let arguments: [&str; 3] = ["--measure", engine, &strategy.to_string()];
    let ran: Output = Command::new(env::current_exe()?).args(arguments).arg(file).output()?;
    if !ran.status.success() {
        return Err(String::from_utf8_lossy(&ran.stderr).trim().into());
    }
    let mut fields = str::from_utf8(&ran.stdout)?.split_whitespace();
    Ok(Measurement {
        steps: fields.next().unwrap_or_default().parse()?,
        milliseconds: fields.next().unwrap_or_default().parse()?,
        peak_mebibytes: fields
            .next()
            .and_then(|kibibytes| Some(kibibytes.parse::<f64>().ok()? / 1024.0)),
    })
}

/// Evaluates the terms of `text`, and prints the steps, the milliseconds and the peak in KiB.
fn measure_here(is_peer: bool, strategy: Strategy, text: String) -> Fallible<()> {
    let work = move || -> Fallible<()> {
        let (mut steps, mut time): (u64, Duration) = (0, Duration::ZERO);
        for term in Reader::new().document(&text).map_err(|error| error.to_string())?.terms {
            let (more_steps, more_time): (u64, Duration) = match peer_order(strategy) {
                Some(order) if is_peer => time_peer(order, &term),
                _ => time_ours(strategy, &term)?,
            };
            (steps, time) = (steps + more_steps, time + more_time);
        }
        let status: String = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let peak: Option<&str> = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        println!("{steps} {} {}", time.as_secs_f64() * 1e3, peak.unwrap_or_default());
        Ok(())
    };
    // Both get a thread, since the allocator treats the main one differently.
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(work)?;
    worker.join().map_err(|_| "the evaluation panicked")?
}

fn time_ours(strategy: Strategy, term: &Term) -> Fallible<(u64, Duration)> {
    let start: Instant = Instant::now();
    let evaluation: Evaluation = strategy.evaluate(term, FUEL);
    let time: Duration = start.elapsed();
    evaluation.result().ok_or("a term has no result within the limits")?;
    Ok((evaluation.steps, time))
}

fn time_peer(order: Order, term: &Term) -> (u64, Duration) {
    let free: Vec<String> = term.free_variables().into_iter().map(str::to_owned).collect();
    let mut term: lambda_calculus::Term = to_peer(term, &free);
    let start: Instant = Instant::now();
    let steps: usize = term.reduce(order, 0);
    (steps as u64, start.elapsed())
}

/// `scope` has the names in scope, the innermost last.
fn to_peer(term: &Term, scope: &[String]) -> lambda_calculus::Term {
    match term.view() {
        View::Var(name) => {
            let index: Option<usize> = scope.iter().rev().position(|bound| *bound == name);
            lambda_calculus::Var(1 + index.expect("every variable is in scope"))
        }
        View::Lam(name, body) => lambda_calculus::abs(to_peer(&body, &[scope, &[name]].concat())),
        View::App(m, n) => lambda_calculus::app(to_peer(&m, scope), to_peer(&n, scope)),
    }
}

fn peer_order(strategy: Strategy) -> Option<Order> {
    let named = PEER_ORDERS.iter().find(|(name, _)| strategy.short_name() == Some(name));
    named.map(|&(_, order)| order)
}

impl Measurement {
    fn cell(self) -> String {
        let peak: Option<String> = self.peak_mebibytes.map(|peak| format!(", {peak:.0} MiB"));
        format!("{:.2} ms{}", self.milliseconds, peak.unwrap_or_default())
    }
}
