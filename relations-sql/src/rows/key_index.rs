//! From the primary keys of a table to numbers, such as slots.

use hashbrown::HashMap;

const NONE: u32 = u32::MAX;

pub(crate) enum KeyIndex {
    /// Keys are mostly given one after another, and then a list is smaller and faster than a hash table.
    Dense {
        least: i64,
        numbers: Vec<u32>,
    },
    Sparse(HashMap<i64, u32>),
}

impl Default for KeyIndex {
    fn default() -> Self {
        Self::Dense { least: 0, numbers: Vec::new() }
    }
}

impl KeyIndex {
    /// The error is a key that is there twice.
    pub(crate) fn new(entries: impl Iterator<Item = (i64, u32)> + Clone) -> Result<Self, i64> {
        let (count, least, greatest) = (entries.clone())
            .fold((0, i64::MAX, i64::MIN), |(count, a, b), (key, _)| {
                (count + 1, key.min(a), key.max(b))
            });
        let mut index = match greatest.abs_diff(least) {
            span if span / 8 < count => {
                Self::Dense { least, numbers: vec![NONE; span as usize + 1] }
            }
            _ => Self::Sparse(HashMap::with_capacity(count as usize)),
        };
        for (key, number) in entries {
            let earlier = match &mut index {
                Self::Dense { least, numbers } => {
                    std::mem::replace(&mut numbers[(key - *least) as usize], number)
                }
                Self::Sparse(numbers) => numbers.insert(key, number).unwrap_or(NONE),
            };
            if earlier != NONE {
                return Err(key);
            }
        }
        Ok(index)
    }

    #[inline]
    pub(crate) fn get(&self, key: i64) -> Option<u32> {
        match self {
            Self::Dense { least, numbers } => {
                let at = usize::try_from(key.checked_sub(*least)?).ok()?;
                numbers.get(at).copied().filter(|&it| it != NONE)
            }
            Self::Sparse(numbers) => numbers.get(&key).copied(),
        }
    }
}
