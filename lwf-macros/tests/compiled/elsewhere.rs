//! Functions that the attribute in `places` cannot read.

#[track_caller]
pub fn line_of_call(_: u32) -> u32 {
    std::panic::Location::caller().line()
}

#[track_caller]
pub fn line_after(_: u32, it: u32) -> u32 {
    line_of_call(it)
}
