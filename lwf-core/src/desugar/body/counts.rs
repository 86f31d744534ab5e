//! `len` and `is_empty` on children.
//!
//! Where a consumer asks a field for its length, the field is the pair of that number and the
//! list. A producer that makes one child for each item of a `Vec`, a slice or a range knows the
//! number before it makes any. Any other `Vec` stands for the pair of its length and itself.

use super::chains::is_view;
use super::options::subject;
use super::{Body, together};
use crate::desugar::COUNTED;
use crate::resolve::{Field, Variable};
use crate::resolve::{Head, Ty};
use crate::syntax::variables::{Each, contains, uses};
use crate::syntax::{self, bare};
use quote::format_ident;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMethodCall, Ident, Pat, Stmt, parse_quote};

impl Body<'_> {
    /// Records the field whose length `call` asks for, if this function is no producer.
    pub(super) fn note_count(&mut self, call: &ExprMethodCall) {
        let variable = asks_length(call).and_then(|it| self.scope.get(&it.to_string()));
        let nodes = self.context.nodes;
        let children =
            variable.filter(|it| nodes.is_list(&it.ty) && !nodes.is_within(&self.function.output));
        self.found.counted.extend(children.and_then(|it| it.field.clone()));
    }

    /// Starts `scope` by splitting `variable` into its length and its list, if it is such a pair.
    pub(super) fn open_counted(
        &mut self,
        Variable { ident, field, ty, mutable }: &Variable,
        scope: &mut Vec<Stmt>,
    ) {
        if *mutable
            || ty.head == Head::Mut
            || !field.as_ref().is_some_and(|it| self.context.counted.contains(it))
        {
            return;
        }
        let (count, list) =
            (self.fresh.temporary("count"), self.fresh.name(&ident.to_string(), ident.span()));
        let mut opened: Vec<Stmt> = scope.clone();
        let pair: Ident = format_ident!("{COUNTED}");
        let mut split = |expr: &mut Expr| {
            // Matched through a reference, the number is one too. `clone` takes either.
            *expr = match &*expr {
                Expr::MethodCall(call)
                    if asks_length(call) == Some(ident) && call.method == "len" =>
                {
                    parse_quote!(#count.clone())
                }
                Expr::MethodCall(call) if asks_length(call) == Some(ident) => {
                    parse_quote!((#count.clone() == 0))
                }
                // A worker's parameter is the field itself, and may be asked again.
                Expr::Call(call)
                    if let Some(index) =
                        call.args.iter().position(|it| subject(it) == Some(ident))
                        && self.takes_field(&call.func, index) =>
                {
                    let mut call: syn::ExprCall = call.clone();
                    call.args[index] = parse_quote!(#pair::Counted(#count.clone(), #list));
                    *expr = Expr::Call(call);
                    return true;
                }
                Expr::Path(it) if it.path.is_ident(ident) => parse_quote!(#list),
                _ => return true,
            };
            false
        };
        opened.iter_mut().for_each(|it| Each(&mut split).visit_stmt_mut(it));
        if opened != *scope && !uses(&together(&opened)).contains(&ident.to_string()) {
            *scope = opened;
            scope.insert(0, parse_quote!(let #pair::Counted(#count, #list) = #ident;));
        }
    }

    /// Translates `value`, which a constructor takes as `field`.
    pub(super) fn field_value(&mut self, value: &mut Expr, ty: Ty, field: Option<Field>) {
        let is_counted: bool = field.as_ref().is_some_and(|it| self.context.counted.contains(it));
        let count: Option<Expr> = is_counted.then(|| self.count(value)).flatten();
        if field.is_some() {
            self.note_children(value, &ty, is_counted && count.is_none());
        }
        self.expr(value, &ty.into());
        if let Some(count) = count {
            let pair: Ident = format_ident!("{COUNTED}");
            *value =
                parse_quote!(#pair::Counted(::core::convert::identity::<usize>(#count), #value));
        }
    }

    /// Puts a `let` for the length of the list that `rest` starts by declaring, if that is known.
    pub(super) fn count_ahead(&mut self, rest: &mut Vec<Stmt>) -> bool {
        let [Stmt::Local(syn::Local { pat, init: Some(init), .. }), later @ ..] = &rest[..] else {
            return false;
        };
        let (pattern, _) = super::declared(pat);
        let Pat::Ident(binder @ syn::PatIdent { by_ref: None, .. }) = pattern else { return false };
        let name: Ident = count_of(&binder.ident);
        if self.context.counted.is_empty() || self.scope.get(&name.to_string()).is_some() {
            return false;
        }
        let ty: Ty = self.expected_of(pat, later, &Ty::default());
        let count: Option<Expr> = match binder.mutability {
            _ if !ty.is("Vec") || !self.context.nodes.is_list(&ty) => None,
            None => self.count(&init.expr),
            Some(_) => self.count_pushes(&init.expr, &binder.ident, later),
        };
        count.map(|count| rest.insert(0, parse_quote!(let #name: usize = #count;))).is_some()
    }

    /// The length of `list`, computed without it, and with no effect.
    fn count(&mut self, list: &Expr) -> Option<Expr> {
        match bare(list) {
            _ if let Some(elements) = self.elements(list) => {
                let count: usize = elements.len();
                Some(parse_quote!(#count))
            }
            Expr::Path(_) => {
                let count: Ident = count_of(&self.scope.variable(list)?.ident);
                self.scope.get(&count.to_string()).map(|_| parse_quote!(#count))
            }
            Expr::Try(it) => self.count(&it.expr),
            Expr::MethodCall(call) if call.method == "collect" => self.count_items(&call.receiver),
            call @ (Expr::Call(_) | Expr::MethodCall(_)) => self.count_result(call),
            _ => None,
        }
    }

    fn count_items(&mut self, iterator: &Expr) -> Option<Expr> {
        let chain = self.chain(iterator);
        let keeps_length = |it: &ExprMethodCall| syntax::is_in("map enumerate", &it.method);
        let source: &Expr = Some(&chain.source)
            .filter(|it| self.can_repeat(it) && chain.adapters.iter().all(keeps_length))?;
        match self.sequence(source) {
            Some((list, _)) => Some(parse_quote!(<[_]>::len(&(#list)))),
            None => matches!(source, Expr::Range(_))
                .then(|| parse_quote!(::core::iter::Iterator::size_hint(&(#source)).0)),
        }
    }

    /// Whether evaluating `source` twice runs none of the user's code.
    fn can_repeat(&mut self, source: &Expr) -> bool {
        let mut source: Expr = source.clone();
        let mut without_lengths = |expr: &mut Expr| {
            if let Expr::MethodCall(call) = expr
                && call.method == "len"
                && self.scope.type_of(&call.receiver).target().0.element().is_some()
            {
                *expr = (*call.receiver).clone();
            }
            true
        };
        Each(&mut without_lengths).visit_expr_mut(&mut source);
        is_view(&source)
    }

    /// For a function that only maps one of its parameters, the length of that argument.
    fn count_result(&mut self, call: &Expr) -> Option<Expr> {
        let Expr::Call(call) = self.as_call(call, &Ty::default()).unwrap_or_else(|| call.clone())
        else {
            return None;
        };
        let function = self.context.functions.named(
            syntax::ident(&call.func).filter(|_| self.scope.variable(&call.func).is_none())?,
        )?;
        let [Stmt::Expr(Expr::MethodCall(last), None)] = &function.block.stmts[..] else {
            return None;
        };
        let method = |expr: &Expr, name: &str| match expr {
            Expr::MethodCall(it) if it.method == name => Some((*it.receiver).clone()),
            _ => None,
        };
        let mapped: Expr =
            method(&method(&last.receiver, "map").filter(|_| last.method == "collect")?, "iter")?;
        let is_mapped = |it: &syn::FnArg| matches!(it, syn::FnArg::Typed(it) if matches!(&*it.pat, Pat::Ident(it) if Some(&it.ident) == syntax::ident(&mapped)));
        let position: usize = function.signature.inputs.iter().position(is_mapped)?;
        let argument: &Expr =
            call.args.get(position).filter(|it| is_view(it) && self.is_fixed(it))?;
        let given: Ty = self.scope.type_of(argument);
        [&given, &function.inputs[position]]
            .iter()
            .all(|it| it.target().0.element().is_some())
            .then(|| parse_quote!(<[_]>::len(&(#argument))))
    }

    /// The length of a list that starts empty, and that the next statement pushes to once an
    /// iteration.
    fn count_pushes(&mut self, init: &Expr, list: &Ident, later: &[Stmt]) -> Option<Expr> {
        let (_, first) = self.first_pushes(init, list)?;
        let (Stmt::Expr(Expr::ForLoop(looping), _), after) = later.split_first()? else {
            return None;
        };
        let (body, name): (Expr, String) = (together(&looping.body.stmts), list.to_string());
        let pushes = |it: &Stmt| matches!(it, Stmt::Expr(push, _) if super::lists::growth(push, list).is_some_and(|(is_one, _)| is_one) && !self.is_attributed(it));
        let is_steady: bool = first.is_empty()
            && looping.attrs.is_empty()
            && looping.body.stmts.iter().any(pushes)
            && uses(&body).iter().filter(|it| **it == name).count() == 1
            && !super::jumps::all(&body)
                .iter()
                .any(|it| matches!(it, Expr::Break(_) | Expr::Continue(_) | Expr::Macro(_)))
            && !contains(&together(after), |it| super::lists::needs_whole(it, list))
            && uses(&together(after)).iter().filter(|it| **it == name).count() == 1;
        is_steady.then(|| self.count_items(&looping.expr))?
    }

    /// Whether no other argument could change what `expr` reads.
    fn is_fixed(&self, expr: &Expr) -> bool {
        let variables = uses(expr).into_iter().filter_map(|it| self.scope.get(&it));
        variables.into_iter().all(|it| !it.mutable && it.ty.is_known() && it.ty.head != Head::Mut)
    }
}

/// The `x` of `x.len()` or `x.is_empty()`.
pub(super) fn asks_length(call: &ExprMethodCall) -> Option<&Ident> {
    subject(&call.receiver).filter(|_| syntax::is_in("len is_empty", &call.method))
}

/// The variable that holds the length of the variable `list`.
fn count_of(list: &Ident) -> Ident {
    format_ident!(
        "lwf_length_of_{}",
        list.to_string().trim_start_matches("r#"),
        span = proc_macro2::Span::call_site()
    )
}
