//! Functions, programs, and the meaning of a call.

use super::{Chain, Constructor, Expr, Head, Link, Name, Shared, Signature, Value, Var};
use proc_macro2::Span;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub functions: Shared<BTreeMap<Name, Rc<Function>>>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    /// The evaluator parameters. A function that has some is a template.
    pub evaluators: Vec<Name>,
    pub params: Vec<Var>,
    pub body: Body,
    pub signature: Rc<Signature>,
}

#[derive(Clone, Debug)]
pub enum Body {
    Defined(Expr),
    /// Left arbitrary: it stands for one of these functions.
    Arbitrary(Vec<Name>),
    /// Outside the subset, at this place and for this reason. It can only be called.
    Opaque(Span, String),
}

/// The code that a link runs.
#[derive(Debug)]
pub struct Unfolding {
    /// The function that holds the code: the template, for an instance of one.
    pub function: Rc<Function>,
    pub body: Expr,
}

/// A function's name as the user wrote it. `f#value` is `f` with its `Result` taken as data.
pub fn spelling(name: &str) -> &str {
    let raw: usize = if name.starts_with("r#") && !is_version(&name[1..]) { 2 } else { 0 };
    name[raw..].find('#').map_or(name, |end| &name[..raw + end])
}

/// Whether a function may be called `name`.
pub fn is_identifier(name: &str) -> bool {
    syn::parse_str::<syn::Ident>(name).is_ok_and(|ident| ident == name)
}

fn is_version(suffix: &str) -> bool {
    suffix == "#value" || suffix.strip_prefix("#into").is_some_and(|it| it.parse::<u32>().is_ok())
}

impl Program {
    pub fn get(&self, name: &str) -> Result<&Rc<Function>, String> {
        self.functions.get(name).ok_or_else(|| format!("there is no function `{name}`"))
    }

    pub fn insert(&mut self, function: Function) {
        self.functions.insert(function.name.clone(), Rc::new(function));
    }

    pub fn callee(&self, link: &Link) -> Result<&Rc<Function>, String> {
        match &link.head {
            Head::Function(name) => self.get(name),
            Head::Parameter(name) => Err(format!("`{name}` is an evaluator parameter")),
        }
    }

    /// The body of `link`. A template's parameters are replaced by the instance's evaluators,
    /// and its calls to itself by `link`: an instance is a fixed point of its template.
    pub fn unfold(&self, link: &Link) -> Result<Unfolding, String> {
        let named: &Rc<Function> = self.callee(link)?;
        let instance: &Link = named.instance().filter(|_| !named.is_template()).unwrap_or(link);
        let function: &Rc<Function> = self.callee(instance)?;
        if function.evaluators.len() != instance.evaluators.len() {
            return Err(format!("`{instance}` has the wrong number of evaluators"));
        }
        let this: Link = Link::own_instance(&function.name, &function.evaluators);
        let mut body: Expr = function.code()?.clone();
        if function.is_template() {
            body.for_each_call(&mut |call| instantiate(&mut call.chain, &this, instance, link));
        }
        Ok(Unfolding { function: function.clone(), body })
    }

    /// Applies `change` to every chain of every function.
    pub fn rewrite_chains(&mut self, change: &mut impl FnMut(&mut Chain)) {
        for function in self.functions.values_mut() {
            let Body::Defined(body) = &function.body else { continue };
            let changes = |chain: &Chain, change: &mut dyn FnMut(&mut Chain)| -> bool {
                let mut copy: Chain = chain.clone();
                copy.rewrite(&mut |chain| change(chain));
                copy != *chain
            };
            // Unchanged functions stay shared with earlier versions of the program.
            if body.calls().iter().any(|call| changes(&call.chain, change))
                && let Body::Defined(body) = &mut Rc::make_mut(function).body
            {
                body.for_each_call(&mut |call| call.chain.rewrite(change));
            }
        }
    }

    /// Calls `values` in the place of the parameters that they are for.
    pub fn substitute(&mut self, values: &BTreeMap<Name, Name>) {
        let value = |link: &Link| {
            values.get(link.name()).filter(|_| matches!(link.head, Head::Function(_)))
        };
        for function in self.functions.values_mut() {
            if let Body::Defined(body) = &function.body
                && body.links().into_iter().any(|it| value(it).is_some())
                && let Body::Defined(body) = &mut Rc::make_mut(function).body
            {
                let mut in_chain = |chain: &mut Chain| {
                    for link in &mut chain.0 {
                        value(link)
                            .into_iter()
                            .for_each(|it| link.head = Head::Function(it.clone()));
                    }
                };
                body.for_each_call(&mut |call| call.chain.rewrite(&mut in_chain));
            }
        }
    }

