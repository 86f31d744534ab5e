//! Making a function of a part of a body.
//!
//! The outlined function is given the variables that it uses: references and numbers as they are,
//! the others by address. A type that is not known is `_`, so such a function cannot be written in
//! Rust: it is put back in its place when the fused code is emitted.

use super::{Body, Want, jumps};
use crate::desugar::{CURSOR, FLOW, PLACE};
use crate::resolve::Variable;
use crate::resolve::{Head, Ty};
use crate::syntax;
use crate::syntax::variables::{Each, contains, uses, words};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, Ident, Item, Type, parse_quote};

/// What an outlined function was.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Loop,
    List,
    /// The statements after a branch.
    Rest,
    /// The statements that read a child's fields, and hand it on.
    Step,
    /// A `match` on an optional child.
    Cases,
    /// The making of one.
    Choice,
    /// A call that does nothing, and makes the lowering look into a branch.
    Branch,
}

pub(super) struct Outlined {
    name: Ident,
    turbofish: Option<TokenStream>,
    captures: Vec<Capture>,
    pub fails: bool,
    /// The ways in which it can leave other than by ending or failing: `return`, or a jump.
    pub exits: Vec<Expr>,
}

struct Capture {
    ident: Ident,
    argument: Expr,
    ty: Type,
}

/// Where `continue` and `break` lead in a loop that has become a function.
#[derive(Clone)]
pub(super) struct Targets {
    pub label: Option<syn::Lifetime>,
    pub next: Expr,
    pub done: Expr,
}

