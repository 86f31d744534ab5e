//! Random families, each with a false twin whose sides differ in the meaning of one name.

use fastrand::Rng;
use lwf_core::family::{Family, Theorem};

const AROUND: &str = r#"
    #[derive(Clone, Debug, PartialEq)] pub enum Term { Var(usize), Lam(Box<Term>), App(Box<Term>, Box<Term>) }
    #[derive(Clone, Debug, PartialEq, Default)] pub struct Run { pub log: Vec<usize> }
    pub fn contract(b: Term, _: Term, run: &mut Run) -> Option<Term> { (run.log.len() < 9).then(|| run.log.push(0))?; Some(b) }
    pub fn note(k: usize, run: &mut Run) { run.log.push(k) }
    pub const COST: usize = 1;
    pub type Width = u8;
    pub struct Costs; impl Costs { pub fn get() -> usize { 1 } }
    pub trait Size { fn size(self) -> usize; }
    impl Size for &Box<Term> { fn size(self) -> usize { 1 } } impl Size for &Term { fn size(self) -> usize { 2 } }
    pub fn size_of_any<T>(_: T) -> usize { std::any::type_name::<T>().len() }
    pub mod near { pub trait Weigh { fn weigh(&self) -> usize { 1 } } impl Weigh for usize {} } use near::Weigh;
    pub mod far {
        pub fn note(k: usize, run: &mut super::Run) { run.log.push(k + 1) }
        pub const COST: usize = 2; pub type Width = u16;
        pub struct Costs; impl Costs { pub fn get() -> usize { 2 } }
        pub trait Taken: Sized { fn weigh(self) -> usize { 2 } } impl Taken for usize {}
    }"#;

/// A statement of both sides, and what changes its meaning on one: items before that function,
/// statements at its start, and statements just before it. After a `!`, the last take its place.
const TWINS: &[(&str, &str, &str, &str)] = &[
    ("note(1, run);", "", "use super::far::note;", ""),
    ("note(1, run);", "", "use super::far::*;", ""),
    ("note(1, run);", "", "", "use super::far::note;"),
    ("note(1, run);", "", "fn note(_: usize, _: &mut Run) {}", ""),
    ("note(1, run);", "", "let note = far::note;", ""),
    ("note(COST, run);", "", "const COST: usize = 2;", ""),
    ("note(COST, run);", "", "", "static COST: usize = 2;"),
    ("note(COST, run);", "", "use super::far::COST;", ""),
    ("note(Costs::get(), run);", "", "use super::far::Costs;", ""),
    ("note(Costs::get(), run);", "", "type Costs = far::Costs;", ""),
    ("note(size_of::<Width>(), run);", "", "type Width = u32;", ""),
    ("note(size_of::<Width>(), run);", "", "struct Width(u64);", ""),
    ("note(COST.weigh(), run);", "", "use super::far::Taken;", ""),
    ("note(COST.weigh(), run);", "", "use super::far::Taken as _;", ""),
    ("note(cost!(), run);", "macro_rules! cost { () => { 2 } }", "", ""),
    ("note(cost!(), run);", "", "macro_rules! cost { () => { 2 } }", ""),
    ("note(named!(), run);", "", "const COST: usize = 2;", ""),
    ("note(vec![1].len(), run);", "macro_rules! vec { ($it:expr) => { [$it, $it] } }", "", ""),
    ("note(line!() as usize, run);", "\n", "", ""),
    ("let held = &b; note(held.size(), run);", "", "", "!let held = &*b; note(held.size(), run);"),
    (
        "let held = &b; note(size_of_any(held), run);",
        "",
        "",
        "!let held = &*b; note(size_of_any(held), run);",
    ),
    (
        "let k: u8 = 1; note(size_of_any(k), run);",
        "",
        "",
        "!let k: u64 = 1; note(size_of_any(k), run);",
    ),
    ("note(1, run);", "", "", "let run = &mut run.clone();"),
    ("note(1, run);", "", "", "#[cfg(any())]"),
    ("note(1, run);", "", "", "#[cfg_attr(all(), cfg(any()))]"),
    ("(note(1, run),);", "", "", "!(#[cfg(any())] note(1, run),);"),
    (
        "note({ static N: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0); N.fetch_add(1, std::sync::atomic::Ordering::Relaxed) }, run);",
        "",
        "",
        "",
    ),
];

