//! The two passes: one takes the sugar out and resolves names, the other evaluates.

pub use language::*;

#[lwf_macros::fuse]
mod language {
    /// A range of bytes in the source.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Span(pub usize, pub usize);

    #[derive(Debug, PartialEq)]
    pub struct Error {
        pub span: Span,
        pub message: String,
    }

    /// A formula as it is written.
    pub struct Syntax {
        pub span: Span,
        pub form: Form,
    }

    pub enum Form {
        Number(i64),
        Name(String),
        Negate(Box<Syntax>),
        Binary(Operator, Box<Syntax>, Box<Syntax>),
        /// Without an `else`, the value is 0.
        If {
            test: Box<Syntax>,
            then: Box<Syntax>,
            otherwise: Option<Box<Syntax>>,
        },
        Let {
            name: String,
            value: Box<Syntax>,
            body: Box<Syntax>,
        },
        Call {
            function: String,
            arguments: Vec<Syntax>,
        },
    }

    #[derive(Clone, Copy)]
    pub enum Operator {
        And,
        Or,
        Strict(Primitive),
    }

    #[derive(Clone, Copy)]
    pub enum Primitive {
        Add,
        Subtract,
        Multiply,
        Divide,
        Less,
        Equal,
        Max,
        Min,
    }

    /// A formula without sugar or names. Fused, none is ever built.
    struct Core {
        span: Span,
        kind: Kind,
    }

    enum Kind {
        Number(i64),
        Slot(usize),
        If(Box<Core>, Box<Core>, Option<Box<Core>>),
        Let(Box<Core>, Box<Core>),
        /// The primitive, applied from the left to one or more operands.
        Apply(Primitive, Vec<Core>),
    }

    #[derive(Default)]
    pub struct Desugarer<'s> {
        scope: Vec<&'s str>,
    }

    #[derive(Default)]
    pub struct Evaluator {
        slots: Vec<i64>,
    }

    impl Syntax {
        /// The formula's value. Of two errors, this may report one that evaluation finds earlier
        /// in the text than one that desugaring finds.
        #[fuse(commute)]
        pub fn value(&self) -> Result<i64, Error> {
            let (mut desugarer, mut evaluator) = (Desugarer::default(), Evaluator::default());
            let core = desugarer.desugar(self)?;
            evaluator.eval(&core)
        }

        /// The same, not fused.
        #[allow(dead_code, reason = "the tests and the benchmark compare the two")]
        pub fn value_in_two_passes(&self) -> Result<i64, Error> {
            let core = Desugarer::default().desugar(self)?;
            Evaluator::default().eval(&core)
        }
    }

    impl<'s> Desugarer<'s> {
        fn desugar(&mut self, syntax: &'s Syntax) -> Result<Core, Error> {
            let span: Span = syntax.span;
            let kind: Kind = match &syntax.form {
                Form::Number(n) => Kind::Number(*n),
                Form::Name(name) => Kind::Slot(self.slot(name, span)?),
                Form::Negate(operand) => Kind::Apply(
                    Primitive::Subtract,
                    vec![Core::number(span, 0), self.desugar(operand)?],
                ),
                Form::Binary(Operator::Strict(primitive), left, right) => {
                    Kind::Apply(*primitive, vec![self.desugar(left)?, self.desugar(right)?])
                }
                Form::Binary(Operator::And, left, right) => {
                    Kind::If(self.boxed(left)?, self.boxed(right)?, None)
                }
                Form::Binary(Operator::Or, left, right) => Kind::If(
                    self.boxed(left)?,
                    Box::new(Core::number(span, 1)),
                    Some(self.boxed(right)?),
                ),
                Form::If { test, then, otherwise } => Kind::If(
                    self.boxed(test)?,
                    self.boxed(then)?,
                    otherwise.as_ref().map(|it| self.boxed(it)).transpose()?,
                ),
                Form::Let { name, value, body } => {
                    let value: Box<Core> = self.boxed(value)?;
                    self.scope.push(name);
                    let body: Box<Core> = self.boxed(body)?;
                    self.scope.pop();
                    Kind::Let(value, body)
                }
                Form::Call { function, arguments } => {
                    let primitive: Primitive = Primitive::named(function, span)?;
                    let operands =
                        arguments.iter().map(|it| self.desugar(it)).collect::<Result<_, _>>()?;
                    Kind::Apply(primitive, operands)
                }
            };
            Ok(Core { span, kind })
        }

        fn boxed(&mut self, syntax: &'s Syntax) -> Result<Box<Core>, Error> {
            self.desugar(syntax).map(Box::new)
        }

        fn slot(&self, name: &str, span: Span) -> Result<usize, Error> {
            let slot: Option<usize> = self.scope.iter().rposition(|it| *it == name);
            slot.ok_or_else(|| Error::new(span, &format!("`{name}` is not defined")))
        }
    }

    impl Core {
        fn number(span: Span, n: i64) -> Core {
            Core { span, kind: Kind::Number(n) }
        }
    }

    impl Evaluator {
        fn eval(&mut self, core: &Core) -> Result<i64, Error> {
            match &core.kind {
                Kind::Number(n) => Ok(*n),
                Kind::Slot(slot) => Ok(self.slots[*slot]),
                Kind::If(test, then, otherwise) => {
                    if self.eval(test)? != 0 {
                        self.eval(then)
                    } else {
                        otherwise.as_ref().map_or(Ok(0), |it| self.eval(it))
                    }
                }
                Kind::Let(value, body) => {
                    let value: i64 = self.eval(value)?;
                    self.slots.push(value);
                    let result: i64 = self.eval(body)?;
                    self.slots.pop();
                    Ok(result)
                }
                Kind::Apply(primitive, operands) => {
                    let mut result: Option<i64> = None;
                    for operand in operands {
                        let next: i64 = self.eval(operand)?;
                        result = Some(match result {
                            Some(so_far) => primitive.apply(so_far, next, core.span)?,
                            None => next,
                        });
                    }
                    result.ok_or_else(|| Error::new(core.span, "this needs an argument"))
                }
            }
        }
    }

    impl Primitive {
        pub fn named(name: &str, span: Span) -> Result<Primitive, Error> {
            match name {
                "sum" => Ok(Primitive::Add),
                "product" => Ok(Primitive::Multiply),
                "max" => Ok(Primitive::Max),
                "min" => Ok(Primitive::Min),
                _ => Err(Error::new(span, &format!("there is no function `{name}`"))),
            }
        }

        #[inline]
        pub fn apply(self, a: i64, b: i64, span: Span) -> Result<i64, Error> {
            let result: Option<i64> = match self {
                Primitive::Add => a.checked_add(b),
                Primitive::Subtract => a.checked_sub(b),
                Primitive::Multiply => a.checked_mul(b),
                Primitive::Divide if b == 0 => {
                    return Err(Error::new(span, "this divides by zero"));
                }
                Primitive::Divide => a.checked_div(b),
                Primitive::Less => Some((a < b).into()),
                Primitive::Equal => Some((a == b).into()),
                Primitive::Max => Some(a.max(b)),
                Primitive::Min => Some(a.min(b)),
            };
            result.ok_or_else(|| Error::new(span, "this overflows"))
        }
    }

    impl Error {
        #[cold]
        pub fn new(span: Span, message: &str) -> Error {
            Error { span, message: message.into() }
        }
    }
}
