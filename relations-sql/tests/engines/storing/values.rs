//! Names and values that SQL finds awkward.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use relations_runtime::{non_empty, relations};
use relations_sql::{Database, Error};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::saved;
use relations_test_support::database::each_engine;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Finish {
    Matt,
    #[serde(rename = "true")]
    Real,
    Gloss {
        coats: u8,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Cents(i128);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Point(i32, i32);

relations! {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    #[record]
    model Lab;
    entity Sample {
        text: String?, letter: char?, truth: bool?, small: i8?, natural: u64?, wide: i128?, widest: u128?,
        single: f32?, double: f64?, bytes: Vec<u8>?, host: Ipv4Addr?, finish: Finish?, cents: Cents?,
        any: Value?, nested: Option<u8>?, map: BTreeMap<u8, String>?, doubles: f64*, wides: i128*,
        #[unique] point: Point?,
    }
    entity Required { plain: Option<u8>, unit: (), marks: u8+, wide: i128 }
    entity Numbered { #[serial] number: u64, #[serial] second: u128 }
}

/// How many numbers a record must leave.
const SPARE: u64 = 1 << 30;

fn samples() -> Vec<NewSample> {
    let (mut all, blank) = (Vec::new(), NewSample::new);
    macro_rules! each {
        ($($field:ident: $values:expr,)*) => {$(
            all.extend($values.map(|it| NewSample { $field: Some(it), ..blank() }));
        )*};
    }
    each! {
        text: ["", "'); DROP TABLE sample; --", "\"$1\\?", "0012", "ü🌊\n"].map(String::from),
        letter: ['\'', '🌊'],
        truth: [false, true],
        small: [i8::MIN, 0],
        natural: [0, 10_000, 1 << 63, u64::MAX],
        wide: [i128::MIN, -1, i128::from(i64::MIN) - 1, 10_i128.pow(36), i128::MAX],
        widest: [u128::MAX],
        single: [f32::NAN, -0.0, 0.1, f32::INFINITY, f32::MIN_POSITIVE / 4.0],
        double: [f64::NAN, -0.0, 0.0, 0.1, 3.0, f64::NEG_INFINITY, f64::MAX, 5e-324],
        bytes: [vec![], vec![0, 255], b"12".to_vec()],
        host: [Ipv4Addr::LOCALHOST],
        finish: [Finish::Matt, Finish::Real, Finish::Gloss { coats: 2 }],
        cents: [Cents(99), Cents(i128::MIN)],
        any: [json!(null), json!("null"), json!("1"), json!(1), json!("plain"), json!(""), json!("a\0"), json!({"a\0": [0.1]})],
        nested: [None, Some(1)],
        map: [BTreeMap::from([(1, "\0".to_owned())])],
        point: [Point(1, 2), Point(2, 1)],
    }
    all.push(NewSample { doubles: vec![-0.0, 0.1], wides: vec![i128::MIN, 1], ..blank() });
    all
}

#[test]
fn every_value_comes_back_exact() {
    each_engine(|place| {
        let (mut db, mut follower) = (place.open::<Lab>(), place.open::<Lab>());
        for sample in samples() {
            db.transaction(|tx| tx.insert(sample)).unwrap();
        }
        for plain in [None, Some(0)] {
            db.transaction(|tx| {
                tx.insert(NewRequired::new(plain, (), non_empty![0, 7], i128::MIN))
            })
            .unwrap();
        }
        db.transaction(|tx| {
            tx.insert_record(NumberedRecord {
                number: Some(i64::MAX as u64 - SPARE),
                second: Some(u128::MAX - u128::from(SPARE)),
            })
        })
        .unwrap();
        follower.refresh().unwrap();
        let copy = place.fresh();
        Database::create(&copy.url, db.model().clone()).unwrap();
        for other in [follower, place.open(), copy.open()] {
            assert_eq!(format!("{:#?}", other.model()), format!("{:#?}", db.model()));
        }
    });
}

#[test]
fn numbering_goes_on_after_the_greatest_serial_that_may_be_given() {
    each_engine(|place| {
        let greatest = i64::MAX as u64 - SPARE;
        let record = NumberedRecord { number: Some(greatest), second: None };
        place.open::<Lab>().transaction(|tx| tx.insert_record(record)).unwrap();
        let mut db = place.open::<Lab>();
        let next = db.transaction(|tx| tx.insert(NewNumbered {})).unwrap();
        assert_eq!(db.model().view(next).number(), greatest + 1);
    });
}

#[test]
fn a_value_is_native_or_text_where_it_can_be() {
    each_engine(|place| {
        let sample = NewSample {
            natural: Some(7),
            cents: Some(Cents(99)),
            bytes: Some(vec![1, 255]),
            host: Some(Ipv4Addr::LOCALHOST),
            finish: Some(Finish::Matt),
            point: Some(Point(1, 2)),
            doubles: vec![0.5],
            ..NewSample::new()
        };
        place.open::<Lab>().transaction(|tx| tx.insert(sample)).unwrap();
        assert_eq!(
            place
                .sql("SELECT \"natural\" + cents, bytes, host, finish, point, doubles FROM sample"),
            [r"106|\x01ff|127.0.0.1|Matt|[1,2]|[0.5]"]
        );
    });
}

#[test]
fn what_an_engine_cannot_hold_is_refused_before_anything_is_written() {
    each_engine(|place| {
        let mut db = place.open::<Lab>();
        let before = (place.dump(), saved(db.model()));
        let mut refusal =
            |update: &dyn Fn(&mut LabTx<'_>) -> Result<(), relations_runtime::Error>| {
                let error = db
                    .transaction(|tx| tx.insert(NewSample::new()).and_then(|_| update(tx)))
                    .unwrap_err();
                assert!(matches!(error, Error::Value { .. }));
                assert_eq!((place.dump(), saved(db.model())), before);
                error.to_string()
            };
        assert_eq!(
            refusal(&|tx| tx
                .insert(NewSample { doubles: vec![f64::NAN], ..NewSample::new() })
                .map(drop)),
            "cannot store `sample.doubles`: NaN cannot be written as JSON"
        );
        assert_eq!(
            refusal(&|tx| tx
                .insert_record(NumberedRecord { number: Some(1 << 63), second: None })
                .map(drop)),
            "cannot store `numbered.number`: 9223372036854775808 does not fit the 63 bits of its column"
        );
        let last = || NumberedRecord { number: Some(i64::MAX as u64 - SPARE + 1), second: None };
        assert!(
            refusal(&|tx| tx.insert_record(last()).map(drop))
                .contains("the number 9223372035781033984 would leave too few for later objects")
        );
        let deep = (0..200).fold(json!([]), |inner, _| Value::Array(vec![inner]));
        assert_eq!(
            refusal(&|tx| tx
                .insert(NewSample { any: Some(deep.clone()), ..NewSample::new() })
                .map(drop)),
            "cannot store `sample.any`: it could not be read back: recursion limit exceeded at line 1 column 128"
        );
        let with_nul = |tx: &mut LabTx<'_>| {
            tx.insert(NewSample { text: Some("a\0b".into()), ..NewSample::new() }).map(drop)
        };
        if place.is_postgres() {
            assert_eq!(
                refusal(&with_nul),
                "cannot store `sample.text`: PostgreSQL has no NUL character in text"
            );
        } else {
            db.transaction(with_nul).unwrap();
            assert!(
                place.open::<Lab>().model().all::<Sample>().map(Sample::text).eq([Some("a\0b")])
            );
        }
    });
}

#[test]
fn any_name_works() {
    relations! {
        #[derive(Serialize, Deserialize)]
        model Table;
        entity Order {
            select: u8, from: u8, r#where: u8, id: u8, _slot: u8, xmin: u8, rowid: u8, größe: u8, 名前: u8, user_id: u8,
            user: User? <- * group,
            a_name_that_is_much_longer_than_the_sixty_three_bytes_of_postgres_one: u8,
            a_name_that_is_much_longer_than_the_sixty_three_bytes_of_postgres_two: u8,
            ééééééééééééééééééééééééééééééééééééééééé: User* <- * index,
        }
        entity User { position: User* <- * limit }
        entity UserPosition {}
        entity UserPkey {}
        entity SqliteMaster {}
        entity PgClass {}
    }
    each_engine(|place| {
        let mut db = place.open::<Table>();
        let (order, user) = db
            .transaction(|tx| {
                Ok((
                    tx.insert(NewOrder::new(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12))?,
                    tx.insert(NewUser {})?,
                ))
            })
            .unwrap();
        db.transaction(|tx| {
            tx.edit(order)?.set_user(Some(user))?;
            tx.edit(order)?.set_xmin(0);
            tx.edit(user)?.index_mut().add(order)?;
            tx.edit(user)?.position_mut().add(user)?;
            tx.insert(NewSqliteMaster {}).and(tx.insert(NewPgClass {}))
        })
        .unwrap();
        assert_eq!(saved(place.open::<Table>().model()), saved(db.model()));
        assert_eq!(
            place.sql(
                r#"SELECT "select", id, id_, "größe", "名前", user_id, user_id_ FROM "order""#
            ),
            ["1|4|1|8|9|10|1"]
        );
    });
}

#[test]
fn what_serde_writes_and_cannot_read_is_refused() {
    #[derive(Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Payment {
        Card { cents: i128 },
        Vouchers { codes: std::collections::HashSet<u32> },
    }

    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Amount {
        Real(f64),
        Whole(i64),
    }

    relations! {
        #[derive(Serialize, Deserialize)]
        model Till;
        entity Sale { payment: Payment, amounts: Amount* }
    }
    each_engine(|place| {
        let (mut db, vouchers) =
            (place.open::<Till>(), || Payment::Vouchers { codes: (0..50).collect() });
        let mut sell = |payment, amount| {
            db.transaction(|tx| {
                tx.insert(NewSale { amounts: vec![amount], ..NewSale::new(payment) })
            })
        };
        assert!(matches!(
            sell(Payment::Card { cents: 5 }, Amount::Real(1.0)),
            Err(Error::Value { .. })
        ));
        assert!(matches!(sell(vouchers(), Amount::Whole((1 << 53) + 1)), Err(Error::Value { .. })));
        sell(vouchers(), Amount::Real(0.1)).unwrap();
        assert_eq!(place.open::<Till>().model().all::<Sale>().count(), 1);
    });
}

#[test]
fn a_value_that_its_own_type_would_refuse_or_change_is_not_stored() {
    /// Reads only what has an `@`, and in lower case.
    #[derive(Clone, Debug, Serialize, Deserialize)]
    #[serde(try_from = "String")]
    struct Email(String);
    impl TryFrom<String> for Email {
        type Error = &'static str;
        fn try_from(text: String) -> Result<Self, Self::Error> {
            text.contains('@').then(|| Self(text.to_lowercase())).ok_or("no address")
        }
    }
    #[derive(Clone, Debug, Serialize, Deserialize)]
    struct Crossed {
        #[serde(rename(deserialize = "b"))]
        a: u8,
        #[serde(rename(deserialize = "a"))]
        b: u8,
    }
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Size {
        Small(i32),
        Large(i64),
    }
    /// Reads back without the sign of a zero, as a decimal does.
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(from = "f64")]
    struct Amount(f64);
    impl From<f64> for Amount {
        fn from(number: f64) -> Self {
            Self(number + 0.0)
        }
    }
    relations! { #[derive(Serialize, Deserialize)] model Club;
        entity Member { email: Email?, crossed: Crossed?, size: Size?, amount: Amount?, tags: std::collections::HashSet<u8>? }
    }
    each_engine(|place| {
        let (mut db, blank) = (place.open::<Club>(), NewMember::new);
        let email = |text: &str| NewMember { email: Some(Email(text.into())), ..blank() };
        for new in [
            email(""),
            email("A@b"),
            NewMember { size: Some(Size::Large(1)), ..blank() },
            NewMember { crossed: Some(Crossed { a: 1, b: 2 }), ..blank() },
        ] {
            assert!(matches!(db.transaction(|tx| tx.insert(new)), Err(Error::Value { .. })));
        }
        db.transaction(|tx| {
            tx.insert(NewMember {
                tags: Some((0..50).collect()),
                amount: Some(Amount(-0.0)),
                ..email("a@b")
            })
        })
        .unwrap();
        assert_eq!(place.open::<Club>().model().all::<Member>().count(), 1);
    });
}
