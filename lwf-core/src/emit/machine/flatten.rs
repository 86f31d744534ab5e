//! Bringing every call of a routine to the top of its branch.
//!
//! A routine's locals end when it calls or returns, and its `return` would end the whole
//! machine: both must not matter.

use super::refusal;
use crate::ir::{Call, Destructor, Exit, Expr, Function, Scrutinee, Var};
use crate::kernel::{associate, push};
use proc_macro2::Span;

const LARGEST_BODY: usize = 4000;

pub fn flatten(
    function: &Function,
    mut body: Expr,
    is_routine: &dyn Fn(&Call) -> bool,
) -> syn::Result<Expr> {
    let mut flatten = Flatten { is_routine, budget: LARGEST_BODY };
    let held = function.params.iter().find(|it| it.destructor == Destructor::Guard);
    if let (Some(held), Some(_)) = (held, flatten.first_call(&body)) {
        return Err(released_early(held.ident.span(), &format!("`{}`", held.ident)));
    }
    flatten.expr(&mut body).map(|()| body)
}

struct Flatten<'a> {
    is_routine: &'a dyn Fn(&Call) -> bool,
    /// How many more expressions may be copied into branches.
    budget: usize,
}

impl Flatten<'_> {
    fn expr(&mut self, expr: &mut Expr) -> syn::Result<()> {
        self.raise_calls(expr)?;
        if let Some(op) = expr.own_effects().into_iter().find(|op| op.exit == Exit::Returns) {
            let advice = "compute a value there, and `return` after it";
            return Err(refusal(
                op.span(),
                format!("this returns from inside a loop or a macro; {advice}"),
            ));
        }
        for var in
            self.waiting(expr)?.into_iter().filter(|it| it.destructor != Destructor::Harmless)
        {
            let refused = || released_early(var.ident.span(), &format!("`{}`", var.ident));
            *var = var.prolonged().ok_or_else(refused)?;
        }
        expr.children_mut().into_iter().try_for_each(|child| self.expr(child))
    }

    fn raise_calls(&mut self, expr: &mut Expr) -> syn::Result<()> {
        while let Expr::Let(_, bound, rest) = &*expr
            && let (Expr::Let(..) | Expr::Match(_), Some(span)) = (&**bound, self.first_call(bound))
        {
            let raised = if let Expr::Match(branch) = &**bound {
                let too_large = || {
                    refusal(span, "this function has too many branches in a row; split it".into())
                };
                let copied: usize = branch.arms.len() * rest.descendants().len();
                self.budget = self.budget.checked_sub(copied).ok_or_else(too_large)?;
                push(expr.clone())
            } else {
                associate(expr.clone())
            };
            *expr = raised.map_err(|why| refusal(span, why))?;
        }
        Ok(())
    }

    /// The variables that `expr` binds itself, and that are in scope at a call.
    fn waiting<'e>(&self, expr: &'e mut Expr) -> syn::Result<Vec<&'e mut Var>> {
        match expr {
            Expr::Let(var, _, rest) if self.first_call(rest).is_some() => Ok(vec![var]),
            Expr::Match(branch) => {
                let mut arms = branch
                    .arms
                    .iter_mut()
                    .filter(|arm| self.first_call(&arm.body).is_some())
                    .peekable();
                match &branch.scrutinee {
                    Scrutinee::Op(op) if op.guards && arms.peek().is_some() => {
                        Err(released_early(op.span(), "this lock or borrow"))
                    }
                    _ => Ok(arms.flat_map(|arm| arm.pattern.binders_mut()).collect()),
                }
            }
            _ => Ok(Vec::new()),
        }
    }

    fn first_call(&self, expr: &Expr) -> Option<Span> {
        expr.calls().into_iter().find(|call| (self.is_routine)(call)).map(|call| call.span)
    }
}

fn released_early(span: Span, what: &str) -> syn::Error {
    refusal(span, format!("{what} would be released before the recursive call instead of after it"))
}
