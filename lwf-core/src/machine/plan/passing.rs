//! How arguments travel. All frames have one owner, so none can borrow from another.

use super::Group;
use crate::machine::refusal;
use crate::machine::survey::{Argument, Form, Loan, Loans, Site, StandIn, World, is_abstract};
use crate::machine::syntax;
use crate::resolve::{Head, Ty};
use proc_macro2::Span;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passing {
    /// As it is: a value, or a borrow from outside the machine.
    Directly,
    /// A `&mut` that the callee hands back with its result.
    Returned,
    /// The same, where it may be a local, which is then moved there and back.
    ReturnedOrLent,
    /// A `&` that may be a local, which is then shared for the time of the call.
    Shared,
    /// A `&` to an `Rc` or an `Arc`, perhaps in an `Option`, as a clone.
    Counted,
}

const WHOLE: &str = "take a `&mut` to all of the value that holds the `&mut`, and pass that on";

/// A routine and the position of one of its parameters.
type Parameter = (usize, usize);

impl Passing {
    pub fn is_returned(self) -> bool {
        matches!(self, Passing::Returned | Passing::ReturnedOrLent)
    }
}

pub fn choose(group: &mut Group) -> syn::Result<()> {
    let initial = |&member: &usize| {
        let count: usize = group.world.routines[member].signature.inputs.len();
        let own = |index: usize| match can_return(group.world, (member, index)) {
            true => Passing::Returned,
            false => Passing::Directly,
        };
        (member, (0..count).map(own).collect())
    };
    group.passing = group.members.iter().map(initial).collect();
    let mut solver = Solver { group, causes: BTreeMap::new() };
    while solver.give_away() {}
    while solver.lend()? {}
    solver.check_later_uses()
}

struct Solver<'s, 'g> {
    group: &'s mut Group<'g>,
    /// For each parameter that may be a local, the argument that first made it one.
    causes: BTreeMap<Parameter, Span>,
}

impl Solver<'_, '_> {
    fn get(&self, (routine, index): Parameter) -> Passing {
        self.group.passing[&routine].get(index).copied().unwrap_or(Passing::Directly)
    }

    /// Whether that is a change.
    fn set(&mut self, (routine, index): Parameter, passing: Passing) -> bool {
        let own = self.group.passing.get_mut(&routine).map(|it| &mut it[index]);
        own.is_some_and(|own| std::mem::replace(own, passing) != passing)
    }

    /// The parameter of the caller that goes to the callee and comes back.
    fn round_trip(&self, caller: usize, site: &Site, index: usize) -> Option<Parameter> {
        Some((caller, self.group.round_trip(caller, site, index)?))
    }

    /// A routine cannot hand back a `&mut` of which it has given away a part.
    fn give_away(&mut self) -> bool {
        let mut changed: bool = false;
        for (caller, site, index, argument) in self.group.arguments() {
            if self.round_trip(caller, site, index).is_some() {
                continue;
            }
            for loan in self.possible(site, index, &argument.near) {
                if let Loan::Through(own, _) = loan
                    && self.get((caller, own)).is_returned()
                {
                    changed |= self.set((caller, own), Passing::Directly);
                }
            }
        }
        changed
    }

    /// Those of `loans` that rustc allows: none is of what another argument borrows uniquely.
    fn possible(&self, site: &Site, index: usize, loans: &Loans) -> Vec<Loan> {
        let is_unique =
            |it: &usize| *it != index && is_unique(self.group.world, (site.callee, *it));
        let taken: Vec<&Argument> =
            (0..site.arguments.len()).filter(is_unique).map(|it| &site.arguments[it]).collect();
        let is_taken = |loan: &Loan| {
            taken.iter().any(|it| match (&it.form, loan) {
                (Form::Parameter(own), Loan::Through(other, _)) => own == other,
                (Form::Variable(..), _) => it.near.contains(loan),
                _ => false,
            })
        };
        loans.iter().filter(|it| !is_taken(it)).cloned().collect()
    }

