//! Programs that follow a released manual, with every type written out. Add to them with each
//! release, and change one only for a break that has its step in `CHANGELOG.md`.

mod declarations;
mod errors;
mod expressions;
mod firm;
mod reading;
mod storing;
mod traits;
mod updates;
