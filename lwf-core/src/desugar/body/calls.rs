//! Calls of methods as calls of free functions, and what calls expect of their arguments.

use super::{Body, together};
use crate::desugar::checks::Check;
use crate::resolve::{Function, Reached};
use crate::resolve::{Parameters, Ty};
use crate::syntax;
use crate::syntax::variables::contains;
use syn::{Expr, ExprCall, Ident, Pat, Path, Stmt, parse_quote};

impl Body<'_> {
    /// `receiver.method(…)` or `Type::method(…)` as a call of the method's free function.
    pub(super) fn as_call(&mut self, expr: &Expr, wanted: &Ty) -> Option<Expr> {
        match expr {
            Expr::MethodCall(call) if call.method == "into" && call.args.is_empty() => {
                let (given, from) =
                    (self.scope.type_of(&call.receiver), Ident::new("from", call.method.span()));
                let function: &Function = self.context.functions.associated(
                    (&call.method.clone().into(), wanted),
                    &from,
                    &given,
                )?;
                let is_conversion: bool =
                    function.of_trait().is_some_and(|it| syntax::last(it) == "From")
                        && self.context.functions.methods_named(&call.method).next().is_none();
                let (name, receiver) =
                    (self.stage(function, &call.method).filter(|_| is_conversion)?, &call.receiver);
                Some(parse_quote!(#name(#receiver)))
            }
            Expr::MethodCall(call) if call.turbofish.is_none() => {
                let ty: Ty = self.scope.type_of(&call.receiver);
                let reached: Reached = self.context.functions.method(&ty, &call.method)?;
                let name: Ident = self.stage(reached.function, &call.method)?;
                self.found.checks.extend(Check::of_call(
                    self.context.declarations,
                    (&ty, &self.function.signature.generics),
                    &reached,
                    call,
                ));
                let (receiver, arguments) =
                    (reached.argument(&call.receiver, &ty), call.args.iter());
                Some(parse_quote!(#name(#receiver #(, #arguments)*)))
            }
            Expr::Call(call) => {
                let path: &Path = syntax::path(&call.func).filter(|it| !syntax::is_local(it))?;
                let first: Ty =
                    call.args.first().map(|it| self.scope.type_of(it)).unwrap_or_default();
                let function: &Function = self.scope.function(path, &first)?;
                let name: Ident = self.stage(function, syntax::last(path))?;
                let (types, arguments) = (type_arguments(path, function)?, &call.args);
                self.found.checks.extend(Check::of_function(self.context.declarations, function));
                Some(parse_quote!(#name #types (#arguments)))
            }
            _ => None,
        }
    }

    /// The name to call a method by, if it can be a stage.
    fn stage(&mut self, function: &Function, at: &Ident) -> Option<Ident> {
        let is_wanted: bool = self.context.nodes.concern(function)
            || self.context.compositions.contains(function.name());
        if !(is_wanted && function.is_own) {
            return None;
        }
        if let Some(obstacle) = &function.method()?.obstacle {
            self.found.notes.push(obstacle.clone());
            return None;
        }
        Some(quote::format_ident!("{}", function.name().to_string(), span = at.span()))
    }

    pub(super) fn call(&mut self, call: &mut ExprCall, wanted: &Ty) {
        let path: Option<&Path> = syntax::path(&call.func);
        let callee = path
            .and_then(|it| self.scope.function(it, &Ty::default()))
            .filter(|_| path.is_some_and(syntax::is_local));
        self.found.callees.extend(callee.map(|it| it.name().clone()));
        let inputs: Vec<Ty> = self.scope.inputs(call, wanted);
        let variant = path.and_then(|it| self.scope.constructor(it, wanted));
        if let Expr::Path(function) = &mut *call.func {
            self.name_variant(&mut function.path);
        }
        for (index, argument) in call.args.iter_mut().enumerate() {
            let field = variant.clone().map(|(ty, variant)| (ty.head, variant, index.to_string()));
            self.field_value(argument, inputs.get(index).cloned().unwrap_or_default(), field);
        }
    }

    pub(super) fn structure(&mut self, structure: &mut syn::ExprStruct, wanted: &Ty) {
        let inputs: Vec<Ty> = self.scope.members(structure, wanted);
        let variant = self.scope.constructor(&structure.path, wanted);
        for (field, ty) in structure.fields.iter_mut().zip(inputs) {
            let before: Expr = field.expr.clone();
            let member: String = syntax::member(&field.member).to_string();
            self.field_value(
                &mut field.expr,
                ty,
                variant.clone().map(|(ty, variant)| (ty.head, variant, member)),
            );
            field.colon_token = field.colon_token.or((field.expr != before).then(Default::default));
        }
        if structure.rest.is_none() {
            self.name_variant(&mut structure.path);
        }
    }

    /// The type that the variable `pattern` is given by a place to which it moves in `rest`.
    pub(super) fn wanted_later(&mut self, pattern: &Pat, rest: &[Stmt], of_block: &Ty) -> Ty {
        let Pat::Ident(syn::PatIdent { ident, by_ref: None, .. }) = pattern else {
            return Ty::default();
        };
        let is_it = |expr: &Expr| syntax::ident(expr) == Some(ident);
        let (output, mut found): (&Ty, Ty) = (&self.function.output, Ty::default());
        let in_result = |value: &Expr, ty: &Ty| match syntax::success(value) {
            Some(content) if is_it(content) && ty.is_fallible() => ty.argument(0),
            _ if is_it(value) => ty.clone(),
            _ => Ty::default(),
        };
        if let Some(Stmt::Expr(tail, None)) = rest.last() {
            found = in_result(tail, of_block);
        }
        contains(&together(rest), |expr| {
            let places: Vec<(&Expr, Ty)> = match expr {
                Expr::Call(it) => {
                    it.args.iter().zip(self.scope.inputs(it, &Ty::default())).collect()
                }
                Expr::Struct(it) => it
                    .fields
                    .iter()
                    .map(|it| &it.expr)
                    .zip(self.scope.members(it, &Ty::default()))
                    .collect(),
                Expr::MethodCall(it) if it.args.iter().any(is_it) => {
                    let receiver: Ty = self.scope.type_of(&it.receiver);
                    let inputs = self
                        .context
                        .functions
                        .method(&receiver, &it.method)
                        .map(|it| &it.function.inputs[1..]);
                    it.args
                        .iter()
                        .zip(inputs.unwrap_or_default().iter().map(|it| it.at(&Parameters::new())))
                        .collect()
                }
                Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => {
                    found = std::mem::take(&mut found).or(&in_result(value, output));
                    Vec::new()
                }
                _ => Vec::new(),
            };
            for (_, ty) in places.into_iter().filter(|(argument, _)| is_it(argument)) {
                found = std::mem::take(&mut found).or(&ty);
            }
            false
        });
        // A pointer may be coerced on its way.
        if found.pointee().is_some() && !self.context.nodes.has(&found) || found.is_reference() {
            Ty::default()
        } else {
            found
        }
    }
}

/// The turbofish of a method's free function, from that of `Type::<…>::method`, unless it is too involved.
fn type_arguments(path: &Path, function: &Function) -> Option<proc_macro2::TokenStream> {
    let mut qualifier: Path = path.clone();
    qualifier.segments = path.segments.iter().take(path.segments.len() - 1).cloned().collect();
    let given: Vec<&syn::Type> = crate::syntax::types::path_arguments(&qualifier);
    let own: Parameters = crate::resolve::parameters(&function.signature.generics);
    let declared = function.signature.generics.type_params().map(|it| &own[&it.ident.to_string()]);
    match path.segments.last()?.arguments {
        syn::PathArguments::None if given.is_empty() || own.is_empty() => Some(Default::default()),
        syn::PathArguments::None if declared.eq(&function.owner.arguments) => {
            Some(quote::quote!(::<#(#given),*>))
        }
        ref last
            if function.owner.arguments.is_empty()
                && function.method()?.generics.params.is_empty() =>
        {
            Some(quote::quote!(#last))
        }
        _ => None,
    }
}
