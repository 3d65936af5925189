//! Reads CSV files so that every error names the file and the row.

use std::fmt::Display;
use std::path::Path;

use csv::{ErrorKind, ReaderBuilder, StringRecord, Trim};
use relations_runtime::{Error, ObjectId, RecordOf};
use serde::de::DeserializeOwned;

use super::model::{Chinook, ChinookTx};

type Failure = Box<dyn std::error::Error>;
pub type Result<T> = std::result::Result<T, Failure>;

const COLUMNS: &str = "Address AlbumId ArtistId BillingAddress BillingCity BillingCountry \
    BillingPostalCode BillingState BirthDate Bytes City Company Composer Country CustomerId Email \
    EmployeeId Fax FirstName GenreId HireDate InvoiceDate InvoiceId InvoiceLineId LastName \
    MediaTypeId Milliseconds Name Phone PlaylistId PostalCode Quantity ReportsTo State SupportRepId \
    Title Total TrackId UnitPrice";

/// A folder with one file for each table.
pub struct Tables<'a> {
    folder: &'a Path,
    /// Each new object with its table and row, for the errors that only the commit finds.
    origins: Vec<(ObjectId, &'static str, usize)>,
}

/// One row, in which an empty field is NULL.
#[derive(Default)]
pub struct Row {
    header: StringRecord,
    fields: StringRecord,
    /// The header is row 1, as in a spreadsheet.
    number: usize,
}

impl<'a> Tables<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, origins: Vec::new() }
    }

    pub fn insert<R: RecordOf<Chinook>>(
        &mut self,
        tx: &mut ChinookTx<'_>,
        table: &'static str,
        read: fn(&Row) -> Result<R>,
    ) -> Result<()> {
        let mut origins = std::mem::take(&mut self.origins);
        self.each_row(table, |row| {
            origins.push((tx.insert_record(read(row)?)?.into(), table, row.number));
            Ok(())
        })?;
        self.origins = origins;
        Ok(())
    }

    pub fn each_row(&self, table: &str, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let path = self.folder.join(format!("{table}.csv"));
        let reader = ReaderBuilder::new().trim(Trim::All).flexible(true).from_path(&path);
        let mut reader = reader.map_err(|error| format!("{}: {error}", path.display()))?;

        let header = reader.headers().map_err(|error| self.at(table, 1, explain(&error)))?.clone();
        if header.len() < 2 || header.as_slice().contains('\0') {
            return Err(self.at(
                table,
                1,
                "expected the column names, in UTF-8 and separated by commas",
            ));
        }
        let mut row =
            Row { header: header.iter().map(spelling).collect(), number: 2, ..Row::default() };
        while reader
            .read_record(&mut row.fields)
            .map_err(|error| self.at(table, row.number, explain(&error)))?
        {
            let outcome = match (row.header.len(), row.fields.len()) {
                _ if row.fields.as_slice().is_empty() => Ok(()),
                (expected, found) if expected == found => visit(&row),
                (expected, found) => {
                    Err(format!("expected {expected} fields as in the header, found {found}")
                        .into())
                }
            };
            outcome.map_err(|error| self.at(table, row.number, error))?;
            row.number += 1;
        }
        Ok(())
    }

    /// Adds the file and the row to an error of the commit.
    pub fn locate(&self, error: Failure) -> Failure {
        let (Some(Error::UnknownKey { object, .. }) | Some(Error::Multiplicity { object, .. })) =
            error.downcast_ref()
        else {
            return error;
        };
        match self.origins.iter().find(|(id, ..)| *id == object.id()) {
            Some(&(_, table, row)) => self.at(table, row, error),
            None => error,
        }
    }

    fn at(&self, table: &str, row: usize, problem: impl Display) -> Failure {
        format!("{}.csv, row {row}: {problem}", self.folder.join(table).display()).into()
    }
}

/// A column's name as the records have it, since some exports change its case.
fn spelling(written: &str) -> &str {
    COLUMNS.split(' ').find(|column| column.eq_ignore_ascii_case(written)).unwrap_or(written)
}

fn explain(error: &csv::Error) -> String {
    match error.kind() {
        ErrorKind::Utf8 { .. } => {
            "the text is not UTF-8; save the file in that encoding".to_owned()
        }
        _ => error.to_string(),
    }
}

impl Row {
    pub fn read<T: DeserializeOwned>(&self) -> Result<T> {
        self.fields.deserialize(Some(&self.header)).map_err(|error| {
            let ErrorKind::Deserialize { err, .. } = error.kind() else { return error.into() };
            match err
                .field()
                .map(|index| (&self.header[index as usize], &self.fields[index as usize]))
            {
                Some((column, "")) => format!("{column} is empty").into(),
                Some((column, text)) => format!("{column} is {text:?}: {}", err.kind()).into(),
                None => err.kind().to_string().into(),
            }
        })
    }
}
