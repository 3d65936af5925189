//! Serial numbers in saved files.

use relations_runtime::relations;

use crate::format::{Format, IN_THIS_RUN, refusal};

relations! {
    #[derive(Serialize, Deserialize)]
    #[record]
    pub model Desk;
    abstract entity Ticket { #[serial] number: u32 }
    entity Bug: Ticket { duplicate_of: Bug? }
    entity Star { #[serial] id: u128 }
}

/// A model with the bugs 1 and 2, from which a third bug and a star have been removed.
pub fn desk() -> Desk {
    let mut db = Desk::new();
    let bugs = db.insert_all([(); 3].map(|()| NewBug::new())).unwrap();
    db.edit(bugs[1]).unwrap().set_duplicate_of(Some(bugs[0])).unwrap();
    let star = db.insert_record(StarRecord { id: Some(1 << 100) }).unwrap();
    db.remove(bugs[2]).and_then(|_| db.remove(star)).unwrap();
    db
}

pub fn next_numbers(mut db: Desk) -> (u32, u128) {
    let (bug, star) = (db.insert(NewBug::new()).unwrap(), db.insert(NewStar {}).unwrap());
    (db.view(bug).number(), db.view(star).id())
}

#[test]
fn the_numbers_of_removed_objects_stay_unused() {
    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(tag = "version")]
    enum File {
        First(Desk),
        Second { db: Desk },
    }
    for format in IN_THIS_RUN {
        let (db, after): (Desk, u8) = match format {
            Format::Toml => (format.reopen(&desk()), 7),
            _ => format.reopen(&(desk(), 7_u8)),
        };
        assert_eq!((next_numbers(db), after), ((4, (1 << 100) + 1), 7), "{format:?}");
    }
    let with_types = [Format::Json, Format::Yaml, Format::Cbor, Format::MessagePack];
    for format in IN_THIS_RUN.iter().filter(|format| with_types.contains(format)) {
        for file in [File::First(desk()), File::Second { db: desk() }] {
            let (File::First(db) | File::Second { db }) = format.reopen(&file);
            assert_eq!(next_numbers(db), (4, (1 << 100) + 1), "{format:?}");
        }
    }
}

#[test]
fn the_last_number_follows_its_serial_through_a_changed_declaration() {
    mod new {
        relations_runtime::relations! {
            #[derive(Deserialize)]
            pub model Desk;
            #[renamed_from(Bug)]
            entity Fault { #[serial] #[renamed_from(number)] code: u64, duplicate_of: Fault? }
            #[retired] abstract entity Ticket {}
            entity Star { #[retired] number: u8 }
        }
    }
    for &format in IN_THIS_RUN {
        let mut db: new::Desk = format.reopen(&desk());
        let fault = db.insert(new::NewFault::new()).unwrap();
        assert_eq!(db.view(fault).code(), 4, "{format:?}");
    }
}

#[test]
fn an_older_file_is_numbered_in_file_order_or_keeps_its_numbers() {
    mod old {
        relations_runtime::relations! {
            #[derive(Serialize)]
            pub model Desk;
            entity Bug {}
            entity Star { id: u64 }
        }
    }
    let mut old = old::Desk::new();
    old.insert_all([old::NewBug {}, old::NewBug {}]).unwrap();
    old.insert_all([9, 0].map(old::NewStar::new)).unwrap();
    for &format in IN_THIS_RUN {
        let db: Desk = format.reopen(&old);
        assert!(
            db.all::<Bug>().map(Bug::number).eq([1, 2])
                && db.all::<Star>().map(Star::id).eq([9, 0])
        );
        assert_eq!((db.check(), next_numbers(db)), (Ok(()), (3, 10)), "{format:?}");
    }
    old.insert(old::NewStar::new(9));
    for &format in IN_THIS_RUN {
        assert!(refusal!(format, &old => Desk).contains("`id` must be unique"));
    }
}

#[test]
fn a_file_that_was_edited_gives_no_number_twice() {
    let edited = |edit: fn(&mut serde_json::Value)| {
        let mut file = serde_json::to_value(desk()).unwrap();
        edit(&mut file);
        serde_json::from_value::<Desk>(file).map(next_numbers).map_err(|error| error.to_string())
    };
    assert_eq!(edited(|file| file["serials"]["Ticket.number"] = 0.into()).unwrap().0, 3);
    assert_eq!(
        edited(|file| file["objects"]["Bug"]
            .as_array_mut()
            .unwrap()
            .insert(0, serde_json::json!({})))
        .unwrap()
        .0,
        5
    );
    assert_eq!(
        edited(|file| drop(file.as_object_mut().unwrap().remove("serials"))),
        Err("`serials` is missing".into())
    );
    assert_eq!(
        edited(|file| file["serials"]["Star.id"] = (-1).into()),
        Err("serials: a serial cannot be negative".into())
    );
}
