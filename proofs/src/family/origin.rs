//! Which family a source text is. The same names mean other evaluators in another family, so each
//! statement says which one it is about.

use evaluators::dsl::{self, BuiltIn, FAMILIES};
use lwf_core::family::Family;
use lwf_core::ir::{Body, Function, Program};
use lwf_core::kernel::same_code;
use proc_macro2::LineColumn;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

pub enum Origin {
    BuiltIn(&'static BuiltIn),
    /// The name of the module.
    User(String),
}

impl Origin {
    /// `family` is what `source` was read as.
    pub fn of(source: &str, family: &Family) -> Origin {
        // Reading a family takes as long as most proofs, so one with other names is passed over.
        let parameters = family.parameters.iter().map(|it| &it.name);
        let names = parameters.chain([&family.composition.name, &family.other]);
        let is_alike = |own: &&BuiltIn| {
            let text: String = own.source();
            names.clone().all(|it| text.contains(&**it))
        };
        match FAMILIES.iter().filter(is_alike).find(|it| require_same(family, it).is_ok()) {
            Some(built_in) => Origin::BuiltIn(built_in),
            None => Origin::User(module_around(source, family.composition.span.start())),
        }
    }

    /// What follows a statement. One that names no family is about the paper's.
    pub fn suffix(&self) -> String {
        match self {
            Origin::BuiltIn(own) if own.name == dsl::PAPER.name => String::new(),
            Origin::BuiltIn(own) => format!(", in the family `{}`", own.name),
            Origin::User(module) => format!(", in the module `{module}`"),
        }
    }
}

pub fn read(source: &str) -> Result<Family, String> {
    let family: Family = Family::of_file(source)
        .map_err(|error| format!("the source, line {}: {error}", error.span().start().line))?;
    family.has_claim.then_some(family).ok_or_else(|| "the source makes no claim".into())
}

/// The names of strategies mean something only of the built-in definitions.
/// Comments and the options of `#[fuse]` play no part, since they change between releases.
pub fn require_same(stated: &Family, built_in: &BuiltIn) -> Result<(), String> {
    let own: Family = read(&built_in.source())?;
    let owner: String = match built_in.remarks {
        Some(_) => "the paper".into(),
        None => format!("the family `{}`", built_in.name),
    };
    if let Some(function) = own.program.functions.values().find(|it| !defines(&stated.program, it))
    {
        return Err(format!("the source does not define `{}` as {owner} does", function.name));
    }
    let is_same: bool = (&stated.composition.name, &stated.other)
        == (&own.composition.name, &own.other)
        && (&stated.parameters, &stated.provisos) == (&own.parameters, &own.provisos);
    is_same.then_some(()).ok_or_else(|| format!("the source does not make the claim of {owner}"))
}

fn defines(program: &Program, own: &Function) -> bool {
    program.get(&own.name).is_ok_and(|stated| match (&stated.body, &own.body) {
        (Body::Arbitrary(a), Body::Arbitrary(b)) => a == b,
        _ => {
            stated.evaluators == own.evaluators
                && same_code(stated, own).is_some_and(|chains| chains.iter().all(|(a, b)| a == b))
        }
    })
}

/// The innermost module that holds `position`.
fn module_around(source: &str, position: LineColumn) -> String {
    struct Finder(LineColumn, String);
    impl Visit<'_> for Finder {
        fn visit_item_mod(&mut self, module: &syn::ItemMod) {
            if (module.span().start()..module.span().end()).contains(&self.0) {
                self.1 = module.ident.to_string();
                visit::visit_item_mod(self, module);
            }
        }
    }
    let mut finder = Finder(position, String::new());
    lwf_core::lower::file(source).iter().for_each(|file| finder.visit_file(file));
    finder.1
}
