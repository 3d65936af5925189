//! A map from the primary keys of a table to numbers, such as slots. Keys are mostly consecutive,
//! so it picks the cheapest representation that fits them.

use hashbrown::HashMap;

const NONE: u32 = u32::MAX;

pub(crate) enum KeyLookup {
    /// The keys from `least` on map to the numbers from 0 on, as in a table from which no row has
    /// been removed.
    Run {
        least: i64,
        count: u64,
    },
    /// With few gaps between the keys, a list is smaller and faster than a hash table.
    Dense {
        least: i64,
        numbers: Vec<u32>,
    },
    Sparse(HashMap<i64, u32>),
}

impl Default for KeyLookup {
    fn default() -> Self {
        Self::Run { least: 0, count: 0 }
    }
}

impl KeyLookup {
    /// Fails with a key that occurs twice.
    pub(crate) fn new(entries: impl Iterator<Item = (i64, u32)> + Clone) -> Result<Self, i64> {
        let (count, least, greatest) = (entries.clone())
            .fold((0, i64::MAX, i64::MIN), |(count, a, b), (key, _)| {
                (count + 1, key.min(a), key.max(b))
            });
        if entries.clone().all(|(key, number)| key.abs_diff(least) == u64::from(number))
            && greatest.abs_diff(least) < count
        {
            return Ok(Self::Run { least, count });
        }
        let span = greatest.abs_diff(least);
        if span / 8 >= count {
            let mut numbers = HashMap::with_capacity(count as usize);
            let repeated =
                entries.into_iter().find(|&(key, number)| numbers.insert(key, number).is_some());
            return repeated.map_or(Ok(Self::Sparse(numbers)), |it| Err(it.0));
        }
        let mut numbers = vec![NONE; span as usize + 1];
        let is_repeated = |&(key, number): &(i64, u32)| {
            std::mem::replace(&mut numbers[(key - least) as usize], number) != NONE
        };
        let repeated = entries.into_iter().find(is_repeated);
        repeated.map_or(Ok(Self::Dense { least, numbers }), |it| Err(it.0))
    }

    #[inline]
    pub(crate) fn get(&self, key: i64) -> Option<u32> {
        match self {
            Self::Run { least, count } => {
                (key >= *least && key.abs_diff(*least) < *count).then(|| (key - least) as u32)
            }
            Self::Dense { least, numbers } => {
                let at = usize::try_from(key.checked_sub(*least)?).ok()?;
                numbers.get(at).copied().filter(|&it| it != NONE)
            }
            Self::Sparse(numbers) => numbers.get(&key).copied(),
        }
    }
}
