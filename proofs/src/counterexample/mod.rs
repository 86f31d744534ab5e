//! Looking for an input on which the two sides of a claim differ.
//!
//! Both sides run on an input that is chosen only as far as they look at it, the smallest first.
//! An operation gives any result, but the same to both.

mod data;
mod run;
mod shown;
mod types;

pub use shown::Counterexample;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use lwf_core::family::{Family, Values};
use lwf_core::ir::{Instances, Link, Name, Op, spelling};
use lwf_core::resolve::{Resolver, Ty};
use lwf_core::syntax::{self, variables};
use quote::ToTokens;

use data::{Choices, Code, Data, Question, Sameness, Unequal};
use run::{Run, Stop};
use types::{Types, Variant};

/// The most constructors that are chosen, in the input and in the results of operations.
const MOST_CHOSEN: usize = 16;
/// What one counts for in the result of an operation. Larger inputs show more than larger results.
const RESULT_WEIGHT: usize = 2;
/// The most combinations of the other side that one of the composition's is held against.
const MOST_RIVALS: usize = 5_000;
/// The calls that a search may make.
pub const WORK: usize = 1_500_000;
/// Half of the work goes to so many of the simplest combinations, and half to a few of all kinds.
const SIMPLEST: usize = 24;
const SPREAD: usize = 3;

/// What a search came to.
pub enum Outcome {
    Found(Box<Counterexample>),
    /// For so many combinations, the sides agree wherever they look at no more constructors than this.
    NotFound {
        combinations: usize,
        size: usize,
        is_partial: bool,
    },
}

/// A claim, ready to be run.
struct Subject<'a> {
    family: &'a Family,
    resolver: &'a Resolver<'a>,
    types: Types<'a>,
    code: Instances,
    /// Whether the order of the operations counts.
    is_ordered: bool,
    work: Cell<usize>,
    /// Whether some run could not be followed to its end.
    is_partial: Cell<bool>,
    hiding: RefCell<BTreeMap<*const (), bool>>,
    siblings: RefCell<BTreeMap<Name, Rc<[Variant]>>>,
}

/// Looks, among the combinations that extend `given`, for one of the composition's side that
/// differs from every one of the other side. It shows the one that agrees the longest.
pub fn search(family: &Family, given: &Values, is_ordered: bool, work: usize) -> Option<Outcome> {
    // Where an increment is computed makes no difference that a user would call one.
    let family: &Family = &family.ignoring_overflow().unwrap_or_else(|| family.clone());
    let functions = family.program.functions.values().filter(|it| !it.is_template());
    let roots: Vec<Link> = functions.map(|it| Link::function(&it.name)).collect();
    let (code, resolver) = (Instances::new(&family.program, &roots).ok()?, &family.resolver());
    let (spent, is_partial, hiding, siblings) = Default::default();
    let types = Types::new(&resolver.declarations);
    let subject = Subject {
        family,
        resolver,
        types,
        code,
        is_ordered,
        work: spent,
        is_partial,
        hiding,
        siblings,
    };
    let is_allowed = |it: &Values| family.broken_proviso(it).is_none();
    let listed = family.combinations_with(given).take(MOST_RIVALS).filter(is_allowed);
    let mut listed: Vec<Values> = listed.collect();
    listed.sort_by_cached_key(|values| {
        let given = family.parameters.iter().filter_map(|it| Some((values.get(&it.name)?, it)));
        given.filter(|(value, own)| **value != own.values[0]).count()
    });
    let (last, mut reached): (usize, BTreeMap<usize, usize>) =
        (listed.len().checked_sub(1)?, [].into());
    let spread: BTreeSet<usize> = (0..SPREAD).map(|it| it * last / (SPREAD - 1)).collect();
    let simplest: BTreeSet<usize> = (0..=last).take(SIMPLEST).collect();
    let rounds: BTreeSet<BTreeSet<usize>> = [simplest, spread].into();
    for (index, share) in rounds.iter().flat_map(|all| all.iter().map(|it| (*it, all.len()))) {
        let all: Vec<Values> =
            family.completions_of(&listed[index]).take(MOST_RIVALS + 1).collect();
        (all.len() <= MOST_RIVALS).then_some(())?;
        let all: Vec<Values> = all.into_iter().filter(is_allowed).collect();
        match subject.refute(&all, subject.work.get() + work / rounds.len() / share) {
            Ok(found) => return Some(Outcome::Found(Box::new(found))),
            Err(size) => reached.insert(index, size),
        };
    }
    let (combinations, size): (usize, usize) = (reached.len(), reached.into_values().min()?);
    Some(Outcome::NotFound { combinations, size, is_partial: subject.is_partial.get() })
}

