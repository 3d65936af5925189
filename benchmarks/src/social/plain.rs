//! The network in slot maps with inverse lists, and the two scores from scratch.

use hashbrown::{HashMap, HashSet};
use relations_examples::social::facts::{Fact, Text};
use slotmap::{SlotMap, new_key_type};

use super::stream::Change;

new_key_type! {
    pub struct UserKey;
    pub struct Key;
}

#[derive(Default)]
pub struct User {
    _name: String,
    friends: Vec<UserKey>,
    pub likes: Vec<Key>,
    submissions: Vec<Key>,
}

pub struct Submission {
    pub text: Text,
    submitter: UserKey,
    /// The parent, and the post at the root.
    pub above: Option<(Key, Key)>,
    comments: Vec<Key>,
    pub likers: Vec<UserKey>,
    /// For the side that keeps scores.
    pub score: i64,
}

/// What a change has done.
pub enum Effect {
    None,
    Added(Key),
    /// A comment has gained or lost a like.
    Likes(Key, i64),
    Friends(UserKey, UserKey),
    /// The uppermost comes first.
    Removed(Vec<Submission>),
}

#[derive(Default)]
pub struct Plain {
    pub users: SlotMap<UserKey, User>,
    pub submissions: SlotMap<Key, Submission>,
    pub user_keys: HashMap<u64, UserKey>,
    keys: HashMap<u64, Key>,
}

fn withdraw<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if let Some(position) = list.iter().position(|it| *it == item) {
        list.swap_remove(position);
    }
}

impl Plain {
    pub fn apply(&mut self, change: &Change) -> Effect {
        match *change {
            Change::Add(Fact::User(number, ref name)) => {
                let user = self.users.insert(User { _name: name.clone(), ..User::default() });
                self.user_keys.insert(number, user);
                Effect::None
            }
            Change::Add(Fact::Post(ref text)) => self.add(text, None),
            Change::Add(Fact::Comment(ref text, parent)) => {
                self.add(text, Some(self.keys[&parent]))
            }
            Change::Add(Fact::Friends(a, b)) => {
                let (a, b) = (self.user_keys[&a], self.user_keys[&b]);
                if self.users[a].friends.contains(&b) {
                    return Effect::None;
                }
                self.users[a].friends.push(b);
                self.users[b].friends.push(a);
                Effect::Friends(a, b)
            }
            Change::Add(Fact::Likes(user, comment)) => {
                let (user, comment) = (self.user_keys[&user], self.keys[&comment]);
                if self.submissions[comment].likers.contains(&user) {
                    return Effect::None;
                }
                self.users[user].likes.push(comment);
                self.submissions[comment].likers.push(user);
                Effect::Likes(comment, 1)
            }
            Change::Unlike(user, comment) => {
                let (user, comment) = (self.user_keys[&user], self.keys[&comment]);
                withdraw(&mut self.users[user].likes, comment);
                withdraw(&mut self.submissions[comment].likers, user);
                Effect::Likes(comment, -1)
            }
            Change::Unfriend(a, b) => {
                let (a, b) = (self.user_keys[&a], self.user_keys[&b]);
                withdraw(&mut self.users[a].friends, b);
                withdraw(&mut self.users[b].friends, a);
                Effect::Friends(a, b)
            }
            Change::Remove(number) => self.remove(self.keys[&number]),
        }
    }

    fn add(&mut self, text: &Text, parent: Option<Key>) -> Effect {
        let root = |parent| self.submissions[parent].above.map_or(parent, |(_, root)| root);
        let (submitter, above) = (self.user_keys[&text.submitter], parent.map(|it| (it, root(it))));
        let (text, comments, likers) = (text.clone(), Vec::new(), Vec::new());
        let number = text.number;
        let key = self.submissions.insert(Submission {
            text,
            submitter,
            above,
            comments,
            likers,
            score: 0,
        });
        self.keys.insert(number, key);
        self.users[submitter].submissions.push(key);
        if let Some(parent) = parent {
            self.submissions[parent].comments.push(key);
        }
        Effect::Added(key)
    }

    fn remove(&mut self, top: Key) -> Effect {
        if let Some((parent, _)) = self.submissions[top].above {
            withdraw(&mut self.submissions[parent].comments, top);
        }
        let (mut pending, mut removed) = (vec![top], Vec::new());
        while let Some(key) = pending.pop() {
            let submission = self.submissions.remove(key).expect("links lead to live objects");
            self.keys.remove(&submission.text.number);
            withdraw(&mut self.users[submission.submitter].submissions, key);
            submission.likers.iter().for_each(|&user| withdraw(&mut self.users[user].likes, key));
            pending.extend(&submission.comments);
            removed.push(submission);
        }
        Effect::Removed(removed)
    }

    pub fn post_score(&self, submission: &Submission) -> i64 {
        let comments = submission.comments.iter().map(|&key| &self.submissions[key]);
        comments.map(|it| 10 + it.likers.len() as i64 + self.post_score(it)).sum()
    }

    pub fn influence(&self, comment: &Submission) -> i64 {
        if comment.likers.len() < 2 {
            return comment.likers.len() as i64;
        }
        let mut unvisited: HashSet<UserKey> = comment.likers.iter().copied().collect();
        let (mut total, mut pending) = (0, Vec::new());
        for first in &comment.likers {
            let mut size = 0;
            pending.extend(unvisited.take(first));
            while let Some(user) = pending.pop() {
                size += 1;
                pending.extend(self.users[user].friends.iter().filter(|&it| unvisited.remove(it)));
            }
            total += size * size;
        }
        total
    }
}
