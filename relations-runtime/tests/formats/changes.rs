//! The rows of the manual's table of changes, in every format. The row on an attribute's type
//! is in `evolution/retyped.rs`.

use relations_runtime::{Error, relations};

use crate::format::{IN_THIS_RUN, refusal};

/// Declares a model in a module of its own, so that all have one name.
macro_rules! declare {
    ($($module:ident { $($declarations:tt)* })*) => {$(
        mod $module {
            relations_runtime::relations! { #[derive(Serialize, Deserialize)] pub model Db; $($declarations)* }
        }
    )*};
}

declare! {
    first {
        abstract entity Part { #[unique] code: String, maker: Maker? <- * parts }
        entity Bolt: Part { size: u8 }
        entity Nut: Part {}
        entity Maker { name: String }
    }
    grown {
        entity Maker { #[default(7)] stock: u32, name: String, notes: String*, site: Site? }
        entity Site {}
        entity Nut: Part {}
        entity Bolt: Part { size: u8 }
        abstract entity Part { maker: Maker? <- * made, #[unique] code: String, weight: f64? }
    }
    flipped {
        abstract entity Part { #[unique] code: String }
        entity Bolt: Part { size: u8 }
        entity Nut: Part {}
        entity Maker { name: String, parts: Part+ <- * maker }
    }
    tightened {
        abstract entity Part { #[unique] code: String, maker: Maker? <- ? parts }
        entity Bolt: Part { size: u8 }
        entity Nut: Part {}
        entity Maker { name: String }
    }
    lifted {
        abstract entity Part { #[unique] code: String, maker: Maker? <- * parts, #[default(1)] size: u8 }
        entity Bolt: Part {}
        entity Nut: Part {}
        entity Maker { name: String }
    }
    lifted_without_default {
        abstract entity Part { #[unique] code: String, maker: Maker? <- * parts, size: u8 }
        entity Bolt: Part {}
        entity Nut: Part {}
        entity Maker { name: String }
    }
    flattened {
        entity Bolt { #[unique] code: String, maker: Maker? <- * bolts, size: u8 }
        entity Nut { #[unique] code: String, maker: Maker? <- * nuts }
        entity Maker { name: String }
    }
    without_member {
        abstract entity Part { #[unique] code: String, maker: Maker? <- * parts }
        entity Bolt: Part {}
        entity Nut: Part {}
        entity Maker { name: String }
    }
    without_type {
        abstract entity Part { #[unique] code: String, maker: Maker? <- * parts }
        entity Bolt: Part { size: u8 }
        entity Maker { name: String }
    }
    link_as_text {
        abstract entity Part { #[unique] code: String, maker: String? }
        entity Bolt: Part { size: u8 }
        entity Nut: Part {}
        entity Maker { name: String }
    }
}

/// Neither `all::<Part>` nor the maker's parts are in file order.
fn first() -> Result<first::Db, Error> {
    use first::*;
    let mut db = Db::new();
    let maker = db.insert(NewMaker::new("m"));
    let n1 = db.insert(NewNut::new("n1"))?.into();
    let b1 = db.insert(NewBolt::new("b1", 4))?.into();
    let n2 = db.insert(NewNut::new("n2"))?.into();
    let b2 = db.insert(NewBolt::new("b2", 5))?.into();
    for part in [b2, n2, n1, b1] as [PartId; 4] {
        db.edit(maker)?.parts_mut().add(part)?;
    }
    Ok(db)
}

const ALL_PARTS: [&str; 4] = ["n1", "b1", "n2", "b2"];
const MADE: [&str; 4] = ["b2", "n2", "n1", "b1"];

#[test]
fn declarations_are_reordered_and_added_and_an_inverse_is_renamed() -> Result<(), Error> {
    use grown::*;
    for &format in IN_THIS_RUN {
        let db: Db = format.reopen(&first()?);
        let maker = db.all::<Maker>().next().unwrap();
        assert_eq!((maker.stock(), maker.notes().count(), maker.site()), (7, 0, None));
        assert!(maker.made().map(Part::code).eq(MADE));
        assert!(
            db.all::<Part>().map(|it| (it.code(), it.weight())).eq(ALL_PARTS.map(|it| (it, None)))
        );
    }
    Ok(())
}

#[test]
fn the_model_a_type_and_members_are_renamed() -> Result<(), Error> {
    relations! {
        #[derive(Deserialize)]
        #[renamed_from(Db)]
        model Works;
        #[renamed_from(Part)]
        abstract entity Piece { #[renamed_from(code)] name: String, #[renamed_from(maker)] by: Maker? <- * pieces }
        #[renamed_from(Bolt)]
        entity Screw: Piece { #[renamed_from(size)] gauge: u16? }
        entity Nut: Piece {}
        entity Maker { name: String }
    }
    for &format in IN_THIS_RUN {
        let db: Works = format.reopen(&first()?);
        assert!(db.all::<Piece>().map(Piece::name).eq(ALL_PARTS));
        assert!(db.all::<Maker>().flat_map(Maker::pieces).map(Piece::name).eq(MADE));
        assert!(db.all::<Screw>().map(Screw::gauge).eq([Some(4), Some(5)]));
    }
    Ok(())
}

#[test]
fn a_link_changes_its_multiplicities_and_its_declared_end_if_the_data_fits() -> Result<(), Error> {
    use flipped::*;
    for &format in IN_THIS_RUN {
        let db: Db = format.reopen(&first()?);
        assert!(db.all::<Maker>().flat_map(Maker::parts).map(Part::code).eq(MADE));
        let refusal = refusal!(format, &first()? => tightened::Db);
        assert!(refusal.contains("`parts` of Maker[0] must hold at most 1"), "{refusal}");
    }
    Ok(())
}

#[test]
fn a_member_moves_to_a_parent_whose_other_objects_gain_it() -> Result<(), Error> {
    use lifted::*;
    for &format in IN_THIS_RUN {
        let db: Db = format.reopen(&first()?);
        assert!(db.all::<Part>().map(Part::size).eq([1, 4, 1, 5]));
        let refusal = refusal!(format, &first()? => lifted_without_default::Db);
        assert!(
            refusal.contains("Nut[0]")
                && refusal.contains("`size` is missing, and has no `#[default(…)]`"),
            "{refusal}"
        );
    }
    Ok(())
}

#[test]
fn an_abstract_supertype_is_removed_and_its_members_go_to_the_subtypes() -> Result<(), Error> {
    use flattened::*;
    for &format in IN_THIS_RUN {
        let db: Db = format.reopen(&first()?);
        let maker = db.all::<Maker>().next().unwrap();
        assert!(
            maker.bolts().map(Bolt::code).eq(["b2", "b1"])
                && maker.nuts().map(Nut::code).eq(["n2", "n1"])
        );
        assert!(db.all::<Bolt>().map(Bolt::size).eq([4, 5]));
    }
    Ok(())
}

#[test]
fn two_links_become_one_of_a_new_supertype() -> Result<(), Error> {
    for &format in IN_THIS_RUN {
        let db: first::Db = format.reopen(&format.reopen::<flattened::Db>(&first()?));
        let made = db.all::<first::Maker>().flat_map(first::Maker::parts);
        assert!(made.map(first::Part::code).eq(["b2", "b1", "n2", "n1"]));
    }
    Ok(())
}

#[test]
fn what_the_model_has_no_place_for_is_refused_by_name() -> Result<(), Error> {
    for &format in IN_THIS_RUN {
        let refusals = [
            (
                refusal!(format, &first()? => without_member::Db),
                "`Bolt` has no stored member `size`",
            ),
            (refusal!(format, &first()? => without_type::Db), "`Db` has no type `Nut`"),
            (refusal!(format, &first()? => link_as_text::Db), "this was saved as `-> Maker`"),
        ];
        for (refusal, expected) in refusals {
            assert!(refusal.contains(expected), "{format:?}: {refusal}");
        }
    }
    Ok(())
}

#[test]
fn an_order_is_kept_when_its_link_moves_up_and_a_subtype_leaves_the_old_owner() {
    mod old {
        relations_runtime::relations! {
            #[derive(Serialize)]
            pub model Pets;
            entity Dog { age: u8, fears: Dog* <- * feared_by }
            entity Cat: Dog {}
        }
    }
    relations_runtime::relations! {
        #[derive(Deserialize)]
        model Pets;
        abstract entity Pet { age: u8, fears: Pet* <- * feared_by }
        entity Dog: Pet {}
        entity Cat: Pet {}
    }
    let mut db = old::Pets::new();
    let cats = db.insert_all((0..3).map(old::NewCat::new)).unwrap();
    for cat in [cats[2], cats[1]] {
        db.edit(cat).unwrap().fears_mut().add(cats[0]).unwrap();
    }
    let loaded: Pets = serde_json::from_value(serde_json::to_value(&db).unwrap()).unwrap();
    let feared = loaded.all::<Cat>().next().unwrap();
    assert_eq!(Vec::from_iter(feared.feared_by().map(Pet::age)), [2, 1]);
}