impl Outlined {
    /// A call, as an expression for its result.
    pub fn call(&self, cursor: Option<&Expr>) -> Expr {
        let (name, turbofish, tried) = (&self.name, &self.turbofish, self.fails.then(|| quote!(?)));
        let arguments = cursor.into_iter().chain(self.captures.iter().map(|it| &it.argument));
        parse_quote!(#name #turbofish (#(#arguments),*) #tried)
    }

    /// The result that says "exit number `index`", or, past the last, "ended with `value`".
    pub fn outcome(&self, index: usize, value: TokenStream) -> TokenStream {
        let flow: Ident = format_ident!("{FLOW}");
        let inner: TokenStream =
            if index < self.exits.len() { quote!(#flow::Break(#value)) } else { value };
        (0..index).fold(inner, |inner, _| quote!(#flow::Continue(#inner)))
    }
}

impl Body<'_> {
    /// Plans a function for `code`. It can only be written out if it is to `stand_alone`.
    pub(super) fn outline(
        &mut self,
        (kind, at): (Kind, Span),
        code: &Expr,
        unused: Option<&Ident>,
        stand_alone: Option<Option<&Ident>>,
    ) -> syn::Result<Outlined> {
        let (used, mentioned): (Vec<String>, BTreeSet<String>) = (uses(code), words(quote!(#code)));
        let word: String = format!("{kind:?}").to_lowercase();
        for item in syntax::items_of(self.function.block) {
            if let Item::Const(syn::ItemConst { ident, .. })
            | Item::Static(syn::ItemStatic { ident, .. })
            | Item::Fn(syn::ItemFn { sig: syn::Signature { ident, .. }, .. }) = item
                && mentioned.contains(&ident.to_string())
            {
                return Err(syn::Error::new(
                    ident.span(),
                    format!("a {word} over children uses `{ident}`; move it out to the module"),
                ));
            }
        }
        let leaving: Vec<Expr> = jumps::all(code);
        if let Some(call) = leaving.iter().find(|it| matches!(it, Expr::Macro(it) if self.macro_has(&it.mac, &["break", "continue"]) || words(it.mac.tokens.clone()).iter().any(|it| syntax::is_in("break continue", it)))) {
            return Err(syn::Error::new(call.span(), "this macro may leave the loop; write its `break` or `continue` out"));
        }
        let variables = self
            .scope
            .variables
            .iter()
            .filter(|it| used.contains(&it.ident.to_string()) && Some(&it.ident) != unused);
        let captures: Vec<Capture> =
            variables.map(|it| self.capture(it, code, stand_alone)).collect();
        let generics: &syn::Generics = &self.function.signature.generics;
        let own: Vec<&Ident> = generics
            .type_params()
            .map(|it| &it.ident)
            .chain(generics.const_params().map(|it| &it.ident))
            .collect();
        let turbofish =
            own.iter().any(|it| mentioned.contains(&it.to_string())).then(|| quote!(::<#(#own),*>));
        let name: Ident = self
            .fresh
            .name(&format!("{}_{word}", self.function.name()), Span::call_site().located_at(at));
        self.found.kinds.insert(name.to_string(), kind);
        let fails: bool = self.function.output.is_fallible() && leaving.iter().any(jumps::may_fail);
        Ok(Outlined { name, turbofish, captures, fails, exits: Vec::new() })
    }

    fn capture(
        &self,
        Variable { ident, ty, mutable, .. }: &Variable,
        code: &Expr,
        stand_alone: Option<Option<&Ident>>,
    ) -> Capture {
        let declared = self.function.signature.inputs.iter().find_map(|input| match input {
            syn::FnArg::Typed(it) if matches!(&*it.pat, syn::Pat::Ident(it) if it.ident == *ident) => Some((*it.ty).clone()),
            _ => None,
        });
        let written: Option<Type> = declared
            .filter(|it| !words(quote!(#it)).contains("impl"))
            .or_else(|| self.context.declarations.write(ty));
        let is_moved: bool = stand_alone.flatten() == Some(ident);
        if !mutable && (ty.is_reference() || ty.is_primitive() || is_moved) {
            let unknown: Type = match ty.head {
                Head::Mut => parse_quote!(&mut _),
                Head::Ref => parse_quote!(&_),
                _ => parse_quote!(_),
            };
            return Capture {
                ident: ident.clone(),
                argument: parse_quote!(#ident),
                ty: written.unwrap_or(unknown),
            };
        }
        // What is not known may hold a `&mut`.
        let may_change: bool =
            *mutable || ty.parts().iter().any(|it| it.is_unknown() || it.head == Head::Mut);
        let (mutability, place) = (may_change.then(|| quote!(mut)), format_ident!("{PLACE}"));
        let is_only_lent: bool = self.context.declarations.is_copy(ty)
            || stand_alone.is_some() && self.is_only_lent(ident, ty, code);
        let pointee: Type = written
            .filter(|_| stand_alone.is_some() && is_only_lent)
            .unwrap_or(parse_quote!(#place));
        Capture {
            ident: ident.clone(),
            argument: parse_quote!(&#mutability #ident),
            ty: parse_quote!(&#mutability #pointee),
        }
    }

    pub(super) fn add(
        &mut self,
        outlined: &Outlined,
        cursor: Option<&Ident>,
        mut body: Expr,
        output: &Type,
    ) {
        self.follow_addresses(outlined, &mut body);
        let cursor =
            cursor.map(|it| (it, format_ident!("{CURSOR}"))).map(|(it, ty)| quote!(#it: #ty));
        let captures =
            outlined.captures.iter().map(|Capture { ident, ty, .. }| quote!(#ident: #ty));
        let parameters: Vec<TokenStream> = cursor.into_iter().chain(captures).collect();
        let syn::Signature { constness, generics, .. } = &self.function.signature;
        let mentioned: BTreeSet<String> = words(quote!(#(#parameters)* #output));
        let mut generics: syn::Generics = generics.clone();
        if outlined.turbofish.is_none()
            && generics.type_params().all(|it| !mentioned.contains(&it.ident.to_string()))
        {
            let lifetimes = generics.lifetimes();
            generics = parse_quote!(<#(#lifetimes),*>);
        }
        let imports = syntax::items_of(self.function.block).filter(|it| matches!(it, Item::Use(_)));
        let (name, bounds) = (&outlined.name, &generics.where_clause);
        let mut function: syn::ItemFn = parse_quote!(#constness fn #name #generics (#(#parameters),*) -> #output #bounds { #(#imports)* });
        function.block.stmts.extend(super::as_block(&body).stmts);
        self.found.outlined.push(function);
    }

    /// Puts `*x` for each `x` that the outlined function has by address. To another outlined
    /// function, the address is passed on.
    fn follow_addresses(&self, outlined: &Outlined, code: &mut Expr) {
        let addressed =
            outlined.captures.iter().filter(|it| matches!(it.argument, Expr::Reference(_)));
        let is_addressed =
            |expr: &Expr| addressed.clone().any(|it| syntax::ident(expr) == Some(&it.ident));
        let mut follow = |expr: &mut Expr| {
            match expr {
                Expr::Path(_) if is_addressed(expr) => *expr = parse_quote!((*#expr)),
                Expr::Call(call) if self.is_outlined_call(call) => {
                    for argument in &mut call.args {
                        match argument {
                            Expr::Reference(it) if is_addressed(&it.expr) => {
                                *argument = (*it.expr).clone()
                            }
                            other => self.follow_addresses(outlined, other),
                        }
                    }
                }
                _ => return true,
            }
            false
        };
        Each(&mut follow).visit_expr_mut(code);
    }

    pub(super) fn is_outlined(&self, name: &Ident) -> bool {
        self.found.kinds.contains_key(&name.to_string())
    }

    pub(super) fn is_outlined_call(&self, call: &syn::ExprCall) -> bool {
        syntax::path(&call.func)
            .is_some_and(|it| it.segments.len() == 1 && self.is_outlined(syntax::last(it)))
    }

    /// `ty` as an outlined function's result, in which a lifetime could not be left out.
    pub(super) fn result_type(&self, ty: &Ty) -> Type {
        self.context
            .declarations
            .write(ty)
            .filter(|_| !ty.is_reference())
            .unwrap_or(parse_quote!(_))
    }

    /// Makes a function of `code`, and gives its call. It takes `moved` by value.
    pub(super) fn lift(
        &mut self,
        kind: Kind,
        code: &Expr,
        want: &Want,
        moved: Option<&Ident>,
    ) -> syn::Result<Expr> {
        if let Some(call) = jumps::all(code).iter().find(|it| matches!(it, Expr::Macro(_))) {
            return Err(syn::Error::new(
                call.span(),
                "this macro may leave the `match` on an optional child; move the `match` to a function that takes the `Option`",
            ));
        }
        let mut outlined: Outlined = self.outline((kind, code.span()), code, None, Some(moved))?;
        let (ty, mut body): (Ty, Expr) = (self.scope.type_of(code).or(&want.ty), code.clone());
        let leaves_loop = |it: &Expr| matches!(it, Expr::Break(_) | Expr::Continue(_));
        if let (true, syn::ReturnType::Type(_, output)) = (
            want.is_output && !jumps::all(code).iter().any(leaves_loop),
            &self.function.signature.output,
        ) {
            self.expr(&mut body, want);
            outlined.fails = false;
            self.add(&outlined, None, body, output);
            return Ok(outlined.call(None));
        }
        self.find_exits(&mut outlined, code)?;
        self.expr(&mut body, &want.ty.clone().into());
        if !outlined.exits.is_empty() {
            let value: Ident = self.fresh.temporary("value");
            let ended: TokenStream = outlined.outcome(outlined.exits.len(), quote!(#value));
            body = parse_quote!({ let #value = #body; #ended });
        }
        self.define(&outlined, None, body, self.result_type(&ty), &[])?;
        Ok(self.follow_exits(&outlined, outlined.call(None)))
    }

    /// Whether every use of `name`, of type `ty`, borrows it, as far as can be seen.
    fn is_only_lent(&self, name: &Ident, ty: &Ty, code: &Expr) -> bool {
        let (is_it, mut lent) = (|it: &Expr| syntax::ident(it) == Some(name), 0);
        let borrows = |method: &Ident| match self.context.functions.method(ty, method) {
            Some(reached) => reached.function.inputs[0].is_reference(),
            None if ty.is_fallible() => {
                ["as_", "is_", "clone", "take"].iter().any(|it| method.to_string().starts_with(it))
            }
            None => !method.to_string().starts_with("into"),
        };
        contains(code, |expr| {
            lent += usize::from(match expr {
                Expr::Reference(it) => is_it(&it.expr),
                Expr::Assign(it) => is_it(&it.left),
                Expr::Binary(it) => matches!(it.op, syn::BinOp::AddAssign(_)) && is_it(&it.left),
                Expr::Macro(it) if syntax::format_position(&it.mac) == Some(1) => {
                    syntax::plain_arguments(&it.mac)
                        .is_some_and(|all| all.first().is_some_and(is_it))
                }
                Expr::MethodCall(it) => is_it(&it.receiver) && borrows(&it.method),
                _ => false,
            });
            false
        });
        lent == uses(code).iter().filter(|it| name == it).count()
    }
}
