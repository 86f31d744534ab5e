//! What is known of the standard library: its names, its types, and what its methods do.

use super::ty::{Head, Ty};
use crate::rust::syntax::is_in;
use crate::rust::types;
use syn::Ident;

/// The macros that declare nothing but a `static`.
pub const DECLARING_MACROS: &str = "thread_local";

/// The types that own their arguments, and nothing else but memory. Each with its module, and how
/// many arguments it takes.
const CONTAINERS: [(&str, &str, usize); 20] = [
    ("Box", "boxed", 1),
    ("Rc", "rc", 1),
    ("Arc", "sync", 1),
    ("Vec", "vec", 1),
    ("String", "string", 0),
    ("Option", "option", 1),
    ("Result", "result", 2),
    ("VecDeque", "collections", 1),
    ("BinaryHeap", "collections", 1),
    ("HashMap", "collections", 2),
    ("HashSet", "collections", 1),
    ("BTreeMap", "collections", 2),
    ("BTreeSet", "collections", 1),
    ("Cell", "cell", 1),
    ("RefCell", "cell", 1),
    ("Mutex", "sync", 1),
    ("RwLock", "sync", 1),
    ("Range", "ops", 1),
    ("Ordering", "cmp", 0),
    ("Duration", "time", 0),
];

/// The names that mean something with no import in sight, and are seldom anything else.
pub const BY_NAME: &str =
    "Box Rc Arc Vec String Option Result VecDeque HashMap HashSet BTreeMap BTreeSet";

const PRELUDE: &str = "drop size_of size_of_val Drop Clone Copy Default From Into TryFrom TryInto \
    AsRef AsMut PartialEq Eq PartialOrd Ord Iterator IntoIterator DoubleEndedIterator \
    ExactSizeIterator Extend FromIterator ToOwned ToString Fn FnMut FnOnce Send Sync Sized";

/// The attributes and derives that add no code with an effect.
const ATTRIBUTES: &str = "doc allow expect warn deny forbid inline cold must_use deprecated cfg \
    cfg_attr rustfmt clippy repr non_exhaustive default test ignore should_panic track_caller \
    macro_use macro_export global_allocator fuse lwf_macros";
const DERIVES: &str = "Clone Copy Debug Default PartialEq Eq PartialOrd Ord Hash ,";

/// The macros that only compute, panic, or write to what they are given.
pub const COMPUTING_MACROS: &str = "vec format format_args matches write writeln panic unreachable todo \
    unimplemented assert assert_eq assert_ne debug_assert debug_assert_eq debug_assert_ne concat stringify";

/// The modules, traits and functions that only compute.
pub const COMPUTING: &str = "convert cmp iter swap replace take drop Default From Into Clone Iterator \
    IntoIterator ToString ToOwned Ord Ordering";

/// The traits that the prelude lacks, and whose methods no standard type repeats with another meaning.
const TRAITS: &str = "Debug Display Hash Add Sub Mul Div Rem Neg Not AddAssign SubAssign MulAssign \
    Borrow FromStr Sum Product Write Read BufRead Error";

pub const MAPS: &str = "HashMap BTreeMap";

/// The functions whose results depend on the count of an `Rc` or an `Arc`.
pub const READING_COUNTS: &str =
    "strong_count weak_count try_unwrap is_unique downgrade new_cyclic";

/// The methods of pointers, which come before those of what they point to.
pub const OF_POINTERS: &str = "clone clone_from into try_into as_ref as_mut borrow borrow_mut deref \
    deref_mut to_owned to_string fmt hash eq ne cmp partial_cmp lt le gt ge into_iter type_id";

/// By convention, these give an iterator whatever they are called on.
const ITERATING: &str = "iter iter_mut into_iter drain chars char_indices bytes lines split \
    split_whitespace keys values into_keys into_values windows chunks";

/// The adapters that leave an iterator's items as they are.
const SELECTING: &str =
    "rev skip take filter take_while skip_while step_by inspect peekable fuse by_ref";

/// The adapters that keep the function that they are given.
pub const KEEPING_FUNCTION: &str =
    "map filter filter_map flat_map take_while skip_while map_while inspect";

/// The other methods of an iterator that take it by value.
const CONSUMING_ITERATOR: &str = "scan enumerate rev zip chain skip take step_by peekable fuse cloned \
    copied cycle flatten collect sum product count fold reduce last max min max_by min_by max_by_key \
    min_by_key for_each partition unzip into_iter";

