//! Optional children: the methods of `Option` as the `match` that they are.

use super::fields::behind_pointers;
use super::{Body, Kind, Want, as_block, together};
use crate::resolve::{Head, Ty, standard};
use crate::syntax::borrowed;
use crate::syntax::variables::contains;
use crate::syntax::{self, bare};
use syn::{Expr, ExprMethodCall, Ident, Pat, Stmt, parse_quote};

impl Body<'_> {
    pub(super) fn as_match(&mut self, expr: &Expr, wanted: &Ty) -> Option<Expr> {
        match expr {
            Expr::MethodCall(call) => (self.pointee(call))
                .or_else(|| self.presence(call))
                .or_else(|| self.merged(call, wanted))
                .or_else(|| self.combinator(call, wanted)),
            Expr::Try(tried) if self.function.output.is("Option") && self.may_reveal() => {
                subject(&tried.expr).and(self.viewed(&tried.expr))?;
                let value: Ident = self.fresh.temporary("value");
                let leave: Expr = parse_quote!(return ::core::option::Option::None);
                Some(cases(&tried.expr, &value, &parse_quote!(#value), &leave))
            }
            Expr::Macro(test) if test.mac.path.is_ident("matches") && self.may_reveal() => {
                let cases: Expr = syntax::tested_expressions(&test.mac)?.pop()?;
                let Expr::Match(syn::ExprMatch { expr: matched, .. }) = &cases else { return None };
                let is_node: bool = self.context.nodes.is_within(&self.scope.type_of(matched));
                (is_node && !self.macro_has(&test.mac, &["expr", "tt"])).then_some(cases)
            }
            Expr::Match(cases) => {
                let mut cases: syn::ExprMatch = cases.clone();
                let (optional, follows): (Expr, bool) = self.viewed(&cases.expr)?;
                for arm in cases.arms.iter_mut().filter(|_| follows) {
                    let mut block: syn::Block = as_block(&arm.body);
                    block.stmts.splice(..0, self.follow(&mut arm.pat)?);
                    *arm.body = together(&block.stmts);
                }
                *cases.expr = optional;
                Some(Expr::Match(cases))
            }
            Expr::If(test) => {
                let mut test: syn::ExprIf = test.clone();
                let Expr::Let(condition) = &mut *test.cond else { return None };
                let (optional, follows): (Expr, bool) = self.viewed(&condition.expr)?;
                let first: Vec<Stmt> =
                    if follows { self.follow(&mut condition.pat)? } else { Vec::new() };
                test.then_branch.stmts.splice(..0, first);
                *condition.expr = optional;
                Some(Expr::If(test))
            }
            Expr::Call(call) => self.call_on_view(call),
            _ => None,
        }
    }

    /// In a composition, names the optional tree that a call gives to a `match` or, as a view, to a call.
    pub(super) fn name_optional_tree(&mut self, expr: &Expr) -> Option<Expr> {
        if !self.context.compositions.contains(self.function.name()) {
            return None;
        }
        let mut expr: Expr = expr.clone();
        let mut place: &mut Expr = match &mut expr {
            Expr::Match(it) => &mut it.expr,
            Expr::If(it) => match &mut *it.cond {
                Expr::Let(condition) => &mut condition.expr,
                _ => return None,
            },
            Expr::Call(it) => {
                let is_ready = |it: &&mut Expr| matches!(it, Expr::Path(_) | Expr::Lit(_));
                it.args
                    .iter_mut()
                    .find(|it| !is_ready(it))
                    .filter(|it| self.viewed(it).is_some())?
            }
            _ => return None,
        };
        loop {
            let is_view: bool = matches!(place, Expr::MethodCall(it) if syntax::is_in(standard::VIEWING, &it.method));
            place = match (place, is_view) {
                (Expr::Paren(it), _) => &mut it.expr,
                (Expr::Reference(syn::ExprReference { expr, mutability: None, .. }), _) => expr,
                (Expr::MethodCall(it), true) => &mut it.receiver,
                (made @ (Expr::Call(_) | Expr::MethodCall(_) | Expr::Try(_)), _) => {
                    let ty: Ty = self.scope.type_of(made);
                    (ty.is("Option") && self.context.nodes.is_optional(&ty)).then_some(())?;
                    let tree: Ident = self.fresh.temporary("tree");
                    let made: Expr = std::mem::replace(made, parse_quote!(#tree));
                    return Some(parse_quote!({ let #tree = #made; #expr }));
                }
                _ => return None,
            };
        }
    }

    /// `boxed.as_ref()` as `&*boxed`.
    fn pointee(&mut self, call: &ExprMethodCall) -> Option<Expr> {
        let ty: Ty = (call.method == "as_ref").then(|| self.scope.type_of(&call.receiver))?;
        let (pointer, receiver): (&Ty, &Expr) =
            (ty.pointee().filter(|_| ty.head == Head::Ref).unwrap_or(&ty), &call.receiver);
        let is_field: bool = matches!(bare(receiver), Expr::Unary(_));
        let is_node: bool = pointer.is("Box Rc Arc") && self.context.nodes.has(pointer);
        (is_node && is_field && !ty.is_reference()).then(|| parse_quote!((&*#receiver)))
    }

    /// For `x.as_ref()` and `x.as_deref()`, `&x` and whether its content is to be followed.
    fn viewed(&mut self, expr: &Expr) -> Option<(Expr, bool)> {
        let Expr::MethodCall(call) = bare(expr) else { return None };
        let ty: Ty = syntax::is_in(standard::VIEWING, &call.method)
            .then(|| self.scope.type_of(&call.receiver))?;
        let follows: bool = call.method == "as_deref";
        let optional: &Ty = if ty.head == Head::Ref { ty.pointee()? } else { &ty };
        let fits: bool = optional.is("Option")
            && self.context.nodes.is_optional(optional)
            && (!follows || optional.argument(0).is("Box Rc Arc"));
        let reference: Expr = match bare(&call.receiver) {
            receiver if ty.is_reference() => receiver.clone(),
            Expr::Unary(it) if self.scope.type_of(&it.expr).head == Head::Ref => (*it.expr).clone(),
            _ => borrowed(&call.receiver),
        };
        fits.then_some((reference, follows))
    }

    /// Makes `Some(x)` bind a pointer, and gives the `let` that binds `x` to what it points to.
    fn follow(&mut self, pattern: &mut Pat) -> Option<Vec<Stmt>> {
        match pattern {
            Pat::TupleStruct(some) if some.elems.len() == 1 => {
                let pointer: Ident = self.fresh.temporary("pointer");
                let content: Pat = std::mem::replace(&mut some.elems[0], parse_quote!(#pointer));
                matches!(content, Pat::Ident(_) | Pat::Wild(_))
                    .then(|| parse_quote!(let #content = &**#pointer;))
            }
            Pat::Ident(none) if none.ident == "None" => Some(Vec::new()),
            Pat::Wild(_) | Pat::Path(_) => Some(Vec::new()),
            _ => None,
        }
    }

    /// `f(x.as_deref())` as a call for each case of `x`, if the other arguments can be repeated.
    fn call_on_view(&mut self, call: &syn::ExprCall) -> Option<Expr> {
        let position: usize =
            call.args.iter().position(|it| subject(it).is_some() && self.viewed(it).is_some())?;
        self.scope.function(syntax::path(&call.func)?, &Ty::default())?;
        let holds_code =
            |it: &Expr| matches!(it, Expr::Closure(_) | Expr::Macro(_) | Expr::Block(_));
        if call.args.iter().any(|it| contains(it, holds_code)) {
            return None;
        }
        let (value, view): (Ident, &Expr) = (self.fresh.temporary("value"), &call.args[position]);
        let (mut some, mut none): (syn::ExprCall, syn::ExprCall) = (call.clone(), call.clone());
        some.args[position] = parse_quote!(::core::option::Option::Some(#value));
        none.args[position] = parse_quote!(::core::option::Option::None);
        Some(cases(view, &value, &Expr::Call(some), &Expr::Call(none)))
    }

    /// `child.is_some()` or `child.is_none()`.
    fn presence(&mut self, call: &ExprMethodCall) -> Option<Expr> {
        let asks: bool = syntax::is_in("is_some is_none", &call.method) && self.may_reveal();
        subject(&call.receiver).filter(|_| asks)?;
        let (mut view, is_some): (ExprMethodCall, bool) = (call.clone(), call.method == "is_some");
        view.method = Ident::new("as_ref", call.method.span());
        let (optional, _) = self.viewed(&Expr::MethodCall(view))?;
        let is_none: bool = !is_some;
        Some(parse_quote!(match #optional {
            ::core::option::Option::Some(_) => #is_some,
            ::core::option::Option::None => #is_none,
        }))
    }

    /// `x.map(f).map(g)` as one `map`, so that no optional node stands between the two.
    fn merged(&mut self, call: &ExprMethodCall, wanted: &Ty) -> Option<Expr> {
        let Expr::MethodCall(first) = bare(&call.receiver) else { return None };
        if first.method != "map" || !syntax::is_in("map and_then", &call.method) {
            return None;
        }
        let (f, g): (&Expr, &Expr) = (first.args.first()?, call.args.first()?);
        let between: Ty =
            Some(self.scope.type_of(&call.receiver)).filter(Ty::is_known).unwrap_or(wanted.clone());
        let is_child: bool = between.is("Option") && self.context.nodes.is_optional(&between);
        (is_child && self.can_apply(f, false) && self.can_apply(g, false)).then_some(())?;
        let (given, made) = (self.fresh.temporary("value"), self.fresh.temporary("value"));
        let (f, g) =
            (self.apply(f, &[parse_quote!(#given)]), self.apply(g, &[parse_quote!(#made)]));
        let (optional, method) = (&first.receiver, &call.method);
        Some(parse_quote!(#optional.#method(|#given| { let #made = #f; #g })))
    }

    fn combinator(&mut self, call: &ExprMethodCall, wanted: &Ty) -> Option<Expr> {
        let name: String = call.method.to_string();
        if !syntax::is_in("map and_then map_or map_or_else is_some_and is_none_or then", &name) {
            return None;
        }
        let (ty, result) = (
            self.scope.type_of(&call.receiver),
            self.scope.type_of(&Expr::MethodCall(call.clone())).or(wanted),
        );
        let nodes = self.context.nodes;
        // Where only the result is known to be an `Option`, rustc checks the receiver against the patterns.
        let is_optional: bool = match name.as_str() {
            "map" | "and_then" | "then" if !ty.is_known() => nodes.is_optional(wanted),
            "then" => ty == Ty::primitive("bool"),
            _ => ty.is("Option"),
        };
        let function: &Expr = call
            .args
            .last()
            .filter(|_| is_optional && (nodes.is_within(&ty) || nodes.is_within(&result)))?;
        if !self.can_apply(function, false) {
            return None;
        }
        let (value, optional): (Ident, &Expr) = (self.fresh.temporary("value"), &call.receiver);
        let none: Expr = parse_quote!(::core::option::Option::None);
        if name == "then" {
            // Unlike an `if`, a `match` keeps the temporaries of what it tests.
            let some: Expr = self.apply(function, &[]);
            return Some(
                parse_quote!(match (#optional) { true => ::core::option::Option::Some(#some), _ => #none }),
            );
        }
        let some: Expr = self.apply(function, &[parse_quote!(#value)]);
        let first: &Expr = &call.args[0];
        Some(match name.as_str() {
            "map" => {
                let (ty, none) = match nodes.is_within(&result) {
                    true => (None, none),
                    false => self.typed_as(&Expr::MethodCall(call.clone()), None, none),
                };
                let none: Expr = match ty {
                    Some(ty) => parse_quote!(::core::convert::identity::<#ty>(#none)),
                    None => none,
                };
                cases(optional, &value, &parse_quote!(::core::option::Option::Some(#some)), &none)
            }
            "and_then" => cases(optional, &value, &some, &none),
            "is_some_and" => cases(optional, &value, &some, &parse_quote!(false)),
            "is_none_or" => cases(optional, &value, &some, &parse_quote!(true)),
            "map_or_else" if self.can_apply(first, false) => {
                cases(optional, &value, &some, &self.apply(first, &[]))
            }
            "map_or" if matches!(bare(first), Expr::Lit(_)) => {
                cases(optional, &value, &some, first)
            }
            // The default is computed in any case. Looking at a variable can wait until after it.
            "map_or"
                if subject(optional)
                    .and_then(|it| self.scope.get(&it.to_string()))
                    .is_some_and(|it| !it.mutable) =>
            {
                let default: Ident = self.fresh.temporary("default");
                // Left in its arm, `Ok` still gets its error type from the other.
                let (computed, otherwise): (&Expr, Expr) =
                    match (bare(first), syntax::success(first)) {
                        (Expr::Call(syn::ExprCall { func, .. }), Some(content)) => {
                            (content, parse_quote!(#func(#default)))
                        }
                        _ => (first, parse_quote!(#default)),
                    };
                let rest: Expr = cases(optional, &value, &some, &otherwise);
                parse_quote!({ let #default = #computed; #rest })
            }
            _ => return None,
        })
    }

    /// `let Some(x) = child else { … };` takes the rest of its block into a `match`.
    pub(super) fn let_else_as_match(&mut self, rest: &mut Vec<Stmt>) -> bool {
        let [Stmt::Local(syn::Local { pat, init: Some(init), .. }), after @ ..] = &rest[..] else {
            return false;
        };
        let (Some((_, otherwise)), optional) = (&init.diverge, &init.expr) else { return false };
        let is_child: bool = subject(optional).is_some()
            && (self.viewed(optional).is_some() || self.is_optional_tree(optional));
        let declares = |it: &Stmt| matches!(it, Stmt::Item(_));
        if !is_child || matches!(pat, Pat::Type(_)) || after.iter().any(declares) {
            return false;
        }
        let after: Expr = together(after);
        *rest = vec![Stmt::Expr(
            parse_quote!(match #optional { #pat => #after, _ => #otherwise }),
            None,
        )];
        true
    }

    /// Whether `expr` looks at a child that a function may have returned as an `Option`.
    fn is_optional_tree(&self, expr: &Expr) -> bool {
        let variable = subject(expr)
            .filter(|it| !self.subjects.contains(it))
            .and_then(|it| self.scope.get(&it.to_string()));
        let nodes = self.context.nodes;
        nodes.has_optional_trees
            && variable.is_some_and(|it| !it.mutable && nodes.is_optional(&it.ty))
    }

    /// Gives a `match` on such a child a function of its own, which can be fused with the producer.
    pub(super) fn lift_cases(&mut self, expr: &mut Expr, want: &Want) -> bool {
        let matched: &Expr = match &*expr {
            Expr::Match(it) => &it.expr,
            Expr::If(it) if let Expr::Let(condition) = &*it.cond => &condition.expr,
            _ => return false,
        };
        let Some(child) = subject(matched).filter(|_| self.is_optional_tree(matched)).cloned()
        else {
            return false;
        };
        let moves: bool = behind_pointers(matched).is_some();
        self.subjects.push(child.clone());
        let lifted: syn::Result<Expr> = self.lift(Kind::Cases, expr, want, moves.then_some(&child));
        match lifted {
            Ok(call) => *expr = call,
            Err(note) => {
                self.found.notes.push(note);
                self.expr(expr, want);
            }
        }
        self.subjects.pop();
        true
    }
}

fn cases(optional: &Expr, value: &Ident, some: &Expr, none: &Expr) -> Expr {
    parse_quote!(match (#optional) {
        ::core::option::Option::Some(#value) => #some,
        ::core::option::Option::None => #none,
    })
}

/// The variable that `expr` is a view of.
pub(super) fn subject(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::MethodCall(call) if syntax::is_in(standard::VIEWING, &call.method) => {
            subject(&call.receiver)
        }
        Expr::Reference(it) if it.mutability.is_none() => subject(&it.expr),
        other => behind_pointers(other),
    }
}
