//! Derived members: the decisions of the manual that random expressions would not pin down.

use relations_runtime::{NonEmpty, non_empty, relations};

use crate::panic_message;

relations! {
    model Db;
    entity Sample {
        tiny: i8, unsigned: u8, huge: u128, wide: i128+, size: usize, real: f32, reals: f64*,
        letter: char, names: String*, friend: Sample?,

        plus_one: i8 = tiny + 1,
        negated: i8 = -tiny,
        flipped: i8 = tiny / -1,
        rest: i8 = tiny % -1,
        below: u8 = unsigned - 1,
        total: u8 = sum(unsigned ++ 255),
        mean: u8 = avg(unsigned ++ 255 ++ 255),
        means: i128 = avg(wide) + avg(huge ++ huge) as i128,
        least: f64? = min(reals),
        greatest: f64? = max(reals),

        by_zero: f32? = real / 0,
        halved: f32 = real / 2,
        truncated: i64 = -7 / 2,
        widest: u64 = 18446744073709551615,
        lowest: i8 = -128,
        casts: f64+ = size as f64 ++ (true as u8 + letter as u8) as f64 ++ (300 as u8) as f64 ++ 2e1,
        is_late: bool = letter >= 'n',

        nothing: bool* = (true && none) ++ (none == none) ++ conj(none) ++ ((none ? true : false) <+ none),
        zeros: i64+ = sum(none) ++ count(none),
        picked: String = true ? "taken" : "skipped",
        picked_over_nothing: i64? = if true { 1 } else { none },
        graded: String? = if tiny > 0 { "up" } else if tiny < 0 { "down" },
        pairs: String* = (let others = names; names + "-" + others),
        joined: String? = concat(names),
        centred: f64* = reals - avg(reals),
        circle: Sample+ = this ++ friend ++ friend.friend,
        someone: Sample = friend <+ this,
    }
}

fn sample(change: impl FnOnce(&mut NewSample)) -> (Db, SampleId) {
    let mut new = NewSample::new(0, 0, 0, non_empty![0], 7, 3.0, 'a');
    change(&mut new);
    let mut db = Db::new();
    let id = db.insert(new).unwrap();
    (db, id)
}

#[test]
fn overflow_panics_and_names_the_member() {
    let (db, id) = sample(|new| new.tiny = i8::MAX);
    assert_eq!(
        panic_message(|| db.view(id).plus_one()),
        "arithmetic overflow in `Sample::plus_one`"
    );
    assert_eq!(panic_message(|| db.view(id).below()), "arithmetic overflow in `Sample::below`");

    let (db, id) = sample(|new| (new.tiny, new.unsigned) = (i8::MIN, 1));
    assert_eq!(panic_message(|| db.view(id).negated()), "arithmetic overflow in `Sample::negated`");
    assert_eq!(panic_message(|| db.view(id).flipped()), "arithmetic overflow in `Sample::flipped`");
    assert_eq!(panic_message(|| db.view(id).total()), "arithmetic overflow in `Sample::total`");
    assert_eq!((db.view(id).rest(), db.view(id).mean()), (0, 170));
}

#[test]
fn an_average_keeps_its_type_and_never_overflows() {
    let (db, id) =
        sample(|new| (new.huge, new.wide) = (u128::MAX, non_empty![i128::MAX, i128::MAX]));
    assert_eq!(db.view(id).means(), i128::MAX - 1);
}

#[test]
fn extremes_pass_over_nan_in_any_position() {
    for reals in [[f64::NAN, 1.0, 2.0], [1.0, f64::NAN, 2.0], [2.0, 1.0, f64::NAN]] {
        let (db, id) = sample(|new| new.reals = reals.to_vec());
        assert_eq!((db.view(id).least(), db.view(id).greatest()), (Some(1.0), Some(2.0)));
    }
}

#[test]
fn literals_take_the_type_of_their_context() {
    let (db, id) = sample(|_| {});
    let view = db.view(id);
    assert_eq!((view.by_zero(), view.halved(), view.truncated()), (None, 1.5, -3));
    assert_eq!((view.widest(), view.lowest(), view.is_late()), (u64::MAX, -128, false));
    assert_eq!(view.casts().collect::<Vec<_>>(), [7.0, 98.0, 44.0, 20.0]);
}

#[test]
fn an_operator_on_no_value_has_none_but_an_untaken_branch_does_not_count() {
    let (db, id) = sample(|_| {});
    let view = db.view(id);
    assert_eq!((view.nothing().next(), view.zeros().collect()), (None, vec![0, 0]));
    assert_eq!((view.picked(), view.picked_over_nothing()), ("taken".to_owned(), Some(1)));
    assert_eq!((view.graded(), view.joined(), view.least()), (None, None, None));
}

#[test]
fn bags_are_ordered_left_to_right_and_outer_before_inner() {
    let (db, id) =
        sample(|new| (new.names, new.reals) = (vec!["a".into(), "b".into()], vec![1.0, 5.0]));
    let view = db.view(id);
    assert_eq!(view.pairs().collect::<Vec<_>>(), ["a-a", "a-b", "b-a", "b-b"]);
    assert_eq!(
        (view.joined().unwrap(), view.centred().collect()),
        ("ab".to_owned(), vec![-2.0, 2.0])
    );
}

#[test]
fn a_derived_member_can_lead_to_objects_and_follows_updates() {
    let (mut db, id) = sample(|_| {});
    assert_eq!(db.view(id).someone(), db.view(id));

    let other = db
        .insert(NewSample {
            friend: Some(id),
            ..NewSample::new(0, 0, 0, non_empty![0], 0, 0.0, 'b')
        })
        .unwrap();
    db.edit(id).unwrap().set_friend(Some(other)).unwrap();
    let circle: NonEmpty<_> = db.view(id).circle();
    assert_eq!(circle.map(Sample::id).collect::<Vec<_>>(), [id, other, id]);
}
