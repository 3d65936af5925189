//! The log: one row for each recent commit, from which other processes catch up.

use crate::codec::{Kind, Value};
use crate::engine::{Engine, Statement, random};
use crate::error::{Error, Result};
use crate::rows::{LogRecord, Sequences};

pub(super) const LOG: &str = "_relations_log";
/// The limits to which the log is trimmed, whenever it has grown by a sixty-fourth of either.
const MAX_COMMITS: i64 = 4096;
const MAX_BYTES: i64 = 64 << 20;
/// A commit with a larger record is logged without it.
const MAX_RECORD_BYTES: usize = 16 << 20;

/// Identifies one commit.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct CommitId {
    pub(crate) revision: i64,
    /// A random number. It tells this commit from another with the same revision, as after a failed
    /// commit or a restore.
    token: i64,
    /// The total size of all records up to and including this commit's.
    bytes: i64,
}

/// One row of the log.
pub(crate) struct Commit {
    pub(crate) commit_id: CommitId,
    pub(crate) sequences: Sequences,
    /// The encoded [`LogRecord`]. Without one, other processes must reload.
    pub(crate) changes: Option<Vec<u8>>,
}

pub(super) fn damaged() -> Error {
    Error::foreign(format!("the table `{LOG}` has lost its last row, or is damaged"))
}

impl CommitId {
    pub(super) fn of(row: &[i64]) -> Result<Self> {
        if let [revision, token, bytes] = *row {
            Ok(Self { revision, token, bytes })
        } else {
            Err(damaged())
        }
    }
}

pub(super) fn create(engine: &mut dyn Engine) -> Result<()> {
    let table = engine.dialect().table(LOG);
    let [integer, bytes] = [Kind::Integer, Kind::Bytes].map(|it| engine.dialect().type_name(it));
    engine.run_ddl(&format!(
        "CREATE TABLE {table} (revision {integer} PRIMARY KEY, token {integer} NOT NULL, \
         bytes {integer} NOT NULL, numbers {bytes} NOT NULL, changes {bytes})"
    ))
}

/// The last commit, without its changes.
pub(crate) fn head(engine: &mut dyn Engine) -> Result<Commit> {
    read(engine, "ORDER BY revision DESC LIMIT 1", &[], "")?.pop().ok_or_else(damaged)
}

/// The commit of this revision, without its changes, if it is still there.
pub(crate) fn at(engine: &mut dyn Engine, revision: i64) -> Result<Option<Commit>> {
    Ok(read(engine, "WHERE revision = $1", &[Value::Integer(revision)], "")?.pop())
}

/// The commits from this revision on, in order, with their changes.
pub(crate) fn since(engine: &mut dyn Engine, revision: i64) -> Result<Vec<Commit>> {
    read(engine, "WHERE revision >= $1 ORDER BY revision", &[Value::Integer(revision)], ", changes")
}

fn read(
    engine: &mut dyn Engine,
    condition: &str,
    values: &[Value<'_>],
    changes: &str,
) -> Result<Vec<Commit>> {
    let (mut commits, table) = (Vec::new(), engine.dialect().table(LOG));
    engine.query(
        &format!("SELECT revision, token, bytes, numbers{changes} FROM {table} {condition}"),
        values,
        &mut |row| {
            let commit_id =
                CommitId::of(&row[..3].iter().filter_map(Value::integer).collect::<Vec<_>>())?;
            let sequences = row[3]
                .bytes()
                .and_then(|bytes| postcard::from_bytes(bytes).ok())
                .ok_or_else(damaged)?;
            commits.push(Commit {
                commit_id,
                sequences,
                changes: row.get(4).and_then(Value::bytes).map(<[u8]>::to_vec),
            });
            Ok(())
        },
    )?;
    Ok(commits)
}

/// The id of the commit that follows `last`, and the statement that logs it. This also trims the
/// log when that is due.
pub(crate) fn next(
    engine: &mut dyn Engine,
    last: CommitId,
    sequences: &Sequences,
    record: Option<&LogRecord>,
) -> Result<(CommitId, Statement)> {
    let unencodable = |error: postcard::Error| Error::Engine(error.into());
    let changes = record
        .map(postcard::to_stdvec)
        .transpose()
        .map_err(unencodable)?
        .filter(|it| it.len() <= MAX_RECORD_BYTES);
    let bytes = last.bytes.saturating_add(changes.as_ref().map_or(0, |it| it.len() as i64));
    let commit_id = CommitId { revision: last.revision.saturating_add(1), token: random(), bytes };
    let table = engine.dialect().table(LOG);
    if commit_id.revision % (MAX_COMMITS / 64) == 0
        || bytes / (MAX_BYTES / 64) != last.bytes / (MAX_BYTES / 64)
    {
        // This finds the oldest commit that is within both limits, and deletes all before it.
        let text = format!(
            "DELETE FROM {table} WHERE revision < (SELECT revision FROM {table} \
             WHERE revision > $1 AND bytes >= $2 ORDER BY revision LIMIT 1)"
        );
        let values =
            [Value::Integer(commit_id.revision - MAX_COMMITS), Value::Integer(bytes - MAX_BYTES)];
        engine.execute(&text, &values)?;
    }
    let mut values: Vec<_> =
        [commit_id.revision, commit_id.token, commit_id.bytes].map(Value::Integer).into();
    values.push(Value::Bytes(postcard::to_stdvec(sequences).map_err(unencodable)?.into()));
    values.push(changes.map_or(Value::Null, |changes| Value::Bytes(changes.into())));
    Ok((
        commit_id,
        Statement { text: format!("INSERT INTO {table} VALUES ($1, $2, $3, $4, $5)"), values },
    ))
}
