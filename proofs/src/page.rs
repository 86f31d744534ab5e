//! Headings, paragraphs and tables for the terminal.

use std::io::{Result, Write};

use anstyle::Style;
use textwrap::core::display_width;
use textwrap::{Options, WordSeparator, WordSplitter};

use crate::output::Output;

const BOLD: Style = Style::new().bold();
const WIDEST_PROSE: usize = 100;

pub fn title(out: &mut Output, text: &str) -> Result<()> {
    writeln!(out, "{BOLD}{text}{BOLD:#}")
}

/// A title, after an empty line.
pub fn heading(out: &mut Output, text: &str) -> Result<()> {
    writeln!(out)?;
    title(out, text)
}

/// `text` after `label`, with its later lines under its first.
pub fn paragraph(out: &mut Output, label: &str, text: &str) -> Result<()> {
    let margin: String = " ".repeat(display_width(label));
    let options = Options::new(out.width().min(WIDEST_PROSE))
        .initial_indent(label)
        .subsequent_indent(&margin)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .break_words(false);
    writeln!(out, "{}", textwrap::fill(text, options))
}

/// Columns aligned on the left, under a header. A column with nothing in it is left out.
pub fn table(out: &mut Output, header: &[&str], rows: &[Vec<String>]) -> Result<()> {
    let width = |(column, name): (usize, &&str)| -> Option<usize> {
        let widest: usize = rows.iter().map(|row| display_width(&row[column])).max()?;
        (widest > 0).then(|| widest.max(display_width(name)))
    };
    let widths: Vec<Option<usize>> = header.iter().enumerate().map(width).collect();
    let line = |cells: Vec<&str>| -> String {
        let padded = cells.into_iter().zip(&widths).filter_map(|(cell, &width)| {
            Some(format!("  {cell}{}", " ".repeat(width? - display_width(cell))))
        });
        padded.collect::<String>().trim_end().to_owned()
    };
    title(out, &line(header.to_vec()))?;
    rows.iter()
        .try_for_each(|row| writeln!(out, "{}", line(row.iter().map(String::as_str).collect())))
}