/// The methods of an iterator that only borrow it.
const STEPPING: &str =
    "next next_back nth any all find find_map position try_fold try_for_each by_ref";

/// The methods of `Option` and `Result` that take it by value, and lose nothing of it.
const CONSUMING_OPTION: &str = "unwrap expect map map_err and_then ok_or ok_or_else transpose \
    unwrap_or unwrap_or_else unwrap_or_default map_or map_or_else";

/// The methods that hand on the error of a `Result`, in the receiver or among its items.
pub const PASSING_ERRORS: &str = "map and_then transpose collect sum product try_fold try_for_each";

/// The methods that leave their work to a trait, which a user may implement for a standard type.
pub const SERVED_BY: [(&str, &str); 4] =
    [("collect", "FromIterator"), ("extend", "Extend"), ("sum", "Sum"), ("product", "Product")];

/// All the stable inherent methods and constants of the primitive types and of the containers, as
/// the documentation of Rust 1.95 lists them.
const INHERENT: &str = include_str!("inherent.txt");

/// The names that lead to what `name` means with no import.
pub fn by_bare_name(name: &str) -> Option<Vec<String>> {
    let owner: Option<&str> = match name {
        "Some" | "None" => Some("Option"),
        "Ok" | "Err" => Some("Result"),
        _ if types::is_primitive(name) || is_in(BY_NAME, &name) || is_in(PRELUDE, &name) => None,
        _ => return None,
    };
    Some(owner.into_iter().chain([name]).map(String::from).collect())
}

pub fn is_type(name: &str) -> bool {
    container(name).is_some() || is_cell(name)
}

/// The module and the number of arguments of a type that only holds values.
pub fn container(name: &str) -> Option<(&'static str, usize)> {
    let atomic = name.starts_with("Atomic").then_some(("sync::atomic", 0));
    CONTAINERS.iter().find(|it| it.0 == name).map(|it| (it.1, it.2)).or(atomic)
}

/// Whether it can be changed through a shared reference.
pub fn is_cell(name: &str) -> bool {
    is_in("Cell RefCell Mutex RwLock", &name) || name.starts_with("Atomic")
}

pub fn is_attribute(attribute: &syn::Attribute) -> bool {
    match &attribute.meta {
        syn::Meta::List(it) if it.path.is_ident("derive") => {
            it.tokens.clone().into_iter().all(|it| is_in(DERIVES, &it))
        }
        other => is_in(ATTRIBUTES, &other.path().segments[0].ident),
    }
}

pub fn is_trait(name: &Ident) -> bool {
    is_in(PRELUDE, name) || is_in(TRAITS, name)
}

/// Whether `method` is that of an operator's trait.
pub fn is_operator(method: &Ident) -> bool {
    is_in("add sub mul div rem neg not index", method)
}

pub fn is_inherent(method: &Ident) -> bool {
    is_in(INHERENT, method)
}

/// Whether some container, number or iterator has `method`.
pub fn is_method(method: &Ident) -> bool {
    let of_traits = [OF_POINTERS, KEEPING_FUNCTION, CONSUMING_ITERATOR, STEPPING];
    of_traits.iter().any(|it| is_in(it, method))
        || is_in("extend default from", method)
        || is_inherent(method)
}

/// Whether `method` takes a `receiver` by value, and so leaves no temporary behind.
pub fn consumes(method: &Ident, receiver: &Ty) -> bool {
    match receiver.head {
        Head::Iterator => is_in(KEEPING_FUNCTION, method) || is_in(CONSUMING_ITERATOR, method),
        _ if receiver.is_fallible() => is_in(CONSUMING_OPTION, method),
        _ => method == "into_iter" && receiver.is("Vec"),
    }
}

/// Whether `method` takes its receiver by reference, by convention if the type is unknown.
pub fn borrows(method: &Ident) -> bool {
    is_in(
        "clone len is_empty iter iter_mut get push push_str insert contains as_ref to_string",
        method,
    )
}

