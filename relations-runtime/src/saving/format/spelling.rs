//! Compares types by their spelling, which is all that a file or a database knows of a user's type.

use super::primitive::Primitive;

/// Whether two types are spelled the same, apart from white space and module paths.
pub fn is_spelled_alike(a: &str, b: &str) -> bool {
    let [signs_a, signs_b] = [a, b].map(|it| {
        it.chars().filter(|it| !it.is_whitespace() && !it.is_alphanumeric() && !"_:".contains(*it))
    });
    signs_a.eq(signs_b) && words(a).eq(words(b))
}

/// The names and numbers in a spelling, without module paths. `a::Grid<u8, 3>` gives `Grid`, `u8`
/// and `3`.
pub(super) fn words(spelling: &str) -> impl Iterator<Item = &str> {
    let paths = spelling.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    paths.filter_map(|path| path.rsplit(':').next()).filter(|word| !word.is_empty())
}

/// Whether the spellings show that two types are written differently, as `Vec<u32>` and `Vec<i32>`
/// do. Two unknown names prove nothing, since one may be an alias or the new name of the other.
pub(super) fn are_known_to_differ(a: &str, b: &str) -> bool {
    // Serde writes a pointer as the value that it points to.
    let is_pointer = |word: &&str| ["Box", "Rc", "Arc"].contains(word);
    let [a, b] = [a, b].map(|it| words(it).filter(|it| !is_pointer(it)).collect::<Vec<_>>());
    let is_known = |word: &str| {
        word == "Option" || Primitive::named(word).is_some() || word.parse::<u64>().is_ok()
    };
    match (&a[..], &b[..]) {
        ([name], other) | (other, [name]) if !is_known(name) && !other.contains(name) => {
            other.first() == Some(&"Option")
        }
        _ => {
            a.len() != b.len()
                || a.iter().zip(&b).any(|(a, b)| a != b && (is_known(a) || is_known(b)))
        }
    }
}
