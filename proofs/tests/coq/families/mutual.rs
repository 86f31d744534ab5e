//! Eval may call the composition, and its counterpart the hybrid, so the two pairs rest on each
//! other. The fields have names, `let` is a second redex, and a projection has no effect.

#[lwf_macros::fuse]
pub mod family {
    pub enum Tm {
        Name(String),
        Abs { body: Box<Tm> },
        Ap { head: Box<Tm>, arg: Box<Tm> },
        Let { bound: Box<Tm>, body: Box<Tm> },
        Delay(Box<Tm>),
        Force(Box<Tm>),
    }
    use Tm::*;

    type Out = Result<Tm, super::Stop>;
    type Red = fn(Tm, &mut super::Log) -> Out;

    fn stay(t: Tm, _: &mut super::Log) -> Out {
        Ok(t)
    }

    fn apply(under: Red, operator: Red, operand: Red, neutral: Red, spine: Red, t: Tm, log: &mut super::Log) -> Out {
        match t {
            Name(x) => Ok(Name(x)),
            Abs { body } => Ok(Abs { body: Box::new(under(*body, log)?) }),
            Ap { head, arg } => match operator(*head, log)? {
                Abs { body } => {
                    let arg = operand(*arg, log)?;
                    apply(under, operator, operand, neutral, spine, log.substitute(*body, arg)?, log)
                }
                head => Ok(Ap { head: Box::new(neutral(head, log)?), arg: Box::new(spine(*arg, log)?) }),
            },
            Let { bound, body } => {
                let arg = operand(*bound, log)?;
                apply(under, operator, operand, neutral, spine, log.bind(*body, arg)?, log)
            }
            Delay(inner) => Ok(Delay(inner)),
            Force(inner) => match operator(*inner, log)? {
                Delay(inner) => apply(under, operator, operand, neutral, spine, *inner, log),
                inner => Ok(Force(Box::new(neutral(inner, log)?))),
            },
        }
    }

    fn read(under: Red, spine: Red, t: Tm, log: &mut super::Log) -> Out {
        match t {
            Name(x) => Ok(Name(x)),
            Abs { body } => Ok(Abs { body: Box::new(under(*body, log)?) }),
            Ap { head, arg } => {
                Ok(Ap { head: Box::new(read(under, spine, *head, log)?), arg: Box::new(spine(*arg, log)?) })
            }
            Let { bound, body } => Ok(Let { bound, body }),
            Delay(inner) => Ok(Delay(inner)),
            Force(inner) => Ok(Force(Box::new(read(under, spine, *inner, log)?))),
        }
    }

    #[fuse(commute, equals = strong)]
    pub fn staged(t: Tm, log: &mut super::Log) -> Out {
        second(first(t, log)?, log)
    }

    fn first(t: Tm, log: &mut super::Log) -> Out {
        apply(stay, first, a, stay, b, t, log)
    }

    fn second(t: Tm, log: &mut super::Log) -> Out {
        read(c, d, t, log)
    }

    pub fn strong(t: Tm, log: &mut super::Log) -> Out {
        apply(w, weak, x, strong, y, t, log)
    }

    fn weak(t: Tm, log: &mut super::Log) -> Out {
        apply(stay, weak, x, stay, z, t, log)
    }

    parameters! {
        a, b: stay | first | staged;
        c, d: stay | first | second | staged;
        w, x, y, z: stay | weak | strong;
    }
}
