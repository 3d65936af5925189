//! Changing many lists, or all of one, in a single pass.

use super::{Head, Lists};
use crate::storage::adjacency::pool::{Pool, SHORT_LIMIT};
use crate::storage::table::Row;

impl Lists {
    /// Makes room in each source's list for as many more targets as `counts` says, so that no list
    /// moves while they are pushed. They must all be pushed before anything else is done.
    pub(in crate::storage) fn reserve(&mut self, counts: &[u32]) {
        self.cover(counts.len());
        let wanted = |head: &Head, count: u32| match head {
            Head::Short(list) => Some((list.len() + count as usize).min(SHORT_LIMIT))
                .filter(|&len| len > list.capacity()),
            Head::Long(_) => None,
        };
        let lists = self.heads.chunks(self.lanes).zip(counts);
        let slots =
            lists.filter_map(|(heads, &count)| wanted(&heads[0], count).map(Pool::room_for));
        self.pool.slots.reserve_exact(slots.sum::<usize>() * self.lanes);
        for (heads, &count) in self.heads.chunks_mut(self.lanes).zip(counts) {
            let Some(len) = wanted(&heads[0], count) else { continue };
            for head in heads {
                if let Head::Short(list) = head {
                    list.enlarge(len, &mut self.pool);
                }
            }
        }
    }

    /// Takes the removed targets out of every list. For each, it calls `on_removed` with the
    /// source, the target, and the target that followed it.
    pub(in crate::storage) fn sweep(
        &mut self,
        is_removed: impl Fn(Row) -> bool,
        mut on_removed: impl FnMut(Row, Row, Row),
    ) {
        for source in (0..self.heads.len() / self.lanes).map(Row::new) {
            let Head::Short(list) = self.head(source, 0) else {
                let removed: Vec<Row> = self.rows(source, 0).filter(|&it| is_removed(it)).collect();
                for target in removed {
                    on_removed(source, target, self.remove(source, target).unwrap_or(Row::NONE));
                }
                continue;
            };
            // The processor cannot predict which targets go, so this avoids branching on it.
            let (targets, mut kept, mut removed) =
                (list.slots(&self.pool), Positions::new(), Positions::new());
            for (position, &target) in targets.iter().enumerate() {
                let goes = is_removed(target);
                kept.push_if(!goes, position);
                removed.push_if(goes, position);
            }
            for position in removed.all().iter().map(|&position| usize::from(position)) {
                on_removed(
                    source,
                    targets[position],
                    targets.get(position + 1).copied().unwrap_or(Row::NONE),
                );
            }
            if removed.len > 0 {
                self.each_short(source, |_, list, pool| list.keep(kept.all(), pool));
            }
        }
    }

    /// Reorders a list. `order` has the old position of each target.
    #[cfg(feature = "serde")]
    pub(in crate::storage) fn permute(&mut self, source: Row, order: &[usize]) {
        let permuted = |old: Vec<Row>| order.iter().map(|&from| old[from]).collect();
        let lanes: Vec<Vec<Row>> = self.take(source).into_iter().map(permuted).collect();
        self.put(source, &lanes);
    }
}

/// Some positions in a short list.
struct Positions {
    positions: [u8; SHORT_LIMIT],
    len: usize,
}

impl Positions {
    #[inline(always)]
    fn new() -> Self {
        Self { positions: [0; SHORT_LIMIT], len: 0 }
    }

    #[inline(always)]
    fn push_if(&mut self, condition: bool, position: usize) {
        self.positions[self.len % SHORT_LIMIT] = position as u8;
        self.len += usize::from(condition);
    }

    #[inline(always)]
    fn all(&self) -> &[u8] {
        &self.positions[..self.len]
    }
}
