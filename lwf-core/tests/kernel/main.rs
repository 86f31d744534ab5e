//! Each rule of the kernel, where it must apply and where it must refuse.

mod compare;
mod economy;
mod equality;
mod facts;
mod hoist;
mod lemmas;
mod local;
mod progress;
mod promotion;
mod swap;
mod templates;

use lwf_core::kernel::{Derivation, Step};
use lwf_core::search::infer::Analysis;
use lwf_core::text::{self, Layout};
use lwf_core::{ir, lower};
use serde_json::{Value, json};

/// A derivation about `h`, driven by hand. Steps are written as certificates store them.
#[derive(Clone)]
struct Proof(Derivation);

const LISTS: &str = "
    enum L { Nil, Cons(u8, Box<L>) }
    fn g(xs: L) -> L { match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x + 1, Box::new(g(*r))) } }
    fn copy(xs: L) -> L { match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x, Box::new(copy(*r))) } }
    fn f(xs: L) -> L { match xs { L::Nil => L::Nil, L::Cons(x, r) => L::Cons(x * 2, Box::new(f(*r))) } }
    fn id(xs: L) -> L { xs }
";

fn start(items: &str) -> Proof {
    begin(items, false)
}

fn begin(items: &str, commute: bool) -> Proof {
    let mut module = lower::text(&format!("#[fuse] mod m {{ {LISTS} {items} }}")).unwrap();
    for function in module.program.functions.values_mut() {
        if let ir::Body::Defined(body) = &mut std::rc::Rc::make_mut(function).body {
            mark_guards(body);
        }
    }
    Proof(Derivation::new(module.program, &"h".into(), commute).unwrap())
}

/// The kernel is told what has a destructor that matters: here `_lock`, `_guard` and `.borrow()`.
fn mark_guards(body: &mut ir::Expr) {
    body.rename(&|var| match var.ident == "_lock" || var.ident == "_guard" {
        true => var.with(|it| it.destructor = ir::Destructor::Guard),
        false => var.clone(),
    });
    body.rewrite(&mut |_| {}, &mut |op| op.guards |= op.excerpt().contains(".borrow()"));
}

/// `h.1.0` as a place.
fn at(place: &str) -> Value {
    let (function, path) = place.split_once('.').unwrap_or((place, ""));
    json!({ "function": function, "path": path.split_terminator('.').map(|it| it.parse().unwrap()).collect::<Vec<usize>>() })
}

fn step(rule: &str, place: &str) -> Value {
    json!({ "rule": rule, "at": at(place) })
}

fn step_with(rule: &str, place: &str, more: Value) -> Value {
    let mut step = step(rule, place);
    step.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    step
}

fn anything() -> Value {
    json!([{ "cases": {}, "others": true }])
}

fn fact(function: &str, input: Value, claim: Value) -> Value {
    json!({ "function": { "function": function }, "subject": 0, "input": input, "claim": claim })
}

fn identity(function: &str) -> Value {
    fact(function, anything(), json!("identity"))
}

impl Proof {
    #[track_caller]
    fn then(mut self, step: Value) -> Proof {
        self.0.apply(serde_json::from_value::<Step>(step).unwrap()).unwrap();
        self
    }

    /// The step is refused for this reason, and changes nothing.
    #[track_caller]
    fn refuses(mut self, step: Value, reason: &str) -> Proof {
        let before = (self.0.history().len(), self.show("h"));
        let refusal =
            self.0.apply(serde_json::from_value::<Step>(step.clone()).unwrap()).unwrap_err();
        assert!(refusal.reason.contains(reason), "refused, but because {refusal}");
        assert_eq!(refusal.rule, step["rule"]);
        assert_eq!((self.0.history().len(), self.show("h")), before);
        self
    }

    #[track_caller]
    fn gives(self, function: &str, expected: &str) -> Proof {
        assert_eq!(self.show(function), expected);
        self
    }

    fn show(&self, function: &str) -> String {
        let text = text::function(
            self.0.program().get(function).unwrap(),
            Layout { width: 200, hide_state: false },
        );
        text.lines()
            .map(str::trim)
            .collect::<Vec<_>>()
            .join("; ")
            .replace("do; ", "do ")
            .replace("of; ", "of ")
    }

    /// The facts that the search finds on the way to a place.
    fn facts_at(&self, place: &str) -> Value {
        let place: ir::Place = serde_json::from_value(at(place)).unwrap();
        json!(Analysis::new(self.0.program()).facts_at(&place, None).unwrap())
    }
}
