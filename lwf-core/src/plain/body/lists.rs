//! A `Vec` of children as a list, and the statements that push to one as an expression for it.
//!
//! `v.push(x); rest` is `Cons(x, rest)`, and the end of the pushing is `Nil`. What follows a branch
//! or a loop is computed inside it, by a call, so that the list comes out from the front.

use super::pieces::{Piece, Targets};
use super::{Body, Want, as_block, jumps, together};
use crate::parse::syntax::{self, bare};
use crate::plain::LIST;
use crate::plain::ty::{Head, Ty};
use crate::plain::variables::{contains, uses};
use quote::format_ident;
use syn::spanned::Spanned;
use syn::{Expr, Ident, Pat, Stmt, Type, parse_quote};

/// The statements that have been gathered to be the value of a list, are marked as a call of this.
const GATHERED: &str = "lwf_gathered";

/// The list being built, if one is, and the loops around the code being translated.
#[derive(Clone, Default)]
pub(super) struct Builder {
    pub list: Option<Ident>,
    element: Ty,
    fails: bool,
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
    fn cons(&mut self, first: &Expr, element: &Ty, rest: &Expr) -> Expr {
        let (list, name): (Ident, Ident) = (format_ident!("{LIST}"), self.fresh.temporary("first"));
        match self.context.catalogue.write(element) {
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
        let (pattern, written): (&Pat, Option<&Type>) = match &local.pat {
            Pat::Type(typed) => (&typed.pat, Some(&typed.ty)),
            other => (other, None),
        };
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
        let mut piece: Piece = self.piece(("list", list.span()), &list, None, Some(None))?;
        piece.fails = builder.fails;
        self.define(&piece, None, list, self.result_type(ty), &[])?;
        Ok(piece.call(None))
    }

    /// The list that the scope of the variables from number `first` on pushes, followed by `then`.
    pub(super) fn build_after(
        &mut self,
        first: usize,
        mut statements: Vec<Stmt>,
        builder: &Builder,
        then: &Then,
    ) -> syn::Result<Expr> {
        self.open_structs(first, &mut statements);
        let built: syn::Result<Expr> = self.build(statements, builder, then, then.runs_code);
        self.scope.variables.truncate(first);
        built
    }

    /// With `rescoped`, the variables of `rest` will not end where they did.
    fn build(
        &mut self,
        mut rest: Vec<Stmt>,
        builder: &Builder,
        then: &Then,
        rescoped: bool,
    ) -> syn::Result<Expr> {
        let (first, mut done): (usize, Vec<Stmt>) = (self.scope.variables.len(), Vec::new());
        while rest
            .first()
            .is_some_and(|next| builder.list.as_ref().is_none_or(|it| !mentions(next, it)))
        {
            if let Some(
                Stmt::Expr(_, semi_token) | Stmt::Macro(syn::StmtMacro { semi_token, .. }),
            ) = rest.last_mut()
            {
                *semi_token = Some(Default::default());
            }
            done.extend(self.statement(&mut rest, &Want::default()));
        }
        if let Some(held) =
            self.scope.variables[first..].iter().find(|it| rescoped && !self.holds_nothing(&it.ty))
        {
            return Err(syn::Error::new(
                held.ident.span(),
                format!(
                    "`{}` may have a destructor, which would run at another time; give its type, or move the code that uses it to a function",
                    held.ident
                ),
            ));
        }
        let last: Expr = match (rest.split_first(), &builder.list) {
            (Some((Stmt::Expr(next, _), after)), Some(list)) if !self.is_attributed(next) => {
                self.push(next, after, (builder, list), then, rescoped)?
            }
            (Some((other, _)), Some(list)) => return Err(misused(other, list)),
            _ => then.expr.clone(),
        };
        done.push(Stmt::Expr(last, None));
        let mut block: Expr = together(&done);
        self.reveal(&mut block);
        Ok(block)
    }

    /// The list that `statement`, which uses it, and then `after` push.
    fn push(
        &mut self,
        statement: &Expr,
        after: &[Stmt],
        (builder, list): (&Builder, &Ident),
        then: &Then,
        rescoped: bool,
    ) -> syn::Result<Expr> {
        let is_used = |it: &Expr| uses(it).contains(&list.to_string());
        let argument: Option<(bool, &Expr)> =
            growth(statement, list).filter(|(_, it)| !is_used(it));
        if let Some((true, first)) = argument {
            let leaves: bool = jumps::all(&together(after))
                .iter()
                .any(|it| matches!(it, Expr::Break(_) | Expr::Continue(_)));
            let mut whole: Expr = self.cons(first, &builder.element, &nil());
            self.expr(&mut whole, &Want::default());
            let rest: Expr = if leaves {
                self.join(after, builder, then, rescoped)?.expr
            } else {
                self.build(after.to_vec(), builder, then, rescoped)?
            };
            super::for_each_tail(&mut whole, &mut |tail| {
                if let Expr::Call(cons) = tail {
                    cons.args[1] = rest.clone();
                }
            });
            self.reveal(&mut whole);
            return Ok(whole);
        }
        let then: Then = self.join(after, builder, then, rescoped)?;
        let (outside, mut statement): (usize, Expr) =
            (self.scope.variables.len(), bare(statement).clone());
        if let Some((_, all)) = argument {
            let item: Ident = self.fresh.temporary("item");
            statement = parse_quote!(for #item in (#all) { #list.push(#item); });
        }
        while let Some(simpler) =
            self.unchained(&statement, true).or_else(|| self.as_match(&statement, &Ty::default()))
        {
            statement = simpler;
        }
        match &mut statement {
            Expr::Block(it) if it.label.is_none() => {
                return self.build_after(outside, it.block.stmts.clone(), builder, &then);
            }
            Expr::If(it) if !is_used(&it.cond) => {
                self.check_temporaries(&it.cond, &then)?;
                self.condition(&mut it.cond);
                it.then_branch = as_block(&self.build_after(
                    outside,
                    it.then_branch.stmts.clone(),
                    builder,
                    &then,
                )?);
                let otherwise: Vec<Stmt> =
                    it.else_branch.take().map(|(_, it)| as_block(&it).stmts).unwrap_or_default();
                it.else_branch = Some((
                    Default::default(),
                    Box::new(self.build_after(outside, otherwise, builder, &then)?),
                ));
            }
            Expr::Match(it)
                if !is_used(&it.expr)
                    && !it
                        .arms
                        .iter()
                        .any(|it| matches!(&it.pat, Pat::Guard(it) if is_used(&it.guard))) =>
            {
                self.check_temporaries(&it.expr, &then)?;
                let matched: Ty = self.operand(&mut it.expr);
                for arm in &mut it.arms {
                    self.pattern(&mut arm.pat, &matched);
                    *arm.body =
                        self.build_after(outside, as_block(&arm.body).stmts, builder, &then)?;
                }
            }
            Expr::ForLoop(syn::ExprForLoop { expr: head, .. })
            | Expr::While(syn::ExprWhile { cond: head, .. })
                if is_used(head) =>
            {
                return Err(misused(head, list));
            }
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => {
                return self.building_loop(&statement, builder, &then);
            }
            other => return Err(misused(other, list)),
        }
        self.reveal(&mut statement);
        Ok(statement)
    }

    /// `statements` and `then`, as one call.
    fn join(
        &mut self,
        statements: &[Stmt],
        builder: &Builder,
        then: &Then,
        rescoped: bool,
    ) -> syn::Result<Then> {
        if statements.is_empty() {
            return Ok(then.clone());
        }
        let (piece, outside): (Piece, usize) = (
            self.building_piece("rest", &together(statements), builder, then)?,
            self.scope.variables.len(),
        );
        let body: Expr = self.build(statements.to_vec(), builder, then, rescoped)?;
        self.scope.variables.truncate(outside);
        self.define(&piece, None, body, parse_quote!(_), &builder.loops)?;
        Ok(Then { expr: piece.call(None), runs_code: true })
    }

    /// A piece that runs `code`, and then whatever may come next.
    pub(super) fn building_piece(
        &mut self,
        kind: &str,
        code: &Expr,
        builder: &Builder,
        then: &Then,
    ) -> syn::Result<Piece> {
        let next = builder.loops.iter().flat_map(|it| [&it.next, &it.done]).chain([&then.expr]);
        let mut piece: Piece = self.piece(
            (kind, code.span()),
            &parse_quote!([#code #(, #next)*]),
            builder.list.as_ref(),
            None,
        )?;
        piece.fails = builder.fails;
        Ok(piece)
    }

    /// The temporaries of `matched` would last while `then` runs.
    pub(super) fn check_temporaries(&mut self, matched: &Expr, then: &Then) -> syn::Result<()> {
        let inside: &Expr = match bare(matched) {
            _ if !then.runs_code || syntax::place_root(matched, true).is_some() => return Ok(()),
            Expr::Let(it) => return self.check_temporaries(&it.expr, then),
            Expr::Reference(it) => return self.check_temporaries(&it.expr, then),
            Expr::Range(_) => return Ok(()),
            Expr::Binary(it) if contains(matched, |it| matches!(it, Expr::Let(_))) => {
                return self
                    .check_temporaries(&it.left, then)
                    .and(self.check_temporaries(&it.right, then));
            }
            Expr::MethodCall(it) => &it.receiver,
            other => other,
        };
        let ty: Ty = self.scope.type_of(matched);
        let is_adapter: bool = matches!(bare(matched), Expr::MethodCall(it) if ty.head == Head::Iterator && self.context.functions.methods_named(&it.method).next().is_none());
        match inside {
            _ if !self.holds_nothing(&ty) && !is_adapter => Err(syn::Error::new(
                matched.span(),
                "what this makes may have a destructor, which would run after the later pushes; bind it with `let` first, with its type",
            )),
            _ if std::ptr::eq(inside, bare(matched)) || ty == Ty::primitive("bool") => Ok(()),
            receiver => self.check_temporaries(receiver, then),
        }
    }

    /// Whether dropping a `ty` can only free memory, or drop nodes.
    fn holds_nothing(&self, ty: &Ty) -> bool {
        match ty.head {
            Head::Ref | Head::Mut | Head::Primitive(_) => true,
            Head::Standard(_) | Head::Tuple => ty.arguments.iter().all(|it| self.holds_nothing(it)),
            _ => self.context.nodes.has(ty),
        }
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
        Expr::MethodCall(it) if !syntax::is_in("iter into_iter", &it.method) => &it.receiver,
        Expr::Reference(it) if it.mutability.is_some() => &it.expr,
        Expr::Index(it) => &it.expr,
        Expr::Assign(it) => &it.left,
        _ => return false,
    };
    syntax::ident(operand) == Some(list)
}

fn mentions(statement: &Stmt, name: &Ident) -> bool {
    uses(&together(std::slice::from_ref(statement))).contains(&name.to_string())
}

fn misused(code: &impl Spanned, list: &Ident) -> syn::Error {
    syn::Error::new(
        code.span(),
        format!(
            "this uses `{list}` while it is being filled; only push to it, each `push` as a statement of its own"
        ),
    )
}
