//! Calls of the standard traits that are not written where they are made. One that closes a cycle
//! would keep it on the stack.

use super::Obstacle;
use super::walk::Walk;
use crate::machine::syntax::is_in;
use crate::resolve::{Head, Ty};
use proc_macro2::Span;

/// What is written, as a method or an operator, and the trait that it calls for each part.
const TRAITS: [(&str, &str); 9] = [
    ("{} to_string fmt", "Display"),
    ("{:?} fmt", "Debug"),
    ("clone cloned to_vec to_owned", "Clone"),
    ("== != eq ne contains", "PartialEq"),
    ("< <= > >= partial_cmp", "PartialOrd"),
    ("cmp", "Ord"),
    ("hash", "Hash"),
    ("into", "From"),
    ("try_into", "TryFrom"),
];

impl Walk<'_> {
    /// Notes the methods of standard traits that `written` may call for a value of type `ty`.
    pub fn imply(&mut self, written: &str, ty: &Ty, span: Span) {
        let traits = TRAITS.iter().filter(|(words, _)| is_in(words, &written));
        for &(_, wanted) in traits {
            for (callee, routine) in self.world.routines.iter().enumerate() {
                if routine.implements(wanted) && self.is_called_for(callee, wanted, ty) {
                    let (own, owner) = (routine.name(), self.owner_of(callee));
                    let instead: String = match own.as_str() {
                        "fmt" => "write each part with `part.fmt(f)?`".into(),
                        _ if owner.name().is_empty() => format!("call `Self::{own}` on each part"),
                        _ => format!("call `{}::{own}` on each part", owner.name()),
                    };
                    let why = format!("`{written}` calls `{own}` again, out of sight; {instead}");
                    self.obstacles.push(Obstacle { callee, span, why, is_implied: true });
                }
            }
        }
    }

    fn is_called_for(&self, callee: usize, wanted: &str, ty: &Ty) -> bool {
        let is_shared: bool = ty.parts().iter().any(|it| it.is("Rc Arc"));
        let is_subject = |own: &&Ty| {
            matches!(own.head, Head::Own(_)) && ty.parts().iter().any(|it| it.head == own.head)
        };
        !(wanted == "Clone" && is_shared)
            && self
                .world
                .parameter_types(callee)
                .first()
                .is_some_and(|it| it.parts().iter().any(is_subject))
    }
}
