//! An evaluator's natural semantics, read off the code of its templates.

use std::collections::BTreeMap;

use evaluators::{Direction, Strategy, dsl};
use lwf_core::ir::{self, Call, Chain, Expr, Link, Name, Pattern, Program, Scrutinee, Unfolding};
use lwf_core::kernel::shapes::{Fact, Lemmas, NodeId, Shape, World};
use lwf_core::lower;
use lwf_core::search::infer::{self, Analysis};

use super::terms::{APP, LAM};
use crate::failure::Failure;

pub struct Semantics {
    pub strategy: Strategy,
    pub program: Program,
    /// The fixed points that evaluation runs, in order: one, or an eval and its readback.
    pub stages: Vec<Name>,
    /// Every fixed point of a template, the last stage first.
    pub evaluators: Vec<FixedPoint>,
}

pub struct FixedPoint {
    pub function: Name,
    pub template: Name,
    /// Each parameter of the template, with the stages that it stands for.
    pub parameters: Vec<(Name, Vec<Name>)>,
    pub rules: Vec<Rule>,
}

/// One path through a template.
#[derive(Clone)]
pub struct Rule {
    pub subject: Subject,
    pub premises: Vec<Premise>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Variable,
    Abstraction,
    Application,
}

#[derive(Clone)]
pub enum Premise {
    /// Runs `stages` on a part, as that parameter of the template. The identity has no stages.
    Evaluate { part: Direction, stages: Vec<Name>, parameter: Option<Name> },
    /// Looks at the operator as evaluated so far.
    Operator { is_abstraction: bool },
    /// Contracts the redex, and runs `stages` on the contractum.
    Contract { stages: Vec<Name> },
}

impl Semantics {
    pub fn of(strategy: Strategy) -> Result<Semantics, Failure> {
        read(strategy).map_err(|reason| unreadable(strategy, reason))
    }

    pub fn evaluator(&self, function: &Name) -> &FixedPoint {
        let found: Option<&FixedPoint> = self.evaluators.iter().find(|it| it.function == *function);
        found.expect("every stage is a fixed point")
    }

    /// The shape of the strategy's results, checked by the kernel.
    pub fn results(&self) -> Result<Shape, Failure> {
        self.results_of(&dsl::entry(self.strategy).into())
    }

    pub fn results_of(&self, function: &Name) -> Result<Shape, Failure> {
        infer::result_shape(&self.program, function).map_err(|it| unreadable(self.strategy, it))
    }

    /// Whether the kernel confirms that, on a result, it contracts nothing and returns that result.
    pub fn is_idempotent(&self) -> bool {
        let link = Link::function(&dsl::entry(self.strategy).into());
        let facts: Vec<Fact> = Analysis::new(&self.program).idempotence(&link).unwrap_or_default();
        Lemmas::check(&self.program, &facts).is_ok_and(|lemmas| {
            let mut world = World::default();
            let term: NodeId = world.unknown();
            let result: NodeId = lemmas.result(&mut world, &link, &[term]);
            lemmas.identity(&world, &link, result).is_ok()
        })
    }

    /// What the paper would call a composition of stages: `id`, `bv`, `hy` or `rb∘bv`.
    pub fn name(&self, stages: &[Name]) -> String {
        let names: Vec<String> = stages.iter().rev().map(|it| self.stage_name(it)).collect();
        if names.is_empty() { "id".into() } else { names.join("∘") }
    }

    fn stage_name(&self, function: &Name) -> String {
        let uniform = |it: Strategy| it.short_name().map_or(it.to_string(), str::to_owned);
        let mut premises = self.evaluator(function).rules.iter().flat_map(|rule| &rule.premises);
        match self.strategy.subsidiary() {
            None => uniform(self.strategy),
            Some(_) if !premises.any(|it| matches!(it, Premise::Contract { .. })) => "rb".into(),
            Some(_) if **function == *dsl::entry(self.strategy) => {
                self.strategy.short_name().unwrap_or("hy").into()
            }
            Some(subsidiary) => uniform(subsidiary),
        }
    }
}

fn read(strategy: Strategy) -> Result<Semantics, String> {
    let program: Program =
        lower::text(&dsl::source(strategy)).map_err(|it| it.to_string())?.program;
    let stages: Vec<Name> = stages(&program, &Link::function(&dsl::entry(strategy).into()).into())?;
    let mut evaluators: Vec<FixedPoint> = Vec::new();
    for function in program.functions.values() {
        if let Some(instance) = function.instance() {
            evaluators.push(fixed_point(&program, &function.name, instance)?);
        }
    }
    evaluators.sort_by_key(|it| Some(&it.function) != stages.last());
    Ok(Semantics { strategy, program, stages, evaluators })
}

