//! Reading an [`IncrementalAggregate`].
//!
//! Each method must give exactly what the plain aggregate gives, panics included. Where the accumulator
//! cannot tell, as when a sum might overflow halfway, it evaluates the plain one instead.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::vec;

use super::summaries::{Candidate, Extremes, Listing, Total, Totals};
use super::{Number, aggregate, flat_map};
use crate::schema::{CacheIx, EndIx};
use crate::storage::{Graph, IncrementalAggregate, Lane, Row, SHORT_END, Summary};
use crate::typed::read_lists::{self, Entered, Read, Task, may_read_aggregate, note_read};
use crate::typed::traits::{Id, Model, updater};

/// The objects that an incremental aggregate is over.
pub trait Domain: Copy {
    /// Their views' type.
    type View;

    /// Their views, in order.
    fn views(self) -> impl Iterator<Item = Self::View>;

    /// Brings their accumulator up to date, and reads it. `None` if they are too few to have one.
    fn summarise<S: Summary, T>(
        self,
        aggregate: &IncrementalAggregate<S>,
        term: impl Fn(Self::View) -> Option<S::Term>,
        answer: impl FnOnce(&S) -> Option<T>,
    ) -> Option<T>;
}

/// Every object of a type. The number is the cache of the aggregate's terms.
pub struct OverType<'m, I: Id>(pub &'m I::Model, pub CacheIx);

/// The targets of an end, or with the position of one of its `far_roles`, those of that shortcut.
pub struct OverEnd<'m, I: Id> {
    /// The model.
    pub model: &'m I::Model,
    /// The end, which for a shortcut leads to the instances.
    pub end: EndIx,
    /// Set for a shortcut.
    pub far: Option<u16>,
    /// The object that has the end.
    pub source: Row,
    /// Whether a term reads that object too.
    pub is_source_read: bool,
    /// The cache of the aggregate's terms.
    pub terms: CacheIx,
}

/// A term that led back to its own accumulator would wait for ever for that accumulator's lock.
#[inline(always)]
fn enter_accumulator<M: Model>(model: &M, terms: CacheIx, source: Row) -> Option<Entered> {
    const { M::__SCHEMA.has_read_lists() }
        .then(|| read_lists::enter(updater(model), Task::Cached(terms, source)))
}

impl<I: Id> Clone for OverType<'_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I: Id> Copy for OverType<'_, I> {}

impl<I: Id> Clone for OverEnd<'_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I: Id> Copy for OverEnd<'_, I> {}

impl<'m, I: Id> Domain for OverType<'m, I> {
    type View = I::View<'m>;

    fn views(self) -> impl Iterator<Item = Self::View> {
        crate::typed::read::all::<I>(self.0)
    }

    fn summarise<S: Summary, T>(
        self,
        aggregate: &IncrementalAggregate<S>,
        term: impl Fn(Self::View) -> Option<S::Term>,
        answer: impl FnOnce(&S) -> Option<T>,
    ) -> Option<T> {
        if !may_read_aggregate(self.0, self.1) {
            return None;
        }
        let _entered = enter_accumulator(self.0, self.1, Row::NONE);
        let table = self.0.store().graph().table(I::__TYPE);
        aggregate.read(
            Row::NONE,
            table.live_rows(),
            |row| table.is_live(row).then(|| term(I::__view(self.0, row)))?,
            answer,
        )
    }
}

impl<'m, I: Id> Domain for OverEnd<'m, I> {
    type View = I::View<'m>;

    #[inline]
    fn views(self) -> impl Iterator<Item = Self::View> {
        let Self { end, source, .. } = self;
        note_read(
            self.model,
            self.far.map_or(Read::End(end, source), |far| Read::Shortcut(end, far, source)),
        );
        let lane = self.far.map_or(Lane::targets(self.end), |far| Lane::far(self.end, far));
        self.model
            .store()
            .graph()
            .rows(lane, self.source)
            .map(move |row| I::__view(self.model, row))
    }

    #[inline]
    fn summarise<S: Summary, T>(
        self,
        aggregate: &IncrementalAggregate<S>,
        term: impl Fn(Self::View) -> Option<S::Term>,
        answer: impl FnOnce(&S) -> Option<T>,
    ) -> Option<T> {
        let (Self { model, end, source, .. }, graph): (_, &Graph) =
            (self, self.model.store().graph());
        if graph.count(end, source) <= SHORT_END || !may_read_aggregate(model, self.terms) {
            return None;
        }
        note_read(model, Read::End(end, source));
        let _entered = enter_accumulator(model, self.terms, source);
        if self.is_source_read {
            aggregate.sources.get(source, || None);
        }
        let link = graph.schema().link(end);
        let player = |row| {
            self.far.map_or(row, |far| graph.target(link.near.far_roles[usize::from(far)], row))
        };
        let term = |row| {
            graph.is_linked(link, source, row).then(|| term(I::__view(model, player(row))))?
        };
        aggregate.read(source, graph.targets(end, source), term, answer)
    }
}

