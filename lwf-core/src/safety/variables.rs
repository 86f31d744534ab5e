//! The types of the variables of the IR, from the code that they were lowered from.

use crate::ir::{Expr, Function, Match, Name, Op, Pattern, Scrutinee, Value, Var};
use crate::lower::Module;
use crate::resolve::{Callee, Head, Property, Resolver, Scope, Ty, Walker, walk_block};
use crate::syntax::variables;
use crate::syntax::{self, Token};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

pub struct VariableTypes<'a> {
    /// That of the function's body, with no variable in it.
    scope: Scope<'a>,
    /// `None` where a macro wrote two variables of different types at one place.
    written: BTreeMap<Token, Option<Ty>>,
    made: BTreeMap<u32, Ty>,
    /// The variables that may hold a part of a value that leaves its type open, such as `1` or `Ok(x)`.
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
        for expr in function.code().into_iter().flat_map(Expr::walk) {
            if let Expr::Match(branch) = expr {
                types.note_successes(branch);
            }
            let Expr::Let(var, bound, _) = expr else { continue };
            let ty: Ty = match &**bound {
                _ if types.found(var).head != Head::Unknown => continue,
                Expr::Return(Value::Var(other)) if var.ty.is_none() => types.found(other),
                Expr::Op(op) => types.scope_of(op).type_of(&op.code),
                Expr::Call(call)
                    if let Some(Ok(callee)) = call.link().map(|it| module.program.callee(it)) =>
                {
                    let output: Ty = module
                        .written(resolver, callee)
                        .map(|it| it.output_for(&[]))
                        .unwrap_or_default();
                    if callee.signature.failure.is_some() { output.argument(0) } else { output }
                }
                _ => continue,
            };
            types.made.insert(var.id, ty);
        }
        function.code().into_iter().for_each(|it| _ = types.follow_open_values(it));
        Some(types)
    }

    /// Notes the variables of `expr` that may hold a part of such a value, and says if its value may.
    fn follow_open_values(&mut self, expr: &Expr) -> bool {
        let is_given: bool = expr.own_values().iter().flat_map(Value::parts).any(|it| match it {
            Value::Var(var) => self.open.contains(&var.id),
            Value::Con(own, fields) => {
                fields.is_empty() || own.path.as_ref().is_some_and(|it| self.is_generic(it))
            }
            other => matches!(other, Value::Constant(_)),
        });
        match expr {
            Expr::Let(var, bound, rest) => {
                if self.follow_open_values(bound) && !self.found(var).is_fixed() {
                    self.open.insert(var.id);
                }
                self.follow_open_values(rest)
            }
            Expr::Match(branch) => branch.arms.iter().fold(false, |found, arm| {
                let binders = arm.pattern.binders().into_iter().filter(|_| is_given);
                let new: Vec<u32> =
                    binders.filter(|it| !self.found(it).is_fixed()).map(|it| it.id).collect();
                self.open.extend(new);
                self.follow_open_values(&arm.body) | found
            }),
            _ => is_given,
        }
    }

    /// Whether the type that `constructor` builds has parameters, which its fields may leave open.
    fn is_generic(&self, constructor: &syn::Path) -> bool {
        self.scope.constructor(constructor, &Ty::default()).is_some_and(|(ty, _)| {
            let generics = self.scope.declarations.generics(&ty);
            ty.is("Result") || generics.is_some_and(|it| !syntax::generic_names(it).is_empty())
        })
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
                    own.parameters.is_empty() && own.inputs.iter().all(Ty::is_fixed)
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
            let is_open: bool = is_open && var.role == crate::ir::Role::Local
                || self.open.contains(&var.id) && var.role != crate::ir::Role::Temporary;
            let ty: String =
                if is_open && !trusts_types { format!("as {}", var.id) } else { own.shown() };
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
