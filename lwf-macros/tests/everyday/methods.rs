//! Methods, traits and structs.

case!(receivers_of_every_kind: All {
    enum List { Nil, Cons(i64, Box<List>) }
    struct Counter { from: i64 }
    impl Counter {
        #[fuse(commute)]
        fn total(mut self, scale: i64) -> i64 { self.count().scaled(scale).sum() }
        fn count(&mut self) -> List {
            self.from -= 1;
            assert!(self.from >= 0);
            if self.from == 0 { List::empty() } else { List::cons(note('p', self.from), self.count()) }
        }
    }
    impl List {
        fn empty() -> Self { Self::Nil }
        fn cons(head: i64, tail: Self) -> Self { Self::Cons(head, Box::new(tail)) }
        fn scaled(self, by: i64) -> Self {
            match self { Self::Nil => Self::Nil, Self::Cons(head, tail) => Self::cons(head * by, tail.scaled(by)) }
        }
        fn sum(&self) -> i64 {
            match self { Self::Nil => 0, Self::Cons(head, tail) => head + Self::sum(tail) }
        }
    }
} (measured(|| Counter { from: 9 }.total(3)), Counter { from: 0 }.total(1)));

case!(traits_with_defaults_and_associated_types: All {
    enum Shape { Dot(i64), Group(Vec<Shape>) }
    trait Lower { type Output; fn lower(&self) -> Self::Output; }
    trait Area {
        fn area(&self, scale: i64) -> i64;
        fn unit_area(&self) -> i64 { self.area(1) }
    }
    struct Source(i64, Vec<Source>);
    impl Lower for Source {
        type Output = Shape;
        fn lower(&self) -> Self::Output {
            if self.1.is_empty() { Shape::Dot(self.0 + 1) } else { Shape::Group(self.1.iter().map(Lower::lower).collect()) }
        }
    }
    impl Area for Shape {
        fn area(&self, scale: i64) -> i64 {
            match self {
                Shape::Dot(size) => size * scale,
                Shape::Group(parts) => parts.iter().map(|part| part.area(scale + 1)).sum(),
            }
        }
    }
    #[fuse(commute)]
    fn run(source: &Source) -> i64 { source.lower().unit_area() }
    fn source(from: &Rose) -> Source { Source(from.0, from.1.iter().map(source).collect()) }
} { let source = source(&rose(7)); measured(|| run(&source)) });

case!(conversion_by_from: All {
    enum Sugar { Number(i64), Twice(Box<Sugar>) }
    enum Core { Number(i64), Scale(i64, Box<Core>) }
    impl From<&Sugar> for Core {
        fn from(sugar: &Sugar) -> Self {
            match sugar {
                Sugar::Number(n) => Core::Number(*n),
                Sugar::Twice(inner) => Core::Scale(2, Box::new(Core::from(&**inner))),
            }
        }
    }
    impl Core {
        fn value(&self) -> i64 { match self { Core::Number(n) => *n, Core::Scale(by, inner) => by * inner.value() } }
    }
    #[fuse]
    fn run(sugar: &Sugar) -> i64 { Core::from(sugar).value() }
} { let sugar = Sugar::Twice(Box::new(Sugar::Twice(Box::new(Sugar::Number(3))))); measured(|| run(&sugar)) });

case!(generic_nodes_and_lifetimes: All {
    struct Node<T> { item: T, children: Vec<Node<T>> }
    struct Words<'a> { text: &'a str }
    impl<'a> Words<'a> {
        #[fuse(commute)]
        fn longest(&self) -> &'a str { self.split(self.text).best() }
        fn split(&self, text: &'a str) -> Node<&'a str> {
            let parts = text.split(' ').filter(|it| it.len() < text.len());
            Node::new(text.split(' ').next().unwrap_or(""), parts.map(|it| self.split(it)).collect())
        }
    }
    impl<T: Ord + Copy> Node<T> {
        fn new(item: T, children: Vec<Self>) -> Self { Self { item, children } }
        fn best(&self) -> T {
            let mut best = self.item;
            for child in &self.children { best = best.max(child.best()); }
            best
        }
    }
} measured(|| Words { text: "one two three" }.longest()));

case!(fields_by_pattern_by_move_and_by_getter: Some {
    struct Item { name: String, at: i64, kind: Kind }
    enum Kind { Plain, Pair(Box<Item>, Box<Item>), Wrap(Wrapper) }
    struct Wrapper(i64, Box<Item>);
    impl Item {
        fn at(&self) -> i64 { self.at }
        fn boxed(self) -> Box<Self> { Box::new(self) }
    }
    fn grow(at: i64) -> Item {
        Item { name: at.to_string(), at, kind: grow_kind(at) }
    }
    fn grow_kind(at: i64) -> Kind {
        match at % 3 {
            _ if at < 2 => Kind::Plain,
            0 => Kind::Wrap(Wrapper(at, grow(at - 1).boxed())),
            _ => Kind::Pair(grow(at - 1).boxed(), grow(at - 2).boxed()),
        }
    }
    fn show(item: Item) -> String {
        let at = item.at();
        match item.kind {
            Kind::Plain => item.name,
            Kind::Pair(left, right) => show(*left) + &format!("@{at}") + &show(*right),
            Kind::Wrap(Wrapper(depth, inner)) => format!("{depth}[{}]", show(*inner)),
        }
    }
    #[fuse(commute)]
    fn run(at: i64) -> String { show(grow(at)) }
} measured(|| run(8)));

case!(a_namesake_on_another_type_is_left_alone: All {
    enum Tree { Leaf(&'static str), Node(Vec<Tree>) }
    impl Tree {
        fn grow(depth: usize) -> Tree {
            if depth == 0 { Tree::Leaf("leaf") } else { Tree::Node((0..depth).map(Tree::grow).collect()) }
        }
        fn len(&self) -> usize {
            match self { Tree::Leaf(text) => text.len(), Tree::Node(children) => children.iter().map(Self::len).sum() }
        }
    }
    #[fuse(commute)]
    fn run(depth: usize) -> usize { Tree::grow(depth).len() }
} measured(|| run(5)));
