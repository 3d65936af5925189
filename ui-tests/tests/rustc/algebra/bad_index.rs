use relations_runtime::relations;

#[derive(PartialEq, PartialOrd)]
struct Colour;

relations! {
    #[index(owner, tags)]
    entity Item {
        owner: Item?,
        tags: String*,
        #[index] twice: u8 = 2,
        #[index] colour: Colour,
    }
}

fn main() {}
