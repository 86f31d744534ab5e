//! Interpreters that lend locals to their calls: an environment, a scope behind an `Rc`, a buffer.

#[lwf_macros::fuse(machine)]
mod lang {
    use std::collections::HashMap;
    use std::rc::Rc;

    pub enum Expr {
        Num(i64),
        Var(&'static str),
        Add(Rc<Expr>, Rc<Expr>),
        Let(&'static str, Rc<Expr>, Rc<Expr>),
    }

    #[fuse]
    pub fn eval(e: &Expr, env: &HashMap<&'static str, i64>) -> i64 {
        match e {
            Expr::Num(n) => *n,
            Expr::Var(x) => env[x],
            Expr::Add(a, b) => eval(a, env) + eval(b, env),
            Expr::Let(x, a, b) => {
                let mut inner = env.clone();
                inner.insert(x, eval(a, env));
                eval(b, &inner) + inner.len() as i64
            }
        }
    }

    /// Rebuilds the term before it goes on, so that it is lent one that it owns.
    #[fuse]
    pub fn reduce(e: &Rc<Expr>) -> i64 {
        match &**e {
            Expr::Num(n) => *n,
            Expr::Var(_) => 1,
            Expr::Add(a, b) => reduce(a) + reduce(b),
            Expr::Let(_, a, b) => {
                let sum = Rc::new(Expr::Add(a.clone(), b.clone()));
                reduce(&sum)
            }
        }
    }

    #[fuse]
    pub fn free(e: &Expr, names: &mut Vec<&'static str>) {
        match e {
            Expr::Num(_) => {}
            Expr::Var(x) if names.contains(x) => {}
            Expr::Var(x) => names.push(x),
            Expr::Add(a, b) => {
                free(a, names);
                free(a, &mut Vec::new());
                free(b, names)
            }
            Expr::Let(x, a, b) => {
                free(a, names);
                let mut inner = Vec::new();
                free(b, &mut inner);
                names.extend(inner.into_iter().filter(|it| it != x).take(1));
            }
        }
    }

    #[fuse]
    pub fn paths(e: &Expr, prefix: &str, out: &mut Vec<String>) {
        let tail = &prefix[prefix.len().saturating_sub(6)..];
        match e {
            Expr::Num(_) | Expr::Var(_) => out.push(prefix.to_string()),
            Expr::Add(a, b) => {
                paths(a, prefix, out);
                paths(b, &format!("{tail}+"), out);
            }
            Expr::Let(x, a, b) => {
                let longer = format!("{tail}/{x}");
                for part in [a, b] {
                    paths(part, &longer, out);
                }
                out.push(longer);
            }
        }
    }
}

pub fn observe(depth: usize) -> String {
    use lang::Expr::*;
    use std::rc::Rc;
    let term = (0..depth).fold(Rc::new(Var("z")), |body, level| {
        let sum = Rc::new(Add(Rc::new(Var("x")), body));
        Rc::new(Let(["x", "y"][level % 2], Rc::new(Num(level as i64)), sum))
    });
    let (mut names, mut paths) = (Vec::new(), Vec::new());
    lang::free(&term, &mut names);
    lang::paths(&term, "", &mut paths);
    let values = (lang::eval(&term, &[("x", 1), ("z", 2)].into()), lang::reduce(&term));
    std::mem::forget(term);
    format!("{values:?} {names:?} {paths:?}")
}
