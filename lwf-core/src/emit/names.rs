//! Choosing a spelling for each variable: the user's own, unless that would capture something.

use super::Context;
use crate::ir::{Body, Expr, Function, Link, Op, Program, Var, spelling};
use crate::syntax;
use proc_macro2::Span;
use quote::{ToTokens, format_ident};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::Ident;

#[derive(Debug, Default)]
pub struct Names {
    renamed: BTreeMap<u32, Ident>,
}

impl Names {
    pub fn of<'a>(&'a self, var: &'a Var) -> &'a Ident {
        self.renamed.get(&var.id).unwrap_or(&var.ident)
    }

    pub fn set(&mut self, var: &Var, ident: Ident) {
        self.renamed.insert(var.id, ident);
    }

    /// Names for a function's variables. `fixed` parameters keep theirs.
    pub(super) fn for_rust(
        context: &Context,
        params: &[Var],
        fixed: bool,
        body: &Expr,
    ) -> syn::Result<Names> {
        let ops: Vec<&Op> = body.ops();
        let spelt = ops.iter().filter(|op| op.verbatim).flat_map(|op| &op.uses);
        let mut pinned: Vec<&Var> =
            spelt.filter(|(spelling, var)| *spelling == var.ident).map(|(_, var)| var).collect();
        pinned.extend(params.iter().filter(|_| fixed));
        let mut chooser = Chooser {
            context,
            names: Names::default(),
            pinned,
            invented: BTreeSet::new(),
            scope: Vec::new(),
        };
        chooser.under(params.iter().collect(), None, body)?;
        Ok(chooser.names)
    }
}

/// `program`, in which no parameter of `root` has the name of an item that derived code uses. The
/// functions that fusion defines stand in its scope too.
pub fn without_hiding(mut program: Program, source: &Program, root: &str) -> Program {
    let is_derived =
        |it: &&Rc<Function>| !source.get(&it.name).is_ok_and(|own| Rc::ptr_eq(own, it));
    let derived = program.functions.values().filter(is_derived).filter_map(|it| it.code().ok());
    let (ops, called): (Vec<&Op>, Vec<&Link>) =
        (derived.clone().flat_map(Expr::ops).collect(), derived.flat_map(Expr::links).collect());
    let is_hiding = |var: &&Var| {
        let is_item = |op: &&Op| {
            op.uses.iter().all(|(name, _)| *name != var.ident)
                && syntax::any(&op.code, &|_| true, &mut |it| syntax::ident(it) == Some(&var.ident))
        };
        let is_called = |link: &&Link| var.ident == spelling(link.name());
        (ops.iter().any(is_item) || called.iter().any(is_called))
            && !ops.iter().any(|op| op.verbatim && op.variables().contains(var))
    };
    let hiding: Vec<Var> =
        program.functions[root].params.iter().filter(is_hiding).cloned().collect();
    let renamed = |var: &Var| match hiding.contains(var) {
        true => var.with(|it| it.ident = format_ident!("lwf_{}", it.ident, span = it.ident.span())),
        false => var.clone(),
    };
    if let Some(Function { params, body: Body::Defined(body), .. }) =
        program.functions.get_mut(root).filter(|_| !hiding.is_empty()).map(Rc::make_mut)
    {
        *params = params.iter().map(renamed).collect();
        body.rename(&renamed);
    }
    program
}

struct Chooser<'a> {
    context: &'a Context<'a>,
    names: Names,
    /// Variables that must keep their spelling.
    pinned: Vec<&'a Var>,
    invented: BTreeSet<String>,
    scope: Vec<&'a Var>,
}

impl<'a> Chooser<'a> {
    fn expr(&mut self, expr: &'a Expr) -> syn::Result<()> {
        match expr {
            Expr::Let(var, bound, body) => {
                self.expr(bound).and_then(|()| self.under(vec![var], None, body))
            }
            Expr::Match(branch) => (branch.arms.iter()).try_for_each(|arm| {
                self.under(arm.pattern.binders(), arm.guard.as_ref(), &arm.body)
            }),
            _ => Ok(()),
        }
    }

    fn under(
        &mut self,
        binders: Vec<&'a Var>,
        guard: Option<&'a Op>,
        body: &'a Expr,
    ) -> syn::Result<()> {
        let outside: usize = self.scope.len();
        let ops: Vec<&Op> = body.ops().into_iter().chain(guard).collect();
        let used: Vec<&Var> =
            body.uses().into_iter().chain(guard.into_iter().flat_map(Op::variables)).collect();
        for var in binders {
            let name: Ident = self.names.of(var).clone();
            let calls = |link: &&Link| *self.context.ident(link) == name;
            if body.links().iter().any(calls) || ops.iter().any(|op| would_disturb(op, var, &name))
            {
                self.rename(&[var])?;
            }
            let hidden = self.scope.iter().enumerate().filter(|(index, other)| {
                **other != var
                    && self.names.of(other) == self.names.of(var)
                    && (*index >= outside || used.contains(other))
            });
            for other in hidden.map(|(_, other)| *other).collect::<Vec<&Var>>() {
                if self.names.of(other) == self.names.of(var) {
                    self.rename(&[var, other])?;
                }
            }
            self.disguise(var);
            self.scope.push(var);
        }
        self.expr(body)?;
        self.scope.truncate(outside);
        Ok(())
    }

    /// rustc reports a panic in `a + b` at the attribute if the macro made either name.
    fn disguise(&mut self, var: &Var) {
        let mut name: Ident = self.names.of(var).clone();
        let mut made: Ident = name.clone();
        made.set_span(Span::call_site());
        if !self.pinned.contains(&var) && syntax::same_ident(&name, &made) {
            name.set_span(self.context.span.located_at(name.span()));
            self.names.set(var, name);
        }
    }

    /// Gives a new name to the first of `candidates` that may have one.
    fn rename(&mut self, candidates: &[&Var]) -> syn::Result<()> {
        let Some(var) = candidates.iter().find(|var| !self.pinned.contains(var)) else {
            let ident: &Ident = &candidates[0].ident;
            let why = "the other stage uses the same name, and a macro depends on its spelling";
            return Err(syn::Error::new(
                ident.span(),
                format!("`{ident}` cannot keep its name: {why}; rename one of the two"),
            ));
        };
        let is_free = |ident: &Ident| {
            !self.context.taken.contains(&ident.to_string())
                && !self.invented.contains(&ident.to_string())
        };
        let span: Span = self.names.of(var).span();
        let numbered =
            (2..).map(|number: usize| format_ident!("{}_{number}", var.ident, span = span));
        let fresh: Ident = numbered.into_iter().find(is_free).unwrap_or_else(|| var.ident.clone());
        self.invented.insert(fresh.to_string());
        self.names.set(var, fresh);
        Ok(())
    }
}

/// Whether calling `var` by `name` would change what `op` means.
fn would_disturb(op: &Op, var: &Var, name: &Ident) -> bool {
    if op.uses.iter().any(|(spelling, _)| spelling == name)
        || !syntax::mentions(op.code.to_token_stream()).contains(name)
    {
        return false;
    }
    // The name is then an item's, or bound inside `op`, where it matters only if `var` is used there too.
    let is_inner: bool = syntax::binders(|visit| visit.visit_expr(&op.code))
        .iter()
        .any(|binder| binder.ident == *name);
    !is_inner || op.variables().contains(&var) || !op.verbatim
}
