//! Type inference: unification over shared terms, with a table of bindings as the receiver.

#[lwf_macros::fuse]
mod infer {
    use std::collections::HashMap;
    use std::rc::Rc;

    #[derive(Clone)]
    pub enum Type {
        Var(u32),
        Apply(&'static str, Rc<[Type]>),
    }

    #[derive(Default)]
    pub struct Table {
        pub bound: HashMap<u32, Type>,
    }

    impl Table {
        #[fuse(machine)]
        fn occurs(&self, variable: u32, ty: &Type) -> bool {
            match ty {
                Type::Var(own) => {
                    *own == variable || self.bound.get(own).is_some_and(|it| self.occurs(variable, it))
                }
                Type::Apply(_, parts) => parts.iter().any(|it| self.occurs(variable, it)),
            }
        }

        #[fuse(machine)]
        pub fn unify(&mut self, left: Type, right: Type) -> Result<(), String> {
            match (left, right) {
                (Type::Var(own), other) | (other, Type::Var(own)) => match self.bound.get(&own).cloned() {
                    Some(known) => self.unify(known, other),
                    None if self.occurs(own, &other) => Err(format!("{own} is infinite")),
                    None => Ok(drop(self.bound.insert(own, other))),
                },
                (Type::Apply(f, xs), Type::Apply(g, ys)) if f == g => {
                    xs.iter().zip(ys.iter()).try_for_each(|(x, y)| {
                        self.unify(x.clone(), y.clone())?;
                        self.bound.remove(&u32::MAX);
                        Ok(())
                    })
                }
                _ => Err("mismatch".into()),
            }
        }

        #[fuse(machine)]
        pub fn resolve(&self, ty: &Type) -> Type {
            match ty {
                Type::Var(own) => self.bound.get(own).map_or_else(|| ty.clone(), |it| self.resolve(it)),
                Type::Apply(name, parts) => Type::Apply(name, parts.iter().map(|it| self.resolve(it)).collect()),
            }
        }
    }
}

pub fn observe(depth: usize) -> String {
    use infer::{Table, Type};
    let list = |inner: Type, depth: usize| {
        let nested = (0..depth).fold(inner, |it, _| Type::Apply("list", [it].into()));
        Box::leak(Box::new(nested)).clone()
    };
    let table = Box::leak(Box::new(Table::default()));
    let first = table.unify(list(Type::Var(0), depth), list(Type::Var(1), 2 * depth));
    let second = table.unify(Type::Var(1), list(Type::Var(0), 1));
    let resolved = Box::leak(Box::new(table.resolve(&Type::Var(0))));
    format!("{:?}", (first, second, table.unify(resolved.clone(), list(Type::Var(2), depth))))
}
