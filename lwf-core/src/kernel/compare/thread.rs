//! Running code on unknown values, as far as the next thing that it does.

use crate::ir::{Expr, Link, Match, Name, Op, Pattern, Scrutinee, Unfolding, Value, Var};
use crate::kernel::shapes::{NodeId, World};
use crate::kernel::{Checked, require};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

// The constructors of the values that no pattern can take apart.
const CHANGEABLE: &str = "(changeable)::value";
const OBJECT: &str = "(object)::value";
const CONSTANT: &str = "(constant)::value";

/// What is known in one case.
#[derive(Clone, Debug, Default)]
pub struct Case<'p> {
    pub world: World,
    /// How each test of a pattern that is no constructor came out: what it bound, if it matched.
    tests: Vec<(&'p Pattern, NodeId, Option<Vec<NodeId>>)>,
    constants: BTreeMap<NodeId, &'p Op>,
    /// Each object, with the side that made it and the one that the other side has in its place.
    objects: BTreeMap<NodeId, (Side, Option<NodeId>)>,
    /// The values that were found to be one. Those that share parts would take exponential time.
    same: BTreeSet<(NodeId, NodeId)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Ours,
    Theirs,
}

/// One side, part of the way through.
#[derive(Clone, Debug)]
pub struct Thread<'p> {
    side: Side,
    point: Point<'p>,
    scope: Scope,
    frames: Vec<(Frame<'p>, Scope)>,
    /// The expression that it last started on.
    pub at: Option<&'p Expr>,
}

type Scope = Rc<BTreeMap<u32, NodeId>>;