/// A family in which the hybrid has the `twin`'s statement, and its changes if `is_false`.
fn family(seed: u64, is_false: bool) -> String {
    let rng = &mut Rng::with_seed(seed);
    let (statement, items, start, before) = TWINS[seed as usize % TWINS.len()];
    let changed = match before.strip_prefix('!') {
        _ if !is_false => ["", "", "", statement],
        Some(other) => [items, start, "", other],
        None => [items, start, before, statement],
    };
    let (is_strict, order) = (rng.bool(), rng.usize(..3));
    let function = |name: &str,
                    [items, start, before, statement]: [&str; 4],
                    body: &str,
                    neutral: &str| {
        let operand = if is_strict { "let n = Box::new(eval(*n, run)?);" } else { "" };
        let mut arms = [
            "Var(i) => Some(Var(i)),".to_string(),
            format!("Lam(b) => Some(Lam({body})),"),
            format!("App(m, n) => match eval(*m, run)? {{
                Lam(b) => {{ {operand} {before} {statement} {name}(contract(*b, *n, run)?, run) }} m => Some(App({neutral})) }},"),
        ];
        arms.rotate_left(order);
        format!(
            "{items} pub fn {name}(t: Term, run: &mut Run) -> Option<Term> {{ {start} match t {{ {} }} }}",
            arms.concat()
        )
    };
    let eval = function("eval", ["", "", "", statement], "b", "Box::new(m), n");
    let hybrid = function(
        "hybrid",
        changed,
        "Box::new(hybrid(*b, run)?)",
        "Box::new(hybrid(m, run)?), Box::new(hybrid(*n, run)?)",
    );
    format!(
        "{AROUND} #[fuse] pub mod family {{ use super::{{Term::*, *}};
        macro_rules! cost {{ () => {{ 1 }} }} macro_rules! named {{ () => {{ COST }} }} {eval}
        fn readback(t: Term, run: &mut Run) -> Option<Term> {{ match t {{
            Var(i) => Some(Var(i)), Lam(b) => Some(Lam(Box::new(staged(*b, run)?))),
            App(m, n) => Some(App(Box::new(readback(*m, run)?), Box::new(staged(*n, run)?))) }} }}
        #[fuse(equals = hybrid)] pub fn staged(t: Term, run: &mut Run) -> Option<Term> {{ readback(eval(t, run)?, run) }}
        {hybrid} }}"
    )
}

fn is_proved(source: &str) -> bool {
    let theorem = Family::of_file(source).ok().and_then(|it| Theorem::prove(it).ok());
    theorem.is_some_and(|it| it.decisions().any(|instance| instance.is_ok()))
}

#[test]
fn no_false_twin_is_proved() {
    let (mut program, mut main) = (String::new(), String::new());
    for seed in 0..2 * TWINS.len() as u64 {
        let (statement, ..) = TWINS[seed as usize % TWINS.len()];
        let (original, twin) = (family(seed, false), family(seed, true));
        assert!(!is_proved(&twin), "{twin}");
        // These mean something else at each place where they stand.
        let has_own_meaning = statement.contains("line!") || statement.contains("static");
        assert_eq!(is_proved(&original), !has_own_meaning, "{original}");
        let plain = twin.replace("#[fuse]", "").replace("#[fuse(equals = hybrid)]", "");
        program += &format!("mod twin{seed} {{ {plain} }}");
        main += &format!(
            "{{ use twin{seed}::{{*, Term::*, family::*}};
            let id = || Box::new(Lam(Box::new(Var(0))));
            let run = |side: fn(Term, &mut Run) -> Option<Term>| {{ let mut run = Run::default(); (side(App(Box::new(App(id(), id())), id()), &mut run), side(App(id(), id()), &mut run), run) }};
            assert!(run(staged) != run(hybrid), \"twin {seed} is not false\"); }}"
        );
    }
    let binary = crate::rustc::build(
        "twins",
        &format!("{program} fn main() {{ {main} }}"),
        &["--edition=2024", "-Awarnings"],
    );
    let ran = std::process::Command::new(binary).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
}
