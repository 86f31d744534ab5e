//! Proposing the other side of a family that has none. Nothing here is trusted: the proposal is
//! written into the file, and proved as any claim is.

use super::{Family, Solver, Values};
use crate::emit;
use crate::ir::{Body, Chain, Function, Head, Link, Name, Program};
use crate::kernel::{Pair, same_code};
use crate::lower::Module;
use crate::search::{self, Found, Stuck, theorem};
use crate::syntax::variables::Fresh;
use crate::syntax::{self, inputs};
use proc_macro2::Span;
use std::collections::BTreeMap;
use syn::{Ident, ItemFn, parse_quote};

/// What is added to a family's module.
pub struct Hybrid {
    /// The first is the one that the composition equals.
    pub functions: Vec<ItemFn>,
    /// Its own parameters, with their values.
    pub parameters: Vec<(Name, Vec<Name>)>,
}

/// A fused program in which the composition is as it was, and the fused function has a new name.
struct Draft {
    program: Program,
    name: Name,
    parameters: Vec<(Name, Vec<Name>)>,
}

impl Family {
    /// The proposals, the best first. An error says why a way of fusing did not apply.
    pub fn hybrids(&self) -> syn::Result<Vec<syn::Result<Hybrid>>> {
        let module: Module = self.reading.with_pointers()?;
        let start = |program: &Program| search::unfused(program, &self.composition);
        let (trees, pointers): (Found, Found) = (start(&self.program)?, start(&module.program)?);
        let solver = Solver::new(self, &trees.derivation);
        let draft = |program: Program, source: &Program| self.draft(program, source, &solver);
        let instances = theorem::in_steps(&trees)
            .filter_map(|it| self.as_instance(draft(it, &self.program)?))
            .map(Ok);
        let write = |it: Draft| self.written(it, &module);
        let in_steps = theorem::in_steps(&pointers).chain(theorem::in_place(&pointers));
        let in_steps = in_steps.filter_map(|it| draft(it, &module.program));
        let in_steps: Vec<syn::Result<Hybrid>> = in_steps.map(write).collect();
        let own = module.compositions.iter().find(|it| it.name == self.composition.name);
        let fused: Result<Found, Stuck> =
            search::fuse_plainly(&module.program, own.unwrap_or(&self.composition));
        let fused = fused.map(|it| draft(it.derivation.program().clone(), &module.program));
        let fused: Option<syn::Result<Hybrid>> = fused
            .transpose()
            .map(|it| write(it.map_err(|why| why.refusal(&self.composition.name))?));
        let mut written: Vec<syn::Result<Hybrid>> = in_steps.into_iter().chain(fused).collect();
        if self.parameters.is_empty() {
            written.sort_by_cached_key(|it| {
                it.as_ref().map_or((true, usize::MAX), |own| self.cost(own))
            });
        }
        Ok(instances.chain(written).collect())
    }

