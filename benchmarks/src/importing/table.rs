//! Reads one CSV file by column name. Every error names the file and the row.

use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

use csv::{ErrorKind, ReaderBuilder, StringRecord, Trim};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// One row, in which an empty field is NULL.
pub struct Row<'a> {
    header: &'a StringRecord,
    fields: &'a StringRecord,
}

/// Visits the rows of `folder/{table}.csv`. The header is row 1, as in a spreadsheet.
pub fn each_row(
    folder: &Path,
    table: &str,
    mut visit: impl FnMut(Row<'_>) -> Result<()>,
) -> Result<()> {
    let path = folder.join(format!("{table}.csv"));
    let at =
        |row: usize, problem: &dyn Display| format!("{}, row {row}: {problem}", path.display());
    let reader = ReaderBuilder::new().trim(Trim::All).flexible(true).from_path(&path);
    let mut reader = reader.map_err(|error| format!("{}: {error}", path.display()))?;

    let header = reader.headers().map_err(|error| at(1, &explain(&error)))?.clone();
    if header.len() < 2 || header.as_slice().contains('\0') {
        return Err(at(1, &"expected the column names, in UTF-8 and separated by commas").into());
    }
    for (fields, row) in reader.records().zip(2..) {
        let fields = fields.map_err(|error| at(row, &explain(&error)))?;
        if fields.as_slice().is_empty() {
            continue;
        }
        if let (expected, found) = (header.len(), fields.len())
            && expected != found
        {
            return Err(at(
                row,
                &format!("expected {expected} fields as in the header, found {found}"),
            )
            .into());
        }
        visit(Row { header: &header, fields: &fields }).map_err(|error| at(row, &error))?;
    }
    Ok(())
}

fn explain(error: &csv::Error) -> String {
    match error.kind() {
        ErrorKind::Utf8 { .. } => {
            "the text is not UTF-8; save the file in that encoding".to_owned()
        }
        _ => error.to_string(),
    }
}

impl Row<'_> {
    pub fn optional<T: FromStr<Err: Display>>(&self, column: &str) -> Result<Option<T>> {
        let index = self.header.iter().position(|name| name.eq_ignore_ascii_case(column));
        let text =
            &self.fields[index.ok_or_else(|| format!("the header has no column {column}"))?];
        let value = (!text.is_empty()).then(|| text.parse()).transpose();
        Ok(value.map_err(|error| format!("{column} is {text:?}: {error}"))?)
    }

    pub fn get<T: FromStr<Err: Display>>(&self, column: &str) -> Result<T> {
        required(column, self.optional(column)?)
    }

    /// The object that a foreign key, if there is one, refers to.
    pub fn optional_key<I>(
        &self,
        column: &str,
        find: impl Fn(u32) -> Option<I>,
    ) -> Result<Option<I>> {
        let dangling = |key| format!("{column} is {key}, but no row has that key");
        let found = self.optional(column)?.map(|key| find(key).ok_or_else(|| dangling(key)));
        Ok(found.transpose()?)
    }

    pub fn key<I>(&self, column: &str, find: impl Fn(u32) -> Option<I>) -> Result<I> {
        required(column, self.optional_key(column, find)?)
    }
}

fn required<T>(column: &str, value: Option<T>) -> Result<T> {
    Ok(value.ok_or_else(|| format!("{column} is empty"))?)
}
