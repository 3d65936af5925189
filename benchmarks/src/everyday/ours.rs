//! The everyday updates on a `relations!` model.

use relations_runtime::relations;

use super::{CHILDREN, STAYS_PER_ROOM, World};

relations! {
    entity Customer { #[cached] owed: i64 = sum(orders.total) }
    entity Order {
        customer: Customer <- * orders,
        #[cached] total: i64 = sum(lines.map(|it| it.price * it.quantity)),
    }
    entity Line { order: Order <- * lines, price: i64, quantity: i64 }

    entity Room { beds: i64 }
    entity Stay {
        room: Room <- * stays,
        start: i64,
        end: i64,
        guests: i64,
        #[invariant] lasts: bool = start < end,
        #[invariant] fits: bool = guests <= room.beds,
    }

    entity Squad {}
    entity Unit { squad: Squad <- * units, x: f32, speed: f32 }
}

pub(super) struct Ours {
    db: Model,
    customers: Vec<CustomerId>,
    lines: Vec<LineId>,
    stays: Vec<StayId>,
    squads: Vec<SquadId>,
    units: Vec<UnitId>,
}

fn build(size: usize) -> Result<Ours, relations_runtime::Error> {
    let (mut db, parents) = (Model::new(), size / CHILDREN);
    let customers = db.insert_all((0..parents / CHILDREN).map(|_| NewCustomer::new()))?;
    let orders = db.insert_all((0..parents).map(|n| NewOrder::new(customers[n / CHILDREN])))?;
    let lines = db.insert_all((0..size).map(|n| NewLine::new(orders[n / CHILDREN], 1, 2)))?;
    let rooms = db.insert_all((0..size / STAYS_PER_ROOM).map(|_| NewRoom::new(4)))?;
    let stays =
        db.insert_all((0..size).map(|n| NewStay::new(rooms[n / STAYS_PER_ROOM], 0, 9, 1)))?;
    let squads = db.insert_all((0..parents).map(|_| NewSquad::new()))?;
    let units = db.insert_all((0..size).map(|n| NewUnit::new(squads[n / CHILDREN], 0.0, 1.0)))?;
    Ok(Ours { db, customers, lines, stays, squads, units })
}

impl World for Ours {
    fn new(size: usize) -> Self {
        build(size).expect("the first objects keep the rules")
    }

    #[inline]
    fn advance(&mut self, unit: usize) -> f32 {
        let mut unit = self.db.edit(self.units[unit]).unwrap();
        let x = unit.view().x() + unit.view().speed();
        unit.set_x(x);
        x
    }

    #[inline]
    fn transfer(&mut self, unit: usize, squad: usize) {
        self.db.edit(self.units[unit]).unwrap().set_squad(self.squads[squad]).unwrap();
    }

    #[inline]
    fn replace(&mut self, unit: usize, squad: usize) {
        self.db.remove(self.units[unit]).unwrap();
        self.units[unit] = self.db.insert(NewUnit::new(self.squads[squad], 0.0, 1.0)).unwrap();
    }

    #[inline]
    fn set_end(&mut self, stay: usize, end: i64) -> bool {
        self.db.edit(self.stays[stay]).unwrap().set_end(end).is_ok()
    }

    #[inline]
    fn set_guests(&mut self, stay: usize, guests: i64) -> bool {
        self.db.edit(self.stays[stay]).unwrap().set_guests(guests).is_ok()
    }

    #[inline]
    fn set_price(&mut self, line: usize, price: i64) -> i64 {
        self.db.edit(self.lines[line]).unwrap().set_price(price);
        self.db.view(self.customers[line / CHILDREN / CHILDREN]).owed()
    }

    fn positions(&self) -> Vec<f32> {
        self.squads.iter().flat_map(|&squad| self.db.view(squad).units()).map(Unit::x).collect()
    }
}
