//! The machine of some continuations, as functions that call one another only last, and what each
//! means.

use super::outline::{Continuations, result_type};
use super::{Claim, Frame, Machine, Return, State, Supply, call, values};
use crate::ir::{
    Arm, Body, Call, Constructor, Expr, Field, Function, Name, Pattern, Program, Role, Scrutinee,
    Signature, Style, Value, Var, Variable,
};
use crate::kernel::compare::{Comparison, Reading, Term};
use petgraph::unionfind::UnionFind;
use std::rc::Rc;

/// The start of the name of a stack's type. No type of Rust has it.
const STACK: &str = "(stack ";

/// Whether `constructor` is a frame on top of its last field or, with no field, the empty stack.
pub fn is_stack(constructor: &Constructor) -> bool {
    constructor.name.starts_with(STACK)
}

struct Builder<'a> {
    program: Program,
    states: Vec<State>,
    frames: Vec<Frame>,
    returns: Vec<Return>,
    shared: Vec<Var>,
    stack: Var,
    result: Var,
    readings: Vec<Reading>,
    supply: &'a mut Supply,
}

pub fn machine(mut continuations: Continuations, supply: &mut Supply) -> Machine {
    let kinds: usize = sort_by_result(&mut continuations);
    let Continuations { flat, program, states, frames, shared, .. } = continuations;
    let kind = |_| Return { step: supply.name("return_to"), resume: supply.name("resume") };
    let returns: Vec<Return> = (0..kinds).map(kind).collect();
    let [written, start, whole, halt]: [Name; 4] =
        ["as_written", "machine", "whole", "halt"].map(|it| supply.name(it));
    let (stack, result): (Var, Var) =
        (supply.temporary("s"), supply.variable(Variable::named("v", Role::Temporary)));
    let readings: Vec<Reading> = Vec::new();
    let mut builder =
        Builder { program, states, frames, returns, shared, stack, result, readings, supply };
    let claim = Claim { written, start, whole };
    builder.add_claim(&claim, &halt);
    (0..builder.states.len()).for_each(|index| builder.add_state(index));
    (0..kinds).for_each(|kind| builder.add_return(kind, &halt));
    let Builder { program, states, frames, returns, shared, readings, .. } = builder;
    let identities = flat.program.functions.values().filter(|it| it.is_identity());
    let resumptions = returns.iter().map(|it| it.resume.clone());
    let free: Vec<Name> = identities.map(|it| it.name.clone()).chain(resumptions).collect();
    let comparison = Comparison { readings, free, ..Comparison::default() };
    Machine { program, states, frames, returns, shared, claim, comparison }
}

/// Numbers the types of the states' results, and counts them. A tail call shows two to be one.
fn sort_by_result(Continuations { program, states, frames, .. }: &mut Continuations) -> usize {
    let mut same: UnionFind<usize> = UnionFind::new(states.len());
    let ty = |index: usize| result_type(&states[index].written.signature);
    let bodies = states.iter().map(|it| &it.cut).enumerate();
    for (owner, name) in bodies.chain(frames.iter().map(|it| (it.owner, &it.continuation))) {
        let last: Vec<&Expr> = program.functions[name].code().map(tails).unwrap_or_default();
        for (other, State { cut, .. }) in states.iter().enumerate() {
            if ty(owner) == ty(other)
                || last.iter().flat_map(|it| it.links()).any(|it| it.calls(cut))
            {
                same.union(owner, other);
            }
        }
    }
    let mut kinds: Vec<usize> = Vec::new();
    for (state, label) in states.iter_mut().zip(same.into_labeling()) {
        kinds.extend((!kinds.contains(&label)).then_some(label));
        state.gives = kinds.iter().position(|it| *it == label).unwrap_or_default();
    }
    kinds.len()
}

fn tails(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Let(_, _, rest) => tails(rest),
        Expr::Match(branch) => branch.arms.iter().flat_map(|it| tails(&it.body)).collect(),
        last => vec![last],
    }
}

