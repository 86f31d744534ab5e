//! A Kleisli composition hands on its first argument. Evaluators that take the term later, as in
//! `eval(run, t)`, are read with the term first. The result is never compiled.

use crate::syntax::{self, functions, inputs, types};
use std::collections::BTreeMap;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, ItemFn, ItemMod, Type};

pub fn put_term_first(module: &mut ItemMod, composition: &Ident) {
    let Some(root) = functions(module).find(|it| it.sig.ident == *composition) else { return };
    let types: Vec<Type> = inputs(&root.sig).map(|it| it.1.clone()).collect();
    let Some(position) = term_position(root).filter(|it| *it > 0) else { return };
    let mut mover =
        Mover { types, position, callees: BTreeMap::new(), evaluators: Vec::new(), is_safe: true };
    let with_start = |it: &ItemFn| {
        Some((it.sig.ident.clone(), mover.start(inputs(&it.sig).map(|it| it.1).collect())?))
    };
    mover.callees = functions(module).filter_map(with_start).collect();
    let mut moved: ItemMod = module.clone();
    mover.visit_item_mod_mut(&mut moved);
    if mover.is_safe {
        *module = moved;
    }
}

/// The one argument of the composition's last call that is not its own parameter, passed on.
fn term_position(root: &ItemFn) -> Option<usize> {
    let syn::Stmt::Expr(Expr::Call(last), None) = root.block.stmts.last()? else { return None };
    let passed_on = |(argument, (name, _)): (&Expr, (Option<&Ident>, &Type))| {
        syntax::ident(argument).is_some_and(|it| Some(it) == name)
    };
    let changed: Option<usize> =
        last.args.iter().zip(inputs(&root.sig)).position(|it| !passed_on(it));
    changed.or_else(|| inputs(&root.sig).position(|(_, ty)| !types::holds_mut(ty)))
}

struct Mover {
    /// Of an evaluator's parameters, as they are written.
    types: Vec<Type>,
    position: usize,
    /// The evaluators and templates of the module, each with its number of evaluator parameters.
    callees: BTreeMap<Ident, usize>,
    /// The evaluator parameters of the function at hand.
    evaluators: Vec<Ident>,
    /// So far a term has passed only variables, so the order of evaluation is as it was.
    is_safe: bool,
}

impl Mover {
    /// Where an evaluator's parameters start among `own`. Another stage may share only the first few.
    fn start(&self, own: Vec<&Type>) -> Option<usize> {
        let are_at = |start: usize, count: usize| {
            own[start..].iter().copied().take(count).eq(&self.types[..count])
        };
        let last: Option<usize> = own.len().checked_sub(self.types.len());
        let starts_alike: bool = own.len() > self.position && are_at(0, self.position);
        last.filter(|it| are_at(*it, self.types.len())).or(starts_alike.then_some(0))
    }

    /// Moves the term to `start`, and gives what it passed. `None` if `list` is too short.
    fn moved<T: Clone, P: Default>(
        &self,
        list: &mut Punctuated<T, P>,
        start: usize,
    ) -> Option<Vec<T>> {
        let mut items: Vec<T> = list.iter().cloned().collect();
        items.get_mut(start..=start + self.position)?.rotate_right(1);
        *list = items.iter().cloned().collect();
        Some(items[start + 1..=start + self.position].to_vec())
    }
}

impl VisitMut for Mover {
    fn visit_item_fn_mut(&mut self, function: &mut ItemFn) {
        self.evaluators.clear();
        if let Some(&start) = self.callees.get(&function.sig.ident) {
            self.evaluators =
                inputs(&function.sig).take(start).filter_map(|it| it.0.cloned()).collect();
            self.moved(&mut function.sig.inputs, start);
        }
        visit_mut::visit_item_fn_mut(self, function);
    }

    fn visit_type_fn_ptr_mut(&mut self, pointer: &mut syn::TypeFnPtr) {
        if let Some(start) = self.start(pointer.inputs.iter().map(|it| &it.ty).collect()) {
            self.moved(&mut pointer.inputs, start);
        }
    }

    fn visit_expr_call_mut(&mut self, call: &mut syn::ExprCall) {
        let name: Option<&Ident> = syntax::path(&call.func).map(syntax::last);
        let start = |it: &Ident| {
            self.evaluators.contains(it).then_some(0).or(self.callees.get(it).copied())
        };
        if let Some(start) = name.and_then(start) {
            let are_variables = |all: Vec<Expr>| all.iter().all(|it| syntax::ident(it).is_some());
            self.is_safe &= syntax::ident(&call.func).is_some();
            self.is_safe &= self.moved(&mut call.args, start).is_some_and(are_variables);
        }
        visit_mut::visit_expr_call_mut(self, call);
    }
}
