//! A set of rows, in which the next member is found in logarithmic time however far away it is.
//!
//! It is a bit set with a *summary*: another such set, of the words that are not zero. So iterating
//! over ten objects that remain of a million does not read a million bits.

use super::row::Row;
use crate::storage::capacity::fit;

const WORD: usize = u64::BITS as usize;

#[derive(Clone, Default)]
pub(crate) struct Bits {
    words: Vec<u64>,
    /// It exists once there are two words, so there are six levels at most.
    summary: Option<Box<Bits>>,
}

impl Bits {
    #[inline]
    pub(crate) fn contains(&self, row: Row) -> bool {
        self.words.get(row.index() / WORD).is_some_and(|word| word >> (row.index() % WORD) & 1 != 0)
    }

    /// Returns whether the row is new.
    #[inline(always)]
    pub(crate) fn insert(&mut self, row: Row) -> bool {
        let bit = 1 << (row.index() % WORD);
        match self.words.get_mut(row.index() / WORD) {
            Some(word) if *word != 0 => std::mem::replace(word, *word | bit) & bit == 0,
            _ => self.start_word(row.index() / WORD, bit),
        }
    }

    #[cold]
    fn start_word(&mut self, index: usize, bit: u64) -> bool {
        *Row::new(index).slot_in(&mut self.words, || 0) = bit;
        if self.words.len() > 1 {
            let first = u64::from(self.words[0] != 0);
            let new = || Box::new(Self { words: vec![first], summary: None });
            self.summary.get_or_insert_with(new).insert(Row::new(index));
        }
        true
    }

    /// Returns whether the row was there.
    #[inline(always)]
    pub(crate) fn remove(&mut self, row: Row) -> bool {
        let bit = 1 << (row.index() % WORD);
        let Some(word) = self.words.get_mut(row.index() / WORD) else { return false };
        let old = std::mem::replace(word, *word & !bit);
        if old == bit {
            self.end_word(row.index() / WORD);
        }
        old & bit != 0
    }

    #[cold]
    fn end_word(&mut self, index: usize) {
        if let Some(summary) = &mut self.summary {
            summary.remove(Row::new(index));
        }
    }

    /// The first word from `index` on that is not zero. There must be one.
    #[inline]
    fn word_from(&self, index: usize) -> usize {
        if self.words[index] != 0 { index } else { self.distant_word_from(index) }
    }

    #[cold]
    fn distant_word_from(&self, index: usize) -> usize {
        let summary = self.summary.as_ref().expect("a later word is not zero");
        match summary.words[index / WORD] >> (index % WORD) {
            0 => {
                let word = summary.word_from(index / WORD + 1);
                word * WORD + summary.words[word].trailing_zeros() as usize
            }
            rest => index + rest.trailing_zeros() as usize,
        }
    }

    /// The last word before `index` that is not zero. There must be one.
    fn word_before(&self, index: usize) -> usize {
        let (index, Some(summary)) = (index - 1, &self.summary) else { return 0 };
        let word = summary.words.get(index / WORD).copied().unwrap_or(0);
        match word << (WORD - 1 - index % WORD) {
            0 => {
                let word = summary.word_before((index / WORD).min(summary.words.len()));
                word * WORD + summary.words[word].ilog2() as usize
            }
            rest => index - rest.leading_zeros() as usize,
        }
    }

    /// Its members in order. The caller knows their `count`, and whether they are all the rows from
    /// 0 on.
    #[inline]
    pub(crate) fn rows(&self, count: usize, is_dense: bool) -> SetRows<'_> {
        let (front, back) = (Word { rest: 0, index: 0 }, Word { rest: 0, index: self.words.len() });
        SetRows { bits: self, front, back, remaining: count, is_dense }
    }

    pub(crate) fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Keeps room for `rows` rows. No later row may be a member.
    pub(super) fn shrink_to_fit(&mut self, rows: usize) {
        fit(&mut self.words, rows.div_ceil(WORD));
        self.summary.take_if(|_| self.words.len() <= 1);
        if let Some(summary) = &mut self.summary {
            summary.shrink_to_fit(self.words.len());
        }
    }
}

