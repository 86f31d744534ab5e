//! The language of the example `formulas`: a large input, and its passes fused by hand.

#[path = "../../examples/formulas/passes.rs"]
#[allow(dead_code, reason = "the input does not use every primitive")]
mod passes;

pub use passes::Syntax;
use passes::{Error, Form, Operator, Primitive, Span};

/// A formula of `size` nodes, of every form.
pub fn of_size(size: usize) -> Syntax {
    let value: Box<Syntax> = Box::new(node(1, &mut 0));
    Syntax {
        span: Span(0, 0),
        form: Form::Let { name: "x".into(), value, body: node(size - 2, &mut 1).into() },
    }
}

fn node(size: usize, made: &mut usize) -> Syntax {
    let serial: usize = std::mem::replace(made, *made + 1);
    let choice: usize = serial.wrapping_mul(2_654_435_761) >> 7;
    let mut parts = |count: usize| -> Vec<Syntax> {
        (0..count).map(|index| node((size - 1 + index) / count, made)).collect()
    };
    let last = |parts: &mut Vec<Syntax>| Box::new(parts.pop().expect("there are enough parts"));
    let form: Form = match (size, choice % 8) {
        (1, 0..4) if serial > 0 => Form::Name("x".into()),
        (1, _) => Form::Number(choice as i64 % 9),
        (2, _) => Form::Negate(last(&mut parts(1))),
        (4.., 0) => {
            let parts: &mut Vec<Syntax> = &mut parts(3);
            Form::If { test: last(parts), then: last(parts), otherwise: Some(last(parts)) }
        }
        (_, 1) => {
            let parts: &mut Vec<Syntax> = &mut parts(2);
            Form::Let { name: "y".into(), value: last(parts), body: last(parts) }
        }
        (_, 2..5) => Form::Call { function: "max".into(), arguments: parts((size - 1).min(5)) },
        (_, other) => {
            let (parts, strict) =
                (&mut parts(2), [Primitive::Add, Primitive::Subtract].map(Operator::Strict));
            Form::Binary([strict[0], strict[1], Operator::And][other % 3], last(parts), last(parts))
        }
    };
    Syntax { span: Span(serial, serial + 1), form }
}

pub fn by_hand(syntax: &Syntax) -> Result<i64, Error> {
    Interpreter::default().eval(syntax)
}

#[derive(Default)]
struct Interpreter<'s> {
    scope: Vec<&'s str>,
    slots: Vec<i64>,
}

impl<'s> Interpreter<'s> {
    fn eval(&mut self, syntax: &'s Syntax) -> Result<i64, Error> {
        let span: Span = syntax.span;
        match &syntax.form {
            Form::Number(n) => Ok(*n),
            Form::Name(name) => Ok(self.slots[self.slot(name, span)?]),
            Form::Negate(operand) => Primitive::Subtract.apply(0, self.eval(operand)?, span),
            Form::Binary(Operator::Strict(primitive), left, right) => {
                primitive.apply(self.eval(left)?, self.eval(right)?, span)
            }
            Form::Binary(Operator::And, left, right) => match self.eval(left)? {
                0 => self.check(right).map(|()| 0),
                _ => self.eval(right),
            },
            Form::Binary(Operator::Or, left, right) => match self.eval(left)? {
                0 => self.eval(right),
                _ => self.check(right).map(|()| 1),
            },
            Form::If { test, then, otherwise } if self.eval(test)? != 0 => {
                let value: i64 = self.eval(then)?;
                otherwise.iter().try_for_each(|it| self.check(it)).map(|()| value)
            }
            Form::If { then, otherwise, .. } => {
                self.check(then)?;
                otherwise.as_ref().map_or(Ok(0), |it| self.eval(it))
            }
            Form::Let { name, value, body } => {
                let value: i64 = self.eval(value)?;
                self.scope.push(name);
                self.slots.push(value);
                let result: i64 = self.eval(body)?;
                self.scope.pop();
                self.slots.pop();
                Ok(result)
            }
            Form::Call { function, arguments } => {
                let primitive: Primitive = Primitive::named(function, span)?;
                let (first, others) = arguments
                    .split_first()
                    .ok_or_else(|| Error::new(span, "this needs an argument"))?;
                let mut result: i64 = self.eval(first)?;
                for argument in others {
                    result = primitive.apply(result, self.eval(argument)?, span)?;
                }
                Ok(result)
            }
        }
    }

    /// A branch that is not taken can still have a wrong name.
    fn check(&mut self, syntax: &'s Syntax) -> Result<(), Error> {
        match &syntax.form {
            Form::Number(_) => Ok(()),
            Form::Name(name) => self.slot(name, syntax.span).map(|_| ()),
            Form::Negate(operand) => self.check(operand),
            Form::Binary(_, left, right) => self.check(left).and_then(|()| self.check(right)),
            Form::If { test, then, otherwise } => {
                self.check(test)?;
                self.check(then)?;
                otherwise.iter().try_for_each(|it| self.check(it))
            }
            Form::Let { name, value, body } => {
                self.check(value)?;
                self.scope.push(name);
                self.check(body)?;
                self.scope.pop();
                Ok(())
            }
            Form::Call { function, arguments } => {
                Primitive::named(function, syntax.span)?;
                arguments.iter().try_for_each(|it| self.check(it))
            }
        }
    }

    fn slot(&self, name: &str, span: Span) -> Result<usize, Error> {
        let slot: Option<usize> = self.scope.iter().rposition(|it| *it == name);
        slot.ok_or_else(|| Error::new(span, &format!("`{name}` is not defined")))
    }
}
