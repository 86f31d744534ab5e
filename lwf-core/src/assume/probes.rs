//! Questions for rustc about types. The code that asks them never runs.
//!
//! A probe ties a slot to the type of a value, and the function's end asks about the slot, when
//! inference is done. `emit` writes the questions; a doubtful answer is a warning.

use crate::ir::{Expr, Function, Name, Op, Program, Role, Var, Variable};
use crate::rust::{Assumption, Basis, syntax};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::collections::BTreeMap;
use std::rc::Rc;
use syn::{Ident, parse_quote};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    /// Does dropping it only free memory?
    Kept,
    /// The same, once `*x` or a method that takes `self` has had it.
    Emptied,
    /// The same, leaving its fields aside.
    Opened,
    /// Is every `Deref` that it has the standard library's?
    Followed,
    /// Is it no `&mut`?
    Steady,
    /// Is it a `Box`, an `Rc` or an `Arc`?
    Boxed,
    /// Is it the standard library's type of that name?
    Standard,
}

#[derive(Clone, Debug)]
pub struct Probe {
    pub question: Question,
    pub span: Span,
    /// What is asked about, for a message.
    pub what: String,
    /// Whether a closure is `Copy` is settled too late to be asked.
    pub has_closure: bool,
}

/// A program whose derived functions hold probes.
#[derive(Debug, Default)]
pub struct Probed {
    pub program: Program,
    /// For each function, the probe of each slot.
    pub probes: BTreeMap<Name, Vec<Probe>>,
    pub assumptions: Vec<Assumption>,
}

/// The probes of one function.
#[derive(Default)]
pub struct Probes {
    all: Vec<Probe>,
    /// The doubts that no probe can settle.
    pub assumptions: Vec<Assumption>,
}

impl Probe {
    pub fn slot(index: usize) -> Ident {
        format_ident!("lwf_slot{index}")
    }

    fn assumption(&self) -> Assumption {
        let what: &str = &self.what;
        let claim: String = match self.question {
            Question::Kept | Question::Emptied => format!("dropping {what} only frees memory"),
            Question::Opened => format!("{what} has no destructor of its own"),
            Question::Followed => format!("following {what} as a pointer has no effect"),
            Question::Steady => format!("{what} is no `&mut`"),
            Question::Boxed => format!("{what} is a `Box`, an `Rc` or an `Arc`"),
            Question::Standard => format!("{what} is the standard library's"),
        };
        Assumption { span: self.span, claim, basis: Basis::Checked }
    }
}

impl Probed {
    pub(super) fn add(&mut self, function: Function, probes: Probes) {
        self.assumptions.extend(probes.all.iter().map(Probe::assumption).chain(probes.assumptions));
        self.probes.entry(function.name.clone()).or_default().extend(probes.all);
        self.program.insert(function);
    }

    /// Puts a probe at the start of `name`. `tie` writes it, given how to tie a reference.
    pub fn add_closed(
        &mut self,
        name: &Name,
        probe: Probe,
        tie: impl Fn(TokenStream) -> TokenStream,
    ) {
        let Some(function) = self.program.functions.get_mut(name).map(Rc::make_mut) else { return };
        let crate::ir::Body::Defined(body) = &mut function.body else { return };
        let all: &mut Vec<Probe> = self.probes.entry(name.clone()).or_default();
        let slot: Ident = Probe::slot(all.len());
        let code: TokenStream = tie(quote!(lwf_checks::tie(#slot, lwf_value)));
        Probes::prepend(vec![unreached_op(code, Vec::new())], body);
        self.assumptions.push(probe.assumption());
        all.push(probe);
    }
}

impl Probes {
    pub fn of_variable(&mut self, var: &Var, probe: Probe) -> Op {
        Op::new(self.tie(&var.ident, probe), vec![(var.ident.clone(), var.clone())])
    }

    /// `place` is a part of `within`.
    pub fn of_place(&mut self, place: &syn::Expr, within: &Op, probe: Probe) -> Op {
        let names: Vec<Ident> = syntax::mentions(quote!(#place));
        let uses = within.uses.iter().filter(|(name, _)| names.contains(name));
        Op::new(self.tie(place, probe), uses.cloned().collect())
    }

    /// `expr`, tied on its way. The tuple keeps the `match` from being coerced to what is expected.
    pub fn of_temporary(&mut self, expr: &syn::Expr, probe: Probe) -> syn::Expr {
        let tie: syn::Expr = self.tie(&format_ident!("lwf_value"), probe);
        parse_quote!((match (#expr) { lwf_value => { #tie lwf_value } },).0)
    }

    pub fn prepend(ties: Vec<Op>, scope: &mut Expr) {
        for tie in ties.into_iter().rev() {
            let unused = Variable::new(format_ident!("_unused"), Role::Discarded, None);
            *scope = Expr::bind(Var::new(0, unused), Expr::Op(tie), scope.clone());
        }
    }

    fn tie(&mut self, place: &dyn ToTokens, probe: Probe) -> syn::Expr {
        let slot: Ident = Probe::slot(self.all.len());
        self.all.push(probe);
        unreached(quote!(lwf_checks::tie(#slot, &#place)))
    }
}

/// rustc checks the types in `code`, but neither its borrows nor whether it is `const`.
fn unreached(code: TokenStream) -> syn::Expr {
    parse_quote!(if false { loop {} #code; })
}

pub fn unreached_op(code: TokenStream, uses: Vec<(Ident, Var)>) -> Op {
    Op::new(unreached(code), uses)
}
