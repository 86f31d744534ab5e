//! Recursive descent in methods: `&mut self`, `loop`, `?` with `From`, and a macro that returns.

use std::collections::BTreeMap;

#[lwf_macros::fuse]
mod json {
    use super::BTreeMap;

    pub enum Json<'t> {
        Number(i64),
        Text(&'t str),
        List(Vec<Json<'t>>),
        Object(BTreeMap<&'t str, Json<'t>>),
    }

    
    pub enum Error {
        Expected(char, usize),
        Number(std::num::ParseIntError),
    }

    impl From<std::num::ParseIntError> for Error {
        fn from(error: std::num::ParseIntError) -> Error {
            Error::Number(error)
        }
    }

    macro_rules! expect {
        ($parser:expr, $wanted:expr) => {
            if !$parser.eat($wanted) {
                return Err(Error::Expected($wanted, $parser.at));
            }
        };
    }

    pub struct Parser<'t> {
        pub text: &'t str,
        pub at: usize,
    }

    impl<'t> Parser<'t> {
        fn eat(&mut self, wanted: char) -> bool {
            let found = self.text[self.at..].starts_with(wanted);
            self.at += usize::from(found);
            found
        }

        fn word(&mut self) -> &'t str {
            let rest = &self.text[self.at..];
            let length = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
            self.at += length;
            &rest[..length]
        }

        #[fuse(machine)]
        pub fn value(&mut self) -> Result<Json<'t>, Error> {
            if self.eat('[') {
                self.list()
            } else if self.eat('{') {
                self.object().map(Json::Object)
            } else if self.eat('\'') {
                Ok(Json::Text(self.word()))
            } else {
                Ok(Json::Number(self.word().parse()?))
            }
        }

        fn list(&mut self) -> Result<Json<'t>, Error> {
            let mut items = Vec::new();
            loop {
                items.push(self.value()?);
                if !self.eat(',') {
                    break;
                }
            }
            expect!(self, ']');
            Ok(Json::List(items))
        }

        fn object(&mut self) -> Result<BTreeMap<&'t str, Json<'t>>, Error> {
            let mut members = BTreeMap::new();
            while !self.eat('}') {
                let key = self.word();
                let (key, value) = Self::member(self, key)?;
                members.insert(key, value);
            }
            Ok(members)
        }

        fn member(&mut self, key: &'t str) -> Result<(&'t str, Json<'t>), Error> {
            expect!(self, ':');
            Ok((key, self.value()?))
        }
    }

    impl Json<'_> {
        #[fuse(machine)]
        pub fn write(&self, out: &mut dyn std::fmt::Write) -> std::fmt::Result {
            match self {
                Self::Number(n) => write!(out, "{n}"),
                Self::Text(text) => write!(out, "{text:?}"),
                Self::List(items) => items.iter().try_for_each(|item| item.write(out)),
                Self::Object(members) => {
                    for (key, value) in members {
                        write!(out, "<{key}>")?;
                        value.write(out)?;
                    }
                    Ok(())
                }
            }
        }
    }
}

pub fn observe(depth: usize) -> String {
    let mut out = String::new();
    for middle in ["7", "x", "[1;"] {
        let text = format!("{}{middle}{}", "['a,{k:".repeat(depth), "},2]".repeat(depth));
        match (json::Parser { text: &text, at: 0 }).value() {
            Ok(value) => Box::leak(Box::new(value)).write(&mut out).unwrap(),
            Err(json::Error::Expected(wanted, at)) => out += &format!("{wanted} at {at}"),
            Err(json::Error::Number(error)) => out += &error.to_string(),
        }
    }
    out
}
