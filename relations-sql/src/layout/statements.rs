//! The SQL for a layout's tables. Names are quoted, and every value is a parameter.

use super::{Layout, Role, Table, quoted};
use crate::cells::Kind;
use crate::engine::{Dialect, Flavour};

/// The start of the name of each index that this crate makes.
pub(crate) const INDEX: &str = "_relations_index_";

fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    items.into_iter().collect::<Vec<_>>().join(separator)
}

impl Table {
    pub(crate) fn column_name(&self, column: usize) -> String {
        quoted(&self.columns[column].name)
    }

    pub(crate) fn column_names(&self, columns: impl IntoIterator<Item = usize>) -> String {
        list(columns.into_iter().map(|column| self.column_name(column)), ", ")
    }

    pub(crate) fn all_column_names(&self) -> String {
        self.column_names(0..self.columns.len())
    }

    /// With the parameters that follow `skipped` others.
    fn key_condition(&self, skipped: usize) -> String {
        list(
            (0..self.key_length())
                .map(|it| format!("{} = ${}", self.column_name(it), skipped + it + 1)),
            " AND ",
        )
    }

    pub(crate) fn select(&self, dialect: &Dialect) -> String {
        format!("SELECT {} FROM {}", self.all_column_names(), dialect.table(&self.name))
    }

    pub(crate) fn insert(&self, dialect: &Dialect) -> String {
        let parameters = list((1..=self.columns.len()).map(|it| format!("${it}")), ", ");
        format!(
            "INSERT INTO {} ({}) VALUES ({parameters})",
            dialect.table(&self.name),
            self.all_column_names()
        )
    }

    /// Takes the values of `columns`, and then the key.
    pub(crate) fn update(&self, dialect: &Dialect, columns: &[usize]) -> String {
        let changes = list(
            columns.iter().zip(1..).map(|(&it, n)| format!("{} = ${n}", self.column_name(it))),
            ", ",
        );
        format!(
            "UPDATE {} SET {changes} WHERE {}",
            dialect.table(&self.name),
            self.key_condition(columns.len())
        )
    }

    pub(crate) fn delete(&self, dialect: &Dialect) -> String {
        format!("DELETE FROM {} WHERE {}", dialect.table(&self.name), self.key_condition(0))
    }

    /// Numbers a column afresh in steps of `step`, within each `group`, in its present order.
    pub(crate) fn renumber(
        &self,
        dialect: &Dialect,
        column: usize,
        group: Option<usize>,
        step: i64,
    ) -> String {
        let (table, column, keys) =
            (dialect.table(&self.name), self.column_name(column), 0..self.key_length());
        let partition = group
            .map(|group| format!("PARTITION BY {} ", self.column_name(group)))
            .unwrap_or_default();
        let order =
            format!("{partition}ORDER BY {column} NULLS LAST, {}", self.column_names(keys.clone()));
        let selected =
            list(keys.clone().map(|it| format!("{} AS key{it}", self.column_name(it))), ", ");
        let is_same =
            list(keys.map(|it| format!("old.{} = fresh.key{it}", self.column_name(it))), " AND ");
        format!(
            "UPDATE {table} AS old SET {column} = fresh.number FROM (SELECT {selected}, \
             (row_number() OVER ({order}) - 1) * {step} AS number FROM {table}) AS fresh WHERE {is_same}"
        )
    }

    pub(crate) fn is_in_a_constraint(&self, column: usize) -> bool {
        self.unique.iter().any(|columns| columns.contains(&column))
    }

    /// PostgreSQL cannot compare `json`, so a key of that kind is text.
    pub(crate) fn stored_kind(&self, column: usize) -> Kind {
        match self.columns[column].form.kind {
            Kind::Json if self.is_in_a_constraint(column) => Kind::Text,
            kind => kind,
        }
    }
}

impl Layout {
    /// What must run before a table is filled.
    pub(crate) fn create(&self, table: &Table, dialect: &Dialect) -> String {
        let mut parts: Vec<String> = (table.columns.iter().enumerate())
            .map(|(index, column)| {
                let required = if column.form.is_nullable { "" } else { " NOT NULL" };
                format!(
                    "{} {}{required}",
                    quoted(&column.name),
                    dialect.type_name(table.stored_kind(index))
                )
            })
            .collect();
        let mut options = "";
        if dialect.flavour == Flavour::Sqlite {
            parts.extend(self.constraints(table, dialect));
            options = if table.joins.is_some() { " WITHOUT ROWID" } else { "" };
        }
        format!(
            "CREATE TABLE {} (\n    {}\n){options}",
            dialect.table(&table.name),
            parts.join(",\n    ")
        )
    }

    /// What runs once all are filled, which is faster than keeping it up row by row.
    pub(crate) fn complete(&self, dialect: &Dialect) -> Vec<String> {
        let (mut statements, mut foreign_keys) = (Vec::new(), Vec::new());
        for table in &self.tables {
            let name = dialect.table(&table.name);
            for constraint in self
                .constraints(table, dialect)
                .into_iter()
                .filter(|_| dialect.flavour != Flavour::Sqlite)
            {
                let statements = if constraint.starts_with("FOREIGN") {
                    &mut foreign_keys
                } else {
                    &mut statements
                };
                statements.push(format!("ALTER TABLE {name} ADD {constraint}"));
            }
            // Without one, deleting a row would scan every table that can refer to it.
            let lacks_index = |&it: &usize| {
                matches!(table.columns[it].role, Role::Target(_))
                    && table.unique.iter().all(|key| key[0] != it)
            };
            for column in (0..table.columns.len()).filter(lacks_index) {
                statements.push(format!(
                    "CREATE INDEX {INDEX}{} ON {name} ({})",
                    statements.len(),
                    table.column_name(column)
                ));
            }
        }
        [statements, foreign_keys].concat()
    }

    /// A commit writes its rows in any order, so all that can be is checked at its end.
    fn constraints(&self, table: &Table, dialect: &Dialect) -> Vec<String> {
        const DEFERRED: &str = " DEFERRABLE INITIALLY DEFERRED";
        let primary = format!("PRIMARY KEY ({})", table.column_names(0..table.key_length()));
        let when = if dialect.defers_unique() { DEFERRED } else { "" };
        let unique = table
            .unique
            .iter()
            .map(|it| format!("UNIQUE ({}){when}", table.column_names(it.iter().copied())));
        let foreign = table.columns.iter().filter_map(|column| {
            let target = self.table(self.referred(column)?);
            let (name, key) = (quoted(&column.name), target.column_name(0));
            Some(format!(
                "FOREIGN KEY ({name}) REFERENCES {} ({key}){DEFERRED}",
                dialect.table(&target.name)
            ))
        });
        [primary].into_iter().chain(unique).chain(foreign).collect()
    }
}
