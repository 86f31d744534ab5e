//! Which functions a machine runs, and which frames it needs.

use super::reach::Reach;
use super::{borrows, flatten, refusal, relend, threads};
use crate::ir::{Call, Exit, Expr, Function, Link, Unfolding, Var};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The first routine is the entry.
#[derive(Clone, Debug)]
pub struct Machine {
    pub routines: Vec<Routine>,
}

/// A function as a state of the machine. Its calls to routines are all bound directly, or last.
#[derive(Clone, Debug)]
pub struct Routine {
    pub link: Link,
    pub function: Rc<Function>,
    pub body: Expr,
    /// The parameters that are always one of the entry's `&mut` parameters, and which.
    pub threaded: BTreeMap<usize, usize>,
}

/// What remains to be done when a call returns.
#[derive(Debug)]
pub struct Frame<'a> {
    pub routine: &'a Routine,
    pub call: &'a Call,
    pub result: &'a Var,
    pub saved: Vec<&'a Var>,
    pub rest: &'a Expr,
}

impl Machine {
    pub(super) fn new(reach: &Reach, entry: &Link) -> syn::Result<Machine> {
        let links: Vec<&Link> = reach.routines(entry);
        let routines = links.iter().map(|link| Routine::new(reach, link, &links));
        let mut machine = Machine { routines: routines.collect::<syn::Result<_>>()? };
        threads::thread(&mut machine);
        Ok(machine)
    }

    /// This machine as it can be run, and whether its `&Rc` parameters must travel as clones.
    pub(super) fn runnable(self) -> syn::Result<(Machine, bool)> {
        if let Some(counting) =
            [false, true].into_iter().find(|&it| borrows::check(&self, it).is_ok())
        {
            return Ok((self, counting));
        }
        let relent = |counting: bool| {
            let mut machine: Machine = self.clone();
            relend::relend(&mut machine, counting);
            borrows::check(&machine, counting).map(|()| (machine, counting))
        };
        relent(false).or_else(|_| relent(true))
    }

    pub fn routine(&self, call: &Call) -> Option<usize> {
        self.routines.iter().position(|routine| call.link() == Some(&routine.link))
    }

    /// The frames, each after the one whose code pushes it.
    pub fn frames(&self) -> Vec<Frame<'_>> {
        let mut frames: Vec<Frame> = Vec::new();
        for routine in &self.routines {
            for expr in routine.body.descendants() {
                let Expr::Let(result, bound, rest) = expr else { continue };
                let Expr::Call(call) = &**bound else { continue };
                if self.routine(call).is_some() {
                    let mut saved: Vec<&Var> = rest.free_variables();
                    saved.retain(|var| *var != result && routine.thread_of(var).is_none());
                    frames.push(Frame { routine, call, result, saved, rest });
                }
            }
        }
        frames
    }
}

impl Routine {
    fn new(reach: &Reach, link: &Link, routines: &[&Link]) -> syn::Result<Routine> {
        let Unfolding { function, body } = reach.unfolding(link);
        let is_routine = |call: &Call| call.link().is_some_and(|it| routines.contains(&it));
        for (call, callee) in body.calls().into_iter().filter_map(|it| Some((it, it.link()?))) {
            let can_loop: bool =
                is_routine(call) && callee.types.iter().all(|it| it.changes_nothing());
            if !can_loop && reach.reaches(callee, link) {
                let why = "changes its type arguments or its way of failing; one loop needs them to stay the same";
                return Err(refusal(call.span, format!("this recursive call of `{callee}` {why}")));
            }
        }
        let mut body: Expr = flatten::flatten(function, body.clone(), &is_routine)?;
        body.rewrite(&mut |_| {}, &mut |op| op.exit = op.exit.min(Exit::Sealed));
        Ok(Routine {
            link: link.clone(),
            function: function.clone(),
            body,
            threaded: BTreeMap::new(),
        })
    }

    pub fn thread_of(&self, var: &Var) -> Option<usize> {
        self.threaded.get(&self.function.params.iter().position(|param| param == var)?).copied()
    }
}
