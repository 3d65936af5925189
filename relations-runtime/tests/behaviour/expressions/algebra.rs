//! The laws of the relation algebra on random graphs, and the cases that random expressions miss.

use std::collections::HashSet;

use fastrand::Rng;
use relations_runtime::{Error, relations};

use crate::on_stack;

relations! {
    model Graph;
    entity Node {
        red: Node*,
        blue: Node*,

        red_back: Node* = this.~red,
        red_back_back: Node* = this.~red_back,
        red_blue: Node* = red.blue,
        composition_back: Node* = ~red_blue,
        back_composed: Node* = ~blue.~red,
        plus: Node* = this.^red,
        plus_unrolled: Node* = red | red.^red,
        star: Node+ = this.*red,
        star_unrolled: Node+ = this | this.*red.red,
        plus_back: Node* = ~plus,
        back_plus: Node* = ^~red,
        shared: Node* = red & blue,
        shared_by_difference: Node* = red - (red - blue),
        shared_by_filter: Node* = red.filter(|node| node in blue),
    }
}

fn set<'m>(nodes: impl IntoIterator<Item = Node<'m>>) -> HashSet<Node<'m>> {
    nodes.into_iter().collect()
}

#[test]
fn the_laws_hold_on_random_graphs() -> Result<(), Error> {
    let (mut rng, mut longest) = (Rng::with_seed(3), 0);
    for _ in 0..60 {
        let mut db = Graph::new();
        let ids: Vec<NodeId> = (0..rng.usize(1..12)).map(|_| db.insert(NewNode::new())).collect();
        for _ in 0..rng.usize(..2 * ids.len()) {
            let [a, b, c, d] = [(); 4].map(|()| ids[rng.usize(..ids.len())]);
            db.edit(a)?.red_mut().add(b)?;
            db.edit(c)?.blue_mut().add(d)?;
        }
        for node in db.all::<Node>() {
            assert_eq!(set(node.red_back_back()), set(node.red()));
            assert_eq!(set(node.composition_back()), set(node.back_composed()));
            assert_eq!(set(node.plus_back()), set(node.back_plus()));
            assert!(
                node.shared().eq(node.shared_by_difference())
                    && node.shared().eq(node.shared_by_filter())
            );

            // A fixed point, and the least: what iterating from nothing comes to.
            assert_eq!(
                (set(node.plus()), set(node.star())),
                (set(node.plus_unrolled()), set(node.star_unrolled()))
            );
            let least = ids.iter().fold(HashSet::new(), |found: HashSet<Node<'_>>, _| {
                set(node.red().chain(found.into_iter().flat_map(Node::red)))
            });
            assert_eq!((node.plus().count(), set(node.plus())), (least.len(), least));
            longest = longest.max(node.plus().count());
        }
    }
    assert!(longest > 6);
    Ok(())
}

#[test]
fn a_closure_over_a_long_ring_is_iterative_and_ends() {
    on_stack(64, || {
        let mut db = Graph::new();
        let ids: Vec<NodeId> = (0..200_000).map(|_| db.insert(NewNode::new())).collect();
        for (&from, &to) in ids.iter().zip(ids.iter().cycle().skip(1)) {
            db.edit(from).unwrap().red_mut().add(to).unwrap();
        }
        let first = db.view(ids[0]);
        assert_eq!((first.plus().last(), first.plus_unrolled().count()), (Some(first), ids.len()));
    });
}

#[derive(Clone, Copy, PartialEq)]
enum Mood {
    Calm,
    Cross,
}

relations! {
    model Forum;
    abstract entity Entry {
        #[unique] title: String,
        score: f64,
        moods: Mood*,
        replies_deep: Comment* = this.^replies,
        size: i64 = 1 + sum(replies.filter(|reply| reply.score > 0).map(|reply| reply.size)),
    }
    entity Post: Entry {}
    entity Comment: Entry {
        #[acyclic] parent: Entry <- * replies,
        above: Entry+ = this.^parent,
        thread: Entry+ = this.*parent,
        post: Post? = (this.^parent as Post).first(),
    }

    fn comments_among(entries: Entry*) -> Comment* = entries & Comment;
    fn titled(title: String) -> Post? = title.~Post::title;
    fn ranking() -> (title: String, score: f64)* =
        Entry.sort_by(|e| (-e.score, e.title)).take(3).map(|e| (title: e.title, score: e.score));
    fn nested(entry: Comment) -> Entry+ = ((1, entry), "x").0.1.*parent ++ (entry, 2).0.^parent.first();
    fn labels() -> String* = ranking().filter(|(_, score)| score < 9).map(|(title, _)| title ++ title + "!");
    fn scores() -> f64* = Entry.score.distinct().sort_by(|score| score);
    fn is_mixed(entry: Entry) -> bool* = entry.moods in (Mood::Calm ++ Mood::Calm);
    fn small() -> u8+ = (1..=3);
    fn letters() -> char* = ('a'..'d');
    fn is_mid(n: u64) -> bool = n in (5..=18446744073709551615);
}

fn forum() -> Result<(Forum, PostId, [CommentId; 3]), Error> {
    let mut db = Forum::new();
    let post =
        db.insert(NewPost { moods: vec![Mood::Cross, Mood::Calm], ..NewPost::new("p", 2.0) })?;
    let a = db.insert(NewComment::new("a", 9.0, post))?;
    let (b, c) = (
        db.insert(NewComment::new("b", 2.0, a))?,
        db.insert(NewComment::new("c", f64::NAN, post))?,
    );
    Ok((db, post, [a, b, c]))
}

#[test]
fn closures_and_sets_work_across_a_hierarchy() -> Result<(), Error> {
    let (db, post, [a, b, _]) = forum()?;
    assert_eq!(db.view(b).above().map(Entry::title).collect::<String>(), "ap");
    assert_eq!(db.view(b).thread().map(Entry::title).collect::<String>(), "bap");
    assert_eq!(db.view(post).replies_deep().map(Comment::title).collect::<String>(), "acb");
    assert_eq!((db.view(b).post(), db.view(post).size()), (db.get(post), 3));
    assert!(
        db.comments_among([EntryId::from(b), post.into(), a.into(), b.into()])
            .map(Comment::id)
            .eq([b, a])
    );
    assert_eq!((db.titled("p"), db.titled("a")), (db.get(post), None));
    Ok(())
}

#[test]
fn products_are_built_sorted_by_and_taken_apart() -> Result<(), Error> {
    let (db, _, [_, b, _]) = forum()?;
    assert!(
        db.ranking()
            .eq([("a", 9.0), ("b", 2.0), ("p", 2.0)]
                .map(|(title, score)| (title.to_owned(), score)))
    );
    assert_eq!(db.nested(b).map(Entry::title).collect::<String>(), "bapa");
    assert!(db.labels().eq(["b", "b!", "p", "p!"]));
    Ok(())
}

#[test]
fn floats_ranges_and_constants_need_no_more_than_they_have() -> Result<(), Error> {
    let (db, post, _) = forum()?;
    assert_eq!(format!("{:?}", db.scores().collect::<Vec<_>>()), "[2.0, 9.0, NaN]");
    assert!(db.is_mixed(post).eq([false, true]) && db.is_mid(u64::MAX) && !db.is_mid(4));
    assert_eq!((db.small().collect(), db.letters().collect()), (vec![1, 2, 3], "abc".to_owned()));
    Ok(())
}
