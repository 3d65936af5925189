//! A user's own code may panic wherever the library calls it, and the model stays whole.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use relations_runtime::{Error, relations};

thread_local! {
    /// How many more calls succeed before one panics.
    static FUSE: Cell<Option<usize>> = const { Cell::new(None) };
}

fn burn() {
    if FUSE.replace(FUSE.get().and_then(|left| left.checked_sub(1))) == Some(0)
        && !std::thread::panicking()
    {
        resume_unwind(Box::new("blown"));
    }
}

#[derive(Debug)]
struct Fragile(i64);

impl Clone for Fragile {
    fn clone(&self) -> Self {
        burn();
        Self(self.0)
    }
}

impl Drop for Fragile {
    fn drop(&mut self) {
        burn();
    }
}

impl Ord for Fragile {
    fn cmp(&self, other: &Self) -> Ordering {
        burn();
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Fragile {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fragile {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Fragile {}

impl Hash for Fragile {
    fn hash<H: Hasher>(&self, state: &mut H) {
        burn();
        self.0.hash(state);
    }
}

fn number(value: Fragile) -> i64 {
    value.0
}

relations! {
    model Nest;
    entity Parent {
        #[unique] #[index] #[in_place] code: Fragile,
        #[cached] size: Fragile = Fragile(count(kids) + sum(kids.age)),
        #[cached] doubled: i64 = number(size) * 2,
        #[invariant] is_sane: bool = number(size) >= 0,
    }
    entity Kid { parent: Parent <- * kids, age: i64, wanted: Fragile, #[cached] found: Parent? = wanted.~code }
}

type Step<'a> = &'a dyn Fn(&mut Nest) -> Result<(), Error>;

#[test]
fn a_panic_in_any_call_of_clone_drop_ord_eq_or_hash_leaves_the_model_whole() {
    let mut blown = 0;
    for calls in 0.. {
        let mut db = Nest::new();
        db.set_undo_limit(2);
        let [a, b, c] = [1, 2, 3].map(|code| db.insert(NewParent::new(Fragile(code))).unwrap());
        let kid = db.insert(NewKid::new(a, 1, Fragile(2))).unwrap();
        let change = |tx: &mut NestTx<'_>| -> Result<(), Error> {
            tx.remove(a)?;
            tx.edit(b)?.set_code(Fragile(9))?;
            tx.insert(NewParent::new(Fragile(2)))?;
            tx.edit(kid)?.set_parent(b)
        };
        let done = |_: bool| Ok(());
        let steps: [Step<'_>; 11] = [
            &|db| db.edit(kid)?.set_parent(c),
            &|db| db.edit(kid)?.set_age(5),
            &|db| db.transaction(|tx| change(tx).and_then(|()| tx.remove(b).map(drop))),
            &|db| {
                db.transaction(|tx| {
                    tx.defer_keys(|tx| {
                        let copy: Option<ParentId> = tx.duplicate([b])?.get(b);
                        tx.edit(copy.unwrap())?.set_code(Fragile(7))
                    })
                })
            },
            &|db| db.edit(c)?.update_code(|code| code.0 = 4),
            &|db| done(db.merge_undo()),
            &|db| {
                db.edit(c)?
                    .set_code(Fragile(0))
                    .and_then(|()| db.edit(c)?.set_code(Fragile(5)))
                    .and_then(|()| done(db.merge_undo()))
            },
            &|db| db.transaction(change),
            &|db| done(db.undo()),
            &|db| done(db.redo()),
            &|db| {
                db.set_undo_limit(0);
                Ok(())
            },
        ];
        let mut fuse = Some(calls);
        for step in steps {
            let read = db.all::<Parent>().map(Parent::doubled).sum::<i64>();
            assert_eq!(read, 2 + 2 * db.view(kid).age());
            assert_eq!(db.view(kid).found(), db.parent_by_code(Fragile(2)));
            FUSE.set(fuse);
            blown += usize::from(catch_unwind(AssertUnwindSafe(|| step(&mut db))).is_err());
            fuse = FUSE.take();
            assert_eq!(db.check(), Ok(()), "after {calls} calls");
        }
        if fuse.is_some() {
            break;
        }
    }
    assert!(blown > 20, "{blown}");
}
