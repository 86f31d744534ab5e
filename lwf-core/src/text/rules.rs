//! A function as inference rules, and a machine as transitions. Both have one line for each path.

use super::paths::{Path, Premise, Term, paths};
use super::{PRIME, rust};
use crate::frames::{Flat, Machine, is_stack};
use crate::ir::{Constructor, Function, Link, Name, Op, Pattern, Style, spelling, variant};
use crate::syntax::{self, types};
use std::collections::BTreeMap;
use syn::visit_mut::{self, VisitMut};

#[derive(serde::Serialize)]
pub struct Rule {
    pub name: String,
    pub premises: Vec<String>,
    pub conclusion: String,
}

#[derive(serde::Serialize)]
pub struct Transition {
    pub from: String,
    pub to: String,
    pub conditions: Vec<String>,
}

impl std::fmt::Display for Transition {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} → {}", self.from, self.to)?;
        if self.conditions.is_empty() {
            Ok(())
        } else {
            write!(f, " if {}", self.conditions.join(", "))
        }
    }
}

/// What rules call a function. `try_f` is `f` where its caller looks at a failure, which is then a result.
pub fn shown(function: &str) -> String {
    match &function[spelling(function).len()..] {
        "#value" => format!("try_{}", spelling(function)),
        version if version.starts_with("#into") => function.replace('#', "_"),
        _ => spelling(function).into(),
    }
}

/// The natural semantics of one of the states of `flat`.
pub fn rules(flat: &Flat, state: &Name) -> Result<Vec<Rule>, String> {
    let function: Function = flat.tidied(state)?;
    let mut rules: Vec<Rule> = Vec::new();
    for (path, result) in &paths(&function.params, function.code()?)? {
        let mut writer = Writer::new(flat, &function, path);
        let subject: String = writer.call(state, &path.given);
        let premises: Vec<String> = path.premises.iter().map(|it| writer.premise(it)).collect();
        let conclusion: String = match result {
            Some(result) => format!("{subject} ⇓ {}", writer.term(result)),
            None => format!("{subject} fails"),
        };
        let case = path.given.iter().find_map(|it| match path.known(it) {
            Term::Built(own, _) if own.path.is_some() => Some(variant(&own.name).to_string()),
            _ => None,
        });
        let name: String = case.unwrap_or_else(|| shown(state));
        rules.push(Rule {
            name,
            premises: premises.into_iter().map(primed).collect(),
            conclusion: primed(conclusion),
        });
    }
    let names: Vec<String> = rules.iter().map(|it| it.name.clone()).collect();
    for (index, rule) in rules.iter_mut().enumerate() {
        if names.iter().filter(|it| **it == rule.name).count() > 1 {
            rule.name +=
                &format!("-{}", names[..=index].iter().filter(|it| **it == rule.name).count());
        }
    }
    Ok(rules)
}

/// Each kind of frame, with the names of what it holds.
pub fn frames(machine: &Machine) -> Vec<(String, Vec<String>)> {
    let frame = |own: &crate::frames::Frame| {
        let mut names: Vec<String> = Vec::new();
        for var in &own.saved {
            let name: String = super::paths::name(var).unwrap_or_else(|| "v".into());
            names.push(unused(name, |it| names.iter().any(|own| own == it)));
        }
        (own.name.to_string(), names.into_iter().map(primed).collect())
    };
    machine.frames.iter().map(frame).collect()
}

pub fn transitions(flat: &Flat, machine: &Machine) -> Result<Vec<Transition>, String> {
    let states = machine.states.iter().map(|it| &it.step);
    let mut all: Vec<Transition> = Vec::new();
    for step in states.chain(machine.returns.iter().map(|it| &it.step)) {
        let function: &Function = machine.function(step);
        for (path, result) in &paths(&function.params, function.code()?)? {
            let mut writer = Writer::new(flat, function, path);
            let shared: &[Term] = &path.given[path.given.len() - machine.shared.len()..];
            writer.hidden = shared.iter().filter(|_| shared.len() == 1).cloned().collect();
            let from: String = writer.configuration(machine, step, &path.given);
            let (next, earlier) = match (path.premises.split_last(), result) {
                (Some((Premise::Calls(link, given, _), earlier)), Some(_)) => {
                    (Some((link, given)), earlier)
                }
                _ => (None, &path.premises[..]),
            };
            let conditions: Vec<String> =
                earlier.iter().map(|it| primed(writer.premise(it))).collect();
            let to: String = match (next, result) {
                (Some((link, given)), _) => writer.configuration(machine, link.name(), given),
                (None, Some(result)) => writer.term(result),
                (None, None) => "failure".into(),
            };
            all.push(Transition { from: primed(from), to: primed(to), conditions });
        }
    }
    Ok(all)
}

