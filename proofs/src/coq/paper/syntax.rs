//! The types of terms, directions and evaluators, as the IR uses them.

use lwf_core::ir::{Body, Expr, Function, Name, Pattern, Program, variant};

use super::{Translated, identifier};

/// The constructors that the programs match on, in the order met.
pub struct Terms(Vec<Constructor>);

pub struct Constructor {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Clone, Default)]
pub struct Field {
    /// What the first pattern to bind it calls it.
    label: Option<String>,
    /// Some evaluator is run on it. Any other field is a variable's name.
    is_subterm: bool,
}

impl Terms {
    pub fn of(programs: &[&Program]) -> Translated<Terms> {
        let mut terms = Terms(Vec::new());
        for function in functions(programs) {
            if let Body::Defined(body) = &function.body {
                terms.learn(body)?;
            }
        }
        Ok(terms)
    }

    /// The constructor that the IR calls `name` and gives `arity` fields.
    pub fn constructor(&self, name: &str, arity: usize) -> Translated<&Constructor> {
        let is_it = |it: &&Constructor| it.name == variant(name) && it.fields.len() == arity;
        let unknown = || format!("no pattern has the constructor `{name}` with {arity} field(s)");
        self.0.iter().find(is_it).ok_or_else(unknown)
    }

    pub fn term_type(&self) -> String {
        let case = |constructor: &Constructor| -> String {
            let fields = constructor.fields.iter().map(|field| {
                let ty: &str = if field.is_subterm { "term" } else { "name" };
                format!(" ({} : {ty})", field.label.as_deref().unwrap_or("_"))
            });
            format!("\n| {}{}", constructor.name, fields.collect::<String>())
        };
        format!("Inductive term :={}.", self.0.iter().map(case).collect::<String>())
    }

    pub fn direction_type(&self) -> String {
        let directions = self.0.iter().flat_map(|constructor| {
            let subterms = constructor.fields.iter().enumerate().filter(|(_, it)| it.is_subterm);
            subterms.map(|(index, _)| constructor.direction(index))
        });
        format!("Inductive direction := {}.", directions.collect::<Vec<String>>().join(" | "))
    }

    fn learn(&mut self, expr: &Expr) -> Translated<()> {
        match expr {
            Expr::Let(_, bound, rest) => self.learn(bound).and_then(|()| self.learn(rest)),
            Expr::Match(branch) => branch.arms.iter().try_for_each(|arm| {
                if let Pattern::Con { constructor, fields, .. } = &arm.pattern {
                    self.learn_pattern(variant(&constructor.name), fields, &arm.body)?;
                }
                self.learn(&arm.body)
            }),
            Expr::Return(_) | Expr::Op(_) | Expr::Call(_) => Ok(()),
        }
    }

    fn learn_pattern(
        &mut self,
        name: &str,
        patterns: &[(Name, Pattern)],
        body: &Expr,
    ) -> Translated<()> {
        let index: usize = self.0.iter().position(|it| it.name == name).unwrap_or(self.0.len());
        if index == self.0.len() {
            let fields: Vec<Field> = vec![Field::default(); patterns.len()];
            self.0.push(Constructor { name: identifier(name)?, fields });
        }
        for (field, (_, pattern)) in self.0[index].fields.iter_mut().zip(patterns) {
            if let Pattern::Bind { var, .. } = pattern {
                field.label.get_or_insert(identifier(&var.ident.to_string())?);
                let mut subjects = body.calls().into_iter().filter_map(|call| call.args.first());
                field.is_subterm |= subjects.any(|subject| subject.root() == Some(var));
            }
        }
        Ok(())
    }
}

impl Constructor {
    /// The step from this constructor down to one of its fields.
    pub fn direction(&self, field: usize) -> String {
        let label: Option<String> = self.fields[field].label.clone();
        format!("{}_{}", self.name, label.unwrap_or_else(|| field.to_string()))
    }
}

/// One constructor for each function that has code, and one for composition.
pub fn evaluator_type(programs: &[&Program]) -> Translated<String> {
    let mut text = String::from("Inductive evaluator :=\n| compose (g f : evaluator)");
    for function in functions(programs).filter(|it| !matches!(it.body, Body::Arbitrary(_))) {
        text += &format!("\n| {}", identifier(&function.name)?);
        if function.is_template() {
            text += &format!(" ({} : evaluator)", evaluator_parameters(function)?);
        }
    }
    Ok(text + ".")
}

pub fn evaluator_parameters(template: &Function) -> Translated<String> {
    let names = template.evaluators.iter().map(|name| identifier(name));
    Ok(names.collect::<Translated<Vec<String>>>()?.join(" "))
}

/// Each name's function, from the first program that has it: the templates, and then the rest.
pub fn functions<'a>(programs: &[&'a Program]) -> impl Iterator<Item = &'a Function> + use<'a> {
    let mut found: Vec<&Function> = Vec::new();
    for function in programs.iter().flat_map(|program| program.functions.values()) {
        if found.iter().all(|it| it.name != function.name) {
            found.push(function);
        }
    }
    found.sort_by_key(|function| !function.is_template());
    found.into_iter()
}
