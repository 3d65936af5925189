//! Duplicating a subtree, against inserting the same objects by hand.

use std::collections::VecDeque;

use fastrand::Rng;
use relations_runtime::{Error, relations};

use crate::race::Rounds;
use crate::report::Report;
use crate::settings;
use crate::stopwatch::Stopwatch;
use crate::workload::scaled;

relations! {
    model Scene;
    entity Material { #[unique] name: String }
    entity Node {
        name: String,
        weight: u32,
        material: Material <- * nodes,
        #[owns] children: Node* <- ? parent,
        #[cached] total: u32 = weight + sum(children.total),
    }
}

type Copier = fn(&mut Scene, NodeId) -> Result<Option<NodeId>, Error>;

/// Reports the time for the whole subtree, and how many times faster that is than by hand.
pub fn report(report: &mut Report) {
    let count = scaled(100_000, settings::divisor());
    let side =
        |copy: Copier| move |it: &mut Stopwatch| run(count, copy, it).expect("no rule is broken");
    report.race(
        &format!("Subtree of {count}"),
        Rounds::USUAL,
        &[
            ("`duplicate`", &side(|db, root| Ok(db.duplicate([root])?.get(root)))),
            ("by hand", &side(by_hand)),
        ],
    );
}

fn run(count: usize, copy: Copier, stopwatch: &mut Stopwatch) -> Result<(), Error> {
    let (mut db, mut rng) = (Scene::new(), Rng::with_seed(1));
    let materials = db.insert_all((0..1000).map(|n| NewMaterial::new(format!("Material {n}"))))?;
    let mut nodes = Vec::new();
    for n in 0..count {
        let node =
            db.insert(NewNode::new(format!("Node {n}"), rng.u32(..9), materials[n % 1000]))?;
        db.edit(node)?.set_parent(rng.choice(&nodes).copied())?;
        nodes.push(node);
    }
    let root = stopwatch.time("Copy", || copy(&mut db, nodes[0]))?.expect("the root has a copy");
    let mut pending = vec![db.view(root)];
    stopwatch.answer(std::iter::from_fn(|| {
        pending
            .pop()
            .inspect(|node| pending.extend(node.children()))
            .map(|it| it.total() + it.name().len() as u32)
    }));
    Ok(())
}

/// It makes no map from the originals to the copies, which a tree can do without.
fn by_hand(db: &mut Scene, root: NodeId) -> Result<Option<NodeId>, Error> {
    db.transaction(|tx| {
        let (mut pending, mut first) = (VecDeque::from([(root, None)]), None);
        while let Some((original, parent)) = pending.pop_front() {
            let node = tx.read()?.view(original);
            let copy = tx.insert(NewNode::new(node.name(), node.weight(), node.material().id()))?;
            tx.edit(copy)?.set_parent(parent)?;
            pending
                .extend(tx.read()?.view(original).children().map(|child| (child.id(), Some(copy))));
            first.get_or_insert(copy);
        }
        Ok(first)
    })
}
