//! Subtypes: ids, views, `kind()`, overriding, and types in expressions.

use relations_runtime::{Error, ObjectId, relations};

relations! {
    #[derive(Debug)]
    model Db;
    abstract entity Named {
        #[unique] name: String,
        abstract sound: String?,
        abstract friend: Named?,
        label: String = name,
        legs: i64* = none,
    }
    abstract entity Animal: Named { zoo: Zoo? <- * animals, age: u8 }
    abstract entity Toy: Named { price: u32, label: String = name + " (toy)" }
    entity Dog: Animal { friend: Dog?, sound: String = "woof", legs: i64+ = 1 ++ 2 ++ 3 ++ 4 }
    entity Puppy: Dog { sound: String = "yip" }
    entity RobotDog: Animal, Toy { sound: String, friend: Named = this }
    entity RobotCat: Animal, Toy { sound: String? = none, friend: Named? = zoo.oldest }
    abstract entity Unicorn: Animal {}
    entity Zoo {
        dog: RobotDog?, cat: RobotCat?,
        oldest: Animal? = { this.animals().max_by_key(|animal| animal.age()) },
        dogs: Dog* = animals as Dog,
        prices: u32* = (animals as Toy).price,
        sounds: String* = animals.sound,
        robots: Toy* = dog ++ cat,
        robot_ages: u8* = (dog ++ cat).age,
        robot_count: i64 = count(dog <+ cat),
        mascot: Named? = count(dogs) > 0 ? dog : oldest,
        has_oldest_dog: bool? = dog == oldest,
        toys: Toy* = RobotDog[zoo == this],
    }
    relation Visit { visitor: Animal <- *, Zoo*, visitor.seen <-> zoo.seen_by }
    fn dog_named(name: String) -> Dog? = Dog[name == name]
    fn label_of(named: Named) -> String = named.label
}

struct Residents {
    zoo: ZooId,
    rex: DogId,
    pup: PuppyId,
    robo: RobotDogId,
    tom: RobotCatId,
}

fn zoo() -> Result<(Db, Residents), Error> {
    let mut db = Db::new();
    let (rex, pup) = (db.insert(NewDog::new("Rex", 9))?, db.insert(NewPuppy::new("Pup", 1))?);
    let (robo, tom) = (
        db.insert(NewRobotDog::new("Robo", 2, 50, "beep"))?,
        db.insert(NewRobotCat::new("Tom", 3, 70))?,
    );
    let zoo = db.insert(NewZoo { dog: Some(robo), cat: Some(tom) })?;
    let mut editor = db.edit(zoo)?;
    editor.animals_mut().add(rex)?;
    editor.animals_mut().add(pup)?;
    db.edit(robo)?.set_zoo(Some(zoo))?;
    db.edit(AnimalId::from(tom))?.set_zoo(Some(zoo))?;
    Ok((db, Residents { zoo, rex, pup, robo, tom }))
}

#[test]
fn an_object_is_the_same_under_each_of_its_types() -> Result<(), Error> {
    let (mut db, Residents { robo, pup, .. }) = zoo()?;
    db.edit(ToyId::from(robo))?.set_name("Bolt")?;
    assert_eq!((db.view(robo).name(), db.view(AnimalId::from(robo)).name()), ("Bolt", "Bolt"));
    assert_eq!(Named::from(Toy::from(db.view(robo))), Named::from(Animal::from(db.view(robo))));
    assert_eq!(db.view(NamedId::from(robo)).kind(), AnyNamed::RobotDog(db.view(robo)));
    assert_eq!(db.view(DogId::from(pup)).kind(), AnyDog::Puppy(db.view(pup)));
    assert_eq!(format!("{:?}", db.view(ToyId::from(robo))), format!("{:?}", db.view(robo)));

    let object = ObjectId::from(NamedId::from(pup));
    assert_eq!(
        (object.type_name(), object.downcast::<DogId>(), object.downcast::<ToyId>()),
        ("Puppy", Some(pup.into()), None)
    );
    assert_eq!(db.remove(ToyId::from(robo))?.ids::<Animal>().collect::<Vec<_>>(), [robo.into()]);
    assert!(db.get(robo).is_none() && db.get(AnimalId::from(robo)).is_none());
    Ok(())
}

#[test]
fn all_and_keys_span_the_hierarchy() -> Result<(), Error> {
    let (mut db, Residents { pup, .. }) = zoo()?;
    assert!(db.all::<Named>().map(Named::name).eq(["Rex", "Pup", "Robo", "Tom"]));
    assert_eq!(
        (db.all::<Dog>().len(), db.all::<Toy>().len(), db.all::<Unicorn>().len()),
        (2, 2, 0)
    );

    let refusal = db.insert(NewRobotCat::new("Pup", 0, 0)).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "`name` must be unique, but Puppy (name = \"Pup\") already has this key"
    );
    assert_eq!((db.dog_named("Pup").map(Dog::id), db.dog_named("Tom")), (Some(pup.into()), None));
    Ok(())
}

#[test]
fn a_role_takes_any_subtype() -> Result<(), Error> {
    let (mut db, Residents { zoo, pup, tom, .. }) = zoo()?;
    let visit = db.insert(NewVisit::new(pup, zoo))?;
    assert!(db.view(pup).seen().contains(zoo) && db.view(zoo).seen_by().contains(pup));
    db.edit(visit)?.set_visitor(tom)?;
    assert!(db.remove(tom)?.contains(visit));
    Ok(())
}

#[test]
fn a_derived_member_dispatches_on_the_objects_own_type() -> Result<(), Error> {
    let (db, Residents { zoo, rex, pup, robo, tom }) = zoo()?;
    assert!(db.view(zoo).sounds().eq(["woof", "yip", "beep"]));
    assert_eq!(
        (db.view(DogId::from(pup)).sound(), db.view(robo).sound()),
        ("yip".to_owned(), "beep")
    );
    // The override in `Toy` wins over what `Animal` passes on unchanged.
    assert_eq!(
        [db.label_of(rex), db.label_of(db.view(tom)), db.view(AnimalId::from(robo)).label()],
        ["Rex", "Tom (toy)", "Robo (toy)"]
    );
    assert!(db.all::<Named>().map(|named| named.legs().count()).eq([4, 4, 0, 0]));
    assert!(db.all::<Named>().map(|named| named.friend().map(Named::name)).eq([
        None,
        None,
        Some("Robo"),
        Some("Rex")
    ]));
    Ok(())
}

#[test]
fn expressions_narrow_and_find_common_supertypes() -> Result<(), Error> {
    let (db, Residents { zoo, robo, .. }) = zoo()?;
    let zoo = db.view(zoo);
    assert!(zoo.dogs().map(Dog::name).eq(["Rex", "Pup"]) && zoo.prices().eq([50, 70]));
    assert!(zoo.robots().map(Toy::price).eq([50, 70]) && zoo.robot_ages().eq([2, 3]));
    assert_eq!(
        (zoo.robot_count(), zoo.mascot().map(Named::name), zoo.has_oldest_dog()),
        (1, Some("Robo"), Some(false))
    );
    assert!(zoo.toys().map(Toy::id).eq([robo.into()]));
    Ok(())
}

#[test]
fn an_id_reserved_for_a_subtype_is_not_filled_with_its_supertype() {
    let refusal = Db::new().transaction(|tx| {
        let reserved = tx.reserve::<Puppy>();
        tx.insert_at(reserved.into(), NewDog::new("Rex", 9))
    });
    assert!(matches!(refusal, Err(Error::NotReserved { .. })));
}
