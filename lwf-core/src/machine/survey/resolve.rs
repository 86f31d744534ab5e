//! Which routine a name stands for.

use super::types::Ty;
use super::values::Place;
use super::walk::{self, Walk};
use super::world::{Address, Routine};
use crate::machine::syntax::{self, is_in, name};
use quote::ToTokens;

/// A pointer has these methods itself, and passes the call on where no machine can follow.
const FORWARDED: &str = "clone eq ne cmp partial_cmp lt le gt ge hash fmt to_string next";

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
    pub fn owner_of(&self, routine: usize) -> Ty {
        let bindings = walk::bindings(&self.world.routines[routine], self.types, Ty::Generic);
        match bindings.get("Self") {
            Some(Ty::Ref(inner)) => (**inner).clone(),
            other => other.cloned().unwrap_or_default(),
        }
    }

    pub fn resolve_path(&self, path: &syn::ExprPath) -> Callee {
        let names: Vec<String> = path.path.segments.iter().map(|it| name(&it.ident)).collect();
        let Some((called, qualifiers)) = names.split_last() else { return Callee::Foreign };
        let (methods, functions): (Vec<usize>, Vec<usize>) = (self.world.named(called).into_iter())
            .partition(|&it| self.world.routines[it].owner.is_some());
        let at = |test: &dyn Fn(Address) -> bool| -> Vec<usize> {
            functions.iter().copied().filter(|&it| test(self.world.routines[it].address)).collect()
        };
        let (own, outside) =
            (at(&|it| matches!(it, Address::Item(_))), at(&|it| it == Address::Outside));
        let address: Address = self.world.routines[self.routine].address;
        let levels: Vec<Vec<usize>> = match (&path.qself, qualifiers.last()) {
            (Some(qself), _) => return self.of_type(&self.read(&qself.ty), methods, called),
            (_, None) if self.hidden.contains(called) => {
                let why = format!("an item in the function hides `{called}`; rename one of them");
                return Callee::Unclear(functions, why);
            }
            (_, None) if address == Address::Outside => vec![outside, own],
            (_, None) => {
                let inner = at(&|it| it == Address::Inside(self.routine) || it == address);
                let inner = inner.into_iter().filter(|it| !own.contains(it)).collect();
                vec![inner, own, outside]
            }
            (_, Some(last)) if syntax::is_capitalised(last) => {
                let mut prefix: syn::Path = path.path.clone();
                prefix.segments = prefix.segments.into_iter().take(qualifiers.len()).collect();
                let ty: Ty = self.read(&syn::parse_quote!(#prefix));
                return self.of_type(&ty, methods, called);
            }
            (_, Some(last)) if last == "self" && address == Address::Outside => vec![outside],
            (_, Some(last)) if last == "self" || Some(last) == self.world.module.as_ref() => {
                vec![own]
            }
            (_, Some(last)) if is_in("super crate", last) && self.world.module.is_some() => {
                vec![outside]
            }
            (_, Some(last)) if last == "crate" => {
                let why = format!("this may be a recursive call; write it as plain `{called}(..)`");
                return Callee::Unclear([own, outside].concat(), why);
            }
            _ => Vec::new(),
        };
        self.one_of(levels.into_iter().find(|it| !it.is_empty()).unwrap_or_default(), called)
    }

    /// `Type::called` or `Trait::called`.
    fn of_type(&self, ty: &Ty, methods: Vec<usize>, called: &str) -> Callee {
        let by_trait = |&it: &usize| {
            self.world.routines[it].implements(ty.name())
                || self.owner_of(it).name() == "Self" && !self.types.is_standard(ty)
        };
        match self.own_methods(ty, &methods) {
            own if !own.is_empty() => self.one_of(own, called),
            _ if *ty == Ty::Generic => self.dispatched(methods, called),
            _ => {
                let why = format!("name the type whose method this is, as in `Self::{called}(..)`");
                Callee::Unclear(methods.into_iter().filter(by_trait).collect(), why)
            }
        }
    }

    /// `steps` are the receiver and what it points to. Also gives the step that has the method.
    pub fn resolve_method(&self, call: &syn::ExprMethodCall, steps: &[Place]) -> (Callee, usize) {
        let called: String = name(&call.method);
        let fits = |&it: &usize| {
            let signature: &syn::Signature = &self.world.routines[it].signature;
            signature.receiver().is_some()
                && signature.inputs.len() == call.args.len() + 1
                && (call.turbofish.is_none() || !signature.generics.params.is_empty())
        };
        let methods: Vec<usize> = self.world.named(&called).into_iter().filter(fits).collect();
        let implemented =
            |it: usize| self.world.routines[it].owner.as_ref().map(|it| &it.implements);
        for (index, step) in steps.iter().enumerate() {
            let own: Vec<usize> = self.own_methods(&step.value.ty, &methods);
            let is_forwarded: bool = index > 0 && is_in(FORWARDED, &called);
            match own[..] {
                [] => continue,
                _ if is_forwarded && called == "clone" && steps[0].value.ty.name() != "Box" => {
                    return (Callee::Foreign, 0);
                }
                // These do just what the target's do, and an `impl` has its own trait in scope.
                [only]
                    if is_in("fmt hash", &called)
                        && implemented(only) == implemented(self.routine) =>
                {
                    return (Callee::Known(only), index);
                }
                [only] if is_forwarded && !self.world.routines[only].is_inherent() => {
                    let why = format!("this is the pointer's `{called}`; call it on `(**pointer)`");
                    return (Callee::Unclear(own, why), index);
                }
                _ => return (self.one_of(own, &called), index),
            }
        }
        let ty: &Ty = &steps[steps.len() - 1].value.ty;
        let wraps = |&it: &usize| ty.contains(&|part| part.name() == self.owner_of(it).name());
        let is_foreign: bool = !self.types.is_declared(ty) && !self.types.is_standard(ty);
        let is_blanket = |&it: &usize| self.owner_of(it) == Ty::Generic;
        let may_be_own =
            |&it: &usize| self.owner_of(it).name() == "Self" && self.types.is_declared(ty);
        let callee: Callee = match ty {
            Ty::Generic => self.dispatched(methods, &called),
            _ if methods.iter().any(is_blanket) => {
                self.dispatched(methods.into_iter().filter(is_blanket).collect(), &called)
            }
            _ if ty.is_vague()
                || is_foreign && !ty.name().is_empty() && methods.iter().any(wraps)
                || methods.iter().any(may_be_own) =>
            {
                match self.one_of(methods.clone(), &called) {
                    Callee::Known(only) if methods.len() == 1 => Callee::Guessed(only),
                    _ => Callee::Unclear(methods, ambiguous(&called)),
                }
            }
            _ => Callee::Foreign,
        };
        (callee, steps.len() - 1)
    }

    /// Those of `methods` that `ty` has. An inherent one hides a trait's.
    fn own_methods(&self, ty: &Ty, methods: &[usize]) -> Vec<usize> {
        let is_own = |&it: &usize| !ty.name().is_empty() && is_instance(ty, &self.owner_of(it));
        let (inherent, others): (Vec<usize>, Vec<usize>) = (methods.iter().copied().filter(is_own))
            .partition(|&it| self.world.routines[it].is_inherent());
        if inherent.is_empty() { others } else { inherent }
    }

    fn dispatched(&self, mut methods: Vec<usize>, called: &str) -> Callee {
        methods.retain(|&it| !self.world.routines[it].is_inherent());
        let why = format!(
            "this call of `{called}` goes through a trait, so its target is unknown; recurse \
             through functions or methods of concrete types, such as an enum"
        );
        Callee::Unclear(methods, why)
    }

    fn one_of(&self, candidates: Vec<usize>, called: &str) -> Callee {
        let conditions = |it: usize| -> Vec<String> {
            let routine: &Routine = &self.world.routines[it];
            let own = routine.attrs.iter().filter(|it| it.path().is_ident("cfg"));
            own.map(|it| it.to_token_stream().to_string()).collect()
        };
        let ours: Vec<String> = conditions(self.routine);
        let alike = candidates.iter().find(|&&it| !ours.is_empty() && conditions(it) == ours);
        match (&candidates[..], alike) {
            ([], _) => Callee::Foreign,
            ([only], _) | (_, Some(only)) => Callee::Known(*only),
            _ => {
                let why =
                    format!("several functions here are called `{called}`; rename them apart");
                Callee::Unclear(candidates, why)
            }
        }
    }
}

fn ambiguous(called: &str) -> String {
    format!(
        "the type of this receiver does not follow from the file; write `Type::{called}(receiver, ..)`"
    )
}

/// Whether nothing shows that `ty` is another type than `pattern`.
fn is_instance(ty: &Ty, pattern: &Ty) -> bool {
    match (ty, pattern) {
        (Ty::Named(ours, arguments), Ty::Named(theirs, patterns)) => {
            ours == theirs && arguments.iter().zip(patterns).all(|(a, b)| is_instance(a, b))
        }
        (Ty::Plain, Ty::Named(..)) | (Ty::Named(..), Ty::Plain) => false,
        _ => true,
    }
}
