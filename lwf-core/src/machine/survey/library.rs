//! The standard methods that lead from a node to its children: their types, and what they borrow.

use super::types::Ty;
use super::values::{Loan, Place, Value};
use crate::machine::syntax::is_in;

const SEQUENCES: &str = "[] Vec VecDeque BinaryHeap HashSet BTreeSet Option Result Iterator Range";
const MAPS: &str = "HashMap BTreeMap";

/// They take the receiver by value and give the same kind of thing.
const KEEPING: &str = "rev skip step_by filter peekable by_ref chain skip_while take_while inspect \
    fuse ok ok_or ok_or_else or or_else map_err take";
const OPENING: &str = "unwrap expect unwrap_or unwrap_or_else unwrap_or_default or_insert \
    or_insert_with or_default";
const TAKING: &str = "next next_back nth find next_if pop pop_front pop_back";
const COUNTING: &str = "len is_empty count is_some is_none is_ok is_err contains contains_key \
    starts_with ends_with all any is_some_and is_none_or is_ok_and";
/// The first words of the methods of numbers.
const ARITHMETIC: &str = "checked wrapping saturating pow abs signum min max clamp div rem is cmp";
const BORROWING_TEXT: &str =
    "as_str trim trim_start trim_end trim_matches trim_start_matches trim_end_matches";
const MAKING_TEXT: &str =
    "to_lowercase to_uppercase to_ascii_lowercase to_ascii_uppercase replace replacen repeat";
const SPLITTING: &str = "lines split rsplit splitn split_terminator split_whitespace";

/// The items that `for` takes from a value of this type.
pub fn item(ty: &Ty) -> Ty {
    match ty {
        Ty::Ref(inner) if inner.name() == "Iterator" => item(inner),
        Ty::Ref(inner) if is_in(MAPS, &inner.name()) => {
            Ty::Tuple(vec![inner.argument(0).borrowed(), inner.argument(1).borrowed()])
        }
        Ty::Ref(inner) if is_in(SEQUENCES, &inner.name()) => item(inner).borrowed(),
        Ty::Ref(inner) if inner.name() == "Box" => item(&inner.argument(0).borrowed()),
        _ if is_in(MAPS, &ty.name()) => Ty::Tuple(vec![ty.argument(0), ty.argument(1)]),
        _ if is_in(SEQUENCES, &ty.name()) => ty.argument(0),
        _ => Ty::Unknown,
    }
}

/// What indexing gives.
pub fn element(ty: &Ty) -> Ty {
    if is_in(MAPS, &ty.name()) { ty.argument(1) } else { item(ty) }
}

/// The parameters of a closure with `count` of them that is passed to `method`.
pub fn closure_parameters(method: &str, receiver: &Value, count: usize) -> Vec<Value> {
    let item: Value = receiver.retyped(item(&receiver.ty));
    match (method, count) {
        ("fold" | "try_fold", 2) => vec![Value::default(), item],
        (
            "filter" | "find" | "take_while" | "skip_while" | "partition" | "inspect"
            | "max_by_key" | "min_by_key",
            1,
        ) => {
            vec![item.retyped(item.ty.clone().borrowed())]
        }
        ("or_else" | "unwrap_or_else" | "map_err", 1) => {
            vec![receiver.retyped(receiver.ty.argument(1))]
        }
        _ => vec![item; count],
    }
}

