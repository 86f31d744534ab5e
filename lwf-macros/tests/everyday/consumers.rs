//! Ways of walking a `Vec` of children.

/// A consumer `walk` of one fixed producer, whose effects are on the channel `p`.
macro_rules! consumer {
    ($name:ident $(with $option:ident)?: $saving:ident -> $output:ty { $($items:tt)* }) => {
        case!($name: $saving {
            enum Tree { Leaf(i64), Node(i64, Vec<Tree>) }
            fn grow(source: &Rose) -> Tree {
                let label = note('p', source.0);
                if source.1.is_empty() { Tree::Leaf(label) } else { Tree::Node(label, source.1.iter().map(grow).collect()) }
            }
            $($items)*
            #[fuse(commute $(, $option)?)]
            fn run(source: &Rose) -> $output { walk(&grow(source)) }
        } (0..8).map(rose).map(|source| measured(|| run(&source))).collect::<Vec<_>>());
    };
}

consumer!(for_with_break_and_continue: All -> i64 {
    fn walk(tree: &Tree) -> i64 {
        match tree {
            Tree::Leaf(n) => note('c', *n),
            Tree::Node(label, children) => {
                let mut total = *label;
                for child in children {
                    let value = walk(child);
                    if value % 2 == 1 { continue; }
                    total = total * 3 + value;
                    if total > 20 { break; }
                }
                total
            }
        }
    }
});

consumer!(return_from_a_loop: All -> Option<i64> {
    fn walk(tree: &Tree) -> Option<i64> {
        match tree {
            Tree::Leaf(n) => (note('c', *n) > 3).then_some(*n),
            Tree::Node(label, children) => {
                for (index, child) in children.iter().enumerate() {
                    if let Some(found) = walk(child) {
                        return Some(found + index as i64);
                    }
                }
                Some(*label).filter(|it| *it == 1)
            }
        }
    }
});

consumer!(sum_product_and_count: All -> (i64, usize) {
    fn walk(tree: &Tree) -> (i64, usize) {
        match tree {
            Tree::Leaf(n) => (*n, 1),
            Tree::Node(0, children) => (children.iter().map(|it| walk(it).0 % 5).product(), 0),
            Tree::Node(1, children) => (0, children.iter().map(walk).filter(|it| it.0 > 2).count()),
            Tree::Node(label, children) => (label + children.iter().map(|child| walk(child).0).sum::<i64>(), 2),
        }
    }
});

consumer!(sum_keeps_the_sign_of_zero: All -> f64 {
    fn walk(tree: &Tree) -> f64 {
        match tree {
            Tree::Leaf(n) => -(*n as f64),
            Tree::Node(label, children) => children.iter().map(|it| walk(it) * *label as f64).sum(),
        }
    }
});

consumer!(max_takes_the_last_and_min_the_first: All -> Ranked {
    #[derive(Debug)]
    struct Ranked(i64, i64);
    impl Ord for Ranked { fn cmp(&self, other: &Self) -> std::cmp::Ordering { note('c', self.1); self.0.cmp(&other.0) } }
    impl PartialOrd for Ranked { fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> { Some(self.cmp(other)) } }
    impl PartialEq for Ranked { fn eq(&self, other: &Self) -> bool { self.0 == other.0 } }
    impl Eq for Ranked {}
    fn walk(tree: &Tree) -> Ranked {
        match tree {
            Tree::Leaf(n) => Ranked(0, *n),
            Tree::Node(label, children) if label % 2 == 0 => Ranked(0, label + children.iter().map(walk).max().unwrap().1),
            Tree::Node(label, children) => Ranked(0, label - children.iter().map(walk).min().map_or(0, |it| it.1)),
        }
    }
});

consumer!(all_and_any_stop_early: All -> bool {
    fn walk(tree: &Tree) -> bool {
        match tree {
            Tree::Leaf(n) => note('c', *n) > 2,
            Tree::Node(label, children) => {
                if note('c', *label) % 2 == 0 { children.iter().all(|it| !walk(it)) } else { children.iter().map(walk).any(|holds| !holds) }
            }
        }
    }
});

consumer!(fold_moves_its_accumulator: Some -> String {
    fn walk(tree: &Tree) -> String {
        match tree {
            Tree::Leaf(n) => n.to_string(),
            Tree::Node(label, children) => children.iter().fold(format!("{label}:"), |text, child| text + &walk(child)),
        }
    }
});

