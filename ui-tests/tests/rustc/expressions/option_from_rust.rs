use relations_runtime::relations;

relations! {
    entity Field {
        text: String,
        number: i64? = text.parse::<i64>().ok(),
        rest: String? = text.strip_prefix("#"),
    }
}

fn main() {}