#[derive(Clone, Debug)]
enum Point<'p> {
    Start(&'p Expr),
    Result(NodeId),
    /// The arms of a match from this number on, and whether an earlier one failed on an unknown.
    Arms(&'p Match, NodeId, usize, bool),
    Waiting(Move<'p>),
}

#[derive(Clone, Debug)]
enum Frame<'p> {
    Bind(&'p Var, &'p Expr),
    /// The later links of a composition, and the arguments of the one before.
    Chain(&'p Expr, &'p [Link], Vec<NodeId>),
    Match(&'p Match),
    Guard(&'p Match, NodeId, usize),
}

#[derive(Clone, Debug)]
pub enum Move<'p> {
    Returns(NodeId),
    Calls(&'p Link, Vec<NodeId>),
    Runs(&'p Op, Vec<NodeId>),
    Asks(Question<'p>),
    /// No arm matches. Matches are exhaustive, so there is no such case.
    Impossible,
}

#[derive(Clone, Debug)]
pub enum Question<'p> {
    Is(NodeId, Name),
    Matches(NodeId, &'p Pattern),
}

enum Fit<'p> {
    Yes,
    /// With whether that follows from what an unknown is not.
    No(bool),
    Depends(Question<'p>),
}

impl<'p> Thread<'p> {
    /// The start of `code` on `arguments`.
    pub fn new(
        side: Side,
        code: &'p Unfolding,
        arguments: &[NodeId],
        case: &mut Case<'p>,
    ) -> Thread<'p> {
        let (scope, frames) = Default::default();
        let mut thread = Thread { side, point: Point::Start(&code.body), scope, frames, at: None };
        thread.enter(code, arguments, case);
        thread
    }

    /// Goes into `code`, in the place of the call that it waits at.
    pub fn enter(&mut self, code: &'p Unfolding, arguments: &[NodeId], case: &mut Case<'p>) {
        (self.point, self.scope) = (Point::Start(&code.body), Scope::default());
        for (parameter, argument) in code.function.params.iter().zip(arguments) {
            self.bind(parameter, *argument, case);
        }
    }

    /// Goes on with `result`, in the place of the call or the operation that it waits at.
    pub fn resume(&mut self, result: NodeId) {
        self.point = Point::Result(result);
    }

    /// The call or the operation that it has come to, if it has.
    pub fn waiting(&self) -> Option<&Move<'p>> {
        if let Point::Waiting(next) = &self.point { Some(next) } else { None }
    }

    /// Whether the result of what it waits at goes to a variable that nothing uses.
    pub fn ignores_result(&self) -> bool {
        matches!(self.frames.last(), Some((Frame::Bind(var, rest), _)) if !rest.mentions(var))
    }

    /// Takes the steps that nothing can observe.
    pub fn next(&mut self, case: &mut Case<'p>) -> Checked<Move<'p>> {
        loop {
            self.point = match self.point.clone() {
                Point::Waiting(next) => return Ok(next),
                Point::Start(expr) => self.start(expr, case),
                Point::Result(result) => match self.frames.last().cloned() {
                    None => return Ok(Move::Returns(result)),
                    Some((Frame::Guard(..), _))
                        if let Fit::Depends(it) = case.has(result, &TRUE.into())? =>
                    {
                        return Ok(Move::Asks(it));
                    }
                    Some((frame, scope)) => {
                        self.frames.pop();
                        self.scope = scope;
                        self.finish(frame, result, case)?
                    }
                },
                Point::Arms(branch, value, index, is_open) => {
                    let Some(arm) = branch.arms.get(index) else {
                        return require(
                            is_open || branch.arms.is_empty(),
                            "no arm matches this value",
                        )
                        .map(|()| Move::Impossible);
                    };
                    let mut bound: Vec<(&Var, NodeId)> = Vec::new();
                    match case.fit(value, &arm.pattern, &mut bound)? {
                        Fit::Depends(question) => return Ok(Move::Asks(question)),
                        Fit::No(is_unknown) => {
                            Point::Arms(branch, value, index + 1, is_open || is_unknown)
                        }
                        Fit::Yes => {
                            bound.into_iter().for_each(|(var, part)| self.bind(var, part, case));
                            match &arm.guard {
                                Some(guard) => {
                                    self.run(guard, Some(Frame::Guard(branch, value, index)))
                                }
                                None => Point::Start(&arm.body),
                            }
                        }
                    }
                }
            };
        }
    }

    fn start(&mut self, expr: &'p Expr, case: &mut Case<'p>) -> Point<'p> {
        self.at = Some(expr);
        match expr {
            Expr::Return(value) => Point::Result(self.value(value, case)),
            Expr::Op(op) => self.run(op, None),
            Expr::Call(call) => {
                let arguments: Vec<NodeId> =
                    call.args.iter().map(|it| self.value(it, case)).collect();
                self.call(expr, call.chain.links(), arguments)
            }
            Expr::Let(var, bound, rest) => {
                self.frames.push((Frame::Bind(var, rest), self.scope.clone()));
                Point::Start(bound)
            }
            Expr::Match(branch) => match &branch.scrutinee {
                Scrutinee::Value(value) => Point::Arms(branch, self.value(value, case), 0, false),
                Scrutinee::Op(op) | Scrutinee::Condition(op) => {
                    self.run(op, Some(Frame::Match(branch)))
                }
            },
        }
    }

    fn finish(
        &mut self,
        frame: Frame<'p>,
        result: NodeId,
        case: &mut Case<'p>,
    ) -> Checked<Point<'p>> {
        Ok(match frame {
            Frame::Bind(var, rest) => {
                self.bind(var, result, case);
                Point::Start(rest)
            }
            Frame::Chain(expr, links, mut arguments) => {
                arguments.iter_mut().take(1).for_each(|first| *first = result);
                self.call(expr, links, arguments)
            }
            Frame::Match(branch) => Point::Arms(branch, result, 0, false),
            Frame::Guard(branch, value, index) => match case.has(result, &TRUE.into())? {
                Fit::Yes => Point::Start(&branch.arms[index].body),
                _ => Point::Arms(branch, value, index + 1, false),
            },
        })
    }

    fn call(&mut self, expr: &'p Expr, links: &'p [Link], arguments: Vec<NodeId>) -> Point<'p> {
        self.at = Some(expr);
        let later = (links.len() > 1).then(|| Frame::Chain(expr, &links[1..], arguments.clone()));
        self.frames.extend(later.map(|it| (it, Scope::default())));
        Point::Waiting(Move::Calls(&links[0], arguments))
    }

    fn run(&mut self, op: &'p Op, then: Option<Frame<'p>>) -> Point<'p> {
        self.frames.extend(then.map(|it| (it, self.scope.clone())));
        Point::Waiting(Move::Runs(op, self.operands(op)))
    }

    fn operands(&self, op: &Op) -> Vec<NodeId> {
        op.variables().into_iter().map(|var| self.scope[&var.id]).collect()
    }

    /// A `mut` variable is an object of its own, and what a volatile one holds may have changed.
    fn bind(&mut self, var: &Var, value: NodeId, case: &mut Case<'p>) {
        let value: NodeId = match (var.mutable, var.volatile) {
            (true, _) => case.object(self.side, value),
            (_, true) => case.made_of(CHANGEABLE, [value]),
            _ => value,
        };
        Rc::make_mut(&mut self.scope).insert(var.id, value);
    }

    fn value(&self, value: &'p Value, case: &mut Case<'p>) -> NodeId {
        match value {
            Value::Wrap(_, inner) => self.value(inner, case),
            Value::Var(var) => self.scope[&var.id],
            Value::Con(constructor, fields) => {
                let fields = fields
                    .iter()
                    .map(|it| (it.name.clone(), self.value(&it.value, case)))
                    .collect();
                case.world.build(&constructor.name, fields)
            }
            Value::Constant(op) => {
                let constant: NodeId = case.made_of(CONSTANT, self.operands(op));
                case.constants.insert(constant, op);
                // Each use of a named constant is a new copy, which may hold a cell.
                if op.is_named_constant() { case.object(self.side, constant) } else { constant }
            }
        }
    }
}

const TRUE: &str = "bool::true";

