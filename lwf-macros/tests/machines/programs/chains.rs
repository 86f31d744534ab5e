//! Each adaptor and each last call that a machine follows asks for the same items, in the same order.

use crate::note;

pub struct Node {
    weight: i64,
    children: Vec<Node>,
}

#[lwf_macros::fuse(machine)]
fn visit(node: &Node, level: usize) -> i64 {
    let (children, next) = (&node.children, level + 1);
    let own = note(node.weight);
    let result = match level % 31 {
        0 => children.iter().map(|it| visit(it, next)).sum(),
        1 => children.iter().map(|it| visit(it, next) % 3 + 1).product(),
        2 => children.iter().all(|it| visit(it, next) != 3).into(),
        3 => children.iter().map(|it| visit(it, next)).any(|it| it == 3).into(),
        4 => children.iter().filter(|it| visit(it, next) > 1).count() as i64,
        5 => children.iter().max_by_key(|it| visit(it, next) / 2).map_or(own, |it| it.weight),
        6 => children.iter().min_by_key(|it| visit(it, next) / 2).map_or(own, |it| it.weight),
        7 => children.iter().position(|it| visit(it, next) == 3).map_or(own, |it| it as i64),
        8 => children.iter().find(|it| visit(it, next) == 3).map_or(own, |it| it.weight),
        9 => children.iter().map(|it| visit(it, next)).reduce(|a, b| a * 2 - b).unwrap_or(own),
        10 => children.iter().map(|it| visit(it, next)).last().unwrap_or(own),
        11 => children.iter().map(|it| visit(it, next)).min_by(|a, b| b.cmp(a)).unwrap_or(own),
        12 => children.iter().map(|it| visit(it, next)).take_while(|it| *it != 3).map(note).sum(),
        13 => children.iter().map_while(|it| visit(it, next).checked_rem(it.weight - 3)).sum(),
        14 => children.iter().try_fold(own, |sum, it| Some(sum + visit(it, next).checked_rem(it.weight - 3)?)).unwrap_or(1),
        15 => {
            let texts: Vec<_> = children.iter().map(|it| format!("<{}>", visit(it, next))).collect();
            note(texts.join("")).len() as i64
        }
        16 => {
            let mut all = vec![own];
            all.extend(children.iter().filter_map(|it| visit(it, next).checked_abs()));
            all.iter().sum()
        }
        17 => {
            let mut total = own;
            'all: for (index, value) in children.iter().map(|it| visit(it, next)).enumerate() {
                while index == 1 && value == 3 {
                    break 'all;
                }
                total += value;
            }
            total
        }
        18 => {
            let mut rest = children.iter();
            let found = rest.any(|it| visit(it, next) == 3);
            i64::from(found) + rest.count() as i64
        }
        19 => children.first().map(|it| visit(it, next)).unwrap_or_else(|| own + 1),
        20 if level % 2 == 0 => children.first().is_some_and(|it| matches!(visit(it, next), 0..=4)).into(),
        20 => matches!(children.first(), Some(it) if visit(it, next) < 5).into(),
        21 => std::iter::once(note(own)).chain(children.iter().map(move |it| visit(it, next))).sum(),
        22 => children.iter().map(|it| visit(it, next)).chain([own]).fold(0, |a, b| note(a * 2 + b)),
        23 => children.iter().flat_map(|it| [visit(it, next), 1]).take(if level % 2 == 0 { 1 + level % 6 } else { 3 * usize::from(own > 3) }).map(note).sum(),
        24 => children.iter().map(|it| visit(it, next)).skip_while(|it| note(*it) != 3).sum(),
        25 => children.iter().filter_map(|it| visit(it, next).checked_sub(1)).next().unwrap_or(own),
        26 => {
            let (values, weights): (Vec<_>, Vec<_>) = children.iter().map(|it| (visit(it, next), it.weight)).unzip();
            let (small, large): (Vec<i64>, _) = values.into_iter().partition(|it| *it < 3);
            note((small, large, weights)).0.len() as i64
        }
        27 => {
            let (odd, even): (Vec<_>, Vec<_>) = children.iter().partition(|it| visit(it, next) % 2 == 1);
            (odd.len() * 2 + even.len()) as i64
        }
        28 => {
            let (first, rest) = children.split_at(children.len().min(1));
            let first = first.iter();
            (first.map(|it| visit(it, next)).chain([own]).chain(rest.iter().map(|it| visit(it, next)).take(2)))
                .enumerate()
                .take_while(|it| note(*it) != (2, 3))
                .map(|it| it.1)
                .sum()
        }
        29 => {
            use std::ops::ControlFlow::{Break, Continue};
            let flow = children.iter().try_for_each(|it| if visit(it, next) == 3 { Break(it.weight) } else { Continue(()) });
            flow.break_value().unwrap_or(own) + children.get(1).map_or_else(i64::default, |it| visit(it, next))
        }
        _ => (children.iter().map(|it| -> Option<i64> {
            if it.weight == 3 {
                return None;
            }
            Some(visit(it, next))
        }))
        .flatten()
        .inspect(|it| _ = note(*it))
        .min()
        .unwrap_or(own),
    };
    note(if children.is_empty() { own } else { result % 7 })
}

pub fn observe(depth: usize) -> String {
    let leaf = |weight: i64| Node { weight, children: Vec::new() };
    let tree = (0..depth as i64).fold(leaf(1), |inner, level| Node {
        weight: 4 + level % 5,
        children: vec![inner, leaf(level % 5), leaf(3), leaf(2)],
    });
    visit(Box::leak(Box::new(tree)), 0).to_string()
}
