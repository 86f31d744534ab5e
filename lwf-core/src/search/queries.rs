//! Questions about the function being rewritten.

use super::{Search, flow};
use crate::ir::{Call, Expr, Name, Origin, Place, Value, Var};
use crate::kernel::Pair;

impl Search {
    /// The two calls that the baseline defines `name` by.
    pub(super) fn stages_of(&self, name: &Name) -> Option<(Call, Call)> {
        let pair: Pair =
            Pair::at(self.found.derivation.baseline().get(name).ok()?.code().ok()?).ok()?;
        Some((pair.producer.clone(), pair.consumer.clone()))
    }

    pub(super) fn calls_in(&self, name: &Name) -> Vec<(Place, &Call)> {
        let calls = self.body(name).places(Place::top(name)).into_iter().filter_map(
            |(at, expr)| match expr {
                Expr::Call(call) => Some((at, call)),
                _ => None,
            },
        );
        calls.collect()
    }

    /// The arguments that `call` takes apart, if it is a consumer.
    pub(super) fn consumed<'a>(&self, call: &'a Call) -> Vec<&'a Value> {
        let Some(link) = call
            .link()
            .filter(|it| it.origin == Origin::Source && self.consumers.contains(it.name()))
        else {
            return Vec::new();
        };
        let taken = call
            .args
            .iter()
            .enumerate()
            .filter(|(index, _)| flow::takes_apart(self.program(), link, *index));
        taken.map(|(_, argument)| argument).collect()
    }

    pub(super) fn is_consumed(&self, var: &Var, scope: &Expr) -> bool {
        let takes_var = |call: &&Call| flow::position_of(call, var).is_some();
        scope
            .calls()
            .into_iter()
            .filter(takes_var)
            .any(|call| self.consumed(call).iter().any(|arg| arg.root() == Some(var)))
    }

    /// The call whose result `var` is, where it is in scope at `at`.
    pub(super) fn binding_call(&self, at: &Place, var: &Var) -> Option<&Call> {
        let body: &Expr = self.body(&at.function);
        (0..at.path.len()).find_map(|depth| match body.at(&at.path[..depth])? {
            Expr::Let(own, bound, _)
                if own == var
                    && let Expr::Call(call) = &**bound =>
            {
                Some(call)
            }
            _ => None,
        })
    }
}
