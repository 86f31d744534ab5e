//! Calls that are not written where they are made: those of the standard traits, and those of
//! functions in other modules. One that closes a cycle would keep it on the stack.

use super::Obstacle;
use super::types::Ty;
use super::walk::Walk;
use crate::machine::syntax::{self, is_in};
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
        let is_shared: bool = ty.contains(&|it| is_in("Rc Arc", &it.name()));
        let is_subject = |first: &Ty| {
            first.contains(&|own| {
                self.types.is_declared(own) && ty.contains(&|it| it.name() == own.name())
            })
        };
        !(wanted == "Clone" && is_shared)
            && self.world.parameter_types(callee).first().is_some_and(is_subject)
    }

    /// Notes the functions that `path` calls, if it is one of another module in the file.
    pub fn imply_distant(&mut self, path: &syn::Path) {
        let (called, span) = (syntax::last(path), syn::spanned::Spanned::span(path));
        for callee in self.world.called_by_distant(path) {
            let own: String = self.world.routines[callee].name();
            let why = format!(
                "`{called}` leads back to `{own}`, but is in another module; move it beside \
                 `{own}`, under one `#[fuse]`"
            );
            self.obstacles.push(Obstacle { callee, span, why, is_implied: true });
        }
    }
}
