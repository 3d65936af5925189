//! The tables that describe a database: its format, its identity, its layout, and the layouts that
//! it has had before.

use super::format_1;
use crate::codec::{Kind, Value};
use crate::engine::{Engine, random};
use crate::error::{Error, Result};
use crate::layout::Layout;

pub(crate) const MODEL: &str = "_relations_model";
const FORMER: &str = "_relations_former";
/// The number of the stored format, which covers all our tables and what is in them.
pub(crate) const FORMAT: i64 = 2;

pub(crate) struct Metadata {
    pub(crate) format: i64,
    /// A random number, chosen when the database is created. It shows when another database has
    /// taken this one's place.
    pub(crate) identity: i64,
    pub(crate) layout: Layout,
}

fn text(layout: &Layout) -> Result<Value<'static>> {
    let json = serde_json::to_string(layout).map_err(|error| Error::Engine(error.into()))?;
    Ok(Value::Text(json.into()))
}

fn parse(json: &str) -> Option<Layout> {
    let mut layout = serde_json::from_str(json).ok().filter(Layout::has_valid_indexes)?;
    format_1::place_bounds(&mut layout);
    Some(layout)
}

/// Whether the database holds a model. Fails if it holds something else.
pub(crate) fn exists(engine: &mut dyn Engine) -> Result<bool> {
    let tables = engine.table_names()?;
    match tables.iter().min() {
        _ if tables.iter().any(|name| name == MODEL) => Ok(true),
        Some(name) => Err(Error::foreign(format!(
            "it has the table `{name}`, and no model; use a file or a schema of its own"
        ))),
        None => Ok(false),
    }
}

/// Takes the write lock of a database that may have no model yet, and returns whether it has one.
pub(crate) fn lock(engine: &mut dyn Engine) -> Result<bool> {
    engine.prepare_for_tables()?;
    engine.begin_write("SELECT CAST(1 AS BIGINT)")?;
    exists(engine)
}

pub(super) fn create(engine: &mut dyn Engine, layout: &Layout) -> Result<i64> {
    let (dialect, identity) = (engine.dialect().clone(), random());
    let [model, former] = [MODEL, FORMER].map(|it| dialect.table(it));
    let integer = dialect.type_name(Kind::Integer);
    engine.run_ddl(&format!("CREATE TABLE {model} (format {integer} NOT NULL, identity {integer} PRIMARY KEY, layout TEXT NOT NULL)"))?;
    engine.run_ddl(&format!("CREATE TABLE {former} (layout TEXT NOT NULL)"))?;
    let values = [Value::Integer(FORMAT), Value::Integer(identity), text(layout)?];
    engine.insert(&format!("INSERT INTO {model} VALUES ($1, $2, $3)"), &values)?;
    Ok(identity)
}

pub(crate) fn read(engine: &mut dyn Engine) -> Result<Metadata> {
    let query = format!("SELECT format, identity, layout FROM {}", engine.dialect().table(MODEL));
    let mut rows = Vec::new();
    engine.query(&query, &[], &mut |row| {
        rows.push((row[0].integer(), row[1].integer(), row[2].text().and_then(parse)));
        Ok(())
    })?;
    match rows.pop().filter(|_| rows.is_empty()) {
        Some((Some(format), ..)) if !(1..=FORMAT).contains(&format) => {
            Err(Error::foreign(format!(
                "it has format {format}, and this version of the library reads only formats 1 to {FORMAT}"
            )))
        }
        Some((Some(format), Some(identity), Some(layout))) => {
            Ok(Metadata { format, identity, layout })
        }
        _ => Err(Error::foreign(format!("the table `{MODEL}` is damaged"))),
    }
}

/// The declarations that migrations have replaced.
pub(crate) fn former_layouts(engine: &mut dyn Engine) -> Result<Vec<Layout>> {
    let texts =
        engine.texts(&format!("SELECT layout FROM {}", engine.dialect().table(FORMER)), &[])?;
    Ok(texts.iter().filter_map(|text| parse(text)).collect())
}

pub(crate) fn add_former(engine: &mut dyn Engine, layout: &Layout) -> Result<()> {
    let table = engine.dialect().table(FORMER);
    engine.insert(&format!("INSERT INTO {table} VALUES ($1)"), &[text(layout)?])
}

/// Waits for the processes that are reading the model's tables, and keeps others out until the
/// commit.
pub(crate) fn exclude_readers(engine: &mut dyn Engine) -> Result<()> {
    engine.lock_tables(&[MODEL], "ACCESS EXCLUSIVE")
}

pub(crate) fn write(engine: &mut dyn Engine, layout: &Layout) -> Result<()> {
    let table = engine.dialect().table(MODEL);
    engine.execute(&format!("UPDATE {table} SET layout = $1"), &[text(layout)?]).map(drop)
}
