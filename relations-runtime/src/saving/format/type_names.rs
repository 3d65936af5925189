//! The names of the fields and variants within an attribute's type, as a compact file lists them.
//!
//! Most compact formats write a struct as its values in order, and a variant as its number. If the
//! user swaps two fields, the values would be swapped unnoticed. So the file lists the names once,
//! after the attribute, and loading compares them with those that today's type asks for:
//!
//! ```text
//! size: Size    $struct Size    $field width    $field height
//! ```
//!
//! This relies on the names that serde's derives pass to a serializer and a deserializer. Only the
//! structs and variants that occur in some saved value are listed.

use std::collections::BTreeSet;

use super::tokens::Name;

const STRUCT: &str = "$struct ";
const FIELD: &str = "$field ";
const ENUM: &str = "$enum ";
const VARIANT: &str = "$variant ";

/// The names in one attribute's type. A variant with fields also counts as a struct of its own
/// name.
#[derive(Default)]
pub(crate) struct TypeNames {
    /// The name of each struct, with the names of its fields.
    structs: Vec<(String, Vec<String>)>,
    /// Each variant's number, its enum and its name.
    variants: BTreeSet<(u32, String, String)>,
    /// While saving, the structs whose end has not been reached. While loading, the enum that the
    /// next variants belong to.
    open: Vec<(String, Vec<String>)>,
}

impl TypeNames {
    pub(crate) fn is_empty(&self) -> bool {
        self.structs.is_empty() && self.variants.is_empty()
    }

    /// Whether two different types share a name, so that loading could take one for the other.
    pub(crate) fn are_ambiguous(&self) -> bool {
        let structs = BTreeSet::from_iter(self.structs.iter().map(|it| &it.0));
        let numbers = BTreeSet::from_iter(self.variants.iter().map(|it| (it.0, &it.1)));
        let names = BTreeSet::from_iter(self.variants.iter().map(|it| (&it.1, &it.2)));
        structs.len() < self.structs.len() || numbers.len().min(names.len()) < self.variants.len()
    }

    /// Adds the next name of a value that is being saved.
    pub(crate) fn gather(&mut self, name: Name) {
        match name {
            Name::Struct(owner) => self.open.push((owner.to_owned(), Vec::new())),
            Name::Field(field) => {
                self.open.last_mut().into_iter().for_each(|it| it.1.push(field.to_owned()))
            }
            Name::EndOfStruct => {
                self.structs.extend(self.open.pop().filter(|it| !self.structs.contains(it)))
            }
            Name::Variant(owner, number, name) => {
                _ = self.variants.insert((number, owner.to_owned(), name.to_owned()))
            }
            Name::SkippedField => {}
        }
    }

    /// The strings that follow the attribute in the list of members of a section.
    pub(crate) fn lines(&self) -> Vec<String> {
        let (mut lines, mut last_enum) = (Vec::new(), None);
        for (owner, fields) in BTreeSet::from_iter(&self.structs) {
            lines.push(format!("{STRUCT}{owner}"));
            lines.extend(fields.iter().map(|field| format!("{FIELD}{field}")));
        }
        for (owner, number, name) in
            BTreeSet::from_iter(self.variants.iter().map(|it| (&it.1, it.0, &it.2)))
        {
            lines.extend(
                (last_enum.replace(owner) != Some(owner)).then(|| format!("{ENUM}{owner}")),
            );
            lines.push(format!("{VARIANT}{number} {name}"));
        }
        lines
    }

    /// Adds one of the strings that [`lines`](Self::lines) gives. Returns `None` if it is
    /// malformed.
    pub(crate) fn read(&mut self, line: &str) -> Option<()> {
        if let Some(owner) = line.strip_prefix(STRUCT) {
            self.structs.push((owner.to_owned(), Vec::new()));
        } else if let Some(field) = line.strip_prefix(FIELD) {
            self.structs.last_mut()?.1.push(field.to_owned());
        } else if let Some(owner) = line.strip_prefix(ENUM) {
            self.open = vec![(owner.to_owned(), Vec::new())];
        } else {
            let (number, name) = line.strip_prefix(VARIANT)?.split_once(' ')?;
            self.variants.insert((
                number.parse().ok()?,
                self.open.last()?.0.clone(),
                name.to_owned(),
            ));
        }
        Some(())
    }

    /// The fields of each saved struct that today's `owner` may stand for. If no struct was saved
    /// under that name, it has been renamed, and may be any of them.
    fn candidates(&self, owner: &str) -> impl Iterator<Item = &[String]> {
        let is_known = self.structs.iter().any(|it| it.0 == owner);
        self.structs.iter().filter(move |it| !is_known || it.0 == owner).map(|it| &it.1[..])
    }

    /// Fails unless the saved fields occur in today's `fields` in the same order. Serde includes
    /// aliases in `fields`, so an extra name need not be a new field. Only `count`, the number of
    /// values that the struct has asked for, shows that, once the struct has been read.
    pub(crate) fn require_fields(
        &self,
        owner: &str,
        fields: &[&str],
        count: Option<usize>,
    ) -> Result<(), String> {
        let fits = |saved: &[String]| {
            let mut today = fields.iter();
            saved.iter().all(|field| today.any(|it| it == field))
                && count.is_none_or(|it| it == saved.len())
        };
        if self.candidates(owner).any(fits) {
            return Ok(());
        }
        let shared =
            |saved: &&[String]| saved.iter().filter(|it| fields.contains(&it.as_str())).count();
        let saved = self.candidates(owner).max_by_key(shared).unwrap_or_default();
        Err(format!(
            "`{owner}` was saved with the fields `{}`, and now has `{}`; {POSITIONAL}",
            saved.join("`, `"),
            fields.join("`, `")
        ))
    }

    /// Whether today's struct is a saved one with more fields at its end.
    pub(crate) fn has_grown(&self, owner: &str, fields: &[&str]) -> bool {
        self.candidates(owner).any(|saved| fields.get(..saved.len()).is_some_and(|it| it == saved))
    }

    /// The name of the variant that was saved with `number`. It must be among today's `variants`,
    /// which include their aliases.
    pub(crate) fn variant(
        &self,
        owner: &str,
        number: u32,
        variants: &[&'static str],
    ) -> Result<&'static str, String> {
        let saved = self
            .variants
            .range((number, String::new(), String::new())..)
            .take_while(|it| it.0 == number);
        // An enum has one name for a number. But if it has been renamed, any saved enum may be it.
        let is_known = saved.clone().any(|it| it.1 == owner);
        let mut names = saved.filter(|it| !is_known || it.1 == owner).map(|it| it.2.as_str());
        // Should several fit, the one that has kept its number is the likeliest.
        let mut today = variants.get(number as usize).into_iter().chain(variants).copied();
        today.find(|&today| names.clone().any(|it| it == today)).ok_or_else(|| match names.next() {
            Some(name) => format!("`{owner}` no longer has the variant `{name}`; if that was renamed, add `#[serde(alias = {name:?})]`"),
            None => format!("`{owner}` was not saved with a variant number {number}"),
        })
    }
}

/// The message for a variant whose number has changed.
pub(crate) fn moved_variant(owner: &str, name: &str, [then, now]: [u32; 2]) -> String {
    format!("`{owner}::{name}` was saved as variant {then}, and is now variant {now}; {POSITIONAL}")
}

const POSITIONAL: &str = "this format goes by position, so keep the old type and convert from it";
