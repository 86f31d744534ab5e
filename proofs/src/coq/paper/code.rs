//! Functions of the IR as Coq `computation`s.
//!
//! The IR has no positions, so they are worked out here: a field lies one step below the term that
//! it was matched in, and a call's result stays where its argument was.

use std::collections::BTreeMap;

use lwf_core::ir::{
    Arm, Body, Call, Chain, Expr, Function, Head, Link, Match, Name, Op, Pattern, Program,
    Scrutinee, Value, Var,
};

use super::syntax::{self, Constructor, Terms};
use super::{Translated, identifier};

/// The one opaque operation that has a meaning in Coq.
const CONTRACTION: &str = "subst";

pub struct Translator<'a> {
    pub terms: &'a Terms,
    /// The program that says which functions are arbitrary parameters.
    pub source: &'a Program,
    /// What those stand for. One that has no value is a field of the record `v`.
    pub values: &'a BTreeMap<Name, Name>,
}

/// The directions from the function's own argument.
type Position = Vec<String>;

/// Coq text, and the position of the term that it gives.
type Placed = (String, Position);

#[derive(Clone)]
struct Scope<'a> {
    function: &'a Function,
    variables: Vec<(&'a Var, Placed)>,
}

impl<'a> Translator<'a> {
    /// For each function that has code, its case in a `match` on evaluators.
    pub fn cases(&self, program: &'a Program) -> Translated<Vec<String>> {
        require_closed(program)?;
        let coded = syntax::functions(&[program]).filter(|it| !self.is_arbitrary(&it.name));
        coded.map(|it| self.case(it).map_err(|why| format!("in `{}`, {why}", it.name))).collect()
    }

    /// `chain` as an argument: in parentheses unless it is a single name.
    pub fn evaluator(&self, chain: &Chain) -> Translated<String> {
        let links = chain.links().iter().rev().map(|link| self.link(link));
        Ok(argument(&links.collect::<Translated<Vec<String>>>()?.join(" <=< ")))
    }

    fn is_arbitrary(&self, name: &Name) -> bool {
        self.source.get(name).is_ok_and(|it| matches!(it.body, Body::Arbitrary(_)))
    }

    fn link(&self, link: &Link) -> Translated<String> {
        let head: String = match &link.head {
            Head::Function(name) if self.is_arbitrary(name) => match self.values.get(name) {
                Some(value) => identifier(value)?,
                None => format!("{} v", identifier(name)?),
            },
            Head::Function(name) | Head::Parameter(name) => identifier(name)?,
        };
        let apply = |text: String, chain: &Chain| Ok(format!("{text} {}", self.evaluator(chain)?));
        link.evaluators.iter().try_fold(head, apply)
    }

    fn case(&self, function: &'a Function) -> Translated<String> {
        let [subject, _] = &function.params[..] else {
            return Err("the parameters are not a term and the state of the run".into());
        };
        let scope = Scope { function, variables: vec![(subject, ("t".into(), Vec::new()))] };
        let (code, position): Placed = self.expr(function.code()?, &scope)?;
        require(position.is_empty(), "a subterm is returned in place of the whole")?;
        let head: String = format!("{} {}", function.name, syntax::evaluator_parameters(function)?);
        Ok(arm(head.trim_end(), &code))
    }

    fn expr(&self, expr: &'a Expr, scope: &Scope<'a>) -> Translated<Placed> {
        match expr {
            Expr::Return(value) => {
                let (term, position): Placed = self.value(value, scope)?;
                Ok((format!("Return {term}"), position))
            }
            Expr::Call(call) => self.call(call, scope),
            Expr::Op(op) => contraction(op, scope),
            Expr::Match(branch) => self.branch(branch, scope),
            Expr::Let(var, bound, rest) => {
                let (first, position): Placed = self.expr(bound, scope)?;
                let first: String = if first.contains('\n') { argument(&first) } else { first };
                let mut scope: Scope = scope.clone();
                let name: String = self.bind(var, position, &mut scope)?;
                let (rest, position): Placed = self.expr(rest, &scope)?;
                Ok((format!("{name} <- {first};;\n{rest}"), position))
            }
        }
    }

    fn call(&self, call: &Call, scope: &Scope) -> Translated<Placed> {
        match &call.args[..] {
            [subject, state] if scope.is_state(state.root()) => {
                let (term, position): Placed = self.value(subject, scope)?;
                let evaluator: String = self.evaluator(&call.chain)?;
                Ok((format!("Call {evaluator} {} {term}", path(&position)), position))
            }
            _ => Err(format!("`{}` is not given a term and the state of the run", call.chain)),
        }
    }

    fn branch(&self, branch: &'a Match, scope: &Scope<'a>) -> Translated<Placed> {
        let Scrutinee::Value(value) = &branch.scrutinee else {
            return Err("a branch depends on Rust that the engine does not understand".into());
        };
        require(!branch.pruned, "a `match` has lost some of its arms")?;
        let (term, position): Placed = self.value(value, scope)?;
        let arms = branch.arms.iter().map(|it| self.arm(it, &position, scope.clone()));
        let (arms, mut results): (Vec<String>, Vec<Position>) = arms.collect::<Translated<_>>()?;
        results.dedup();
        let [result]: [Position; 1] =
            results.try_into().map_err(|_| "the arms of a `match` end at different positions")?;
        Ok((format!("match {term} with\n{}\nend", arms.join("\n")), result))
    }

