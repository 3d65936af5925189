//! `#[acyclic]` on shortcuts and derived paths, and recursion along them.

use std::collections::BTreeSet;

use fastrand::Rng;
use relations_runtime::{Error, relations};

use crate::{counted, on_stack, with_calls};

relations! {
    #[derive(Clone)]
    model Factory;
    entity Part {
        #[unique] number: u32,
        price: u64,
        cost: u64 = price + sum(uses.map(|it| it.quantity * it.part.cost)),
        #[cached] kept_cost: u64 = counted(price) + sum(uses.amount),
        height: u32 = max(parts.height) + 1 <+ 0,
        depth: u32 = max(wholes.depth) + 1 <+ 0,
    }
    relation Use {
        whole: Part <- * uses,
        part: Part <- * used_in,
        quantity: u64,
        #[acyclic] whole.parts <-> part.wholes,
        amount: u64 = quantity * part.kept_cost,
        above: u32 = max(whole.used_in.above) + 1 <+ 0,
    }
}

fn parts(db: &mut Factory, count: u32) -> Vec<PartId> {
    db.insert_all((0..count).map(|number| NewPart { number, price: 1 })).unwrap()
}

#[test]
fn a_cycle_is_refused_and_a_diamond_is_not() -> Result<(), Error> {
    let mut db = Factory::new();
    let ids = parts(&mut db, 4);
    for (whole, part, quantity) in [(0, 1, 2), (0, 2, 1), (1, 3, 5), (2, 3, 3)] {
        db.insert(NewUse::new(ids[whole], ids[part], quantity))?;
    }
    let top = db.view(ids[0]);
    assert_eq!(
        (top.cost(), top.kept_cost(), top.height(), db.view(ids[3]).depth()),
        (17, 17, 2, 2)
    );

    let refusal = db.insert(NewUse::new(ids[3], ids[0], 1)).unwrap_err().to_string();
    assert_eq!(refusal, "`parts` of PartId(4v1) cannot hold PartId(1v1): that would form a cycle");
    assert!(matches!(db.insert(NewUse::new(ids[1], ids[1], 1)), Err(Error::Cycle { .. })));
    assert_eq!(db.all::<Use>().len(), 4);
    db.check()
}

#[test]
fn a_transaction_may_pass_through_a_cycle_but_not_read_one() -> Result<(), Error> {
    let mut db = Factory::new();
    let ids = parts(&mut db, 2);
    let link = db.insert(NewUse::new(ids[0], ids[1], 1))?;
    db.transaction(|tx| {
        tx.edit(link)?.set_whole(ids[1])?;
        assert!(matches!(tx.read(), Err(Error::Cycle { member: "parts", .. })));
        tx.edit(link)?.set_part(ids[0])
    })?;
    assert_eq!(db.view(ids[1]).cost(), 2);
    db.check()
}

#[test]
fn depth_overflows_no_stack() {
    on_stack(512, || {
        const DEPTH: u32 = 20_000;
        let mut db = Factory::new();
        let ids = parts(&mut db, DEPTH);
        // From the bottom up, against the order in which the parts were made.
        let links: Vec<_> = ids
            .windows(2)
            .map(|pair| db.insert(NewUse::new(pair[1], pair[0], 1)).unwrap())
            .collect();
        let (bottom, top) = (ids[0], ids[ids.len() - 1]);
        assert!(db.insert(NewUse::new(bottom, top, 1)).is_err());
        assert_eq!((db.view(top).cost(), db.view(top).kept_cost()), (DEPTH.into(), DEPTH.into()));
        assert_eq!((db.view(top).height(), db.view(bottom).depth()), (DEPTH - 1, DEPTH - 1));
        assert_eq!(db.view(links[0]).above(), DEPTH - 2);

        db.edit(bottom).unwrap().set_price(1);
        assert_eq!(with_calls(|| db.view(top).kept_cost()), (DEPTH.into(), 1));
        db.edit(bottom).unwrap().set_price(2);
        assert_eq!(db.view(top).kept_cost(), u64::from(DEPTH) + 1);
        assert_eq!(db.check(), Ok(()));
    });
}

