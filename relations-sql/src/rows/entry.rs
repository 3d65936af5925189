//! What one commit has changed, as the log keeps it for other processes. Its encoding is part of the
//! stored format.

use relations_runtime::__private::mirroring::{Half, Object, Replayer, Slot};
use relations_runtime::__private::{AttributeIndex, TypeIndex};
use serde::{Deserialize, Serialize};

use super::books::{Books, Numbers};
use super::ranking::{self, Placement};
use super::source::Source;
use crate::cells::{AnyModel, Cell, Value};
use crate::error::Result;
use crate::layout::{Design, Layout, Role};

/// In the order in which it is repeated.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(super) unlinked: Vec<Half>,
    pub(super) removed: Vec<Object>,
    pub(super) created: Vec<Created>,
    pub(super) set: Vec<(AttributeIndex, Slot, Value<'static>)>,
    pub(super) linked: Vec<Half>,
    pub(super) placed: Vec<Placement>,
    /// What it has overwritten in the books.
    #[serde(skip)]
    old_ranks: Vec<(Half, Option<i64>)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Created {
    pub(super) ty: TypeIndex,
    /// These two are for each type of its lineage.
    pub(super) slots: Vec<Slot>,
    keys: Vec<i64>,
    /// In the order of those tables' columns.
    values: Vec<Value<'static>>,
}

impl Entry {
    /// That of the open transaction. It enters the new keys and ranks in the books.
    pub(crate) fn of(source: Source<'_>, design: &Design, books: &mut Books) -> Result<Self> {
        let (tables, delta) = (source.model.tables(), source.model.tables().delta());
        let created = delta
            .created
            .iter()
            .map(|&it| Created::of(source, books, it))
            .collect::<Result<_>>()?;
        let mut set = Vec::with_capacity(delta.set.len());
        for (attribute, slot, home) in
            delta.set.iter().filter_map(|&(it, slot)| Some((it, slot, design.home(it)?)))
        {
            let table = source.layout.table(home.ty);
            set.push((
                attribute,
                slot,
                source.attribute(table, &table.columns[home.column], attribute, slot)?,
            ));
        }
        let mut old_ranks = Vec::new();
        let placed = ranking::place(tables, books, &delta.placed, &mut old_ranks);
        Ok(Self {
            unlinked: delta.unlinked,
            removed: delta.removed,
            created,
            set,
            linked: delta.linked,
            placed,
            old_ranks,
        })
    }

    pub(crate) fn created_count(&self) -> usize {
        self.created.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        [
            self.unlinked.len(),
            self.removed.len(),
            self.created.len(),
            self.set.len(),
            self.linked.len(),
            self.placed.len(),
        ] == [0; 6]
    }

    /// For a commit that has failed.
    pub(crate) fn take_back(&self, books: &mut Books) {
        self.old_ranks.iter().rev().for_each(|&(half, rank)| books.set_rank(half, rank));
    }

    /// For one that has succeeded.
    pub(crate) fn confirm(&self, layout: &Layout, books: &mut Books) {
        for &link in &self.unlinked {
            [link, layout.reversed(link)].into_iter().for_each(|half| books.set_rank(half, None));
        }
    }

    /// Makes the same changes to a model, in a replay. `None` if the model is not as the writer's was.
    pub(crate) fn repeat(
        &self,
        model: &mut dyn AnyModel,
        design: &Design,
        books: &mut Books,
        numbers: &Numbers,
    ) -> Option<()> {
        let mut replayer = Replayer(model.contents_mut());
        self.unlinked.iter().try_for_each(|&link| replayer.unlink(link)).ok()?;
        self.removed.iter().try_for_each(|&object| replayer.remove(object)).ok()?;
        self.created
            .iter()
            .try_for_each(|created| created.repeat(model, design, books, numbers))?;
        for (attribute, slot, value) in &self.set {
            let home = design.home(*attribute)?;
            let form = design.layout.table(home.ty).columns[home.column].form;
            Replayer(model.contents_mut()).begin_overwrite(home.reading, *slot).ok()?;
            model.put(home.reading, *slot, Cell { value, form }).ok()?;
            Replayer(model.contents_mut()).end_overwrite(home.reading, *slot).ok()?;
        }
        let mut replayer = Replayer(model.contents_mut());
        self.linked.iter().try_for_each(|&link| replayer.link(link)).ok()?;
        self.placed.iter().try_for_each(|it| replayer.place(it.half, it.after)).ok()?;
        design
            .layout
            .serials()
            .zip(&numbers.serials)
            .for_each(|((serial, ..), &last)| replayer.pass_number(serial, last));
        Some(())
    }

    /// Brings the books up to date, once the replay has committed.
    pub(crate) fn enter(&self, layout: &Layout, books: &mut Books, numbers: &Numbers) {
        self.confirm(layout, books);
        for Created { ty, slots, keys, .. } in &self.created {
            for ((&part, &slot), &key) in layout.ty(*ty).lineage.iter().zip(slots).zip(keys) {
                books.set_key((part, slot), key);
            }
        }
        self.placed.iter().for_each(|it| books.set_rank(it.half, Some(it.rank)));
        (0..layout.types.len() as TypeIndex)
            .zip(&numbers.last_ids)
            .for_each(|(ty, &id)| books.pass_id(ty, id));
    }
}

impl Created {
    fn of(source: Source<'_>, books: &mut Books, object @ (ty, _): Object) -> Result<Self> {
        let (lineage, tables) = (&source.layout.ty(ty).lineage, source.model.tables());
        for part in source
            .parents_first(lineage.iter().copied())
            .into_iter()
            .map(|it| (it, tables.slot_in(object, it)))
        {
            let key = source.new_key(books, part)?;
            books.set_key(part, key);
        }
        let mut created = Self { ty, slots: Vec::new(), keys: Vec::new(), values: Vec::new() };
        for &part in lineage {
            let (table, slot) = (source.layout.table(part), tables.slot_in(object, part));
            created.slots.push(slot);
            created.keys.push(books.key((part, slot)));
            for column in &table.columns {
                if let Role::Attribute { index, .. } = column.role {
                    created.values.push(source.attribute(table, column, index, slot)?);
                }
            }
        }
        Ok(created)
    }

    fn repeat(
        &self,
        model: &mut dyn AnyModel,
        design: &Design,
        books: &mut Books,
        numbers: &Numbers,
    ) -> Option<()> {
        let parts =
            || Some(design.layout.types.get(usize::from(self.ty))?.lineage.iter().zip(&self.slots));
        parts()?
            .all(|(&ty, slot)| numbers.extents.get(usize::from(ty)).is_some_and(|it| slot < it))
            .then_some(())?;
        Replayer(model.contents_mut()).create(self.ty, &self.slots, &mut books.vacancies).ok()?;
        let mut values = self.values.iter();
        for (&ty, &slot) in parts()? {
            for column in &design.layout.table(ty).columns {
                if let Role::Attribute { index, .. } = column.role {
                    model
                        .put(
                            design.home(index)?.reading,
                            slot,
                            Cell { value: values.next()?, form: column.form },
                        )
                        .ok()?;
                }
            }
        }
        Replayer(model.contents_mut()).bring_to_life((self.ty, *self.slots.last()?)).ok()
    }
}
