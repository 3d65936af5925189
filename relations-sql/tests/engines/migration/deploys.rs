//! Two versions that write at once, through an additive deploy and its rollback.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use relations_runtime::Revision;
use relations_sql::{Database, Error};

use crate::{saved, version};
use relations_test_support::database::{Place, each_engine};

version! { old:
    #[version(1)] pub model Desk;
    entity Queue {}
    entity Ticket { #[serial] number: u64, title: String, queue: Queue <- * tickets }
}

version! { new:
    #[version(2)] pub model Desk;
    entity Reply { #[serial] number: u32, ticket: Ticket <- * replies }
    entity Ticket {
        #[serial] number: u64, note: String?, title: String, queue: Queue <- * tickets,
        #[default(3)] priority: u8, #[default(Some(1))] floor: u8?, labels: String*,
        #[default(super::next_token())] token: u64,
        parent: Ticket? <- * children, twins: Ticket* <- * twins, watchers: Queue* <- * watched,
    }
    entity Queue {}
}

fn next_token() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed)
}

/// What a ticket must hold, going by the commits that have succeeded.
#[derive(Clone, Debug, Default, PartialEq)]
struct Expected {
    title: String,
    note: Option<String>,
    token: Option<u64>,
    parent: Option<u64>,
}

struct Deploy<'a> {
    place: &'a Place,
    rng: fastrand::Rng,
    tickets: BTreeMap<u64, Expected>,
    refusals: usize,
}

impl Deploy<'_> {
    fn write_old(&mut self, db: &mut Database<old::Desk>) {
        let (text, number) =
            (self.rng.u32(..).to_string(), self.rng.choice(self.tickets.keys().copied()));
        let (choice, tickets) = (self.rng.u8(..5), &mut self.tickets);
        let outcome = db.transaction(|tx| {
            let queue = tx.read()?.all::<old::Queue>().next().unwrap().id();
            let Some(id) = number.and_then(|it| tx.ticket_by_number(it)).filter(|_| choice > 1)
            else {
                let id = tx.insert(old::NewTicket::new(&text, queue))?;
                return Ok(Some(tx.peek(id)?.number()));
            };
            if choice == 2 {
                return tx.remove(id).map(|_| None);
            }
            tx.edit(id)?.set_title(&text);
            tx.edit(queue)?.tickets_mut().move_to(0, id).map(|()| number)
        });
        match outcome {
            Ok(Some(number)) => tickets.entry(number).or_default().title = text,
            Ok(None) => {
                tickets.remove(&number.unwrap());
                tickets
                    .values_mut()
                    .for_each(|it| it.parent = it.parent.filter(|&it| Some(it) != number));
            }
            Err(error) => {
                assert!(
                    matches!(error, Error::Row { .. })
                        && error.to_string().contains("`Reply.ticket` leads to it"),
                    "{error}"
                );
                self.refusals += 1;
            }
        }
    }

    fn write_new(&mut self, db: &mut Database<new::Desk>) {
        let [Some(number), Some(other)] =
            [(); 2].map(|()| self.rng.choice(self.tickets.keys().copied()))
        else {
            return;
        };
        let (note, replies) = (Some(self.rng.u32(..).to_string()), self.rng.u8(..5) == 0);
        db.transaction(|tx| {
            let [id, other] = [number, other].map(|it| tx.ticket_by_number(it).unwrap());
            let queue = tx.peek(id)?.queue().unwrap().id();
            tx.edit(id)?.set_note(note.clone());
            tx.edit(id)?.set_parent(Some(other))?;
            tx.edit(id)?.twins_mut().insert(0, other)?;
            tx.edit(queue)?.watched_mut().insert(0, id)?;
            tx.insert_all(replies.then(|| new::NewReply::new(id)))
        })
        .unwrap();
        let expected = self.tickets.get_mut(&number).unwrap();
        (expected.note, expected.parent) = (note, Some(other));
    }

    fn compare(&mut self, db: &mut Database<new::Desk>) {
        db.refresh().unwrap();
        assert_eq!(db.model().all::<new::Ticket>().len(), self.tickets.len());
        for ticket in db.model().all::<new::Ticket>() {
            let expected = self.tickets.get_mut(&ticket.number()).unwrap();
            expected.token.get_or_insert(ticket.token());
            let (title, note) = (ticket.title().to_owned(), ticket.note().map(str::to_owned));
            let parent = ticket.parent().map(new::Ticket::number);
            assert_eq!(Expected { title, note, token: Some(ticket.token()), parent }, *expected);
            assert_eq!(
                (ticket.priority(), ticket.floor(), ticket.labels().count()),
                (3, Some(1), 0)
            );
        }
        let distinct = "SELECT count(DISTINCT token) FROM ticket";
        assert_eq!(self.place.sql(distinct), [self.tickets.len().to_string()]);
        assert_eq!(saved(self.place.open::<new::Desk>().model()), saved(db.model()));
    }
}

