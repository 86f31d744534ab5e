// A function that is given to a method is called through its trait, as the library calls it.
// `#[track_caller]` could tell a direct call from that.

pub(super) fn call0<R>(function: impl FnOnce() -> R) -> R {
    function()
}

pub(super) fn call1<A, R>(function: impl FnOnce(A) -> R, a: A) -> R {
    function(a)
}

pub(super) fn call2<A, B, R>(function: impl FnOnce(A, B) -> R, a: A, b: B) -> R {
    function(a, b)
}
