//! The family queries of Binate, a query language of binary relations, on an invented family.

use relations_runtime::{Error, relations};

relations! {
    model Family;

    entity Person {
        #[unique] name: String,
        #[index] born: u16,
        mother: Person?,
        father: Person?,

        parent: Person* = mother | father,
        parents: (Person, Person)? = (father, mother),

        siblings: Person* = parent.~parent - this,
        full_siblings: Person* = parents.~parents - this,
        older: Person* = Person.filter(|other| other.born < born),
        older_siblings: Person* = siblings & older,
        ancestors: Person* = ^parent,
    }
}

/// Name, year of birth, mother and father; parents come before their children.
const PEOPLE: [(&str, u16, &str, &str); 9] = [
    ("Ada", 1930, "", ""),
    ("Bea", 1955, "Ada", ""),
    ("Cal", 1953, "", ""),
    ("Dov", 1950, "", ""),
    ("Eli", 1976, "Bea", "Dov"),
    ("Fay", 1980, "Bea", "Cal"),
    ("Gus", 1983, "Bea", "Cal"),
    ("Hal", 1987, "Bea", "Cal"),
    ("Ivy", 2010, "Fay", ""),
];

fn names<'m>(people: impl Iterator<Item = Person<'m>>) -> String {
    people.map(Person::name).collect::<Vec<_>>().join(", ")
}

fn main() -> Result<(), Error> {
    let mut db = Family::new();
    for (name, born, mother, father) in PEOPLE {
        let [mother, father] = [mother, father].map(|name| db.person_by_name(name).map(Person::id));
        db.insert(NewPerson { name: name.to_owned(), born, mother, father })?;
    }
    for person in db.persons_by_born().range(1975..) {
        println!("{}", person.name());
        println!("  siblings: [{}]", names(person.siblings()));
        println!("  full siblings: [{}]", names(person.full_siblings()));
        println!("  older siblings: [{}]", names(person.older_siblings()));
        println!("  ancestors: [{}]", names(person.ancestors()));
    }
    Ok(())
}
