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
        // A block that only moves left or right has not changed, but one such line is a coincidence.
        // Of two lines that change places, both have changed.
        let is_shifted: bool = old[old_index].indent != new[new_index].indent;
        let is_swapped = |a: &[Line], i: usize, b: &[Line], j: usize| {
            j > 0 && a.get(i + 1).is_some_and(|next| next.text() == b[j - 1].text())
        };
        let has_moved: bool = is_shifted
            || is_swapped(&old, old_index, &new, new_index)
            || is_swapped(&new, new_index, &old, old_index);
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

    fn words(&self) -> Vec<&str> {
        self.pieces.iter().filter(|it| !is_space(it)).map(|it| it.text.as_str()).collect()
    }

    /// This line with the words marked whose numbers `is_changed` picks, and the spaces between them.
    fn marked(&self, is_changed: impl Fn(usize) -> bool) -> Line {
        let mut line: Line = self.clone();
        let mut words: usize = 0;
        for piece in &mut line.pieces {
            let follows_change: bool = words > 0 && is_changed(words - 1);
            piece.changed = is_changed(words) && (follows_change || !is_space(piece));
            words += usize::from(!is_space(piece));
        }
        line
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

/// Puts the two lines that are most alike in one row, and likewise those above and below them.
fn changed_rows(old: &[Line], new: &[Line]) -> Vec<Row> {
    let row = |before: Option<Line>, after: Option<Line>| Row { before, after, changed: true };
    let Some((i, j)) = most_alike(old, new) else {
        let whole = |lines: &[Line], index: usize| Some(lines.get(index)?.marked(|_| true));
        return (0..old.len().max(new.len())).map(|i| row(whole(old, i), whole(new, i))).collect();
    };
    let edits: Vec<DiffOp> = edits(&old[i], &new[j]);
    let kept = || edits.iter().filter(|op| matches!(op, DiffOp::Equal { .. }));
    let before: Line = old[i].marked(|word| !kept().any(|op| op.old_range().contains(&word)));
    let after: Line = new[j].marked(|word| !kept().any(|op| op.new_range().contains(&word)));
    let mut rows: Vec<Row> = changed_rows(&old[..i], &new[..j]);
    rows.push(row(Some(before), Some(after)));
    rows.extend(changed_rows(&old[i + 1..], &new[j + 1..]));
    rows
}

fn most_alike(old: &[Line], new: &[Line]) -> Option<(usize, usize)> {
    let (shorter, longer): (usize, usize) = (old.len().min(new.len()), old.len().max(new.len()));
    let is_swap: bool =
        old.len() == 2 && old.iter().map(Line::text).eq(new.iter().rev().map(Line::text));
    if is_swap || longer > LONGEST_MATCHED.min(4 * shorter) {
        return None;
    }
    let likeness = |a: &Line, b: &Line| -> f32 {
        let is_kept = |op: &&DiffOp| matches!(op, DiffOp::Equal { .. });
        let kept: usize = edits(a, b).iter().filter(is_kept).map(|op| op.old_range().len()).sum();
        2.0 * kept as f32 / (a.words().len() + b.words().len()).max(1) as f32
    };
    let pairs = (0..old.len()).flat_map(|i| (0..new.len()).map(move |j| (i, j)));
    let scored = pairs.map(|(i, j)| (likeness(&old[i], &new[j]), (i, j)));
    // A line that takes the place of just one other needs little in common with it.
    let enough: f32 = if longer == 1 { ALIKE / 2.0 } else { ALIKE };
    scored.filter(|it| it.0 >= enough).min_by(|a, b| b.0.total_cmp(&a.0)).map(|it| it.1)
}

fn edits(old: &Line, new: &Line) -> Vec<DiffOp> {
    similar::capture_diff_slices(Algorithm::Myers, &old.words(), &new.words())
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
    fn a_block_that_moves_sideways_is_unchanged() {
        assert_eq!(changes("do\n  a\n  b", "a\nb"), ["-do"]);
    }
}
