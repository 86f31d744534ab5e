//! Blocks, branches, loops and closures. `is_tail` says that the value is the function's result.

use super::values::{Loan, Place, Value};
use super::walk::{Flow, Walk};
use crate::machine::syntax;
use crate::resolve::{Ty, standard};
use quote::ToTokens;
use syn::{Block, Expr, Item, Stmt};

impl Walk<'_> {
    pub fn block(&mut self, block: &mut Block, is_tail: bool) -> Value {
        let (start, module): (usize, usize) = (self.scope.len(), self.names.module);
        self.names.module = self.declarations.inside(block, module);
        let (mut value, count) = (Value::of(Ty::unit()), block.stmts.len());
        let (items, others): (Vec<_>, Vec<_>) =
            block.stmts.iter_mut().enumerate().partition(|(_, it)| matches!(it, Stmt::Item(_)));
        for (index, statement) in items.into_iter().chain(others) {
            let is_last: bool = index + 1 == count;
            match statement {
                Stmt::Expr(expr, None) if is_last => value = self.value_at(expr, is_tail),
                // With `()` as its result, a function loses nothing by the semicolon.
                Stmt::Expr(expr, _) if is_last && is_tail => {
                    self.value_at(expr, true);
                }
                Stmt::Macro(call) if is_last => value = self.macro_call(&mut call.mac),
                other => {
                    // An attribute may configure the statement out.
                    let is_conditional: bool = crate::syntax::is_attributed(other);
                    let before: Option<Flow> = is_conditional.then(|| self.flow.clone());
                    self.statement(other);
                    before.into_iter().for_each(|it| self.flow.join(it));
                }
            }
        }
        self.end(start, true);
        self.names.module = module;
        value
    }

    pub fn statement(&mut self, statement: &mut Stmt) {
        let start: usize = self.scope.len();
        match statement {
            Stmt::Local(local) => {
                let Some(init) = &mut local.init else {
                    self.is_irrefutable = true;
                    self.bind(&mut local.pat, &Place::default());
                    return self.is_irrefutable = false;
                };
                self.borrow_after_test(&local.pat, init);
                let place: Place = self.place(&mut init.expr);
                self.touch(&place);
                if let Some((_, otherwise)) = &mut init.diverge {
                    let before: Flow = self.flow.clone();
                    self.value(otherwise);
                    self.flow = before;
                }
                self.bind_let(&mut local.pat, &place, init.diverge.is_none());
                if matches!(syntax::bare(&init.expr), Expr::Reference(_)) {
                    // What it refers to lives as long as it does.
                    return;
                }
            }
            Stmt::Expr(expr, _) => drop(self.value(expr)),
            Stmt::Macro(call) => {
                self.macro_call(&mut call.mac);
                let (rules, unknown) = self.declarations.expansions(call.mac.to_token_stream());
                let is_own: bool = !self.declarations.is_standard_macro(&call.mac.path);
                // It may leave a guard behind, as `defer!` does.
                if is_own
                    && (!unknown.is_empty()
                        || syntax::is_mentioned("let", &quote::quote!(#call #(#rules)*)))
                {
                    let called: &syn::Ident = crate::syntax::last(&call.mac.path);
                    let guard = quote::format_ident!("{called}_guard", span = called.span());
                    self.declare(Some(guard), Value::default(), true);
                }
            }
            Stmt::Item(item) => self.item(item),
        }
        self.end(start, false);
    }

    fn item(&mut self, item: &Item) {
        let code: &dyn ToTokens = match item {
            Item::Use(_) | Item::Macro(syn::ItemMacro { ident: Some(_), .. }) => return,
            Item::Fn(function) => &function.block,
            other => other,
        };
        self.unseen(
            code.to_token_stream(),
            "is inside an inner item; move that to the top of the function",
        );
    }

    pub fn branch(&mut self, branch: &mut syn::ExprIf, is_tail: bool) -> Value {
        let start: usize = self.scope.len();
        let known: usize = self.variables.len();
        self.condition(&mut branch.cond);
        let mut before: Flow = self.flow.clone();
        if let Expr::Let(_) = *branch.cond {
            before.borrowing.retain(|&it| it < known || self.variables[it].ident.is_none());
        }
        let mut value: Value = self.block(&mut branch.then_branch, is_tail);
        self.end(start, true);
        let after: Flow = std::mem::replace(&mut self.flow, before);
        if let Some((_, otherwise)) = &mut branch.else_branch {
            let other: Value = self.value_at(otherwise, is_tail);
            value = Value::holding(value.ty.clone().or(&other.ty), [&value, &other]);
        }
        self.flow.join(after);
        value
    }

    fn condition(&mut self, condition: &mut Expr) {
        let start: usize = self.scope.len();
        self.value(condition);
        if !syntax::is_mentioned("let", condition) {
            self.end(start, false);
        }
    }

    pub fn arms(&mut self, branch: &mut syn::ExprMatch, is_tail: bool) -> Value {
        let subject: Place = self.place(&mut branch.expr);
        self.touch(&subject);
        let mut before: Flow = self.flow.clone();
        let (mut value, mut after) =
            (Value::default(), Flow { is_unreachable: true, ..Flow::default() });
        for arm in &mut branch.arms {
            let start: usize = self.scope.len();
            self.flow = before.clone();
            self.touch(&subject);
            self.bind_all(&mut arm.pat, &subject);
            if matches!(arm.pat, syn::Pat::Guard(_)) {
                before.borrowing.clone_from(&self.flow.borrowing);
            }
            let own: Value = self.value_at(&mut arm.body, is_tail);
            if !self.flow.is_unreachable {
                value = Value::holding(value.ty.clone().or(&own.ty), [&value, &own]);
            }
            self.scope.truncate(start);
            after.join(self.flow.clone());
        }
        self.flow = after;
        value
    }

    pub fn repeat_while(&mut self, condition: Option<&mut Expr>, body: &mut Block) {
        self.repeat(|walk| {
            condition.into_iter().for_each(|it| walk.condition(it));
            walk.block(body, false);
        });
    }

    pub fn repeat_for(&mut self, each: &mut syn::ExprForLoop) {
        let items: Value = self.value(&mut each.expr);
        let item: Value = items.retyped(standard::item(&items.ty));
        self.temporary(items);
        self.repeat(|walk| {
            let place: Place = walk.temporary(item);
            walk.bind_all(&mut each.pat, &place);
            walk.block(&mut each.body, false);
        });
    }

    /// Walks code that runs any number of times.
    fn repeat<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (start, before): (usize, Flow) = (self.scope.len(), self.flow.clone());
        self.exits.push(Vec::new());
        self.iterations.push((self.variables.len(), self.uses.len()));
        let result: T = body(self);
        self.next_round();
        self.iterations.pop();
        self.exits.pop().into_iter().flatten().chain([before]).for_each(|it| self.flow.join(it));
        self.scope.truncate(start);
        result
    }

    /// The next iteration of the innermost loop uses the older variables again.
    pub fn next_round(&mut self) {
        let Some(&(known, used)) = self.iterations.last() else { return };
        for route in self.uses[used..].to_vec().iter().filter(|it| it.variable < known) {
            self.conflict(route);
        }
    }

    pub fn leave_loop(&mut self) {
        self.exits.iter_mut().for_each(|exits| exits.push(self.flow.clone()));
        self.flow.is_unreachable = true;
    }

    /// The result of calling `closure` on `arguments`, and the closure itself.
    pub fn closure(&mut self, closure: &mut syn::ExprClosure, arguments: &[Value]) -> [Value; 2] {
        let (known, used): (usize, usize) = (self.variables.len(), self.uses.len());
        self.closures += 1;
        let result: Value = self.repeat(|walk| {
            for (index, pattern) in closure.inputs.iter_mut().enumerate() {
                let place: Place =
                    walk.temporary(arguments.get(index).cloned().unwrap_or_default());
                walk.bind_all(pattern, &place);
            }
            walk.value(&mut closure.body)
        });
        self.closures -= 1;
        let mut itself = Value::owned(Ty::default());
        for captured in self.uses[used..].iter().map(|it| it.variable).filter(|&it| it < known) {
            let own: Value = self.place_of(captured).read();
            itself.absorb(&own);
            let is_borrowed: bool = closure.capture.is_none() && !own.is_reference();
            itself.near.extend(is_borrowed.then_some(Loan::Of(captured)));
        }
        [result, itself]
    }
}
