//! The SQL for a layout's tables. Names are quoted, and every value is a parameter.

use super::{Column, Dialect, Layout, Role, Table, quoted};
use crate::codec::Kind;

/// The start of the name of each index that this crate makes.
pub(crate) const INDEX: &str = "_relations_index_";
/// A commit writes its rows in any order, so constraints are checked at its end wherever the engine
/// allows that.
const DEFERRED: &str = " DEFERRABLE INITIALLY DEFERRED";

pub(crate) fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    items.into_iter().collect::<Vec<_>>().join(separator)
}

/// A constraint or an index of a table, other than its primary key. Columns and tables are given by
/// index.
#[derive(Clone, PartialEq)]
pub(crate) enum Constraint {
    Unique(Vec<usize>),
    /// Each foreign key has an index, or deleting a row would scan every table that can refer to
    /// it.
    Index(usize),
    Foreign {
        column: usize,
        table: usize,
    },
}

impl Column {
    /// The name of a decimal's second column in SQLite, which has no decimals. The first column
    /// holds the nearest number, which sorts and adds up, and the second holds the exact text.
    pub(crate) fn digits(&self, dialect: &Dialect) -> Option<String> {
        (dialect.is_sqlite() && self.sql_type.kind == Kind::Decimal)
            .then(|| format!("_{}_digits", self.name))
    }

    /// The column's name, and that of its column of digits if it has one. Both are given the same
    /// value.
    pub(crate) fn names(&self, dialect: &Dialect) -> impl Iterator<Item = String> + use<> {
        [self.name.clone()].into_iter().chain(self.digits(dialect))
    }

    /// The SQL expression that selects the column's value in the form in which it was written.
    fn reading(&self, dialect: &Dialect) -> String {
        let name = quoted(&self.name);
        match (self.sql_type.kind, self.digits(dialect).map(|it| quoted(&it))) {
            // The digits are used only if they agree with the number, which another tool may have
            // changed. The test allows for the last bit, in which two versions of SQLite may parse
            // a number differently.
            (_, Some(digits)) => format!(
                "CASE WHEN {name} = CAST({digits} AS NUMERIC) OR typeof({name}) = 'real' \
                 AND abs({name} - {digits}) <= abs({name}) * 4e-16 THEN {digits} ELSE CAST({name} AS TEXT) END"
            ),
            // SQLite's own functions write a time in UTC like this, so other tools may too.
            (Kind::Timestamp, _) if dialect.is_sqlite() => format!(
                "CASE WHEN {name} GLOB '????-??-?? ??:??:??' THEN replace({name}, ' ', 'T') || 'Z' ELSE {name} END"
            ),
            _ if dialect.is_sqlite() => name,
            (Kind::Timestamp, _) => format!(
                "CASE WHEN {name} >= '0001-01-01Z' AND {name} < '10000-01-01Z' \
                 THEN to_char({name} AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS.US\"Z\"') ELSE {name}::text END"
            ),
            // Unlike a cast, this does not depend on `DateStyle`.
            (Kind::Date, _) => format!("to_json({name}) #>> '{{}}'"),
            (kind, _) if kind.is_parsed() => format!("{name}::text"),
            _ => name,
        }
    }
}

impl Table {
    pub(crate) fn column_name(&self, column: usize) -> String {
        quoted(&self.columns[column].name)
    }

    pub(crate) fn column_names(&self, columns: impl IntoIterator<Item = usize>) -> String {
        list(columns.into_iter().map(|column| self.column_name(column)), ", ")
    }

    /// The quoted name of each column to write, with the number of its value, counted from 1. A
    /// column of digits has the same number as its decimal.
    pub(crate) fn targets(
        &self,
        dialect: &Dialect,
        columns: impl IntoIterator<Item = usize>,
    ) -> Vec<(String, usize)> {
        let names = |(column, number): (usize, usize)| {
            self.columns[column].names(dialect).map(move |name| (quoted(&name), number))
        };
        columns.into_iter().zip(1..).flat_map(names).collect()
    }

    /// The names of some columns and of their columns of digits. A unique key needs both, since two
    /// decimals may differ only in their digits.
    pub(crate) fn names_with_digits(&self, dialect: &Dialect, columns: &[usize]) -> String {
        list(self.targets(dialect, columns.iter().copied()).into_iter().map(|it| it.0), ", ")
    }

    /// A condition on the primary key, whose parameters come after `skipped` others.
    fn key_condition(&self, skipped: usize) -> String {
        let part = |it| format!("{} = ${}", self.column_name(it), skipped + it + 1);
        list((0..self.key_length()).map(part), " AND ")
    }

    pub(crate) fn select(
        &self,
        dialect: &Dialect,
        columns: impl IntoIterator<Item = usize>,
    ) -> String {
        let readings = list(columns.into_iter().map(|it| self.columns[it].reading(dialect)), ", ");
        format!("SELECT {readings} FROM {}", dialect.table(&self.name))
    }

    /// An `INSERT` that takes the values of [`Table::written`].
    pub(crate) fn insert(&self, dialect: &Dialect) -> String {
        let (names, numbers): (Vec<_>, Vec<_>) =
            self.targets(dialect, self.written()).into_iter().unzip();
        let parameters = list(numbers.into_iter().map(|it| format!("${it}")), ", ");
        format!(
            "INSERT INTO {} ({}) VALUES ({parameters})",
            dialect.table(&self.name),
            names.join(", ")
        )
    }

    /// An `UPDATE` that takes the values of `columns`, and then the primary key.
    pub(crate) fn update(&self, dialect: &Dialect, columns: &[usize]) -> String {
        let targets = self.targets(dialect, columns.iter().copied()).into_iter();
        let changes = list(targets.map(|(name, number)| format!("{name} = ${number}")), ", ");
        let condition = self.key_condition(columns.len());
        format!("UPDATE {} SET {changes} WHERE {condition}", dialect.table(&self.name))
    }

