//! Filling an empty model whose values have been loaded, with no way back: rows, links, and then life.

use super::{Half, Object, Slot, object, row, slot};
use crate::error::Error;
use crate::schema::{AttributeIndex, EndIndex, TypeIndex};
use crate::storage::{Row, TypedRow};
use crate::transaction::AnyStore;
use crate::typed::model::{Model, broken_invariant};

/// A rule that the rows break. The model must then be dropped.
pub struct Fault {
    /// The row that is at fault.
    pub object: Object,
    /// What is wrong with it.
    pub problem: String,
}

/// A model in the making.
pub struct Builder<'a> {
    store: &'a mut AnyStore,
    /// By many-to-one end: the sources of the links that are yet to be mirrored.
    attached: Vec<Vec<Row>>,
}

impl<'a> Builder<'a> {
    /// For a store without objects.
    pub fn new(store: &'a mut AnyStore) -> Self {
        Self { attached: vec![Vec::new(); store.graph().schema().ends.len()], store }
    }

    /// Moves a type's values from the slots that they were read into, counting from 0, to `slots`.
    pub fn move_values(&mut self, ty: TypeIndex, slots: &[Slot]) {
        self.store
            .updater_mut()
            .data_mut()
            .move_values(ty, &slots.iter().map(|&it| row(it)).collect::<Vec<_>>());
    }

    /// Has a serial go on from `last`, or from the greatest number that a row has.
    pub fn resume_serial(&mut self, serial: AttributeIndex, last: u128) {
        let owner = self.store.graph().schema().attribute(serial).owner;
        let rows = self.store.graph().table(owner).all_rows();
        self.store.updater_mut().pass_serials_of(serial, rows);
        self.store.updater_mut().pass_serial(serial, last);
    }

    /// Gives a row the `wanted` number of a serial, or else the next.
    pub fn number(
        &mut self,
        serial: AttributeIndex,
        slot: Slot,
        wanted: Option<u128>,
    ) -> Result<(), Fault> {
        let object = (self.store.graph().schema().attribute(serial).owner, slot);
        let outcome = self.store.updater_mut().number(serial, row(slot), wanted);
        outcome.map_err(|error| Fault { object, problem: error.to_string() })
    }

    /// Adds a row after all others of its type: that of the object `whole`, or of its typed_row here.
    #[inline]
    pub fn add_row(
        &mut self,
        (ty, slot): Object,
        whole: Object,
        parents: impl Iterator<Item = Slot>,
    ) {
        self.store.updater_mut().data_mut().graph_mut().table_mut(ty).skip_to(row(slot));
        self.store.updater_mut().data_mut().graph_mut().append_row(
            ty,
            TypedRow { ty: whole.0, row: row(whole.1) },
            parents.map(row),
        );
    }

    /// Adds a link that is not there yet, at the back of each list, once all rows are added.
    #[inline]
    pub fn link(&mut self, (end, source, target): Half) -> Result<(), Fault> {
        let (link, graph) = (
            self.store.graph().schema().link(end),
            self.store.updater_mut().data_mut().graph_mut(),
        );
        for (link, slot) in [(link, source), (link.reversed(), target)] {
            if link.near.bounds.is_to_one() && graph.target(link.end, row(slot)).present().is_some()
            {
                let problem = format!("`{}` {}", link.near.name, link.near.bounds.complaint(2));
                return Err(Fault { object: (link.near.owner, slot), problem });
            }
        }
        if link.is_many_to_one() {
            graph.set_forward(end, row(source), row(target));
            self.attached[usize::from(end)].push(row(source));
        } else {
            graph.connect(link, row(source), row(target));
        }
        Ok(())
    }

    /// Call it after the last link.
    pub fn close_links(&mut self) {
        for (sources, end) in std::mem::take(&mut self.attached).into_iter().zip(0..) {
            if !sources.is_empty() {
                let graph = self.store.updater_mut().data_mut().graph_mut();
                graph.insert_inverses(graph.schema().link(end), &sources);
            }
        }
    }

    /// The targets of an end so far.
    pub fn targets(&self, end: EndIndex, source: Slot) -> impl Iterator<Item = Slot> {
        self.store.graph().targets(end, row(source)).map(slot)
    }

    /// Reorders a to-many end. `order` lists the present indexes of its targets.
    pub fn permute(&mut self, end: EndIndex, source: Slot, order: &[usize]) {
        if order.len() > 1 {
            self.store.updater_mut().data_mut().graph_mut().permute(end, row(source), order);
        }
    }

    /// Brings every object to life, and checks all rules but the invariants.
    pub fn finish(self) -> Result<(), Fault> {
        let (schema, store) = (self.store.graph().schema(), self.store);
        for ty in schema.type_indexes() {
            store.updater_mut().data_mut().graph_mut().table_mut(ty).free_skipped();
            let table = store.graph().table(ty);
            let is_in_use = |&row: &Row| table.is_in_use(row);
            let transients =
                schema.ty(ty).attributes.iter().filter(|&&it| schema.attribute(it).is_transient);
            let cells: Vec<_> = transients
                .flat_map(|&it| table.all_rows().filter(is_in_use).map(move |row| (it, row)))
                .collect();
            cells.into_iter().for_each(|(attribute, row)| {
                _ = store.updater_mut().data_mut().put_initial(attribute, row)
            });
        }
        store
            .updater_mut()
            .activate_all()
            .map_err(|(whole, error)| Fault { object: object(whole), problem: problem(&error) })?;
        crate::constraints::ownership_fault(store.graph()).map_or(Ok(()), |(typed_row, fault)| {
            Err(Fault { object: object(typed_row), problem: format!("this object {fault}") })
        })
    }
}

fn problem(error: &Error) -> String {
    match error {
        Error::Multiplicity { member, bounds, found, .. } => {
            format!("`{member}` {}", bounds.complaint(*found))
        }
        other => other.to_string(),
    }
}

/// For a model that a [`Builder`] has finished.
pub fn require_invariants<M: Model>(model: &mut M) -> Result<(), Fault> {
    let Some((typed_row, member, panic)) = broken_invariant(model) else { return Ok(()) };
    let problem = match panic {
        None => format!("the invariant `{member}` is false"),
        Some(panic) => format!("the invariant `{member}` cannot be worked out: {panic}"),
    };
    Err(Fault { object: object(typed_row), problem })
}
