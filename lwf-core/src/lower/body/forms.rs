//! Recognising the expressions that are values.

use super::Lower;
use crate::ir::{Ascription, Constructor, Name, Style, Var, Wrapper};
use crate::syntax::types;
use crate::syntax::{self, bare, is_in};
use std::rc::Rc;
use syn::{Expr, Type};

/// The outermost layer of an expression that is a value once its operands are.
pub(super) enum Form<'e> {
    Variable(Var),
    Constant,
    Built(Rc<Constructor>, Vec<(Name, &'e Expr)>),
    Wrapped(Wrapper, &'e Expr),
}

impl Lower<'_> {
    pub(super) fn is_value(&self, expr: &Expr) -> bool {
        self.form(expr, None).is_some()
    }

    pub(super) fn form<'e>(&self, expr: &'e Expr, ty: Option<&Ascription>) -> Option<Form<'e>> {
        let expected: Option<&Type> = ty.and_then(Ascription::rust_type);
        let constructors = &self.items.constructors;
        match bare(expr) {
            path if let Some(var) = self.variable_in(path) => {
                (!var.mutable).then(|| Form::Variable(var.clone()))
            }
            Expr::Path(it) => {
                // With no arguments, a tuple variant is a function; a function type tells.
                let is_data: bool = it.qself.is_none() && !matches!(expected, Some(Type::FnPtr(_)));
                let constructor =
                    constructors.in_expression(&it.path, Style::Unit).filter(|_| is_data);
                Some(constructor.map_or(Form::Constant, |it| Form::Built(it, Vec::new())))
            }
            constant if self.is_constant(constant) => Some(Form::Constant),
            Expr::Tuple(it) => Some(Form::Built(Constructor::tuple(), numbered(&it.elems))),
            Expr::Struct(it) if it.qself.is_none() && it.dot2_token.is_none() => {
                let fields =
                    it.fields.iter().map(|field| (syntax::member(&field.member), &field.expr));
                Some(Form::Built(
                    constructors.in_expression(&it.path, Style::Named)?,
                    fields.collect(),
                ))
            }
            Expr::Call(it) => self.call_form(it),
            Expr::MethodCall(it) => Some(Form::Wrapped(self.method(it, ty)?, &it.receiver)),
            Expr::Reference(it) if it.mutability.is_none() && self.is_steady(&it.expr) => {
                Some(Form::Wrapped(Wrapper::Ref, &it.expr))
            }
            Expr::Reference(it) => syntax::place_root(&it.expr, false).map(|_| Form::Constant),
            Expr::Unary(it) if matches!(it.op, syn::UnOp::Deref(_)) && self.is_steady(&it.expr) => {
                Some(Form::Wrapped(Wrapper::Deref, &it.expr))
            }
            _ => None,
        }
    }

    /// Whether `expr` only makes a closure. It must stay an argument, which gives it its type.
    pub(super) fn is_closure(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Closure(it) if it.capture.is_some() => {
                let captured = syntax::mentions(quote::ToTokens::to_token_stream(&it.body));
                captured.iter().filter_map(|name| self.lookup(name)).all(|var| !var.mutable)
            }
            Expr::Closure(_) => true,
            // Two that look alike would be taken for one `&mut`, so they must hold no state.
            Expr::Reference(it) if it.mutability.is_some() => {
                matches!(bare(&it.expr), Expr::Closure(it) if it.capture.is_none())
            }
            Expr::Reference(it) => self.is_closure(&it.expr),
            _ => false,
        }
    }

    /// A literal, or an empty collection of the standard library.
    fn is_constant(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Lit(_) => true,
            Expr::Unary(it) => {
                matches!((&it.op, bare(&it.expr)), (syn::UnOp::Neg(_), Expr::Lit(_)))
            }
            Expr::Macro(it) => {
                it.mac.path.is_ident("vec") && it.mac.tokens.is_empty() && self.is_standard(&it.mac)
            }
            Expr::Call(it) if it.args.is_empty() => (syntax::path(&it.func))
                .and_then(|path| self.standard_function(path))
                .is_some_and(|(_, function)| function == "new"),
            _ => false,
        }
    }

    /// Whether `expr` can be looked into, and will not change.
    fn is_steady(&self, expr: &Expr) -> bool {
        match self.form(expr, None) {
            Some(Form::Variable(var)) => !var.volatile,
            Some(Form::Constant) => false,
            Some(_) => true,
            None => self.is_call(expr),
        }
    }

    fn call_form<'e>(&self, call: &'e syn::ExprCall) -> Option<Form<'e>> {
        let path: &syn::Path = syntax::path(&call.func)?;
        let pointer = self.standard_function(path).filter(|(ty, _)| is_in("Box Rc Arc", ty));
        if let (Some((ty, function)), 1) = (pointer, call.args.len()) {
            let operand: &Expr = &call.args[0];
            let wraps: bool = match function.as_str() {
                "new" => true,
                "clone" => ty != "Box" && self.is_steady(operand),
                "from" => self.enum_of(operand).is_some(),
                _ => false,
            };
            return wraps.then(|| Form::Wrapped(Wrapper::Pointer(Rc::new(path.clone())), operand));
        }
        let constructor = self.items.constructors.in_expression(path, Style::Positional)?;
        Some(Form::Built(constructor, numbered(&call.args)))
    }

    /// The wrapper that a method call is, where a value of type `ty` is wanted.
    fn method(&self, call: &syn::ExprMethodCall, ty: Option<&Ascription>) -> Option<Wrapper> {
        if !call.args.is_empty() || call.turbofish.is_some() || !self.is_steady(&call.receiver) {
            return None;
        }
        let expected: Option<&Type> = ty.and_then(Ascription::rust_type);
        let receiver: Option<&Var> = self.variable_in(&call.receiver);
        let is_data = |ty: &Type| {
            types::name(ty).is_some_and(|it| !is_in("str Path OsStr Option Result", &it))
        };
        let wraps: bool = match call.method.to_string().as_str() {
            _ if self.items.view.iter().flatten().any(|own| *own == call.method) => true,
            "clone" => {
                receiver.is_some_and(|var| var.shared)
                    || expected.is_some_and(|ty| types::is_shared(ty) && !types::is_reference(ty))
            }
            "into" => self.enum_of(&call.receiver).is_some_and(|name| points_to(ty, &name)),
            "as_ref" => {
                let held =
                    receiver.and_then(Var::rust_type).map(|ty| types::referent(ty).unwrap_or(ty));
                let points: bool = held.and_then(types::pointee).is_some_and(is_data)
                    || expected.and_then(types::referent).is_some_and(is_data);
                return points.then_some(Wrapper::AsRef);
            }
            _ => false,
        };
        wraps.then(|| Wrapper::Method(call.method.clone()))
    }

    /// The name of the user's type that `expr` is seen to have.
    fn enum_of(&self, expr: &Expr) -> Option<String> {
        let name: String = match self.form(expr, None) {
            Some(Form::Built(constructor, _)) => constructor.name.split_once("::")?.0.into(),
            Some(Form::Variable(var)) => types::name(var.rust_type()?)?,
            _ => types::name(&self.result_of(expr)?)?,
        };
        (!is_in(types::STANDARD, &name) && !types::is_primitive(&name)).then_some(name)
    }

    /// The type and the function in `Type::function`, if the type is the standard library's.
    fn standard_function(&self, path: &syn::Path) -> Option<(String, String)> {
        let ty: String = path.segments.iter().nth_back(1)?.ident.to_string();
        let is_standard: bool = is_in(types::STANDARD, &ty) && !self.items.declares_type(&ty);
        is_standard.then(|| (ty, syntax::last(path).to_string()))
    }

    fn variable_in(&self, expr: &Expr) -> Option<&Var> {
        self.lookup(syntax::ident(expr)?)
    }
}

/// Whether `ty` is a pointer to `name`. So is any field of that very enum, or it would be infinite.
fn points_to(ty: Option<&Ascription>, name: &str) -> bool {
    match ty {
        Some(Ascription::Type(ty)) => {
            types::pointee(ty).and_then(types::name).is_some_and(|it| it == name)
        }
        Some(Ascription::Field { constructor, .. }) => {
            constructor.name.split_once("::").is_some_and(|(family, _)| family == name)
        }
        None => false,
    }
}

fn numbered(parts: &syntax::MacroArguments) -> Vec<(Name, &Expr)> {
    parts.iter().enumerate().map(|(index, it)| (index.to_string().into(), it)).collect()
}
