//! Running code on shapes instead of values. A `match` splits a world into the possible cases.

use super::{Nonterminal, Shape};
use crate::ir::{
    Arm, Expr, Link, Match, Name, Op, Pattern, Scrutinee, Value, Var, are_siblings, work,
};
use crate::kernel::{Checked, require};
use std::collections::{BTreeMap, BTreeSet};

/// More cases than this are refused rather than explored.
const MOST_WORLDS: usize = 1024;

/// What is known about the variables on one path through a function.
#[derive(Clone, Debug, Default)]
pub struct World {
    nodes: Vec<Node>,
    /// The value of each variable, and whether the variable is volatile.
    variables: BTreeMap<u32, (NodeId, bool)>,
    input: Option<NodeId>,
}

/// One value. The same number always means the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeId(usize);

/// A value in a nonterminal of `shape`, whose constructor is not `excluded`.
#[derive(Clone, Debug)]
pub struct Node {
    pub shape: Shape,
    pub nonterminal: usize,
    pub excluded: BTreeSet<Name>,
    /// Its constructor and fields, once it has been built or matched.
    pub case: Option<(Name, BTreeMap<Name, NodeId>)>,
    pub was_built: bool,
    /// It is a proper part of the argument that the induction is on.
    pub is_part_of_input: bool,
    /// The facts of settling, by number, whose function has returned it.
    pub settled_by: BTreeSet<usize>,
}

/// What the code that cannot be run on shapes is taken to do.
pub trait Calls {
    fn call(&mut self, world: &mut World, link: &Link, args: &[NodeId]) -> Checked<NodeId>;
    fn effect(&mut self, op: &Op) -> Checked;
}

impl World {
    /// The world at the start of a function, and the node of the argument that is known about.
    pub fn entering(params: &[Var], known: Option<(usize, &Shape)>) -> (World, Option<NodeId>) {
        let mut world = World::default();
        if let Some((param, shape)) =
            known.and_then(|(index, shape)| Some((params.get(index)?, shape)))
        {
            let input: NodeId = world.within(shape.clone());
            world.bind(param, input);
            world.input = Some(input);
        }
        let input: Option<NodeId> = world.input;
        (world, input)
    }

    /// This world at the start of another call, which has `argument` as its `subject`.
    pub fn reentering(mut self, params: &[Var], subject: usize, argument: NodeId) -> World {
        self.variables.clear();
        params.get(subject).into_iter().for_each(|param| self.bind(param, argument));
        self
    }

    /// Goes on to the start of a call with `args` for its `params`.
    pub fn pass(&mut self, args: &[Value], params: &[Var]) {
        let args: Vec<NodeId> = args.iter().map(|arg| self.value(arg)).collect();
        self.variables.clear();
        params.iter().zip(args).for_each(|(param, arg)| self.bind(param, arg));
    }

    /// The constructor that `value` is known to have.
    pub fn constructor(&mut self, value: &Value) -> Option<Name> {
        let id: NodeId = self.value(value);
        self.node(id).case.as_ref().map(|(name, _)| name.clone())
    }

    pub fn settle(&mut self, id: NodeId, fact: usize) {
        self.nodes[id.0].settled_by.insert(fact);
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }

    pub fn unknown(&mut self) -> NodeId {
        self.within(Shape::any())
    }

    pub fn within(&mut self, shape: Shape) -> NodeId {
        let excluded: BTreeSet<Name> = BTreeSet::new();
        self.nodes.push(Node {
            shape,
            nonterminal: 0,
            excluded,
            case: None,
            was_built: false,
            is_part_of_input: false,
            settled_by: BTreeSet::new(),
        });
        NodeId(self.nodes.len() - 1)
    }

    pub fn build(&mut self, constructor: &Name, fields: BTreeMap<Name, NodeId>) -> NodeId {
        let id: NodeId = self.unknown();
        self.nodes[id.0].case = Some((constructor.clone(), fields));
        self.nodes[id.0].was_built = true;
        id
    }

    /// Whether all that is known of a node is about the enum that `constructor` belongs to.
    pub fn can_tell(&self, id: NodeId, constructor: &str) -> bool {
        let node: &Node = self.node(id);
        let known =
            node.shape.0[node.nonterminal].cases.keys().chain(node.case.as_ref().map(|it| &it.0));
        known.chain(&node.excluded).all(|name| are_siblings(name, constructor))
    }

    pub fn value(&mut self, value: &Value) -> NodeId {
        match value.core() {
            Value::Var(var) => self.variables.get(&var.id).map(|it| it.0).unwrap_or_else(|| {
                let id: NodeId = self.unknown();
                self.bind(var, id);
                id
            }),
            Value::Con(constructor, fields) => {
                let fields =
                    fields.iter().map(|it| (it.name.clone(), self.value(&it.value))).collect();
                self.build(&constructor.name, fields)
            }
            constant => {
                self.hand_out(constant.variables());
                self.unknown()
            }
        }
    }

