struct Digits(u32);

impl Digits {
    fn group_by(&self, size: u32) -> u32 {
        self.0 / size
    }
}

relations_runtime::relations! {
    entity Part { digits: Digits, groups: u32 = digits.group_by(3u32) }
}

fn main() {}
