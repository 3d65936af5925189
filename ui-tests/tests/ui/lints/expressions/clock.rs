use std::time::{Instant, SystemTime};

relations_runtime::relations! {
    entity Token {
        expires: SystemTime,
        issued: Instant,
        #[invariant] is_ahead: bool = expires > SystemTime::now(),
        age: u64 = issued.elapsed().as_secs(),
        #[cached] is_old: bool = age > 60,
    }
}

fn main() {}
