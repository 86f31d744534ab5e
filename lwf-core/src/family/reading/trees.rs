//! A theorem is about data as trees, however it is held. So before a family is lowered, its code
//! loses the pointers, references and clones around such data. The result is never compiled.

use super::imports::Imports;
use super::loops::Driver;
use super::patterns;
use crate::resolve::{
    Callee, Declarations, Function, Head, Property, Scope, Ty, Usage, Walker, standard, walk_block,
    walk_expr, walk_statement,
};
use crate::syntax::{self, bare, is_in};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Pat, Stmt, parse_quote, parse_quote_spanned};

/// Which types are read as trees.
pub struct Trees<'a> {
    pub declarations: &'a Declarations<'a>,
    /// The types of other files that the claim takes and gives. Only their pointers are removed.
    pub foreign: Vec<Head>,
    /// Whether every pointer of the file is the standard library's.
    pub has_plain_pointers: bool,
}

impl Trees<'_> {
    /// Whether a value of type `ty` is evidently nothing but immutable data.
    pub fn is_tree(&self, ty: &Ty) -> bool {
        let is_data = |it: &Ty| !matches!(it.head, Head::Iterator | Head::Function | Head::Never);
        self.has_plain_pointers
            && self.declarations.is_evident(ty, Property::Immutable)
            && self.declarations.contents(ty).iter().all(is_data)
    }

    /// Whether a pointer to a `ty` can be left out.
    pub fn is_term(&self, ty: &Ty) -> bool {
        let is_foreign: bool =
            self.has_plain_pointers && self.foreign.contains(&ty.target().0.head);
        self.is_tree(ty) || is_foreign && ty.parts().iter().all(|it| it.head != Head::Mut)
    }

    /// Whether the standard `clone` of a `ty`, or of what it refers to, runs no code that was written by hand.
    fn is_cloned_faithfully(&self, ty: &Ty) -> bool {
        let (mut seen, mut pending): (Vec<Head>, Vec<Ty>) =
            (Vec::new(), vec![ty.pointee().filter(|_| ty.is_reference()).unwrap_or(ty).clone()]);
        while let Some(ty) = pending.pop() {
            match self.declarations.declaration(&ty) {
                Some((_, item)) if !syntax::derives(syntax::attributes_of(item), "Clone") => {
                    return false;
                }
                Some(_) if !seen.contains(&ty.head) => {
                    pending.extend(self.declarations.fields(&ty))
                }
                _ if ty.is("Rc Arc") || ty.is_reference() => continue,
                _ => {}
            }
            seen.push(ty.head);
            pending.extend(ty.arguments);
        }
        true
    }
}

/// Rewrites one function.
pub struct Reader<'a, 'r> {
    pub trees: &'r Trees<'a>,
    pub imports: &'r mut Imports<'a>,
    pub scope: Scope<'a>,
    pub function: &'a Function<'a>,
    /// Whether the expression at hand is taken as a tree, and not by code that may tell how it is held.
    pub is_value: bool,
    /// Whether its value is the function's.
    is_tail: bool,
}

