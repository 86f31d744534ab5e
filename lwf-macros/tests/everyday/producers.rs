//! Ways of building a `Vec` of children.

/// A producer `grow` for one fixed consumer, whose effects are on the channel `c`.
macro_rules! producer {
    ($name:ident: $saving:ident $(($tried:tt))? { $($items:tt)* }) => {
        case!($name: $saving {
            enum Tree { Leaf(i64), Node(Vec<Tree>) }
            fn walk(tree: &Tree) -> i64 {
                match tree {
                    Tree::Leaf(n) => *n,
                    Tree::Node(children) => children.iter().fold(1, |total, child| (total * 3 + walk(child)) % 1009),
                }
            }
            $($items)*
            #[fuse(commute)]
            fn run(source: &Rose) -> Result<i64, i64> { Ok(walk(&grow(source) $($tried)?)) }
        } (0..10).map(rose).map(|source| measured(|| run(&source))).collect::<Vec<_>>());
    };
}

producer!(pushes_before_in_and_after_a_loop: All {
    fn grow(source: &Rose) -> Tree {
        let mut children = vec![Tree::Leaf(note('p', source.0))];
        for part in &source.1 {
            if note('p', part.0) == 4 { continue; }
            children.push(grow(part));
            if part.0 == 1 { break; }
            if part.0 % 2 == 0 { children.push(Tree::Leaf(2)); }
        }
        children.push(Tree::Leaf(note('p', 9)));
        Tree::Node(children)
    }
});

producer!(while_and_nested_loops: All {
    fn grow(source: &Rose) -> Tree {
        let mut children = Vec::with_capacity(4);
        let mut index = 0;
        while index < source.1.len() {
            for part in source.1[index].1.iter().rev() {
                match part.0 {
                    0 => children.push(Tree::Leaf(note('p', index as i64))),
                    1 => {}
                    _ => children.push(grow(part)),
                }
            }
            index += 1;
        }
        Tree::Node(children)
    }
});

producer!(literals_and_extend: All {
    fn grow(source: &Rose) -> Tree {
        match &source.1[..] {
            [] => Tree::Node(Vec::new()),
            [only] => Tree::Node(vec![Tree::Leaf(note('p', source.0)), grow(only), Tree::Node(vec![])]),
            [first, others @ ..] => {
                let mut children = vec![grow(first)];
                children.extend(others.iter().filter(|it| note('p', it.0) != 1).map(grow));
                Tree::Node(children)
            }
        }
    }
});

producer!(a_closure_changes_a_local: All {
    fn grow(source: &Rose) -> Tree {
        let mut seen = 0;
        let children = source.1.iter().enumerate().filter_map(|(index, part)| {
            seen += note('p', part.0);
            (seen % 4 != 1).then(|| if index == 1 { Tree::Leaf(seen) } else { grow(part) })
        }).collect();
        Tree::Node(children)
    }
});

producer!(collect_into_a_result: All (?) {
    fn grow(source: &Rose) -> Result<Tree, i64> {
        match note('p', source.0) {
            0 => Ok(Tree::Leaf(3)),
            6 => Err(6),
            4 => source.1.iter().map(grow).collect::<Result<_, _>>().map(Tree::Node),
            1 => {
                let children: Result<Vec<_>, _> = source.1.iter().map(grow).collect();
                Ok(Tree::Node(children?))
            }
            5 => Ok(Tree::Node(grow_all(&source.1)?)),
            _ => {
                let children = source.1.iter().map(|part| Ok(Tree::Node(vec![grow(part)?]))).collect::<Result<Vec<_>, i64>>()?;
                Ok(Tree::Node(children))
            }
        }
    }
    fn grow_all(sources: &[Rose]) -> Result<Vec<Tree>, i64> { sources.iter().map(grow).collect() }
});

case!(three_stages: All {
    enum Tree { Leaf(i64), Node(Vec<Tree>) }
    fn grow(source: &Rose) -> Tree {
        if source.1.is_empty() { Tree::Leaf(note('p', source.0)) } else { Tree::Node(source.1.iter().map(grow).collect()) }
    }
    fn double(tree: Tree) -> Tree {
        match tree {
            Tree::Leaf(n) => Tree::Leaf(note('m', 2 * n + 1)),
            Tree::Node(children) => Tree::Node(children.into_iter().map(double).collect()),
        }
    }
    fn depth(tree: &Tree) -> i64 {
        match tree {
            Tree::Leaf(n) => *n,
            Tree::Node(children) => 1 + children.iter().map(depth).max().unwrap_or(0),
        }
    }
    #[fuse(commute)]
    fn run(source: &Rose) -> i64 { depth(&double(grow(source))) }
} (0..8).map(rose).map(|source| measured(|| run(&source))).collect::<Vec<_>>());

