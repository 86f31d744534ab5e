//! What is known of the standard library: its names, its types, and what its methods do.

use super::ty::{Head, Ty};
use crate::syntax::is_in;
use crate::syntax::types;
use std::collections::BTreeSet;
use std::sync::LazyLock;
use syn::Ident;

/// The macros that declare nothing but a `static`.
pub const DECLARING_MACROS: &str = "thread_local";

/// The types that own their arguments, and nothing else but memory. Each with its module, and how
/// many arguments it takes.
const CONTAINERS: [(&str, &str, usize); 21] = [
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
    ("PathBuf", "path", 0),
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

/// They hold a borrow or a lock, and lend what that guards.
pub const GUARDS: &str = "Ref RefMut MutexGuard RwLockReadGuard RwLockWriteGuard";

const ITERABLE: &str = "VecDeque Option Result HashSet BTreeSet BinaryHeap Range";

pub const MAPS: &str = "HashMap BTreeMap";

/// The functions whose results depend on the count of an `Rc` or an `Arc`.
pub const READING_COUNTS: &str =
    "strong_count weak_count try_unwrap is_unique downgrade new_cyclic";

/// The functions and methods whose code is chosen by the type of their result.
pub const CHOSEN_BY_RESULT: &str =
    "default from into try_into parse from_str collect sum product unwrap_or_default";

/// Functions that never name the place of their call in a panic.
pub const NEVER_TRACKING: &str = "new from default identity drop max min abs len is_empty iter as_str \
    as_slice as_deref is_some is_none is_ok is_err ok checked_add checked_sub checked_mul checked_div \
    checked_neg wrapping_add wrapping_sub wrapping_mul wrapping_neg saturating_add saturating_sub \
    saturating_mul";

/// The traits of arithmetic.
pub const OPERATORS: &str = "Add Sub Mul Div Rem BitAnd BitOr BitXor Shl Shr";

/// The methods of pointers, which come before those of what they point to.
pub const OF_POINTERS: &str = "clone clone_from into try_into as_ref as_mut borrow borrow_mut deref \
    deref_mut to_owned to_string fmt hash eq ne cmp partial_cmp lt le gt ge into_iter type_id";

/// By convention, these give an iterator whatever they are called on.
pub const ITERATING: &str = "iter iter_mut into_iter drain chars char_indices bytes lines split \
    split_whitespace keys values into_keys into_values windows chunks";

/// The adapters that keep the function that they are given.
pub const KEEPING_FUNCTION: &str =
    "map filter filter_map flat_map take_while skip_while map_while inspect";

/// The other methods of an iterator that give an iterator which owns it.
pub const ADAPTING: &str = "scan enumerate rev zip chain skip take step_by peekable fuse cloned copied \
    cycle flatten into_iter";

/// The methods of an iterator that use it up.
const CONSUMING_ITERATOR: &str = "collect sum product count fold reduce last max min max_by min_by \
    max_by_key min_by_key for_each partition unzip";

/// The methods of a map's entry, and of iterators that can peek or go backwards.
const OF_OTHERS: &str = "or_insert or_insert_with or_default and_modify next_if rfold rposition";

/// The methods of a `static` under `thread_local!`.
pub const OF_THREAD_LOCALS: &str = "with try_with with_borrow with_borrow_mut";

/// More methods that are done with their last argument when they return. See [`takes_function`].
const CALLING: &str = "and_modify binary_search_by binary_search_by_key contains dedup_by dedup_by_key \
    ends_with extend fill_with get_or_insert_with inspect_err is_err_and is_sorted_by is_sorted_by_key \
    next_if ok_or_else or_insert_with partition_point pop_if replace_with resize_with retain retain_mut \
    rfind rfold rposition rsplit_once sort_by sort_by_cached_key sort_by_key sort_unstable_by \
    sort_unstable_by_key split_once starts_with strip_prefix strip_suffix take_if then_with \
    trim_end_matches trim_matches trim_start_matches update";

/// The methods of slices and strings that give an iterator which keeps their last argument.
pub const SPLITTING: &str = "chunk_by chunk_by_mut match_indices matches rsplit rsplitn split \
    split_inclusive split_mut split_terminator splitn";

/// The methods of an iterator that only borrow it.
pub const STEPPING: &str =
    "next next_back nth any all find find_map position try_fold try_for_each by_ref";

/// The methods of `Option` and `Result` that take it by value, and lose nothing of it.
const CONSUMING_OPTION: &str = "unwrap expect map map_err and_then ok_or ok_or_else transpose \
    unwrap_or unwrap_or_else unwrap_or_default map_or map_or_else";

/// The methods that end a chain by building a value of the type that is asked for.
pub const GATHERING: &str = "collect sum product";

/// The methods that go through a list from its start.
pub const LISTING: &str = "iter into_iter";

/// The methods that look at the content of an `Option` where it is.
pub const VIEWING: &str = "as_ref as_deref";

/// The methods whose result is equal to their receiver, but for how it is held.
pub const KEEPING_VALUE: &str = "clone to_owned to_vec as_ref as_deref as_slice cloned copied";

/// The common methods whose results borrow from their receivers.
pub const LENDING: &str =
    "as_str as_slice as_ref as_deref as_bytes trim chars lines split iter to_string_lossy";

/// The methods whose result has a type argument of their receiver.
pub const UNWRAPPING: &str = "unwrap expect unwrap_or unwrap_or_default ok";

/// The functions that make a value with nothing in it.
pub const EMPTY: &str = "new default with_capacity";

/// The methods that are done with the function that they are given when they return.
pub const DROPPING_FUNCTION: &str = "collect sum product count any all position find find_map \
    for_each min_by min_by_key max_by max_by_key is_some_and is_none_or is_ok_and";

/// The methods of traits that a container implements by calling them on its content.
pub const FORWARDED: &str = "clone eq ne cmp partial_cmp lt le gt ge hash fmt to_string next";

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
    static ALL: LazyLock<BTreeSet<&str>> =
        LazyLock::new(|| INHERENT.split_ascii_whitespace().collect());
    ALL.contains(method.to_string().as_str())
}