/// What is left of the word that one end of an iteration has come to.
#[derive(Clone, Copy)]
struct Word {
    rest: u64,
    /// Its position, or at the front of the iteration, the position of the word after it.
    index: usize,
}

/// The members of a [`Bits`].
#[derive(Clone)]
pub(crate) struct SetRows<'a> {
    bits: &'a Bits,
    front: Word,
    back: Word,
    /// How many members are left, which keeps the two ends from passing each other.
    remaining: usize,
    is_dense: bool,
}

impl SetRows<'_> {
    #[inline]
    fn open_next_word(&mut self) {
        let index = self.bits.word_from(self.front.index);
        self.front = Word { rest: self.bits.words[index], index: index + 1 };
    }
}

impl Iterator for SetRows<'_> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        self.remaining = self.remaining.checked_sub(1)?;
        if self.front.rest == 0 {
            self.open_next_word();
        }
        let bit = self.front.rest.trailing_zeros() as usize;
        self.front.rest &= self.front.rest - 1;
        Some(Row::new((self.front.index - 1) * WORD + bit))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }

    fn nth(&mut self, mut n: usize) -> Option<Row> {
        self.remaining = self.remaining.saturating_sub(n);
        if self.remaining == 0 {
            return None;
        }
        while let Some(beyond) = n.checked_sub(self.front.rest.count_ones() as usize) {
            let full_words = if self.is_dense { beyond / WORD } else { 0 };
            n = beyond - full_words * WORD;
            self.front.index += full_words;
            self.open_next_word();
        }
        (0..n).for_each(|_| self.front.rest &= self.front.rest - 1);
        self.next()
    }
}

impl DoubleEndedIterator for SetRows<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Row> {
        self.remaining = self.remaining.checked_sub(1)?;
        if self.back.rest == 0 {
            let index = self.bits.word_before(self.back.index);
            self.back = Word { rest: self.bits.words[index], index };
        }
        let bit = self.back.rest.ilog2() as usize;
        self.back.rest ^= 1 << bit;
        Some(Row::new(self.back.index * WORD + bit))
    }
}

impl ExactSizeIterator for SetRows<'_> {}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_an_ordered_set() {
        for (seed, range) in [50, 200, 5_000, 400_000].into_iter().enumerate() {
            let mut rng = fastrand::Rng::with_seed(seed as u64);
            let (mut bits, mut set) = (Bits::default(), BTreeSet::new());
            for _ in 0..1_500 {
                let row = Row::new(rng.usize(..range));
                match set.range(row..).next().copied().filter(|_| rng.bool()) {
                    Some(row) => assert_eq!(bits.remove(row), set.remove(&row)),
                    None => assert_eq!(bits.insert(row), set.insert(row)),
                }
                if rng.u8(..50) == 0 {
                    bits.shrink_to_fit(set.last().map_or(0, |last| last.index() + 1));
                }
                let (mut ours, mut theirs) = (bits.rows(set.len(), false), set.iter().copied());
                while theirs.len() > 0 {
                    let n = rng.usize(..9);
                    assert_eq!(ours.nth(n), theirs.nth(n));
                    assert_eq!(ours.next_back(), theirs.next_back());
                }
                assert_eq!(ours.next(), None);
            }
        }
    }

    #[test]
    fn a_dense_set_is_indexed_directly() {
        let mut bits = Bits::default();
        (0..300).for_each(|index| assert!(bits.insert(Row::new(index))));
        for (first, second) in [(0, 0), (3, 60), (63, 64), (64, 200), (10, 288), (10, 289)] {
            let (mut ours, mut theirs) = (bits.rows(300, true), (0..300).map(Row::new));
            assert_eq!(
                [first, second].map(|n| ours.nth(n)),
                [first, second].map(|n| theirs.nth(n))
            );
        }
    }
}
