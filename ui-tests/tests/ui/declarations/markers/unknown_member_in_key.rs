use relations_runtime::relations;

relations! {
    #[unique(building, numbr)]
    entity Room { building: String, number: u32 }
}

fn main() {}
