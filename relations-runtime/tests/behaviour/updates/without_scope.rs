//! An update that nothing observes may run with no journal. It must then do exactly what it does
//! with one.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use fastrand::Rng;
use relations_runtime::{Error, relations};

relations! {
    model Hotel;
    entity Room {
        beds: i64,
        rate: i64,
        #[cached] occupied: i64 = sum(stays.guests),
        #[cached] label: String = occupied.to_string(),
        #[invariant] has_beds: bool = beds > 0,
        #[invariant] is_not_full: bool = occupied <= beds * 4,
    }
    entity Stay {
        room: Room <- * stays,
        guests: i64,
        nights: i64,
        #[cached] price: i64 = nights * room.rate,
        #[invariant] has_guests: bool = guests > 0,
        #[invariant] fits: bool = guests <= room.beds,
        #[invariant] is_affordable: bool = price < 1000,
    }
    entity Floor { #[cached] weight: i64 = sum(carts.load) }
    entity Cart { floor: Floor? <- * carts, load: i64, tags: Tag* <- * carts, dock: Dock? <- ? cart }
    entity Dock {}
    entity Tag { #[unique] code: u32, note: Rc<()> }
}

struct Side {
    db: Hotel,
    rooms: Vec<RoomId>,
    stays: Vec<StayId>,
    floors: Vec<FloorId>,
    carts: Vec<CartId>,
    docks: Vec<DockId>,
    tags: Vec<TagId>,
}

impl Side {
    fn new(note: &Rc<()>) -> Result<Self, Error> {
        let mut db = Hotel::new();
        let rooms = db.insert_all((0..2).map(|_| NewRoom::new(3, 10)))?;
        let stays = db.insert_all((0..9).map(|n| NewStay::new(rooms[n % 2], 1, 1)))?;
        let floors = db.insert_all((0..3).map(|_| NewFloor::new()))?;
        let carts = db.insert_all((0..20).map(NewCart::new))?;
        let docks = db.insert_all((0..3).map(|_| NewDock::new()))?;
        let tags = db.insert_all((0..4).map(|code| NewTag::new(code, note.clone())))?;
        Ok(Self { db, rooms, stays, floors, carts, docks, tags })
    }

    /// One random update. Returns the invariant that has refused it, if any.
    fn update(&mut self, rng: &mut Rng, note: &Rc<()>) -> Result<Option<&'static str>, Error> {
        let (db, cart, tag) = (&mut self.db, rng.usize(..20), rng.usize(..4));
        let (room, stay) = (self.rooms[rng.usize(..2)], self.stays[rng.usize(..9)]);
        let outcome = match rng.u8(..11) {
            0 => db.edit(stay)?.set_guests(rng.i64(0..6)),
            1 => db.edit(stay)?.set_nights(rng.i64(0..120)),
            2 => db.edit(room)?.set_beds(rng.i64(0..6)),
            3 => db.edit(room)?.set_rate(rng.i64(5..15)),
            other => {
                let mut editor = db.edit(self.carts[cart])?;
                match other {
                    4 => editor.set_load(rng.i64(0..9)),
                    5 => editor.set_floor(Some(self.floors[rng.usize(..3)]))?,
                    6 => editor.set_dock(Some(self.docks[rng.usize(..3)]))?,
                    7 => _ = editor.tags_mut().add(self.tags[tag])?,
                    8 => _ = editor.tags_mut().remove(self.tags[tag])?,
                    9 => {
                        db.remove(self.carts[cart])?;
                        assert!(db.get(self.carts[cart]).is_none());
                        self.carts[cart] = db.insert(NewCart::new(1))?;
                    }
                    _ => {
                        db.remove(self.tags[tag])?;
                        self.tags[tag] = db.insert(NewTag::new(tag as u32, note.clone()))?;
                    }
                }
                Ok(())
            }
        };
        match outcome {
            Err(Error::Invariant { member, .. }) => Ok(Some(member)),
            other => other.map(|()| None),
        }
    }

    /// The stored values and links, and with `reads_caches` the cached values too.
    fn state(&self, reads_caches: bool) -> String {
        let db = &self.db;
        let position = |cart: Cart<'_>| self.carts.iter().position(|&it| it == cart.id());
        let positions = |carts: Vec<Cart<'_>>| Vec::from_iter(carts.into_iter().map(position));
        let rooms =
            db.all::<Room>().map(|it| (it.beds(), it.rate(), reads_caches.then(|| it.label())));
        let stays =
            db.all::<Stay>().map(|it| (it.guests(), it.nights(), reads_caches.then(|| it.price())));
        let floors = db
            .all::<Floor>()
            .map(|it| (positions(it.carts().collect()), reads_caches.then(|| it.weight())));
        let docks = db.all::<Dock>().map(|it| it.cart().map(position));
        let tags = self.tags.iter().map(|&it| positions(db.view(it).carts().collect()));
        let rules = (Vec::from_iter(rooms), Vec::from_iter(stays));
        format!(
            "{:?}",
            (rules, Vec::from_iter(floors), Vec::from_iter(docks), Vec::from_iter(tags))
        )
    }
}

#[test]
fn updates_do_the_same_whether_or_not_the_feed_observes_them() -> Result<(), Error> {
    let mut refusals = Vec::new();
    for seed in 0..20 {
        let note = Rc::new(());
        let (mut unobserved, mut observed) = (Side::new(&note)?, Side::new(&note)?);
        observed.db.track_changes(true);
        let mut rng = Rng::with_seed(seed);
        for step in 0..300 {
            let (rng, reads_caches) = (rng.fork(), step % 3 == 0);
            let [a, b] = [&mut unobserved, &mut observed].map(|side| {
                let before = side.db.revision();
                let refusal = side.update(&mut rng.clone(), &note).unwrap();
                side.db.check().unwrap();
                (refusal, side.db.revision() != before, side.state(reads_caches))
            });
            assert_eq!(a, b, "seed {seed}, step {step}");
            assert_eq!(Rc::strong_count(&note), 1 + 2 * 4);
            refusals.extend(a.0);
        }
    }
    for invariant in ["has_beds", "is_not_full", "has_guests", "fits", "is_affordable"] {
        assert!(refusals.contains(&invariant), "{invariant} has refused nothing");
    }
    Ok(())
}

/// The first invariant refuses the write before the second has read the emptied `occupied` again.
#[test]
fn an_invariant_that_a_refusal_has_cut_short_still_hears_of_the_next_change() -> Result<(), Error> {
    relations! {
        entity Account {
            balance: i64,
            #[cached] doubled: i64 = balance * 2,
            #[invariant] is_positive: bool = balance > 0,
            #[invariant] is_small: bool = doubled < 100,
        }
    }
    let mut db = Model::new();
    let account = db.insert(NewAccount::new(1))?;
    for (balance, refuser) in [(0, "is_positive"), (50, "is_small")] {
        let refusal = db.edit(account)?.set_balance(balance);
        assert!(matches!(refusal, Err(Error::Invariant { member, .. }) if member == refuser));
    }
    assert_eq!(db.view(account).doubled(), 2);
    Ok(())
}

#[test]
fn a_write_is_taken_back_if_its_invariant_panics() -> Result<(), Error> {
    let Side { mut db, stays, .. } = Side::new(&Rc::new(()))?;
    let revision = db.revision();
    let overflow =
        catch_unwind(AssertUnwindSafe(|| db.edit(stays[0]).unwrap().set_nights(i64::MAX)));
    assert!(overflow.is_err());
    assert_eq!((db.view(stays[0]).nights(), db.view(stays[0]).price()), (1, 10));
    assert_eq!(db.revision(), revision);
    assert!(db.edit(stays[0])?.set_nights(100).is_err());
    db.edit(stays[0])?.set_nights(99)?;
    db.check()
}

#[test]
fn a_removal_frees_its_object_before_a_cached_value_is_dropped() {
    #[derive(Clone, PartialEq)]
    pub struct PanicsInRemoval;

    thread_local!(static IS_REMOVING: Cell<bool> = const { Cell::new(false) });

    impl Drop for PanicsInRemoval {
        fn drop(&mut self) {
            assert!(!IS_REMOVING.take());
        }
    }

    relations! { entity Page { text: Rc<()>, #[cached] image: PanicsInRemoval = { PanicsInRemoval } } }
    let (mut db, text) = (Model::new(), Rc::new(()));
    let page = db.insert(NewPage::new(text.clone()));
    drop(db.view(page).image());
    IS_REMOVING.set(true);
    assert!(catch_unwind(AssertUnwindSafe(|| db.remove(page))).is_err());
    assert_eq!(Rc::strong_count(&text), 1);
}
