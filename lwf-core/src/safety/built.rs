//! Values that the producers build in sight.
//!
//! rustc cannot be asked about a type of another file unless some `match` names all its variants.
//! But such a value holds only what its constructors were given, and that can be asked about.

use super::subject::{Stage, code};
use crate::ir::{Expr, Function, Match, Name, Role, Scrutinee, Value, Var};
use crate::syntax::Token;
use std::collections::BTreeSet;
use syn::Ident;

#[derive(Default)]
pub struct Built {
    /// The variables that may hold anything else, by their numbers.
    others: BTreeSet<u32>,
    /// The stages that give nothing else, and those whose constructors are asked about.
    functions: BTreeSet<Name>,
    builders: BTreeSet<Name>,
    variables: BTreeSet<Token>,
}

impl Built {
    /// The greatest solution: all is taken for built, until something else is seen to flow there.
    pub fn new(stages: &[Stage], producers: &BTreeSet<Name>) -> Built {
        let all: Vec<&Function> = stages.iter().flat_map(|it| it.lowered.clone()).collect();
        let functions: BTreeSet<Name> = all.iter().map(|it| it.name.clone()).collect();
        let mut built = Built { builders: &functions & producers, functions, ..Built::default() };
        let root = stages.iter().filter(|it| it.is_root).flat_map(|it| &it.lowered);
        built.others.extend(root.flat_map(|it| &it.params).map(|it| it.id));
        let size = |it: &Built| (it.others.len(), it.functions.len());
        loop {
            let before: (usize, usize) = size(&built);
            all.iter().for_each(|function| built.narrow(function, &all));
            if size(&built) == before {
                break;
            }
        }
        let binders = code(&all)
            .into_iter()
            .flat_map(Expr::own_binders)
            .chain(all.iter().flat_map(|it| &it.params));
        let (ours, others): (Vec<&Var>, Vec<&Var>) =
            binders.filter(|it| it.role != Role::Temporary).partition(|it| built.holds(it));
        let tokens =
            |all: Vec<&Var>| all.iter().map(|it| Token::of(&it.ident)).collect::<BTreeSet<Token>>();
        built.variables = &tokens(ours) - &tokens(others);
        built
    }

    pub fn has_variable(&self, binder: &Ident) -> bool {
        self.variables.contains(&Token::of(binder))
    }

    pub fn is_result_of(&self, stage: &Stage) -> bool {
        stage.lowered.iter().all(|it| self.functions.contains(&it.name))
    }

    pub fn is_built_by(&self, stage: &Stage) -> bool {
        stage.lowered.iter().any(|it| self.builders.contains(&it.name))
    }

    fn narrow(&mut self, function: &Function, all: &[&Function]) {
        let Ok(body) = function.code() else { return };
        if !self.gives(body, function)
            || body.ops().iter().any(|it| it.exit != crate::ir::Exit::Never)
        {
            self.functions.remove(&function.name);
        }
        for expr in body.walk() {
            let others: Vec<&Var> = match expr {
                Expr::Let(_, bound, _) if self.gives(bound, function) => continue,
                Expr::Match(Match { scrutinee: Scrutinee::Value(value), .. })
                    if self.is(value, function) =>
                {
                    continue;
                }
                Expr::Call(call) => {
                    let callees = all.iter().filter(|it| {
                        call.chain.all_links().iter().any(|link| link.calls(&it.name))
                    });
                    let given = callees.flat_map(|it| it.params.iter().zip(&call.args));
                    given
                        .filter(|(_, argument)| {
                            call.chain.all_links().len() > 1 || !self.is(argument, function)
                        })
                        .map(|it| it.0)
                        .collect()
                }
                other => other.own_binders(),
            };
            self.others.extend(others.iter().map(|it| it.id));
        }
    }

    fn gives(&self, expr: &Expr, within: &Function) -> bool {
        expr.results().into_iter().all(|result| match result {
            Expr::Return(value) => self.is(value, within),
            Expr::Call(call) => call.link().is_some_and(|it| self.functions.contains(it.name())),
            _ => false,
        })
    }

    fn is(&self, value: &Value, within: &Function) -> bool {
        match value.core() {
            Value::Var(var) => self.holds(var),
            Value::Con(constructor, fields) => match constructor
                .path
                .as_ref()
                .filter(|it| !constructor.only_holds() && !crate::desugar::is_made_up(it))
            {
                Some(_) => self.builders.contains(&within.name),
                None => fields.iter().all(|it| self.is(&it.value, within)),
            },
            _ => false,
        }
    }

    fn holds(&self, var: &Var) -> bool {
        !var.mutable && !self.others.contains(&var.id)
    }
}