/// An incremental aggregate, and the objects that it is over. `term` gives the values of one of them.
pub struct Incremental<'m, S, D>(pub &'m IncrementalAggregate<S>, pub D);

impl<D: Domain> Incremental<'_, Totals, D> {
    /// How many values are true, and how many there are. `None` if a term panics, since the plain
    /// form may stop before it.
    fn truths<J: Iterator<Item = bool>>(
        &self,
        term: impl Fn(D::View) -> J,
    ) -> Option<(i128, i128)> {
        catch_unwind(AssertUnwindSafe(|| {
            self.1.summarise(self.0, |view| Total::of(term(view)), Totals::wide)
        }))
        .ok()?
    }

    /// `sum`, of integers.
    #[inline]
    pub fn sum<T: Number + TryFrom<i128> + TryInto<i128>, J: Iterator<Item = T>>(
        self,
        term: impl Fn(D::View) -> J,
        member: &str,
    ) -> T {
        let known = self.1.summarise(self.0, |view| Total::of(term(view)), Totals::sum);
        known.unwrap_or_else(|| aggregate::sum(flat_map(self.1.views(), term), member))
    }

    /// `count`.
    #[inline]
    pub fn count<J: Iterator>(self, term: impl Fn(D::View) -> J) -> i64 {
        let counted =
            |view| Total::of(Some(term(view).count()).into_iter().filter(|&count| count > 0));
        let known = self.1.summarise(self.0, counted, Totals::sum);
        known.unwrap_or_else(|| aggregate::count(flat_map(self.1.views(), term)))
    }

    /// `avg`, of integers.
    #[inline]
    pub fn avg<T: Number + TryFrom<i128> + TryInto<i128>, J: Iterator<Item = T>>(
        self,
        term: impl Fn(D::View) -> J,
    ) -> Option<T> {
        match self.1.summarise(self.0, |view| Total::of(term(view)), Totals::wide) {
            Some((sum, count)) => sum.checked_div(count)?.try_into().ok(),
            None => aggregate::avg(flat_map(self.1.views(), term)),
        }
    }

    /// `conj`.
    pub fn conj<J: Iterator<Item = bool>>(self, term: impl Fn(D::View) -> J) -> Option<bool> {
        match self.truths(&term) {
            Some((truths, count)) => (count > 0).then_some(truths == count),
            None => aggregate::conj(flat_map(self.1.views(), term)),
        }
    }

    /// `disj`.
    pub fn disj<J: Iterator<Item = bool>>(self, term: impl Fn(D::View) -> J) -> Option<bool> {
        match self.truths(&term) {
            Some((truths, count)) => (count > 0).then_some(truths > 0),
            None => aggregate::disj(flat_map(self.1.views(), term)),
        }
    }
}

impl<'m, I: Id, K: Clone + PartialOrd + 'static> Incremental<'m, Extremes<K>, OverType<'m, I>> {
    /// `max` if `is_greatest`, and otherwise `min`. `own` makes the copy of a value that is kept.
    pub fn extreme<J: Iterator<Item: PartialOrd>>(
        self,
        is_greatest: bool,
        term: impl Fn(I::View<'m>) -> J,
        own: impl Fn(J::Item) -> K,
    ) -> Option<J::Item> {
        let best = |values: &mut dyn Iterator<Item = J::Item>| {
            if is_greatest { aggregate::max(values) } else { aggregate::min(values) }
        };
        let candidate = |view| Candidate::of(term(view).map(&own), is_greatest);
        match self.1.summarise(self.0, candidate, |all| all.holder(is_greatest)) {
            Some(holder) => best(&mut term(I::__view(self.1.0, holder?))),
            None => best(&mut flat_map(self.1.views(), term)),
        }
    }
}

impl<'m, V: Clone + 'static, I: Id> Incremental<'m, Listing<V>, OverType<'m, I>> {
    /// All values, as a cache stores them.
    pub fn list<J: Iterator<Item = V>>(self, term: impl Fn(I::View<'m>) -> J) -> vec::IntoIter<V> {
        let values =
            |view| Some(term(view).collect::<Vec<V>>()).filter(|values| !values.is_empty());
        let known = self.1.summarise(self.0, values, |all| Some(all.values()));
        known.unwrap_or_else(|| flat_map(self.1.views(), &term).collect()).into_iter()
    }
}
