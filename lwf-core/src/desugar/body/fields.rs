//! A struct that is a node is an enum with one variant, and reading a field is matching on it.

use super::{Body, together};
use crate::resolve::Variable;
use crate::resolve::{Head, Ty};
use crate::syntax::types;
use crate::syntax::types::without_arguments;
use crate::syntax::variables::{Each, uses};
use crate::syntax::{self, bare};
use quote::{ToTokens, format_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, Member, Pat, Path, Stmt, parse_quote};

impl Body<'_> {
    /// Declares the variables of `pattern`.
    pub(super) fn pattern(&mut self, pattern: &mut Pat, matched: &Ty) {
        struct Structs<'b, 'a>(&'b Body<'a>);
        impl VisitMut for Structs<'_, '_> {
            fn visit_pat_mut(&mut self, pattern: &mut Pat) {
                if let Pat::Struct(syn::PatStruct { path, .. })
                | Pat::TupleStruct(syn::PatTupleStruct { path, .. }) = pattern
                {
                    self.0.name_variant(path);
                }
                visit_mut::visit_pat_mut(self, pattern);
            }
        }
        self.scope.bind(pattern, matched);
        Structs(self).visit_pat_mut(pattern);
    }

    /// Makes `Node` into `Node::Node`, if that is a struct and a node.
    pub(super) fn name_variant(&self, path: &mut Path) {
        let ty: Ty = self.scope.read_path(path);
        if self.is_node_struct(&ty)
            && matches!(&ty.head, Head::Own(name) if syntax::last(path) == name)
        {
            path.segments.push(syntax::last(&without_arguments(path)).clone().into());
        }
    }

    pub(super) fn is_node_struct(&self, ty: &Ty) -> bool {
        self.context.declarations.is_struct(ty) && self.context.nodes.has(ty)
    }

    pub(super) fn field_variable(&mut self, node: &Ident, member: &Member) -> Ident {
        let stem: String = format!("{node}_{}", syntax::member(member)).replace("r#", "");
        self.fresh.name(&stem, node.span())
    }

    pub(super) fn members_of(&self, ty: &Ty) -> Vec<Member> {
        self.context.declarations.declared(ty, "").into_iter().flat_map(|it| it.members()).collect()
    }

    pub(super) fn is_any_attributed(&self, literal: &syn::ExprStruct) -> bool {
        literal.fields.iter().any(|it| !it.attrs.is_empty())
    }

    /// Starts `scope` by taking apart those variables, from number `first` on, whose fields it reads.
    pub(super) fn open_structs(&mut self, first: usize, scope: &mut Vec<Stmt>) {
        let variables: Vec<_> = self.scope.variables[first..].to_vec();
        for variable in variables {
            self.partly_read.retain(|it| *it != variable.ident);
            if self.reads_fields_of(&variable, scope) {
                self.partly_read.push(variable.ident);
            } else {
                self.open(&variable, scope);
            }
        }
    }

    pub(super) fn open(&mut self, variable: &Variable, scope: &mut Vec<Stmt>) {
        self.open_counted(variable, scope);
        if self.is_node_struct(variable.ty.target().0)
            && !variable.mutable
            && variable.ty.parts().iter().all(|it| it.head != Head::Mut)
        {
            self.open_struct(variable, scope);
        }
    }

    fn open_struct(&mut self, variable: &Variable, scope: &mut Vec<Stmt>) {
        let Variable { ident, ty, .. } = variable;
        let (Ty { head: Head::Own(name), .. }, pointers) = ty.target() else { return };
        let is_owned: bool = std::iter::successors(Some(ty), |it| it.pointee())
            .take(pointers)
            .all(|it| it.is("Box"));
        let moves: bool = is_owned && !self.has_destructor(name);
        let count = |scope: &[Stmt]| uses(&together(scope)).iter().filter(|it| ident == it).count();
        let mut opened: Vec<Stmt> = scope.clone();
        let mut fields: Vec<(Member, Ident)> = self.read_fields(variable, moves, &mut opened);
        let is_consumer: bool = !self.context.nodes.is_within(&self.function.output);
        if count(&opened) > 0 && count(scope) > 1 && self.subjects.contains(ident) && is_consumer {
            let mut by_fields: Vec<Stmt> = scope.clone();
            self.call_workers(ident, &mut by_fields);
            if moves && !fields.is_empty() {
                self.rebuild(variable, &mut by_fields);
            }
            let all: Vec<(Member, Ident)> = self.read_fields(variable, moves, &mut by_fields);
            if count(&by_fields) == 0 {
                (opened, fields) = (by_fields, all);
            }
        }
        let is_needed_whole: bool = count(&opened) > 0;
        if is_needed_whole && !fields.is_empty() {
            self.note_needed(ident, ident.span());
        }
        if opened == *scope || is_needed_whole && !ty.is_reference() {
            return;
        }
        let target: Expr = (0..pointers).fold(parse_quote!(#ident), |it, _| parse_quote!(*#it));
        let matched: Expr = match pointers {
            _ if moves => target,
            1 if ty.is_reference() => parse_quote!(#ident),
            _ => parse_quote!(&#target),
        };
        let name: Ident = format_ident!("{name}", span = ident.span());
        let (members, binders): (Vec<Member>, Vec<Ident>) = fields.into_iter().unzip();
        *scope = opened;
        scope.insert(0, parse_quote!(let #name { #(#members: #binders,)* .. } = #matched;));
    }

    /// Writes a node that `scope` moves to a function as a new one, of the same fields.
    fn rebuild(&mut self, Variable { ident, ty, .. }: &Variable, scope: &mut [Stmt]) {
        let (target @ Ty { head: Head::Own(name), .. }, pointers) = ty.target() else { return };
        let (name, members) =
            (format_ident!("{name}", span = ident.span()), self.members_of(target));
        let whole: Expr = parse_quote!((#name { #(#members: #ident.#members),* }));
        let moved: Expr = (0..pointers).fold(parse_quote!(#ident), |it, _| parse_quote!(*#it));
        let takes_self = |method: &Ident| {
            let reached = self.context.functions.method(ty, method);
            reached.is_some_and(|it| it.function.inputs[0].head == target.head)
        };
        let mut replace = |expr: &mut Expr| {
            if let Expr::MethodCall(call) = expr
                && syntax::ident(&call.receiver) == Some(ident)
                && takes_self(&call.method)
            {
                *call.receiver = whole.clone();
            }
            if let Expr::Call(syn::ExprCall { args, .. })
            | Expr::MethodCall(syn::ExprMethodCall { args, .. }) = expr
            {
                args.iter_mut().filter(|it| **it == moved).for_each(|it| *it = whole.clone());
            }
            !matches!(expr, Expr::Closure(_))
        };
        // Were it left whole on some path, its fields would be dropped in another order.
        let fields: Vec<Ty> = self.context.declarations.fields(target);
        if fields.iter().all(|it| self.holds_nothing(it)) {
            scope.iter_mut().for_each(|it| Each(&mut replace).visit_stmt_mut(it));
        }
    }

    /// Puts a variable for each field of a node that `scope` reads, and says which. With `moves`
    /// it stands for the field, and otherwise for a reference to it.
    pub(super) fn read_fields(
        &mut self,
        Variable { ident, ty, .. }: &Variable,
        moves: bool,
        scope: &mut [Stmt],
    ) -> Vec<(Member, Ident)> {
        let (members, mut fields) = (self.members_of(ty.target().0), Vec::<(Member, Ident)>::new());
        let mut read = |expr: &mut Expr| {
            if let Expr::MethodCall(call) = expr
                && syntax::ident(&call.receiver) == Some(ident)
                && let Some(field) = self.got(ty, call)
            {
                *expr = field;
            }
            if let Expr::Struct(update) = expr
                && update.rest.as_deref().and_then(behind_pointers) == Some(ident)
                && !self.is_any_attributed(update)
            {
                for member in &members {
                    let is_given: bool = update.fields.iter().any(|it| it.member == *member);
                    update.fields.extend(
                        (!is_given)
                            .then(|| -> syn::FieldValue { parse_quote!(#member: #ident.#member) }),
                    );
                }
                (update.dot2_token, update.rest) = (None, None);
            }
            let (place, is_lent): (&Expr, bool) = match &*expr {
                Expr::Reference(it) if it.mutability.is_none() && !moves => (bare(&it.expr), true),
                other => (other, false),
            };
            let Expr::Field(syn::ExprField { base, member, .. }) = place else { return true };
            if behind_pointers(base) != Some(ident) {
                return true;
            }
            if fields.iter().all(|(own, _)| own != member) {
                fields.push((member.clone(), self.field_variable(ident, member)));
            }
            let own = fields.iter().filter(|(own, _)| own == member).map(|(_, it)| it);
            *expr =
                if moves || is_lent { parse_quote!(#(#own)*) } else { parse_quote!((*#(#own)*)) };
            false
        };
        scope.iter_mut().for_each(|it| Each(&mut read).visit_stmt_mut(it));
        fields
    }

    /// The field that `call`, on a node of type `ty`, is the getter of, coerced as the getter does.
    fn got(&self, ty: &Ty, call: &syn::ExprMethodCall) -> Option<Expr> {
        let function = self.context.functions.method(ty, &call.method)?.function;
        let (member, code): (Member, Expr) = function.getter(&call.receiver)?;
        let field: Ty = self.field_type(ty.target().0, &member)?;
        let lent: Option<&Ty> =
            function.output.pointee().filter(|_| matches!(code, Expr::Reference(_)));
        let is_same: bool = field.is_known() && *lent.unwrap_or(&function.output) == field;
        match (&function.signature.output, &code) {
            _ if is_same || !function.output.is_reference() => Some(code),
            (_, Expr::Reference(it)) if field.pointee().is_some() && field.pointee() == lent => {
                let pointer: &Expr = &it.expr;
                Some(parse_quote!((&*#pointer)))
            }
            // A list of children has no slice.
            _ if self.context.nodes.is_within(&field) => Some(code),
            (syn::ReturnType::Type(_, output), _) => {
                let is_closed = |it: &syn::Type| {
                    let names: Vec<Ident> = syntax::mentions(it.to_token_stream());
                    function.signature.generics.type_params().all(|it| !names.contains(&it.ident))
                };
                let output: Option<syn::Type> = types::for_let(output).filter(is_closed);
                Some(output.map_or(code.clone(), |ty| parse_quote!((#code as #ty))))
            }
            _ => None,
        }
    }

    pub(super) fn has_destructor(&self, name: &str) -> bool {
        self.context.declarations.content.iter().any(|item| {
            matches!(item, Item::Impl(syn::ItemImpl { trait_: Some((path, _)), self_ty, .. })
                if syntax::last(path) == "Drop" && syntax::mentions(self_ty.to_token_stream()).iter().any(|it| it == name))
        })
    }
}

/// The `x` of `x`, `*x` or `**x`.
pub(super) fn behind_pointers(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => behind_pointers(expr),
        other => syntax::ident(other),
    }
}
