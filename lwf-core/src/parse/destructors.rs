//! Which locals may have a destructor whose timing matters.
//!
//! Fusion runs the consumer inside the producer's scopes, so the producer's locals are dropped
//! later. Types are out of sight, so this goes by how a local is made and used. What it cannot
//! place is [`Destructor::Unknown`], and is left for rustc to check.

use super::declarations::Declarations;
use super::syntax::{self, bare, is_in};
use crate::ir::{Destructor, types};
use syn::{Expr, Ident, Type};

const LOCKING: &str = "borrow borrow_mut try_borrow try_borrow_mut lock try_lock read write \
    try_read try_write enter entered drain";
const UNWRAPPING: &str =
    "unwrap expect ok ok_or ok_or_else map_err unwrap_or unwrap_or_else unwrap_or_default";
const PLAIN_METHODS: &str = "clone cloned copied collect to_string to_owned to_vec to_uppercase \
    to_lowercase join concat repeat replace split split_at split_off split_once split_first \
    split_last split_whitespace strip_prefix lines chars bytes iter into_iter peekable enumerate \
    rev next peek pop pop_front pop_back remove get first last len parse cmp";
pub const PLAIN_TYPES: &str = "String Vec VecDeque HashMap HashSet BTreeMap BTreeSet BinaryHeap \
    Box Rc Arc Option Result Ordering Cell RefCell PathBuf OsString Cow";

/// Judges destructors by these declarations.
#[derive(Clone, Copy)]
pub struct Destructors<'a>(pub &'a Declarations);

/// Whether evaluating `expr` takes a lock or a dynamic borrow.
pub fn takes_lock(expr: &Expr) -> bool {
    syntax::any(expr, &|it| !matches!(it, Expr::Closure(_)), &mut is_locking)
}

