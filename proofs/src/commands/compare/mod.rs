//! `lwf compare`

mod text;

use evaluators::{Strategy, Term};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::output::{Format, Output, OutputOptions};
use crate::space::explorer::{Answer, Bounds, Explorer};
use crate::space::steps::Partition;

const EXAMPLES: &str = "\
The exit status is 0 whether or not they differ.

Examples:
  lwf compare no hn                 a smallest term on which their steps differ
  lwf compare byName hn             proved to take the same steps
  lwf compare he bn --absorbs       is he after bn just he?
  lwf compare --all                 every pair, and the classes that they fall into";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A name such as `no`, or a notation such as `HSH<>ISS`
    #[arg(required_unless_present = "all")]
    a: Option<String>,
    /// The evaluator to compare it with
    #[arg(required_unless_present = "all")]
    b: Option<String>,
    /// Ask instead whether A after B gives the results of A alone
    #[arg(long)]
    absorbs: bool,
    /// Compare the steps of every two evaluators
    #[arg(long, conflicts_with_all = ["a", "b", "absorbs"])]
    all: bool,
    #[command(flatten)]
    bounds: Bounds,
}

pub fn run(arguments: &Arguments, options: &OutputOptions) -> Result<(), Failure> {
    let mut output: Output = options.open(&[Format::Text, Format::Json])?;
    let explorer = Explorer::new(&arguments.bounds);
    let parse = |name: &String| name.parse::<Strategy>().map_err(Failure::bad_input);
    match (&arguments.a, &arguments.b) {
        (Some(a), Some(b)) if arguments.absorbs => {
            absorption(&mut output, &explorer, parse(a)?, parse(b)?)?
        }
        (Some(a), Some(b)) => pair(&mut output, &explorer, parse(a)?, parse(b)?)?,
        _ => all(&mut output, &explorer)?,
    }
    output.finish()
}

fn pair(out: &mut Output, explorer: &Explorer, a: Strategy, b: Strategy) -> Result<(), Failure> {
    let (steps, results): (Answer, Answer) =
        (explorer.same_steps(a, b)?, explorer.same_results(a, b)?);
    if out.format() == Format::Json {
        let mut value: Value = about(a, b, "same_steps", &steps);
        value["results"] = answer("same", &results);
        return Ok(out.json_line(&value)?);
    }
    Ok(text::pair(out, [a, b], &steps, &results)?)
}

fn absorption(
    out: &mut Output,
    explorer: &Explorer,
    a: Strategy,
    b: Strategy,
) -> Result<(), Failure> {
    let absorbs: Answer = explorer.absorbs(a, b)?;
    Ok(match out.format() {
        Format::Json => out.json_line(&about(a, b, "absorbs", &absorbs)),
        _ => text::absorption(out, [a, b], &absorbs),
    }?)
}

fn all(out: &mut Output, explorer: &Explorer) -> Result<(), Failure> {
    let partition: Partition = explorer.partition(&Strategy::all().collect::<Vec<Strategy>>())?;
    if out.format() == Format::Json {
        let names =
            |class: &Vec<Strategy>| class.iter().map(Strategy::to_string).collect::<Value>();
        let classes: Value = partition.classes.iter().map(names).collect();
        let pairs: Value =
            partition.answers.iter().map(|(&(a, b), it)| about(a, b, "same_steps", it)).collect();
        return Ok(out.json_line(&json!({ "classes": classes, "pairs": pairs }))?);
    }
    Ok(text::classes(out, &partition, &explorer.steps_searched())?)
}

fn about(a: Strategy, b: Strategy, question: &str, it: &Answer) -> Value {
    let mut value: Value = answer(question, it);
    (value["a"], value["b"]) = (a.to_string().into(), b.to_string().into());
    value
}

fn answer(question: &str, answer: &Answer) -> Value {
    json!({
        question: answer.witness().is_none(),
        "witness": answer.witness().map(Term::to_string),
        "evidence": answer.evidence(),
        "searched": answer.searched(),
    })
}
