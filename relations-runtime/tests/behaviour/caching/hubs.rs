//! Caches and acyclic links on models large enough that their searches keep notes.

use fastrand::Rng;
use relations_runtime::{Error, relations};

relations! {
    model Db;
    entity Team { rate: i64, #[index] colour: u8, league: Team? <- * divisions }
    entity Player {
        #[index] colour: u8,
        team: Team <- * players,
        coach: Player? <- * pupils,
        #[cached] pay: i64 = team.rate,
        #[cached] mates: i64 = count(team.players),
        #[cached] top: i64 = sum(team.*league.rate),
        #[cached] elders: i64 = sum(^coach.pay),
        #[cached] alike: i64 = sum(Team[colour == colour].league.rate),
        #[cached] all_rates: i64 = sum(Team.rate),
    }
    entity Task { #[acyclic] after: Task* <- * before }
}

#[test]
fn no_cached_value_goes_stale_between_sparse_reads() -> Result<(), Error> {
    for seed in crate::seeds(6) {
        let (mut rng, mut db) = (Rng::with_seed(seed), Db::new());
        let teams = db.insert_all((0..4).map(|n| NewTeam::new(0, n % 2)))?;
        let mut players =
            db.insert_all((0..120).map(|n| NewPlayer::new(n % 3, teams[usize::from(n % 2)])))?;
        for pair in players[..40].windows(2) {
            db.edit(pair[1])?.set_coach(Some(pair[0]))?;
        }
        db.set_undo_limit(3);
        for step in 0..500 {
            players.retain(|&player| db.get(player).is_some());
            let [player, other] = [(); 2].map(|()| players[rng.usize(..players.len())]);
            let [team, league] = [(); 2].map(|()| teams[rng.usize(..teams.len())]);
            match rng.u8(..16) {
                0..4 => db.edit(team)?.set_rate(step),
                4 => db.edit(team)?.set_league(Some(league).filter(|_| rng.bool()))?,
                5 => db.edit(team)?.set_colour(rng.u8(..3)),
                6 => db.edit(player)?.set_team(team)?,
                7 => db.edit(player)?.set_coach(Some(other))?,
                8 => players.push(db.insert(NewPlayer::new(rng.u8(..3), team))?),
                9 => drop(db.remove(player)?),
                10 => _ = db.undo(),
                _ => {
                    let reads = [
                        Player::pay,
                        Player::mates,
                        Player::top,
                        Player::elders,
                        Player::alike,
                        Player::all_rates,
                    ];
                    reads.iter().filter(|_| rng.bool()).for_each(|read| _ = read(db.view(player)));
                }
            }
            // It compares the filled values with fresh ones, and fills few others.
            assert_eq!(db.check(), Ok(()), "seed {seed}, step {step}");
        }
    }
    Ok(())
}

#[test]
fn a_link_is_refused_exactly_if_it_would_close_a_cycle() -> Result<(), Error> {
    fn leads_to(db: &Db, from: TaskId, to: TaskId) -> bool {
        let (mut pending, mut seen) = (vec![from], std::collections::HashSet::from([from]));
        while let Some(task) = pending.pop() {
            pending.extend(db.view(task).after().map(Task::id).filter(|&next| seen.insert(next)));
        }
        seen.contains(&to)
    }
    for seed in crate::seeds(8) {
        let (mut rng, mut db) = (Rng::with_seed(seed), Db::new());
        let tasks = db.insert_all((0..10 + seed * 10).map(|_| NewTask::new()))?;
        db.set_undo_limit(20);
        for _ in 0..700 {
            let [from, to] = [(); 2].map(|()| tasks[rng.usize(..tasks.len())]);
            match rng.u8(..40) {
                0..6 => db.edit(from)?.after_mut().clear(),
                6 => (0..rng.u8(..9)).for_each(|_| _ = db.undo()),
                7 => while db.redo() {},
                8 => db.shrink_to_fit(),
                _ => {
                    let is_cycle = leads_to(&db, to, from);
                    assert_eq!(db.edit(to)?.before_mut().add(from).is_err(), is_cycle);
                }
            }
            assert_eq!(db.check(), Ok(()));
        }
    }
    Ok(())
}
