//! An interpreter of the IR. It shares no code with the kernel, and runs none of the user's.

use std::rc::Rc;

use lwf_core::family::Values;
use lwf_core::ir::{Exit, Expr, Link, Match, Name, Op, Pattern, Scrutinee, Value};
use lwf_core::syntax;

use super::Subject;
use super::data::{Choices, Code, Data, Operation, Question, Step};

/// The most calls in one run, and constructors in one value.
const MOST_CALLS: usize = 200;
const LARGEST: usize = 200;

pub struct Run<'p> {
    pub steps: Vec<Step<'p>>,
    pub end: Result<Data<'p>, Stop>,
    pub calls: usize,
}

impl<'p> Run<'p> {
    /// Its operations that make a `Vec`, or read a `mut` variable or call a method of one.
    pub fn local_work(&self) -> Vec<&'p Op> {
        let is_local = |op: &&Op| {
            let is_mutable = |it: &syn::Expr| {
                syntax::ident(it).and_then(|it| op.variable(it)).is_some_and(|it| it.mutable)
            };
            match syntax::bare(&op.code) {
                syn::Expr::Macro(it) => it.mac.path.is_ident("vec"),
                syn::Expr::MethodCall(it) => is_mutable(&it.receiver),
                other => is_mutable(other),
            }
        };
        let ops = self
            .steps
            .iter()
            .filter_map(|it| if let Code::Op(op) = it.0.code { Some(op) } else { None });
        ops.filter(is_local).collect()
    }
}

#[derive(Clone)]
pub enum Stop {
    /// Its last operation is a failure or a panic.
    Aborted,
    Asks(Question),
    /// It is too long, or has come to something that cannot be followed.
    Unknown,
}

type Scope<'p> = Vec<(u32, Data<'p>)>;

pub fn run<'p>(
    subject: &'p Subject,
    (values, choices): (&Values, &mut Choices<'p>),
    function: &Name,
    arguments: &[Data<'p>],
) -> Run<'p> {
    let mut runner = Runner { subject, values, choices, steps: Vec::new(), calls: 0 };
    let end: Result<Data, Stop> = runner.call(&Link::function(function), arguments.to_vec());
    Run { steps: runner.steps, end, calls: runner.calls }
}

struct Runner<'p, 'r> {
    subject: &'p Subject<'p>,
    values: &'r Values,
    choices: &'r mut Choices<'p>,
    steps: Vec<Step<'p>>,
    calls: usize,
}

