//! The types of a program, inferred by unification from how its code builds and matches values.
//! What no code builds or matches is opaque.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use lwf_core::kernel::shapes::Shape;

use super::Translated;
use super::code::{Code, Condition, Constructor, Function, Place, Term};
use super::grammar::{Grammar, Productions, Set};
use super::translate::Enums;

const PRELUDE: [&str; 4] = ["Some", "None", "Ok", "Err"];

pub struct Types {
    pub grammar: Grammar,
    signatures: BTreeMap<String, Signature<Set>>,
    answers: BTreeMap<String, Set>,
    places: BTreeMap<u32, Set>,
}

#[derive(Clone)]
pub struct Signature<T> {
    pub inputs: Vec<T>,
    pub output: T,
}

/// What the code seen so far says of the types.
#[derive(Default)]
pub struct Inference {
    nodes: Vec<Node>,
    signatures: BTreeMap<String, Signature<usize>>,
    answers: BTreeMap<String, usize>,
    places: BTreeMap<u32, usize>,
    borrows: Vec<Borrow>,
}

struct Borrow {
    variable: usize,
    expected: usize,
    /// The variable's name, if it may have changed since it was bound.
    changed: Option<String>,
}

#[derive(Default)]
struct Node {
    merged_into: Option<usize>,
    cases: Vec<(Rc<Constructor>, Vec<usize>)>,
    /// The constants of this type, with the number of variables that each mentions.
    constants: BTreeMap<String, usize>,
    is_matched: bool,
    /// It has no constructor but those in `cases`.
    is_complete: bool,
}

type Scope<'a> = Vec<(&'a str, usize)>;

impl Types {
    pub fn signature(&self, function: &str) -> &Signature<Set> {
        &self.signatures[function]
    }

    pub fn answer(&self, operation: &str) -> Set {
        self.answers[operation]
    }

    pub fn is_only_data(&self, place: &Place) -> bool {
        place.immutable.and_then(|it| *self.places.get(&it)?).is_some()
    }

    /// Gives one parameter of `function` a smaller type.
    pub fn narrow(&mut self, function: &str, index: usize, shape: &Shape) {
        if let Some(input) =
            self.signatures.get_mut(function).and_then(|it| it.inputs.get_mut(index))
        {
            *input = self.grammar.restrict(*input, shape);
            self.grammar.declare(*input);
        }
    }
}

impl Inference {
    pub fn read(&mut self, function: &Function) {
        let Signature { inputs, output } = self.signature(&function.name, function.params.len());
        let mut scope: Scope = function.params.iter().map(String::as_str).zip(inputs).collect();
        self.code(&function.body, &mut scope, output);
    }

    /// Two functions, of which one is known already, can stand for each other.
    pub fn equate(&mut self, a: &str, b: &str) {
        let known = self.signatures.get(a).or(self.signatures.get(b));
        let Some(arity) = known.map(|it| it.inputs.len()) else { return };
        let (a, b) = (self.signature(a, arity), self.signature(b, arity));
        a.inputs.into_iter().zip(b.inputs).for_each(|(a, b)| self.unify(a, b));
        self.unify(a.output, b.output);
    }

    /// Draws the conclusions that need all the code to have been read.
    pub fn settle(&mut self, enums: &Enums) -> Translated<()> {
        let mut first: BTreeMap<&str, usize> = BTreeMap::new();
        for node in 0..self.nodes.len() {
            let root: usize = self.root(node);
            let is_bool: bool = self.nodes[root].cases.iter().any(|it| it.0.owner == "bool");
            let declared: Option<&str> = self
                .declaration(root, enums)
                .map(|it| it.0)
                .filter(|it| !enums.generic.contains(*it));
            if let Some(name) = declared.or(is_bool.then_some("bool")) {
                let other: usize = *first.entry(name).or_insert(node);
                self.unify(node, other);
            }
        }
        self.follow_borrows();
        let mut matched =
            self.borrows.iter().filter(|it| self.nodes[self.root(it.expected)].is_matched);
        match matched.find_map(|it| it.changed.as_deref()) {
            Some(name) => Err(format!(
                "a borrow of `{name}` is taken apart, and `{name}` may have changed since it was bound; \
                 bind it with a `let` that states its type, as in `let {name}: T = …`"
            )),
            None => Ok(()),
        }
    }

    /// One function may borrow values of several types, so a borrow has its variable's type only
    /// where it is wanted as data.
    fn follow_borrows(&mut self) {
        while let Some(&Borrow { variable, expected, .. }) = self.borrows.iter().find(|it| {
            let root: usize = self.root(it.expected);
            !self.nodes[root].cases.is_empty() && root != self.root(it.variable)
        }) {
            self.unify(variable, expected);
        }
    }

    /// The constants of the types that are taken apart.
    pub fn matched_constants(mut self) -> BTreeSet<String> {
        self.follow_borrows();
        let matched = self.nodes.iter().filter(|it| it.is_matched);
        matched.flat_map(|it| it.constants.keys().cloned()).collect()
    }

