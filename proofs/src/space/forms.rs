//! The paper's five forms of results, as shapes.

use std::rc::Rc;

use evaluators::Form;
use lwf_core::kernel::shapes::{Fields, Nonterminal, Shape};

use super::terms::{APP, BODY, LAM, OPERAND, OPERATOR, VAR};

/// The forms that hold every term of `results` and contain no other such form.
pub fn strongest(results: &Shape) -> Vec<Form> {
    let holding: Vec<Form> =
        Form::ALL.into_iter().filter(|&it| results.is_within(&shape(it))).collect();
    let is_implied = |form: Form| holding.iter().any(|&other| is_stronger(other, form));
    holding.iter().copied().filter(|&form| !is_implied(form)).collect()
}

pub fn is_stronger(form: Form, other: Form) -> bool {
    form != other && shape(form).is_within(&shape(other))
}

/// `HNF and WNF`
pub fn in_words(forms: &[Form]) -> String {
    forms.iter().map(Form::to_string).collect::<Vec<String>>().join(" and ")
}

pub fn shape(form: Form) -> Shape {
    // Each form has two nonterminals: itself, and itself without the abstractions.
    let order: Vec<Form> = [form].into_iter().chain(Form::ALL).collect();
    let place = |form: Form| 2 * order.iter().position(|&it| it == form).unwrap_or_default();
    let field = |name: &str, form: Option<Form>| form.map(|it| (name.into(), place(it)));
    let mut grammar: Vec<Nonterminal> = Vec::new();
    for &form in &order {
        let (body, operands): (Option<Form>, Option<Form>) = parts(form);
        let application: Fields = field(OPERAND, operands)
            .into_iter()
            .chain([(OPERATOR.into(), place(form) + 1)])
            .collect();
        let neutral = Nonterminal {
            cases: [(VAR.into(), Some(Fields::new())), (APP.into(), Some(application))].into(),
            others: false,
        };
        let mut whole: Nonterminal = neutral.clone();
        whole.cases.insert(LAM.into(), Some(field(BODY, body).into_iter().collect()));
        grammar.extend([whole, neutral]);
    }
    Shape(Rc::new(grammar))
}

/// `B` and `N` in `form ::= λx. B | x {N}*`, where `None` is any term.
fn parts(form: Form) -> (Option<Form>, Option<Form>) {
    match form {
        Form::Nf => (Some(Form::Nf), Some(Form::Nf)),
        Form::Vhnf => (Some(Form::Vhnf), Some(Form::Wnf)),
        Form::Hnf => (Some(Form::Hnf), None),
        Form::Wnf => (None, Some(Form::Wnf)),
        Form::Whnf => (None, None),
    }
}
