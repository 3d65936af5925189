//! What the compiler tells users about their models.

mod advice;
mod package;
mod snapshots;