    pub fn finish(mut self, enums: &Enums) -> Translated<Types> {
        self.settle(enums)?;
        let is_data =
            |it: &usize| self.nodes[*it].merged_into.is_none() && !self.nodes[*it].cases.is_empty();
        let data: Vec<usize> = (0..self.nodes.len()).filter(is_data).collect();
        let set = |node: &usize| -> Set { data.binary_search(&self.root(*node)).ok() };
        let types = data.iter().map(|node| self.declare(*node, enums, &set));
        let signature = |it: &Signature<usize>| Signature {
            inputs: it.inputs.iter().map(set).collect(),
            output: set(&it.output),
        };
        Ok(Types {
            grammar: Grammar::new(types.collect::<Translated<_>>()?),
            signatures: self
                .signatures
                .iter()
                .map(|(name, it)| (name.clone(), signature(it)))
                .collect(),
            answers: self.answers.iter().map(|(name, it)| (name.clone(), set(it))).collect(),
            places: self.places.iter().map(|(origin, it)| (*origin, set(it))).collect(),
        })
    }

    /// A type has every value that Rust's may have, whether or not the code names its constructor.
    fn declare(
        &self,
        index: usize,
        enums: &Enums,
        set: &dyn Fn(&usize) -> Set,
    ) -> Translated<(String, Productions)> {
        let node: &Node = &self.nodes[index];
        let first: &Constructor = &node.cases[0].0;
        if let Some((other, _)) = node.cases.iter().find(|it| it.0.owner != first.owner) {
            let (a, b): (&str, &str) = (&first.name, &other.name);
            return Err(format!(
                "one function or operation serves both for `{a}` and for `{b}`, which is of another type"
            ));
        }
        if let (Some(constant), true) = (node.constants.keys().next(), node.is_matched) {
            return Err(format!("the constant `{constant}` is of a type that is taken apart"));
        }
        let declared = self.declaration(index, enums);
        let is_whole_standard: bool = enums.standard.contains(&&*first.owner)
            && node.cases.iter().filter(|it| PRELUDE.contains(&&*it.0.name)).count() == 2;
        let mut unnamed: Vec<(String, usize)> = match declared {
            _ if first.owner == "bool" => vec![("true".into(), 0), ("false".into(), 0)],
            _ if node.is_complete || first.original.is_empty() => Vec::new(),
            _ if is_whole_standard => Vec::new(),
            Some((_, variants)) => variants.to_vec(),
            None => vec![("(any other)".into(), 1)],
        };
        unnamed.extend(node.constants.clone());
        unnamed.retain(|(name, _)| node.cases.iter().all(|it| it.0.name != *name));
        let mut productions: Productions = node
            .cases
            .iter()
            .map(|(it, fields)| (it.clone(), fields.iter().map(set).collect()))
            .collect();
        for (name, arity) in unnamed {
            productions.push((Rc::new(Constructor::unnamed(name)), vec![None; arity]));
        }
        let name: &str = match declared {
            Some((name, _)) => name,
            None if !first.owner.is_empty() => &first.owner,
            None if productions.len() == 1 => &first.name,
            None => "data",
        };
        Ok((name.into(), productions))
    }