consumer!(collect_and_join: Some -> String {
    fn walk(tree: &Tree) -> String {
        match tree {
            Tree::Leaf(n) => format!("{n}"),
            Tree::Node(0..=3, children) => children.iter().map(walk).collect(),
            Tree::Node(label, children) => format!("({label} {})", children.iter().map(walk).collect::<Vec<_>>().join(" ")),
        }
    }
});

consumer!(adapters_take_turns: All -> i64 {
    fn walk(tree: &Tree) -> i64 {
        match tree {
            Tree::Leaf(n) => note('c', *n),
            Tree::Node(label @ 0..=4, children) => {
                let weights = [3, 5, 7];
                weights.iter().zip(children).skip(1).map(|(weight, child)| weight * walk(child)).sum::<i64>() + label
            }
            Tree::Node(label, children) => children
                .iter()
                .take(4)
                .map(walk)
                .map(|value| note('c', value + label))
                .filter_map(|value| value.checked_rem(value % 7))
                .take_while(|value| note('c', *value) < 4)
                .fold(1, |total, value| total * 2 + value),
        }
    }
});

consumer!(a_helper_takes_the_slice: All -> i64 {
    fn walk(tree: &Tree) -> i64 {
        match tree {
            Tree::Leaf(n) => *n,
            Tree::Node(label, children) => label + walk_all(children, 2),
        }
    }
    fn walk_all(trees: &[Tree], factor: i64) -> i64 {
        let mut total = 0;
        trees.iter().for_each(|tree| total = total * factor + note('c', walk(tree)));
        total
    }
});

consumer!(shadowing_captures_nothing: All -> i64 {
    fn walk(tree: &Tree) -> i64 {
        match tree {
            Tree::Leaf(n) => *n,
            Tree::Node(label, source) => {
                let (scale, mut total) = (label + 1, 0);
                for source in source {
                    let source = walk(source) * scale;
                    let scale = scale + source;
                    if scale % 3 == 0 { continue; }
                    assert!(scale > 0, "{scale:>4} {total} {source}");
                    total += scale % 11;
                }
                total
            }
        }
    }
});

case!(failures_in_loops_and_chains: Some {
    enum Tree { Leaf(i64), Each(Vec<Tree>), Sum(Vec<Tree>), All(Vec<Tree>), Fold(Vec<Tree>) }
    fn grow(source: &Rose) -> Tree {
        match source.0 {
            0 => Tree::Leaf(0),
            4 => Tree::Each(source.1.iter().map(grow).collect()),
            1 | 2 => Tree::Sum(source.1.iter().map(grow).collect()),
            5 | 6 => Tree::All(source.1.iter().map(grow).collect()),
            _ => Tree::Fold(source.1.iter().map(grow).collect()),
        }
    }
    fn spend(fuel: &mut i64) -> Result<i64, String> {
        *fuel -= 1;
        if note('c', *fuel) < 0 { Err(format!("{fuel}")) } else { Ok(*fuel) }
    }
    fn walk(tree: Tree, fuel: &mut i64) -> Result<i64, String> {
        match tree {
            Tree::Leaf(n) => Ok(n + spend(fuel)?),
            Tree::Each(children) => {
                let mut last = 0;
                for child in children {
                    last = walk(child, fuel)?;
                    if last == 4 { return Err("four".into()); }
                    if last == 7 { return Ok(70); }
                }
                Ok(last)
            }
            Tree::Sum(children) => children.into_iter().map(|child| walk(child, fuel)).sum(),
            Tree::All(children) => {
                let values = children.into_iter().map(|child| walk(child, fuel)).collect::<Result<Vec<_>, _>>()?;
                Ok(values.len() as i64 + values[0])
            }
            Tree::Fold(children) => children.into_iter().try_fold(1, |total, child| Ok(total * 2 + walk(child, fuel)?)),
        }
    }
    #[fuse(commute)]
    fn run(source: &Rose, fuel: &mut i64) -> Result<i64, String> { walk(grow(source), fuel) }
} (0..400).map(|n| (rose(n % 10), n / 10)).map(|(source, mut fuel)| measured(|| run(&source, &mut fuel))).collect::<Vec<_>>());

case!(sum_overflows_as_it_did: Any {
    enum Tree { Leaf(u8), Node(Vec<Tree>) }
    fn grow(depth: u8) -> Tree {
        if depth == 0 { Tree::Leaf(100) } else { Tree::Node((0..3).map(|_| grow(depth - 1)).collect()) }
    }
    fn total(tree: &Tree) -> u8 {
        match tree { Tree::Leaf(n) => *n, Tree::Node(children) => children.iter().map(total).sum() }
    }
    #[fuse(commute)]
    fn run() -> u8 { total(&grow(1)) }
} run());

