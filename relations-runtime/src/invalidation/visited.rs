//! What the searches for a cache's values have learnt, so that the next need not go the same way.
//!
//! A search that has passed an object at a point has emptied every value that came by there. Only a
//! read can change that. So each value that is filled afterwards is followed forwards once, and
//! leaves word at the passed places that it comes to. The next search goes back only along those.
//! Following costs no more than the searches did: when their credit is spent, all is forgotten.

use hashbrown::{HashMap, HashSet};

use crate::schema::{Dependencies, EndIndex, Origin, PointIndex, TypeIndex};
use crate::storage::{Graph, Row, TypedRow};

/// A whole object at a point.
pub(crate) type Place = (PointIndex, TypedRow);

#[derive(Default)]
pub(crate) struct Trail {
    /// Each with the places from which a value has come to it since.
    passed: HashMap<Place, Vec<Place>>,
    credit: usize,
    /// For the points of those places, and all before them: where each leads, and by which end.
    onward: HashMap<PointIndex, Vec<(Option<EndIndex>, PointIndex)>>,
    /// Those of them that `this` comes to.
    starts: Vec<PointIndex>,
    /// Whether some of them are reached in a way that cannot be followed forwards.
    is_opaque: bool,
    /// Every row that may be filled, once the whole cache has been emptied.
    pub(crate) filled: Option<Vec<Row>>,
}

impl Trail {
    /// Whether it needs to hear of the values that are filled.
    #[inline]
    pub(crate) fn is_kept(&self) -> bool {
        !self.passed.is_empty() || self.filled.is_some()
    }

    /// For a place that was passed, where to go back to. It counts as passed again.
    #[inline]
    pub(crate) fn revisit(&mut self, place: Place) -> Option<impl Iterator<Item = Place>> {
        self.passed.get_mut(&place).map(|arrivals| std::mem::take(arrivals).into_iter())
    }

    /// Notes that a search is going back from here, along this many ways.
    pub(crate) fn pass(&mut self, dependencies: &Dependencies, place: Place, ways: usize) {
        self.passed.insert(place, Vec::new());
        self.credit += 1 + ways;
        if !self.onward.contains_key(&place.0) {
            self.learn(dependencies, place.0);
        }
    }

    /// Has the next search go back from here in full.
    pub(crate) fn reopen(&mut self, place: Place) {
        self.passed.remove(&place);
    }

    fn learn(&mut self, dependencies: &Dependencies, point: PointIndex) {
        let mut pending = vec![point];
        self.onward.insert(point, Vec::new());
        while let Some(point) = pending.pop() {
            for origin in dependencies.points[point as usize].origins {
                let (end, earlier) = match *origin {
                    Origin::Same(earlier) => (None, earlier),
                    Origin::Link(end, earlier) => (Some(end), earlier),
                    Origin::This => {
                        self.starts.push(point);
                        continue;
                    }
                    Origin::Anywhere | Origin::Match { .. } => {
                        self.is_opaque = true;
                        continue;
                    }
                };
                let ways = self.onward.entry(earlier).or_insert_with(|| {
                    pending.push(earlier);
                    Vec::new()
                });
                ways.push((end, point));
            }
        }
    }

    /// Takes note of newly filled rows of `owner`.
    pub(crate) fn follow(&mut self, graph: &Graph, owner: TypeIndex, rows: &[Row]) {
        self.filled.iter_mut().for_each(|filled| filled.extend(rows));
        self.filled.take_if(|filled| filled.len() > graph.table(owner).all_rows().len());
        let objects = rows.iter().map(|&row| graph.whole(owner, row));
        if self.is_opaque || self.walk(graph, objects).is_none() {
            *self = Self { filled: self.filled.take(), ..Self::default() };
        }
    }

    /// `None` if the credit runs out.
    fn walk(&mut self, graph: &Graph, objects: impl Iterator<Item = TypedRow>) -> Option<()> {
        let (mut pending, mut seen) = (Vec::new(), HashSet::new());
        for object in objects {
            self.credit = self.credit.checked_sub(1)?;
            pending.extend(self.starts.iter().map(|&point| (point, object)));
        }
        while let Some(from @ (point, object)) = pending.pop() {
            for &(end, next) in &self.onward[&point] {
                let link = end.map(|end| graph.schema.link(end));
                let source =
                    link.and_then(|link| graph.cast(object.ty, object.row, link.near.owner));
                let targets = link.zip(source).into_iter().flat_map(|(link, source)| {
                    graph.targets(link.end, source).map(move |row| graph.whole(link.far.owner, row))
                });
                for object in targets.chain(link.is_none().then_some(object)) {
                    self.credit = self.credit.checked_sub(1)?;
                    self.passed.get_mut(&(next, object)).into_iter().for_each(|it| it.push(from));
                    if !self.onward[&next].is_empty() && seen.insert((next, object)) {
                        pending.push((next, object));
                    }
                }
            }
        }
        Some(())
    }
}
