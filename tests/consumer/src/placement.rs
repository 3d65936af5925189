//! Where the macro may be called.

renamed::relations! {
    pub model First;
    entity Apple { #[default(1)] size: u8 }
}

renamed::relations! {
    pub model Second;
    entity Pear { #[default(2)] size: u8, apple: AppleId? }
}

#[cfg(any())]
renamed::relations! { this is never read }

macro_rules! counter {
    ($(#[$docs:meta])* $visibility:vis $model:ident, $entity:ident, $member:ident: $ty:ty = $start:expr, $step:literal) => {
        renamed::relations! {
            $(#[$docs])*
            $visibility model $model;
            entity $entity {
                #[default($start)] $member: $ty,
                peers: $entity*,
                next: $ty = $member + $step + sum(peers.$member),
                twice: $ty = { this.$member() * 2 },
                fn plus(other: $ty) -> $ty = next + other,
            }
        }
    };
}

counter!(
    /// Made by a macro.
    pub Counters, Counter, value: u32 = 4 + 1, 1
);

/// Declares a model in a function, with a type of that function's.
#[must_use]
pub fn in_a_function() -> u8 {
    struct Local(u8);
    renamed::relations! {
        model Inner;
        entity Item { local: Local, #[owns] items: Item*, height: i64 = max(items.height) + 1 <+ 0 }
    }
    let mut db = Inner::new();
    let item = db.insert(NewItem::new(Local(3)));
    db.view(item).local().0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_models_share_a_module() {
        let (mut first, mut second) = (First::new(), Second::new());
        let apple = first.insert(NewApple::new());
        let pear = second.insert(NewPear { apple: Some(apple), ..NewPear::new() });
        assert_eq!((second.view(pear).apple(), second.view(pear).size()), (Some(&apple), 2));
    }

    #[test]
    fn a_macro_or_a_function_can_declare_one() {
        let mut db = Counters::new();
        let id = db.insert(NewCounter::new());
        let counter = db.view(id);
        assert_eq!(
            (counter.value(), counter.next(), counter.twice(), counter.plus(1)),
            (5, 6, 10, 7)
        );
        assert_eq!((Counters::SCHEMA.docs(), in_a_function()), ("Made by a macro.", 3));
    }
}
