//! Finds, replaces and compares the entries of the maps and structs in a value's tokens.
//!
//! That is how one can try out what a type does without one of its fields. For `{a: {b: 1}}`,
//! [`entries`] gives `b` and then `a`, each with the bytes that it takes up, and [`replaced`] cuts
//! such bytes out. All functions take the bytes that [`encode`](super::encode) gives.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

use super::Token;
use super::bytes::decode;

/// A key with its value. Offsets are into the bytes of the outermost value.
pub(crate) struct Entry<'a> {
    /// `None` unless the key is a string.
    pub(crate) key: Option<&'a str>,
    /// Where the key starts.
    pub(crate) start: usize,
    pub(crate) value: Range<usize>,
    /// A hash of the keys that lead here, including this one. It identifies a field across values.
    pub(crate) path: u64,
    /// The first value of the enclosing map, if that is a string. Under serde's `tag`, it names the
    /// variant.
    pub(crate) tag: Option<&'a str>,
}

/// A `Some`, a list or a map whose `End` has not been reached.
struct Open<'a> {
    is_map: bool,
    path: u64,
    tag: Option<&'a str>,
    /// How many keys and values have been passed, so that an even count means a key is next.
    count: usize,
    key: Option<&'a str>,
    /// Where the current key starts, and where its value does.
    starts: [usize; 2],
}

fn hash(value: impl std::hash::Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// The entries at every depth. Each comes after the entries within its own value.
pub(crate) fn entries(bytes: &[u8]) -> Vec<Entry<'_>> {
    let (mut rest, mut open, mut found) = (bytes, Vec::<Open<'_>>::new(), Vec::new());
    while let start = bytes.len() - rest.len()
        && let Some(token) = Token::take(&mut rest)
    {
        let text = if let Token::Str(text) = token { Some(text) } else { None };
        if let Some(map) = open.last_mut().filter(|it| it.is_map && !matches!(token, Token::End)) {
            map.starts[map.count % 2] = start;
            map.key = if map.count % 2 == 0 { text } else { map.key };
            map.tag = if map.count == 1 { text } else { map.tag };
        }
        match token {
            Token::Some | Token::Seq | Token::Map => {
                // Only keys are part of a path. A `Some` is not, because a self-describing format
                // may give the value without it.
                let path = open.last().map_or(0, |outer| {
                    if outer.is_map { hash((outer.path, outer.key)) } else { outer.path }
                });
                let is_map = matches!(token, Token::Map);
                open.push(Open { is_map, path, tag: None, count: 0, key: None, starts: [0; 2] });
                continue;
            }
            Token::End => drop(open.pop()),
            _ => {}
        }
        if let Some(map) = open.last_mut().filter(|it| it.is_map) {
            map.count += 1;
            if map.count % 2 == 0 {
                let (&mut Open { key, tag, path, starts: [start, value], .. }, end) =
                    (map, bytes.len() - rest.len());
                found.push(Entry { key, start, value: value..end, path: hash((path, key)), tag });
            }
        }
    }
    found
}

/// A copy of `bytes` with `new`, or nothing, in place of each range. Where one range contains
/// another, only the outer one is replaced.
pub(crate) fn replaced(
    bytes: &[u8],
    ranges: impl Iterator<Item = Range<usize>>,
    new: Option<Token<'_>>,
) -> Vec<u8> {
    let mut ranges: Vec<_> = ranges.collect();
    ranges.sort_by_key(|range| range.start);
    let (mut result, mut done) = (Vec::with_capacity(bytes.len()), 0);
    for range in ranges {
        if range.start >= done {
            result.extend(&bytes[done..range.start]);
            new.into_iter().for_each(|token| token.write(&mut result));
            done = range.end;
        }
    }
    result.extend(&bytes[done..]);
    result
}

/// A hash that is the same for equal values. It ignores the order of the entries of a map, and also
/// that of the items of a list, since serde writes a hash set as a list.
pub(crate) fn fingerprint(bytes: &[u8]) -> u64 {
    // For each enclosing token: its kind, the sum of the hashes of its finished elements, and the
    // hash of a key whose value is still to come.
    let mut open: Vec<(u8, u64, Option<u64>)> = vec![(0, 0, None)];
    for token in decode(bytes) {
        let finished = match token {
            Token::Some | Token::Seq | Token::Map => {
                open.push((token.encoded().0, 0, None));
                continue;
            }
            Token::End if open.len() > 1 => hash(open.pop()),
            _ => hash(token.encoded()),
        };
        let Some((kind, sum, key)) = open.last_mut() else { break };
        match key.take() {
            None if *kind == Token::Map.encoded().0 => *key = Some(finished),
            key => *sum = sum.wrapping_add(hash((key, finished))),
        }
    }
    hash(open)
}
