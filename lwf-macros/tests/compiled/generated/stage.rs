//! One random recursive function. Its variables share a few names, so they shadow and clash.

use super::hazards::{self, Hazard};
use super::program::Style;
use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// From a number to data.
    Producer,
    Transformer,
    /// From data and an accumulator to a number.
    Consumer,
}

impl Kind {
    fn site(self, rng: &mut Rng) -> u32 {
        1000 * self as u32 + rng.u32(10..1000)
    }

    /// `template`, with its effects labelled as this stage's.
    fn label(self, template: &str, rng: &mut Rng) -> String {
        let labelled = template.replace("SITE", &self.site(rng).to_string());
        labelled.replace("STAGE", &(self as u32).to_string())
    }
}

pub struct Stage<'a> {
    name: &'static str,
    kind: Kind,
    style: &'a Style,
    fails: bool,
    borrows: bool,
    /// One more parameter, and its argument.
    extra: (String, String),
}

impl<'a> Stage<'a> {
    pub fn new(name: &'static str, kind: Kind, style: &'a Style, rng: &mut Rng) -> Stage<'a> {
        let can_move = style.pointer == "Box" && !style.hazards.contains(&Hazard::Pointers);
        let borrows = kind != Kind::Producer && (!can_move || rng.bool());
        let (ty, guard) = hazards::guard(rng);
        let guard = kind.label(guard, rng);
        let attribute = format!("#[cfg({})]", hazards::predicate(rng));
        let has = |hazard| style.hazards.contains(&hazard);
        let extra = match rng.u8(..6) {
            0 | 1 if has(Hazard::Parameters) => (format!(", _extra: {ty}"), format!(", {guard}")),
            2 if has(Hazard::Parameters) => (format!(", _extra: &{ty}"), format!(", &{guard}")),
            3 if has(Hazard::Parameters) => {
                (", _extra: impl Fn() -> i64".into(), format!(", closure({guard})"))
            }
            0 if has(Hazard::Configuration) => {
                (format!(", {attribute} _extra: i64"), format!(", {attribute} 1"))
            }
            _ => Default::default(),
        };
        Stage { name, kind, style, fails: rng.bool(), borrows, extra }
    }

    pub fn call(&self, input: &str, accumulator: &str) -> String {
        let input = format!("{}{input}", if self.borrows { "&" } else { "" });
        self.call_on(&input, accumulator, &self.extra.1)
    }

    pub fn definition(&self, rng: &mut Rng) -> String {
        let (input, result) = match (self.kind, self.borrows) {
            (Kind::Producer, _) => ("n: i64", "Data"),
            (Kind::Transformer, true) => ("data: &Data", "Data"),
            (Kind::Transformer, false) => ("data: Data", "Data"),
            (Kind::Consumer, true) => ("data: &Data, n: i64", "i64"),
            (Kind::Consumer, false) => ("data: Data, n: i64", "i64"),
        };
        let counter = match self.style.counts {
            true if self.style.hazards.contains(&Hazard::Operands) && rng.bool() => {
                ", count: Counter"
            }
            true => ", count: &mut i64",
            false => "",
        };
        let output = if self.fails { self.style.monad(result) } else { result.into() };
        let numbers = if self.kind == Kind::Transformer { vec!["3"] } else { vec!["n"] };
        let body =
            Body { stage: self, rng, numbers: numbers.into_iter().map(String::from).collect() }
                .whole();
        let definition = format!(
            "fn {}({input}{counter}{}) -> {output} {{ {body} }}\n",
            self.name, self.extra.0
        );
        if !self.style.hazards.contains(&Hazard::Configuration) || rng.u8(..8) > 0 {
            return definition;
        }
        let (when, name) = (hazards::predicate(rng), self.name);
        let other = definition
            .replacen(&format!("fn {name}"), &format!("fn other_{name}"), 1)
            .replacen("{", "{ tick(7, 0);", 1);
        format!(
            "#[cfg({when})] {definition} {other} #[cfg(not({when}))] use other_{name} as {name};"
        )
    }

    fn call_on(&self, input: &str, accumulator: &str, extra: &str) -> String {
        let accumulator =
            if self.kind == Kind::Consumer { format!(", {accumulator}") } else { String::new() };
        let counter = if self.style.counts { ", count" } else { "" };
        format!(
            "{}({input}{accumulator}{counter}{extra}){}",
            self.name,
            if self.fails { "?" } else { "" }
        )
    }

    fn output(&self, result: &str) -> String {
        if self.fails { self.style.success(result) } else { result.into() }
    }
}

struct Body<'a> {
    stage: &'a Stage<'a>,
    rng: &'a mut Rng,
    /// The expressions of type `i64` that are in scope.
    numbers: Vec<String>,
}

