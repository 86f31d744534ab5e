//! Recognising the expressions that are values.

use super::Lower;
use crate::ir::{Ascription, Constructor, Name, Style, Var, Wrapper, types};
use crate::parse::syntax::{self, bare};
use std::rc::Rc;
use syn::Type;

/// The outermost layer of an expression that is a value once its operands are.
pub(super) enum Form<'e> {
    Variable(Var),
    Constant,
    Built(Rc<Constructor>, Vec<(Name, &'e syn::Expr)>),
    Wrapped(Wrapper, &'e syn::Expr),
}

impl<'a> Lower<'a> {
    pub(super) fn is_value(&self, expr: &syn::Expr) -> bool {
        self.form(expr, None).is_some()
    }

    pub(super) fn form<'e>(
        &self,
        expr: &'e syn::Expr,
        ty: Option<&Ascription>,
    ) -> Option<Form<'e>> {
        let expected: Option<&Type> = ty.and_then(Ascription::rust_type);
        let variable = |expr: &syn::Expr| syntax::ident(expr).and_then(|ident| self.lookup(ident));
        // Something that can be looked into, and that will not change.
        let steady = |inner: &syn::Expr| match self.form(inner, None) {
            Some(Form::Variable(var)) => !var.volatile,
            Some(Form::Constant) => false,
            Some(_) => true,
            None => self.is_call(inner),
        };
        let constructors = &self.items.constructors;
        let numbered = |parts: &'e syntax::MacroArguments| {
            parts.iter().enumerate().map(|(index, it)| (index.to_string().into(), it)).collect()
        };
        match bare(expr) {
            path if let Some(var) = variable(path) => {
                (!var.mutable).then(|| Form::Variable(var.clone()))
            }
            syn::Expr::Path(it) => Some(match constructors.in_expression(&it.path, Style::Unit) {
                // With no arguments, a tuple variant is a function; a function type tells.
                Some(constructor)
                    if it.qself.is_none() && !matches!(expected, Some(Type::FnPtr(_))) =>
                {
                    Form::Built(constructor, Vec::new())
                }
                _ => Form::Constant,
            }),
            syn::Expr::Lit(_) => Some(Form::Constant),
            syn::Expr::Tuple(it) => Some(Form::Built(Constructor::tuple(), numbered(&it.elems))),
            syn::Expr::Struct(it) if it.qself.is_none() && it.dot2_token.is_none() => {
                let fields =
                    it.fields.iter().map(|field| (syntax::member(&field.member), &field.expr));
                Some(Form::Built(
                    constructors.in_expression(&it.path, Style::Named)?,
                    fields.collect(),
                ))
            }
            syn::Expr::Call(it) => {
                let path: &syn::Path = syntax::path(&it.func)?;
                match self.pointer_function(path) {
                    Some(true) if it.args.len() == 1 => {
                        Some(Form::Wrapped(Wrapper::Pointer(Rc::new(path.clone())), &it.args[0]))
                    }
                    Some(false) if it.args.len() == 1 && steady(&it.args[0]) => {
                        Some(Form::Wrapped(Wrapper::Pointer(Rc::new(path.clone())), &it.args[0]))
                    }
                    _ => Some(Form::Built(
                        constructors.in_expression(path, Style::Positional)?,
                        numbered(&it.args),
                    )),
                }
            }
            syn::Expr::Reference(it) if it.mutability.is_none() && steady(&it.expr) => {
                Some(Form::Wrapped(Wrapper::Ref, &it.expr))
            }
            syn::Expr::Reference(it) => syntax::place_root(&it.expr, false).map(|_| Form::Constant),
            syn::Expr::Unary(it) if matches!(it.op, syn::UnOp::Deref(_)) && steady(&it.expr) => {
                let copies: bool = expected
                    .and_then(types::name)
                    .is_some_and(|name| types::is_primitive(&name) && name != "str");
                (!copies).then_some(Form::Wrapped(Wrapper::Deref, &it.expr))
            }
            syn::Expr::MethodCall(it)
                if it.args.is_empty() && it.turbofish.is_none() && steady(&it.receiver) =>
            {
                let receiver: Option<&Var> = variable(&it.receiver);
                let counted: bool = receiver.is_some_and(|var| var.shared)
                    || expected.is_some_and(|ty| types::is_shared(ty) && !types::is_reference(ty));
                let is_named = |ty: &Type| {
                    types::name(ty).is_some_and(|it| {
                        !["str", "Path", "OsStr", "Option", "Result"].contains(&it.as_str())
                    })
                };
                let points: bool = receiver.and_then(Var::rust_type).is_some_and(|ty| {
                    types::pointee(types::referent(ty).unwrap_or(ty)).is_some_and(is_named)
                }) || expected.and_then(types::referent).is_some_and(is_named);
                if it.method == "clone" && counted
                    || self.items.view.iter().flatten().any(|own| *own == it.method)
                {
                    Some(Form::Wrapped(Wrapper::Method(it.method.clone()), &it.receiver))
                } else {
                    (it.method == "as_ref" && points)
                        .then_some(Form::Wrapped(Wrapper::AsRef, &it.receiver))
                }
            }
            _ => None,
        }
    }

    /// Whether `path` allocates (`Box::new`) or counts a reference (`Rc::clone`), if it is either.
    fn pointer_function(&self, path: &syn::Path) -> Option<bool> {
        let pointer: String = path.segments.iter().nth_back(1)?.ident.to_string();
        match (pointer.as_str(), syntax::last(path).to_string().as_str()) {
            _ if self.items.declares_type(&pointer) => None,
            ("Box" | "Rc" | "Arc", "new") => Some(true),
            ("Rc" | "Arc", "clone") => Some(false),
            _ => None,
        }
    }
}
