//! The translation of one body.

use std::collections::BTreeSet;
use std::rc::Rc;

use lwf_core::emit;
use lwf_core::ir::{self, Expr, Name, Op, Pattern, Scrutinee, Value, Var};
use lwf_core::kernel::shapes;

use super::mentions::{borrowed, exposed, label, pattern_text};
use super::places::Site;
use super::{Marks, Translator};
use crate::coq::Translated;
use crate::coq::code::{Arm, Callee, Code, Condition, Constructor, PASSED_ON, Place, Term};

pub struct Scope<'a, 'b> {
    translator: &'b mut Translator<'a>,
    marks: Marks<'b>,
    /// Innermost last. A name with no number is not the user's.
    names: Vec<(Option<u32>, String)>,
    /// The variables among `names` that hold places.
    places: Vec<Held>,
    /// The variables that code on the way here may have changed, if they hold a `&mut`.
    exposed: BTreeSet<u32>,
    /// The matches that bind the fields which the latest terms borrow.
    selections: Vec<Condition>,
}

struct Held {
    name: String,
    site: Site,
    /// The variable whose address it shares.
    first_of_group: String,
}

/// The way down from a whole pattern: a constructor, and one of its fields.
type Path<'a> = [(&'a Name, &'a Name)];

impl<'a, 'b> Scope<'a, 'b> {
    pub fn new(translator: &'b mut Translator<'a>, marks: Marks<'b>) -> Scope<'a, 'b> {
        let (names, places, exposed, selections) = Default::default();
        Scope { translator, marks, names, places, exposed, selections }
    }

    pub fn code(&mut self, expr: &Expr) -> Translated<Code> {
        let outside: usize = self.names.len();
        let earlier: usize = self.selections.len();
        let code: Code = match expr {
            Expr::Return(value) => Code::Return(self.term(value)?),
            Expr::Op(op) => self.operation(op)?,
            Expr::Call(call) => self.call(call)?,
            Expr::Let(var, first, rest) => {
                let first: Code = self.code(first)?;
                let name: String = self.bind(var);
                // One binding, since a swap moves one or passes one.
                let first: Code = match first {
                    Code::Return(value) => {
                        self.place(var, &name, value.clone()).unwrap_or(Code::Return(value))
                    }
                    _ => match self.place(var, &name, Term::Use(PASSED_ON.into())) {
                        Some(place) => Code::bind(PASSED_ON, first, place),
                        None => first,
                    },
                };
                let code: Code = self.code(rest)?;
                if self.marks.swap.is_some_and(|it| std::ptr::eq(it, expr)) {
                    self.swap(&name, first, rest, code)?
                } else {
                    Code::bind(&name, first, code)
                }
            }
            Expr::Match(branch) => match &branch.scrutinee {
                Scrutinee::Value(value) => {
                    let subject: Term = self.term(value)?;
                    self.arms(&subject, branch)?
                }
                Scrutinee::Op(op) | Scrutinee::Condition(op) => {
                    let (first, name): (Code, String) =
                        (self.operation(op)?, self.fresh(None, "it"));
                    Code::bind(&name, first, self.arms(&Term::Use(name.clone()), branch)?)
                }
            },
        };
        self.leave(outside);
        Ok(after_selecting(self.selections.split_off(earlier), code))
    }

    /// Forgets all names but the first `outside`.
    fn leave(&mut self, outside: usize) {
        self.names.truncate(outside);
        self.places.retain(|it| self.names.iter().any(|(_, name)| *name == it.name));
    }

    /// The code that makes the place of `var`, if it has one, which is then known as `name`.
    fn place(&mut self, var: &Var, name: &str, first: Term) -> Option<Code> {
        let site: Site = self.translator.places.site(var)?;
        let latest: Option<&Held> = self.places.iter().rfind(|it| it.site.group == site.group);
        // If this part is there already, the pattern has been matched again.
        let is_open = |first: &String| {
            !self.places.iter().any(|it| it.first_of_group == *first && it.site == site)
        };
        let beside: Option<String> = latest.map(|it| it.first_of_group.clone()).filter(is_open);
        let first_of_group: String = beside.clone().unwrap_or_else(|| name.into());
        self.places.push(Held { name: name.into(), site, first_of_group });
        let immutable: Option<u32> = var.origin.filter(|_| !var.mutable);
        Some(Code::Place(Place { first, part: site.part, beside, immutable }))
    }

