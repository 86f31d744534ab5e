//! A direct interpreter of the IR on terms. It shares no code with the kernel: it does not even
//! use `Program::unfold`.

use std::rc::Rc;

use lwf_core::ir::{Body, Chain, Expr, Head, Pattern, Program, Scrutinee, Value};

use super::Values;

const FUEL: usize = 12;
const LARGEST_TERM: usize = 120;

/// A constructor and its fields; a variable holds its de Bruijn index as the name of its field.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tree(String, Rc<[Tree]>);

#[derive(Debug, PartialEq)]
pub struct Run {
    pub result: Option<Tree>,
    /// The body and operand of each redex, in order.
    pub contractions: Vec<(Tree, Tree)>,
}

pub fn run(program: &Program, values: &Values, function: &str, term: &Tree) -> Run {
    let mut interpreter = Interpreter { program, values, contractions: Vec::new(), calls: 0 };
    let result = interpreter.enter(function, Vec::new(), term.clone());
    Run { result, contractions: interpreter.contractions }
}

/// Seeded terms, among them divergent ones and neutrals with redexes in several operands.
pub fn terms(count: usize, with_pairs: bool) -> Vec<Tree> {
    let mut random = fastrand::Rng::with_seed(24);
    let redex = |n| app(lam(var(0)), var(n));
    let double = lam(app(var(0), var(0)));
    let omega = app(double.clone(), double);
    let mut terms = vec![
        app(app(var(0), lam(redex(1))), redex(2)),
        app(app(var(0), lam(omega.clone())), redex(1)),
        omega,
    ];
    terms.extend((0..count).map(|_| generate(&mut random, 14, with_pairs)));
    terms
}

fn generate(random: &mut fastrand::Rng, size: usize, with_pairs: bool) -> Tree {
    if size <= 1 {
        return if random.u8(..8) == 0 { lam(app(var(0), var(0))) } else { var(random.usize(..3)) };
    }
    let (choice, left) = (random.u8(..10), random.usize(1..size));
    let mut part = |size| generate(random, size, with_pairs);
    match choice {
        0..=2 => lam(part(size - 1)),
        3..=4 => app(lam(part(left)), part(size - left)),
        5 if with_pairs => node("Pair", [part(left), part(size - left)]),
        _ => app(part(left), part(size - left)),
    }
}

fn node<const N: usize>(name: &str, fields: [Tree; N]) -> Tree {
    Tree(name.into(), fields.into())
}

fn var(index: usize) -> Tree {
    node("Var", [node(&index.to_string(), [])])
}

fn lam(body: Tree) -> Tree {
    node("Lam", [node("binder", []), body])
}

fn app(operator: Tree, operand: Tree) -> Tree {
    node("App", [operator, operand])
}

fn size(term: &Tree) -> usize {
    1 + term.1.iter().map(size).sum::<usize>()
}

/// Replaces each variable that is free at `depth`.
fn replace(term: &Tree, depth: usize, with: &dyn Fn(usize, usize) -> Tree) -> Tree {
    match (term.0.as_str(), &term.1[..]) {
        ("Var", [index]) if index.0.parse::<usize>().unwrap() >= depth => {
            with(index.0.parse().unwrap(), depth)
        }
        ("Lam", [_, body]) => lam(replace(body, depth + 1, with)),
        (_, fields) => {
            Tree(term.0.clone(), fields.iter().map(|it| replace(it, depth, with)).collect())
        }
    }
}

/// An evaluator: the functions to run in turn, each with its own evaluators.
#[derive(Clone)]
struct Evaluator(Vec<(String, Vec<Evaluator>)>);

struct Frame<'a> {
    evaluators: Vec<(&'a str, Evaluator)>,
    variables: Vec<(u32, Tree)>,
}

struct Interpreter<'a> {
    program: &'a Program,
    values: &'a Values,
    contractions: Vec<(Tree, Tree)>,
    calls: usize,
}

