//! A function and all that it calls, with no template and no parameter left. This is trusted.

use crate::ir::{
    Body, CallGraph, Chain, Expr, Function, Instances, Link, Name, Program, Unfolding, spelling,
};
use crate::syntax::{self, variables::Fresh};
use proc_macro2::Span;
use quote::ToTokens;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Flat {
    pub program: Program,
    /// The root, and the functions that cannot be left as calls, each with the code as it was written.
    pub states: Vec<(Name, Rc<Function>)>,
    /// The parameters that have no value. Each is any function at all.
    pub open: Vec<Name>,
    /// The functions of the source that are recursive, or lead to one that is.
    recursive: Vec<Name>,
}

impl Flat {
    /// `values` are those of some arbitrary parameters.
    pub fn new(
        source: &Program,
        root: &Name,
        values: &BTreeMap<Name, Name>,
    ) -> Result<Flat, String> {
        let mut names = Fresh(source.functions.keys().map(Name::to_string).collect());
        let mut fresh = |stem: &str| Name::from(names.name(stem, Span::call_site()).to_string());
        let (mut program, model): (Program, &Function) = (source.clone(), source.get(root)?);
        let mut start: Link = Link::function(root);
        for name in model.evaluators.iter().map(|it| fresh(it)) {
            start.evaluators.push(Link::function(&name).into());
            let (evaluators, body) = (Vec::new(), Body::Arbitrary(Vec::new()));
            program.insert(Function { name, evaluators, body, ..model.clone() });
        }
        program.substitute(values);
        let open: Vec<Name> = leave_open(&mut program);
        model.code()?;
        let all = Instances::new(&program, std::slice::from_ref(&start))?;
        let is_plain = |link: &Link| link.evaluators.is_empty() || *link == start;
        let name = |link: &Link| {
            if is_plain(link) { link.name().clone() } else { fresh(spelling(link.name())) }
        };
        let links: Vec<&Link> = all.iter().map(|it| &it.0).collect();
        let named: Vec<Name> = links.iter().copied().map(name).collect();
        let (graph, mut flat) = (CallGraph::new(source), Program::default());
        let is_special = |name: &Name| {
            source
                .get(name)
                .is_ok_and(|it| it.is_template() || matches!(it.body, Body::Arbitrary(_)))
        };
        let mut states: Vec<(Name, Rc<Function>)> = Vec::new();
        for ((link, Unfolding { function, body }), name) in all.iter().zip(&named) {
            let mut body = body.clone();
            if body.calls().iter().any(|it| it.link().is_none()) {
                return Err(format!("`{link}` calls a composition of parameters"));
            }
            body.for_each_call(&mut |call| {
                if let Some(index) = links.iter().position(|it| call.link() == Some(it)) {
                    let own = Link { evaluators: Vec::new(), ..call.chain.0[0].clone() };
                    call.chain =
                        Chain(vec![Link { head: Link::function(&named[index]).head, ..own }]);
                }
            });
            let opaque = body.links().into_iter().filter_map(|it| program.callee(it).ok());
            for own in opaque.filter(|it| matches!(it.body, Body::Opaque(..))) {
                flat.functions.insert(own.name.clone(), own.clone());
            }
            let (evaluators, body) = (Vec::new(), Body::Defined(body));
            flat.insert(Function { name: name.clone(), evaluators, body, ..(**function).clone() });
            // As it was written, a function that leads to a parameter would call no value of it.
            let is_open: bool =
                open.contains(name) || graph.reachable(link.name()).iter().any(is_special);
            if *link == start || is_open || all.leads_to_recursion(link) {
                states.push((name.clone(), function.clone()));
            }
        }
        let open: Vec<Name> = open.into_iter().filter(|it| flat.get(it).is_ok()).collect();
        let leads_to_recursion = |name: &&Name| {
            states.iter().any(|it| it.0 == **name)
                || graph
                    .reachable(name)
                    .iter()
                    .any(|it| graph.is_recursive(it) && source.functions[it].code().is_ok())
        };
        let recursive: Vec<Name> =
            source.functions.keys().filter(leads_to_recursion).cloned().collect();
        Ok(Flat { program: flat, states, open, recursive })
    }

    /// The same, from the function that `root` is only another name for.
    pub fn of_evaluator(program: &Program, root: &Name) -> Result<Flat, String> {
        let named: Option<&Link> = program.get(root)?.alias().and_then(|it| it.links().first());
        let entry: &Name = named.filter(|it| it.evaluators.is_empty()).map_or(root, Link::name);
        Flat::new(program, entry, &BTreeMap::new())
    }

    pub fn root(&self) -> &Name {
        &self.states[0].0
    }

    /// The body of `state`, with no call of an identity and no binding that only renames.
    pub fn tidied(&self, state: &Name) -> Result<Function, String> {
        let function: &Function = self.program.get(state)?;
        Ok(Function {
            body: Body::Defined(super::normal::tidied(self, function.code()?)),
            ..function.clone()
        })
    }

    /// A recursive call inside opaque code, which a machine would leave on the native stack.
    pub fn hidden_call(&self) -> Option<(Span, String)> {
        let bodies = self.program.functions.values().flat_map(|it| it.code());
        let found = bodies.flat_map(Expr::ops).find_map(|op| {
            let used: Vec<String> = syntax::variables::uses(&op.code);
            let is_call = |word: &syn::Ident| {
                let name: String = word.to_string();
                used.contains(&name)
                    && op.variable(word).is_none()
                    && self.recursive.iter().any(|it| **it == name)
            };
            syntax::mentions(op.code.to_token_stream()).into_iter().find(is_call)
        })?;
        let why = "is called here in a loop, a closure or a guard; bind its result with `let`, or use `#[fuse(machine)]`";
        Some((found.span(), format!("`{found}` {why}")))
    }

    /// The number of the state that `link` calls.
    pub fn state(&self, link: &Link) -> Option<usize> {
        self.states.iter().position(|it| link.calls(&it.0))
    }
}

/// Has each arbitrary function call an opaque one, which is spelt as it is.
fn leave_open(program: &mut Program) -> Vec<Name> {
    let arbitrary = program.functions.values().filter(|it| matches!(it.body, Body::Arbitrary(_)));
    let arbitrary: Vec<Function> = arbitrary.map(|it| (**it).clone()).collect();
    for function in &arbitrary {
        let name: Name = format!("{}#any", function.name).into();
        let body = Body::Defined(super::call(&name, super::values(&function.params)));
        program.insert(Function { body, ..function.clone() });
        let body = Body::Opaque(Span::call_site(), "is arbitrary".into());
        program.insert(Function { name, body, ..function.clone() });
    }
    arbitrary.into_iter().map(|it| it.name).collect()
}
