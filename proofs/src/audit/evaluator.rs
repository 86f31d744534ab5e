//! Claims about one evaluator, and counts of evaluators.

use evaluators::{Form, Kind, Strategy, StrategyError, Term};
use lwf_core::family::Verdict;
use lwf_core::kernel::shapes::Shape;

use super::claims::{Class, Group, Property};
use super::wording::listed;
use super::{Auditor, Checked, Finding, Status};
use crate::failure::Failure;
use crate::space::contexts::Contexts;
use crate::space::enumerate::Family;
use crate::space::explorer::Evidence;
use crate::space::nature::{self, ContextPair};
use crate::space::results::Ending;
use crate::space::semantics::Semantics;
use crate::space::{self, forms};

pub fn properties(strategy: Strategy, claimed: &[Property]) -> Finding {
    let (weak, strict, head): (bool, bool, bool) =
        (strategy.is_weak(), strategy.is_strict(), strategy.is_head());
    let actual: [Property; 3] = [
        if weak { Property::Weak } else { Property::NonWeak },
        if strict { Property::Strict } else { Property::NonStrict },
        if head { Property::Head } else { Property::NonHead },
    ];
    let detail: String =
        format!("By its parameters it is {}.", space::properties(weak, strict, head));
    Finding::decided(claimed.iter().all(|it| actual.contains(it)), detail)
}

pub fn class(strategy: Strategy, claimed: Class) -> Checked {
    let contexts = Contexts::of(&Semantics::of(strategy)?)?;
    let witness: Option<ContextPair> = nature::hybrid_witness(&contexts);
    let (class, why): (Class, String) =
        match (witness.map(|it| it.in_words()), contexts.redexes().len()) {
            (None, _) => (Class::Uniform, "its contexts are closed under inclusion".into()),
            (Some(pair), 1) => {
                (Class::Balanced, format!("{pair}; and it has its subsidiary's redexes"))
            }
            (Some(pair), _) => {
                (Class::Unbalanced, format!("{pair}; and its redexes are not its subsidiary's"))
            }
        };
    Ok(Finding::decided(
        class == claimed,
        format!("By its derived grammar it defines {class}: {why}."),
    ))
}

pub fn parameters(strategy: Strategy, claimed: &[String]) -> Checked {
    let semantics = Semantics::of(strategy)?;
    let (names, values): (Vec<&str>, Vec<String>) = (semantics.evaluators.iter().take(1))
        .flat_map(|evaluator| &evaluator.parameters)
        .map(|(name, stages)| (&**name, semantics.name(stages)))
        .unzip();
    let detail: String =
        format!("In its code, {} are {}.", listed(&names, "and"), listed(&values, "and"));
    Ok(Finding::decided(values == claimed, detail))
}

pub fn spurious(notation: &str, proviso: &str) -> Checked {
    match notation.parse::<Strategy>().map_err(|error: StrategyError| (error.proviso(), error)) {
        Ok(_) => Ok(Finding::decided(false, "It upholds the provisos.")),
        Err((Some(broken), error)) => Ok(Finding::decided(broken == proviso, format!("{error}."))),
        Err((None, error)) => Err(Failure::bad_input(error)),
    }
}

impl Auditor<'_> {
    pub(super) fn intermediate(&self, strategy: Strategy, claimed: Form) -> Checked {
        let eval: Option<Strategy> =
            strategy.subsidiary().filter(|_| strategy.kind() == Kind::Readback);
        self.result(
            eval.ok_or_else(|| Failure::bad_input(format!("{strategy} has no eval stage")))?,
            claimed,
        )
    }

    pub(super) fn result(&self, strategy: Strategy, claimed: Form) -> Checked {
        let results: Shape = Semantics::of(strategy)?.results()?;
        let strongest: Vec<Form> = forms::strongest(&results);
        let proved: String = format!("Every result is in {}.", forms::in_words(&strongest));
        if results.is_within(&forms::shape(claimed)) {
            let status: Status =
                if strongest.contains(&claimed) { Status::Confirmed } else { Status::Sharpened };
            return Ok(Finding::new(status, Evidence::Proof, proved));
        }
        let outside = |term: Term| match Ending::of(&[strategy], &term) {
            Ending::Result(result) if !result.is_in(claimed) => Some((term, result)),
            _ => None,
        };
        let max_size: usize = self.explorer.max_size;
        let (term, result): (Term, Term) =
            (self.explorer.enumerator.terms(&[Family::Skeletons], max_size))
                .find_map(outside)
                .ok_or_else(|| {
                    Failure::negative(format!(
                        "there is no proof, and no witness of up to {max_size} nodes"
                    ))
                })?;
        let what: String = if term == result {
            format!("leaves `{term}` as it is")
        } else {
            format!("takes `{term}` to `{result}`")
        };
        Ok(Finding::witnessed(
            Status::Refuted,
            &term,
            format!("It {what}, and that is no {claimed}. {proved}"),
        ))
    }

    pub(super) fn count(&self, group: Group, claimed: usize) -> Checked {
        let members: Vec<Strategy> = self.members(group)?;
        let detail: String =
            format!("Among all that the provisos allow, there are {}", members.len());
        // "Modulo commuting redexes" is true of an exact fusion too, so fewer is a stronger result.
        if let Group::McrReadback = group
            && members.len() < claimed
        {
            let detail: String = format!(
                "Only {} need the qualification: {}. The others are proved one-step equivalent.",
                members.len(),
                listed(&members, "and")
            );
            return Ok(Finding::new(Status::Sharpened, Evidence::Proof, detail));
        }
        Ok(Finding::decided(members.len() == claimed, detail + "."))
    }

    pub(super) fn members(&self, group: Group) -> Result<Vec<Strategy>, Failure> {
        let mut members: Vec<Strategy> = Vec::new();
        for strategy in Strategy::all() {
            if self.is_member(strategy, group)? {
                members.push(strategy);
            }
        }
        Ok(members)
    }

    fn is_member(&self, strategy: Strategy, group: Group) -> Result<bool, Failure> {
        let kind: Kind = strategy.kind();
        let (is_hybrid, is_readback): (bool, bool) =
            (matches!(kind, Kind::Balanced | Kind::Unbalanced), kind == Kind::Readback);
        let verdict = || self.explorer.proofs.fusion(strategy).map(|it| it.map(|it| it.verdict));
        let is_uniform = || {
            Contexts::of(&Semantics::of(strategy)?).map(|it| nature::hybrid_witness(&it).is_none())
        };
        Ok(match group {
            Group::Uniform => kind == Kind::Uniform,
            Group::Hybrid => is_hybrid,
            Group::Balanced => kind == Kind::Balanced,
            Group::Unbalanced => kind == Kind::Unbalanced,
            Group::Readback => is_readback,
            Group::StrictHybrid => is_hybrid && strategy.is_strict(),
            Group::FusedReadback => is_readback && verdict()?.is_some(),
            Group::McrReadback => {
                is_readback && verdict()? == Some(Verdict::ModuloCommutingRedexes)
            }
            Group::UniformStrategyHybrid => is_hybrid && is_uniform()?,
            Group::UniformStrategyReadback => is_readback && is_uniform()?,
        })
    }
}
