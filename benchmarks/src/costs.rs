//! Every public operation, a fixed number of times, on a model with keys, caches and undo.
//!
//! All players are in one team and one squad, so each list is as long as the model is large.

use std::hint::black_box;

use relations_runtime::{Error, relations};

use crate::stopwatch::Stopwatch;
use crate::workload::{Entrant, OURS, Workload, scaled};

relations! {
    #[derive(Clone, Serialize, Deserialize)]
    model League;
    abstract entity Person { #[unique] number: u32 }
    entity Team { rate: i64, squad: Player* <- * squads }
    entity Player: Person {
        #[index] rank: u32,
        #[in_place] #[default(0)] goals: u32,
        #[invariant] is_plausible: bool = goals < 1000,
        team: Team <- * players,
        #[owns] juniors: Player* <- ? mentor,
        #[acyclic] beats: Player* <- * loses_to,
        #[cached] pay: i64 = team.rate,
        #[cached] mates: i64 = count(team.players),
        #[cached] rivals: i64 = count(Team),
    }
    relation Contract { Player* Team* player.teams <-> team.signed }
}

/// How often each step does its operation, unless that takes the whole model.
const TIMES: usize = 100;

/// The number of players.
pub struct Plan(usize);

impl Workload for Plan {
    const NAME: &str = "costs";
    const ENTRANTS: &[Entrant<Self>] = &[Entrant {
        name: OURS,
        run: |plan, stopwatch| run(plan.0, stopwatch).expect("no rule is broken"),
        build: |plan| Box::new(Season::new(plan.0).expect("no rule is broken").db),
    }];

    fn new(divisor: usize) -> Self {
        Self(scaled(400_000, divisor))
    }

    fn title(&self) -> String {
        format!("{} players", self.0)
    }
}

struct Season {
    db: League,
    team: TeamId,
    players: Vec<PlayerId>,
    /// For the next new player.
    number: u32,
}

impl Season {
    fn new(size: usize) -> Result<Self, Error> {
        let mut db = League::new();
        let team = db.insert(NewTeam::new(0));
        let players = db.insert_all((0..size as u32).map(|n| NewPlayer::new(n, n, team)))?;
        for (index, &player) in players.iter().enumerate() {
            db.edit(team)?.squad_mut().add(player)?;
            db.insert(NewContract { player, team })?;
            for &other in players[..index].iter().rev().take(2) {
                db.edit(player)?.beats_mut().add(other)?;
            }
            black_box((db.view(player).pay(), db.view(player).mates(), db.view(player).rivals()));
        }
        // The first change of each kind forgets every value, which the reads have paid for.
        db.edit(team)?.set_rate(1);
        db.insert(NewTeam::new(0));
        db.insert(NewPlayer::new(size as u32, 0, team))?;
        // A column grows when it is first written, which the objects have paid for.
        db.edit(players[size - 1])?.set_mentor(Some(players[size - 2]))?;
        db.set_undo_limit(10 * TIMES);
        db.track_changes(true);
        Ok(Self { db, team, players, number: size as u32 + 1 })
    }

    fn new_player(&mut self) -> NewPlayer {
        self.number += 1;
        NewPlayer::new(self.number, self.number % 1000, self.team)
    }
}

/// Each step is given an index near the middle, and the player there.
macro_rules! steps {
    ($stopwatch:ident, $season:ident, |$index:pat_param, $player:pat_param| { $($name:literal => $work:expr,)* }) => {$(
        $stopwatch.time_each($name, TIMES, || {
            (0..TIMES).try_for_each(|turn| {
                let index = $season.players.len() / 2 + turn * 3;
                #[allow(unused_variables, reason = "not every step needs both")]
                let ($index, $player) = (index, $season.players[index]);
                _ = black_box($work);
                Ok::<(), Error>(())
            })
        })?;
    )*};
}

fn run(size: usize, stopwatch: &mut Stopwatch) -> Result<(), Error> {
    let mut it = Season::new(size)?;
    let team = it.team;
    steps!(stopwatch, it, |index, player| {
        "`view`, an attribute, a to-one end" => it.db.view(player).team().rate(),
        "Count, first and last of an end" => {
            let mut squad = it.db.view(team).squad();
            (squad.len(), squad.next().is_some(), squad.last().is_some())
        },
        "`nth` of an end" => it.db.view(team).squad().nth(index).is_some(),
        "`contains`" => it.db.view(team).squad().contains(player),
        "`index_of`, `after` and `before`" => {
            let squad = it.db.view(team).squad();
            (squad.index_of(player), squad.after(player).is_some(), squad.before(player).is_some())
        },
        "`peek`" => it.db.peek(team)?.squad().after(player).is_some(),
        "`contains` of a shortcut" => it.db.view(player).teams().contains(team),
        "Count and `nth` of `all`" => (it.db.all::<Player>().len(), it.db.all::<Player>().nth(index).is_some()),
        "By key" => it.db.person_by_number(index as u32).is_some(),
        "By index" => it.db.players_by_rank().nth(1).is_some(),
        "Read a cached member" => it.db.view(player).pay(),
        "Set an attribute" => it.db.edit(player)?.set_goals(1)?,
        "Update in place, and `merge_undo`" => {
            it.db.edit(player)?.update_goals(|goals| *goals += 1)?;
            (it.db.merge_undo(), it.db.revision())
        },
        "Set a key" => {
            it.number += 1;
            it.db.edit(player)?.set_number(it.number)?
        },
        "Set an indexed attribute" => it.db.edit(player)?.set_rank(index as u32 / 2),
        "Read, and change what all could have read" => {
            black_box(it.db.view(player).pay());
            it.db.edit(team)?.set_rate(index as i64)
        },
        "Read, and change what a whole type is counted by" => {
            black_box(it.db.view(player).rivals());
            it.db.insert(NewTeam::new(0))
        },
        "Set an owner" => it.db.edit(player)?.set_mentor(Some(it.players[0]))?,
        "`remove` from an end" => it.db.edit(team)?.squad_mut().remove(player)?,
        "`insert` in the middle" => it.db.edit(team)?.squad_mut().insert(index, player)?,
        "`move_to`" => it.db.edit(team)?.squad_mut().move_to(index / 2, player)?,
        "`insert_after`, of a linked object" => it.db.edit(team)?.squad_mut().insert_after(it.players[0], player)?,
        "`set` a short end" => it.db.edit(player)?.squads_mut().set([team])?,
        "`clear` a short end" => it.db.edit(player)?.squads_mut().clear(),
        "`add`" => it.db.edit(team)?.squad_mut().add(player)?,
        "`insert_before`, of a new one" => {
            it.db.edit(team)?.squad_mut().remove(player)?;
            it.db.edit(team)?.squad_mut().insert_before(it.players[index + 1], player)?
        },
        "`duplicate`, with `defer_keys`" => {
            it.number += 1;
            it.db.transaction(|tx| tx.defer_keys(|tx| {
                let copy: Option<PlayerId> = tx.duplicate([player])?.get(player);
                tx.edit(copy.expect("it has a copy"))?.set_number(it.number)
            }))?
        },
        "`add` to an acyclic link" => it.db.edit(player)?.beats_mut().add(it.players[index / 2])?,
        "Read, and insert an object" => {
            black_box(it.db.view(player).mates());
            let new = it.new_player();
            it.db.insert(new)?
        },
        "`insert_all` and `remove_all` of ten" => {
            let news = [(); 10].map(|()| it.new_player());
            let ids = it.db.insert_all(news)?;
            it.db.remove_all(ids)?
        },
        "`reserve`, `insert_at` and `read`" => {
            let new = it.new_player();
            it.db.transaction(|tx| {
                let id = tx.reserve::<Player>();
                tx.insert_at(id, new)?;
                tx.read().map(|_| ())
            })?
        },
        "Remove an object, and roll back" => {
            it.db.try_transaction(|tx| tx.remove(player).map_err(Some).and(Err::<(), _>(None)))
        },
        "Remove an object" => it.db.remove(player)?,
        "`undo`" => it.db.undo(),
        "`redo`" => it.db.redo(),
        "`take_changes`" => it.db.take_changes(),
    });
    let front: Vec<_> = it.db.all::<Contract>().take(size / 3).map(Contract::id).collect();
    it.db.remove_all(front)?;
    // Or the step would pay for moving that one to a larger history and feed.
    it.db.take_changes();
    [0, TIMES].into_iter().for_each(|limit| it.db.set_undo_limit(limit));
    steps!(stopwatch, it, |_, _| {
        "Remove `all().next()` after a long gap" => {
            let first = it.db.all::<Contract>().next().map(Contract::id);
            first.map(|contract| it.db.remove(contract)).transpose()?
        },
    });
    stopwatch.time("`clone`, once", || it.db.clone());
    stopwatch.time("`check`, once", || it.db.check())?;
    let json = stopwatch.time("Save, once", || serde_json::to_vec(&it.db).expect("it saves"));
    stopwatch.time("Load, once", || serde_json::from_slice::<League>(&json).expect("it loads"));
    stopwatch.time("`shrink_to_fit`, once", || it.db.shrink_to_fit());
    Ok(())
}
