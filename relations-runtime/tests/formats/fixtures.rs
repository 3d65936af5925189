//! Files that releases have saved, which must open whole for ever.

use std::path::PathBuf;

use crate::format::{ALL, Format, IN_THIS_RUN, IS_LONG};
use crate::rich::{Depot, contents, depot};

fn saved(name: &str, format: Format) -> Vec<u8> {
    let file = format!("tests/formats/saved/{name}.{}", format!("{format:?}").to_lowercase());
    std::fs::read(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap()
}

#[test]
fn files_of_format_2_load_whole() {
    for format in ALL {
        let loaded: Depot = format.load(&saved("format-2/depot", format)).unwrap();
        assert_eq!(contents(&loaded), contents(&depot()), "{format:?}");
    }
}

#[test]
fn files_of_format_4_load_whole_and_are_what_is_saved() {
    for format in ALL {
        let (bytes, expected) = (saved("format-4/depot", format), depot());
        let loaded: Depot = format.load(&bytes).unwrap();
        assert_eq!(contents(&loaded), contents(&expected), "{format:?}");
        assert!(
            [loaded, expected].iter().all(|db| format.save(db).unwrap() == bytes),
            "{format:?}"
        );
    }
}

#[test]
fn files_of_format_1_load_whole() {
    for format in ALL {
        let loaded: Depot = format.load(&saved("format-1/depot", format)).unwrap();
        let mut expected = depot();
        if format == Format::Toml {
            // Such a file does not tell a `None` from a member that it never had.
            let id = expected.all::<crate::rich::Crate>().next().unwrap().id();
            expected.edit(id).unwrap().set_days(Some(30));
        }
        assert_eq!(contents(&loaded), contents(&expected), "{format:?}");
    }
}

#[test]
fn files_of_format_1_load_from_within_a_tagged_enum() {
    #[derive(serde::Deserialize)]
    #[serde(tag = "version")]
    enum File {
        Newtype(Small),
        Struct { db: Small },
    }
    relations_runtime::relations! {
        #[derive(Deserialize)]
        model Small;
        entity Track { n: u32, next: Track? }
    }
    for name in ["format-1/newtype", "format-1/struct"] {
        let (File::Newtype(db) | File::Struct { db }) =
            Format::Cbor.load(&saved(name, Format::Cbor)).unwrap();
        assert!(
            db.all::<Track>()
                .map(|it| (it.n(), it.next().map(Track::n)))
                .eq([(1, None), (2, Some(1))])
        );
    }
}

#[test]
fn files_of_format_3_load_whole() {
    use crate::serials::{Desk, desk, next_numbers};
    for format in ALL {
        let loaded: Desk = format.load(&saved("format-3/desk", format)).unwrap();
        assert_eq!(format.save(&loaded), format.save(&desk()), "{format:?}");
        assert_eq!(next_numbers(loaded), next_numbers(desk()));
    }
}

#[test]
fn files_of_every_format_pass_over_what_is_retired() {
    use crate::rich::Label;
    relations_runtime::relations! {
        #[derive(Deserialize)]
        model Depot;
        abstract entity Item {
            #[unique] code: String, #[retired] weight: f64?, #[retired] twins: Item* <- * twins,
        }
        entity Crate: Item { #[owns] items: Item* <- ? within, #[retired] labels: Label*, days: u32? }
        #[retired]
        entity Tool: Item { sizes: u8+, grade: char, is_sharp: bool, ratio: f32, offset: i64, spare: Label? }
        entity Firm { #[retired] parent: Firm?, partner: Firm? <- ? partner, #[retired] debt: i128* }
        entity Pallet {}
        #[retired]
        relation Order { firm: Firm <- + orders, item: Item <- * orders, price: u128 }
    }
    let whole = depot();
    let crates = || whole.all::<crate::rich::Crate>().map(crate::rich::Crate::code);
    for (name, format) in ["format-1/depot", "format-2/depot", "format-4/depot"]
        .into_iter()
        .flat_map(|name| IN_THIS_RUN.iter().map(move |&it| (name, it)))
    {
        let db: Depot = format
            .load_among::<IS_LONG, _>(&saved(name, format))
            .unwrap_or_else(|error| panic!("{name} {format:?}: {error}"));
        assert!(db.all::<Item>().map(Item::code).eq(crates()), "{name} {format:?}");
        assert_eq!(db.all::<Firm>().count(), whole.all::<crate::rich::Firm>().count());
    }
}
