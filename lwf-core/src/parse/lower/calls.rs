//! Calls of the module's own functions.

use super::{AS_VALUE, Bindings, Lower, Lowered};
use crate::ir::{Call, Chain, Head, Link, Origin, Signature, Value};
use crate::parse::items::Declared;
use crate::parse::syntax::{self, bare};
use syn::Ident;
use syn::spanned::Spanned;

impl<'a> Lower<'a> {
    pub(super) fn is_call(&self, expr: &syn::Expr) -> bool {
        self.callee(expr).is_some()
    }

    pub(super) fn signature_of(&self, call: &Call) -> Option<&'a Signature> {
        match &call.link()?.head {
            Head::Parameter(_) => Some(self.signature),
            Head::Function(name) => self
                .items
                .functions
                .iter()
                .find(|it| it.name == name.trim_end_matches(AS_VALUE))
                .map(|it| &it.signature),
        }
    }

    pub(super) fn call(
        &mut self,
        expr: &syn::Expr,
        bindings: &mut Bindings,
    ) -> Lowered<Option<Call>> {
        let Some((link, signature, syntax)) = self.callee(expr) else { return Ok(None) };
        self.shared.wanted.push(link.name().clone());
        let mut args: Vec<Value> = Vec::new();
        for (arg, ty) in syntax.args.iter().skip(link.evaluators.len()).zip(&signature.inputs) {
            args.push(self.value(arg, signature.outside(ty).as_ref(), bindings)?);
        }
        Ok(Some(Call { chain: link.into(), args, span: syntax.func.span() }))
    }

    /// What `f(..)` or `f(..)?` calls, if it is ours and the `?` is this function's own bind.
    fn callee<'e>(&self, expr: &'e syn::Expr) -> Option<(Link, &'a Signature, &'e syn::ExprCall)> {
        let (call, tried): (&syn::Expr, bool) = match bare(expr) {
            syn::Expr::Try(tried) => (bare(&tried.expr), true),
            other => (other, false),
        };
        let syn::Expr::Call(call) = call else { return None };
        let (mut link, declared): (Link, Option<&Declared>) = self.link(&call.func)?;
        let signature: &Signature = declared.map_or(&self.declared.signature, |it| &it.signature);
        let evaluators: usize = declared.map_or(0, |it| it.evaluators);
        for arg in call.args.iter().take(evaluators) {
            let (evaluator, _) = self.link(arg).filter(|(_, own)| {
                own.is_none_or(|it| {
                    it.evaluators == 0
                        && it.signature.inputs == signature.inputs
                        && it.signature.output == signature.output
                })
            })?;
            link.evaluators.push(Chain::from(evaluator));
        }
        match (&signature.failure, &self.signature.failure, tried) {
            (None, _, false) => {}
            (Some(theirs), Some(ours), true) if theirs.monad == ours.monad => {}
            (Some(_), _, false) if declared.is_some() && evaluators == 0 => {
                link.head = Head::Function(format!("{}{AS_VALUE}", link.name()).into())
            }
            _ => return None,
        }
        (call.args.len() == evaluators + signature.inputs.len()).then_some((link, signature, call))
    }

    fn link(&self, function: &syn::Expr) -> Option<(Link, Option<&'a Declared<'a>>)> {
        let path: &syn::Path = syntax::path(function)?;
        let segments: Vec<&syn::PathSegment> = path.segments.iter().collect();
        let ident: &Ident = match segments[..] {
            [own] if self.lookup(&own.ident).is_none() && own.arguments.is_none() => &own.ident,
            [module, own] if module.ident == "self" && own.arguments.is_none() => &own.ident,
            _ => return None,
        };
        if segments.len() == 1 && self.evaluators.contains(ident) {
            return Some((
                Link::new(Head::Parameter(ident.to_string().into()), Origin::Source),
                None,
            ));
        }
        let declared: &Declared = self.items.function(ident)?;
        let callable: bool = declared.item.sig.asyncness.is_none() && path.leading_colon.is_none();
        callable.then(|| (Link::function(&declared.name.as_str().into()), Some(declared)))
    }
}