/// A value that stays the same until the model is reloaded.
fn lineage(revision: Revision) -> String {
    format!("{revision:?}").split_once(',').unwrap().1.to_owned()
}

#[test]
fn no_value_is_lost_through_a_deploy_and_its_rollback() {
    each_engine(|place| {
        let mut deploy = Deploy {
            place,
            rng: fastrand::Rng::with_seed(26),
            tickets: BTreeMap::new(),
            refusals: 0,
        };
        let mut old = place.open::<old::Desk>();
        let queue = old.transaction(|tx| tx.insert(old::NewQueue::new())).unwrap();
        (0..20).for_each(|_| deploy.write_old(&mut old));
        let mut new = place.open::<new::Desk>();
        old.refresh().unwrap();
        let lineages = (lineage(old.model().revision()), lineage(new.model().revision()));
        for turn in 0..200 {
            if deploy.rng.u8(..3) > 0 {
                deploy.write_old(&mut old)
            } else {
                deploy.write_new(&mut new)
            }
            if turn % 20 == 0 {
                deploy.compare(&mut new);
            }
        }
        assert_eq!((lineage(old.model().revision()), lineage(new.model().revision())), lineages);

        drop(new);
        let mut restarted = place.open::<old::Desk>();
        for _ in 0..20 {
            [&mut old, &mut restarted].into_iter().for_each(|it| deploy.write_old(it));
        }
        deploy.compare(&mut place.open());
        assert!(deploy.refusals > 2 && old.refresh().unwrap() && old.model().get(queue).is_some());
        assert_eq!(saved(place.open::<old::Desk>().model()), saved(old.model()));
    });
}

#[test]
fn a_writer_goes_on_while_the_next_version_migrates() {
    each_engine(|place| {
        let mut old = place.open::<old::Desk>();
        let queue = old.transaction(|tx| tx.insert(old::NewQueue::new())).unwrap();
        let (written, mut new) = std::thread::scope(|scope| {
            let deploy = scope.spawn(|| {
                let mut new = place.open::<new::Desk>();
                for _ in 0..20 {
                    new.transaction(|tx| {
                        let queue = tx.read()?.all::<new::Queue>().next().unwrap().id();
                        tx.insert(new::NewTicket::new("new", queue))
                    })
                    .unwrap();
                }
                new
            });
            let mut written = 0;
            while !deploy.is_finished() {
                old.transaction(|tx| tx.insert(old::NewTicket::new("old", queue))).unwrap();
                written += 1;
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
            (written, deploy.join().unwrap())
        });
        new.refresh().unwrap();
        assert_eq!(new.model().all::<new::Ticket>().len(), written + 20);
    });
}

#[test]
fn an_older_program_can_remove_an_object_together_with_those_that_need_it() {
    version! { nested:
        #[version(2)] pub model Desk;
        entity Queue { #[on_delete(cascade)] parent: Queue? }
        entity Ticket { #[serial] number: u64, title: String, queue: Queue <- * tickets }
    }
    each_engine(|place| {
        let mut old = place.open::<old::Desk>();
        let queues =
            old.transaction(|tx| tx.insert_all([(); 2].map(|()| old::NewQueue::new()))).unwrap();
        place.open::<nested::Desk>();
        place.sql("UPDATE queue SET parent_id = 1 WHERE id = 2");
        assert!(matches!(old.transaction(|tx| tx.remove(queues[0])), Err(Error::Row { .. })));
        old.transaction(|tx| tx.remove_all(queues)).unwrap();
    });
}
