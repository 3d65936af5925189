//! Parts, for models in this crate and in others.

/// A type of this crate's, which is another in each edition.
#[derive(Debug, PartialEq)]
pub struct Weight(pub u8);

renamed::relations! {
    /// Things with a weight.
    pub part loads;
    entity Load { weight: crate::parts::Weight, is_heavy: bool = crate::parts::is_heavy(weight) }
    include crate::parts::carriers;
}

renamed::relations! {
    pub part carriers;
    entity Lorry { loads: Load* <- ? lorry, heavy: Load* = loads.filter(|load| load.is_heavy) }
}

renamed::relations! {
    part never_included;
    entity Unused {}
}

macro_rules! audited {
    ($($module:ident)*) => {$(
        /// One of several with the same text.
        pub mod $module {
            renamed::relations! { pub part audit; entity Entry {} }
            renamed::relations! { pub model Log; include audit; }
        }
    )*};
}

audited!(buying selling);

/// Whether one person cannot lift it.
#[must_use]
pub fn is_heavy(weight: &Weight) -> bool {
    weight.0 > 25
}

renamed::relations! {
    pub model Depot;
    include loads;
}
