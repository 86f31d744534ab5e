//! Expressions as Rust statements.

mod calls;
mod values;

use super::pins::ascribe;
use super::{Context, Names, opaque};
use crate::ir::{Arm, Ascription, Exit, Expr, Match, Op, Role, Scrutinee, Signature, Var};
use crate::resolve::standard;
use crate::syntax::{self, types};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Result;

/// Writes the code of one function.
pub(super) struct Code<'a> {
    context: &'a Context<'a>,
    signature: &'a Signature,
    pub names: Names,
}

impl<'a> Code<'a> {
    pub fn new(context: &'a Context<'a>, signature: &'a Signature, names: Names) -> Code<'a> {
        Code { context, signature, names }
    }

    /// The inside of a block that computes `expr`: the function's output, if `is_output`.
    pub fn statements(&self, expr: &Expr, is_output: bool) -> Result<TokenStream> {
        let value: TokenStream = match expr {
            Expr::Let(var, bound, rest) => {
                return self.binding(var, bound, self.statements(rest, is_output)?);
            }
            Expr::Match(branch) => {
                return self.branch(branch, &mut |arm| self.statements(&arm.body, is_output));
            }
            Expr::Op(op) if is_output && let Some(output) = self.as_output(op) => {
                return Ok(output);
            }
            Expr::Op(op) if op.aborts => return self.op(op),
            Expr::Op(op) if is_output && self.signature.failure.is_some() => self.op(op)?,
            Expr::Op(op) => leading(&syn::parse2(self.op(op)?)?),
            Expr::Return(value) => self.value(value.untyped()),
            Expr::Call(call) => match self.call(call) {
                (code, true) if is_output && self.fails_alike(call) => return Ok(code),
                (call, true) => quote!(#call?),
                (call, false) => call,
            },
        };
        Ok(if is_output { self.succeed(value) } else { value })
    }

    /// The `Result` or `Option` that `op` returns or takes the content of, if it is the output as it is.
    fn as_output(&self, op: &Op) -> Option<TokenStream> {
        let monad: syn::Type = types::for_let(&self.signature.failure.as_ref()?.monad)?;
        let pinned: syn::Expr = syn::parse_quote!(::core::convert::identity::<#monad>);
        match opaque::respell(op, &self.names) {
            _ if op.exit != Exit::Never => None,
            syn::Expr::Return(exit) => Some(exit.expr.into_token_stream()),
            syn::Expr::Try(tried) => match *tried.expr {
                syn::Expr::Call(call) if *call.func == pinned => Some(leading(call.args.first()?)),
                _ => None,
            },
            _ => None,
        }
    }

    /// `value` as the function's output.
    pub fn succeed(&self, value: TokenStream) -> TokenStream {
        match &self.signature.failure {
            Some(failure) if failure.optional => quote!(::core::option::Option::Some(#value)),
            Some(_) => quote!(::core::result::Result::Ok(#value)),
            None => value,
        }
    }

    /// `let var = bound;` and then `rest`.
    pub fn binding(&self, var: &Var, bound: &Expr, rest: TokenStream) -> Result<TokenStream> {
        Ok(match bound {
            Expr::Return(value) => self.assign(var, self.value(value), rest),
            Expr::Op(op) if var.role == Role::Temporary && may_borrow_temporary(op, var) => {
                self.holding(var, self.op(op)?, rest)
            }
            Expr::Op(op) if var.role == Role::Discarded && var.ty.is_none() && is_statement(op) => {
                let statement: TokenStream = self.statements(bound, false)?;
                quote!(#statement; #rest)
            }
            Expr::Let(..) => self
                .statements(bound, false)
                .map(|inside| self.assign(var, quote!({ #inside }), rest))?,
            _ => self.assign(var, self.statements(bound, false)?, rest),
        })
    }

    /// Binds `var` by a `match`, which keeps temporaries alive as a call does for its operands.
    fn holding(&self, var: &Var, value: TokenStream, rest: TokenStream) -> TokenStream {
        let value: TokenStream = var.ty.as_ref().map_or(quote!((#value)), |ty| ascribe(ty, value));
        let name: TokenStream = self.binder(var);
        quote!(match #value { #name => { #rest } })
    }

    pub fn assign(&self, var: &Var, value: TokenStream, rest: TokenStream) -> TokenStream {
        let name: TokenStream =
            if var.role == Role::Discarded { quote!(_) } else { self.binder(var) };
        let (annotation, value): (Option<TokenStream>, TokenStream) = match &var.ty {
            Some(Ascription::Type(ty)) => (Some(quote!(: #ty)), value),
            Some(field) => (None, ascribe(field, value)),
            None => (None, value),
        };
        quote!(let #name #annotation = #value; #rest)
    }

    pub fn branch(
        &self,
        branch: &Match,
        body: &mut dyn FnMut(&Arm) -> Result<TokenStream>,
    ) -> Result<TokenStream> {
        let scrutinee: TokenStream = match &branch.scrutinee {
            Scrutinee::Op(Op { label: Some(label), .. }) => {
                return body(&branch.arms[0]).map(|it| quote!(#label: loop { break { #it }; }));
            }
            Scrutinee::Value(value) => self.value(value),
            Scrutinee::Op(op) | Scrutinee::Condition(op) => self.op(op)?,
        };
        let (tie, scrutinee) = match branch.ty.as_ref().and_then(Ascription::rust_type) {
            Some(ty) if types::is_reference(ty) => (None, quote!(#scrutinee as #ty)),
            // A cast would move out of the place.
            Some(ty) => (Some(quote!(if false { loop {} let _: #ty = #scrutinee; })), scrutinee),
            None => (None, scrutinee),
        };
        let needs_parentheses = |expr: syn::Expr| {
            syntax::any(&expr, &|_| true, &mut |it| {
                matches!(it, syn::Expr::Struct(_) | syn::Expr::Return(_) | syn::Expr::Range(_))
            })
        };
        let scrutinee: TokenStream = if syn::parse2(scrutinee.clone()).is_ok_and(needs_parentheses)
        {
            quote!((#scrutinee))
        } else {
            scrutinee
        };
        if let (Scrutinee::Condition(_), [yes, no]) = (&branch.scrutinee, &branch.arms[..]) {
            let (yes, no): (TokenStream, TokenStream) = (body(yes)?, body(no)?);
            return Ok(quote!(if #scrutinee { #yes } else { #no }));
        }
        let mut arms: Vec<TokenStream> = Vec::new();
        for arm in &branch.arms {
            let guard: Option<TokenStream> =
                arm.guard.as_ref().map(|op| self.op(op)).transpose()?.map(|it| quote!(if #it));
            let (pattern, body): (TokenStream, TokenStream) =
                (self.pattern(&arm.pattern), body(arm)?);
            arms.push(quote!(#pattern #guard => { #body }));
        }
        let impossible: Option<TokenStream> =
            branch.pruned.then(|| quote!(_ => ::core::unreachable!(),));
        let whole: TokenStream = quote!(match #scrutinee { #(#arms)* #impossible });
        Ok(if tie.is_some() { quote!({ #tie #whole }) } else { whole })
    }

    pub fn binder(&self, var: &Var) -> TokenStream {
        let (mutable, name) = (var.mutable.then(|| quote!(mut)), self.names.of(var));
        quote!(#mutable #name)
    }

    pub fn op(&self, op: &Op) -> Result<TokenStream> {
        let mut code: syn::Expr = opaque::unattributed(opaque::respell(op, &self.names));
        if let Some(paren_token) = op.parentheses {
            code = syn::Expr::Paren(syn::ExprParen {
                attrs: Vec::new(),
                paren_token,
                expr: code.into(),
            });
        }
        if op.exit != Exit::Sealed || op.aborts {
            return Ok(code.into_token_stream());
        }
        // Inside a closure that returns a tuple of one, a hidden `return` is a type error.
        let Some(failure) = &self.signature.failure else { return Ok(quote!((|| (#code,))().0)) };
        let monad = types::for_let(&failure.monad)
            .filter(|_| failure.result.is_some())
            .ok_or_else(|| {
                let why =
                    "this macro might hide a `return`, and the check for that needs the error type";
                syn::Error::new(
                    op.span(),
                    format!("{why}; declare the alias that the stages return inside the module"),
                )
            })?;
        let finished: TokenStream = self.succeed(quote!((#code,)));
        Ok(quote!((|| -> #monad { #finished })()?.0))
    }
}

/// `code` as it can stand at the start of a statement, where `match a {} + b` would be two.
fn leading(code: &syn::Expr) -> TokenStream {
    let reads_back: bool =
        syn::parse2::<syn::Block>(quote!({ #code })).is_ok_and(|it| it.stmts.len() == 1);
    if reads_back { quote!(#code) } else { quote!((#code)) }
}

/// Whether `op;` means what `let _ = op;` does.
fn is_statement(op: &Op) -> bool {
    syntax::place_root(&op.code, true).is_none()
        && !matches!(&*op.code, syn::Expr::Macro(it) if !syntax::is_standard(&it.mac))
}

fn may_borrow_temporary(op: &Op, var: &Var) -> bool {
    use syn::Expr::*;
    let written: Option<String> = var.rust_type().map(|ty| quote!(#ty).to_string());
    // A type such as `Cow<str>` hides its lifetime. It is taken to borrow only what is handed to it.
    let seems_owned: bool = written.is_some_and(|it| !it.contains(['&', '\'']));
    let is_made = |it: &syn::Expr| {
        syntax::place_root(it, true).is_none() && !matches!(syntax::bare(it), Lit(_))
    };
    let mut lends = |part: &syn::Expr| match part {
        MethodCall(call) => {
            is_made(&call.receiver)
                && (!seems_owned || syntax::is_in(standard::LENDING, &call.method))
        }
        // A `let` keeps what it refers to directly.
        Reference(address) => is_made(&address.expr) && !std::ptr::eq(part, &*op.code),
        Macro(it) => syntax::last(&it.mac.path) == "format_args",
        _ => false,
    };
    let is_operand = |it: &syn::Expr| match it {
        Call(_) | Try(_) | Paren(_) | Group(_) | Struct(_) | Tuple(_) | Array(_) => true,
        Macro(it) => it.mac.path.is_ident("vec"),
        _ if seems_owned => false,
        Unary(it) => matches!(it.op, syn::UnOp::Deref(_)),
        Cast(it) => types::is_reference(&it.ty),
        other => matches!(other, MethodCall(_) | Reference(_) | Index(_) | Field(_) | Match(_)),
    };
    let is_known = |name: String| {
        types::is_primitive(&name) || name != "Cow" && syntax::is_in(types::STANDARD, &name)
    };
    let mut names = var.rust_type().into_iter().flat_map(types::parts).filter_map(types::name);
    op.is_split
        && !(seems_owned && names.all(is_known))
        && syntax::any(&op.code, &is_operand, &mut lends)
}
