//! Checks `#[sql(…)]` markers, and adds them to the model.

use super::Resolver;
use crate::diagnostic::{Place, error};
use crate::model::{Member, TypeIx};
use crate::syntax::SqlMarker;

impl Resolver<'_> {
    /// `member` is `None` for a marker on the type itself.
    pub(super) fn add_sql_marker(
        &mut self,
        ty: TypeIx,
        member: Option<Member>,
        marker: Option<(SqlMarker, Place)>,
    ) {
        let Some((marker, place)) = marker else { return };
        if self.only_in_a_model("sql(…)", Some(place)).is_none() {
            return;
        }
        let attribute = match member {
            Some(Member::Attribute(attribute)) => Some(&self.model[attribute]),
            _ => None,
        };
        let is_typed = marker.column_type.is_some();
        let is_json = marker.column_type.as_deref() == Some("jsonb");
        let problem = match attribute {
            Some(it) if it.is_transient => Some("a transient attribute has no column"),
            Some(it) if it.is_serial && is_typed => Some("the column of a serial is an integer"),
            Some(it) if it.bounds.is_many() && is_typed && !is_json => Some(
                "an attribute with many values is stored as JSON, so its type can only be `jsonb`",
            ),
            _ => None,
        };
        if let Some(problem) = problem {
            return self.diagnostics.push(error(place, problem).help("remove it"));
        }
        let same_name = self.model.sql.iter().find(|(other_ty, other_member, other)| {
            let are_tables = self.names_table(member) && self.names_table(*other_member);
            let are_columns =
                !self.names_table(member) && !self.names_table(*other_member) && *other_ty == ty;
            let names = marker.name.as_ref().zip(other.name.as_ref());
            (are_tables || are_columns) && names.is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
        });
        if let Some(name) = same_name.and(marker.name.as_ref()) {
            let taken = error(place, format!("another `#[sql(…)]` has the name `{name}` already"));
            return self.diagnostics.push(taken.help("change one of them"));
        }
        self.model.sql.push((ty, member, marker));
    }

    /// Whether a marker here names a table, and not a column. It does on a type, and on a
    /// many-to-many link, which has a join table.
    fn names_table(&self, member: Option<Member>) -> bool {
        match member {
            Some(Member::End(end)) => {
                [end, self.model[end].opposite].iter().all(|&it| self.model[it].bounds.is_many())
            }
            other => other.is_none(),
        }
    }
}
