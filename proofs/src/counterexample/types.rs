//! The values that the file's types allow.

use std::cell::RefCell;
use std::rc::Rc;

use lwf_core::desugar::LIST;
use lwf_core::ir::{Name, variant};
use lwf_core::resolve::{Declarations, Head, Ty};
use lwf_core::syntax;

use super::data::{Choices, Data};

/// How deep a smallest value is looked for.
const DEEPEST: usize = 4;

/// A constructor, by the name that a claim's program has for it, with its fields.
pub struct Variant {
    pub name: Name,
    pub fields: Vec<(Name, Ty)>,
}

pub struct Types<'a> {
    declarations: &'a Declarations<'a>,
    known: RefCell<Vec<(Ty, Rc<[Variant]>)>>,
}

impl<'a> Types<'a> {
    pub fn new(declarations: &'a Declarations<'a>) -> Types<'a> {
        Types { declarations, known: RefCell::default() }
    }

    /// Empty unless `ty` is one that code can take apart.
    pub fn variants(&self, ty: &Ty) -> Rc<[Variant]> {
        let (ty, mut known) = (ty.target().0, self.known.borrow_mut());
        if let Some((_, variants)) = known.iter().find(|it| it.0 == *ty) {
            return variants.clone();
        }
        let variants: Rc<[Variant]> = self.read_variants(ty).into();
        known.push((ty.clone(), variants.clone()));
        variants
    }

    fn read_variants(&self, ty: &Ty) -> Vec<Variant> {
        let positional = |name: String, fields: Vec<Ty>| Variant {
            name: name.into(),
            fields: fields
                .into_iter()
                .enumerate()
                .map(|(index, it)| (index.to_string().into(), it))
                .collect(),
        };
        let two = |owner: &str, [first, second]: [(&str, Vec<Ty>); 2]| {
            [first, second]
                .map(|(name, fields)| positional(format!("{owner}::{name}"), fields))
                .into()
        };
        let (first, second): (Ty, Ty) = (ty.argument(0), ty.argument(1));
        match &ty.head {
            Head::Tuple => vec![positional(String::new(), ty.arguments.clone())],
            _ if *ty == Ty::primitive("bool") => two("bool", [("false", vec![]), ("true", vec![])]),
            _ if ty.is("Option") => two("Option", [("None", vec![]), ("Some", vec![first])]),
            _ if ty.is("Result") => two("Result", [("Ok", vec![first]), ("Err", vec![second])]),
            _ if ty.is("Vec") || ty.head == Head::Slice => two(
                LIST,
                [("Nil", vec![]), ("Cons", vec![first, Ty::standard("Vec", [ty.argument(0)])])],
            ),
            _ => {
                let declared = |(own, fields): (Option<&syn::Ident>, &syn::Fields)| {
                    let own: String = own.map(ToString::to_string).unwrap_or_default();
                    let field = |member: syn::Member| {
                        let name: Name = syntax::member(&member);
                        (name.clone(), self.declarations.field(ty, &own, &name).unwrap_or_default())
                    };
                    let fields: Vec<(Name, Ty)> = fields.members().map(field).collect();
                    let own: String = if own.is_empty() { ty.name() } else { own.clone() };
                    Variant { name: format!("{}::{own}", ty.name()).into(), fields }
                };
                self.declarations.variants(ty).into_iter().map(declared).collect()
            }
        }
    }

    /// The type that has `constructor`, with nothing known of its arguments.
    pub fn owner(&self, constructor: &str) -> Ty {
        let Some((owner, _)) = constructor.rsplit_once("::") else { return Ty::default() };
        let declared = self.declarations.items.iter().filter_map(|&(module, item)| {
            syntax::declared_name(item)
                .filter(|it| *it == owner)
                .map(|it| self.declarations.type_named(module, it))
        });
        let standard = [
            Ty::primitive("bool"),
            Ty::standard("Option", []),
            Ty::standard("Result", []),
            Ty::standard("Vec", []),
        ];
        let has_it = |ty: &Ty| self.variants(ty).iter().any(|it| *it.name == *constructor);
        declared.chain(standard).find(has_it).unwrap_or_default()
    }

    /// Chooses all that is still free in `data`, as small as can be. No two numbers are the same,
    /// and the value with the number `odd` is not the smallest.
    pub fn fill<'p>(
        &self,
        choices: &mut Choices<'p>,
        (data, ty): (&Data<'p>, &Ty),
        odd: Option<usize>,
        next: &mut usize,
    ) {
        let Data::Chosen(cell) = *data else { return };
        let all: Rc<[Variant]> = self.variants(ty);
        let mut variants: Vec<&Variant> = all.iter().collect();
        if choices.constructor(data).is_none() {
            variants
                .retain(|it| choices.allows(cell, &it.name) && self.size(it, DEEPEST).is_some());
            variants.sort_by_cached_key(|it| self.size(it, DEEPEST));
            let index: usize = usize::from(odd == Some(cell) && variants.len() > 1);
            let mut literals =
                std::iter::from_fn(|| literal(ty.target().0, std::mem::replace(next, *next + 1)));
            let chosen: Option<Name> = match variants.get(index) {
                Some(own) => Some(own.name.clone()),
                None => literals.find(|it| choices.allows(cell, it)),
            };
            chosen.into_iter().for_each(|it| choices.choose(cell, it));
        }
        let own: Option<&Variant> =
            variants.into_iter().find(|it| choices.constructor(data) == Some(&it.name));
        for (name, ty) in own.iter().flat_map(|it| &it.fields) {
            let part: Data = choices.field(data, name);
            self.fill(choices, (&part, ty), odd, next);
        }
    }

    /// The fewest constructors in a value of `variant`, if it has one of at most this depth.
    fn size(&self, variant: &Variant, depth: usize) -> Option<usize> {
        let of_field = |(_, ty): &(Name, Ty)| match &self.variants(ty)[..] {
            [] => Some(0),
            all => all.iter().filter_map(|it| self.size(it, depth.checked_sub(1)?)).min(),
        };
        Some(1 + variant.fields.iter().map(of_field).sum::<Option<usize>>()?)
    }

    /// `data` as a Rust expression of type `ty`. `None` if no value of that type can be written.
    pub fn write<'p>(&self, choices: &mut Choices<'p>, data: &Data<'p>, ty: &Ty) -> Option<String> {
        let name: Name = choices.constructor(data).filter(|_| ty.head != Head::Mut)?.clone();
        if let Some(inner) = ty.pointee().filter(|it| **it != Ty::primitive("str")) {
            let inner: String = self.write(choices, data, inner)?;
            return Some(if ty.is_reference() {
                format!("&{inner}")
            } else {
                format!("{}::new({inner})", ty.name())
            });
        }
        let all: Rc<[Variant]> = self.variants(ty);
        let Some(own) = all.iter().find(|it| it.name == name) else {
            let is_converted: bool = name.starts_with(TEXT) && !ty.is_reference();
            return Some(format!(
                "{}{}",
                variant(&name),
                if is_converted { ".into()" } else { "" }
            ));
        };
        let mut part = |(name, ty): &(Name, Ty)| {
            let part: Data = choices.field(data, name);
            let unknown =
                || if ty.is_standard() { "Default::default()" } else { "todo!()" }.to_string();
            (name.clone(), self.write(choices, &part, ty).unwrap_or_else(unknown))
        };
        let parts: Vec<(Name, String)> = own.fields.iter().map(&mut part).collect();
        let is_declared: bool =
            self.declarations.declaration(ty).is_some() && !self.declarations.is_struct(ty);
        Some(built(&name, if is_declared { &name } else { variant(&name) }, &parts))
    }
}

