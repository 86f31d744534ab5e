//! `commute` lets the stages take turns. If both are given something that can change, the user must
//! name it, since each stage then sees the other's work half done.

use super::findings::Findings;
use super::subject::Subject;
use crate::resolve::{
    Callee, Property, Scope, Ty, Usage, Walker, walk_block, walk_expr, walk_statement,
};
use crate::syntax::Assumption;
use crate::syntax::{self, bare};
use proc_macro2::Span;
use std::collections::BTreeMap;
use syn::{Expr, Ident, Stmt};

/// A variable of the composition, or a field of one, that a stage is given.
#[derive(Clone)]
struct Given {
    variable: Ident,
    fields: Vec<crate::syntax::Name>,
    /// The names by which the composition reaches it.
    names: Vec<Ident>,
    /// `None` if it is lent with `&mut`.
    ty: Option<Ty>,
}

pub fn check(findings: &mut Findings) {
    let (subject, named) = (findings.subject, findings.subject.options().shared);
    let Some(root) = findings.stages.first().map(|it| it.written) else { return };
    for given in shared(subject) {
        let (span, name): (_, String) = (given.variable.span(), root.spelling_of(&given.variable));
        let is_named: bool =
            given.names.iter().any(|it| named.iter().any(|own| *own == root.spelling_of(it)));
        let is_immutable =
            |ty: &Ty| findings.has(ty, Property::Immutable, span).is_ok_and(|it| it.is_empty());
        if !is_named && !given.ty.as_ref().is_some_and(is_immutable) {
            findings.assumptions.push(unnamed_state(span, &name));
        }
    }
}

pub fn unnamed_state(span: Span, name: &str) -> Assumption {
    let claim: String = format!("the stages may take turns at `{name}`, which both are given");
    Assumption::unknown(span, claim, &format!("If they may, write `commute({name})`"))
}

/// That the step at `span` may pass another of its own stage.
pub fn reordered(span: Span) -> Assumption {
    let cure = "Have the consumer take the parts in the order in which they are produced";
    Assumption::unknown(span, "this step of the producer's may run out of its turn", cure)
}

/// The names of what both stages are given, unless it evidently never changes.
pub fn shared_state(subject: &Subject) -> Vec<String> {
    let declarations = &subject.resolver.declarations;
    let may_change = |it: &Given| {
        !it.ty.as_ref().is_some_and(|ty| {
            declarations.has(ty, Property::Immutable).is_ok_and(|all| all.is_empty())
        })
    };
    let root = subject
        .derivation
        .source()
        .get(subject.derivation.root())
        .ok()
        .and_then(|it| subject.written(it));
    let mut names: Vec<String> = shared(subject)
        .into_iter()
        .filter(may_change)
        .filter_map(|it| Some(root?.spelling_of(&it.variable)))
        .collect();
    names.dedup();
    names
}

fn shared(subject: &Subject) -> Vec<Given> {
    let root = subject
        .derivation
        .source()
        .get(subject.derivation.root())
        .ok()
        .and_then(|it| subject.written(it));
    let Some(root) = root else { return Vec::new() };
    let (held, found, shared) = Default::default();
    let mut flow = Flow { subject, scope: subject.resolver.scope(root), held, found, shared };
    walk_block(&mut flow, &mut root.block.clone(), &root.output);
    flow.shared
}

/// What a value leads to.
#[derive(Clone, Default)]
struct Reach {
    /// The places that it is, or refers to.
    places: Vec<Given>,
    /// What the stages that made it were given.
    upstream: Vec<Given>,
}

struct Flow<'a> {
    subject: &'a Subject<'a>,
    scope: Scope<'a>,
    /// What each local was made from.
    held: BTreeMap<String, Reach>,
    /// What the expression at hand leads to, so far.
    found: Reach,
    shared: Vec<Given>,
}

