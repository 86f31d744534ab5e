//! Precedence climbing in a lone `impl`, with several cycles; and a lone method on the tree.

use std::iter::Peekable;

pub enum Expr {
    Num(i64),
    Neg(Box<Expr>),
    Binary { operator: char, left: Box<Expr>, right: Box<Expr> },
}

struct Parser<I: Iterator<Item = char>> {
    input: Peekable<I>,
    nodes: usize,
}

#[lwf_macros::fuse]
impl<I: Iterator<Item = char>> Parser<I> {
    #[fuse(machine)]
    fn all(mut self) -> Option<(Expr, usize)> {
        Some((self.binary(0)?, self.nodes))
    }

    fn binary(&mut self, lowest: u8) -> Option<Expr> {
        let mut left = self.unary()?;
        while let Some(&operator) = self.input.peek() {
            let power = match operator {
                '+' => 1,
                '^' => 3,
                _ => break,
            };
            if power < lowest {
                break;
            }
            self.input.next();
            let right = Box::new(self.binary(if operator == '^' { power } else { power + 1 })?);
            left = Expr::Binary { operator, left: Box::new(left), right };
            self.nodes += 1;
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Expr> {
        match self.input.next()? {
            '-' => self.unary().map(|operand| Expr::Neg(operand.into())),
            '(' => self.binary(0).filter(|_| self.input.next() == Some(')')),
            digit => Some(Expr::Num(digit.to_digit(10)?.into())),
        }
    }
}

impl Expr {
    #[lwf_macros::fuse(machine)]
    fn value(&self) -> i64 {
        match *self {
            Expr::Num(n) => n,
            Expr::Neg(ref operand) => -operand.value(),
            Expr::Binary { operator: '+', ref left, ref right } => left.value() + right.value(),
            Expr::Binary { ref left, ref right, .. } => left.value() ^ Self::value(right),
        }
    }

    #[lwf_macros::fuse(machine)]
    fn into_leaves(self, leaves: &mut Vec<i64>) {
        match self {
            Expr::Num(n) => leaves.push(n),
            Expr::Neg(operand) => operand.into_leaves(leaves),
            Expr::Binary { left, right, .. } => {
                (*left).into_leaves(leaves);
                right.into_leaves(leaves);
            }
        }
    }
}

pub fn observe(depth: usize) -> String {
    let texts = [
        format!("{}1", "-".repeat(depth)),
        format!("{}1", "3^".repeat(depth)),
        format!("{}1{}", "(2+".repeat(depth), ")".repeat(depth)),
    ];
    let run = |text: String| {
        let (tree, nodes) = Parser { input: text.chars().peekable(), nodes: 0 }.all().unwrap();
        let (value, mut leaves) = (tree.value(), Vec::new());
        tree.into_leaves(&mut leaves);
        (value, nodes, leaves)
    };
    format!("{:?}", texts.map(run))
}
