//! What a standard method returns, and what that may borrow from. `methods.txt` is the table.

use super::standard::{ITERATING, item};
use super::ty::{Head, Ty};
use crate::syntax::is_in;
use crate::syntax::types;
use std::collections::HashMap;
use std::sync::LazyLock;
use syn::Ident;

/// For each method, the receivers and the result of each of its rows.
static ROWS: LazyLock<HashMap<&str, Vec<(&str, &str)>>> = LazyLock::new(|| {
    let mut rows: HashMap<&str, Vec<(&str, &str)>> = HashMap::new();
    for line in include_str!("methods.txt").lines() {
        let [receivers, methods, result] = line.split(" | ").collect::<Vec<&str>>()[..] else {
            continue;
        };
        for method in methods.split(' ').filter(|_| !line.starts_with('#')) {
            rows.entry(method).or_default().push((receivers, result));
        }
    }
    rows
});

/// The arguments of a method, each worked out only if it matters.
pub trait Arguments {
    /// The type between `::<` and `>`.
    fn turbofish(&mut self) -> Ty;
    fn first(&mut self) -> Ty;
    /// What the last one, a function, returns.
    fn mapped(&mut self) -> Ty;
}

/// Where the borrows in the result of a method come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Nowhere,
    /// It points into the receiver.
    Lent,
    /// It holds what the receiver held.
    Kept,
    /// It holds copies of what the receiver's items point to.
    Copied,
    /// It holds what the last argument, a function, returns.
    Mapped,
}

/// The result of the standard `method` of `receiver`.
pub fn result(method: &Ident, receiver: &Ty, arguments: &mut dyn Arguments) -> Ty {
    let (name, target): (String, &Ty) = (method.to_string(), receiver.target().0);
    if let Some((own, result)) = row(&name, receiver) {
        return Reader { receiver: own, arguments }.ty(&mut words(result));
    }
    let referent: &Ty = receiver.pointee().filter(|_| receiver.is_reference()).unwrap_or(receiver);
    let content: Ty = target.argument(0);
    match (name.as_str(), &target.head) {
        ("clone", _) if *referent == Ty::primitive("str") => receiver.clone(),
        ("clone", _)
            if matches!(referent.head, Head::Own(_) | Head::Standard(_) | Head::Primitive(_)) =>
        {
            referent.clone()
        }
        (_, Head::Own(_)) => Ty::default(),
        ("sum" | "product", Head::Iterator) => arguments.turbofish(),
        ("collect", Head::Iterator) => match arguments.turbofish() {
            given if given.is_fallible() && given.argument(0).is("Vec") => {
                given.or(&content.holding(Ty::standard("Vec", [content.argument(0)])))
            }
            given if given.is("Vec") => given.or(&Ty::standard("Vec", [content])),
            given => given,
        },
        ("transpose", _) if target.is("Option") && content.is("Result") => {
            content.holding(Ty::standard("Option", [content.argument(0)]))
        }
        ("into_iter", _) => Ty::new(Head::Iterator, [item(receiver), receiver.clone()]),
        _ if is_in(ITERATING, &name) => Ty::new(Head::Iterator, [Ty::default(), Ty::default()]),
        ("to_string", _) if target.is_primitive() => Ty::standard("String", []),
        ("max" | "min", _) if receiver.is_number() => receiver.clone(),
        _ if !referent.is_number() => Ty::default(),
        _ if is_arithmetic(&name, "wrapping_ saturating_") => referent.clone(),
        _ if name.starts_with("checked_") && is_arithmetic(&name, "checked_") => {
            Ty::standard("Option", [referent.clone()])
        }
        _ => Ty::default(),
    }
}

