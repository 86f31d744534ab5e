//! Shows `byValue` and its fusion, `sn`, contracting the same redexes in different orders.

use std::error::Error;

use evaluators::{Evaluator, Marked, Term};

fn main() -> Result<(), Box<dyn Error>> {
    let term: Term = r"z (\y. (\x. x) y) ((\x. x) z)".parse()?;
    for name in ["byValue", "sn"] {
        println!("{name}:");
        let mut last: Term = term.clone();
        for step in Evaluator::new(name.parse()?).steps(&term) {
            let Marked { before, subterm, after } =
                step.before.marked(&step.redex).ok_or("no such subterm")?;
            println!("  {before}[{subterm}]{after}");
            last = step.after;
        }
        println!("  {last}");
    }
    Ok(())
}
