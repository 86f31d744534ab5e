//! Which routine a call may mean. Where the resolver cannot tell, this lists the candidates.

use super::values::Place;
use super::walk::Walk;
use super::world::{Address, Routine};
use crate::machine::syntax::{self, is_in, name};
use crate::resolve::{Head, Meaning, Ty, standard};
use quote::ToTokens;
use syn::Item;

pub enum Callee {
    /// No routine of the file.
    Foreign,
    Known(usize),
    /// The only method with that name, for a receiver of unknown type.
    Guessed(usize),
    /// One of these, and what to do about it.
    Unclear(Vec<usize>, String),
}

impl Walk<'_> {
    pub fn owner_of(&self, routine: usize) -> &Ty {
        let owner: &Ty = &self.world.routines[routine].function.owner;
        owner.pointee().filter(|_| owner.is_reference()).unwrap_or(owner)
    }

    pub fn resolve_path(&self, path: &syn::ExprPath) -> Callee {
        let (called, routines): (String, &[Routine]) =
            (syntax::last(&path.path), &self.world.routines);
        let (methods, mut functions): (Vec<usize>, Vec<usize>) =
            self.world.named(&called).into_iter().partition(|&it| routines[it].is_method());
        let qualifier: Option<(syn::Path, Ty)> = self.names.qualifier(&path.path);
        match (&path.qself, self.names.meaning(&path.path), qualifier) {
            (Some(qself), ..) => self.of_type(&self.names.read(&qself.ty), "", methods, &called),
            (_, Meaning::Item(_, Item::Fn(own)), _) => {
                self.world.position(&own.sig).map_or(Callee::Foreign, Callee::Known)
            }
            (.., Some((owner, ty))) if syntax::is_capitalised(&syntax::last(&owner)) => {
                self.of_type(&ty, &syntax::last(&owner), methods, &called)
            }
            // Under `cfg`, there may be several.
            (_, Meaning::Unknown, _) => {
                functions.retain(|&it| {
                    self.world
                        .declarations
                        .around(self.names.module)
                        .any(|own| own == routines[it].function.module)
                });
                self.one_of(functions, &called)
            }
            (_, Meaning::Foreign(_), Some((owner, _))) => {
                functions.retain(|&it| routines[it].address != Address::Outside);
                match syntax::last(&owner) {
                    own if self.world.declarations.home_name().is_some_and(|it| *it == own) => {
                        self.one_of(functions, &called)
                    }
                    own if own == "crate" => Callee::Unclear(
                        functions,
                        format!("this may be a recursive call; write it as plain `{called}(..)`"),
                    ),
                    _ => Callee::Foreign,
                }
            }
            _ => Callee::Foreign,
        }
    }

    /// `Type::called` or `Trait::called`. `written` is the last name before `called`.
    fn of_type(&self, ty: &Ty, written: &str, methods: Vec<usize>, called: &str) -> Callee {
        let by_trait = |&it: &usize| {
            self.world.routines[it].implements(written)
                || self.has_unknown_owner(it) && !ty.is_standard()
        };
        match self.own_methods(ty, &methods) {
            own if !own.is_empty() => self.one_of(own, called),
            _ if is_abstract(ty) => self.dispatched(methods, called),
            _ => {
                let why = format!("name the type whose method this is, as in `Self::{called}(..)`");
                Callee::Unclear(methods.into_iter().filter(by_trait).collect(), why)
            }
        }
    }

    /// `steps` are the receiver and what it points to. Also gives the step that has the method.
    pub fn resolve_method(&self, call: &syn::ExprMethodCall, steps: &[Place]) -> (Callee, usize) {
        let (called, routines): (String, &[Routine]) = (name(&call.method), &self.world.routines);
        let fits = |&it: &usize| {
            let signature: &syn::Signature = &routines[it].signature;
            signature.receiver().is_some()
                && signature.inputs.len() == call.args.len() + 1
                && (call.turbofish.is_none() || !signature.generics.params.is_empty())
        };
        let mut methods: Vec<usize> = self.world.named(&called).into_iter().filter(fits).collect();
        let implemented = |it: usize| routines[it].function.of_trait();
        for (index, step) in steps.iter().enumerate() {
            let own: Vec<usize> = self.own_methods(&step.value.ty, &methods);
            let is_forwarded: bool = index > 0 && is_in(standard::FORWARDED, &called);
            match own[..] {
                [] => continue,
                _ if is_forwarded && called == "clone" && !steps[0].value.ty.is("Box") => {
                    return (Callee::Foreign, 0);
                }
                // These do just what the target's do, and an `impl` has its own trait in scope.
                [only]
                    if is_in("fmt hash", &called)
                        && implemented(only) == implemented(self.routine) =>
                {
                    return (Callee::Known(only), index);
                }
                [only] if is_forwarded && !routines[only].is_inherent() => {
                    let why = format!("this is the pointer's `{called}`; call it on `(**pointer)`");
                    return (Callee::Unclear(own, why), index);
                }
                _ => return (self.one_of(own, &called), index),
            }
        }
        // A name that the standard library has too is no evidence of a cycle outside the attribute.
        let is_ours = |it: usize| routines[it].address != Address::Outside;
        methods.retain(|&it| {
            !standard::is_method(&call.method) || is_ours(it) && is_ours(self.routine)
        });
        let ty: &Ty = &steps[steps.len() - 1].value.ty;
        let wraps = |&it: &usize| ty.parts().iter().any(|part| part.head == self.owner_of(it).head);
        let is_blanket = |&it: &usize| is_abstract(self.owner_of(it));
        let may_be_meant = |it: &usize| match ty.head {
            Head::Unknown | Head::Error(_) => true,
            Head::Own(_) => self.has_unknown_owner(*it),
            Head::Foreign(_) => wraps(it) || self.has_unknown_owner(*it),
            _ => !ty.is_standard() && wraps(it),
        };
        let callee: Callee = match methods[..] {
            _ if is_abstract(ty) => self.dispatched(methods, &called),
            _ if methods.iter().any(is_blanket) => {
                self.dispatched(methods.into_iter().filter(is_blanket).collect(), &called)
            }
            _ if !methods.iter().any(may_be_meant) => Callee::Foreign,
            [only] => Callee::Guessed(only),
            _ => Callee::Unclear(
                methods,
                format!(
                    "the type of this receiver does not follow from the file; write `Type::{called}(receiver, ..)`"
                ),
            ),
        };
        (callee, steps.len() - 1)
    }

    fn has_unknown_owner(&self, routine: usize) -> bool {
        self.owner_of(routine).name() == "Self"
    }

    /// Those of `methods` that `ty` has. An inherent one hides a trait's.
    fn own_methods(&self, ty: &Ty, methods: &[usize]) -> Vec<usize> {
        let is_own = |&it: &usize| {
            let owner: &Ty = self.owner_of(it);
            let is_sequence = |ty: &Ty| matches!(ty.head, Head::Slice | Head::Array);
            ty.is_known() && !is_abstract(ty) && owner.head == ty.head && owner.admits(ty)
                || is_sequence(ty) && is_sequence(owner)
        };
        let (inherent, others): (Vec<usize>, Vec<usize>) = methods
            .iter()
            .copied()
            .filter(is_own)
            .partition(|&it| self.world.routines[it].is_inherent());
        if inherent.is_empty() { others } else { inherent }
    }

    fn dispatched(&self, mut methods: Vec<usize>, called: &str) -> Callee {
        methods.retain(|&it| !self.world.routines[it].is_inherent());
        let why = format!(
            "this call of `{called}` goes through a trait, so its target is unknown; recurse \
             through functions or methods of concrete types, such as an enum, or use the `recursive` crate"
        );
        Callee::Unclear(methods, why)
    }

    fn one_of(&self, candidates: Vec<usize>, called: &str) -> Callee {
        let conditions = |it: usize| -> Vec<String> {
            let own = self.world.routines[it]
                .function
                .attributes
                .iter()
                .filter(|it| it.path().is_ident("cfg"));
            own.map(|it| it.to_token_stream().to_string()).collect()
        };
        let ours: Vec<String> = conditions(self.routine);
        let alike = candidates.iter().find(|&&it| !ours.is_empty() && conditions(it) == ours);
        match (&candidates[..], alike) {
            ([], _) => Callee::Foreign,
            ([only], _) | (_, Some(only)) => Callee::Known(*only),
            _ => Callee::Unclear(
                candidates,
                format!("several functions here are called `{called}`; rename them apart"),
            ),
        }
    }
}

/// Whether a trait alone gives `ty` its methods.
pub fn is_abstract(ty: &Ty) -> bool {
    matches!(ty.head, Head::Parameter(_) | Head::Bounded)
}
