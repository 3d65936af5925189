//! Arithmetic on Rust's numbers, the same in every build profile.

/// An operation that can overflow.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a * b`
    Multiply,
    /// `a / b`, where `b` is not zero.
    Divide,
    /// `a % b`, where `b` is not zero.
    Remainder,
}

/// An integer or a float.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not one of Rust's number types",
    label = "expected an integer or a float",
    note = "for another type, divide `sum(…)` by `count(…)` yourself"
)]
pub trait Number: Copy + PartialEq + Default {
    /// `None` if an integer overflows.
    fn checked(self, operation: Arithmetic, other: Self) -> Option<Self>;
    /// `None` if an integer overflows.
    fn checked_negation(self) -> Option<Self>;
    /// The mean, rounded towards zero for integers. Never overflows.
    fn mean(values: impl Iterator<Item = Self>) -> Option<Self>;
}

/// Applies an operation, and panics if it overflows.
#[inline]
pub fn calculate<T: Number>(a: T, operation: Arithmetic, b: T, member: &str) -> T {
    a.checked(operation, b).unwrap_or_else(|| overflow(member))
}

/// `-a`; panics if it overflows.
#[inline]
pub fn negate<T: Number>(a: T, member: &str) -> T {
    a.checked_negation().unwrap_or_else(|| overflow(member))
}

#[cold]
fn overflow(member: &str) -> ! {
    panic!("arithmetic overflow in `{member}`")
}

macro_rules! integers {
    ($mean:ident: $($integer:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Number for $integer {
            #[inline]
            fn checked(self, operation: Arithmetic, other: Self) -> Option<Self> {
                match operation {
                    Arithmetic::Add => self.checked_add(other),
                    Arithmetic::Subtract => self.checked_sub(other),
                    Arithmetic::Multiply => self.checked_mul(other),
                    Arithmetic::Divide => self.checked_div(other),
                    // `MIN % -1` is 0, although Rust calls it an overflow.
                    Arithmetic::Remainder => Some(self.wrapping_rem(other)),
                }
            }

            #[inline]
            fn checked_negation(self) -> Option<Self> {
                self.checked_neg()
            }

            #[inline]
            fn mean(values: impl Iterator<Item = Self>) -> Option<Self> {
                $mean(values.map(|value| value as _)).map(|mean| mean as Self)
            }
        }
    )*};
}

integers!(narrow_mean: i8 i16 i32 i64 isize u8 u16 u32 u64 usize);
integers!(unsigned_mean: u128);
integers!(signed_mean: i128);

/// The mean of values of up to 64 bits. Adding and dividing 128 bits is slower, so only a sum that does not
/// fit in 64 spills into them.
#[inline]
fn narrow_mean(values: impl Iterator<Item = i128>) -> Option<i128> {
    let mut spilled = 0;
    let (sum, count) = values.fold((0_i64, 0_i64), |(sum, count), value| {
        let fitting = i64::try_from(value).ok().and_then(|value| sum.checked_add(value));
        let sum = fitting.unwrap_or_else(|| {
            spill(&mut spilled, value);
            sum
        });
        (sum, count + 1)
    });
    match spilled {
        0 => (count > 0).then(|| (sum / count).into()),
        _ => Some((spilled + i128::from(sum)) / i128::from(count)),
    }
}

#[cold]
fn spill(spilled: &mut i128, value: i128) {
    *spilled += value;
}

fn unsigned_mean(values: impl Iterator<Item = u128>) -> Option<u128> {
    wide_mean(values).map(|(quotient, _)| quotient)
}

fn signed_mean(values: impl Iterator<Item = i128>) -> Option<i128> {
    // Flipping the sign bit adds 2^127, which makes every value unsigned and keeps their order.
    let (quotient, is_exact) = wide_mean(values.map(|value| (value ^ i128::MIN) as u128))?;
    let floor = quotient as i128 ^ i128::MIN;
    Some(floor + i128::from(floor < 0 && !is_exact))
}

/// The mean rounded down, and whether it is exact, by long division in base 2^64.
fn wide_mean(values: impl Iterator<Item = u128>) -> Option<(u128, bool)> {
    let halves = |value: u128| (value >> 64, u128::from(value as u64));
    let (high, low, count) = values
        .map(halves)
        .fold((0, 0, 0), |sum, (high, low)| (sum.0 + high, sum.1 + low, sum.2 + 1));
    let (carry, low) = halves(low);
    let high: u128 = high + carry;
    let rest = high.checked_rem(count)? << 64 | low;
    Some((((high / count) << 64) + rest / count, rest.is_multiple_of(count)))
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Number for $float {
            #[inline]
            fn checked(self, operation: Arithmetic, other: Self) -> Option<Self> {
                Some(match operation {
                    Arithmetic::Add => self + other,
                    Arithmetic::Subtract => self - other,
                    Arithmetic::Multiply => self * other,
                    Arithmetic::Divide => self / other,
                    Arithmetic::Remainder => self % other,
                })
            }

            #[inline]
            fn checked_negation(self) -> Option<Self> {
                Some(-self)
            }

            #[inline]
            fn mean(values: impl Iterator<Item = Self>) -> Option<Self> {
                float_mean(values.map(f64::from)).map(|mean| mean as Self)
            }
        }
    )*};
}

floats!(f32 f64);

/// Keeps a second, scaled-down sum in case the plain one reaches infinity.
#[inline]
fn float_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    const SCALE: f64 = (1_u128 << 64) as f64;
    let (sum, scaled, count) = values.fold((0.0, 0.0, 0_u64), |(sum, scaled, count), value| {
        (sum + value, scaled + value / SCALE, count + 1)
    });
    let mean = |sum: f64| sum / count as f64;
    (count > 0).then(|| if sum.is_finite() { mean(sum) } else { mean(scaled) * SCALE })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean<T: Number>(values: &[T]) -> Option<T> {
        T::mean(values.iter().copied())
    }

    #[test]
    fn a_mean_never_overflows() {
        assert_eq!(mean(&[u8::MAX, u8::MAX - 1]), Some(u8::MAX - 1));
        assert_eq!(mean(&[i64::MIN, i64::MIN + 1]), Some(i64::MIN + 1));
        assert_eq!(mean(&[u64::MAX; 3]), Some(u64::MAX));
        assert_eq!(mean(&[u128::MAX, u128::MAX, u128::MAX - 3]), Some(u128::MAX - 1));
        assert_eq!(mean(&[i128::MIN; 3]), Some(i128::MIN));
        assert_eq!(mean(&[i128::MAX, i128::MIN]), Some(0));
        assert_eq!(mean(&[f32::MAX; 2]), Some(f32::MAX));
        assert_eq!(mean(&[f64::MAX, f64::MAX, 0.0, 0.0]), Some(f64::MAX / 2.0));
        assert_eq!((mean::<u8>(&[]), mean::<i128>(&[]), mean::<f64>(&[])), (None, None, None));
    }

    #[test]
    fn a_wide_mean_truncates_like_division() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let values: Vec<i128> =
                (0..rng.usize(1..9)).map(|_| rng.i128(..) >> rng.u32(4..128)).collect();
            assert_eq!(
                mean(&values),
                Some(values.iter().sum::<i128>() / values.len() as i128),
                "{values:?}"
            );
        }
    }
}
