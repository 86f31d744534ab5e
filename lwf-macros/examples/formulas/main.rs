//! A small language of formulas, whose desugaring and evaluation are fused.
//!
//! `cargo run -p lwf-macros --example formulas -- 'let x = 6 in max(x * 7, 1, -x)'`

mod parser;
mod passes;

use passes::{Error, Span};
use std::process::ExitCode;

const SAMPLE: &str =
    "let side = 6 in if 0 < side && side < 10 then product(side, side + 1) else -1";

fn main() -> ExitCode {
    let text: String = std::env::args().nth(1).unwrap_or(SAMPLE.into());
    match parser::parse(&text).and_then(|formula| formula.value()) {
        Ok(value) => println!("{value}"),
        Err(error) => {
            eprintln!("{}", report(&text, &error));
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn report(text: &str, Error { span: Span(start, end), message }: &Error) -> String {
    let (before, width): (usize, usize) =
        (text[..*start].chars().count(), text[*start..*end].chars().count());
    format!("{text}\n{}{} {message}", " ".repeat(before), "^".repeat(width.max(1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(text: &str) -> Result<i64, String> {
        let formula = parser::parse(text).map_err(|error| report(text, &error))?;
        assert_eq!(formula.value(), formula.value_in_two_passes(), "{text}");
        formula.value().map_err(|error| report(text, &error))
    }

    #[test]
    fn values() {
        assert_eq!(outcome(SAMPLE), Ok(42));
        assert_eq!(outcome("let x = 1 in (let x = x + 10 in x) * 2 + x"), Ok(23));
        assert_eq!(outcome("max(1, 7, -9, min(8, 3), 2) - (0 || 5) + (if 0 then 9)"), Ok(2));
        assert_eq!(outcome("0 && 1 / 0"), Ok(0));
    }

    #[test]
    fn errors_point_at_their_place() {
        let error = |text| outcome(text).unwrap_err().split_once('\n').unwrap().1.to_string();
        assert_eq!(error("1 + 4 / (2 - 2)"), "    ^^^^^^^^^^^ this divides by zero");
        assert_eq!(error("if 1 then 2 else y"), "                 ^ `y` is not defined");
        assert_eq!(error("2 * sum()"), "    ^^^^^ this needs an argument");
        assert_eq!(error("sum(1 2)"), "      ^ expected `,`");
    }
}
