//! The statement and proof for a family.
//!
//! The general derivation is written once. Each instance adds its facts, and Coq runs the checker
//! on them all: first the rounds that fuse the composition, then one that finds each function of
//! the other side to be its counterpart.

mod claims;
mod conditions;

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::family::{Instance, Theorem, Verdict};
use lwf_core::ir::{Link, Name};
use lwf_core::kernel::shapes::Fact;
use lwf_core::kernel::{Derivation, Evidence, Pair, Step};

use super::code::{Callee, Code, Function, Term};
use super::hints::Definitions;
use super::identification::{self, Identification};
use super::rounds::{History, Translation, identities};
use super::text::{paragraphs, string, strings};
use super::translate::Enums;
use super::types::{Inference, Types};
use super::{Claim, Part, Translated, example, fusion};
use claims::{choices, meets_hypotheses};
use conditions::{Choice, Conditions, names};
use lwf_core::kernel::compare::Comparison;

const STEM: &str = "family";

/// Coq takes about a tenth of a second for each, and cannot read much longer lists.
const MOST_CHOICES: usize = 4096;

const DEEPEST_SPELLING: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    General,
    Instance,
}

/// Functions that are the same, each with the one that stands for its class.
type Counterparts = BTreeMap<String, String>;

struct Writer<'a> {
    theorem: &'a Theorem,
    translation: Translation,
    identities: Vec<String>,
    stages: Vec<String>,
    /// The other functions that are just two stages. Each is read as those.
    compositions: BTreeMap<String, Vec<String>>,
}

/// The instances of one verdict.
struct Group {
    name: &'static str,
    commutes: bool,
    choices: Vec<Choice>,
    plans: Vec<String>,
}

pub fn part(
    theorem: &Theorem,
    instances: &[Instance],
    extent: Extent,
    enums: &Enums,
) -> Translated<Part> {
    let writer: Writer = Writer::new(theorem)?;
    let conditions = Conditions::new(theorem, writer.spelling());
    let solutions: Option<Vec<Choice>> = if extent == Extent::General {
        conditions.solutions(MOST_CHOICES)
    } else {
        Some(Vec::new())
    };
    let solutions: Vec<Choice> =
        solutions.filter(|_| (1..=MOST_CHOICES).contains(&instances.len())).ok_or_else(|| {
            "the family has too many instances to check in one file; choose one with `--instance`"
                .to_string()
        })?;
    let choice = |instance: &Instance| conditions.choice(&instance.values);
    let counterparts: Vec<Counterparts> = instances
        .iter()
        .map(|it| {
            if comparison(it).is_some() {
                Counterparts::new()
            } else {
                writer.counterparts(&theorem.derivation(it).derivation)
            }
        })
        .collect();
    let source = theorem.general.derivation.source();
    let readings = instances.iter().map(|it| {
        comparison(it).map_or(Ok(Vec::new()), |own| identification::readings(own, source))
    });
    let readings: Vec<Vec<Function>> = readings.collect::<Translated<_>>()?;
    let mut inference: Inference = writer.translation.inference();
    for parameter in theorem.family.parameters.iter() {
        parameter.values.iter().for_each(|value| inference.equate(&parameter.name, value));
    }
    counterparts.iter().flatten().for_each(|(a, b)| inference.equate(a, b));
    readings.iter().flatten().for_each(|it| inference.read(it));
    let mut types: Types = inference.finish(enums)?;

    let mut definitions = Definitions::new(STEM);
    let mut groups: [Group; 2] = [("family_exact", false), ("family_commuting", true)]
        .map(|(name, commutes)| Group { name, commutes, choices: Vec::new(), plans: Vec::new() });
    for (instance, (counterparts, readings)) in
        instances.iter().zip(counterparts.iter().zip(&readings))
    {
        let group: &mut Group = &mut groups[usize::from(instance.verdict != Verdict::OneStep)];
        group.choices.push(choice(instance));
        group.plans.push(writer.plan(
            instance,
            (counterparts, readings),
            &mut types,
            &mut definitions,
        ));
    }

    let proved: BTreeSet<&Choice> = groups.iter().flat_map(|it| &it.choices).collect();
    let (met, undecided): (Vec<Choice>, Vec<Choice>) =
        solutions.into_iter().partition(|it| proved.contains(it));
    let example: Choice = met.last().cloned().or(instances.first().map(choice)).unwrap_or_default();

    let mut programs: Vec<String> = vec![writer.program(&types), conditions.written()];
    let mut hints: Vec<String> = vec![definitions.lines.join("\n"), super::shapes(STEM, &types)];
    let mut claims: Vec<Claim> = Vec::new();
    programs.push(writer.runs(&example));
    if extent == Extent::General {
        claims.push(writer.general(!groups[1].choices.is_empty(), !undecided.is_empty()));
        claims.extend((!met.is_empty()).then(|| meets_hypotheses(!undecided.is_empty())));
    }
    if !undecided.is_empty() {
        let meaning = "The choices that meet the conditions, but of which nothing is proved.";
        programs.push(choices("family_undecided", meaning, &undecided));
    }
    for group in &groups {
        let meaning: &str = if group.commutes {
            "The instances in which calls change places."
        } else {
            "The instances that agree step for step."
        };
        programs.push(choices(group.name, meaning, &group.choices));
        hints.push(writer.lemma(group));
        claims.extend((!group.choices.is_empty()).then(|| writer.corollary(group)));
    }
    let values: BTreeMap<String, String> =
        conditions.parameters.iter().map(|it| it.name.to_string()).zip(example).collect();
    let found = example::find(writer.root(), &writer.translation.before(0), &values, &types);
    claims.extend(
        found.map(|it| Claim::example(STEM, &writer.run("family_example", writer.root()), &it)),
    );
    Ok(Part { programs: paragraphs(&programs), hints: paragraphs(&hints), claims })
}

