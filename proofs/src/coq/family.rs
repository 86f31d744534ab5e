//! The statement and proof for a family.
//!
//! The general derivation is written once. Each instance adds its facts, and Coq runs the checker
//! on them all: first the rounds that fuse the composition, then one that finds each function of
//! the other side to be its counterpart.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::family::{Instance, Theorem, Verdict};
use lwf_core::ir::Name;
use lwf_core::kernel::shapes::Fact;
use lwf_core::kernel::{Derivation, Evidence, Pair, Step};

use super::code::{self, Callee, Code, Function, Term};
use super::conditions::{Choice, Conditions, names};
use super::hints::{Definitions, Setting};
use super::mentions::Enums;
use super::rounds::{History, Round, Translation, identities};
use super::text::{comment, list, paragraphs, rows, string, strings};
use super::types::{Inference, Types};
use super::{Claim, Part, Translated, example, fusion, relation};

const STEM: &str = "family";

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
    let counterparts: Vec<Counterparts> = instances
        .iter()
        .map(|it| writer.counterparts(&theorem.derivation(it).derivation))
        .collect();
    let mut inference: Inference = writer.translation.inference();
    for parameter in theorem.family.parameters.iter() {
        parameter.values.iter().for_each(|value| inference.equate(&parameter.name, value));
    }
    counterparts.iter().flatten().for_each(|(a, b)| inference.equate(a, b));
    let mut types: Types = inference.finish(enums)?;

    let mut definitions = Definitions::new(STEM);
    let mut groups: [Group; 2] = [("family_exact", false), ("family_commuting", true)]
        .map(|(name, commutes)| Group { name, commutes, choices: Vec::new(), plans: Vec::new() });
    for (instance, counterparts) in instances.iter().zip(&counterparts) {
        let group: &mut Group = &mut groups[usize::from(instance.verdict != Verdict::OneStep)];
        group.choices.push(choice(instance));
        group.plans.push(writer.plan(instance, counterparts, &mut types, &mut definitions));
    }

    let conditions = Conditions::new(theorem, writer.spelling());
    let solutions: Vec<Choice> =
        if extent == Extent::General { conditions.solutions() } else { Vec::new() };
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
        theorem.family.parameters.iter().map(|it| it.name.to_string()).zip(example).collect();
    let found = example::find(writer.root(), &writer.translation.before(0), &values, &types);
    claims.extend(
        found.map(|it| Claim::example(STEM, &writer.run("family_example", writer.root()), &it)),
    );
    Ok(Part { programs: paragraphs(&programs), hints: paragraphs(&hints), claims })
}

