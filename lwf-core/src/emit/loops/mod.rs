//! Putting the outlined functions that `desugar` made of loops back in their places, as loops.
//!
//! An outlined function has types that only rustc knows, so it cannot be a Rust function. It is
//! unfolded at each call, and a call that it makes last, of itself or of an outlined function
//! around it, is a `continue`.

mod addresses;
mod joins;
mod lists;

use crate::desugar::{CURSOR, Desugared, PLACE};
use crate::ir::{
    Arm, Ascription, Body, Call, Constructor, Exit, Expr, Function, Name, Op, Pattern, Program,
    Role, Scrutinee, TypeArguments, Value, Var, Variable, Wrapper, spelling, work,
};
use crate::kernel::same_value;
use crate::syntax::{self, types};
use proc_macro2::Span;
use quote::{ToTokens, format_ident};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::{Lifetime, Type, parse_quote};

pub use lists::builds_list;

const COST_OF_WRITING: usize = 1_000;

/// `derived`, in which no function that `root` needs calls an outlined function that cannot be
/// written.
pub fn program(
    derived: &Program,
    source: &Program,
    (root, span): (&Name, Span),
    desugared: &Desugared,
) -> syn::Result<Program> {
    let mut program: Program = derived.clone();
    let (mut pending, mut seen): (Vec<Name>, BTreeSet<Name>) =
        (vec![root.clone()], BTreeSet::new());
    let mut variables = Variables(u32::MAX / 2);
    while let Some(name) = pending.pop().filter(|_| desugared.is_changed()) {
        let function: &Rc<Function> = &derived.functions[&name];
        let is_written: bool = source.get(&name).is_ok_and(|it| Rc::ptr_eq(it, function))
            && !desugared.outlined.contains(spelling(&name));
        if !seen.insert(name.clone()) || is_written && name != *root || function.code().is_err() {
            continue;
        }
        let mut unfolder = Unfolder {
            program: derived,
            span,
            variables: &mut variables,
            open: Vec::new(),
            aliases: BTreeMap::new(),
        };
        let body: Expr =
            unfolder.expr(code(function, Span::call_site())?.clone(), &Position::default())?;
        for op in body.ops() {
            if let Some(outlined) = syntax::mentions(op.code.to_token_stream())
                .iter()
                .find(|it| desugared.outlined.contains(&it.to_string()))
            {
                return Err(syn::Error::new(
                    outlined.span(),
                    "this is inside an expression that cannot be taken apart; bind its value with `let` first",
                ));
            }
        }
        pending.extend(
            body.links()
                .iter()
                .map(|link| link.name().clone())
                .filter(|it| derived.get(it).is_ok()),
        );
        program.insert(Function { body: Body::Defined(body), ..(**function).clone() });
    }
    Ok(program)
}

/// Whether the signature of `function` has a type that only rustc knows.
pub fn is_outlined(function: &Function) -> bool {
    let mut all =
        function.signature.inputs.iter().chain([&function.signature.output]).flat_map(types::parts);
    all.any(|ty| matches!(ty, Type::Infer(_)) || is_named(ty, CURSOR) || is_named(ty, PLACE))
}

fn is_named(ty: &Type, name: &str) -> bool {
    types::name(ty).is_some_and(|it| it == name)
}

/// Whether `ty` says nothing that Rust could use.
fn is_void(ty: &Ascription) -> bool {
    ty.rust_type().is_some_and(|ty| {
        matches!(ty, Type::Infer(_))
            || types::parts(ty).iter().any(|it| is_named(it, CURSOR) || is_named(it, PLACE))
    })
}

/// What Rust can be told of `ty`. A `&mut` is lent again, not moved, only where that is said.
fn writable(ty: Ascription) -> Option<Ascription> {
    match ty.rust_type() {
        _ if !is_void(&ty) => Some(ty),
        Some(address) if types::is_mut_reference(address) => Ascription::of(&parse_quote!(&mut _)),
        _ => None,
    }
}

/// Makes variables that no other has the number of.
pub struct Variables(pub u32);

impl Variables {
    pub fn make(&mut self, stem: &str, role: Role, ty: Option<Ascription>) -> Var {
        self.0 += 1;
        Var::new(self.0, Variable::new(format_ident!("{stem}"), role, ty))
    }

    fn mutable(&mut self, stem: &str) -> Var {
        self.make(stem, Role::Local, None).with(|it| (it.mutable, it.volatile) = (true, true))
    }

    /// `effect; rest`
    fn after(&mut self, effect: Expr, rest: Expr) -> Expr {
        Expr::bind(self.make("_unused", Role::Discarded, None), effect, rest)
    }

    /// `code` on `target` and `value`, which it calls `a` and `b`, and then `rest`.
    fn update(&mut self, code: syn::Expr, target: &Var, value: Value, rest: Expr) -> Expr {
        let (named, is_named): (Var, bool) = match &value {
            Value::Var(var) => (var.clone(), true),
            _ => (self.make("lwf_value", Role::Temporary, None), false),
        };
        let updated: Expr = self.after(Expr::Op(op(code, &[target, &named])), rest);
        if is_named { updated } else { Expr::bind(named, Expr::Return(value), updated) }
    }
}

