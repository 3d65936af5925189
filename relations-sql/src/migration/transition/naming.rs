//! Chooses the names of tables and columns after a migration. Other tools know the old names, so
//! those stay where they can.

use super::MigrationKind;
use crate::layout::Names;

/// A table or a column that needs a name. `name` is the one that a new database would give it.
pub(super) struct NameRequest<'a> {
    pub(super) name: &'a mut String,
    pub(super) has_marker: bool,
    pub(super) is_retired: bool,
    /// The name that it has now, unless it is new or its `#[sql(…)]` has changed.
    pub(super) old: Option<&'a str>,
}

/// Gives each request a unique name. Names from `#[sql(…)]` have the first choice, then what stays,
/// then what is new, and last what is retired.
pub(super) fn claim_names(
    mut requests: Vec<NameRequest<'_>>,
    mut names: Names,
    kind: MigrationKind,
) {
    for it in &mut requests {
        let stays = |old: &&str| {
            kind == MigrationKind::Additive
                || old.trim_end_matches('_') == it.name.trim_end_matches('_')
        };
        it.old = it.old.filter(stays);
    }
    requests.sort_by_key(|it| (it.is_retired, !it.has_marker, it.old.is_none()));
    for it in requests {
        *it.name = names.claim(it.old.unwrap_or(it.name));
    }
}
