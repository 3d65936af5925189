//! Records the places where a declaration names a type or a member. The expansion repeats each name
//! with that span, so that "go to definition" and renaming work in an editor.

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
    /// Records a use of a name. That does not change what the model means, so it takes `&self`, and
    /// the checks can call it.
    pub fn mention(&self, meaning: Meaning, span: Span) {
        self.mentions.borrow_mut().push((meaning, span));
    }

    /// Looks up a type, and records the name as a use of it.
    pub fn mentioned_type(&self, name: &Ident) -> Option<TypeIx> {
        let ty = self.type_named(name)?;
        self.mention(Meaning::Type(ty), name.span());
        Some(ty)
    }

    pub fn mentions(&self) -> Vec<(Meaning, Span)> {
        self.mentions.borrow().clone()
    }
}
