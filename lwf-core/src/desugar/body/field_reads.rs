//! A child that is looked at, as in `child.span`, and also handed on.
//!
//! The code that does both becomes a function of the child, which is fused with the producer. The
//! child is then a parameter, whose constructor is in sight.

use super::fields::behind_pointers;
use super::lists::mentions;
use super::{Body, Kind, Want, as_block, declared, together};
use crate::desugar::PLACE;
use crate::resolve::Variable;
use crate::resolve::{Head, Ty};
use crate::syntax::variables::{Each, contains, rename, uses, visit_arguments, words};
use crate::syntax::{self, bare};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Ident, Member, Stmt, Type, parse_quote};

impl Body<'_> {
    /// Whether `scope` looks at `child` and also uses it whole.
    pub(super) fn reads_fields_of(&self, child: &Variable, scope: &[Stmt]) -> bool {
        let nodes = self.context.nodes;
        if child.mutable
            || !nodes.has(&child.ty)
            || nodes.is_within(&self.function.output)
            || self.subjects.contains(&child.ident)
        {
            return false;
        }
        let (code, mut reads): (Expr, usize) = (together(scope), 0);
        let is_child = |it: &Expr| super::options::subject(it) == Some(&child.ident);
        contains(&code, |expr| {
            reads += usize::from(match expr {
                Expr::Field(it) => is_child(&it.base),
                Expr::Match(it) => is_child(&it.expr),
                Expr::Let(it) => is_child(&it.expr),
                // A method that gives no node, or the closure of a `filter`, may only look.
                Expr::MethodCall(it) => {
                    is_child(&it.receiver) && self.only_looks(&child.ty, &it.method)
                }
                Expr::Block(it) if let Some(Stmt::Local(first)) = it.block.stmts.first() => {
                    alias(first, &child.ident).is_some_and(|(_, is_lent)| is_lent)
                }
                _ => false,
            });
            false
        });
        reads > 0
            && uses(&code).iter().filter(|it| child.ident == it).count() > reads
            && self.may_reveal()
    }

    /// Whether this method of a node calls nothing of the module that takes nodes.
    fn only_looks(&self, node: &Ty, method: &Ident) -> bool {
        let functions = self.context.functions;
        functions.method(node, method).is_some_and(|reached| {
            let named = words(reached.function.block.to_token_stream());
            let mut stages = functions.own().filter(|it| self.context.nodes.concern(it));
            stages.all(|it| !named.contains(&it.written_name().to_string()))
        })
    }

    /// Makes a function of the statements from the first of `rest` on that use such a child, and
    /// gives the statement that calls it.
    pub(super) fn lift_field_reads(&mut self, rest: &mut Vec<Stmt>, want: &Want) -> Option<Stmt> {
        let is_due = |it: &&Variable| {
            self.partly_read.contains(&it.ident)
                && !self.subjects.contains(&it.ident)
                && mentions(&rest[0], &it.ident)
        };
        let due: Vec<Variable> = self.scope.variables.iter().filter(is_due).cloned().collect();
        for child in due {
            if uses(&together(rest)).iter().filter(|it| child.ident == it).count() < 2 {
                continue;
            }
            if let Some(call) = self.lift_range(&child, rest, want) {
                return Some(call);
            }
            // Further in, a function could not be given a child that the code around owns.
            if child.ty.head != Head::Ref {
                self.note_needed(&child.ident, child.ident.span());
                self.partly_read.retain(|it| *it != child.ident);
            } else if self.save_fields(&child, rest) {
                return self.statement(rest, want);
            }
        }
        None
    }

    fn lift_range(&mut self, child: &Variable, rest: &mut Vec<Stmt>, want: &Want) -> Option<Stmt> {
        let last: usize = self.range_end(&child.ident, rest);
        let has_no_value: bool = want.ty.is_known() && want.ty.head != Head::Tuple
            || !want.ty.arguments.is_empty()
            || leaves(&rest[last]);
        if last + 1 == rest.len() && has_semicolon(&rest[last]) && has_no_value {
            // The block never ends, which a call in its place would hide from rustc.
            return None;
        }
        let (mut range, mut result): (Vec<Stmt>, Option<syn::Local>) =
            (rest[..=last].to_vec(), None);
        let mut want: Want = match range.pop()? {
            Stmt::Local(
                local @ syn::Local { init: Some(syn::LocalInit { diverge: None, .. }), .. },
            ) if local.attrs.is_empty() => {
                range.push(Stmt::Expr((*local.init.as_ref()?.expr).clone(), None));
                let ty: Ty = self.expected_of(&local.pat, &rest[last + 1..], &want.ty);
                result = Some(local);
                ty.into()
            }
            Stmt::Local(_) => return None,
            other => {
                let is_value: bool = last + 1 == rest.len() && !has_semicolon(&other);
                range.push(other);
                if is_value { want.clone() } else { Ty::new(Head::Tuple, []).into() }
            }
        };
        let is_other_node = |name: &String| {
            child.ident != name
                && self.scope.get(name).is_some_and(|it| self.context.nodes.is_within(&it.ty))
        };
        if uses(&together(&range)).iter().any(is_other_node) {
            return None;
        }
        want.ty = want.ty.or(&self.scope.type_of(&together(&range)));
        let (outlined, notes): (usize, usize) = (self.found.outlined.len(), self.found.notes.len());
        self.subjects.push(child.ident.clone());
        self.unalias(child, &mut range);
        self.open(child, &mut range);
        let call = self.lift(Kind::Step, &together(&range), &want, Some(&child.ident)).ok();
        self.subjects.pop();
        let signature = self.found.outlined.last().map(|it| words(it.sig.to_token_stream()));
        let Some(call) =
            call.filter(|_| signature.is_some_and(|it| !it.contains("_") && !it.contains(PLACE)))
        else {
            self.found.outlined.truncate(outlined);
            self.found.notes.truncate(notes);
            return None;
        };
        let is_last: bool = last + 1 == rest.len() && !has_semicolon(&rest[last]);
        rest.drain(..=last);
        let Some(mut local) = result else {
            return Some(Stmt::Expr(call, (!is_last).then(Default::default)));
        };
        *local.init.as_mut()?.expr = call;
        let first: usize = self.scope.variables.len();
        self.pattern(&mut local.pat, &want.ty);
        self.open_structs(first, rest);
        Some(Stmt::Local(local))
    }

    /// Puts `child` for the parameter of each closure that was applied to it, or to its address.
    fn unalias(&self, child: &Variable, code: &mut [Stmt]) {
        let mut inline = |expr: &mut Expr| {
            if let Expr::Block(block) = &*expr
                && let [Stmt::Local(first), rest @ ..] = &block.block.stmts[..]
                && let Some((alias, is_lent)) = alias(first, &child.ident)
                && block.label.is_none()
                && child.ty.head == Head::Ref
            {
                let (mut body, mut followed): (Expr, usize) = (together(rest), 0);
                let is_alias = |it: &Expr| syntax::ident(it) == Some(alias);
                contains(&body, |it| {
                    followed += usize::from(match it {
                        Expr::Field(it) => is_alias(&it.base),
                        Expr::MethodCall(it) => {
                            is_alias(&it.receiver) && self.is_own_method(&child.ty, &it.method)
                        }
                        _ => false,
                    });
                    false
                });
                let is_same: bool =
                    !is_lent || uses(&body).iter().filter(|it| alias == it).count() == followed;
                if is_same && rename(&mut body, alias, &child.ident) {
                    *expr = body;
                }
            }
            true
        };
        code.iter_mut().for_each(|it| Each(&mut inline).visit_stmt_mut(it));
    }

    /// Whether one more `&` on a receiver of type `ty` leads to the same method.
    fn is_own_method(&self, ty: &Ty, name: &Ident) -> bool {
        let reached =
            |ty: &Ty| self.context.functions.method(ty, name).map(|it| it.function.name());
        reached(ty).is_some() && reached(ty) == reached(&ty.clone().inside(Head::Ref))
    }

    /// The last of `rest` that uses `child` or a variable declared since, or the very last, if
    /// such a variable may have a destructor.
    fn range_end(&mut self, child: &Ident, rest: &[Stmt]) -> usize {
        let last_use = |name: &Ident| rest.iter().rposition(|it| mentions(it, name)).unwrap_or(0);
        let (outside, mut last): (usize, usize) = (self.scope.variables.len(), last_use(child));
        for (index, statement) in rest.iter().enumerate() {
            match statement {
                _ if index >= last => break,
                Stmt::Local(local) => {
                    let ty = local.init.as_ref().map(|it| self.scope.type_of(&it.expr));
                    let ty: Ty = ty.unwrap_or_default();
                    let is_plain: bool = self.holds_nothing(&ty)
                        && matches!(declared(&local.pat).0, syn::Pat::Ident(_));
                    self.scope.bind(&local.pat, &ty);
                    let declared =
                        self.scope.variables[outside..].iter().map(|it| last_use(&it.ident));
                    last = if is_plain { declared.fold(last, usize::max) } else { rest.len() - 1 };
                }
                Stmt::Expr(..) => {}
                Stmt::Macro(it) if syntax::is_standard(&it.mac) => {}
                _ => last = rest.len() - 1,
            }
        }
        self.scope.variables.truncate(outside);
        last
    }

    /// If `child` goes to one call, and fields that can be copied are read only after that, has
    /// them copied at the call. No other code then needs the child.
    fn save_fields(&mut self, child: &Variable, rest: &mut Vec<Stmt>) -> bool {
        let (name, mut code): (&Ident, Expr) = (&child.ident, together(rest));
        let mut order = Order {
            child: name,
            is_handed: false,
            is_apart: false,
            calls: 0,
            read: Vec::new(),
            is_early: false,
        };
        order.visit_expr_mut(&mut code.clone());
        let mut slots: Vec<(Member, Ident, Type)> = Vec::new();
        for member in order.read.iter().filter(|_| order.calls == 1 && !order.is_early) {
            let ty = self
                .field_type(child.ty.target().0, member)
                .filter(|it| self.context.declarations.is_copy(it));
            let Some(ty) = ty.and_then(|it| self.context.declarations.write(&it)) else {
                return false;
            };
            if slots.iter().all(|(own, ..)| own != member) {
                slots.push((member.clone(), self.field_variable(name, member), ty));
            }
        }
        let count: usize = uses(&code).iter().filter(|it| name == it).count();
        if slots.is_empty() || count != order.read.len() + 1 {
            return false;
        }
        let (members, own): (Vec<&Member>, Vec<&Ident>) =
            slots.iter().map(|it| (&it.0, &it.1)).unzip();
        Each(&mut |expr: &mut Expr| {
            match &*expr {
                Expr::Field(it) if behind_pointers(&it.base) == Some(name) => {
                    let slot = slots.iter().filter(|own| own.0 == it.member).map(|own| &own.1);
                    *expr = parse_quote!(#(#slot)*.unwrap());
                }
                Expr::Try(syn::ExprTry { expr: call, .. }) if !hands_on(call, name) => return true,
                call if !matches!(call, Expr::Try(_)) && !hands_on(call, name) => return true,
                call => *expr = parse_quote!(({ #(#own = ::core::option::Option::Some(#name.#members);)* #call })),
            }
            false
        })
        .visit_expr_mut(&mut code);
        let types = slots.iter().map(|it| &it.2);
        *rest = parse_quote!(#(let mut #own: Option<#types> = ::core::option::Option::None;)*);
        rest.extend(as_block(&code).stmts);
        true
    }
}

/// The `x` of `let x = child;` or, with `true`, of `let x = &child;`.
fn alias<'l>(local: &'l syn::Local, child: &Ident) -> Option<(&'l Ident, bool)> {
    let syn::Pat::Ident(syn::PatIdent {
        ident, by_ref: None, mutability: None, subpat: None, ..
    }) = &local.pat
    else {
        return None;
    };
    let (value, is_lent): (&Expr, bool) = match &*local.init.as_ref()?.expr {
        Expr::Reference(it) if it.mutability.is_none() => (&it.expr, true),
        other => (other, false),
    };
    (syntax::ident(value) == Some(child) && local.attrs.is_empty()).then_some((ident, is_lent))
}

fn leaves(statement: &Stmt) -> bool {
    match statement {
        Stmt::Macro(it) => syntax::panics(&it.mac),
        other => {
            matches!(other, Stmt::Expr(Expr::Return(_) | Expr::Break(_) | Expr::Continue(_), _))
        }
    }
}

fn has_semicolon(statement: &Stmt) -> bool {
    !matches!(statement, Stmt::Expr(_, None) | Stmt::Macro(syn::StmtMacro { semi_token: None, .. }))
}

/// Whether `expr` is a call that is given `child`.
fn hands_on(expr: &Expr, child: &Ident) -> bool {
    let is_child = |it: &Expr| match bare(it) {
        Expr::Reference(it) => behind_pointers(&it.expr) == Some(child),
        other => behind_pointers(other) == Some(child),
    };
    match expr {
        Expr::Call(it) => it.args.iter().any(is_child),
        Expr::MethodCall(it) => is_child(&it.receiver) || it.args.iter().any(is_child),
        _ => false,
    }
}

/// Goes through code as it runs, to see whether each field of `child` is read after a call with it.
struct Order<'a> {
    child: &'a Ident,
    /// Whether such a call has run on every path to here.
    is_handed: bool,
    /// Whether the parts of the expression around may not run, or not in order.
    is_apart: bool,
    calls: usize,
    read: Vec<Member>,
    is_early: bool,
}

impl VisitMut for Order<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        use Expr::*;
        let runs_in_order: bool = match &*expr {
            Binary(it) => matches!(
                it.op,
                BinOp::Add(_)
                    | BinOp::Sub(_)
                    | BinOp::Mul(_)
                    | BinOp::Div(_)
                    | BinOp::Eq(_)
                    | BinOp::Ne(_)
                    | BinOp::Lt(_)
                    | BinOp::Gt(_)
            ),
            Block(it) => it.label.is_none(),
            other => matches!(
                other,
                Call(_)
                    | MethodCall(_)
                    | Try(_)
                    | Paren(_)
                    | Tuple(_)
                    | Struct(_)
                    | Unary(_)
                    | Cast(_)
                    | Reference(_)
                    | Field(_)
                    | Let(_)
            ),
        };
        let (was_handed, is_apart): (bool, bool) = (self.is_handed, self.is_apart);
        self.is_apart = !runs_in_order;
        match expr {
            Field(it) if behind_pointers(&it.base) == Some(self.child) => {
                self.is_early |= !self.is_handed;
                self.read.push(it.member.clone());
            }
            If(syn::ExprIf { cond: first, .. }) | Match(syn::ExprMatch { expr: first, .. }) => {
                self.is_apart = false;
                self.visit_expr_mut(&mut std::mem::replace(first, parse_quote!(())));
                self.is_apart = true;
                visit_mut::visit_expr_mut(self, expr);
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        let is_call: bool = hands_on(expr, self.child);
        self.calls += usize::from(is_call);
        self.is_handed = if is_apart { was_handed } else { self.is_handed || is_call };
        self.is_apart = is_apart;
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        match self.is_apart {
            true => self.visit_expr_mut(&mut together(&block.stmts)),
            false => visit_mut::visit_block_mut(self, block),
        }
    }

    fn visit_local_init_mut(&mut self, init: &mut syn::LocalInit) {
        self.visit_expr_mut(&mut init.expr);
        init.diverge.iter().for_each(|(_, it)| self.visit_expr_mut(&mut parse_quote!(|| #it)));
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        visit_arguments(call, |it| self.visit_expr_mut(&mut parse_quote!(|| #it)));
    }

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {
        self.is_early = true;
    }
}
