use relations_runtime::relations;

relations! {
    entity Team {
        exclusive: u8 2..4,
        open: u8 2..,
        bare: u8 3,
        backwards: u8 4..=1,
        nothing: u8 0..=0,
        doubled: u8?*,
        fraction: u8 1..=2.5,
        late: Team <- teams*,
    }
}

fn main() {}
