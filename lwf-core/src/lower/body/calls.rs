//! Calls of the module's own functions.

use super::{Bindings, Lower, Lowered, Version, conversions};
use crate::ir::{Call, Chain, Failure, Head, Link, Origin, Signature, TypeArguments, Value};
use crate::lower::items::Declared;
use crate::syntax::{self, bare};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Ident, Type, parse_quote};

/// A call that the IR can hold.
struct Callee<'a, 'e> {
    link: Link,
    /// Absent for an evaluator parameter.
    declared: Option<&'a Declared<'a>>,
    version: Version,
    syntax: &'e syn::ExprCall,
}

impl<'a> Lower<'a> {
    pub(super) fn is_call(&self, expr: &Expr) -> bool {
        self.callee(expr).is_some()
    }

    /// The type of `expr`, if it is a call, as the callee's signature writes it.
    pub(super) fn result_of(&self, expr: &Expr) -> Option<Type> {
        let callee: Callee = self.callee(expr)?;
        callee.version.signature(callee.declared.unwrap_or(self.declared)).result().cloned()
    }

    /// Whether `expr` is a call that fails with the very error of `failure`, which needs no
    /// conversion.
    pub(super) fn fails_as(&self, expr: &Expr, failure: &Failure) -> bool {
        let callee: Option<&Signature> =
            self.callee(expr).and_then(|it| Some(&it.declared?.signature));
        callee.is_some_and(|it| {
            !it.is_generic() && it.failure.as_ref().is_some_and(|own| own.monad == failure.monad)
        })
    }

    pub(super) fn signature_of(&self, call: &Call) -> Option<Signature> {
        let Head::Function(name) = &call.link()?.head else { return Some(self.signature.clone()) };
        let (declared, version): (&Declared, Version) = self.shared.version(name, self.items)?;
        Some(version.signature(declared))
    }

    pub(super) fn call(&mut self, expr: &Expr, bindings: &mut Bindings) -> Lowered<Option<Call>> {
        let Some(Callee { mut link, declared, version, syntax }) = self.callee(expr) else {
            return Ok(None);
        };
        if let Some(declared) = declared {
            link.head = Head::Function(self.shared.request(declared, version));
        }
        let signature: &Signature = &declared.unwrap_or(self.declared).signature;
        let mut args: Vec<Value> = Vec::new();
        for (arg, ty) in syntax.args.iter().skip(link.evaluators.len()).zip(&signature.inputs) {
            args.push(match self.is_closure(arg) {
                true => Value::Constant(self.op(arg.clone())?),
                false => self.value(arg, signature.outside(ty).as_ref(), bindings)?,
            });
        }
        Ok(Some(Call { chain: link.into(), args, span: syntax.func.span() }))
    }

    /// What `f(..)` or `f(..)?` calls, if it is ours.
    fn callee<'e>(&self, expr: &'e Expr) -> Option<Callee<'a, 'e>> {
        let (call, tried): (&Expr, bool) = match bare(expr) {
            Expr::Try(tried) => (bare(&tried.expr), true),
            other => (other, false),
        };
        let Expr::Call(call) = call else { return None };
        let (mut link, declared): (Link, Option<&Declared>) = self.link(&call.func)?;
        let signature: &Signature = &declared.unwrap_or(self.declared).signature;
        let evaluators: usize = declared.map_or(0, |it| it.evaluators);
        let fits = |it: &Declared| {
            it.evaluators == 0
                && it.signature.inputs == signature.inputs
                && it.signature.output == signature.output
        };
        for arg in call.args.iter().take(evaluators) {
            let (evaluator, _) = self.link(arg).filter(|(_, own)| own.is_none_or(fits))?;
            link.evaluators.push(Chain::from(evaluator));
        }
        let version: Version = self.version(signature, tried)?;
        let has_versions: bool = declared.is_some() && evaluators == 0;
        (call.args.len() == evaluators + signature.inputs.len()
            && (has_versions || version == Version::Written))
            .then_some(Callee { link, declared, version, syntax: call })
    }

    /// The version of a function that a call needs, so that `?` is this function's own bind.
    fn version(&self, callee: &Signature, tried: bool) -> Option<Version> {
        let Some(theirs) = &callee.failure else { return (!tried).then_some(Version::Written) };
        if !tried {
            return Some(Version::AsValue);
        }
        let ours: &Failure = self.signature.failure.as_ref()?;
        match self.converted_from() {
            None if theirs.monad == ours.monad => Some(Version::Written),
            // The error would have to be converted twice.
            Some(written) if written.monad != theirs.monad => None,
            _ => {
                self.declared.signature.outside(&ours.monad)?;
                conversions::converted(callee, ours)?;
                Some(Version::Converting(Box::new(Failure {
                    result: Some(parse_quote!(_)),
                    ..ours.clone()
                })))
            }
        }
    }

    fn link(&self, function: &Expr) -> Option<(Link, Option<&'a Declared<'a>>)> {
        let path: &syn::Path = syntax::path(function).filter(|it| it.leading_colon.is_none())?;
        let own: &syn::PathSegment = match path.segments.iter().collect::<Vec<_>>()[..] {
            [own] if self.evaluators.contains(&own.ident) && self.lookup(&own.ident).is_none() => {
                let parameter = Head::Parameter(own.ident.to_string().into());
                return Some((Link::new(parameter, Origin::Source), None));
            }
            [own] if self.lookup(&own.ident).is_none() => own,
            [module, own] if module.ident == "self" => own,
            _ => return None,
        };
        let declared: &Declared =
            self.items.function(&own.ident).filter(|it| it.item.sig.asyncness.is_none())?;
        let types: Option<TypeArguments> = match &own.arguments {
            syn::PathArguments::AngleBracketed(given) => {
                Some(TypeArguments::given(&declared.signature, given)?)
            }
            _ => self.inferred_types(declared),
        };
        Some((Link { types, ..Link::function(&declared.name.as_str().into()) }, Some(declared)))
    }

    /// Type arguments can be left to rustc if the callee's body never names them.
    fn inferred_types(&self, callee: &Declared) -> Option<TypeArguments> {
        if !callee.signature.is_generic() || callee.name == self.declared.name {
            return None;
        }
        let holes = TypeArguments::holes(&callee.signature);
        let named: Vec<Ident> = syntax::mentions(callee.item.block.to_token_stream());
        named.iter().all(|name| holes.get(name).is_none()).then_some(holes)
    }
}
