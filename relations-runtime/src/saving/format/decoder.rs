//! Decides how to read an attribute's cells, given how they were saved and how it is declared
//! today.
//!
//! For example, an attribute that was saved as `u8?` and is now `u32` is read as an option of a
//! `u8`. The number is then converted, and `None` gives way to the attribute's default. A change
//! that could misread a value is refused here, before any value is read.
//!
//! This relies only on the two [`Descriptor`]s. They hold the spelling of a user's type and not its
//! definition, so changes within such a type are found later, by [`TypeNames`](super::TypeNames).

use super::descriptor::{CellShape, Descriptor};
use super::primitive::Primitive;
use super::spelling::{are_known_to_differ, is_spelled_alike, words};

/// How to read the cells of one attribute.
#[derive(Clone, Copy)]
pub struct CellDecoder {
    /// The shape that the cells have in the file.
    pub(crate) shape: CellShape,
    /// The primitive that the values were saved as, if each must be read as that and then
    /// converted.
    pub(crate) saved: Option<Primitive>,
    /// Today's type of the values, if it is a primitive.
    pub(crate) today: Option<Primitive>,
    /// Whether each cell was saved as the bytes of its [tokens](super::tokens).
    pub(crate) is_tokenized: bool,
    /// Whether the shape has changed, so that a cell may have been saved without a value although
    /// it needs one today. It then takes the default.
    pub(crate) may_be_empty: bool,
}

impl Descriptor<'_> {
    /// The decoder for a member that is assumed unchanged. 128-bit integers have a form of our own,
    /// except in format 1, which uses serde's.
    pub(crate) fn decoder(self, is_format_1: bool) -> CellDecoder {
        let (item, shape) = match self {
            Self::Attribute { item, shape, .. } => (Primitive::named(item), shape),
            Self::Link { .. } => (None, CellShape::List),
        };
        let saved = item.filter(|item| item.is_wide() && !is_format_1);
        CellDecoder { shape, saved, today: item, is_tokenized: false, may_be_empty: false }
    }

    /// The decoder for a member that the file describes as `saved`, or the reason why it cannot be
    /// read.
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
        // A saved primitive can always be read as what it was, and then be converted.
        let is_another_type = match (then, today) {
            (Some(_), _) => false,
            (None, Some(_)) => true,
            (None, None) => are_known_to_differ(item, is.0),
        };
        // An `f64` inside a Rust type has become an `f32`, and serde would round it unnoticed.
        let doubles = |spelling| words(spelling).filter(|&word| word == "f64").count();
        if then.is_none() && doubles(item) > doubles(is.0) && words(is.0).any(|it| it == "f32") {
            return refusal("which could round its numbers");
        }
        if is_another_type && !is_self_describing && !is_tokenized {
            return refusal("which this format cannot convert");
        }
        // Whether today's type can read the saved values itself. A 128-bit integer has our own form
        // and must be converted, unless it was saved inside a `Vec` or an `Option`.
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

/// Splits the saved type into an item and a shape in the way that today's declaration does. That is
/// possible because `Vec<T>` is written like `T*`, and `Option<T>` like `T?`.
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
        // The saved `Vec` or `Option` has been taken apart, as from `Vec<u8>` to `u8*`.
        (Some(inner), _)
            if !has_wrapper(today.0, saved.0)
                && (today.1 != CellShape::One
                    || Primitive::named(today.0).is_some()
                    || is_spelled_alike(inner.0, today.0)) =>
        {
            inner
        }
        // The other way round, as from `u8*` to `Vec<u8>`.
        (_, Some(inner))
            if inner.1 == saved.1 && is_spelled_alike(inner.0, saved.0) && !is_wide =>
        {
            today
        }
        _ => saved,
    }
}
