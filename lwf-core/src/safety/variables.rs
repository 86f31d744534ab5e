//! The types of the variables of the IR, from the code that they were lowered from.

use crate::ir::{Expr, Function, Match, Name, Op, Pattern, Scrutinee, Value, Var};
use crate::lower::Module;
use crate::resolve::{Callee, Head, Property, Resolver, Scope, Ty, Walker, walk_block};
use crate::syntax::{self, Token};
use crate::syntax::{types, variables};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

/// The function that some code is of, and where that stands.
type Around<'f, 'a> = (&'f Function, &'f Module, &'a Resolver<'a>);

pub struct VariableTypes<'a> {
    /// That of the function's body, with no variable in it.
    scope: Scope<'a>,
    /// `None` where a macro wrote two variables of different types at one place.
    written: BTreeMap<Token, Option<Ty>>,
    made: BTreeMap<u32, Ty>,
    /// The variables whose types are not shown, and may be chosen by code that is never compared.
    open: BTreeSet<u32>,
}

impl<'a> VariableTypes<'a> {
    pub fn new(
        function: &Function,
        module: &Module,
        resolver: &'a Resolver<'a>,
    ) -> Option<VariableTypes<'a>> {
        let source = module.written(resolver, function)?;
        let (written, made, open) = Default::default();
        let mut types = VariableTypes { scope: resolver.scope(source), written, made, open };
        types.bound(0);
        walk_block(&mut types, &mut source.block.clone(), &source.output);
        types.scope.variables.clear();
        function
            .code()
            .into_iter()
            .for_each(|it| _ = types.follow(it, (function, module, resolver)));
        Some(types)
    }

    /// Works out the variables of `expr`, and says whether its value may leave its type open.
    fn follow(&mut self, expr: &Expr, around @ (function, module, _): Around<'_, 'a>) -> bool {
        let is_given: bool = expr.own_values().iter().flat_map(Value::parts).any(|it| match it {
            Value::Var(var) => self.open.contains(&var.id),
            Value::Con(own, fields) => {
                let is_in_sight =
                    |it: &syn::Path| self.scope.constructor(it, &Ty::default()).is_some();
                fields.is_empty() || own.path.as_ref().is_some_and(is_in_sight)
            }
            other => matches!(other, Value::Constant(_)),
        });
        match expr {
            Expr::Let(var, bound, rest) => {
                let (is_open, ends): (bool, Vec<&Expr>) =
                    (self.follow(bound, around), bound.results());
                if let ([end], Head::Unknown) = (&ends[..], self.found(var).head) {
                    let ty: Ty = self.type_of(var, end, around);
                    self.made.insert(var.id, ty);
                }
                self.note_open(var, is_open || ends.len() > 1 || var.is_forked);
                self.follow(rest, around)
            }
            Expr::Match(branch) => {
                self.note_successes(branch);
                branch.arms.iter().fold(false, |found, arm| {
                    arm.pattern.binders().into_iter().for_each(|it| self.note_open(it, is_given));
                    self.follow(&arm.body, around) | found
                })
            }
            // Generic stages hand their own type parameters on.
            Expr::Call(call) if call.link().is_some_and(|it| module.program.callee(it).is_ok()) => {
                is_given || !function.signature.is_generic() || !call.type_arguments().is_empty()
            }
            _ => is_given,
        }
    }

    fn note_open(&mut self, var: &Var, may_be: bool) {
        if may_be && !self.found(var).is_exact() {
            self.open.insert(var.id);
        }
    }

    /// The type of `var`, whose only value is `end`.
    fn type_of(&self, var: &Var, end: &Expr, (_, module, resolver): Around<'_, 'a>) -> Ty {
        match end {
            Expr::Return(Value::Var(other)) if var.ty.is_none() => self.found(other),
            Expr::Op(op) => self.scope_of(op).type_of(&op.code),
            Expr::Call(call)
                if let Some(Ok(callee)) = call.link().map(|it| module.program.callee(it)) =>
            {
                let output: Ty = module
                    .written(resolver, callee)
                    .map(|it| it.output_for(&[]))
                    .unwrap_or_default();
                if callee.signature.failure.is_some() { output.argument(0) } else { output }
            }
            _ => Ty::default(),
        }
    }

    /// Lowering may write a `?` as a `match`, whose variable the source does not have.
    fn note_successes(&mut self, branch: &Match) {
        let Scrutinee::Value(Value::Var(tested)) = &branch.scrutinee else { return };
        let ty: Ty = self.found(tested);
        for arm in branch.arms.iter().filter(|_| ty.is_fallible()) {
            if let Pattern::Con { constructor, fields, .. } = &arm.pattern
                && let [(_, Pattern::Bind { var, by_ref: false })] = &fields[..]
                && syntax::is_in("Option::Some Result::Ok", &constructor.name)
                && self.found(var).head == Head::Unknown
            {
                self.made.insert(var.id, ty.argument(0));
            }
        }
    }

    pub fn of(&self, var: &Var) -> Ty {
        let found: Ty = self.found(var);
        var.rust_type().map_or(found.clone(), |ty| self.scope.read(ty).or(&found))
    }

    fn found(&self, var: &Var) -> Ty {
        let is_written: bool = var.role != crate::ir::Role::Temporary;
        let written: Option<&Ty> = self
            .written
            .get(&Token::of(&var.ident))
            .and_then(Option::as_ref)
            .filter(|_| is_written);
        self.made.get(&var.id).or(written).cloned().unwrap_or_default()
    }

    /// A text that two operations share only if they do the same: the code with its variables numbered,
    /// and their written types, but for those that only go to a parameter of a fixed type.
    pub fn meaning(&self, op: &Op, trusts_types: bool) -> Name {
        let (scope, mut left): (Scope, Vec<String>) =
            (self.scope_of(op), variables::uses(&op.code));
        syntax::any(&op.code, &|_| true, &mut |expr| {
            let syn::Expr::Call(call) = expr else { return false };
            let is_fixed: bool = match scope.callee(&call.func, &Ty::default()) {
                Callee::Function(own) => {
                    !own.is_generic()
                        && own.parameters.is_empty()
                        && own.inputs.iter().all(Ty::is_fixed)
                }
                other => matches!(other, Callee::Constructor),
            };
            let lent = call
                .args
                .iter()
                .map(|it| if let syn::Expr::Reference(own) = it { &own.expr } else { it });
            for name in lent.filter(|_| is_fixed).filter_map(|it| syntax::place_root(it, false)) {
                left.iter().position(|it| name == it).map(|index| left.swap_remove(index));
            }
            false
        });
        let mut code: syn::Expr = (*op.code).clone();
        for (index, (name, _)) in op.uses.iter().enumerate().filter(|_| !op.verbatim) {
            variables::replace(
                &mut code,
                &name.to_string(),
                &syn::Expr::Verbatim(quote!(@ #index)),
            );
        }
        let spelt: BTreeSet<String> = variables::words(quote!(#code));
        let described = op.uses.iter().map(|(name, var)| {
            // Other code may decide the type of a literal, so no other variable is known to have it.
            let own: Ty = self.found(var);
            let is_open: bool = own
                .parts()
                .iter()
                .any(|it| it.head == Head::Number || it.is_unknown() && !own.is_unknown());
            let is_open: bool =
                is_open && var.role == crate::ir::Role::Local || self.open.contains(&var.id);
            let written: Option<Name> =
                var.rust_type().filter(|_| !own.is_exact()).and_then(types::exact);
            let ty: String = match written {
                Some(text) => text.to_string(),
                None if is_open && !trusts_types => format!("as {}", var.id),
                None => own.shown(),
            };
            let name: String = name.to_string();
            format!(
                "{}: {}",
                if spelt.contains(&name) { &name } else { "_" },
                if left.contains(&name) { &ty } else { "_" }
            )
        });
        format!("{} where {}", quote!(#code), described.collect::<Vec<String>>().join(", ")).into()
    }

    /// Whether the file shows that `var` has `property`, but for what other files may add.
    pub fn has(&self, var: &Var, property: Property) -> bool {
        self.scope.declarations.is_evident(&self.of(var), property)
    }

    /// The scope that the code of `op` is read in.
    pub fn scope_of(&self, op: &Op) -> Scope<'a> {
        let mut scope: Scope = self.scope.clone();
        op.uses.iter().for_each(|(name, var)| scope.declare(name, self.of(var), var.mutable));
        scope
    }
}

impl<'a> Walker<'a> for VariableTypes<'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn bound(&mut self, first: usize) -> Vec<syn::Stmt> {
        for variable in &self.scope.variables[first..] {
            let known =
                self.written.entry(Token::of(&variable.ident)).or_insert(Some(variable.ty.clone()));
            known.take_if(|it| *it != variable.ty);
        }
        Vec::new()
    }
}
