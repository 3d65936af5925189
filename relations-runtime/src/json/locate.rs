//! Finds the line of a place such as `objects.Album[3].artist`, for an error message.
//!
//! Links and rules are checked after the whole model has been parsed, so the parser cannot tell
//! where they fail. Instead the text is parsed again, one step of the place at a time.

use serde::de::IgnoredAny;
use serde_json::Deserializer;

/// The line at which the value of `place` starts, counting from 1. If the object does not have the
/// member, as for an invariant, it is the line at which the object ends.
pub(super) fn line_of(text: &str, place: &str) -> Option<usize> {
    let steps: Vec<&str> = place.split(['.', '[', ']']).filter(|step| !step.is_empty()).collect();
    // A single word is more likely the start of another kind of message.
    let (last, path) = steps.split_last().filter(|_| steps.len() > 1)?;
    let parent = path.iter().try_fold(text.trim_start(), |parent, step| child(parent, step))?;
    let value = child(parent, last).unwrap_or(&parent[parent.len()..]);
    let offset = value.as_ptr().addr() - text.as_ptr().addr();
    Some(text[..offset].split('\n').count())
}

/// The same for a model that may lie within other JSON, when the parser has stopped on line `last`.
pub(super) fn line_before(text: &str, last: usize, place: &str) -> Option<usize> {
    let end: usize = text.split_inclusive('\n').take(last).map(str::len).sum();
    let key = format!("\"{}\"", place.split('.').next()?);
    // A member may be called `objects` too, so the nearest match need not be the right one.
    text[..end].rmatch_indices(&key).take(8).find_map(|(start, _)| {
        let line = line_of(&format!("{{{}", &text[start..]), place)?;
        Some(line + text[..start].matches('\n').count()).filter(|&line| line <= last)
    })
}

/// The text of the item of a list that has the index `step`, or of a map's value for that key.
fn child<'t>(parent: &'t str, step: &str) -> Option<&'t str> {
    if let Some(items) = parent.strip_prefix('[') {
        return values(items).nth(step.parse().ok()?);
    }
    let mut entries = values(parent.strip_prefix('{')?);
    loop {
        let (key, value) = (entries.next()?, entries.next()?);
        if serde_json::from_str::<String>(key).ok()? == step {
            return Some(value);
        }
    }
}

/// The text of each value up to the closing bracket. In a map, keys and values alternate.
///
/// `RawValue` would give the same. But its feature changes how every `serde_json::Value` in the
/// user's program reads a map with one special key.
fn values(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let text = rest.trim_start().trim_start_matches([',', ':']).trim_start();
        let mut parser = Deserializer::from_str(text).into_iter::<IgnoredAny>();
        parser.next()?.ok()?;
        let value;
        (value, rest) = text.split_at(parser.byte_offset());
        Some(value)
    })
}
