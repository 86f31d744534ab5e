//! The abstract machine of Hutton's Programming in Haskell (chapter 8), with registers added. Its
//! specification is `exec c (value e) = eval e c`, for a control stack `c`.

#[derive(Clone, Debug)]
pub enum Expr {
    Val(i64),
    Load(usize),
    Store(usize, Box<Expr>),
    Bin(BinOp, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BinOp {
    Add,
    Sub,
}

#[derive(Debug, Default, PartialEq)]
pub struct Cpu {
    registers: [i64; 2],
    history: Vec<String>,
}

fn alu(cpu: &mut Cpu, op: BinOp, n: i64, m: i64) -> i64 {
    cpu.history.push(format!("{op:?} {n} {m}"));
    if op == BinOp::Add { n + m } else { n - m }
}

fn load(cpu: &mut Cpu, r: usize) -> i64 {
    cpu.history.push(format!("load {r}"));
    cpu.registers[r]
}

fn store(cpu: &mut Cpu, r: usize, n: i64) {
    cpu.history.push(format!("store {r} {n}"));
    cpu.registers[r] = n;
}

#[lwf_macros::fuse]
mod razor {
    use super::*;

    pub enum Op {
        Eval(BinOp, Expr),
        Apply(BinOp, i64),
        Write(usize),
    }
    pub type Cont = Vec<Op>;

    fn value(e: Expr, cpu: &mut Cpu) -> i64 {
        match e {
            Expr::Val(n) => n,
            Expr::Load(r) => load(cpu, r),
            Expr::Store(r, x) => {
                let n = value(*x, cpu);
                store(cpu, r, n);
                n
            }
            Expr::Bin(op, x, y) => {
                let n = value(*x, cpu);
                let m = value(*y, cpu);
                alu(cpu, op, n, m)
            }
        }
    }

    #[fuse(equals = eval)]
    pub fn spec(e: Expr, c: Cont, cpu: &mut Cpu) -> i64 {
        exec(c, value(e, cpu), cpu)
    }

    pub fn eval(e: Expr, mut c: Cont, cpu: &mut Cpu) -> i64 {
        match e {
            Expr::Val(n) => exec(c, n, cpu),
            Expr::Load(r) => exec(c, load(cpu, r), cpu),
            Expr::Store(r, x) => {
                c.push(Op::Write(r));
                eval(*x, c, cpu)
            }
            Expr::Bin(op, x, y) => {
                c.push(Op::Eval(op, *y));
                eval(*x, c, cpu)
            }
        }
    }

    fn exec(mut c: Cont, n: i64, cpu: &mut Cpu) -> i64 {
        match c.pop() {
            None => n,
            Some(Op::Eval(op, y)) => {
                c.push(Op::Apply(op, n));
                eval(y, c, cpu)
            }
            Some(Op::Apply(op, m)) => exec(c, alu(cpu, op, m, n), cpu),
            Some(Op::Write(r)) => {
                store(cpu, r, n);
                exec(c, n, cpu)
            }
        }
    }
}

fn main() {
    use razor::Op;
    let mut pool = vec![Expr::Val(3), Expr::Load(0), Expr::Load(1)];
    for op in [BinOp::Add, BinOp::Sub] {
        let old = pool.clone();
        for x in &old {
            pool.extend([0, 1].map(|r| Expr::Store(r, Box::new(x.clone()))));
            pool.extend(
                old.iter().map(|y| Expr::Bin(op, Box::new(x.clone()), Box::new(y.clone()))),
            );
        }
    }
    let stack = || vec![Op::Write(1), Op::Eval(BinOp::Sub, Expr::Load(0))];
    for e in &pool {
        let (mut a, mut b) = (Cpu::default(), Cpu::default());
        assert_eq!(
            razor::spec(e.clone(), stack(), &mut a),
            razor::eval(e.clone(), stack(), &mut b)
        );
        assert_eq!(a, b);
    }
    println!("{} expressions agree", pool.len());
}
