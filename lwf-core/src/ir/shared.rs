//! What successive versions of a program have in common. A step changes one place in a body that
//! may have hundreds, and should cost only what it changes.

use super::{Arm, Constructor, Expr, Function, Match, Value};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// A value that is copied only when it is changed.
#[derive(Clone, Debug, Default)]
pub struct Shared<T>(Rc<T>);

impl<T> From<T> for Shared<T> {
    fn from(value: T) -> Shared<T> {
        Shared(Rc::new(value))
    }
}

impl<T> Shared<T> {
    /// Whether the two are one value, which neither has changed.
    pub fn is(&self, other: &Shared<T>) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<T: Clone> Shared<T> {
    pub fn into_inner(self) -> T {
        Rc::unwrap_or_clone(self.0)
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Clone> DerefMut for Shared<T> {
    fn deref_mut(&mut self) -> &mut T {
        Rc::make_mut(&mut self.0)
    }
}

impl Function {
    /// The body, less the parts that `earlier` has in the same place and the same scope.
    pub fn changes(&self, earlier: Option<&Function>) -> Option<Expr> {
        let earlier = earlier.filter(|it| it.params == self.params);
        let earlier = earlier.filter(|it| it.evaluators == self.evaluators);
        let nothing: Shared<Expr> =
            Expr::Return(Value::Con(Constructor::tuple(), Vec::new())).into();
        Some(changes(self.code().ok()?, earlier.and_then(|it| it.code().ok()), &nothing))
    }
}

/// `nothing` stands for each part that is left out.
fn changes(expr: &Expr, earlier: Option<&Expr>, nothing: &Shared<Expr>) -> Expr {
    super::work::spend(4);
    let part = |new: &Shared<Expr>, old: &Shared<Expr>| match new.is(old) {
        true => nothing.clone(),
        false => changes(new, Some(old), nothing).into(),
    };
    match (expr, earlier) {
        (Expr::Let(x, a, b), Some(Expr::Let(y, c, d))) if x == y => {
            Expr::Let(x.clone(), part(a, c), part(b, d))
        }
        // Two bindings have changed places, which leaves the rest in the same scope.
        (Expr::Let(x, a, after), Some(Expr::Let(y, _, before)))
            if let (Expr::Let(second, b, rest), Expr::Let(first, _, old)) =
                (&**after, &**before)
                && (first, second) == (x, y) =>
        {
            let inner = Expr::Let(second.clone(), b.clone(), part(rest, old));
            Expr::Let(x.clone(), a.clone(), inner.into())
        }
        (Expr::Match(new), Some(Expr::Match(old))) if new.arms.len() == old.arms.len() => {
            let mut arms: Vec<Shared<Arm>> = Vec::new();
            for (new, old) in new.arms.iter().zip(&old.arms) {
                if !new.is(old) {
                    let has_same_scope: bool = new.pattern.binders() == old.pattern.binders();
                    let body: Expr =
                        changes(&new.body, has_same_scope.then_some(&old.body), nothing);
                    let (pattern, guard) = (new.pattern.clone(), new.guard.clone());
                    arms.push(Arm { pattern, guard, body }.into());
                }
            }
            Expr::Match(Match {
                scrutinee: new.scrutinee.clone(),
                arms,
                ty: new.ty.clone(),
                ..*new
            })
        }
        _ => expr.clone(),
    }
}
