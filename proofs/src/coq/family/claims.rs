//! The text of a family's claims, and of their proofs.

use super::conditions::Choice;
use super::{Group, Writer};
use crate::coq::text::{comment, list, rows, string, strings};
use crate::coq::types::Types;
use crate::coq::{Claim, code, relation};

impl Writer<'_> {
    pub fn program(&self, types: &Types) -> String {
        let functions = self.translation.source.iter().chain(&self.translation.introduced);
        format!(
            "Definition family_types : declarations := {}.\n\n\
             (** [v] gives each parameter its value. An instance of a template is written out. *)\n\
             Definition family_source (v : name -> name) : program := {}.",
            types.grammar.types(),
            code::program(functions, types)
        )
    }

    pub fn runs(&self, example: &Choice) -> String {
        format!(
            "Definition family_run (c : choice) : name -> behaviour :=\n  \
             run family_types (family_source (chosen family_ranges c)).\n\n\
             Definition family_example : choice := {}.",
            strings(example)
        )
    }

    pub fn run(&self, choice: &str, function: &str) -> String {
        format!("family_run {choice} {}", string(function))
    }

    fn sides(&self) -> String {
        format!("({}) ({})", self.run("c", self.root()), self.run("c", self.other()))
    }

    pub fn general(&self, some_commute: bool, some_undecided: bool) -> Claim {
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

    pub fn corollary(&self, group: &Group) -> Claim {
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

    pub fn lemma(&self, Group { name, commutes, plans, .. }: &Group) -> String {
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

pub fn meets_hypotheses(some_undecided: bool) -> Claim {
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

pub fn choices(name: &str, meaning: &str, choices: &[Choice]) -> String {
    format!(
        "{}\nDefinition {name} : list choice := {}.",
        comment(meaning),
        rows(choices.iter().map(strings))
    )
}
