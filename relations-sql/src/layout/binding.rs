//! How a program uses a database whose declaration is the same as its own, or adds to it.
//!
//! The stored layout may list the types and members in another order, and have more of them. Say
//! that a later version has added `Tag.note` and a link `Post.main_tag`. The binding then
//! translates between the two sets of indexes, writes the fallback of `note` into new tags, and
//! knows the statement that clears `main_tag` before a tag is removed.

use relations_runtime::__private::EndIx;

use super::{Column, Design, Dialect, Fallback, Layout, Pairing, Role, Table};

/// A model's own layout, paired with the stored one.
pub(crate) struct Binding {
    /// The stored tables and columns, with the model's own indexes for types and members.
    pub(crate) design: Design,
    pub(crate) stored: Layout,
    pub(crate) to_stored: Pairing,
    pub(crate) to_own: Pairing,
    /// By type: the links to its objects that only the stored declaration has.
    pub(crate) unknown_links: Vec<Vec<UnknownLink>>,
}

/// What to do, before an object is removed, about a link to it that only the stored declaration
/// has. Each statement takes the object's key as `$1`.
pub(crate) enum UnknownLink {
    /// Run this statement, which breaks such links.
    Unlink(String),
    /// Refuse the removal if the query finds a row, since breaking the link would need a rule that
    /// this program does not know. The link `is_in_own_row` if the removed object's row holds it.
    Refuse { query: String, end: String, is_in_own_row: bool },
}

impl Binding {
    /// `stored` must be an [extension](mod@super::extension) of the design's layout.
    pub(crate) fn new(design: &Design, stored: Layout, dialect: &Dialect) -> Self {
        let own = &design.layout;
        let (to_stored, to_own) = (Pairing::new(own, &stored), Pairing::new(&stored, own));
        let mut layout = Layout { tables: Vec::new(), ..own.clone() };
        for (table, index) in own.tables.iter().zip(0..) {
            let found = match table.joins {
                Some(end) => to_stored.end(end).map(|end| stored.end(end).table),
                None => to_stored.ty(index).map(usize::from),
            };
            layout.tables.push(view(found.map_or(table, |it| &stored.tables[it]), table, &to_own));
        }
        let mut unknown_links: Vec<Vec<UnknownLink>> =
            own.types.iter().map(|_| Vec::new()).collect();
        for end in (0..stored.ends.len() as EndIx).filter(|&end| to_own.end(end).is_none()) {
            if let Some(ty) = to_own.ty(stored.target(end)) {
                unknown_links[usize::from(ty)].extend(unknown_links_at(&stored, end, dialect));
            }
        }
        Self { design: design.with_layout(layout), stored, to_stored, to_own, unknown_links }
    }
}

/// The `stored` table as the program sees it. Its columns get the roles of those in the `own`
/// table. A column that the program does not know is kept only if it has a fallback value to write.
fn view(stored: &Table, own: &Table, to_own: &Pairing) -> Table {
    let role = |column: &Column| -> Option<Role> {
        Some(match column.role {
            Role::Attribute(ref attribute) => {
                let index = to_own.attribute(attribute.index)?;
                let mut attributes = own.columns.iter().filter_map(Column::attribute);
                Role::Attribute(attributes.find(|it| it.index == index)?.clone())
            }
            Role::Parent(ty) => Role::Parent(to_own.ty(ty)?),
            Role::Source(end) => Role::Source(to_own.end(end)?),
            Role::Target(end) => Role::Target(to_own.end(end)?),
            Role::Position(end) => Role::Position(to_own.end(end)?),
            Role::Id | Role::Slot => column.role.clone(),
            Role::Unknown | Role::Retired => return None,
        })
    };
    let mut columns = Vec::new();
    for (index, column) in stored.columns.iter().enumerate() {
        let has_fallback = matches!(column.fallback, Fallback::Value(_));
        let role = role(column).or(has_fallback.then_some(Role::Unknown));
        columns.extend(role.map(|role| (index, Column { role, ..column.clone() })));
    }
    columns.sort_by_key(|(_, column)| column.role == Role::Unknown);
    let place = |&stored: &usize| columns.iter().position(|&(index, _)| index == stored);
    let unique = stored.unique.iter().filter_map(|key| key.iter().map(place).collect()).collect();
    let columns = columns.into_iter().map(|(_, column)| column).collect();
    Table { name: stored.name.clone(), columns, unique, ..own.clone() }
}

/// What to do when a target of `end`, which the program does not know, is removed.
fn unknown_links_at(stored: &Layout, end: EndIx, dialect: &Dialect) -> Vec<UnknownLink> {
    let (info, table) = (stored.end(end), &stored.tables[stored.end(end).table]);
    let held = if info.is_held { end } else { info.opposite };
    let Some(link) = table.column_of(&Role::Target(held)) else { return Vec::new() };
    let name = dialect.table(&table.name);
    let key = table.column_name(if info.is_held { link } else { 0 });
    if info.rule.needs_target() {
        let is_linked = format!("{} IS NOT NULL", table.column_name(link));
        let query = format!("SELECT {key} FROM {name} WHERE {key} = $1 AND {is_linked} LIMIT 1");
        let is_in_own_row = table.joins.is_none() && !info.is_held;
        return vec![UnknownLink::Refuse { query, end: stored.end_name(end), is_in_own_row }];
    }
    let statements = match table.joins {
        // A symmetric link has a row for each direction.
        Some(_) => {
            let columns =
                [key].into_iter().chain((info.opposite == end).then(|| table.column_name(0)));
            columns.map(|key| format!("DELETE FROM {name} WHERE {key} = $1")).collect()
        }
        None if info.is_held => {
            let position = table.column_of(&Role::Position(info.opposite));
            let cleared =
                [link].into_iter().chain(position).map(|it| table.column_name(it) + " = NULL");
            vec![format!("UPDATE {name} SET {} WHERE {key} = $1", super::list(cleared, ", "))]
        }
        // The link is in the row that is deleted, and goes with it.
        None => Vec::new(),
    };
    statements.into_iter().map(UnknownLink::Unlink).collect()
}
