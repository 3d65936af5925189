//! The contest's facts, followed by seeded changes that also remove.

use std::path::Path;

use fastrand::Rng;
use relations_examples::social::facts::{CHANGES, Fact, Result, Text, each_fact};
use relations_examples::social::{Comment, Network, Submission, User};

/// Later than every id and timestamp in the data.
const FRESH: u64 = 1 << 50;

pub enum Change {
    Add(Fact),
    Unlike(u64, u64),
    Unfriend(u64, u64),
    /// A post or a comment, with all its replies.
    Remove(u64),
}

#[derive(Default)]
pub struct Stream {
    pub initial: Vec<Change>,
    pub contest: Vec<Change>,
    pub generated: Vec<Change>,
}

impl Stream {
    pub fn new(folder: &Path, generated: usize) -> Result<Self> {
        let (mut stream, mut db, mut rng) = (Self::default(), Network::new(), Rng::with_seed(1));
        for iteration in 0..=CHANGES {
            let changes = if iteration == 0 { &mut stream.initial } else { &mut stream.contest };
            each_fact(folder, iteration, |fact| {
                db.add(&fact).map(|()| changes.push(Change::Add(fact)))
            })?;
        }
        let users: Vec<u64> = db.all::<User>().map(User::number).collect();
        let mut submissions: Vec<u64> = db.all::<Submission>().map(Submission::number).collect();
        while stream.generated.len() < generated {
            let fresh = FRESH + stream.generated.len() as u64;
            if let Some(change) = draw(&db, &users, &submissions, fresh, &mut rng) {
                super::apply(&mut db, &change)?;
                submissions.extend(db.submission_by_number(fresh).map(Submission::number));
                stream.generated.push(change);
            }
        }
        Ok(stream)
    }
}

/// A change that has an effect, if the objects drawn allow one.
fn draw(
    db: &Network,
    users: &[u64],
    submissions: &[u64],
    fresh: u64,
    rng: &mut Rng,
) -> Option<Change> {
    let (user, other) =
        (db.user_by_number(*rng.choice(users)?)?, db.user_by_number(*rng.choice(users)?)?);
    // Some changes go to the leaders, so that the answers move.
    let target = match rng.u8(..50) {
        0 => db.top_posts().nth(rng.usize(..3))?,
        1 => db.top_comments().nth(rng.usize(..3))?,
        _ => db.submission_by_number(*rng.choice(submissions)?)?.number(),
    };
    let text = Text {
        number: fresh,
        timestamp: fresh,
        content: "ok".to_owned(),
        submitter: user.number(),
    };
    let is_new_like = db.comment(target).is_ok() && user.likes().all(|it| it.number() != target);
    let is_new_friend = user != other && user.friends().all(|it| it != other);
    Some(match rng.u8(..100) {
        0..10 => Change::Add(Fact::Post(text)),
        10..35 => Change::Add(Fact::Comment(text, target)),
        35..65 if is_new_like => Change::Add(Fact::Likes(user.number(), target)),
        65..72 if is_new_friend => Change::Add(Fact::Friends(user.number(), other.number())),
        72..85 => Change::Unlike(user.number(), rng.choice(user.likes().map(Comment::number))?),
        85..90 => Change::Unfriend(user.number(), rng.choice(user.friends())?.number()),
        90.. => Change::Remove(target),
        _ => return None,
    })
}
