//! Converts values to and from PostgreSQL's binary format.

use bytes::{BufMut, BytesMut};
use tokio_postgres::types::{Format, FromSql, IsNull, ToSql, Type, to_sql_checked};

use crate::codec::{Kind, Value};

type Converted<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A `numeric` is a list of 16-bit words: the number of digits, the exponent of the first digit,
/// the sign, the scale, and then the digits in this base.
const BASE: u128 = 10_000;
const NEGATIVE: u16 = 0x4000;

/// The type in which a column's values are sent. `None` if they are sent as text for the server to
/// parse.
pub(super) fn type_of(kind: Kind) -> Option<Type> {
    Some(match kind {
        Kind::Bool => Type::BOOL,
        Kind::Integer => Type::INT8,
        Kind::Wide => Type::NUMERIC,
        Kind::Single => Type::FLOAT4,
        Kind::Double => Type::FLOAT8,
        Kind::Text | Kind::TextOrJson => Type::TEXT,
        Kind::Bytes => Type::BYTEA,
        Kind::Json => Type::JSON,
        Kind::Uuid | Kind::Timestamp | Kind::Date | Kind::Decimal | Kind::Jsonb => return None,
    })
}

fn is_parsed(ty: &Type) -> bool {
    matches!(*ty, Type::UUID | Type::TIMESTAMPTZ | Type::DATE | Type::NUMERIC | Type::JSONB)
}

fn is_text(ty: &Type) -> bool {
    matches!(*ty, Type::TEXT | Type::JSON | Type::VARCHAR)
}

impl ToSql for Value<'_> {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Converted<IsNull> {
        match (self, ty) {
            (Self::Null, _) => return Ok(IsNull::Yes),
            (Self::Integer(number), &Type::INT8) => out.put_i64(*number),
            (Self::Integer(truth), &Type::BOOL) => out.put_u8((*truth != 0).into()),
            (Self::Integer(number), &Type::NUMERIC) => {
                put_numeric(out, *number < 0, number.unsigned_abs().into())
            }
            (Self::Wide { is_negative, magnitude }, &Type::NUMERIC) => {
                put_numeric(out, *is_negative, *magnitude)
            }
            (Self::Real(number), &Type::FLOAT8) => out.put_f64(*number),
            (Self::Real(number), &Type::FLOAT4) => out.put_f32(*number as f32),
            (Self::Text(text), _) if is_text(ty) || is_parsed(ty) => out.put_slice(text.as_bytes()),
            (Self::Bytes(bytes), &Type::BYTEA) => out.put_slice(bytes),
            _ => return Err(format!("a column has been given the type `{ty}`").into()),
        }
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    fn encode_format(&self, ty: &Type) -> Format {
        if matches!(self, Self::Text(_)) && is_parsed(ty) { Format::Text } else { Format::Binary }
    }

    to_sql_checked!();
}

fn put_numeric(out: &mut BytesMut, is_negative: bool, magnitude: u128) {
    let count = magnitude.checked_ilog(BASE).map_or(0, |exponent| exponent + 1);
    for word in
        [count as u16, count.saturating_sub(1) as u16, if is_negative { NEGATIVE } else { 0 }, 0]
    {
        out.put_u16(word);
    }
    (0..count)
        .rev()
        .for_each(|exponent| out.put_u16((magnitude / BASE.pow(exponent) % BASE) as u16));
}

/// `None` unless the number is an integer of at most 128 bits. The server leaves out trailing zero
/// digits.
fn integer_of_numeric(raw: &[u8]) -> Option<Value<'static>> {
    let ([_, exponent, sign, _], digits) = raw
        .as_chunks()
        .0
        .split_first_chunk()
        .map(|(head, rest)| (head.map(u16::from_be_bytes), rest))?;
    let zeros = (u32::from(exponent) + 1)
        .checked_sub(digits.len() as u32)
        .filter(|_| [0, NEGATIVE].contains(&sign))?;
    let leading = digits.iter().try_fold(0_u128, |sum, &digit| {
        sum.checked_mul(BASE)?.checked_add(u16::from_be_bytes(digit).into())
    })?;
    Some(Value::signed(sign == NEGATIVE, leading.checked_mul(BASE.checked_pow(zeros)?)?))
}

impl<'a> FromSql<'a> for Value<'a> {
    #[inline]
    fn from_sql(ty: &Type, raw: &'a [u8]) -> Converted<Self> {
        Ok(match *ty {
            Type::INT8 => Self::Integer(i64::from_sql(ty, raw)?),
            Type::BOOL => Self::Integer(bool::from_sql(ty, raw)?.into()),
            Type::FLOAT8 => Self::Real(f64::from_sql(ty, raw)?),
            Type::FLOAT4 => Self::Real(f32::from_sql(ty, raw)?.into()),
            Type::BYTEA => Self::Bytes(raw.into()),
            Type::NUMERIC => {
                integer_of_numeric(raw).unwrap_or(Self::Text("no integer of 128 bits".into()))
            }
            _ if is_text(ty) => Self::Text(std::str::from_utf8(raw)?.into()),
            _ => return Err(format!("a column has been given the type `{ty}`").into()),
        })
    }

    fn from_sql_null(_: &Type) -> Converted<Self> {
        Ok(Self::Null)
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}
