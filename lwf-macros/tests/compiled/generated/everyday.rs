//! Two passes with methods, struct nodes, and children in `Option` and `Vec`.
//!
//! Each pass stirs a state of its own into its results, so that any change in its order shows.

use super::Case;
use fastrand::Rng;

pub fn case(seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let [methods, structs, owned, making_fails, reading_fails] = [(); 5].map(|()| rng.bool());
    let mut draw = Draw { rng, sites: 0, methods, structs, owned, making_fails, reading_fails };
    let items =
        [draw.declarations(), draw.producer(), draw.consumer(), draw.composition()].concat();
    Case { outside: String::new(), items, is_ordinary: true }
}

struct Draw {
    rng: Rng,
    sites: u32,
    methods: bool,
    structs: bool,
    /// Whether the consumer takes its tree by value.
    owned: bool,
    making_fails: bool,
    reading_fails: bool,
}

impl Draw {
    fn declarations(&self) -> String {
        let kinds =
            "{ Leaf(i64), One(i64, Box<Node>), Maybe(Option<Box<Node>>), Many(i64, Vec<Node>) }";
        let nodes = match self.structs {
            true => format!(
                "struct Node {{ at: i64, kind: Kind }} enum Kind {kinds} impl Node {{ fn new(at: i64, kind: Kind) -> Self {{ Self {{ at, kind }} }} fn weigh(&self, by: i64) -> i64 {{ mix(self.at, by) }} }}"
            ),
            false => format!("enum Node {kinds} type Kind = Node;"),
        };
        let stir = "fn stir(&mut self, value: i64) -> i64 { self.0 = mix(self.0, value); self.0 }";
        format!(
            "{nodes} struct Maker(i64); struct Reader(i64); impl Maker {{ {stir} }} impl Reader {{ {stir} }}\n"
        )
    }

    fn producer(&mut self) -> String {
        let family = self.family();
        let arms = [
            format!(
                "_ if n < 1 => {family}::Leaf(this.stir({}))",
                self.effect("n", self.making_fails)
            ),
            format!(
                "0 => {{ let child = CHILD(n - 1); {} {family}::One(n, Box::new(child)) }}",
                self.pick(&["", "this.stir(n);"])
            ),
            format!("1 => {family}::Maybe({})", self.optional()),
            format!(
                "_ => {{ {} {} {family}::Many(n, children) }}",
                self.children(),
                self.pick(&["", "", "this.stir(3);"])
            ),
        ];
        let node = match self.structs {
            true => self.pick(&["Node { at: n, kind }", "Node::new(n + 1, kind)"]),
            false => "kind".into(),
        };
        let shift = self.rng.u8(..4);
        let body =
            format!("let kind = match (n + {shift}) % 4 {{ {} }}; OK({node})", arms.join(", "));
        self.stage("Maker", "make", "n: i64", "Node", self.making_fails, &body)
    }

    fn optional(&mut self) -> String {
        let infallible = [
            "(n % 3 != 0).then(|| Box::new(CALL(n - 1)))",
            "Some(n - 2).filter(|m: &i64| *m != 1).map(|m| Box::new(CALL(m)))",
        ];
        let fallible =
            ["Some(n - 1).filter(|m: &i64| *m != 1).map(|m| CALL(m).map(Box::new)).transpose()?"];
        match self.rng.u8(..3) {
            0 => "if n % 3 == 0 { None } else { Some(Box::new(CHILD(n - 1))) }".into(),
            _ => self.pick(if self.making_fails { &fallible } else { &infallible }),
        }
    }

    /// Statements that declare `children`.
    fn children(&mut self) -> String {
        let source = self.pick(&[
            "(0..n.min(4))",
            "(1..n).rev().take(3)",
            "[n - 1, n / 2].into_iter()",
            "(n / 2..n).filter(|m| tick(90, *m) != 2)",
        ]);
        let push = "children.push(CHILD(m));";
        let step = [
            push.to_string(),
            format!("if {} % 3 == 0 {{ continue; }} {push}", self.effect("m", self.making_fails)),
            format!("{push} if this.stir(m) % 3 == 0 {{ break; }}"),
            format!(
                "match m % 3 {{ 0 => {{}} 1 => {{ {push} this.stir(1); }} _ => {{ {push} children.push(CHILD(0)); }} }}"
            ),
            format!("for m in m - 1..=m {{ if m == 2 {{ continue 'all; }} {push} }}"),
        ];
        let step = self.rng.choice(step).unwrap();
        let (first, last) = (
            self.pick(&["Vec::new()", "vec![]", "vec![CHILD(0)]"]),
            self.pick(&["", "", "children.push(CHILD(n / 3));"]),
        );
        match (self.rng.u8(..6), self.making_fails) {
            (0, _) => "let children = vec![CHILD(n - 1), CHILD(n / 3)];".into(),
            (1 | 2, _) => {
                format!("let mut children = {first}; 'all: for m in {source} {{ {step} }} {last}")
            }
            (3, _) => format!(
                "let mut m = n; let mut children = {first}; 'all: while m > n - 3 {{ m -= 1; {step} }} {last}"
            ),
            (4, true) => {
                format!("let children = {source}.map(|m| CALL(m)).collect::<Result<Vec<_>, _>>()?;")
            }
            (_, true) => format!(
                "let children: Result<Vec<Node>, u32> = {source}.map(|m| Ok(CALL(check(91, m)?)?)).collect(); let children = children?;"
            ),
            (4, false) => format!("let children = {source}.map(|m| CALL(m)).collect();"),
            (_, false) => format!(
                "let children: Vec<_> = {source}.enumerate().map(|(i, m)| CALL(tick(92, m - i as i64))).collect();"
            ),
        }
    }

