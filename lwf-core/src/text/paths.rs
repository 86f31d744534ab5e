//! The paths through a body, each with what it finds out about the values on its way.

use crate::ir::{Constructor, Expr, Link, Match, Name, Op, Pattern, Role, Scrutinee, Value, Var};
use std::collections::BTreeMap;
use std::rc::Rc;

/// More rules than this are of no use to a reader.
const MOST_PATHS: usize = 500;

#[derive(Clone)]
pub enum Term<'a> {
    /// By its number among the path's unknowns.
    Unknown(usize),
    Built(Rc<Constructor>, Vec<(Name, Term<'a>)>),
    Constant(&'a Op, Vec<Term<'a>>),
}

#[derive(Clone, Default)]
pub struct Unknown<'a> {
    /// The first of the user's names for it.
    pub name: Option<String>,
    pub value: Option<Term<'a>>,
    pub is_discarded: bool,
}

#[derive(Clone)]
pub enum Premise<'a> {
    Calls(&'a Link, Vec<Term<'a>>, Term<'a>),
    Runs(&'a Op, Vec<Term<'a>>, Option<Term<'a>>),
    /// A variable that may change, and its first value.
    Starts(Term<'a>, Term<'a>),
    /// Whether the value matches a pattern. One that it does match is no constructor.
    Matches(Term<'a>, &'a Pattern, bool),
}

#[derive(Clone, Default)]
pub struct Path<'a> {
    pub unknowns: Vec<Unknown<'a>>,
    pub given: Vec<Term<'a>>,
    pub premises: Vec<Premise<'a>>,
    pub scope: BTreeMap<u32, Term<'a>>,
}

/// Each with its result, unless it fails.
pub type Paths<'a> = Vec<(Path<'a>, Option<Term<'a>>)>;

pub fn paths<'a>(params: &[Var], body: &'a Expr) -> Result<Paths<'a>, String> {
    let mut path: Path = Path::default();
    for var in params {
        let given: Term = path.unknown();
        path.name(var, &given);
        path.given.push(given);
    }
    let mut all: Paths = path.follow(body)?;
    all.retain_mut(|(path, _)| path.settle());
    Ok(all)
}

