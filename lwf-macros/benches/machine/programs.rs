//! Three recursions, each written once and compiled plain, as a machine, and with `recursive`.

pub enum Expr {
    Num(i64),
    Add(Box<Expr>, Box<Expr>),
    Mul(Box<Expr>, Box<Expr>),
}

pub struct Folder {
    pub size: u64,
    pub inside: Vec<Folder>,
}

/// `module` goes on the module, `entry` on the first function of a recursion, and `each` on all.
macro_rules! programs {
    ($name:ident [$(#[$module:meta])?] [$(#[$entry:meta])?] [$(#[$each:meta])?]) => {
        $(#[$module])?
        pub mod $name {
            use super::{Expr, Folder};

            $(#[$entry])? $(#[$each])?
            pub fn eval(e: &Expr) -> i64 {
                match e {
                    Expr::Num(n) => *n,
                    Expr::Add(a, b) => eval(a).wrapping_add(eval(b)),
                    Expr::Mul(a, b) => eval(a).wrapping_mul(eval(b)),
                }
            }

            $(#[$entry])? $(#[$each])?
            pub fn total(folder: &Folder) -> u64 {
                folder.size + folder.inside.iter().map(total).sum::<u64>()
            }

            $(#[$entry])? $(#[$each])?
            pub fn sum(text: &[u8], at: &mut usize) -> Option<i64> {
                let mut total = atom(text, at)?;
                while text.get(*at) == Some(&b'+') {
                    *at += 1;
                    total += atom(text, at)?;
                }
                Some(total)
            }

            $(#[$each])?
            fn atom(text: &[u8], at: &mut usize) -> Option<i64> {
                let c = *text.get(*at)?;
                *at += 1;
                if c != b'(' {
                    return Some(i64::from(c - b'0'));
                }
                let value = sum(text, at)?;
                *at += 1;
                Some(value)
            }
        }
    };
}

programs!(plain [] [] []);
programs!(machine [#[lwf_macros::fuse]] [#[fuse(machine)]] []);
programs!(segmented [] [] [#[recursive::recursive]]);
