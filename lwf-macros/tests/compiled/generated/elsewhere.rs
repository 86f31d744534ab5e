// What generated programs can use, but the macro cannot see, and the code that compares them.

thread_local!(static LOG: std::cell::RefCell<Vec<(u32, i64)>> = Default::default());

/// The thousands of `site` say which stage it stands in.
pub fn tick(site: u32, value: i64) -> i64 {
    LOG.with_borrow_mut(|log| log.push((site, value)));
    value
}

pub fn check(site: u32, value: i64) -> Result<i64, u32> {
    if tick(site, value) % 23 == 5 { Err(site) } else { Ok(value) }
}

pub fn mix(a: i64, b: i64) -> i64 {
    (a * 31 + b * 7 + 1).rem_euclid(1009)
}

pub trait Id {
    fn id(&self) -> i64 {
        3
    }
}

pub struct Far(pub prelude::Span);

pub fn far(site: u32) -> Far {
    Far(prelude::Span(site))
}

impl Id for Far {}
impl Id for prelude::Span {}
impl Id for String {}
impl<T> Id for Option<T> {}
impl<T> Id for Vec<T> {}
impl<T> Id for Box<T> {}

#[macro_export]
macro_rules! far_count {
    () => {{
        static COUNT: std::sync::atomic::AtomicI64 = std::sync::atomic::AtomicI64::new(0);
        COUNT.fetch_add(1, std::sync::atomic::Ordering::Relaxed)
    }};
}

type Outcome = Result<(i64, i64), u32>;

/// Prints the first difference, and the first that is not allowed where the stages take turns. There
/// only the effects of one stage keep their order, and another failure may come first.
fn compare(line: usize, plain: fn(i64) -> Outcome, fused: fn(i64) -> Outcome) {
    std::panic::set_hook(Box::new(|_| {}));
    let run = |program: fn(i64) -> Outcome, input| {
        (std::panic::catch_unwind(|| program(input)).unwrap_or(Err(u32::MAX)), LOG.take())
    };
    let by_stage = |(outcome, mut log): (Outcome, Vec<(u32, i64)>)| {
        log.sort_by_key(|(site, _)| site / 1000);
        outcome.ok().map(|it| (it, log))
    };
    let runs: Vec<_> = (0..9).map(|input| (input, run(plain, input), run(fused, input))).collect();
    let differing = || runs.iter().filter(|(_, expected, found)| found != expected);
    let beyond_turns = differing().find(|it| by_stage(it.1.clone()) != by_stage(it.2.clone()));
    for (how, first) in [("exactly", differing().next()), ("by stage", beyond_turns)] {
        if let Some((input, expected, found)) = first {
            println!(".rs:{line}: {how}, on {input}, {found:?} for {expected:?}");
        }
    }
}
