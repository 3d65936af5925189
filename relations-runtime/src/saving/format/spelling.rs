//! Compares types by their spelling.

use super::primitive::Primitive;

/// Whether two types are written alike, apart from their spaces and the paths of their names.
pub fn is_spelled_alike(a: &str, b: &str) -> bool {
    let [signs_a, signs_b] = [a, b].map(|it| {
        it.chars().filter(|it| !it.is_whitespace() && !it.is_alphanumeric() && !"_:".contains(*it))
    });
    signs_a.eq(signs_b) && words(a).eq(words(b))
}

/// The names and numbers in a spelling, without the modules that lead to them.
pub(super) fn words(spelling: &str) -> impl Iterator<Item = &str> {
    let paths = spelling.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    paths.filter_map(|path| path.rsplit(':').next()).filter(|word| !word.is_empty())
}

/// Whether two spellings, such as `Vec<u32>` and `Vec<i32>`, show that the types are not one. Any
/// other name may be an alias, or the new name of the same type.
pub(super) fn are_known_to_differ(a: &str, b: &str) -> bool {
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
