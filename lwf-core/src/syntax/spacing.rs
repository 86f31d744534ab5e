//! An expression on one line, spaced as rustc quotes it. The macro is built without a formatter.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

const KEYWORDS: [&str; 9] = ["if", "else", "match", "in", "let", "mut", "move", "return", "as"];

pub fn one_line(tokens: TokenStream) -> String {
    let mut line = String::new();
    // Whether an operand has just ended, and whether the next token follows without a space.
    let (mut after_operand, mut is_tight): (bool, bool) = (false, true);
    let (mut open_angles, mut in_bars): (usize, bool) = (0, false);
    let mut trees = tokens.into_iter().peekable();
    while let Some(tree) = trees.next() {
        let mut text: String = tree.to_string();
        let (tight_before, tight_after, ends_operand): (bool, bool, bool) = match &tree {
            TokenTree::Group(group) => {
                let inside: String = one_line(group.stream());
                let is_suffix: bool;
                (text, is_suffix) = match group.delimiter() {
                    Delimiter::Parenthesis => (format!("({inside})"), after_operand),
                    Delimiter::Bracket => (format!("[{inside}]"), after_operand),
                    Delimiter::Brace => (format!("{{ {inside} }}"), false),
                    Delimiter::None => (inside, false),
                };
                (is_suffix, false, true)
            }
            TokenTree::Punct(first) => {
                let mut spacing: Spacing = first.spacing();
                while spacing == Spacing::Joint
                    && let Some(TokenTree::Punct(next)) = trees.peek()
                    && is_operator(&format!("{text}{next}"), open_angles)
                {
                    spacing = next.spacing();
                    text.push(next.as_char());
                    trees.next();
                }
                match text.as_str() {
                    "." | "::" | ".." | "..=" => (after_operand, true, false),
                    "," | ";" | ":" => (true, false, false),
                    "?" => (true, false, true),
                    "<" if line.ends_with("::") || open_angles > 0 => {
                        open_angles += 1;
                        (true, true, false)
                    }
                    ">" if open_angles > 0 => {
                        open_angles -= 1;
                        (true, false, true)
                    }
                    "|" if in_bars || !after_operand => {
                        in_bars = !in_bars;
                        (!in_bars, in_bars, false)
                    }
                    "!" => (after_operand, true, false),
                    "-" | "*" | "&" | "&&" | "'" => (false, !after_operand, false),
                    _ => (false, false, false),
                }
            }
            _ => (false, false, !KEYWORDS.contains(&text.as_str())),
        };
        line += if is_tight || tight_before { "" } else { " " };
        line += &text;
        (after_operand, is_tight) = (ends_operand, tight_after);
    }
    line
}

/// The start of some code, for a message.
pub fn excerpt(code: &impl quote::ToTokens) -> String {
    const LONGEST: usize = 48;
    let code: String = one_line(code.to_token_stream());
    code.char_indices().nth(LONGEST).map_or(code.clone(), |(end, _)| format!("{}…", &code[..end]))
}

fn is_operator(text: &str, open_angles: usize) -> bool {
    let all = ":: .. ..= -> => == != <= >= && || << >> += -= *= /= %= ^= &= |= <<= >>=";
    all.split(' ').any(|it| it == text) && !(open_angles > 0 && text.starts_with('>'))
}

#[cfg(test)]
mod tests {
    #[test]
    fn formatted_code_reads_as_it_was_written() {
        for code in [
            "x < 7 && rest >= -1",
            "!xs[i + 1].is_empty() || *n * 2 != f(&mut a, b)?",
            "xs.iter().map(|x| x | 1).collect::<Vec<Vec<u8>>>().len() > 0",
            "matches!(t, Term::Var(0..=3)) == if (a) { b } else { c as u8 }",
        ] {
            assert_eq!(super::one_line(code.parse().unwrap()), code);
        }
    }
}
