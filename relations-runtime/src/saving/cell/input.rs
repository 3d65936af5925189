//! What is known about the input.

/// What is known of the format that is being read.
#[derive(Clone, Copy)]
pub struct Input {
    pub(crate) is_readable: bool,
    /// Whether it has no types of its own, and reads bytes as whatever type is asked for.
    pub(crate) is_self_describing: bool,
    /// Whether the file is of a format that has a limit on the depth of a value.
    pub(crate) is_depth_limited: bool,
}
impl Input {
    /// For a single value that does not come from a file.
    pub(crate) fn self_describing(is_readable: bool) -> Self {
        Self { is_readable, is_self_describing: true, is_depth_limited: true }
    }
}
