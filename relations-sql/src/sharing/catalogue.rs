//! The tables that say whose a database is, and which declarations it has had.

use relations_runtime::__private::RawSchema;
use serde::{Deserialize, Serialize};

use super::log;
use crate::cells::{Kind, Value};
use crate::engine::{Engine, Statement};
use crate::error::{Error, Result};
use crate::layout::{Layout, Role};

pub(super) const MODEL: &str = "_relations_model";
const FORMER: &str = "_relations_former";
/// That of all our tables, and of what is in them.
const FORMAT: i64 = 1;

pub(super) struct Catalogue {
    /// A random number that the database keeps for good.
    pub(super) identity: i64,
    pub(super) layout: Layout,
}

/// What the column `layout` holds. Two declarations with the same tables can differ in their past.
#[derive(Serialize, Deserialize)]
struct Declaration<L> {
    #[serde(flatten)]
    layout: L,
    /// The names that it retires, or has changed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    past: Vec<String>,
}

fn text(layout: &Layout, schema: &RawSchema) -> Result<Value<'static>> {
    Ok(Value::Text(
        serde_json::to_string(&Declaration { layout, past: past(schema) })
            .map_err(|error| Error::Engine(error.into()))?
            .into(),
    ))
}

/// Whether it holds a model. It is an error if it holds something else.
pub(super) fn exists(engine: &mut dyn Engine) -> Result<bool> {
    let tables = engine.table_names()?;
    match tables.iter().min() {
        _ if tables.iter().any(|name| name == MODEL) => Ok(true),
        Some(name) => Err(Error::foreign(format!(
            "it has the table `{name}`, and no model; use a file or a schema of its own"
        ))),
        None => Ok(false),
    }
}

pub(super) fn create(engine: &mut dyn Engine, layout: &Layout, schema: &RawSchema) -> Result<i64> {
    let (dialect, identity) = (engine.dialect().clone(), log::random());
    let ([model, former], integer) =
        ([MODEL, FORMER].map(|it| dialect.table(it)), dialect.type_name(Kind::Integer));
    engine.define(&format!("CREATE TABLE {model} (format {integer} NOT NULL, identity {integer} PRIMARY KEY, layout TEXT NOT NULL)"))?;
    engine.define(&format!("CREATE TABLE {former} (layout TEXT NOT NULL)"))?;
    let values = vec![Value::Integer(FORMAT), Value::Integer(identity), text(layout, schema)?];
    engine
        .execute(&Statement { text: format!("INSERT INTO {model} VALUES ($1, $2, $3)"), values })?;
    log::create(engine).map(|()| identity)
}

pub(super) fn read(engine: &mut dyn Engine, schema: &RawSchema) -> Result<Catalogue> {
    let (mut rows, query) = (
        Vec::new(),
        format!("SELECT format, identity, layout FROM {}", engine.dialect().table(MODEL)),
    );
    engine.query(&query, &[], &mut |row| {
        let layout =
            row[2].text().and_then(|text| serde_json::from_str(text).ok()).filter(Layout::is_sound);
        rows.push((row[0].integer(), row[1].integer(), layout));
        Ok(())
    })?;
    match rows.pop().filter(|_| rows.is_empty()) {
        Some((Some(format), ..)) if format != FORMAT => Err(Error::foreign(format!(
            "it has format {format}, and this version of the library reads only format {FORMAT}"
        ))),
        Some((_, Some(identity), Some(layout))) => {
            Ok(Catalogue { identity, layout }).and_then(|it| require_model(engine, it, schema))
        }
        _ => Err(Error::foreign(format!("the table `{MODEL}` is damaged"))),
    }
}

fn require_model(
    engine: &mut dyn Engine,
    catalogue: Catalogue,
    schema: &RawSchema,
) -> Result<Catalogue> {
    let name = &*catalogue.layout.model;
    if name == schema.name || schema.former_names.contains(&name) {
        return Ok(catalogue);
    }
    let was_renamed = formers(engine)?.iter().any(|former| former.layout.model == schema.name);
    Err(if was_renamed {
        Error::Outdated
    } else {
        Error::foreign(format!("it holds a `{name}`, not a `{}`", schema.name))
    })
}

fn formers(engine: &mut dyn Engine) -> Result<Vec<Declaration<Layout>>> {
    let texts =
        engine.texts(&format!("SELECT layout FROM {}", engine.dialect().table(FORMER)), &[])?;
    Ok(texts.iter().filter_map(|text| serde_json::from_str(text).ok()).collect())
}

/// Fails if `old` has replaced `new` before.
pub(super) fn require_later(
    engine: &mut dyn Engine,
    old: &Layout,
    new: &Layout,
    schema: &RawSchema,
) -> Result<()> {
    let (formers, past) = (formers(engine)?, past(schema));
    let is_later = |former: &Declaration<Layout>| former.past != past && knows_of(&past, old, new);
    if formers.iter().any(|former| former.layout == *new && !is_later(former)) {
        return Err(Error::Outdated);
    }
    Ok(())
}

/// Makes `new` the declaration, unless it is the earlier one.
pub(super) fn replace(
    engine: &mut dyn Engine,
    old: &Layout,
    new: &Layout,
    schema: &RawSchema,
) -> Result<()> {
    require_later(engine, old, new, schema)?;
    engine.exclude_readers(MODEL)?;
    let [model, former] = [MODEL, FORMER].map(|it| engine.dialect().table(it));
    engine.execute(&Statement {
        text: format!("INSERT INTO {former} SELECT layout FROM {model}"),
        values: Vec::new(),
    })?;
    engine
        .execute(&Statement {
            text: format!("UPDATE {model} SET layout = $1"),
            values: vec![text(new, schema)?],
        })
        .map(drop)
}

/// Whether a declaration retires or renames something that `stored` has and it lacks. Only then can it
/// be the later of the two if its tables have been there before.
fn knows_of(past: &[String], stored: &Layout, ours: &Layout) -> bool {
    let names = |layout: &Layout| -> Vec<String> {
        let columns = layout.tables.iter().flat_map(|table| &table.columns);
        let attributes = columns.filter_map(|it| {
            if let Role::Attribute { name, .. } = &it.role { Some(name) } else { None }
        });
        attributes
            .chain(layout.ends.iter().map(|it| &it.name))
            .chain(layout.types.iter().map(|it| &it.name))
            .cloned()
            .collect()
    };
    let (theirs, ours) = (names(stored), names(ours));
    let count = |names: &[String], name: &str| names.iter().filter(|it| *it == name).count();
    past.iter().any(|name| count(&theirs, name) > count(&ours, name))
}

fn past(schema: &RawSchema) -> Vec<String> {
    let retired = schema
        .retired
        .members
        .iter()
        .map(|(_, it)| it.names)
        .chain(schema.retired.types.iter().map(|it| it.names));
    let renamed = schema
        .members
        .iter()
        .map(|it| it.former_names)
        .chain(schema.types.iter().map(|it| it.former_names));
    retired.chain(renamed).flatten().map(|&name| name.to_owned()).collect()
}
