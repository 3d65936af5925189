//! The names of the types that are generated beside a declared one.

use std::collections::BTreeSet;

use proc_macro2::Ident;

use super::Model;
use crate::syntax::unraw;

/// `TaskId`, `TaskMut`, `NewTask`, `AnyTask`, `TaskRecord` and `TaskPeek`.
pub struct Companions {
    pub id: Ident,
    pub editor: Ident,
    pub new: Ident,
    pub kind: Ident,
    pub record: Ident,
    pub peek: Ident,
}

impl Companions {
    /// The names that a type gets unless they are already taken.
    pub(super) fn of(ty: &Ident) -> Self {
        let name =
            |prefix, suffix| Ident::new(&format!("{prefix}{}{suffix}", unraw(ty)), ty.span());
        Self {
            id: name("", "Id"),
            editor: name("", "Mut"),
            new: name("New", ""),
            kind: name("Any", ""),
            record: name("", "Record"),
            peek: name("", "Peek"),
        }
    }
}

impl Model {
    /// Adds underscores to each generated name that is already taken. Of two that clash, the
    /// earlier keeps its name, and users write these names. So the order must never change: what is
    /// declared, the transaction, ids, editors, `New…`, `Any…`, records and peeks.
    pub(super) fn free_generated_names(&mut self) {
        let declared = self.types.iter().map(|ty| &ty.name).chain([&self.name]);
        let mut taken: BTreeSet<String> = declared.map(unraw).collect();
        let mut free = |name: &mut Ident| {
            while !taken.insert(name.to_string()) {
                *name = Ident::new(&format!("{name}_"), name.span());
            }
        };
        free(&mut self.transaction);
        self.types.iter_mut().for_each(|ty| free(&mut ty.companions.id));
        self.types.iter_mut().for_each(|ty| free(&mut ty.companions.editor));
        self.types
            .iter_mut()
            .filter(|ty| !ty.is_abstract)
            .for_each(|ty| free(&mut ty.companions.new));
        self.types.iter_mut().filter(|ty| ty.has_kind).for_each(|ty| free(&mut ty.companions.kind));
        self.types.iter_mut().for_each(|ty| free(&mut ty.companions.record));
        self.types.iter_mut().for_each(|ty| free(&mut ty.companions.peek));
    }
}
