//! Both queries in differential dataflow, with one worker and one epoch for each change.
//!
//! A retraction needs the whole record, so the plain storage stands in front, and gives each comment
//! its post. As with salsa, the ranking is a `BTreeSet` that the scores are written to.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use differential_dataflow::VecCollection;
use differential_dataflow::input::InputSession;
use differential_dataflow::operators::{CountTotal, Iterate};
use relations_examples::social::facts::Fact;
use slotmap::Key as _;
use timely::WorkerConfig;
use timely::communication::Allocator;
use timely::dataflow::ProbeHandle;
use timely::worker::Worker;

use super::by_hand::Rank;
use super::plain::{Effect, Plain, Submission, UserKey};
use super::stream::Change;
use super::{Query, Ranking, checksum};

type Pairs<'s> = VecCollection<'s, u64, (u64, u64)>;
/// Each id counts as often as its score.
type Points<'s> = VecCollection<'s, u64, u64>;

pub struct WithDataflow {
    plain: Plain,
    query: Query,
    /// Each submission that the query ranks, with its timestamp.
    ranked: InputSession<u64, (u64, u64), isize>,
    /// For the first query each comment with its post, and for the second each user with a friend.
    links: InputSession<u64, (u64, u64), isize>,
    /// A comment and a user.
    likes: InputSession<u64, (u64, u64), isize>,
    ranks: Rc<RefCell<BTreeSet<Rank>>>,
    probe: ProbeHandle<u64>,
    worker: Worker,
}

fn post_points<'s>(posts: Pairs<'s>, likes: Pairs<'s>) -> Points<'s> {
    let liked = posts.clone().semijoin(likes.map(|(comment, _)| comment)).map(|(_, post)| post);
    posts.explode(|(_, post)| Some((post, 10))).concat(liked)
}

/// The groups of a comment's likers are found by spreading the least id along their friendships.
fn comment_points<'s>(friends: Pairs<'s>, likes: Pairs<'s>) -> Points<'s> {
    let by_user = likes.clone().map(|(comment, user)| (user, comment));
    let edges = by_user
        .join_map(friends, |&user, &comment, &friend| ((comment, friend), user))
        .semijoin(likes.clone())
        .arrange_by_key();
    let own = likes.map(|(comment, user)| ((comment, user), user));
    let labels = own.clone().iterate(|scope, labels| {
        labels
            .join_core(edges.enter(scope), |&(comment, _), &label, &user| {
                Some(((comment, user), label))
            })
            .concat(own.enter(scope))
            .reduce(|_, labels, least| least.push((*labels[0].0, 1)))
    });
    let sizes = labels.map(|((comment, _), label)| (comment, label)).count_total();
    sizes.explode(|((comment, _), size)| Some((comment, size * size)))
}

impl WithDataflow {
    fn submit(&mut self, number: u64, timestamp: u64, post: Option<u64>, difference: isize) {
        if post.is_none() == (self.query == Query::Posts) {
            self.ranked.update((number, timestamp), difference);
        } else if let Some(post) = post {
            self.links.update((number, post), difference);
        }
    }

    /// `None` for a post, or if that has just been removed.
    fn post_of(&self, submission: &Submission) -> Option<u64> {
        Some(self.plain.submissions.get(submission.above?.1)?.text.number)
    }
}

fn id(user: UserKey) -> u64 {
    user.data().as_ffi()
}

impl Ranking for WithDataflow {
    fn new(query: Query) -> Self {
        let mut worker =
            Worker::new(WorkerConfig::default(), Allocator::Thread(Default::default()), None);
        let [mut ranked, mut links, mut likes] = [(); 3].map(|()| InputSession::new());
        let (ranks, probe) = (Rc::new(RefCell::new(BTreeSet::new())), ProbeHandle::new());
        let output = Rc::clone(&ranks);
        worker.dataflow(|scope| {
            let [ranked, links, likes] =
                [&mut ranked, &mut links, &mut likes].map(|it| it.to_collection(scope));
            let points = if query == Query::Posts {
                post_points(links, likes)
            } else {
                comment_points(links, likes)
            };
            // One more for each, or those without a score would not be counted.
            let scores = points.concat(ranked.clone().map(|(number, _)| number)).count_total();
            let ranks =
                scores.join_map(ranked, |&number, &score, &time| (score as i64 - 1, time, number));
            let write = move |&(rank, _, difference): &(Rank, u64, isize)| match difference > 0 {
                true => _ = output.borrow_mut().insert(rank),
                false => _ = output.borrow_mut().remove(&rank),
            };
            ranks.consolidate().inspect(write).probe_with(&probe);
        });
        Self { plain: Plain::default(), query, ranked, links, likes, ranks, probe, worker }
    }

    fn apply(&mut self, change: &Change) {
        match (self.plain.apply(change), change) {
            (Effect::Added(key), _) => {
                let added = &self.plain.submissions[key];
                self.submit(added.text.number, added.text.timestamp, self.post_of(added), 1);
            }
            (
                Effect::Likes(_, difference),
                Change::Add(Fact::Likes(user, comment)) | Change::Unlike(user, comment),
            ) => {
                self.likes.update((*comment, id(self.plain.user_keys[user])), difference as isize);
            }
            (Effect::Friends(a, b), _) if self.query == Query::Comments => {
                let difference = if matches!(change, Change::Add(_)) { 1 } else { -1 };
                self.links.update((id(a), id(b)), difference);
                self.links.update((id(b), id(a)), difference);
            }
            (Effect::Removed(removed), _) => {
                let post = self.post_of(&removed[0]).unwrap_or(removed[0].text.number);
                for Submission { text, above, likers, .. } in &removed {
                    self.submit(text.number, text.timestamp, above.map(|_| post), -1);
                    likers.iter().for_each(|&user| self.likes.remove((text.number, id(user))));
                }
            }
            _ => {}
        }
    }

    fn top(&mut self) -> u64 {
        let epoch = self.ranked.time() + 1;
        for input in [&mut self.ranked, &mut self.links, &mut self.likes] {
            input.advance_to(epoch);
            input.flush();
        }
        self.worker.step_while(|| self.probe.less_than(&epoch));
        checksum(self.ranks.borrow().iter().rev().take(3).map(|rank| rank.2))
    }
}