    /// Every way in which `expr` may return, with its result.
    pub fn run(mut self, expr: &Expr, calls: &mut dyn Calls) -> Checked<Vec<(World, NodeId)>> {
        work::spend(1 + self.nodes.len());
        work::require_some()?;
        let mut outcomes: Vec<(World, NodeId)> = Vec::new();
        match expr {
            Expr::Return(value) => {
                let result: NodeId = self.value(value);
                outcomes.push((self, result));
            }
            Expr::Op(op) => {
                calls.effect(op)?;
                self.hand_out(op.variables());
                let result: NodeId = self.unknown();
                outcomes.extend((!op.aborts).then_some((self, result)));
            }
            Expr::Call(call) => {
                let mut args: Vec<NodeId> = call.args.iter().map(|arg| self.value(arg)).collect();
                let mut result: NodeId = self.unknown();
                for link in call.chain.links() {
                    result = calls.call(&mut self, link, &args)?;
                    args.iter_mut().take(1).for_each(|first| *first = result);
                }
                self.hand_out(expr.own_uses());
                outcomes.push((self, result));
            }
            Expr::Let(..) | Expr::Match(_) => {
                for (index, child) in expr.children().into_iter().enumerate() {
                    if index > 0 || matches!(expr, Expr::Match(_)) {
                        for world in self.clone().reach(expr, &[index], calls)? {
                            outcomes.extend(world.run(child, calls)?);
                            require(outcomes.len() <= MOST_WORLDS, "there are too many cases")?;
                        }
                    }
                }
            }
        }
        Ok(outcomes)
    }

    /// Every way in which control may get from the start of `expr` to `path`. An arm counts as
    /// reached once its pattern matches, whatever its guard says.
    pub fn reach(self, expr: &Expr, path: &[usize], calls: &mut dyn Calls) -> Checked<Vec<World>> {
        let Some((&index, rest)) = path.split_first() else { return Ok(vec![self]) };
        let child: &Expr = expr.at(&[index]).ok_or("there is no such place")?;
        let worlds: Vec<World> = match expr {
            Expr::Let(var, bound, _) if index == 1 => {
                let bind = |(mut world, result): (World, NodeId)| -> World {
                    world.bind(var, result);
                    world
                };
                self.run(bound, calls)?.into_iter().map(bind).collect()
            }
            Expr::Match(branch) => {
                let mut worlds: Vec<World> = self.enter_arm(branch, index, calls)?;
                let used: Vec<&Var> =
                    expr.own_effects().into_iter().flat_map(Op::variables).collect();
                work::spend(used.len());
                worlds.iter_mut().for_each(|world| world.hand_out(used.clone()));
                worlds
            }
            _ => vec![self],
        };
        World::reach_from(worlds, child, rest, calls)
    }

    pub fn reach_from(
        worlds: Vec<World>,
        expr: &Expr,
        path: &[usize],
        calls: &mut dyn Calls,
    ) -> Checked<Vec<World>> {
        let mut reached: Vec<World> = Vec::new();
        for world in worlds {
            reached.extend(world.reach(expr, path, calls)?);
            require(reached.len() <= MOST_WORLDS, "there are too many cases")?;
        }
        Ok(reached)
    }

    pub fn is_within(&self, id: NodeId, shape: &Shape) -> bool {
        self.part_within(id, shape, 0)
    }

    pub fn may_match(&self, id: NodeId, pattern: &Pattern) -> bool {
        !self.clone().split(id, pattern).0.is_empty()
    }

    pub fn is_same(&self, built: NodeId, original: NodeId) -> bool {
        let (Some((a, ours)), Some((b, theirs))) =
            (&self.node(built).case, &self.node(original).case)
        else {
            return built == original;
        };
        // A node that was only matched may have fields that no pattern named.
        let complete: bool = built == original || self.node(built).was_built;
        let same = |(name, &own): (&Name, &NodeId)| {
            theirs.get(name).is_some_and(|&it| self.is_same(own, it))
        };
        complete && a == b && ours.iter().all(same)
    }

    fn part_within(&self, id: NodeId, shape: &Shape, nonterminal: usize) -> bool {
        let node: &Node = self.node(id);
        let Some((constructor, fields)) = &node.case else {
            return node.shape.part_within(node.nonterminal, &node.excluded, shape, nonterminal);
        };
        shape.0[nonterminal].sure_production(constructor).is_some_and(|bounds| {
            bounds.iter().all(|(name, &bound)| match fields.get(name) {
                Some(&field) => self.part_within(field, shape, bound),
                None => Shape::any().part_within(0, &BTreeSet::new(), shape, bound),
            })
        })
    }

    fn bind(&mut self, var: &Var, id: NodeId) {
        self.variables.insert(var.id, (id, var.volatile));
    }

    /// Code that is given these variables may change what any volatile one shares with them.
    fn hand_out(&mut self, given: Vec<&Var>) {
        let given = given.into_iter().filter_map(|var| self.variables.get(&var.id));
        let exposed: BTreeSet<NodeId> = self.parts(given.map(|(id, _)| *id).collect());
        let mut variables: BTreeMap<u32, (NodeId, bool)> = std::mem::take(&mut self.variables);
        variables
            .retain(|_, (id, volatile)| !*volatile || self.parts(vec![*id]).is_disjoint(&exposed));
        self.variables = variables;
    }

