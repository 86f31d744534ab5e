//! What is out of reach is reported with a way to write it.

use lwf_core::{emit, lower};

const TREE: &str = "
    struct Node { at: i64, children: Vec<Node> }
    fn grow(n: i64) -> Node { Node { at: n, children: (0..n).map(grow).collect() } }
    fn total(node: &Node) -> i64 { node.at + node.children.iter().map(total).sum::<i64>() }";

/// Fusing `composition` must give an error or a warning with `advice` in it.
#[track_caller]
fn check(items: &str, composition: &str, advice: &str) {
    let source = format!(
        "#[fuse] mod m {{ {TREE} {items} #[fuse(commute)] fn run() -> i64 {{ {composition} }} }}"
    );
    let fused = emit::fuse(&lower::text(&source).unwrap());
    let messages: Vec<_> =
        fused.errors.iter().chain(&fused.warnings).map(|it| it.to_string()).collect();
    assert!(messages.iter().any(|it| it.contains(advice)), "{messages:#?}");
}

#[test]
fn children_out_of_order() {
    check(
        "fn first(node: &Node) -> i64 { first(&node.children[0]) }",
        "first(&grow(3))",
        "walk them with `for`",
    );
    let backwards = "fn last(node: &Node) -> i64 { node.children.iter().rev().map(last).sum() }";
    check(backwards, "last(&grow(3))", "from the first");
}

#[test]
fn children_that_are_changed() {
    let sorted = "fn sorted(n: i64) -> Node {
        let mut children = Vec::new();
        for m in 0..n { children.push(sorted(m)); }
        children.reverse();
        Node { at: n, children }
    }";
    check(sorted, "total(&sorted(3))", "only push to it");
}

#[test]
fn a_child_read_and_handed_on() {
    let both = "fn both(node: &Node) -> i64 { let mut n = outside(); for child in &node.children { n.add(child.at * both(child)); } n.0 }";
    check(both, "both(&grow(3))", "let the function that it goes to read the field");
}

#[test]
fn a_receiver_of_unknown_type() {
    let outside = "impl Outside { fn node(&self) -> Node { Node { at: 0, children: self.parts.iter().map(|it| it.node()).collect() } } }";
    check(outside, "total(&Outside::node(&OUTSIDE))", "write `Outside::node(…)`");
}

#[test]
fn a_sum_of_the_users_own() {
    let own = "fn cost(node: &Node) -> Cost { node.children.iter().map(cost).sum() }";
    check(own, "cost(&grow(3)).0", "write a `for` loop");
}

#[test]
fn a_guard_between_pushes() {
    let held = "fn held(n: i64) -> Node {
        let mut children = Vec::new();
        if n > 0 { let guard = enter(); children.push(held(n - 1)); }
        children.push(held(0));
        Node { at: n, children }
    }";
    check(held, "total(&held(3))", "may have a destructor");
}

#[test]
fn children_that_are_kept_beside_some_that_are_not() {
    let kept = "enum Tree { Node(Vec<Tree>), Quote(Vec<Tree>) }
    fn tree(n: i64) -> Tree {
        if n % 2 == 0 { Tree::Node((0..n).map(tree).collect()) } else { Tree::Quote((0..n).map(tree).collect()) }
    }
    fn size(tree: Tree) -> i64 {
        match tree { Tree::Node(all) => all.into_iter().map(size).sum(), Tree::Quote(all) => keep(all) }
    }";
    check(kept, "size(tree(4))", "fused only in part");
}

#[test]
fn an_iterator_that_is_kept() {
    let kept =
        "fn later(node: &Node) -> i64 { let all = node.children.iter().map(later); all.sum() }";
    check(kept, "later(&grow(3))", "end its chain in the same expression");
}

#[test]
fn a_length_that_is_not_known_ahead() {
    let stages = "fn odd(n: i64) -> Node { Node { at: n, children: (0..n).filter(|it| it % 2 == 1).map(odd).collect() } }
    fn wide(node: &Node) -> i64 { node.children.len() as i64 + node.children.iter().map(wide).sum::<i64>() }";
    check(stages, "wide(&odd(5))", "count them in its loop");
}

#[test]
fn a_producer_that_may_make_no_child() {
    let pruned = "fn pruned(n: i64) -> Option<Node> {
        if n == 2 { return None; }
        Some(Node { at: n, children: (0..n).filter_map(pruned).collect() })
    }";
    check(pruned, "pruned(4).map_or(0, |it| total(&it))", "test each item first");
}

#[test]
fn children_in_a_map() {
    let stages = "enum Json { List(Vec<Json>), Object(BTreeMap<i64, Json>) }
    fn json(n: i64) -> Json {
        if n > 2 { Json::List((0..n).map(json).collect()) } else { Json::Object((0..n).map(|it| (it, json(it))).collect()) }
    }
    fn size(json: &Json) -> i64 {
        match json { Json::List(all) => all.iter().map(size).sum(), Json::Object(all) => all.values().map(size).sum() }
    }";
    check(stages, "size(&json(4))", "not in a `Vec`");
}
