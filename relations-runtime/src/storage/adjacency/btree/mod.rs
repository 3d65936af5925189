//! Lists that are too long to scan, such as the million orders of one shop.
//!
//! Each is a B-tree that is ordered by position, and not by a key. Every node counts the entries
//! under it, so the entry at a position is found by descending. The leaf of every entry is
//! recorded, so the position of an entry is found by climbing. Finding, inserting and moving
//! therefore take logarithmic time.
//!
//! This relies on a list holding each target only once.

mod span;
mod tree;

pub(super) use span::Span;

use hashbrown::HashMap;
use slotmap::{SlotMap, new_key_type};

use super::side::Side;
use crate::storage::table::Row;

new_key_type! {
    /// One long list.
    pub(super) struct ListKey;
    struct NodeKey;
}

/// How many entries a full leaf has.
const LEAF: usize = 64;

/// A leaf, or if it has children, a branch. Where there is no parent or neighbour, the key is null.
#[derive(Clone)]
struct Node {
    /// How many entries are in it or under it.
    count: u32,
    /// The row whose list it belongs to.
    source: Row,
    parent: NodeKey,
    children: Vec<NodeKey>,
    /// Room for [`LEAF`] rows of each lane.
    slots: Box<[Row]>,
    /// The leaves beside it, whatever their parents.
    previous: NodeKey,
    next: NodeKey,
}

impl Node {
    #[inline]
    fn len(&self) -> usize {
        self.count as usize
    }

    #[inline]
    fn lane(&self, lane: usize) -> &[Row] {
        &self.slots[lane * LEAF..][..self.len()]
    }
}

#[derive(Clone, Copy)]
struct List {
    root: NodeKey,
    first: NodeKey,
    last: NodeKey,
}

/// Where an entry is, until the next update.
#[derive(Clone, Copy)]
pub(super) struct Place {
    leaf: NodeKey,
    offset: usize,
}

/// The leaf of each entry.
#[derive(Clone)]
enum Leaves {
    /// For an end whose opposite is to-one, so that a target is in one list at most. The key of a
    /// removed target stays, so it must be checked against the leaf.
    ByTarget(Vec<NodeKey>),
    ByPair(HashMap<(Row, Row), NodeKey>),
}

impl Leaves {
    #[inline]
    fn get(&self, source: Row, target: Row) -> Option<NodeKey> {
        match self {
            Self::ByTarget(leaves) => leaves.get(target.index()).copied(),
            Self::ByPair(leaves) => leaves.get(&(source, target)).copied(),
        }
    }

    #[inline]
    fn set(&mut self, source: Row, target: Row, leaf: NodeKey) {
        match self {
            Self::ByTarget(leaves) => target.put_in(leaves, leaf, NodeKey::default),
            Self::ByPair(leaves) => _ = leaves.insert((source, target), leaf),
        }
    }

    #[inline]
    fn remove(&mut self, source: Row, target: Row) {
        if let Self::ByPair(leaves) = self {
            leaves.remove(&(source, target));
        }
    }
}

/// The long lists of one end.
#[derive(Clone)]
pub(super) struct LongLists {
    lanes: usize,
    lists: SlotMap<ListKey, List>,
    nodes: SlotMap<NodeKey, Node>,
    leaves: Leaves,
}

impl LongLists {
    pub(super) fn new(lanes: usize, opposite_is_to_one: bool) -> Self {
        let leaves = if opposite_is_to_one {
            Leaves::ByTarget(Vec::new())
        } else {
            Leaves::ByPair(HashMap::new())
        };
        Self { lanes, lists: SlotMap::with_key(), nodes: SlotMap::with_key(), leaves }
    }

    /// Makes a list from these lanes, which are equally long.
    pub(super) fn create(&mut self, source: Row, lanes: &[Vec<Row>]) -> ListKey {
        let leaf = self.new_leaf(source);
        let list = self.lists.insert(List { root: leaf, first: leaf, last: leaf });
        (0..lanes[0].len())
            .for_each(|index| self.insert(list, self.back(list), |lane| lanes[lane][index]));
        list
    }