    fn parts(&self, mut pending: Vec<NodeId>) -> BTreeSet<NodeId> {
        let mut parts: BTreeSet<NodeId> = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if parts.insert(id) {
                pending.extend(self.node(id).case.iter().flat_map(|(_, fields)| fields.values()));
            }
        }
        parts
    }

    fn enter_arm(
        mut self,
        branch: &Match,
        index: usize,
        calls: &mut dyn Calls,
    ) -> Checked<Vec<World>> {
        let id: NodeId = match &branch.scrutinee {
            Scrutinee::Value(value) => self.value(value),
            Scrutinee::Op(op) | Scrutinee::Condition(op) => {
                calls.effect(op).map(|()| self.unknown())?
            }
        };
        let mut worlds: Vec<World> = vec![self];
        let Arm { pattern, guard, .. } = &*branch.arms[index];
        let own: Option<&Name> = pattern.constructor();
        for arm in &branch.arms[..index] {
            // That an arm for another constructor failed says nothing new.
            if arm.guard.is_some()
                || own.zip(arm.pattern.constructor()).is_some_and(|(a, b)| a != b)
            {
                continue;
            }
            worlds = worlds.into_iter().flat_map(|world| world.split(id, &arm.pattern).1).collect();
            require(worlds.len() <= MOST_WORLDS, "there are too many cases")?;
        }
        worlds = worlds.into_iter().flat_map(|world| world.split(id, pattern).0).collect();
        guard.iter().filter(|_| !worlds.is_empty()).try_for_each(|op| calls.effect(op))?;
        Ok(worlds)
    }

    /// The worlds in which `pattern` matches the node, and those in which it does not.
    fn split(mut self, id: NodeId, pattern: &Pattern) -> (Vec<World>, Vec<World>) {
        let (constructor, fields): (&Name, &[(Name, Pattern)]) = match pattern {
            Pattern::Wild => return (vec![self], Vec::new()),
            Pattern::Bind { var, .. } => {
                self.bind(var, id);
                return (vec![self], Vec::new());
            }
            Pattern::Ref(inner) => return self.split(id, inner),
            Pattern::Other(..) => return (vec![self.clone()], vec![self]),
            Pattern::Con { constructor, fields, .. } => (&constructor.name, fields),
        };
        work::spend(self.nodes.len());
        if !self.can_tell(id, constructor) {
            return (vec![self.clone()], vec![self]);
        }
        let mut failing: Vec<World> = self.clone().excluding(id, constructor).into_iter().collect();
        let mut matching: Vec<World> = self.clone().assuming(id, constructor).into_iter().collect();
        if matching.is_empty() && failing.is_empty() {
            // The value is that of a call that never returns. A swap may move the call past what
            // follows, so nothing there may count as unreachable on its account.
            return (vec![self.clone()], vec![self]);
        }
        for (name, pattern) in fields {
            for mut world in std::mem::take(&mut matching) {
                let field: NodeId = world.field(id, name);
                let (yes, no) = world.split(field, pattern);
                matching.extend(yes);
                failing.extend(no);
            }
        }
        (matching, failing)
    }

    pub fn assuming(mut self, id: NodeId, constructor: &Name) -> Option<World> {
        let node: Node = self.node(id).clone();
        if let Some((own, _)) = &node.case {
            return (own == constructor).then_some(self);
        }
        let fields = node.shape.0[node.nonterminal].production(constructor);
        let fields = fields.filter(|_| !node.excluded.contains(constructor))?;
        self.nodes[id.0].case = Some((constructor.clone(), BTreeMap::new()));
        for (name, &nonterminal) in fields {
            let field: NodeId = self.field(id, name);
            (self.nodes[field.0].shape, self.nodes[field.0].nonterminal) =
                (node.shape.clone(), nonterminal);
        }
        Some(self)
    }

    pub fn excluding(mut self, id: NodeId, constructor: &Name) -> Option<World> {
        let node: &mut Node = &mut self.nodes[id.0];
        if let Some((own, _)) = &node.case {
            return (own != constructor).then_some(self);
        }
        node.excluded.insert(constructor.clone());
        let Nonterminal { cases, others } = &node.shape.0[node.nonterminal];
        let left =
            |(name, case): (&Name, &Option<_>)| case.is_some() && !node.excluded.contains(name);
        (*others || cases.iter().any(left)).then_some(self)
    }

    /// A field of a node whose constructor is known.
    pub fn field(&mut self, id: NodeId, name: &Name) -> NodeId {
        let new: NodeId = self.unknown();
        self.nodes[new.0].is_part_of_input =
            self.node(id).is_part_of_input || self.input == Some(id);
        let fields = self.nodes[id.0].case.as_mut().map(|(_, fields)| fields);
        fields.map_or(new, |fields| *fields.entry(name.clone()).or_insert(new))
    }
}
