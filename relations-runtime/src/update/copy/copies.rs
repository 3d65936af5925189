//! The report of a copy.

use std::fmt;

use hashbrown::HashMap;

use crate::schema::RawSchema;
use crate::storage::{ObjectId, RawId, TypedRow};

/// The objects that were copied, each with its copy.
#[derive(Clone)]
pub struct Copies {
    /// The schema of the originals, and that of the copies.
    pub(super) schemas: [&'static RawSchema; 2],
    /// The position of each original in `pairs`.
    pub(super) positions: HashMap<TypedRow, u32>,
    /// The same positions for the originals whose ids do not hold their rows.
    pub(super) moved: HashMap<RawId, u32>,
    /// An original has no copy if the model that got them has retired its type.
    pub(super) pairs: Vec<(RawId, Option<RawId>)>,
}

impl Copies {
    /// How many copies there are. Takes time linear in their number.
    #[must_use]
    pub fn count(&self) -> usize {
        self.iter().count()
    }

    /// Each original with its copy: those asked for, and then those that came with them.
    pub fn iter(&self) -> impl Iterator<Item = (ObjectId, ObjectId)> + Clone {
        let [theirs, ours] = self.schemas;
        self.pairs.iter().filter_map(move |&(original, copy)| {
            Some((
                ObjectId { raw: original, schema: theirs },
                ObjectId { raw: copy?, schema: ours },
            ))
        })
    }

    pub(crate) fn copy_of(&self, ObjectId { raw, .. }: ObjectId) -> Option<ObjectId> {
        let named = TypedRow { ty: raw.tag.type_index(), row: raw.row() };
        let position = *self.moved.get(&raw).or_else(|| self.positions.get(&named))?;
        let (original, copy) = self.pairs[position as usize];
        Some(ObjectId { raw: copy.filter(|_| original == raw)?, schema: self.schemas[1] })
    }
}

impl PartialEq for Copies {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Copies {}

impl fmt::Debug for Copies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Copies")?;
        f.debug_map().entries(self.iter()).finish()
    }
}
