//! Text, prose and code as HTML. Whatever a user wrote passes through [`escape`].

use crate::report::code::{self, Ink, Piece, Span};
use crate::report::diff::{Line, Row};

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn prose(text: &str) -> String {
    let span = |span: Span| match span {
        Span::Words(words) => escape(&code::visible(words)),
        Span::Code(own) => inline(own),
    };
    code::spans(text).map(span).collect()
}

pub fn inline(code: &str) -> String {
    let class: &str = if code.len() > code::LONGEST_UNBROKEN { " class=long" } else { "" };
    format!("<code{class}>{}</code>", inked(&code::pieces(code)))
}

pub fn class(ink: Ink) -> &'static str {
    match ink {
        Ink::Plain => "plain",
        Ink::Keyword => "keyword",
        Ink::Parameter(name) => name,
    }
}

/// Runs of rows before and after a rewrite, side by side.
pub fn comparison(hunks: &[Vec<Row>]) -> String {
    let height: usize = hunks.iter().map(|hunk| hunk.len() + 1).sum();
    let before: String = panel("before", "Before", hunks, |row| &row.before);
    let after: String = panel("after", "After", hunks, |row| &row.after);
    format!("<div class=comparison style=\"--rows:{height}\">\n{before}{after}</div>\n")
}

/// Definitions that nothing has rewritten, a box for each paragraph of them.
pub fn definitions(rows: &[Row]) -> String {
    let paragraphs = rows.split(|row| row.after.as_ref().is_none_or(Line::is_blank));
    let boxed =
        |rows: &[Row]| format!("<div class=code>\n{}</div>\n", side(rows, |row| &row.after));
    format!("<div class=definitions>\n{}</div>\n", paragraphs.map(boxed).collect::<String>())
}

fn panel(
    class: &str,
    caption: &str,
    hunks: &[Vec<Row>],
    pick: fn(&Row) -> &Option<Line>,
) -> String {
    let hunks: Vec<String> = hunks.iter().map(|rows| side(rows, pick)).collect();
    let lines: String = hunks.join("<div class=skip>⋮</div>\n");
    format!("<figure class=\"code {class}\"><figcaption>{caption}</figcaption>\n{lines}</figure>\n")
}

fn side(rows: &[Row], pick: fn(&Row) -> &Option<Line>) -> String {
    let row = |row: &Row| -> String {
        let Some(line) = pick(row) else { return "<div class=gap></div>\n".into() };
        let class: &str = if row.changed && !line.is_blank() { " class=changed" } else { "" };
        let spaces: String = " ".repeat(line.indent);
        format!("<div{class} style=\"--indent:{}\">{spaces}{}</div>\n", line.indent, marked(line))
    };
    rows.iter().map(row).collect()
}

/// Marks the rewritten words, unless the whole line is new.
fn marked(Line { pieces, .. }: &Line) -> String {
    let run = |run: &[Piece]| match run[0].changed && run.len() < pieces.len() {
        true => format!("<mark>{}</mark>", inked(run)),
        false => inked(run),
    };
    pieces.chunk_by(|a, b| a.changed == b.changed).map(run).collect()
}

fn inked(pieces: &[Piece]) -> String {
    let piece = |Piece { text, ink, .. }: &Piece| match ink {
        // A browser would break a line inside these.
        Ink::Plain if ["<=<", "->"].contains(&text.as_str()) => {
            format!("<span class=whole>{}</span>", escape(text))
        }
        Ink::Plain => escape(text),
        _ => format!("<span class={}>{}</span>", class(*ink), escape(text)),
    };
    pieces.iter().map(piece).collect()
}
