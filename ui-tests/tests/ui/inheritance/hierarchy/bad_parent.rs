use relations_runtime::relations;

relations! {
    entity Animal {}
    entity Dog: Animl {}
    entity Cat: Animal, Animal {}
    relation Chase { Dog* Cat* }
    entity Hunt: Chase {}
    entity AnyAnimal {}
}

fn main() {}
