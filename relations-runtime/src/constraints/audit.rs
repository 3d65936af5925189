//! What a model's `check` does: verifying the storage, the bounds and the keys from scratch.
//!
//! It trusts no queue, and takes time about linear in the model. Tests call it after each update.

use super::{Constraints, ownership_fault};
use crate::error::{Describer, Error};
use crate::schema::{EndIx, KeyInfo, KeyIx, TypeIx};
use crate::storage::{AnyData, Graph, Lane, Row, TypedRow};

fn require(holds: bool, detail: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Corrupt { detail: detail() }) }
}

impl Constraints {
    pub(crate) fn audit(&self, describer: Describer<'_>) -> Result<(), Error> {
        let (data, graph) = (describer.data(), describer.data().graph());
        for ty in graph.schema().type_indexes() {
            graph.table(ty).all_rows().try_for_each(|row| self.verify_row(describer, ty, row))?;
            audit_objects(data, ty)?;
        }
        (0..graph.schema().ends.len() as EndIx).try_for_each(|end| audit_end(graph, end))?;
        if let Some((TypedRow { ty, row }, fault)) = ownership_fault(graph) {
            return require(false, || format!("{} {fault}", describer.subject(ty, row)));
        }
        require(self.are_paths_ranked_rightly(graph), || {
            "a path is out of its topological order".to_owned()
        })?;
        graph.schema().keys.iter().zip(0..).try_for_each(|(info, key)| match info {
            // Only generated code can evaluate a lazy index, so it is checked with the caches.
            KeyInfo { is_lazy: true, .. } => Ok(()),
            KeyInfo { is_unique: true, .. } => audit_key(describer, key),
            KeyInfo { is_unique: false, .. } => audit_index(data, key),
        })
    }
}

fn audit_objects(data: &AnyData, ty: TypeIx) -> Result<(), Error> {
    let (graph, info, table) = (data.graph(), data.schema().ty(ty), data.graph().table(ty));
    require(table.is_consistent(), || format!("the ids and rows of `{}` disagree", info.name))?;
    let agrees_with_other_rows = |row| {
        let whole = graph.whole(ty, row);
        let belongs = |it: TypedRow| {
            graph.table(it.ty).is_live(it.row) && graph.whole(it.ty, it.row) == whole
        };
        graph.upcast(whole.ty, whole.row, ty) == row
            && if whole.ty == ty { graph.rows_of(whole).all(belongs) } else { belongs(whole) }
    };
    require(table.live_rows().all(agrees_with_other_rows), || {
        format!("a `{}` is at odds with its ancestors", info.name)
    })?;
    for &index in info.attributes {
        let (attribute, column) = (data.schema().attribute(index), data.column(index));
        let is_filled = table.live_rows().all(|row| attribute.bounds.admit(column.count(row)));
        require(is_filled, || format!("a `{}` lacks its `{}`", info.name, attribute.name))?;
    }
    Ok(())
}

fn audit_end(graph: &Graph, end: EndIx) -> Result<(), Error> {
    let info = graph.schema().end(end);
    require(graph.is_ranked_rightly(end), || {
        format!("`{}` is out of its topological order", info.name)
    })?;
    let mut sources = graph.table(info.owner).all_rows();
    let fault = sources.find_map(|source| Some((source, fault_at(graph, end, source)?)));
    fault.map_or(Ok(()), |(source, fault)| {
        let object = graph.object_id(info.owner, source).short();
        require(false, || format!("`{}` of {object} {fault}", info.name))
    })
}

fn fault_at(graph: &Graph, end: EndIx, source: Row) -> Option<&'static str> {
    let (info, opposite) = (graph.schema().end(end), graph.schema().opposite(end));
    let mut count = 0;
    for target in graph.targets(end, source) {
        if !graph.table(info.owner).is_live(source) || !graph.table(opposite.owner).is_live(target)
        {
            return Some("links a removed object");
        }
        if !graph.holds(info.opposite, target, source) {
            return Some("has a link that the opposite end lacks");
        }
        if graph.index_of(end, source, target) != Some(count) {
            return Some("holds an object twice, or has lost its position");
        }
        count += 1;
    }
    if count != graph.count(end, source) {
        return Some("has the wrong count");
    }
    let is_current = |(&role, far): (&EndIx, u16)| {
        let players = graph.targets(end, source).map(|instance| graph.target(role, instance));
        players.eq(graph.rows(Lane::far(end, far), source))
    };
    let shortcuts_agree = info.bounds.is_to_one() || info.far_roles.iter().zip(0..).all(is_current);
    (!shortcuts_agree).then_some("has a shortcut that is out of date")
}

/// Fails, with the error for a broken index, unless `is_right`.
pub(crate) fn require_ordered(index: &KeyInfo, is_right: bool) -> Result<(), Error> {
    require(is_right, || {
        format!("the index on `{}` is out of order or incomplete", index.members.join("` and `"))
    })
}

