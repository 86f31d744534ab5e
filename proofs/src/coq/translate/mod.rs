//! From the IR to the language that Coq is told about. Pointers and Rust's types are left out.

mod mentions;
mod places;
mod scope;

pub use mentions::Enums;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use lwf_core::ir::{self, Body, Chain, Expr, Link, Name, Program, Value, Var};

use super::Translated;
use super::code::{Callee, Code, Constructor, Function, Term};
use mentions::fields_of;
use places::Places;
use scope::Scope;

/// Templates can have instances without end.
const MOST_FUNCTIONS: usize = 1000;

pub struct Translator<'a> {
    source: &'a Program,
    /// The fields of each constructor, in the order in which Coq has them.
    fields: BTreeMap<Name, Vec<Name>>,
    places: Places,
    /// The borrows of fields, such as `&#1.body`, that Coq sees as parts of a struct.
    selected: Vec<String>,
    /// The others so far. They are constants.
    pub opaque_fields: BTreeSet<String>,
    /// What has been called so far, by its name in Coq.
    pub called: BTreeMap<String, Link>,
}

/// What is special about one version of a body.
#[derive(Clone, Copy, Default)]
pub struct Marks<'a> {
    /// The binding that the next step moves down.
    pub swap: Option<&'a Expr>,
    /// Compositions stay whole, to be folded once the parameters have values.
    pub keeps_chains: bool,
}

/// The name in Coq of a function, or of an instance of a template.
pub fn name_of(link: &Link, value: &dyn Fn(&str) -> String) -> String {
    let evaluator = |chain: &Chain| -> String {
        let links: Vec<String> = chain.links().iter().rev().map(|it| name_of(it, value)).collect();
        let text: String = links.join(" <=< ");
        if text.contains(' ') { format!(" ({text})") } else { format!(" {text}") }
    };
    value(link.name()) + &link.evaluators.iter().map(evaluator).collect::<String>()
}

impl<'a> Translator<'a> {
    pub fn new(source: &'a Program, selected: Vec<String>) -> Translator<'a> {
        let (fields, places) = (fields_of(source), Places::of(source));
        let (opaque_fields, called) = Default::default();
        Translator { source, fields, places, selected, opaque_fields, called }
    }

    pub fn callee(&mut self, link: &Link) -> Callee {
        let name: String = name_of(link, &str::to_string);
        self.called.entry(name.clone()).or_insert_with(|| link.clone());
        Callee { name, is_arbitrary: self.source.is_arbitrary(link) }
    }

    /// What `call` returns, if its function is generic and only builds. Here a function has one type.
    fn built_generically(&self, call: &ir::Call) -> Option<Expr> {
        let callee: &ir::Function = self.source.callee(call.link()?).ok()?;
        let only_builds = |it: &&Expr| matches!(it, Expr::Return(_)) && it.ops().is_empty();
        let mut body: Expr = callee.code().ok().filter(only_builds)?.clone();
        let mut substitute = |value: &mut Value| {
            let position =
                callee.params.iter().position(|it| matches!(value, Value::Var(own) if own == it));
            position.into_iter().for_each(|it| *value = call.args[it].clone());
        };
        body.rewrite(&mut substitute, &mut |_| {});
        (callee.signature.is_generic() && !callee.is_identity()).then_some(body)
    }

    /// `function` as it stands, with no template unfolded.
    pub fn function(&mut self, function: &ir::Function, marks: Marks) -> Translated<Function> {
        if function.is_template() {
            return Err(format!("a step rewrites the template `{}`", function.spelling()));
        }
        self.define(&function.name, &function.params, function.code()?, marks)
    }

    pub fn unfolded(&mut self, name: &str, unfolding: &ir::Unfolding) -> Translated<Function> {
        self.define(name, &unfolding.function.params, &unfolding.body, Marks::default())
    }

    /// `name` as another name for `link`.
    pub fn alias(&mut self, name: &str, link: &Link, params: &[Var]) -> Translated<Function> {
        // It only passes its arguments on, so they get no places here.
        let params: Vec<Var> = params.iter().map(|it| it.with(|it| it.origin = None)).collect();
        let args: Vec<Value> = params.iter().cloned().map(Value::Var).collect();
        let call =
            ir::Call { chain: link.clone().into(), args, span: proc_macro2::Span::call_site() };
        self.define(name, &params, &Expr::Call(call), Marks::default())
    }

    /// The functions of the source that have been called, and all that they call, less those `known`.
    pub fn reachable(&mut self, known: &[&Function]) -> Translated<Vec<Function>> {
        let mut done: BTreeSet<String> = known.iter().map(|it| it.name.clone()).collect();
        let mut functions: Vec<Function> = Vec::new();
        while let Some((name, link)) = self.called.iter().find(|(name, _)| !done.contains(*name)) {
            let (name, link): (String, Link) = (name.clone(), link.clone());
            done.insert(name.clone());
            if done.len() > MOST_FUNCTIONS {
                return Err(format!(
                    "there are more than {MOST_FUNCTIONS} functions and instances of templates"
                ));
            }
            let function: &ir::Function = self.source.callee(&link)?;
            match &function.body {
                Body::Arbitrary(values) => {
                    values.iter().for_each(|it| drop(self.callee(&Link::function(it))))
                }
                Body::Opaque(..) => {
                    let params: Vec<String> =
                        (1..=function.params.len()).map(|it| format!("#{it}")).collect();
                    let operation: String = format!("{name}({})", params.join(", "));
                    let body = Code::Do(operation, params.iter().cloned().map(Term::Use).collect());
                    functions.push(Function { name, params, body });
                }
                Body::Defined(_) => {
                    functions.push(self.unfolded(&name, &self.source.unfold(&link)?)?)
                }
            }
        }
        Ok(functions)
    }

    fn define(
        &mut self,
        name: &str,
        params: &[Var],
        body: &Expr,
        marks: Marks,
    ) -> Translated<Function> {
        let mut scope = Scope::new(self, marks);
        let names: Vec<String> = params.iter().map(|param| scope.bind(param)).collect();
        let places: Vec<(String, Code)> = scope.places(params)?;
        let body: Code =
            scope.code(body).map_err(|why| format!("in `{}`, {why}", ir::spelling(name)))?;
        let body: Code =
            places.into_iter().rfold(body, |rest, (name, place)| Code::bind(&name, place, rest));
        Ok(Function { name: name.into(), params: names, body })
    }

    fn constructor(&self, original: &Name, arity: usize) -> Rc<Constructor> {
        let original: Name = original.clone();
        Rc::new(if original.is_empty() {
            let name: String = format!("({})", vec!["_"; arity].join(", "));
            let fields: Vec<Name> = (0..arity).map(|index| index.to_string().into()).collect();
            Constructor { original, owner: name.clone(), name, fields }
        } else {
            let (owner, name): (&str, &str) = original.rsplit_once("::").unwrap_or(("", &original));
            let fields: Vec<Name> = self.fields.get(&original).cloned().unwrap_or_default();
            Constructor {
                name: name.into(),
                owner: owner.into(),
                fields,
                original: original.clone(),
            }
        })
    }
}
