//! Whole programs that mix the forms: struct nodes with `Vec` and `Option` children, through methods.

case!(json_parser_and_size: All {
    struct Json { at: usize, value: Value }
    enum Value { Number(u32), Array(Vec<Json>), Object(Vec<(char, Json)>) }
    struct Parser<'a> { text: &'a [u8], at: usize }
    impl<'a> Parser<'a> {
        #[fuse(commute)]
        fn total(&mut self) -> Result<u32, usize> { Ok(self.json()?.sum(1)) }
        fn eat(&mut self, byte: u8) -> bool {
            let is_next = self.text.get(self.at) == Some(&byte);
            self.at += usize::from(is_next);
            is_next
        }
        fn expect(&mut self, byte: u8) -> Result<(), usize> { if self.eat(byte) { Ok(()) } else { Err(self.at) } }
        fn letter(&mut self) -> Result<u8, usize> {
            self.at += 1;
            self.text.get(self.at - 1).copied().ok_or(self.at)
        }
        fn json(&mut self) -> Result<Json, usize> {
            let at = self.at;
            let value = match self.letter()? {
                b'[' => {
                    let mut items = Vec::new();
                    while !self.eat(b']') { items.push(self.json()?); }
                    Value::Array(items)
                }
                b'{' => {
                    let mut members = vec![];
                    loop {
                        let key = char::from(self.letter()?);
                        self.expect(b':')?;
                        members.push((key, self.json()?));
                        if !self.eat(b',') { break; }
                    }
                    self.expect(b'}')?;
                    Value::Object(members)
                }
                digit @ b'0'..=b'9' => Value::Number(u32::from(digit - b'0')),
                _ => return Err(at),
            };
            Ok(Json { at, value })
        }
    }
    impl Json {
        fn sum(&self, depth: u32) -> u32 {
            match &self.value {
                Value::Number(n) => n * depth + self.at as u32,
                Value::Array(items) => items.iter().map(|item| item.sum(depth + 1)).sum(),
                Value::Object(members) => members.iter().map(|(key, json)| *key as u32 + json.sum(depth)).sum(),
            }
        }
    }
} ["[1[23]{a:4,b:[5]}]", "{a:1,b:2", "[1x]", "[]"].map(|text| measured(|| Parser { text: text.as_bytes(), at: 0 }.total())));

case!(directory_sizes: All {
    struct Entry { size: u64, is_hidden: bool, entries: Vec<Entry> }
    struct Disk { block: u64 }
    impl Disk {
        #[fuse(commute, trust)]
        fn usage(&self, root: &Rose) -> u64 { self.scan(root).visible() }
        fn scan(&self, source: &Rose) -> Entry {
            let entries = source.1.iter().map(|part| self.scan(part)).collect();
            Entry { size: (source.0 as u64).next_multiple_of(self.block), is_hidden: source.0 == 4, entries }
        }
    }
    impl Entry {
        fn visible(&self) -> u64 {
            if self.is_hidden { return 0; }
            self.size + self.entries.iter().map(Entry::visible).sum::<u64>()
        }
    }
} { let root = rose(9); measured(|| Disk { block: 4 }.usage(&root)) });