fn audit_index(data: &AnyData, index: KeyIx) -> Result<(), Error> {
    let info = data.schema().key(index);
    let (table, rows) = (data.graph().table(info.owner), data.sorted_rows(index).all());
    let belongs = |&row: &Row| table.is_live(row) && data.has_index_values(index, row);
    let is_right = rows.clone().all(|row| belongs(&row))
        && rows.clone().count() == table.live_rows().filter(belongs).count()
        && rows.is_sorted_by(|&a, &b| data.compare_in_index(index, a, b).is_lt());
    require_ordered(info, is_right)
}

fn audit_key(describer: Describer<'_>, index: KeyIx) -> Result<(), Error> {
    let (data, key) = (describer.data(), describer.data().schema().key_at(index));
    let (table, name) = (data.key_table(index), || key.info.members.join("` and `"));
    let mut keyed = 0;
    for row in data.graph().table(key.info.owner).live_rows() {
        let Some(entry) = data.key_entry(key, row) else { continue };
        let holder = table.find(entry, |other| data.have_same_key(index, [row, other]));
        require(holder == Some(row), || {
            let object = describer.subject(key.info.owner, row);
            format!("the key `{}` does not lead to {object}", name())
        })?;
        keyed += 1;
    }
    require(keyed == table.len(), || {
        format!("the key `{}` leads to an object that does not have it", name())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::typed::traits::Model;

    crate::relations! {
        model School;
        entity Pupil { #[unique] number: u8 }
        entity Club { #[owns] juniors: Club*, #[owns] seniors: Club*, #[acyclic] rivals: Club* }
        relation Membership { Pupil* Club* }
    }

    fn end(ty: &str, name: &str) -> EndIx {
        let schema = School::schema();
        let is_it =
            |end: &crate::schema::EndInfo| (schema.ty(end.owner).name, end.name) == (ty, name);
        schema.ends.iter().position(is_it).unwrap() as EndIx
    }

    fn link(ty: &str, name: &str) -> crate::schema::Link {
        School::schema().link(end(ty, name))
    }

    /// What `check` says once two pupils have joined a club and `damage` has been done.
    fn complaint(damage: impl FnOnce(&mut Graph, Row, Row)) -> String {
        let mut db = School::new();
        let club = db.insert(NewClub::new());
        db.insert(NewClub::new());
        for number in 0..2 {
            let pupil = db.insert(NewPupil::new(number)).unwrap();
            db.insert(NewMembership { pupil, club }).unwrap();
        }
        assert_eq!(db.check(), Ok(()));
        damage(db.store_mut().updater_mut().data_mut().graph_mut(), Row::new(0), Row::new(1));
        db.check().unwrap_err().to_string()
    }

    #[test]
    fn finds_a_link_with_one_direction() {
        let found =
            complaint(|graph, a, _| graph.drop_one_direction(end("Pupil", "memberships"), a, a));
        assert!(found.ends_with("has a link that the opposite end lacks"), "{found}");
    }

    #[test]
    fn finds_a_dangling_link() {
        let found = complaint(|graph, a, _| {
            graph.table_mut(0).set_present(a, false);
            graph.table_mut(0).set_live(a, false);
        });
        assert!(found.ends_with("links a removed object"), "{found}");
    }

    #[test]
    fn finds_a_broken_bound() {
        let found = complaint(|graph, a, _| {
            graph.disconnect(link("Membership", "club"), a, a);
        });
        assert_eq!(found, "`club` of MembershipId(1v1) must hold exactly 1, but would hold 0");
    }

    #[test]
    fn finds_a_parallel_link() {
        let found = complaint(|graph, a, _| graph.connect(link("Membership", "club"), a, a));
        assert!(found.contains("holds an object twice"), "{found}");
    }

    #[test]
    fn finds_two_owners_and_forbidden_cycles() {
        let linking = |links: [(&str, bool); 2]| {
            complaint(|graph, a, b| {
                for (name, is_reversed) in links {
                    let (source, target) = if is_reversed { (b, a) } else { (a, b) };
                    graph.connect(link("Club", name), source, target);
                }
            })
        };
        assert!(linking([("juniors", false), ("seniors", false)]).ends_with("has two owners"));
        assert!(
            linking([("juniors", false), ("seniors", true)]).ends_with("is on a forbidden cycle")
        );
        assert!(
            linking([("rivals", false), ("rivals", true)]).ends_with("is on a forbidden cycle")
        );
    }

    #[test]
    fn finds_an_outdated_shortcut() {
        let found = complaint(|graph, a, b| {
            graph.overwrite_first(Lane::far(end("Club", "memberships"), 0), a, b);
        });
        assert!(found.ends_with("has a shortcut that is out of date"), "{found}");
    }
}
