relations_runtime::relations! {
    entity Tile { x: i32, y: i32, right: Tile* = Tile[x == this.x + 1 && y == this.y] }
    fn at(a: i32, b: i32) -> Tile* = Tile[x == a && y == b];
    fn either(a: i32, b: i32) -> Tile* = Tile[x == a || x == b];
    entity Lamp { is_on: bool }
    fn lamps(on: bool, lit: bool) -> Lamp* = Lamp[is_on == on && lti];
}

fn main() {}
