//! Two texts of code side by side, with the lines and the words that differ.

use similar::{Algorithm, DiffOp};

use super::code::{self, Piece};

/// A side is missing where only the other has a line.
#[derive(Clone)]
pub struct Row {
    pub before: Option<Line>,
    pub after: Option<Line>,
    pub changed: bool,
}

#[derive(Clone, Default)]
pub struct Line {
    pub indent: usize,
    pub pieces: Vec<Piece>,
}

/// Two lines are versions of one another if they share this part of their words.
const ALIKE: f32 = 0.5;
/// In a longer change, no line is matched with its earlier version.
const LONGEST_MATCHED: usize = 24;

pub fn rows(before: &str, after: &str) -> Vec<Row> {
    let (old, new): (Vec<Line>, Vec<Line>) = (lines(before), lines(after));
    let texts = |lines: &[Line]| -> Vec<String> { lines.iter().map(Line::text).collect() };
    let mut rows: Vec<Row> = Vec::new();
    let mut done: (usize, usize) = (0, 0);
    for op in similar::capture_diff_slices(Algorithm::Patience, &texts(&old), &texts(&new)) {
        let DiffOp::Equal { old_index, new_index, len } = op else { continue };
        // A block that only moves sideways has not changed, but a single line that moves has.
        let has_moved: bool = old[old_index].indent != new[new_index].indent
            || is_swapped(&old[old_index..], &new[..new_index])
            || is_swapped(&new[new_index..], &old[..old_index]);
        if len == 1 && has_moved {
            continue;
        }
        rows.extend(changed_rows(&old[done.0..old_index], &new[done.1..new_index]));
        rows.extend(old[op.old_range()].iter().zip(&new[op.new_range()]).map(|(old, new)| Row {
            before: Some(old.clone()),
            after: Some(new.clone()),
            changed: false,
        }));
        done = (old_index + len, new_index + len);
    }
    rows.extend(changed_rows(&old[done.0..], &new[done.1..]));
    rows
}

/// The runs of changed rows, each with a row of context on either side.
pub fn hunks(rows: &[Row]) -> Vec<&[Row]> {
    let is_near = |index: &usize| {
        rows[index.saturating_sub(1)..rows.len().min(index + 2)].iter().any(|row| row.changed)
    };
    let shown: Vec<usize> = (0..rows.len()).filter(is_near).collect();
    shown.chunk_by(|a, b| a + 1 == *b).map(|run| &rows[run[0]..run[0] + run.len()]).collect()
}

/// The lines of `rows` in one column, marked `-`, `+` or with a space.
pub fn unified(rows: &[Row]) -> Vec<(char, &Line)> {
    let mut lines: Vec<(char, &Line)> = Vec::new();
    for run in rows.chunk_by(|a, b| a.changed == b.changed) {
        let removed = run.iter().filter(|row| row.changed).flat_map(|row| &row.before);
        let mark: char = if run[0].changed { '+' } else { ' ' };
        lines.extend(removed.map(|line| ('-', line)));
        lines.extend(run.iter().flat_map(|row| &row.after).map(|line| (mark, line)));
    }
    lines.retain(|(_, line)| !line.is_blank());
    lines
}

impl Line {
    pub fn is_blank(&self) -> bool {
        self.pieces.is_empty()
    }

    fn text(&self) -> String {
        self.pieces.iter().map(|piece| piece.text.as_str()).collect()
    }
}

fn lines(code: &str) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    let mut line: Line = Line::default();
    for piece in code::pieces(code) {
        for (index, part) in piece.text.split('\n').enumerate() {
            lines.extend((index > 0).then(|| std::mem::take(&mut line)));
            let text: &str = if line.is_blank() { part.trim_start_matches(' ') } else { part };
            line.indent += part.len() - text.len();
            line.pieces.extend((!text.is_empty()).then(|| Piece { text: text.into(), ..piece }));
        }
    }
    lines.extend((!line.is_blank()).then_some(line));
    lines
}

/// Whether the second line of `rest` is the last that the other side has `passed`.
fn is_swapped(rest: &[Line], passed: &[Line]) -> bool {
    rest.get(1).zip(passed.last()).is_some_and(|(a, b)| a.text() == b.text())
}

