//! Running the producer without building, where the consumer ignores its result.
//!
//! The branch that an `if` does not take, or the children after a `break`, are still produced,
//! since that may have effects or fail. A copy of the producer does all that, and returns nothing.

use super::loops::{Variables, builds_list, is_outlined, unit};
use crate::desugar::{COUNTED, Desugared, LIST};
use crate::ir::{
    Ascription, Body, Call, Exit, Expr, Failure, Function, Head, Name, Program, Role, Signature,
    Value, Var, Wrapper,
};
use crate::syntax::{self, types};
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::{Type, parse_quote};

/// `derived`, building no node that nothing uses, and the producers that were copied for that.
pub fn program(
    derived: &Program,
    source: &Program,
    desugared: &Desugared,
) -> (Program, BTreeSet<Name>) {
    let (copies, products) = Default::default();
    let mut pruner = Pruner {
        derived,
        program: derived.clone(),
        nodes: &desugared.nodes,
        copies,
        products,
        variables: Variables(u32::MAX / 4),
    };
    for (name, function) in derived.functions.iter() {
        if let Ok(body) = function.code()
            && !source.get(name).is_ok_and(|it| Rc::ptr_eq(it, function))
        {
            let body = Body::Defined(pruner.expr(body.clone(), true));
            pruner.program.insert(Function { body, ..(**function).clone() });
        }
    }
    (pruner.program, pruner.copies.into_keys().collect())
}

struct Pruner<'a> {
    derived: &'a Program,
    program: Program,
    nodes: &'a BTreeSet<String>,
    /// The name of each producer's copy.
    copies: BTreeMap<Name, Name>,
    /// The variables that hold nodes made here.
    products: BTreeSet<u32>,
    variables: Variables,
}