impl Interpreter<'_> {
    fn enter(&mut self, name: &str, evaluators: Vec<Evaluator>, term: Tree) -> Option<Tree> {
        self.calls += 1;
        assert!(self.calls < 200_000, "`{name}` loops without contracting");
        let function = self.program.get(name).unwrap();
        let Body::Defined(body) = &function.body else {
            return self.enter(&self.values[name], evaluators, term);
        };
        let evaluators = function.evaluators.iter().map(|it| &**it).zip(evaluators).collect();
        self.expr(body, &mut Frame { evaluators, variables: vec![(function.params[0].id, term)] })
    }

    fn expr(&mut self, expr: &Expr, frame: &mut Frame) -> Option<Tree> {
        match expr {
            Expr::Return(value) => Some(frame.value(value)),
            Expr::Let(var, bound, rest) => {
                let value = self.expr(bound, frame)?;
                frame.variables.push((var.id, value));
                self.expr(rest, frame)
            }
            Expr::Call(call) => {
                let mut stages = frame.evaluator(&call.chain).0.into_iter();
                stages.try_fold(frame.value(&call.args[0]), |term, (name, evaluators)| {
                    self.enter(&name, evaluators, term)
                })
            }
            Expr::Match(branch) => {
                let Scrutinee::Value(value) = &branch.scrutinee else {
                    panic!("an opaque scrutinee")
                };
                let value = frame.value(value);
                let arm = branch.arms.iter().find(|arm| frame.matches(&arm.pattern, &value));
                self.expr(&arm.expect("a pruned arm was needed").body, frame)
            }
            Expr::Op(op) => {
                let (_, args) = op.as_call().unwrap();
                self.contract(frame.get(args[2].id), frame.get(args[0].id))
            }
        }
    }

    fn contract(&mut self, body: Tree, operand: Tree) -> Option<Tree> {
        if self.contractions.len() == FUEL || size(&body) + size(&operand) > LARGEST_TERM {
            return None;
        }
        self.contractions.push((body.clone(), operand.clone()));
        Some(replace(&body, 0, &|index, depth| match index == depth {
            true => replace(&operand, 0, &|free, _| var(free + depth)),
            false => var(index - 1),
        }))
    }
}

impl Frame<'_> {
    fn get(&self, id: u32) -> Tree {
        self.variables.iter().rev().find(|(own, _)| *own == id).unwrap().1.clone()
    }

    fn value(&self, value: &Value) -> Tree {
        match value.core() {
            Value::Var(var) => self.get(var.id),
            Value::Con(constructor, fields) => Tree(
                kind(&constructor.name),
                fields.iter().map(|it| self.value(&it.value)).collect(),
            ),
            other => panic!("{other:?} is not a term"),
        }
    }

    fn matches(&mut self, pattern: &Pattern, tree: &Tree) -> bool {
        match pattern {
            Pattern::Wild => true,
            Pattern::Bind { var, .. } => {
                self.variables.push((var.id, tree.clone()));
                true
            }
            Pattern::Con { constructor, fields, .. } => {
                kind(&constructor.name) == tree.0
                    && fields.iter().zip(&*tree.1).all(|((_, it), field)| self.matches(it, field))
            }
            other => panic!("{other:?} is not a pattern for terms"),
        }
    }

    fn evaluator(&self, chain: &Chain) -> Evaluator {
        let stages = chain.links().iter().flat_map(|link| match &link.head {
            Head::Parameter(name) => {
                self.evaluators.iter().find(|(own, _)| *own == &**name).unwrap().1.0.clone()
            }
            Head::Function(name) => vec![(
                name.to_string(),
                link.evaluators.iter().map(|it| self.evaluator(it)).collect(),
            )],
        });
        Evaluator(stages.collect())
    }
}

fn kind(constructor: &str) -> String {
    lwf_core::ir::variant(constructor).to_string()
}
