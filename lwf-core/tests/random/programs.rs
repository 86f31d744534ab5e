//! Small random modules. They draw on few names and forms, so that pairs and twins are common.

use fastrand::Rng;

/// The type of every function, as `(x: T, s: &mut T)`. `s` is a cell that opaque code may set.
const SIGNATURE: &str = "x: T, s: &mut T";

pub struct Module {
    pub text: String,
    pub commute: bool,
}

/// Each module uses only some of the forms, which makes rare combinations of them likelier.
pub fn module(random: &mut Rng) -> Module {
    let commute = random.u8(..4) == 0;
    let mut generator = Generator {
        can_fail: random.bool(),
        functions: random.usize(3..8),
        generic: random.u8(..5) == 0,
        has_state: !commute && random.u8(..3) == 0,
        forms: some_of(random, 12),
        bodies: if random.u8(..6) == 0 { vec![10, 10, 14] } else { some_of(random, 17) },
        evaluators: Vec::new(),
        variables: 0,
        random,
    };
    Module { text: generator.module(), commute }
}

/// Some of the numbers below `count`, a few of them twice.
fn some_of(random: &mut Rng, count: usize) -> Vec<usize> {
    (0..random.usize(3..=count)).map(|_| random.usize(..count)).collect()
}

struct Generator<'a> {
    random: &'a mut Rng,
    can_fail: bool,
    functions: usize,
    generic: bool,
    has_state: bool,
    forms: Vec<usize>,
    bodies: Vec<usize>,
    /// The evaluator parameters in scope.
    evaluators: Vec<&'static str>,
    variables: usize,
}

