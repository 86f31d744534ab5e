//! Which functions a machine runs, and which frames it needs.

use super::refusal;
use crate::ir::{
    Body, Call, Destructor, Exit, Expr, Function, Link, Program, Scrutinee, Unfolding, Var, types,
};
use crate::kernel::{associate, push};
use crate::parse::syntax;
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use proc_macro2::Span;
use quote::ToTokens;
use std::collections::BTreeMap;
use std::rc::Rc;

const MOST_ROUTINES: usize = 256;
const LARGEST_BODY: usize = 4000;

/// The first routine is the entry.
#[derive(Debug)]
pub struct Machine {
    pub routines: Vec<Routine>,
}

/// A function as a state of the machine. Its calls to routines are all bound directly, or last.
#[derive(Debug)]
pub struct Routine {
    pub link: Link,
    pub function: Rc<Function>,
    pub body: Expr,
    /// The parameters that are always one of the entry's `&mut` parameters, and which.
    pub threaded: BTreeMap<usize, usize>,
}

/// What remains to be done when a call returns.
#[derive(Debug)]
pub struct Frame<'a> {
    pub routine: &'a Routine,
    pub call: &'a Call,
    pub result: &'a Var,
    pub saved: Vec<&'a Var>,
    pub rest: &'a Expr,
}

/// Everything that a root can call, unfolded.
pub(super) struct Reach {
    found: Vec<(Link, Unfolding)>,
    graph: DiGraphMap<usize, ()>,
}

impl Reach {
    pub fn new(program: &Program, root: &Link, span: Span) -> syn::Result<Reach> {
        let mut reach = Reach { found: Vec::new(), graph: DiGraphMap::new() };
        let mut links: Vec<Link> = vec![root.clone()];
        while let Some(link) = links.get(reach.found.len()).cloned() {
            let caller: usize = reach.graph.add_node(reach.found.len());
            let unfolding: Unfolding = program.unfold(&link).map_err(|why| {
                match program.callee(&link).map(|it| &it.body) {
                    Ok(Body::Opaque(span, _)) => refusal(*span, why),
                    _ => refusal(span, why),
                }
            })?;
            for callee in unfolding.body.calls().into_iter().flat_map(|call| call.chain.links()) {
                let index: usize =
                    links.iter().position(|own| own == callee).unwrap_or(links.len());
                links.extend((index == links.len()).then(|| callee.clone()));
                reach.graph.add_edge(caller, index, ());
            }
            reach.found.push((link, unfolding));
            if links.len() > MOST_ROUTINES {
                return Err(refusal(
                    span,
                    format!("it would have more than {MOST_ROUTINES} states"),
                ));
            }
        }
        reach.refuse_hidden_recursion()?;
        if !reach.leads_to_recursion(root) {
            return Err(refusal(
                span,
                format!("`{root}` calls no recursive function of this module; remove `machine`"),
            ));
        }
        Ok(reach)
    }

    /// The root, and every function leading to recursion that is called other than as a routine.
    pub fn entries(&self) -> Vec<&Link> {
        let mut entries: Vec<&Link> = vec![&self.found[0].0];
        let mut done: usize = 0;
        while let Some(&entry) = entries.get(done) {
            done += 1;
            let inside: Vec<&Link> =
                if self.is_recursive(entry) { self.routines(entry) } else { vec![entry] };
            for callee in inside.iter().flat_map(|link| self.callees(link)) {
                if self.leads_to_recursion(callee)
                    && !inside.contains(&callee)
                    && !entries.contains(&callee)
                {
                    entries.push(callee);
                }
            }
        }
        entries
    }

    pub fn unfolding(&self, link: &Link) -> &Unfolding {
        &self.found[self.index(link)].1
    }

    pub fn is_recursive(&self, link: &Link) -> bool {
        self.callees(link).into_iter().any(|callee| self.reaches(callee, link))
    }

    fn leads_to_recursion(&self, link: &Link) -> bool {
        self.found.iter().any(|(other, _)| self.reaches(link, other) && self.is_recursive(other))
    }

