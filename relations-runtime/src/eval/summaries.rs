//! What a ledger keeps for each kind of aggregate.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use crate::storage::order::{Ranked, is_nan};
use crate::storage::{Row, Summary};

/// Integers, added up. The positive and the negative ones are kept apart, because a sum panics if
/// any of its partial sums overflows.
#[derive(Default)]
pub struct Totals {
    terms: HashMap<Row, Total>,
    gains: i128,
    losses: i128,
    count: i128,
    /// How many terms are too large to be in those.
    oversized: usize,
}

/// The integers of one object.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Total {
    gains: u64,
    losses: u64,
    count: u32,
    is_oversized: bool,
}

impl Total {
    pub(super) fn of(values: impl Iterator<Item: TryInto<i128>>) -> Option<Self> {
        let total = values.fold(Self::default(), |total, value| {
            total.with(value.try_into().ok()).unwrap_or(Self { is_oversized: true, ..total })
        });
        (total != Self::default()).then_some(total)
    }

    fn with(mut self, value: Option<i128>) -> Option<Self> {
        let side = if value? < 0 { &mut self.losses } else { &mut self.gains };
        *side = side.checked_add(value?.unsigned_abs().try_into().ok()?)?;
        Some(Self { count: self.count.checked_add(1)?, ..self })
    }
}

impl Totals {
    /// `None` if it takes adding them in order to tell.
    pub(super) fn sum<T: TryFrom<i128>>(&self) -> Option<T> {
        let is_safe = self.oversized == 0
            && [self.gains, -self.losses].iter().all(|&it| T::try_from(it).is_ok());
        T::try_from(self.gains - self.losses).ok().filter(|_| is_safe)
    }

    /// The sum and the number of the values, unless some are too large.
    pub(super) fn wide(&self) -> Option<(i128, i128)> {
        (self.oversized == 0).then_some((self.gains - self.losses, self.count))
    }
}

impl Summary for Totals {
    type Term = Total;

    fn replace(&mut self, row: Row, term: Option<Total>) {
        let old = match term {
            Some(term) => self.terms.insert(row, term),
            None => self.terms.remove(&row),
        };
        let [old, new] = [old, term].map(Option::unwrap_or_default);
        self.gains += i128::from(new.gains) - i128::from(old.gains);
        self.losses += i128::from(new.losses) - i128::from(old.losses);
        self.count += i128::from(new.count) - i128::from(old.count);
        self.oversized =
            self.oversized + usize::from(new.is_oversized) - usize::from(old.is_oversized);
    }
}

/// The least or the greatest value of each object, in order.
pub struct Extremes<K> {
    terms: HashMap<Row, K>,
    ordered: BTreeSet<(Ranked<K>, usize)>,
    /// The objects that have only NaN.
    unordered: BTreeSet<usize>,
}

impl<K> Default for Extremes<K> {
    fn default() -> Self {
        Self { terms: HashMap::new(), ordered: BTreeSet::new(), unordered: BTreeSet::new() }
    }
}

impl<K: Clone + PartialOrd> Extremes<K> {
    /// The first object with the greatest value, or with the least.
    pub(super) fn holder(&self, is_greatest: bool) -> Option<Row> {
        let found = match self.ordered.last().filter(|_| is_greatest) {
            Some((Ranked(greatest), _)) => {
                self.ordered.range((Ranked(greatest.clone()), 0)..).next()
            }
            None => self.ordered.first(),
        };
        found.map(|(_, row)| row).or(self.unordered.last()).map(|&row| Row::new(row))
    }
}

impl<K: Clone + PartialOrd + 'static> Summary for Extremes<K> {
    type Term = K;

    fn replace(&mut self, row: Row, term: Option<K>) {
        if let Some(old) = self.terms.remove(&row)
            && !self.unordered.remove(&row.index())
        {
            self.ordered.remove(&(Ranked(old), row.index()));
        }
        let Some(term) = term else { return };
        match is_nan(&term) {
            true => self.unordered.insert(row.index()),
            false => self.ordered.insert((Ranked(term.clone()), row.index())),
        };
        self.terms.insert(row, term);
    }
}

/// The values of the objects that have any, in the order of `all`.
pub struct Listing<V>(BTreeMap<usize, Vec<V>>);

impl<V> Default for Listing<V> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<V: Clone> Listing<V> {
    pub(super) fn values(&self) -> Vec<V> {
        self.0.values().flatten().cloned().collect()
    }
}

impl<V: 'static> Summary for Listing<V> {
    type Term = Vec<V>;

    fn replace(&mut self, row: Row, term: Option<Vec<V>>) {
        match term {
            Some(values) => self.0.insert(row.index(), values),
            None => self.0.remove(&row.index()),
        };
    }
}
