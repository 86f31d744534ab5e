//! Expressions without control flow, and the silent values in them.

use super::forms::Form;
use super::{Bindings, Lower, Lowered, Want};
use crate::ir::{Ascription, Constructor, Expr, Field, Name, Value, Wrapper, are_siblings};
use crate::syntax::{self, types};
use std::rc::Rc;
use syn::spanned::Spanned;
use syn::{Type, parse_quote, parse_quote_spanned};

impl Lower<'_> {
    /// Lowers an expression that is not control flow.
    pub(super) fn simple(
        &mut self,
        expr: &syn::Expr,
        want: Want,
        bindings: &mut Bindings,
    ) -> Lowered<Expr> {
        if let (Want::Output, Some(_)) = (want, &self.signature.failure) {
            return self.outcome(expr, bindings);
        }
        if let Some(call) = self.call(expr, bindings)? {
            return Ok(Expr::Call(call));
        }
        let ty: Option<Ascription> = self.wanted_type(want);
        if self.form(expr, ty.as_ref()).is_some() {
            return Ok(Expr::Return(self.value_in_place(expr, ty.as_ref(), bindings)?));
        }
        let code: syn::Expr = self.hoist(expr, bindings)?;
        Ok(Expr::Op(self.op(code)?))
    }

    /// Lowers the `Result` or `Option` that the function returns to the computation of its content.
    fn outcome(&mut self, expr: &syn::Expr, bindings: &mut Bindings) -> Lowered<Expr> {
        if let Some(result) = syntax::success(expr) {
            return self.expr(result, Want::Result);
        }
        if let Some(call) = self.call(&parse_quote_spanned!(expr.span()=> #expr?), bindings)? {
            return Ok(Expr::Call(call));
        }
        // In a claim, whether a variable holds a failure is a case like any other.
        if let Some(failure) = self.signature.failure.as_ref().filter(|_| self.items.is_claim)
            && syntax::ident(expr).and_then(|it| self.lookup(it)).is_some_and(|it| !it.volatile)
        {
            let cases: syn::Expr = match failure.optional {
                true => {
                    parse_quote_spanned!(expr.span()=> match #expr { Some(v) => Some(v), None => None })
                }
                false => {
                    parse_quote_spanned!(expr.span()=> match #expr { Ok(v) => Ok(v), Err(e) => Err(e) })
                }
            };
            return self.expr(&cases, Want::Output);
        }
        let code: syn::Expr = self.hoist(expr, bindings)?;
        let monad =
            self.declared.signature.failure.as_ref().and_then(|it| types::for_let(&it.monad));
        let code: syn::Expr = match self.op(code.clone())? {
            op if op.aborts => return Ok(Expr::Op(op)),
            _ if syntax::is_failure(&code) => {
                let keyword = syn::Token![return](expr.span());
                parse_quote!(#keyword #code)
            }
            _ => parse_quote!(::core::convert::identity::<#monad>(#code)?),
        };
        Ok(Expr::Op(self.op(code)?))
    }

    pub(super) fn wanted_type(&self, want: Want) -> Option<Ascription> {
        match want {
            Want::Value(ty) => ty.cloned(),
            Want::Output | Want::Result => self.signature.result().and_then(Ascription::of),
        }
    }

    /// `expr` as a value, after naming whatever in it has to be computed.
    pub(super) fn value(
        &mut self,
        expr: &syn::Expr,
        ty: Option<&Ascription>,
        bindings: &mut Bindings,
    ) -> Lowered<Value> {
        let name: Option<String> = ty.and_then(Ascription::rust_type).and_then(types::name);
        match self.form(expr, ty) {
            // A copy is made here and now: what it reads may be gone later.
            Some(Form::Wrapped(Wrapper::Deref, _))
                if name.is_some_and(|it| types::is_primitive(&it) && it != "str") =>
            {
                Ok(Value::Var(self.temporary(expr, ty.cloned(), bindings)?))
            }
            _ => self.value_in_place(expr, ty, bindings),
        }
    }

    fn value_in_place(
        &mut self,
        expr: &syn::Expr,
        ty: Option<&Ascription>,
        bindings: &mut Bindings,
    ) -> Lowered<Value> {
        let expected: Option<&Type> = ty.and_then(Ascription::rust_type);
        Ok(match self.form(expr, ty) {
            None => Value::Var(self.temporary(expr, ty.cloned(), bindings)?),
            Some(Form::Variable(var)) => Value::Var(var),
            Some(Form::Constant) => Value::Constant(self.op(expr.clone())?),
            Some(Form::Wrapped(wrapper, inner)) => {
                let pointee: Option<&Type> =
                    expected.and_then(types::pointee).filter(|ty| match &wrapper {
                        // What is pointed to may be coerced on the way, so only a constructor is told.
                        Wrapper::Ref | Wrapper::Pointer(_) if self.is_value(inner) => true,
                        Wrapper::Pointer(_) => matches!(ty, Type::Path(_)),
                        Wrapper::Method(method) => method == "into",
                        _ => false,
                    });
                self.value_in_place(inner, pointee.and_then(Ascription::of).as_ref(), bindings)?
                    .wrap(wrapper)
            }
            Some(Form::Built(constructor, parts)) => {
                let field =
                    |(name, part)| self.field((&constructor, expected), name, part, bindings);
                let fields: Vec<Field> = parts.into_iter().map(field).collect::<Lowered<_>>()?;
                Value::Con(constructor, fields)
            }
        })
    }

    fn field(
        &mut self,
        (parent, of): (&Rc<Constructor>, Option<&Type>),
        name: Name,
        part: &syn::Expr,
        bindings: &mut Bindings,
    ) -> Lowered<Field> {
        let ty: Option<Ascription> = match (of.map(types::bare), name.parse::<usize>()) {
            (Some(Type::Tuple(tuple)), Ok(index)) => {
                tuple.elems.get(index).and_then(Ascription::of)
            }
            _ if parent.path.is_none() => None,
            _ => self.items.constructors.field_type(parent, &name, of),
        };
        let value: Value = self.field_value(part, ty.as_ref(), (parent, of), bindings)?;
        let counted: bool = match &value {
            Value::Var(var) => var.shared,
            Value::Wrap(Wrapper::Pointer(path), _) => {
                path.segments.iter().all(|it| it.ident != "Box")
            }
            _ => false,
        };
        if counted && matches!(ty, Some(Ascription::Field { .. })) {
            self.shared.counted_fields.insert((parent.name.clone(), name.clone()));
        }
        Ok(Field { name, value, ty })
    }

    /// A field whose type is out of sight stays whole unless it is more of the same data, so that
    /// rustc can still work out the types of its parts.
    fn field_value(
        &mut self,
        part: &syn::Expr,
        ty: Option<&Ascription>,
        (parent, of): (&Constructor, Option<&Type>),
        bindings: &mut Bindings,
    ) -> Lowered<Value> {
        let mut core: &syn::Expr = part;
        while let Some(Form::Wrapped(Wrapper::Pointer(_), inner)) = self.form(core, None) {
            core = inner;
        }
        let (is_boxed, is_unseen) = (
            !std::ptr::eq(core, part),
            matches!(ty, Some(Ascription::Field { .. })) && !self.items.is_claim,
        );
        let bound: Expr = match self.form(core, ty) {
            Some(Form::Built(own, _))
                if is_unseen && own.path.is_some() && are_siblings(&own.name, &parent.name) =>
            {
                let same =
                    of.map(types::data).and_then(|ty| Ascription::of(&types::reference_to(ty)));
                return self.value(part, same.as_ref().filter(|_| is_boxed), bindings);
            }
            Some(Form::Wrapped(Wrapper::Deref, _))
                if parent.path.is_some() && !self.has_structure(core) =>
            {
                Expr::Return(self.value_in_place(part, ty, bindings)?)
            }
            Some(Form::Built(..)) | None if is_unseen && !self.has_structure(core) => {
                Expr::Op(self.op(part.clone())?)
            }
            _ => return self.value(part, ty, bindings),
        };
        Ok(Value::Var(self.name(bound, ty.cloned(), bindings)))
    }
}
