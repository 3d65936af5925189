//! What a file says of each member, and how that is read into today's declaration.

use std::fmt;

use super::primitive::Primitive;
use crate::schema::{Bounds, MemberInfo, RawSchema, Stored};
use crate::storage::Columns;

/// Before the type that a link leads to.
const LINK: &str = "-> ";
/// The same for a symmetric link, from format 4.
const SYMMETRIC: &str = "<-> ";
/// Before an attribute whose cells are written as tokens.
const TOKENIZED: &str = "tokens of ";

/// How a cell is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CellShape {
    One,
    Optional,
    List,
}

/// A member as a file describes it: `u32`, `String?`, `Finish*` or `-> Maker`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Descriptor<'a> {
    /// Primitives go by their own names, whatever alias they are declared with.
    Attribute {
        item: &'a str,
        shape: CellShape,
        is_tokenized: bool,
    },
    Link {
        target: &'a str,
        is_symmetric: bool,
    },
}

/// How to read the cells of one attribute.
#[derive(Clone, Copy)]
pub struct CellDecoder {
    pub(crate) shape: CellShape,
    /// The type that the values were saved as, if they must be read as that and then converted.
    pub(crate) saved: Option<Primitive>,
    pub(crate) today: Option<Primitive>,
    pub(crate) is_tokenized: bool,
    /// Whether a cell may have been saved empty, though it must hold a value today.
    pub(crate) may_be_empty: bool,
}

impl<'a> Descriptor<'a> {
    pub(crate) fn of(member: &'a MemberInfo, schema: &RawSchema, columns: &dyn Columns) -> Self {
        let Some(Stored::Attribute(attribute)) = member.stored else {
            let is_symmetric =
                matches!(member.stored, Some(Stored::End(end)) if schema.end(end).opposite == end);
            return Self::Link { target: member.type_name, is_symmetric };
        };
        let column = columns.column(schema.attribute(attribute).column);
        let primitive = column.and_then(|column| Primitive::of(column.value_type()));
        Self::attribute(primitive.map_or(member.type_name, Primitive::name), member.bounds)
    }

    pub(crate) fn attribute(item: &'a str, bounds: Bounds) -> Self {
        let shape = match (bounds.is_to_one(), bounds.lower()) {
            (false, _) => CellShape::List,
            (true, 0) => CellShape::Optional,
            (true, _) => CellShape::One,
        };
        Self::Attribute { item, shape, is_tokenized: false }
    }

    pub(crate) fn parse(text: &'a str) -> Self {
        if let Some(target) = text.strip_prefix(LINK).or(text.strip_prefix(SYMMETRIC)) {
            return Self::Link { target, is_symmetric: text.starts_with(SYMMETRIC) };
        }
        let cell = text.strip_prefix(TOKENIZED).unwrap_or(text);
        let optional = cell.strip_suffix('?').map(|item| (item, CellShape::Optional));
        let list = cell.strip_suffix('*').map(|item| (item, CellShape::List));
        let (item, shape) = optional.or(list).unwrap_or((cell, CellShape::One));
        Self::Attribute { item, shape, is_tokenized: cell.len() < text.len() }
    }

    /// How to read a file that does not describe the member. Format 1 has no form of its own for
    /// wide integers.
    pub(crate) fn decoder(self, is_format_1: bool) -> CellDecoder {
        let (item, shape) = match self {
            Self::Attribute { item, shape, .. } => (Primitive::named(item), shape),
            Self::Link { .. } => (None, CellShape::List),
        };
        let saved = item.filter(|item| item.is_wide() && !is_format_1);
        CellDecoder { shape, saved, today: item, is_tokenized: false, may_be_empty: false }
    }

