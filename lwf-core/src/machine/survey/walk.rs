//! The state of a walk through one function, in the order of evaluation.

use super::values::{Loan, Loans, Place, Route, Value};
use super::world::{Routine, World};
use super::{Argument, Form, Obstacle, Site, Survey, Variable};
use crate::machine::syntax::{self, name};
use crate::resolve::{Declarations, Scope};
use proc_macro2::{Span, TokenStream};
use std::collections::BTreeSet;
use syn::{Block, Ident, Stmt};

pub const IN_PATTERN: &str =
    "it is part of a pattern; bind it with a `let` of its own, to a new name";

pub struct Walk<'w> {
    pub world: &'w World<'w>,
    pub declarations: &'w Declarations<'w>,
    pub routine: usize,
    /// What paths mean here. The variables are kept apart, with their loans.
    pub names: Scope<'w>,
    pub sites: Vec<Site>,
    pub obstacles: Vec<Obstacle>,
    pub variables: Vec<Variable>,
    /// The variables and temporaries that are alive, oldest first.
    pub scope: Vec<usize>,

    /// The variables of larger patterns that are lent, and would have to be made `mut`.
    pub lent_parts: Vec<Ident>,
    /// How many guards are around this place.
    pub guards: usize,
    /// Whether the pattern at hand cannot fail, so that a capitalised name in it is a variable.
    pub is_irrefutable: bool,
    pub flow: Flow,
    /// For each enclosing loop, the flows that leave it by `break`.
    pub exits: Vec<Vec<Flow>>,
    pub uses: Vec<Route>,
    /// For each enclosing loop, how many variables and uses come before it.
    pub iterations: Vec<(usize, usize)>,
    /// How many closures are around this place.
    pub closures: usize,
    /// How many expressions around this place may hold operands that are already computed.
    pub operations: usize,
}

/// What has happened on the way to a place.
#[derive(Clone, Default)]
pub struct Flow {
    pub is_unreachable: bool,
    /// The variables that are surely moved.
    pub moved: BTreeSet<usize>,
    /// The arguments that may have been passed, each as its site and its position.
    pub passed: BTreeSet<(usize, usize)>,
    /// The variables that may have been bound to a borrow.
    pub borrowing: BTreeSet<usize>,
}

impl Flow {
    pub fn join(&mut self, other: Flow) {
        if self.is_unreachable {
            *self = other;
        } else if !other.is_unreachable {
            self.moved = &self.moved & &other.moved;
            self.passed.extend(other.passed);
            self.borrowing.extend(other.borrowing);
        }
    }
}

impl<'w> Walk<'w> {
    pub fn through(world: &'w World<'w>, routine: usize) -> Survey {
        let own: &Routine = &world.routines[routine];
        let mut walk = Walk {
            world,
            declarations: world.declarations,
            routine,
            names: Scope::new(world.declarations, &world.resolver.functions, own.function),
            sites: Vec::new(),
            obstacles: Vec::new(),
            variables: Vec::new(),
            scope: Vec::new(),

            lent_parts: Vec::new(),
            guards: 0,
            is_irrefutable: false,
            flow: Flow::default(),
            exits: Vec::new(),
            uses: Vec::new(),
            iterations: Vec::new(),
            closures: 0,
            operations: 0,
        };
        let mut patterns: Vec<(syn::Pat, Place)> = Vec::new();
        for ((pattern, _), ty) in
            syntax::parameters(&own.signature).into_iter().zip(&own.function.inputs)
        {
            let ident: Option<Ident> = syntax::sole_binding(&pattern).map(|it| it.ident.clone());
            let outside = || BTreeSet::from([Loan::Outside]);
            let value = Value { near: outside(), far: outside(), ..Value::of(ty.clone()) };
            let place: Place = walk.declare(ident.clone(), value, true);
            walk.note_mutability(syntax::sole_binding(&pattern));
            patterns.extend(ident.is_none().then_some((pattern, place)));
        }
        patterns.iter_mut().for_each(|(pattern, place)| walk.bind(pattern, place));
        let mut block: Block = own.function.block.clone();
        let is_item = |statement: &mut Stmt| matches!(statement, Stmt::Item(_));
        for item in block.stmts.extract_if(.., is_item).collect::<Vec<Stmt>>() {
            if !matches!(item, Stmt::Item(syn::Item::Fn(_))) {
                walk.statement(&mut { item });
            }
        }
        super::reborrows::without_aliases(&mut block, &own.signature);
        walk.block(&mut block, true);
        for argument in
            walk.sites.iter_mut().flat_map(|it| &mut it.arguments).filter(|it| it.is_unique)
        {
            let rival = |loan: &Loan| match loan {
                Loan::Through(variable, _) => walk.variables[*variable].rival.clone(),
                _ => None,
            };
            argument.later_use = argument.later_use.take().or(argument.near.iter().find_map(rival));
        }
        // Only now are all the variables of one name known.
        for argument in walk.sites.iter_mut().flat_map(|it| &mut it.arguments) {
            if let Form::Variable(ident, why) = &mut argument.form
                && walk.lent_parts.contains(ident)
                && !super::are_by_value(&walk.variables, ident)
            {
                *why = Some(IN_PATTERN.into());
            }
        }
        Survey { block, sites: walk.sites, obstacles: walk.obstacles, variables: walk.variables }
    }