#[cfg(feature = "serde")]
#[test]
fn a_file_with_a_cycle_does_not_load() -> Result<(), Error> {
    relations! {
        #[derive(Serialize, Deserialize)]
        model Family;
        entity Person { #[unique] name: String, mother: Person?, father: Person?, #[acyclic] parents: Person* = mother | father }
    }
    let mut db = Family::new();
    let ids = db.insert_all(["a", "b", "c"].map(NewPerson::new))?;
    db.edit(ids[0])?.set_mother(Some(ids[1]))?;
    db.edit(ids[1])?.set_father(Some(ids[2]))?;
    let saved = serde_json::to_string(&db).unwrap();
    let mut loaded: Family = serde_json::from_str(&saved).unwrap();
    let [a, c] = ["a", "c"].map(|name| loaded.person_by_name(name).unwrap().id());
    assert!(loaded.edit(c)?.set_mother(Some(a)).is_err());

    let cyclic = saved.replace(r#""father":"Person/c""#, r#""father":"Person/b""#);
    let error = serde_json::from_str::<Family>(&cyclic).err().unwrap().to_string();
    assert!(error.contains("this object is on a forbidden cycle"), "{error}");
    Ok(())
}

/// Declares a graph with several paths, marked or not, and the same random updates for it.
macro_rules! circuit {
    ($($marker:meta)?) => {
        use super::*;

        relations! {
            #[derive(Clone)]
            pub model Circuit;
            abstract entity Node {
                #[unique] key: u32,
                #[owns] ports: Port* <- ? node,
                first: Node? <- * firsts,
                second: Node?,
                $(#[$marker])? feeders: Node* = ports.source.node,
                $(#[$marker])? mixed: Node* = (first | second).first ++ ~second.first.first,
            }
            entity Plain: Node {}
            entity Gate: Node { $(#[$marker])? gated: Node* = (targets as Gate).second }
            entity Port { #[unique] key: u32, source: Port? <- * sinks }
            relation Wire { #[unique] key: u32, from: Node <- * outgoing, to: Node <- * incoming, from.targets <-> to.sources }
        }

        pub fn change(tx: &mut CircuitTx<'_>, rng: &mut Rng) -> Result<(), Error> {
            let [x, y, z] = [(); 3].map(|()| rng.u32(..9));
            let (nodes, ports) = ([x, y].map(|it| tx.node_by_key(it)), [y, z].map(|it| tx.port_by_key(it)));
            match (rng.u8(..14), nodes, ports, tx.wire_by_key(z)) {
                (0, [None, _], ..) => _ = tx.insert(NewPlain { first: nodes[1], ..NewPlain::new(x) })?,
                (_, [None, _], ..) => _ = tx.insert(NewGate { second: nodes[1], ..NewGate::new(x) })?,
                (0, [Some(a), _], ..) => _ = tx.remove(a)?,
                (1 | 2, [Some(a), b], ..) => tx.edit(a)?.set_first(b)?,
                (3..6, [Some(a), b], ..) => tx.edit(a)?.set_second(b)?,
                (6..8, [Some(a), Some(b)], _, None) => _ = tx.insert(NewWire::new(z, a, b))?,
                (6..8, [Some(a), _], _, Some(wire)) => tx.edit(wire)?.set_to(a)?,
                (_, _, [None, source], _) => _ = tx.insert(NewPort { key: y, source })?,
                (8..11, [a, _], [Some(port), _], _) => tx.edit(port)?.set_node(a)?,
                (_, _, [Some(port), source], _) => tx.edit(port)?.set_source(source)?,
            }
            Ok(())
        }

        /// The pairs of keys that each of the three members relates.
        pub fn pairs(db: &Circuit) -> [BTreeSet<(u32, u32)>; 3] {
            let pair = |from: u32| move |to: Node<'_>| (from, to.key());
            [
                db.all::<Node>().flat_map(|it| it.feeders().map(pair(it.key()))).collect(),
                db.all::<Node>().flat_map(|it| it.mixed().map(pair(it.key()))).collect(),
                db.all::<Gate>().flat_map(|it| it.gated().map(pair(it.key()))).collect(),
            ]
        }
    };
}

mod marked {
    circuit!(acyclic);
}

mod unmarked {
    circuit!();
}

fn has_cycle(pairs: &BTreeSet<(u32, u32)>) -> bool {
    let mut rest = pairs.clone();
    for _ in 0..pairs.len() {
        let sources: BTreeSet<u32> = rest.iter().map(|pair| pair.0).collect();
        rest.retain(|pair| sources.contains(&pair.1));
    }
    !rest.is_empty()
}

#[test]
fn exactly_the_updates_that_leave_a_cycle_are_refused() {
    let mut refusals = [0; 3];
    let seeds = crate::seeds(40).end;
    for seed in 0..seeds {
        let (mut rng, mut db, mut twin) =
            (Rng::with_seed(seed), marked::Circuit::new(), unmarked::Circuit::new());
        db.set_undo_limit(5);
        twin.set_undo_limit(5);
        for _ in 0..300 {
            let (steps, mut again) = (rng.u8(1..4), rng.clone());
            let result =
                db.transaction(|tx| (0..steps).try_for_each(|_| marked::change(tx, &mut rng)));
            let expected = twin.try_transaction(|tx| {
                (0..steps).try_for_each(|_| unmarked::change(tx, &mut again)).unwrap();
                let cyclic = unmarked::pairs(tx.read().unwrap()).iter().position(has_cycle);
                cyclic.inspect(|&path| refusals[path] += 1).map_or(Ok(()), |_| Err(None::<Error>))
            });
            assert!(
                matches!(
                    (&result, expected),
                    (Ok(()), Ok(())) | (Err(Error::Cycle { .. }), Err(_))
                ),
                "seed {seed}: {result:?}"
            );
            match rng.u8(..40) {
                0..4 => assert_eq!(db.undo(), twin.undo()),
                4..6 => assert_eq!((db.undo(), db.redo()), (twin.undo(), twin.redo())),
                6 => db.shrink_to_fit(),
                _ => {}
            }
            assert_eq!(
                (marked::pairs(&db), db.check()),
                (unmarked::pairs(&twin), Ok(())),
                "seed {seed}"
            );
        }
    }
    assert!(refusals.iter().all(|&count| count * 4 > 5 * seeds), "{refusals:?}");
}

#[test]
fn recursion_follows_a_path_or_its_steps_either_way() -> Result<(), Error> {
    relations! {
        entity Person {
            mother: Person? <- * mothered,
            father: Person?,
            #[acyclic] parents: Person* = mother | father,
            by_member: u32 = max(parents.by_member) + 1 <+ 0,
            by_steps: u32 = (mother.by_steps + 1 <+ 0) + (father.by_steps + 1 <+ 0),
            by_closure: i64 = count(^parents) + sum(^mother.by_closure),
            backwards: u32 = max((mothered ++ ~father).backwards) + 1 <+ 0,
            fn nth(n: u32) -> u32 = father.nth(n) + n <+ 0,
        }
    }
    let mut db = Model::new();
    let eldest = db.insert(NewPerson::new())?;
    let middle = db.insert(NewPerson { mother: Some(eldest), father: None })?;
    let youngest = db.insert(NewPerson { mother: Some(middle), father: Some(eldest) })?;
    let it = db.view(youngest);
    assert_eq!((it.by_member(), it.by_steps(), it.by_closure(), it.nth(4)), (2, 3, 3, 4));
    assert_eq!(db.view(eldest).backwards(), 2);
    assert!(matches!(
        db.edit(eldest)?.set_father(Some(middle)),
        Err(Error::Cycle { member: "parents", .. })
    ));
    Ok(())
}
