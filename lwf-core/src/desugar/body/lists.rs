//! A `Vec` of children as a list: its literals, and finding the statements that fill one.

use super::outlining::{Outlined, Targets};
use super::{Body, Kind, as_block, jumps, together};
use crate::desugar::LIST;
use crate::resolve::{Head, Ty, standard};
use crate::syntax::variables::{contains, uses};
use crate::syntax::{self, bare};
use quote::format_ident;
use syn::spanned::Spanned;
use syn::{Expr, Ident, Pat, Stmt, Type, parse_quote};

/// The statements that have been gathered to be the value of a list, are marked as a call of this.
const GATHERED: &str = "lwf_gathered";

/// The list being built, if one is, and the loops around the code being translated.
#[derive(Clone, Default)]
pub(super) struct Builder {
    pub list: Option<Ident>,
    pub element: Ty,
    pub fails: bool,
    /// Whether a macro in the code may return, which it would then do from the wrong function.
    hides_jumps: bool,
    pub loops: Vec<Targets>,
}

/// The rest of the list.
#[derive(Clone)]
pub(super) struct Then {
    pub expr: Expr,
    /// Whether it runs code that came after the present scope.
    pub runs_code: bool,
}

pub(super) fn nil() -> Expr {
    let list: Ident = format_ident!("{LIST}");
    parse_quote!(#list::Nil)
}

pub(super) fn cons_pattern(first: &Pat, rest: &Ident) -> Pat {
    let list: Ident = format_ident!("{LIST}");
    parse_quote!(#list::Cons(#first, #rest))
}

impl Body<'_> {
    /// `vec![…]` or `Vec::new()`, where children are wanted.
    pub(super) fn as_list(&mut self, expr: &Expr, wanted: &Ty) -> Option<Expr> {
        let elements: Vec<Expr> = self
            .elements(expr)
            .filter(|_| wanted.is("Vec") && self.context.nodes.is_list(wanted))?;
        let element: Ty = wanted.argument(0);
        Some(elements.iter().rev().fold(nil(), |rest, first| self.cons(first, &element, &rest)))
    }

    pub(super) fn elements(&mut self, expr: &Expr) -> Option<Vec<Expr>> {
        match bare(expr) {
            Expr::Macro(it) if it.mac.path.is_ident("vec") => {
                let all: Vec<Expr> = syntax::plain_arguments(&it.mac)?.into_iter().collect();
                all.iter().all(|it| !self.is_attributed(it)).then_some(all)
            }
            Expr::Call(it) if self.is_vec(&it.func, "new") => Some(Vec::new()),
            _ => None,
        }
    }

    fn is_vec(&self, function: &Expr, name: &str) -> bool {
        let path = syntax::path(function).filter(|it| syntax::last(it) == name);
        path.and_then(|it| self.scope.qualifier(it)).is_some_and(|(_, ty)| ty.is("Vec"))
    }

    /// `Cons(first, rest)`, in which rustc still knows the type of `first`.
    pub(super) fn cons(&mut self, first: &Expr, element: &Ty, rest: &Expr) -> Expr {
        let (list, name): (Ident, Ident) = (format_ident!("{LIST}"), self.fresh.temporary("first"));
        match self.context.declarations.write(element) {
            Some(ty) if self.scope.type_of(first) != *element => {
                parse_quote!({ let #name: #ty = #first; #list::Cons(#name, #rest) })
            }
            _ => parse_quote!(#list::Cons(#first, #rest)),
        }
    }

    /// If `local` starts a list that `rest` pushes to, moves the pushing into one later `let`.
    pub(super) fn gather_pushes(
        &mut self,
        local: &syn::Local,
        ty: &Ty,
        rest: &mut Vec<Stmt>,
    ) -> bool {
        let (pattern, written): (&Pat, Option<&Type>) = super::declared(&local.pat);
        let (Pat::Ident(syn::PatIdent { ident, mutability: Some(_), .. }), Some(init)) =
            (pattern, &local.init)
        else {
            return false;
        };
        let pushes = |it: &Stmt| {
            contains(&together(std::slice::from_ref(it)), |it| growth(it, ident).is_some())
        };
        let Some(last) = rest
            .iter()
            .rposition(pushes)
            .filter(|_| ty.is("Vec") && self.context.nodes.is_list(ty))
        else {
            return false;
        };
        let Some((before, first)) = self.first_pushes(&init.expr, ident) else { return false };
        let start: usize = if first.is_empty() {
            rest.iter().position(|it| mentions(it, ident)).unwrap_or(0)
        } else {
            0
        };
        let (gathered, after): (Vec<Stmt>, &[Stmt]) =
            ([&first, &rest[start..=last]].concat(), &rest[last + 1..]);
        let declared = gathered
            .iter()
            .filter_map(|it| if let Stmt::Local(it) = it { Some(&it.pat) } else { None });
        let mut binders = declared.flat_map(|it| syntax::binders(|visit| visit.visit_pat(it)));
        if let Some(binder) =
            binders.find(|it| after.iter().any(|later| mentions(later, &it.ident)))
        {
            self.note(binder.span(), format!("`{}` is declared while `{ident}` is being filled; declare it before the first `push`, or after the last", binder.ident));
            return false;
        }
        let mut changed: Option<proc_macro2::Span> = None;
        contains(&together(after), |it| {
            changed = changed.or(needs_whole(it, ident).then(|| it.span()));
            false
        });
        if let Some(span) = changed {
            self.note(span, format!("this needs all of `{ident}` at once; only push to it, and then move it into its node"));
            return false;
        }
        let (marker, gathered, written) = (
            format_ident!("{GATHERED}"),
            together(&gathered),
            written.map(|ty| quote::quote!(: #ty)),
        );
        let whole: Stmt = parse_quote!(let #ident #written = #marker(#ident, #gathered););
        rest.splice(start..=last, [whole]);
        rest.splice(..0, before);
        true
    }

    /// What the first value of `list` computes on the side, and its elements as pushes.
    pub(super) fn first_pushes(
        &mut self,
        init: &Expr,
        list: &Ident,
    ) -> Option<(Vec<Stmt>, Vec<Stmt>)> {
        if let Some(elements) = self.elements(init) {
            return Some((Vec::new(), parse_quote!(#(#list.push(#elements);)*)));
        }
        match bare(init) {
            Expr::Call(it) if self.is_vec(&it.func, "with_capacity") => {
                match bare(it.args.first()?) {
                    Expr::MethodCall(size)
                        if size.method == "len"
                            && self
                                .scope
                                .type_of(&size.receiver)
                                .target()
                                .0
                                .element()
                                .is_some()
                            && syntax::place_root(&size.receiver, false).is_some() =>
                    {
                        Some(Default::default())
                    }
                    size => Some((parse_quote!(let _: usize = #size;), Vec::new())),
                }
            }
            Expr::MethodCall(it)
                if it.method == "collect"
                    && self.scope.type_of(&it.receiver).head == Head::Iterator =>
            {
                let iterator: &Expr = &it.receiver;
                Some((Vec::new(), parse_quote!(#list.extend(#iterator);)))
            }
            _ => None,
        }
    }

    /// Translates what [`Self::gather_pushes`] gathered. Says whether `expr` was that.
    pub(super) fn as_built(&mut self, expr: &mut Expr, ty: &Ty) -> bool {
        let Expr::Call(call) = &*expr else { return false };
        let Some(list) = call
            .args
            .first()
            .and_then(syntax::ident)
            .filter(|_| syntax::ident(&call.func).is_some_and(|it| it == GATHERED))
        else {
            return false;
        };
        let (statements, leaving): (Vec<Stmt>, Vec<Expr>) =
            (as_block(&call.args[1]).stmts, jumps::all(&call.args[1]));
        let can_fail: bool = self.function.output.is_fallible();
        let builder = Builder {
            list: Some(list.clone()),
            element: ty.argument(0),
            fails: can_fail && leaving.iter().any(jumps::may_fail),
            hides_jumps: leaving.iter().any(|it| matches!(it, Expr::Macro(_))),
            loops: Vec::new(),
        };
        let outside: usize = self.scope.variables.len();
        let built: syn::Result<Expr> = match leaving.iter().find(|it| jumps::is_exit(it, can_fail))
        {
            Some(exit) => Err(syn::Error::new(
                exit.span(),
                format!(
                    "this leaves while `{list}` is being filled; only `?`, an error, and `break` or `continue` in the filling loop can"
                ),
            )),
            None => self.build(statements, &builder, &Then { expr: nil(), runs_code: false }, true),
        };
        self.scope.variables.truncate(outside);
        match built.and_then(|list| self.standing_alone(list, &builder, ty)) {
            Ok(list) => *expr = list,
            Err(note) => self.obstacle = Some(note),
        }
        true
    }

    /// `list` as the call of a function with all its types, if a consumer may recur on lists
    /// alone. Their fusion is then recursive too, so it has to be a function.
    fn standing_alone(&mut self, list: Expr, builder: &Builder, ty: &Ty) -> syn::Result<Expr> {
        if !self.context.nodes.has_forests || builder.hides_jumps {
            return Ok(list);
        }
        let mut outlined: Outlined =
            self.outline((Kind::List, list.span()), &list, None, Some(None))?;
        outlined.fails = builder.fails;
        self.define(&outlined, None, list, self.result_type(ty), &[])?;
        Ok(outlined.call(None))
    }
}

/// The `x` of `list.push(x)` (with `true`) or of `list.extend(x)`.
pub(super) fn growth<'e>(expr: &'e Expr, list: &Ident) -> Option<(bool, &'e Expr)> {
    let Expr::MethodCall(call) = bare(expr) else { return None };
    let grows: bool =
        syntax::ident(&call.receiver) == Some(list) && syntax::is_in("push extend", &call.method);
    Some((call.method == "push", call.args.first().filter(|_| grows)?))
}

pub(super) fn needs_whole(expr: &Expr, list: &Ident) -> bool {
    let operand: &Expr = match expr {
        Expr::MethodCall(it) if !syntax::is_in(standard::LISTING, &it.method) => &it.receiver,
        Expr::Reference(it) if it.mutability.is_some() => &it.expr,
        Expr::Index(it) => &it.expr,
        Expr::Assign(it) => &it.left,
        _ => return false,
    };
    syntax::ident(operand) == Some(list)
}

pub(super) fn mentions(statement: &Stmt, name: &Ident) -> bool {
    uses(&together(std::slice::from_ref(statement))).contains(&name.to_string())
}
