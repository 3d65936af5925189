//! A model stays whole wherever a user's destructor, comparison, hash or clone panics.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use fastrand::Rng;
use relations_runtime::{Error, relations};

thread_local! {
    /// How many calls of `Touchy`'s code succeed before one panics.
    static CALLS_LEFT: Cell<Option<u8>> = const { Cell::new(None) };
}

struct Planned;

fn call() {
    let left = CALLS_LEFT.get();
    CALLS_LEFT.set(left.and_then(|it| it.checked_sub(1)));
    if left == Some(0) && !std::thread::panicking() {
        // Unlike `panic!`, this prints nothing.
        resume_unwind(Box::new(Planned));
    }
}

#[derive(Debug, Eq)]
pub struct Touchy(u8);

impl Drop for Touchy {
    fn drop(&mut self) {
        call();
    }
}

impl Clone for Touchy {
    fn clone(&self) -> Self {
        call();
        Self(self.0)
    }
}

impl PartialEq for Touchy {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl PartialOrd for Touchy {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Touchy {
    fn cmp(&self, other: &Self) -> Ordering {
        call();
        self.0.cmp(&other.0)
    }
}

impl Hash for Touchy {
    fn hash<H: Hasher>(&self, state: &mut H) {
        call();
        self.0.hash(state);
    }
}

relations! {
    #[index(rank, best)]
    entity Node {
        #[unique] key: Touchy,
        #[index] rank: Touchy,
        notes: Touchy*,
        #[owns] nodes: Node* <- ? parent,
        #[cached] best: Touchy = max(rank ++ nodes.best),
        #[invariant] is_apart: bool = key != rank,
    }
    #[cached] fn least() -> Touchy? = min(Node.rank);
}

fn step(db: &mut Model, rng: &mut Rng) -> Result<(), Error> {
    let (nodes, value) =
        (Vec::from_iter(db.all::<Node>().map(Node::id)), |rng: &mut Rng| Touchy(rng.u8(..16)));
    let new = |rng: &mut Rng| NewNode::new(value(rng), value(rng));
    let (Some(&node), Some(&other)) = (rng.choice(&nodes), rng.choice(&nodes)) else {
        return db.insert(new(rng)).map(drop);
    };
    match rng.u8(..17) {
        0 | 1 => _ = db.insert(new(rng))?,
        2 => _ = db.insert_all([new(rng), new(rng)])?,
        3 => db.edit(node)?.set_key(value(rng))?,
        4 => db.edit(node)?.set_rank(value(rng))?,
        5 => db.edit(node)?.set_notes(vec![value(rng), value(rng)]),
        6 => _ = db.edit(node)?.nodes_mut().add(other)?,
        7 => db.edit(node)?.nodes_mut().sort_by(|a, b| a.rank().cmp(b.rank()))?,
        8 => _ = db.remove(node)?,
        9 => _ = db.undo(),
        10 => _ = db.redo(),
        11 => db.set_undo_limit(rng.usize(..5)),
        12 => db.transaction(|tx| {
            tx.edit(node)?.set_rank(value(rng))?;
            tx.remove(other)?;
            tx.edit(node)?.set_key(value(rng))
        })?,
        13 => db.transaction(|tx| {
            tx.defer_keys(|tx| {
                let copies = tx.duplicate([node])?;
                copies.ids::<Node>().try_for_each(|copy| tx.edit(copy)?.set_key(value(rng)))
            })
        })?,
        14 => _ = db.least(),
        15 => _ = db.nodes_by_rank_and_best().count(),
        _ => _ = db.view(node).best(),
    }
    Ok(())
}

#[test]
fn check_passes_after_a_panic_in_a_users_code() {
    let mut panics = 0;
    for seed in 0..if cfg!(long_runs) { 600 } else { 100 } {
        let (rng, mut db) = (&mut Rng::with_seed(seed), Model::new());
        for number in 0..80 {
            CALLS_LEFT.set(rng.bool().then(|| rng.u8(..16)));
            let outcome = catch_unwind(AssertUnwindSafe(|| step(&mut db, rng).is_ok()));
            CALLS_LEFT.set(None);
            if let Err(panic) = outcome {
                assert!(panic.is::<Planned>(), "seed {seed}, step {number}");
                panics += 1;
                assert_eq!(db.check(), Ok(()), "seed {seed}, step {number}");
            }
        }
        assert_eq!(db.check(), Ok(()), "seed {seed}");
    }
    assert!(panics > 500, "{panics}");
}
