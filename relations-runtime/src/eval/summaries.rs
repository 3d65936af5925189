//! What an accumulator keeps for each kind of aggregate.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};

use crate::storage::{Row, Summary, TotalOrd, is_nan};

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
    /// The sum, or `None` if a partial sum might overflow, which only adding in order can tell.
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

/// The least or the greatest value of one object.
pub enum Candidate<K> {
    Best(K),
    /// It has only NaN.
    Nan,
    /// Two of its values cannot be compared, so the result depends on the order of all values.
    Incomparable,
}

impl<K: PartialOrd> Candidate<K> {
    pub(super) fn of(values: impl Iterator<Item = K>, is_greatest: bool) -> Option<Self> {
        let candidates =
            values.map(|value| if is_nan(&value) { Self::Nan } else { Self::Best(value) });
        candidates.reduce(|best, next| match (best, next) {
            (Self::Best(best), Self::Best(next)) => match next.partial_cmp(&best) {
                None => Self::Incomparable,
                Some(order) if order.is_ne() && order.is_gt() == is_greatest => Self::Best(next),
                Some(_) => Self::Best(best),
            },
            (Self::Nan, other) | (other, Self::Nan) => other,
            _ => Self::Incomparable,
        })
    }
}

/// The least or the greatest value of each object, in order.
pub struct Extremes<K> {
    /// By row, the values that are in `ordered`.
    terms: HashMap<Row, K>,
    /// Each of these can be compared with every other.
    ordered: BTreeSet<(TotalOrd<K>, usize)>,
    /// The objects that have only NaN.
    unordered: BTreeSet<usize>,
    /// The objects that have no place in that order, because the type's order is partial.
    incomparable: HashSet<Row>,
}

impl<K> Default for Extremes<K> {
    fn default() -> Self {
        let (terms, ordered, unordered, incomparable) = Default::default();
        Self { terms, ordered, unordered, incomparable }
    }
}

impl<K: Clone + PartialOrd> Extremes<K> {
    /// The first object with the greatest value, or with the least, if any has a value. `None` if some
    /// values cannot be compared, so that only going through all of them in order can tell.
    pub(super) fn holder(&self, is_greatest: bool) -> Option<Option<Row>> {
        let found = match self.ordered.last().filter(|_| is_greatest) {
            Some((TotalOrd(greatest), _)) => {
                self.ordered.range((TotalOrd(greatest.clone()), 0)..).next()
            }
            None => self.ordered.first(),
        };
        let row = found.map(|(_, row)| row).or(self.unordered.last()).map(|&row| Row::new(row));
        self.incomparable.is_empty().then_some(row)
    }

    /// A value that lies between two neighbours can be compared with all the others too.
    fn has_place(&self, entry: &(TotalOrd<K>, usize)) -> bool {
        let value = &entry.0.0;
        self.ordered.range(..entry).next_back().is_none_or(|(before, _)| before.0 <= *value)
            && self.ordered.range(entry..).next().is_none_or(|(after, _)| *value <= after.0)
    }
}

impl<K: Clone + PartialOrd + 'static> Summary for Extremes<K> {
    type Term = Candidate<K>;

    fn replace(&mut self, row: Row, term: Option<Candidate<K>>) {
        match self.terms.remove(&row) {
            Some(old) => self.ordered.remove(&(TotalOrd(old), row.index())),
            None => self.unordered.remove(&row.index()) || self.incomparable.remove(&row),
        };
        match term {
            None => {}
            Some(Candidate::Nan) => _ = self.unordered.insert(row.index()),
            Some(Candidate::Incomparable) => _ = self.incomparable.insert(row),
            Some(Candidate::Best(value)) => {
                let entry = (TotalOrd(value.clone()), row.index());
                if self.has_place(&entry) {
                    self.ordered.insert(entry);
                    self.terms.insert(row, value);
                } else {
                    self.incomparable.insert(row);
                }
            }
        }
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
