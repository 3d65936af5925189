//! Numbers the links of an ordered end with gaps, so that adding or moving a link mostly changes no
//! other row.
//!
//! A link that goes between the positions 100 and 200 gets 150. If there is no room, as between 100
//! and 101, a *window* of neighbours grows round it until they can be spread out evenly. A larger
//! window must leave larger gaps, which keeps such work rare. This relies on the other links of the
//! list having rising positions already.

use std::collections::VecDeque;

use hashbrown::HashSet;
use relations_runtime::__private::replication::{Half, Slot, Tables};

use super::KeyMap;
use crate::layout::Layout;

/// The gap between neighbours at either end of a list, where there is room.
const STEP: i64 = 1 << 32;

/// Gives positions to the links that are `unplaced`, and moves as few others as it takes. Returns
/// all new positions, and adds the overwritten ones to `old`.
pub(super) fn place(
    tables: Tables<'_>,
    keys: &mut KeyMap,
    unplaced: &[Half],
    old: &mut Vec<(Half, Option<i64>)>,
) -> Vec<(Half, i64)> {
    let mut waiting = unplaced.iter().copied().collect::<HashSet<Half>>();
    let mut placements = Vec::new();
    for &half @ (end, source, target) in unplaced {
        if !waiting.contains(&half) {
            continue;
        }
        let mut window = Window { tables, list: (end, source), targets: VecDeque::from([target]) };
        let mut others = 0;
        let (first, gap) = loop {
            let neighbours = [false, true].map(|is_after| window.grow(is_after, others, &waiting));
            let [low, high] = neighbours.map(|it| keys.position((end, source, it?)));
            let count = window.targets.len();
            let least =
                if others == 0 { 1 } else { (count as i128).pow(3).min(i128::from(STEP) / 4) };
            match spread(low, high, count, least) {
                Some(room) => break room,
                None => others = count.div_ceil(2),
            }
        };
        for (index, target) in window.targets.into_iter().enumerate() {
            let (half, position) = ((end, source, target), (first + gap * index as i128) as i64);
            waiting.remove(&half);
            old.push((half, keys.position(half)));
            keys.set_position(half, Some(position));
            placements.push((half, position));
        }
    }
    placements
}

/// Gives every link of a model a position.
pub(crate) fn spread_all(layout: &Layout, tables: Tables<'_>, keys: &mut KeyMap) {
    for (info, end) in layout.ends.iter().zip(0..).filter(|(info, _)| info.is_many) {
        for slot in tables.slots(info.owner) {
            let (first, gap) = spread(None, None, tables.count(end, slot), 1).unwrap_or_default();
            for (target, index) in tables.targets(end, slot).zip(0..) {
                keys.set_position((end, slot, target), Some((first + gap * index) as i64));
            }
        }
    }
}

/// Consecutive targets of one end.
struct Window<'a> {
    tables: Tables<'a>,
    list: (u16, Slot),
    targets: VecDeque<Slot>,
}

impl Window<'_> {
    /// Grows the window on one side by `others` placed targets, and by any that are waiting for a
    /// position. Returns the first target beyond it.
    fn grow(&mut self, is_after: bool, mut others: usize, waiting: &HashSet<Half>) -> Option<Slot> {
        let (end, source) = self.list;
        loop {
            let edge = if is_after { self.targets.back() } else { self.targets.front() };
            let next = self.tables.beside((end, source, *edge?), is_after)?;
            if !waiting.contains(&(end, source, next)) {
                let Some(fewer) = others.checked_sub(1) else { return Some(next) };
                others = fewer;
            }
            if is_after { self.targets.push_back(next) } else { self.targets.push_front(next) }
        }
    }
}

/// Spreads `count` positions between `low` and `high`, where `None` is the end of the list. Returns
/// the first position and the gap, or `None` if the gap would be below `least`.
fn spread(low: Option<i64>, high: Option<i64>, count: usize, least: i128) -> Option<(i128, i128)> {
    let (count, is_whole) = (count as i128, low.is_none() && high.is_none());
    let floor = i128::from(low.unwrap_or(if is_whole { 0 } else { i64::MIN }));
    let room = (i128::from(high.unwrap_or(i64::MAX)) - floor) / (count + 1);
    let gap = if low.is_some() && high.is_some() { room } else { room.min(STEP.into()) };
    let first =
        high.filter(|_| low.is_none()).map_or(floor + gap, |high| i128::from(high) - gap * count);
    (gap >= least || is_whole).then_some((first, gap))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_stay_within_their_neighbours_and_within_64_bits() {
        let edges =
            [None, Some(i64::MIN), Some(-5), Some(0), Some(7), Some(i64::MAX - 9), Some(i64::MAX)];
        let mut spreads = 0;
        for (low, high, count) in edges
            .iter()
            .flat_map(|&low| edges.map(|high| [1, 3, 1 << 32].map(|it| (low, high, it))))
            .flatten()
        {
            if let Some((first, gap)) = spread(low, high, count, 1) {
                let last = first + gap * (count as i128 - 1);
                assert!(
                    gap >= 1
                        && first > low.unwrap_or(i64::MIN).into()
                        && last < high.unwrap_or(i64::MAX).into()
                );
                spreads += 1;
            }
        }
        assert!(spreads > 50 && spread(Some(i64::MAX), None, 1, 1).is_none());
    }
}
