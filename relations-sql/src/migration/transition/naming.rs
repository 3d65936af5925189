//! Names.

use super::MigrationKind;
use crate::layout::Names;

/// A table or a column that is to have a name.
pub(super) struct NameRequest<'a> {
    pub(super) name: &'a mut String,
    pub(super) has_marker: bool,
    pub(super) is_retired: bool,
    /// The name that it has now, if it has kept its marker.
    pub(super) old: Option<&'a str>,
}

/// What stays keeps its name, even if a newcomer would have had the first choice. What is retired yields.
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
