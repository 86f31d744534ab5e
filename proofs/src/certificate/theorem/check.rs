//! Holding each stated conclusion about a family against what the kernel derives.

use std::collections::{BTreeMap, BTreeSet};

use lwf_core::family::{Family, MOST_COMBINATIONS, Reason, Side, Solver, Values, Verdict};
use lwf_core::ir::Name;
use lwf_core::kernel::{Conclusion, Derivation};
use serde_json::Value;

use super::subject::Subject;
use super::{Continuation, General, Parameters, Rejected, Single, equations};
use crate::certificate::Proved;
use crate::certificate::replay::{at_end, check_verdict, replay};
use crate::family::Origin;

/// What is stated of one instance.
struct Stated<'a> {
    names: [&'a Option<String>; 2],
    parameters: &'a Option<Parameters>,
    verdict: &'a Value,
    witness: &'a Option<super::witness::Stored>,
}

impl General {
    pub(in crate::certificate) fn subject(&self) -> Result<Subject, String> {
        Subject::new(&self.source, self.family.as_deref(), self.listed.is_none())?
            .reading(self.ignores_overflow)
    }

    pub(in crate::certificate) fn check(&self) -> Result<Proved, String> {
        let is_earliest: bool = self.listed.is_none();
        let has_parameters = |it: &Continuation| it.parameters.is_some() != is_earliest;
        if self.rejected.is_none() != is_earliest || !self.instances.iter().all(has_parameters) {
            return Err("`listed`, `rejected` and each instance's `parameters` go together".into());
        }
        let subject: Subject = self.subject()?;
        let (family, mut general): (&Family, Derivation) = (&subject.family, subject.start()?);
        replay(&mut general, &self.steps, 0)?;
        check_equations(family, &general, &self.equations)?;
        let mut seen: BTreeSet<String> = BTreeSet::new();
        let exact: usize = self.check_instances(&subject, &general, &mut seen)?;
        let may_commute: bool = exact < self.instances.len()
            || self.listed == Some(false) && family.composition.commute;
        let assumptions: Vec<String> = subject.assumptions(&general, may_commute)?;
        let solver = Solver::new(family, &general);
        for rejected in self.rejected.iter().flatten() {
            let values: Values = check_rejected(family, &general, &solver, rejected)?;
            rejected.witness.iter().try_for_each(|it| it.check(&subject, &values))?;
            note(&mut seen, &values)?;
        }
        let (ours, theirs): (&Name, &Name) = (&family.composition.name, &family.other);
        // The functions of a user's family are its name. The built-in ones all have the same.
        let named: String = match subject.origin {
            Origin::BuiltIn(_) => subject.origin.suffix(),
            Origin::User(_) => String::new(),
        };
        if self.listed == Some(false) {
            if family.combination_count().is_some_and(|it| it <= MOST_COMBINATIONS)
                || !seen.is_empty()
            {
                return Err("the combinations are stated not to be listed, but they can be".into());
            }
            if family.unifier(general.conditional_conclusion())?.is_by_cases {
                return Err(
                    "the theorem is proved by cases on its instances, and none is listed".into()
                );
            }
            let side_conditions = Reason::side_conditions(&general).into_iter();
            return Ok(Proved {
                statement: format!(
                    "the general derivation, with no instance{named}: `{ours}` equals `{theirs}`"
                ),
                conditions: self
                    .equations
                    .iter()
                    .cloned()
                    .chain(side_conditions)
                    .chain(assumptions)
                    .collect(),
            });
        }
        // The earliest certificates list nothing that the provisos forbid.
        let is_listed = |it: &Values| {
            seen.contains(&it.to_string()) || is_earliest && solver.solve(it).is_err()
        };
        if let Some(missing) = family.combinations().find(|it| !is_listed(it)) {
            let name: String =
                subject.name(&missing, Side::Composition).unwrap_or_else(|| format!("`{missing}`"));
            return Err(format!("{name} is not rejected, but there is no instance for it"));
        }
        let total: usize = self.instances.len();
        let statement: String = format!(
            "the general derivation and its {total} instances{named}: `{ours}` equals `{theirs}`, \
             in {exact} one-step and in {} modulo commuting redexes",
            total - exact
        );
        Ok(Proved {
            statement,
            conditions: self.equations.iter().chain(&assumptions).cloned().collect(),
        })
    }