    pub(crate) fn delete(&self, dialect: &Dialect) -> String {
        format!("DELETE FROM {} WHERE {}", dialect.table(&self.name), self.key_condition(0))
    }

    pub(crate) fn is_in_a_constraint(&self, column: usize) -> bool {
        self.unique.iter().any(|columns| columns.contains(&column))
    }

    /// The kind that the engine's column has. PostgreSQL cannot compare `json`, so in a unique key
    /// it is text.
    pub(crate) fn stored_kind(&self, column: usize) -> Kind {
        match self.columns[column].sql_type.kind {
            Kind::Json if self.is_in_a_constraint(column) => Kind::Text,
            kind => kind,
        }
    }

    pub(crate) fn type_name(&self, dialect: &Dialect, column: usize) -> &'static str {
        dialect.type_name(self.stored_kind(column))
    }
}

impl Layout {
    /// The `CREATE TABLE` statement. Only SQLite, which cannot add them later, gets the constraints
    /// here.
    pub(crate) fn create(&self, table: &Table, dialect: &Dialect) -> String {
        let mut parts = Vec::new();
        for (index, column) in table.columns.iter().enumerate() {
            let required = if column.is_required() { " NOT NULL" } else { "" };
            parts.push(format!(
                "{} {}{required}",
                quoted(&column.name),
                table.type_name(dialect, index)
            ));
            parts.extend(column.digits(dialect).map(|name| quoted(&name) + " TEXT"));
        }
        let mut options = "";
        if dialect.is_sqlite() {
            parts.push(primary_key(table));
            parts.extend(
                self.constraints(table).iter().filter_map(|it| self.clause(table, it, dialect)),
            );
            options = if table.joins.is_some() { " WITHOUT ROWID" } else { "" };
        }
        format!(
            "CREATE TABLE {} (\n    {}\n){options}",
            dialect.table(&table.name),
            parts.join(",\n    ")
        )
    }

    /// The statements that add keys and indexes to new tables. Running them after the tables are
    /// filled is faster than keeping them up row by row. `index` gives the number that ends an
    /// index's name.
    pub(crate) fn complete<'a>(
        &self,
        tables: impl Iterator<Item = &'a Table>,
        dialect: &Dialect,
        mut index: impl FnMut() -> i64,
    ) -> Vec<String> {
        let (mut statements, mut foreign_keys) = (Vec::new(), Vec::new());
        for table in tables {
            if !dialect.is_sqlite() {
                statements.push(format!(
                    "ALTER TABLE {} ADD {}",
                    dialect.table(&table.name),
                    primary_key(table)
                ));
            }
            for constraint in self.constraints(table) {
                let statements = match constraint {
                    Constraint::Index(_) => &mut statements,
                    _ if dialect.is_sqlite() => continue,
                    Constraint::Unique(_) => &mut statements,
                    Constraint::Foreign { .. } => &mut foreign_keys,
                };
                statements.push(self.add(table, &constraint, dialect, index()));
            }
        }
        [statements, foreign_keys].concat()
    }

    pub(crate) fn constraints(&self, table: &Table) -> Vec<Constraint> {
        let mut constraints: Vec<_> =
            table.unique.iter().cloned().map(Constraint::Unique).collect();
        for (column, info) in table.columns.iter().enumerate() {
            if matches!(info.role, Role::Target(_))
                && table.unique.iter().all(|key| key[0] != column)
            {
                constraints.push(Constraint::Index(column));
            }
            constraints.extend(
                self.referred(info).map(|ty| Constraint::Foreign { column, table: ty.into() }),
            );
        }
        constraints
    }

    /// The `REFERENCES` clause of a foreign key to this table.
    pub(crate) fn references(&self, table: usize, dialect: &Dialect) -> String {
        let target = &self.tables[table];
        format!("REFERENCES {} ({}){DEFERRED}", dialect.table(&target.name), target.column_name(0))
    }

    /// A constraint as it is written in a table's definition. `None` for an index.
    pub(crate) fn clause(
        &self,
        table: &Table,
        constraint: &Constraint,
        dialect: &Dialect,
    ) -> Option<String> {
        match *constraint {
            Constraint::Unique(ref columns) => {
                // SQLite cannot defer a unique key, and checks it at each row.
                let when = if dialect.is_sqlite() { "" } else { DEFERRED };
                Some(format!("UNIQUE ({}){when}", table.names_with_digits(dialect, columns)))
            }
            Constraint::Index(_) => None,
            Constraint::Foreign { column, table: target } => Some(format!(
                "FOREIGN KEY ({}) {}",
                table.column_name(column),
                self.references(target, dialect)
            )),
        }
    }

    /// The statement that adds a constraint to an existing table. SQLite has none for a foreign
    /// key.
    pub(crate) fn add(
        &self,
        table: &Table,
        constraint: &Constraint,
        dialect: &Dialect,
        index: i64,
    ) -> String {
        let name = dialect.table(&table.name);
        let (kind, columns) = match constraint {
            Constraint::Index(column) => ("INDEX", table.column_name(*column)),
            Constraint::Unique(columns) if dialect.is_sqlite() => {
                ("UNIQUE INDEX", table.names_with_digits(dialect, columns))
            }
            _ => {
                let clause = self.clause(table, constraint, dialect).unwrap_or_default();
                return format!("ALTER TABLE {name} ADD {clause}");
            }
        };
        format!("CREATE {kind} {INDEX}{index} ON {name} ({columns})")
    }
}

fn primary_key(table: &Table) -> String {
    format!("PRIMARY KEY ({})", table.column_names(0..table.key_length()))
}