    /// Frees a list, and returns its lanes.
    pub(super) fn dissolve(&mut self, list: ListKey) -> Vec<Vec<Row>> {
        let lanes = self.lanes_of(list);
        let mut pending = Vec::from_iter(self.lists.remove(list).map(|list| list.root));
        while let Some(node) = pending.pop().and_then(|key| self.nodes.remove(key)) {
            if node.children.is_empty() {
                node.lane(0).iter().for_each(|&target| self.leaves.remove(node.source, target));
            }
            pending.extend(node.children);
        }
        lanes
    }

    pub(super) fn lanes_of(&self, list: ListKey) -> Vec<Vec<Row>> {
        let copy = |lane| {
            let (mut rows, mut rest) =
                (Vec::with_capacity(self.len(list)), Some(self.span(list, lane)));
            while let Some((run, later)) = rest.map(Span::split_first) {
                rows.extend_from_slice(run);
                rest = later;
            }
            rows
        };
        (0..self.lanes).map(copy).collect()
    }

    #[inline]
    pub(super) fn len(&self, list: ListKey) -> usize {
        self.nodes[self.lists[list].root].len()
    }

    #[inline]
    pub(super) fn find(&self, source: Row, target: Row) -> Option<Place> {
        let leaf = self.leaves.get(source, target)?;
        let node = self.nodes.get(leaf).filter(|node| node.source == source)?;
        let offset = target.position_in_chunks(&node.slots[..LEAF], node.len())?;
        Some(Place { leaf, offset })
    }

    /// The target next to a place.
    #[inline]
    pub(super) fn beside(&self, place: Place, side: Side) -> Option<Row> {
        let leaf = &self.nodes[place.leaf];
        side.of(leaf.lane(0), place.offset).or_else(|| match side {
            Side::Before => self.nodes.get(leaf.previous)?.lane(0).last().copied(),
            Side::After => self.nodes.get(leaf.next)?.lane(0).first().copied(),
        })
    }

    /// The place after the last entry.
    #[inline]
    pub(super) fn back(&self, list: ListKey) -> Place {
        let leaf = self.lists[list].last;
        Place { leaf, offset: self.nodes[leaf].len() }
    }

    /// The place of the last entry.
    pub(super) fn last(&self, list: ListKey) -> Place {
        let Place { leaf, offset } = self.back(list);
        Place { leaf, offset: offset - 1 }
    }

    pub(super) fn place_at(&self, list: ListKey, index: usize) -> Place {
        if index == self.len(list) {
            self.back(list)
        } else {
            self.descend(self.lists[list].root, index)
        }
    }

    fn descend(&self, mut node: NodeKey, mut offset: usize) -> Place {
        let mut children = self.nodes[node].children.iter();
        while let Some(&child) = children.next() {
            match offset.checked_sub(self.nodes[child].len()) {
                Some(beyond) => offset = beyond,
                None => (node, children) = (child, self.nodes[child].children.iter()),
            }
        }
        Place { leaf: node, offset }
    }

    /// How many entries come before a place.
    pub(super) fn index_of(&self, place: Place) -> usize {
        self.climb(place).1
    }

    /// The root above a place, and how many entries come before that place.
    fn climb(&self, Place { leaf: mut node, offset: mut index }: Place) -> (NodeKey, usize) {
        while let Some(parent) = self.nodes.get(self.nodes[node].parent) {
            let before = parent.children.iter().take_while(|&&child| child != node);
            index += before.map(|&child| self.nodes[child].len()).sum::<usize>();
            node = self.nodes[node].parent;
        }
        (node, index)
    }

    #[inline]
    pub(super) fn get(&self, place: Place, lane: usize) -> Row {
        self.nodes[place.leaf].slots[lane * LEAF + place.offset]
    }

    /// Overwrites an entry in a lane other than 0. Changing a target would need its leaf recorded.
    pub(super) fn set(&mut self, place: Place, lane: usize, row: Row) {
        self.nodes[place.leaf].slots[lane * LEAF + place.offset] = row;
    }
}
