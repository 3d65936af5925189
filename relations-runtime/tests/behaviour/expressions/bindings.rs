//! `let` and `group_by`.

use relations_runtime::{Error, NonEmpty, relations};

use crate::{counted, with_calls};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Finish {
    Raw,
    Painted,
}

relations! {
    model Catalogue;
    entity Part {
        name: String,
        maker: String?,
        price: i32,
        mass: f64,
        #[default(Finish::Raw)] finish: Finish,
        #[owns] parts: Part* <- ? whole,

        margin: i32? = let net = price - sum(parts.price); net * 100 / price,
        spread: i32? = let prices = parts.map(|it| counted(it.price) as i32); max(prices) - min(prices),
        label: String = let title = name + "!"; let title = title + title; title,
        makers: String* = let all = parts.maker + "."; all ++ all,
        both: (String, i32) = let (a, b) = (name + "?", price); (a, b + 1),
        small: u8 = let _unused = name; 3,
        own: String = let maker = maker; maker <+ name,
        family: Part+ = let all = *parts; all,
        size: usize = let all = parts; { all.len() },
        total: i32 = let below = parts; price + sum(below.total),
        nested: i32* = parts.map(|it| let twice = it.price * 2; twice + price),
        by_size: (i64, i64)+ = this.*parts.group_by(|it| count(it.parts), |size, all| (size, count(all))),
        by_owner: i32* = parts.group_by(|it| it.finish, |_, all| sum(all.total)),
    }

    fn dearest() -> (String, i32)* = Part.group_by(|it| it.maker, |maker, parts| (maker, max(parts.price)));
    fn by_mass() -> (f64, i64)* = Part.group_by(|it| it.mass, |mass, parts| (mass, count(parts)));
    fn names() -> String* = Part.map(|it| it.name + "").group_by(|name| name.len(), |_, names| concat(names));
    fn summaries() -> (String, i64, i32, String)* = Part.group_by(|it| it.maker, |maker, all| (maker, count(all), sum(all.price * 2) + 1, min(all.parts.name)));
    fn guarded() -> i32* = Part.group_by(|it| it.maker, |maker, all| if maker == "a" { sum(all.price * 100_000_000) } else { 0 });
    fn regrouped() -> Part* = Part.group_by(|it| (it.maker, it.finish), |(_, _), parts| parts.rev());
}

fn catalogue() -> Result<(Catalogue, [PartId; 4]), Error> {
    let mut db = Catalogue::new();
    let rows = [
        ("bike", Some("b"), 100, 0.0),
        ("bell", Some("a"), 5, f64::NAN),
        ("saddle", Some("b"), 20, -0.0),
        ("pin", None, 1, f64::NAN),
    ];
    let ids = rows.map(|(name, maker, price, mass)| {
        db.insert(NewPart { maker: maker.map(str::to_owned), ..NewPart::new(name, price, mass) })
    });
    db.edit(ids[0])?.parts_mut().extend(ids[1..].iter().copied())?;
    Ok((db, ids))
}

#[test]
fn a_variable_is_the_whole_bag_and_is_worked_out_once() -> Result<(), Error> {
    let (db, [bike, _, _, pin]) = catalogue()?;
    let bike = db.view(bike);
    assert_eq!(with_calls(|| bike.spread()), (Some(19), 3));
    assert_eq!((bike.margin(), bike.small(), bike.size(), bike.total()), (Some(74), 3, 3, 126));
    assert_eq!((bike.label(), bike.both()), ("bike!bike!".to_owned(), ("bike?".to_owned(), 101)));
    assert_eq!((bike.own(), db.view(pin).own()), ("b".to_owned(), "pin".to_owned()));
    assert!(bike.makers().eq(["a.", "b.", "a.", "b."]) && bike.nested().eq([110, 140, 102]));
    assert_eq!(NonEmpty::first(bike.family()), bike);
    Ok(())
}

#[test]
fn groups_come_in_the_order_of_their_first_values() -> Result<(), Error> {
    let (mut db, [bike, bell, saddle, _]) = catalogue()?;
    assert!(db.dearest().eq([("b".to_owned(), 100), ("a".to_owned(), 5)]));
    assert_eq!(format!("{:?}", db.by_mass().collect::<Vec<_>>()), "[(0.0, 2), (NaN, 2)]");
    assert!(
        db.summaries().eq([("b".to_owned(), 2, 241, "bell".to_owned())])
            && db.guarded().eq([0, 500_000_000])
    );
    assert!(db.names().eq(["bikebell", "saddle", "pin"]));
    assert!(db.regrouped().map(Part::id).eq([saddle, bike, bell]));
    assert!(db.view(bike).by_size().into_iter().eq([(3, 1), (0, 3)]));
    db.edit(saddle)?.set_finish(Finish::Painted);
    assert!(db.view(bike).by_owner().eq([6, 20]));
    Ok(())
}
