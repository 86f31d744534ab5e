//! Coq's lexical forms. A user's text is only ever a string or a comment.

const COMMENT_WIDTH: usize = 96;

pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub fn strings(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    list(texts.into_iter().map(|text| string(text.as_ref())))
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<String>>().join("; "))
}

/// A list with each item on lines of its own.
pub fn rows(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<String> = items.into_iter().collect();
    if items.is_empty() {
        "[]".into()
    } else {
        format!("[\n{}]", textwrap::indent(&items.join(";\n"), "  "))
    }
}

/// Coq reads strings and nested comments inside a comment, so neither may start there.
pub fn comment(text: &str) -> String {
    let text: String = text.replace('"', "'").replace("(*", "( *").replace("*)", "* )");
    let layout = textwrap::Options::new(COMMENT_WIDTH)
        .initial_indent("(** ")
        .subsequent_indent("    ")
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    let lines: String = textwrap::fill(&text, layout);
    lines.lines().map(str::trim_end).collect::<Vec<&str>>().join("\n") + " *)"
}

/// The texts that are not empty, with a blank line between each two.
pub fn paragraphs(texts: &[impl AsRef<str>]) -> String {
    let texts = texts.iter().map(|text| text.as_ref().trim_end()).filter(|text| !text.is_empty());
    texts.collect::<Vec<&str>>().join("\n\n") + "\n"
}

/// The nearest to `name` that can start a Coq identifier.
pub fn stem(name: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
    let stem: String = name.trim_start_matches("r#").chars().map(plain).collect();
    if stem.starts_with(|c: char| c.is_ascii_alphabetic()) { stem } else { format!("f{stem}") }
}
