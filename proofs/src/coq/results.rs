//! The exact results of a function, where the kernel's grammars are too coarse: a stuck sum, say,
//! has a first operand that is no number, or else a second. Coq checks what is found here.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::ir::{Link, Name, Op, Program};
use lwf_core::kernel::shapes::{Calls, NodeId, World};

use super::grammar::{Grammar, Productions, Set};

/// The values that meet every one of these.
type Description = BTreeSet<Trait>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Trait {
    /// The function with this number has returned it.
    Returned(usize),
    Is(Name, BTreeMap<Name, Description>),
    IsNot(Name),
}

struct Analysis<'a> {
    program: &'a Program,
    values: &'a BTreeMap<String, String>,
    functions: Vec<Link>,
    /// For each function, what each of its paths returns.
    paths: Vec<Vec<Description>>,
    nonterminals: BTreeMap<(usize, Description), usize>,
}

/// The results of `link`, which are of the type `ty`, when the parameters have these `values`.
pub fn exact_results(
    program: &Program,
    link: &Link,
    values: &BTreeMap<String, String>,
    ty: Set,
    grammar: &mut Grammar,
) -> Set {
    let (functions, paths, nonterminals) = (vec![link.clone()], Vec::new(), BTreeMap::new());
    let mut analysis = Analysis { program, values, functions, paths, nonterminals };
    while let Some(next) = analysis.functions.get(analysis.paths.len()).cloned() {
        let paths: Option<Vec<Description>> = analysis.paths_of(&next);
        analysis.paths.push(paths.unwrap_or_else(|| vec![Description::new()]));
    }
    let found: Set = analysis.set(ty, [Trait::Returned(0)].into(), grammar);
    found.map(|it| grammar.merged(it))
}

impl Analysis<'_> {
    fn paths_of(&mut self, link: &Link) -> Option<Vec<Description>> {
        // Instances of templates may have no end, so only the one asked about is run.
        let is_followed: bool = link.evaluators.is_empty() || self.paths.is_empty();
        let unfolding = self.program.unfold(link).ok().filter(|_| is_followed)?;
        let outcomes: Vec<(World, NodeId)> = World::default().run(&unfolding.body, self).ok()?;
        Some(outcomes.iter().map(|(world, result)| describe(world, *result)).collect())
    }

    fn set(&mut self, ty: Set, description: Description, grammar: &mut Grammar) -> Set {
        let key: (usize, Description) = (ty?, description);
        if key.1.is_empty() {
            return ty;
        } else if let Some(known) = self.nonterminals.get(&key) {
            return Some(*known);
        }
        let index: usize = grammar.open(key.0);
        self.nonterminals.insert(key.clone(), index);
        let mut productions = Productions::new();
        for (constructor, types) in grammar.productions(key.0).clone() {
            for fields in self.fields(&key.1, &constructor.original, &[]) {
                let field = |(position, ty): (usize, &Set)| {
                    let own = constructor.fields.get(position).and_then(|name| fields.get(name));
                    self.set(*ty, own.cloned().unwrap_or_default(), grammar)
                };
                productions
                    .push((constructor.clone(), types.iter().enumerate().map(field).collect()));
            }
        }
        grammar.fill(index, productions);
        Some(index)
    }

    /// Each way in which a value with `constructor` can fit `description`. A path that only hands on
    /// a result of a function in `entered` adds none.
    fn fields(
        &self,
        description: &Description,
        constructor: &Name,
        entered: &[usize],
    ) -> BTreeSet<BTreeMap<Name, Description>> {
        let mut ways: BTreeSet<BTreeMap<Name, Description>> = [BTreeMap::new()].into();
        for own in description {
            let options: Vec<BTreeMap<Name, Description>> = match own {
                Trait::Is(name, fields) if name == constructor => vec![fields.clone()],
                Trait::IsNot(name) if name != constructor => continue,
                Trait::Returned(function) if !entered.contains(function) => {
                    let entered: Vec<usize> = [entered, &[*function]].concat();
                    self.paths[*function]
                        .iter()
                        .flat_map(|it| self.fields(it, constructor, &entered))
                        .collect()
                }
                _ => Vec::new(),
            };
            let both = |way: &BTreeMap<Name, Description>, option: &BTreeMap<Name, Description>| {
                let mut both: BTreeMap<Name, Description> = way.clone();
                option.iter().for_each(|(name, it)| {
                    both.entry(name.clone()).or_default().extend(it.iter().cloned())
                });
                both
            };
            ways = ways
                .iter()
                .flat_map(|way| options.iter().map(move |option| both(way, option)))
                .collect();
        }
        ways
    }
}

impl Calls for Analysis<'_> {
    fn call(&mut self, world: &mut World, link: &Link, args: &[NodeId]) -> Result<NodeId, String> {
        let link: Link = self
            .values
            .get(&**link.name())
            .map_or(link.clone(), |it| Link::function(&it.as_str().into()));
        if let (true, Some(first)) = (self.program.callee(&link)?.is_identity(), args.first()) {
            return Ok(*first);
        }
        let number: usize =
            self.functions.iter().position(|it| *it == link).unwrap_or(self.functions.len());
        self.functions.extend((number == self.functions.len()).then_some(link));
        let result: NodeId = world.unknown();
        world.settle(result, number);
        Ok(result)
    }

    fn effect(&mut self, _: &Op) -> Result<(), String> {
        Ok(())
    }
}

fn describe(world: &World, id: NodeId) -> Description {
    let node = world.node(id);
    let mut description: Description =
        node.settled_by.iter().map(|it| Trait::Returned(*it)).collect();
    match &node.case {
        Some((name, fields)) => {
            let fields = fields.iter().map(|(name, field)| (name.clone(), describe(world, *field)));
            description
                .insert(Trait::Is(name.clone(), fields.filter(|it| !it.1.is_empty()).collect()));
        }
        None => description.extend(node.excluded.iter().cloned().map(Trait::IsNot)),
    }
    description
}