case!(a_wide_node_takes_no_stack: All {
    enum Tree { Leaf(u64), Node(Vec<Tree>) }
    fn grow(depth: u64, width: u64) -> Tree {
        if depth == 0 { Tree::Leaf(width) } else { Tree::Node((0..width).map(|it| grow(depth - 1, it)).collect()) }
    }
    fn total(tree: &Tree) -> u64 {
        match tree {
            Tree::Leaf(n) => *n,
            Tree::Node(children) => children.iter().map(total).take_while(|it| *it < 300_000).sum(),
        }
    }
    #[fuse(commute)]
    fn run(width: u64) -> u64 { total(&grow(1, width)) }
} measured(|| run(600_000)));

case!(a_silent_producer_needs_no_commute: All {
    enum Formula { Atom(bool), Nor(Vec<Formula>) }
    enum Gate { Input(bool), Not(Box<Gate>), Or(Vec<Gate>) }
    fn gates(formula: &Formula) -> Gate {
        match formula {
            Formula::Atom(holds) => Gate::Input(*holds),
            Formula::Nor(parts) => Gate::Not(Box::new(Gate::Or(parts.iter().map(gates).collect()))),
        }
    }
    fn output(gate: &Gate) -> bool {
        match gate {
            Gate::Input(holds) => *holds,
            Gate::Not(gate) => !output(gate),
            Gate::Or(gates) => gates.iter().any(output),
        }
    }
    #[fuse]
    fn holds(formula: &Formula) -> bool { output(&gates(formula)) }
    fn formula(source: &Rose) -> Formula {
        if source.1.is_empty() { Formula::Atom(source.0 > 0) } else { Formula::Nor(source.1.iter().map(formula).collect()) }
    }
} (0..8).map(|size| formula(&rose(size))).map(|it| measured(|| holds(&it))).collect::<Vec<_>>());

