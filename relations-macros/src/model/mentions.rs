//! The places where a declaration names a type or a member, so that an editor can follow them.

use proc_macro2::{Ident, Span};

use super::{Member, Model, TypeIx};

/// What a word stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Type(TypeIx),
    /// A member or a query.
    Member(Member),
}

impl Model {
    /// Notes a use of a name. It changes nothing that the model means, so the checks can call it.
    pub fn mention(&self, meaning: Meaning, span: Span) {
        self.mentions.borrow_mut().push((meaning, span));
    }

    /// The type that a word names, which is noted as a use.
    pub fn mentioned_type(&self, name: &Ident) -> Option<TypeIx> {
        let ty = self.type_named(name)?;
        self.mention(Meaning::Type(ty), name.span());
        Some(ty)
    }

    pub fn mentions(&self) -> Vec<(Meaning, Span)> {
        self.mentions.borrow().clone()
    }
}
