//! Solving a theorem's equations for the other side's parameters. The kernel checks each solution.

use super::parameters::Key;
use super::{Family, Reason, Values};
use crate::ir::{Chain, Link, Name, Program};
use crate::kernel::{Derivation, same_code};
use crate::search::theorem::as_function;
use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A Kleisli composition by its names, in the order of execution.
type Word = Vec<Name>;

/// Two compositions that must be the same, the one from the composition's side first.
type Goal = [Word; 2];

type Goals = Rc<[Goal]>;

/// What to do with values that meet some goals, given the pairs of functions assumed so far.
type Continuation<'a> = &'a mut dyn FnMut(&Values, &[(Name, Name)]) -> Option<Values>;

pub struct Solver<'a> {
    family: &'a Family,
    program: &'a Program,
    equations: Vec<Goal>,
    /// The functions that the general derivation has paired.
    pairs: &'a [(Name, Name)],
    /// Each function that is a composition, after its two stages.
    compositions: Vec<(Word, &'a Name)>,
    /// For any other two functions, what they call in the same places, if their code is the same.
    calls: RefCell<BTreeMap<(Name, Name), Option<Goals>>>,
    /// One for each equation, in a large family.
    alone: Vec<Alone>,
}

/// What is known of one equation, whatever the parameters that it does not mention may be.
struct Alone {
    parameters: Vec<usize>,
    /// Why it cannot be met with these values of its own, if it cannot.
    refusals: RefCell<BTreeMap<Key, Option<Reason>>>,
}

/// The furthest that a search came: the number of the equation, and why it went no further.
type Furthest = (usize, Reason);

