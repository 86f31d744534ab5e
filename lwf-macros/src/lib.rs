//! The `#[fuse]` attribute.
