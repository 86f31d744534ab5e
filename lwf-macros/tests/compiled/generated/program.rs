//! The choices that hold for a whole program: its enum, how it fails, and its stages.

use super::stage::{Kind, Stage};
use fastrand::Rng;

pub struct Program {
    pub options: &'static str,
    /// The declarations that stand before the module.
    pub outside: String,
    items: String,
    composition: String,
    observer: String,
}

pub struct Style {
    pub pointer: &'static str,
    pub named_fields: bool,
    /// Whether every stage takes a `&mut` counter.
    pub counts: bool,
    pub optional: bool,
    /// Stages are then apt to keep their work after their recursion, and to build only lists.
    pub keeps_order: bool,
}

impl Program {
    pub fn new(seed: u64) -> Program {
        let rng = &mut Rng::with_seed(seed);
        let options = ["", "commute", "machine", "commute, machine"][(seed / 2 % 4) as usize];
        let style = Style {
            pointer: if rng.bool() { "Box" } else { "Rc" },
            named_fields: rng.bool(),
            counts: rng.u8(..3) == 0,
            optional: rng.bool(),
            keeps_order: !options.contains("commute"),
        };
        let middle = (rng.u8(..4) == 0).then_some(("alter", Kind::Transformer));
        let kinds = [Some(("make", Kind::Producer)), middle, Some(("fold", Kind::Consumer))];
        let stages: Vec<Stage> = kinds
            .into_iter()
            .flatten()
            .map(|(name, kind)| Stage::new(name, kind, &style, rng))
            .collect();
        let mut items: String = stages.iter().map(|stage| stage.definition(rng)).collect();
        let mut outside = String::new();
        *(if rng.bool() { &mut outside } else { &mut items }) += &style.declaration();

        let result = stages.iter().fold("n".to_string(), |input, stage| stage.call(&input, "7"));
        let composition = format!(
            "fn run(n: i64, count: &mut i64) -> {} {{ {} }}",
            style.monad("i64"),
            style.success(&result)
        );
        let as_result = if style.optional { ".ok_or(0u32)" } else { "" };
        let observer = format!(
            "pub fn observe(n: i64) -> crate::Outcome {{ let mut count = 0; Ok((run(n, &mut count){as_result}?, count)) }}"
        );
        Program { options, outside, items, composition, observer }
    }

    pub fn module(&self, name: &str, attribute: &str) -> String {
        let Program { items, composition, observer, .. } = self;
        let imports = "use {super::*, crate::{Span, check, mix, tick}, std::rc::Rc};";
        format!("pub mod {name} {{ {imports}\n{items}\n{attribute} {composition}\n{observer} }}")
    }
}

impl Style {
    /// A variant with these fields, as a declaration, a pattern or an expression.
    pub fn variant(&self, name: &str, fields: &[&str]) -> String {
        let named = fields.iter().zip(["a", "b"]).map(|(field, name)| format!("{name}: {field}"));
        match self.named_fields {
            true => format!("{name} {{ {} }}", named.collect::<Vec<_>>().join(", ")),
            false => format!("{name}({})", fields.join(", ")),
        }
    }

    pub fn monad(&self, result: &str) -> String {
        if self.optional { format!("Option<{result}>") } else { format!("Result<{result}, u32>") }
    }

    pub fn success(&self, result: &str) -> String {
        format!("{}({result})", if self.optional { "Some" } else { "Ok" })
    }

    fn declaration(&self) -> String {
        let child = if self.pointer == "Rc" { "std::rc::Rc<Data>" } else { "Box<Data>" };
        let variants = [("Leaf", &["i64"][..]), ("One", &["i64", child]), ("Two", &[child, child])];
        let variants = variants.map(|(name, fields)| self.variant(name, fields));
        format!("#[allow(dead_code)] pub enum Data {{ {} }}\n", variants.join(", "))
    }
}
