//! Places in a function, and traversals of its body.

use super::{Arm, Call, Constructor, Expr, Link, Name, Op, Pattern, Scrutinee, Value, Var, work};

/// A subexpression. Along `path`, 0 and 1 are the two halves of a `Let`; at a `Match`, an arm.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
pub struct Place {
    pub function: Name,
    pub path: Vec<usize>,
}

impl Place {
    pub fn top(function: &Name) -> Place {
        Place { function: function.clone(), path: Vec::new() }
    }

    pub fn child(&self, index: usize) -> Place {
        Place { function: self.function.clone(), path: [&self.path[..], &[index]].concat() }
    }
}

impl Expr {
    pub fn children(&self) -> Vec<&Expr> {
        match self {
            Expr::Let(_, bound, body) => vec![bound, body],
            Expr::Match(branch) => branch.arms.iter().map(|arm| &arm.body).collect(),
            _ => Vec::new(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Expr::Let(_, bound, body) => vec![bound, body],
            Expr::Match(branch) => branch.arms.iter_mut().map(|arm| &mut arm.body).collect(),
            _ => Vec::new(),
        }
    }

    pub fn at(&self, path: &[usize]) -> Option<&Expr> {
        path.iter().try_fold(self, |expr, &index| match (expr, index) {
            (Expr::Let(_, child, _), 0) | (Expr::Let(_, _, child), 1) => Some(&**child),
            (Expr::Match(branch), _) => branch.arms.get(index).map(|arm| &arm.body),
            _ => None,
        })
    }

    pub fn at_mut(&mut self, path: &[usize]) -> Option<&mut Expr> {
        path.iter().try_fold(self, |expr, &index| match (expr, index) {
            (Expr::Let(_, child, _), 0) | (Expr::Let(_, _, child), 1) => Some(&mut **child),
            (Expr::Match(branch), _) => branch.arms.get_mut(index).map(|arm| &mut arm.body),
            _ => None,
        })
    }

    /// This expression and all inside it, outermost first.
    pub fn walk(&self) -> impl Iterator<Item = &Expr> {
        let (mut last, mut pending): (Option<&Expr>, Vec<&Expr>) = (None, vec![self]);
        std::iter::from_fn(move || {
            match last {
                Some(Expr::Let(_, bound, body)) => pending.extend([&**body, &**bound]),
                Some(Expr::Match(it)) => pending.extend(it.arms.iter().rev().map(|it| &it.body)),
                _ => {}
            }
            work::spend(1);
            last = pending.pop();
            last
        })
    }

    pub fn descendants(&self) -> Vec<&Expr> {
        self.walk().collect()
    }

    /// The same, each with its place; `top` is the place of this expression.
    pub fn places(&self, top: Place) -> Vec<(Place, &Expr)> {
        let mut found: Vec<(Place, &Expr)> = Vec::new();
        let mut pending: Vec<(Place, &Expr)> = vec![(top, self)];
        while let Some((place, expr)) = pending.pop() {
            let children = expr.children().into_iter().enumerate().rev();
            pending.extend(children.map(|(index, child)| (place.child(index), child)));
            work::spend(1 + place.path.len() / 16);
            found.push((place, expr));
        }
        found
    }

    pub fn for_each(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        work::spend(1);
        visit(self);
        match self {
            Expr::Let(_, bound, body) => {
                [bound, body].into_iter().for_each(|it| it.for_each(visit))
            }
            Expr::Match(it) => it.arms.iter_mut().for_each(|arm| arm.body.for_each(visit)),
            _ => {}
        }
    }

    pub fn for_each_call(&mut self, visit: &mut impl FnMut(&mut Call)) {
        self.for_each(&mut |expr| {
            if let Expr::Call(call) = expr {
                visit(call);
            }
        });
    }

    pub fn calls(&self) -> Vec<&Call> {
        let calls = self.walk().filter_map(|expr| match expr {
            Expr::Call(call) => Some(call),
            _ => None,
        });
        calls.collect()
    }

    /// The call that it starts with, if it goes on with the result.
    pub fn first_call(&self) -> Option<&Call> {
        let Expr::Let(_, first, _) = self else { return None };
        if let Expr::Call(call) = &**first { Some(call) } else { None }
    }

    pub fn links(&self) -> Vec<&Link> {
        let mut links: Vec<&Link> = Vec::new();
        for expr in self.walk() {
            if let Expr::Call(call) = expr {
                call.chain.add_links(&mut links);
            }
        }
        links
    }

    /// The values of this node, not those of its children.
    pub fn own_values(&self) -> &[Value] {
        match self {
            Expr::Return(value) => std::slice::from_ref(value),
            Expr::Call(call) => &call.args,
            Expr::Match(branch) => match &branch.scrutinee {
                Scrutinee::Value(value) => std::slice::from_ref(value),
                Scrutinee::Op(_) | Scrutinee::Condition(_) => &[],
            },
            Expr::Op(_) | Expr::Let(..) => &[],
        }
    }

    /// The operations that this node runs itself.
    pub fn own_effects(&self) -> Vec<&Op> {
        match self {
            Expr::Op(op) => vec![op],
            Expr::Match(branch) => {
                let guards = branch.arms.iter().filter_map(|arm| arm.guard.as_ref());
                match &branch.scrutinee {
                    Scrutinee::Op(op) | Scrutinee::Condition(op) => {
                        std::iter::once(op).chain(guards).collect()
                    }
                    Scrutinee::Value(_) => guards.collect(),
                }
            }
            _ => Vec::new(),
        }
    }

    /// The expressions that may give this one its value.
    pub fn results(&self) -> Vec<&Expr> {
        match self {
            Expr::Let(_, _, rest) => rest.results(),
            Expr::Match(branch) => branch.arms.iter().flat_map(|arm| arm.body.results()).collect(),
            last => (!last.aborts()).then_some(last).into_iter().collect(),
        }
    }

    /// The constructors that this node builds itself.
    pub fn built(&self) -> Vec<&Constructor> {
        let constructors =
            self.own_values().iter().flat_map(Value::parts).filter_map(|it| match it {
                Value::Con(constructor, _) => Some(&**constructor),
                _ => None,
            });
        constructors.collect()
    }

    /// All opaque code in this expression, constants included.
    pub fn ops(&self) -> Vec<&Op> {
        let mut ops: Vec<&Op> = Vec::new();
        for expr in self.descendants() {
            ops.extend(expr.own_effects());
            for part in expr.own_values().iter().flat_map(Value::parts) {
                if let Value::Constant(op) = part {
                    ops.push(op);
                }
            }
        }
        ops
    }

    /// The variables that this node mentions itself, once for each mention.
    pub fn own_uses(&self) -> Vec<&Var> {
        let in_effects = self.own_effects().into_iter().flat_map(Op::variables);
        self.own_values().iter().flat_map(Value::variables).chain(in_effects).collect()
    }

    pub fn uses(&self) -> Vec<&Var> {
        self.walk().flat_map(Expr::own_uses).collect()
    }

    /// The variables that this node binds.
    pub fn own_binders(&self) -> Vec<&Var> {
        match self {
            Expr::Let(var, ..) => vec![var],
            Expr::Match(branch) => {
                branch.arms.iter().flat_map(|arm| arm.pattern.binders()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Each variable that is used here but bound outside, in the order of first use.
    pub fn free_variables(&self) -> Vec<&Var> {
        let bound: Vec<&Var> = self.descendants().into_iter().flat_map(Expr::own_binders).collect();
        let mut free: Vec<&Var> = Vec::new();
        for var in self.uses() {
            if !bound.contains(&var) && !free.contains(&var) {
                free.push(var);
            }
        }
        free
    }

    pub fn mentions(&self, var: &Var) -> bool {
        work::spend(1);
        let in_op = |op: &Op| op.uses.iter().any(|it| it.1 == *var);
        match self {
            Expr::Op(op) => in_op(op),
            Expr::Let(_, bound, rest) => bound.mentions(var) || rest.mentions(var),
            Expr::Match(branch) => {
                self.own_uses().contains(&var) || branch.arms.iter().any(|it| it.body.mentions(var))
            }
            _ => self.own_values().iter().any(|value| match value {
                Value::Var(own) => own == var,
                other => other.variables().contains(&var),
            }),
        }
    }

    /// Visits every value (inner ones first) and every piece of opaque code.
    pub fn rewrite(&mut self, value: &mut impl FnMut(&mut Value), op: &mut impl FnMut(&mut Op)) {
        self.for_each(&mut |expr| match expr {
            Expr::Return(own) => own.rewrite(value, op),
            Expr::Op(own) => op(own),
            Expr::Call(call) => call.args.iter_mut().for_each(|arg| arg.rewrite(value, op)),
            Expr::Let(..) => {}
            Expr::Match(branch) => {
                match &mut branch.scrutinee {
                    Scrutinee::Value(own) => own.rewrite(value, op),
                    Scrutinee::Op(own) | Scrutinee::Condition(own) => op(own),
                }
                branch.arms.iter_mut().filter_map(|arm| arm.guard.as_mut()).for_each(&mut *op);
            }
        });
    }

    /// Replaces every occurrence of every variable, binders included.
    pub fn rename(&mut self, new: &impl Fn(&Var) -> Var) {
        self.rewrite(
            &mut |value| {
                if let Value::Var(var) = value {
                    *var = new(var);
                }
            },
            &mut |op| op.uses.iter_mut().for_each(|(_, var)| *var = new(var)),
        );
        self.for_each(&mut |expr| match expr {
            Expr::Let(var, ..) => *var = new(var),
            Expr::Match(branch) => {
                let binders = branch.arms.iter_mut().flat_map(|arm| arm.pattern.binders_mut());
                binders.for_each(|var| *var = new(var));
            }
            _ => {}
        });
    }
}

impl Value {
    /// This value and all inside it.
    pub fn parts(&self) -> Vec<&Value> {
        let mut parts: Vec<&Value> = Vec::new();
        self.visit(&mut |part| parts.push(part));
        parts
    }

    fn visit<'v>(&'v self, visit: &mut dyn FnMut(&'v Value)) {
        visit(self);
        match self {
            Value::Con(_, fields) => fields.iter().for_each(|it| it.value.visit(visit)),
            Value::Wrap(_, inner) => inner.visit(visit),
            Value::Var(_) | Value::Constant(_) => {}
        }
    }

    pub fn variables(&self) -> Vec<&Var> {
        let mut found: Vec<&Var> = Vec::new();
        self.visit(&mut |part| match part {
            Value::Var(var) => found.push(var),
            Value::Constant(op) => found.extend(op.variables()),
            _ => {}
        });
        found
    }

    fn rewrite(&mut self, value: &mut impl FnMut(&mut Value), op: &mut impl FnMut(&mut Op)) {
        match self {
            Value::Var(_) => {}
            Value::Constant(own) => op(own),
            Value::Con(_, fields) => fields.iter_mut().for_each(|it| it.value.rewrite(value, op)),
            Value::Wrap(_, inner) => inner.rewrite(value, op),
        }
        value(self);
    }
}

impl Op {
    pub fn variables(&self) -> Vec<&Var> {
        self.uses.iter().map(|(_, var)| var).collect()
    }
}

impl Arm {
    pub fn new(pattern: Pattern, body: Expr) -> Arm {
        Arm { pattern, guard: None, body }
    }
}

impl Pattern {
    /// The constructor that this pattern tests first.
    pub fn constructor(&self) -> Option<&Name> {
        match self {
            Pattern::Con { constructor, .. } => Some(&constructor.name),
            Pattern::Ref(inner) => inner.constructor(),
            _ => None,
        }
    }

    /// Whether both are the same pattern that is no constructor.
    pub fn reads_as(&self, other: &Pattern) -> bool {
        matches!((self, other), (Pattern::Other(a, _), Pattern::Other(b, _)) if a == b)
    }

    pub fn binders(&self) -> Vec<&Var> {
        match self {
            Pattern::Wild => Vec::new(),
            Pattern::Bind { var, .. } => vec![var],
            Pattern::Con { fields, .. } => fields.iter().flat_map(|(_, it)| it.binders()).collect(),
            Pattern::Ref(inner) => inner.binders(),
            Pattern::Other(_, binders) => binders.iter().map(|(_, var)| var).collect(),
        }
    }

    pub fn binders_mut(&mut self) -> Vec<&mut Var> {
        match self {
            Pattern::Wild => Vec::new(),
            Pattern::Bind { var, .. } => vec![var],
            Pattern::Con { fields, .. } => {
                fields.iter_mut().flat_map(|(_, it)| it.binders_mut()).collect()
            }
            Pattern::Ref(inner) => inner.binders_mut(),
            Pattern::Other(_, binders) => binders.iter_mut().map(|(_, var)| var).collect(),
        }
    }
}
