//! From text to `Syntax`, by recursive descent.

use crate::passes::{Error, Form, Operator, Primitive, Span, Syntax};

/// The binary operators, loosest first.
const LEVELS: [&[(&str, Operator)]; 5] = [
    &[("||", Operator::Or)],
    &[("&&", Operator::And)],
    &[("<", Operator::Strict(Primitive::Less)), ("==", Operator::Strict(Primitive::Equal))],
    &[("+", Operator::Strict(Primitive::Add)), ("-", Operator::Strict(Primitive::Subtract))],
    &[("*", Operator::Strict(Primitive::Multiply)), ("/", Operator::Strict(Primitive::Divide))],
];

pub fn parse(text: &str) -> Result<Syntax, Error> {
    let mut parser = Parser { text, end: 0 };
    let formula: Syntax = parser.binary(0)?;
    parser.expect("").map(|()| formula)
}

struct Parser<'a> {
    text: &'a str,
    /// Where the last token ended.
    end: usize,
}

impl<'a> Parser<'a> {
    fn binary(&mut self, level: usize) -> Result<Syntax, Error> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut left: Syntax = self.binary(level + 1)?;
        while let Some((_, operator)) = operators.iter().find(|(token, _)| self.eat(token)) {
            let right: Syntax = self.binary(level + 1)?;
            let span = Span(left.span.0, self.end);
            left = Syntax { span, form: Form::Binary(*operator, left.into(), right.into()) };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Syntax, Error> {
        let (token, span): (&str, Span) = self.next();
        let form: Form = match token {
            "-" => Form::Negate(self.operand()?.into()),
            "(" => self.until(")")?.form,
            "if" => Form::If {
                test: self.until("then")?,
                then: self.binary(0)?.into(),
                otherwise: self.eat("else").then(|| self.binary(0)).transpose()?.map(Box::new),
            },
            "let" => {
                let name: String = name(self.next())?;
                self.expect("=")?;
                Form::Let { name, value: self.until("in")?, body: self.binary(0)?.into() }
            }
            _ if token.starts_with(|it: char| it.is_ascii_digit()) => {
                Form::Number(token.parse().map_err(|_| Error::new(span, "this is not a number"))?)
            }
            _ if self.eat("(") => {
                Form::Call { function: name((token, span))?, arguments: self.arguments()? }
            }
            _ => Form::Name(name((token, span))?),
        };
        Ok(Syntax { span: Span(span.0, self.end), form })
    }

    fn arguments(&mut self) -> Result<Vec<Syntax>, Error> {
        let mut arguments: Vec<Syntax> = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.binary(0)?);
        }
        Ok(arguments)
    }

    fn until(&mut self, token: &str) -> Result<Box<Syntax>, Error> {
        let formula: Syntax = self.binary(0)?;
        self.expect(token).map(|()| formula.into())
    }

    fn expect(&mut self, wanted: &str) -> Result<(), Error> {
        match self.next() {
            (token, _) if token == wanted => Ok(()),
            (_, span) if wanted.is_empty() => Err(Error::new(span, "expected the end")),
            (_, span) => Err(Error::new(span, &format!("expected `{wanted}`"))),
        }
    }

    fn eat(&mut self, wanted: &str) -> bool {
        let before: usize = self.end;
        let is_next: bool = self.next().0 == wanted;
        self.end = if is_next { self.end } else { before };
        is_next
    }

    /// The next token, which is empty at the end.
    fn next(&mut self) -> (&'a str, Span) {
        let rest: &str = self.text[self.end..].trim_start();
        let word: usize = rest.find(|it: char| !it.is_alphanumeric()).unwrap_or(rest.len());
        let length: usize = match rest.chars().next() {
            _ if ["||", "&&", "=="].iter().any(|it| rest.starts_with(it)) => 2,
            Some(sign) if word == 0 => sign.len_utf8(),
            _ => word,
        };
        let start: usize = self.text.len() - rest.len();
        self.end = start + length;
        (&rest[..length], Span(start, self.end))
    }
}

fn name((token, span): (&str, Span)) -> Result<String, Error> {
    match token.starts_with(char::is_alphabetic) {
        true => Ok(token.into()),
        false => Err(Error::new(span, "expected a number or a name")),
    }
}
