//! Under random updates, each cached member equals a twin with the same expression and no marker.

use fastrand::Rng;
use relations_runtime::{Error, relations};

/// Declares each member of `Node` twice, and a function that compares some of the pairs.
macro_rules! twins {
    ($($cached:ident / $plain:ident ($($ty:tt)*) ($($body:tt)*);)*) => {
        relations! {
            #[derive(Clone)]
            model Db;

            abstract entity Node {
                #[unique] key: u32,
                size: u32,
                #[index] wanted: u32?,
                tags: u32*,
                #[owns] children: Node* <- ? parent,
                next: Node* <- * previous,
                peers: Node* <- * peers,
                abstract weight: u32,
                abstract heft: u32,
                #[cached] #[index] rank: u32 = size,
                #[cached] abstract mass: u32,
                doubled: u32 = size * 2,
                below: Node* = children ++ children.children,
                fn sized(least: u32) -> Node* = next.filter(|n| n.size >= least),
                $(
                    #[cached] $cached: $($ty)* = $($body)*,
                    $plain: $($ty)* = $($body)*,
                )*
            }
            #[index(score, size)]
            entity Leaf: Node {
                weight: u32 = size,
                mass: u32 = sum(previous.size),
                #[cached] heft: u32 = size + sum(peers.size),
                #[cached] score: u32 = sum(next.size),
                #[cached] #[index] best: u32? = max(previous.size),
            }
            entity Branch: Node {
                bonus: u32,
                rank: u32 = bonus + sum(next.size),
                #[cached] mass: u32 = bonus + sum(children.mass),
                weight: u32 = bonus + sum(children.weight),
                heft: u32 = bonus + sum(children.heft),
            }
            relation Edge { from: Node <- * outgoing, to: Node <- * incoming, cost: u32, from.targets <-> to.sources }
        }

        fn compare(node: Node<'_>, rng: &mut Rng) {
            // Some values are left unread, so that filled and empty cells meet.
            $(if rng.u8(..4) > 0 {
                assert_eq!(shown!(node.$cached()), shown!(node.$plain()), "{}", stringify!($cached));
            })*
        }
    };
}

macro_rules! shown {
    ($values:expr) => {
        $values.into_iter().map(|value| format!("{value:?}")).collect::<Vec<_>>()
    };
}

twins! {
    a0 / b0 (u32*) (size + sum(tags));
    a1 / b1 (u32*) (next.next.doubled);
    a2 / b2 (u32*) (targets.size ++ outgoing.cost ++ sources.wanted);
    a3 / b3 (Node*) (below.peers);
    a4 / b4 (u32*) (a3.size);
    a5 / b5 (u32*) (parent.a1 ++ previous.a4);
    a6 / b6 (u32*) (sum(^next.size));
    a7 / b7 (u32*) (wanted.~Node::key.size);
    a8 / b8 (u32*) (sum(tags.~Node::size.key));
    a9 / b9 (u32*) (sum((size + 1).~Node::key.next.size));
    a10 / b10 (u32*) (sum(Branch.bonus) + count(Leaf) as u32);
    a11 / b11 (u32*) (weight + sum(peers.weight));
    a12 / b12 (u32*) (heft);
    a13 / b13 (u32*) (sized(size).key);
    a14 / b14 (u32*) (sum((next - peers).size) + count(next & previous) as u32);
    a15 / b15 (u32*) (next.map(|n| count(n.peers.filter(|p| p.size > size)) as u32));
    a16 / b16 (u32*) ((parent <+ this).size);
    a17 / b17 (u32*) (size > 2 ? next.size : peers.size);
    a18 / b18 (u32*) ((next as Branch).bonus);
    a19 / b19 (u32*) (next.sort_by(|n| n.size).take(2).key);
    a20 / b20 (u32*) (sum(this.~Edge::to.cost) + count(size.~Node::wanted) as u32);
    a21 / b21 (u32*) (a22.size ++ a22.next.key);
    a23 / b23 (u32*) (next.rank ++ peers.mass);
    a24 / b24 (u32*) ((next.next & next).size);
    a25 / b25 (Node*) (previous.peers & peers);
    a26 / b26 (u32*) (a25.size ++ (parent.next & previous).key);
    a27 / b27 (u32*) (let near = next ++ peers; near.size ++ sum(near.mass));
    a28 / b28 (u32*) (next.group_by(|n| n.wanted, |wanted, all| wanted + max(all.peers.size <+ 0)));
    a29 / b29 (u32*) (next.group_by(|n| n.parent, |parent, all| parent.size + min(all.rank)));
    a30 / b30 (u32*) (Node[wanted > size].key ++ Node[rank <= 2].size ++ (1..size).~Node::key.size);
    a31 / b31 (u32*) (sum(next.a0) / 4 + (if size > 1 { sum(peers.a6) } else { 0 }));
    a32 / b32 (u32*) (previous.a31 ++ a3.a31 ++ sum(Node.a0));
    a22 / b22 (Node*) (wanted.~Node::key ++ parent);
}

