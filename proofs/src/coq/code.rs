//! The language of `checker/language.v`, and how it is written.

use std::collections::BTreeSet;
use std::rc::Rc;

use lwf_core::ir::Name;

use super::text::{list, string, strings};
use super::types::Types;

/// The name of what one link of a chain hands to the next. No Rust variable has it.
pub const PASSED_ON: &str = "@";

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub params: Vec<String>,
    pub body: Code,
}

#[derive(Clone, Debug)]
pub enum Code {
    Return(Term),
    Call(Callee, Vec<Term>),
    /// A composition that an instance of a family may fold into one call.
    Chain(Vec<Callee>, Vec<Term>),
    Do(String, Vec<Term>),
    Let(String, Box<Code>, Box<Code>),
    Match(Vec<Arm>),
    Never,
    Place(Place),
    /// The first two bindings change places in the next version.
    Swap(Box<Code>),
}

/// What a variable holds if operations can tell it from an equal one.
#[derive(Clone, Debug)]
pub struct Place {
    pub first: Term,
    pub part: usize,
    /// A place of the same pattern, whose address this one shares.
    pub beside: Option<String>,
    /// The variable's number in the source, if it is not `mut`. Code may then take its value apart,
    /// and if any does, it is only that value.
    pub immutable: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Callee {
    pub name: String,
    /// It is a parameter of a family.
    pub is_arbitrary: bool,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub conditions: Vec<Condition>,
    pub body: Code,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Is {
        subject: Term,
        constructor: Rc<Constructor>,
        fields: Vec<String>,
        /// The match has no arm for a constructor that it does not name here.
        names_all: bool,
    },
    Like(Term, String),
    CallIt(Term, String),
    Having(String, Code),
    Guard(Code),
}

#[derive(Clone, Debug)]
pub enum Term {
    Use(String),
    New(Rc<Constructor>, Vec<Term>),
    /// A literal or a constant, with the variables that it mentions.
    Constant(String, Vec<Term>),
    /// `&x` or `&x.field`, which the front end left opaque. It is read as the value called `name`.
    Borrow {
        name: String,
        /// Rust's name for `x`, if code may have changed it since it was bound.
        changed: Option<String>,
    },
}

#[derive(Debug)]
pub struct Constructor {
    /// Its name in the kernel's facts.
    pub original: Name,
    pub name: String,
    /// The type that it belongs to, as far as its name tells.
    pub owner: String,
    pub fields: Vec<Name>,
}

impl Constructor {
    /// One that the code neither builds nor matches, so that no fact names it.
    pub fn unnamed(name: String) -> Constructor {
        Constructor { original: "?".into(), name, owner: String::new(), fields: Vec::new() }
    }

    /// Any struct, as these borrows of its fields and all else that it holds.
    pub fn of_struct(borrows: &[String]) -> Rc<Constructor> {
        let fields = borrows.iter().map(String::as_str).chain([".."]).map(Name::from).collect();
        let owner: String = "(struct)".into();
        Rc::new(Constructor { fields, owner: owner.clone(), ..Constructor::unnamed(owner) })
    }

    pub fn boolean(value: bool) -> Rc<Constructor> {
        let name: String = value.to_string();
        let original: Name = format!("bool::{name}").into();
        Rc::new(Constructor { original, name, owner: "bool".into(), fields: Vec::new() })
    }
}

impl Code {
    pub fn bind(name: &str, first: Code, rest: Code) -> Code {
        Code::Let(name.into(), Box::new(first), Box::new(rest))
    }

    pub fn descendants(&self) -> Vec<&Code> {
        let mut all: Vec<&Code> = vec![self];
        let mut next: usize = 0;
        while let Some(&code) = all.get(next) {
            next += 1;
            match code {
                Code::Let(_, first, rest) => all.extend([&**first, &**rest]),
                Code::Swap(inner) => all.push(inner),
                Code::Match(arms) => {
                    for condition in arms.iter().flat_map(|arm| &arm.conditions) {
                        if let Condition::Guard(test) = condition {
                            all.push(test);
                        }
                    }
                    all.extend(arms.iter().map(|arm| &arm.body));
                }
                _ => {}
            }
        }
        all
    }

    pub fn callees(&self) -> BTreeSet<&str> {
        let own = self.descendants().into_iter().flat_map(|code| match code {
            Code::Call(callee, _) => std::slice::from_ref(callee),
            Code::Chain(callees, _) => callees,
            _ => &[],
        });
        own.map(|callee| callee.name.as_str()).collect()
    }