/// The types that a function given to `method` of `receiver` is called with.
pub fn function_inputs(method: &Ident, receiver: &Ty, position: usize) -> Vec<Ty> {
    let target: &Ty = receiver.target().0;
    let content: Ty = target.argument(0);
    match method.to_string().as_str() {
        _ if target.head != Head::Iterator && !target.is_fallible() => Vec::new(),
        "fold" | "try_fold" => vec![Ty::default(), content],
        "reduce" => vec![content.clone(), content],
        "max_by" | "min_by" => vec![content.inside(Head::Ref); 2],
        "filter" | "find" | "take_while" | "skip_while" | "partition" | "inspect"
        | "max_by_key" | "min_by_key" => vec![content.inside(Head::Ref)],
        "map_or_else" if position == 0 => vec![target.argument(1)],
        "or_else" | "unwrap_or_else" | "map_err" => vec![target.argument(1)],
        "map" | "filter_map" | "flat_map" | "map_while" | "for_each" | "try_for_each" | "all"
        | "any" | "find_map" | "position" | "and_then" | "map_or" | "map_or_else"
        | "is_some_and" | "is_ok_and" | "is_none_or" => vec![content],
        _ => Vec::new(),
    }
}

/// The items of a `for` loop over a value of type `ty`.
pub fn item(ty: &Ty) -> Ty {
    let (target, pointers): (&Ty, usize) = ty.target();
    let (key, value): (Ty, Ty) = (target.argument(0), target.argument(1));
    match ty.pointee().and_then(Ty::element) {
        _ if target.is(MAPS) && pointers == 0 => Ty::new(Head::Tuple, [key, value]),
        _ if target.is(MAPS) && pointers == 1 && ty.is_reference() => {
            Ty::new(Head::Tuple, [key.inside(Head::Ref), value.inside(ty.head.clone())])
        }
        _ if target.is("VecDeque Option") && pointers == 1 && ty.is_reference() => {
            key.inside(ty.head.clone())
        }
        Some(element) if ty.is_reference() => element.clone().inside(ty.head.clone()),
        _ if matches!(ty.head, Head::Iterator | Head::Array) || ty.is("Vec VecDeque Option") => key,
        _ => Ty::default(),
    }
}

/// The arguments of a method, each worked out only if it matters.
pub trait Arguments {
    /// The type between `::<` and `>`.
    fn turbofish(&mut self) -> Ty;
    fn first(&mut self) -> Ty;
    /// What the last one, a function, returns.
    fn mapped(&mut self) -> Ty;
}

/// The result of the standard `method` of `receiver`.
pub fn result(method: &Ident, receiver: &Ty, arguments: &mut dyn Arguments) -> Ty {
    let (name, (target, _)) = (method.to_string(), receiver.target());
    match target.head {
        Head::Iterator => of_iterator(&name, target, arguments),
        Head::Own(_) if name != "clone" && name != "as_ref" => Ty::default(),
        _ => of_value(&name, receiver, arguments),
    }
}

fn optional(ty: Ty) -> Ty {
    Ty::standard("Option", [ty])
}

fn of_iterator(name: &str, iterator: &Ty, arguments: &mut dyn Arguments) -> Ty {
    let content: Ty = iterator.argument(0);
    // An adapter owns what it reads from.
    let over = |items: Ty, other: Option<Ty>| {
        let owned = [content.clone(), iterator.argument(1)].into_iter().chain(other);
        Ty::new(Head::Iterator, [items, Ty::new(Head::Tuple, owned)])
    };
    let pair = |first: Ty, second: Ty| Ty::new(Head::Tuple, [first, second]);
    match name {
        "map" => iterator.holding(arguments.mapped()),
        "filter_map" => iterator.holding(arguments.mapped().argument(0)),
        "flat_map" => {
            let inner: Ty = arguments.mapped();
            over(item(&inner), Some(inner))
        }
        "flatten" => over(item(&content), None),
        "enumerate" => iterator.holding(pair(Ty::primitive("usize"), content)),
        "zip" => {
            let other: Ty = arguments.first();
            over(pair(content.clone(), item(&other)), Some(other))
        }
        "chain" => over(content.clone(), Some(arguments.first())),
        "copied" | "cloned" => iterator.holding(content.argument(0)),
        "next" | "find" | "last" | "reduce" | "max" | "min" | "max_by" | "min_by" => {
            optional(content)
        }
        "all" | "any" => Ty::primitive("bool"),
        "count" => Ty::primitive("usize"),
        "sum" | "product" => arguments.turbofish(),
        "collect" => match arguments.turbofish() {
            given if given.is_fallible() && given.argument(0).is("Vec") => {
                given.or(&content.holding(Ty::standard("Vec", [content.argument(0)])))
            }
            given if given.is("Vec") => given.or(&Ty::standard("Vec", [content])),
            given => given,
        },
        _ if is_in(SELECTING, &name) || name == "into_iter" => iterator.clone(),
        _ => Ty::default(),
    }
}

