//! What each lint refuses, and the similar code that it must accept.

use super::compile;

fn errors(members: &str) -> Vec<String> {
    let source = format!(
        "entity Order {{
            flag: bool, maybe: bool?, due: i64?, limit: i64?, n: i64, tags: String*, start: Instant,
            clerk: Clerk?, lines: Line*, extras: Line*, {members}
        }}
        relation Review {{ Order* Clerk*, stars: i64 }}
        entity Clerk {{ age: i64, is_senior: bool }}
        entity Line {{ price: i64, quantity: i64, discount: i64?, sizes: i64* }}"
    );
    compile(source.parse().unwrap()).1
}

/// Asserts that each of `refused` gets one error with these words, and each of `accepted` none.
#[track_caller]
fn judge(words: &str, refused: &[&str], accepted: &[&str]) {
    for members in refused {
        let errors = errors(members);
        assert!(matches!(&errors[..], [only] if only.contains(words)), "{members}: {errors:?}");
    }
    for members in accepted {
        assert_eq!(errors(members), [""; 0], "{members}");
    }
}

#[test]
fn two_bags_from_the_same_items_are_not_combined() {
    let refused = [
        "m: i64 = sum(lines.price * lines.quantity)",
        "m: i64 = sum((this.lines.price + 1) * -lines.quantity)",
        "m: bool* = lines.price > lines.discount",
        "m: i64* = f(lines.price, lines.quantity)",
        "m: i64* = lines.price.max(lines.quantity)",
        "m: i64* = lines.sizes * lines.price",
        "m: i64* = lines.filter(|it| it.price > 0).price * lines.quantity",
        "prices: i64* = lines.price, m: i64* = prices * lines.quantity",
        "m: i64* = let all = lines; all.price * all.quantity",
        "m: i64* = Line.price * Line.quantity",
        "m: i64* = reviews.stars * clerks.age",
        "fn prices(k: i64) -> i64* = lines.price * k, m: i64* = this.prices(1) * lines.quantity",
        "net: i64* = let k = 1; lines.price * k, m: i64* = net * lines.quantity",
    ];
    let accepted = [
        "m: i64 = sum(lines.map(|it| it.price * it.quantity))",
        "m: i64* = lines.price * extras.quantity",
        "m: i64* = lines.price * max(lines.quantity)",
        "m: i64* = lines.price * lines.first().quantity",
        "m: i64* = lines.map(|it| it.price * lines.quantity)",
        "m: i64* = let others = lines.quantity; lines.price * others",
        "m: i64* = let others = lines; lines.price * others.quantity",
        "m: (i64, i64)* = (lines.price, lines.quantity)",
        "m: i64* = lines.price ++ lines.quantity",
        "m: i64* = lines.discount <+ lines.price",
        "m: bool* = lines.price in lines.quantity",
        "m: Line* = lines - lines.first() | lines & lines",
        "m: i64? = clerk.age * clerk.age",
    ];
    judge("this combines every value", &refused, &accepted);
}

#[test]
fn an_absent_side_may_not_hide_the_other() {
    let refused = [
        "m: Line* = lines.filter(|it| it.price > 0 || it.discount > 0)",
        "m: Line* = lines.filter(|it| !(it.price > 0 && it.discount > 0))",
        "m: bool = flag || maybe <+ false",
        "m: bool = flag && maybe <+ true",
        "m: i64? = if flag || maybe { 1 }",
        "m: i64? = if flag && maybe { 1 } else { 2 }",
        "#[invariant] m: bool? = flag && due > 0",
        "#[invariant] m: bool? = due > 0 && limit > 0",
        "#[invariant] m: bool? = !(flag || maybe)",
        "#[invariant] m: bool? = let both = flag && maybe; both",
        "both: bool? = flag && maybe, #[invariant] m: bool? = both",
        "#[invariant] m: bool* = lines.map(|it| it.price > 0 && it.discount < 50)",
        "m: bool? = conj(lines.map(|it| it.price > 0 && it.discount < 50))",
        "m: bool? = disj(lines.map(|it| it.price > 0 || it.discount < 50))",
    ];
    let accepted = [
        "m: Line* = lines.filter(|it| it.price > 0 && it.discount > 0)",
        "m: Line* = lines.filter(|it| !(it.price > 0 || it.discount > 0))",
        "m: Line* = lines.filter(|it| it.discount < 0 || it.discount > 9)",
        "m: Line* = lines.filter(|it| it.price > 0 || (it.discount > 0 <+ false))",
        "m: bool? = flag || maybe",
        "m: bool = flag && maybe <+ false",
        "m: bool = flag || maybe <+ true",
        "m: bool = clerk.is_senior || clerk.age > 60 <+ false",
        "m: i64? = if flag && maybe { 1 }",
        "m: bool = if count(due) > 0 { flag || due > 0 } <+ false",
        "#[invariant] m: bool? = flag || due > 0",
        "#[invariant] m: bool? = due > 0 && due < 9",
        "#[invariant] m: bool? = count(due) == 0 || due > 0",
        "#[invariant] m: bool? = conj(lines.map(|it| it.price > 0 || it.discount < 50))",
    ];
    judge("whatever its other tests say", &refused, &accepted);
}

