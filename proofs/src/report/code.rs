//! Code cut into the pieces that a format colours, and the code inside prose.

/// The parameters that the paper colours, each with an invisible tag for the values it takes.
const COLOURED: [(&str, char); 3] = [("la", '\u{2061}'), ("ar1", '\u{2062}'), ("ar2", '\u{2063}')];

const KEYWORDS: [&str; 6] = ["case", "of", "do", "where", "return", "is one of"];

/// Tokens that the general rules would cut.
const WHOLE: [&str; 3] = ["is one of", "'\"'", "b'\"'"];

/// Code in prose stays on one line if it is no longer than this.
pub const LONGEST_UNBROKEN: usize = 30;

#[derive(Clone, PartialEq)]
pub struct Piece {
    pub text: String,
    pub ink: Ink,
    /// The other side of a rewrite lacks it.
    pub changed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ink {
    Plain,
    Keyword,
    /// `la`, `ar1` or `ar2`
    Parameter(&'static str),
}

pub enum Span<'a> {
    Words(&'a str),
    Code(&'a str),
}

impl Ink {
    /// `lae`, `lar`, `las` and `lah` all have the colour of `la`.
    pub fn of(name: &str) -> Ink {
        let owns = |&(stem, tag): &(&str, char)| {
            name.ends_with(tag)
                || matches!(name.strip_prefix(stem), Some("" | "e" | "r" | "s" | "h"))
        };
        match COLOURED.into_iter().find(owns) {
            Some((stem, _)) => Ink::Parameter(stem),
            None if KEYWORDS.contains(&name) => Ink::Keyword,
            None => Ink::Plain,
        }
    }
}

/// Names, string literals, operators, spaces and line ends, one a piece.
pub fn pieces(code: &str) -> Vec<Piece> {
    let piece = |token: &str| -> Piece {
        let untagged: &str = token.trim_end_matches(COLOURED.map(|(_, tag)| tag));
        let text: String = untagged.split('\n').map(visible).collect::<Vec<String>>().join("\n");
        Piece { text, ink: Ink::of(token), changed: false }
    };
    tokens(code).map(piece).collect()
}

/// `value`, marked so that it is printed in the colour of the `parameter` that it stands in for.
pub fn tagged(value: &str, parameter: &str) -> String {
    let owner = COLOURED.into_iter().find(|(stem, _)| Ink::of(parameter) == Ink::Parameter(stem));
    value.chars().chain(owner.map(|(_, tag)| tag)).collect()
}

/// Prose, cut at its backticks.
pub fn spans(prose: &str) -> impl Iterator<Item = Span<'_>> {
    let span = |(index, text)| if index % 2 == 0 { Span::Words(text) } else { Span::Code(text) };
    prose.split('`').enumerate().map(span)
}

/// `text` with Rust's escapes for the characters that would steer a terminal or reorder a line.
pub fn visible(text: &str) -> String {
    let show = |c: char| -> String {
        let steers: bool =
            c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}');
        if steers { c.escape_default().collect() } else { c.into() }
    };
    text.chars().map(show).collect()
}

fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let token: &str;
        (token, rest) = rest.split_at(token_length(rest)?);
        Some(token)
    })
}

fn token_length(code: &str) -> Option<usize> {
    let run = |belongs: &dyn Fn(char) -> bool| code.find(|c| !belongs(c)).unwrap_or(code.len());
    let is_operator = |c: char| "<=>-:".contains(c);
    let is_in_name =
        |c: char| c.is_alphanumeric() || c == '_' || COLOURED.iter().any(|&(_, tag)| tag == c);
    if let Some(token) = WHOLE.iter().find(|it| code.starts_with(*it)) {
        return Some(token.len());
    }
    Some(match code.chars().next()? {
        '"' => string_length(code).unwrap_or(1),
        ' ' => run(&|c| c == ' '),
        c if is_in_name(c) => run(&|c| is_in_name(c) || c == '\''),
        c if is_operator(c) => run(&is_operator),
        c => c.len_utf8(),
    })
}

fn string_length(code: &str) -> Option<usize> {
    let mut is_escaped: bool = true;
    let closes = |c: char| {
        let closes: bool = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    };
    Some(code.find(closes)? + 1)
}

/// With two source positions, so many rows fill a screen.
const MOST_ROWS: usize = 16;

/// Two columns of lines, for a message.
pub fn side_by_side(left: &[String], right: &[String]) -> String {
    let width: usize = left.iter().take(MOST_ROWS).map(|it| it.chars().count()).max().unwrap_or(0);
    let row = |index: usize| -> String {
        let [own, other]: [&str; 2] =
            [left, right].map(|it| it.get(index).map_or("", String::as_str));
        format!("  {own:<width$}  |  {other}").trim_end().into()
    };
    let count: usize = left.len().max(right.len());
    let rows = (0..count.min(MOST_ROWS)).map(row).chain((count > MOST_ROWS).then(|| "  …".into()));
    rows.map(|it| visible(&it)).collect::<Vec<String>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coloured(code: &str) -> Vec<String> {
        pieces(code).into_iter().filter(|it| it.ink != Ink::Plain).map(|it| it.text).collect()
    }

    #[test]
    fn names_are_coloured_but_not_inside_strings() {
        assert_eq!(coloured(r#"do lar last "la \" do" '"' ar2 ""#), ["do", "lar", "ar2"]);
        assert_eq!(coloured(&format!("evl {}", tagged("id", "ar1e"))), ["id"]);
    }
}
