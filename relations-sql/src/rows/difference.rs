//! Compares a whole table with the model, and writes only the rows that differ.
//!
//! Migrations and repairs use it, since they have no log record that says what has changed. Rows
//! are matched by primary key. If the table has the keys 1, 2 and 3, and the model has 2, 3 and 4,
//! then row 1 is deleted, row 4 is inserted, and the other two are updated if their values differ.

use hashbrown::HashSet;
use relations_runtime::__private::TypeIx;

use super::commit::placeholder;
use super::{Encoder, KeyLookup, KeyMap, store};
use crate::codec::Value;
use crate::engine::Engine;
use crate::engine::batches::{self, PrimaryKey};
use crate::error::{Error, Result};
use crate::layout::{Role, RowAt};

/// How many written rows are read back at a time, to check them.
const CHECKED_ROWS: usize = 4096;

/// How the rows of one table differ from what they should be.
#[derive(Default)]
pub(crate) struct Difference {
    table: usize,
    pub(crate) deleted: Vec<PrimaryKey>,
    /// Each row comes with the key that it has in the table now.
    updated: Vec<(RowAt, PrimaryKey)>,
    /// The columns in which some of the updated rows differ.
    columns: Vec<usize>,
    inserted: Vec<RowAt>,
    /// The rows that stay, but lose a link.
    pub(crate) unlinked: Vec<PrimaryKey>,
}

impl Difference {
    /// Compares the primary key and some other `columns` of the table at `index`. If rows are to
    /// get other keys, `former` gives the slots for the keys that the table has now.
    pub(crate) fn find(
        engine: &mut dyn Engine,
        encoder: &Encoder<'_>,
        keys: &KeyMap,
        (index, columns): (usize, &[usize]),
        former: Option<&KeyLookup>,
    ) -> Result<Self> {
        let (layout, tables, table) =
            (encoder.layout(), encoder.tables(), &encoder.layout().tables[index]);
        let types = match table.joins {
            Some(end) => vec![layout.end(end).owner, layout.target(end)],
            None => Vec::from_iter(former.is_none().then_some(index as TypeIx)),
        };
        let indexes: Vec<KeyLookup> =
            types.iter().map(|&ty| keys.lookup(ty, tables.slots(ty))).collect();
        let locate = |key: PrimaryKey| {
            let first = former.or(indexes.first())?.get(key[0])?;
            let Some(end) = table.joins else { return Some([first, 0]) };
            let second = indexes[1].get(key[1])?;
            keys.position((end, first, second)).map(|_| [first, second])
        };
        let key_columns = 0..table.key_length();
        let columns: Vec<usize> = key_columns
            .clone()
            .chain(columns.iter().copied().filter(|it| !key_columns.contains(it)))
            .collect();
        let mut difference = Self { table: index, ..Self::default() };
        let mut differs = vec![false; columns.len()];
        let (mut found, mut wanted) = (Vec::new(), Vec::new());
        engine.query(
            &table.select(encoder.dialect(), columns.iter().copied()),
            &[],
            &mut |values| {
                let key = batches::key_of(table, values);
                let Some(row) = locate(key).map(|slots| RowAt { table: index, slots }) else {
                    difference.deleted.push(key);
                    return Ok(());
                };
                found.push(row.slots);
                encoder.encode(keys, row, columns.iter().copied(), &mut wanted)?;
                let (mut is_updated, mut is_unlinked) = (false, false);
                for (at, column) in columns.iter().map(|&it| &table.columns[it]).enumerate() {
                    if !values[at].is_same_as(&wanted[at], column.sql_type.kind) {
                        (differs[at], is_updated) = (true, true);
                        is_unlinked |=
                            matches!(column.role, Role::Target(_)) && wanted[at] == Value::Null;
                    }
                }
                difference.updated.extend(is_updated.then_some((row, key)));
                difference.unlinked.extend(is_unlinked.then_some(key));
                Ok(())
            },
        )?;
        difference.columns =
            columns.into_iter().zip(differs).filter(|it| it.1).map(|it| it.0).collect();
        if found.len() < encoder.rows(index).count() {
            let found: HashSet<_> = found.into_iter().collect();
            difference.inserted =
                encoder.rows(index).filter(|it| !found.contains(&it.slots)).collect();
        }
        Ok(difference)
    }

