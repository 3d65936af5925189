relations_runtime::relations! {
    entity Account { balance: i64, #[invariant] is_valid: bool = balance >= 0 }
    entity Savings: Account { rate: i64, #[invariant] is_valid: bool = rate < 10 }
}

fn main() {}
