//! Computes 5! in the styles of the paper's survey, each under the strategies that suit it.

use std::error::Error;

use evaluators::{Evaluation, Evaluator, Reader, Term};

fn main() -> Result<(), Box<dyn Error>> {
    for (program, strategies) in [
        ("Y FactDirect 5", ["no", "hn"]),
        ("Y FactCps 5 I", ["no", "hn"]),
        ("Z FactThunked 5 I", ["sn", "ha"]),
        ("Z FactCps 5 I", ["sn", "ha"]),
        ("Y FactDelimited 5 I", ["so", "bs"]),
    ] {
        let term: Term = Reader::new().prelude(true).term(program)?;
        for name in strategies {
            let evaluation: Evaluation = Evaluator::new(name.parse()?).evaluate(&term);
            let n: usize = evaluation.result().and_then(Term::as_numeral).ok_or("no numeral")?;
            println!("{program:20} under {name}: {n} in {} steps", evaluation.steps);
        }
    }
    Ok(())
}
