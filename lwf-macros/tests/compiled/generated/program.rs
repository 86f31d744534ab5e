//! The choices that hold for a whole program: its enum, how it fails, and its stages.

use super::Case;
use super::hazards::{self, Hazard};
use super::stage::{Kind, Stage};
use fastrand::Rng;

pub struct Style {
    pub pointer: &'static str,
    /// Whether a pointer is made by `.into()`.
    pub converts: bool,
    pub hazards: Vec<Hazard>,
    /// An attribute for one more field of each variant.
    pub conditional_field: Option<String>,
    pub named_fields: bool,
    /// Whether every stage takes a `&mut` counter.
    pub counts: bool,
    pub optional: bool,
    /// Stages are then apt to keep their work after their recursion, and to build only lists.
    pub keeps_order: bool,
    /// Variants that nothing builds. The search treats a wide enum in its own way.
    pub spare_variants: usize,
}

pub fn ordinary(seed: u64) -> Case {
    draw(&mut Rng::with_seed(seed), Vec::new())
}

pub fn hazardous(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let count = 1 + usize::from(rng.u8(..3) == 0);
    let hazards = rng.choose_multiple(hazards::ALL, count);
    draw(rng, hazards)
}

fn draw(rng: &mut Rng, hazards: Vec<Hazard>) -> Case {
    let options = ["", "commute", "", "commute", "machine", "commute, machine"][rng.usize(..6)];
    let options = if hazards.contains(&Hazard::Order) || hazards.contains(&Hazard::Sharing) {
        "commute"
    } else {
        options
    };
    let has_own_pointer = hazards.contains(&Hazard::Pointers);
    let pointers = if has_own_pointer { ["Box", "Link"] } else { ["Box", "Rc"] };
    let is_conditional = hazards.contains(&Hazard::Configuration) && rng.u8(..4) == 0;
    let style = Style {
        pointer: pointers[rng.usize(..2)],
        converts: rng.u8(..4) == 0 || has_own_pointer && rng.bool(),
        conditional_field: is_conditional.then(|| format!("#[cfg({})]", hazards::predicate(rng))),
        named_fields: rng.bool() || is_conditional,
        counts: rng.u8(..3) == 0
            || hazards.contains(&Hazard::Operands)
            || hazards.contains(&Hazard::Sharing),
        optional: rng.bool(),
        keeps_order: !options.contains("commute"),
        spare_variants: if rng.get_seed().is_multiple_of(5) { 10 } else { 0 },
        hazards,
    };
    let middle = (rng.u8(..4) == 0).then_some(("alter", Kind::Transformer));
    let kinds = [Some(("make", Kind::Producer)), middle, Some(("fold", Kind::Consumer))];
    let stages: Vec<Stage> = kinds
        .into_iter()
        .flatten()
        .map(|(name, kind)| Stage::new(name, kind, &style, rng))
        .collect();
    let mut items: String = stages.iter().map(|stage| stage.definition(rng)).collect();
    let mut outside: String = style.hazards.iter().map(|it| it.declarations()).collect();
    *(if rng.bool() { &mut outside } else { &mut items }) += &style.declaration();
    if !style.hazards.is_empty() {
        outside += hazards::OUTSIDE;
        items += hazards::INSIDE;
    }
    if has_own_pointer {
        outside += &hazards::pointer(style.pointer);
    }

    let result = stages.iter().fold("n".to_string(), |input, stage| stage.call(&input, "7"));
    let signature = format!("(n: i64, count: &mut i64) -> {}", style.monad("i64"));
    let is_named = style.counts
        && !style.hazards.iter().any(|it| matches!(it, Hazard::Sharing | Hazard::Operands));
    let options = options.replace("commute", if is_named { "commute(count)" } else { "commute" });
    items += &format!("#[fuse({options})] fn run{signature} {{ {} }}", style.success(&result));
    // The stages also run unfused, which shows any state that fusion has copied.
    let also = style.hazards.contains(&Hazard::State).then_some("let _ = unfused(2, &mut 0);");
    items.extend(also.map(|_| format!("fn unfused{signature} {{ {} }}", style.success(&result))));
    let (also, as_result) = (also.unwrap_or(""), if style.optional { ".ok_or(0u32)" } else { "" });
    items += &format!(
        "pub fn observe(n: i64) -> crate::Outcome {{ {also} let mut count = 0; Ok((run(n, &mut count){as_result}?, count)) }}"
    );
    Case { outside, items, is_ordinary: style.hazards.is_empty() }
}

impl Style {
    /// A variant with these fields, as a declaration, a pattern or an expression.
    pub fn variant(&self, name: &str, fields: &[&str]) -> String {
        let named = fields.iter().zip(["a", "b"]).map(|(field, name)| format!("{name}: {field}"));
        let extra = self.conditional_field.iter().map(|attribute| format!("{attribute} c: ()"));
        let named = named.chain(extra);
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
        let child = &*format!("{}<Data>", self.pointer);
        let variants = [("Leaf", &["i64"][..]), ("One", &["i64", child]), ("Two", &[child, child])];
        let variants = variants.map(|(name, fields)| self.variant(name, fields));
        let spare: String = (0..self.spare_variants).map(|it| format!("Spare{it}, ")).collect();
        format!("#[allow(dead_code)] pub enum Data {{ {spare} {} }}\n", variants.join(", "))
    }
}