    /// A pattern that is no constructor, in a match that has no arm for when it fails. Only Rust
    /// knows that such patterns can be exhaustive.
    pub fn bare_test(&self) -> Option<&str> {
        let Code::Match(arms) = self else { return None };
        arms.iter().find_map(|arm| {
            let tests = |name: &str| {
                arm.conditions.iter().any(|it| matches!(it, Condition::Is { constructor, .. } if constructor.name == name))
            };
            let is_fallback = |other: &Arm| {
                other.conditions.iter().all(|it| match it {
                    Condition::Is { constructor, .. } => tests(&constructor.name),
                    other => matches!(other, Condition::CallIt(..) | Condition::Having(..)),
                })
            };
            let test = arm.conditions.iter().find_map(|it| if let Condition::Like(_, text) = it { Some(text.as_str()) } else { None });
            test.filter(|_| !arms.iter().any(is_fallback))
        })
    }

    /// In a family, `v` gives the parameters their values and `chain` folds compositions.
    fn written(&self, types: &Types) -> String {
        let nested = |code: &Code| format!("(\n{})", textwrap::indent(&code.written(types), "  "));
        match self {
            Code::Return(term) => format!("Return {}", term.operand()),
            Code::Call(callee, args) if callee.is_arbitrary => {
                format!("Call ({}) {}", callee.written(), terms(args))
            }
            Code::Call(callee, args) => format!("Call {} {}", callee.written(), terms(args)),
            Code::Chain(callees, args) => {
                format!("chain {} {}", list(callees.iter().map(Callee::written)), terms(args))
            }
            Code::Do(operation, args) => {
                let answer: String = string(types.grammar.name(types.answer(operation)));
                format!("Do {} {} {answer}", string(operation), terms(args))
            }
            Code::Let(name, first, rest) => {
                let is_long: bool =
                    matches!(**first, Code::Let(..) | Code::Match(_) | Code::Swap(_));
                let first: String = if is_long { nested(first) } else { first.written(types) };
                format!("{} <- {first};;\n{}", string(name), rest.written(types))
            }
            Code::Match(arms) => {
                let arm = |Arm { conditions, body }: &Arm| -> String {
                    let conditions = conditions.iter().map(|it| it.written(types));
                    format!("when {} {}", list(conditions), nested(body))
                };
                let arms: Vec<String> = arms.iter().map(arm).collect();
                format!("Match [\n{}]", textwrap::indent(&arms.join(";\n"), "  "))
            }
            Code::Never => "Never".into(),
            Code::Place(place) if types.is_only_data(place) => {
                Code::Return(place.first.clone()).written(types)
            }
            Code::Place(Place { first, part, beside, .. }) => {
                let start: String = match beside {
                    Some(other) => format!("place_beside {}", string(other)),
                    None => "place".into(),
                };
                format!("{start} {} {}", string(&part.to_string()), first.operand())
            }
            Code::Swap(inner) => format!("swap {}", nested(inner)),
        }
    }
}

impl Function {
    /// As a Coq `function`.
    pub fn written(&self, types: &Types) -> String {
        let typed = self.params.iter().zip(&types.signature(&self.name).inputs);
        let params = typed
            .map(|(name, ty)| format!("({}, {})", string(name), string(types.grammar.name(*ty))));
        format!("fn {} (\n{})", list(params), textwrap::indent(&self.body.written(types), "  "))
    }
}

/// As a Coq `program`.
pub fn program<'a>(functions: impl IntoIterator<Item = &'a Function>, types: &Types) -> String {
    let entry = |it: &Function| format!("({}, {})", string(&it.name), it.written(types));
    super::text::rows(functions.into_iter().map(entry))
}

impl Callee {
    fn written(&self) -> String {
        if self.is_arbitrary { format!("v {}", string(&self.name)) } else { string(&self.name) }
    }
}

impl Condition {
    fn written(&self, types: &Types) -> String {
        match self {
            Condition::Is { subject, constructor, fields, .. } => {
                format!(
                    "is {} {} {}",
                    subject.operand(),
                    string(&constructor.name),
                    strings(fields)
                )
            }
            Condition::Like(subject, pattern) => {
                format!("like {} {}", subject.operand(), string(pattern))
            }
            Condition::CallIt(subject, name) => {
                format!("call_it {} {}", subject.operand(), string(name))
            }
            Condition::Having(name, first) => {
                format!("having {} ({})", string(name), first.written(types))
            }
            Condition::Guard(test) => format!("guard ({})", test.written(types)),
        }
    }
}

impl Term {
    fn written(&self) -> String {
        match self {
            Term::Use(name) | Term::Borrow { name, .. } => string(name),
            Term::New(constructor, fields) => {
                format!("New {} {}", string(&constructor.name), terms(fields))
            }
            Term::Constant(text, parts) => format!("New {} {}", string(text), terms(parts)),
        }
    }

    fn operand(&self) -> String {
        match self {
            Term::Use(_) | Term::Borrow { .. } => self.written(),
            _ => format!("({})", self.written()),
        }
    }
}

fn terms(terms: &[Term]) -> String {
    list(terms.iter().map(Term::written))
}