case!(markup_written_to_a_formatter: Some {
    use std::fmt::{self, Write};
    struct Element { tag: &'static str, caption: Option<Box<Element>>, children: Vec<Content> }
    enum Content { Text(String), Element(Element) }
    impl Element {
        fn of(source: &Rose) -> Element {
            let mut children = Vec::new();
            for part in &source.1 {
                children.push(if part.1.is_empty() { Content::Text(part.0.to_string()) } else { Content::Element(Element::of(part)) });
            }
            Element { tag: ["p", "div"][source.0 as usize % 2], children, caption: source.1.last().map(|it| Box::new(Element::of(it))) }
        }
        fn write(&self, out: &mut String) -> fmt::Result {
            write!(out, "<{}>", self.tag)?;
            for child in &self.children { child.write(out)?; }
            if let Some(caption) = &self.caption { caption.write(out)?; }
            write!(out, "</{}>", self.tag)
        }
    }
    impl Content {
        fn write(&self, out: &mut String) -> fmt::Result {
            match self { Content::Text(text) => out.write_str(text), Content::Element(element) => element.write(out) }
        }
    }
    #[fuse(commute, trust)]
    fn render(source: &Rose, out: &mut String) -> fmt::Result { Element::of(source).write(out) }
} { let (source, mut out) = (rose(6), String::new()); (measured(|| render(&source, &mut out)), out) });

case!(minimax: All {
    struct Position { score: i32, moves: Vec<Position> }
    impl Position {
        fn explore(heap: u32, depth: u32) -> Self {
            let moves = (1..=3).filter(|take| *take <= heap && depth > 0).map(|take| Self::explore(heap - take, depth - 1)).collect();
            Self { score: heap as i32 % 4 - 1, moves }
        }
        fn value(self) -> i32 {
            self.moves.into_iter().map(|next| -next.value()).max().unwrap_or(self.score)
        }
    }
    #[fuse(commute)]
    fn best(heap: u32) -> i32 { Position::explore(heap, 5).value() }
} (0..12).map(|heap| measured(|| best(heap))).collect::<Vec<_>>());

case!(query_planner_and_cost: All {
    enum Query { Table(u64), Filter(u64, Box<Query>), Join(Vec<Query>) }
    struct Plan { rows: u64, step: Step }
    enum Step { Scan, Select { input: Box<Plan>, index: Option<Box<Plan>> }, Merge { inputs: Vec<Plan> } }
    struct Planner { made: u64 }
    struct Costs { per_row: u64, deepest: u32 }
    impl Plan {
        fn new(rows: u64, step: Step) -> Plan { Plan { rows, step } }
    }
    impl Planner {
        fn plan(&mut self, query: &Query) -> Plan {
            self.made += 1;
            let id = self.made;
            match query {
                Query::Table(rows) => Plan::new(rows + id, Step::Scan),
                Query::Filter(rows, input) => {
                    let input = Box::new(self.plan(input));
                    let index = (*rows < 10).then(|| Box::new(Plan::new(1, Step::Scan)));
                    Plan::new(*rows, Step::Select { input, index })
                }
                Query::Join(parts) => Plan::new(id, Step::Merge { inputs: parts.iter().map(|it| self.plan(it)).collect() }),
            }
        }
    }
    impl Costs {
        fn of(&mut self, plan: &Plan, depth: u32) -> u64 {
            self.deepest = self.deepest.max(depth);
            let own = plan.rows * self.per_row;
            own + match &plan.step {
                Step::Scan => 0,
                Step::Select { input, index } => self.of(input, depth + 1) + index.as_ref().map_or(0, |it| self.of(it, depth + 1)),
                Step::Merge { inputs } => inputs.iter().fold(0, |all, input| 2 * all + self.of(input, depth + 1)),
            }
        }
    }
    struct Database { planner: Planner, costs: Costs }
    impl Database {
        #[fuse(commute)]
        fn estimate(&mut self, query: &Query) -> u64 {
            let plan = self.planner.plan(query);
            self.costs.of(&plan, 0)
        }
    }
} {
    let filter = |rows, input| Query::Filter(rows, Box::new(input));
    let query = Query::Join(vec![filter(3, Query::Table(90)), filter(40, Query::Join(vec![Query::Table(5), Query::Table(6)]))]);
    let mut database = Database { planner: Planner { made: 0 }, costs: Costs { per_row: 3, deepest: 0 } };
    (measured(|| database.estimate(&query)), database.planner.made, database.costs.deepest)
});

case!(statements_and_expressions: Some {
    enum Syntax { Print(i64), Twice(Vec<Syntax>), When(i64, Vec<Syntax>, Option<Vec<Syntax>>) }
    struct Block { statements: Vec<Statement> }
    enum Statement { Print(Expr), Scaled(i64, Block), If { test: Expr, then: Block, otherwise: Option<Block> } }
    enum Expr { Number(i64), Negated(Box<Expr>) }
    struct Lowering;
    impl Lowering {
        fn block(&self, syntax: &[Syntax]) -> Block { Block { statements: syntax.iter().map(|it| self.statement(it)).collect() } }
        fn expr(&self, n: i64) -> Expr { if n < 0 { Expr::Negated(Box::new(self.expr(-n))) } else { Expr::Number(n) } }
        fn statement(&self, syntax: &Syntax) -> Statement {
            match syntax {
                Syntax::Print(n) => Statement::Print(self.expr(*n)),
                Syntax::Twice(body) => Statement::Scaled(2, self.block(body)),
                Syntax::When(test, then, otherwise) => Statement::If {
                    test: self.expr(*test),
                    then: self.block(then),
                    otherwise: otherwise.as_ref().map(|it| self.block(it)),
                },
            }
        }
    }
    struct Machine { scale: i64, output: Vec<i64> }
    impl Machine {
        #[fuse(commute)]
        fn run(&mut self, program: &[Syntax]) { self.block(&Lowering.block(program)) }
        fn block(&mut self, block: &Block) { for statement in &block.statements { self.statement(statement); } }
        fn value(&self, expr: &Expr) -> i64 { match expr { Expr::Number(n) => n * self.scale, Expr::Negated(it) => -self.value(it) } }
        fn statement(&mut self, statement: &Statement) {
            match statement {
                Statement::Print(expr) => { let value = self.value(expr); self.output.push(value) }
                Statement::Scaled(by, body) => { self.scale *= by; self.block(body); self.scale /= by; }
                Statement::If { test, then, otherwise } => {
                    if self.value(test) > 0 { self.block(then) } else if let Some(block) = otherwise { self.block(block) }
                }
            }
        }
    }
} {
    use Syntax::*;
    let program = [Print(1), Twice(vec![When(-1, vec![Print(2)], Some(vec![Print(-3)])), When(1, vec![Print(4)], None)]), Print(5)];
    let mut machine = Machine { scale: 1, output: Vec::new() };
    measured(|| machine.run(&program));
    machine.output
});

case!(compiler_to_stack_code: Some {
    use std::rc::Rc;
    struct Typed { is_real: bool, kind: Kind }
    enum Kind { Constant(i64), Convert(Rc<Typed>), Call { name: &'static str, arguments: Vec<Rc<Typed>> } }
    #[derive(Debug)]
    enum Error { Type(i64), Limit }
    impl From<i64> for Error { fn from(at: i64) -> Error { Error::Type(at) } }
    fn check(source: &Rose, is_real: bool) -> Result<Rc<Typed>, i64> {
        let kind = match source.0 {
            6 => return Err(6),
            0 => Kind::Constant(note('p', 1)),
            4 if is_real => Kind::Convert(check(source, false)?),
            _ => Kind::Call { name: "add", arguments: source.1.iter().map(|it| check(it, is_real)).collect::<Result<_, _>>()? },
        };
        Ok(Rc::new(Typed { is_real, kind }))
    }
    impl Typed {
        fn emit(&self, code: &mut Vec<String>) -> Result<usize, Error> {
            if code.len() > 500 { return Err(Error::Limit); }
            match &self.kind {
                Kind::Constant(n) => code.push(format!("push {n} {}", self.is_real)),
                Kind::Convert(inner) => { inner.emit(code)?; code.push("convert".into()); }
                Kind::Call { name, arguments } => {
                    let mut count = 0;
                    for argument in arguments.iter() { count += argument.emit(code)?; }
                    code.push(format!("call {name}/{count}"));
                }
            }
            Ok(1)
        }
    }
    #[fuse(commute)]
    fn compile(source: &Rose, code: &mut Vec<String>) -> Result<usize, Error> { check(source, true)?.emit(code) }
} (0..9).map(rose).map(|source| {
    let mut code = Vec::new();
    measured(|| compile(&source, &mut code)).map(|_| code).map_err(|it| if let Error::Type(at) = it { at } else { -1 })
}).collect::<Vec<_>>());

case!(layout_of_boxes: All {
    trait Measure { fn size(&self) -> (u32, u32); }
    struct Widget { padding: u32, body: Body }
    enum Body { Label(u32), Row(Vec<Widget>), Column(Vec<Widget>) }
    impl Widget {
        fn build(source: &Rose, is_row: bool) -> Widget {
            if source.1.is_empty() { return Widget { padding: 0, body: Body::Label(source.0 as u32 + 3) }; }
            let parts: Vec<Widget> = source.1.iter().map(|part| Widget::build(part, !is_row)).collect();
            Widget { padding: 1, body: if is_row { Body::Row(parts) } else { Body::Column(parts) } }
        }
    }
    impl Measure for Widget {
        fn size(&self) -> (u32, u32) {
            let (width, height) = self.body.size();
            (width + 2 * self.padding, height + 2 * self.padding)
        }
    }
    impl Measure for Body {
        fn size(&self) -> (u32, u32) {
            match self {
                Self::Label(width) => (*width, 1),
                Self::Row(parts) => parts.iter().map(Measure::size).fold((0, 0), |(w, h), (width, height)| (w + width, h.max(height))),
                Self::Column(parts) => {
                    let (mut width, mut height) = (0, 0);
                    for part in parts {
                        let own = part.size();
                        width = own.0.max(width);
                        height += own.1;
                    }
                    (width, height)
                }
            }
        }
    }
    #[fuse(commute)]
    fn extent(source: &Rose) -> (u32, u32) { Widget::build(source, true).size() }
} { let source = rose(8); measured(|| extent(&source)) });

case!(linter_with_paths: Some {
    struct Scope { name: i64, parent_is_loop: bool, inner: Vec<Box<Scope>> }
    #[derive(Default)]
    struct Linter { path: Vec<i64>, findings: Vec<String> }
    fn scopes(source: &Rose, parent_is_loop: bool) -> Scope {
        let is_loop = source.0 % 2 == 1;
        Scope { name: source.0, parent_is_loop, inner: source.1.iter().map(|it| scopes(it, is_loop)).map(Box::new).collect() }
    }
    impl Linter {
        #[fuse(commute)]
        fn lint(source: &Rose) -> Vec<String> {
            let mut linter = Linter::default();
            linter.visit(&scopes(source, false));
            linter.findings
        }
        fn visit(&mut self, scope: &Scope) {
            if scope.parent_is_loop && self.path.contains(&(scope.name + 1)) { self.findings.push(format!("{:?}", self.path)); }
            self.path.push(scope.name);
            scope.inner.iter().for_each(|it| self.visit(it));
            self.path.pop();
        }
    }
} { let source = rose(7); measured(|| Linter::lint(&source)) });

case!(trie_and_search: All {
    struct Trie { letter: u8, ends_word: bool, next: Vec<Trie> }
    impl Trie {
        fn of(words: &[&str], depth: usize) -> Trie {
            let groups = words.chunk_by(|a, b| a.as_bytes().get(depth) == b.as_bytes().get(depth));
            let mut next = Vec::new();
            for group in groups {
                if group[0].len() > depth { next.push(Trie::of(group, depth + 1)); }
            }
            let letter = depth.checked_sub(1).map_or(b'^', |at| words[0].as_bytes()[at]);
            Trie { letter, ends_word: words[0].len() == depth, next }
        }
        fn matches(&self, pattern: &[u8]) -> bool {
            let [first, rest @ ..] = pattern else { return false };
            (*first == b'?' || *first == self.letter) && (rest.is_empty() && self.ends_word || self.next.iter().any(|it| it.matches(rest)))
        }
    }
    #[fuse(commute)]
    fn is_known(words: &[&str], pattern: &str) -> bool { Trie::of(words, 0).matches(pattern.as_bytes()) }
} ["^car", "^ca", "^c??t", "^d?", "^x"].map(|pattern| measured(|| is_known(&["car", "cart", "cat", "do", "dog"], pattern))));

case!(constant_folding_then_printing: Some {
    struct Expr { line: u32, kind: Kind }
    enum Kind { Number(i64), Negate(Box<Expr>), Call(String, Vec<Expr>) }
    impl Expr {
        #[fuse(commute)]
        fn listing(&self) -> String { self.expand().show() }
        fn expand(&self) -> Expr {
            let kind = match &self.kind {
                Kind::Number(n) => Kind::Number(*n),
                Kind::Negate(inner) => Kind::Call("sub".to_string(), vec![Expr { line: self.line, kind: Kind::Number(0) }, inner.expand()]),
                Kind::Call(name, arguments) => Kind::Call(name.to_uppercase(), arguments.iter().map(Self::expand).collect()),
            };
            Expr { line: self.line + 1, kind }
        }
        fn show(&self) -> String {
            match &self.kind {
                Kind::Number(n) => format!("{n}@{}", self.line),
                Kind::Negate(inner) => format!("-{}", inner.show()),
                Kind::Call(name, arguments) => {
                    let arguments: Vec<String> = arguments.iter().map(|it| it.show()).collect();
                    format!("{name}({})", arguments.join(", "))
                }
            }
        }
    }
} {
    let number = |n| Expr { line: 3, kind: Kind::Number(n) };
    let negated = Expr { line: 2, kind: Kind::Negate(Box::new(number(4))) };
    let call = Expr { line: 1, kind: Kind::Call("max".into(), vec![number(1), negated]) };
    measured(|| call.listing())
});