struct Writer<'a> {
    flat: &'a Flat,
    path: &'a Path<'a>,
    /// A lone `&mut` parameter is the monad's state, which is not written.
    hidden: Vec<Term<'a>>,
    names: BTreeMap<usize, String>,
}

impl<'a> Writer<'a> {
    fn new(flat: &'a Flat, function: &Function, path: &'a Path<'a>) -> Writer<'a> {
        let given = path.given.iter().zip(&function.signature.inputs);
        let mut hidden: Vec<Term> =
            given.filter(|it| types::is_mut_reference(it.1)).map(|it| it.0.clone()).collect();
        hidden.truncate(usize::from(hidden.len() == 1));
        Writer { flat, path, hidden, names: BTreeMap::new() }
    }

    fn configuration(&mut self, machine: &Machine, step: &Name, given: &[Term<'a>]) -> String {
        let mut parts: Vec<&Term> = given[..given.len() - machine.shared.len()].iter().collect();
        let state: Option<String> =
            machine.states.iter().find(|it| it.step == *step).map(|it| shown(&it.name));
        state.is_none().then(|| parts.reverse());
        let parts: Vec<String> = parts.into_iter().map(|it| self.term(it)).collect();
        format!("⟨{}, {}⟩", state.as_deref().unwrap_or("return"), parts.join(", "))
    }

    fn premise(&mut self, premise: &Premise<'a>) -> String {
        match premise {
            Premise::Calls(link, given, result) => {
                let is_state = |own: &Link| {
                    self.flat.states.iter().any(|it| shown(&it.0) == shown(own.name()))
                };
                let arrow: &str = if is_state(link) { "⇓" } else { "=" };
                format!("{} {arrow} {}", self.call(link.name(), given), self.term(result))
            }
            Premise::Runs(op, operands, result) => {
                let code: String = self.code(op, operands);
                let is_idle = |it: &&Term<'a>| matches!(it, Term::Unknown(own) if self.path.unknowns[*own].is_discarded);
                match result.as_ref().filter(|it| !is_idle(it)) {
                    Some(result) => format!("{code} = {}", self.term(result)),
                    None if matches!(&*op.code, syn::Expr::Assign(_)) => code + ";",
                    None => code,
                }
            }
            Premise::Starts(variable, first) => {
                format!("let mut {} = {}", self.term(variable), self.term(first))
            }
            Premise::Matches(term, pattern, holds) => {
                format!(
                    "{} {} {}",
                    self.term(term),
                    if *holds { "matches" } else { "≠" },
                    self.pattern(pattern, *holds)
                )
            }
        }
    }

    fn call(&mut self, function: &str, given: &[Term<'a>]) -> String {
        let given: Vec<&Term> = given.iter().filter(|it| !self.is_hidden(it)).collect();
        let given: Vec<String> = given.into_iter().map(|it| self.term(it)).collect();
        format!("{}({})", shown(function), given.join(", "))
    }

    fn term(&mut self, term: &Term<'a>) -> String {
        match self.path.known(term) {
            Term::Unknown(number) => {
                if !self.names.contains_key(&number) {
                    let stem: String =
                        self.path.unknowns[number].name.clone().unwrap_or("v".into());
                    let name: String = unused(stem, |it| self.names.values().any(|own| own == it));
                    self.names.insert(number, name);
                }
                self.names[&number].clone()
            }
            Term::Constant(op, operands) => self.code(op, &operands),
            Term::Built(constructor, fields) => {
                built(&constructor, fields.iter().map(|(name, it)| (name, self.term(it))).collect())
            }
        }
    }

    /// With `binds`, its variables have their names.
    fn pattern(&mut self, pattern: &Pattern, binds: bool) -> String {
        match pattern {
            Pattern::Bind { var, .. } if binds => self.term(&self.path.scope[&var.id]),
            Pattern::Wild | Pattern::Bind { .. } => "_".into(),
            Pattern::Ref(inner) => self.pattern(inner, binds),
            Pattern::Con { constructor, fields, rest } => {
                let (dots, fields) = (
                    Name::from(".."),
                    fields.iter().map(|(name, it)| (name, self.pattern(it, binds))),
                );
                built(constructor, fields.chain(rest.then(|| (&dots, "..".into()))).collect())
            }
            Pattern::Other(own, binders) => {
                let mut names = crate::emit::Names::default();
                for (_, var) in binders.iter().filter(|_| binds) {
                    names
                        .set(var, quote::format_ident!("{}", self.term(&self.path.scope[&var.id])));
                }
                rust::pattern(&crate::emit::respell_pattern(own, binders, &names))
            }
        }
    }

    fn code(&mut self, op: &Op, operands: &[Term<'a>]) -> String {
        let hidden: Vec<String> = self.hidden.clone().iter().map(|it| self.term(it)).collect();
        let operands: Vec<String> = operands.iter().map(|it| self.term(it)).collect();
        let mut code: syn::Expr = rust::applied_to(op, &operands);
        Unclutter(&hidden).visit_expr_mut(&mut code);
        // A name inside a string or an unknown macro cannot be replaced.
        let left: Vec<String> =
            syntax::variables::uses(&rust::applied_to(op, &vec!["()".into(); operands.len()]));
        let kept = op
            .uses
            .iter()
            .zip(&operands)
            .filter(|((name, _), it)| name != it && left.contains(&name.to_string()));
        let kept: Vec<String> =
            kept.map(|((name, _), it)| format!(" where {name} is {it}")).collect();
        rust::expression(&code) + &kept.concat()
    }

    fn is_hidden(&self, term: &Term) -> bool {
        self.hidden
            .iter()
            .any(|it| matches!((it, term), (Term::Unknown(a), Term::Unknown(b)) if a == b))
    }
}

/// Leaves out shared borrows, the pins of error types, and state as an argument.
struct Unclutter<'a>(&'a [String]);

impl VisitMut for Unclutter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            syn::Expr::Reference(syn::ExprReference { expr: inner, mutability: None, .. }) => {
                *expr = (**inner).clone()
            }
            syn::Expr::Call(call)
                if syntax::path(&call.func).is_some_and(|it| {
                    it.leading_colon.is_some() && syntax::last(it) == "identity"
                }) && let Some(inner) = call.args.first() =>
            {
                *expr = inner.clone();
            }
            syn::Expr::Call(call) => {
                let is_shown = |it: &&syn::Expr| {
                    syntax::ident(it).is_none_or(|own| !self.0.contains(&own.to_string()))
                };
                call.args = call.args.iter().filter(is_shown).cloned().collect();
            }
            _ => {}
        }
    }
}

fn built(constructor: &Constructor, mut fields: Vec<(&Name, String)>) -> String {
    let name: &str = variant(&constructor.name);
    let listed = |fields: &[(&Name, String)]| {
        fields.iter().map(|it| &*it.1).collect::<Vec<&str>>().join(", ")
    };
    if is_stack(constructor) {
        let Some((_, below)) = fields.pop() else { return "[]".into() };
        return if fields.is_empty() {
            format!("{name} :: {below}")
        } else {
            format!("{name}({}) :: {below}", listed(&fields))
        };
    }
    match constructor.style {
        Style::Unit | Style::Literal => name.into(),
        Style::Positional => format!("{name}({})", listed(&fields)),
        Style::Named => {
            let fields: Vec<String> = fields
                .iter()
                .map(|(own, it)| if ***own == **it { it.clone() } else { format!("{own}: {it}") })
                .collect();
            format!("{name} {{ {} }}", fields.join(", "))
        }
    }
}

fn unused(mut name: String, is_taken: impl Fn(&str) -> bool) -> String {
    while is_taken(&name) {
        name += PRIME;
    }
    name
}

fn primed(text: String) -> String {
    text.replace(PRIME, "'")
}