fn of_value(name: &str, receiver: &Ty, arguments: &mut dyn Arguments) -> Ty {
    let (target, content): (&Ty, Ty) = (receiver.target().0, receiver.target().0.argument(0));
    let referent: &Ty = receiver.pointee().filter(|_| receiver.is_reference()).unwrap_or(receiver);
    let is_text: bool = target.is("String") || *target == Ty::primitive("str");
    let is_sized: bool = target.element().is_some() || target.is(MAPS) || is_text;
    let is_number: bool = referent.is_number();
    let unknown_iterator = |items: Ty| Ty::new(Head::Iterator, [items, Ty::default()]);
    match name {
        "map" if target.is_fallible() => target.holding(arguments.mapped()),
        "copied" | "cloned" if target.is("Option") => target.holding(content.argument(0)),
        "iter" if target.element().is_some() || target.is("Option VecDeque") || target.is(MAPS) => {
            Ty::iterator(item(&target.clone().inside(Head::Ref)))
        }
        "values" if target.is(MAPS) => Ty::iterator(target.argument(1).inside(Head::Ref)),
        "into_values" if target.is(MAPS) => unknown_iterator(target.argument(1)),
        "get" if target.is(MAPS) => optional(target.argument(1).inside(Head::Ref)),
        "into_iter" => Ty::new(Head::Iterator, [item(receiver), receiver.clone()]),
        _ if is_in(ITERATING, &name) => unknown_iterator(Ty::default()),
        "as_slice" if target.is("Vec") => content.inside(Head::Slice).inside(Head::Ref),
        "first" | "last" if target.element().is_some() => optional(content.inside(Head::Ref)),
        "len" if is_sized => Ty::primitive("usize"),
        "is_empty" | "contains" | "contains_key" if is_sized => Ty::primitive("bool"),
        "clone"
            if matches!(referent.head, Head::Own(_) | Head::Standard(_) | Head::Primitive(_)) =>
        {
            if *referent == Ty::primitive("str") {
                receiver.clone()
            } else {
                referent.clone()
            }
        }
        "to_string" if is_text || target.is_primitive() => Ty::standard("String", []),
        "as_ref" if referent.is("Box Rc Arc") => referent.argument(0).inside(Head::Ref),
        "as_ref" if referent.is("Option") => optional(content.inside(Head::Ref)),
        "as_deref" if referent.is("Option") => {
            optional(content.pointee().cloned().unwrap_or_default().inside(Head::Ref))
        }
        "unwrap" | "expect" | "unwrap_or" | "unwrap_or_else" | "unwrap_or_default"
            if target.is_fallible() =>
        {
            content
        }
        "filter" if target.is("Option") => target.clone(),
        "map_or" | "map_or_else" | "and_then" if target.is_fallible() => arguments.mapped(),
        "is_some" | "is_none" | "is_some_and" | "is_none_or" if target.is("Option") => {
            Ty::primitive("bool")
        }
        "ok" if target.is("Result") => optional(content),
        "ok_or" | "ok_or_else" if target.is("Option") => {
            Ty::standard("Result", [content, Ty::default()])
        }
        "transpose" if target.is("Option") && content.is("Result") => {
            content.holding(optional(content.argument(0)))
        }
        "then" if *target == Ty::primitive("bool") => optional(arguments.mapped()),
        "max" | "min" if receiver.is_number() => receiver.clone(),
        _ if is_number && is_arithmetic(name, "wrapping_ saturating_") => referent.clone(),
        _ if is_number && name.starts_with("checked_") && is_arithmetic(name, "checked_") => {
            optional(referent.clone())
        }
        _ => Ty::default(),
    }
}

/// Whether `name` is an operation that gives a number of its own type, perhaps after one of the `prefixes`.
fn is_arithmetic(name: &str, prefixes: &str) -> bool {
    let bare: &str = prefixes.split(' ').find_map(|it| name.strip_prefix(it)).unwrap_or(name);
    is_in("abs pow rem_euclid div_euclid", &bare)
        || bare != name && is_in("add sub mul div rem neg", &bare)
}
