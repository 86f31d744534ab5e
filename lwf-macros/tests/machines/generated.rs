//! Random recursions with effects, destructors, early exits and panics, in every form that a
//! machine takes.

use fastrand::Rng;

/// How the routines are declared.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Lone,
    Functions,
    /// Methods of the node.
    OfNode,
    /// Methods of the state.
    OfPass,
    /// Methods of a trait, on the state.
    OfTrait,
}

struct Generator {
    rng: Rng,
    form: Form,
    routines: usize,
    /// Whether the routines return a `Result`.
    fallible: bool,
    /// Whether this place is in a closure, and so cannot leave the routine.
    in_closure: bool,
}

const COMMON: &str = "
    pub struct Node { value: usize, next: Option<Box<Node>>, leaves: Vec<Node> }
    pub struct Pass { count: usize }";

const OBSERVE: &str = "
    pub fn observe(depth: usize) -> String {
        let leaf = |value: usize| Node { value, next: None, leaves: Vec::new() };
        let tree = (0..depth).fold(leaf(1), |next, level| Node {
            value: level + 2,
            next: Some(Box::new(next)),
            leaves: (0..level % 3).map(|it| leaf(it + level % 5)).collect(),
        });
        let (node, pass) = (&*Box::leak(Box::new(tree)), &mut Pass { count: 0 });
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| START));
        format!(\"{:?} {}\", result.ok(), pass.count)
    }";

pub fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let form =
        [Form::Lone, Form::Functions, Form::OfNode, Form::OfPass, Form::OfTrait][rng.usize(..5)];
    let (routines, fallible) = (if form == Form::Lone { 1 } else { rng.usize(1..4) }, rng.bool());
    let mut generator = Generator { rng, form, routines, fallible, in_closure: false };
    let bodies: String = (0..routines).map(|it| generator.routine(it)).collect();
    let observe = OBSERVE.replace("START", &generator.call_of(0, "node", "\"\""));
    let imports = "use crate::{Noisy, note};";
    let items = match form {
        Form::Lone => return format!("#![allow(unused)] {imports} {COMMON} {bodies} {observe}"),
        Form::Functions => bodies,
        Form::OfNode => format!("impl Node {{ {bodies} }}"),
        Form::OfPass => format!("impl Pass {{ {bodies} }}"),
        Form::OfTrait => {
            let declared: String = (0..routines).map(|it| generator.signature(it) + ";").collect();
            format!("trait Visit {{ {declared} }} impl Visit for Pass {{ {bodies} }}")
        }
    };
    format!(
        "#![allow(unused)] pub use own::observe; #[fuse] mod own {{ {imports} {COMMON} {items} {observe} }}"
    )
}

impl Generator {
    fn signature(&self, index: usize) -> String {
        let first = match self.form {
            Form::Lone | Form::Functions => "node: &Node, pass: &mut Pass",
            Form::OfNode => "&self, pass: &mut Pass",
            Form::OfPass | Form::OfTrait => "&mut self, node: &Node",
        };
        let result = if self.fallible { "Result<usize, usize>" } else { "usize" };
        format!("fn f{index}({first}, _own: Noisy, path: &str) -> {result}")
    }

    /// Bodies speak of `node` and `pass`, one of which may be `self`.
    fn routine(&mut self, index: usize) -> String {
        let mut statements: Vec<String> =
            (0..self.rng.usize(1..4)).map(|_| self.statement(2)).collect();
        let tail = if self.rng.bool() {
            statements.insert(self.rng.usize(..=statements.len()), self.spine(index));
            self.succeed("total % 1000")
        } else {
            let (call, otherwise) = (self.call_next(index), self.succeed("total % 1000"));
            format!("match &node.next {{ Some(next) => {call}, None => {otherwise} }}")
        };
        let body =
            format!("let mut total = node.value + path.len(); {} {tail}", statements.concat());
        let body = match self.form {
            Form::Lone | Form::Functions => body,
            Form::OfNode => body.replace("node", "self"),
            Form::OfPass | Form::OfTrait => body.replace("pass", "self"),
        };
        let mark = if index == 0 { "#[fuse(machine)]" } else { "" };
        format!("{mark} {} {{ {body} }}", self.signature(index))
    }

    fn succeed(&self, value: &str) -> String {
        if self.fallible { format!("Ok({value})") } else { value.into() }
    }

    fn call_of(&mut self, index: usize, node: &str, path: &str) -> String {
        let own = format!("Noisy::new({})", self.rng.usize(..100));
        match (self.form, self.rng.bool()) {
            (Form::Lone | Form::Functions, _) => format!("f{index}({node}, pass, {own}, {path})"),
            (Form::OfNode, true) => format!("{node}.f{index}(pass, {own}, {path})"),
            (Form::OfNode, false) => format!("Node::f{index}({node}, pass, {own}, {path})"),
            (_, true) => format!("pass.f{index}({node}, {own}, {path})"),
            (_, false) => format!("Pass::f{index}(pass, {node}, {own}, {path})"),
        }
    }

