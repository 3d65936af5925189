//! Two hand-written sides over the same storage.

use std::collections::BTreeSet;

use super::plain::{Effect, Key, Plain, Submission};
use super::stream::Change;
use super::{Query, Ranking, checksum};

/// The score, the timestamp and the id.
pub type Rank = (i64, u64, u64);

/// The three greatest, greatest first.
fn best(ranks: impl Iterator<Item = Rank>) -> [Rank; 3] {
    ranks.fold([(-1, 0, 0); 3], |mut best, rank| {
        if rank > best[2] {
            best[2] = rank;
            best.sort_unstable_by(|a, b| b.cmp(a));
        }
        best
    })
}

fn rank(submission: &Submission, score: i64) -> Rank {
    (score, submission.text.timestamp, submission.text.number)
}

fn is_ranked(submission: &Submission, query: Query) -> bool {
    submission.above.is_none() == (query == Query::Posts)
}

/// Works out every score for every answer.
pub struct Recomputing(Plain, Query);

impl Ranking for Recomputing {
    fn new(query: Query) -> Self {
        Self(Plain::default(), query)
    }

    fn apply(&mut self, change: &Change) {
        self.0.apply(change);
    }

    fn top(&mut self) -> u64 {
        let Self(plain, query) = self;
        let ranks =
            plain.submissions.values().filter(|it| is_ranked(it, *query)).map(|it| match query {
                Query::Posts => rank(it, plain.post_score(it)),
                Query::Comments => rank(it, plain.influence(it)),
            });
        checksum(best(ranks).into_iter().map(|rank| rank.2))
    }
}

/// Adds each difference straight to the post's score, and regroups a comment's likers only if one
/// of them, or a friendship between two of them, has changed.
pub struct Incremental {
    plain: Plain,
    query: Query,
    ranks: BTreeSet<Rank>,
}

impl Incremental {
    fn set_score(&mut self, key: Key, score: i64) {
        let submission = &mut self.plain.submissions[key];
        if submission.score != score {
            self.ranks.remove(&rank(submission, submission.score));
            self.ranks.insert(rank(submission, score));
            submission.score = score;
        }
    }

    fn add_to_post(&mut self, above: Option<(Key, Key)>, difference: i64) {
        if let (Query::Posts, Some((_, post))) = (self.query, above) {
            self.set_score(post, self.plain.submissions[post].score + difference);
        }
    }

    fn regroup(&mut self, comment: Key) {
        if self.query == Query::Comments {
            self.set_score(comment, self.plain.influence(&self.plain.submissions[comment]));
        }
    }
}

impl Ranking for Incremental {
    fn new(query: Query) -> Self {
        Self { plain: Plain::default(), query, ranks: BTreeSet::new() }
    }

    fn apply(&mut self, change: &Change) {
        match self.plain.apply(change) {
            Effect::Added(key) => {
                let added = &self.plain.submissions[key];
                if is_ranked(added, self.query) {
                    self.ranks.insert(rank(added, 0));
                }
                self.add_to_post(added.above, 10);
            }
            Effect::Likes(comment, difference) => {
                self.add_to_post(self.plain.submissions[comment].above, difference);
                self.regroup(comment);
            }
            Effect::Friends(a, b) if self.query == Query::Comments => {
                let likes = self.plain.users[a].likes.iter().copied();
                let shared: Vec<Key> =
                    likes.filter(|it| self.plain.users[b].likes.contains(it)).collect();
                shared.into_iter().for_each(|comment| self.regroup(comment));
            }
            Effect::Removed(removed) => {
                for gone in removed.iter().filter(|it| is_ranked(it, self.query)) {
                    self.ranks.remove(&rank(gone, gone.score));
                }
                let lost: i64 = removed.iter().map(|it| 10 + it.likers.len() as i64).sum();
                self.add_to_post(removed[0].above, -lost);
            }
            Effect::Friends(..) | Effect::None => {}
        }
    }

    fn top(&mut self) -> u64 {
        checksum(self.ranks.iter().rev().take(3).map(|rank| rank.2))
    }
}