    /// The one enum of the file that has all the constructors of a type.
    fn declaration<'a>(
        &self,
        node: usize,
        enums: &'a Enums,
    ) -> Option<(&'a str, &'a [(String, usize)])> {
        let cases: &[(Rc<Constructor>, Vec<usize>)] = &self.nodes[node].cases;
        // A lone constructor of no known enum may be a struct, or the prelude's.
        let is_telling = |it: &Constructor| {
            !it.owner.is_empty() || cases.len() > 1 && !PRELUDE.contains(&&*it.name)
        };
        let mut fitting = enums.declared.iter().filter(|(name, variants)| {
            cases.iter().all(|(it, _)| {
                (it.owner.is_empty() || it.owner == **name)
                    && variants.iter().any(|own| own.0 == it.name)
            })
        });
        let (name, variants) =
            fitting.next().filter(|_| cases.iter().any(|it| is_telling(&it.0)))?;
        fitting.next().is_none().then_some((name, variants))
    }

    fn code<'a>(&mut self, code: &'a Code, scope: &mut Scope<'a>, result: usize) {
        let outside: usize = scope.len();
        match code {
            Code::Return(term) => self.term(term, scope, result),
            Code::Call(callee, args) => self.call(&callee.name, args, scope, result),
            Code::Do(operation, _) => {
                let answer: usize = *self.answers.entry(operation.clone()).or_insert(result);
                self.unify(answer, result);
            }
            Code::Let(name, first, rest) => {
                let bound: usize = self.fresh();
                self.code(first, scope, bound);
                scope.push((name, bound));
                self.code(rest, scope, result);
            }
            Code::Match(arms) => {
                for arm in arms {
                    arm.conditions.iter().for_each(|condition| self.condition(condition, scope));
                    self.code(&arm.body, scope, result);
                    scope.truncate(outside);
                }
            }
            Code::Place(Place { first, immutable: Some(origin), .. }) => {
                let contents: usize = *self.places.entry(*origin).or_insert(result);
                self.unify(contents, result);
                self.term(first, scope, result);
            }
            Code::Place(Place { first, .. }) => {
                let contents: usize = self.fresh();
                self.term(first, scope, contents);
            }
            // Only derived code has the last two, and it has the types of its source.
            Code::Never | Code::Chain(..) | Code::Swap(_) => {}
        }
        scope.truncate(outside);
    }

    fn call(&mut self, callee: &str, args: &[Term], scope: &Scope, result: usize) {
        let Signature { inputs, output } = self.signature(callee, args.len());
        args.iter().zip(inputs).for_each(|(arg, input)| self.term(arg, scope, input));
        self.unify(output, result);
    }

    fn condition<'a>(&mut self, condition: &'a Condition, scope: &mut Scope<'a>) {
        match condition {
            Condition::Is { subject, constructor, fields, names_all } => {
                let (node, parts): (usize, Vec<usize>) = self.built_by(constructor);
                self.nodes[node].is_matched = true;
                self.nodes[node].is_complete = *names_all;
                self.term(subject, scope, node);
                scope.extend(fields.iter().map(String::as_str).zip(parts));
            }
            Condition::Like(..) => {}
            Condition::CallIt(subject, name) => {
                let node: usize = self.fresh();
                self.term(subject, scope, node);
                scope.push((name, node));
            }
            Condition::Having(name, first) => {
                let node: usize = self.fresh();
                self.code(first, scope, node);
                scope.push((name, node));
            }
            Condition::Guard(test) => {
                let (node, _) = self.built_by(&Constructor::boolean(true));
                self.code(test, scope, node);
            }
        }
    }

    fn term(&mut self, term: &Term, scope: &Scope, expected: usize) {
        match term {
            Term::Use(name) => {
                let found = scope.iter().rev().find(|(own, _)| own == name);
                found.into_iter().for_each(|(_, node)| self.unify(*node, expected));
            }
            Term::New(constructor, fields) => {
                let (node, parts): (usize, Vec<usize>) = self.built_by(constructor);
                fields.iter().zip(parts).for_each(|(field, part)| self.term(field, scope, part));
                self.unify(node, expected);
            }
            Term::Borrow { name, changed } => {
                let variable: usize = self.fresh();
                self.term(&Term::Use(name.clone()), scope, variable);
                self.borrows.push(Borrow { variable, expected, changed: changed.clone() });
            }
            Term::Constant(text, parts) => {
                let root: usize = self.root(expected);
                self.nodes[root].constants.insert(text.clone(), parts.len());
            }
        }
    }

    fn signature(&mut self, function: &str, arity: usize) -> Signature<usize> {
        if !self.signatures.contains_key(function) {
            let new = Signature {
                inputs: (0..arity).map(|_| self.fresh()).collect(),
                output: self.fresh(),
            };
            self.signatures.insert(function.into(), new);
        }
        self.signatures[function].clone()
    }

    fn built_by(&mut self, constructor: &Rc<Constructor>) -> (usize, Vec<usize>) {
        let parts: Vec<usize> = constructor.fields.iter().map(|_| self.fresh()).collect();
        let node: usize = self.fresh();
        self.nodes[node].cases.push((constructor.clone(), parts.clone()));
        (node, parts)
    }

    fn fresh(&mut self) -> usize {
        self.nodes.push(Node::default());
        self.nodes.len() - 1
    }

    fn root(&self, node: usize) -> usize {
        std::iter::successors(Some(node), |it| self.nodes[*it].merged_into).last().unwrap_or(node)
    }

    fn unify(&mut self, a: usize, b: usize) {
        let mut pending: Vec<(usize, usize)> = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let roots: BTreeSet<usize> = BTreeSet::from([self.root(a), self.root(b)]);
            let [kept, gone] = roots.into_iter().collect::<Vec<usize>>()[..] else { continue };
            let merged = Node { merged_into: Some(kept), ..Node::default() };
            let gone: Node = std::mem::replace(&mut self.nodes[gone], merged);
            let kept: &mut Node = &mut self.nodes[kept];
            kept.constants.extend(gone.constants);
            kept.is_matched |= gone.is_matched;
            kept.is_complete |= gone.is_complete;
            for (constructor, parts) in gone.cases {
                let is_same =
                    |it: &Constructor| it.name == constructor.name && it.owner == constructor.owner;
                match kept.cases.iter().find(|it| is_same(&it.0)) {
                    Some((_, own)) => pending.extend(own.iter().copied().zip(parts)),
                    None => kept.cases.push((constructor, parts)),
                }
            }
        }
    }
}
