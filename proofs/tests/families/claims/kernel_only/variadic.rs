//! Variadic sums and products, as in Abelson and Sussman's SICP, section 4.1: expanding the derived
//! form `double` and then evaluating equals evaluating directly. The operands are walked by loops.
#[derive(Clone)]
pub enum Surface {
    Number(i64),
    Double(Box<Surface>),
    Sum(Vec<Surface>),
    List(Vec<Surface>),
}

#[derive(Debug, PartialEq)]
pub struct TooLarge(i64);

fn checked(n: i64, seen: &mut Vec<i64>) -> Result<i64, TooLarge> {
    seen.push(n);
    if n > 40 { Err(TooLarge(n)) } else { Ok(n) }
}

fn last(values: Vec<i64>) -> Result<i64, TooLarge> {
    values.last().copied().ok_or(TooLarge(0))
}

#[lwf_macros::fuse]
mod forms {
    use super::{Surface, TooLarge, checked, last};

    enum Core {
        Number(i64),
        Sum(Vec<Core>),
        List(Vec<Core>),
    }

    fn expand(e: &Surface) -> Core {
        match e {
            Surface::Number(n) => Core::Number(*n),
            Surface::Double(e) => Core::List(vec![expand(e), expand(e)]),
            Surface::Sum(all) => Core::Sum(all.iter().map(expand).collect()),
            Surface::List(all) => Core::List(all.iter().map(expand).collect()),
        }
    }

    fn eval(e: &Core, seen: &mut Vec<i64>) -> Result<i64, TooLarge> {
        match e {
            Core::Number(n) => checked(*n, seen),
            Core::Sum(all) => {
                let mut total: i64 = 0;
                for operand in all {
                    total += eval(operand, seen)?;
                }
                checked(total, seen)
            }
            Core::List(all) => {
                let values = all.iter().map(|it| eval(it, seen)).collect::<Result<Vec<_>, _>>()?;
                last(values)
            }
        }
    }

    #[fuse(equals = direct)]
    pub fn expanded(e: &Surface, seen: &mut Vec<i64>) -> Result<i64, TooLarge> {
        eval(&expand(e), seen)
    }

    pub fn direct(e: &Surface, seen: &mut Vec<i64>) -> Result<i64, TooLarge> {
        match e {
            Surface::Number(n) => checked(*n, seen),
            Surface::Double(e) => last(vec![direct(e, seen)?, direct(e, seen)?]),
            Surface::Sum(all) => {
                let mut total: i64 = 0;
                for operand in all.iter() {
                    total += direct(operand, seen)?;
                }
                checked(total, seen)
            }
            Surface::List(all) => {
                last(all.iter().map(|it| direct(it, seen)).collect::<Result<Vec<_>, _>>()?)
            }
        }
    }
}

fn main() {
    let mut e = Surface::Number(3);
    for n in 0..9 {
        e = match n % 3 {
            0 => Surface::Sum(vec![e.clone(), Surface::Number(n), e]),
            1 => Surface::Double(Box::new(e)),
            _ => Surface::List(vec![Surface::Number(n), e]),
        };
        let (mut first, mut second) = (Vec::new(), Vec::new());
        let result = forms::expanded(&e, &mut first);
        assert_eq!(result, forms::direct(&e, &mut second));
        assert_eq!(first, second);
        println!("{result:?} {first:?}");
    }
}
