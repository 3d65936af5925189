relations_runtime::relations! {
    entity Room {
        #[invariant] beds: u32,
        #[invariant] free: u32 = beds - 1,
        #[in_place] twin: Room?,
        #[transient] selected: bool,
        #[transient] #[unique] handle: u32?,
        #[ordered] neighbours: Room*,
    }
    relation Booking { #[ordered] room: Room <- ? booking, other: Room <- * others }
}

mod shape {
    relations_runtime::relations! {
        trait Shape;
        entity Thing { #[in_place] name: String, #[invariant] abstract is_fine: bool }
    }
}

fn main() {}