    /// Whether it still calls the consumer, and its length.
    fn cost(&self, Hybrid { functions, .. }: &Hybrid) -> (bool, usize) {
        let words: Vec<Ident> = syntax::mentions(quote::quote!(#(#functions)*));
        (words.iter().any(|it| self.consumer().is_some_and(|own| it == &**own)), words.len())
    }

    fn consumer(&self) -> Option<&Name> {
        let pair: Pair =
            self.program.functions[&self.composition.name].code().and_then(Pair::at).ok()?;
        pair.consumer.link().map(Link::name)
    }

    /// `None` if a composition is left that no parameter can stand for.
    fn draft(&self, mut program: Program, source: &Program, solver: &Solver) -> Option<Draft> {
        let root: &Name = &self.composition.name;
        let mut fresh = Fresh(self.resolver().declarations.words().clone());
        let mut named = |stem: &str| Name::from(fresh.name(stem, Span::call_site()).to_string());
        let name: Name = named(if self.parameters.is_empty() { "one_pass" } else { "hybrid" });
        let consumer: Option<&Name> = self.consumer();
        let is_staged = |it: &Name| it == root || Some(it) == consumer;
        let (mut chains, mut parameters): (Vec<Chain>, Vec<(Name, Vec<Name>)>) = Default::default();
        let mut is_complete: bool = true;
        let mut rename = |chain: &mut Chain| {
            let values = |link: &Link| self.parameters.iter().find(|it| link.calls(&it.name));
            let open: Vec<&Name> =
                chain.links().iter().filter_map(values).flat_map(|it| &it.values).collect();
            if let [link] = chain.links()
                && !open.iter().any(|it| is_staged(it))
            {
                *chain =
                    if link.calls(root) { Link::function(&name).into() } else { chain.clone() };
                return;
            }
            if !chains.contains(chain) {
                let mut values: Vec<Name> = self.values_of(chain, solver);
                let is_one_pass = |it: &Name| Some(it) != consumer;
                values = if values.iter().any(is_one_pass) {
                    values.into_iter().filter(is_one_pass).collect()
                } else {
                    values
                };
                values.iter_mut().filter(|it| *it == root).for_each(|it| *it = name.clone());
                is_complete &= !open.is_empty() && !values.is_empty();
                parameters.push((named(&stem(chain)), values));
                chains.push(chain.clone());
            }
            let index: usize = chains.iter().position(|it| it == chain).unwrap_or_default();
            *chain = Link::function(&parameters[index].0).into();
        };
        let is_new =
            |it: &&std::rc::Rc<Function>| it.name == *root || source.get(&it.name).is_err();
        let new: Vec<Function> =
            program.functions.values().filter(is_new).map(|it| (**it).clone()).collect();
        program = source.clone();
        for mut function in new {
            if let Body::Defined(body) = &mut function.body {
                body.for_each_call(&mut |call| call.chain.rewrite(&mut rename));
            }
            function.name = if function.name == *root { name.clone() } else { function.name };
            program.insert(function);
        }
        for ((name, values), chain) in parameters.iter().zip(&chains) {
            let model: Function = (**source.callee(chain.links().last()?).ok()?).clone();
            program.insert(Function {
                name: name.clone(),
                body: Body::Arbitrary(values.clone()),
                ..model
            });
        }
        is_complete.then_some(Draft { program, name, parameters })
    }

    /// The functions that `chain` comes to, for some values of its parameters.
    fn values_of(&self, chain: &Chain, solver: &Solver) -> Vec<Name> {
        let word: Vec<Name> = chain.links().iter().map(|it| it.name().clone()).collect();
        let open = self.parameters.iter().filter(|it| word.contains(&it.name));
        let all = open.fold(vec![self.no_values()], |all: Vec<Values>, own| {
            let longer = |it: &Values| {
                Vec::from_iter(own.values.iter().flat_map(|value| it.with(&own.name, value)))
            };
            all.iter().flat_map(longer).collect()
        });
        let mut found: Vec<Name> = Vec::new();
        for values in all {
            if let [only] = &solver.simplify(&word, &values)[..]
                && !found.contains(only)
            {
                found.push(only.clone());
            }
        }
        found.sort_by_key(|it| *it == self.composition.name);
        found
    }

    /// The hybrid as a call of a template of the module, if it has the code of one.
    fn as_instance(&self, Draft { program, name, parameters }: Draft) -> Option<Hybrid> {
        let evaluators = |template: &Function| -> Option<Vec<Ident>> {
            let mut given: BTreeMap<&Name, &Link> = BTreeMap::new();
            for (ours, theirs) in same_code(&program.functions[&name], template)? {
                let ([ours], [theirs]) = (ours.links(), theirs.links()) else { return None };
                let fits: bool = match &theirs.head {
                    Head::Parameter(own) => *given.entry(own).or_insert(ours) == ours,
                    Head::Function(_) if theirs.calls(&template.name) => ours.calls(&name),
                    Head::Function(_) => ours == theirs,
                };
                fits.then_some(())?;
            }
            template
                .evaluators
                .iter()
                .map(|it| syn::parse_str(&given.get(it)?.to_string()).ok())
                .collect()
        };
        let mut templates = program.functions.values().filter(|it| it.is_template());
        let (template, evaluators) = templates.find_map(|it| Some((it, evaluators(it)?)))?;
        let template: Ident = syn::parse_str(template.spelling()).ok()?;
        let mut function: ItemFn = self.declared(&name)?;
        let passed: Vec<Ident> =
            inputs(&function.sig).map(|it| it.0.cloned()).collect::<Option<_>>()?;
        function.block = parse_quote!({ #template(#(#evaluators,)* #(#passed),*) });
        Some(Hybrid { functions: vec![function], parameters })
    }

    fn written(
        &self,
        Draft { program, name, parameters }: Draft,
        module: &Module,
    ) -> syn::Result<Hybrid> {
        let given: Vec<Name> = parameters.iter().map(|it| it.0.clone()).collect();
        let mut functions: Vec<ItemFn> = emit::definitions(module, &program, &name, &given)?;
        // Opaque code, such as a closure, may call the composition too.
        let (root, own): (&Name, syn::Expr) = (&self.composition.name, syn::parse_str(&name)?);
        for statement in functions.iter_mut().flat_map(|it| &mut it.block.stmts) {
            if let syn::Stmt::Expr(code, _) = statement {
                syntax::variables::replace(code, root, &own);
            }
        }
        if let Some((first, declared)) = functions.first_mut().zip(self.declared(&name)) {
            (first.attrs, first.vis) = (declared.attrs, declared.vis);
        }
        Ok(Hybrid { functions, parameters })
    }

    /// A function that is declared as the composition is.
    fn declared(&self, name: &str) -> Option<ItemFn> {
        let root: &Name = &self.composition.name;
        let mut function: ItemFn =
            syntax::functions(&self.reading.written).find(|it| it.sig.ident == **root)?.clone();
        let summary: String = format!(" `{root}`, in one pass.");
        function.attrs = vec![parse_quote!(#[doc = #summary])];
        function.sig.ident = syn::parse_str(name).ok()?;
        Some(function)
    }
}

/// `lah` for `lar <=< lae`, as the paper has it. Otherwise the consumer's name says what it is.
fn stem(chain: &Chain) -> String {
    let names: Vec<String> =
        chain.links().iter().map(|it| it.to_string().replace("r#", "")).collect();
    let start = |name: &String| name.char_indices().last().map(|(end, _)| name[..end].to_string());
    match (&names[..], start(&names[0])) {
        ([_, consumer], Some(own)) if own.len() > 1 && start(consumer).as_ref() == Some(&own) => {
            own + "h"
        }
        _ => format!("hybrid_{}", names[names.len() - 1]),
    }
}