impl<'a> Solver<'a> {
    /// `general` has just unified the two sides of `family`.
    pub fn new(family: &'a Family, general: &'a Derivation) -> Solver<'a> {
        let unifier = general.conditional_conclusion().unifier.as_ref();
        let equations = unifier.iter().flat_map(|it| &it.equations);
        let equations: Vec<Goal> = equations.map(|it| [word(&it.ours), word(&it.theirs)]).collect();
        let alone = |goal: &Goal| Alone {
            parameters: (0..family.parameters.len())
                .filter(|it| mentions(goal, &family.parameters[*it].name))
                .collect(),
            refusals: RefCell::default(),
        };
        Solver {
            family,
            program: general.program(),
            alone: equations.iter().filter(|_| family.is_large()).map(alone).collect(),
            equations,
            pairs: unifier.map_or(&[], |it| &it.pairs),
            compositions: family.compositions().map(|(name, chain)| (word(&chain), name)).collect(),
            calls: RefCell::default(),
        }
    }

    /// Extends `values` to every parameter, so that the provisos and the equations hold.
    pub fn solve(&self, values: &Values) -> Result<Values, Reason> {
        self.within_provisos(values)?;
        for (equation, Alone { parameters, refusals }) in self.equations.iter().zip(&self.alone) {
            let refusal = || {
                let own: Values = values.only(parameters);
                let met = self
                    .meet(vec![equation.clone()], &own, self.pairs, &mut |it, _| Some(it.clone()));
                met.is_none().then(|| self.unmet(equation, &own))
            };
            refusals
                .borrow_mut()
                .entry(values.key(parameters))
                .or_insert_with(refusal)
                .clone()
                .map_or(Ok(()), Err)?;
        }
        self.solve_from(0, values, self.pairs).map_err(|(_, reason)| reason)
    }

    /// What `chain` comes to under `values`, in the other side's names where it has one for that.
    pub fn simplified(&self, chain: &Chain, values: &Values) -> String {
        let simple: Word = self.simplify(&word(chain), values);
        let paired = self.pairs.iter().find(|(ours, _)| simple == [ours.clone()]);
        paired.map_or_else(|| spell(&simple), |(_, theirs)| theirs.to_string())
    }

    fn solve_from(
        &self,
        number: usize,
        values: &Values,
        assumed: &[(Name, Name)],
    ) -> Result<Values, Furthest> {
        let Some(equation) = self.equations.get(number) else {
            return self.complete(values).map_err(|reason| (number, reason));
        };
        let mut furthest: Option<Furthest> = None;
        let solved = self.meet(vec![equation.clone()], values, assumed, &mut |values, assumed| {
            let failed: Furthest = match self.solve_from(number + 1, values, assumed) {
                Ok(all) => return Some(all),
                Err(failed) => failed,
            };
            if furthest.as_ref().is_none_or(|it| it.0 < failed.0) {
                furthest = Some(failed);
            }
            None
        });
        solved.ok_or_else(|| furthest.unwrap_or_else(|| (number, self.unmet(equation, values))))
    }

    /// Offers `then` each way of meeting `goals`, until it takes one. Two functions are the same
    /// if their code is, on the assumption that they are.
    fn meet(
        &self,
        mut goals: Vec<Goal>,
        values: &Values,
        assumed: &[(Name, Name)],
        then: Continuation,
    ) -> Option<Values> {
        let Some(goal) = goals.pop() else { return then(values, assumed) };
        if let Some(open) = values.open().find(|it| mentions(&goal, &it.name)) {
            goals.push(goal);
            let mut choices = open.values.iter().filter_map(|it| values.with(&open.name, it).ok());
            return choices.find_map(|values| self.meet(goals.clone(), &values, assumed, then));
        }
        let [ours, theirs]: Goal = goal.map(|side| self.simplify(&side, values));
        (ours.len() == theirs.len()).then_some(())?;
        let mut assumed: Cow<[(Name, Name)]> = Cow::Borrowed(assumed);
        for pair in ours.into_iter().zip(theirs) {
            if pair.0 != pair.1 && !assumed.contains(&pair) {
                goals.extend(self.calls_of(&pair)?.iter().cloned());
                assumed.to_mut().push(pair);
            }
        }
        self.meet(goals, values, &assumed, then)
    }

    /// Gives the parameters that no equation binds the first values that the provisos allow.
    fn complete(&self, values: &Values) -> Result<Values, Reason> {
        self.within_provisos(values)?;
        let Some(open) = values.missing() else { return Ok(values.clone()) };
        let choices = open.values.iter().filter_map(|it| values.with(&open.name, it).ok());
        let mut outcomes = choices.map(|it| self.complete(&it));
        let first: Result<Values, Reason> = outcomes.next().expect("a parameter has a value");
        first.or_else(|reason| outcomes.find_map(Result::ok).ok_or(reason))
    }

    fn within_provisos(&self, values: &Values) -> Result<(), Reason> {
        self.family
            .broken_proviso(values)
            .map_or(Ok(()), |it| Err(Reason::Proviso(it.text.clone())))
    }

    /// `word` with its values, without identities, and folded if the family has a name for it.
    pub(super) fn simplify(&self, word: &Word, values: &Values) -> Word {
        let mut word: Word = substitute(word, values);
        let is_identity = |name: &Name| self.program.get(name).is_ok_and(|it| it.is_identity());
        while word.len() > 1
            && let Some(index) = word.iter().position(is_identity)
        {
            word.remove(index);
        }
        let named = self.compositions.iter().find(|(stages, _)| *stages == word);
        named.map_or(word, |&(_, name)| vec![name.clone()])
    }

    fn calls_of(&self, pair: &(Name, Name)) -> Option<Goals> {
        let compare = || -> Option<Goals> {
            let [ours, theirs] = [&pair.0, &pair.1]
                .map(Link::function)
                .map(|it| Some(as_function(&it, &self.program.unfold(&it).ok()?)));
            let (ours, theirs) = (ours?, theirs?);
            Some(same_code(&ours, &theirs)?.iter().rev().map(|(a, b)| [word(a), word(b)]).collect())
        };
        self.calls.borrow_mut().entry(pair.clone()).or_insert_with(compare).clone()
    }

    fn unmet(&self, [ours, theirs]: &Goal, values: &Values) -> Reason {
        let [left, right]: [String; 2] = [ours, theirs].map(|it| spell(&substitute(it, values)));
        let is_open = |name: &Name| values.open().any(|it| it.name == *name);
        Reason::Equation(
            match &theirs[..] {
                [parameter] if is_open(parameter) => {
                    format!("`{left}` is none of `{parameter}`'s values")
                }
                _ => format!(
                    "`{} = {}` would need `{left}` to be `{right}`",
                    spell(ours),
                    spell(theirs)
                ),
            }
            .into(),
        )
    }
}

fn mentions(goal: &Goal, name: &Name) -> bool {
    goal.iter().any(|side| side.contains(name))
}

fn word(chain: &Chain) -> Word {
    let name = |link: &Link| match link.evaluators.is_empty() {
        true => link.name().clone(),
        false => link.to_string().into(),
    };
    chain.links().iter().map(name).collect()
}

fn substitute(word: &Word, values: &Values) -> Word {
    word.iter().map(|name| values.get(name).unwrap_or(name).clone()).collect()
}

fn spell(word: &Word) -> String {
    word.iter().rev().map(|it| &**it).collect::<Vec<&str>>().join(" <=< ")
}
