//! Patterns and match arms.

use super::{Lower, Lowered, Unsupported};
use crate::ir::{
    Arm, Constructor, Expr, Name, Op, Pattern, Role, Scrutinee, Style, Value, Var, Wrapper,
};
use crate::syntax::{self, types};
use std::rc::Rc;
use syn::Pat;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;

/// The pattern for each field that is named.
type Parts<'a> = Vec<(Name, &'a Pat)>;

impl Lower<'_> {
    /// One arm for each alternative of `pattern`.
    pub(super) fn arms(
        &mut self,
        pattern: &Pat,
        scrutinee: &Scrutinee,
        mut body: impl FnMut(&mut Self) -> Lowered<Expr>,
    ) -> Lowered<Vec<Arm>> {
        let (pattern, guard): (&Pat, Option<&syn::Expr>) = match pattern {
            Pat::Guard(guarded) => (&guarded.pat, Some(&guarded.guard)),
            other => (other, None),
        };
        let binds = |expr: &syn::Expr| {
            syntax::any(expr, &|it| matches!(it, syn::Expr::Binary(_)), &mut |it| {
                matches!(it, syn::Expr::Let(_))
            })
        };
        if let Some(guard) = guard.filter(|guard| binds(guard)) {
            return Err(Unsupported(
                guard.span(),
                "has an `if let` guard; move the test into the arm".into(),
            ));
        }
        // The value is never built, so the borrow would be of the variable that it is built from.
        if let Scrutinee::Value(Value::Con(..)) = scrutinee
            && let Some(binder) = (syntax::binders(|visit| visit.visit_pat(pattern)).into_iter())
                .find(|it| it.by_ref.is_some() && it.mutability.is_some())
        {
            let reason = "takes `ref mut` of part of a value that it has just built; bind that part with `mut` instead";
            return Err(Unsupported(binder.span(), reason.into()));
        }
        let volatile: bool = match scrutinee {
            Scrutinee::Value(value) => value.variables().iter().any(|var| var.volatile),
            Scrutinee::Op(_) | Scrutinee::Condition(_) => true,
        };
        let (whole, pattern) = name_for_whole(pattern, scrutinee, guard.is_some());
        let mut arm = |lower: &mut Self, alternative: &Pat| -> Lowered<Arm> {
            let pattern: Pattern = lower.pattern(alternative, volatile)?;
            let guard: Option<Op> = guard.map(|guard| lower.op(guard.clone())).transpose()?;
            let Some((name, value)) = whole else {
                return Ok(Arm { pattern, guard, body: body(lower)? });
            };
            let shared: bool = matches!(value, Value::Var(var) if var.shared);
            let var: Var = lower.binder(name, volatile, shared).with(|it| it.role = Role::Local);
            Ok(Arm {
                pattern,
                guard,
                body: Expr::bind(var, Expr::Return(value.clone()), body(lower)?),
            })
        };
        alternatives(pattern).into_iter().map(|it| self.scoped(|lower| arm(lower, it))).collect()
    }

    /// Lowers a pattern, and brings its variables into scope.
    pub(super) fn pattern(&mut self, pattern: &Pat, volatile: bool) -> Lowered<Pattern> {
        self.part(pattern, volatile, false)
    }

    /// `x` or `mut x`.
    pub(super) fn simple_binder<'p>(&self, pattern: &'p Pat) -> Option<&'p syn::PatIdent> {
        let Pat::Ident(binder) = pattern else { return None };
        let simple: bool = binder.by_ref.is_none() && binder.subpat.is_none();
        (simple && !self.items.constructors.is_no_variable(&binder.ident)).then_some(binder)
    }

    fn part(&mut self, pattern: &Pat, volatile: bool, shared: bool) -> Lowered<Pattern> {
        let constructors = &self.items.constructors;
        let structure: Option<(Option<Rc<Constructor>>, Parts, bool)> = match pattern {
            Pat::Wild(_) => return Ok(Pattern::Wild),
            Pat::Paren(it) => return self.part(&it.pat, volatile, shared),
            Pat::Reference(it) if it.mutability.is_none() => {
                return Ok(Pattern::Ref(Box::new(self.part(&it.pat, volatile, shared)?)));
            }
            Pat::Ident(it) if it.subpat.is_none() && constructors.is_no_variable(&it.ident) => {
                Some((
                    constructors.in_pattern(&it.ident.clone().into(), Style::Unit),
                    Vec::new(),
                    false,
                ))
            }
            Pat::Ident(it)
                if it.subpat.is_none() && (it.by_ref.is_none() || it.mutability.is_none()) =>
            {
                return Ok(Pattern::Bind {
                    var: self.binder(it, volatile, shared),
                    by_ref: it.by_ref.is_some(),
                });
            }
            Pat::Path(it) if it.qself.is_none() => {
                Some((constructors.in_pattern(&it.path, Style::Unit), Vec::new(), false))
            }
            Pat::TupleStruct(it) if it.qself.is_none() => {
                positional(&it.elems).map(|(fields, rest)| {
                    (constructors.in_pattern(&it.path, Style::Positional), fields, rest)
                })
            }
            Pat::Tuple(it) => positional(&it.elems)
                .map(|(fields, rest)| (Some(Constructor::tuple()), fields, rest)),
            Pat::Struct(it) if it.qself.is_none() => {
                let fields = it
                    .fields
                    .iter()
                    .map(|field| (syntax::member(&field.member), &*field.pat))
                    .collect();
                Some((constructors.in_pattern(&it.path, Style::Named), fields, it.rest.is_some()))
            }
            _ => None,
        };
        let Some((Some(constructor), parts, rest)) = structure else {
            return self.other(pattern, volatile);
        };
        let mut fields: Vec<(Name, Pattern)> = Vec::new();
        for (name, part) in parts {
            let declared: Option<syn::Type> =
                constructors.declared(&constructor, &name).map(|(_, ty)| ty);
            let shared: bool = declared.as_ref().is_some_and(types::is_shared)
                || self.shared.counted_fields.contains(&(constructor.name.clone(), name.clone()));
            let volatile: bool = volatile || declared.as_ref().is_some_and(types::holds_mut);
            fields.push((name, self.part(part, volatile, shared)?));
        }
        Ok(Pattern::Con { constructor, fields, rest })
    }

    fn other(&mut self, pattern: &Pat, volatile: bool) -> Lowered<Pattern> {
        let tokens: String = quote::ToTokens::to_token_stream(pattern).to_string();
        if tokens.contains(" ! (") || matches!(pattern, Pat::Macro(_) | Pat::Verbatim(_)) {
            return Err(Unsupported(
                pattern.span(),
                "has a macro for a pattern; write the pattern out".into(),
            ));
        }
        // The elements of a slice can change only as it can. Of other parts nothing is known.
        let is_element = |it: &Pat| match it {
            Pat::Ident(own) => {
                own.by_ref.is_none() && own.subpat.iter().all(|it| matches!(*it.1, Pat::Rest(_)))
            }
            other => matches!(other, Pat::Wild(_) | Pat::Rest(_)),
        };
        let is_flat: bool = matches!(pattern, Pat::Slice(it) if it.elems.iter().all(is_element));
        let volatile: bool = volatile || !(is_flat && self.items.is_claim);
        let mut binders: Vec<(syn::Ident, Var)> = Vec::new();
        for binder in syntax::binders(|visit| visit.visit_pat(pattern)) {
            let known: bool = binders.iter().any(|(ident, _)| *ident == binder.ident);
            if !known && !self.items.constructors.is_no_variable(&binder.ident) {
                binders.push((binder.ident.clone(), self.binder(binder, volatile, false)));
            }
        }
        Ok(Pattern::Other(Rc::new(pattern.clone()), binders))
    }

    fn binder(&mut self, binder: &syn::PatIdent, volatile: bool, shared: bool) -> Var {
        let mutable: bool = binder.mutability.is_some();
        let var: Var = (self.variable(binder.ident.clone(), Role::Given, None)).with(|it| {
            (it.mutable, it.volatile, it.shared) = (mutable, volatile || mutable, shared)
        });
        self.scope.push((binder.ident.clone(), var.clone()));
        var
    }
}