/// Whether some container, number or iterator has `method`.
pub fn is_method(method: &Ident) -> bool {
    let of_traits =
        [OF_POINTERS, KEEPING_FUNCTION, ADAPTING, CONSUMING_ITERATOR, STEPPING, OF_OTHERS];
    of_traits.iter().any(|it| is_in(it, method))
        || is_in("extend default from", method)
        || is_inherent(method)
}

/// Whether `method` takes a `receiver` by value, and so leaves no temporary behind.
pub fn consumes(method: &Ident, receiver: &Ty) -> bool {
    match receiver.head {
        Head::Iterator => is_adapter(method) || is_in(CONSUMING_ITERATOR, method),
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

/// Whether `method` calls a function that it is given, or gives an iterator that does.
pub fn takes_function(method: &Ident) -> bool {
    method == "then" || !function_inputs(method, &Ty::iterator(Ty::default()), 0).is_empty()
}

/// Whether `method`, on an iterator, gives another whose type includes those of all that it is given.
pub fn is_adapter(method: &Ident) -> bool {
    is_in(KEEPING_FUNCTION, method) || is_in(ADAPTING, method)
}

/// Whether `method` does nothing with its last argument but call it, or run through it.
pub fn only_runs_last(method: &Ident) -> bool {
    takes_function(method) || is_in(CALLING, method) || is_in(OF_THREAD_LOCALS, method)
}

/// Whether `method` keeps an argument in its receiver.
pub fn stores(method: &Ident) -> bool {
    is_in("push push_back push_front insert extend replace set or_insert", method)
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
        _ if target.head == Head::Iterator => key,
        _ if target.is(ITERABLE) && pointers == 1 && ty.is_reference() => {
            key.inside(ty.head.clone())
        }
        Some(element) if ty.is_reference() => element.clone().inside(ty.head.clone()),
        _ if ty.is_reference() && target.head == Head::Slice => key.inside(ty.head.clone()),
        _ if matches!(ty.head, Head::Iterator | Head::Array) || ty.is("Vec") || ty.is(ITERABLE) => {
            key
        }
        _ => Ty::default(),
    }
}

/// Whether `attribute` says nothing about what a function does.
pub fn is_inert(attribute: &syn::Meta) -> bool {
    const INERT: &str =
        "doc allow expect warn deny forbid inline cold must_use deprecated cfg rustfmt clippy";
    match attribute {
        syn::Meta::List(list) if list.path.is_ident("cfg_attr") => {
            let inside = list.parse_args_with(
                syn::punctuated::Punctuated::<syn::Meta, syn::Token![,]>::parse_terminated,
            );
            inside.is_ok_and(|all| all.iter().skip(1).all(is_inert))
        }
        other => is_in(INERT, &other.path().segments[0].ident),
    }
}
