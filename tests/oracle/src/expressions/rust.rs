//! The Rust code that the random expressions call. Each piece reads one member of an `A`.

use std::ops::Mul;

use super::model::{A, B};

#[derive(Clone)]
pub struct ReadN;
#[derive(Clone)]
pub struct ReadOne;

pub fn read_n() -> ReadN {
    ReadN
}

pub fn read_one() -> ReadOne {
    ReadOne
}

impl Mul<ReadN> for A<'_> {
    type Output = i64;

    fn mul(self, _: ReadN) -> i64 {
        self.n()
    }
}

impl<'m> Mul<ReadOne> for A<'m> {
    type Output = B<'m>;

    fn mul(self, _: ReadOne) -> B<'m> {
        self.one()
    }
}

#[allow(dead_code, reason = "a short run has no expression that calls it")]
pub fn n(object: A<'_>) -> i64 {
    object.n()
}

#[allow(dead_code, reason = "a short run has no expression that calls it")]
pub fn one(object: A<'_>) -> B<'_> {
    object.one()
}

pub trait Id<T> {
    fn id(self) -> T;
}

impl<'m, R, T> Id<T> for (A<'m>, R)
where
    A<'m>: Mul<R, Output = T>,
{
    fn id(self) -> T {
        self.0 * self.1
    }
}
