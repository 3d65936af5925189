//! Names that mean something to Rust, or to the generated code.

/// Entities named like the prelude's types, the runtime's, and type parameters.
pub mod types {
    renamed::relations! {
        #[derive(Debug, Clone, Serialize, Deserialize)]
        pub model Id;
        entity Result { option: Option? <- * results, #[unique] text: std::string::String, size: i64 = count(option.vec) }
        entity Option { vec: Vec* <- ? option, #[cached] errors: Error* = vec as Error }
        abstract entity Vec { string: String? }
        entity String { #[index] chars: char, iterator: Iterator+ }
        entity Error: Vec { fn with(other: Option?, more: Result*) -> Option* = other ++ more.option }
        entity Iterator { #[owns] rest: Iterator?, length: i64 = rest.length + 1 <+ 1 }
        relation Some { None* Ok* }
        entity None {} entity Ok {} entity Err {} entity Box {} entity From {} entity Default {} entity Clone {}
        entity Debug {} entity Sized {} entity Model {} entity View {} entity Row {} entity Direct {}
        entity Revision {} entity Copies {} entity Peeking {} entity Peeks {} entity Item {} entity ItemPeek { item: Item }
        entity M {} entity I {} entity N {} entity V {} entity T {} entity E {} entity S {} entity D {} entity H {}
    }
}

/// Members named like keywords, helpers and the methods of common traits.
pub mod members {
    renamed::relations! {
        #[derive(Debug, Clone, Serialize, Deserialize)]
        pub model Names;
        #[unique(type, self, id)]
        #[index(model, new)]
        abstract entity Base {
            type: String, self: u8, id: u8, kind: u8, new: u8, model: u8, gen: u8, #[default(2)] value: u8,
            count: i64, product: Thing* <- * from, clone: Thing? <- * into,
            total: i64 = count + count(product) + sum(product.count) + (clone.count <+ 0),
            #[cached] eq: Thing* = product.clone | product.into as Thing,
            fn map(new: u8, draft: u8, db: u8?, f: String*) -> i64 = (new + draft + this.self + (db <+ id)) as i64 + count(f),
            fn hash(these, db: u8, model: Thing) -> u8* = these.kind + db + model.id,
        }
        entity Thing: Base { next: Thing? <- ? last, len: u8?, fmt: String*, to_string: bool, default: bool = to_string, owner: Thing? }
        entity Élève { #[unique] prénom: String, 名前: Élève* <- * größe, längeDes: i64 = count(名前.größe) }
        relation Übung { Élève* Thing* }
    }
}

#[cfg(test)]
mod tests {
    use super::{members, types};

    #[test]
    fn entities_may_take_the_preludes_names() {
        let mut db = types::Id::new();
        let option = db.insert(types::NewOption::new());
        let error = db.insert(types::NewError::new()).unwrap();
        db.edit(option).unwrap().vec_mut().add(error).unwrap();
        let result =
            db.insert(types::NewResult { option: Some(option), text: "a".into() }).unwrap();
        assert_eq!((db.view(result).size(), db.view(option).errors().count()), (1, 1));
    }

    #[test]
    fn a_declared_name_wins_over_that_of_a_peek() {
        let mut db = types::Id::new();
        let item = db.insert(types::NewItem::new());
        let id = db.insert(types::NewItemPeek::new(item)).unwrap();
        assert_eq!(db.peek(id).unwrap().item().map(types::ItemPeek_::id), Some(item));
    }

    #[test]
    fn members_may_take_any_name() {
        let mut db = members::Names::new();
        let id = db.insert(members::NewThing::new("t", 1, 2, 3, 4, 5, 6, 7, true)).unwrap();
        db.edit(id).unwrap().set_clone(Some(id)).unwrap();
        let thing = db.view(id);
        assert_eq!(
            (thing.r#type(), thing.self_(), thing.id(), thing.kind(), thing.new()),
            ("t", 1, 2, 3, 4)
        );
        assert_eq!(
            (thing.model(), thing.count(), thing.product().count(), thing.total()),
            (5, 7, 0, 14)
        );
        assert_eq!(
            (thing.clone().map(members::ThingId::from), thing.map(1, 1, None, ["x"])),
            (Some(id), 6)
        );
        assert!(members::Base::hash(&db, [id], 10, id).eq([15]));

        db.insert(members::NewÉlève::new("Zoé")).unwrap();
        assert_eq!(db.élève_by_prénom("Zoé").map(members::Élève::länge_des), Some(0));
    }
}

/// Declarations that clippy would object to if they were Rust.
pub mod lint_bait {
    renamed::relations! {
        #[derive(Debug, Clone)]
        pub model Bait;
        abstract entity Flag { is_a: bool, is_b: bool, is_c: bool, is_d: bool, as_text: String, from_date: u8, into_zone: u8, to_mut: u8 }
        entity FlagOne: Flag { a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, item1: u8, items: u8, _hidden: u8, foo: u8 }
        entity FlagTwo: Flag { add: FlagTwo?, not: bool, neg: i8, iter: u8*, iter_mut: u8*, borrow: String, drop: u8, index: u8 }
        entity FlagHTTP: Flag { wide: u64, narrow: u8 = wide as u8, real: f32 = wide as f32, signed: i64 = wide as i64 + narrow as i64, same: u64 = wide as u64 * 1 + 0 }
        entity User { user_name: String, user_mail: String, user_age: u8, nested: Option<u8>?, boxes: Box<u8>*, unit: (), big: i64 = 10000000 }
        #[unique(a, b, c, d)] entity ABC { a: bool, b: bool, c: bool, d: bool, holds: bool = a == true && !(!b) || c != c, pick: bool = a ? true : false }
        fn ranges(a: u8, b: u8, x: f64) -> bool? = a < 1 || a >= 9 || a > 2 && a < 5 || a == b || a < b || !(x < 1.0) || a % 1 == 0 || a - a > 0 || a >= b + 1 || x / 0.0 > 2.5;
        fn all_of(a: bool, b: bool, c: bool, d: bool, _e: u8) -> bool = a && b && c && d && _e >= 0;
    }
}

/// Types of the user's own that are named like those in generated signatures.
pub mod own_types {
    /// Not the library's.
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    pub struct Error;

    /// Not the editor's parameter.
    #[derive(Clone, Debug)]
    pub struct M<const N: usize>;

    /// Not the closure's result.
    pub type T = std::rc::Rc<std::cell::RefCell<u8>>;

    macro_rules! hidden {
        () => {
            Error
        };
    }

    renamed::relations! {
        pub model Plain;
        entity Object {
            #[unique] #[in_place] error: Error,
            #[in_place] shared: T,
            sized: M<{ 1 + 1 }>?,
            ends: End*,
            value: u8 = { *this.shared().borrow() },
            fn same(other: Error) -> Error? = if error == other { error },
        }
        entity End {}
    }

    renamed::relations! {
        pub model Hidden;
        entity Item { #[unique] error: hidden!(), fn is(others: hidden!()+) -> bool = count(others) > 0 }
    }
}
