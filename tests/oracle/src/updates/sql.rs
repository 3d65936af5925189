//! Random transactions through two connections to one database, which take turns to write, are
//! reopened, and fall behind the log.

use relations_runtime::Revision;
use relations_sql::{Database, Storable};
use serde::Serialize;

use super::driver::{Driver, Tally};
use super::facade::{Abort, Body, Facade, Whole};
use super::mirror::Mirror;
use super::spec::{Spec, catalogue};
use relations_test_support::database::{Place, each_engine};

const SEEDS: u64 = 2;
const STEPS: usize = 130;

type Transact<M> = fn(&mut Database<M>, Body<'_>) -> Result<(), Abort>;

impl From<relations_sql::Error> for Abort {
    fn from(error: relations_sql::Error) -> Self {
        match error {
            relations_sql::Error::Refused(error) => Self::Error(error),
            other => panic!("{other}"),
        }
    }
}

/// A connection, and what its feed has told.
struct Watched<M> {
    db: Database<M>,
    mirror: Mirror,
}

impl<M: Storable + Facade + Serialize> Watched<M> {
    /// Without the feed, the journal has fewer steps.
    fn new(mut db: Database<M>, has_feed: bool) -> Self {
        db.track_changes(false);
        db.track_changes(has_feed);
        Self { mirror: Mirror::of(db.model().snapshot().unwrap()), db }
    }

    fn compare_feed(&mut self, spec: &Spec) {
        self.db.take_changes().into_iter().for_each(|change| self.mirror.apply(spec, change));
        self.mirror.compare(self.db.model().snapshot().unwrap());
    }

    fn saved(&self) -> String {
        serde_json::to_string(self.db.model()).unwrap()
    }
}

/// What a revision prints after its number, which is the same for as long as the model value is.
fn lineage(revision: Revision) -> String {
    format!("{revision:?}").split_once(',').unwrap().1.to_owned()
}

pub fn run<M: Storable + Whole + Serialize>(name: &str, transact: Transact<M>) {
    let spec = &catalogue().into_iter().find(|spec| spec.name == name).unwrap();
    let seeds = std::env::var("ORACLE_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    each_engine(|place| {
        let mut tally = Tally::default();
        for seed in 0..seeds {
            println!("seed {seed}, on PostgreSQL: {}", place.is_postgres());
            drive(
                &mut Driver::new(spec, seed, false, &mut tally),
                place.fresh(),
                seed % 2 == 0,
                transact,
            );
        }
        assert!(tally.commits > 60 && tally.reloads > 10, "{tally:?}");
    });
}

fn drive<M: Storable + Whole + Serialize>(
    driver: &mut Driver<'_>,
    mut place: Place,
    has_feed: bool,
    transact: Transact<M>,
) {
    let spec = driver.oracle.spec;
    let [mut writer, mut follower] = [(); 2].map(|()| Watched::<M>::new(place.open(), has_feed));
    let mut is_behind_the_log = false;
    for _ in 0..STEPS {
        driver.transaction_by(&mut |_, body| transact(&mut writer.db, body));
        driver.compare(writer.db.model());
        match driver.rng.u8(..100) {
            0..3 => {
                place.cut_log();
                is_behind_the_log = true;
            }
            3..15 => {
                (follower, is_behind_the_log) = (Watched::new(place.open(), has_feed), false);
                driver.tally.reloads += 1;
            }
            15 => {
                place = place.fresh();
                writer = Watched::new(
                    Database::create(&place.url, writer.db.into_model()).unwrap(),
                    has_feed,
                );
                (follower, is_behind_the_log) = (Watched::new(place.open(), has_feed), false);
            }
            _ => {}
        }
        if driver.rng.u8(..100) < 35 {
            let before = lineage(follower.db.model().state());
            follower.db.refresh().unwrap();
            // A replay that fails would fall back on reloading, and so go unseen.
            assert!(
                std::mem::take(&mut is_behind_the_log)
                    || lineage(follower.db.model().state()) == before,
                "it has reloaded"
            );
            assert_eq!(follower.saved(), writer.saved());
            if has_feed {
                [&mut writer, &mut follower].into_iter().for_each(|it| it.compare_feed(spec));
            }
            if driver.rng.bool() {
                driver.move_to(writer.db.model(), follower.db.model());
                std::mem::swap(&mut writer, &mut follower);
            }
        }
    }
    assert_eq!(Watched::<M>::new(place.open(), false).saved(), writer.saved());
}