    /// `entry`, and what it calls that can share its loop: same type parameters, same way of failing.
    fn routines<'a>(&'a self, entry: &'a Link) -> Vec<&'a Link> {
        let ours = &self.unfolding(entry).function.signature;
        let fits = |link: &Link| {
            let theirs = &self.unfolding(link).function.signature;
            let same_generics: bool = !theirs.is_generic()
                || theirs.generics == ours.generics && self.reaches(link, entry);
            same_generics
                && theirs
                    .failure
                    .iter()
                    .all(|it| ours.failure.as_ref().is_some_and(|own| own.monad == it.monad))
        };
        let (mut routines, mut done): (Vec<&Link>, usize) = (vec![entry], 0);
        while let Some(&routine) = routines.get(done) {
            done += 1;
            for callee in self.callees(routine) {
                if self.leads_to_recursion(callee) && fits(callee) && !routines.contains(&callee) {
                    routines.push(callee);
                }
            }
        }
        routines
    }

    /// A call made inside opaque code stays a call, so recursion through one would still use the stack.
    fn refuse_hidden_recursion(&self) -> syn::Result<()> {
        for (caller, unfolding) in &self.found {
            for op in unfolding.body.ops() {
                let is_free = |name: &syn::Ident| op.uses.iter().all(|(own, _)| own != name);
                let leads_back = |name: &syn::Ident| {
                    self.found.iter().any(|(link, it)| {
                        *name == it.function.spelling() && self.reaches(link, caller)
                    })
                };
                if let Some(name) = syntax::mentions(op.code.to_token_stream())
                    .into_iter()
                    .find(|it| is_free(it) && leads_back(it))
                {
                    let why = "is inside a loop, a closure or a macro, where it cannot become a frame; write that part as a recursive function";
                    return Err(refusal(
                        name.span(),
                        format!("this recursive use of `{name}` {why}"),
                    ));
                }
            }
        }
        Ok(())
    }

    fn callees(&self, link: &Link) -> Vec<&Link> {
        self.graph.neighbors(self.index(link)).map(|index| &self.found[index].0).collect()
    }

    fn reaches(&self, from: &Link, to: &Link) -> bool {
        has_path_connecting(&self.graph, self.index(from), self.index(to), None)
    }

    fn index(&self, link: &Link) -> usize {
        self.found.iter().position(|(own, _)| own == link).expect("every link met was recorded")
    }
}

impl Machine {
    pub(super) fn new(reach: &Reach, entry: &Link) -> syn::Result<Machine> {
        let links: Vec<&Link> = reach.routines(entry);
        let mut machine = Machine { routines: Vec::new() };
        for &link in &links {
            let Unfolding { function, body } = reach.unfolding(link);
            let leaves = |call: &&Call| {
                call.link().is_some_and(|it| !links.contains(&it) && reach.reaches(it, link))
            };
            if let Some(call) = body.calls().into_iter().find(leaves) {
                let why = "call each other, but differ in their type parameters or in how they fail; give them the same";
                return Err(refusal(call.span, format!("`{link}` and `{}` {why}", call.chain)));
            }
            let mut body: Expr = body.clone();
            let mut budget: usize = LARGEST_BODY;
            flatten(
                &mut body,
                &|call| call.link().is_some_and(|it| links.contains(&it)),
                &mut budget,
            )?;
            body.rewrite(&mut |_| {}, &mut |op| op.exit = op.exit.min(Exit::Sealed));
            let is_mut =
                |index: &usize| types::is_mut_reference(&function.signature.inputs[*index]);
            let threaded = (0..function.params.len())
                .filter(is_mut)
                .filter(|_| link == entry)
                .map(|it| (it, it))
                .collect();
            machine.routines.push(Routine {
                link: link.clone(),
                function: function.clone(),
                body,
                threaded,
            });
        }
        machine.thread();
        Ok(machine)
    }

    pub fn routine(&self, call: &Call) -> Option<usize> {
        self.routines.iter().position(|routine| call.link() == Some(&routine.link))
    }

