//! The pull-up-attribute refactoring on a class diagram, which is Boronat's running example.

use relations_runtime::{Error, relations};

relations! {
    model Diagram;

    abstract entity Named { name: String }
    abstract entity Type: Named {}
    entity Primitive: Type {}

    entity Package: Named { #[owns] types: Type* <- ? package }

    entity Class: Type {
        #[acyclic] superclass: Class? <- * subclasses,
        #[owns] properties: Property* <- ! class,

        /// Its own properties, after those that it inherits.
        all_properties: Property* = superclass.all_properties ++ properties,
    }

    #[unique(class, name)]
    entity Property: Named {
        #[on_delete(restrict)] type: Type,
        signature: String = name + ": " + this.type.name,
    }
}

/// Moves each property that all subclasses of `class` have alike up into it, and returns their
/// names. One copy moves, and keeps its id; the others go.
fn pull_up(db: &mut Diagram, class: ClassId) -> Result<Vec<String>, Error> {
    let subclasses = db.view(class).subclasses();
    let copies_of = |property: Property<'_>| {
        let copy_in = |subclass: Class<'_>| {
            let copy = db.property_by_class_and_name(subclass.id(), property.name())?;
            (copy.r#type() == property.r#type()).then(|| copy.id())
        };
        Some((
            property.name().to_owned(),
            subclasses.clone().map(copy_in).collect::<Option<Vec<_>>>()?,
        ))
    };
    let candidates = subclasses.clone().take(1).flat_map(Class::properties);
    let (names, shared): (Vec<_>, Vec<_>) = candidates.filter_map(copies_of).unzip();

    db.transaction(|tx| {
        for copies in shared {
            tx.edit(class)?.properties_mut().add(copies[0])?;
            copies[1..].iter().try_for_each(|&copy| tx.remove(copy).map(drop))?;
        }
        Ok(names)
    })
}

fn print(db: &Diagram) {
    for class in db.all::<Class>() {
        let own: Vec<String> = class.properties().map(Property::signature).collect();
        println!(
            "  {} {{ {} }}, {} in all",
            class.name(),
            own.join(", "),
            class.all_properties().count()
        );
    }
}

fn main() -> Result<(), Error> {
    let mut db = Diagram::new();
    let package = db.insert(NewPackage::new("fleet"));
    let [text, number] = ["Text", "Number"].map(|name| db.insert(NewPrimitive::new(name)));
    let mut class = |name: &str, superclass, properties: &[(&str, PrimitiveId)]| {
        db.transaction(|tx| {
            let class = tx.insert(NewClass { name: name.to_owned(), superclass })?;
            tx.edit(package)?.types_mut().add(class)?;
            for &(name, ty) in properties {
                tx.insert(NewProperty::new(name, ty, class))?;
            }
            Ok(class)
        })
    };
    let vehicle = class("Vehicle", None, &[("wheels", number)])?;
    class("Car", Some(vehicle), &[("plate", text), ("size", number), ("seats", number)])?;
    let truck = class("Truck", Some(vehicle), &[("size", text), ("plate", text)])?;

    println!("before:");
    print(&db);
    println!("pulled up {:?}:", pull_up(&mut db, vehicle)?);
    print(&db);

    if let Err(refusal) = db.edit(vehicle)?.set_superclass(Some(truck)) {
        println!("refused: {refusal}");
    }
    println!("removing the package removes {} objects", db.remove(package)?.count());
    Ok(())
}