case!(nested_loops_with_labels: All {
    enum Cell { Number(i64), Table(Vec<Vec<Cell>>) }
    fn grow(source: &Rose) -> Cell {
        match source.0 {
            0 | 4 => Cell::Number(note('p', source.0 + 1)),
            _ => Cell::Table(source.1.iter().map(|row| row.1.iter().map(grow).collect()).collect()),
        }
    }
    fn total(cell: &Cell) -> i64 {
        match cell {
            Cell::Number(n) => note('c', *n),
            Cell::Table(rows) => {
                let mut sum = 0;
                'rows: for row in rows {
                    for cell in row {
                        let value = total(cell);
                        sum += value;
                        if value == 5 { continue 'rows; }
                        if sum > 12 { break 'rows; }
                    }
                    sum += 1;
                }
                sum
            }
        }
    }
    #[fuse(commute)]
    fn run(source: &Rose) -> i64 { total(&grow(source)) }
} (0..10).map(rose).map(|source| measured(|| run(&source))).collect::<Vec<_>>());

case!(a_consumer_of_lists_alone: All {
    struct Source(i64, Vec<Source>);
    struct Node { weight: i64, children: Vec<Node> }
    fn grow(source: &Source, made: &mut i64) -> Node {
        *made += 1;
        Node { weight: source.0 * *made, children: source.1.iter().map(|it| grow(it, made)).collect() }
    }
    fn total(nodes: &[Node]) -> i64 {
        nodes.iter().map(|node| node.weight + 2 * total(&node.children)).sum()
    }
    fn root(node: &Node) -> i64 { total(&node.children) }
    #[fuse(commute)]
    fn run(source: &Source) -> i64 { root(&grow(source, &mut 0)) }
    fn source(from: &Rose) -> Source { Source(from.0, from.1.iter().map(source).collect()) }
} { let source = source(&rose(7)); measured(|| run(&source)) });

case!(a_struct_made_by_a_helper_is_read_in_place: All {
    struct Block { items: Vec<Tree> }
    enum Tree { Leaf(i64), Twice(Box<Tree>), Block(Block) }
    fn block(source: &Rose) -> Option<Block> {
        Some(Block { items: source.1.iter().map(|it| grow(it, true)).collect::<Option<Vec<_>>>()? })
    }
    fn grow(source: &Rose, may_double: bool) -> Option<Tree> {
        match source.0 {
            0 => Some(Tree::Leaf(1)),
            6 => None,
            4 if may_double => Some(Tree::Twice(Box::new(grow(source, false)?))),
            _ => Some(Tree::Block(block(source)?)),
        }
    }
    fn total(tree: &Tree) -> i64 {
        match tree {
            Tree::Leaf(n) => *n,
            Tree::Twice(inner) => 2 * total(inner),
            Tree::Block(block) => block.items.iter().map(total).sum::<i64>() + 1,
        }
    }
    #[fuse(commute)]
    fn run(source: &Rose) -> Option<i64> { Some(total(&grow(source, true)?)) }
} (0..10).map(rose).map(|source| measured(|| run(&source))).collect::<Vec<_>>());

case!(guards_that_count_children: All {
    enum Tree { Leaf(i64), Node(i64, Vec<Tree>) }
    fn grow(n: i64) -> Tree { if n == 0 { Tree::Leaf(2) } else { Tree::Node(note('p', n), (0..n).map(grow).collect()) } }
    fn walk(tree: &Tree) -> i64 {
        match tree {
            Tree::Node(_, children) if children.len() == 1 => note('c', -1),
            Tree::Leaf(n) => *n,
            Tree::Node(label, _) if note('c', *label) == 5 => 0,
            Tree::Node(own, all) => own + all.iter().map(walk).sum::<i64>(),
        }
    }
    #[fuse(commute)]
    fn run(n: i64) -> i64 { walk(&grow(n)) }
} (0..8).map(|n| measured(|| run(n))).collect::<Vec<_>>());

consumer!(sinks_that_keep_one_item: All -> i64 {
    fn walk(tree: &Tree) -> i64 {
        let kept = match tree {
            Tree::Leaf(n) => Some(*n),
            Tree::Node(1 | 5, children) => children.iter().map(walk).reduce(|a, b| note('c', a * 2 - b)),
            Tree::Node(4, children) => children.iter().map(walk).last(),
            Tree::Node(2, children) => children.iter().map(walk).find(|it| note('c', *it) > 0),
            Tree::Node(_, children) => children.iter().map(walk).max_by(|a, b| (a % 2).cmp(&(b % 2))),
        };
        note('c', kept.unwrap_or(3) + 1)
    }
});

consumer!(flat_map_extend_and_sorted_collections: Some -> Vec<i64> {
    fn walk(tree: &Tree) -> Vec<i64> {
        match tree {
            Tree::Leaf(n) => vec![note('c', *n)],
            Tree::Node(4, children) => children.iter().flat_map(walk).collect::<std::collections::BTreeSet<_>>().into_iter().collect(),
            Tree::Node(label, children) => {
                let mut all = Vec::with_capacity(64);
                all.extend(children.iter().flat_map(walk).filter(|it| note('c', *it) != 4));
                all.push(*label);
                all
            }
        }
    }
});

consumer!(a_child_tested_and_then_handed_on: All -> i64 {
    fn walk(tree: &Tree) -> i64 {
        let Tree::Node(label, children) = tree else { return 1 };
        let mut total: i64 = *label;
        for child in children {
            if matches!(child, Tree::Leaf(0)) { continue; }
            total += note('c', walk(child));
        }
        total
    }
});

consumer!(a_closure_drops_the_argument_that_it_ignores with trust: All -> i64 {
    struct Loud(i64);
    impl Drop for Loud { fn drop(&mut self) { note('c', -self.0); } }
    fn walk(tree: &Tree) -> i64 {
        match tree {
            Tree::Leaf(n) => note('c', *n),
            Tree::Node(label, children) => children.iter().map(|it| Loud(walk(it))).map(|_| *label).map(|k| note('c', k)).sum::<i64>(),
        }
    }
});

case!(a_closure_keeps_the_types_of_what_it_takes_apart_or_ignores: All {
    enum Tree { Leaf(i64), Node(Vec<Tree>) }
    fn grow(n: i64) -> Tree {
        let width = 2;
        let tree = match n {
            0 => Tree::Leaf(1),
            1 => Tree::Node((0..width).map(|_: u8| grow(n - 1)).collect()),
            _ => Tree::Node([(1, 2)].into_iter().map(|(a, _): (u16, u8)| { note('p', (!a) as i64); grow(n - 1) }).collect()),
        };
        note('p', (!width) as i64);
        tree
    }
    fn walk(tree: &Tree) -> i64 { match tree { Tree::Leaf(n) => *n, Tree::Node(all) => all.iter().map(walk).sum() } }
    #[fuse(commute)]
    fn run(n: i64) -> i64 { walk(&grow(n)) }
} vec![measured(|| run(3))]);
