//! A pass with state keeps its own order, whatever order the consumer takes its results in.

case!(scopes_are_left_after_their_bodies: Some {
    enum Term { Number(i64), Name(char), Let(char, Box<Term>, Box<Term>), Sum(Vec<Term>) }
    enum Code { Number(i64), Slot(usize), Let(Box<Code>, Box<Code>), Sum(Vec<Code>) }
    struct Resolver { scopes: Vec<char> }
    impl Resolver {
        fn resolve(&mut self, term: &Term) -> Code {
            match term {
                Term::Number(n) => Code::Number(*n),
                Term::Name(name) => Code::Slot(self.scopes.iter().rposition(|it| it == name).unwrap()),
                Term::Let(name, value, body) => {
                    let value = self.resolve(value);
                    self.scopes.push(*name);
                    let body = self.resolve(body);
                    self.scopes.pop();
                    Code::Let(Box::new(value), Box::new(body))
                }
                Term::Sum(terms) => Code::Sum(terms.iter().map(|it| self.resolve(it)).collect()),
            }
        }
    }
    fn eval(code: &Code, stack: &mut Vec<i64>) -> i64 {
        match code {
            Code::Number(n) => *n,
            Code::Slot(slot) => stack[*slot],
            Code::Let(value, body) => {
                let value = eval(value, stack);
                stack.push(value);
                let result = eval(body, stack);
                stack.pop();
                result
            }
            Code::Sum(parts) => parts.iter().map(|it| eval(it, stack)).sum(),
        }
    }
    #[fuse(commute)]
    fn run(term: &Term) -> i64 {
        let (mut resolver, mut stack) = (Resolver { scopes: Vec::new() }, Vec::new());
        eval(&resolver.resolve(term), &mut stack)
    }
} {
    let bind = |name, value, body| Term::Let(name, Box::new(value), Box::new(body));
    let inner = bind('x', Term::Sum(vec![Term::Name('x'), Term::Number(10)]), Term::Name('x'));
    let term = bind('x', Term::Number(1), Term::Sum(vec![inner, Term::Name('x')]));
    measured(|| run(&term))
});

case!(a_branch_not_taken_keeps_its_turn: All {
    enum Tree { Leaf(i64), If(Box<Tree>, Box<Tree>, Box<Tree>) }
    fn number(depth: i64, next: &mut i64) -> Tree {
        if depth == 0 {
            *next += 1;
            return Tree::Leaf(*next);
        }
        Tree::If(Box::new(number(depth - 1, next)), Box::new(number(depth - 1, next)), Box::new(number(depth - 1, next)))
    }
    fn pick(tree: &Tree) -> i64 {
        match tree {
            Tree::Leaf(n) => *n,
            Tree::If(test, then, otherwise) => if pick(test) % 2 == 1 { pick(then) } else { pick(otherwise) },
        }
    }
    #[fuse(commute)]
    fn run(depth: i64, next: &mut i64) -> i64 { pick(&number(depth, next)) }
} (0..5).map(|depth| { let mut next = 0; (measured(|| run(depth, &mut next)), next) }).collect::<Vec<_>>());

case!(state_behind_a_shared_reference: All {
    use std::cell::Cell;
    enum Tree { Leaf(i64), Node(Vec<Tree>) }
    struct Indenter { depth: Cell<i64> }
    impl Indenter {
        fn grow(&self, source: &Rose) -> Tree {
            if source.1.is_empty() { return Tree::Leaf(self.depth.get()); }
            self.depth.set(self.depth.get() + 1);
            let children = source.1.iter().map(|it| self.grow(it)).collect();
            self.depth.set(self.depth.get() - 1);
            Tree::Node(children)
        }
    }
    fn total(tree: &Tree) -> i64 {
        match tree { Tree::Leaf(n) => *n, Tree::Node(children) => children.iter().map(total).sum() }
    }
    #[fuse(commute)]
    fn run(indenter: &Indenter, source: &Rose) -> i64 { total(&indenter.grow(source)) }
} { let source = rose(7); measured(|| run(&Indenter { depth: Cell::new(0) }, &source)) });
