//! What is known about the input that a cell is read from.

/// Found out at the start of a file, since a deserializer further in may misreport it.
#[derive(Clone, Copy)]
pub struct Input {
    pub(crate) is_readable: bool,
    /// Whether the format writes the kind of each value.
    pub(crate) is_self_describing: bool,
    /// Whether values were refused beyond a fixed depth when they were saved, as from format 4 on.
    pub(crate) is_depth_limited: bool,
}
impl Input {
    /// For a single value that does not come from a file.
    pub(crate) fn self_describing(is_readable: bool) -> Self {
        Self { is_readable, is_self_describing: true, is_depth_limited: true }
    }
}