    fn arm(&self, case: &'a Arm, at: &Position, mut scope: Scope<'a>) -> Translated<Placed> {
        require(case.guard.is_none(), "an arm has a guard")?;
        let pattern: String = match &case.pattern {
            Pattern::Wild => "_".into(),
            Pattern::Con { constructor, fields, rest: false } => {
                let known: &Constructor =
                    self.terms.constructor(&constructor.name, fields.len())?;
                let mut words: Vec<String> = vec![known.name.clone()];
                for (index, (name, field)) in fields.iter().enumerate() {
                    require(**name == index.to_string(), "a pattern names its fields")?;
                    let below: Position = [&at[..], &[known.direction(index)]].concat();
                    words.push(match field {
                        Pattern::Wild => "_".into(),
                        Pattern::Bind { var, .. } => self.bind(var, below, &mut scope)?,
                        _ => return Err("a pattern is nested".into()),
                    });
                }
                words.join(" ")
            }
            _ => return Err("a pattern is neither `_` nor a constructor with its fields".into()),
        };
        let (code, position): Placed = self.expr(&case.body, &scope)?;
        Ok((arm(&pattern, &code), position))
    }

    fn value(&self, value: &Value, scope: &Scope) -> Translated<Placed> {
        let (name, fields) = match value.core() {
            Value::Var(var) => return scope.get(var),
            Value::Con(constructor, fields) => (&constructor.name, fields),
            _ => return Err("a constant stands where a term is needed".into()),
        };
        let known: &Constructor = self.terms.constructor(name, fields.len())?;
        let (mut text, mut parents): (String, Vec<Position>) = (known.name.clone(), Vec::new());
        let moved = || format!("`{name}` is built of parts from other positions");
        for (index, field) in fields.iter().enumerate() {
            require(*field.name == index.to_string(), "a constructor names its fields")?;
            let (part, mut position): Placed = self.value(&field.value, scope)?;
            require(position.pop() == Some(known.direction(index)), &moved())?;
            text += &format!(" {part}");
            parents.push(position);
        }
        parents.dedup();
        let [parent]: [Position; 1] = parents.try_into().map_err(|_| moved())?;
        Ok((argument(&text), parent))
    }

    /// Brings `var` into scope, primed until it hides nothing.
    fn bind(&self, var: &'a Var, at: Position, scope: &mut Scope<'a>) -> Translated<String> {
        let mut name: String = identifier(&var.ident.to_string())?;
        while ["p", "v"].contains(&&*name)
            || self.source.get(&name).is_ok()
            || scope.function.evaluators.iter().any(|it| **it == name)
            || scope.variables.iter().any(|(_, (taken, _))| *taken == name)
        {
            name.push('\'');
        }
        scope.variables.push((var, (name.clone(), at)));
        Ok(name)
    }
}

impl Scope<'_> {
    fn get(&self, var: &Var) -> Translated<Placed> {
        let found = self.variables.iter().rfind(|(own, _)| *own == var);
        found.map(|(_, it)| it.clone()).ok_or_else(|| format!("`{}` is not a term", var.ident))
    }

    /// Whether `var` holds the budget and the trace, which the semantics passes on by itself.
    fn is_state(&self, var: Option<&Var>) -> bool {
        var == self.function.params.get(1)
    }
}

/// In Coq the derived program falls back on the source, which must not make up for a lost function.
fn require_closed(program: &Program) -> Translated<()> {
    let bodies = program.functions.values().filter_map(|function| function.code().ok());
    let links = bodies.flat_map(Expr::calls).flat_map(|call| call.chain.all_links());
    let mut named = links.filter(|link| matches!(link.head, Head::Function(_)));
    named.try_for_each(|link| program.callee(link).map(drop))
}

/// The redex is the parent of its operand.
fn contraction(op: &Op, scope: &Scope) -> Translated<Placed> {
    let unknown =
        || format!("the only Rust operation known to Coq is `{CONTRACTION}(n, x, b, run)`");
    let (name, args): (String, Vec<&Var>) = op.as_call().ok_or_else(unknown)?;
    let [n, x, b, state] = args[..] else { return Err(unknown()) };
    require(name == CONTRACTION && scope.is_state(Some(state)), &unknown())?;
    let [(n, mut redex), (x, _), (b, body)]: [Placed; 3] =
        [scope.get(n)?, scope.get(x)?, scope.get(b)?];
    let is_redex: bool =
        redex.pop().is_some() && body.starts_with(&redex) && body.len() == redex.len() + 2;
    require(is_redex, "a body and an operand that are not of one redex are contracted")?;
    Ok((format!("Contract {} {n} {x} {b}", path(&redex)), redex))
}

fn path(position: &Position) -> String {
    if position.is_empty() { "p".into() } else { format!("(p ++ [{}])", position.join("; ")) }
}

fn argument(text: &str) -> String {
    if text.contains(' ') { format!("({text})") } else { text.into() }
}

fn arm(pattern: &str, code: &str) -> String {
    if code.contains('\n') {
        format!("| {pattern} =>\n{}", textwrap::indent(code, "    "))
    } else {
        format!("| {pattern} => {code}")
    }
}

fn require(condition: bool, otherwise: &str) -> Translated<()> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}