impl Body<'_> {
    fn whole(&mut self) -> String {
        let Stage { kind, style, borrows, .. } = self.stage;
        if *kind == Kind::Producer {
            let (end, step) = (self.branch(&[]), self.branch(&["n - 1"]));
            let fork =
                self.branch(if style.keeps_order { &["n - 2"] } else { &["n - 1", "n - 2"] });
            return match self.rng.u8(..3) {
                0 => format!(
                    "if n <= 0 {{ {end} }} else if n % 2 == 0 {{ {step} }} else {{ {fork} }}"
                ),
                1 => format!(
                    "if n <= 0 {{ return {{ {end} }}; }} match n % 3 {{ 0 | 1 => {{ {step} }} _ => {{ {fork} }} }}"
                ),
                _ => format!(
                    "match n {{ ..=0 => {{ {end} }} k if k % 2 == 1 => {{ {step} }} _ => {{ {fork} }} }}"
                ),
            };
        }
        let (item, left, right) = if *borrows { ("*item", "l", "r") } else { ("item", "*l", "*r") };
        let two = format!(
            "{} => {{ {} }}",
            style.variant("Data::Two", &["l", "r"]),
            self.branch(&[left, right])
        );
        self.numbers.push(item.into());
        let one = style.variant("Data::One", &["item", "r"]);
        let guarded = match self.rng.u8(..6) {
            0 if !style.keeps_order => {
                let site = kind.site(self.rng);
                format!("{one} if tick({site}, {item}) % 2 == 0 => {{ {} }}", self.branch(&[right]))
            }
            _ => String::new(),
        };
        let (leaf, end, step) =
            (style.variant("Data::Leaf", &["item"]), self.branch(&[]), self.branch(&[right]));
        let spare = |index: usize| format!("Data::Spare{index} => unreachable!(),");
        let spare: String = (0..style.spare_variants).map(spare).collect();
        format!(
            "match data {{ {spare} {leaf} => {{ {end} }} {guarded} {one} => {{ {step} }} {two} }}"
        )
    }

    /// The statements and the output of one branch, which can recurse on these inputs.
    fn branch(&mut self, inputs: &[&str]) -> String {
        let (outside, mut code) = (self.numbers.len(), String::new());
        let is_producer = self.stage.kind == Kind::Producer;
        let (is_producer, style) = (
            is_producer || self.stage.kind == Kind::Transformer && self.is_orderly(),
            self.stage.style,
        );
        let may_be_free = self.stage.kind == Kind::Consumer || !self.is_orderly();
        let is_free = may_be_free && (!style.keeps_order || self.rng.u8(..24) == 0);
        if is_producer || is_free || inputs.is_empty() {
            code += &self.statements();
        }
        let mut results: Vec<String> = Vec::new();
        for input in self.chosen(inputs) {
            let accumulator = if is_free { self.number(1) } else { "n".into() };
            let (parameter, argument) = &self.stage.extra;
            let can_pass_on = parameter.starts_with(", _extra")
                && (inputs.len() == 1 && results.is_empty() && !self.stage.borrows
                    || parameter.contains('&'));
            let extra = if can_pass_on && self.rng.bool() { ", _extra" } else { argument };
            let clones = self.stage.style.hazards.contains(&Hazard::Pointers)
                && self.stage.borrows
                && self.rng.u8(..6) == 0;
            let input = if clones { format!("&{input}.clone()") } else { input.into() };
            let call = self.stage.call_on(&input, &accumulator, extra);
            let stays_an_operand = if is_free { self.rng.bool() } else { is_producer };
            if stays_an_operand {
                results.push(call);
                continue;
            }
            results.push(format!("rest{}", results.len()));
            code += &format!("let {} = {call};", results[results.len() - 1]);
            if is_free || self.stage.kind == Kind::Consumer {
                code += &self.statements();
            }
        }
        let result = self.result(&results);
        self.numbers.truncate(outside);
        code + &self.stage.output(&result)
    }

    /// Whether each producer does its steps in the order in which the consumer needs them.
    fn is_orderly(&self) -> bool {
        self.stage.style.hazards.is_empty()
    }

    /// Mostly each of the `inputs` once; now and then reversed, or one left out or repeated.
    fn chosen<'i>(&mut self, inputs: &[&'i str]) -> Vec<&'i str> {
        let mut chosen = inputs.to_vec();
        match self.rng.u8(..16) {
            0..3 if !self.is_orderly() => chosen.reverse(),
            3 if chosen.len() == 2 => drop(chosen.pop()),
            4 if chosen.len() == 1 && self.stage.borrows => chosen.push(chosen[0]),
            _ => {}
        }
        chosen
    }

    fn result(&mut self, parts: &[String]) -> String {
        let style = self.stage.style;
        if self.stage.kind == Kind::Consumer {
            let is_place = style.hazards.contains(&Hazard::Operands) && self.rng.bool();
            let own = if is_place { self.hazard(Hazard::numbers, "1", 1) } else { None };
            let own = own.unwrap_or_else(|| self.number(2));
            return parts.iter().fold(own, |rest, part| match self.rng.bool() {
                true => format!("mix({rest}, {part})"),
                false => format!("({part} ^ {rest})"),
            });
        }
        let boxed = |part: &str| match style.converts {
            true => format!("{part}.into()"),
            false => format!("{}::new({part})", style.pointer),
        };
        let built = match parts {
            [] => style.variant("Data::Leaf", &[&self.number(2)]),
            [only] if self.rng.u8(..6) == 0 => only.clone(),
            [only] => style.variant("Data::One", &[&self.number(2), &boxed(only)]),
            [left, right, ..] => style.variant("Data::Two", &[&boxed(left), &boxed(right)]),
        };
        match self.rng.u8(..8) {
            0 if !style.keeps_order => {
                style.variant("Data::One", &[&self.number(1), &boxed(&built)])
            }
            _ => built,
        }
    }

    fn statements(&mut self) -> String {
        (0..self.rng.u8(..3)).map(|_| self.statement()).collect()
    }

    fn statement(&mut self) -> String {
        let (value, site, style) =
            (self.number(2), self.stage.kind.site(self.rng), self.stage.style);
        let name = ["x", "y", "value"][self.rng.usize(..3)];
        if let Some(statement) = self.hazard(Hazard::statements, &value, 3) {
            self.numbers.push(name.into());
            return statement.replace("NAME", name);
        }
        let binding = match self.rng.u8(..24) {
            0..3 if self.stage.fails => {
                let failure = if style.optional { "None".into() } else { format!("Err({site})") };
                return format!("if {value} % 17 == 3 {{ return {failure}; }}");
            }
            3..6 => {
                let early = self.result(&[]);
                return format!("if {value} % 5 == 1 {{ return {}; }}", self.stage.output(&early));
            }
            6..9 if style.hazards.contains(&Hazard::Sharing) => {
                return format!("*count = mix(*count, {value});");
            }
            6..9 if style.counts => return format!("*count += {value};"),
            9 if style.hazards.contains(&Hazard::Locals) => {
                return format!("let _span = Span({site});");
            }
            10 => return format!("{{ let _span = Span({site}); tick({site}, {value}); }}"),
            11..14 => return format!("tick({site}, {value});"),
            14..16 => {
                format!("let mut {name} = {value}; for i in 0..2 {{ {name} += tick({site}, i); }}")
            }
            16 => format!("let ({name}, _) = ({value}, tick({site}, 1));"),
            _ => format!("let {name} = {value};"),
        };
        self.numbers.push(name.into());
        binding
    }

    /// Once in `rarity` times, one of the `templates` of the program's hazards, filled in.
    fn hazard(
        &mut self,
        templates: fn(Hazard) -> &'static [&'static str],
        value: &str,
        rarity: u8,
    ) -> Option<String> {
        let hazard = *self.rng.choice(&self.stage.style.hazards)?;
        let template =
            *self.rng.choice(templates(hazard)).filter(|_| self.rng.u8(..rarity) == 0)?;
        let leaf = self.stage.style.variant("Data::Leaf", &["1"]);
        let output = self.stage.output(if self.stage.kind == Kind::Consumer { "1" } else { &leaf });
        let guarded = template.replace("GUARD", hazards::guard(self.rng).1);
        let filled = (self.stage.kind.label(&guarded, self.rng))
            .replace("WHEN", &hazards::predicate(self.rng));
        Some(filled.replace("OUTPUT", &output).replace("VALUE", value))
    }

    fn number(&mut self, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.numbers[self.rng.usize(..self.numbers.len())].clone();
        };
        let (a, b, site) = (self.number(depth), self.number(0), self.stage.kind.site(self.rng));
        if let Some(number) = self.hazard(Hazard::numbers, &a, 12) {
            return number;
        }
        match self.rng.u8(..9) {
            0 if self.stage.fails => {
                format!(
                    "check({site}, {a}){}?",
                    if self.stage.style.optional { ".ok()" } else { "" }
                )
            }
            0..3 => format!("tick({site}, {a})"),
            3 => format!("mix({a}, {b})"),
            4 => format!("({a} + {b} % 5)"),
            5 => format!("(if {b} > 2 {{ {a} }} else {{ 1 }})"),
            6 => format!("{}i64", site % 10),
            _ => a,
        }
    }
}
