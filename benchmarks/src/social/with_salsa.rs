//! The first query in salsa, which stores only what that query reads. A tracked top three would
//! have salsa verify every score after every change, so the ranking is kept by hand and only the
//! touched post is asked for.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use relations_examples::social::facts::{Fact, Text};
use salsa::{Database, DatabaseImpl, Setter};

use super::by_hand::Rank;
use super::stream::Change;
use super::{Query, Ranking, checksum};

#[salsa::input]
struct Node {
    #[returns(copy)]
    likes: i64,
    #[returns(ref)]
    comments: Vec<Node>,
}

#[salsa::tracked(returns(copy))]
fn weight(db: &dyn Database, node: Node) -> i64 {
    10 + node.likes(db) + node.comments(db).iter().map(|&comment| weight(db, comment)).sum::<i64>()
}

#[derive(Clone, Copy)]
struct Entry {
    node: Node,
    parent: Option<Node>,
    post: u64,
    rank: Rank,
}

#[derive(Default)]
pub struct WithSalsa {
    db: DatabaseImpl,
    entries: HashMap<u64, Entry>,
    touched: Vec<u64>,
    ranks: BTreeSet<Rank>,
}

impl WithSalsa {
    fn edit_comments(&mut self, parent: Option<Node>, change: impl FnOnce(&mut Vec<Node>)) {
        if let Some(parent) = parent {
            let mut comments = parent.comments(&self.db).clone();
            change(&mut comments);
            parent.set_comments(&mut self.db).to(comments);
        }
    }

    fn add(&mut self, text: &Text, above: Option<Entry>) -> u64 {
        let (node, rank) = (Node::new(&self.db, 0, Vec::new()), (0, text.timestamp, text.number));
        let (parent, post) = (above.map(|it| it.node), above.map_or(text.number, |it| it.post));
        self.entries.insert(text.number, Entry { node, parent, post, rank });
        self.edit_comments(parent, |comments| comments.push(node));
        post
    }

    fn add_likes(&mut self, comment: u64, difference: i64) -> u64 {
        let Entry { node, post, .. } = self.entries[&comment];
        let likes = node.likes(&self.db) + difference;
        node.set_likes(&mut self.db).to(likes);
        post
    }
}

impl Ranking for WithSalsa {
    fn new(_: Query) -> Self {
        Self::default()
    }

    fn apply(&mut self, change: &Change) {
        let post = match *change {
            Change::Add(Fact::Post(ref text)) => self.add(text, None),
            Change::Add(Fact::Comment(ref text, parent)) => {
                self.add(text, Some(self.entries[&parent]))
            }
            Change::Add(Fact::Likes(_, comment)) => self.add_likes(comment, 1),
            Change::Unlike(_, comment) => self.add_likes(comment, -1),
            Change::Remove(number) => {
                let gone = self.entries.remove(&number).expect("the stream is valid");
                if gone.parent.is_none() {
                    self.ranks.remove(&gone.rank);
                    return;
                }
                self.edit_comments(gone.parent, |comments| comments.retain(|&it| it != gone.node));
                gone.post
            }
            Change::Add(Fact::User(..) | Fact::Friends(..)) | Change::Unfriend(..) => return,
        };
        self.touched.push(post);
    }

    fn top(&mut self) -> u64 {
        for post in self.touched.drain(..) {
            if let Some(entry) = self.entries.get_mut(&post) {
                self.ranks.remove(&entry.rank);
                entry.rank.0 = weight(&self.db, entry.node);
                self.ranks.insert(entry.rank);
            }
        }
        checksum(self.ranks.iter().rev().take(3).map(|rank| rank.2))
    }
}
