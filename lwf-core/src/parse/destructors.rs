//! Which locals may have a destructor whose timing matters.
//!
//! Fusion runs the consumer inside the producer's scopes, so the producer's locals are dropped
//! later. Types are out of sight, so this goes by how a local is made and used. What it cannot
//! place is [`Destructor::Unknown`], and is left for rustc to check.

use super::items::Items;
use super::syntax::{self, bare};
use crate::ir::{Destructor, types};
use quote::ToTokens;
use syn::{Expr, Ident, Type};

const GUARDING: &str = "borrow borrow_mut try_borrow try_borrow_mut lock try_lock read write try_read try_write enter entered drain";
const UNWRAPPING: &str =
    "unwrap expect ok ok_or ok_or_else map_err unwrap_or unwrap_or_else unwrap_or_default";
const PLAIN_METHODS: &str = "clone cloned copied collect to_string to_owned to_vec to_uppercase to_lowercase join concat \
    repeat replace split split_at split_off split_once split_first split_last split_whitespace strip_prefix lines chars \
    bytes iter into_iter peekable enumerate rev next peek pop pop_front pop_back remove get first last len parse cmp";
const PLAIN_TYPES: &str =
    "String Vec VecDeque HashMap HashSet BTreeMap BTreeSet Box Rc Arc Option Result Ordering";

/// Whether evaluating `expr` takes a lock or a dynamic borrow.
pub fn takes_guard(expr: &Expr) -> bool {
    syntax::any(expr, &|it| !matches!(it, Expr::Closure(_)), &mut is_guarding)
}

/// What the value of `expr` may have.
pub fn of_value(expr: &Expr, items: &Items) -> Destructor {
    let known = |plain: bool| if plain { Destructor::Harmless } else { Destructor::Unknown };
    match bare(expr) {
        guard if is_guarding(guard) => Destructor::Guard,
        Expr::Reference(it) if takes_guard(&it.expr) => Destructor::Guard,
        Expr::Reference(it) => known(
            syntax::place_root(&it.expr, true).is_some()
                || of_value(&it.expr, items) == Destructor::Harmless,
        ),
        Expr::Try(it) => of_value(&it.expr, items),
        Expr::MethodCall(it) if is_in(UNWRAPPING, &it.method) => of_value(&it.receiver, items),
        Expr::MethodCall(it) => {
            known(is_in(PLAIN_METHODS, &it.method) || is_arithmetic(&it.method))
        }
        Expr::Call(it) => match syntax::path(&it.func) {
            Some(path)
                if let Some(own) = path.get_ident().and_then(|name| items.function(name)) =>
            {
                of_type(own.signature.result().unwrap_or(&own.signature.output), items)
            }
            Some(path)
                if path.segments.iter().any(|it| items.implements_drop(&it.ident.to_string())) =>
            {
                Destructor::Guard
            }
            Some(path) => known(
                path.segments.iter().nth_back(1).is_some_and(|it| is_in(PLAIN_TYPES, &it.ident))
                    && it.args.iter().all(|arg| of_value(arg, items) == Destructor::Harmless),
            ),
            None => Destructor::Unknown,
        },
        Expr::Struct(it) if items.implements_drop(&syntax::last(&it.path).to_string()) => {
            Destructor::Guard
        }
        Expr::Tuple(it) => {
            known(it.elems.iter().all(|part| of_value(part, items) == Destructor::Harmless))
        }
        Expr::Path(it) => {
            known(!syntax::last(&it.path).to_string().starts_with(char::is_uppercase))
        }
        Expr::Macro(it) => known(syntax::is_standard(&it.mac)),
        Expr::Lit(_) | Expr::Binary(_) | Expr::Unary(_) | Expr::Cast(_) | Expr::Range(_) => {
            Destructor::Harmless
        }
        Expr::Field(_) | Expr::Index(_) => Destructor::Harmless,
        _ => Destructor::Unknown,
    }
}

