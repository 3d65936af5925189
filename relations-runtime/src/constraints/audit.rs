//! Verifying the storage, the bounds and the keys from scratch, in time about linear in the model.

use crate::error::Error;
use crate::schema::{EndIndex, KeyIndex, TypeIndex};
use crate::storage::{Lane, Row, TypedRow};
use crate::transaction::AnyStore;
use crate::update::have_same_key;

fn require(holds: bool, detail: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Corrupt { detail: detail() }) }
}

impl AnyStore {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let schema = self.graph.schema;
        schema.type_indexes().try_for_each(|ty| self.check_objects(ty))?;
        (0..schema.ends.len() as EndIndex).try_for_each(|end| self.check_end(end))?;
        if let Some((TypedRow { ty, row }, fault)) = self.ownership_fault() {
            return Err(Error::Corrupt { detail: format!("{} {fault}", self.subject(ty, row)) });
        }
        require(self.are_paths_ranked_rightly(), || {
            "a path is out of its topological order".to_owned()
        })?;
        (0..schema.keys.len() as KeyIndex).try_for_each(|key| self.check_key(key))
    }

    fn check_objects(&self, ty: TypeIndex) -> Result<(), Error> {
        let (info, table) = (self.graph.schema.ty(ty), self.graph.table(ty));
        table.all_rows().try_for_each(|row| self.verify(ty, row))?;
        require(table.is_consistent(), || format!("the ids and rows of `{}` disagree", info.name))?;
        let has_own_parts = |row| {
            let whole = self.graph.whole(ty, row);
            let is_of_it = |part: TypedRow| {
                self.graph.table(part.ty).is_live(part.row)
                    && self.graph.whole(part.ty, part.row) == whole
            };
            self.graph.upcast(whole.ty, whole.row, ty) == row
                && if whole.ty == ty {
                    self.graph.rows_of(whole).all(is_of_it)
                } else {
                    is_of_it(whole)
                }
        };
        require(table.live_rows().all(has_own_parts), || {
            format!("a `{}` is at odds with its ancestors", info.name)
        })?;
        for &index in info.attributes {
            let (attribute, column) = (self.graph.schema.attribute(index), self.column(index));
            let is_filled = table.live_rows().all(|row| attribute.bounds.admit(column.count(row)));
            require(is_filled, || format!("a `{}` lacks its `{}`", info.name, attribute.name))?;
        }
        Ok(())
    }

    fn check_end(&self, end: EndIndex) -> Result<(), Error> {
        let info = self.graph.schema.end(end);
        require(self.graph.is_ranked_rightly(end), || {
            format!("`{}` is out of its topological order", info.name)
        })?;
        self.graph.table(info.owner).all_rows().try_for_each(|source| {
            match self.fault_at(end, source) {
                None => Ok(()),
                Some(fault) => require(false, || {
                    let object = self.graph.object_id(info.owner, source);
                    format!("`{}` of {} {fault}", info.name, object.short())
                }),
            }
        })
    }

    fn fault_at(&self, end: EndIndex, source: Row) -> Option<&'static str> {
        let graph = &self.graph;
        let (info, opposite) = (graph.schema.end(end), graph.schema.opposite(end));
        let mut count = 0;
        for target in graph.targets(end, source) {
            if !graph.table(info.owner).is_live(source)
                || !graph.table(opposite.owner).is_live(target)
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
        let is_current = |(&role, far): (&EndIndex, u16)| {
            let players = graph.targets(end, source).map(|instance| graph.target(role, instance));
            players.eq(graph.rows(Lane::far(end, far), source))
        };
        let shortcuts_agree =
            info.bounds.is_to_one() || info.far_roles.iter().zip(0..).all(is_current);
        (!shortcuts_agree).then_some("has a shortcut that is out of date")
    }

    pub(crate) fn require_ordered(&self, index: KeyIndex, is_right: bool) -> Result<(), Error> {
        let members = self.graph.schema.key(index).members;
        require(is_right, || {
            format!("the index on `{}` is out of order or incomplete", members.join("` and `"))
        })
    }

    fn check_key(&self, key: KeyIndex) -> Result<(), Error> {
        let info = self.graph.schema.key(key);
        let name = || info.members.join("` and `");
        if info.is_lazy {
            // It is checked with the caches.
            return Ok(());
        }
        if !info.is_unique {
            let rows = || self.sorted_rows(key).all();
            let belongs = |&row: &Row| {
                self.graph.table(info.owner).is_live(row) && self.has_every_part(key, row)
            };
            let is_right = rows().all(|row| belongs(&row))
                && rows().count()
                    == self.graph.table(info.owner).live_rows().filter(belongs).count()
                && rows().is_sorted_by(|&a, &b| self.compare(key, a, b).is_lt());
            return self.require_ordered(key, is_right);
        }
        let mut keyed = 0;
        for row in self.graph.table(info.owner).live_rows() {
            let Some(entry) = self.key(key).entry(self.key_table(key), row) else { continue };
            let holder = self
                .key_table(key)
                .find(entry, |other| have_same_key(&self.graph, &self.columns, key, [row, other]));
            require(holder == Some(row), || {
                format!("the key `{}` does not lead to {}", name(), self.subject(info.owner, row))
            })?;
            keyed += 1;
        }
        require(keyed == self.key_table(key).len(), || {
            format!("the key `{}` leads to an object that does not have it", name())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::Graph;
    use crate::typed::model::Model;

    crate::relations! {
        model School;
        entity Pupil { #[unique] number: u8 }
        entity Club { #[owns] juniors: Club*, #[owns] seniors: Club*, #[acyclic] rivals: Club* }
        relation Membership { Pupil* Club* }
    }

    fn end(ty: &str, name: &str) -> EndIndex {
        let schema = School::schema();
        let is_it =
            |end: &crate::schema::EndInfo| (schema.ty(end.owner).name, end.name) == (ty, name);
        schema.ends.iter().position(is_it).unwrap() as EndIndex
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
        damage(&mut db.store_mut().graph, Row::new(0), Row::new(1));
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
