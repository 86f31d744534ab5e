// What every generated program can use, and the macro can see. This is compiled with them.

pub use crate::{check, mix, tick};
pub use std::rc::Rc;

pub struct Span(pub u32);

impl Drop for Span {
    fn drop(&mut self) {
        tick(self.0, 0);
    }
}