    fn lend(&mut self) -> syn::Result<bool> {
        let mut changed: bool = false;
        for (caller, site, index, argument) in self.group.arguments() {
            let target: Parameter = (site.callee, index);
            if let Some(own) = self.round_trip(caller, site, index) {
                // Both ends hold it in the same way.
                if let Some(&cause) = self.causes.get(&own).or(self.causes.get(&target)) {
                    changed |= self.accept(own, Passing::ReturnedOrLent, cause);
                    changed |= self.accept(target, Passing::ReturnedOrLent, cause);
                }
                continue;
            }
            let local = |loans: &Loans| {
                self.possible(site, index, loans)
                    .into_iter()
                    .find_map(|it| self.local(caller, argument, it))
            };
            if let Some((cause, what)) = local(&argument.far) {
                let why = "inside another value; keep such data in one `&mut Vec` that calls push to and pop from, or behind an `Rc`";
                return Err(refusal(cause, format!("a recursive call is lent {what} {why}")));
            }
            if let Some((cause, what)) = local(&argument.near) {
                let passing: Passing = match self.lending(caller, site, index) {
                    Ok(passing) => passing,
                    Err(_) if self.can_stand_in(caller, argument, target) => {
                        self.group.stood_in_for.push(argument);
                        Passing::Shared
                    }
                    Err(why) => {
                        return Err(refusal(
                            cause,
                            format!("a recursive call is lent {what}, but {why}"),
                        ));
                    }
                };
                changed |= self.accept(target, passing, cause);
            }
        }
        Ok(changed)
    }

    /// Ever shorter parts of one parameter are not copied: that would take quadratic time.
    fn can_stand_in(&self, caller: usize, argument: &Argument, target: Parameter) -> bool {
        let is_lent = |loan: &Loan| matches!(loan, Loan::Through(own, _) if self.causes.contains_key(&(caller, *own)));
        !is_tied(self.group.world, target)
            && argument
                .stand_in
                .is_some_and(|it| it == StandIn::Pointer || !argument.near.iter().any(is_lent))
    }

    fn accept(&mut self, parameter: Parameter, passing: Passing, cause: Span) -> bool {
        self.causes.entry(parameter).or_insert(cause);
        self.set(parameter, passing)
    }

    /// If `loan` is of something that a frame owns: where it was first lent, and what it is.
    fn local(&self, caller: usize, argument: &Argument, loan: Loan) -> Option<(Span, String)> {
        let ident = |variable: usize| self.group.survey(caller).variables[variable].ident.as_ref();
        match loan {
            Loan::Outside => None,
            Loan::Of(variable) => Some((
                argument.span,
                ident(variable).map_or("a temporary".into(), |it| format!("the local `{it}`")),
            )),
            Loan::Through(variable, _) => {
                let cause: Span = *self.causes.get(&(caller, variable))?;
                Some((cause, format!("a local (which becomes `{}`)", ident(variable)?)))
            }
        }
    }

    /// How a local can be passed as that argument, or why it cannot.
    fn lending(&self, caller: usize, site: &Site, index: usize) -> Result<Passing, String> {
        const INSTEAD: &str = "take it by value, or behind an `Rc`, or use the `recursive` crate";
        let (world, target): (&World, Parameter) = (self.group.world, (site.callee, index));
        let Some(referent) = referent(world, target) else {
            let instead: &str = if site.arguments[index].is_unique { WHOLE } else { INSTEAD };
            return Err(format!("no frame can hold a borrow of another; {instead}"));
        };
        if is_tied(world, target) {
            return Err(format!("the callee may keep a borrow of it; {INSTEAD}"));
        }
        let is_unique: bool = is_unique(world, target);
        let pointer: Ty =
            if referent.is("Option") { referent.argument(0) } else { referent.clone() };
        if !is_unique && pointer.is("Rc Arc") {
            return Ok(Passing::Counted);
        }
        let is_shared = |own: usize| !is_unique && self.get((caller, own)) == Passing::Shared;
        let is_sized: bool = !is_abstract(referent)
            && referent.head != Head::Slice
            && *referent != Ty::primitive("str");
        match &site.arguments[index].form {
            Form::Variable(_, Some(why)) => Err(why.clone()),
            Form::Guarded => Err("it guards a `RefCell` or a lock; pass a `&Rc` or a `&Arc` of that, and borrow from it in the callee".into()),
            Form::Parameter(_)
                if self.group.forwarded(caller, site, index).is_some_and(is_shared) =>
            {
                Ok(Passing::Shared)
            }
            Form::Parameter(_) | Form::Other => Err(format!(
                "a part of it is passed down, and only the whole can travel; {INSTEAD}"
            )),
            _ if !is_unique => Ok(Passing::Shared),
            _ if is_sized && self.get(target).is_returned() => Ok(Passing::ReturnedOrLent),
            _ => Err("the callee cannot hand it back; take it by value, and return it".into()),
        }
    }

