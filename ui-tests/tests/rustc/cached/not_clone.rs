use relations_runtime::relations;

struct Token;

relations! {
    entity Node {
        #[cached] token: Token = { Token },
    }
}

fn main() {}
