//! The names of tables and columns. These rules decide what is stored, so they can never change.

use hashbrown::HashSet;

/// The columns that PostgreSQL gives every table.
const SYSTEM_COLUMNS: [&str; 6] = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];

/// The names that are taken in one schema or table.
pub(crate) struct Names {
    /// The names in lower case, since SQLite ignores the case of ASCII letters.
    taken: HashSet<String>,
    max_bytes: usize,
}

impl Names {
    pub(crate) fn of_tables(max_bytes: usize) -> Self {
        Self { taken: HashSet::new(), max_bytes }
    }

    pub(crate) fn of_columns(max_bytes: usize) -> Self {
        Self { taken: SYSTEM_COLUMNS.map(str::to_owned).into(), max_bytes }
    }

    /// Takes a free name that is like `wanted`. A name that is taken gains underscores, and one
    /// that is too long is cut short and ends in a hash of the whole.
    pub(crate) fn claim(&mut self, wanted: &str) -> String {
        let mut wanted = wanted.to_owned();
        loop {
            let mut name = wanted.clone();
            if name.len() > self.max_bytes {
                let cut =
                    (0..=self.max_bytes - 9).rfind(|&cut| name.is_char_boundary(cut)).unwrap_or(0);
                name = format!("{}_{:08x}", &wanted[..cut], fingerprint(&wanted) as u32);
            }
            if self.taken.insert(name.to_ascii_lowercase()) {
                return name;
            }
            wanted.push('_');
        }
    }

    /// Like `claim`, but avoids the prefixes of SQLite's own tables and of ours.
    pub(super) fn claim_table(&mut self, wanted: &str) -> String {
        let is_reserved =
            ["sqlite_", "_relations_"].iter().any(|prefix| wanted.starts_with(prefix));
        self.claim(&format!("{}{wanted}", if is_reserved { "_" } else { "" }))
    }
}

/// A word starts at a capital, unless that is within an acronym. The macro names methods by the
/// same rule, but a procedural macro's crate cannot export a function.
pub(super) fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let starts_word = |index: usize| {
        let (before, after) = (letters[index - 1], letters.get(index + 1));
        letters[index].is_uppercase()
            && before != '_'
            && (!before.is_uppercase() || after.is_some_and(|it| it.is_lowercase()))
    };
    let letter = |index: usize| {
        (index > 0 && starts_word(index))
            .then_some('_')
            .into_iter()
            .chain(letters[index].to_lowercase())
    };
    (0..letters.len()).flat_map(letter).collect()
}

/// FNV-1a, which unlike the hashers of `std` is the same in every build.
pub(super) fn fingerprint(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

pub(crate) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// Whether SQL text contains a table's name as a whole word, and the column's too if one is given.
pub(crate) fn mentions(code: &str, table: &str, column: Option<&str>) -> bool {
    let (code, is_letter) = (code.to_lowercase(), |it: char| it.is_alphanumeric() || it == '_');
    [table].into_iter().chain(column).all(|name| {
        let mut places = code
            .match_indices(&name.to_lowercase())
            .map(|(at, it)| (at, at + it.len()))
            .collect::<Vec<_>>()
            .into_iter();
        places.any(|(start, end)| {
            !code[..start].ends_with(is_letter) && !code[end..].starts_with(is_letter)
        })
    })
}
