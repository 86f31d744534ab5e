//! Bringing calls out of opaque expressions, in Rust's order of evaluation: `x + sum(rest)`.

use super::{Bindings, Lower, Lowered};
use crate::ir::Var;
use crate::syntax::{self, bare};
use quote::ToTokens;
use syn::{BinOp, Expr};

/// How an operator takes an operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    ByValue,
    /// By value or by any reference, as its type decides.
    Either,
    /// By shared reference.
    Read,
    /// As the target of `+=` or the like: evaluated last for a primitive type, and otherwise first.
    Assigned,
}

impl Lower<'_> {
    /// `expr`, with its calls and whatever runs before them moved out into `bindings`.
    pub(super) fn hoist(&mut self, expr: &Expr, bindings: &mut Bindings) -> Lowered<Expr> {
        let mut expr: Expr = bare(expr).clone();
        if !self.has_structure(&expr) {
            return Ok(expr);
        }
        if self.is_call(&expr)
            || self.explicit(&expr).is_some()
            || matches!(expr, Expr::Block(_) | Expr::If(_) | Expr::Match(_))
        {
            let var: Var = self.temporary(&expr, None, bindings)?;
            return Ok(self.spelling(&var));
        }
        if let Expr::Macro(call) = &mut expr {
            let Some(mut arguments) = syntax::plain_arguments(&call.mac) else { return Ok(expr) };
            let format: Option<usize> = syntax::format_position(&call.mac);
            if format.is_none() && arguments.iter().any(|it| matches!(it, Expr::Assign(_))) {
                return Ok(expr);
            }
            let usage: Use = if format.is_some() { Use::Read } else { Use::ByValue };
            let operands =
                arguments.iter_mut().enumerate().filter(|(index, _)| Some(*index) != format);
            let operands = operands.map(|(_, argument)| match argument {
                Expr::Assign(named) => (&mut *named.right, usage),
                other => (other, usage),
            });
            self.hoist_operands(operands.collect(), bindings)?;
            call.mac.tokens = arguments.into_token_stream();
        } else {
            self.hoist_operands(operands(&mut expr), bindings)?;
        }
        Ok(expr)
    }

    fn hoist_operands(
        &mut self,
        mut operands: Vec<(&mut Expr, Use)>,
        bindings: &mut Bindings,
    ) -> Lowered<()> {
        let Some(last) = operands.iter().rposition(|(operand, _)| self.has_structure(operand))
        else {
            return Ok(());
        };
        operands.truncate(last + 1);
        let mut moves: Vec<bool> = Vec::new();
        for (index, (operand, usage)) in operands.iter().enumerate() {
            let later: Vec<&Expr> = operands[index + 1..].iter().map(|(it, _)| &**it).collect();
            let Some(must_move) = self.must_move(operand, *usage, &later) else { return Ok(()) };
            moves.push(must_move);
        }
        for (index, ((operand, usage), _)) in
            operands.into_iter().zip(moves).enumerate().filter(|it| it.1.1)
        {
            if index == last && is_projection(operand) {
                *operand = self.hoist(operand, bindings)?;
                continue;
            }
            let var: Var = self.temporary(operand, None, bindings)?;
            *operand = self.spelling(&var);
            if let (Use::Either, Some((binder, _))) = (usage, bindings.last_mut()) {
                // A method may want its receiver as `&mut`.
                *binder = var.with(|it| it.mutable = true);
            }
        }
        Ok(())
    }

    /// Whether an operand has to be evaluated ahead of the `later` ones; `None` if it has to, but cannot.
    fn must_move(&self, operand: &Expr, usage: Use, later: &[&Expr]) -> Option<bool> {
        let is_disturbed = |ident: &syn::Ident| {
            let mentioned = |expr: &&Expr| syntax::mentions(expr.to_token_stream()).contains(ident);
            self.lookup(ident).is_some_and(|var| var.volatile) && later.iter().any(mentioned)
        };
        let undisturbed: bool =
            !syntax::mentions(operand.to_token_stream()).iter().any(is_disturbed);
        let is_fixed = |ident: &syn::Ident| self.lookup(ident).is_none_or(|var| !var.mutable);
        let place: &Expr = match bare(operand) {
            Expr::Reference(address) if syntax::place_root(&address.expr, false).is_some() => {
                return Some(false);
            }
            other => other,
        };
        match (place, usage) {
            (_, Use::Assigned) => {
                let root: &syn::Ident = syntax::place_root(place, false)?;
                let mut retargets = |it: &Expr| {
                    let Expr::Assign(assignment) = it else { return false };
                    syntax::mentions(assignment.left.to_token_stream()).contains(root)
                };
                let is_steady: bool = syntax::ident(place).is_some()
                    || !later.iter().any(|it| syntax::any(it, &|_| true, &mut retargets));
                is_steady.then_some(false)
            }
            _ if self.has_structure(place) => Some(true),
            (Expr::Lit(_), _) => Some(false),
            (Expr::Path(path), _) if path.path.get_ident().is_none_or(is_fixed) => Some(false),
            (Expr::Closure(_), _) => undisturbed.then_some(false),
            _ if syntax::place_root(place, false).is_some() && undisturbed => Some(false),
            (_, Use::Either | Use::Read) if syntax::place_root(place, true).is_some() => None,
            _ => Some(true),
        }
    }
}

