// What every generated program can call. This is compiled with them, not with the tests.

thread_local!(static LOG: std::cell::RefCell<Vec<(u32, i64)>> = Default::default());

fn tick(site: u32, value: i64) -> i64 {
    LOG.with_borrow_mut(|log| log.push((site, value)));
    value
}

fn check(site: u32, value: i64) -> Result<i64, u32> {
    if tick(site, value) % 23 == 5 { Err(site) } else { Ok(value) }
}

fn mix(a: i64, b: i64) -> i64 {
    (a * 31 + b * 7 + 1).rem_euclid(1009)
}

struct Span(u32);

impl Drop for Span {
    fn drop(&mut self) {
        tick(self.0, 0);
    }
}

type Outcome = Result<(i64, i64), u32>;

/// Where calls `commuted`, effects may come in another order, and another failure may come first.
fn compare(seed: u64, commuted: bool, plain: fn(i64) -> Outcome, fused: fn(i64) -> Outcome) {
    for input in 0..9 {
        let [expected, found] = [plain, fused].map(|program| {
            let (outcome, mut log) = (program(input), LOG.take());
            if commuted {
                log.sort();
            }
            if commuted && outcome.is_err() { (Err(0), Vec::new()) } else { (outcome, log) }
        });
        assert_eq!(found, expected, "seed {seed}, input {input}");
    }
}
