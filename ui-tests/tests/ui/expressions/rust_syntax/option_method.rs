use relations_runtime::relations;

relations! {
    entity Stay { left: u32? }
    fn open() -> Stay* = Stay.filter(|it| it.left.is_none());
}

fn main() {}
