//! Telling the user what stayed out of the core, in the names that they wrote.

use super::Desugared;
use super::body::Kind;
use crate::resolve::Method;
use crate::syntax;
use crate::syntax::variables::{Each, words};
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{Expr, Ident, Item};

impl Desugared {
    /// `message`, with each method and loop named as the user knows it.
    pub fn in_written_names(&self, message: &syn::Error) -> syn::Error {
        let mut text: String = message.to_string();
        for outlined in self.outlined.iter().filter(|it| !self.workers.contains_key(*it)) {
            let Some(owner) = self.owners.get(outlined) else { continue };
            let kind: &str = match self.kinds.get(outlined) {
                Some(Kind::Cases) => "a `match`",
                Some(Kind::Step) => "a step",
                _ => "a loop",
            };
            text = text
                .replace(&format!("call of `{outlined}`"), &format!("run of `{outlined}`"))
                .replace(&format!("`{outlined}`"), &format!("{kind} in `{owner}`"));
        }
        for (worker, helper) in &self.workers {
            text = text.replace(&format!("`{worker}`"), &format!("`{helper}`"));
        }
        for Method { name, ident, owner, .. } in &self.methods {
            text = text.replace(
                &format!("`{name}`"),
                &format!("`{}::{ident}`", super::checks::text(owner)),
            );
        }
        if text == message.to_string() {
            message.clone()
        } else {
            syn::Error::new(message.span(), text)
        }
    }

    /// What to add to the warnings about `composition`. `refusal` is why it was fused only as
    /// written. The flags say whether it is known to be partial, and whether it still calls its consumer.
    pub fn shortfall(
        &self,
        composition: &str,
        refusal: Option<syn::Error>,
        (is_reported, has_remainder): (bool, bool),
    ) -> Option<syn::Error> {
        let kept = self.reached_from(composition).into_iter().flat_map(|it| &it.kept).next();
        let hidden: Option<syn::Error> =
            kept.cloned().or(self.hidden_producer(composition).filter(|_| has_remainder));
        if !is_reported && hidden.is_none() {
            return None;
        }
        let why: syn::Error = refusal.or(self.advice(composition).cloned()).or(hidden)?;
        let message: String = format!(
            "`{composition}` is not fused in full: {why}. To accept this, write `#[fuse(partial)]`."
        );
        Some(self.in_written_names(&syn::Error::new(why.span(), message)))
    }

    /// How to write the first thing that `composition` reaches and the core could not take.
    pub fn advice(&self, composition: &str) -> Option<&syn::Error> {
        self.reached_from(composition)
            .into_iter()
            .flat_map(|it| it.kept.iter().chain(&it.notes))
            .next()
    }

    /// A call of a method that builds nodes, which `composition` reaches in a place that stayed opaque.
    fn hidden_producer(&self, composition: &str) -> Option<syn::Error> {
        let builds = |method: &Method| {
            let function = self
                .core
                .iter()
                .find(|it| self.method_of(it).is_some_and(|it| it.name == method.name));
            matches!(function, Some(Item::Fn(it)) if !words(it.sig.output.to_token_stream()).is_disjoint(&self.nodes))
        };
        let mut hidden = self.reached_from(composition).into_iter().flat_map(|it| &it.hidden);
        let call: &Ident =
            hidden.find(|call| self.methods.iter().any(|it| it.ident == **call && builds(it)))?;
        Some(syn::Error::new(
            call.span(),
            format!("this call of `{call}` is in code that fusion cannot see into"),
        ))
    }
}

/// The last names of the method calls and qualified paths in `function`.
pub fn method_calls(function: &Item) -> Vec<Ident> {
    let (Item::Fn(function), mut found): (&Item, Vec<Ident>) = (function, Vec::new()) else {
        return Vec::new();
    };
    let mut visit = |expr: &mut Expr| {
        match expr {
            Expr::MethodCall(call) => found.push(call.method.clone()),
            // `new` is as likely to be that of a `Box`.
            Expr::Path(it)
                if it.path.segments.len() > 1
                    && !syntax::is_in("new from", syntax::last(&it.path)) =>
            {
                found.push(syntax::last(&it.path).clone())
            }
            _ => {}
        }
        true
    };
    Each(&mut visit).visit_block_mut(&mut function.block.clone());
    found
}