    fn consumer(&mut self) -> String {
        self.sites = 1100;
        let (family, star) = (self.family(), if self.owned { "" } else { "*" });
        let (unbox, at) =
            (if self.owned { "*" } else { "" }, if self.structs { "node.at" } else { "1" });
        let (view, base) = (
            if self.owned {
                "child"
            } else {
                self.rng.choice(["child.as_ref()", "child.as_deref()"]).unwrap()
            },
            self.effect("5", self.reading_fails),
        );
        let optional = [
            format!("match child {{ Some(it) => CHILD({unbox}it), None => {base} }}"),
            format!("if let Some(it) = {view} {{ CHILD({unbox}it) + 1 }} else {{ 2 }}"),
            format!("{{ let Some(it) = {view} else {{ return OK({at}) }}; CHILD({unbox}it) }}"),
            format!(
                "{view}.map_or(OK({base}), |it| CALL({unbox}it)){}",
                if self.reading_fails { "?" } else { "" }
            ),
        ];
        let arms = [
            format!(
                "{family}::Leaf(n) => this.stir({})",
                self.effect(&format!("{star}n"), self.reading_fails)
            ),
            format!("{family}::One(n, child) => {}", self.single()),
            format!("{family}::Maybe(child) => {}", self.rng.choice(optional).unwrap()),
            format!("{family}::Many(n, children) => {{ let n: i64 = {star}n; {} }}", self.walk()),
        ];
        let matched = ["node", "node", "&node.kind", "node.kind"]
            [2 * usize::from(self.structs) + usize::from(self.owned)];
        let body =
            format!("let value = match {matched} {{ {} }}; OK(mix(value, {at}))", arms.join(", "));
        let input = if self.owned { "node: Node" } else { "node: &Node" };
        self.stage(
            "Reader",
            "read",
            input,
            "i64",
            self.reading_fails,
            &body.replace("STAR", star).replace("UNBOX", unbox),
        )
    }

    /// An expression that reads `child`.
    fn single(&mut self) -> String {
        let plain = [
            "mix(STARn, CHILD(UNBOXchild))",
            "if this.stir(STARn) % 2 == 0 { CHILD(UNBOXchild) } else { 0 }",
        ];
        let glancing = [
            "{ let value = CHILD(child); mix(value, this.stir(child.at)) }",
            "if child.at % 3 == *n % 2 { node.weigh(1) } else { child.weigh(CHILD(child)) }",
        ];
        let count = if self.structs && !self.owned { 4 } else { 2 };
        self.pick(&[plain, glancing].concat()[..count])
    }