impl Destructors<'_> {
    /// What a local may have that is set to `value`, with the type `written`.
    pub fn of_local(self, value: &Expr, written: Option<&Type>) -> Destructor {
        match written {
            Some(ty) if !takes_lock(value) && !types::is_reference(ty) => self.of_type(ty),
            _ => self.of_value(value),
        }
    }

    pub fn of_value(self, expr: &Expr) -> Destructor {
        match bare(expr) {
            lock if is_locking(lock) => Destructor::Guard,
            Expr::Reference(it) if takes_lock(&it.expr) => Destructor::Guard,
            Expr::Reference(it) if syntax::place_root(&it.expr, true).is_some() => {
                Destructor::Harmless
            }
            Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::Try(syn::ExprTry { expr, .. }) => self.of_value(expr),
            Expr::MethodCall(it) => self.of_method(it),
            Expr::Call(it) => self.of_call(it),
            Expr::Struct(it) => self.of_path(&it.path),
            Expr::Path(it) => self.of_path(&it.path),
            Expr::Tuple(it) => self.of_all(&it.elems),
            Expr::Array(it) => self.of_all(&it.elems),
            Expr::Block(it) => self.of_block(&it.block),
            Expr::Match(it) => self.of_all(it.arms.iter().map(|arm| &*arm.body)),
            Expr::If(it) => (self.of_block(&it.then_branch))
                .max(self.of_all(it.else_branch.iter().map(|(_, otherwise)| &**otherwise))),
            Expr::Macro(it) if syntax::last(&it.mac.path) == "vec" => {
                self.of_contents(syntax::plain_arguments(&it.mac).iter().flatten())
            }
            Expr::Macro(it) if syntax::is_standard(&it.mac) => Destructor::Harmless,
            Expr::Lit(_) | Expr::Binary(_) | Expr::Unary(_) | Expr::Cast(_) | Expr::Range(_) => {
                Destructor::Harmless
            }
            Expr::Field(_) | Expr::Index(_) | Expr::Return(_) | Expr::Closure(_) => {
                Destructor::Harmless
            }
            _ => Destructor::Unknown,
        }
    }

    pub fn of_type(self, ty: &Type) -> Destructor {
        if types::is_reference(ty) {
            return Destructor::Harmless;
        }
        let names: Vec<String> = types::parts(ty).into_iter().filter_map(types::name).collect();
        self.of_words(&names)
    }

    /// Whether `expr` takes a lock, or borrows a guard that is dropped when the statement ends.
    pub fn has_guarding_temporary(self, expr: &Expr) -> bool {
        syntax::any(expr, &|it| !matches!(it, Expr::Closure(_)), &mut |part| {
            is_locking(part)
                || borrowed(part).is_some_and(|it| self.of_value(it) == Destructor::Guard)
        })
    }

    /// Whether `ty` is a guard, and not an enum that only carries some.
    pub fn is_guard(self, ty: &Type) -> bool {
        let mut names = types::parts(ty).into_iter().filter_map(types::name);
        let head = names.find(|it| syntax::is_capitalised(it) && !is_in(PLAIN_TYPES, it));
        head.is_some_and(|it| {
            !self.0.enums.contains(&it) && self.of_words(&[it]) == Destructor::Guard
        })
    }

    fn of_method(self, call: &syn::ExprMethodCall) -> Destructor {
        let name: String = call.method.to_string();
        let prefixes = ["wrapping_", "checked_", "saturating_", "is_", "as_"];
        let is_plain: bool =
            is_in(PLAIN_METHODS, &name) || prefixes.iter().any(|it| name.starts_with(it));
        match self.0.results.get(&name).map(|words| self.of_words(words)) {
            Some(Destructor::Guard) if !is_plain => Destructor::Guard,
            _ if is_in(UNWRAPPING, &name) => self.of_value(&call.receiver),
            _ if is_plain => Destructor::Harmless,
            declared => declared.unwrap_or(Destructor::Unknown),
        }
    }

    fn of_call(self, call: &syn::ExprCall) -> Destructor {
        let Some(path) = syntax::path(&call.func) else { return Destructor::Unknown };
        let name: String = syntax::last(path).to_string();
        let owner: Option<&Ident> = path.segments.iter().nth_back(1).map(|it| &it.ident);
        if is_in("Some Ok Err", &name) || owner.is_some_and(|it| is_in(PLAIN_TYPES, it)) {
            return self.of_all(&call.args);
        }
        let declared: Option<Destructor> = self.0.results.get(&name).map(|it| self.of_words(it));
        match path.segments.iter().any(|it| syntax::is_capitalised(&it.ident)) {
            true if name == "new" => self.of_path(path),
            true => self.of_path(path).max(declared.unwrap_or(Destructor::Harmless)),
            false => declared.unwrap_or(Destructor::Unknown),
        }
        .max(self.of_contents(&call.args))
    }

    /// The type that `Type`, `Type::Variant` or `Type::function` names.
    fn of_path(self, path: &syn::Path) -> Destructor {
        let first = path.segments.iter().map(|it| &it.ident).find(syntax::is_capitalised);
        let names: Vec<String> = first.iter().map(|it| it.to_string()).collect();
        if names == ["None"] { Destructor::Harmless } else { self.of_words(&names) }
    }

    fn of_block(self, block: &syn::Block) -> Destructor {
        match &block.stmts[..] {
            [syn::Stmt::Expr(only, None)] => self.of_value(only),
            // Its value may be one of its own locals.
            statements => (statements.iter())
                .map(|statement| match statement {
                    syn::Stmt::Local(syn::Local { init: Some(init), .. }) => {
                        self.of_value(&init.expr)
                    }
                    syn::Stmt::Expr(last, None) => self.of_value(last),
                    _ => Destructor::Harmless,
                })
                .fold(Destructor::Harmless, Destructor::max)
                .min(Destructor::Unknown),
        }
    }

    fn of_all<'e>(self, parts: impl IntoIterator<Item = &'e Expr>) -> Destructor {
        parts.into_iter().map(|it| self.of_value(it)).fold(Destructor::Harmless, Destructor::max)
    }

    /// A guard if one of the `parts` that something is made of is.
    fn of_contents<'e>(self, parts: impl IntoIterator<Item = &'e Expr>) -> Destructor {
        let owned = parts.into_iter().filter(|it| !matches!(bare(it), Expr::Reference(_)));
        Some(self.of_all(owned))
            .filter(|it| *it == Destructor::Guard)
            .unwrap_or(Destructor::Harmless)
    }

    /// The worst among the types that `words` name, and the types of their fields.
    fn of_words(self, words: &[String]) -> Destructor {
        let (mut seen, mut pending): (Vec<&String>, Vec<&String>) =
            (Vec::new(), words.iter().collect());
        let mut worst: Destructor = Destructor::Harmless;
        while let Some(word) = pending.pop() {
            let is_type: bool = syntax::is_capitalised(word) || is_in("dyn impl", word);
            if !is_type || seen.contains(&word) {
                continue;
            }
            seen.push(word);
            if word.ends_with("Guard") || is_in("Ref RefMut", word) || self.0.dropped.contains(word)
            {
                return Destructor::Guard;
            } else if let Some(fields) = self.0.fields.get(word) {
                pending.extend(fields);
            } else if !is_in(PLAIN_TYPES, word) {
                worst = Destructor::Unknown;
            }
        }
        worst
    }
}

/// The operand that `expr` may only borrow.
pub fn borrowed(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::MethodCall(syn::ExprMethodCall { receiver: inner, .. })
        | Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Index(syn::ExprIndex { expr: inner, .. })
        | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr: inner, .. })
        | Expr::Reference(syn::ExprReference { expr: inner, .. }) => Some(inner),
        _ => None,
    }
}

/// Whether the value of `expr` is the lock that it takes.
pub fn is_lock(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Try(it) => is_lock(&it.expr),
        Expr::MethodCall(it) if is_in(UNWRAPPING, &it.method) => is_lock(&it.receiver),
        other => is_locking(other),
    }
}

pub fn is_locking(expr: &Expr) -> bool {
    matches!(expr, Expr::MethodCall(call)
        if is_in(LOCKING, &call.method) && (call.args.is_empty() || call.method == "drain"))
}