impl<'a> Writer<'a> {
    fn new(theorem: &'a Theorem) -> Translated<Writer<'a>> {
        let mut history: History = History::of(&theorem.general.derivation);
        // Making a template of the result changes only how it is written.
        let end = history.steps.iter().position(|it| matches!(it.0, Step::Extrude { .. }));
        history.steps.truncate(end.unwrap_or(history.steps.len()));
        let translation: Translation = history.translate(Some(&theorem.family.other))?;
        let Pair { producer, consumer, .. } = Pair::at(history.source.get(history.root)?.code()?)?;
        let stages: Vec<String> = [names(&producer.chain), names(&consumer.chain)].concat();
        Ok(Writer {
            theorem,
            identities: identities(history.source, &translation.links),
            translation,
            stages,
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
            functions.contains_key(&**name) && !self.identities.contains(&name.to_string())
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
        let mut counterparts: Counterparts = self.counterparts(&self.theorem.general.derivation);
        let stage = |name: &String| counterparts.get(name).unwrap_or(name).clone();
        let stages: Vec<String> =
            self.stages.iter().filter(|it| !self.identities.contains(it)).map(stage).collect();
        counterparts.insert(self.root().into(), self.root().into());
        let spelt = |(name, ours): (String, String)| {
            (name, if ours == self.root() { stages.clone() } else { vec![ours] })
        };
        counterparts
            .into_iter()
            .map(spelt)
            .chain(self.identities.iter().map(|it| (it.clone(), Vec::new())))
            .collect()
    }

    /// The name of a Coq `choice -> plan`.
    fn plan(
        &self,
        instance: &Instance,
        counterparts: &Counterparts,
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
        let aliases: Vec<Function> = counterparts.iter().map(alias).collect();
        let aliases: String =
            definitions.name("aliases", format!(": program := {}", code::program(&aliases, types)));
        let macros: BTreeSet<String> =
            counterparts.keys().chain(&self.identities).cloned().collect();
        let setting = Setting { translation, functions, macros: &macros, values: &values };
        let hints: String =
            setting.round(&Round::default(), &mut std::iter::empty(), types, definitions);
        let versions: String =
            list(counterparts.keys().map(|name| format!("({}, [])", string(name))));
        let identification: String = definitions.name("round", format!(":= {hints} {versions}"));
        let chain: String = format!(
            "folding {} {} {}",
            strings(&self.identities),
            strings(&self.stages),
            string(self.root())
        );
        let chain: String = definitions.name("chain", format!(":= {chain}"));
        let plan: String = format!(
            "let v := chosen family_ranges c in let chain := {chain} in\n  Plan {fusion} {aliases} {identification}"
        );
        definitions.name("plan", format!("(c : choice) : plan :=\n  {plan}"))
    }

    fn program(&self, types: &Types) -> String {
        let functions = self.translation.source.iter().chain(&self.translation.introduced);
        format!(
            "Definition family_types : declarations := {}.\n\n\
             (** [v] gives each parameter its value. An instance of a template is written out. *)\n\
             Definition family_source (v : name -> name) : program := {}.",
            types.grammar.types(),
            code::program(functions, types)
        )
    }

    fn runs(&self, example: &Choice) -> String {
        format!(
            "Definition family_run (c : choice) : name -> behaviour :=\n  \
             run family_types (family_source (chosen family_ranges c)).\n\n\
             Definition family_example : choice := {}.",
            strings(example)
        )
    }

    fn run(&self, choice: &str, function: &str) -> String {
        format!("family_run {choice} {}", string(function))
    }

    fn sides(&self) -> String {
        format!("({}) ({})", self.run("c", self.root()), self.run("c", self.other()))
    }

    fn general(&self, some_commute: bool, some_undecided: bool) -> Claim {
        let (sides, root, other): (String, &str, &str) = (self.sides(), self.root(), self.other());
        let (but, hypothesis, decided, undecided) = match some_undecided {
            true => (
                " (but for those in [family_undecided])",
                " ~ In c family_undecided ->",
                "decided",
                "family_undecided",
            ),
            false => ("", "", "(@in_nil _ c)", "[]"),
        };
        let (meaning, conclusion, proof): (String, String, &str) = if some_commute {
            (
                format!(
                    "{} Unless the choice is in [family_commuting], they even {}",
                    relation(true).2,
                    relation(false).2
                ),
                format!(
                    "modulo_commuting {sides} /\\\n(~ In c family_commuting -> one_step {sides})"
                ),
                "exact both",
            )
        } else {
            (
                relation(false).2.into(),
                format!("one_step {sides}"),
                "exact (proj2 both (@in_nil _ c))",
            )
        };
        Claim {
            name: "general_theorem".into(),
            in_words: format!(
                "For all values of the parameters that meet the family's equations and provisos{but}, [{root}] and [{other}] {meaning}"
            ),
            statement: format!(
                "forall c, in_ranges family_ranges c -> meets_conditions c ->{hypothesis}\n{conclusion}"
            ),
            proof: format!(
                "intros c ranged met{}.\n\
                 assert (covered : covers family_spelling family_conditions family_ranges\n  \
                 (family_exact ++ family_commuting ++ {undecided}) = true) by by_computation.\n\
                 pose proof (by_cases _ _ _ _ _ family_exact_agree family_commuting_agree c\n  \
                 (covers_sound _ _ _ _ covered c ranged met) {decided}) as both.\n{proof}.",
                if some_undecided { " decided" } else { "" }
            ),
        }
    }

    fn corollary(&self, group: &Group) -> Claim {
        let (relation, _, meaning) = relation(group.commutes);
        let (name, count): (&str, usize) = (group.name, group.choices.len());
        let which: String = if count == 1 {
            "the one choice".into()
        } else {
            format!("each of the {count} choices")
        };
        Claim {
            name: if group.commutes { "commuting_instances" } else { "one_step_instances" }.into(),
            in_words: format!(
                "For {which} in [{name}], [{}] and [{}] {meaning}",
                self.root(),
                self.other()
            ),
            statement: format!("forall c, In c {name} ->\n{relation} {}", self.sides()),
            proof: format!("exact {name}_agree."),
        }
    }

    fn lemma(&self, Group { name, commutes, plans, .. }: &Group) -> String {
        let (relation, conclude, _) = relation(*commutes);
        format!(
            "Definition {name}_plans : list (choice -> plan) :=\n{}.\n\n\
             Lemma {name}_agree : forall c, In c {name} -> {relation} {}.\nProof.\n  \
             intros c there. apply {conclude}.\n  \
             refine (instances_sound family_types family_shapes (fun c => family_source (chosen family_ranges c))\n    \
             _ _ family_shapes_ok _ {name} {name}_plans _ c there).\n  by_computation.\nQed.",
            textwrap::indent(&textwrap::fill(&list(plans.iter().cloned()), 96), "  "),
            self.sides()
        )
    }
}

fn meets_hypotheses(some_undecided: bool) -> Claim {
    let met = "in_ranges family_ranges family_example /\\ meets_conditions family_example";
    let proof = "apply (solves_sound family_spelling family_conditions). by_computation.";
    Claim {
        name: "hypotheses_can_be_met".into(),
        in_words: "The choice [family_example] meets the hypotheses of the general theorem.".into(),
        statement: if some_undecided {
            format!("({met}) /\\\n~ In family_example family_undecided")
        } else {
            met.into()
        },
        proof: if some_undecided {
            format!("split. {{ {proof} }}\napply absent. by_computation.")
        } else {
            proof.into()
        },
    }
}

fn choice(instance: &Instance) -> Choice {
    instance.values.iter().map(|(_, value)| value.to_string()).collect()
}

fn choices(name: &str, meaning: &str, choices: &[Choice]) -> String {
    format!(
        "{}\nDefinition {name} : list choice := {}.",
        comment(meaning),
        rows(choices.iter().map(strings))
    )
}