pub fn unit() -> Expr {
    Expr::Return(Value::Con(Constructor::tuple(), Vec::new()))
}

/// `code`, in which `a` and `b` are these variables.
fn op(code: syn::Expr, variables: &[&Var]) -> Op {
    let uses = ["a", "b"]
        .into_iter()
        .zip(variables)
        .map(|(name, &var)| (format_ident!("{name}"), var.clone()));
    let aborts: bool = matches!(code, syn::Expr::Continue(_) | syn::Expr::Break(_));
    Op { aborts, ..Op::new(code, uses.collect()) }
}

struct Unfolder<'a> {
    program: &'a Program,
    /// That of the composition.
    span: Span,
    variables: &'a mut Variables,
    /// The outlined functions being unfolded, outermost first.
    open: Vec<Loop>,
    /// The variables that are other names for a value.
    aliases: BTreeMap<u32, Value>,
}

struct Loop {
    name: Name,
    label: Lifetime,
    /// The variable that holds the iterator between iterations.
    cursor: Option<Var>,
    /// What each of the other parameters stands for, in every iteration. At a join, some vary.
    constants: Vec<Option<Value>>,
    repeats: bool,
    /// The outlined function is not being unfolded, but will be after the `match` at hand.
    is_join: bool,
}

#[derive(Clone, Default)]
struct Position {
    /// Of how many of the open outlined functions, from the innermost, this is the result.
    ends: usize,
    /// The `Vec` to which the result, a list, is pushed instead.
    sink: Option<Var>,
    /// The loop that is left with the content of the result instead, if that is a `Break`.
    exit: Option<Lifetime>,
}