    /// Gives the number of those that are one-step.
    fn check_instances(
        &self,
        subject: &Subject,
        general: &Derivation,
        seen: &mut BTreeSet<String>,
    ) -> Result<usize, String> {
        let shared: &[Value] = self.shared_steps.as_deref().unwrap_or_default();
        let mut unused: BTreeSet<usize> = (0..shared.len()).collect();
        let mut resolve = |step: &Value| -> Result<Value, String> {
            let Some(number) = step.as_u64() else { return Ok(step.clone()) };
            let index: usize = usize::try_from(number).unwrap_or(usize::MAX);
            unused.remove(&index);
            shared.get(index).cloned().ok_or_else(|| format!("there is no shared step {number}"))
        };
        let mut exact: usize = 0;
        for (number, Continuation { readback, hybrid, parameters, verdict, witness, steps }) in
            (1_usize..).zip(&self.instances)
        {
            let mut derivation: Derivation = general.clone();
            let stated = Stated { names: [readback, hybrid], parameters, verdict, witness };
            let (values, verdict): (Values, Verdict) = steps
                .iter()
                .map(&mut resolve)
                .collect::<Result<Vec<Value>, String>>()
                .and_then(|steps| replay(&mut derivation, &steps, 0))
                .and_then(|()| subject.check_instance(&derivation, &stated).map_err(at_end))
                .map_err(|why| {
                    format!("instance {}: {why}", readback.clone().unwrap_or(number.to_string()))
                })?;
            note(seen, &values.of(Side::Composition))?;
            exact += usize::from(verdict == Verdict::OneStep);
        }
        unused
            .first()
            .map_or(Ok(exact), |number| Err(format!("no instance takes shared step {number}")))
    }
}

impl Single {
    pub(in crate::certificate) fn subject(&self) -> Result<Subject, String> {
        Subject::new(&self.source, self.family.as_deref(), self.parameters.is_none())?
            .reading(self.ignores_overflow)
    }

    pub(in crate::certificate) fn check(&self) -> Result<Proved, String> {
        let Single { readback, hybrid, parameters, verdict, witness, equations, steps, .. } = self;
        let subject: Subject = self.subject()?;
        let mut derivation: Derivation = subject.start()?;
        let general: usize = steps
            .iter()
            .position(|step| step["rule"] == "unify" || step["rule"] == "compare")
            .map_or(steps.len(), |it| it + 1);
        replay(&mut derivation, &steps[..general], 0)?;
        check_equations(&subject.family, &derivation, equations)?;
        let unified: Derivation = derivation.clone();
        replay(&mut derivation, &steps[general..], general)?;
        let stated = Stated { names: [readback, hybrid], parameters, verdict, witness };
        let (values, verdict): (Values, Verdict) =
            subject.check_instance(&derivation, &stated).map_err(at_end)?;
        let conditions: Vec<String> = subject.assumptions(&unified, verdict != Verdict::OneStep)?;
        let Family { composition, other, .. } = &subject.family;
        let side = |side: Side, function: &Name| {
            subject.name(&values, side).unwrap_or_else(|| match values.of(side).to_string() {
                own if own.is_empty() => format!("`{function}`"),
                own => format!("`{function}` with {own}"),
            })
        };
        let [ours, theirs] = [side(Side::Composition, &composition.name), side(Side::Other, other)];
        let family: String = subject.origin.suffix();
        Ok(Proved { statement: format!("{ours} equals {theirs}{family} ({verdict})"), conditions })
    }
}