impl<'p> Case<'p> {
    /// The cases that answer `question`.
    pub fn split(self, question: &Question<'p>) -> Vec<Case<'p>> {
        match question {
            Question::Is(value, constructor) => {
                let worlds = [
                    self.world.clone().assuming(*value, constructor),
                    self.world.clone().excluding(*value, constructor),
                ];
                worlds.into_iter().flatten().map(|world| Case { world, ..self.clone() }).collect()
            }
            Question::Matches(value, pattern) => {
                let (mut yes, mut no): (Case, Case) = (self.clone(), self);
                let parts: Vec<NodeId> =
                    pattern.binders().iter().map(|_| yes.world.unknown()).collect();
                yes.tests.push((pattern, *value, Some(parts)));
                no.tests.push((pattern, *value, None));
                vec![yes, no]
            }
        }
    }

    /// Whether the two are one value. An object that nothing has seen yet can stand for a new one of
    /// the other side's with the same contents, and from then on for no other.
    pub fn is_same(&mut self, a: NodeId, b: NodeId) -> bool {
        let (a, b): (NodeId, NodeId) = (self.contents(a), self.contents(b));
        if self.same.contains(&(a, b)) {
            return true;
        }
        let is_complete: bool = self.world.node(a).was_built || self.world.node(b).was_built;
        let (ours, theirs) = (self.world.node(a).case.clone(), self.world.node(b).case.clone());
        let (Some((own, first)), Some((other, second))) = (ours, theirs) else { return a == b };
        if a == b || !is_complete || own != other {
            return a == b;
        }
        if let (Some(&(side, partner)), Some(&(other, taken))) =
            (self.objects.get(&a), self.objects.get(&b))
        {
            if side == other || partner.is_some() || taken.is_some() {
                return partner == Some(b);
            }
            self.objects.extend([(a, (side, Some(b))), (b, (other, Some(a)))]);
        }
        let reads_alike: bool =
            self.constants.get(&a).zip(self.constants.get(&b)).is_none_or(|(a, b)| a.reads_as(b));
        let is_same: bool = reads_alike
            && first.keys().chain(second.keys().filter(|it| !first.contains_key(*it))).all(
                |name| {
                    let parts: [NodeId; 2] = [a, b].map(|it| self.world.field(it, name));
                    self.is_same(parts[0], parts[1])
                },
            );
        self.same.extend(is_same.then_some((a, b)));
        is_same
    }

    pub fn are_same(&mut self, ours: &[NodeId], theirs: &[NodeId]) -> bool {
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| self.is_same(*a, *b))
    }

    /// `value`, whether or not it may have changed.
    pub fn contents(&self, value: NodeId) -> NodeId {
        match &self.world.node(value).case {
            Some((constructor, fields)) if **constructor == *CHANGEABLE => {
                self.contents(fields["0"])
            }
            _ => value,
        }
    }

    /// The constructor and the fields of `value`, if it is known to be one that code could build.
    pub fn data(&self, value: NodeId) -> Option<&(Name, BTreeMap<Name, NodeId>)> {
        self.world
            .node(value)
            .case
            .as_ref()
            .filter(|it| ![CHANGEABLE, OBJECT, CONSTANT].contains(&&*it.0))
    }

    fn made_of(&mut self, constructor: &str, parts: impl IntoIterator<Item = NodeId>) -> NodeId {
        let fields =
            parts.into_iter().enumerate().map(|(index, it)| (index.to_string().into(), it));
        self.world.build(&constructor.into(), fields.collect())
    }

    fn object(&mut self, side: Side, contents: NodeId) -> NodeId {
        let object: NodeId = self.made_of(OBJECT, [contents]);
        self.objects.insert(object, (side, None));
        object
    }

    fn has(&self, value: NodeId, constructor: &Name) -> Checked<Fit<'p>> {
        require(
            self.world.can_tell(value, constructor),
            "it takes apart a value that may change, or whose constructor cannot be told",
        )?;
        let node = self.world.node(value);
        Ok(match &node.case {
            Some((own, _)) if own == constructor => Fit::Yes,
            Some(_) => Fit::No(false),
            None if node.excluded.contains(constructor) => Fit::No(true),
            None => Fit::Depends(Question::Is(value, constructor.clone())),
        })
    }

    fn fit(
        &mut self,
        value: NodeId,
        pattern: &'p Pattern,
        bound: &mut Vec<(&'p Var, NodeId)>,
    ) -> Checked<Fit<'p>> {
        match pattern {
            Pattern::Wild => {}
            Pattern::Bind { var, .. } => bound.push((var, value)),
            Pattern::Ref(inner) => return self.fit(value, inner, bound),
            Pattern::Other(..) => {
                require(self.contents(value) == value, "it tests a value that may change")?;
                match self.tests.iter().find(|it| it.1 == value && it.0.reads_as(pattern)) {
                    Some((.., Some(parts))) => {
                        bound.extend(pattern.binders().into_iter().zip(parts.clone()))
                    }
                    Some(_) => return Ok(Fit::No(true)),
                    None => return Ok(Fit::Depends(Question::Matches(value, pattern))),
                }
            }
            Pattern::Con { constructor, fields, .. } => {
                let mut fit: Fit = self.has(value, &constructor.name)?;
                for (name, inner) in fields {
                    let Fit::Yes = fit else { break };
                    let part: NodeId = self.world.field(value, name);
                    fit = self.fit(part, inner, bound)?;
                }
                return Ok(fit);
            }
        }
        Ok(Fit::Yes)
    }
}
