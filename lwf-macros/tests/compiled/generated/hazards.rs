//! Code whose meaning depends on something that the macro cannot see.
//!
//! In the templates, `NAME` is a new variable, `VALUE` a number, `SITE` a label for an effect,
//! `STAGE` the stage's number, `GUARD` something with a destructor, `WHEN` a `cfg` predicate and
//! `OUTPUT` the stage's output.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Hazard {
    State,
    Locals,
    Temporaries,
    Parameters,
    Namesakes,
    Pointers,
    Unwinding,
    Configuration,
    RawNames,
    Loops,
    /// Places that are read beside a call: through an alias of `&mut`, or a `Deref`.
    Operands,
    /// A producer whose steps the consumer needs in another order.
    Order,
    /// State that both stages are given, and that `commute` does not name.
    Sharing,
}

use Hazard::*;

pub const ALL: [Hazard; 13] = [
    State,
    Locals,
    Temporaries,
    Parameters,
    Namesakes,
    Pointers,
    Unwinding,
    Configuration,
    RawNames,
    Loops,
    Operands,
    Order,
    Sharing,
];

impl Hazard {
    /// Statements that bind `NAME` to a number.
    pub fn statements(self) -> &'static [&'static str] {
        match self {
            State => &[
                "let NAME = (|| { static C: AtomicI64 = AtomicI64::new(0); C.fetch_add(1, Relaxed) })();",
                "let NAME = { static C: AtomicI64 = AtomicI64::new(0); C.fetch_add(1, Relaxed) };",
                "let NAME = { fn next() -> i64 { count!() } next() };",
                "thread_local!(static CSITE: AtomicI64 = AtomicI64::new(0)); let NAME = CSITE.with(|it| it.fetch_add(1, Relaxed));",
                "counter!(CSITE); let NAME = CSITE.fetch_add(1, Relaxed);",
                "let NAME = twice!(VALUE);",
                "let NAME = VALUE; double!(NAME);",
                "let NAME = apply!(count);",
            ],
            Locals => &[
                "let _guard = GUARD; let NAME = VALUE;",
                "let guard = GUARD; let NAME = guard.id();",
                "let guard = GUARD; let NAME = read(&guard); drop(guard);",
                "let guard = GUARD; let NAME = VALUE; if NAME > 3 { drop(guard); }",
                "let guard = GUARD; let NAME = VALUE; release(guard);",
                "let guard = GUARD; let NAME = { let moved = guard; same(VALUE) };",
                "let guard = &GUARD; let NAME = guard.id();",
                "let (guard, NAME) = (GUARD, VALUE);",
                "let (_, NAME) = (GUARD, VALUE);",
                "let _ = GUARD; let NAME = VALUE;",
                "let span = Span(SITE); let Span(site) = span; let NAME = VALUE + i64::from(site % 2);",
                "let NAME = { let guard = GUARD; same(guard.id()) + VALUE };",
                "let guard = GUARD; let get = move || guard.id(); let NAME = get();",
                "let get = { let guard = GUARD; move || guard.id() }; let NAME = get();",
                "let guard = GUARD; let mut all = (0..2).map(move |_| guard.id()); let NAME = all.next().unwrap();",
                "let mut all = Vec::new(); all.push(GUARD); let NAME = all.len() as i64;",
                "let NAME = VALUE; let Some(guard) = Some(GUARD).filter(|_| NAME % 3 > 0) else { return OUTPUT };",
                "let NAME = match (GUARD, VALUE) { (_, 0) => return OUTPUT, (_guard, k) => same(k) };",
            ],
            Temporaries => &[
                "let NAME = match GUARD.id() + VALUE { 4 => return OUTPUT, k => k };",
                "let NAME = if let 3 = GUARD.id() + VALUE % 2 { same(1) } else { tick(SITE, 2) };",
                "let NAME = if read(&GUARD) > VALUE { tick(SITE, 1) } else { same(2) };",
                "let (NAME, _) = [(VALUE, 0); 4][GUARD.id() as usize];",
            ],
            Namesakes => &[
                "let text = String::new(); let NAME = VALUE;",
                "let all: Vec<u8> = Vec::new(); let NAME = VALUE;",
                "let NAME = match Level::Low { Level::Lowest => 1i64, _ => 2 };",
            ],
            Unwinding => &[
                "let NAME = VALUE; assert!(NAME % 7 != 3);",
                "let guard = GUARD; let NAME = 60 / (VALUE % 7); drop(guard);",
            ],
            Configuration => &[
                "let NAME = VALUE; #[cfg(WHEN)] tick(SITE, 1);",
                "let NAME = VALUE; #[cfg(WHEN)] let NAME = tick(SITE, 1);",
                "let NAME = VALUE; #[cfg_attr(all(), cfg(WHEN))] let NAME = tick(SITE, 1);",
                "let NAME = match VALUE { #[cfg_attr(WHEN, cfg(any()))] 1 => same(7), k => k };",
                "let (NAME, ..) = (#[cfg(WHEN)] tick(SITE, 1), VALUE, 0);",
                "let NAME = (|#[cfg(WHEN)] k: i64| 4i64)(#[cfg(not(any()))] #[cfg(WHEN)] VALUE);",
            ],
            RawNames => &[
                "let r#type = VALUE; let NAME = format!(\"{type}\").len() as i64 + r#type;",
                "let r#x = VALUE; let NAME = format!(\"{x}\").len() as i64 + x;",
                "let y = VALUE; let NAME = r#y + 1;",
                "let K = VALUE; let NAME = same(K) + K;",
            ],
            Loops => &[
                "let NAME = VALUE; for i in 0..2 { if NAME % 5 == i { return OUTPUT; } }",
                "let NAME = 'found: { for i in 0..3 { if VALUE % 4 == i { break 'found i; } } 9 };",
                "let mut NAME = VALUE; while NAME > 2 { NAME /= 2; if NAME == 3 { break; } tick(SITE, 0); }",
                "let NAME = loop { break same(VALUE); };",
            ],
            Operands => &[
                "let NAME = *count;",
                "let (NAME, _) = (*count, same(VALUE));",
                "let _unread: &Loaded = &LAZY; let NAME = VALUE;",
                "let lazy = &LAZY; let &Loaded { n: NAME }: &Loaded = lazy;",
            ],
            Parameters | Pointers | Order | Sharing => &[],
        }
    }

    /// Expressions that are numbers.
    pub fn numbers(self) -> &'static [&'static str] {
        match self {
            State => &["count!()", "crate::far_count!()"],
            Temporaries => &[
                "GUARD.id()",
                "read(&GUARD)",
                "crate::Id::id(&GUARD)",
                "(GUARD.id() + same(VALUE))",
                "({ GUARD.id() })",
                "(GUARD, VALUE).1",
                "(matches!(GUARD.id(), 3) as i64)",
                "id_of!(GUARD)",
            ],
            Configuration => &[
                "[#[cfg(WHEN)] tick(SITE, 1), same(VALUE)][0]",
                "[#[cfg(WHEN)] same(1), VALUE][0]",
                "(Pair { #[cfg(any())] gone: tick(SITE, 1), kept: same(VALUE) }).kept",
            ],
            Operands => &["*count", "LAZY.n", "LAZY.n.max(same(VALUE))"],
            _ => &[],
        }
    }

    /// The items that it needs before the module.
    pub fn declarations(self) -> &'static str {
        match self {
            State => {
                "use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
                macro_rules! counter { ($name:ident) => { static $name: AtomicI64 = AtomicI64::new(0); }; }
                macro_rules! count { () => {{ counter!(COUNT); COUNT.fetch_add(1, Relaxed) }}; }
                macro_rules! bind { ($name:ident, $value:expr) => { let $name = $value; }; }
                macro_rules! double { ($name:ident) => { bind!($name, $name * 2); }; }
                macro_rules! apply { ($format:ident) => { $format!() }; }
                macro_rules! twice { ($value:expr) => { $value * 2 }; }"
            }
            Temporaries => "macro_rules! id_of { ($guard:expr) => { $guard.id() }; }",
            Namesakes => {
                "pub struct String(Span); impl String { pub fn new() -> String { String(Span(1)) } } impl crate::Id for String {}
                pub struct Vec<T>(Option<T>); impl<T> Vec<T> { pub fn new() -> Vec<T> { tick(2, 0); Vec(None) } pub fn push(&mut self, it: T) { self.0 = Some(it) } pub fn len(&self) -> usize { 1 } }
                #[derive(PartialEq)] pub enum Level { Low, High } impl Level { #[allow(non_upper_case_globals)] pub const Lowest: Level = Level::Low; }"
            }
            Configuration => "pub struct Pair { #[cfg(any())] pub gone: i64, pub kept: i64 }",
            Operands => {
                "pub type Counter<'a> = &'a mut i64; pub struct Lazy; pub struct Loaded { pub n: i64 } pub static LAZY: Lazy = Lazy;
                impl std::ops::Deref for Lazy { type Target = Loaded; fn deref(&self) -> &Loaded { tick(8, 0); &Loaded { n: 2 } } }"
            }
            _ => "",
        }
    }
}

