//! Models and model types that another crate declares, in either edition.

use relations_consumer as edition_2024;
use relations_consumer_2021 as edition_2021;

#[test]
fn a_model_works_wherever_it_was_declared() {
    let labels = [
        edition_2024::bare::first_label(),
        edition_2024::shadowed::first_label(),
        edition_2021::bare::first_label(),
        edition_2021::shadowed::first_label(),
    ];
    assert_eq!(labels.map(Result::unwrap), ["short"; 4]);
    assert!(edition_2021::private_model_is_empty());
}

#[test]
fn another_crate_updates_and_reads_it() -> Result<(), renamed::Error> {
    use edition_2021::shadowed::{NewJoint, NewKit, Works};
    let mut db = Works::new();
    let (a, b) = (db.insert(NewKit::new("a"))?, db.insert(NewKit::new("b"))?);
    db.insert(NewJoint::new(a, b))?;
    assert_eq!(edition_2021::shapes::edges(&db), [["a!", "b!"]]);
    Ok(())
}

#[test]
fn a_model_claims_the_model_types_of_two_other_crates() -> Result<(), renamed::Error> {
    renamed::relations! {
        model Town: edition_2021::shapes::Graph, edition_2024::shapes::Graph;
        entity Node { #[unique] name: String, label: String = name, tags: String* }
        relation Edge { source: Node <- * outgoing, target: Node <- * incoming }
    }
    let mut db = Town::new();
    let square = db.insert(NewNode::new("square"))?;
    db.insert(NewEdge::new(square, square))?;
    assert_eq!(
        [edition_2021::shapes::edges(&db), edition_2024::shapes::edges(&db)],
        [[["square"; 2]]; 2]
    );
    Ok(())
}

mod parts {
    /// Spelled like the other crate's.
    pub struct Weight(pub &'static str);
}

renamed::relations! { pub part parcels; entity Parcel { weight: crate::parts::Weight } }

#[test]
fn a_model_includes_the_parts_of_another_crate() {
    renamed::relations! {
        model Post;
        include edition_2021::parts::loads;
        include parcels;
        entity Driver { lorry: Lorry, weight: crate::parts::Weight, burden: i64 = count(lorry.heavy) }
    }
    let mut db = Post::new();
    let load = db.insert(NewLoad::new(edition_2021::parts::Weight(40)));
    let lorry = db.insert(NewLorry::new());
    db.edit(lorry).unwrap().loads_mut().add(load).unwrap();
    let driver = db.insert(NewDriver::new(lorry, parts::Weight("private"))).unwrap();
    let parcel = db.insert(NewParcel::new(parts::Weight("light")));
    assert_eq!((db.view(driver).burden(), db.view(parcel).weight().0), (1, "light"));
}
