//! A search for one run that returns, to show that a statement is about something.

use std::collections::BTreeMap;

use super::code::{Arm, Code, Condition, Function, Term};
use super::grammar::Set;
use super::text::{list, rows, string};
use super::types::Types;

const ATTEMPTS: u64 = 2000;
const MOST_CALLS: usize = 24;
/// A run with this many calls shows enough.
const ENOUGH_CALLS: usize = 5;

/// The patterns of `Test` match the first atom, and nothing else.
pub const MATCHES: &str = "(fun _ v => match v with Atom 0 => true | _ => false end)";

#[derive(Clone)]
enum Value {
    Con(String, Vec<Value>),
    Atom(u64),
}

type Scope<'a> = Vec<(&'a str, Value)>;

struct Run<'a> {
    functions: &'a BTreeMap<&'a str, &'a Function>,
    values: &'a BTreeMap<String, String>,
    types: &'a Types,
    seed: u64,
    calls: usize,
    events: Vec<String>,
}

/// The arguments, events and outcome of a short run of `root`, as Coq terms.
pub fn find(
    root: &str,
    functions: &BTreeMap<&str, &Function>,
    values: &BTreeMap<String, String>,
    types: &Types,
) -> Option<String> {
    let attempt = |seed: u64| -> Option<(usize, String)> {
        let mut run = Run { functions, values, types, seed, calls: 0, events: Vec::new() };
        let inputs = types.signature(root).inputs.iter();
        let args: Vec<Value> = inputs.map(|it| run.draw(*it, 4)).collect::<Option<_>>()?;
        let result: Value = run.call(root, args.clone())?;
        let shown: usize = run.calls.min(ENOUGH_CALLS) + run.events.len().min(1);
        let (args, events): (String, String) =
            (list(args.iter().map(Value::written)), rows(run.events));
        Some((shown, format!("{args}\n{events}\n(Returns ({}))", result.written())))
    };
    let best = (0..ATTEMPTS)
        .filter_map(attempt)
        .min_by_key(|(shown, text)| (std::cmp::Reverse(*shown), text.len()));
    best.map(|(_, text)| text)
}

impl<'a> Run<'a> {
    fn below(&mut self, bound: u64) -> u64 {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) % bound
    }

    fn draw(&mut self, set: Set, depth: usize) -> Option<Value> {
        let Some(nonterminal) = set else { return Some(Value::Atom(self.below(3))) };
        let is_small = |(_, fields): &&(_, Vec<Set>)| depth > 1 || !fields.contains(&set);
        let cases: Vec<_> =
            self.types.grammar.productions(nonterminal).iter().filter(is_small).collect();
        let (constructor, fields) = cases.get(self.below(cases.len().max(1) as u64) as usize)?;
        let depth: usize = depth.checked_sub(1)?;
        // Nested records use up depth without being large.
        let depth: usize = if cases.len() == 1 && self.below(8) > 0 { depth + 1 } else { depth };
        let fields = fields.iter().map(|field| self.draw(*field, depth)).collect::<Option<_>>()?;
        Some(Value::Con(constructor.name.clone(), fields))
    }

    fn call(&mut self, name: &str, args: Vec<Value>) -> Option<Value> {
        self.calls += 1;
        let name: &str = self.values.get(name).map_or(name, String::as_str);
        let function: &'a Function =
            self.functions.get(name).filter(|_| self.calls <= MOST_CALLS)?;
        self.code(&function.body, &function.params.iter().map(String::as_str).zip(args).collect())
    }

    fn code(&mut self, code: &'a Code, scope: &Scope<'a>) -> Option<Value> {
        match code {
            Code::Return(term) => eval(term, scope),
            Code::Call(callee, args) => self.call(&callee.name, eval_all(args, scope)?),
            Code::Do(operation, args) => {
                let answer: Value = self.draw(self.types.answer(operation), 2)?;
                let args: String = list(eval_all(args, scope)?.iter().map(Value::written));
                self.events.push(format!("({}, {args}, {})", string(operation), answer.written()));
                Some(answer)
            }
            Code::Let(name, first, rest) => {
                let bound: Value = self.code(first, scope)?;
                self.code(rest, &[scope.clone(), vec![(name.as_str(), bound)]].concat())
            }
            Code::Match(arms) => {
                'arms: for Arm { conditions, body } in arms {
                    let mut scope: Scope = scope.clone();
                    for condition in conditions {
                        if !self.holds(condition, &mut scope)? {
                            continue 'arms;
                        }
                    }
                    return self.code(body, &scope);
                }
                None
            }
            Code::Place(place) if self.types.is_only_data(place) => eval(&place.first, scope),
            // The checker's interpreter puts every place at one address.
            Code::Place(place) => {
                let part = Value::Con(place.part.to_string(), Vec::new());
                let first: Value = eval(&place.first, scope)?;
                Some(Value::Con("(place)".into(), vec![Value::Atom(0), part, first]))
            }
            Code::Never | Code::Chain(..) | Code::Swap(_) => None,
        }
    }

    fn holds(&mut self, condition: &'a Condition, scope: &mut Scope<'a>) -> Option<bool> {
        Some(match condition {
            Condition::Is { subject, constructor, fields, .. } => match eval(subject, scope)? {
                Value::Con(name, parts) if name == constructor.name => {
                    scope.extend(fields.iter().map(String::as_str).zip(parts));
                    true
                }
                _ => false,
            },
            Condition::Like(subject, _) => matches!(eval(subject, scope)?, Value::Atom(0)),
            Condition::CallIt(subject, name) => {
                scope.push((name, eval(subject, scope)?));
                true
            }
            Condition::Having(name, first) => {
                let bound: Value = self.code(first, scope)?;
                scope.push((name, bound));
                true
            }
            Condition::Guard(test) => {
                matches!(self.code(test, scope)?, Value::Con(name, _) if name == "true")
            }
        })
    }
}

fn eval(term: &Term, scope: &Scope) -> Option<Value> {
    match term {
        Term::Use(name) | Term::Borrow { name, .. } => {
            scope.iter().rev().find(|(own, _)| own == name).map(|it| it.1.clone())
        }
        Term::New(constructor, fields) => {
            Some(Value::Con(constructor.name.clone(), eval_all(fields, scope)?))
        }
        Term::Constant(text, parts) => Some(Value::Con(text.clone(), eval_all(parts, scope)?)),
    }
}

fn eval_all(terms: &[Term], scope: &Scope) -> Option<Vec<Value>> {
    terms.iter().map(|term| eval(term, scope)).collect()
}

impl Value {
    fn written(&self) -> String {
        match self {
            Value::Con(name, fields) => {
                format!("Con {} {}", string(name), list(fields.iter().map(Value::written)))
            }
            Value::Atom(number) => format!("Atom {number}"),
        }
    }
}
