//! A call whose result goes straight to another call.

use crate::ir::{Call, Chain, Expr, Function, Value, Var, Wrapper};
use crate::kernel::{require, same_value};

/// `x <- g ..; f .. x ..`, where nothing else uses `x`.
#[derive(Debug)]
pub struct Pair<'a> {
    pub producer: &'a Call,
    pub consumer: &'a Call,
    /// Which argument of the consumer is the producer's result.
    pub position: usize,
    pub(super) then: Option<(&'a Var, &'a Expr)>,
}

impl<'a> Pair<'a> {
    pub fn at(expr: &'a Expr) -> Result<Pair<'a>, String> {
        let no_pair = || "there are not two calls in a row here".to_string();
        let Expr::Let(x, bound, rest) = expr else { return Err(no_pair()) };
        let (next, then): (&Expr, Option<(&Var, &Expr)>) = match &**rest {
            Expr::Let(y, next, after) => (next, Some((y, after))),
            last => (last, None),
        };
        let (Expr::Call(producer), Expr::Call(consumer)) = (&**bound, next) else {
            return Err(no_pair());
        };
        let position: usize = (consumer.args.iter().position(|arg| arg.root() == Some(x)))
            .ok_or("the second call does not take the result of the first")?;
        let uses: usize = rest.uses().into_iter().filter(|var| *var == x).count();
        require(uses == 1, format_args!("`{}` is used more than once", x.ident))?;
        Ok(Pair { producer, consumer, position, then })
    }

    /// The arguments for which `definition` is this pair.
    pub fn instance_of(&self, definition: &Function) -> Option<Vec<Value>> {
        let model: Pair = Pair::at(definition.code().ok()?).ok()?;
        let same_calls: bool = model.producer.chain == self.producer.chain
            && model.consumer.chain == self.consumer.chain
            && model.position == self.position
            && model.then.is_none()
            && !definition.is_template();
        let mut args: Vec<Option<&Value>> = vec![None; definition.params.len()];
        for (formal, actual) in model.inputs().zip(self.inputs()).filter(|_| same_calls) {
            let index: usize = definition.params.iter().position(|param| formal.is(param))?;
            if !same_value(args[index].get_or_insert(actual), actual) {
                return None;
            }
        }
        same_calls.then(|| args.into_iter().map(|arg| arg.cloned()).collect())?
    }

    /// All arguments of both calls, except the intermediate value.
    fn inputs(&self) -> impl Iterator<Item = &'a Value> {
        let (before, after) = self.consumer.args.split_at(self.position);
        self.producer.args.iter().chain(before).chain(&after[1..])
    }

    pub fn as_chain(&self) -> Option<Chain> {
        let (first, second): (&[Value], &[Value]) = (&self.producer.args, &self.consumer.args);
        let threaded: bool = self.position == 0
            && matches!(second[0].untyped(), Value::Var(_))
            && first.len() == second.len()
            && first.iter().zip(second).skip(1).all(|(a, b)| same_value(a, b));
        threaded.then(|| Chain([self.producer.chain.links(), self.consumer.chain.links()].concat()))
    }

    pub(super) fn replaced_by(&self, call: Call) -> Expr {
        match self.then {
            Some((y, after)) => Expr::bind(y.clone(), Expr::Call(call), after.clone()),
            None => Expr::Call(call),
        }
    }
}

/// `model`, a view of some variable, as the same view of `x`.
pub fn view_of(model: &Value, x: &Var) -> Value {
    match model {
        Value::Wrap(Wrapper::Typed(_), inner) => view_of(inner, x),
        Value::Wrap(wrapper, inner) => view_of(inner, x).wrap(wrapper.clone()),
        _ => Value::Var(x.clone()),
    }
}