/// The result of `method`. `steps` are the receiver and what it points to; a closure among the
/// `arguments` stands for its result.
pub fn result(method: &str, steps: &[Place], arguments: &[Value]) -> Option<Value> {
    let (outer, inner): (&Place, &Place) = (steps.first()?, steps.last()?);
    let (own, ty): (&Value, &Ty) = (&inner.value, &inner.value.ty);
    let last: Value = arguments.last().cloned().unwrap_or_default();
    let (items, maybe) = (|ty: Ty| Ty::named("Iterator", ty), |ty: Ty| Ty::named("Option", ty));
    let borrowing = |ty: Ty| inner.borrow().retyped(ty);
    let slice = || Ty::named("[]", item(ty)).borrowed();
    let text = || Ty::Named("str".into(), Vec::new()).borrowed();
    let is_text: bool = is_in("str String", &ty.name());
    let is_carrier: bool = is_in("Option Result", &outer.value.ty.name());
    let like_receiver = |item: Ty| match ty {
        Ty::Named(name, own) => {
            Ty::Named(name.clone(), [item].into_iter().chain(own.iter().skip(1).cloned()).collect())
        }
        _ => Ty::Unknown,
    };
    let owned = |ty: Ty| ty.or(Ty::Owned);
    Some(match method {
        _ if *ty == Ty::Plain && is_in(ARITHMETIC, &method.split('_').next()?) => {
            Value::of(if method.starts_with("checked_") { maybe(Ty::Plain) } else { Ty::Plain })
        }
        _ if is_in(COUNTING, &method) => Value::of(Ty::Plain),
        "iter" | "iter_mut" => {
            borrowing(items(item(&ty.clone().borrowed()).or(Ty::Unknown.borrowed())))
        }
        "into_iter" if inner.home.iter().all(|it| matches!(it, Loan::Of(_))) => {
            own.retyped(items(item(ty)))
        }
        "into_iter" => borrowing(items(item(&ty.clone().borrowed()))),
        "keys" => borrowing(items(ty.argument(0).borrowed())),
        "values" | "values_mut" => borrowing(items(ty.argument(1).borrowed())),
        "into_values" => own.retyped(items(ty.argument(1))),
        "drain" => own.retyped(items(item(ty))),
        "last" if ty.name() == "Iterator" => own.retyped(maybe(item(ty))),
        "get" | "get_mut" if last.ty.name() == "Range" => borrowing(maybe(slice())),
        "get" if ty.name() == "Cell" => own.retyped(ty.argument(0)),
        "get" | "get_mut" | "first" | "first_mut" | "last" | "last_mut" | "front" | "back" => {
            borrowing(maybe(element(ty).borrowed()))
        }
        "entry" if is_in(MAPS, &ty.name()) => borrowing(maybe(element(ty).borrowed())),
        "peek" if ty.name() == "Iterator" => borrowing(maybe(item(ty).borrowed())),
        "split_first" | "split_last" | "split_first_mut" | "split_last_mut" => {
            borrowing(maybe(Ty::Tuple(vec![item(ty).borrowed(), slice()])))
        }
        "split_at" | "split_at_mut" => borrowing(Ty::Tuple(vec![slice(), slice()])),
        "chunks" | "windows" => borrowing(items(slice())),
        "as_slice" | "as_mut_slice" => borrowing(slice()),
        "as_ref" | "as_mut" if is_carrier => borrowing(like_receiver(item(ty).borrowed())),
        "as_ref" | "as_mut" if steps.len() > 1 => steps[1].borrow(),
        "as_ref" | "as_mut" => borrowing(Ty::Unknown),
        "as_deref" | "as_deref_mut" => match item(ty) {
            pointer if is_in("Box Rc Arc", &pointer.name()) => {
                borrowing(maybe(pointer.argument(0).borrowed()))
            }
            _ => borrowing(maybe(Ty::Unknown.borrowed())),
        },
        "borrow" | "borrow_mut" if ty.name() == "RefCell" => {
            borrowing(Ty::named("Guard", ty.argument(0)))
        }
        "lock" | "read" | "write" if is_in("Mutex RwLock", &ty.name()) => {
            borrowing(Ty::named("Result", Ty::named("Guard", ty.argument(0))))
        }
        "upgrade" if ty.name() == "Weak" => own.retyped(maybe(Ty::named("Rc", ty.argument(0)))),
        _ if is_in(BORROWING_TEXT, &method) => borrowing(text()),
        "chars" | "bytes" => borrowing(items(Ty::Plain)),
        "char_indices" => borrowing(items(Ty::Tuple(vec![Ty::Plain, Ty::Plain]))),
        "as_bytes" => borrowing(Ty::named("[]", Ty::Plain).borrowed()),
        "split_once" => borrowing(maybe(Ty::Tuple(vec![text(), text()]))),
        "strip_prefix" | "strip_suffix" if is_text => borrowing(maybe(text())),
        _ if is_in(SPLITTING, &method) && is_text => borrowing(items(text())),
        _ if is_in(SPLITTING, &method) || is_in("as_path strip_prefix strip_suffix", &method) => {
            borrowing(Ty::Unknown)
        }
        "clone" => outer.value.retyped(owned(outer.value.ty.clone())),
        "to_vec" => own.retyped(Ty::named("Vec", item(ty))),
        "to_string" => Value::of(Ty::Named("String".into(), Vec::new())),
        _ if is_text && is_in(MAKING_TEXT, &method) => {
            Value::of(Ty::Named("String".into(), Vec::new()))
        }
        "remove" if is_in(MAPS, &ty.name()) => own.retyped(maybe(element(ty))),
        "remove" | "swap_remove" if ty.name() == "Vec" => own.retyped(item(ty)),
        "split_off" => own.retyped(ty.clone()),
        "to_owned" | "join" | "concat" | "to_path_buf" => Value::of(Ty::Owned),
        "cloned" | "copied" => match item(ty) {
            Ty::Ref(item) if method == "cloned" => own.copied(like_receiver(owned(*item))),
            Ty::Ref(item) => own.copied(like_receiver(*item)),
            _ => own.copied(Ty::Unknown),
        },
        "enumerate" => own.retyped(items(Ty::Tuple(vec![Ty::Plain, item(ty)]))),
        "zip" => Value::holding(items(Ty::Tuple(vec![item(ty), item(&last.ty)])), [own, &last]),
        "flatten" => own.retyped(like_receiver(item(&item(ty)))),
        "map" => last.retyped(like_receiver(last.ty.clone())),
        "filter_map" | "flat_map" | "map_while" | "and_then" => {
            last.retyped(like_receiver(item(&last.ty)))
        }
        "then" => last.retyped(maybe(last.ty.clone())),
        "fold" | "map_or" | "map_or_else" => Value::holding(last.ty, arguments),
        "collect" => own.retyped(Ty::named("Vec", item(ty))),
        "sum" | "product" => Value::of(Ty::Owned),
        "max" | "min" if arguments.is_empty() => own.retyped(maybe(item(ty))),
        "chain" | "or" | "or_else" => Value::holding(ty.clone(), [own, &last]),
        _ if is_in(KEEPING, &method) => own.retyped(ty.clone()),
        _ if is_in(OPENING, &method) => Value::holding(item(ty).or(last.ty.clone()), [own, &last]),
        _ if is_in(TAKING, &method) => own.retyped(maybe(item(ty))),
        _ => return None,
    })
}

/// Whether a function that is passed to `method` is called by it, or by the iterator that it gives.
pub fn takes_closure(method: &str) -> bool {
    const TAKING_CLOSURES: &str = "map filter filter_map flat_map take_while skip_while map_while inspect partition \
        fold try_fold for_each try_for_each all any find find_map position reduce max_by min_by \
        max_by_key min_by_key and_then map_or map_or_else is_some_and is_ok_and is_none_or \
        unwrap_or_else or_else then";
    is_in(TAKING_CLOSURES, &method)
}

/// Whether `method` keeps an argument in its receiver.
pub fn stores(method: &str) -> bool {
    is_in("push push_back push_front insert extend", &method)
}

/// Whether `method` takes a receiver that is not behind a reference by value.
pub fn consumes(method: &str) -> bool {
    is_in(OPENING, &method) || is_in("into_iter ok ok_or ok_or_else map_err map and_then", &method)
}
