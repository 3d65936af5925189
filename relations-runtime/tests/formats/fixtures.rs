//! Files that releases have saved, which must open whole for ever.

use std::path::PathBuf;

use crate::format::{ALL, Format};
use crate::rich::{Depot, contents, depot};

fn saved(name: &str, format: Format) -> Vec<u8> {
    let file = format!("tests/formats/saved/{name}.{}", format!("{format:?}").to_lowercase());
    std::fs::read(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap()
}

#[test]
fn files_of_format_2_load_whole_and_are_what_is_saved() {
    for format in ALL {
        let (bytes, expected) = (saved("format-2", format), depot());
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
        let loaded: Depot = format.load(&saved("format-1", format)).unwrap();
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
    for name in ["format-1-newtype", "format-1-struct"] {
        let (File::Newtype(db) | File::Struct { db }) =
            Format::Cbor.load(&saved(name, Format::Cbor)).unwrap();
        assert!(
            db.all::<Track>()
                .map(|it| (it.n(), it.next().map(Track::n)))
                .eq([(1, None), (2, Some(1))])
        );
    }
}