case!(a_flat_list: All {
    enum Token { Number(i64), Double }
    fn tokens(text: &str) -> Vec<Token> {
        let mut all = Vec::new();
        for letter in text.chars() {
            match letter.to_digit(10) {
                Some(digit) => all.push(Token::Number(digit.into())),
                None if letter == 'd' => all.push(Token::Double),
                None => {}
            }
        }
        all
    }
    fn value(tokens: &[Token]) -> i64 {
        let mut total = 0;
        for token in tokens {
            match token {
                Token::Number(n) => total += n,
                Token::Double => total *= 2,
            }
        }
        total
    }
    #[fuse(commute)]
    fn run(text: &str) -> i64 { value(&tokens(text)) }
} measured(|| run("12 d 7d")));

case!(children_that_are_kept_are_built_by_a_loop: Some {
    #[derive(Debug)]
    enum Tree { Leaf(i64), Node(Vec<Tree>), Quote(Vec<Tree>) }
    fn grow(depth: i64, width: i64) -> Tree {
        match depth {
            0 => Tree::Leaf(width),
            1 => Tree::Quote((0..width).map(|it| grow(0, it)).collect()),
            _ => Tree::Node((1..3).map(|it| grow(depth - 1, width * it)).collect()),
        }
    }
    fn size(tree: Tree) -> usize {
        match tree {
            Tree::Leaf(n) => n as usize,
            Tree::Quote(kept) => kept.len(),
            Tree::Node(children) => children.into_iter().map(size).sum(),
        }
    }
    #[fuse(commute, partial)]
    fn run(depth: i64, width: i64) -> usize { size(grow(depth, width)) }
} (measured(|| run(9, 0)), run(2, 200_000)));

case!(a_length_is_known_ahead: All {
    struct Source(i64, Vec<Source>);
    enum Tree { Call(i64, Vec<Tree>), Group { parts: Vec<Tree> }, Other(Vec<Tree>) }
    fn grow(source: &Source) -> Tree {
        match source.0 {
            0 | 7 => Tree::Call(note('p', 1), source.1.iter().map(grow).collect()),
            4 => Tree::Call(2, grow_all(&source.1)),
            1 => {
                let mut parts = Vec::with_capacity(source.1.len());
                for part in &source.1 { parts.push(grow(part)); }
                Tree::Group { parts }
            }
            8 => {
                let parts = (1..source.1.len()).map(|at| grow(&source.1[at])).collect();
                Tree::Group { parts }
            }
            5 => Tree::Call(3, vec![grow(&source.1[0]), Tree::Group { parts: vec![] }]),
            _ => Tree::Other(source.1.iter().filter(|it| it.0 != 4).map(grow).collect()),
        }
    }
    fn grow_all(sources: &[Source]) -> Vec<Tree> { sources.iter().map(grow).collect() }
    fn value(tree: &Tree) -> usize {
        match tree {
            Tree::Call(arity, arguments) => {
                if arguments.len() == *arity as usize { return 1000; }
                arguments.iter().map(value).sum::<usize>() + arguments.len()
            }
            Tree::Group { parts } => if parts.is_empty() { 7 } else { parts.iter().map(value).sum::<usize>() / parts.len() },
            Tree::Other(parts) => parts.iter().map(value).sum(),
        }
    }
    #[fuse(commute)]
    fn run(source: &Source) -> usize { value(&grow(source)) }
    fn source(from: &Rose) -> Source { Source(from.0, from.1.iter().map(source).collect()) }
} (0..11).map(|size| source(&rose(size))).map(|it| measured(|| run(&it))).collect::<Vec<_>>());

case!(a_length_that_is_not_known_is_that_of_the_vec: Some {
    struct Node { children: Vec<Node> }
    fn grow(size: usize) -> Node {
        match size % 3 {
            0 => Node { children: (0..size).filter(|it| it % 2 == 0).map(grow).collect() },
            _ => Node { children: (0..size).map(grow).collect() },
        }
    }
    fn leaves(node: Node) -> usize {
        if node.children.is_empty() { 1 } else { node.children.into_iter().map(leaves).sum() }
    }
    #[fuse(commute, partial)]
    fn run(size: usize) -> usize { leaves(grow(size)) }
} measured(|| run(8)));

producer!(an_iterator_gives_no_item_too_many: All {
    fn grow(source: &Rose) -> Tree {
        let mut children = vec![Tree::Leaf(source.0)];
        for child in source.1.iter().filter(|it| note('p', it.0) >= 0).take(2).map(grow) { children.push(child); }
        Tree::Node(children)
    }
});
