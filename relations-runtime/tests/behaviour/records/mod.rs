//! Records and serials.

mod fields;
mod linking;
mod serials;
