//! Propositional Prolog, after Biernacki and Danvy (2003): a `loop` over the transitions of an
//! engine with pending goals and a stack of choice points equals three tail-recursive functions.
use std::rc::Rc;

pub enum Goal {
    True,
    Fail,
    Call(usize),
    Both(Rc<Goal>, Rc<Goal>),
    Either(Rc<Goal>, Rc<Goal>),
}

pub enum Todo {
    Nothing,
    More(Rc<Goal>, Rc<Todo>),
}

pub struct Choice {
    goal: Rc<Goal>,
    todo: Rc<Todo>,
    older: Option<Box<Choice>>,
}

pub struct Database {
    bodies: Vec<Rc<Goal>>,
    calls: Vec<usize>,
}

fn consult(atom: usize, db: &mut Database) -> Rc<Goal> {
    db.calls.push(atom);
    db.bodies[atom].clone()
}

#[lwf_macros::fuse]
mod prolog {
    use super::{Goal::*, *};
    use std::ops::ControlFlow::{self, Break, Continue};

    type Choices = Option<Box<Choice>>;
    type State = (Rc<Goal>, Rc<Todo>, Choices);

    fn transition(state: State, db: &mut Database) -> ControlFlow<bool, State> {
        let (goal, todo, older) = state;
        match (&*goal, older) {
            (True, older) => match &*todo {
                Todo::Nothing => Break(true),
                Todo::More(next, rest) => Continue((next.clone(), rest.clone(), older)),
            },
            (Fail, None) => Break(false),
            (Fail, Some(choice)) => Continue((choice.goal, choice.todo, choice.older)),
            (Call(atom), older) => Continue((consult(*atom, db), todo, older)),
            (Both(a, b), older) => {
                Continue((a.clone(), Rc::new(Todo::More(b.clone(), todo)), older))
            }
            (Either(a, b), older) => {
                let choice = Choice { goal: b.clone(), todo: todo.clone(), older };
                Continue((a.clone(), todo, Some(Box::new(choice))))
            }
        }
    }

    fn run(mut flow: ControlFlow<bool, State>, db: &mut Database) -> bool {
        loop {
            match flow {
                Continue(state) => flow = transition(state, db),
                Break(answer) => return answer,
            }
        }
    }

    #[fuse(equals = solve)]
    pub fn engine(goal: Rc<Goal>, todo: Rc<Todo>, older: Choices, db: &mut Database) -> bool {
        run(transition((goal, todo, older), db), db)
    }

    pub fn solve(goal: Rc<Goal>, todo: Rc<Todo>, older: Choices, db: &mut Database) -> bool {
        match &*goal {
            Call(atom) => solve(consult(*atom, db), todo, older, db),
            Both(a, b) => solve(a.clone(), Rc::new(Todo::More(b.clone(), todo)), older, db),
            Either(a, b) => {
                let choice = Choice { goal: b.clone(), todo: todo.clone(), older };
                solve(a.clone(), todo, Some(Box::new(choice)), db)
            }
            True => succeed(&todo, older, db),
            Fail => backtrack(older, db),
        }
    }

    fn succeed(todo: &Todo, older: Choices, db: &mut Database) -> bool {
        let Todo::More(next, rest) = todo else { return true };
        solve(next.clone(), rest.clone(), older, db)
    }

    fn backtrack(choices: Choices, db: &mut Database) -> bool {
        let Some(choice) = choices else { return false };
        let Choice { goal, todo, older } = *choice;
        solve(goal, todo, older, db)
    }
}

fn main() {
    use Goal::*;
    let (yes, no) = (Rc::new(True), Rc::new(Fail));
    let bodies = vec![yes.clone(), no, Rc::new(Either(Call(0).into(), yes))];
    let mut all: Vec<Rc<Goal>> = (0..3).map(|atom| Rc::new(Call(atom))).collect();
    for _ in 0..2 {
        let smaller = all.clone();
        for (a, b) in smaller.iter().flat_map(|a| smaller.iter().map(move |b| (a, b))) {
            all.extend([Both, Either].map(|join| Rc::new(join(a.clone(), b.clone()))));
        }
    }
    for goal in all {
        let [mut one, mut two] = [0, 1].map(|_| Database { bodies: bodies.clone(), calls: vec![] });
        let found = prolog::engine(goal.clone(), Rc::new(Todo::Nothing), None, &mut one);
        assert_eq!(found, prolog::solve(goal, Rc::new(Todo::Nothing), None, &mut two));
        assert_eq!(one.calls, two.calls);
    }
}
