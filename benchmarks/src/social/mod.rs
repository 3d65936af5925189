//! The two rankings of the social network, asked for after every change.

mod by_hand;
mod plain;
mod stream;
mod with_dataflow;
mod with_salsa;

use relations_examples::social::Network;
use relations_examples::social::facts::Result;

use crate::race::{Rounds, Side};
use crate::report::Report;
use crate::settings::shared_data;
use crate::stopwatch::{Stopwatch, checksum};
use by_hand::{Incremental, Recomputing};
use stream::{Change, Stream};
use with_dataflow::WithDataflow;
use with_salsa::WithSalsa;

const GENERATED: usize = 20_000;
/// Recomputing everything and differential dataflow are too slow for the whole stream.
const GENERATED_FOR_SLOW_PEERS: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
enum Query {
    Posts,
    Comments,
}

/// Keeps one query's answer.
trait Ranking {
    fn new(query: Query) -> Self;
    fn apply(&mut self, change: &Change);
    /// A checksum of the top three.
    fn top(&mut self) -> u64;
}

impl Ranking for (Network, Query) {
    fn new(query: Query) -> Self {
        (Network::new(), query)
    }

    fn apply(&mut self, change: &Change) {
        apply(&mut self.0, change).expect("the stream is valid");
    }

    fn top(&mut self) -> u64 {
        match self.1 {
            Query::Posts => checksum(self.0.top_posts()),
            Query::Comments => checksum(self.0.top_comments()),
        }
    }
}

fn apply(db: &mut Network, change: &Change) -> Result<()> {
    match *change {
        Change::Add(ref fact) => db.add(fact)?,
        Change::Unlike(user, comment) => {
            let (user, comment) = (db.user(user)?, db.comment(comment)?);
            db.edit(user)?.likes_mut().remove(comment)?;
        }
        Change::Unfriend(user, friend) => {
            let (user, friend) = (db.user(user)?, db.user(friend)?);
            db.edit(user)?.friends_mut().remove(friend)?;
        }
        Change::Remove(number) => {
            db.remove(db.submission_by_number(number).ok_or("no such submission")?.id())?;
        }
    }
    Ok(())
}

fn run<R: Ranking>(stream: &Stream, query: Query, generated: usize) -> impl Fn(&mut Stopwatch) {
    move |stopwatch| {
        let mut ranking = R::new(query);
        stream.initial.iter().for_each(|change| ranking.apply(change));
        ranking.top();
        for (work, changes) in [
            ("contest's change", &stream.contest[..]),
            ("generated change", &stream.generated[..generated]),
        ] {
            stopwatch.lap_each(work, changes.len(), || {
                checksum(changes.iter().map(|change| {
                    ranking.apply(change);
                    ranking.top()
                }))
            });
        }
    }
}

/// Reports on sizes 8 and 64, whose data lies beside the project.
pub fn report(report: &mut Report) {
    let Some(folder) = shared_data("ttc2018") else { return };
    for size in ["8", "64"] {
        let stream = match Stream::new(&folder.join(size), GENERATED) {
            Ok(stream) => stream,
            Err(error) => return eprintln!("skipped: {error}"),
        };
        for (name, query) in [("Q1", Query::Posts), ("Q2", Query::Comments)] {
            let ours = run::<(Network, Query)>(&stream, query, GENERATED);
            let by_hand = run::<Incremental>(&stream, query, GENERATED);
            let salsa = run::<WithSalsa>(&stream, query, GENERATED);
            let sides: [Side<'_>; 3] =
                [("relations", &ours), ("incremental by hand", &by_hand), ("salsa", &salsa)];
            report.race(
                &format!("{name}, size {size}"),
                Rounds::USUAL,
                &sides[..if query == Query::Posts { 3 } else { 2 }],
            );

            let ours = run::<(Network, Query)>(&stream, query, GENERATED_FOR_SLOW_PEERS);
            let recomputing = run::<Recomputing>(&stream, query, GENERATED_FOR_SLOW_PEERS);
            let dataflow = run::<WithDataflow>(&stream, query, GENERATED_FOR_SLOW_PEERS);
            let title = format!("{name}, size {size}, short stream");
            report.race(
                &title,
                Rounds::USUAL,
                &[
                    ("relations", &ours),
                    ("differential dataflow", &dataflow),
                    ("recomputing by hand", &recomputing),
                ],
            );
        }
    }
}
