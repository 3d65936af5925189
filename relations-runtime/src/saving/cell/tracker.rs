//! Checks, while one cell is read, that the user's type loses nothing of what was saved.
//!
//! Serde skips unknown fields silently. If `Address { zip }` has become `Address { postcode }`, a
//! load and a save would lose every `zip`. So the [`Adapter`](super::Adapter) reports each step of
//! the reading to a [`Tracker`], which keeps the tokens and notes three signs of trouble:
//!
//! - A struct skipped a field. That is a loss unless the type would write the field again.
//! - A map was read without asking for a struct, as serde does for `flatten`, `tag` and `untagged`.
//!   What it skips then is invisible, so each field that would not be written again is tested.
//! - A variant's saved number is not its position among today's names. It has moved, unless an
//!   alias explains that.
//!
//! Each sign is then settled by serializing the loaded value and comparing. This relies on the
//! model deriving `Serialize` too. Without that, a skipped field is refused, and the other two
//! signs are ignored.
//!
//! The tracker also limits how deeply a value is nested.

use std::cell::{Cell, RefCell};

use hashbrown::{HashMap, HashSet};

use super::columns::RoundTrip;
use super::input::Input;
use crate::saving::format::tokens::{self, MAX_DEPTH, Mode, Name, Token};
use crate::saving::format::{CellDecoder, TypeNames, moved_variant};
use crate::schema::ColumnIx;
use crate::storage::Row;

/// Files before format 4 had no limit on depth. Their values may go deeper than [`MAX_DEPTH`] as
/// long as reading them takes at most this many bytes of stack.
const MAX_STACK: usize = 1 << 20;
/// How many fields of one cell are tested for whether its type ignores them.
const MAX_TRIALS: usize = 64;

/// The names of the fields of a struct or the variants of an enum, with their aliases, as serde
/// lists them.
pub(super) type NameList = &'static [&'static str];

