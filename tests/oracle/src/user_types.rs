//! Caches, keys, indexes and saving, with the types that users bring. Some of their values are equal
//! and yet differ for a reader, so results are compared as they print.

use std::cmp::Ordering;

use chrono::{DateTime, FixedOffset, TimeDelta};
use fastrand::Rng;
use relations_runtime::{Error, relations};
use relations_sql::Database;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

type Time = DateTime<FixedOffset>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
enum State {
    Open,
    Paid(Decimal),
    Late { days: u8 },
}

/// Amounts in different currencies have no order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Money(char, Decimal);

impl PartialOrd for Money {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.0 == other.0).then(|| self.1.cmp(&other.1))
    }
}

fn shown(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}")
}

/// Declares each member and query twice: cached, and plain.
macro_rules! twins {
    (
        members { $($member:ident / $plain:ident: [$($ty:tt)*] = [$($body:tt)*] / [$($plain_body:tt)*],)* }
        queries { $($query:ident / $plain_query:ident: [$($query_ty:tt)*] = [$($query_body:tt)*],)* }
    ) => {
        relations! {
            #[derive(Clone, Debug, Serialize, Deserialize)]
            model Books;
            entity Bill {
                #[unique] uuid: Uuid,
                #[unique] code: Decimal?,
                #[index] amount: Decimal,
                #[index] due: Time,
                #[index] state: State,
                price: Money,
                #[owns] parts: Bill* <- ? whole,
                $(#[cached] $member: $($ty)* = $($body)*, $plain: $($ty)* = $($plain_body)*,)*
            }
            $(
                #[cached] fn $query() -> $($query_ty)* = $($query_body)*;
                fn $plain_query() -> $($query_ty)* = $($query_body)*;
            )*
        }

        fn compare_twins(db: &Books) {
            for bill in db.all::<Bill>() {
                $(assert_eq!(shown(&bill.$member()), shown(&bill.$plain()), stringify!($member));)*
            }
            $(assert_eq!(shown(&db.$query()), shown(&db.$plain_query()), stringify!($query));)*
        }
    };
}

twins! {
    members {
        total / plain_total: [Decimal] = [amount + sum(parts.total)] / [amount + sum(parts.plain_total)],
        text / plain_text: [String] = [total.to_string()] / [plain_total.to_string()],
        end / plain_end: [Time] = [due + TimeDelta::hours(1)] / [due + TimeDelta::hours(1)],
        label / plain_label: [String] = [end.to_rfc3339()] / [plain_end.to_rfc3339()],
        worst / plain_worst: [State] = [max(state ++ parts.worst)] / [max(state ++ parts.plain_worst)],
        report / plain_report: [String] = [shown(&worst)] / [shown(&plain_worst)],
        top / plain_top: [Money?] = [max(parts.price)] / [max(parts.price)],
    }
    queries {
        dearest / plain_dearest: [Money?] = [max(Bill.price)],
        cheapest / plain_cheapest: [Money?] = [min(Bill.price)],
        largest / plain_largest: [Decimal?] = [max(Bill.amount)],
        earliest / plain_earliest: [Time?] = [min(Bill.due)],
        latest / plain_latest: [Time?] = [max(Bill.end)],
        turnover / plain_turnover: [Decimal] = [sum(Bill.amount)],
    }
}

/// One of three numbers, with up to two zeros after the point.
fn decimal(rng: &mut Rng) -> Decimal {
    let scale = rng.u32(..3);
    Decimal::new(rng.i64(1..4) * 10_i64.pow(scale), scale)
}

/// One of three instants, in one of three offsets.
fn time(rng: &mut Rng) -> Time {
    let offset = FixedOffset::east_opt(rng.i32(-1..2) * 3600).unwrap();
    DateTime::from_timestamp(rng.i64(0..3) * 3600, 0).unwrap().with_timezone(&offset)
}

fn state(rng: &mut Rng) -> State {
    [State::Open, State::Paid(decimal(rng)), State::Late { days: rng.u8(..2) }][rng.usize(..3)]
        .clone()
}

fn money(rng: &mut Rng) -> Money {
    Money(rng.choice(['€', '€', '$']).unwrap(), decimal(rng))
}

fn change(db: &mut Books, rng: &mut Rng) -> Result<(), Error> {
    let bills: Vec<_> = db.all::<Bill>().map(Bill::id).collect();
    let (Some(&bill), Some(&other), 1..) = (rng.choice(&bills), rng.choice(&bills), rng.u8(..5))
    else {
        let uuid = Uuid::from_u128(rng.u128(..12) << 100);
        return db
            .insert(NewBill::new(uuid, decimal(rng), time(rng), state(rng), money(rng)))
            .map(drop);
    };
    match rng.u8(..10) {
        0 => db.edit(bill)?.set_code(Some(decimal(rng)))?,
        1 | 2 => db.edit(bill)?.set_amount(decimal(rng)),
        3 => db.edit(bill)?.set_due(time(rng)),
        4 => db.edit(bill)?.set_state(state(rng)),
        5 => db.edit(bill)?.set_price(money(rng)),
        6 | 7 => _ = db.edit(bill)?.parts_mut().add(other)?,
        8 => _ = db.undo(),
        _ => _ = db.remove(bill)?,
    }
    Ok(())
}

fn compare_look_ups_with_scans(db: &Books, rng: &mut Rng) {
    fn sorted<'m, K: Ord>(db: &'m Books, key: impl Fn(Bill<'m>) -> K) -> Vec<K> {
        let mut keys: Vec<K> = db.all::<Bill>().map(key).collect();
        keys.sort();
        keys
    }
    assert!(db.bills_by_amount().map(Bill::amount).eq(sorted(db, Bill::amount)));
    assert!(db.bills_by_due().map(Bill::due).eq(sorted(db, Bill::due)));
    assert!(db.bills_by_state().map(Bill::state).eq(sorted(db, Bill::state)));
    let (code, due) = (decimal(rng), time(rng));
    let scanned: Vec<_> = db.all::<Bill>().filter(|it| it.code() == Some(&code)).collect();
    assert_eq!(Vec::from_iter(db.bill_by_code(code)), scanned);
    assert_eq!(
        db.bills_by_due().equal(due).count(),
        db.all::<Bill>().filter(|it| *it.due() == due).count()
    );
    assert!(db.all::<Bill>().all(|it| db.bill_by_uuid(it.uuid()) == Some(it)));
}

/// All stored values as they print, with no ids.
fn stored(db: &Books) -> Vec<String> {
    let of = |it: Bill<'_>| {
        let parts: Vec<_> = it.parts().map(Bill::uuid).collect();
        shown(&(it.uuid(), it.code(), it.amount(), it.due(), it.state(), it.price(), parts))
    };
    db.all::<Bill>().map(of).collect()
}

#[test]
fn cached_indexed_and_saved_values_are_exactly_the_plain_ones() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..20 {
        let (rng, mut db) = (&mut Rng::with_seed(seed), Books::new());
        db.set_undo_limit(3);
        for _ in 0..100 {
            // A refused update is rolled back, which is a case too.
            change(&mut db, rng).ok();
            if rng.bool() {
                compare_twins(&db);
                compare_look_ups_with_scans(&db, rng);
            }
        }
        assert_eq!(db.check(), Ok(()));
        let url = format!("sqlite:{}/{seed}.db", folder.path().display());
        Database::create(&url, db.clone()).unwrap();
        let loaded: [Books; 3] = [
            serde_json::from_str(&serde_json::to_string(&db).unwrap()).unwrap(),
            postcard::from_bytes(&postcard::to_stdvec(&db).unwrap()).unwrap(),
            Database::<Books>::open(&url).unwrap().model().clone(),
        ];
        assert_eq!(loaded.each_ref().map(stored), [(); 3].map(|()| stored(&db)), "seed {seed}");
    }
}
