//! Struct nodes that are read in several places, or filled in several steps.

/// A consumer `Node::walk` of one fixed producer. Its leaves have `vec![]`, where no loop is left.
macro_rules! consumer {
    ($name:ident: $saving:ident -> $output:ty { $($items:tt)* }) => {
        case!($name: $saving {
            #[allow(dead_code)]
            struct Node { at: i64, kids: Vec<Node>, extra: Option<Box<Node>> }
            fn grow(size: i64) -> Node {
                let at = size * 7 % 10;
                if size < 2 { return Node { at, kids: vec![], extra: None }; }
                let kids = (0..size).map(grow).collect();
                Node { at, kids, extra: (size > 2).then(|| Box::new(grow(size - 2))) }
            }
            $($items)*
            #[fuse(commute)]
            fn run(size: i64) -> $output { grow(size).walk() }
        } (0..8).map(|size| measured(|| run(size))).collect::<Vec<_>>());
    };
}

consumer!(helpers_that_take_the_node_too: All -> Result<i64, i64> {
    impl Node {
        fn walk(&self) -> Result<i64, i64> {
            if self.is_leaf() { return (self.at != 9).then_some(self.at).ok_or_else(|| self.error(1)); }
            Ok(note('c', self.at) + self.below()?)
        }
        fn is_leaf(&self) -> bool { self.kids.is_empty() && self.extra.is_none() }
        fn error(&self, code: i64) -> i64 { self.at * 10 + code }
        fn below(&self) -> Result<i64, i64> {
            let total = self.kids.iter().map(Node::walk).sum::<Result<i64, i64>>()?;
            if total > 40 { Err(self.error(2)) } else { Ok(total + self.kids.len() as i64) }
        }
    }
});

consumer!(a_helper_with_fields_of_the_same_names: All -> i64 {
    struct Scale { at: i64 }
    impl Scale { fn of(&self, node: &Node) -> i64 { self.at * 100 + node.at } }
    impl Node {
        fn walk(&self) -> i64 {
            let scale = &Scale { at: 3 };
            Scale::of(scale, self) + self.kids.iter().map(Node::walk).sum::<i64>()
        }
    }
});

consumer!(a_child_read_before_it_is_handed_on: All -> i64 {
    impl Node {
        fn walk(&self) -> i64 {
            let mut total: i64 = 1;
            for kid in &self.kids {
                if note('c', kid.at) == 4 { continue; }
                total += kid.at * kid.walk();
                if total > 50 { break; }
            }
            total
        }
    }
});

consumer!(a_filter_that_reads_a_field: All -> i64 {
    impl Node {
        fn walk(&self) -> i64 { self.at + self.kids.iter().filter(|kid| kid.at != 4).map(|kid| kid.walk()).sum::<i64>() }
    }
});

consumer!(a_child_that_is_read_and_then_moved: All -> i64 {
    impl Node {
        fn walk(self) -> i64 {
            let mut total: i64 = 0;
            for kid in self.kids { let at = kid.at; total += kid.walk() * 2 + note('c', at); }
            total
        }
    }
});

consumer!(results_whose_type_only_the_loop_shows: Some -> String {
    impl Node {
        fn walk(&self) -> String {
            let parts = self.kids.iter().map(|kid| kid.walk().to_uppercase()).collect::<Vec<_>>().join(",");
            format!("a{parts}{:?}", self.extra.as_ref().map(|it| it.walk().chars().count()))
        }
    }
});

consumer!(defaults_where_there_is_no_child: All -> i64 {
    impl Node {
        fn walk(&self) -> i64 {
            self.at + self.kids.iter().map(Node::walk).max().unwrap_or_default() + self.extra.as_deref().map(Node::walk).unwrap_or_default()
        }
    }
});

consumer!(the_width_of_an_untyped_fold: Some -> String {
    impl Node {
        fn walk(&self) -> String { format!("{}", !self.kids.iter().fold(0, |total, kid| total ^ kid.walk().len() as u8)) }
    }
});

consumer!(a_missing_child_as_a_failure: All -> Option<i64> {
    impl Node {
        fn walk(&self) -> Option<i64> { Some(self.at + self.extra.as_ref()?.walk().unwrap_or(7)) }
    }
});

