//! Records with fields that are unknown or left out, or that name what another object has.

use relations_runtime::{Error, relations};

use crate::broken;

relations! {
    #[record(derive(Debug, serde::Deserialize))]
    model Firm;
    entity Desk { #[unique] code: u32, #[default(2)] floor: u8, #[default(Some(1))] drawers: u8?, note: String? }
    #[record(ignore_unknown)]
    entity Line { #[unique] code: u32 }
    entity Clerk { desk: Desk? <- ? clerk }
    entity Guest { #[unique] desk: Desk? <- ? guest }
    entity Order { #[owns] lines: Line* <- ? order }
    entity Quote { #[owns] lines: Line* <- ? quote }
}

#[test]
fn an_unknown_field_is_refused_by_name_unless_it_is_to_be_ignored() {
    let refusal = serde_json::from_str::<DeskRecord>(r#"{"code":1,"Note":"x"}"#).unwrap_err();
    assert!(refusal.to_string().starts_with("unknown field `Note`"), "{refusal}");
    assert_eq!(serde_json::from_str::<LineRecord>(r#"{"code":1,"Note":"x"}"#).unwrap().code, 1);
}

#[test]
fn a_field_that_is_left_out_takes_its_default() {
    let read =
        |json| serde_json::from_str(json).map(|it: DeskRecord| (it.floor, it.drawers, it.note));
    assert_eq!(read(r#"{"code":1}"#).unwrap(), (2, Some(1), None));
    assert_eq!(read(r#"{"code":1,"floor":0,"drawers":null}"#).unwrap(), (0, None, None));
    assert!(read("{}").is_err());
}

#[test]
fn a_new_record_takes_no_partner_and_no_part_from_another() -> Result<(), Error> {
    let mut db = Firm::new();
    let desk = db.insert(NewDesk::new(1))?;
    db.insert(NewLine::new(1))?;
    let clerk = db.insert_record(ClerkRecord { desk: Some(1) })?;
    let order = db.insert_record(OrderRecord { lines: vec![1] })?;
    assert_eq!(broken(db.insert_record(ClerkRecord { desk: Some(1) })), ("clerk", 2));
    assert_eq!(broken(db.insert_record(OrderRecord { lines: vec![1] })), ("order", 2));
    assert_eq!(broken(db.insert_record(QuoteRecord { lines: vec![1] })), ("owner", 2));
    let before_the_desk_exists = db.transaction(|tx| {
        tx.insert_record(ClerkRecord { desk: Some(2) })?;
        tx.insert_record(ClerkRecord { desk: Some(2) })?;
        tx.insert(NewDesk::new(2))
    });
    assert_eq!(broken(before_the_desk_exists), ("clerk", 2));
    assert_eq!(
        (db.view(clerk).desk().map(Desk::id), db.view(order).lines().count()),
        (Some(desk), 1)
    );

    db.insert(NewClerk { desk: Some(desk) })?;
    assert!(db.view(clerk).desk().is_none());
    db.check()
}

#[test]
fn a_key_on_a_one_to_one_link_refuses_to_displace() -> Result<(), Error> {
    let mut db = Firm::new();
    let [desk, spare] = [db.insert(NewDesk::new(1))?, db.insert(NewDesk::new(2))?];
    let first = db.insert(NewGuest { desk: Some(desk) })?;
    let second = db.insert(NewGuest { desk: Some(spare) })?;
    let refusals = [
        db.insert(NewGuest { desk: Some(desk) }).map(drop),
        db.insert_record(GuestRecord { desk: Some(1) }).map(drop),
        db.edit(second)?.set_desk(Some(desk)),
    ];
    let undone_clearing = db.transaction(|tx| {
        tx.defer_keys(|tx| {
            tx.edit(second)?.set_desk(Some(desk))?;
            let failed = tx.transaction(|tx| {
                tx.edit(first)?.set_desk(None)?;
                tx.remove_all([first, first])
            });
            assert!(failed.is_err());
            Ok(())
        })
    });
    for refusal in refusals.into_iter().chain([undone_clearing]) {
        assert!(
            matches!(refusal, Err(Error::DuplicateKey { members: ["desk"], .. })),
            "{refusal:?}"
        );
    }
    db.transaction(|tx| {
        tx.defer_keys(|tx| {
            tx.edit(second)?.set_desk(Some(desk))?;
            tx.edit(first)?.set_desk(Some(spare))
        })
    })?;
    assert_eq!(db.guest_by_desk(desk).map(Guest::id), Some(second));
    db.check()
}
