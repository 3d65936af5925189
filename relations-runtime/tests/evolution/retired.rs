//! Older files of a model that has `#[retired]` members and types.

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use crate::format::{Format, IN_THIS_RUN, refusal};

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Coat {
    Bare,
    Fur { length: f32, colours: Vec<String> },
}

mod old {
    use super::Coat;

    relations_runtime::relations! {
        #[derive(Clone, Serialize)]
        pub model Zoo;
        entity Keeper {
            shoe: i128?, #[unique] name: String, coats: Coat*,
            wards: Animal* <- * keepers,
            rivals: Keeper* <- * feared_by,
        }
        abstract entity Animal {
            #[unique] tag: u32, coat: Coat,
            keeper: Keeper? <- * charges,
            friends: Animal* <- * friends,
        }
        entity Ape: Animal {}
        entity Cat: Animal { lives: u8, lining: Coat, toys: Keeper* <- * playmates }
        entity Dog: Animal {}
        entity Cage { width: f64, cleaner: Keeper? <- * cages }
    }
}

mod new {
    use super::Coat;

    relations_runtime::relations! {
        #[derive(Serialize, Deserialize)]
        pub model Zoo;
        entity Keeper {
            #[retired] shoe: u8, #[unique] name: String, #[retired] #[renamed_from(coats)] jackets: Coat*,
            wards: Animal* <- * keepers,
            #[retired] feared_by: Keeper* <- * rivals,
        }
        abstract entity Animal {
            #[unique] tag: u32, #[retired] coat: Coat,
            keeper: Keeper? <- * charges,
            friends: Animal* <- * friends,
        }
        entity Ape: Animal {}
        #[retired] entity Cat: Animal { lining: Coat }
        entity Dog: Animal {}
        #[retired] entity Cage {}
    }
}

fn random_zoo(rng: &mut Rng) -> Result<old::Zoo, relations_runtime::Error> {
    use old::*;
    let (mut db, mut keepers, mut animals) = (Zoo::new(), Vec::new(), Vec::<AnimalId>::new());
    let coat = |rng: &mut Rng| {
        if rng.bool() { Coat::Bare } else { Coat::Fur { length: 0.5, colours: vec!["red".into()] } }
    };
    for name in 0..4 {
        let shoe = rng.bool().then_some(i128::MIN);
        keepers.push(db.insert(NewKeeper {
            shoe,
            name: name.to_string(),
            coats: vec![coat(rng); name],
        })?);
        db.insert(NewCage { width: 2.5, cleaner: rng.choice(&keepers).copied() })?;
    }
    for tag in 0..9 {
        animals.push(match rng.u8(..3) {
            0 => db.insert(NewApe::new(tag, coat(rng)))?.into(),
            1 => db.insert(NewCat::new(tag, coat(rng), 9, coat(rng)))?.into(),
            _ => db.insert(NewDog::new(tag, coat(rng)))?.into(),
        });
    }
    for _ in 0..60 {
        let [keeper, rival] = [(); 2].map(|()| keepers[rng.usize(..4)]);
        let [animal, friend] = [(); 2].map(|()| animals[rng.usize(..9)]);
        match (rng.u8(..5), relations_runtime::ObjectId::from(animal).downcast::<CatId>()) {
            (0, _) => drop(db.edit(keeper)?.wards_mut().add(animal)?),
            (1, _) => drop(db.edit(keeper)?.rivals_mut().add(rival)?),
            (2, _) => db.edit(animal)?.set_keeper(Some(keeper))?,
            (3, Some(cat)) => drop(db.edit(cat)?.toys_mut().add(keeper)?),
            _ => drop(db.edit(animal)?.friends_mut().add(friend)?),
        }
    }
    Ok(db)
}

#[test]
fn a_file_loads_as_if_the_retired_had_been_removed() {
    for seed in 0..40 {
        let old = random_zoo(&mut Rng::with_seed(seed)).unwrap();
        let mut expected = new::Zoo::new();
        expected.copy_all_from(&old).unwrap();
        for &format in IN_THIS_RUN {
            let loaded: new::Zoo = format.reopen(&old);
            let [loaded, expected] =
                [&loaded, &expected].map(|db| serde_json::to_string(db).unwrap());
            assert_eq!(loaded, expected, "{format:?}, seed {seed}");
            assert!(
                ["coat", "shoe", "Cat", "Cage", "rivals"].iter().all(|it| !loaded.contains(it))
            );
        }
    }
}

#[test]
fn only_a_format_without_types_needs_the_type_of_a_retired_value() {
    mod old {
        relations_runtime::relations! {
            #[derive(Serialize)] pub model Shop;
            entity Item { coat: super::Coat, stock: u32 }
        }
    }
    relations_runtime::relations! {
        #[derive(Deserialize)] model Shop;
        entity Item { #[retired] coat: (), stock: u32 }
    }
    let mut old = old::Shop::new();
    old.insert(old::NewItem::new(Coat::Bare, 7));
    for &format in IN_THIS_RUN {
        if !format.is_self_describing() {
            let message =
                "this format cannot skip `coat` unless it is declared with the type that it had";
            assert!(refusal!(format, &old => Shop).contains(message));
        } else {
            assert!(format.reopen::<Shop>(&old).all::<Item>().map(Item::stock).eq([7]));
        }
    }
}

#[test]
fn a_rule_that_needed_a_retired_object_refuses_the_file() {
    mod old {
        relations_runtime::relations! {
            #[derive(Serialize)] pub model Home;
            entity Pet {} entity Cat: Pet {} entity Bowl { pet: Pet }
        }
    }
    relations_runtime::relations! {
        #[derive(Deserialize)] model Home;
        entity Pet {} #[retired] entity Cat: Pet {} entity Bowl { pet: Pet }
    }
    let mut old = old::Home::new();
    let cat = old.insert(old::NewCat {});
    old.insert(old::NewBowl::new(cat)).unwrap();
    assert_eq!(
        refusal!(Format::Json, &old => Home),
        "objects.Bowl[0].pet: this must hold exactly 1, but holds 0; \
         the object has lost a link to the retired type `Cat`"
    );
}