/// What the result of `method` borrows from, and whether it may also be one of the arguments. If
/// the type of `receiver` is unknown, this goes by the name.
pub fn origin(method: &Ident, receiver: &Ty) -> Option<(Origin, bool)> {
    let name: String = method.to_string();
    let by_name = || ROWS.get(name.as_str())?.first().map(|it| it.1);
    let Some(result) = row(&name, receiver).map(|it| it.1).or_else(by_name) else {
        let origin: Origin = match name.as_str() {
            "clone" | "collect" => Origin::Kept,
            "fold" => Origin::Mapped,
            "join" | "concat" | "to_path_buf" | "sum" | "product" => Origin::Nowhere,
            _ => return None,
        };
        return Some((origin, origin == Origin::Mapped));
    };
    let has = |wanted: &str| words(result).any(|it| is_in(wanted, &it));
    let origin: Origin = match () {
        _ if has("& &mut Ref RefMut MutexGuard") || is_in("chars bytes char_indices", &name) => {
            Origin::Lent
        }
        _ if has("F") => Origin::Mapped,
        _ if has("Inner") => Origin::Copied,
        _ if has("T U Self") => Origin::Kept,
        _ => Origin::Nowhere,
    };
    Some((origin, has("+")))
}

/// The first of `receiver` and what it points to that has a row for `method`, and that row's result.
fn row<'t>(method: &str, receiver: &'t Ty) -> Option<(&'t Ty, &'static str)> {
    let rows: &[(&str, &str)] = ROWS.get(method)?;
    std::iter::successors(Some(receiver), |it| it.pointee()).find_map(|ty| {
        let name: &str = match &ty.head {
            Head::Standard(own) => &own.name,
            Head::Primitive(name) => name,
            Head::Slice => "Slice",
            Head::Array => "Array",
            Head::Iterator => "Iterator",
            _ => return None,
        };
        rows.iter().find(|it| it.0.split(' ').any(|own| own == name)).map(|it| (ty, it.1))
    })
}

/// Each name takes a fixed number of arguments, so the brackets can be left out.
fn words(result: &'static str) -> impl Iterator<Item = &'static str> {
    let parts = result.split(['<', '>', ',', ' ']).filter(|it| !it.is_empty());
    parts.flat_map(|part| {
        let (first, rest): (&str, &str) =
            part.split_at(usize::from(part.starts_with('&') && part != "&mut"));
        [first, rest].into_iter().filter(|it| !it.is_empty())
    })
}

struct Reader<'r> {
    receiver: &'r Ty,
    arguments: &'r mut dyn Arguments,
}

impl Reader<'_> {
    fn ty(&mut self, words: &mut dyn Iterator<Item = &str>) -> Ty {
        match words.next().unwrap_or("_") {
            "_" => Ty::default(),
            "T" => self.receiver.argument(0),
            "U" => self.receiver.argument(1),
            "Self" => self.receiver.clone(),
            "A" => self.arguments.first(),
            "F" => self.arguments.mapped(),
            "Part" => self.receiver.indexed(&self.arguments.first()),
            "Inner" => self.ty(words).argument(0),
            "Pointee" => self.ty(words).pointee().cloned().unwrap_or_default(),
            "Items" => item(&self.ty(words)),
            "&" => self.ty(words).inside(Head::Ref),
            "&mut" => self.ty(words).inside(Head::Mut),
            "Slice" => self.ty(words).inside(Head::Slice),
            "Iter" => Ty::iterator(self.ty(words)),
            "Owning" => Ty::new(Head::Iterator, [self.ty(words), self.ty(words)]),
            "Pair" => Ty::new(Head::Tuple, [self.ty(words), self.ty(words)]),
            "Result" => Ty::standard("Result", [self.ty(words), self.ty(words)]),
            "String" => Ty::standard("String", []),
            name if types::is_primitive(name) => Ty::primitive(name),
            name => Ty::standard(name, [self.ty(words)]),
        }
    }
}

/// Whether `name` is an operation that gives a number of its own type, perhaps after one of the `prefixes`.
fn is_arithmetic(name: &str, prefixes: &str) -> bool {
    let bare: &str = prefixes.split(' ').find_map(|it| name.strip_prefix(it)).unwrap_or(name);
    is_in("abs pow rem_euclid div_euclid", &bare)
        || bare != name && is_in("add sub mul div rem neg", &bare)
}
