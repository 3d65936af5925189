//! Dates, decimals, UUIDs and JSON in columns that plain SQL can sort, compare and add up.

use chrono::{DateTime, FixedOffset, NaiveDate, TimeDelta, Utc};
use relations_runtime::relations;
use relations_sql::{Database, Error};
use rust_decimal::Decimal;
use serde_json::json;
use uuid::Uuid;

use relations_test_support::database::{Place, each_engine};

relations! {
    #[derive(Serialize, Deserialize)]
    model Books;
    #[sql(name = "Bills;of \"ours\"")]
    entity Bill {
        #[serial] #[sql(name = "bill no")] number: u32,
        #[unique] #[sql(type = "uuid")] uuid: Uuid,
        #[sql(name = "at", type = "timestamptz")] time: DateTime<Utc>,
        #[sql(type = "date")] due: NaiveDate?,
        #[sql(type = "numeric")] amount: Decimal,
        #[unique] tip: Decimal?,
        #[sql(type = "jsonb")] extra: serde_json::Value,
        #[sql(type = "timestamptz")] local: DateTime<FixedOffset>?,
        #[sql(name = "follows")] previous: Bill?,
        #[sql(name = "pairs")] related: Bill*,
    }
}

const BILLS: &str = r#""Bills;of ""ours""""#;

fn random_bill(rng: &mut fastrand::Rng) -> NewBill {
    let micros = [0, 500_000, rng.i64(0..1_000_000)][rng.usize(..3)];
    let time = DateTime::UNIX_EPOCH
        + TimeDelta::seconds(rng.i64(-2..2) * 999_999_999)
        + TimeDelta::microseconds(micros);
    let extra = [
        json!(null),
        json!("1e20"),
        json!({"b": [1e20, 1e-7, 1.0, 2], "a": "\\u0000 \"é"}),
        json!(-3),
    ];
    let amount = Decimal::new(rng.i64(-2000..20_000), rng.u32(0..3));
    NewBill {
        due: rng.bool().then(|| time.date_naive()),
        tip: rng
            .bool()
            .then(|| Decimal::from_i128_with_scale(rng.i128(0..1 << 95), rng.u32(0..29))),
        ..NewBill::new(Uuid::from_u128(rng.u128(..)), time, amount, extra[rng.usize(..4)].clone())
    }
}

/// It has the scale of each decimal.
fn saved(db: &Database<Books>) -> serde_json::Value {
    serde_json::to_value(db.model()).unwrap()
}

