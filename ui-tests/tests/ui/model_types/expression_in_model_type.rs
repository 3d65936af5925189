use relations_runtime::relations;

relations! {
    pub trait Graph;
    entity Node { weight: u32, double: u32 = weight * 2 }
}

fn main() {}
