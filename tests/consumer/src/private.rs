//! Private models that are almost wholly unused, under lints that no `#[allow]` may lift.

#![forbid(dead_code, unused_macros)]

/// Only a default that is never needed makes the one, and a member that is never read the other.
#[derive(Clone, Copy)]
enum Tint {
    Pale,
    Deep,
}

/// Only a member that is never read calls it.
fn halved(size: u8) -> u8 {
    size / 2
}

renamed::relations! {
    model Unused;
    #[index(size, name)]
    abstract entity Base { #[unique] name: String, #[default(1)] size: u8, #[cached] twice: u8 = size * 2 }
    entity Leaf: Base { #[owns] leaves: Leaf* <- ? stem, depth: i64 = stem.depth + 1 <+ 0, ratio: f32 }
    relation Tie { base: Base <- * ties, leaf: Leaf <- * knots, fn same(other: Tie) -> bool = leaf.ratio == other.leaf.ratio }
    entity Paint { #[default(Tint::Pale)] tint: Tint, darker: Tint = Tint::Deep, thickness: u8 = { 1 } }
    fn sizes(names: String*) -> u8* = halved(Base[name == names].size);
}

/// A model type that no model conforms to.
mod unclaimed {
    renamed::relations! { trait Shape; entity Corner { x: f32, next: Corner? } }
}

/// A public model with an attribute of a private type.
pub(crate) mod leaky {
    struct Secret;
    renamed::relations! { pub model Vault; entity Safe { secret: Secret? } }
}

pub(crate) fn is_empty() -> bool {
    Unused::new().all::<Leaf<'_>>().len() == 0
}
