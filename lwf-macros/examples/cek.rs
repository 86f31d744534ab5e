//! The CEK machine: a step function and its driver. Fused, no state is ever built, and with
//! `machine` the driver's recursion is a loop.

use lwf_macros::fuse;
use std::rc::Rc;

enum Term {
    Number(i64),
    /// A de Bruijn index.
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
    Successor(Box<Term>),
}

#[derive(Clone)]
enum Value<'t> {
    Number(i64),
    Closure(&'t Term, Environment<'t>),
}

type Environment<'t> = Option<Rc<Binding<'t>>>;

struct Binding<'t>(Value<'t>, Environment<'t>);

#[fuse]
mod cek {
    use super::*;

    enum Frame<'t> {
        Operand(&'t Term, Environment<'t>),
        Call(Value<'t>),
        AddOne,
    }

    enum State<'t> {
        Running(Control<'t>),
        Halted(Value<'t>),
    }

    enum Control<'t> {
        Evaluate(&'t Term, Environment<'t>),
        Continue(Value<'t>),
    }

    /// One transition, or `None` if the machine is stuck.
    fn step<'t>(control: Control<'t>, stack: &mut Vec<Frame<'t>>) -> Option<State<'t>> {
        use Control::*;
        Some(State::Running(match control {
            Evaluate(Term::Number(n), _) => Continue(Value::Number(*n)),
            Evaluate(Term::Var(index), env) => Continue(look_up(&env, *index)?),
            Evaluate(Term::Lam(body), env) => Continue(Value::Closure(body, env)),
            Evaluate(Term::App(operator, operand), env) => {
                stack.push(Frame::Operand(operand, env.clone()));
                Evaluate(operator, env)
            }
            Evaluate(Term::Successor(operand), env) => {
                stack.push(Frame::AddOne);
                Evaluate(operand, env)
            }
            Continue(value) => match (stack.pop(), value) {
                (None, value) => return Some(State::Halted(value)),
                (Some(Frame::Operand(operand, env)), operator) => {
                    stack.push(Frame::Call(operator));
                    Evaluate(operand, env)
                }
                (Some(Frame::Call(Value::Closure(body, env))), operand) => {
                    Evaluate(body, Some(Rc::new(Binding(operand, env))))
                }
                (Some(Frame::AddOne), Value::Number(n)) => Continue(Value::Number(n + 1)),
                _ => return None,
            },
        }))
    }

    fn drive<'t>(state: State<'t>, stack: &mut Vec<Frame<'t>>) -> Option<Value<'t>> {
        match state {
            State::Running(control) => drive(step(control, stack)?, stack),
            State::Halted(value) => Some(value),
        }
    }

    #[fuse(machine)]
    pub fn run(term: &Term) -> Option<Value<'_>> {
        let mut stack = Vec::new();
        drive(step(Control::Evaluate(term, None), &mut stack)?, &mut stack)
    }
}

fn look_up<'t>(env: &Environment<'t>, index: usize) -> Option<Value<'t>> {
    let Binding(value, rest) = env.as_deref()?;
    if index == 0 { Some(value.clone()) } else { look_up(rest, index - 1) }
}

fn apply(operator: Term, operand: Term) -> Term {
    Term::App(operator.into(), operand.into())
}

fn numeral(n: usize) -> Term {
    let body: Term = (0..n).fold(Term::Var(0), |rest, _| apply(Term::Var(1), rest));
    Term::Lam(Term::Lam(body.into()).into())
}

fn main() {
    let successor = Term::Lam(Term::Successor(Term::Var(0).into()).into());
    let term: Term = apply(apply(apply(numeral(5), numeral(10)), successor), Term::Number(0));
    let Some(Value::Number(n)) = cek::run(&term) else { panic!("the term is a number") };
    println!("10^5 = {n}");
    assert_eq!(n, 100_000);
}

#[test]
fn a_long_run_needs_no_stack() {
    main();
}

#[test]
fn applying_a_number_is_stuck() {
    assert!(cek::run(&apply(Term::Number(1), Term::Number(2))).is_none());
}
