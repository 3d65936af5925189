//! Decides how to read an attribute's cells.

use super::descriptor::{CellShape, Descriptor};
use super::primitive::Primitive;
use super::spelling::{are_known_to_differ, is_spelled_alike, words};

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

impl Descriptor<'_> {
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