/// The step that closes `instance`, if it compares the sides case by case.
fn comparison(instance: &Instance) -> Option<&Comparison> {
    if let Step::Compare(comparison) = &**instance.steps.last()? { Some(comparison) } else { None }
}

impl<'a> Writer<'a> {
    fn new(theorem: &'a Theorem) -> Translated<Writer<'a>> {
        let mut history: History = History::of(&theorem.general.derivation);
        // Making a template of the result changes only how it is written.
        let end = history.steps.iter().position(|it| matches!(it.0, Step::Extrude { .. }));
        history.steps.truncate(end.unwrap_or(history.steps.len()));
        let translation: Translation = history.translate(&[&theorem.family.other])?;
        let stages: Vec<String> = match Pair::at(history.source.get(history.root)?.code()?) {
            Ok(Pair { producer, consumer, .. }) => {
                [names(&producer.chain), names(&consumer.chain)].concat()
            }
            Err(_) => vec![history.root.to_string()],
        };
        let composition = |(name, link): (&String, &Link)| -> Option<(String, Vec<String>)> {
            let function =
                history.source.callee(link).ok().filter(|it| it.name != *history.root)?;
            let pair: Pair = function.code().and_then(Pair::at).ok()?;
            pair.instance_of(function)
                .filter(|_| pair.position == 0 && function.name != theorem.family.other)?;
            Some((
                name.clone(),
                [names(&pair.producer.chain), names(&pair.consumer.chain)].concat(),
            ))
        };
        let compositions: BTreeMap<String, Vec<String>> =
            translation.links.iter().filter_map(composition).collect();
        Ok(Writer {
            theorem,
            identities: identities(history.source, &translation.links),
            translation,
            stages,
            compositions,
        })
    }

    fn root(&self) -> &str {
        &self.theorem.family.composition.name
    }

    fn other(&self) -> &str {
        &self.theorem.family.other
    }

    fn counterparts(&self, derivation: &Derivation) -> Counterparts {
        let functions: BTreeMap<&str, &Function> = self.translation.before(0);
        let is_code = |name: &Name| {
            functions.contains_key(&**name)
                && !self.identities.contains(&name.to_string())
                && !self.compositions.contains_key(&**name)
        };
        let mut counterparts = Counterparts::new();
        let pairs = derivation.conditional_conclusion().unifier.iter().flat_map(|it| &it.pairs);
        for (ours, theirs) in pairs.filter(|(a, b)| is_code(a) && is_code(b)) {
            let mut both: [String; 2] = [ours, theirs]
                .map(|it| counterparts.get(&**it).map_or(&**it, String::as_str).into());
            both.sort_by_key(|it| it != self.root());
            let [kept, gone] = both;
            if kept != gone {
                counterparts
                    .values_mut()
                    .filter(|it| **it == gone)
                    .for_each(|it| it.clone_from(&kept));
                counterparts.insert(gone, kept);
            }
        }
        counterparts
    }

    fn spelling(&self) -> BTreeMap<String, Vec<String>> {
        let counterparts: Counterparts = self.counterparts(&self.theorem.general.derivation);
        let mut spelling: BTreeMap<String, Vec<String>> = self.compositions.clone();
        spelling.extend(counterparts.into_iter().map(|(theirs, ours)| (theirs, vec![ours])));
        spelling.extend(self.identities.iter().map(|it| (it.clone(), Vec::new())));
        spelling.insert(self.root().into(), self.stages.clone());
        // A function that is a stage of itself is spelt only so far.
        let once: BTreeMap<String, Vec<String>> = spelling.clone();
        for _ in 0..DEEPEST_SPELLING {
            for stages in spelling.values_mut() {
                *stages = stages
                    .iter()
                    .flat_map(|it| once.get(it).cloned().unwrap_or(vec![it.clone()]))
                    .collect();
            }
        }
        spelling
    }

    /// The name of a Coq `choice -> plan`.
    fn plan(
        &self,
        instance: &Instance,
        (counterparts, readings): (&Counterparts, &[Function]),
        types: &mut Types,
        definitions: &mut Definitions,
    ) -> String {
        let translation: &Translation = &self.translation;
        let values: BTreeMap<String, String> =
            instance.values.iter().map(|(a, b)| (a.to_string(), b.to_string())).collect();
        let mut deferred = instance.steps.iter().filter_map(|step| -> Option<&[Fact]> {
            let Step::Discharge { evidence } = &**step else { return None };
            Some(if let Evidence::Facts(facts) = evidence { facts } else { &[] })
        });
        let fusion: String =
            fusion::rounds(translation, &values, &mut deferred, types, definitions);

        let functions: BTreeMap<&str, &Function> = translation.before(translation.rounds.len());
        let alias = |(name, ours): (&String, &String)| -> Function {
            let params: Vec<String> = functions[name.as_str()].params.clone();
            let callee = Callee { name: ours.clone(), is_arbitrary: false };
            Function {
                name: name.clone(),
                body: Code::Call(callee, params.iter().cloned().map(Term::Use).collect()),
                params,
            }
        };
        let mut identified = Identification {
            aliases: counterparts.iter().map(alias).collect(),
            macros: self.identities.iter().chain(self.compositions.keys()).cloned().collect(),
            facts: &[],
            weights: BTreeMap::new(),
        };
        if let Some(comparison) = comparison(instance) {
            identified.aliases = readings.to_vec();
            identified.macros.extend(comparison.free.iter().map(Name::to_string));
            identified.facts = &comparison.facts;
            identified.weights = comparison.weights.clone();
        }
        let identification: String = identified.written(
            translation,
            (self.theorem.general.derivation.program(), &values),
            types,
            definitions,
        );
        let chain: String = format!(
            "folding {} {} {}",
            strings(&self.identities),
            strings(&self.stages),
            string(self.root())
        );
        let chain: String = definitions.name("chain", format!(":= {chain}"));
        let plan: String = format!(
            "let v := chosen family_ranges c in let chain := {chain} in\n  Plan {fusion} {identification}"
        );
        definitions.name("plan", format!("(c : choice) : plan :=\n  {plan}"))
    }
}
