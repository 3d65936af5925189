#![deny(deprecated)]

relations_runtime::relations! {
    entity Creature {
        hostile: bool,
        health: i32,
        threats: Creature* = Creature[hostile == true && health > 0],
        meant: Creature* = Creature[hostile == (hostile && health > 0)],
    }
}

fn main() {}