/// What one input shows.
enum Trial<'p> {
    Agrees,
    Depends(Question),
    Refutes(Box<Witness<'p>>),
}

/// A whole input, and the two runs on it.
type Witness<'p> = (Choices<'p>, [Run<'p>; 2]);

impl<'p> Subject<'p> {
    /// The error is the size up to which one of `rivals` agrees.
    fn refute(&'p self, rivals: &[Values], limit: usize) -> Result<Counterexample, usize> {
        let mut start: Choices = Choices::default();
        let root = &self.family.program.functions[&self.family.composition.name];
        let arguments: Vec<Data> = root.params.iter().map(|_| start.free()).collect();
        let mut known: Vec<((usize, Choices, Witness), &Values)> = Vec::new();
        for values in rivals {
            // What refuted one rival mostly refutes the next.
            let refutes = |((_, input, _), _): &((usize, Choices<'p>, Witness), &Values)| {
                matches!(self.trial(values, &mut input.clone(), &arguments), Trial::Refutes(_))
            };
            if !known.iter().any(refutes) {
                known.push((self.smallest(values, (&start, &arguments), limit)?, values));
            }
        }
        let ((_, _, (choices, runs)), values) =
            known.into_iter().max_by_key(|it| it.0.0).ok_or(MOST_CHOSEN)?;
        Ok(Counterexample::new(self, (values, choices), (&self.inputs(), &arguments), &runs))
    }

    /// The first input on which the sides differ, with its size.
    fn smallest(
        &'p self,
        values: &Values,
        (start, arguments): (&Choices<'p>, &[Data<'p>]),
        limit: usize,
    ) -> Result<(usize, Choices<'p>, Witness<'p>), usize> {
        let mut waiting: BTreeMap<usize, Vec<(Choices, Option<Question>)>> =
            [(0, vec![(start.clone(), None)])].into();
        while let Some((size, all)) = waiting.pop_first().filter(|it| it.0 <= MOST_CHOSEN) {
            let answered = |(choices, question): (Choices<'p>, Option<Question>)| match question {
                Some(question) => self.answers(&choices, question),
                None => vec![choices],
            };
            for mut choices in all.into_iter().flat_map(answered) {
                if self.work.get() > limit {
                    return Err(size.saturating_sub(1));
                }
                match self.trial(values, &mut choices, arguments) {
                    Trial::Agrees => {}
                    Trial::Refutes(found) => return Ok((size, choices, *found)),
                    Trial::Depends(question) => {
                        let cost: usize =
                            if choices.is_result(question.0) { RESULT_WEIGHT } else { 1 };
                        waiting.entry(size + cost).or_default().push((choices, Some(question)));
                    }
                }
            }
        }
        Err(MOST_CHOSEN)
    }

    fn trial(
        &'p self,
        values: &Values,
        choices: &mut Choices<'p>,
        arguments: &[Data<'p>],
    ) -> Trial<'p> {
        let runs: [Run; 2] = self.run(values, choices, arguments);
        let odd: Option<usize> = match self.compare(choices, &runs) {
            Ok(()) => return Trial::Agrees,
            Err(Unequal::Depends(question)) => return Trial::Depends(question),
            Err(Unequal::Differs) => None,
            Err(Unequal::MayDiffer(cell)) => Some(cell),
        };
        let confirmed = |odd: Option<usize>| self.confirm(values, choices.clone(), arguments, odd);
        let found: Option<Witness> = confirmed(None).or_else(|| confirmed(Some(odd?)));
        found.map_or(Trial::Agrees, |it| Trial::Refutes(Box::new(it)))
    }

    /// Completes the input, and runs both sides on it to their ends.
    fn confirm(
        &'p self,
        values: &Values,
        mut choices: Choices<'p>,
        arguments: &[Data<'p>],
        odd: Option<usize>,
    ) -> Option<Witness<'p>> {
        let (inputs, mut next): (Vec<Input>, usize) = (self.inputs(), 0);
        for input in inputs.iter().filter(|it| it.ty.head != lwf_core::resolve::Head::Mut) {
            self.types.fill(&mut choices, (&arguments[input.position], &input.ty), odd, &mut next);
        }
        for _ in 0..4 * MOST_CHOSEN {
            let runs: [Run; 2] = self.run(values, &mut choices, arguments);
            let asked = runs.iter().find_map(|it| {
                if let Err(Stop::Asks(own)) = &it.end { Some(own.clone()) } else { None }
            });
            let question: Question = match (self.compare(&mut choices, &runs), asked) {
                (Ok(()), _) => return None,
                (Err(Unequal::Depends(question)), _) | (_, Some(question)) => question,
                _ => return Some((choices, runs)),
            };
            choices = self.answers(&choices, question).into_iter().next()?;
        }
        None
    }

    fn run(
        &'p self,
        values: &Values,
        choices: &mut Choices<'p>,
        arguments: &[Data<'p>],
    ) -> [Run<'p>; 2] {
        [&self.family.composition.name, &self.family.other].map(|side| {
            let run: Run = run::run(self, (values, choices), side, arguments);
            self.work.set(self.work.get() + run.calls + run.steps.len().pow(2));
            run
        })
    }

    /// Two runs that cannot be told apart count as the same.
    /// What a local collection holds is not followed, so runs that treat theirs differently show
    /// nothing.
    fn compare(&self, choices: &mut Choices<'p>, runs: &[Run<'p>; 2]) -> Sameness {
        let [ours, theirs]: [Vec<&Op>; 2] = runs.each_ref().map(Run::local_work);
        let is_alike =
            || ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(a, b)| a.reads_as(b));
        match self.compare_steps(choices, runs) {
            Err(Unequal::Differs | Unequal::MayDiffer(_)) if !is_alike() => {
                self.is_partial.set(true);
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn compare_steps(&self, choices: &mut Choices<'p>, [ours, theirs]: &[Run<'p>; 2]) -> Sameness {
        if self.is_ordered {
            ours.steps
                .iter()
                .zip(&theirs.steps)
                .try_for_each(|(a, b)| choices.same_operation(&a.0, &b.0))?;
        }
        let is_cut =
            |short: &Run, long: &Run| short.end.is_ok() && short.steps.len() < long.steps.len();
        if is_cut(ours, theirs) || is_cut(theirs, ours) {
            return Err(Unequal::Differs);
        }
        // The run that is behind goes on first.
        let (ours, theirs): (&Run, &Run) =
            if ours.steps.len() <= theirs.steps.len() { (ours, theirs) } else { (theirs, ours) };
        match (&ours.end, &theirs.end) {
            (Err(Stop::Asks(question)), _) | (_, Err(Stop::Asks(question))) => {
                Err(Unequal::Depends(question.clone()))
            }
            (Ok(first), Ok(second)) => {
                choices.same(first, second)?;
                // Each use of an operation has a result of its own.
                let is_shared = |step: &data::Step<'p>| {
                    theirs.steps.iter().any(|it| choices.same(&it.1, &step.1).is_ok())
                };
                if ours.steps.iter().all(is_shared) { Ok(()) } else { Err(Unequal::Differs) }
            }
            (first, second) => {
                let is_unknown: bool =
                    [first, second].iter().any(|it| matches!(it, Err(Stop::Unknown)));
                self.is_partial.set(self.is_partial.get() || is_unknown);
                Ok(())
            }
        }
    }

    /// The choices that answer `question`.
    fn answers(
        &self,
        choices: &Choices<'p>,
        Question(cell, constructor): Question,
    ) -> Vec<Choices<'p>> {
        let with = |change: &dyn Fn(&mut Choices<'p>)| {
            let mut changed: Choices = choices.clone();
            change(&mut changed);
            changed
        };
        let siblings = || self.types.variants(&self.types.owner(&constructor));
        let variants: Rc<[Variant]> =
            self.siblings.borrow_mut().entry(constructor.clone()).or_insert_with(siblings).clone();
        let chosen = |own: &Variant| {
            with(&|it| {
                it.choose(cell, own.name.clone());
                own.fields.iter().for_each(|field| drop(it.field(&Data::Chosen(cell), &field.0)));
            })
        };
        match &variants[..] {
            [] if constructor.is_empty() => vec![with(&|it| it.choose(cell, constructor.clone()))],
            [] => vec![
                with(&|it| it.choose(cell, constructor.clone())),
                with(&|it| it.exclude(cell, constructor.clone())),
            ],
            all => all.iter().map(chosen).collect(),
        }
    }

    /// The composition's parameters, in the order that they are written in.
    fn inputs(&self) -> Vec<Input> {
        let root = &self.family.program.functions[&self.family.composition.name];
        let written = self.resolver.functions.own().find(|it| *it.name() == *root.name);
        let input =
            |(index, ((name, _), ty)): (usize, ((Option<&syn::Ident>, &syn::Type), &Ty))| {
                let position: usize =
                    root.params.iter().position(|it| Some(&it.ident) == name).unwrap_or(index);
                Input { name: root.params[position].ident.to_string(), position, ty: ty.clone() }
            };
        written
            .into_iter()
            .flat_map(|it| syntax::inputs(it.signature).zip(&it.inputs))
            .enumerate()
            .map(input)
            .collect()
    }

    /// Whether opaque code calls functions of the module. It is no single operation then.
    fn hides_calls(&self, code: Code) -> bool {
        let own = |name: &str| self.resolver.functions.own().find(|it| it.name() == name);
        let calls = |code: &dyn ToTokens| {
            variables::words(code.to_token_stream()).iter().any(|it| own(it).is_some())
        };
        let mut hiding = self.hiding.borrow_mut();
        match code {
            Code::Op(op) => {
                *hiding.entry(Rc::as_ptr(&op.code).cast()).or_insert_with(|| calls(&op.code))
            }
            Code::Function(name) => *hiding
                .entry(name.as_ptr().cast())
                .or_insert_with(|| own(spelling(name)).is_some_and(|it| calls(it.block))),
        }
    }
}

