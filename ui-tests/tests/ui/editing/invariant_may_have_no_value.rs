relations_runtime::relations! {
    entity Creature {}
    entity Gear {
        carrier: Creature? <- * carried,
        wearer: Creature <- * worn,
        #[invariant] is_carried: bool = carrier == wearer,
    }
}

fn main() {}