fn pick<T: Copy>(rng: &mut Rng, items: impl Iterator<Item = T>) -> Option<T> {
    rng.choice(items.collect::<Vec<_>>())
}

fn change(tx: &mut DbTx<'_>, rng: &mut Rng) -> Result<(), Error> {
    let (small, key) = (rng.u32(..5), rng.u32(..14));
    let nodes: Vec<NodeId> = tx.read()?.all::<Node>().map(Node::id).collect();
    let (Some(&a), Some(&b)) = (rng.choice(&nodes), rng.choice(&nodes)) else {
        return tx.insert(NewLeaf::new(key, small)).map(drop);
    };
    let edge = pick(rng, tx.read()?.all::<Edge>().map(Edge::id));
    let branch = pick(rng, tx.read()?.all::<Branch>().map(Branch::id));
    match (rng.u8(..20), edge, branch) {
        (0 | 1, ..) => _ = tx.insert(NewLeaf::new(key, small))?,
        (2 | 3, ..) => _ = tx.insert(NewBranch::new(key, small, key))?,
        (4, ..) => _ = tx.remove(a)?,
        (5, ..) => tx.edit(a)?.set_size(small),
        (6, ..) => tx.edit(a)?.set_key(key)?,
        (7, ..) => tx.edit(a)?.set_wanted(Some(key)),
        (8, ..) => tx.edit(a)?.set_wanted(None),
        (9, ..) => tx.edit(a)?.set_tags((small..small + rng.u32(..3)).collect()),
        (10 | 11, ..) => _ = tx.edit(a)?.children_mut().add(b)?,
        (12 | 13, ..) => _ = tx.edit(a)?.next_mut().add(b)?,
        (14, ..) => _ = tx.edit(a)?.next_mut().remove(b)?,
        (15, ..) => _ = tx.edit(a)?.peers_mut().add(b)?,
        (16, ..) if small < 2 => tx.edit(a)?.peers_mut().clear(),
        (16, ..) => tx.edit(a)?.next_mut().move_to(0, b)?,
        (17, Some(edge), _) => tx.edit(edge)?.set_to(b)?,
        (18, _, Some(branch)) => tx.edit(branch)?.set_bonus(small),
        _ => _ = tx.insert(NewEdge::new(a, b, small))?,
    }
    Ok(())
}

fn compare_all(db: &Db, rng: &mut Rng) {
    db.all::<Node>().for_each(|node| compare(node, rng));
    if rng.bool() {
        let rank = |node: Node<'_>| match node.kind() {
            AnyNode::Leaf(leaf) => leaf.size(),
            AnyNode::Branch(branch) => branch.bonus() + node.next().map(Node::size).sum::<u32>(),
        };
        assert!(db.all::<Node>().all(|node| node.rank() == rank(node)));
        assert!(db.nodes_by_rank().map(rank).is_sorted());
        assert_eq!(db.nodes_by_rank().count(), db.all::<Node>().count());
        let score = |leaf: Leaf<'_>| (leaf.next().map(Node::size).sum::<u32>(), leaf.size());
        let mut expected: Vec<_> = db.all::<Leaf>().map(score).collect();
        expected.sort_unstable();
        assert_eq!(db.leafs_by_score_and_size().map(score).collect::<Vec<_>>(), expected);
        let best = |leaf: Leaf<'_>| leaf.previous().map(Node::size).max();
        let mut expected: Vec<_> = db.all::<Leaf>().map(best).filter(Option::is_some).collect();
        expected.sort_unstable();
        assert_eq!(db.leafs_by_best().map(best).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn cached_members_equal_their_twins() {
    let (mut kept, mut undone, mut travels) = (0, 0, 0);
    let seeds = crate::sized(30).max(6) as u64;
    for seed in 0..seeds {
        let (mut rng, mut db) = (Rng::with_seed(seed), Db::new());
        for _ in 0..150 {
            let result = db.try_transaction(|tx| -> Result<(), Box<dyn std::error::Error>> {
                for _ in 0..rng.u8(1..4) {
                    change(tx, &mut rng)?;
                    if rng.u8(..4) == 0 {
                        compare_all(tx.read()?, &mut rng);
                    }
                }
                if rng.u8(..5) == 0 { Err("abandoned".into()) } else { Ok(()) }
            });
            *(if result.is_ok() { &mut kept } else { &mut undone }) += 1;
            if rng.u8(..50) == 0 {
                db = db.clone();
            }
            db.set_undo_limit(seed as usize % 2 * 4);
            for _ in 0..rng.u8(..12).saturating_sub(8) {
                travels += u64::from(if rng.bool() { db.undo() } else { db.redo() });
                compare_all(&db, &mut rng);
            }
            assert_eq!(db.check(), Ok(()), "seed {seed}");
            compare_all(&db, &mut rng);
        }
    }
    assert!(
        kept > 34 * seeds && undone > 34 * seeds && travels > 10 * seeds,
        "{kept}, {undone}, {travels}"
    );
}
