//! A model as large as UML's metamodel can be declared and used.

include!(concat!(env!("OUT_DIR"), "/large.rs"));

#[test]
fn a_model_of_243_classes_and_482_references_works() -> Result<(), relations_runtime::Error> {
    let mut db = Uml::new();
    let (outer, inner) = (db.insert(NewC240::new())?, db.insert(NewC242::new())?);
    db.edit(outer)?.parts_mut().add(inner)?;
    assert_eq!((db.view(outer).size(), db.view(inner).owner()), (2, Some(outer.into())));
    assert_eq!(db.clone().remove(outer)?.count(), 2);
    db.check()
}
