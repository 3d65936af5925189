//! Adding and removing entries, and keeping the tree in shape.
//!
//! Sparse leaves merge, but a branch goes only when it is empty. The height then stays logarithmic
//! in the number of insertions.

use super::{LEAF, ListKey, LongLists, Node, NodeKey, Place};
use crate::storage::table::Row;

/// How many children a full branch has.
const FANOUT: usize = 32;

/// A leaf that shrinks to this length joins a neighbour, if that leaves room for this many more.
const SPARSE: usize = LEAF / 4;

impl LongLists {
    /// Puts an entry before the one at `place`. `slot` gives its row in each lane.
    #[inline]
    pub(in crate::storage) fn insert(
        &mut self,
        list: ListKey,
        mut place: Place,
        slot: impl Fn(usize) -> Row,
    ) {
        if self.nodes[place.leaf].len() == LEAF {
            place = self.split(list, place);
        }
        let leaf = &mut self.nodes[place.leaf];
        let len = leaf.len();
        for (lane, slots) in leaf.slots.chunks_exact_mut(LEAF).enumerate() {
            if place.offset < len {
                slots.copy_within(place.offset..len, place.offset + 1);
            }
            slots[place.offset] = slot(lane);
        }
        self.leaves.set(leaf.source, slot(0), place.leaf);
        self.recount(place.leaf, 1);
    }

    /// Removes an entry that is not the only one, and returns the target that came after it.
    pub(in crate::storage) fn remove(&mut self, list: ListKey, place: Place) -> Row {
        let leaf = &mut self.nodes[place.leaf];
        let (len, next_leaf) = (leaf.len(), leaf.next);
        self.leaves.remove(leaf.source, leaf.slots[place.offset]);
        let next = leaf.lane(0).get(place.offset + 1).copied();
        for slots in leaf.slots.chunks_exact_mut(LEAF) {
            slots.copy_within(place.offset + 1..len, place.offset);
        }
        let next = next.or_else(|| self.nodes.get(next_leaf).map(|leaf| leaf.slots[0]));
        self.recount(place.leaf, -1);
        if len - 1 <= SPARSE {
            self.merge(list, place.leaf);
        }
        next.unwrap_or(Row::NONE)
    }

    #[inline]
    fn recount(&mut self, mut key: NodeKey, change: i32) {
        while let Some(node) = self.nodes.get_mut(key) {
            node.count = node.count.wrapping_add_signed(change);
            key = node.parent;
        }
    }

    pub(super) fn new_leaf(&mut self, source: Row) -> NodeKey {
        self.new_node(source, Vec::new(), vec![Row::NONE; self.lanes * LEAF].into())
    }

    fn new_node(&mut self, source: Row, children: Vec<NodeKey>, slots: Box<[Row]>) -> NodeKey {
        let count = children.iter().map(|&child| self.nodes[child].count).sum();
        let [parent, previous, next] = [NodeKey::default(); 3];
        let key =
            self.nodes.insert(Node { count, source, parent, children, slots, previous, next });
        for index in 0..self.nodes[key].children.len() {
            let child = self.nodes[key].children[index];
            self.nodes[child].parent = key;
        }
        key
    }

    /// Splits a full leaf, and returns where the place is afterwards.
    #[cold]
    fn split(&mut self, list: ListKey, Place { leaf, offset }: Place) -> Place {
        let Node { source, next, .. } = self.nodes[leaf];
        let new = self.new_leaf(source);
        (self.nodes[new].previous, self.nodes[new].next, self.nodes[leaf].next) = (leaf, next, new);
        match self.nodes.get_mut(next) {
            Some(next) => next.previous = new,
            None => self.lists[list].last = new,
        }
        self.adopt(list, leaf, new);
        // An append starts an empty leaf, so that a list that is only appended to has full leaves.
        let kept = if offset == LEAF && self.lists[list].last == new { LEAF } else { LEAF / 2 };
        self.hand_over(leaf, kept, new);
        offset
            .checked_sub(kept)
            .map_or(Place { leaf, offset }, |offset| Place { leaf: new, offset })
    }

    /// Makes the empty node `new` the next sibling of `node`, and splits the branches that
    /// overflow.
    fn adopt(&mut self, list: ListKey, mut node: NodeKey, mut new: NodeKey) {
        loop {
            let Node { source, parent: key, .. } = self.nodes[node];
            let Some(parent) = self.nodes.get_mut(key) else {
                self.lists[list].root = self.new_node(source, vec![node, new], Box::default());
                return;
            };
            let before = parent.children.iter().take_while(|&&child| child != node).count();
            parent.children.insert(before + 1, new);
            let later =
                (parent.children.len() > FANOUT).then(|| parent.children.split_off(FANOUT / 2));
            self.nodes[new].parent = key;
            let Some(later) = later else { return };
            (node, new) = (key, self.new_node(source, later, Box::default()));
            self.nodes[node].count -= self.nodes[new].count;
        }
    }

    /// Moves the entries of one leaf from `first` on to the back of another.
    fn hand_over(&mut self, from: NodeKey, first: usize, to: NodeKey) {
        let [giver, taker] = self.nodes.get_disjoint_mut([from, to]).expect("they are two leaves");
        let (moved, held) = (giver.len() - first, taker.len());
        for (lane, slots) in taker.slots.chunks_exact_mut(LEAF).enumerate() {
            slots[held..][..moved].copy_from_slice(&giver.lane(lane)[first..]);
        }
        giver.lane(0)[first..].iter().for_each(|&target| self.leaves.set(giver.source, target, to));
        self.recount(from, -(moved as i32));
        self.recount(to, moved as i32);
    }

    #[cold]
    fn merge(&mut self, list: ListKey, leaf: NodeKey) {
        let Node { previous, next, count, .. } = self.nodes[leaf];
        let has_room = |key| {
            self.nodes.get(key).is_some_and(|other| other.len() + count as usize <= LEAF - SPARSE)
        };
        if count == 0 {
            self.drop_leaf(list, leaf);
        } else if has_room(previous) {
            self.hand_over(leaf, 0, previous);
            self.drop_leaf(list, leaf);
        } else if has_room(next) {
            self.hand_over(next, 0, leaf);
            self.drop_leaf(list, next);
        }
    }

    /// Frees an empty leaf, the branches that it leaves empty, and a root that is left with one
    /// child.
    fn drop_leaf(&mut self, list: ListKey, mut key: NodeKey) {
        let Node { previous, next, .. } = self.nodes[key];
        let list = &mut self.lists[list];
        *self.nodes.get_mut(previous).map_or(&mut list.first, |leaf| &mut leaf.next) = next;
        *self.nodes.get_mut(next).map_or(&mut list.last, |leaf| &mut leaf.previous) = previous;
        while self.nodes[key].children.is_empty() {
            let parent = self.nodes[key].parent;
            self.nodes.remove(key);
            self.nodes[parent].children.retain(|&child| child != key);
            key = parent;
        }
        while let [only] = self.nodes[list.root].children[..] {
            self.nodes.remove(list.root);
            (list.root, self.nodes[only].parent) = (only, NodeKey::default());
        }
    }
}
