//! Files that are cut short or altered.

use crate::format::{ALL, Format, IS_LONG};
use crate::rich::{Depot, contents, depot};

#[test]
fn every_prefix_gives_an_error_or_the_same_model() {
    let expected = contents(&depot());
    for format in ALL {
        let bytes = format.save(&depot()).unwrap();
        for length in 0..bytes.len() {
            if let Ok(db) = format.load::<Depot>(&bytes[..length]) {
                assert_eq!(contents(&db), expected, "{format:?} at {length}");
            }
        }
    }
}

#[test]
fn a_file_that_is_cut_short_says_so() {
    let text = toml::to_string(&depot()).unwrap();
    let refusal =
        Format::Toml.load::<Depot>(&text.as_bytes()[..text.find("[order]").unwrap()]).unwrap_err();
    assert!(refusal.contains("the file is cut short"), "{refusal}");
}

/// The largest lengths, as each compact format writes them.
const HUGE: [&[u8]; 7] = [
    b"\xff\xff\xff\xff\xff\xff\xff\x7f",
    b"\xfd\0\0\0\0\0\x01\0\0",
    b"\xfc\xff\xff\xff\x7f",
    b"\x7b\0\0\x01\0\0\0\0\0",
    b"\x9b\0\0\x01\0\0\0\0\0",
    b"\xdb\x7f\xff\xff\xff",
    b"\xdd\x7f\xff\xff\xff",
];

#[test]
fn an_altered_file_is_refused_or_whole_and_never_takes_much_memory() {
    let seeds = std::env::var("ORACLE_SEEDS").map_or(1, |seeds| seeds.parse().unwrap());
    let changes = if IS_LONG { 600 } else { 200 };
    for format in ALL {
        let (bytes, mut rng, mut loaded) =
            (format.save(&depot()).unwrap(), fastrand::Rng::with_seed(13), 0);
        let mut judge = |altered: Vec<u8>| {
            let counted = allocation_counter::measure(|| {
                if let Ok(db) = format.load::<Depot>(&altered) {
                    assert_eq!(db.check(), Ok(()), "{format:?}: {altered:?}");
                    loaded += 1;
                }
            });
            assert!(
                counted.bytes_max < 256 * bytes.len() as u64,
                "{format:?}: {counted:?} for {altered:?}"
            );
        };
        for _ in 0..changes * seeds {
            let (at, other) = (rng.usize(..bytes.len()), rng.usize(..bytes.len()));
            let patch = match rng.u8(..4) {
                0 => vec![rng.u8(..)],
                1 => vec![bytes[at] ^ 1],
                2 => bytes[other..].iter().copied().take(rng.usize(..12)).collect(),
                _ => Vec::new(),
            };
            judge([&bytes[..at], &patch, &bytes[at + 1..]].concat());
        }
        for at in (0..bytes.len()).filter(|_| crate::format::COMPACT.contains(&format)) {
            HUGE.iter().for_each(|patch| judge([&bytes[..at], patch, &bytes[at + 1..]].concat()));
        }
        assert!(loaded > 10, "{format:?}: {loaded}");
    }
}

#[test]
fn a_name_of_a_terabyte_is_an_error_in_either_format() {
    for format in [1, 2] {
        assert!(Format::Bincode.load::<Depot>(&[format, 253, 0, 0, 0, 0, 0, 1, 0, 0]).is_err());
    }
}
