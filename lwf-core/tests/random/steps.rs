//! Random rules at random places, with random arguments and facts. The search has no part in it.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;
use lwf_core::ir::{CallGraph, Expr, Link, Name, Origin, Place, Program};
use lwf_core::kernel::compare::{Comparison, Reading, Term};
use lwf_core::kernel::shapes::{Behaviour, Fact, Fields, Lemmas, Nonterminal, Shape};
use lwf_core::kernel::{Claim, Derivation, Evidence, Obligation, Pair, Step};

/// Rules that give one another something to work on. Together they are all the rules, and
/// one that seldom applies stands twice.
const GROUPS: [&str; 8] = [
    "inline associate push left-identity right-identity left-zero known-constructor swap",
    "inline promote identify",
    "inline push define promote rebase drop-unused left-zero",
    "inline push push promote promote extrude tie add-parameter tie identify unify",
    "inline compose promote-composition drop-identity instantiate unify",
    "inline lemma hoist hoist promote skip idempotent discharge",
    "inline specialise redirect prune prune skip promote",
    "inline push promote known-constructor compare compare compare",
];

/// These nearly always apply, and would crowd out the others.
const EASY: &str = "inline rebase extrude drop-unused specialise unify";

pub fn all_rules() -> BTreeSet<&'static str> {
    GROUPS.iter().flat_map(|group| group.split(' ')).collect()
}

pub struct Proposer {
    pub random: Rng,
    rules: Vec<&'static str>,
    /// Guesses that the kernel has believed so far.
    facts: Vec<Fact>,
    /// The root, or the function that was added last.
    pub focus: Name,
}

impl Proposer {
    /// Each walk has its own few rules, which makes long sequences of them likelier.
    pub fn new(mut random: Rng, root: Name) -> Proposer {
        let mut rules = Vec::new();
        for _ in 0..random.usize(1..4) {
            rules.extend(random.choice(GROUPS).unwrap().split(' '));
        }
        Proposer { random, rules, facts: Vec::new(), focus: root }
    }

    pub fn propose(&mut self, derivation: &Derivation) -> Option<Step> {
        let program = derivation.program();
        let (function, other) = (self.name(program), self.name(program));
        let name: Name = format!("n{}", self.random.u32(..)).into();
        let rule = *self.random.choice(&self.rules)?;
        if EASY.contains(rule) && self.random.u8(..4) > 0 {
            return None;
        }
        let links = links_of(program, &function);
        let pairs = derivation
            .baseline()
            .functions
            .values()
            .filter(|it| it.code().and_then(Pair::at).is_ok());
        let target = self.random.choice(pairs.collect::<Vec<_>>()).map(|it| it.name.clone());
        let places =
            program.get(&function).unwrap().code().map(|it| it.places(Place::top(&function)));
        let places = places.unwrap_or_default();
        let mut place = |wanted: fn(&Expr) -> bool| {
            let fitting: Vec<_> = places.iter().filter(|it| wanted(it.1)).collect();
            self.random.choice(fitting).map(|it| it.0.clone())
        };
        let call = place(|it| matches!(it, Expr::Call(_)));
        let fold =
            place(|it| matches!(it, Expr::Call(call) if call.chain.0[0].origin == Origin::Folded));
        let second_call = place(|it| matches!(it, Expr::Call(_)));
        let binding = place(|it| matches!(it, Expr::Let(..)));
        let branch = place(|it| matches!(it, Expr::Match(_)));
        Some(match rule {
            "inline" => {
                Step::Inline { at: call?, narrow: self.random.get_seed().is_multiple_of(2) }
            }
            "associate" => Step::Associate { at: binding? },
            "push" => Step::Push { at: binding? },
            "left-identity" => Step::LeftIdentity { at: binding? },
            "right-identity" => Step::RightIdentity { at: binding? },
            "left-zero" => Step::LeftZero { at: binding? },
            "known-constructor" => Step::KnownConstructor { at: branch? },
            "prune" => Step::Prune { at: branch?, facts: self.guess(program, &links) },
            "swap" => Step::Swap { at: binding?, evidence: self.evidence(program, &links) },
            "lemma" => Step::Lemma {
                at: call?,
                evidence: self.evidence(program, &[Link::function(&other)]),
                function: other,
            },
            "hoist" => Step::Hoist { at: branch?, facts: self.guess(program, &links) },
            "skip" => Step::Skip { at: call?, facts: self.guess(program, &links) },
            "idempotent" => Step::Idempotent {
                facts: self.guess(program, &[Link::function(&function)]),
                function,
            },
            "compose" => Step::Compose { at: binding? },
            "drop-identity" => Step::DropIdentity { function },
            "define" => Step::Define { at: binding?, name },
            "promote" => Step::Promote { at: binding?, target: target? },
            "promote-composition" => Step::PromoteComposition { function, target: target? },
            "rebase" => Step::Rebase,
            "extrude" => Step::Extrude { function, name },
            "add-parameter" => {
                let places = [call?].into_iter().chain(second_call.filter(|_| self.random.bool()));
                Step::AddParameter {
                    name,
                    position: self.random.usize(..2),
                    places: places.collect(),
                }
            }
            "tie" => Step::Tie { at: fold.or(call)? },
            "identify" => Step::Identify { with: self.lookalike(program, &function)?, function },
            "drop-unused" => Step::DropUnused { functions: vec![function] },
            "specialise" => Step::Specialise {
                original: self.random.choice(links)?,
                name,
                subject: self.subject(),
                shape: self.shape(),
            },
            "redirect" => Step::Redirect {
                at: call?,
                target: self.focus.clone(),
                facts: self.guess(program, &links),
            },
            "instantiate" => {
                let open =
                    program.functions.keys().filter(|it| program.is_arbitrary(&Link::function(it)));
                Step::Instantiate {
                    values: [(self.random.choice(open.collect::<Vec<_>>())?.clone(), other)].into(),
                }
            }
            "unify" => Step::Unify { with: other },
            "compare" => Step::Compare(self.comparison(derivation, other)),
            _ => return self.discharge(derivation),
        })
    }