    fn path(&mut self) -> &'static str {
        ["path", "\"ab\"", "path", "&node.value.to_string()"][self.rng.usize(..4)]
    }

    /// Each routine goes on with the next one, so that all are in one cycle.
    fn call_next(&mut self, index: usize) -> String {
        let path = self.path();
        self.call_of((index + 1) % self.routines, "next", path)
    }

    fn spine(&mut self, index: usize) -> String {
        let (call, wrap) = (self.call_next(index), if self.fallible { "?" } else { "" });
        let (zero, other) = (self.succeed("0"), self.value(1));
        match self.rng.usize(..5) {
            0 => format!(
                "if let Some(next) = &node.next {{ let _held = Noisy::new(1); total += {call}{wrap}; }}"
            ),
            1 => format!("total += node.next.as_ref().map_or({zero}, |next| {call}){wrap};"),
            2 => format!(
                "for next in node.next.iter() {{ total += Noisy::new(2).0 + {call}{wrap} + {other}; }}"
            ),
            3 => format!(
                "let mut rest = node.next.as_deref(); while let Some(next) = rest.take() {{ total += note({call}){wrap}; }}"
            ),
            _ => format!(
                "total += match (Noisy::new(3), &node.next) {{ (_, Some(next)) => {call}{wrap}, _ => {other} }};"
            ),
        }
    }

    /// A call on a leaf, whose value is a number.
    fn leaf(&mut self) -> String {
        let (index, path) = (self.rng.usize(..self.routines), self.path());
        let call = self.call_of(index, "leaf", path);
        match (self.fallible, self.in_closure) {
            (false, _) => call,
            (true, false) => format!("{call}?"),
            (true, true) => format!("{call}.unwrap_or_else(|it| it)"),
        }
    }

    fn closure(&mut self) -> String {
        let outer = std::mem::replace(&mut self.in_closure, true);
        let call = self.leaf();
        self.in_closure = outer;
        match self.rng.usize(..3) {
            0 => format!("({{ let _held = Noisy::new(leaf.value); {call} }})"),
            1 => format!("(Noisy::new(4).0 + {call})"),
            _ => call,
        }
    }

    fn value(&mut self, size: usize) -> String {
        let leaves = "node.leaves.iter()";
        match self.rng.usize(..if size == 0 { 3 } else { 13 }) {
            0 => format!("note({})", self.rng.usize(..9)),
            1 => "Noisy::new(total % 7).0".into(),
            2 => "({ pass.count += 1; pass.count % 5 })".into(),
            3 => format!("({} + {})", self.value(size - 1), self.value(size - 1)),
            4 => format!("{leaves}.map(|leaf| {}).sum::<usize>()", self.closure()),
            5 => format!("{leaves}.fold(1, |sum, leaf| sum * 2 + {})", self.closure()),
            6 => format!("{leaves}.map(|leaf| {}).max().unwrap_or(0)", self.closure()),
            7 => format!("usize::from({leaves}.all(|leaf| {} % 2 == 0))", self.closure()),
            8 => format!(
                "usize::from({leaves}.map(|leaf| {}).any(|it| note(it) % 3 == 0))",
                self.closure()
            ),
            9 => format!(
                "{leaves}.map(|leaf| Noisy::new({})).collect::<Vec<_>>().len()",
                self.closure()
            ),
            10 => format!(
                "{leaves}.map(|leaf| Some(Noisy::new(usize::checked_sub({} % 4, 1)?))).collect::<Option<Vec<_>>>().map_or(9, |it| it.len())",
                self.closure()
            ),
            11 => format!("node.leaves.first().map(|leaf| {}).unwrap_or(3)", self.closure()),
            _ => format!(
                "(match node.leaves.last() {{ Some(leaf) => format!(\"{{}}\", {}).len(), None => 0 }})",
                self.leaf()
            ),
        }
    }

    fn statement(&mut self, size: usize) -> String {
        let value = self.value(size);
        // These happen near the bottom of the spine, where a deep run is on the heap.
        let rarely = format!("node.value == {}", self.rng.usize(7..30));
        match self.rng.usize(..if size == 0 { 4 } else { 9 }) {
            0 => format!("let _guard = Noisy::new({value});"),
            1 => format!("if {rarely} {{ return {}; }}", self.succeed(&value)),
            2 if self.rng.usize(..3) == 0 => format!("assert!(!({rarely}), \"{{}}\", {value});"),
            3 if self.fallible => format!("if {rarely} {{ Err::<(), usize>({value})?; }}"),
            4 => format!("if {value} % 2 == 0 {{ {} }} else {{ {} }}", self.statement(size - 1), self.statement(size - 1)),
            5 => format!(
                "for leaf in &node.leaves {{ {} if {} % 3 == 0 {{ continue; }} total += {value}; }}",
                self.statement(size - 1),
                self.leaf()
            ),
            6 => format!(
                "{{ let mut rest = node.leaves.iter(); total += 'all: loop {{ let Some(leaf) = rest.next() else {{ break 1 }};
                    let _held = Noisy::new(5); loop {{ if {} % 2 == 0 {{ break 'all {value}; }} break; }} }}; }}",
                self.leaf()
            ),
            7 => format!(
                "{{ let longer = {value}.to_string(); for leaf in &node.leaves {{ total += {}; }} note(longer); }}",
                self.leaf().replace("path", "&longer")
            ),
            _ => format!("total += {value};"),
        }
    }
}