impl Builder<'_> {
    /// `halt` gives the empty stack something to unfold, as each frame has its continuation.
    fn add_claim(&mut self, Claim { written, start, whole }: &Claim, halt: &Name) {
        let State { name, cut, .. } = self.states[0].clone();
        let root: Rc<Function> = self.program.functions[&cut].clone();
        let params: Vec<Var> = root.params.iter().map(super::passed_on).collect();
        let (given, result) = (|| values(&params), self.result.clone());
        let first: Expr = self.entering(0, given().collect(), self.stack_of(None, []));
        let ending: Expr =
            Expr::bind(result.clone(), call(&cut, given()), call(halt, values([&result])));
        for (name, body) in [(start, first), (written, call(&name, given())), (whole, ending)] {
            let (name, params, body) = (name.clone(), params.clone(), Body::Defined(body));
            self.program.insert(Function { name, params, body, ..(*root).clone() });
        }
        self.define(halt, vec![result.clone()], Expr::Return(Value::Var(result)));
        self.readings.extend([start, written].map(|it| Reading::alias(it, whole, params.len())));
    }

    /// A state on a stack means its function, and then the continuations of that stack.
    fn add_state(&mut self, index: usize) {
        let State { name, cut, step, gives, .. } = self.states[index].clone();
        let function: Rc<Function> = self.program.functions[&cut].clone();
        let own = function.params.iter().filter(|it| !self.shared.contains(it));
        let params: Vec<Var> = own.chain([&self.stack]).chain(&self.shared).cloned().collect();
        let given =
            |var: &Var| Term::Parameter(params.iter().position(|it| it == var).unwrap_or_default());
        let then =
            [given(&self.stack), Term::Result(0)].into_iter().chain(self.shared.iter().map(given));
        let calls = vec![
            (cut.clone(), function.params.iter().map(given).collect()),
            (self.returns[gives].resume.clone(), then.collect()),
        ];
        self.readings.push(Reading::alias(&name, &cut, function.params.len()));
        self.readings.push(Reading::new(&step, calls));
        let body: Expr = self.transitions(&function, gives);
        self.define(&step, params, body);
    }

    fn add_return(&mut self, kind: usize, halt: &Name) {
        let (below, answer): (Var, Var) = (self.supply.temporary("s"), self.supply.temporary("r"));
        let (mut steps, mut calls): (Vec<Arm>, Vec<Arm>) = Default::default();
        if kind == 0 {
            let empty: Pattern = self.pattern(None, []);
            steps.push(Arm::new(empty.clone(), Expr::Return(Value::Var(self.result.clone()))));
            calls.push(Arm::new(empty, call(halt, values([&self.result]))));
        }
        let waiting = self.frames.iter().filter(|it| self.states[it.callee].gives == kind);
        for frame in &waiting.cloned().collect::<Vec<Frame>>() {
            let continuation: Rc<Function> = self.program.functions[&frame.continuation].clone();
            let (saved, rest) = continuation.params.split_at(frame.saved.len());
            let pattern: Pattern = self.pattern(Some(frame), saved.iter().chain([&below]));
            let gives: usize = self.states[frame.owner].gives;
            let mut body: Expr = self.transitions(&continuation, gives);
            body.rename(&|it| if *it == self.stack { below.clone() } else { it.clone() });
            let result: Expr = Expr::Return(Value::Var(self.result.clone()));
            steps.push(Arm::new(pattern.clone(), Expr::bind(rest[0].clone(), result, body)));
            let first: Expr = call(
                &continuation.name,
                values(saved.iter().chain([&self.result]).chain(&rest[1..])),
            );
            let then: Expr = call(
                &self.returns[gives].resume,
                values([&below, &answer].into_iter().chain(&self.shared)),
            );
            calls.push(Arm::new(pattern, Expr::bind(answer.clone(), first, then)));
        }
        let Return { step, resume } = self.returns[kind].clone();
        let params: Vec<Var> =
            [&self.stack, &self.result].into_iter().chain(&self.shared).cloned().collect();
        self.readings.push(Reading::alias(&step, &resume, params.len()));
        for (name, arms) in [(step, steps), (resume, calls)] {
            let top = Scrutinee::Value(Value::Var(self.stack.clone()));
            self.define(&name, params.clone(), Expr::branch(top, arms));
        }
    }

    /// The code of `function`, in which each path ends by going to the next state.
    fn transitions(&mut self, function: &Function, gives: usize) -> Expr {
        let mut body: Expr = function.code().expect("a continuation has a body").clone();
        self.redirect(&mut body, gives);
        body
    }

    fn redirect(&mut self, expr: &mut Expr, gives: usize) {
        let stack = Value::Var(self.stack.clone());
        *expr = match &mut *expr {
            Expr::Let(_, bound, rest)
                if let (Expr::Call(first), Expr::Call(then)) = (&**bound, &**rest)
                    && let Some(state) = self.state(first)
                    && let Some(frame) = self
                        .frames
                        .iter()
                        .find(|it| then.chain.links()[0].calls(&it.continuation)) =>
            {
                let saved = then.args[..frame.saved.len()].iter().cloned();
                self.entering(
                    state,
                    first.args.clone(),
                    self.stack_of(Some(frame), saved.chain([stack])),
                )
            }
            Expr::Let(_, _, rest) => return self.redirect(rest, gives),
            Expr::Match(_) => {
                return expr.children_mut().into_iter().for_each(|it| self.redirect(it, gives));
            }
            Expr::Call(last) if let Some(state) = self.state(last) => {
                self.entering(state, last.args.clone(), stack)
            }
            Expr::Return(value) => self.returning(gives, value.clone()),
            last if last.aborts() => return,
            last => {
                let result: Var = self.supply.variable(Variable::named("v", Role::Temporary));
                Expr::bind(result.clone(), last.clone(), self.returning(gives, Value::Var(result)))
            }
        };
    }

    fn state(&self, call: &Call) -> Option<usize> {
        self.states.iter().position(|it| call.link().is_some_and(|own| own.calls(&it.cut)))
    }

    fn entering(&self, state: usize, arguments: Vec<Value>, stack: Value) -> Expr {
        let State { cut, step, .. } = &self.states[state];
        let given = arguments.into_iter().zip(&self.program.functions[cut].params);
        let own = given.filter(|(_, var)| !self.shared.contains(var)).map(|it| it.0);
        call(step, own.chain([stack]).chain(values(&self.shared)))
    }

    fn returning(&self, gives: usize, value: Value) -> Expr {
        let given = [Value::Var(self.stack.clone()), value];
        call(&self.returns[gives].step, given.into_iter().chain(values(&self.shared)))
    }

    /// That of `frame`, or of the empty stack.
    fn constructor(&self, frame: Option<&Frame>) -> Rc<Constructor> {
        let (kind, name, style): (usize, &str, Style) = match frame {
            Some(own) => (self.states[own.callee].gives, &own.name, Style::Positional),
            None => (0, "Empty", Style::Unit),
        };
        let path: Option<syn::Path> = Some(quote::format_ident!("{name}").into());
        Rc::new(Constructor { name: format!("{STACK}{kind})::{name}").into(), path, style })
    }

    fn stack_of(&self, frame: Option<&Frame>, parts: impl IntoIterator<Item = Value>) -> Value {
        let field = |(index, value): (usize, Value)| Field {
            name: index.to_string().into(),
            value,
            ty: None,
        };
        Value::Con(self.constructor(frame), parts.into_iter().enumerate().map(field).collect())
    }

    fn pattern<'v>(
        &self,
        frame: Option<&Frame>,
        parts: impl IntoIterator<Item = &'v Var>,
    ) -> Pattern {
        let field = |(index, var): (usize, &Var)| {
            (index.to_string().into(), Pattern::Bind { var: var.clone(), by_ref: false })
        };
        let fields: Vec<(Name, Pattern)> = parts.into_iter().enumerate().map(field).collect();
        Pattern::Con { constructor: self.constructor(frame), fields, rest: false }
    }

    /// A function that ends as the root does.
    fn define(&mut self, name: &Name, params: Vec<Var>, body: Expr) {
        let root: &Signature = &self.states[0].written.signature;
        let inputs: Vec<syn::Type> = vec![syn::parse_quote!(_); params.len()];
        self.program.insert(Function {
            name: name.clone(),
            evaluators: Vec::new(),
            params,
            body: Body::Defined(body),
            signature: Rc::new(Signature { inputs, ..root.clone() }),
        });
    }
}