fn assert_sorted_by<K: Ord>(
    place: &Place,
    db: &Database<Books>,
    column: &str,
    key: impl Fn(Bill<'_>) -> Option<K>,
) {
    let mut bills: Vec<_> =
        db.model().all::<Bill>().filter_map(|it| Some((key(it)?, it.number()))).collect();
    bills.sort();
    let sorted = place.sql(&format!(
        r#"SELECT "bill no" FROM {BILLS} WHERE {column} IS NOT NULL ORDER BY {column}, 1"#
    ));
    assert_eq!(sorted, Vec::from_iter(bills.iter().map(|it| it.1.to_string())), "{column}");
}

#[test]
fn plain_sql_sorts_compares_and_adds_them_and_they_come_back_exact() {
    each_engine(|place| {
        let (mut db, mut follower, rng) =
            (place.open::<Books>(), place.open::<Books>(), &mut fastrand::Rng::with_seed(26));
        let bills = db.transaction(|tx| tx.insert_all((0..300).map(|_| random_bill(rng)))).unwrap();
        db.transaction(|tx| {
            tx.edit(bills[0])?.set_amount(Decimal::new(950, 2));
            tx.edit(bills[0])?.set_previous(Some(bills[1]))?;
            tx.edit(bills[0])?.related_mut().add(bills[2])?;
            let close = ["1.000000000000000001", "1.000000000000000002"].map(|it| it.parse().ok());
            tx.insert_all(close.map(|tip| NewBill { tip, ..random_bill(rng) }))
        })
        .unwrap();
        follower.refresh().unwrap();
        let copies = [Some(Place::sqlite()), Place::postgres()];
        copies.iter().flatten().for_each(|it| db.backup(&it.url).unwrap());
        assert_eq!(saved(&follower), saved(&db));
        for place in copies.iter().flatten().chain([place]) {
            assert_eq!(saved(&place.open()), saved(&db));
            assert_sorted_by(place, &db, "uuid", |it| Some(*it.uuid()));
            assert_sorted_by(place, &db, "at", |it| Some(*it.time()));
            assert_sorted_by(place, &db, "due", |it| it.due().copied());
            assert_sorted_by(place, &db, "amount", |it| Some(*it.amount()));
            assert_sorted_by(place, &db, "tip", |it| it.tip().copied());
            let late = db
                .model()
                .all::<Bill>()
                .filter(|it| it.due().is_some() && it.time().timestamp() >= 0);
            let query = format!(
                "SELECT round(sum(amount), 2) FROM {BILLS} WHERE due >= '1970-01-01' AND at > '1969-12-31T12:00:00Z'"
            );
            assert_eq!(
                place.sql(&query)[0].parse(),
                Ok(late.map(|it| *it.amount()).sum::<Decimal>())
            );
            assert_eq!(place.sql(&format!("SELECT follows, related_id FROM {BILLS}, pairs WHERE amount = '9.50' AND follows > 0")), ["2|3"]);
        }

        place.sql(&format!(
            r#"UPDATE {BILLS} SET amount = amount + 1, at = CURRENT_TIMESTAMP WHERE "bill no" = 1"#
        ));
        db.refresh().unwrap();
        let bill = db.model().view(bills[0]);
        assert!(*bill.amount() == Decimal::new(105, 1) && bill.time().timestamp() > 1_700_000_000);
    });
}

#[test]
fn what_would_not_come_back_exact_is_refused_with_the_way_to_round_it() {
    each_engine(|place| {
        let (mut db, rng) = (place.open::<Books>(), &mut fastrand::Rng::with_seed(1));
        let time = |text| DateTime::parse_from_rfc3339(text).unwrap();
        let cases = [
            (
                NewBill { time: time("2024-03-01T09:30:00.0000001Z").into(), ..random_bill(rng) },
                "`trunc_subsecs(6)`",
            ),
            (
                NewBill { time: time("2016-12-31T23:59:60Z").into(), ..random_bill(rng) },
                "leap second",
            ),
            (
                NewBill { local: Some(time("2024-03-01T09:30:00+02:00")), ..random_bill(rng) },
                "convert the time to UTC",
            ),
            (
                NewBill { due: NaiveDate::from_ymd_opt(10_000, 1, 1), ..random_bill(rng) },
                "the years 1 to 9999",
            ),
            (NewBill { extra: json!(["\0"]), ..random_bill(rng) }, "NUL"),
            (NewBill { extra: json!([-0.0]), ..random_bill(rng) }, "negative zero"),
        ];
        for (bill, words) in cases {
            let refusal = db.transaction(|tx| tx.insert(bill)).unwrap_err();
            assert!(
                matches!(refusal, Error::Value { .. }) && refusal.to_string().contains(words),
                "{refusal}"
            );
        }
        assert_eq!(place.open::<Books>().model().all::<Bill>().len(), 0);
    });
}

#[test]
fn a_column_is_given_its_type_and_its_name_in_place() {
    macro_rules! version {
        ($name:ident, $number:literal, $([$($marker:tt)*])*) => {
            mod $name {
                relations_runtime::relations! {
                    #[derive(Serialize, Deserialize)] #[version($number)] pub model Books;
                    entity Bill { $(#[sql($($marker)*)])* #[unique] time: chrono::DateTime<chrono::Utc> }
                }
            }
        };
    }
    version!(text, 1,);
    version!(typed, 2, [name = "at", type = "timestamptz"]);
    version!(text_again, 3,);
    each_engine(|place| {
        let mut db = place.open::<text::Books>();
        let times = [500, 0, 1].map(|it| DateTime::UNIX_EPOCH + TimeDelta::milliseconds(it));
        db.transaction(|tx| tx.insert_all(times.map(text::NewBill::new))).unwrap();
        let exact = db
            .transaction(|tx| tx.insert(text::NewBill::new(times[0] + TimeDelta::nanoseconds(1))))
            .unwrap();
        assert!(place.harmless_refusal::<typed::Books>().contains("round the time"));
        db.transaction(|tx| tx.remove(exact)).unwrap();
        place.open::<typed::Books>();
        assert_eq!(place.sql("SELECT id FROM bill ORDER BY at"), ["2", "3", "1"]);
        assert!(
            place
                .open::<text_again::Books>()
                .model()
                .all::<text_again::Bill>()
                .map(|it| *it.time())
                .eq(times)
        );
    });
}

#[cfg(feature = "jiff")]
#[test]
fn the_types_of_jiff_work_too() {
    relations! {
        #[derive(Serialize, Deserialize)]
        model Diary;
        entity Day { #[sql(type = "timestamptz")] at: jiff::Timestamp, #[sql(type = "date")] date: jiff::civil::Date }
    }
    each_engine(|place| {
        let day = |nanos| {
            NewDay::new(jiff::Timestamp::new(5, nanos).unwrap(), jiff::civil::date(33, 1, 2))
        };
        let mut db = place.open::<Diary>();
        db.transaction(|tx| tx.insert_all([500_000_000, 0, 1000].map(day))).unwrap();
        assert!(
            db.transaction(|tx| tx.insert(day(1)))
                .unwrap_err()
                .to_string()
                .contains("Unit::Microsecond")
        );
        assert_eq!(
            place.sql("SELECT id FROM day WHERE date < '0100-01-01' ORDER BY at"),
            ["2", "3", "1"]
        );
        let saved = |db: &Database<Diary>| serde_json::to_value(db.model()).unwrap();
        assert_eq!(saved(&place.open()), saved(&db));
    });
}
