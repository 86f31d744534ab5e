//! A Kleisli composition hands on its first argument. Evaluators that take the term later, as in
//! `eval(run, t)`, are read with the term first. The result is never compiled.

use crate::syntax::{self, functions, inputs, types};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, ItemFn, ItemMod, Type};

pub fn put_term_first(module: &mut ItemMod, composition: &Ident) {
    let Some(root) = functions(module).find(|it| it.sig.ident == *composition) else { return };
    let types: Vec<Type> = inputs(&root.sig).map(|it| it.1.clone()).collect();
    let Some(position) = term_position(root).filter(|it| *it > 0) else { return };
    let mut mover =
        Mover { types, position, callees: Vec::new(), evaluators: Vec::new(), is_safe: true };
    let ends_alike = |it: &&ItemFn| mover.ends_alike(inputs(&it.sig).map(|it| it.1).collect());
    mover.callees = functions(module).filter(ends_alike).map(|it| it.sig.ident.clone()).collect();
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
    /// The evaluators and templates of the module.
    callees: Vec<Ident>,
    /// The evaluator parameters of the function at hand.
    evaluators: Vec<Ident>,
    /// So far a term has passed only variables, so the order of evaluation is as it was.
    is_safe: bool,
}

impl Mover {
    fn ends_alike(&self, own: Vec<&Type>) -> bool {
        own.len() >= self.types.len()
            && own.iter().rev().zip(self.types.iter().rev()).all(|(a, b)| *a == b)
    }

    /// Moves the term among the last of `list`, and gives what it passed.
    fn moved<T: Clone, P: Default>(&self, list: &mut Punctuated<T, P>) -> Vec<T> {
        let mut items: Vec<T> = list.iter().cloned().collect();
        let Some(start) = items.len().checked_sub(self.types.len()) else { return items };
        items[start..=start + self.position].rotate_right(1);
        *list = items.iter().cloned().collect();
        items[start + 1..=start + self.position].to_vec()
    }
}

impl VisitMut for Mover {
    fn visit_item_fn_mut(&mut self, function: &mut ItemFn) {
        self.evaluators.clear();
        if self.callees.contains(&function.sig.ident) {
            let leading: usize = function.sig.inputs.len().saturating_sub(self.types.len());
            self.evaluators =
                inputs(&function.sig).take(leading).filter_map(|it| it.0.cloned()).collect();
            self.moved(&mut function.sig.inputs);
        }
        visit_mut::visit_item_fn_mut(self, function);
    }

    fn visit_type_fn_ptr_mut(&mut self, pointer: &mut syn::TypeFnPtr) {
        if self.ends_alike(pointer.inputs.iter().map(|it| &it.ty).collect()) {
            self.moved(&mut pointer.inputs);
        }
    }

    fn visit_expr_call_mut(&mut self, call: &mut syn::ExprCall) {
        let name: Option<&Ident> = syntax::path(&call.func).map(syntax::last);
        if name.is_some_and(|it| self.callees.contains(it) || self.evaluators.contains(it)) {
            self.is_safe &= syntax::ident(&call.func).is_some();
            self.is_safe &= self.moved(&mut call.args).iter().all(|it| syntax::ident(it).is_some());
        }
        visit_mut::visit_expr_call_mut(self, call);
    }
}
