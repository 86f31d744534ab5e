//! Optional children.

/// A consumer `walk` of the textbook binary tree.
macro_rules! binary {
    ($name:ident: $saving:ident { $($items:tt)* }) => {
        case!($name: $saving {
            struct Node { key: i64, left: Option<Box<Node>>, right: Option<Box<Node>> }
            fn grow(from: i64, to: i64) -> Option<Box<Node>> {
                if from >= to { return None; }
                let key = note('p', (2 * from + to) / 3);
                Some(Box::new(Node { key, left: grow(from, key), right: grow(key + 1, to) }))
            }
            $($items)*
        } (0..20).map(|size| measured(|| run(size))).collect::<Vec<_>>());
    };
}

binary!(map_or_through_a_method: All {
    impl Node {
        fn height(&self) -> i64 {
            let left = self.left.as_ref().map_or(0, |node| node.height());
            note('c', self.key);
            1 + left.max(self.right.as_deref().map_or(0, Node::height))
        }
    }
    #[fuse(commute)]
    fn run(size: i64) -> i64 { grow(0, size).map_or(0, |root| root.height()) }
});

binary!(if_let_with_state_and_return: All {
    fn visit(node: &Node, total: &mut i64) -> bool {
        if let Some(left) = &node.left {
            if !visit(left, total) { return false; }
        }
        *total += note('c', node.key);
        let Some(right) = &node.right else { return *total < 40 };
        visit(right, total)
    }
    #[fuse(commute)]
    fn run(size: i64) -> (bool, i64) {
        let mut total = 0;
        let ended = match &grow(0, size) { Some(root) => visit(root, &mut total), None => true };
        (ended, total)
    }
});

binary!(as_deref_as_an_argument: All {
    fn sum(tree: Option<&Node>, depth: i64) -> i64 {
        let Some(node) = tree else { return 0 };
        sum(node.left.as_deref(), depth + 1) + note('c', node.key * depth) + sum(node.right.as_deref(), depth + 1)
    }
    #[fuse(commute)]
    fn run(size: i64) -> i64 { sum(grow(0, size).as_deref(), 1) }
});

binary!(the_whole_tree_by_value: All {
    fn sum(tree: Option<Box<Node>>) -> i64 {
        tree.map_or(0, |node| sum(node.left) * 2 + node.key + sum(node.right))
    }
    #[fuse(commute)]
    fn run(size: i64) -> i64 { sum(grow(0, size)) }
});

case!(an_optional_branch: All {
    enum Sugar { Number(i64), When(Box<Sugar>, Box<Sugar>, Option<Box<Sugar>>), Maybe(bool, Box<Sugar>) }
    enum Core { Number(i64), If(Box<Core>, Box<Core>, Option<Box<Core>>), Or(Option<Box<Core>>) }
    fn lower(sugar: &Sugar) -> Result<Core, i64> {
        Ok(match sugar {
            Sugar::Number(13) => return Err(13),
            Sugar::Number(n) => Core::Number(note('p', *n)),
            Sugar::When(test, then, otherwise) => Core::If(
                Box::new(lower(test)?),
                lower(then).map(Box::new)?,
                otherwise.as_deref().map(|it| lower(it).map(Box::new)).transpose()?,
            ),
            Sugar::Maybe(is_there, inner) => Core::Or(if *is_there { Some(Box::new(lower(inner)?)) } else { None }),
        })
    }
    fn value(core: &Core) -> i64 {
        match core {
            Core::Number(n) => *n,
            Core::If(test, then, otherwise) => {
                if value(test) > 0 { value(then) } else { otherwise.as_ref().map(|it| value(it)).unwrap_or(-1) }
            }
            Core::Or(inner) => inner.as_deref().map_or_else(|| 7, value),
        }
    }
    #[fuse(commute)]
    fn run(sugar: &Sugar) -> Result<i64, i64> { lower(sugar).map(|core| value(&core)) }
    fn sample(n: i64) -> Box<Sugar> {
        Box::new(match n % 4 {
            _ if n < 3 || n == 13 => Sugar::Number(n),
            0 => Sugar::Maybe(n % 8 == 0, sample(n - 1)),
            _ => Sugar::When(sample(n % 3), sample(n - 1), (n % 2 == 1).then(|| sample(n - 2))),
        })
    }
} (0..16).map(sample).map(|sugar| measured(|| run(&sugar))).collect::<Vec<_>>());

case!(what_then_tests_keeps_its_temporaries: Some {
    struct Loud(i64);
    impl Drop for Loud { fn drop(&mut self) { note('p', -self.0); } }
    struct Node { at: i64, next: Option<Box<Node>> }
    fn loud(n: i64) -> Loud { Loud(n) }
    fn down(n: i64) -> Node { Node { at: n, next: (loud(n).0 > 0).then(|| Box::new(down(note('p', n - 1)))) } }
    fn sum(node: &Node) -> i64 { node.next.as_ref().map_or(0, |it| sum(it)) + node.at }
    #[fuse(commute, trust)]
    fn run(n: i64) -> i64 { sum(&down(n)) }
} measured(|| run(4)));