    /// The functions that are not the very ones of `earlier`, each with its namesake there.
    pub fn changed_since<'e>(
        &self,
        earlier: &'e Program,
    ) -> Vec<(&Function, Option<&'e Function>)> {
        // Most stand where they did, and need not be looked up.
        let beside = earlier.functions.values().map(Some).chain(std::iter::repeat(None));
        let changed = self.functions.values().zip(beside).filter_map(|(new, beside)| {
            let is_new = |old: Option<&Rc<Function>>| old.is_none_or(|it| !Rc::ptr_eq(it, new));
            let old = is_new(beside).then(|| earlier.functions.get(&new.name))?;
            is_new(old).then(|| (&**new, old.map(|it| &**it)))
        });
        changed.collect()
    }

    /// Whether every operation that `expr` leads to is marked as pure.
    pub fn is_pure(&self, expr: &Expr) -> bool {
        let graph = std::cell::LazyCell::new(|| super::CallGraph::new(self));
        let is_pure = |code: &Expr| code.walk().flat_map(Expr::own_effects).all(|it| it.is_pure);
        let is_function = |link: &&Link| matches!(link.head, Head::Function(_));
        is_pure(expr)
            && expr.links().iter().all(|link| {
                is_function(link)
                    && graph
                        .reachable(link.name())
                        .iter()
                        .all(|it| self.get(it).and_then(|it| it.code()).is_ok_and(is_pure))
            })
    }

    /// The constructor of this name, if some function builds it.
    pub fn constructor(&self, name: &str) -> Option<Rc<Constructor>> {
        let all = self.functions.values().filter_map(|it| it.code().ok()).flat_map(Expr::walk);
        let mut parts = all.flat_map(Expr::own_values).flat_map(Value::parts);
        parts.find_map(|it| {
            if let Value::Con(own, _) = it
                && *own.name == *name
            {
                Some(own.clone())
            } else {
                None
            }
        })
    }

    /// Whether `call` is of a function whose body is out of sight.
    pub fn is_opaque(&self, call: &super::Call) -> bool {
        call.link()
            .and_then(|it| self.callee(it).ok())
            .is_some_and(|it| matches!(it.body, Body::Opaque(..)))
    }

    pub fn is_arbitrary(&self, link: &Link) -> bool {
        self.callee(link).is_ok_and(|function| matches!(function.body, Body::Arbitrary(_)))
    }
}

fn instantiate(chain: &mut Chain, this: &Link, instance: &Link, known_as: &Link) {
    let mut links: Vec<Link> = Vec::new();
    for mut link in std::mem::take(&mut chain.0) {
        let is_link = |own: &Chain| own.links() == std::slice::from_ref(&link);
        if link == *this {
            let Link { origin, credit, types, .. } = link;
            links.push(Link { origin, credit, types, ..known_as.clone() });
        } else if let Some(index) = this.evaluators.iter().position(is_link) {
            links.extend_from_slice(instance.evaluators[index].links());
        } else {
            link.evaluators.iter_mut().for_each(|arg| instantiate(arg, this, instance, known_as));
            links.push(link);
        }
    }
    chain.0 = links;
}

impl Function {
    pub fn code(&self) -> Result<&Expr, String> {
        match &self.body {
            Body::Defined(body) => Ok(body),
            Body::Arbitrary(_) => Err(format!("`{}` is arbitrary", self.name)),
            Body::Opaque(_, reason) => Err(format!("`{}` {reason}", self.spelling())),
        }
    }

    pub fn spelling(&self) -> &str {
        spelling(&self.name)
    }

    pub fn is_template(&self) -> bool {
        !self.evaluators.is_empty()
    }

    /// The chain that this function merely passes its parameters on to.
    pub fn alias(&self) -> Option<&Chain> {
        let Body::Defined(Expr::Call(call)) = &self.body else { return None };
        let passed_on: bool = call.args.len() == self.params.len()
            && call.args.iter().zip(&self.params).all(|(arg, param)| arg.is(param));
        passed_on.then_some(&call.chain)
    }

    /// The template instance that this function is a name for.
    pub fn instance(&self) -> Option<&Link> {
        match self.alias()?.links() {
            [link] if !link.evaluators.is_empty() => Some(link),
            _ => None,
        }
    }

    /// The position of the first parameter that has the type of its result.
    pub fn own_result(&self) -> Option<usize> {
        self.signature.inputs.iter().position(|it| self.signature.result() == Some(it))
    }

    /// Whether it returns its first argument and does nothing else.
    pub fn is_identity(&self) -> bool {
        matches!((&self.body, self.params.first()),
            (Body::Defined(Expr::Return(value)), Some(first)) if value.is(first))
    }
}