/// Splits `name @ pattern`, where `name` can as well be bound to the scrutinee inside the arm.
fn name_for_whole<'a>(
    pattern: &'a Pat,
    scrutinee: &'a Scrutinee,
    guarded: bool,
) -> (Option<(&'a syn::PatIdent, &'a Value)>, &'a Pat) {
    match (pattern, scrutinee) {
        (
            Pat::Ident(name @ syn::PatIdent { by_ref: None, subpat: Some((_, inner)), .. }),
            Scrutinee::Value(
                value @ (Value::Var(_) | Value::Wrap(Wrapper::Ref | Wrapper::AsRef, _)),
            ),
        ) if !guarded && value.root().is_some() => (Some((name, value)), inner),
        _ => (None, pattern),
    }
}

fn alternatives(pattern: &Pat) -> Vec<&Pat> {
    match pattern {
        Pat::Or(it) => it.cases.iter().flat_map(alternatives).collect(),
        Pat::Paren(it) => alternatives(&it.pat),
        other => vec![other],
    }
}

/// Numbered fields and whether `..` follows them, unless it stands before some.
fn positional(parts: &Punctuated<Pat, syn::Token![,]>) -> Option<(Parts<'_>, bool)> {
    let given = parts.iter().take_while(|part| !matches!(part, Pat::Rest(_)));
    let fields: Vec<(Name, &Pat)> =
        given.enumerate().map(|(index, part)| (index.to_string().into(), part)).collect();
    let left_over: usize = parts.len() - fields.len();
    (left_over <= 1).then_some((fields, left_over == 1))
}
