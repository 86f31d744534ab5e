//! A reference interpreter of the IR, with effects, failure, early exits and fuel. It shares no
//! code with the kernel. Opaque code does anything that the IR allows it, as a hash of its
//! text, its types and its operands decides.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use lwf_core::ir::{Ascription, Body, Chain, Exit, Expr, Head, Link, Name, Op, Pattern, Program};
use lwf_core::ir::{Scrutinee, Value, Wrapper};
use lwf_core::syntax::types;

const MOST_EFFECTS: usize = 12;
const LARGEST_TREE: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Data {
    Tree(Name, Rc<[Data]>),
    /// A literal, with its type.
    Number(String),
    /// The reference to the one mutable cell.
    Cell,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    Failed,
    /// It has had so many effects, and goes on.
    CutOff,
    OutOfFuel,
    TooLarge,
    NoArmFits,
    /// On its way to the end of the function.
    Leaving(Data),
}

#[derive(Clone, Debug)]
pub struct Run {
    pub outcome: Result<Data, Stop>,
    pub effects: Vec<u64>,
    pub left_early: bool,
}

/// What the program leaves open.
#[derive(Clone, Default, PartialEq)]
pub struct Choices {
    pub values: BTreeMap<Name, Name>,
    /// Macros that do not return, or rustc would reject the program.
    pub sealed: BTreeSet<Rc<str>>,
}

pub fn tree(constructor: &str, fields: &[Data]) -> Data {
    Data::Tree(format!("T::{constructor}").into(), fields.into())
}

/// `fuel` is the number of calls allowed.
pub fn run(
    program: &Program,
    choices: &Choices,
    function: &Name,
    input: &Data,
    fuel: usize,
) -> Run {
    let cell = tree("A", &[]);
    let mut machine = Machine { program, choices, fuel, cell, effects: vec![], left_early: false };
    let callee = Callee { name: function.clone(), evaluators: Vec::new(), types: Vec::new() };
    let outcome = machine.enter(&callee, vec![input.clone(), Data::Cell]);
    Run { outcome, effects: machine.effects, left_early: machine.left_early }
}

#[derive(Clone)]
struct Callee {
    name: Name,
    evaluators: Vec<Rc<[Callee]>>,
    types: Vec<(String, String)>,
}

struct Frame<'a> {
    callee: &'a Callee,
    parameters: &'a [Name],
    variables: Vec<(u32, Data)>,
}

struct Machine<'a> {
    program: &'a Program,
    choices: &'a Choices,
    fuel: usize,
    cell: Data,
    effects: Vec<u64>,
    left_early: bool,
}

impl Machine<'_> {
    fn enter(&mut self, callee: &Callee, args: Vec<Data>) -> Result<Data, Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
        let function = &self.program.functions[&callee.name];
        let body = match &function.body {
            Body::Defined(body) => body,
            Body::Arbitrary(_) => {
                let name = self.choices.values[&callee.name].clone();
                return self.enter(&Callee { name, ..callee.clone() }, args);
            }
            Body::Opaque(_, reason) => panic!("`{}` {reason}", callee.name),
        };
        let variables = function.params.iter().map(|it| it.id).zip(args).collect();
        match self.expr(body, &mut Frame { callee, parameters: &function.evaluators, variables }) {
            Err(Stop::Leaving(result)) => Ok(result),
            other => other,
        }
    }

    fn expr(&mut self, expr: &Expr, frame: &mut Frame) -> Result<Data, Stop> {
        match expr {
            Expr::Return(value) => frame.value(value),
            Expr::Op(op) => self.op(op, frame),
            Expr::Let(var, bound, rest) => {
                let value = typed(self.expr(bound, frame)?, var.ty.as_ref());
                frame.variables.push((var.id, value));
                self.expr(rest, frame)
            }
            Expr::Call(call) => {
                let mut args: Vec<Data> =
                    call.args.iter().map(|it| frame.value(it)).collect::<Result<_, _>>()?;
                for callee in frame.callees(&call.chain) {
                    args[0] = self.enter(&callee, args.clone())?;
                }
                Ok(args.swap_remove(0))
            }
            Expr::Match(branch) => {
                let value = match &branch.scrutinee {
                    Scrutinee::Value(value) => frame.value(value)?,
                    Scrutinee::Op(op) | Scrutinee::Condition(op) => self.op(op, frame)?,
                };
                for arm in &branch.arms {
                    if self.fits(&arm.pattern, &value, frame)
                        && arm
                            .guard
                            .as_ref()
                            .map_or(Ok(true), |it| self.op(it, frame).map(is_true))?
                    {
                        return self.expr(&arm.body, frame);
                    }
                }
                Err(Stop::NoArmFits)
            }
        }
    }

    fn fits(&self, pattern: &Pattern, value: &Data, frame: &mut Frame) -> bool {
        match (pattern, value) {
            (Pattern::Wild, _) => true,
            (Pattern::Bind { var, .. }, _) => {
                frame.variables.push((var.id, value.clone()));
                true
            }
            (_, Data::Cell) => self.fits(pattern, &self.cell, frame),
            (Pattern::Con { constructor, fields, .. }, Data::Tree(name, parts)) => {
                let part = |field: &Name| &parts[field.parse::<usize>().unwrap()];
                constructor.name == *name
                    && fields.iter().all(|it| self.fits(&it.1, part(&it.0), frame))
            }
            (Pattern::Other(..), _) => is_true(value.clone()),
            _ => panic!("{pattern:?} cannot match {value:?}"),
        }
    }

    fn op(&mut self, op: &Op, frame: &Frame) -> Result<Data, Stop> {
        let (text, mut hasher) = (text(op), DefaultHasher::new());
        let types = &frame.callee.types;
        for word in text.split(' ') {
            types.iter().find(|it| it.0 == word).map_or(word, |it| &it.1).hash(&mut hasher);
        }
        for operand in op.uses.iter().map(|(_, var)| frame.get(var.id)) {
            if operand == Data::Cell { &self.cell } else { &operand }.hash(&mut hasher);
        }
        if self.effects.len() == MOST_EFFECTS {
            return Err(Stop::CutOff);
        }
        self.effects.push(hasher.finish());
        let mut random = fastrand::Rng::with_seed(hasher.finish());
        let result = random_tree(&mut random, 2);
        if op.exit != Exit::Never && !self.choices.sealed.contains(&text) && random.bool() {
            self.left_early = true;
            return Err(Stop::Leaving(result));
        }
        if text.contains("poke") {
            self.cell = result.clone();
        }
        if op.aborts || random.u8(..8) == 0 { Err(Stop::Failed) } else { Ok(result) }
    }
}

