//! Nielson and Nielson, Semantics with Applications (chapter 2): `repeat S until b` is `S; while
//! not b do S`. Lowering `repeat`, one-armed `if` and blocks to While, then executing, equals
//! executing them directly.

#[derive(Clone, Copy, Debug)]
pub struct Increment {
    var: usize,
    by: i32,
}

#[derive(Clone, Debug)]
pub enum Bexp {
    Less(usize, i32),
    Not(Box<Bexp>),
}

#[derive(Clone, Debug)]
pub enum Stmt {
    Assign(Increment),
    Block(Vec<Stmt>),
    If { cond: Bexp, then: Box<Stmt>, otherwise: Option<Box<Stmt>> },
    While { cond: Bexp, body: Box<Stmt> },
    Repeat { body: Box<Stmt>, until: Bexp },
}

#[derive(Debug, Default, PartialEq)]
pub struct State {
    vars: [i32; 2],
    trace: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub struct Timeout;

fn assign(s: &mut State, inc: Increment) {
    s.trace.push(format!("{inc:?}"));
    s.vars[inc.var] += inc.by;
}

fn less(s: &mut State, var: usize, bound: i32) -> Result<bool, Timeout> {
    s.trace.push(format!("x{var} < {bound}"));
    if s.trace.len() > 30 { Err(Timeout) } else { Ok(s.vars[var] < bound) }
}

#[lwf_macros::fuse]
mod semantics {
    use super::*;

    #[derive(Clone)]
    enum Core {
        Skip,
        Assign(Increment),
        Seq(Box<Core>, Box<Core>),
        If(Bexp, Box<Core>, Box<Core>),
        While(Bexp, Box<Core>),
    }

    fn seq(first: Core, second: Core) -> Core {
        Core::Seq(Box::new(first), Box::new(second))
    }

    fn lower(stmt: &Stmt) -> Core {
        match stmt {
            Stmt::Assign(inc) => Core::Assign(*inc),
            Stmt::Block(stmts) => lower_all(stmts),
            Stmt::If { cond, then, otherwise: Some(other) } => {
                Core::If(cond.clone(), Box::new(lower(then)), Box::new(lower(other)))
            }
            Stmt::If { cond, then, otherwise: None } => {
                Core::If(cond.clone(), Box::new(lower(then)), Box::new(Core::Skip))
            }
            Stmt::While { cond, body } => Core::While(cond.clone(), Box::new(lower(body))),
            Stmt::Repeat { body, until } => {
                let body = lower(body);
                seq(body.clone(), Core::While(Bexp::Not(Box::new(until.clone())), Box::new(body)))
            }
        }
    }

    fn lower_all(stmts: &[Stmt]) -> Core {
        if let [first, rest @ ..] = stmts { seq(lower(first), lower_all(rest)) } else { Core::Skip }
    }

    fn holds(s: &mut State, b: &Bexp) -> Result<bool, Timeout> {
        match b {
            Bexp::Less(var, bound) => less(s, *var, *bound),
            Bexp::Not(b) => Ok(!holds(s, b)?),
        }
    }

    fn exec(s: &mut State, c: &Core) -> Result<(), Timeout> {
        match c {
            Core::Skip => {}
            Core::Assign(inc) => assign(s, *inc),
            Core::Seq(first, second) => {
                exec(s, first)?;
                exec(s, second)?
            }
            Core::If(b, yes, no) => {
                if holds(s, b)? {
                    exec(s, yes)?
                } else {
                    exec(s, no)?
                }
            }
            Core::While(b, body) => {
                while holds(s, b)? {
                    exec(s, body)?
                }
            }
        }
        Ok(())
    }

    #[fuse(equals = interpret)]
    pub fn lower_and_exec(s: &mut State, stmt: &Stmt) -> Result<(), Timeout> {
        exec(s, &lower(stmt))
    }

    pub fn interpret(s: &mut State, stmt: &Stmt) -> Result<(), Timeout> {
        match stmt {
            Stmt::Assign(inc) => assign(s, *inc),
            Stmt::Block(stmts) => {
                for stmt in stmts {
                    interpret(s, stmt)?
                }
            }
            Stmt::If { cond, then, otherwise } => {
                if holds(s, cond)? {
                    interpret(s, then)?;
                } else if let Some(other) = otherwise {
                    interpret(s, other)?;
                }
            }
            Stmt::While { cond, body } => {
                while holds(s, cond)? {
                    interpret(s, body)?
                }
            }
            Stmt::Repeat { body, until } => loop {
                interpret(s, body)?;
                if holds(s, until)? {
                    break;
                }
            },
        }
        Ok(())
    }
}

fn main() {
    let bx = |s: &Stmt| Box::new(s.clone());
    let mut pool =
        vec![Stmt::Assign(Increment { var: 0, by: 1 }), Stmt::Assign(Increment { var: 1, by: 2 })];
    for cond in [Bexp::Less(0, 3), Bexp::Not(Box::new(Bexp::Less(1, 4))), Bexp::Less(1, 5)] {
        let old = pool.clone();
        for a in &old {
            pool.extend([
                Stmt::While { cond: cond.clone(), body: bx(a) },
                Stmt::Repeat { body: bx(a), until: cond.clone() },
            ]);
            pool.extend([None, Some(bx(&old[0]))].map(|otherwise| Stmt::If {
                cond: cond.clone(),
                then: bx(a),
                otherwise,
            }));
            pool.extend(old.iter().take(10).map(|b| Stmt::Block(vec![a.clone(), b.clone()])));
        }
    }
    for stmt in &pool {
        let (mut a, mut b) = (State::default(), State::default());
        assert_eq!(
            (semantics::lower_and_exec(&mut a, stmt), a),
            (semantics::interpret(&mut b, stmt), b)
        );
    }
    println!("{} programs agree", pool.len());
}