    pub fn declare(&mut self, ident: Option<Ident>, value: Value, is_alone: bool) -> Place {
        let value: Value = value.checked(self.declarations);
        self.scope.push(self.variables.len());
        self.flow.borrowing.extend((!value.near.is_empty()).then_some(self.variables.len()));
        self.variables.push(Variable {
            ident,
            value,
            is_alone,
            is_by_value: is_alone,
            may_be_reference: false,
            is_mutable: false,
            rival: None,
        });
        self.place_of(self.variables.len() - 1)
    }

    /// `binding` is that of the variable just declared.
    pub fn note_mutability(&mut self, binding: Option<&syn::PatIdent>) {
        let is_mutable: bool = binding.is_some_and(|it| it.mutability.is_some());
        self.variables.last_mut().into_iter().for_each(|it| it.is_mutable = is_mutable);
    }

    pub fn temporary(&mut self, value: Value) -> Place {
        self.declare(None, value, false)
    }

    pub fn place_of(&self, variable: usize) -> Place {
        Place {
            value: self.variables[variable].value.clone(),
            home: BTreeSet::from([Loan::Of(variable)]),
            route: Some(Route { variable, fields: Vec::new(), indirect: false }),
        }
    }

    pub fn look_up(&self, wanted: &str) -> Option<usize> {
        let is_it = |own: &Ident| name(own) == wanted;
        self.scope.iter().copied().rfind(|&it| self.variables[it].ident.as_ref().is_some_and(is_it))
    }

    /// Notes a use of `place`, which conflicts with having given it away for good.
    pub fn touch(&mut self, place: &Place) {
        if let Some(route) = place.route.clone() {
            self.conflict(&route);
            self.uses.push(route);
        }
    }

    /// rustc takes a borrow that may go to the machine to last on every path from where it is made.
    pub fn conflict(&mut self, route: &Route) {
        let used: Option<Ident> = self.variables[route.variable].ident.clone();
        let note = |first: &mut Option<Ident>, loans: &Loans| {
            if first.is_none()
                && !self.flow.is_unreachable
                && loans.iter().any(|it| route.overlaps(it))
            {
                first.clone_from(&used);
            }
        };
        for &(site, position) in &self.flow.passed {
            let Argument { later_use, near, .. } = &mut self.sites[site].arguments[position];
            note(later_use, near);
        }
        for &variable in self.flow.borrowing.iter().filter(|&&it| it != route.variable) {
            let Variable { rival, value, .. } = &mut self.variables[variable];
            note(rival, &value.near);
        }
    }

    /// Notes that `place` is moved or copied, if it is all of a variable.
    pub fn consume(&mut self, place: &Place) {
        let whole = |it: &&Route| it.fields.is_empty() && !it.indirect;
        self.flow.moved.extend(place.route.iter().filter(whole).map(|it| it.variable));
    }

    /// A constant expression for whether the end of `variable` could be noticed.
    pub fn ends_visibly(&self, variable: usize) -> Option<TokenStream> {
        self.world
            .may_be_noticed(&self.variables[variable].value.ty)
            .filter(|_| !self.flow.moved.contains(&variable))
    }

    /// Ends the variables, or the temporaries, from that position of the scope on.
    pub fn end(&mut self, start: usize, named: bool) {
        let ended = |it: &mut usize| self.variables[*it].ident.is_some() == named;
        self.scope.extract_if(start.., ended).for_each(drop);
    }

    pub fn obstruct(&mut self, callees: &[usize], span: Span, why: &str) {
        let obstacle =
            |&callee: &usize| Obstacle { callee, span, why: why.into(), is_implied: false };
        self.obstacles.extend(callees.iter().map(obstacle));
    }
}