    pub fn discharge(&mut self, derivation: &Derivation) -> Option<Step> {
        let Obligation { program, at, claim, .. } = derivation.obligations().first()?;
        let links = match claim {
            Claim::Identity(link) => vec![link.clone()],
            Claim::OneSideSilent => links_of(program, &at.function),
        };
        Some(Step::Discharge { evidence: self.evidence(program, &links) })
    }

    fn comparison(&mut self, derivation: &Derivation, with: Name) -> Comparison {
        let (program, root) = (derivation.program(), derivation.root());
        let mut readings = vec![Reading::alias(&with, root, 2)];
        let graph = CallGraph::new(program);
        for function in graph.reachable(&with).difference(&graph.reachable(root)) {
            let first = match self.random.u8(..6) {
                0 => Term::Built("T::B".into(), vec![("0".into(), Term::Parameter(0))]),
                _ => Term::Parameter(0),
            };
            let mut calls = vec![(self.name(program), vec![first, Term::Parameter(1)])];
            if self.random.bool() {
                calls.push((self.name(program), vec![Term::Result(0), Term::Parameter(1)]));
            }
            if *function != with && self.random.u8(..3) == 0 {
                let other =
                    vec![(self.name(program), vec![Term::Parameter(0), Term::Parameter(1)])];
                let cases = (self.random.u8(..4) == 0)
                    .then(|| (0, "T::A".into(), other))
                    .into_iter()
                    .collect();
                readings.push(Reading { function: function.clone(), calls, cases });
            }
        }
        let free = program.functions.keys().filter(|_| self.random.u8(..3) == 0).cloned().collect();
        let links = [links_of(program, root), links_of(program, &with)].concat();
        let facts = if self.random.bool() { self.guess(program, &links) } else { Vec::new() };
        let weighs = self.random.u8(..3) == 0;
        let weights = program
            .functions
            .keys()
            .filter(|_| weighs)
            .map(|it| (it.clone(), self.random.u8(..4)))
            .collect();
        Comparison { readings, free, weights, facts, assumed: Vec::new() }
    }

    fn name(&mut self, program: &Program) -> Name {
        match program.get(&self.focus) {
            Ok(_) if self.random.bool() => self.focus.clone(),
            _ => self.random.choice(program.functions.keys()).unwrap().clone(),
        }
    }

    /// Another function of the same size.
    fn lookalike(&mut self, program: &Program, function: &Name) -> Option<Name> {
        let size = |name: &Name| program.functions[name].code().map(|it| it.descendants().len());
        let alike =
            program.functions.keys().filter(|it| *it != function && size(it) == size(function));
        self.random.choice(alike.collect::<Vec<_>>()).cloned()
    }

    fn evidence(&mut self, program: &Program, about: &[Link]) -> Evidence {
        match self.random.u8(..12) {
            0 => Evidence::Deferred,
            1..=3 => Evidence::Permission,
            _ => Evidence::Facts(self.guess(program, about)),
        }
    }

    /// Adds some guesses to the facts, and keeps those that the kernel cannot refute.
    fn guess(&mut self, program: &Program, about: &[Link]) -> Vec<Fact> {
        if self.facts.len() > 4 || Lemmas::check(program, &self.facts).is_err() {
            self.facts.clear();
        }
        for _ in 0..2 {
            let before = self.facts.clone();
            for _ in 0..=usize::from(self.random.u8(..4) == 0) {
                let Some(mut function) = self.random.choice(about).cloned() else { continue };
                if self.random.u8(..4) == 0 {
                    function =
                        self.random.choice(links_of(program, function.name())).unwrap_or(function);
                }
                let claim = match self.random.u8(..6) {
                    0 => Behaviour::Silent,
                    3 => Behaviour::Settles,
                    1 | 2 => Behaviour::Identity,
                    _ => Behaviour::Returns(self.shape()),
                };
                let input = if self.random.bool() { Shape::any() } else { self.shape() };
                let fact = Fact { function, subject: self.subject(), input, claim };
                self.facts.insert(self.random.usize(..=self.facts.len()), fact);
            }
            if Lemmas::check(program, &self.facts).is_err() {
                self.facts = before;
            }
        }
        self.facts.clone()
    }

    fn subject(&mut self) -> usize {
        usize::from(self.random.u8(..10) == 0)
    }

    fn shape(&mut self) -> Shape {
        let (random, count) = (&mut self.random, 2);
        let mut nonterminal = || {
            let mut cases = std::collections::BTreeMap::new();
            for (constructor, arity) in [("T::A", 0), ("T::B", 1), ("T::C", 2)] {
                let mut fields = Fields::new();
                for field in (0..arity).filter(|_| random.u8(..3) == 0).collect::<Vec<u8>>() {
                    fields.insert(field.to_string().into(), random.usize(..count));
                }
                if random.u8(..3) > 0 {
                    cases.insert(constructor.into(), random.bool().then_some(fields));
                }
            }
            Nonterminal { cases, others: random.u8(..3) > 0 }
        };
        Shape(Rc::new((0..count).map(|_| nonterminal()).collect()))
    }
}

fn links_of(program: &Program, function: &Name) -> Vec<Link> {
    let links = program.get(function).and_then(|it| it.code()).map(Expr::links);
    links.unwrap_or_default().into_iter().cloned().collect()
}