impl<'p> Runner<'p, '_> {
    fn call(&mut self, link: &Link, arguments: Vec<Data<'p>>) -> Result<Data<'p>, Stop> {
        self.calls += 1;
        require(self.calls <= MOST_CALLS)?;
        if let Some(value) = self.values.get(link.name()) {
            return self.call(&Link::function(value), arguments);
        }
        let Some(code) = self.subject.code.get(link) else {
            let name: &Name =
                &self.subject.family.program.callee(link).or(Err(Stop::Unknown))?.name;
            return self.perform(Code::Function(name), arguments);
        };
        let mut scope: Scope = code.function.params.iter().map(|it| it.id).zip(arguments).collect();
        self.expr(&code.body, &mut scope)
    }

    fn expr(&mut self, expr: &'p Expr, scope: &mut Scope<'p>) -> Result<Data<'p>, Stop> {
        match expr {
            Expr::Return(own) => value(own, scope),
            Expr::Op(op) => self.op(op, scope),
            Expr::Let(var, bound, rest) => {
                let result: Data = self.expr(bound, scope)?;
                scope.push((var.id, result));
                self.expr(rest, scope)
            }
            Expr::Call(call) => {
                let arguments = call.args.iter().map(|it| value(it, scope));
                let [link] = call.chain.links() else { return Err(Stop::Unknown) };
                self.call(link, arguments.collect::<Result<_, _>>()?)
            }
            Expr::Match(branch) => self.branch(branch, scope),
        }
    }

    fn branch(&mut self, branch: &'p Match, scope: &mut Scope<'p>) -> Result<Data<'p>, Stop> {
        let tested: Data = match &branch.scrutinee {
            Scrutinee::Value(own) => {
                require(own.variables().iter().all(|it| !it.volatile))?;
                value(own, scope)?
            }
            Scrutinee::Op(op) | Scrutinee::Condition(op) => self.op(op, scope)?,
        };
        for arm in &branch.arms {
            if self.fits(&tested, &arm.pattern, scope)? {
                let guard: Option<Data> =
                    arm.guard.as_ref().map(|it| self.op(it, scope)).transpose()?;
                if guard.map_or(Ok(true), |it| self.has(&it, &"bool::true".into()))? {
                    return self.expr(&arm.body, scope);
                }
            }
        }
        Err(Stop::Unknown)
    }

    fn fits(
        &mut self,
        data: &Data<'p>,
        pattern: &Pattern,
        scope: &mut Scope<'p>,
    ) -> Result<bool, Stop> {
        match pattern {
            Pattern::Wild => {}
            Pattern::Bind { var, .. } => scope.push((var.id, data.clone())),
            Pattern::Ref(inner) => return self.fits(data, inner, scope),
            Pattern::Other(..) => return Err(Stop::Unknown),
            Pattern::Con { constructor, fields, .. } => {
                let mut fits: bool = self.has(data, &constructor.name)?;
                for (name, inner) in fields {
                    fits = fits && {
                        let part: Data = self.choices.field(data, name);
                        self.fits(&part, inner, scope)?
                    };
                }
                return Ok(fits);
            }
        }
        Ok(true)
    }

    fn has(&self, data: &Data, constructor: &Name) -> Result<bool, Stop> {
        match (self.choices.constructor(data), data) {
            (Some(own), _) => Ok(own == constructor),
            (None, Data::Chosen(cell)) if !self.choices.allows(*cell, constructor) => Ok(false),
            (None, Data::Chosen(cell)) => Err(Stop::Asks(Question(*cell, constructor.clone()))),
            (None, _) => Err(Stop::Unknown),
        }
    }

    fn op(&mut self, op: &'p Op, scope: &Scope<'p>) -> Result<Data<'p>, Stop> {
        require(op.exit <= Exit::Sealed)?;
        let result: Data = self.perform(Code::Op(op), operands(op, scope)?)?;
        if op.aborts { Err(Stop::Aborted) } else { Ok(result) }
    }

    fn perform(&mut self, code: Code<'p>, operands: Vec<Data<'p>>) -> Result<Data<'p>, Stop> {
        require(!self.subject.hides_calls(code))?;
        let operation = Operation { code, operands };
        let result: Data = self.choices.result(&operation, &self.steps);
        self.steps.push((operation, result.clone()));
        Ok(result)
    }
}

fn value<'p>(own: &'p Value, scope: &Scope<'p>) -> Result<Data<'p>, Stop> {
    let data: Data = match own {
        Value::Var(var) => lookup(var.id, scope)?,
        Value::Wrap(_, inner) => value(inner, scope)?,
        Value::Constant(op) => Data::Constant(op, operands(op, scope)?.into()),
        Value::Con(constructor, fields) => {
            let fields = fields.iter().map(|it| Ok((it.name.clone(), value(&it.value, scope)?)));
            let fields: Rc<[(Name, Data)]> = fields.collect::<Result<_, _>>()?;
            let size: usize = 1 + fields.iter().map(|it| it.1.size()).sum::<usize>();
            Data::Built(constructor.name.clone(), fields, size)
        }
    };
    require(data.size() <= LARGEST).map(|()| data)
}

fn operands<'p>(op: &Op, scope: &Scope<'p>) -> Result<Vec<Data<'p>>, Stop> {
    op.uses.iter().map(|(_, var)| lookup(var.id, scope)).collect()
}

fn lookup<'p>(id: u32, scope: &Scope<'p>) -> Result<Data<'p>, Stop> {
    scope.iter().rfind(|it| it.0 == id).map(|it| it.1.clone()).ok_or(Stop::Unknown)
}

fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Unknown) }
}
