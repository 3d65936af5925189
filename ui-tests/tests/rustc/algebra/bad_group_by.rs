#[derive(PartialEq)]
struct Colour;

relations_runtime::relations! {
    entity Part { tags: String*, price: i64, colour: Colour }
    fn by_tags() -> i64* = Part.group_by(|it| it.tags, |_, parts| count(parts));
    fn one_lambda() -> i64* = Part.group_by(|it| it.price);
    fn one_group() -> i64 = Part.group_by(|it| it.price, |price, _| price);
    fn by_colour() -> i64* = Part.group_by(|it| it.colour, |_, parts| count(parts));
}

fn main() {}
