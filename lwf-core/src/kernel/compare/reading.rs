//! What a function of the other side is said to be, in terms of the root's side.

use crate::ir::{
    Arm, Body, Call, Constructor, Expr, Field, Function, Link, Name, Pattern, Program, Role,
    Scrutinee, Value, Var, Variable,
};
use crate::kernel::{Checked, require};
use std::rc::Rc;

/// `function` makes these calls in turn, and returns the result of the last.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
pub struct Reading {
    pub function: Name,
    pub calls: Calls,
    /// The calls that it makes instead, where a parameter is a constructor with no fields.
    #[cfg_attr(feature = "inspect", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub cases: Vec<(usize, Name, Calls)>,
}

pub type Calls = Vec<(Name, Vec<Term>)>;

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "inspect", serde(rename_all = "kebab-case"))]
pub enum Term {
    Parameter(usize),
    /// The result of an earlier call.
    Result(usize),
    Built(Name, Vec<(Name, Term)>),
}

impl Reading {
    /// `function` is `other`, which has this many parameters too.
    pub fn alias(function: &Name, other: &Name, arity: usize) -> Reading {
        Reading::new(function, vec![(other.clone(), (0..arity).map(Term::Parameter).collect())])
    }

    pub fn new(function: &Name, calls: Calls) -> Reading {
        Reading { function: function.clone(), calls, cases: Vec::new() }
    }

    pub fn callees(&self) -> impl Iterator<Item = &Name> {
        self.calls.iter().chain(self.cases.iter().flat_map(|it| &it.2)).map(|it| &it.0)
    }

    /// The function with the reading for its body.
    pub fn definition(&self, program: &Program) -> Checked<Function> {
        let own: &Function = program.get(&self.function)?;
        require(!own.is_template(), format_args!("`{}` is a template", own.name))?;
        let named = |(id, model): (u32, &Variable)| {
            Var::new(id, model.namesake(Role::Given, model.ty.clone()))
        };
        let params: Vec<Var> = (0..).zip(own.params.iter().map(|it| &**it)).map(named).collect();
        let mut body: Expr = in_turn(&self.calls, &params, program)?;
        for (index, name, calls) in self.cases.iter().rev() {
            let tested: Value = Term::Parameter(*index).value(&params, &[], program)?;
            let constructor: Rc<Constructor> = constructor(name, program)?;
            let pattern = Pattern::Con { constructor, fields: Vec::new(), rest: false };
            let arms = vec![
                Arm::new(pattern, in_turn(calls, &params, program)?),
                Arm::new(Pattern::Wild, body),
            ];
            body = Expr::branch(Scrutinee::Value(tested), arms);
        }
        Ok(Function { params, body: Body::Defined(body), ..own.clone() })
    }
}

fn in_turn(calls: &Calls, params: &[Var], program: &Program) -> Checked<Expr> {
    let (mut results, mut code): (Vec<Var>, Vec<Expr>) = Default::default();
    for (id, (name, arguments)) in (params.len() as u32..).zip(calls) {
        let callee: &Function = program.get(name)?;
        let fits: bool = !callee.is_template() && callee.params.len() == arguments.len();
        require(fits, format_args!("`{name}` is called with the wrong arguments"))?;
        let values = arguments.iter().map(|it| it.value(params, &results, program));
        code.push(Expr::Call(Call::new(
            Link::function(name).into(),
            values.collect::<Checked<_>>()?,
        )));
        results.push(Var::new(id, Variable::named("v", Role::Temporary)));
    }
    let last: Expr = code.pop().ok_or("a reading makes no call")?;
    Ok(results.into_iter().zip(code).rfold(last, |rest, (var, call)| Expr::bind(var, call, rest)))
}

fn constructor(name: &Name, program: &Program) -> Checked<Rc<Constructor>> {
    program.constructor(name).ok_or_else(|| format!("there is no constructor `{name}`"))
}

impl Term {
    fn value(&self, params: &[Var], results: &[Var], program: &Program) -> Checked<Value> {
        let var: Option<&Var> = match self {
            Term::Parameter(index) => params.get(*index),
            Term::Result(index) => results.get(*index),
            Term::Built(name, parts) => {
                let constructor: Rc<Constructor> = constructor(name, program)?;
                let field = |(name, part): &(Name, Term)| {
                    Ok(Field {
                        name: name.clone(),
                        value: part.value(params, results, program)?,
                        ty: None,
                    })
                };
                return Ok(Value::Con(
                    constructor,
                    parts.iter().map(field).collect::<Checked<_>>()?,
                ));
            }
        };
        var.cloned()
            .map(Value::Var)
            .ok_or_else(|| "a reading uses a value that it does not have".into())
    }
}