impl Generator<'_> {
    fn module(&mut self) -> String {
        let output = if self.can_fail { "Option<T>" } else { "T" };
        let mut items = vec![
            "enum T { A, B(T), C(T, T) }".to_string(),
            "fn peek(s: &T) -> T { match s { T::A => T::A, _ => T::B(T::A) } }".into(),
            format!("type Red = fn(T, &mut T) -> {output};"),
            format!("fn g<N>({SIGNATURE}) -> {output} {{ {} }}", self.returned("kind::<N>(0, &x)")),
        ];
        self.evaluators = vec!["p", "q"];
        let template =
            if self.random.bool() { self.walk("t(p, q, ") } else { self.expr(&["x"], 2) };
        let template = self.returned(&template);
        items.push(format!("fn t(p: Red, q: Red, {SIGNATURE}) -> {output} {{ {template} }}"));
        self.evaluators.clear();
        let mut bodies: Vec<String> = Vec::new();
        for index in 0..self.functions {
            let (attribute, body) = self.body(index, &bodies);
            let code = self.returned(&body);
            items.push(format!("{attribute} fn f{index}({SIGNATURE}) -> {output} {{ {code} }}"));
            bodies.push(body);
        }
        format!("#[fuse] mod m {{\n{}\n}}", items.join("\n"))
    }

    fn body(&mut self, index: usize, earlier: &[String]) -> (String, String) {
        let body = match self.random.choice(self.bodies.clone()).unwrap() {
            11 => {
                let (early, last) = (self.returned("x"), self.expr(&["x"], 0));
                format!("{{ for _ in exit(&x) {{ return {early}; }} T::B({last}) }}")
            }
            12 => {
                let call = self.call("x");
                self.branch(&call, &["x"], 0)
            }
            13 => format!("{{ let n: {} = 0; width(&n) }}", self.number_type()),
            14 if index > 2 => self.apply(&format!("f{}(", index - 1), "x"),
            10 | 14 if index < 2 => "x".into(),
            10 | 14 => self.apply("f1(", &self.apply("f0(", "x")),
            _ if index < 2 && self.random.u8(..3) == 0 => "x".into(),
            0 => self.call("x"),
            1 | 2 => {
                let produced = self.call("x");
                self.call(&produced)
            }
            3 => self.walk(&format!("f{index}(")),
            4 if let Some(twin) = self.random.choice(earlier) => match self.random.u8(..4) {
                0 => twin.replace("u8", "u64"),
                1 => twin.replace(&self.function(), &format!("f{index}")),
                _ => twin.clone(),
            },
            5 => {
                let evaluators = format!("t({}, {}, ", self.function(), self.function());
                self.apply(&evaluators, "x")
            }
            6 if index > 1 => {
                let (a, b) = (self.random.usize(..index), self.random.usize(..index));
                return (format!("#[fuse(one_of(f{a}, f{b}))]"), "panic!()".into());
            }
            8 => {
                let (leaf, again) = (self.expr(&["x"], 0), self.apply(&format!("f{index}("), "y"));
                format!("match x {{ T::B(y) | T::C(y, _) => {again}, _ => {leaf} }}")
            }
            9 => "panic!()".into(),
            7 => {
                let pattern = self.pattern(1, &mut Vec::new());
                let call = if self.random.bool() { self.call("x") } else { self.apply("f0(", "x") };
                let (a, b) = (self.expr(&["x"], 0), self.expr(&["x", "y"], 1));
                format!("match x {{ {pattern} => {a}, _ => {{ let y = {call}; {b} }} }}")
            }
            _ => {
                let depth = self.random.usize(1..4);
                self.expr(&["x"], depth)
            }
        };
        (String::new(), body)
    }

    /// A traversal, which is often silent and sometimes the identity.
    fn walk(&mut self, own: &str) -> String {
        let mut part = |name: &str| match self.random.u8(..8) {
            0 => name.to_string(),
            1 | 2 => self.call(name),
            3 => self.expr(&[name], 1),
            _ => self.apply(own, name),
        };
        let (y, l, r) = (part("y"), part("l"), part("r"));
        let leaf = if self.random.u8(..3) == 0 { self.expr(&["x"], 1) } else { "T::A".into() };
        let single = if self.random.u8(..4) == 0 { y } else { format!("T::B({y})") };
        format!("match x {{ T::A => {leaf}, T::B(y) => {single}, T::C(l, r) => T::C({l}, {r}) }}")
    }

    fn expr(&mut self, scope: &[&str], depth: usize) -> String {
        // Control flow with no call in it would be one opaque operation.
        let code = self.any_expr(scope, depth);
        if code.contains('{') && !code.contains(", s)") {
            self.any_expr(scope, depth)
        } else {
            code
        }
    }

    fn any_expr(&mut self, scope: &[&str], depth: usize) -> String {
        let (x, key) = (self.random.choice(scope).unwrap().to_string(), self.random.u8(..3));
        let Some(depth) = depth.checked_sub(1) else {
            return match self.random.u8(..6) {
                0 => "T::A".into(),
                1 => format!("T::B({x})"),
                2 | 3 => self.call(&x),
                _ => x,
            };
        };
        let y = self.variable();
        let (a, wider) = (self.expr(scope, depth), [scope, &[&y, &y]].concat());
        match self.random.choice(self.forms.clone()).unwrap() {
            _ if self.has_state && self.random.u8(..3) == 0 => match self.random.bool() {
                true => format!("{{ poke({key}, &{x}, s); {a} }}"),
                false => {
                    let (first, second) = (self.expr(&wider, depth), self.expr(&wider, depth));
                    format!(
                        "{{ let {y} = peek(s); match {y} {{ T::A => {first}, _ => {second} }} }}"
                    )
                }
            },
            0 => self.call(&a),
            1 | 2 => format!("{{ let {y} = {a}; {} }}", self.expr(&wider, depth)),
            3 => format!("T::C({a}, {})", self.expr(scope, depth)),
            4 | 5 => self.branch(&a, scope, depth),
            6 => format!("{{ let {y} = log({key}, &{x}); {} }}", self.expr(&wider, depth)),
            7 => format!("{{ attempt({key}, &{x}){}; {a} }}", self.bind()),
            8 => {
                let result = self.returned(&format!("T::B({x})"));
                format!("{{ for _ in exit({key}, &{x}) {{ return {result}; }} {a} }}")
            }
            9 if key == 0 => format!("{{ hidden!({x}); {a} }}"),
            9 if key == 1 => "panic!()".into(),
            9 => format!("if toss({key}, &{x}) {{ {a} }} else {{ {} }}", self.expr(scope, depth)),
            10 => format!("{{ let {y}: u8 = 0; width({key}, &{y}) }}"),
            _ => format!("{{ let {y} = {}; {} }}", self.call(&x), self.expr(&wider, depth)),
        }
    }

    fn branch(&mut self, scrutinee: &str, scope: &[&str], depth: usize) -> String {
        let mut arms = String::new();
        for _ in 0..self.random.usize(1..3) {
            let mut binders = Vec::new();
            let pattern = self.pattern(2, &mut binders);
            let scope: Vec<&str> =
                scope.iter().copied().chain(binders.iter().map(|it| &**it)).collect();
            let guard = match self.random.u8(..6) {
                0 => format!("if toss(0, &{})", self.random.choice(&scope).unwrap()),
                _ => String::new(),
            };
            arms += &format!("{pattern} {guard} => {}, ", self.expr(&scope, depth));
        }
        format!("match ({scrutinee}) {{ {arms} _ => {} }}", self.expr(scope, depth))
    }

    fn pattern(&mut self, depth: usize, binders: &mut Vec<String>) -> String {
        let choice = self.random.u8(..3);
        let mut field = || match self.random.u8(..4) {
            0 if depth > 1 => self.pattern(depth - 1, binders),
            1 => "_".into(),
            _ => {
                binders.push(self.variable());
                binders.last().unwrap().clone()
            }
        };
        match choice {
            0 => "T::A".into(),
            1 => format!("T::B({})", field()),
            _ => format!("T::C({}, {})", field(), field()),
        }
    }

    fn call(&mut self, argument: &str) -> String {
        let callee = match self.random.choice(self.evaluators.clone()) {
            Some(evaluator) if self.random.u8(..4) > 0 => evaluator.into(),
            _ if self.generic && self.random.u8(..3) == 0 => {
                format!("g::<{}>", self.number_type())
            }
            _ => self.function(),
        };
        self.apply(&format!("{callee}("), argument)
    }

    /// Mostly one of the first, so that the same pairs come up again.
    fn function(&mut self) -> String {
        let bound = if self.random.bool() { 2 } else { self.functions };
        format!("f{}", self.random.usize(..bound))
    }

    fn apply(&self, opening: &str, argument: &str) -> String {
        format!("{opening}{argument}, s){}", self.bind())
    }

    fn number_type(&mut self) -> &'static str {
        if self.random.bool() { "u8" } else { "u64" }
    }

    fn bind(&self) -> &'static str {
        if self.can_fail { "?" } else { "" }
    }

    fn returned(&self, result: &str) -> String {
        if self.can_fail { format!("Some({result})") } else { result.into() }
    }

    fn variable(&mut self) -> String {
        self.variables += 1;
        format!("v{}", self.variables)
    }
}
