//! First-order terms, after Baader and Nipkow (1998): instantiating a pattern and interpreting the
//! ground term in an algebra equals interpreting the pattern under the substitution.

#[derive(Clone)]
pub enum Pattern {
    Hole(usize),
    Apply { symbol: char, args: Vec<Pattern> },
}

#[derive(Clone)]
pub struct Ground {
    symbol: char,
    args: Vec<Ground>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Algebra {
    applied: Vec<(char, Vec<i64>)>,
}

#[derive(Debug, PartialEq)]
pub struct BadArity(char, usize);

/// The substitution is total: it sends every variable past its end to the empty sum.
fn image(x: usize, sigma: &[Ground]) -> &Ground {
    static ZERO: Ground = Ground { symbol: '+', args: Vec::new() };
    sigma.get(x).unwrap_or(&ZERO)
}

fn operate(symbol: char, values: Vec<i64>, algebra: &mut Algebra) -> Result<i64, BadArity> {
    algebra.applied.push((symbol, values.clone()));
    match (symbol, &values[..]) {
        ('+', all) => Ok(all.iter().sum()),
        ('*', all) => Ok(all.iter().product()),
        ('-', [a, b]) => Ok(a - b),
        _ => Err(BadArity(symbol, values.len())),
    }
}

#[lwf_macros::fuse]
mod terms {
    use super::{Algebra, BadArity, Ground, Pattern, image, operate};

    fn instantiate(p: &Pattern, sigma: &[Ground]) -> Ground {
        match p {
            Pattern::Hole(x) => image(*x, sigma).clone(),
            Pattern::Apply { symbol, args } => Ground {
                symbol: *symbol,
                args: args.iter().map(|arg| instantiate(arg, sigma)).collect(),
            },
        }
    }

    fn value(t: &Ground, algebra: &mut Algebra) -> Result<i64, BadArity> {
        let values: Result<Vec<i64>, BadArity> =
            t.args.iter().map(|arg| value(arg, algebra)).collect();
        operate(t.symbol, values?, algebra)
    }

    #[fuse(equals = under)]
    pub fn of_instance(p: &Pattern, sigma: &[Ground], alg: &mut Algebra) -> Result<i64, BadArity> {
        value(&instantiate(p, sigma), alg)
    }

    pub fn under(p: &Pattern, sigma: &[Ground], alg: &mut Algebra) -> Result<i64, BadArity> {
        match p {
            Pattern::Hole(x) => value(image(*x, sigma), alg),
            Pattern::Apply { symbol, args } => {
                let values: Result<Vec<i64>, BadArity> =
                    args.iter().map(|arg| under(arg, sigma, alg)).collect();
                operate(*symbol, values?, alg)
            }
        }
    }
}

fn main() {
    let one = Ground { symbol: '*', args: vec![] };
    let sigma = [one.clone(), Ground { symbol: '+', args: vec![one; 3] }];
    let mut all = vec![Pattern::Hole(0), Pattern::Hole(1), Pattern::Hole(2)];
    for _ in 0..2 {
        let smaller = all.clone();
        for (a, b) in smaller.iter().flat_map(|a| smaller.iter().map(move |b| (a, b))) {
            let pool = [a.clone(), b.clone(), a.clone()];
            for symbol in ['+', '*', '-'] {
                all.extend((0..=3).map(|n| Pattern::Apply { symbol, args: pool[..n].to_vec() }));
            }
        }
    }
    for p in &all {
        let (mut left, mut right) = (Algebra::default(), Algebra::default());
        assert_eq!(terms::of_instance(p, &sigma, &mut left), terms::under(p, &sigma, &mut right));
        assert_eq!(left, right);
    }
}
