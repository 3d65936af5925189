//! How a file describes a member, such as `u32`, `String?`, `Finish*` or `-> Maker`.
//!
//! Loading compares this with the member as it is declared today, to learn what has changed.

use std::fmt;

use super::primitive::Primitive;
use crate::schema::{Bounds, MemberInfo, RawSchema, Stored};
use crate::storage::Columns;

/// Precedes the type that a link leads to.
const LINK: &str = "-> ";
/// Takes the place of [`LINK`] for a symmetric link, from format 4 on.
const SYMMETRIC: &str = "<-> ";
/// Precedes the type of an attribute whose cells are written as [tokens](super::tokens).
const TOKENIZED: &str = "tokens of ";

/// Whether a cell is written as a bare value, an option or a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CellShape {
    One,
    Optional,
    List,
}

/// The description of one stored member. `Display` writes it, and `parse` reads it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Descriptor<'a> {
    /// `item` is the type of one value. A primitive has its own name there, even if it is declared
    /// through an alias.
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

impl<'a> Descriptor<'a> {
    /// Describes a member as it is declared today.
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