case!(spans_of_operands_that_have_been_used: All {
    #[derive(Clone, Copy, Debug)]
    struct Span(i64);
    struct Expr { span: Span, kind: Kind }
    enum Kind { Number(i64), Divide(Box<Expr>, Box<Expr>) }
    fn grow(n: i64) -> Expr {
        let kind = if n < 2 { Kind::Number(n + 1) } else { Kind::Divide(Box::new(grow(n - 1)), Box::new(grow(n - 2))) };
        Expr { span: Span(n), kind }
    }
    fn eval(expr: &Expr) -> Result<i64, i64> {
        match &expr.kind {
            Kind::Number(n) => Ok(*n),
            Kind::Divide(left, right) => {
                let (x, y) = (eval(left)?, eval(right)?);
                note('c', x + expr.span.0 / 5).checked_div(y).ok_or_else(|| left.span.0 * 10 + right.span.0)
            }
        }
    }
    #[fuse(commute)]
    fn run(n: i64) -> Result<i64, i64> { eval(&grow(n)) }
} (0..7).map(|n| measured(|| run(n))).collect::<Vec<_>>());

/// A producer `grow` for one fixed consumer.
macro_rules! producer {
    ($name:ident $(with $option:ident)? { $($items:tt)* }) => {
        case!($name: All {
            struct Node { at: i64, kids: Vec<Node>, extra: Option<Box<Node>> }
            impl Node {
                fn new(at: i64) -> Self { Self { at, kids: Vec::new(), extra: None } }
                fn walk(&self) -> i64 {
                    let extra = self.extra.as_ref().map_or(0, |it| it.walk());
                    self.kids.iter().fold(note('c', self.at) + extra, |total, kid| (total * 3 + kid.walk()) % 1009)
                }
            }
            $($items)*
            #[fuse(commute $(, $option)?)]
            fn run(source: &Rose) -> i64 { grow(source).walk() }
        } (0..8).map(rose).map(|source| measured(|| run(&source))).collect::<Vec<_>>());
    };
}

producer!(children_given_to_a_node_that_was_made_first with trust {
    fn grow(source: &Rose) -> Node {
        let mut node = Node::new(note('p', source.0));
        if let Some(first) = source.1.first() { node.extra = Some(Box::new(grow(first))); }
        for part in &source.1 { if part.0 != node.at { node.kids.push(grow(part)); } }
        node
    }
});

producer!(the_other_fields_from_a_base with trust {
    fn grow(source: &Rose) -> Node {
        Node { kids: source.1.iter().flat_map(|it| &it.1).map(grow).collect(), ..Node::new(source.0) }
    }
});

producer!(an_optional_child_mapped_twice with trust {
    fn grow(source: &Rose) -> Node {
        Node { extra: source.1.first().map(grow).map(Box::new), ..Node::new(source.0) }
    }
});

case!(children_made_from_a_map_with_raw_names: Some {
    use std::collections::BTreeMap;
    struct Trie(BTreeMap<i64, Trie>);
    struct Node { r#type: i64, r#in: Vec<Node> }
    impl Trie {
        fn of(source: &Rose) -> Trie { Trie(source.1.iter().map(|it| (it.0, Trie::of(it))).collect()) }
        fn r#match(&self, r#type: i64) -> Node { Node { r#type, r#in: self.0.iter().map(|(&key, next)| next.r#match(key)).collect() } }
    }
    impl Node { fn r#loop(&self) -> i64 { self.r#in.iter().map(|it| it.r#type + it.r#loop()).sum() } }
    #[fuse(commute)]
    fn run(trie: &Trie) -> i64 { trie.r#match(0).r#loop() }
} (0..8).map(|it| Trie::of(&rose(it))).map(|trie| measured(|| run(&trie))).collect::<Vec<_>>());

case!(a_getter_coerces_its_field: Some {
    struct Node { name: String, marks: Vec<i64>, next: Option<Box<Node>> }
    impl Node {
        fn name(&self) -> &str { &self.name }
        fn marks(&self) -> &[i64] { &self.marks }
        fn size(&self) -> i64 {
            let below = match &self.next { Some(next) => next.size(), None => 0 };
            below + match (self.name(), self.marks()) { ("1", [first, ..]) => *first, _ => size_of_val(&[self.name()]) as i64 }
        }
    }
    fn down(n: i64) -> Node { Node { name: n.to_string(), marks: vec![n], next: (n > 0).then(|| Box::new(down(n - 1))) } }
    #[fuse]
    fn run(n: i64) -> i64 { down(n).size() }
} measured(|| run(5)));
