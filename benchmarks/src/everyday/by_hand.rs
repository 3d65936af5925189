//! The everyday updates on slotmaps. Like ours, its caches are emptied and then added up again.

use slotmap::{SlotMap, new_key_type};

use super::{CHILDREN, STAYS_PER_ROOM, World};

new_key_type! {
    struct CustomerKey;
    struct OrderKey;
    struct LineKey;
    struct RoomKey;
    struct StayKey;
    struct SquadKey;
    struct UnitKey;
}

#[derive(Default)]
struct Customer {
    orders: Vec<OrderKey>,
    owed: Option<i64>,
}

struct Order {
    customer: CustomerKey,
    lines: Vec<LineKey>,
    total: Option<i64>,
}

struct Line {
    order: OrderKey,
    price: i64,
    quantity: i64,
}

struct Stay {
    room: RoomKey,
    start: i64,
    end: i64,
    guests: i64,
}

struct Unit {
    squad: SquadKey,
    x: f32,
    speed: f32,
}

#[derive(Default)]
pub(super) struct ByHand {
    customers: SlotMap<CustomerKey, Customer>,
    orders: SlotMap<OrderKey, Order>,
    lines: SlotMap<LineKey, Line>,
    beds: SlotMap<RoomKey, i64>,
    stays: SlotMap<StayKey, Stay>,
    squads: SlotMap<SquadKey, Vec<UnitKey>>,
    units: SlotMap<UnitKey, Unit>,
    customer_keys: Vec<CustomerKey>,
    line_keys: Vec<LineKey>,
    stay_keys: Vec<StayKey>,
    squad_keys: Vec<SquadKey>,
    unit_keys: Vec<UnitKey>,
}

impl ByHand {
    fn add_customer(&mut self) {
        let customer = self.customers.insert(Customer::default());
        self.customer_keys.push(customer);
        for _ in 0..CHILDREN {
            let order = self.orders.insert(Order { customer, lines: Vec::new(), total: None });
            self.customers[customer].orders.push(order);
            for _ in 0..CHILDREN {
                let line = self.lines.insert(Line { order, price: 1, quantity: 2 });
                self.orders[order].lines.push(line);
                self.line_keys.push(line);
            }
        }
    }

    #[inline]
    fn add_unit(&mut self, squad: SquadKey) -> UnitKey {
        let unit = self.units.insert(Unit { squad, x: 0.0, speed: 1.0 });
        self.squads[squad].push(unit);
        unit
    }

    #[inline]
    fn leave(&mut self, unit: UnitKey, squad: SquadKey) {
        let units = &mut self.squads[squad];
        units.remove(units.iter().position(|&other| other == unit).unwrap());
    }
}

impl World for ByHand {
    fn new(size: usize) -> Self {
        let mut world = Self::default();
        (0..size / CHILDREN / CHILDREN).for_each(|_| world.add_customer());
        for _ in 0..size / STAYS_PER_ROOM {
            let room = world.beds.insert(4);
            let stay = |_| world.stays.insert(Stay { room, start: 0, end: 9, guests: 1 });
            world.stay_keys.extend((0..STAYS_PER_ROOM).map(stay));
        }
        world.squad_keys = (0..size / CHILDREN).map(|_| world.squads.insert(Vec::new())).collect();
        world.unit_keys =
            (0..size).map(|n| world.add_unit(world.squad_keys[n / CHILDREN])).collect();
        world
    }

    #[inline]
    fn advance(&mut self, unit: usize) -> f32 {
        let unit = &mut self.units[self.unit_keys[unit]];
        unit.x += unit.speed;
        unit.x
    }

    #[inline]
    fn transfer(&mut self, unit: usize, squad: usize) {
        let (unit, squad) = (self.unit_keys[unit], self.squad_keys[squad]);
        let old = std::mem::replace(&mut self.units[unit].squad, squad);
        if old != squad {
            self.leave(unit, old);
            self.squads[squad].push(unit);
        }
    }

    #[inline]
    fn replace(&mut self, unit: usize, squad: usize) {
        let old = self.units.remove(self.unit_keys[unit]).unwrap();
        self.leave(self.unit_keys[unit], old.squad);
        self.unit_keys[unit] = self.add_unit(self.squad_keys[squad]);
    }

    #[inline]
    fn set_end(&mut self, stay: usize, end: i64) -> bool {
        let stay = &mut self.stays[self.stay_keys[stay]];
        let is_valid = stay.start < end;
        if is_valid {
            stay.end = end;
        }
        is_valid
    }

    #[inline]
    fn set_guests(&mut self, stay: usize, guests: i64) -> bool {
        let stay = &mut self.stays[self.stay_keys[stay]];
        let is_valid = guests <= self.beds[stay.room];
        if is_valid {
            stay.guests = guests;
        }
        is_valid
    }

    #[inline]
    fn set_price(&mut self, position: usize, price: i64) -> i64 {
        let Self { customers, orders, lines, .. } = self;
        let line = &mut lines[self.line_keys[position]];
        line.price = price;
        let order = &mut orders[line.order];
        order.total = None;
        customers[order.customer].owed = None;

        let customer = &mut customers[self.customer_keys[position / CHILDREN / CHILDREN]];
        let total = |&order: &OrderKey| {
            let Order { lines: own, total, .. } = &mut orders[order];
            *total.get_or_insert_with(|| {
                own.iter().map(|&it| lines[it].price * lines[it].quantity).sum()
            })
        };
        *customer.owed.get_or_insert_with(|| customer.orders.iter().map(total).sum())
    }

    fn positions(&self) -> Vec<f32> {
        let units = self.squad_keys.iter().flat_map(|&squad| &self.squads[squad]);
        units.map(|&unit| self.units[unit].x).collect()
    }
}