impl Subject {
    /// Gives the values and the verdict that the kernel has arrived at.
    fn check_instance(
        &self,
        derivation: &Derivation,
        stated: &Stated,
    ) -> Result<(Values, Verdict), String> {
        let conclusion: &Conclusion = self.family.closed(derivation)?;
        let values: Values = values(&self.family, &conclusion.values)?;
        if let Some(open) = values.missing() {
            return Err(format!("`{}` has no value", open.name));
        } else if let Some(broken) = self.family.broken_proviso(&values) {
            return Err(format!("the parameters break the provisos: {}", broken.text));
        } else if stated.parameters.as_ref().is_some_and(|it| it.to_map() != conclusion.values) {
            return Err(format!("the parameters are {values}, not as stated"));
        }
        let mut subsidiaries = self.family.unifier(conclusion)?.pairs.iter().skip(1);
        if let Some((eval, _)) =
            subsidiaries.find(|(eval, _)| !conclusion.idempotent.contains(eval))
            && self.built_in.is_some_and(|it| it.remarks.is_some())
        {
            return Err(format!(
                "no step shows `{eval}` idempotent, which the absorption corollary needs"
            ));
        }
        let sides = [(Side::Composition, "readback"), (Side::Other, "hybrid")];
        for ((side, label), stated) in sides.into_iter().zip(stated.names) {
            let derived: Option<String> = self.name(&values, side);
            if derived != *stated {
                let [derived, stated] =
                    [&derived, stated].map(|it| it.as_deref().unwrap_or("nameless"));
                return Err(format!("the {label} is {derived}, not {stated} as stated"));
            }
        }
        let unprefixed = |why: String| why.replacen(&at_end(String::new()), "", 1);
        check_verdict(conclusion, stated.verdict).map_err(unprefixed)?;
        stated.witness.iter().try_for_each(|it| it.check(self, &values))?;
        Ok((values, Verdict::of(conclusion)))
    }

    fn name(&self, values: &Values, side: Side) -> Option<String> {
        self.notation.strategy(values, side).map(|it| it.to_string())
    }
}

/// A reason that the provisos or the equations give is computed again. That a search failed claims
/// nothing, but it must be a search that the equations left to do.
fn check_rejected(
    family: &Family,
    general: &Derivation,
    solver: &Solver,
    rejected: &Rejected,
) -> Result<Values, String> {
    let values: Values = values(family, &rejected.parameters.to_map())
        .map_err(|why| format!("a rejected combination: {why}"))?;
    if values != values.of(Side::Composition)
        || values.missing().is_some_and(|it| it.side == Side::Composition)
    {
        return Err(format!("the rejected `{values}` is no combination of the composition's side"));
    }
    let is_stated = |reason: &Reason| reason.to_string() == *rejected.reason;
    match solver.solve(&values) {
        Err(reason) if !is_stated(&reason) => {
            Err(format!("`{values}` is rejected because {reason}, not as stated"))
        }
        Ok(_) if !Reason::all_unproved(general).iter().any(is_stated) => Err(format!(
            "`{values}` is stated to be rejected, but it meets the provisos and the equations"
        )),
        _ => Ok(values),
    }
}

fn check_equations(family: &Family, general: &Derivation, stated: &[String]) -> Result<(), String> {
    let (last, conclusion): (usize, &Conclusion) =
        (general.history().len(), general.conditional_conclusion());
    let unifier = family.unifier(conclusion).map_err(|why| format!("after step {last}: {why}"))?;
    if let Some(parameter) = conclusion.values.keys().next() {
        return Err(format!(
            "after step {last}: `{parameter}` has a value, so the derivation is not general"
        ));
    }
    let derived: Vec<String> = equations(&unifier.equations);
    let Some(index) =
        (0..stated.len().max(derived.len())).find(|&it| stated.get(it) != derived.get(it))
    else {
        return Ok(());
    };
    let show = |all: &[String]| all.get(index).map_or("nothing".into(), |it| format!("`{it}`"));
    Err(format!(
        "equation {} is stated as {}, but step {last} gives {}",
        index + 1,
        show(stated),
        show(&derived)
    ))
}

fn values(family: &Family, named: &BTreeMap<Name, Name>) -> Result<Values, String> {
    family.values(named.iter().map(|(name, value)| (&**name, &**value)))
}

fn note(seen: &mut BTreeSet<String>, values: &Values) -> Result<(), String> {
    seen.insert(values.to_string())
        .then_some(())
        .ok_or_else(|| format!("`{values}` is listed twice"))
}