    /// An expression that walks `children`.
    fn walk(&mut self) -> String {
        let all = if self.owned { "children.into_iter()" } else { "children.iter()" };
        let all = all.to_string() + &self.pick(&["", "", "", ".skip(1)", ".take(2)"]);
        let exit = self.pick(&["continue", "break", "return OK(total)"]);
        let test = self.effect("value", self.reading_fails);
        let adapter = self.pick(&[
            "",
            ".map(|v| tick(1093, v + n))",
            ".filter(|v| tick(1094, *v) % 3 != 0)",
            ".take_while(|v| v % 5 != 0)",
            ".filter_map(|v| (v % 4 != 0).then_some(v / 2))",
        ]);
        let glance = if self.structs { "it.at" } else { "n" };
        let values = format!("{all}.map(|it| CALL(it))");
        let walks = [
            format!(
                "let mut total: i64 = n; for it in {all} {{ let at = {glance}; if at % 3 == 1 {{ {exit}; }} total = mix(CHILD(it), total + at); }} total"
            ),
            format!(
                "let mut total = n; for it in {all} {{ let value = CHILD(it); if {test} % 3 == 0 {{ {exit}; }} total = mix(total, value); }} total"
            ),
            format!(
                "let mut total = 0; for (index, it) in {all}.enumerate() {{ if index as i64 == n % 3 {{ {exit}; }} total = mix(total, CHILD(it)); }} total"
            ),
            format!(
                "let mut total = 0; for (it, n) in {all}.zip(n..7) {{ total += n * CHILD(it); }} total"
            ),
        ];
        let infallible = [
            format!("{values}{adapter}.sum::<i64>()"),
            format!("{values}{adapter}.fold(n, mix)"),
            format!("{all}.fold(tick(1095, n), |total, it| mix(CALL(it), total))"),
            format!("{values}{adapter}.{}().unwrap_or(n)", self.pick(&["max", "min"])),
            format!(
                "i64::from({values}{adapter}.{}(|v| tick(1096, v) % 2 == 0))",
                self.pick(&["all", "any"])
            ),
            format!("{values}{adapter}.count() as i64"),
            format!(
                "{values}{adapter}.{}.unwrap_or_default()",
                self.pick(&[
                    "reduce(mix)",
                    "last()",
                    "find(|v| tick(1097, *v) % 2 == 0)",
                    "max_by(|a, b| (a % 3).cmp(&(b % 3)))"
                ])
            ),
            format!("{values}{adapter}.flat_map(|v| [v, tick(1098, v + 1)]).fold(n, mix)"),
            format!(
                "let mut seen = vec![n]; seen.extend({values}{adapter}); seen.into_iter().fold(1, mix)"
            ),
            format!("{all}.find_map(|it| Some(CALL(it)).filter(|v| v % 2 == 0)).unwrap_or(1)"),
            format!("{values}{adapter}.collect::<Vec<_>>().into_iter().rev().fold(n, mix)"),
        ];
        let fallible = [
            format!("{values}.sum::<Result<i64, u32>>()?"),
            format!("{values}.collect::<Result<Vec<_>, _>>()?.into_iter().fold(n, mix)"),
            format!("{all}.try_fold(n, |total, it| CALL(it).map(|v| mix(total, v)))?"),
        ];
        let chains: &[String] = if self.reading_fails { &fallible } else { &infallible };
        self.rng.choice([&walks[..], chains].concat()).unwrap()
    }

    fn composition(&mut self) -> String {
        let (making, reading) =
            (if self.making_fails { "?" } else { "" }, if self.reading_fails { "?" } else { "" });
        let lent = if self.owned { "" } else { "&" };
        let result = match self.methods {
            true => format!("reader.read({lent}maker.make(n){making}){reading}"),
            false => format!("read(reader, {lent}make(maker, n){making}){reading}"),
        };
        format!(
            "#[fuse(commute)] fn run(n: i64, maker: &mut Maker, reader: &mut Reader) -> Result<i64, u32> {{ Ok({result}) }}
            pub fn observe(n: i64) -> crate::Outcome {{
                let (mut maker, mut reader) = (Maker(1), Reader(2));
                Ok((run(n, &mut maker, &mut reader)?, mix(maker.0, reader.0)))
            }}"
        )
    }

    /// In `body`, `CALL(x)` is the recursive call, `CHILD(x)` its result, and `OK(x)` a success.
    fn stage(
        &self,
        state: &str,
        name: &str,
        input: &str,
        output: &str,
        fails: bool,
        body: &str,
    ) -> String {
        let mut body = body.to_string();
        while let Some(start) = body.rfind("CHILD(") {
            let mut depth = 0;
            let is_closed = |it: char| {
                depth += i32::from(it == '(') - i32::from(it == ')');
                it == ')' && depth == 0
            };
            let end = start + body[start..].find(is_closed).unwrap();
            body.insert_str(end + 1, if fails { "?" } else { "" });
            body.replace_range(start..start + "CHILD".len(), "CALL");
        }
        let body = body.replace("OK(", if fails { "Ok(" } else { "(" });
        let output = if fails { format!("Result<{output}, u32>") } else { output.into() };
        if self.methods {
            let body = body.replace("CALL(", &format!("self.{name}(")).replace("this.", "self.");
            format!("impl {state} {{ fn {name}(&mut self, {input}) -> {output} {{ {body} }} }}\n")
        } else {
            let body = body.replace("CALL(", &format!("{name}(this, "));
            format!("fn {name}(this: &mut {state}, {input}) -> {output} {{ {body} }}\n")
        }
    }

    fn family(&mut self) -> &'static str {
        if self.structs || self.rng.u8(..4) == 0 { "Kind" } else { "Node" }
    }

    fn effect(&mut self, value: &str, may_fail: bool) -> String {
        self.sites += 1;
        match self.rng.u8(..3) {
            0 if may_fail => format!("check({}, {value})?", self.sites),
            0 | 1 => format!("tick({}, {value})", self.sites),
            _ => value.into(),
        }
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        self.rng.choice(choices).unwrap().to_string()
    }
}
