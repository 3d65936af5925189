use relations_runtime::relations;

#[derive(Clone, PartialEq)]
enum Signal { Go }

impl std::ops::Add for Signal {
    type Output = Self;
    fn add(self, _: Self) -> Self { self }
}

fn double(n: i64) -> i64 { n * 2 }

relations! {
    entity Light {
        signal: Signal,
        n: u8,
        a: Signal = signal + 1,
        b: i64 = double(this.n),
        e: u8 = double(1),
        c: bool = signal == Signal::Og,
        d: u8 = { this.signal() },
    }
}

fn main() {}