pub fn of_type(ty: &Type, items: &Items) -> Destructor {
    if types::is_reference(ty) {
        return Destructor::Harmless;
    }
    let names: Vec<String> = types::parts(ty).into_iter().filter_map(types::name).collect();
    let is_guard = |name: &String| {
        name.ends_with("Guard") || name == "Ref" || name == "RefMut" || items.implements_drop(name)
    };
    let is_plain = |name: &String| {
        types::is_primitive(name) || is_in(PLAIN_TYPES, name) || items.declares_type(name)
    };
    if names.iter().any(is_guard) {
        Destructor::Guard
    } else if names.iter().all(is_plain) {
        Destructor::Harmless
    } else {
        Destructor::Unknown
    }
}

/// What is left of `made` for `local`, given the statements in its scope.
pub fn of_local(made: Destructor, local: &Ident, scope: &[syn::Stmt], items: &Items) -> Destructor {
    let is_local = |expr: &Expr| syntax::ident(expr) == Some(local);
    let drops = |statement: &syn::Stmt| {
        matches!(statement, syn::Stmt::Expr(Expr::Call(call), _)
            if syntax::path(&call.func).is_some_and(|it| syntax::last(it) == "drop") && call.args.iter().any(is_local))
    };
    if made == Destructor::Harmless || scope.iter().any(drops) {
        return Destructor::Harmless;
    }
    let block: Expr = syn::parse_quote!({ #(#scope)* });
    // A local that is never looked at is there for its destructor.
    if made == Destructor::Guard || !syntax::mentions(block.to_token_stream()).contains(local) {
        return Destructor::Guard;
    }
    if is_data(local, &block, items) { Destructor::Harmless } else { Destructor::Unknown }
}

/// Whether `local` is moved, copied or matched on in `scope`, or handed to a stage.
pub fn is_data(local: &Ident, scope: &Expr, items: &Items) -> bool {
    let is_local = |expr: &Expr| syntax::ident(expr) == Some(local);
    let is_result = |block: &syn::Block| matches!(block.stmts.last(), Some(syn::Stmt::Expr(it, None)) if is_local(it));
    let mut consumes = |expr: &Expr| match expr {
        Expr::Call(call) => {
            let name = syntax::path(&call.func).map(syntax::last);
            let is_own: bool = name.and_then(|name| items.function(name)).is_some();
            let lends = |arg: &Expr| matches!(bare(arg), Expr::Reference(it) if it.mutability.is_none() && is_local(&it.expr));
            name.is_none_or(|name| name != "drop")
                && call.args.iter().any(|arg| is_local(arg) || is_own && lends(arg))
        }
        Expr::MethodCall(call) => call.args.iter().any(is_local),
        Expr::Struct(it) => it.fields.iter().any(|field| is_local(&field.expr)),
        Expr::Tuple(it) => it.elems.iter().any(is_local),
        Expr::Binary(it) => is_local(&it.left) || is_local(&it.right),
        Expr::Match(it) => {
            syntax::mentions(it.expr.to_token_stream()) == [local.clone()]
                || it.arms.iter().any(|arm| is_local(&arm.body))
        }
        Expr::Let(it) => syntax::mentions(it.expr.to_token_stream()) == [local.clone()],
        Expr::If(it) => is_local(&it.cond) || is_result(&it.then_branch),
        Expr::Block(it) => is_result(&it.block),
        Expr::Return(it) => it.expr.as_deref().is_some_and(is_local),
        Expr::ForLoop(it) => is_local(&it.expr),
        _ => false,
    };
    is_local(scope) || syntax::any(scope, &|_| true, &mut consumes)
}

fn is_guarding(expr: &Expr) -> bool {
    matches!(expr, Expr::MethodCall(call) if is_in(GUARDING, &call.method) && (call.args.is_empty() || call.method == "drain"))
}

fn is_arithmetic(method: &Ident) -> bool {
    ["wrapping_", "checked_", "saturating_", "is_", "as_"]
        .iter()
        .any(|prefix| method.to_string().starts_with(prefix))
}

fn is_in(words: &str, word: &impl ToString) -> bool {
    let word: String = word.to_string();
    words.split_whitespace().any(|own| own == word)
}