    /// The frames, each after the one whose code pushes it.
    pub fn frames(&self) -> Vec<Frame<'_>> {
        let mut frames: Vec<Frame> = Vec::new();
        for routine in &self.routines {
            for expr in routine.body.descendants() {
                let Expr::Let(result, bound, rest) = expr else { continue };
                let Expr::Call(call) = &**bound else { continue };
                if self.routine(call).is_some() {
                    let mut saved: Vec<&Var> = rest.free_variables();
                    saved.retain(|var| *var != result && routine.thread_of(var).is_none());
                    frames.push(Frame { routine, call, result, saved, rest });
                }
            }
        }
        frames
    }

    /// Follows the entry's `&mut` parameters into the other routines, then keeps what every call agrees on.
    fn thread(&mut self) {
        let passed = |machine: &Machine| -> Vec<(usize, usize, Option<usize>)> {
            let mut passed = Vec::new();
            for caller in &machine.routines {
                for (call, callee) in caller
                    .body
                    .calls()
                    .into_iter()
                    .filter_map(|call| Some((call, machine.routine(call)?)))
                {
                    let inputs = machine.routines[callee]
                        .function
                        .signature
                        .inputs
                        .iter()
                        .zip(&call.args)
                        .enumerate();
                    for (index, (_, arg)) in
                        inputs.filter(|(_, (ty, _))| types::is_mut_reference(ty))
                    {
                        passed.push((
                            callee,
                            index,
                            arg.root()
                                .filter(|var| arg.is(var))
                                .and_then(|var| caller.thread_of(var)),
                        ));
                    }
                }
            }
            passed
        };
        for _ in 0..self.routines.len() {
            for (callee, index, thread) in passed(self) {
                if let Some(thread) = thread {
                    self.routines[callee].threaded.entry(index).or_insert(thread);
                }
            }
        }
        let disagrees =
            |machine: &Machine, &(callee, index, thread): &(usize, usize, Option<usize>)| {
                machine.routines[callee]
                    .threaded
                    .get(&index)
                    .is_some_and(|own| Some(*own) != thread)
            };
        while let Some((callee, index, _)) = passed(self).into_iter().find(|it| disagrees(self, it))
        {
            self.routines[callee].threaded.remove(&index);
        }
    }
}

impl Routine {
    pub fn thread_of(&self, var: &Var) -> Option<usize> {
        self.threaded.get(&self.function.params.iter().position(|param| param == var)?).copied()
    }
}

/// Brings every call of a routine to the top of its branch. A routine's locals end when it
/// calls or returns, and its `return` would end the whole machine: both must not matter.
fn flatten(
    expr: &mut Expr,
    is_routine: &dyn Fn(&Call) -> bool,
    budget: &mut usize,
) -> syn::Result<()> {
    let first_call =
        |expr: &Expr| expr.calls().into_iter().find(|call| is_routine(call)).map(|call| call.span);
    while let Expr::Let(_, bound, rest) = &*expr
        && let (Expr::Let(..) | Expr::Match(_), Some(span)) = (&**bound, first_call(bound))
    {
        let copied: usize = if let Expr::Match(branch) = &**bound {
            branch.arms.len() * rest.descendants().len()
        } else {
            0
        };
        *budget = budget.checked_sub(copied).ok_or_else(|| {
            refusal(span, "this function has too many branches in a row; split it".into())
        })?;
        let rule = if let Expr::Let(..) = **bound { associate } else { push };
        *expr = rule(expr.clone()).map_err(|why| refusal(span, why))?;
    }
    if let Some(op) = expr.own_effects().into_iter().find(|op| op.exit == Exit::Returns) {
        return Err(refusal(op.span(), "this returns from inside a loop or a macro; compute a value there, and `return` after it".into()));
    }
    let held = |span: Span, what: String| {
        refusal(
            span,
            format!("{what} would be released before the recursive call instead of after it"),
        )
    };
    let mut binders: Vec<&mut Var> = Vec::new();
    match expr {
        Expr::Let(var, _, rest) if first_call(rest).is_some() => binders.push(var),
        Expr::Match(branch) => {
            for arm in branch.arms.iter_mut().filter(|arm| first_call(&arm.body).is_some()) {
                if let Scrutinee::Op(op) = &branch.scrutinee
                    && op.guards
                {
                    return Err(held(op.span(), "this lock or borrow".into()));
                }
                binders.extend(arm.pattern.binders_mut());
            }
        }
        _ => {}
    }
    for var in binders.into_iter().filter(|var| var.destructor != Destructor::Harmless) {
        *var = var.prolonged().ok_or_else(|| held(var.ident.span(), format!("`{}`", var.ident)))?;
    }
    expr.children_mut().into_iter().try_for_each(|child| flatten(child, is_routine, budget))
}
