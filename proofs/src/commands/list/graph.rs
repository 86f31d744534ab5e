//! The Beta Cube and the map from readbacks to hybrids, for Graphviz.

use std::collections::BTreeMap;

use evaluators::{Kind, Strategy, dsl};
use lwf_core::family::Verdict;
use petgraph::Graph;
use petgraph::dot::{Config, Dot};
use petgraph::graph::NodeIndex;

use crate::space::{Entry, forms};

/// Nodes are pinned, in inches, so that the cube looks like one.
const SETTINGS: &str = r#"    layout=neato; bgcolor=white; pad=0.2; fontname="Helvetica"; fontsize=11;
    label="\nEvaluators and their result forms: uniform (yellow), eval-readback (blue), balanced (green), unbalanced (grey).\nColoured arrows: evaluates more. Black arrows: fuses into, step for step; dashed: modulo commuting redexes.";
    node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=10, width=1.5, height=0.4];
    edge [fontname="Helvetica", fontsize=10, arrowsize=0.7];
"#;

/// The cube's axes: the parameter, the paper's colour for it, and its direction on the page.
const AXES: [(&str, &str, Point); 3] =
    [("la", "#e62b4f", (4.0, 0.0)), ("ar1", "#d98c00", (2.0, 0.8)), ("ar2", "#0094b5", (0.0, 1.9))];
const CUBE_CORNER: Point = (1.2, 1.0);
const ROW: f64 = 0.48;
const COLUMN: f64 = 2.1;

type Point = (f64, f64);

/// The entries, with the counterpart of each.
pub fn dot(entries: &[Entry]) -> String {
    let mut graph: Graph<String, String> = Graph::new();
    let mut nodes: BTreeMap<Strategy, NodeIndex> = BTreeMap::new();
    for entry in entries {
        nodes.insert(entry.strategy, graph.add_node(node(entry.strategy, entry)));
    }
    for entry in entries {
        let Some(fusion) = entry.fusion else { continue };
        let other: Strategy = fusion.other_side(entry.strategy);
        nodes.entry(other).or_insert_with(|| graph.add_node(node(other, entry)));
        let style: &str = if fusion.verdict == Verdict::OneStep { "solid" } else { "dashed" };
        graph.update_edge(
            nodes[&fusion.readback],
            nodes[&fusion.hybrid],
            format!("style={style} "),
        );
    }
    let corners = || nodes.iter().filter(|(strategy, _)| strategy.kind() == Kind::Uniform);
    for (&lower, &from) in corners() {
        for (&upper, &to) in corners() {
            let (ours, theirs): ([bool; 3], [bool; 3]) = (corner(lower), corner(upper));
            let differing: Vec<usize> = (0..3).filter(|&axis| ours[axis] != theirs[axis]).collect();
            if let [axis] = differing[..]
                && theirs[axis]
            {
                let (name, colour, _) = AXES[axis];
                graph.add_edge(
                    from,
                    to,
                    format!(r#"label="{name} " color="{colour}" fontcolor="{colour}" "#),
                );
            }
        }
    }
    let config: [Config; 3] = [Config::GraphContentOnly, Config::NodeNoLabel, Config::EdgeNoLabel];
    let content =
        Dot::with_attr_getters(&graph, &config, &|_, edge| edge.weight().clone(), &|_,
                                                                                    (
            _,
            attributes,
        )| {
            attributes.clone()
        });
    format!("digraph strategies {{\n{SETTINGS}{content}}}\n")
}

/// `entry` is that of `strategy` or of its counterpart, which has the same results.
fn node(strategy: Strategy, entry: &Entry) -> String {
    let name: String = strategy.short_name().map_or(String::new(), |name| format!("{name}: "));
    let colour: &str = match strategy.kind() {
        Kind::Uniform => "#fff6d9",
        Kind::Readback => "#e3f1fb",
        Kind::Balanced => "#e4f5e1",
        Kind::Unbalanced => "#eeeeee",
    };
    let (forms, (x, y)): (String, Point) = (forms::in_words(&entry.forms), place(strategy, entry));
    format!(r#"label="{strategy}\n{name}{forms}" fillcolor="{colour}" pos="{x:.2},{y:.2}!" "#)
}

/// The cube stands above five columns: readbacks and their hybrids, non-strict then strict, and
/// the unbalanced hybrids.
fn place(strategy: Strategy, entry: &Entry) -> Point {
    if strategy.kind() == Kind::Uniform {
        let steps = AXES.iter().zip(corner(strategy)).filter(|(_, is_far)| *is_far);
        return steps.fold(CUBE_CORNER, |(x, y), ((_, _, step), _)| (x + step.0, y + step.1));
    }
    let leader: Strategy = entry.fusion.map_or(strategy, |fusion| fusion.readback);
    let above = Strategy::all().filter(|it| {
        it.kind() == leader.kind() && it.is_strict() == leader.is_strict() && *it < leader
    });
    let column: u8 = match strategy.kind() {
        Kind::Unbalanced => 4,
        kind => 2 * u8::from(strategy.is_strict()) + u8::from(kind == Kind::Balanced),
    };
    (COLUMN * f64::from(column), 0.0 - ROW * above.count() as f64)
}

/// Whether a uniform evaluator calls itself on each axis.
fn corner(uniform: Strategy) -> [bool; 3] {
    let parameters: Vec<(&str, &str)> = dsl::parameters(uniform);
    AXES.map(|(axis, ..)| {
        parameters
            .iter()
            .any(|(name, value)| name.starts_with(axis) && *value == dsl::entry(uniform))
    })
}