fn fixed_point(program: &Program, name: &Name, instance: &Link) -> Result<FixedPoint, String> {
    let Unfolding { function: template, body } = program.unfold(&Link::function(name))?;
    let mut reader = Reader {
        program,
        calls: body.calls().into_iter().zip(template.code()?.calls()).collect(),
        parts: BTreeMap::new(),
        rules: Vec::new(),
    };
    reader.cases(&body)?;
    let values = instance.evaluators.iter().map(|chain| stages(program, chain));
    let values: Vec<Vec<Name>> = values.collect::<Result<_, String>>()?;
    Ok(FixedPoint {
        function: name.clone(),
        template: template.name.clone(),
        parameters: template.evaluators.iter().cloned().zip(values).collect(),
        rules: reader.rules,
    })
}

/// The fixed points that `chain` runs, with compositions spelt out and identities left out.
fn stages(program: &Program, chain: &Chain) -> Result<Vec<Name>, String> {
    let mut all: Vec<Name> = Vec::new();
    for link in chain.links() {
        let function: &ir::Function = program.callee(link)?;
        if function.instance().is_some() {
            all.push(function.name.clone());
        } else if !function.is_identity() {
            for call in function.code()?.calls() {
                all.extend(stages(program, &call.chain)?);
            }
        }
    }
    Ok(all)
}

struct Reader<'a> {
    program: &'a Program,
    /// Each call of the instance, beside that call as the template writes it.
    calls: Vec<(&'a Call, &'a Call)>,
    /// The variables that hold a part of the term, evaluated or not.
    parts: BTreeMap<u32, Direction>,
    rules: Vec<Rule>,
}

impl Reader<'_> {
    fn cases(&mut self, body: &Expr) -> Result<(), String> {
        let Expr::Match(branch) = body else { return Err("it does not match on its term".into()) };
        for arm in &branch.arms {
            let (subject, parts): (Subject, &[Direction]) = match constructor(&arm.pattern) {
                Some(LAM) => (Subject::Abstraction, &[Direction::Body]),
                Some(APP) => (Subject::Application, &[Direction::Operator, Direction::Operand]),
                _ => (Subject::Variable, &[]),
            };
            // The subterms are the last fields: an abstraction's variable comes before its body.
            let binders = arm.pattern.binders().into_iter().rev().map(|var| var.id);
            self.parts.extend(binders.zip(parts.iter().rev().copied()));
            self.path(&arm.body, Rule { subject, premises: Vec::new() })?;
        }
        Ok(())
    }

    fn path(&mut self, expr: &Expr, mut rule: Rule) -> Result<(), String> {
        match expr {
            Expr::Return(_) => self.rules.push(rule),
            Expr::Let(result, bound, rest) => match (&**bound, &**rest) {
                (Expr::Call(call), _) => {
                    let part: Direction = self.part(call.args.first())?;
                    self.parts.insert(result.id, part);
                    let stages: Vec<Name> = stages(self.program, &call.chain)?;
                    let parameter: Option<Name> = self.parameter(call);
                    rule.premises.push(Premise::Evaluate { part, stages, parameter });
                    self.path(rest, rule)?;
                }
                (Expr::Op(_), Expr::Call(call)) if call.args.iter().any(|it| it.is(result)) => {
                    let stages: Vec<Name> = stages(self.program, &call.chain)?;
                    rule.premises.push(Premise::Contract { stages });
                    self.rules.push(rule);
                }
                _ => return Err("a binding is neither an evaluation nor a contraction".into()),
            },
            Expr::Match(ir::Match { scrutinee: Scrutinee::Value(value), arms, .. })
                if self.part(Some(value))? == Direction::Operator =>
            {
                for arm in arms {
                    let mut rule: Rule = rule.clone();
                    let is_abstraction: bool = constructor(&arm.pattern) == Some(LAM);
                    rule.premises.push(Premise::Operator { is_abstraction });
                    self.path(&arm.body, rule)?;
                }
            }
            _ => return Err("a path is not that of an inference rule".into()),
        }
        Ok(())
    }

    fn part(&self, value: Option<&ir::Value>) -> Result<Direction, String> {
        let part: Option<&Direction> = value.and_then(|it| self.parts.get(&it.root()?.id));
        part.copied().ok_or_else(|| "it evaluates something that is no part of its term".into())
    }

    fn parameter(&self, call: &Call) -> Option<Name> {
        let (_, written) = self.calls.iter().find(|(own, _)| std::ptr::eq(*own, call))?;
        match &written.link()?.head {
            ir::Head::Parameter(name) => Some(name.clone()),
            ir::Head::Function(_) => None,
        }
    }
}

fn constructor(pattern: &Pattern) -> Option<&str> {
    match pattern {
        Pattern::Con { constructor, .. } => Some(&constructor.name),
        _ => None,
    }
}

fn unreadable(strategy: Strategy, reason: String) -> Failure {
    Failure::negative(format!("cannot analyse the code of {strategy}: {reason}"))
}
