//! A linter: methods of several types with one name, and a pass with state.

#[lwf_macros::fuse(machine)]
mod lint {
    use std::collections::HashSet;

    pub struct Block {
        pub statements: Vec<Statement>,
    }

    pub enum Statement {
        Let(String, Expr),
        If { condition: Expr, then: Block, otherwise: Option<Block> },
    }

    pub struct Expr {
        pub line: usize,
        pub kind: Kind,
    }

    pub enum Kind {
        Name(String),
        Call(Vec<(String, Expr)>),
        Closure(Box<Block>),
    }

    impl Block {
        #[fuse]
        pub fn len(&self) -> usize {
            self.statements.len() + self.statements.iter().map(|it| it.len()).sum::<usize>()
        }
    }

    impl Statement {
        fn len(&self) -> usize {
            match self {
                Self::Let(name, value) => name.len() + value.len(),
                Self::If { condition, then, otherwise } => {
                    condition.len() + then.len() + otherwise.as_ref().map_or(0, Block::len)
                }
            }
        }
    }

    impl Expr {
        fn len(&self) -> usize {
            match &self.kind {
                Kind::Name(_) => 1,
                Kind::Call(arguments) => arguments.iter().fold(0, |most, (_, it)| most.max(it.len())),
                Kind::Closure(body) => body.len(),
            }
        }
    }

    #[derive(Default)]
    pub struct Linter<'a> {
        scopes: Vec<HashSet<&'a str>>,
        pub unbound: Vec<(usize, &'a str)>,
    }

    impl<'a> Linter<'a> {
        #[fuse]
        pub fn block(&mut self, block: &'a Block) {
            self.scopes.push(HashSet::new());
            block.statements.iter().for_each(|statement| self.statement(statement));
            self.scopes.pop();
        }

        fn statement(&mut self, statement: &'a Statement) {
            match statement {
                Statement::Let(name, value) => {
                    self.expr(value);
                    self.scopes.last_mut().unwrap().insert(name);
                }
                Statement::If { condition, then, otherwise } => {
                    self.expr(condition);
                    for branch in std::iter::once(then).chain(otherwise) {
                        self.block(branch);
                    }
                }
            }
        }

        fn expr(&mut self, expr: &'a Expr) {
            match &expr.kind {
                Kind::Name(name) if self.scopes.iter().rev().take(3).any(|it| it.contains(name.as_str())) => {}
                Kind::Name(name) => self.unbound.push((expr.line, name)),
                Kind::Call(arguments) => {
                    for index in 0..arguments.len() {
                        self.expr(&arguments[index].1);
                    }
                }
                Kind::Closure(body) => self.block(body),
            }
        }
    }
}

pub fn observe(depth: usize) -> String {
    use lint::*;
    let name = |line: usize| Expr { line, kind: Kind::Name(["x", "y"][line % 2].into()) };
    let block = (0..depth).fold(Block { statements: vec![] }, |inner, line| {
        let rest = if line % 3 == 0 {
            Statement::If { condition: name(line), then: Block { statements: vec![] }, otherwise: Some(inner) }
        } else {
            let closure = Expr { line, kind: Kind::Closure(Box::new(inner)) };
            let call = Kind::Call(vec![("a".into(), name(line)), ("b".into(), closure)]);
            Statement::Let("z".into(), Expr { line, kind: call })
        };
        Block { statements: vec![Statement::Let("x".into(), name(line)), rest] }
    });
    let (block, mut linter) = (Box::leak(Box::new(block)), Linter::default());
    linter.block(block);
    format!("{} {:?}", block.len(), linter.unbound)
}
