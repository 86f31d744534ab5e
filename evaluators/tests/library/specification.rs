//! The templates as plain recursive Rust, with no fusion and no machine, over plain trees with
//! textbook substitution. The parameters are looked up while it runs.

use std::collections::HashMap;
use std::rc::Rc;

use evaluators::{Strategy, dsl};

use crate::generate::Tree;
use View::{App, Lam, Var};

include!("../../src/dsl/templates.rs");

/// The result unless the fuel ran out, and the positions of the redexes.
pub fn evaluate(
    strategy: Strategy,
    tree: &Rc<Tree>,
    fuel: usize,
) -> (Option<Rc<Tree>>, Vec<String>) {
    let mut run = Run { parameters: HashMap::new(), trace: Vec::new(), fuel };
    for (name, value) in dsl::parameters(strategy) {
        run.parameters.insert(name, evaluator(value));
    }
    let result = evaluator(dsl::entry(strategy))(Term(tree.clone(), String::new()), &mut run);
    (result.ok().map(|term| term.0), run.trace)
}

fn evaluator(name: &str) -> Red {
    match name {
        "id" => id,
        "evl" => |t, run| {
            let [la, ar1, ar2] = ["lae", "ar1e", "ar2e"].map(|name| run.parameters[name]);
            gen_eval_apply(la, evaluator("evl"), ar1, id, ar2, t, run)
        },
        "sub" => |t, run| {
            let [la, ar1, ar2] = ["las", "ar1s", "ar2s"].map(|name| run.parameters[name]);
            gen_eval_apply(la, evaluator("sub"), ar1, id, ar2, t, run)
        },
        "hyb" => |t, run| {
            let [la, ar1, ar2] = ["lah", "ar1s", "ar2h"].map(|name| run.parameters[name]);
            let ar1 = run.parameters.get("ar1h").copied().unwrap_or(ar1);
            gen_eval_apply(la, evaluator("sub"), ar1, evaluator("hyb"), ar2, t, run)
        },
        "reb" => |t, run| gen_readback(run.parameters["lar"], run.parameters["ar2r"], t, run),
        "eval_readback" => |t, run| evaluator("reb")(evaluator("evl")(t, run)?, run),
        _ => panic!("no evaluator is called {name}"),
    }
}

/// A tree and its position.
pub struct Term(Rc<Tree>, String);

pub struct Run {
    parameters: HashMap<&'static str, Red>,
    trace: Vec<String>,
    fuel: usize,
}

pub struct Stop;

enum View {
    Var(()),
    Lam((), Term),
    App(Term, Term),
}

impl Term {
    fn view(&self) -> View {
        let child = |tree: &Rc<Tree>, direction| Term(tree.clone(), self.1.clone() + direction);
        match &*self.0 {
            Tree::Var(_) => Var(()),
            Tree::Lam(b) => Lam((), child(b, "b")),
            Tree::App(m, n) => App(child(m, "f"), child(n, "a")),
        }
    }
}

impl View {
    fn term(self) -> Term {
        match self {
            Var(()) => unreachable!("the templates return a variable as it came"),
            Lam((), b) => Term(Rc::new(Tree::Lam(b.0)), parent(b.1)),
            App(m, n) => Term(Rc::new(Tree::App(m.0, n.0)), parent(n.1)),
        }
    }
}

fn subst(n: Term, (): (), b: Term, run: &mut Run) -> Outcome {
    if run.trace.len() == run.fuel {
        return Err(Stop);
    }
    let position = parent(n.1);
    run.trace.push(position.clone());
    let contractum = map_free(&b.0, 0, &|index, depth| match index {
        0 => map_free(&n.0, 0, &|index, inner| Rc::new(Tree::Var(index + inner + depth))),
        _ => Rc::new(Tree::Var(index + depth - 1)),
    });
    Ok(Term(contractum, position))
}

/// Replaces each free variable, given its index outside `tree` and the binders around it.
fn map_free(tree: &Rc<Tree>, depth: usize, f: &dyn Fn(usize, usize) -> Rc<Tree>) -> Rc<Tree> {
    match &**tree {
        Tree::Var(index) if *index < depth => tree.clone(),
        Tree::Var(index) => f(index - depth, depth),
        Tree::Lam(b) => Rc::new(Tree::Lam(map_free(b, depth + 1, f))),
        Tree::App(m, n) => Rc::new(Tree::App(map_free(m, depth, f), map_free(n, depth, f))),
    }
}

fn parent(mut position: String) -> String {
    position.pop();
    position
}