#[test]
fn a_conditional_without_a_condition_may_not_vanish_in_a_bag() {
    let refused = [
        "m: i64 = sum(lines.map(|it| if it.discount > 0 { 0 } else { it.price }))",
        "m: i64* = lines.map(|it| it.discount > 0 ? 0 : it.price)",
        "m: Line* = if maybe { lines } else { extras }",
        "m: i64* = n ++ (if maybe { 1 } else { 2 })",
    ];
    let accepted = [
        "m: i64? = if maybe { 1 } else { 2 }",
        "m: i64* = lines.map(|it| let w = it.price as f64; w > 0.0 ? (9.0 / w > 5.0 ? 1 : 2) : 0)",
        "m: i64 = if maybe { 1 } else { 2 } <+ 3",
        "m: i64* = lines.map(|it| if it.discount > 0 { it.price })",
        "m: i64* = lines.map(|it| if it.discount > 0 { 0 } else { it.price } <+ it.price)",
        "m: i64* = lines.map(|it| if it.discount > 0 { 0 } else { it.discount })",
        "m: i64* = lines.filter(|it| count(it.discount) > 0).map(|it| it.discount > 0 ? 0 : 1)",
    ];
    judge("neither branch is taken", &refused, &accepted);
}

#[test]
fn what_is_kept_may_not_read_the_clock() {
    let refused = [
        "#[invariant] m: bool = start < Instant::now()",
        "#[cached] m: Time = chrono::Utc::now()",
        "#[cached] m: Time = OffsetDateTime::now_utc()",
        "#[cached] m: Time = { jiff::Zoned::now() }",
        "#[cached] m: Duration = start.elapsed()",
        "now: Time = Local::now(), #[cached] m: Time = now",
        "now: Time = Local::now(), #[cached(reads(now))] m: Time = f(this)",
        "age: Duration = start.elapsed(), #[cached(reads(start))] m: Duration = { this.age() }",
    ];
    let accepted = [
        "m: bool = start < Instant::now()",
        "#[default(Instant::now())] made: Instant, #[cached] m: bool = made < start",
        "#[cached] m: Time = Calendar::now(n)",
        "#[cached] m: Time = tags.first().elapsed() <+ Time::ZERO",
    ];
    judge("reads the clock", &refused, &accepted);
}

#[test]
fn a_fallback_must_be_able_to_matter() {
    let refused = ["m: i64 = n <+ 0", "m: i64 = sum(lines.price) <+ 1"];
    let accepted =
        ["m: i64 = sum(lines.price) <+ 0", "m: i64 = count(lines) <+ 0", "m: i64 = due <+ 0"];
    judge("this fallback is never used", &refused, &accepted);
    judge(
        "binds most loosely",
        &["m: i64 = due <+ 0 + n"],
        &["m: i64 = due <+ (0 + n)", "m: i64 = due <+ 1 + n"],
    );
}

#[test]
fn an_inequality_may_not_drop_what_has_no_value() {
    let refused = ["m: Line* = lines.filter(|it| it.discount != 5)"];
    let accepted = [
        "m: Line* = lines.filter(|it| it.price != 5)",
        "m: Line* = lines.filter(|it| it.discount != 5 <+ false)",
        "m: Line* = lines.filter(|it| it.discount > 0 && it.discount != 5)",
    ];
    judge("`filter` would drop the item", &refused, &accepted);
}

#[test]
fn a_subtype_adds_to_the_invariants_of_its_parent() {
    let errors = |parent: &str, child: &str| {
        let source = format!("abstract entity A {{ n: i64, {parent} }} entity B: A {{ {child} }}");
        compile(source.parse().unwrap()).1
    };
    let rule = "#[invariant] ok: bool = n > 0";
    for child in [rule, "ok: bool = true"] {
        assert!(errors(rule, child)[0].contains("would replace the invariant"), "{child}");
    }
    let accepted = [
        (rule, "#[invariant] small: bool = n < 9"),
        ("#[invariant] abstract ok: bool", "ok: bool = n > 0"),
        ("limit: i64 = 5, #[invariant] ok: bool = n < limit", "limit: i64 = 9"),
    ];
    for (parent, child) in accepted {
        assert_eq!(errors(parent, child), [""; 0], "{parent}");
    }
}
