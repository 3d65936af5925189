//! `nav!`, for type and value.

use relations_runtime::{NonEmpty, nav, non_empty, relations};

relations! {
    model Db;
    entity Node { n: u8, one: Node, optional: Node?, many: Node*, some: Node+, list: Vec<u8>, title: String }
}

impl<'m> Node<'m> {
    fn plus(self, other: u8) -> u8 {
        self.n() + other
    }

    fn above(self, floor: &u8) -> Option<Node<'m>> {
        (self.n() > *floor).then_some(self)
    }
}

/// Three nodes. From node `n`: `one` is `n + 1`, `optional` is `n + 2` except from 2, `many` is all
/// greater ones, and `some` is `n + 2` and `n`; all modulo 3.
fn ring() -> (Db, [NodeId; 3]) {
    let mut db = Db::new();
    let ids = db.transaction(|tx| {
        let ids = [(); 3].map(|()| tx.reserve::<Node>());
        for n in 0..3 {
            let new = NewNode::new(
                n as u8,
                ids[(n + 1) % 3],
                non_empty![ids[(n + 2) % 3], ids[n]],
                vec![7, 8],
                "ab",
            );
            tx.insert_at(
                ids[n],
                NewNode { optional: (n != 2).then_some(ids[(n + 2) % 3]), ..new },
            )?;
            ids[n + 1..]
                .iter()
                .try_for_each(|&greater| tx.edit(ids[n])?.many_mut().add(greater).map(drop))?;
        }
        Ok(ids)
    });
    (db, ids.unwrap())
}

fn one(value: u8) -> u8 {
    value
}

fn optional(value: Option<u8>) -> Option<u8> {
    value
}

fn many(values: impl Iterator<Item = u8>) -> Vec<u8> {
    values.collect()
}

fn some(values: NonEmpty<impl Iterator<Item = u8>>) -> Vec<u8> {
    values.collect()
}

#[test]
fn all_sixteen_pairs_have_the_papers_multiplicity() {
    let (db, ids) = ring();
    let [a, b, c] = ids.map(|id| db.view(id));

    assert_eq!(one(nav!(a.one.one.n)), 2);
    assert_eq!([a, b].map(|x| optional(nav!(x.one.optional.n))), [Some(0), None]);
    assert_eq!([a, b].map(|x| many(nav!(x.one.many.n))), [vec![2], vec![]]);
    assert_eq!(some(nav!(a.one.some.n)), [0, 1]);

    assert_eq!([a, c].map(|x| optional(nav!(x.optional.one.n))), [Some(0), None]);
    assert_eq!([a, b, c].map(|x| optional(nav!(x.optional.optional.n))), [None, Some(2), None]);
    assert_eq!([b, c].map(|x| many(nav!(x.optional.many.n))), [vec![1, 2], vec![]]);
    assert_eq!([a, c].map(|x| many(nav!(x.optional.some.n))), [vec![1, 2], vec![]]);

    assert_eq!(many(nav!(a.many.one.n)), [2, 0]);
    assert_eq!(many(nav!(a.many.optional.n)), [0]);
    assert_eq!(many(nav!(a.many.many.n)), [2]);
    assert_eq!(many(nav!(a.many.some.n)), [0, 1, 1, 2]);

    assert_eq!(some(nav!(a.some.one.n)), [0, 1]);
    assert_eq!(many(nav!(a.some.optional.n)), [2]);
    assert_eq!(many(nav!(b.some.many.n)), [1, 2, 2]);
    assert_eq!(some(nav!(a.some.some.n)), [1, 2, 2, 0]);
}

#[test]
fn a_path_starts_from_a_view_an_option_a_non_empty_or_an_iterator() {
    let (db, [a, ..]) = ring();
    let (maybe, several) = (db.get(a), db.view(a).some());
    assert_eq!((one(nav!((db.view(a)).n)), optional(nav!(maybe.n))), (0, Some(0)));
    assert_eq!(
        (some(nav!(several.n)), many(nav!((db.all::<Node>().skip(1)).n))),
        (vec![2, 0], vec![1, 2])
    );
}

#[test]
fn any_method_is_a_step_and_only_three_shapes_lift() {
    let (db, [a, ..]) = ring();
    let (a, floor) = (db.view(a), 1);
    assert_eq!(many(nav!(a.some.above(&floor).plus(10))), [12]);
    assert_eq!(nav!(a.some.list.len).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(nav!(a.optional.title.chars.to_ascii_uppercase).collect::<String>(), "AB");
    assert!(nav!(a.title.parse::<u8>().is_err));
}
