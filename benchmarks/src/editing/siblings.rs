//! A compiler's block of instructions, against a doubly linked list over a slotmap.

use std::iter::successors;

use relations_runtime::{Error, relations};
use slotmap::{SlotMap, new_key_type};

use crate::race::Rounds;
use crate::report::Report;
use crate::settings;
use crate::stopwatch::{Stopwatch, checksum};
use crate::workload::{OURS, scaled};

relations! {
    model Function;
    entity Block { #[owns] instructions: Instruction* <- ? block }
    entity Instruction { opcode: u32 }
}

const INSERT: &str = "Insert before each";
const ITERATE: &str = "Iterate";
const WALK: &str = "Walk with `after`";

/// Reports the time for all instructions, and how many times faster that is than the list.
pub fn report(report: &mut Report) {
    let count = scaled(100_000, settings::divisor()) as u32;
    report.race(
        &format!("{count} instructions"),
        Rounds::USUAL,
        &[
            (OURS, &|it| ours(count, it).expect("no rule is broken")),
            ("linked list", &|it| linked(count, it)),
        ],
    );
}

fn ours(count: u32, stopwatch: &mut Stopwatch) -> Result<(), Error> {
    let mut db = Function::new();
    let block = db.insert(NewBlock::new());
    let anchors: Vec<_> = (0..count).map(|opcode| db.insert(NewInstruction { opcode })).collect();
    db.edit(block)?.instructions_mut().extend(anchors.iter().copied())?;
    stopwatch.time(INSERT, || {
        anchors.iter().zip(count..).try_for_each(|(&anchor, opcode)| {
            let new = db.insert(NewInstruction { opcode });
            db.edit(block)?.instructions_mut().insert_before(anchor, new)
        })
    })?;
    let instructions = || db.view(block).instructions();
    stopwatch.lap(ITERATE, || checksum(instructions().map(|it| it.opcode().into())));
    stopwatch.lap(WALK, || {
        checksum(
            successors(instructions().next(), |&it| instructions().after(it))
                .map(|it| it.opcode().into()),
        )
    });
    Ok(())
}

new_key_type! { struct Key; struct BlockKey; }

/// A key that leads nowhere is null.
struct Node {
    opcode: u32,
    block: BlockKey,
    previous: Key,
    next: Key,
}

/// The first and the last instruction of each block.
#[derive(Default)]
struct Linked {
    blocks: SlotMap<BlockKey, [Key; 2]>,
    nodes: SlotMap<Key, Node>,
}

impl Linked {
    /// At the back, if `next` is null.
    fn insert(&mut self, block: BlockKey, next: Key, opcode: u32) -> Key {
        let [first, last] = &mut self.blocks[block];
        let previous = self.nodes.get(next).map_or(*last, |next| next.previous);
        let new = self.nodes.insert(Node { opcode, block, previous, next });
        *self.nodes.get_mut(previous).map_or(first, |node| &mut node.next) = new;
        *self.nodes.get_mut(next).map_or(last, |node| &mut node.previous) = new;
        new
    }

    fn opcodes(&self, block: BlockKey) -> impl Iterator<Item = u64> {
        successors(self.nodes.get(self.blocks[block][0]), |node| self.nodes.get(node.next))
            .map(|node| node.opcode.into())
    }
}

fn linked(count: u32, stopwatch: &mut Stopwatch) {
    let mut list = Linked::default();
    let block = list.blocks.insert(Default::default());
    let anchors: Vec<_> =
        (0..count).map(|opcode| list.insert(block, Key::default(), opcode)).collect();
    stopwatch.time(INSERT, || {
        for (&anchor, opcode) in anchors.iter().zip(count..) {
            list.insert(list.nodes[anchor].block, anchor, opcode);
        }
    });
    stopwatch.lap(ITERATE, || checksum(list.opcodes(block)));
    stopwatch.lap(WALK, || checksum(list.opcodes(block)));
}