impl<'a> Walker<'a> for Reader<'a, '_> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn output(&self) -> Ty {
        self.function.output.clone()
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        let (is_value, expected): (bool, Ty) = (self.is_value, usage.expected());
        let outer: bool = self.is_tail;
        let is_tail: bool = outer && matches!(usage, Usage::Part(_));
        while is_value && let Some(simpler) = self.simpler(expr, &expected) {
            *expr = simpler;
        }
        let driver: Option<Driver> = match expr {
            Expr::Block(it) if is_tail && it.label.is_none() => self.unroll(&mut it.block, None),
            _ => None,
        };
        self.is_tail = is_tail
            && matches!(
                expr,
                Expr::Block(syn::ExprBlock { label: None, .. }) | Expr::If(_) | Expr::Match(_)
            );
        match self.mapped_list(expr, &expected).or_else(|| self.imported_call(expr)) {
            Some(call) => *expr = call,
            None => self.parts(expr, usage),
        }
        if let (Some(driver), Expr::Block(it)) = (driver, expr) {
            self.move_out(driver, &mut it.block);
        }
        (self.is_value, self.is_tail) = (is_value, outer);
    }

    fn statement(&mut self, statement: &mut Stmt, value: Option<&Ty>) {
        let outer: (bool, bool) = (self.is_value, self.is_tail);
        self.is_value |= value.is_none();
        self.is_tail &= value.is_some();
        let ty: Option<Ty> = match statement {
            Stmt::Local(syn::Local { init: Some(init), .. }) => self.type_to_write(&init.expr),
            _ => None,
        };
        walk_statement(self, statement, value);
        (self.is_value, self.is_tail) = outer;
        if let Stmt::Local(syn::Local { pat, .. }) = statement
            && let Some(written) = ty.and_then(|it| self.scope.declarations.write_elided(&it))
            && !matches!(pat, Pat::Type(_) | Pat::Wild(_))
        {
            let (attrs, colon_token) = Default::default();
            let (own, ty) = (Box::new(pat.clone()), Box::new(written));
            *pat = Pat::Type(syn::PatType { attrs, pat: own, colon_token, ty });
        }
    }

    fn pattern(&mut self, pattern: &mut Pat, _: &Ty, _: bool) {
        patterns::for_each_path(pattern, &mut |path| self.qualify(path));
    }
}

impl<'a, 'r> Reader<'a, 'r> {
    pub fn new(
        trees: &'r Trees<'a>,
        imports: &'r mut Imports<'a>,
        scope: Scope<'a>,
        function: &'a Function<'a>,
    ) -> Reader<'a, 'r> {
        Reader { trees, imports, scope, function, is_value: true, is_tail: true }
    }

    pub fn read(&mut self, function: &mut syn::ItemFn) {
        // Rewritten code has no attributes, so what `cfg` removes would come back.
        if syntax::mentions_condition(&function.block) {
            return;
        }
        for input in &mut function.sig.inputs {
            if let syn::FnArg::Typed(it) = input {
                self.pattern(&mut it.pat, &Ty::default(), false);
            }
        }
        self.fold_loops(&mut function.block);
        let driver = self.unroll(&mut function.block, Some(&mut function.sig));
        walk_block(self, &mut function.block, &self.function.output.clone());
        driver.into_iter().for_each(|it| self.move_out(it, &mut function.block));
    }

    fn parts(&mut self, expr: &mut Expr, usage: Usage) {
        let tested: Ty = scrutinee(expr).map(|it| self.scope.type_of(it)).unwrap_or_default();
        if let Expr::Match(cases) = expr
            && self.trees.is_term(&tested)
        {
            cases.arms.iter_mut().for_each(|arm| patterns::simplify(&mut arm.pat));
        }
        let matched: Option<Ty> = scrutinee(expr).and_then(|it| self.type_to_write(it));
        let list: Option<Ty> =
            self.is_value.then(|| self.scope.type_of(expr).or(&usage.expected()));
        let takes_trees: bool = self.takes_trees(expr);
        self.is_value = takes_trees;
        walk_expr(self, expr, usage);
        if let Some((tested, ty)) = scrutinee(expr).zip(matched) {
            self.ascribe(tested, &ty);
        }
        match expr {
            Expr::Match(it) if self.trees.is_tree(&tested) => {
                it.arms.iter_mut().for_each(|arm| patterns::slices_as_lists(&mut arm.pat))
            }
            Expr::If(it) if self.trees.is_tree(&tested) => {
                if let Expr::Let(test) = &mut *it.cond {
                    patterns::slices_as_lists(&mut test.pat)
                }
            }
            _ if let Some(list) = list.and_then(|ty| self.written_list(expr, &ty)) => *expr = list,
            Expr::Call(call) if takes_trees => {
                if let Expr::Path(it) = &mut *call.func {
                    self.qualify(&mut it.path)
                }
            }
            Expr::Struct(built) if built.rest.is_none() => self.qualify(&mut built.path),
            Expr::Path(it) if self.scope.position(syntax::last(&it.path)).is_none() => {
                self.qualify(&mut it.path)
            }
            _ => {}
        }
    }

