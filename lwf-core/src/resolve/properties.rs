//! What is evident of a type from the declarations in sight.

use super::declarations::Declarations;
use super::standard;
use super::ty::{Head, Ty};
use crate::syntax::variables::words;
use crate::syntax::{self, is_in};
use quote::ToTokens;
use syn::{Expr, ImplItem, ItemImpl, Stmt};

/// Each holds of a value if it holds of all its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Property {
    /// Dropping it does nothing but free memory.
    TrivialDrop,
    /// It owns no `&mut`.
    OwnsNoMut,
    /// Nothing can be changed through it: it leads to no `&mut`, cell, lock or unknown code.
    Immutable,
}

/// What the file cannot show, and a property rests on.
#[derive(Clone, Debug, PartialEq)]
pub enum Need {
    /// That no other file gives this type of the file a destructor.
    NoDestructor(Ty),
    /// That this type of another file has the property.
    Foreign(Ty),
    /// That whatever this type parameter stands for has the property.
    Parameter(String),
    /// That nothing reads the count of an `Rc` or an `Arc`.
    UnreadCounts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lack {
    Unknown,
    /// The file shows that the property does not hold.
    Refuted,
}

/// A declaration may nest its own arguments without end.
const MOST_TYPES: usize = 256;

impl Declarations<'_> {
    /// What it takes for `ty` to have `property`.
    pub fn has(&self, ty: &Ty, property: Property) -> Result<Vec<Need>, Lack> {
        let (mut needs, mut is_unknown): (Vec<Need>, bool) = (Vec::new(), false);
        let (mut seen, mut pending): (Vec<Ty>, Vec<Ty>) = (Vec::new(), vec![ty.clone()]);
        while let Some(part) = pending.pop() {
            if seen.len() > MOST_TYPES + self.types.len() {
                return Err(Lack::Unknown);
            } else if !seen.contains(&part) {
                match self.parts(&part, property, &mut needs) {
                    Ok(parts) => pending.extend(parts),
                    Err(Lack::Unknown) => is_unknown = true,
                    Err(refuted) => return Err(refuted),
                }
                seen.push(part);
            }
        }
        if is_unknown { Err(Lack::Unknown) } else { Ok(needs) }
    }

    /// Whether `ty` has `property`, but for what other files may add to the types of this one.
    pub fn is_evident(&self, ty: &Ty, property: Property) -> bool {
        let is_slight = |need: &Need| matches!(need, Need::NoDestructor(_) | Need::UnreadCounts);
        self.has(ty, property).is_ok_and(|all| all.iter().all(is_slight))
    }

    /// The types that must have `property` for `ty` to have it.
    fn parts(&self, ty: &Ty, property: Property, needs: &mut Vec<Need>) -> Result<Vec<Ty>, Lack> {
        use Property::*;
        match (&ty.head, property) {
            (Head::Primitive(_) | Head::Number | Head::Never | Head::Function, _) => Ok(Vec::new()),
            (Head::Ref, TrivialDrop | OwnsNoMut) | (Head::Mut, TrivialDrop) => Ok(Vec::new()),
            (Head::Mut, _) => Err(Lack::Refuted),
            (Head::Ref | Head::Slice | Head::Array | Head::Tuple | Head::Iterator, _) => {
                Ok(ty.arguments.clone())
            }
            (Head::Standard(own), _) => {
                let is_changeable: bool = standard::is_cell(&own.name);
                let (_, arity) = standard::container(&own.name).ok_or(Lack::Unknown)?;
                needs.extend(
                    (ty.is("Rc Arc") && property == TrivialDrop).then_some(Need::UnreadCounts),
                );
                match property {
                    Immutable if is_changeable => Err(Lack::Refuted),
                    _ if ty.arguments.len() < arity => Err(Lack::Unknown),
                    _ => Ok(ty.arguments.clone()),
                }
            }
            (Head::Own(_), _) => {
                let (module, item) = self.declaration(ty).ok_or(Lack::Unknown)?;
                if property == TrivialDrop && !self.is_copy(ty) {
                    if self.has_destructor(ty) {
                        return Err(Lack::Refuted);
                    }
                    let is_open: bool =
                        self.may_be_extended(module, item) || self.has_stray("Drop");
                    needs.extend(is_open.then(|| Need::NoDestructor(Ty::new(ty.head.clone(), []))));
                }
                Ok(self.fields(ty))
            }
            (Head::Foreign(_), _) => {
                needs.push(Need::Foreign(ty.clone()));
                Ok(ty.arguments.clone())
            }
            (Head::Parameter(name), _) => {
                needs.push(Need::Parameter(name.clone()));
                Ok(Vec::new())
            }
            (Head::Unknown | Head::Bounded | Head::Error(_) | Head::Closure, _) => {
                Err(Lack::Unknown)
            }
        }
    }

