//! The [`#[fuse]`](macro@fuse) attribute: two recursive functions in, one out.

use proc_macro::{Span, TokenStream};
use std::path::PathBuf;

/// Fuses the compositions in an inline module, so that their intermediate values are never built.
///
/// Put it on the module, and on each function that hands one stage's result to another:
///
/// ```
/// use lwf_macros::fuse;
///
/// #[fuse]
/// mod numbers {
///     enum List {
///         Nil,
///         Cons(u64, Box<List>),
///     }
///
///     fn down_from(n: u64) -> List {
///         if n == 0 { List::Nil } else { List::Cons(n, Box::new(down_from(n - 1))) }
///     }
///
///     fn product(list: List) -> u64 {
///         match list {
///             List::Nil => 1,
///             List::Cons(n, rest) => n * product(*rest),
///         }
///     }
///
///     /// Allocates nothing.
///     #[fuse]
///     pub fn factorial(n: u64) -> u64 {
///         product(down_from(n))
///     }
/// }
///
/// assert_eq!(numbers::factorial(5), 120);
/// ```
///
/// The fused function has the result, the effects and the panics of the original, in the same
/// order. Only the allocation and freeing of memory differ. Where the macro cannot be sure of that,
/// your code runs as written, with a warning. If nothing can be fused, that is a compile error that
/// says why. The generated code needs no crate at run time.
///
/// # Options
///
/// | Option | Goes on | Meaning |
/// |---|---|---|
/// | `commute` | either | The stages may take turns. Most pipelines over trees need it. |
/// | `commute(a, b)` | either | They may also take turns at the changeable state `a` and `b`. |
/// | `machine` | either, or a lone function or method | Recursion takes its depth from the heap. |
/// | `trust` | either | Fuses in spite of any doubt. |
/// | `partial` | either | Accepts that some of the intermediate value is still built. |
/// | `name = consumer <=< producer` | the module | Adds `pub fn name`, the composition, fused. |
/// | `view = method, build = method` | the module | For types matched and built through methods. |
///
/// `docs/fuse.md` in the repository gives the subset of Rust, and `docs/promise.md` what is assumed.
#[proc_macro_attribute]
pub fn fuse(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let path: Option<PathBuf> = Span::call_site().local_file();
    let file = || std::fs::read_to_string(path.as_ref()?).ok();
    lwf_core::expand(arguments.into(), item.into(), &file).into()
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/fuse.md")]
struct Guide;

#[cfg(doctest)]
#[doc = include_str!("../../docs/machine.md")]
struct Machines;

#[cfg(doctest)]
#[doc = include_str!("../../docs/promise.md")]
struct Promise;