const TEXT: &str = "text::";

/// The literal of `ty` that has this number.
fn literal(ty: &Ty, number: usize) -> Option<Name> {
    let letter: char = ('a'..='z').cycle().nth(number)?;
    let name: String = match ty.name().as_str() {
        "f32" | "f64" => format!("number::{number}.0"),
        "char" => format!("char::{letter:?}"),
        "String" | "str" => format!("{TEXT}\"{letter}\""),
        _ if ty.is_number() => format!("number::{number}"),
        _ => return None,
    };
    Some(name.into())
}

/// The constructor `name`, spelt as `path`, on its `parts`.
pub fn built(name: &str, path: &str, parts: &[(Name, String)]) -> String {
    let listed = |each: fn(&(Name, String)) -> String| {
        parts.iter().map(each).collect::<Vec<String>>().join(", ")
    };
    match parts {
        [] if name.starts_with(LIST) => "vec![]".into(),
        [(_, first), (_, rest)] if name.starts_with(LIST) => match rest.strip_prefix("vec![") {
            Some("]") => format!("vec![{first}]"),
            Some(others) => format!("vec![{first}, {others}"),
            None => format!("vec![{first}, ..{rest}]"),
        },
        [] if !name.is_empty() => path.into(),
        [(_, only)] if name.is_empty() => format!("({only},)"),
        [(first, _), ..] if first.parse::<usize>().is_err() => {
            format!("{path} {{ {} }}", listed(|it| format!("{}: {}", it.0, it.1)))
        }
        _ => format!("{path}({})", listed(|it| it.1.clone())),
    }
}