/// Puts the two lines that are most alike in one row, and likewise those above and below them.
fn changed_rows(old: &[Line], new: &[Line]) -> Vec<Row> {
    let (shorter, longer): (usize, usize) = (old.len().min(new.len()), old.len().max(new.len()));
    if longer > LONGEST_MATCHED.min(4 * shorter) {
        // The first definition may have a counterpart, when the others come or go whole.
        let first = |lines: &[Line]| lines.iter().take_while(|line| !line.is_blank()).count();
        let (i, j): (usize, usize) = (first(old), first(new));
        if i.min(j) == 0 || (i, j) == (old.len(), new.len()) {
            return zipped(old, new, &[]);
        }
        return [changed_rows(&old[..i], &new[..j]), zipped(&old[i..], &new[j..], &[])].concat();
    }
    if longer == 2 && is_swapped(old, &new[..1]) {
        return zipped(old, new, &[]);
    }
    // One line for another, or a long line that now breaks elsewhere.
    let enough: f32 = if longer == 1 { ALIKE / 2.0 } else { ALIKE * 1.5 };
    if shorter <= 2 && likeness(old, new) >= enough {
        return zipped(old, new, &kept(old, new));
    }
    let pairs = (0..old.len()).flat_map(|i| (0..new.len()).map(move |j| (i, j)));
    let scored = pairs.map(|(i, j)| (likeness(&old[i..=i], &new[j..=j]), i, j));
    match scored.filter(|it| it.0 >= ALIKE).min_by(|a, b| b.0.total_cmp(&a.0)) {
        None => zipped(old, new, &[]),
        Some((_, i, j)) => {
            [(0..i, 0..j), (i..i + 1, j..j + 1), (i + 1..old.len(), j + 1..new.len())]
                .into_iter()
                .flat_map(|(ours, theirs)| changed_rows(&old[ours], &new[theirs]))
                .collect()
        }
    }
}

/// The lines side by side as they come, with all words marked but those that are `kept`.
fn zipped(old: &[Line], new: &[Line], kept: &[DiffOp]) -> Vec<Row> {
    let old: Vec<Line> = marked(old, |word| !kept.iter().any(|op| op.old_range().contains(&word)));
    let new: Vec<Line> = marked(new, |word| !kept.iter().any(|op| op.new_range().contains(&word)));
    let row =
        |i: usize| Row { before: old.get(i).cloned(), after: new.get(i).cloned(), changed: true };
    (0..old.len().max(new.len())).map(row).collect()
}

/// Marks the words whose numbers `is_changed` picks, and the spaces between them.
fn marked(lines: &[Line], is_changed: impl Fn(usize) -> bool) -> Vec<Line> {
    let mut lines: Vec<Line> = lines.to_vec();
    let mut words: usize = 0;
    for piece in lines.iter_mut().flat_map(|line| &mut line.pieces) {
        let follows_change: bool = words > 0 && is_changed(words - 1);
        piece.changed = is_changed(words) && (follows_change || !is_space(piece));
        words += usize::from(!is_space(piece));
    }
    lines
}

/// The share of their words that the two have in common.
fn likeness(old: &[Line], new: &[Line]) -> f32 {
    let common: usize = kept(old, new).iter().map(|op| op.old_range().len()).sum();
    2.0 * common as f32 / (words(old).len() + words(new).len()).max(1) as f32
}

/// The runs of words that the two have in common.
fn kept(old: &[Line], new: &[Line]) -> Vec<DiffOp> {
    let mut ops: Vec<DiffOp> =
        similar::capture_diff_slices(Algorithm::Myers, &words(old), &words(new));
    ops.retain(|op| matches!(op, DiffOp::Equal { .. }));
    ops
}

fn words(lines: &[Line]) -> Vec<&str> {
    let pieces = lines.iter().flat_map(|line| &line.pieces);
    pieces.filter(|piece| !is_space(piece)).map(|piece| piece.text.as_str()).collect()
}

fn is_space(piece: &Piece) -> bool {
    piece.text.trim().is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The changed words of each changed line, marked as in a unified diff.
    fn changes(before: &str, after: &str) -> Vec<String> {
        let changed = |line: &Line| -> String {
            line.pieces.iter().filter(|it| it.changed).map(|it| it.text.as_str()).collect()
        };
        let rows = rows(before, after);
        let lines = unified(&rows).into_iter().filter(|(mark, _)| *mark != ' ');
        lines.map(|(mark, line)| format!("{mark}{}", changed(line))).collect()
    }

    #[test]
    fn only_the_rewritten_words_are_marked() {
        assert_eq!(changes("a\nx <- f g y\nb", "a\nx <- h y\nb"), ["-f g", "+h"]);
    }

    #[test]
    fn a_swap_marks_both_lines() {
        assert_eq!(changes("a\nb\nc\nd", "a\nc\nb\nd"), ["-b", "-c", "+c", "+b"]);
    }

    #[test]
    fn words_that_move_to_the_next_line_are_not_marked() {
        assert_eq!(changes("f a b c", "f a x\n  b c"), ["-", "+x", "+"]);
    }

    #[test]
    fn a_block_that_moves_sideways_is_unchanged() {
        assert_eq!(changes("do\n  a\n  b", "a\nb"), ["-do"]);
    }
}
