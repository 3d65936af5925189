mod shapes {
    relations_runtime::relations! { pub trait Shapes; entity Shape { abstract size: (u8, u8) } }
}

relations_runtime::relations! {
    model Drawing: shapes::Shapes;
    entity Shape { side: u8, size: (u8, u8) = (side, side) }
}

fn main() {}
