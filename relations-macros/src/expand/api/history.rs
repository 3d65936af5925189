//! The model's methods for the change feed, undo and redo.

use proc_macro2::TokenStream;
use quote::quote_spanned;

use crate::expand::common::{Context, located};

pub fn methods(cx: &Context<'_>) -> TokenStream {
    quote_spanned! {located(&cx.model.name)=>
        /// Turns the change feed on or off. It starts off, in a clone too. Turning it off drops
        /// the changes that were not taken.
        pub fn track_changes(&mut self, is_on: __rt::bool) {
            __rt::AnyStore::track_changes(&mut self.__store, is_on);
        }

        /// The changes committed since the last call, in order, if they are
        /// [tracked](Self::track_changes). Undo and redo are among them; rollbacks are not.
        pub fn take_changes(&mut self) -> __rt::Vec<__rt::Change> {
            __rt::AnyStore::take_changes(&mut self.__store)
        }

        /// Keeps the last `limit` transactions for [`undo`](Self::undo). An update outside a
        /// transaction counts as one. The limit starts at 0, in a clone too, and setting it to 0
        /// forgets the whole history.
        pub fn set_undo_limit(&mut self, limit: __rt::usize) {
            __rt::AnyStore::set_undo_limit(&mut self.__store, limit);
        }

        /// Takes back the last transaction, at about its cost, and returns whether there was one.
        /// Removed objects return under their old ids and in their old places.
        pub fn undo(&mut self) -> __rt::bool {
            __rt::undo(self)
        }

        /// Repeats the transaction that was undone last, and returns whether there was one. Any
        /// other change forgets what could be redone.
        pub fn redo(&mut self) -> __rt::bool {
            __rt::redo(self)
        }

        /// Whether [`undo`](Self::undo) would change something.
        #[must_use]
        pub fn can_undo(&self) -> __rt::bool {
            __rt::AnyStore::can_undo(&self.__store)
        }

        /// Whether [`redo`](Self::redo) would change something.
        #[must_use]
        pub fn can_redo(&self) -> __rt::bool {
            __rt::AnyStore::can_redo(&self.__store)
        }
    }
}
