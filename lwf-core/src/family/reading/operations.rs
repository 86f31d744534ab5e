//! What is still to be said of a lowered claim's values and operations.

use crate::ir::{Constructor, Expr, Name, Pattern, Value, Wrapper};
use crate::resolve::Head;
use crate::safety::VariableTypes;
use crate::syntax::{self, bare};
use quote::ToTokens;
use std::rc::Rc;
use syn::Lit;
use syn::spanned::Spanned;

/// Two literals are two values, so a literal can be matched and told apart as a constructor is.
/// If numbers `may_wrap`, as 259 does in a `u8`, they are left alone.
pub fn make_literals_constructors(body: &mut Expr, may_wrap: bool) {
    fn in_pattern(pattern: &mut Pattern, may_wrap: bool) {
        match pattern {
            Pattern::Other(own, _)
                if let Some(constructor) = literal(own.to_token_stream(), may_wrap) =>
            {
                *pattern = Pattern::Con { constructor, fields: Vec::new(), rest: false };
            }
            Pattern::Con { fields, .. } => {
                fields.iter_mut().for_each(|it| in_pattern(&mut it.1, may_wrap))
            }
            Pattern::Ref(inner) => in_pattern(inner, may_wrap),
            _ => {}
        }
    }
    let mut in_value = |value: &mut Value| {
        if let Value::Constant(op) = value
            && let Some(constructor) = literal(op.code.to_token_stream(), may_wrap)
        {
            *value = Value::Con(constructor, Vec::new());
        }
    };
    body.rewrite(&mut in_value, &mut |_| {});
    body.for_each(&mut |expr| {
        if let Expr::Match(branch) = expr {
            branch.arms.iter_mut().for_each(|arm| in_pattern(&mut arm.pattern, may_wrap));
        }
    });
}

fn literal(tokens: proc_macro2::TokenStream, may_wrap: bool) -> Option<Rc<Constructor>> {
    Some(match syn::parse2(tokens.clone()).ok()? {
        Lit::Bool(it) => Constructor::literal("bool", it.value, tokens.span()),
        Lit::Int(it) if it.suffix().is_empty() && it.base10_digits() != "-0" && !may_wrap => {
            Constructor::literal("number", it.base10_digits(), tokens.span())
        }
        // The last colons of a name end that of the type.
        Lit::Char(it) if it.value() != ':' => {
            Constructor::literal("char", format!("{:?}", it.value()), tokens.span())
        }
        _ => return None,
    })
}

/// Lowering has seen that what is behind these cannot change.
pub fn drop_references(body: &mut Expr) {
    let mut drop = |value: &mut Value| {
        if let Value::Wrap(Wrapper::Ref | Wrapper::Deref, inner) = value {
            *value = (**inner).clone();
        }
    };
    body.rewrite(&mut drop, &mut |_| {});
    fn in_pattern(pattern: &mut Pattern) {
        match pattern {
            Pattern::Ref(inner) => (*pattern = (**inner).clone(), in_pattern(pattern)).1,
            Pattern::Bind { by_ref, .. } => *by_ref = false,
            Pattern::Con { fields, .. } => fields.iter_mut().for_each(|it| in_pattern(&mut it.1)),
            _ => {}
        }
    }
    body.for_each(&mut |expr| {
        if let Expr::Match(branch) = expr {
            branch.arms.iter_mut().for_each(|arm| in_pattern(&mut arm.pattern));
        }
    });
}

/// Reads `n + 1` as a value. It does nothing but overflow, which a counter of 32 bits is taken not to.
pub fn make_increments_values(body: &mut Expr, types: &VariableTypes) {
    body.for_each(&mut |expr| {
        let Expr::Op(op) = expr else { return };
        let (syn::Expr::Binary(sum), [counter]) = (bare(&op.code), &op.variables()[..]) else { return };
        let is_one = |it: &syn::Expr| it.to_token_stream().to_string() == "1";
        let is_wide = matches!(&types.of(counter).target().0.head, Head::Primitive(it) if syntax::is_in("u32 u64 usize i32 i64 isize", it));
        if matches!(sum.op, syn::BinOp::Add(_)) && syntax::ident(&sum.left).is_some() && is_one(&sum.right) && is_wide && !counter.volatile {
            *expr = Expr::Return(Value::Constant(op.clone()));
        }
    });
}

/// `return None` and `return Err(e)` do the same wherever they stand, given the same `e`.
pub fn describe_failures(body: &mut Expr) {
    body.rewrite(&mut |_| {}, &mut |op| {
        let syn::Expr::Return(syn::ExprReturn { expr: Some(failure), .. }) = &*op.code else {
            return;
        };
        let meaning: &str = match bare(failure) {
            _ if !op.aborts || !syntax::is_failure(failure) => return,
            syn::Expr::Call(it)
                if it.args.iter().all(|own| syntax::ident(own).is_some()) && op.uses.len() == 1 =>
            {
                "return Err(@0)"
            }
            syn::Expr::Path(_) => "return None",
            _ => return,
        };
        (op.meaning, op.result) = (Some(meaning.into()), Some(Name::default()));
    });
}