impl Pruner<'_> {
    /// `expr`, or, unless it `is_used`, only its effects.
    fn expr(&mut self, mut expr: Expr, is_used: bool) -> Expr {
        match expr {
            Expr::Let(var, bound, rest) => {
                let is_product: bool = self.makes_node(&bound) && !var.mutable;
                self.products.extend(is_product.then_some(var.id));
                let rest: Expr = self.expr(rest.into_inner(), is_used);
                if !is_product || rest.mentions(&var) {
                    return Expr::bind(var, self.expr(bound.into_inner(), true), rest);
                }
                match self.expr(bound.into_inner(), false) {
                    effects if is_unit(&effects) => rest,
                    effects if is_unit(&rest) => effects,
                    effects => Expr::bind(self.discarded(None), effects, rest),
                }
            }
            Expr::Match(_) => {
                for arm in expr.children_mut() {
                    *arm = self.expr(std::mem::replace(arm, unit()), is_used);
                }
                expr
            }
            _ if is_used || expr.aborts() => expr,
            Expr::Return(value) => self.payloads(&value, None, unit()),
            Expr::Call(call) if let Some(call) = self.redirected(&call) => Expr::Call(call),
            other => Expr::bind(self.discarded(None), other, unit()),
        }
    }

    /// `rest`, after the parts of `value` that are no nodes have been given their types.
    fn payloads(&mut self, value: &Value, ty: Option<&Ascription>, rest: Expr) -> Expr {
        match value {
            Value::Con(_, fields) if self.holds_node(value) => fields
                .iter()
                .rev()
                .fold(rest, |rest, field| self.payloads(&field.value, field.ty.as_ref(), rest)),
            Value::Wrap(_, inner) if self.holds_node(value) => self.payloads(inner, None, rest),
            Value::Wrap(Wrapper::Typed(ty), inner) => self.payloads(inner, Some(ty), rest),
            Value::Var(var) if self.products.contains(&var.id) || var.ty.is_some() => rest,
            Value::Constant(_) => rest,
            _ if ty.is_none() => rest,
            _ => Expr::bind(self.discarded(ty.cloned()), Expr::Return(value.clone()), rest),
        }
    }

    fn discarded(&mut self, ty: Option<Ascription>) -> Var {
        self.variables.make("_unused", Role::Discarded, ty)
    }

    fn holds_node(&self, value: &Value) -> bool {
        value.parts().iter().any(|part| match part {
            Value::Var(var) => self.products.contains(&var.id),
            Value::Con(it, _) => it
                .name
                .split_once("::")
                .is_some_and(|(it, _)| [LIST, COUNTED].contains(&it) || self.nodes.contains(it)),
            _ => false,
        })
    }

    /// Whether `expr` gives a node, and is such that rustc can tell the types of its parts without it.
    fn makes_node(&self, expr: &Expr) -> bool {
        let (mut pending, mut found): (Vec<&Expr>, bool) = (vec![expr], false);
        while let Some(tail) = pending.pop() {
            match tail {
                Expr::Let(_, _, rest) => pending.push(rest),
                Expr::Match(_) => pending.extend(tail.children()),
                Expr::Return(value) => found |= self.holds_node(value),
                Expr::Call(call) => found |= self.producer(call).is_some(),
                Expr::Op(op) if op.aborts => {}
                Expr::Op(_) => return false,
            }
        }
        // What an inner `let` makes is not among the products yet.
        found
            || expr.calls().iter().any(|call| self.producer(call).is_some())
                && matches!(expr, Expr::Let(..) | Expr::Match(_))
                && self.ends_in_pointers(expr)
    }

    /// Whether each result of `expr` is an `Option` or a pointer around what it has just computed.
    fn ends_in_pointers(&self, expr: &Expr) -> bool {
        let is_made = |var: &&Var| {
            expr.descendants().iter().any(|it| matches!(it, Expr::Let(own, bound, _) if own == *var && self.makes_node(bound)))
        };
        expr.descendants()
            .iter()
            .any(|it| matches!(it, Expr::Return(value) if value.variables().iter().any(is_made)))
    }

    /// The function that `call` calls, if it returns nodes and can be copied.
    fn producer(&self, call: &Call) -> Option<&Rc<Function>> {
        let function: &Rc<Function> =
            self.derived.callee(call.link()?).ok().filter(|it| !it.is_template())?;
        let signature: &Signature = &function.signature;
        let is_node = |ty: &&Type| types::name(ty).is_some_and(|it| self.nodes.contains(&it));
        let is_holder = |ty: &&Type| {
            is_node(ty)
                || types::name(ty).is_some_and(|it| syntax::is_in("Box Rc Arc Option Vec", &it))
        };
        let result: &Type = signature.result()?;
        let returns_nodes: bool = is_holder(&result) && types::parts(result).iter().any(is_node)
            || is_outlined(function) && builds_list(self.derived, function);
        let inputs: Vec<syn::Ident> =
            signature.inputs.iter().flat_map(|it| syntax::mentions(it.to_token_stream())).collect();
        let is_inferred: bool = signature.parameters().iter().all(|it| inputs.contains(it));
        let is_copied = |op: &&crate::ir::Op| {
            op.exit == Exit::Never
                && !syntax::mentions(op.code.to_token_stream()).iter().any(|it| it == "static")
        };
        (returns_nodes && is_inferred && function.code().ok()?.ops().iter().all(is_copied))
            .then_some(function)
    }

    /// `call`, of the copy that builds nothing.
    fn redirected(&mut self, call: &Call) -> Option<Call> {
        let function: Rc<Function> = self.producer(call)?.clone();
        if !self.copies.contains_key(&function.name) {
            let name: Name =
                format!("{}_unbuilt{}", function.spelling().replace("r#", ""), self.copies.len())
                    .into();
            self.copies.insert(function.name.clone(), name.clone());
            let signature: Signature = without_result(&function.signature);
            let mut body: Expr = function.code().ok()?.clone();
            type_results(
                &mut body,
                function.signature.result().and_then(Ascription::of),
                &mut self.variables,
            );
            let body = Body::Defined(self.expr(body, false));
            self.program.insert(Function {
                name,
                body,
                signature: Rc::new(signature),
                ..(*function).clone()
            });
        }
        let mut call: Call = call.clone();
        call.chain.0[0].head = Head::Function(self.copies[&function.name].clone());
        Some(call)
    }
}

/// Binds each opaque result of `body`, which may need its type to be inferred.
fn type_results(body: &mut Expr, ty: Option<Ascription>, variables: &mut Variables) {
    match body {
        Expr::Op(op) if !op.aborts => {
            let result: Var = variables.make("lwf_value", Role::Temporary, ty);
            *body = Expr::bind(result.clone(), body.clone(), Expr::Return(Value::Var(result)));
        }
        Expr::Let(_, _, rest) => type_results(rest, ty, variables),
        other => other
            .children_mut()
            .into_iter()
            .for_each(|arm| type_results(arm, ty.clone(), variables)),
    }
}

fn without_result(signature: &Signature) -> Signature {
    let (mut signature, unit): (Signature, Type) = (signature.clone(), parse_quote!(()));
    match &mut signature.failure {
        // It is still an outlined function.
        _ if signature.output.to_token_stream().into_iter().any(|it| it.to_string() == "_") => {}
        Some(Failure { result, .. }) => {
            signature.output = types::with_first_argument(&signature.output, unit.clone())
                .unwrap_or(signature.output);
            *result = Some(unit);
        }
        None => signature.output = unit,
    }
    signature
}

fn is_unit(expr: &Expr) -> bool {
    matches!(expr, Expr::Return(Value::Con(it, fields)) if it.path.is_none() && fields.is_empty())
}
