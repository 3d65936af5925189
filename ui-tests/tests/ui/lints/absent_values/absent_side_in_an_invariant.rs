#![deny(deprecated)]

relations_runtime::relations! {
    entity Account { limit: i64, floor: i64 }
    entity Posting {
        cents: i64,
        cap: i64?,
        account: Account?,
        #[invariant] masked: bool? = cents > 0 && cents <= cap && cents < 900,
        #[invariant] negated: bool? = !(cents < 0 || cents > account.limit),
        #[invariant] nested: bool? = cents == 0 || cents > 5 && 100 / cents > 1,
        #[invariant] within: bool? = let most = cap; if cents != 0 { cents > 0 && cents <= most },

        #[invariant] same: bool? = (this.cap) > 0 && cap < 9,
        #[invariant] asked: bool? = if count(cap) > 0 { cents > 0 && cents <= cap },
        #[invariant] mended: bool = cents > 0 && (cents <= cap <+ true),
        #[invariant] absent_together: bool? = cents <= account.limit && cents >= this.account.floor,
        #[invariant] either: bool? = cents == 0 || cents <= cap,
        no_rule: bool? = cents > 0 && cents <= cap,
    }
}

fn main() {}
