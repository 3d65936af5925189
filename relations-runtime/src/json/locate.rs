//! The line of a place such as `objects.Album[3].artist`.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

/// Reads up to the place and fails there, since only an error tells where the parser is. Where the
/// file lacks the last step, it is the line at which the object ends.
pub(super) fn line_of(text: &str, place: &str) -> Option<usize> {
    let steps: Vec<&str> = place.split(['.', '[', ']']).filter(|step| !step.is_empty()).collect();
    let seek = Seek {
        steps: steps.get(..steps.len().min(MOST_STEPS)).filter(|it| it.len() > 1)?,
        depth: 0,
    };
    let error = seek.deserialize(&mut serde_json::Deserializer::from_str(text)).err()?;
    error.is_data().then(|| error.line())
}

/// The same, for a model that lies within other JSON, if it ends on the line `last`.
pub(super) fn line_before(text: &str, last: usize, place: &str) -> Option<usize> {
    let end: usize = text.split_inclusive('\n').take(last).map(str::len).sum();
    let key = format!("\"{}\"", place.split('.').next()?);
    // A member may have the name of a part.
    text[..end].rmatch_indices(&key).take(8).find_map(|(start, _)| {
        let line = line_of(&format!("{{{}", &text[start..]), place)?;
        Some(line + text[..start].matches('\n').count()).filter(|&line| line <= last)
    })
}

/// The part, the type, the object and the member.
const MOST_STEPS: usize = 4;

#[derive(Clone, Copy)]
struct Seek<'a> {
    steps: &'a [&'a str],
    depth: usize,
}

impl Seek<'_> {
    fn step(self) -> Option<Self> {
        Some(Self { depth: self.depth + 1, ..self }).filter(|_| self.depth < self.steps.len())
    }

    fn give_up<E: de::Error>(self) -> Result<(), E> {
        if self.depth + 1 < MOST_STEPS.min(self.steps.len()) { Ok(()) } else { Err(E::custom("")) }
    }
}

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        // No visitor takes a unit, so this fails at the start of the value.
        if self.depth == self.steps.len() {
            from.deserialize_unit(self)
        } else {
            from.deserialize_any(self)
        }
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map or a list")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some(key) = entries.next_key::<String>()? {
            match self.step().filter(|_| key == self.steps[self.depth]) {
                Some(next) => entries.next_value_seed(next)?,
                None => drop(entries.next_value::<IgnoredAny>()?),
            }
        }
        self.give_up()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let index = self.steps[self.depth].parse().unwrap_or(usize::MAX);
        let mut passed = 0;
        while passed < index && items.next_element::<IgnoredAny>()?.is_some() {
            passed += 1;
        }
        if let Some(next) = self.step().filter(|_| passed == index) {
            items.next_element_seed(next)?;
        }
        self.give_up()
    }
}
