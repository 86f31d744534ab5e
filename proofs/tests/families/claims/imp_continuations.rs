//! Commands under a control stack, after Appel and Blazy (2007): a loop over the small step of a
//! while language with `break` equals a big-step machine of two mutually recursive functions.
use std::rc::Rc;

pub enum Com {
    Skip,
    Add(usize, i32),
    Seq(Rc<Com>, Rc<Com>),
    While(usize, Rc<Com>),
    Break,
}

pub enum Cont {
    Stop,
    Then(Rc<Com>, Box<Cont>),
    Again(Rc<Com>, Box<Cont>),
}

#[derive(Debug, PartialEq)]
pub struct Store {
    cells: [i32; 2],
    writes: Vec<(usize, i32)>,
}

fn add(x: usize, n: i32, store: &mut Store) {
    store.cells[x] += n;
    store.writes.push((x, store.cells[x]));
}

fn positive(x: usize, store: &Store) -> bool {
    store.cells[x] > 0
}

#[lwf_macros::fuse]
mod imp {
    use super::*;

    enum Config {
        Running(Rc<Com>, Cont),
        Finished(Cont),
        Breaking(Cont),
        Final(bool),
    }

    fn step(config: Config, store: &mut Store) -> Config {
        match config {
            Config::Running(c, k) => match &*c {
                Com::Skip => Config::Finished(k),
                Com::Add(x, n) => {
                    add(*x, *n, store);
                    Config::Finished(k)
                }
                Com::Seq(a, b) => Config::Running(a.clone(), Cont::Then(b.clone(), Box::new(k))),
                Com::While(x, body) if positive(*x, store) => {
                    Config::Running(body.clone(), Cont::Again(c.clone(), Box::new(k)))
                }
                Com::While(..) => Config::Finished(k),
                Com::Break => Config::Breaking(k),
            },
            Config::Finished(Cont::Then(c, k) | Cont::Again(c, k)) => Config::Running(c, *k),
            Config::Finished(Cont::Stop) => Config::Final(true),
            Config::Breaking(Cont::Then(_, k)) => Config::Breaking(*k),
            Config::Breaking(Cont::Again(_, k)) => Config::Finished(*k),
            Config::Breaking(Cont::Stop) => Config::Final(false),
            Config::Final(normal) => Config::Final(normal),
        }
    }

    fn drive(config: Config, store: &mut Store) -> bool {
        if let Config::Final(normal) = config { normal } else { drive(step(config, store), store) }
    }

    #[fuse(equals = exec)]
    pub fn small_steps(c: Rc<Com>, k: Cont, store: &mut Store) -> bool {
        drive(step(Config::Running(c, k), store), store)
    }

    pub fn exec(c: Rc<Com>, k: Cont, store: &mut Store) -> bool {
        match &*c {
            Com::Skip => resume(k, false, store),
            Com::Break => resume(k, true, store),
            Com::Add(x, n) => {
                add(*x, *n, store);
                resume(k, false, store)
            }
            Com::Seq(a, b) => exec(a.clone(), Cont::Then(b.clone(), Box::new(k)), store),
            Com::While(x, _) if !positive(*x, store) => resume(k, false, store),
            Com::While(_, body) => exec(body.clone(), Cont::Again(c.clone(), Box::new(k)), store),
        }
    }

    fn resume(k: Cont, breaking: bool, store: &mut Store) -> bool {
        match (k, breaking) {
            (Cont::Stop, _) => !breaking,
            (Cont::Then(_, k), true) => resume(*k, true, store),
            (Cont::Again(_, k), true) => resume(*k, false, store),
            (Cont::Then(c, k) | Cont::Again(c, k), false) => exec(c, *k, store),
        }
    }
}

fn main() {
    let seq = |a: &Rc<Com>, b: &Rc<Com>| Rc::new(Com::Seq(a.clone(), b.clone()));
    let count = |x: usize, c: &Rc<Com>| Rc::new(Com::While(x, seq(&Com::Add(x, -1).into(), c)));
    let mut parts = Vec::from([Com::Skip, Com::Break, Com::Add(1, -2)].map(Rc::new));
    parts.extend(parts.clone().iter().map(|c| count(1, c)));
    for (a, b) in parts.iter().flat_map(|a| parts.iter().map(move |b| (a, b))) {
        for n in 0..16 {
            let c = seq(&count(0, &seq(a, b)), b);
            let [mut s, mut t] = [0, 1].map(|_| Store { cells: [n / 4, n % 4], writes: vec![] });
            let normal = imp::small_steps(c.clone(), Cont::Stop, &mut s);
            assert_eq!((normal, s), (imp::exec(c, Cont::Stop, &mut t), t));
        }
    }
}