impl Unfolder<'_> {
    fn expr(&mut self, mut expr: Expr, at: &Position) -> syn::Result<Expr> {
        if let Some(pushed) = self.push_list(&expr, at) {
            return pushed;
        }
        Ok(match expr {
            Expr::Call(call) if self.outlined(&call).is_some() => return self.call(call, at),
            Expr::Let(..) if let Some(left) = self.exit(&expr, at) => return left,
            Expr::Return(ref value)
                if let Some((label, content)) = at.exit.as_ref().zip(joins::broken(value)) =>
            {
                let content: Expr =
                    self.expr(Expr::Return(content.clone()), &Position::default())?;
                self.leaving(label, content)
            }
            Expr::Let(var, bound, mut rest) => {
                if let Expr::Return(value) = &*bound {
                    if addresses::substitute(&var, value, &mut rest) {
                        return self.expr(rest.into_inner(), at);
                    }
                    let original =
                        Some(self.original(value)).filter(|it| matches!(it, Value::Var(_)));
                    self.aliases.extend(original.map(|it| (var.id, it)));
                }
                let var: Var = var.with(|it| it.ty = it.ty.take().and_then(writable));
                Expr::bind(
                    var,
                    self.expr(bound.into_inner(), &Position::default())?,
                    self.expr(rest.into_inner(), at)?,
                )
            }
            Expr::Match(_) if let Some(joined) = self.join(&expr, at) => return joined,
            _ => {
                for arm in expr.children_mut() {
                    *arm = self.expr(std::mem::replace(arm, unit()), at)?;
                }
                expr.rewrite(&mut without_void_type, &mut |_| {});
                expr
            }
        })
    }

    fn outlined(&self, call: &Call) -> Option<&Rc<Function>> {
        self.program.callee(call.link()?).ok().filter(|it| is_outlined(it))
    }

    fn original(&self, value: &Value) -> Value {
        match value.untyped() {
            Value::Var(var) if let Some(original) = self.aliases.get(&var.id) => original.clone(),
            other => other.clone(),
        }
    }

    fn call(&mut self, call: Call, at: &Position) -> syn::Result<Expr> {
        let Some(outlined) = self.outlined(&call).cloned() else { return Ok(Expr::Call(call)) };
        work::require_some().map_err(|why| syn::Error::new(self.span, why))?;
        let position: Option<usize> =
            outlined.signature.inputs.iter().position(|ty| is_named(ty, CURSOR));
        let mut args: Vec<Value> = call.args.iter().map(|it| it.untyped().clone()).collect();
        let start: Option<Value> = position.map(|index| args.remove(index));
        let fits = |index: usize| {
            let is_same = |(arg, own): (&Value, &Option<Value>)| {
                own.as_ref().is_none_or(|it| same_value(&self.original(arg), it))
            };
            index + at.ends >= self.open.len()
                && args.iter().zip(&self.open[index].constants).all(is_same)
        };
        let is_target = |index: &usize| {
            self.open[*index].name == outlined.name && (!self.open[*index].is_join || fits(*index))
        };
        if let Some(index) = (0..self.open.len()).rfind(is_target) {
            if !fits(index) {
                let why = "fused, this would have to be a recursive function, of types that the module does not show; move it to a function of its own, which takes the children";
                return Err(syn::Error::new(call.span, why));
            } else if self.open[index].is_join {
                return Ok(self.jump(index, args));
            }
            let Loop { label, cursor, repeats, .. } = &mut self.open[index];
            let again = Expr::Op(op(parse_quote!(continue #label), &[]));
            *repeats = true;
            return Ok(match cursor.clone().zip(start) {
                Some((cursor, rest)) => {
                    self.variables.update(parse_quote!(a = b), &cursor, rest, again)
                }
                None => again,
            });
        }
        let (mut params, mut body): (Vec<Var>, Expr) = self.unfolding(&outlined, &call)?;
        let items: Option<(Var, Value)> = position.map(|index| params.remove(index)).zip(start);
        let (mut bindings, mut constants): (Vec<(Var, Expr)>, Vec<Option<Value>>) =
            (Vec::new(), Vec::new());
        for (param, arg) in params.into_iter().zip(args) {
            let original: Value = self.original(&arg);
            if addresses::substitute(&param, &arg, &mut body) {
                constants.push(Some(original));
                continue;
            }
            let original: Value = if matches!(original, Value::Var(_)) {
                original
            } else {
                Value::Var(param.clone())
            };
            self.aliases.insert(param.id, original.clone());
            constants.push(Some(original));
            let param: Var =
                param.with(|it| (it.role, it.ty) = (Role::Local, it.ty.take().and_then(writable)));
            bindings.push((param, self.expr(Expr::Return(arg), &Position::default())?));
        }
        let cursor: Option<Var> = items.is_some().then(|| self.variables.mutable("lwf_cursor"));
        if let Some((cursor, (param, mut start))) = cursor.clone().zip(items) {
            let source: Var = self.variables.make("lwf_source", Role::Local, None);
            start = match self.expr(Expr::Return(start.clone()), &Position::default())? {
                Expr::Return(it) => it,
                _ => start,
            };
            let iterator =
                Expr::Op(op(parse_quote!(::core::iter::IntoIterator::into_iter(a)), &[&source]));
            body = Expr::bind(
                param.with(|it| it.role = Role::Local),
                Expr::Op(op(parse_quote!(a), &[&cursor])),
                body,
            );
            bindings.splice(..0, [(source, Expr::Return(start)), (cursor, iterator)]);
        }
        let (name, label): (Name, Lifetime) = (outlined.name.clone(), self.label(""));
        self.open.push(Loop { name, label, cursor, constants, repeats: false, is_join: false });
        body = self.expr(body, &Position { ends: at.ends + 1, ..at.clone() })?;
        if let Some(Loop { label, repeats: true, .. }) = self.open.pop() {
            body = labelled(&label, body);
        }
        Ok(bindings.into_iter().rev().fold(body, |body, (var, bound)| Expr::bind(var, bound, body)))
    }

    fn label(&self, kind: &str) -> Lifetime {
        Lifetime::new(&format!("'lwf_{kind}{}", self.open.len()), Span::call_site())
    }

    /// The parameters and body of `outlined` for `call`, with variables of their own.
    fn unfolding(&mut self, outlined: &Function, call: &Call) -> syn::Result<(Vec<Var>, Expr)> {
        let mut body: Expr = code(outlined, call.span)?.clone();
        // Writing an expression out, and compiling it, takes far longer than a visit to it.
        work::spend(COST_OF_WRITING * body.walk().count());
        if let Some(op) = body.ops().iter().find(|op| op.exit == Exit::Returns) {
            return Err(syn::Error::new(
                op.span(),
                "this returns from inside a loop over children, where that cannot be followed; compute a value, and `return` in a statement of its own",
            ));
        }
        body.rewrite(&mut |_| {}, &mut |op| op.exit = op.exit.min(Exit::Sealed));
        let given: Option<TypeArguments> = call.link().and_then(|link| link.types.clone());
        let types: TypeArguments =
            given.unwrap_or_else(|| TypeArguments::holes(&outlined.signature));
        types.of_body(&mut body);
        let numbers = RefCell::new((&mut self.variables.0, BTreeMap::<u32, u32>::new()));
        let fresh = |var: &Var| -> Var {
            let (last, numbers) = &mut *numbers.borrow_mut();
            let mut var: Var =
                var.with(|it| it.ty.iter_mut().for_each(|ty| types.of_ascription(ty)));
            var.id = *numbers.entry(var.id).or_insert_with(|| {
                **last += 1;
                **last
            });
            var
        };
        body.rename(&fresh);
        Ok((outlined.params.iter().map(fresh).collect(), body))
    }
}

/// `body` as a loop that it leaves by ending.
fn labelled(label: &Lifetime, body: Expr) -> Expr {
    let scrutinee = Scrutinee::Op(Op { label: Some(label.clone()), ..op(parse_quote!(()), &[]) });
    Expr::branch(scrutinee, vec![Arm::new(Pattern::Wild, body)])
}

fn without_void_type(value: &mut Value) {
    if let Value::Wrap(Wrapper::Typed(ty), inner) = value
        && is_void(ty)
    {
        *value = (**inner).clone();
    }
}

fn code(function: &Function, call: Span) -> syn::Result<&Expr> {
    let span: Span = if let Body::Opaque(span, _) = function.body { span } else { call };
    function.code().map_err(|reason| syn::Error::new(span, reason))
}
