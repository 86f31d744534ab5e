// What generated programs can use, but the macro cannot see, and the code that compares them.

thread_local!(static LOG: std::cell::RefCell<Vec<(u32, i64)>> = Default::default());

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

/// Where calls `commuted`, effects may come in another order, and another failure may come first.
fn compare(line: usize, commuted: bool, plain: fn(i64) -> Outcome, fused: fn(i64) -> Outcome) {
    std::panic::set_hook(Box::new(|_| {}));
    for input in 0..9 {
        let [expected, found] = [plain, fused].map(|program| {
            let outcome = std::panic::catch_unwind(|| program(input)).unwrap_or(Err(u32::MAX));
            let mut log = LOG.take();
            if commuted {
                log.sort();
            }
            if commuted && outcome.is_err() { (Err(0), Vec::new()) } else { (outcome, log) }
        });
        if found != expected {
            return println!(".rs:{line}: on {input}, {found:?} for {expected:?}");
        }
    }
}