    /// `expr` with one layer less, if that is the same tree.
    fn simpler(&mut self, expr: &Expr, expected: &Ty) -> Option<Expr> {
        let (inner, keeps): (&Expr, bool) = match bare(expr) {
            Expr::Reference(it) if it.mutability.is_some() => return self.reborrowed(&it.expr),
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr: inner, .. })
            | Expr::Reference(syn::ExprReference { expr: inner, .. }) => {
                let ty: Ty = self.scope.type_of(inner);
                (inner, self.trees.is_term(if ty.is_unknown() { expected } else { &ty }))
            }
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Not(_), expr: inner, .. }) => {
                return self.negation(inner);
            }
            Expr::MethodCall(_) if let Some(cases) = self.first_and_rest(expr) => {
                return Some(cases);
            }
            Expr::MethodCall(call) if call.args.is_empty() && call.turbofish.is_none() => {
                (&call.receiver, self.method_keeps_tree(call, expected))
            }
            Expr::Call(call) if call.args.len() == 1 => (&call.args[0], self.call_keeps_tree(call)),
            Expr::Field(field) => return self.selection(field),
            Expr::Struct(built) => return self.completed(built),
            Expr::Macro(it) => return self.test(&it.mac),
            Expr::Try(it) => return self.tried(&it.expr),
            _ => return None,
        };
        keeps.then(|| bare(inner).clone())
    }

    fn call_keeps_tree(&mut self, call: &syn::ExprCall) -> bool {
        let (ty, Some(path)) = (self.scope.type_of(&call.args[0]), syntax::path(&call.func)) else {
            return false;
        };
        let is_standard = matches!(self.scope.callee(&call.func, &ty), Callee::Standard);
        let is_of_pointer: bool = self.scope.qualifier(path).is_some_and(|it| it.1.is("Rc Arc"));
        let is_cloned = |own: &Ty| self.trees.is_tree(own) && self.trees.is_cloned_faithfully(own);
        match syntax::last(path).to_string().as_str() {
            _ if !is_standard || !self.trees.has_plain_pointers => false,
            "new" => {
                self.scope.made_pointer(path).is_some()
                    && (ty.is_unknown() || self.trees.is_term(&ty))
            }
            "clone" => is_cloned(&ty) || is_of_pointer && self.trees.is_term(&ty),
            "unwrap_or_clone" => is_cloned(ty.target().0),
            _ => false,
        }
    }

    /// The `x` of `&mut *x`, if that is a `&mut` already.
    fn reborrowed(&mut self, place: &Expr) -> Option<Expr> {
        let Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) = bare(place) else {
            return None;
        };
        (self.scope.variable(expr)?.ty.head == Head::Mut).then(|| bare(expr).clone())
    }

    fn method_keeps_tree(&mut self, call: &syn::ExprMethodCall, expected: &Ty) -> bool {
        let receiver: Ty = self.scope.type_of(&call.receiver);
        let is_standard = matches!(self.scope.method(&receiver, &call.method), Callee::Standard);
        let is_cloning: bool = !call.method.to_string().starts_with("as_");
        let own: &Ty = receiver.pointee().filter(|_| receiver.is_reference()).unwrap_or(&receiver);
        is_standard
            && self.trees.is_tree(&receiver)
            && match call.method == "into" {
                // Only the standard library can say how a value becomes a pointer to itself.
                true => expected.is("Box Rc Arc") && expected.argument(0) == receiver,
                false if is_cloning => {
                    is_in(standard::KEEPING_VALUE, &call.method)
                        && self.trees.is_cloned_faithfully(&receiver)
                }
                false => {
                    is_in(standard::KEEPING_VALUE, &call.method) && own.is("Box Rc Arc Option Vec")
                }
            }
    }

    /// `base.member`, as a `match`.
    fn selection(&mut self, field: &syn::ExprField) -> Option<Expr> {
        let (ty, base, member) = (self.scope.type_of(&field.base), &field.base, &field.member);
        let is_changeable =
            |it: &Ident| self.scope.position(it).is_none_or(|it| self.scope.variables[it].mutable);
        if !self.trees.is_tree(&ty) || syntax::place_root(base, true).is_some_and(is_changeable) {
            return None;
        }
        let (ty, name): (&Ty, Ident) =
            (ty.target().0, self.imports.fresh.name("part", member.span()));
        let pattern: Pat = match ty.head {
            Head::Tuple => {
                let is_it = |index: usize| *member == index.into();
                let parts = (0..ty.arguments.len())
                    .map(|it| if is_it(it) { quote::quote!(#name) } else { quote::quote!(_) });
                parse_quote!((#(#parts,)*))
            }
            _ => {
                let owner: &Ident =
                    self.imports.type_named(ty).filter(|_| self.imports.is_enum_now(ty))?;
                parse_quote!(#owner { #member: #name, .. })
            }
        };
        Some(parse_quote!(match (#base) { #pattern => #name }))
    }

    /// `S { a: x, ..base }` with each field written out, if `base` is a variable.
    fn completed(&mut self, built: &syn::ExprStruct) -> Option<Expr> {
        let base: &Expr = bare(built.rest.as_ref()?);
        let variable: &Ident = syntax::place_root(base, false)?;
        let ty: Ty = self.scope.type_of(base);
        (!self.scope.get(&variable.to_string())?.mutable && self.imports.is_enum_now(&ty))
            .then_some(())?;
        let members = self.scope.declarations.declared(&ty, "")?.members();
        let kept = members.filter(|it| built.fields.iter().all(|own| own.member != *it));
        let (path, given, kept): (_, _, Vec<syn::Member>) =
            (&built.path, built.fields.iter(), kept.collect());
        Some(parse_quote!(#path { #(#given,)* #(#kept: (#base).#kept),* }))
    }

    /// `matches!(tree, …)`, as a `match`.
    fn test(&mut self, call: &syn::Macro) -> Option<Expr> {
        let is_it: bool = self.scope.declarations.is_standard_macro(&call.path)
            && syntax::last(&call.path) == "matches";
        let tested: Expr = syntax::tested_expressions(call).filter(|_| is_it)?.pop()?;
        let Expr::Match(cases) = &tested else { return None };
        let ty: Ty = self.scope.type_of(&cases.expr);
        self.trees.is_term(&ty).then_some(tested)
    }

    /// `optional?` of a variable, as a `match`.
    fn tried(&mut self, optional: &Expr) -> Option<Expr> {
        let ty: &Ty = &self.scope.variable(optional).filter(|it| !it.mutable)?.ty;
        let failed: Expr = if ty.is("Option") { parse_quote!(None) } else { parse_quote!(Err(e)) };
        let succeeded: Ident = if ty.is("Option") { parse_quote!(Some) } else { parse_quote!(Ok) };
        let fits: bool = ty.fails_as(&self.function.output) && self.trees.is_tree(ty);
        fits.then(|| parse_quote_spanned!(optional.span()=> match #optional { #succeeded(v) => v, #failed => return #failed }))
    }

    /// `!test` as an `if`, where the test can be looked into.
    fn negation(&mut self, test: &Expr) -> Option<Expr> {
        let is_open: bool = matches!(
            bare(test),
            Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_) | Expr::Path(_)
        );
        (is_open && self.scope.type_of(test) == Ty::primitive("bool"))
            .then(|| parse_quote!(if (#test) { false } else { true }))
    }

    /// A call of a function of the file, as a call of its namesake in the module.
    fn imported_call(&mut self, expr: &Expr) -> Option<Expr> {
        let (function, at, mut arguments): (&Function, proc_macro2::Span, Vec<Expr>) = match expr {
            Expr::Call(call) => {
                let first: Ty =
                    call.args.first().map(|it| self.scope.type_of(it)).unwrap_or_default();
                let function: &Function = self.scope.function(syntax::path(&call.func)?, &first)?;
                (function, call.func.span(), call.args.iter().cloned().collect())
            }
            Expr::MethodCall(call) => {
                let ty: Ty = self.scope.type_of(&call.receiver);
                let reached = self.scope.functions.method(&ty, &call.method)?;
                let receiver: Expr = reached.argument(&call.receiver, &ty);
                (
                    reached.function,
                    call.method.span(),
                    std::iter::once(receiver).chain(call.args.clone()).collect(),
                )
            }
            _ => return None,
        };
        let name: Ident = self.imports.function(function, at)?;
        for (argument, ty) in arguments.iter_mut().zip(&function.inputs) {
            self.is_value = true;
            self.expr(argument, Usage::Moved(ty.clone()));
        }
        Some(parse_quote_spanned!(at=> #name(#(#arguments),*)))
    }

    /// Whether the operands of `expr` go to places of fixed types, where only their value counts.
    fn takes_trees(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::Call(call) => match self.scope.callee(&call.func, &Ty::default()) {
                Callee::Function(own) => {
                    own.is_own
                        && own.method.is_none()
                        && (!own.is_generic() && own.parameters.is_empty()
                            || self.imports.only_builds(own))
                }
                Callee::Constructor => {
                    self.is_value
                        || !syntax::path(&call.func).is_some_and(|it| self.scope.only_holds(it))
                }
                Callee::Standard => {
                    self.is_value
                        && syntax::path(&call.func)
                            .is_some_and(|it| syntax::is_capitalised(syntax::last(it)))
                }
                other => matches!(other, Callee::Variable),
            },
            Expr::Struct(_) | Expr::Return(_) | Expr::Let(_) => true,
            Expr::Macro(it) => self.is_value && it.mac.path.is_ident("vec"),
            Expr::Binary(it) => {
                self.is_value && matches!(it.op, syn::BinOp::And(_) | syn::BinOp::Or(_))
            }
            Expr::Paren(_)
            | Expr::Group(_)
            | Expr::Block(_)
            | Expr::If(_)
            | Expr::Match(_)
            | Expr::Tuple(_)
            | Expr::Try(_) => self.is_value,
            _ => false,
        }
    }

    /// The type of `expr`, if it is a tree and lowering could not tell.
    fn type_to_write(&mut self, expr: &Expr) -> Option<Ty> {
        let is_typed = |it: &Expr| match it {
            Expr::Call(call) => matches!(
                self.scope.callee(&call.func, &Ty::default()),
                Callee::Function(_) | Callee::Variable
            ),
            other => self.scope.variable(other).is_some_and(|it| !it.mutable),
        };
        let own: &Expr =
            if let Expr::Try(tried) = bare(expr) { bare(&tried.expr) } else { bare(expr) };
        let is_needed: bool = !is_typed(own);
        Some(self.scope.type_of(expr)).filter(|it| is_needed && self.trees.is_tree(it))
    }

    /// Says that `tested` is a `ty`, so that its parts are known not to change.
    fn ascribe(&mut self, tested: &mut Expr, ty: &Ty) {
        let is_variable = |it: &Expr| self.scope.variable(it).is_some_and(|it| !it.mutable);
        let is_known: bool = match bare(tested) {
            Expr::Tuple(tuple) => tuple.elems.iter().all(is_variable),
            other => is_variable(other),
        };
        if let Some(ty) = self.scope.declarations.write_elided(ty).filter(|_| !is_known) {
            let name: Ident = self.imports.fresh.name("matched", tested.span());
            *tested = parse_quote!({ let #name: #ty = #tested; #name });
        }
    }

    /// Spells a constructor so that it means the same in the module, wherever it was written.
    fn qualify(&self, path: &mut syn::Path) {
        let Some((ty, variant)) = self.scope.constructor(path, &Ty::default()) else { return };
        let Some(owner) = self.imports.type_named(&ty) else { return };
        let span: proc_macro2::Span = syntax::last(path).span();
        let owner = Ident::new(&syntax::unraw(owner), span);
        if variant.is_empty() && self.imports.is_enum_now(&ty) {
            *path = parse_quote!(#owner::#owner);
        } else if !variant.is_empty() && !self.function.is_own {
            let variant = Ident::new(&variant, span);
            *path = parse_quote!(#owner::#variant);
        }
    }
}

fn scrutinee(expr: &mut Expr) -> Option<&mut Expr> {
    match expr {
        Expr::Match(it) => Some(&mut it.expr),
        Expr::If(it) => {
            if let Expr::Let(test) = &mut *it.cond {
                Some(&mut test.expr)
            } else {
                None
            }
        }
        _ => None,
    }
}