/// A parameter of the composition.
struct Input {
    name: String,
    /// Among those of the program, which has the term first.
    position: usize,
    ty: Ty,
}

/// What to add to the message about a claim that is not proved.
pub fn told(family: &Family, given: &Values) -> (String, Option<Counterexample>) {
    let searched = || search(family, given, !family.composition.commute, WORK);
    match family.is_read_without_doubt().then(searched).flatten() {
        None => (String::new(), None),
        Some(Outcome::Found(found)) => (found.to_string(), Some(*found)),
        Some(Outcome::NotFound { combinations, size, is_partial }) => {
            let (ours, theirs): (&Name, &Name) = (&family.composition.name, &family.other);
            let scope: String = match combinations {
                _ if family.parameters.is_empty() => String::new(),
                1 => ", for some values of the other side's parameters".into(),
                _ => format!(
                    ", in each of {combinations} combinations of values, for some of the other side's"
                ),
            };
            let partial: &str = if is_partial {
                " Some runs were too long, or came to code that cannot be followed."
            } else {
                ""
            };
            let text = format!(
                "No counterexample was found: `{ours}` and `{theirs}` agree wherever they look at no more than {size} constructors{scope}. One in the result of an operation counts as {RESULT_WEIGHT}.{partial}"
            );
            (text, None)
        }
    }
}