    /// A `&mut` that does not come back is gone, with all that it was borrowed from.
    fn check_later_uses(&self) -> syn::Result<()> {
        for (caller, site, index, argument) in self.group.arguments() {
            let is_lent: bool = matches!(argument.form, Form::Variable(..) | Form::Temporary)
                && self.get((site.callee, index)) == Passing::ReturnedOrLent;
            if let Some(used) = &argument.later_use
                && !is_lent
                && self.round_trip(caller, site, index).is_none()
            {
                let instead: &str = self.way_back(caller, site, index);
                let why = format!(
                    "`{used}` is used again after this `&mut` is taken from it, and a call can hand \
                     back only a whole parameter; {instead}"
                );
                return Err(refusal(argument.span, why));
            }
        }
        Ok(())
    }

    /// What to write so that this argument is not needed again, or comes back.
    fn way_back(&self, caller: usize, site: &Site, index: usize) -> &'static str {
        let (world, target): (&World, Parameter) = (self.group.world, (site.callee, index));
        match (referent(world, target), &site.arguments[index].form) {
            (Some(_), _) if is_tied(world, target) => {
                "return a value that does not borrow from it, such as a clone or an index"
            }
            (_, &Form::Parameter(own)) if !is_constant(world, (caller, own)) => {
                "do not declare the parameter `mut`"
            }
            (Some(referent), _) if referent.head == Head::Slice => {
                "divide it with `split_at_mut`, or pass all of it and a range"
            }
            (Some(_), _) => {
                "move each part to a local, as with `mem::take`, lend that and put it back; or \
                 borrow the parts last, with `iter_mut` or in a branch with no guard"
            }
            _ => WHOLE,
        }
    }
}

pub fn forwarded(world: &World, caller: usize, site: &Site, index: usize) -> Option<usize> {
    let Form::Parameter(own) = site.arguments[index].form else { return None };
    let is_alike: bool =
        world.parameter_types(caller)[own] == world.parameter_types(site.callee)[index];
    (is_alike && is_constant(world, (caller, own))).then_some(own)
}

fn referent<'w>(world: &World<'w>, (routine, index): Parameter) -> Option<&'w Ty> {
    let ty: &Ty = &world.parameter_types(routine)[index];
    ty.pointee().filter(|_| ty.is_reference())
}

fn declaration(world: &World, (routine, index): Parameter) -> (syn::Pat, syn::Type) {
    syntax::parameters(&world.routines[routine].signature).swap_remove(index)
}

/// Whether the parameter is a name that is never assigned to.
fn is_constant(world: &World, parameter: Parameter) -> bool {
    syntax::sole_binding(&declaration(world, parameter).0).is_some_and(|it| it.mutability.is_none())
}

fn is_unique(world: &World, parameter: Parameter) -> bool {
    syntax::reference(&declaration(world, parameter).1).is_some_and(|it| it.mutability.is_some())
}

fn can_return(world: &World, parameter: Parameter) -> bool {
    is_unique(world, parameter) && is_constant(world, parameter) && !is_tied(world, parameter)
}

/// Whether a borrow of what the parameter points to may outlive the call.
fn is_tied(world: &World, (routine, index): Parameter) -> bool {
    let routine = &world.routines[routine];
    let types: Vec<syn::Type> =
        syntax::parameters(&routine.signature).into_iter().map(|it| it.1).collect();
    let lifetime = syntax::reference(&types[index]).and_then(|it| it.lifetime.as_ref());
    let stores = |ty: &syn::Type| {
        let inner: &syn::Type = syntax::reference(ty).map_or(ty, |it| &it.elem);
        let inner = if syntax::is_mentioned("Self", inner) {
            routine.self_type().unwrap_or(inner)
        } else {
            inner
        };
        lifetime.is_some_and(|own| routine.lifetimes(inner, world).iter().any(|it| own.ident == it))
    };
    routine.lends(index, world) || types.iter().any(stores)
}