impl Frame<'_> {
    fn get(&self, id: u32) -> Data {
        self.variables.iter().rev().find(|(own, _)| *own == id).unwrap().1.clone()
    }

    fn value(&self, value: &Value) -> Result<Data, Stop> {
        Ok(match value {
            Value::Var(var) => self.get(var.id),
            Value::Constant(_) => Data::Number("i32".into()),
            Value::Wrap(Wrapper::Typed(ty), inner) => typed(self.value(inner)?, Some(ty)),
            Value::Wrap(_, inner) => self.value(inner)?,
            Value::Con(constructor, fields) => {
                let fields = fields.iter().map(|it| self.value(&it.value));
                let built = Data::Tree(constructor.name.clone(), fields.collect::<Result<_, _>>()?);
                Some(built).filter(|it| size(it) <= LARGEST_TREE).ok_or(Stop::TooLarge)?
            }
        })
    }

    fn callees(&self, chain: &Chain) -> Vec<Callee> {
        let callees = |link: &Link| match &link.head {
            Head::Parameter(name) => {
                let index = self.parameters.iter().position(|it| it == name).unwrap();
                self.callee.evaluators[index].to_vec()
            }
            Head::Function(name) => vec![Callee {
                name: name.clone(),
                evaluators: link.evaluators.iter().map(|it| self.callees(it).into()).collect(),
                types: (link.types.iter().flat_map(|it| &it.0))
                    .map(|(parameter, ty)| (parameter.to_string(), self.type_name(ty)))
                    .collect(),
            }],
        };
        chain.links().iter().flat_map(callees).collect()
    }

    fn type_name(&self, ty: &syn::Type) -> String {
        let name = types::name(ty).unwrap_or_default();
        self.callee.types.iter().find(|it| it.0 == name).map_or(name.clone(), |it| it.1.clone())
    }
}

pub fn random_tree(random: &mut fastrand::Rng, depth: usize) -> Data {
    match random.usize(..=depth) {
        0 => tree("A", &[]),
        1 => tree("B", &[random_tree(random, depth - 1)]),
        _ => tree("C", &[random_tree(random, depth - 1), random_tree(random, depth - 1)]),
    }
}

pub fn text(op: &Op) -> Rc<str> {
    type Texts = Vec<(Rc<syn::Expr>, Rc<str>)>;
    thread_local!(static RECENT: RefCell<Texts> = RefCell::default());
    RECENT.with_borrow_mut(|recent| {
        if let Some((_, text)) = recent.iter().rev().find(|(code, _)| Rc::ptr_eq(code, &op.code)) {
            return text.clone();
        }
        recent.drain(..recent.len().saturating_sub(100));
        let text: Rc<str> = quote::ToTokens::to_token_stream(&op.code).to_string().into();
        recent.push((op.code.clone(), text.clone()));
        text
    })
}

fn typed(value: Data, ty: Option<&Ascription>) -> Data {
    match (&value, ty.and_then(Ascription::rust_type).and_then(types::name)) {
        (Data::Number(_), Some(name)) => Data::Number(name),
        _ => value,
    }
}

fn is_true(value: Data) -> bool {
    size(&value) > 1
}

fn size(value: &Data) -> usize {
    match value {
        Data::Tree(_, fields) => 1 + fields.iter().map(size).sum::<usize>(),
        _ => 1,
    }
}
