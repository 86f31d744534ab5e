//! A node under a delayed substitution, which is taken apart and put together like a plain term.

use super::env::Env;
use super::force;
use super::node::{Level, Name, Node, Shape};

/// The term that `node` becomes under `env`, which binds no level above the node's ceiling.
#[derive(Clone)]
pub struct Closure {
    pub(super) node: Node,
    pub(super) env: Env,
}

/// The outermost constructor of a closure.
pub enum Parts {
    Var,
    Lam(Binder, Closure),
    App(Closure, Closure),
}

/// The variable of an abstraction that has been taken apart.
pub struct Binder {
    /// The level that stands for the variable in the body.
    level: Level,
    /// The abstraction's node, for its name and to be used again if the body comes back unchanged.
    origin: Node,
}

impl Closure {
    /// Pushes the substitution through one constructor.
    #[inline(always)]
    pub fn parts(&self) -> Parts {
        // Two inlined copies, so that the common case stays in registers.
        if self.is_indirect() {
            force::direct(self.clone()).direct_parts()
        } else {
            self.direct_parts()
        }
    }

    #[inline(always)]
    pub fn lam(binder: Binder, body: Closure) -> Closure {
        let Binder { level, origin } = binder;
        let own_level: Level = origin.ceiling() + 1;
        let is_unchanged: bool = matches!(origin.shape(), Shape::Lam(_, _, b) if b.address() == body.node.address())
            && body.env.top_level() < own_level
            && body.env.rename(own_level) == level;
        if is_unchanged {
            return Closure { node: origin, env: body.env };
        }
        Binder { level, origin }.bind(body.into_node()).into()
    }

    #[inline]
    pub fn app(operator: Closure, operand: Closure) -> Closure {
        Node::app(operator.into_node(), operand.into_node()).into()
    }

    /// This body with `operand` for the variable of `binder`, in constant time.
    #[inline(always)]
    pub fn substitute(self, binder: &Binder, operand: Closure) -> Closure {
        let is_same_variable: bool = operand.is_variable() && operand.ceiling() == binder.level;
        if self.ceiling() < binder.level || is_same_variable {
            return self;
        }
        // An evaluated body may hold the variable inside its environment, out of a binding's reach.
        let is_in_env: bool = self.node.ceiling() == self.env.top_level();
        let Closure { node, env } = if is_in_env { self.into_node().into() } else { self };
        if let Shape::Bound(_) = node.shape() {
            return operand;
        }
        let env: Env = env.bind(node.ceiling(), operand.without_chain());
        Closure { node, env }
    }

    /// Whether it is known at a glance to be a neutral with no redex in it.
    #[inline]
    pub fn is_normal_neutral(&self) -> bool {
        self.env.is_empty() && self.node.is_normal() && !self.node.is_lam()
    }

    #[inline]
    pub(super) fn ceiling(&self) -> Level {
        self.env.rename(self.node.ceiling())
    }

    #[inline(always)]
    pub(super) fn new(node: &Node, env: &Env) -> Closure {
        let env: &Env = env.up_to(node.ceiling());
        if let Shape::Bound(_) = node.shape()
            && let Some(value) = env.value_at(node.ceiling())
        {
            return value.clone();
        }
        Closure { node: node.clone(), env: env.clone() }
    }

    #[inline]
    pub(super) fn into_node(self) -> Node {
        if self.env.is_empty() { self.node } else { self.into_new_node() }
    }

    #[inline]
    fn is_variable(&self) -> bool {
        matches!(self.node.shape(), Shape::Bound(_)) && !self.is_indirect()
    }

    /// Whether its constructor lies behind a binding or a delayed node.
    #[inline]
    pub(super) fn is_indirect(&self) -> bool {
        match self.node.shape() {
            Shape::Bound(_) => self.env.top_level() == self.node.ceiling(),
            Shape::Delayed(..) => true,
            _ => false,
        }
    }

    #[inline(always)]
    pub(super) fn direct_parts(&self) -> Parts {
        match self.node.shape() {
            Shape::App(_, m, n) => {
                Parts::App(Closure::new(m, &self.env), Closure::new(n, &self.env))
            }
            Shape::Lam(_, _, body) => {
                let binder: Binder =
                    Binder { level: self.ceiling() + 1, origin: self.node.clone() };
                Parts::Lam(binder, Closure { node: body.clone(), env: self.env.clone() })
            }
            _ => Parts::Var,
        }
    }

    fn into_new_node(self) -> Node {
        match self.node.shape() {
            Shape::Bound(_) => match self.env.value_at(self.node.ceiling()) {
                Some(value) => value.clone().into_node(),
                None if self.ceiling() == self.node.ceiling() => self.node,
                None => Node::bound(self.ceiling()),
            },
            _ => Node::delayed(self),
        }
    }

    /// A variable is stored as what it stands for, or loops would pile up chains of variables.
    #[inline(always)]
    fn without_chain(self) -> Closure {
        match self.node.shape() {
            Shape::Bound(_) => self.into_node().into(),
            _ => self,
        }
    }
}

impl From<Node> for Closure {
    #[inline]
    fn from(node: Node) -> Closure {
        Closure { node, env: Env::EMPTY }
    }
}

impl Binder {
    pub fn name(&self) -> &Name {
        match self.origin.shape() {
            Shape::Lam(_, name, _) => name,
            _ => unreachable!("a binder comes from an abstraction"),
        }
    }

    pub fn bind(&self, body: Node) -> Node {
        Node::lam(self.level, self.name().clone(), body)
    }
}
