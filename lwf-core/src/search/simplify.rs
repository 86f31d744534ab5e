//! Tidying: the monad laws and known constructors, wherever they help.

use super::{Search, Stage};
use crate::ir::{
    Destructor, Expr, Name, Pattern, Place, Role, Scrutinee, Value, Var, Wrapper, work,
};
use crate::kernel::Step;
use crate::syntax::types;

/// Past this many expressions, only a continuation that is one call is copied into branches.
const LARGEST_BODY: usize = 600;

impl Search {
    pub(super) fn simplify(&mut self, function: &Name) {
        self.simplify_at(&Place::top(function));
    }

    fn simplify_at(&mut self, at: &Place) {
        while !work::is_spent() {
            while self.simplify_here(at) {}
            let before: usize = self.found.stages.len();
            for index in 0..self.expr(at).children().len() {
                self.simplify_at(&at.child(index));
            }
            // Simpler parts may let a rule apply here after all.
            if self.found.stages.len() == before || !self.simplify_here(at) {
                return;
            }
        }
    }

    pub(super) fn expr(&self, at: &Place) -> &Expr {
        self.body(&at.function).at(&at.path).expect("the search looks only at places that exist")
    }

    fn simplify_here(&mut self, place: &Place) -> bool {
        let at: Place = place.clone();
        let step: Step = match self.expr(place) {
            Expr::Let(_, bound, _) if bound.aborts() => Step::LeftZero { at },
            Expr::Let(var, _, rest) if matches!(&**rest, Expr::Return(value) if value.is(var)) => {
                Step::RightIdentity { at }
            }
            Expr::Let(var, bound, rest) => match &**bound {
                Expr::Let(inner, ..) => {
                    if inner.destructor == Destructor::Guard {
                        self.note_guard(inner.ident.span(), format!("`{}`", inner.ident));
                        return false;
                    }
                    Step::Associate { at }
                }
                Expr::Match(branch)
                    if matches!(**rest, Expr::Call(_))
                        || self.body(&at.function).walk().nth(LARGEST_BODY - 1).is_none() =>
                {
                    if let Scrutinee::Op(op) = &branch.scrutinee
                        && op.guards
                    {
                        self.note_guard(op.span(), "what this `match` locks or borrows".into());
                        return false;
                    }
                    Step::Push { at }
                }
                Expr::Return(value) if self.is_worth_substituting(var, value, rest) => {
                    Step::LeftIdentity { at }
                }
                _ => return false,
            },
            Expr::Match(_) => return self.simplify_match(place),
            _ => return false,
        };
        self.attempt(step).is_ok()
    }

    fn simplify_match(&mut self, at: &Place) -> bool {
        let Expr::Match(branch) = self.expr(at) else { return false };
        let Scrutinee::Value(value) = &branch.scrutinee else { return false };
        let is_built = |part: &&Value| matches!(part, Value::Con(constructor, _) if constructor.path.is_some());
        let cancels: bool = value.parts().iter().any(is_built);
        let is_trivial: bool = branch.arms.len() == 1
            || branch.arms.first().is_some_and(|it| matches!(it.pattern, Pattern::Wild));
        let may_prune: bool = self.stage == Stage::InlineConsumer && branch.arms.len() > 1;
        if (cancels || is_trivial)
            && self.attempt(Step::KnownConstructor { at: at.clone() }).is_ok()
        {
            self.cancelled += usize::from(cancels);
            return true;
        }
        may_prune && self.attempt(Step::Prune { at: at.clone(), facts: Vec::new() }).is_ok()
    }

    fn is_worth_substituting(&self, var: &Var, value: &Value, rest: &Expr) -> bool {
        if !rest.mentions(var) {
            // An unused binding may be all that tells rustc the type of an earlier `let`, or of a number.
            let ascribed = value.parts().into_iter().filter_map(|part| match part {
                Value::Wrap(Wrapper::Typed(ty), _) => ty.rust_type(),
                _ => None,
            });
            let mut names = ascribed.chain(var.rust_type()).filter_map(types::name);
            let is_number: bool = names.any(|it| types::is_primitive(&it));
            let is_settled = |own: &&Var| own.ty.is_some() || own.role == Role::Given && !is_number;
            return value.variables().iter().all(is_settled);
        }
        // The arm that this was may have been coerced, and only a variable can be tied to that type.
        let is_final = |it: &syn::Type| types::name(it).is_none_or(|it| types::is_primitive(&it));
        if let (Value::Var(own), None, Role::Local) = (value, &var.ty, var.role)
            && own.rust_type().and_then(types::pointee).is_some_and(|it| !is_final(it))
            && rest.walk().flat_map(Expr::own_values).all(|it| !it.variables().contains(&var))
        {
            return false;
        }
        // A clone must be made before the original is moved.
        let clones = |part: &&Value| match part {
            Value::Wrap(Wrapper::Method(_) | Wrapper::Pointer(_), inner) => {
                inner.root().is_some_and(|own| rest.mentions(own))
            }
            _ => false,
        };
        match value.core() {
            Value::Constant(_) => false,
            // An operand's copy is made in its turn: what it reads may be moved later.
            _ if var.role == Role::Temporary && matches!(value, Value::Wrap(Wrapper::Deref, _)) => {
                false
            }
            Value::Con(..) if self.stage == Stage::InlineProducer => false,
            _ => !value.parts().iter().any(clones),
        }
    }

    fn note_guard(&mut self, span: proc_macro2::Span, what: String) {
        let advice = "release it first, with `drop` or in a block of its own";
        self.note(span, format!("{what} may have a destructor, which would then run after the consumer's work; {advice}"));
    }
}