/// What every hazardous program has before its module, and in it.
pub const OUTSIDE: &str = "use crate::Id; pub struct Holder { span: Option<Span> } impl Id for Holder {}
    impl Holder { pub fn at(site: u32) -> Holder { Holder { span: Some(Span(site)) } } }
    pub fn closure(it: impl Id) -> impl Fn() -> i64 { move || it.id() }
    pub enum Mode { In0, In1, In2 } impl Id for Mode {}
    impl Drop for Mode { fn drop(&mut self) { tick(match self { Mode::In0 => 3, Mode::In1 => 1003, Mode::In2 => 2003 }, 0); } }";
pub const INSIDE: &str =
    "fn same(n: i64) -> i64 { n } fn read(it: &dyn Id) -> i64 { it.id() } fn release<T>(_: T) {}";

/// A type with a destructor, and how to make one. The last only frees memory.
pub fn guard(rng: &mut Rng) -> (&'static str, &'static str) {
    let all = [
        ("Span", "Span(SITE)"),
        ("crate::Far", "crate::far(SITE)"),
        ("Holder", "Holder::at(SITE)"),
        ("Mode", "Mode::InSTAGE"),
        ("Option<crate::Far>", "Some(crate::far(SITE))"),
        ("std::boxed::Box<Holder>", "std::boxed::Box::new(Holder::at(SITE))"),
        ("std::string::String", "SITE.to_string()"),
    ];
    all[rng.usize(..all.len())]
}

/// A pointer of the user's own to `Data`, which notes when it is made, followed or cloned.
pub fn pointer(name: &str) -> String {
    format!(
        "pub struct {name}<T>(Rc<T>); impl<T> {name}<T> {{ pub fn new(it: T) -> Self {{ tick(4, 0); {name}(Rc::new(it)) }} }}
        impl<T> From<T> for {name}<T> {{ fn from(it: T) -> Self {{ {name}::new(it) }} }}
        impl<T> Clone for {name}<T> {{ fn clone(&self) -> Self {{ tick(5, 0); {name}(self.0.clone()) }} }}
        impl<T> std::ops::Deref for {name}<T> {{ type Target = T; fn deref(&self) -> &T {{ tick(6, 0); &self.0 }} }}"
    )
}

pub fn predicate(rng: &mut Rng) -> String {
    format!("{}(never{})", if rng.bool() { "any" } else { "not" }, rng.u32(..))
}
