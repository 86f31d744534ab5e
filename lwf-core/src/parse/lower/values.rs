//! Expressions without control flow, and the silent values in them.

use super::forms::Form;
use super::{Bindings, Lower, Lowered, Want};
use crate::ir::{Ascription, Constructor, Expr, Field, Value, Wrapper, types};
use crate::parse::syntax::{self};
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
            return Ok(Expr::Return(self.value(expr, ty.as_ref(), bindings)?));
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
        let code: syn::Expr = self.hoist(expr, bindings)?;
        let monad = self.signature.failure.as_ref().and_then(|it| types::for_let(&it.monad));
        let code: syn::Expr = match self.op(code.clone())? {
            op if op.aborts => return Ok(Expr::Op(op)),
            _ if syntax::is_failure(&code) => parse_quote!(return #code),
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
        let expected: Option<&Type> = ty.and_then(Ascription::rust_type);
        Ok(match self.form(expr, ty) {
            None => Value::Var(self.temporary(expr, ty.cloned(), bindings)?),
            Some(Form::Variable(var)) => Value::Var(var),
            Some(Form::Constant) => Value::Constant(self.op(expr.clone())?),
            Some(Form::Wrapped(wrapper, inner)) => {
                let inside: Option<Ascription> = match &wrapper {
                    // What is pointed to may be coerced on the way, so only a constructor is told.
                    Wrapper::Ref | Wrapper::Pointer(_) if self.is_value(inner) => {
                        expected.and_then(types::pointee).and_then(Ascription::of)
                    }
                    Wrapper::Pointer(_) => expected
                        .and_then(types::pointee)
                        .filter(|ty| matches!(ty, Type::Path(_)))
                        .and_then(Ascription::of),
                    _ => None,
                };
                self.value(inner, inside.as_ref(), bindings)?.wrap(wrapper)
            }
            Some(Form::Built(constructor, parts)) => {
                let mut fields: Vec<Field> = Vec::new();
                for (index, (name, part)) in parts.into_iter().enumerate() {
                    let ty: Option<Ascription> = match expected.map(types::bare) {
                        Some(Type::Tuple(tuple)) => tuple.elems.get(index).and_then(Ascription::of),
                        _ if constructor.path.is_none() => None,
                        _ => self.items.constructors.field_type(&constructor, &name, expected),
                    };
                    let value: Value =
                        self.field(part, ty.as_ref(), (&constructor, expected), bindings)?;
                    let counted: bool = matches!(&value, Value::Var(var) if var.shared)
                        || matches!(&value, Value::Wrap(Wrapper::Pointer(path), _) if !path.segments.iter().any(|it| it.ident == "Box"));
                    if counted && matches!(ty, Some(Ascription::Field { .. })) {
                        self.shared.counted_fields.insert((constructor.name.clone(), name.clone()));
                    }
                    fields.push(Field { name, value, ty });
                }
                Value::Con(constructor, fields)
            }
        })
    }

    /// A field whose type is out of sight stays whole unless it is more of the same data, so that
    /// rustc can still work out the types of its parts.
    fn field(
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
        match (self.form(core, ty), ty) {
            (Some(Form::Wrapped(Wrapper::Deref, _)), _)
                if parent.path.is_some() && !self.has_structure(core) => {}
            (Some(Form::Built(own, _)), Some(Ascription::Field { .. }))
                if own.path.is_some() && crate::ir::are_siblings(&own.name, &parent.name) =>
            {
                let same: Option<Ascription> =
                    of.map(types::data).and_then(|ty| Ascription::of(&parse_quote!(&#ty)));
                return self.value(
                    part,
                    same.as_ref().filter(|_| !std::ptr::eq(core, part)),
                    bindings,
                );
            }
            (Some(Form::Built(..)) | None, Some(Ascription::Field { .. }))
                if !self.has_structure(core) => {}
            _ => return self.value(part, ty, bindings),
        }
        let bound = Expr::Op(self.op(part.clone())?);
        Ok(Value::Var(self.name(part, bound, ty.cloned(), bindings)))
    }
}