impl<'a> Path<'a> {
    /// `term`, or what it has been found to be.
    pub fn known(&self, term: &Term<'a>) -> Term<'a> {
        match term {
            Term::Unknown(it) if let Some(value) = &self.unknowns[*it].value => self.known(value),
            other => other.clone(),
        }
    }

    fn follow(mut self, expr: &'a Expr) -> Result<Paths<'a>, String> {
        let result: Term = match expr {
            Expr::Return(value) => self.term(value),
            Expr::Op(op) if op.aborts => {
                self.premises
                    .extend(is_panic(op).then(|| Premise::Runs(op, self.operands(op), None)));
                return Ok(vec![(self, None)]);
            }
            Expr::Op(op) => self.run(op),
            Expr::Call(call) => {
                let (given, result) =
                    (call.args.iter().map(|it| self.term(it)).collect(), self.unknown());
                self.premises.push(Premise::Calls(&call.chain.links()[0], given, result.clone()));
                result
            }
            Expr::Let(var, bound, rest) => {
                let go_on = |(mut path, result): (Path<'a>, Option<Term<'a>>)| {
                    let Some(result) = result else { return Ok(vec![(path, None)]) };
                    path.bind(var, &result);
                    path.follow(rest)
                };
                return joined(self.follow(bound)?.into_iter().map(go_on));
            }
            Expr::Match(branch) => {
                let tested: Term = match &branch.scrutinee {
                    Scrutinee::Value(value) => self.term(value),
                    Scrutinee::Op(op) | Scrutinee::Condition(op) => self.run(op),
                };
                return self.arms(branch, 0, &tested);
            }
        };
        Ok(vec![(self, Some(result))])
    }

    fn arms(
        mut self,
        branch: &'a Match,
        index: usize,
        tested: &Term<'a>,
    ) -> Result<Paths<'a>, String> {
        let Some(arm) = branch.arms.get(index) else { return Ok(Vec::new()) };
        let (mut taken, mut parts): (Path, Vec<Result<Paths, String>>) = (self.clone(), Vec::new());
        let Some(is_certain) = taken.fit(tested, &arm.pattern) else {
            return self.arms(branch, index + 1, tested);
        };
        if let Some(guard) = &arm.guard {
            let answer: Term = taken.run(guard);
            let mut refused: Path = taken.clone();
            taken.decide(&answer, true);
            refused.decide(&answer, false);
            parts.push(taken.follow(&arm.body));
            parts.push(refused.arms(branch, index + 1, tested));
        } else {
            parts.push(taken.follow(&arm.body));
        }
        if !is_certain {
            match truth(&arm.pattern) {
                Some(it) => self.decide(tested, !it),
                None => self.premises.push(Premise::Matches(tested.clone(), &arm.pattern, false)),
            }
            parts.push(self.arms(branch, index + 1, tested));
        }
        joined(parts.into_iter())
    }

    /// Takes `term` to match. Says whether it had to, or `None` if it cannot.
    fn fit(&mut self, term: &Term<'a>, pattern: &'a Pattern) -> Option<bool> {
        match (pattern, self.known(term)) {
            (Pattern::Wild, _) => Some(true),
            (Pattern::Bind { var, .. }, _) => {
                self.bind(var, term);
                Some(true)
            }
            (Pattern::Ref(inner), _) => self.fit(term, inner),
            (Pattern::Con { constructor, fields, .. }, Term::Built(own, mut parts)) => {
                (own == *constructor).then_some(())?;
                let mut is_certain: bool = true;
                for (name, inner) in fields {
                    if parts.iter().all(|it| it.0 != *name) {
                        parts.push((name.clone(), self.unknown()));
                    }
                    is_certain &= self.fit(&parts.iter().find(|it| it.0 == *name)?.1, inner)?;
                }
                if let Term::Unknown(it) = term {
                    self.unknowns[*it].value = Some(Term::Built(own, parts));
                }
                Some(is_certain)
            }
            // With `..`, the constructor could not be written where the value is used whole.
            (Pattern::Con { constructor, rest: false, .. }, Term::Unknown(it)) => {
                self.unknowns[it].value = Some(Term::Built(constructor.clone(), Vec::new()));
                Some(self.fit(&Term::Unknown(it), pattern)? && constructor.name.is_empty())
            }
            _ => {
                for var in pattern.binders() {
                    let part: Term = self.unknown();
                    self.bind(var, &part);
                }
                self.premises.push(Premise::Matches(term.clone(), pattern, true));
                Some(false)
            }
        }
    }

    /// Drops what goes without saying by now. False if the path turns out to be impossible.
    fn settle(&mut self) -> bool {
        let (before, mut is_possible): (Path, bool) = (self.clone(), true);
        self.premises.retain(|premise| {
            let Premise::Matches(term, pattern, false) = premise else { return true };
            let fit: Option<bool> = before.clone().fit(term, pattern);
            is_possible &= fit != Some(true);
            fit.is_some()
        });
        is_possible
    }

    fn decide(&mut self, term: &Term<'a>, value: bool) {
        if let Term::Unknown(it) = self.known(term) {
            let own = Constructor::literal("bool", value, proc_macro2::Span::call_site());
            self.unknowns[it].value = Some(Term::Built(own, Vec::new()));
        }
    }

    fn run(&mut self, op: &'a Op) -> Term<'a> {
        let (operands, result) = (self.operands(op), self.unknown());
        self.premises.push(Premise::Runs(op, operands, Some(result.clone())));
        result
    }

    fn operands(&self, op: &Op) -> Vec<Term<'a>> {
        op.uses.iter().map(|(_, var)| self.scope[&var.id].clone()).collect()
    }

    fn term(&self, value: &'a Value) -> Term<'a> {
        match value {
            Value::Var(var) => self.scope[&var.id].clone(),
            Value::Wrap(_, inner) => self.term(inner),
            Value::Constant(op) => Term::Constant(op, self.operands(op)),
            Value::Con(own, fields) => Term::Built(
                own.clone(),
                fields.iter().map(|it| (it.name.clone(), self.term(&it.value))).collect(),
            ),
        }
    }

    fn unknown(&mut self) -> Term<'a> {
        self.unknowns.push(Unknown::default());
        Term::Unknown(self.unknowns.len() - 1)
    }

    fn bind(&mut self, var: &Var, term: &Term<'a>) {
        if !var.mutable {
            return self.name(var, term);
        }
        let own: Term = self.unknown();
        self.premises.push(Premise::Starts(own.clone(), term.clone()));
        self.name(var, &own);
    }

    fn name(&mut self, var: &Var, term: &Term<'a>) {
        if let Term::Unknown(it) = term {
            let own: &mut Unknown = &mut self.unknowns[*it];
            own.is_discarded = var.role == Role::Discarded && own.name.is_none();
            own.name = own.name.take().or_else(|| name(var));
        }
        self.scope.insert(var.id, term.clone());
    }
}

fn joined<'a>(parts: impl Iterator<Item = Result<Paths<'a>, String>>) -> Result<Paths<'a>, String> {
    let mut all: Paths = Vec::new();
    for part in parts {
        all.extend(part?);
        if all.len() > MOST_PATHS {
            return Err(format!("it has more than {MOST_PATHS} paths"));
        }
    }
    Ok(all)
}

fn truth(pattern: &Pattern) -> Option<bool> {
    let Pattern::Con { constructor, .. } = pattern else { return None };
    constructor.name.strip_prefix("bool::")?.parse().ok()
}

/// Whether an operation that never comes back says more than that.
fn is_panic(op: &Op) -> bool {
    !matches!(&*op.code, syn::Expr::Return(it) if it.expr.as_deref().and_then(crate::syntax::path).is_some_and(|own| crate::syntax::last(own) == "None"))
}

/// The user's name for `var`.
pub fn name(var: &Var) -> Option<String> {
    let name: String = var.ident.to_string().replace("r#", "");
    (matches!(var.role, Role::Given | Role::Local) && !name.starts_with("lwf_")).then_some(name)
}