/// Whether `expr` only selects part of something, which naming it would move.
fn is_projection(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Unary(it) => matches!(it.op, syn::UnOp::Deref(_)),
        other => matches!(other, Expr::Field(_) | Expr::Index(_) | Expr::Reference(_)),
    }
}

/// The operands that are always evaluated, in order.
pub fn operands(expr: &mut Expr) -> Vec<(&mut Expr, Use)> {
    fn by_value<'e>(all: impl IntoIterator<Item = &'e mut Expr>) -> Vec<(&'e mut Expr, Use)> {
        all.into_iter().map(|operand| (operand, Use::ByValue)).collect()
    }
    match expr {
        Expr::Binary(syn::ExprBinary { left, op, right, .. }) => match op {
            BinOp::And(_) | BinOp::Or(_) => by_value([&mut **left]),
            BinOp::Eq(_)
            | BinOp::Ne(_)
            | BinOp::Lt(_)
            | BinOp::Le(_)
            | BinOp::Gt(_)
            | BinOp::Ge(_) => {
                vec![(left, Use::Read), (right, Use::Read)]
            }
            _ if op.to_token_stream().to_string().ends_with('=') => {
                vec![(left, Use::Assigned), (right, Use::ByValue)]
            }
            _ => by_value([&mut **left, &mut **right]),
        },
        Expr::Assign(it) => by_value([&mut *it.right]),
        Expr::Call(it) => {
            std::iter::once((&mut *it.func, Use::Either)).chain(by_value(&mut it.args)).collect()
        }
        Expr::MethodCall(it) => std::iter::once((&mut *it.receiver, Use::Either))
            .chain(by_value(&mut it.args))
            .collect(),
        Expr::Index(it) => vec![(&mut it.expr, Use::Either), (&mut it.index, Use::ByValue)],
        Expr::Reference(syn::ExprReference { expr: inner, mutability: None, .. }) => {
            vec![(inner, Use::Read)]
        }
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Reference(syn::ExprReference { expr: inner, .. }) => {
            vec![(inner, Use::Either)]
        }
        Expr::Unary(syn::ExprUnary { expr: inner, .. })
        | Expr::Cast(syn::ExprCast { expr: inner, .. })
        | Expr::Try(syn::ExprTry { expr: inner, .. }) => by_value([&mut **inner]),
        Expr::Tuple(it) => by_value(&mut it.elems),
        Expr::Array(it) => by_value(&mut it.elems),
        Expr::Range(it) => by_value(it.start.iter_mut().chain(&mut it.end).map(|end| &mut **end)),
        Expr::Struct(it) => {
            it.fields.iter_mut().for_each(|field| field.colon_token = Some(Default::default()));
            by_value(it.fields.iter_mut().map(|field| &mut field.expr))
        }
        _ => Vec::new(),
    }
}