    /// How to read a member that was `saved` so. A format `is_blind` if it reads bytes as whatever
    /// type is asked for.
    pub(crate) fn decoder_from(
        self,
        saved: Descriptor<'_>,
        is_self_describing: bool,
    ) -> Result<CellDecoder, String> {
        let refusal = |reason: &str| {
            Err(format!("this was saved as `{saved}` and is now `{self}`, {reason}"))
        };
        let (was, is, is_tokenized) = match (saved, self) {
            (Descriptor::Link { .. }, Self::Link { .. }) => return Ok(self.decoder(false)),
            (
                Descriptor::Attribute { item, shape, is_tokenized },
                Self::Attribute { item: now, shape: wanted, .. },
            ) => ((item, shape), (now, wanted), is_tokenized),
            _ => return refusal("and a link and an attribute do not convert"),
        };
        let (item, shape) = regrouped(was, is);
        let (then, today) = (Primitive::named(item), Primitive::named(is.0));
        let is_another_type = match (then, today) {
            (Some(_), _) => false,
            (None, Some(_)) => true,
            (None, None) => are_known_to_differ(item, is.0),
        };
        let doubles = |spelling| words(spelling).filter(|&word| word == "f64").count();
        if then.is_none() && doubles(item) > doubles(is.0) && words(is.0).any(|it| it == "f32") {
            return refusal("which could round its numbers");
        }
        if is_another_type && !is_self_describing && !is_tokenized {
            return refusal("which this format cannot convert");
        }
        // Inside a Rust type, a wide integer has serde's own form.
        let is_native =
            |then: &Primitive| if then.is_wide() { item != was.0 } else { Some(*then) == today };
        Ok(CellDecoder {
            shape,
            saved: then.filter(|then| !is_native(then)),
            today,
            is_tokenized,
            may_be_empty: shape != is.1,
        })
    }
}

/// The saved type as today's declaration would group it: `Vec<T>` and `T*` are written alike, and
/// so are `Option<T>` and `T?`.
fn regrouped<'a>(saved: (&'a str, CellShape), today: (&'a str, CellShape)) -> (&'a str, CellShape) {
    let unwrapped = |(item, shape): (&'a str, CellShape)| {
        let inside = |opening| {
            item.strip_prefix(opening)?.strip_suffix('>').filter(|_| shape == CellShape::One)
        };
        inside("Vec<")
            .map(|item| (item, CellShape::List))
            .or(inside("Option<").map(|item| (item, CellShape::Optional)))
    };
    let has_wrapper = |item: &str, of: &str| item.split('<').next() == of.split('<').next();
    let is_wide = Primitive::named(saved.0).is_some_and(Primitive::is_wide);
    match (unwrapped(saved), unwrapped(today)) {
        (Some(inner), _)
            if !has_wrapper(today.0, saved.0)
                && (today.1 != CellShape::One
                    || Primitive::named(today.0).is_some()
                    || is_spelled_alike(inner.0, today.0)) =>
        {
            inner
        }
        (_, Some(inner))
            if inner.1 == saved.1 && is_spelled_alike(inner.0, saved.0) && !is_wide =>
        {
            today
        }
        _ => saved,
    }
}

/// Whether two types are written alike, apart from their spaces and the paths of their names.
pub fn is_spelled_alike(a: &str, b: &str) -> bool {
    let [signs_a, signs_b] = [a, b].map(|it| {
        it.chars().filter(|it| !it.is_whitespace() && !it.is_alphanumeric() && !"_:".contains(*it))
    });
    signs_a.eq(signs_b) && words(a).eq(words(b))
}

/// The names and numbers in a spelling, without the modules that lead to them.
fn words(spelling: &str) -> impl Iterator<Item = &str> {
    let paths = spelling.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    paths.filter_map(|path| path.rsplit(':').next()).filter(|word| !word.is_empty())
}

/// Whether two spellings, such as `Vec<u32>` and `Vec<i32>`, show that the types are not one. Any
/// other name may be an alias, or the new name of the same type.
fn are_known_to_differ(a: &str, b: &str) -> bool {
    let is_pointer = |word: &&str| ["Box", "Rc", "Arc"].contains(word);
    let [a, b] = [a, b].map(|it| words(it).filter(|it| !is_pointer(it)).collect::<Vec<_>>());
    let is_known = |word: &str| {
        word == "Option" || Primitive::named(word).is_some() || word.parse::<u64>().is_ok()
    };
    match (&a[..], &b[..]) {
        ([name], other) | (other, [name]) if !is_known(name) && !other.contains(name) => {
            other.first() == Some(&"Option")
        }
        _ => {
            a.len() != b.len()
                || a.iter().zip(&b).any(|(a, b)| a != b && (is_known(a) || is_known(b)))
        }
    }
}

impl fmt::Display for Descriptor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Link { target, is_symmetric } => {
                write!(f, "{}{target}", if is_symmetric { SYMMETRIC } else { LINK })
            }
            Self::Attribute { item, shape, is_tokenized } => {
                let symbol = ["", "?", "*"][shape as usize];
                write!(f, "{}{item}{symbol}", if is_tokenized { TOKENIZED } else { "" })
            }
        }
    }
}