impl<'a> Walker<'a> for Flow<'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        match expr {
            Expr::Reference(it) if self.place(&it.expr, it.mutability.is_none()).is_some() => {}
            Expr::Path(_) | Expr::Field(_) if self.place(expr, false).is_some() => {}
            Expr::Call(_) | Expr::MethodCall(_) if self.is_stage(expr) => self.stage(expr, usage),
            _ => walk_expr(self, expr, usage),
        }
    }

    fn statement(&mut self, statement: &mut Stmt, value: Option<&Ty>) {
        let (outer, first): (Reach, usize) =
            (std::mem::take(&mut self.found), self.scope.variables.len());
        walk_statement(self, statement, value);
        self.bound(first);
        if value.is_none() {
            self.found = Reach::default();
        }
        self.found.add(outer);
    }

    fn bound(&mut self, first: usize) -> Vec<Stmt> {
        for variable in &self.scope.variables[first..] {
            let mut reach: Reach = self.found.clone();
            // What cannot change is no other name for anything that can.
            if self.scope.declarations.is_evident(&variable.ty, Property::Immutable) {
                reach.places.clear();
            }
            self.held.entry(variable.ident.to_string()).or_default().add(reach);
        }
        Vec::new()
    }
}

impl Flow<'_> {
    fn is_stage(&mut self, call: &Expr) -> bool {
        let callee: Callee = match call {
            Expr::Call(it) => {
                let first: Ty =
                    it.args.first().map(|it| self.scope.type_of(it)).unwrap_or_default();
                self.scope.callee(&it.func, &first)
            }
            Expr::MethodCall(it) => {
                let receiver: Ty = self.scope.type_of(&it.receiver);
                self.scope.method(&receiver, &it.method)
            }
            _ => return false,
        };
        matches!(callee, Callee::Function(own) if self.subject.reached.iter().any(|it| *own.name() == it.spelling()))
    }

    fn stage(&mut self, call: &mut Expr, usage: Usage) {
        let outer: Reach = std::mem::take(&mut self.found);
        walk_expr(self, call, usage);
        let Reach { places, mut upstream } = std::mem::replace(&mut self.found, outer);
        for (own, earlier) in places.iter().flat_map(|own| upstream.iter().map(move |it| (own, it)))
        {
            if own.variable == earlier.variable
                && own.fields.iter().zip(&earlier.fields).all(|(a, b)| a == b)
            {
                let names: Vec<Ident> = [&own.names[..], &earlier.names].concat();
                let narrower: &Given =
                    if own.fields.len() > earlier.fields.len() { own } else { earlier };
                let ty: Option<Ty> =
                    own.ty.as_ref().and(earlier.ty.as_ref()).and(narrower.ty.clone());
                self.shared.push(Given { names, ty, ..own.clone() });
            }
        }
        upstream.extend(places);
        self.found.upstream.extend(upstream);
    }

    /// Notes the variable, or the field of one, that `expr` is. With `is_lent`, it is only read.
    fn place(&mut self, expr: &Expr, is_lent: bool) -> Option<()> {
        let variable = self
            .scope
            .variables
            .get(self.scope.position(syntax::place_root(expr, false)?)?)?
            .clone();
        let (ty, mut fields): (Ty, Vec<crate::syntax::Name>) =
            (self.scope.type_of(expr), Vec::new());
        for part in std::iter::successors(Some(bare(expr)), |it| syntax::base(it)) {
            fields.splice(
                ..0,
                if let Expr::Field(it) = part { Some(syntax::member(&it.member)) } else { None },
            );
        }
        let is_changeable: bool = variable.mutable || variable.ty.head == crate::resolve::Head::Mut;
        let is_read: bool = is_lent
            || !is_changeable
            || ty.is_primitive() && fields.is_empty() && syntax::ident(expr).is_some();
        let own = Given {
            variable: variable.ident.clone(),
            fields,
            names: vec![variable.ident.clone()],
            ty: is_read.then_some(ty),
        };
        let mut reach: Reach =
            self.held.get(&variable.ident.to_string()).cloned().unwrap_or_default();
        reach.places.iter_mut().for_each(|it| it.names.push(variable.ident.clone()));
        reach.places.push(own);
        self.found.add(reach);
        Some(())
    }
}

impl Reach {
    fn add(&mut self, other: Reach) {
        for (own, more) in [(&mut self.places, other.places), (&mut self.upstream, other.upstream)]
        {
            for given in more {
                let is_same = |it: &Given| {
                    (&it.variable, &it.fields, &it.ty)
                        == (&given.variable, &given.fields, &given.ty)
                };
                match own.iter_mut().find(|it| is_same(it)) {
                    Some(known) => {
                        let new: Vec<Ident> = given
                            .names
                            .into_iter()
                            .filter(|it| !known.names.contains(it))
                            .collect();
                        known.names.extend(new);
                    }
                    None => own.push(given),
                }
            }
        }
    }
}
