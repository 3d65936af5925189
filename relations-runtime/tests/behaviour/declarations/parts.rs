//! A model that is written in several blocks.

use relations_runtime::{Error, relations};

use crate::declarations::parts::model::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cents(u32);

pub fn with_tax(price: &Cents) -> u32 {
    price.0 + price.0 / 10
}

mod rooms {
    relations_runtime::relations! {
        /// The building.
        pub part rooms;
        entity Floor { level: u8, #[owns] rooms: Room* <- ? floor }
        entity Room {
            #[unique] number: u32,
            #[default(crate::declarations::parts::Cents(100))] price: crate::declarations::parts::Cents,
            #[cached] nights: u32 = sum(bookings.nights),
            gross: u32 = crate::declarations::parts::with_tax(price),
        }
        include self::furniture;
    }
}

relations! {
    pub(crate) part furniture;
    abstract entity Furniture { room: Room <- * furniture, places: u8 }
}

relations! {
    part people;
    entity Guest {
        name: String,
        // `bookings` is declared in another block.
        stays: usize = { this.bookings().count() },
        twice: u32 = {
            macro_rules! double { ($($value:tt)*) => { $crate::declarations::parts::double($($value)*) } }
            double!(2)
        },
    }
    fn guests_of(number: u32) -> Guest* = Room.filter(|room| room.number == number).bookings.guest;
}

pub fn double(value: u32) -> u32 {
    value * 2
}

mod model {
    use super::furniture;

    relations_runtime::relations! {
        #[derive(Debug, Clone)]
        pub model Hotel;
        entity Bed: Furniture {}
        include super::rooms::rooms;
        relation Booking { room: Room <- * bookings, guest: Guest <- * bookings, nights: u32 }
        include super::people;
    }
}

#[test]
fn parts_and_their_model_name_each_others_types_and_members() -> Result<(), Error> {
    let mut db = Hotel::new();
    let (room, guest) = (db.insert(NewRoom::new(12))?, db.insert(NewGuest::new("Ann")));
    db.insert(NewBed::new(room, 2))?;
    db.insert(NewBooking::new(room, guest, 3))?;
    let (room, guest) = (db.view(room), db.view(guest));
    assert_eq!((room.nights(), room.gross(), room.furniture().count()), (3, 110, 1));
    assert_eq!((guest.stays(), guest.twice()), (1, 4));
    assert_eq!(db.guests_of(12).collect::<Vec<_>>(), [guest]);
    Ok(())
}

#[test]
fn declarations_stand_where_their_part_is_included_and_read_as_written() {
    let names: Vec<_> = Hotel::SCHEMA.types().map(|ty| ty.name()).collect();
    assert_eq!(names, ["Bed", "Floor", "Room", "Furniture", "Booking", "Guest"]);
    let room = Hotel::SCHEMA.type_named("Room").unwrap();
    let price = room.members().find(|member| member.name() == "price").unwrap();
    assert_eq!(price.type_name(), "crate::declarations::parts::Cents");
}

#[test]
fn two_models_and_a_model_type_can_include_one_part() -> Result<(), Error> {
    relations! { part tags; entity Tag { #[unique] text: String } }
    mod generic {
        relations_runtime::relations! { pub(super) part notes; entity Note { text: String } }
        relations_runtime::relations! { pub trait Noted; include notes; }
        pub fn texts<G: Noted>(model: &G) -> Vec<&str> {
            model.all::<Note<'_, G>>().map(|note| note.text()).collect()
        }
    }
    {
        relations! { model Diary: generic::Noted; include generic::notes; include tags; }
        let mut diary = Diary::new();
        diary.insert(NewNote::new("rain"));
        diary.insert(NewTag::new("weather"))?;
        assert_eq!(generic::texts(&diary), ["rain"]);
    }
    relations! { model Index; include tags; }
    assert!(Index::new().tag_by_text("weather").is_none());
    Ok(())
}

#[test]
fn the_two_words_are_still_names() {
    relations! {
        model Words;
        entity Item { part: u8, include: Item? <- * parts, both: u8 = (part + include.part) <+ 0 }
        fn part() -> Item* = Item;
        fn include() -> i64 = count(Item.include);
    }
    let mut db = Words::new();
    db.insert(NewItem::new(1)).unwrap();
    assert_eq!(db.part().map(|it| it.both()).collect::<Vec<_>>(), [0]);
    assert_eq!(db.include(), 0);
}

#[test]
fn a_model_line_takes_include_as_its_name_only_if_no_path_follows() {
    relations! { part tags; entity Tag {} }
    {
        relations! { model include tags; }
        assert_eq!(Model::SCHEMA.types().len(), 1);
    }
    #[allow(non_camel_case_types)]
    {
        relations! { model include entity Note {} include tags; }
        assert_eq!(include::SCHEMA.types().len(), 2);
    }
}

#[test]
fn a_macro_can_write_parts_and_includes_and_keeps_its_variables_apart() {
    macro_rules! stamped {
        ($module:ident) => {
            #[forbid(unused_imports)]
            mod $module {
                relations_runtime::relations! { pub(super) part audit; entity Entry {} }
                relations_runtime::relations! { pub model Log; include audit; }
            }
        };
    }
    macro_rules! adding {
        ($part:path, $name:ident, $value:expr) => {
            relations! { part sum; fn total() -> u8 = { let $name = 1; let x = 100; $value + x }; }
            relations! { model Sums; include sum; include $part; }
        };
    }
    stamped!(first);
    stamped!(second);
    adding!(first::audit, x, x);
    assert_eq!(Sums::new().total(), 101);
    assert_eq!(first::Log::SCHEMA.types().len() + second::Log::SCHEMA.types().len(), 2);
}

#[test]
fn a_look_up_by_a_type_of_the_parts_crate_forgets_only_the_values_that_match() {
    let mut db = wishes::Shop::new();
    let [near, far] = [1, 2].map(|price| db.insert(wishes::NewWish::new(Cents(price))));
    assert_eq!([near, far].map(|wish| db.view(wish).offers()), [0, 0]);
    db.insert(wishes::NewOffer::new(Cents(1)));
    assert_eq!(crate::with_calls(|| [near, far].map(|wish| db.view(wish).offers())), ([1, 0], 1));
}

mod wishes {
    relations_runtime::relations! {
        pub part wishes;
        entity Offer { price: crate::declarations::parts::Cents }
        entity Wish {
            wanted: crate::declarations::parts::Cents,
            #[cached] offers: i64 = crate::counted(count(wanted.~price)),
        }
    }
    relations_runtime::relations! { pub model Shop; include wishes; }
}

#[test]
fn a_member_of_an_exported_part_may_be_named_crate() {
    let mut db = bottles::Cellar::new();
    let bottle = db.insert(bottles::NewBottle::new(7, 2));
    assert_eq!((db.view(bottle).crate_(), db.doubled(4)), (&7, 8));
}

mod bottles {
    relations_runtime::relations! {
        pub part bottles;
        entity Bottle { crate: ::std::primitive::u8, size: u8 }
        fn doubled(crate: u8) -> u8 = crate * 2;
    }
    relations_runtime::relations! { pub model Cellar; include bottles; }
}
