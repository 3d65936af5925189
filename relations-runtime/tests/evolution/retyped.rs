//! An attribute whose type or multiplicity has changed since it was saved.

use relations_runtime::non_empty;
use serde::{Deserialize, Serialize};

use crate::format::{Format, IN_THIS_RUN, refusal};

#[derive(Serialize, Deserialize)]
pub struct Metres(u32);

#[derive(Serialize, Deserialize)]
pub struct Ratio(f32);

/// Saves one `x`, between two other attributes, and loads it as another type: either as the value
/// that JSON shows, or with an error that names `x`. One pair of models has all cases, since each
/// model is compiled for each format.
macro_rules! retyped {
    ($($case:ident $values:ident: ($($old:tt)*) $value:expr => ($($new:tt)*) $expected:expr;)*) => {
        mod old {
            use super::{Metres, Ratio};
            relations_runtime::relations! {
                #[derive(Serialize)] pub model Db;
                $(entity $case { before: u8, x: $($old)*, after: u8 })*
            }
        }
        mod new {
            use super::{Metres, Ratio};
            relations_runtime::relations! {
                #[derive(Serialize, Deserialize)] pub model Db;
                $(entity $case { before: u8, x: $($new)*, after: u8 })*
            }
        }

        #[test]
        fn it_loads_if_the_values_fit_and_is_otherwise_refused_by_name() {
            $(
                let mut db = old::Db::new();
                db.insert(old::$values { before: 1, x: $value, after: 2 });
                judge(stringify!($case), &db, $expected);
            )*
        }
    };
}

type Expected = Result<&'static str, &'static str>;

fn judge(case: &str, db: &old::Db, expected: fn(Format) -> Expected) {
    for &format in IN_THIS_RUN {
        match expected(format) {
            Ok(x) => {
                let loaded = serde_json::to_value(format.reopen::<new::Db>(db)).unwrap();
                let expected = format!(r#"{{"after":2,"before":1,"x":{x}}}"#);
                assert_eq!(
                    loaded["objects"][case][0].to_string(),
                    expected,
                    "{case} in {format:?}"
                );
            }
            Err(why) => {
                let refusal = refusal!(format, db => new::Db);
                assert!(
                    refusal.contains(".x: ") && refusal.contains(why),
                    "{case} in {format:?}: {refusal}"
                );
            }
        }
    }
}

fn unless_blind(format: Format, value: &'static str) -> Expected {
    if format.is_self_describing() { Ok(value) } else { Err("which this format cannot convert") }
}

retyped! {
    UnsignedToSigned NewUnsignedToSigned: (u32) 100 => (i32) |_| Ok("100");
    NegativeToUnsigned NewNegativeToUnsigned: (i32) -1 => (u32) |_| Err("does not fit");
    TooLarge NewTooLarge: (u64) 300 => (u8) |_| Err("does not fit");
    ToWide NewToWide: (i8) -3 => (i128) |_| Ok("-3");
    FromWide NewFromWide: (u128) 7 => (u8) |_| Ok("7");
    WideToSigned NewWideToSigned: (u128) u128::MAX => (i128) |_| Err("does not fit");
    IntegerToFloat NewIntegerToFloat: (i64) -5 => (f32) |_| Ok("-5.0");
    IntegerThatAFloatWouldRound NewIntegerThatAFloatWouldRound: (i64) (1 << 53) + 1 => (f64) |_| Err("would be rounded");
    WholeFloatToInteger NewWholeFloatToInteger: (f64) 3.0 => (u8) |_| Ok("3");
    FractionToInteger NewFractionToInteger: (f64) 3.5 => (i64) |_| Err("would be rounded");
    WiderFloat NewWiderFloat: (f32) 0.1 => (f64) |_| Ok("0.10000000149011612");
    NarrowerFloat NewNarrowerFloat: (f64) 0.5 => (f32) |_| Ok("0.5");
    FloatThatWouldBeRounded NewFloatThatWouldBeRounded: (f64) 0.1 => (f32) |_| Err("would be rounded");
    CharToString NewCharToString: (char) 'é' => (String) |_| Ok("\"é\"");
    NumberToString NewNumberToString: (u8) 5 => (String) |_| Err("does not fit");
    BoolToNumber NewBoolToNumber: (bool) true => (u8) |_| Err("does not fit");
    OneToOptional NewOneToOptional: (bool) true => (bool?) |_| Ok("true");
    OptionalToOne NewOptionalToOne: (u8?) Some(4) => (u16) |_| Ok("4");
    NoneToOne NewNoneToOne: (u8?) None => (u8) |_| Err("must hold exactly 1, but holds 0");
    OneToMany NewOneToMany: (String) "a".into() => (String*) |_| Ok("[\"a\"]");
    NoneToMany NewNoneToMany: (u8?) None => (u8*) |_| Ok("[]");
    SomeToMany NewSomeToMany: (u8+) non_empty![1] => (u8*) |_| Ok("[1]");
    ManyToOptional NewManyToOptional: (u8*) vec![9] => (i8?) |_| Ok("9");
    SeveralToOptional NewSeveralToOptional: (u8*) vec![1, 2] => (u8?) |_| Err("must hold at most 1, but holds 2");
    NoneToSome NewNoneToSome: (u8*) vec![] => (u8+) |_| Err("must hold at least 1, but holds 0");
    OwnTypeToOptional NewOwnTypeToOptional: (Metres) Metres(5) => (Metres?) |_| Ok("5");
    VectorToManyVectors NewVectorToManyVectors: (Vec<u8>) vec![1, 2] => (Vec<u8>*) |_| Ok("[[1,2]]");
    PrimitiveToNewtype NewPrimitiveToNewtype: (u8) 5 => (Metres) |_| Ok("5");
    VectorToMany NewVectorToMany: (Vec<u32>) vec![100] => (i32*) |_| Ok("[100]");
    ManyToVector NewManyToVector: (u32*) vec![100] => (Vec<u32>) |_| Ok("[100]");
    OptionToOptional NewOptionToOptional: (Option<u32>) Some(100) => (u32?) |_| Ok("100");
    OutOfAnOption NewOutOfAnOption: (Option<Metres>) Some(Metres(5)) => (Metres) |_| Ok("5");
    NoneOutOfAnOption NewNoneOutOfAnOption: (Option<Metres>) None => (Metres) |_| Err("must hold exactly 1, but holds 0");
    OtherSpaces NewOtherSpaces: ((u8,u8)*) vec![(1, 2)] => (Vec<(u8, u8)>) |_| Ok("[[1,2]]");
    OwnTypeInAVector NewOwnTypeInAVector: (Vec<Metres>) vec![] => (Vec<i32>) |format| unless_blind(format, "[]");
    OptionInAVector NewOptionInAVector: (Vec<u32>) vec![] => (Vec<Option<u32>>) |format| unless_blind(format, "[]");
    FloatOutOfNewtype NewFloatOutOfNewtype: (Ratio) Ratio(0.5) => (Ratio?) |_| Ok("0.5");
    RoundedByNewtype NewRoundedByNewtype: (f64) 16777217.0 => (Ratio) |_| Err("would be rounded");
    IntegerRoundedByNewtype NewIntegerRoundedByNewtype: (u32) 16777217 => (Ratio) |_| Err("would be rounded");
    RoundedInAnOption NewRoundedInAnOption: (Option<f64>) Some(1e300) => (Option<f32>) |_| Err("could round");
    InsideAVector NewInsideAVector: (Vec<u32>) vec![100] => (Vec<i32>) |format| unless_blind(format, "[100]");
}
