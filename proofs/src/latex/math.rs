//! Terms and evaluators, for math mode.

use evaluators::{Marked, Strategy, Term};

use super::{coloured, escape};

/// A term, which may break across lines at its spaces.
pub fn term(term: &Term) -> String {
    printed_term(&term.to_string())
}

/// A term with the marked subterm underlined, as the paper shows a redex.
pub fn marked(Marked { before, subterm, after }: &Marked) -> String {
    // An underlined box cannot break, so a long one is underlined a piece at a time.
    let pieces: Vec<String> = subterm
        .split_inclusive(' ')
        .map(|piece| format!("\\underline{{\\vphantom{{(}}\\smash[b]{{{}}}}}", printed_term(piece)))
        .collect();
    format!("{}{}{}", printed_term(before), pieces.join("\\allowbreak\n"), printed_term(after))
}

/// A judgement or a configuration, which may break across lines after its commas. Constructors and
/// functions are upright, and variables slanted.
pub fn judgement(text: &str) -> String {
    let is_word = |c: &char| c.is_alphanumeric() || *c == '_';
    let characters: Vec<char> = text.replace(" :: ", "∷").chars().collect();
    let tokens: Vec<&[char]> = characters.chunk_by(|a, b| is_word(a) && is_word(b)).collect();
    let is_word_at = |index: usize| tokens.get(index).is_some_and(|it| is_word(&it[0]));
    let token = |(index, token): (usize, &&[char])| -> String {
        let text: String = token.iter().collect();
        let is_called: bool = matches!(tokens.get(index + 1), Some(['(' | '!']));
        let is_state: bool = index > 0 && tokens[index - 1] == ['⟨'];
        match token {
            [' ']
                if is_word_at(index + 1)
                    && index > 0
                    && (is_word_at(index - 1) || matches!(tokens[index - 1], [')' | '\''])) =>
            {
                "\\;".into()
            }
            [' '] => " ".into(),
            [','] => ",\\allowbreak".into(),
            ['∷'] => "\\mathbin{::}".into(),
            ['⇓'] => "\\Downarrow".into(),
            ['≠'] => "\\neq".into(),
            ['\'']
                if tokens[..index]
                    .iter()
                    .rfind(|it| **it != ['\''])
                    .is_some_and(|it| is_word(&it[0])) =>
            {
                text
            }
            ['(' | ')' | '[' | ']' | '=' | '<' | '>' | '+' | '-' | '*' | '/' | '.'] => text,
            _ if token.iter().all(char::is_ascii_digit) => text,
            [first, ..] if is_word(first) => {
                let font: &str =
                    if first.is_uppercase() || is_called || is_state { "textsf" } else { "textit" };
                format!("\\{font}{{{}}}", escape::text(&text))
            }
            _ => format!("\\texttt{{{}}}", escape::code(&text)),
        }
    };
    tokens
        .iter()
        .enumerate()
        .map(token)
        .collect::<String>()
        .replace("\\allowbreak", "\\allowbreak{}")
}

/// The systematic name, with the paper's diamond or circle.
pub fn strategy(strategy: Strategy) -> String {
    let notation: String = strategy.to_string();
    let notation: String =
        notation.replace("<>", r"}\mathbin{\Diamond}\mathsf{").replace('.', r"}\circ\mathsf{");
    format!("\\mathsf{{{notation}}}")
}

/// The systematic name, and the paper's if there is one. Unlike the rest, this is for text mode.
pub fn named(own: Strategy) -> String {
    let name: Option<String> = own.short_name().map(|name| format!(" ({})", evaluator(name)));
    format!("${}${}", strategy(own), name.unwrap_or_default())
}

/// A template's parameter, such as `la` or `op1`, with its subscript and its colour.
pub fn parameter(name: &str) -> String {
    let (stem, digits): (&str, &str) = split_digits(name);
    coloured(name, &format!("{}{}", evaluator(stem), subscript(digits)))
}

/// The name of an evaluator, such as `bv` or `id`, in the paper's sans serif.
fn evaluator(name: &str) -> String {
    format!("\\textsf{{{}}}", escape::text(name))
}

fn printed_term(text: &str) -> String {
    let mut latex: String = String::new();
    let mut rest: &str = text;
    while let Some(at) = rest.find(['λ', '.', '(', ')', ' ']) {
        latex += &variable(&rest[..at]);
        let punctuation: &str = if rest[at..].starts_with('λ') { "λ" } else { &rest[at..=at] };
        latex += match punctuation {
            "λ" => "\\lambda ",
            " " if latex.trim_end().ends_with('.') => "\\,\\allowbreak ",
            " " => "\\;\\allowbreak ",
            other => other,
        };
        // TeX reads a line into a buffer of fixed size.
        if punctuation != "λ" && latex.len() - latex.rfind('\n').unwrap_or(0) > 200 {
            latex.push('\n');
        }
        rest = &rest[at + punctuation.len()..];
    }
    latex + &variable(rest)
}

fn variable(name: &str) -> String {
    let unprimed: &str = name.trim_end_matches('\'');
    let (stem, digits): (&str, &str) = split_digits(unprimed);
    let stem: String = match stem.len() {
        0 => String::new(),
        1 if stem != "_" => stem.to_owned(),
        _ => format!("\\textit{{{}}}", escape::text(stem)),
    };
    format!("{stem}{}{}", subscript(digits), &name[unprimed.len()..])
}

/// A name and the digits that end it. A number stays whole, and so does `x_1`.
fn split_digits(name: &str) -> (&str, &str) {
    match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
        stem if stem.is_empty() || stem.ends_with('_') => (name, ""),
        stem => name.split_at(stem.len()),
    }
}

fn subscript(digits: &str) -> String {
    if digits.is_empty() { String::new() } else { format!("_{{{digits}}}") }
}
