//! Resolves a written type to an entity or a Rust type.

use proc_macro2::TokenTree;

use super::Resolver;
use crate::diagnostic::{Diagnostic, error};
use crate::model::{Declared, Name, ValueType};
use crate::syntax::{TypeRef, bare_words, is_punct, token_lists, unraw};

impl Resolver<'_> {
    /// Resolves the type of a stored member or a parameter. Returns `None` after an error.
    pub(super) fn declared(&mut self, ty: &TypeRef) -> Option<Declared> {
        if let Some(word) = &ty.word
            && self.model.types_by_name.contains_key(&unraw(word))
        {
            return self.model.mentioned_type(word).map(Declared::Object);
        }
        if has_named_parts(ty) {
            let named =
                error(ty.place, "only what an expression gives can be a product with names");
            self.diagnostics.push(named.help("leave out the names, or use a struct"));
            return None;
        }
        let value = self.wrapped_entity(ty).map_or_else(|| Ok(ValueType::spelled(ty)), Err);
        if let Ok(ValueType::Other(tokens)) = &value {
            self.model.rust_words.extend(bare_words(tokens.clone().into_iter().collect()));
        }
        self.diagnostics.report(value).map(Declared::Value)
    }

    /// Resolves the result type of an expression. There a tuple is a product, and may hold objects.
    pub(super) fn product_or_declared(&mut self, ty: &TypeRef) -> Option<Declared> {
        if ty.parts.is_empty() {
            return self.declared(ty);
        }
        let parts = ty.parts.iter().map(|(name, ty)| {
            Some((
                name.as_ref().map(|name| Name::written(name).text),
                self.product_or_declared(ty)?,
            ))
        });
        parts.collect::<Option<_>>().map(Declared::Tuple)
    }

    /// The error for a link to something that is not an entity.
    pub(super) fn not_an_entity(&self, ty: &ValueType, written: &TypeRef) -> Diagnostic {
        if let (ValueType::Other(_), Some(word)) = (ty, &written.word) {
            return self.model.unknown_type(word);
        }
        error(written.place, format!("`{ty}` is not an entity, so it cannot be linked to"))
            .help(format!("an attribute is written `name: {ty}`, with no `<-`"))
    }

    /// The error for an entity within a Rust type, such as `Vec<Student>`. In Rust, `Student` is a
    /// view that borrows the model, so it cannot be stored.
    fn wrapped_entity(&self, ty: &TypeRef) -> Option<Diagnostic> {
        let word = token_lists(ty.tokens.clone()).find_map(|list| {
            let is_colon = |index: usize| list.get(index).is_some_and(|it| is_punct(it, ':'));
            list.iter().enumerate().find_map(|(index, token)| {
                let TokenTree::Ident(word) = token else { return None };
                let is_in_path = index > 0 && is_colon(index - 1) || is_colon(index + 1);
                (!is_in_path && self.model.types_by_name.contains_key(&unraw(word)))
                    .then(|| word.clone())
            })
        })?;
        let message = format!("the entity `{word}` cannot be part of a Rust type");
        Some(error(ty.place, message).help(format!(
            "link to it with a multiplicity: `{word}?` for an `Option`, `{word}*` for a `Vec`"
        )))
    }
}

fn has_named_parts(ty: &TypeRef) -> bool {
    ty.parts.iter().any(|(name, ty)| name.is_some() || has_named_parts(ty))
}
