//! Turner, 1979, "A New Implementation Technique for Applicative Languages": S, K and I, here on
//! trees. Reducing the head and then the arguments equals leftmost reduction in one pass.
#[derive(Clone, Debug, PartialEq)]
pub enum Comb {
    S,
    K,
    I,
    Ap(Box<Comb>, Box<Comb>),
}

/// The rules fired so far, and how many more may fire.
#[derive(Debug, PartialEq)]
pub struct Meter {
    fired: String,
    fuel: u32,
}

impl Meter {
    fn fire(&mut self, rule: char) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        self.fired.push(rule);
        Some(())
    }
}

#[lwf_macros::fuse]
mod ski {
    use super::{Comb, Comb::*, Meter};
    use Partial::*;

    /// A combinator that has too few arguments to fire.
    enum Partial {
        I0,
        K0,
        K1(Comb),
        S0,
        S1(Comb),
        S2(Comb, Comb),
    }

    pub fn ap(f: Comb, x: Comb) -> Comb {
        Ap(Box::new(f), Box::new(x))
    }

    fn head(c: Comb, meter: &mut Meter) -> Option<Partial> {
        match c {
            S => Some(S0),
            K => Some(K0),
            I => Some(I0),
            Ap(f, x) => match head(*f, meter)? {
                K0 => Some(K1(*x)),
                S0 => Some(S1(*x)),
                S1(f) => Some(S2(f, *x)),
                I0 => {
                    meter.fire('I')?;
                    head(*x, meter)
                }
                K1(kept) => {
                    meter.fire('K')?;
                    head(kept, meter)
                }
                S2(f, g) => {
                    meter.fire('S')?;
                    head(ap(ap(f, (*x).clone()), ap(g, *x)), meter)
                }
            },
        }
    }

    fn arguments(p: Partial, meter: &mut Meter) -> Option<Comb> {
        Some(match p {
            I0 => I,
            K0 => K,
            S0 => S,
            K1(x) => ap(K, staged(x, meter)?),
            S1(f) => ap(S, staged(f, meter)?),
            S2(f, g) => ap(ap(S, staged(f, meter)?), staged(g, meter)?),
        })
    }

    #[fuse(equals = leftmost)]
    pub fn staged(c: Comb, meter: &mut Meter) -> Option<Comb> {
        let partial = head(c, meter)?;
        arguments(partial, meter)
    }

    pub fn leftmost(c: Comb, meter: &mut Meter) -> Option<Comb> {
        let Ap(f, x) = c else { return Some(c) };
        let (rule, reduct) = match head(*f, meter)? {
            I0 => ('I', *x),
            K1(kept) => ('K', kept),
            S2(f, g) => ('S', ap(ap(f, (*x).clone()), ap(g, *x))),
            K0 => return Some(ap(K, leftmost(*x, meter)?)),
            S0 => return Some(ap(S, leftmost(*x, meter)?)),
            S1(f) => return Some(ap(ap(S, leftmost(f, meter)?), leftmost(*x, meter)?)),
        };
        meter.fire(rule)?;
        leftmost(reduct, meter)
    }
}

fn main() {
    use {Comb::*, ski::ap};
    let double = ap(ap(S, I), I);
    let omega = ap(double.clone(), double.clone());
    let parts = [S, K, I, ap(K, I), ap(S, K), double, omega];
    for f in &parts {
        for x in &parts {
            for y in &parts {
                let c = ap(ap(f.clone(), x.clone()), y.clone());
                let [mut left, mut right] =
                    [40; 2].map(|fuel| Meter { fired: String::new(), fuel });
                assert_eq!(ski::staged(c.clone(), &mut left), ski::leftmost(c, &mut right));
                assert_eq!(left, right);
            }
        }
    }
}