    /// How many rows it writes.
    pub(crate) fn len(&self) -> usize {
        self.deleted.len() + self.updated.len() + self.inserted.len()
    }

    /// The old and the new key of each row whose key changes.
    pub(crate) fn new_keys<'a>(
        &'a self,
        encoder: &'a Encoder<'a>,
        keys: &'a KeyMap,
    ) -> impl Iterator<Item = PrimaryKey> {
        self.updated
            .iter()
            .map(move |&(row, key)| [key[0], encoder.key(keys, row)[0]])
            .filter(|it| it[0] != it[1])
    }

    pub(crate) fn write(
        mut self,
        engine: &mut dyn Engine,
        encoder: &Encoder<'_>,
        keys: &KeyMap,
    ) -> Result<()> {
        let table = &encoder.layout().tables[self.table];
        let start = format!("DELETE FROM {}", encoder.dialect().table(&table.name));
        let mut count = batches::execute(engine, table, &start, &self.deleted)?;
        self.write_placeholders(engine, encoder)?;
        let mut rows = self.updated.iter();
        count += batches::update(engine, table, &self.columns, &mut |values| {
            let Some(&(row, key)) = rows.next() else { return Ok(false) };
            encoder.encode(keys, row, self.columns.iter().copied(), values)?;
            values.extend(key[..table.key_length()].iter().map(|&it| Value::Integer(it)));
            Ok(true)
        })?;
        if count != (self.deleted.len() + self.updated.len()) as u64 {
            let problem = format!(
                "some rows of `{}` could not be changed; does a trigger skip them?",
                table.name
            );
            return Err(Error::Engine(problem.into()));
        }
        if !self.inserted.is_empty() {
            store::insert(engine, encoder, keys, self.table, self.inserted.iter().copied())?;
        }
        // The rows are read back, since a trigger that replaces a value would otherwise lose it
        // unnoticed.
        let updated: Vec<RowAt> = self.updated.into_iter().map(|it| it.0).collect();
        let changed = (0..table.key_length()).chain(self.columns).collect();
        for (rows, columns) in [(updated, changed), (self.inserted, Vec::from_iter(table.known()))]
        {
            for rows in rows.chunks(CHECKED_ROWS) {
                if !encoder.is_stored(engine, keys, rows, &columns)? {
                    return Err(Error::foreign(format!(
                        "a trigger of `{}` has replaced values that must be written there; disable it first",
                        table.name
                    )));
                }
            }
        }
        Ok(())
    }

    /// A row may take a key that another row has yet to give up. So in the columns whose uniqueness
    /// is checked at each row, every updated row first gets a value that no other has.
    fn write_placeholders(&mut self, engine: &mut dyn Engine, encoder: &Encoder<'_>) -> Result<()> {
        let table = &encoder.layout().tables[self.table];
        let is_checked =
            |&it: &usize| it == 0 || encoder.dialect().is_sqlite() && table.is_in_a_constraint(it);
        let columns: Vec<usize> = self.columns.iter().copied().filter(is_checked).collect();
        let mut rows = self.updated.iter_mut().zip(i64::MIN..).filter(|_| !columns.is_empty());
        batches::update(engine, table, &columns, &mut |values| {
            let Some(((_, [key, _]), spare)) = rows.next() else { return Ok(false) };
            let cells = columns
                .iter()
                .map(|&it| if it == 0 { Value::Integer(spare) } else { placeholder(*key) });
            values.splice(.., cells.chain([Value::Integer(*key)]));
            if columns[0] == 0 {
                *key = spare;
            }
            Ok(true)
        })
        .map(drop)
    }
}