    pub fn has_destructor(&self, ty: &Ty) -> bool {
        self.implementations("Drop").iter().any(|(owner, _)| owner.head == ty.head)
    }

    /// Whether the file implements the standard trait `name` for a type that cannot be told.
    fn has_stray(&self, name: &str) -> bool {
        self.implementations(name).iter().any(|(owner, _)| !matches!(owner.head, Head::Own(_)))
    }

    /// Whether every `Deref` that rustc may follow from a `ty` evidently only lends what it holds.
    /// `None` if the file does not show.
    pub fn is_followed_silently(&self, ty: &Ty) -> Option<bool> {
        let target: &Ty = ty.target().0;
        match &target.head {
            Head::Standard(own) => standard::container(&own.name).map(|_| true),
            Head::Own(_) => {
                let (module, item) = self.declaration(target)?;
                let all = self.implementations("Deref DerefMut");
                if all.iter().any(|(owner, _)| owner.head == target.head) {
                    // What it lends may be followed further.
                    let leads_nowhere = |it: &Ty| self.has(it, Property::TrivialDrop).is_ok();
                    return Some(all.iter().all(|it| only_lends(it.1)) && leads_nowhere(target));
                }
                (!self.may_be_extended(module, item) && !self.has_stray("Deref")).then_some(true)
            }
            Head::Unknown
            | Head::Bounded
            | Head::Error(_)
            | Head::Foreign(_)
            | Head::Parameter(_) => None,
            _ => Some(true),
        }
    }

    /// `ty`, and the type of all that a value of it is seen to hold or to refer to.
    pub fn contents(&self, ty: &Ty) -> Vec<Ty> {
        let parts = |ty: &Ty| -> Vec<Ty> { ty.parts().into_iter().cloned().collect() };
        let held = |ty: &Ty| -> Vec<Ty> { self.fields(ty).iter().flat_map(parts).collect() };
        crate::syntax::graph::reachable_by(parts(ty), held, |a, b| a.head == b.head)
    }

    /// Whether the file shows all that a `ty` leads to, and none of that has a count.
    pub fn has_no_count(&self, ty: &Ty) -> bool {
        self.contents(ty).iter().all(|it| match it.head {
            Head::Own(_) | Head::Ref | Head::Mut | Head::Tuple | Head::Never => true,
            _ => it.is_standard() && !it.is("Rc Arc Weak"),
        })
    }

    /// Whether the file has code whose behaviour may depend on the count of an `Rc` or an `Arc`.
    pub fn reads_counts(&self) -> bool {
        let all = self.words();
        let has = |wanted: &str| wanted.split_whitespace().any(|it| all.contains(it));
        // These are also the methods of other types, but only those of a pointer need a path.
        let has_path = |method: &str| {
            all.contains(method) && syntax::spelt(self.tokens()).contains(&format!("::{method}"))
        };
        let has_own_clone = || {
            !self.implementations("Clone").is_empty()
                || self.macro_items().any(|it| words(it.to_token_stream()).contains("clone"))
        };
        has(standard::READING_COUNTS)
            || has("Rc Arc") && ["get_mut", "into_inner"].into_iter().any(has_path)
            || has("make_mut unwrap_or_clone") && has_own_clone()
    }
}

/// Whether an `impl` has no other code than `&self.field`.
fn only_lends(block: &ItemImpl) -> bool {
    block.items.iter().all(|item| {
        let ImplItem::Fn(function) = item else { return matches!(item, ImplItem::Type(_)) };
        matches!(&function.block.stmts[..], [Stmt::Expr(Expr::Reference(it), None)]
            if syntax::place_root(&it.expr, false).is_some_and(|it| is_in("self", it)))
    })
}