/// What the user's type has just asked the deserializer for.
#[derive(Clone, Copy, Default)]
pub(super) enum Asked {
    #[default]
    Other,
    Struct(&'static str, NameList),
    /// The name or the number of a variant of this enum.
    Variant(&'static str, NameList),
}

/// The state of the checks for one cell. Many adapters share it, so its fields are mutable through
/// a shared reference.
pub(crate) struct Tracker<'a> {
    pub(super) input: Input,
    /// The names that the file lists for the attribute's type, if any.
    pub(super) names: Option<&'a TypeNames>,
    pub(super) asked: Cell<Asked>,
    /// The innermost enum that is being read. Once its variant is known, this holds the variant's
    /// name instead, which is the name under which its fields are listed.
    pub(super) current_enum: Cell<(&'static str, NameList)>,
    /// The struct whose fields are being read, if the innermost value is a struct.
    current_struct: Cell<Option<(&'static str, NameList)>>,
    depth: Cell<usize>,
    /// An address in the stack frame of the outermost level.
    stack_start: Cell<usize>,
    /// The bytes of the tokens read so far, except for a value that is a single token. `None` if
    /// lost fields are not looked for.
    tokens: Option<RefCell<Vec<u8>>>,
    /// Where the latest token starts in `tokens`.
    last_token: Cell<usize>,
    /// Whether a map has been read without asking for a struct.
    has_buffered_map: Cell<bool>,
    /// For each skipped field, in order: the struct's name, and where the field starts in `tokens`.
    skipped: RefCell<Vec<(&'static str, usize)>>,
    /// The enum, the name and the saved number of each variant whose number is not its position
    /// among today's names.
    displaced: RefCell<Vec<(&'static str, &'static str, u32)>>,
    /// Our own message for an error. Some formats, such as postcard, drop a custom error's text.
    pub(crate) refusal: RefCell<Option<String>>,
}

impl Input {
    /// A tracker that only limits the depth, for values that are not loaded into an attribute.
    pub(crate) fn depth_tracker(self) -> Tracker<'static> {
        Tracker::new(self, None, false)
    }
}

impl<'a> Tracker<'a> {
    /// With `keeps_fields`, it looks for fields that the type no longer reads.
    #[inline]
    pub(super) fn new(input: Input, names: Option<&'a TypeNames>, keeps_fields: bool) -> Self {
        Self {
            input,
            names,
            asked: Cell::default(),
            current_enum: Cell::default(),
            current_struct: Cell::default(),
            depth: Cell::default(),
            stack_start: Cell::default(),
            tokens: keeps_fields.then(RefCell::default),
            last_token: Cell::default(),
            has_buffered_map: Cell::default(),
            skipped: RefCell::default(),
            displaced: RefCell::default(),
            refusal: RefCell::default(),
        }
    }

    #[cold]
    pub(super) fn refuse<E: serde::de::Error>(&self, problem: String) -> E {
        E::custom(self.refusal.borrow_mut().insert(problem))
    }

    /// Records a token that has been read.
    #[inline]
    pub(super) fn note(&self, token: Token<'_>) {
        if let (Token::Str(text), Some(_)) = (token, self.names)
            && let Asked::Variant(_, variants) = self.asked.get()
            && let Some(name) = variants.iter().find(|it| **it == text)
        {
            self.current_enum.set((name, variants));
        }
        if let Some(tokens) = self.tokens.as_ref().filter(|_| self.depth.get() > 0) {
            let mut tokens = tokens.borrow_mut();
            self.last_token.set(tokens.len());
            token.write(&mut tokens);
        }
    }

    /// Runs `read` one level deeper, for the contents of a `Some`, a list or a map. If the map is a
    /// struct, `of` gives its name and its fields.
    #[inline]
    pub(super) fn within<T, E: serde::de::Error>(
        &self,
        opening: Token<'_>,
        of: Option<(&'static str, NameList)>,
        read: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let depth = self.depth.replace(self.depth.get() + 1);
        let here = std::ptr::from_ref(&depth).addr();
        if depth == 0 {
            self.stack_start.set(here);
        }
        // This allows one level more than saving does, because a variant without data takes a level
        // here and none there.
        if depth > MAX_DEPTH
            && (self.input.is_depth_limited || here.abs_diff(self.stack_start.get()) > MAX_STACK)
        {
            return Err(self.refuse(match self.input.is_depth_limited {
                true => tokens::too_deep().0,
                false => {
                    "the value is nested so deep that it takes more than 1 MiB of stack".to_owned()
                }
            }));
        }
        self.note(opening);
        let outer = self.current_struct.replace(of);
        let value = read();
        self.current_struct.set(outer);
        self.note(Token::End);
        self.depth.set(depth);
        value
    }

    pub(super) fn note_buffered_map(&self) {
        self.has_buffered_map.set(true);
    }

    /// Records that the type is about to skip a value. If a struct is being read, the latest token
    /// is the name of the field.
    pub(super) fn note_skipped(&self) {
        if let (Some(tokens), Some((owner, fields))) = (&self.tokens, self.current_struct.get())
            && let Some(Token::Str(field)) =
                Token::take(&mut &tokens.borrow()[self.last_token.get()..])
            && !fields.contains(&field)
        {
            self.skipped.borrow_mut().push((owner, self.last_token.get()));
        }
    }

    /// Fails if a struct has skipped a field that is not in `saved`, the tokens that saving the
    /// value would give. A type may write a computed field that it never reads, and that is no
    /// loss.
    pub(super) fn require_no_lost_field(&self, saved: Option<&[u8]>) -> Result<(), String> {
        let (skipped, Some(read)) = (self.skipped.borrow(), &self.tokens) else { return Ok(()) };
        if skipped.is_empty() {
            return Ok(());
        }
        let (read, written) = (
            read.borrow(),
            HashSet::<u64>::from_iter(
                tokens::entries(saved.unwrap_or_default()).iter().map(|it| it.path),
            ),
        );
        for entry in tokens::entries(&read).iter().filter(|it| !written.contains(&it.path)) {
            if let (Ok(index), Some(field)) = (skipped.binary_search_by_key(&entry.start, |it| it.1), entry.key)
                // `#[serde(tag)]` on a struct adds an entry with the struct's name, which is no
                // field.
                && !matches!(Token::take(&mut &read[entry.value.clone()]), Some(Token::Str(it)) if it == skipped[index].0)
            {
                return Err(lost_field(&format!("`{}`", skipped[index].0), field));
            }
        }
        Ok(())
    }

    /// If the type has just asked for a variant: the name of the one that was saved with `number`.
    /// `None` if it has not, or if the file lists no names.
    pub(super) fn variant(&self, number: u64) -> Option<Result<&'static str, String>> {
        let (Asked::Variant(owner, variants), Some(names)) = (self.asked.take(), self.names) else {
            return None;
        };
        let number = number.try_into().ok()?;
        Some(names.variant(owner, number, variants).inspect(|&name| {
            self.current_enum.set((name, variants));
            let mut displaced = self.displaced.borrow_mut();
            if variants.get(number as usize) != Some(&name)
                && !displaced.contains(&(owner, name, number))
            {
                displaced.push((owner, name, number));
            }
        }))
    }

    /// Whether there is a sign of trouble for [`verify`](Self::verify) to settle.
    #[inline]
    pub(super) fn needs_round_trip(&self) -> bool {
        self.has_buffered_map.get() && self.tokens.is_some()
            || !self.displaced.borrow().is_empty()
            || !self.skipped.borrow().is_empty()
    }

    /// Serializes the cell that has just been loaded, and fails if that shows a lost field or a
    /// variant that has moved.
    pub(super) fn verify(
        &self,
        columns: &dyn RoundTrip,
        (at, row): (ColumnIx, Row),
        decoder: CellDecoder,
    ) -> Result<(), String> {
        let (displaced, mut moved) = (self.displaced.borrow(), None);
        // An alias shifts the later names in serde's list, but not the variants' numbers. Only
        // serializing shows today's number.
        let names = &mut |name| {
            let Name::Variant(owner, now, name) = name else { return };
            let then = displaced.iter().find(|it| (it.0, it.1) == (owner, name) && it.2 != now);
            moved = moved.take().or(then.map(|then| moved_variant(owner, name, [then.2, now])));
        };
        // If the value cannot be saved, it cannot overwrite the file's value either.
        let Ok(saved) = columns.tokenize(at, row, self.input.is_readable, names) else {
            return Ok(());
        };
        self.require_no_lost_field(Some(&saved))?;
        let read =
            self.tokens.as_ref().filter(|_| self.has_buffered_map.get()).map(RefCell::borrow);
        let lost =
            read.as_ref().and_then(|read| self.ignored_field(read, &saved, columns, at, decoder));
        moved.or(lost.map(|field| lost_field("its type", field))).map_or(Ok(()), Err)
    }

    /// Finds a field that was `read`, would not be `saved`, and is ignored by the type.
    ///
    /// Such a field may also be read under an alias, or with `skip_serializing`. To tell, the cell
    /// is read again with a value of the wrong kind in that field, once a byte string and once a
    /// `bool`. Only a type that ignores the field accepts both.
    fn ignored_field<'t>(
        &self,
        read: &'t [u8],
        saved: &[u8],
        columns: &dyn RoundTrip,
        at: ColumnIx,
        decoder: CellDecoder,
    ) -> Option<&'t str> {
        let (mut entries, mut surplus) = (tokens::entries(read), HashMap::<u64, isize>::new());
        entries.iter().for_each(|entry| *surplus.entry(entry.path).or_default() += 1);
        for entry in tokens::entries(saved) {
            surplus.get_mut(&entry.path).into_iter().for_each(|count| *count -= 1);
        }
        entries.retain(|it| it.key.is_some() && surplus[&it.path] > 0);
        let mut scratch = entries.first().map(|_| columns.empty())?;
        // A field may be read in one variant of a tagged enum and ignored in another. So each is
        // tested everywhere at once, and then for each tag on its own.
        let groups =
            entries.iter().map(|it| (it, false)).chain(entries.iter().map(|it| (it, true)));
        let mut seen = HashSet::new();
        let mut groups = groups
            .filter(|&(it, by_tag)| seen.insert((it.path, it.tag.filter(|_| by_tag))))
            .take(MAX_TRIALS);
        let (entry, _) = groups.find(|&(first, by_tag)| {
            [Token::Bytes(&[0xff]), Token::Bool(true)].into_iter().all(|wrong| {
                let alike = entries
                    .iter()
                    .filter(|it| it.path == first.path && (!by_tag || it.tag == first.tag));
                let changed = tokens::replaced(read, alike.map(|it| it.value.clone()), Some(wrong));
                scratch
                    .read_tokens(at, decoder, &changed, self.input.is_readable, Mode::Rounding)
                    .is_ok()
            })
        })?;
        entry.key
    }
}

fn lost_field(owner: &str, field: &str) -> String {
    format!(
        "{owner} no longer reads the field `{field}`; if that was renamed, add `#[serde(alias = {field:?})]`, and to drop it, keep the field with `#[serde(default, skip_serializing)]`"
    )
}
