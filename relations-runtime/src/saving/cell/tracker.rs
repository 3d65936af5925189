//! What is noticed while one cell is read through a [`Adapter`](super::adapter::Adapter): how deep it is,
//! and whether its type still reads all that was saved, and as what it was saved as.

use std::cell::{Cell, RefCell};

use hashbrown::{HashMap, HashSet};

use super::columns::RoundTrip;
use super::input::Input;
use crate::saving::format::tokens::{self, MAX_DEPTH, Mode, Name, Token};
use crate::saving::format::{CellDecoder, TypeNames, moved_variant};
use crate::schema::ColumnIndex;
use crate::storage::Row;

/// Earlier formats had no limit on depth, so their values may go on while they take no more stack.
const MAX_STACK: usize = 1 << 20;
/// How many times one cell is read again, to find out which of its fields its type passes over.
const MAX_TRIALS: usize = 64;

pub(super) type NameList = &'static [&'static str];

/// What the type has just asked the format for.
#[derive(Clone, Copy, Default)]
pub(crate) enum Asked {
    #[default]
    Other,
    Struct(&'static str, NameList),
    /// The name or the number of a variant.
    Variant(&'static str, NameList),
}

pub(crate) struct Tracker<'a> {
    pub(crate) input: Input,
    /// `None` unless the file has them.
    pub(crate) names: Option<&'a TypeNames>,
    pub(crate) asked: Cell<Asked>,
    /// The innermost enum whose variant is being chosen. Once it is, the name is that of the variant.
    pub(crate) current_enum: Cell<(&'static str, NameList)>,
    /// The struct whose fields are being read, if that is the innermost value.
    current_struct: Cell<Option<(&'static str, NameList)>>,
    depth: Cell<usize>,
    /// Where the stack stood at the outermost level.
    stack_start: Cell<usize>,
    /// What has been read, unless that is a single token. `None` if no field can be lost.
    tokens: Option<RefCell<Vec<u8>>>,
    last_token: Cell<usize>,
    /// Whether the type has taken a map whole, as serde does for `flatten`, `tag` and `untagged`.
    /// What it then passes over cannot be seen from here.
    has_buffered_map: Cell<bool>,
    /// Each struct that has passed over a field, with the place of that field among the tokens.
    skipped: RefCell<Vec<(&'static str, usize)>>,
    /// The variants whose number is not their place among today's names.
    displaced: RefCell<Vec<(&'static str, &'static str, u32)>>,
    /// Our own reason for an error, which the format may drop.
    pub(crate) refusal: RefCell<Option<String>>,
}

impl Input {
    /// A tracker on nothing but depth, for what is no value of an attribute that remains.
    pub(crate) fn depth_tracker(self) -> Tracker<'static> {
        Tracker::new(self, None, false)
    }
}

impl<'a> Tracker<'a> {
    /// If it `keeps_fields`, a field that is passed over is an error.
    #[inline]
    pub(crate) fn new(input: Input, names: Option<&'a TypeNames>, keeps_fields: bool) -> Self {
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
    pub(crate) fn refuse<E: serde::de::Error>(&self, problem: String) -> E {
        E::custom(self.refusal.borrow_mut().insert(problem))
    }

    #[inline]
    pub(crate) fn note(&self, token: Token<'_>) {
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

    /// Reads a `Some`, a list or a map, which is the struct `of` if that is given.
    #[inline]
    pub(crate) fn within<T, E: serde::de::Error>(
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
        // A variant with no data takes a level here, and none when it is saved.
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

    pub(crate) fn note_buffered_map(&self) {
        self.has_buffered_map.set(true);
    }

    /// For a value that the type is about to pass over.
    pub(crate) fn note_skipped(&self) {
        if let (Some(tokens), Some((owner, fields))) = (&self.tokens, self.current_struct.get())
            && let Some(Token::Str(field)) =
                Token::take(&mut &tokens.borrow()[self.last_token.get()..])
            && !fields.contains(&field)
        {
            self.skipped.borrow_mut().push((owner, self.last_token.get()));
        }
    }

    /// Fails on a field that a struct has passed over, unless it is among
    /// the tokens that would be `saved`: a type may write a field that it works out, and never reads.
    pub(crate) fn require_no_lost_field(&self, saved: Option<&[u8]>) -> Result<(), String> {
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
                // Serde's `tag` on a struct writes the struct's name.
                && !matches!(Token::take(&mut &read[entry.value.clone()]), Some(Token::Str(it)) if it == skipped[index].0)
            {
                return Err(lost_field(&format!("`{}`", skipped[index].0), field));
            }
        }
        Ok(())
    }

    /// The name of the variant that has this number in the file. `None` if the file does not tell.
    pub(crate) fn variant(&self, number: u64) -> Option<Result<&'static str, String>> {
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

    /// Whether [`verify`](Self::verify) has anything to do.
    #[inline]
    pub(crate) fn needs_round_trip(&self) -> bool {
        self.has_buffered_map.get() && self.tokens.is_some()
            || !self.displaced.borrow().is_empty()
            || !self.skipped.borrow().is_empty()
    }

    /// Settles what only saving the value again can tell, once it is in its cell.
    pub(crate) fn verify(
        &self,
        columns: &dyn RoundTrip,
        (at, row): (ColumnIndex, Row),
        decoder: CellDecoder,
    ) -> Result<(), String> {
        let (displaced, mut moved) = (self.displaced.borrow(), None);
        // An alias moves the names after it, but not their numbers.
        let names = &mut |name| {
            let Name::Variant(owner, now, name) = name else { return };
            let then = displaced.iter().find(|it| (it.0, it.1) == (owner, name) && it.2 != now);
            moved = moved.take().or(then.map(|then| moved_variant(owner, name, [then.2, now])));
        };
        // A value that cannot be saved cannot replace the one in the file.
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

    /// A field that was `read` and would not be `saved`, and whose value makes no difference to the
    /// type. One that has only been renamed, or is kept on purpose, refuses a value of the wrong kind.
    fn ignored_field<'t>(
        &self,
        read: &'t [u8],
        saved: &[u8],
        columns: &dyn RoundTrip,
        at: ColumnIndex,
        decoder: CellDecoder,
    ) -> Option<&'t str> {
        let (mut entries, mut surplus) = (tokens::entries(read), HashMap::<u64, isize>::new());
        entries.iter().for_each(|entry| *surplus.entry(entry.path).or_default() += 1);
        for entry in tokens::entries(saved) {
            surplus.get_mut(&entry.path).into_iter().for_each(|count| *count -= 1);
        }
        entries.retain(|it| it.key.is_some() && surplus[&it.path] > 0);
        let mut scratch = entries.first().map(|_| columns.empty())?;
        // A field may be read in one variant of a tagged enum, and passed over in another.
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