    /// Bindings that put each of these variables in its place, if it has one.
    pub fn places<'v>(
        &mut self,
        vars: impl IntoIterator<Item = &'v Var>,
    ) -> Translated<Vec<(String, Code)>> {
        let mut bindings: Vec<(String, Code)> = Vec::new();
        for var in vars {
            let name: String = self.name(var)?;
            bindings.extend(self.place(var, &name, Term::Use(name.clone())).map(|it| (name, it)));
        }
        Ok(bindings)
    }

    /// `name <- first; rest`, marked for the checker. `code` is the translation of `rest`.
    fn swap(&mut self, name: &str, first: Code, rest: &Expr, code: Code) -> Translated<Code> {
        let has_place = |var: &&Var| self.translator.places.site(var).is_some();
        let runs_code =
            |arm: &ir::Arm| arm.guard.is_some() || arm.pattern.binders().iter().any(has_place);
        let code: Code = match rest {
            Expr::Match(branch) if branch.arms.iter().any(|arm| runs_code(arm)) => {
                choose_first(code)
            }
            // The checker goes by cases on a value before it compares calls.
            Expr::Match(ir::Match { scrutinee: Scrutinee::Value(_), .. }) => {
                return Ok(Code::bind(name, first, code));
            }
            Expr::Match(_) | Expr::Let(..) => code,
            _ => {
                let result: String = self.fresh(None, "result");
                Code::bind(&result, code, Code::Return(Term::Use(result.clone())))
            }
        };
        Ok(Code::Swap(Box::new(Code::bind(name, first, code))))
    }

    fn call(&mut self, call: &ir::Call) -> Translated<Code> {
        if let Some(built) = self.translator.built_generically(call) {
            return self.code(&built);
        }
        let args: Vec<Term> =
            call.args.iter().map(|arg| self.term(arg)).collect::<Translated<_>>()?;
        let callees: Vec<Callee> =
            call.chain.links().iter().map(|it| self.translator.callee(it)).collect();
        if self.marks.keeps_chains && callees.len() > 1 {
            return Ok(Code::Chain(callees, args));
        }
        let mut later: Vec<Term> = args.clone();
        later.iter_mut().take(1).for_each(|first| *first = Term::Use(PASSED_ON.into()));
        let calls = (callees.into_iter().enumerate()).map(|(index, callee)| {
            Code::Call(callee, if index == 0 { &args } else { &later }.clone())
        });
        let code = calls.rev().reduce(|rest, first| Code::bind(PASSED_ON, first, rest));
        code.ok_or_else(|| "a call calls nothing".into())
    }

    fn operation(&mut self, op: &Op) -> Translated<Code> {
        if shapes::may_return(self.translator.source, op) {
            return Err(format!("the opaque code `{}` may return from its function", op.excerpt()));
        }
        let code = Code::Do(label(op), self.uses(op)?);
        Ok(if op.aborts { Code::bind("!", code, Code::Never) } else { code })
    }

    fn arms(&mut self, subject: &Term, branch: &ir::Match) -> Translated<Code> {
        let mut arms: Vec<Arm> = Vec::new();
        let mut exposed_by_arms: BTreeSet<u32> = BTreeSet::new();
        for arm in &branch.arms {
            let outside: usize = self.names.len();
            let mut conditions: Vec<Condition> = Vec::new();
            self.pattern(subject, &arm.pattern, branch, &[], &mut conditions)?;
            // A step may move the variables that the guard does not read into the arm.
            let is_read = |var: &&Var| arm.guard.iter().any(|it| it.variables().contains(var));
            let (early, late): (Vec<&Var>, Vec<&Var>) =
                arm.pattern.binders().into_iter().partition(is_read);
            let having = |(name, place): (String, Code)| Condition::Having(name, place);
            conditions.extend(self.places(early)?.into_iter().map(having));
            if let Some(guard) = &arm.guard {
                conditions.push(Condition::Guard(self.operation(guard)?));
            }
            conditions.extend(self.places(late)?.into_iter().map(having));
            // The next arm comes after this one's guard, but not after its body.
            let after_guard: BTreeSet<u32> = self.exposed.clone();
            arms.push(Arm { conditions, body: self.code(&arm.body)? });
            exposed_by_arms.extend(std::mem::replace(&mut self.exposed, after_guard));
            self.leave(outside);
        }
        self.exposed.extend(exposed_by_arms);
        Ok(Code::Match(arms))
    }

    fn pattern(
        &mut self,
        subject: &Term,
        pattern: &Pattern,
        branch: &ir::Match,
        path: &Path,
        conditions: &mut Vec<Condition>,
    ) -> Translated<()> {
        let subject: Term = subject.clone();
        match pattern {
            Pattern::Wild => {}
            Pattern::Ref(inner) => self.pattern(&subject, inner, branch, path, conditions)?,
            Pattern::Bind { var, .. } => {
                conditions.push(Condition::CallIt(subject, self.bind(var)))
            }
            Pattern::Other(pattern, binders) => {
                if binders.iter().any(|it| it.1.volatile) {
                    let text: String = pattern_text(pattern);
                    return Err(format!(
                        "the pattern `{text}` binds what may change, and is not made of constructors"
                    ));
                }
                let mut names = emit::Names::default();
                for (number, (_, var)) in (1usize..).zip(binders) {
                    names.set(var, quote::format_ident!("x{number}"));
                }
                let text: String = pattern_text(&emit::respell_pattern(pattern, binders, &names));
                conditions.push(match text.parse().map(Constructor::boolean) {
                    Ok(constructor) => Condition::Is {
                        subject: subject.clone(),
                        constructor,
                        fields: Vec::new(),
                        names_all: false,
                    },
                    Err(_) => Condition::Like(subject.clone(), text.clone()),
                });
                for (number, (_, var)) in (1..).zip(binders) {
                    let part = Term::Constant(
                        format!("x{number} where #1 is {text}"),
                        vec![subject.clone()],
                    );
                    conditions.push(Condition::CallIt(part, self.bind(var)));
                }
            }
            Pattern::Con { constructor, rest: true, .. } if constructor.name.is_empty() => {
                return Err("a pattern for a tuple has `..`".into());
            }
            Pattern::Con { constructor, fields: given, .. } => {
                let constructor: Rc<Constructor> =
                    self.translator.constructor(&constructor.name, given.len());
                let part = |field: &Name| {
                    given.iter().find(|it| it.0 == *field).map_or(&Pattern::Wild, |it| &it.1)
                };
                let name = |field: &Name| match part(field) {
                    Pattern::Wild => "_".into(),
                    Pattern::Bind { var, .. } => self.bind(var),
                    _ => self.fresh(None, "part"),
                };
                let fields: Vec<String> = constructor.fields.iter().map(name).collect();
                let is_fallback =
                    |arm: &ir::Arm| arm.guard.is_none() && admits_any(&arm.pattern, path);
                let names_all: bool =
                    !branch.pruned && !branch.arms.iter().any(|it| is_fallback(it));
                let own = Condition::Is {
                    subject,
                    constructor: constructor.clone(),
                    fields: fields.clone(),
                    names_all,
                };
                conditions.push(own);
                for (field, name) in constructor.fields.iter().zip(fields) {
                    if !matches!(part(field), Pattern::Bind { .. }) {
                        let path = [path, &[(&constructor.original, field)]].concat();
                        self.pattern(&Term::Use(name), part(field), branch, &path, conditions)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn term(&mut self, value: &Value) -> Translated<Term> {
        Ok(match value {
            Value::Var(var) => {
                self.exposed.insert(var.id);
                Term::Use(self.name(var)?)
            }
            Value::Constant(op) if let Some(borrow) = self.borrow(op)? => borrow,
            Value::Wrap(_, inner) => self.term(inner)?,
            Value::Constant(op) => match label(op).parse().map(Constructor::boolean) {
                Ok(constructor) => Term::New(constructor, Vec::new()),
                Err(_) => Term::Constant(label(op), self.uses(op)?),
            },
            Value::Con(constructor, given) => {
                let constructor: Rc<Constructor> =
                    self.translator.constructor(&constructor.name, given.len());
                let field = |name: &Name| match given.iter().find(|it| it.name == *name) {
                    Some(field) => self.term(&field.value),
                    None => Err(format!("two constructors are called `{}`", constructor.name)),
                };
                let fields: Vec<Term> =
                    constructor.fields.iter().map(field).collect::<Translated<_>>()?;
                Term::New(constructor, fields)
            }
        })
    }

    /// `op` as the value that it refers to, if Coq is to see that.
    fn borrow(&mut self, op: &Op) -> Translated<Option<Term>> {
        let Some((var, is_field)) = borrowed(op).filter(|it| !it.0.mutable) else {
            return Ok(None);
        };
        // A volatile variable with a type is known to hold a `&mut`. One with none only might.
        let may_have_changed: bool =
            var.volatile && (var.rust_type().is_some() || self.exposed.contains(&var.id));
        let changed: Option<String> = may_have_changed.then(|| var.ident.to_string());
        if !is_field {
            return Ok(Some(Term::Borrow { name: self.name(var)?, changed }));
        }
        let Some(index) = self.translator.selected.iter().position(|it| *it == label(op)) else {
            self.translator.opaque_fields.insert(label(op));
            return Ok(None);
        };
        let constructor: Rc<Constructor> = Constructor::of_struct(&self.translator.selected);
        let (subject, name) = (Term::Use(self.name(var)?), self.fresh(None, "@field"));
        let mut fields: Vec<String> = vec!["_".into(); constructor.fields.len()];
        fields[index].clone_from(&name);
        self.selections.push(Condition::Is { subject, constructor, fields, names_all: true });
        Ok(Some(Term::Borrow { name, changed }))
    }

    fn uses(&mut self, op: &Op) -> Translated<Vec<Term>> {
        self.exposed.extend(exposed(op).into_iter().map(|var| var.id));
        op.uses.iter().map(|(_, var)| self.name(var).map(Term::Use)).collect()
    }

    fn name(&self, var: &Var) -> Translated<String> {
        let found = self.names.iter().rev().find(|(id, _)| *id == Some(var.id));
        found
            .map(|(_, name)| name.clone())
            .ok_or_else(|| format!("`{}` is not in scope", var.ident))
    }

    pub fn bind(&mut self, var: &Var) -> String {
        self.fresh(Some(var.id), &var.ident.to_string())
    }

    fn fresh(&mut self, id: Option<u32>, stem: &str) -> String {
        let mut candidates = (0..).map(|count: usize| match count {
            0..=2 => format!("{stem}{}", "'".repeat(count)),
            _ => format!("{stem}'{count}"),
        });
        let is_free = |name: &String| name != "_" && self.names.iter().all(|(_, own)| own != name);
        let name: String = candidates.find(is_free).unwrap_or_default();
        self.names.push((id, name.clone()));
        name
    }
}

/// `code`, once the fields that it borrows are bound. A match stays one match, as a swap needs.
fn after_selecting(selections: Vec<Condition>, code: Code) -> Code {
    if selections.is_empty() {
        return code;
    }
    let mut arms: Vec<Arm> = match code {
        Code::Match(arms) => arms,
        body => vec![Arm { conditions: Vec::new(), body }],
    };
    arms.iter_mut().for_each(|arm| drop(arm.conditions.splice(..0, selections.clone())));
    Code::Match(arms)
}

/// Whether `pattern` may match a value that has a constructor of no known name at `path`.
fn admits_any(pattern: &Pattern, path: &Path) -> bool {
    match (pattern, path) {
        (Pattern::Ref(inner), _) => admits_any(inner, path),
        (Pattern::Con { .. }, []) => false,
        (Pattern::Con { constructor, fields, .. }, [(name, field), deeper @ ..]) => {
            let part = fields.iter().find(|it| it.0 == **field);
            constructor.name == **name && part.is_none_or(|it| admits_any(&it.1, deeper))
        }
        _ => true,
    }
}

/// A match, as one binding that runs its guards and says which arm is taken, and then that arm.
fn choose_first(code: Code) -> Code {
    const CHOSEN: &str = "@arm";
    let (mut tests, mut bodies): (Vec<Arm>, Vec<Arm>) = (Vec::new(), Vec::new());
    let (scrutinee, code) = match code {
        Code::Let(name, first, rest) => (Some((name, *first)), *rest),
        other => (None, other),
    };
    let Code::Match(arms) = code else { unreachable!("a match is translated into a match") };
    for (index, Arm { conditions, body }) in arms.into_iter().enumerate() {
        let bound = conditions.iter().flat_map(|condition| match condition {
            Condition::Is { fields, .. } => fields.clone(),
            Condition::CallIt(_, name) => vec![name.clone()],
            _ => Vec::new(),
        });
        let fields: Vec<String> = bound.collect();
        let constructor = Rc::new(Constructor::unnamed(format!("arm {index}")));
        let chosen =
            Term::New(constructor.clone(), fields.iter().cloned().map(Term::Use).collect());
        tests.push(Arm { conditions, body: Code::Return(chosen) });
        let is_chosen = Condition::Is {
            subject: Term::Use(CHOSEN.into()),
            constructor,
            fields,
            names_all: false,
        };
        bodies.push(Arm { conditions: vec![is_chosen], body });
    }
    let test: Code = match scrutinee {
        Some((name, first)) => Code::bind(&name, first, Code::Match(tests)),
        None => Code::Match(tests),
    };
    Code::bind(CHOSEN, test, Code::Match(bodies))
}
