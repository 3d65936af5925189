// Included by several modules, so it names everything in full.

/// A value that the macro knows nothing of.
pub type Span = ::std::time::Duration;

fn doubled(number: i64) -> i64 {
    number * 2
}

::renamed::relations! {
    /// Every kind of declaration and expression.
    #[derive(Debug, Clone, Serialize, Deserialize)]
    #[record(derive(::core::fmt::Debug))]
    pub model Works: crate::shapes::Graph { Node = Part, Edge = Joint };

    /// Anything with a name.
    #[index(size, name)]
    abstract entity Part {
        #[unique] name: String,
        #[default(1)] size: i64,
        #[default("none")] note: String?,
        tags: String*,
        twins: Part* <- * twins,
        abstract label: String,
        fn scaled(by: i64?) -> i64 = size * (by <+ 1),
        fn largest(these) -> i64? = max(these.size),
    }
    entity Kit: Part {
        #[owns] parts: Part* <- ? kit,
        #[acyclic] next: Kit?,
        label: String = name + "!" + (concat(tags) <+ ""),
        depth: i64 = kit.depth + 1 <+ 0,
        #[cached] #[index] total: i64 = size + sum(parts.size) + sum((parts as Kit).total),
        #[cached(reads(parts))] counted: u8 = { ::core::convert::TryFrom::try_from(::core::iter::Iterator::count(this.parts())).unwrap_or(0) },
        later: Kit* = ^next - this,
        pairs: (part: Part, size: i64)* = parts.map(|it| (part: it, size: it.size)),
    }
    entity Bolt: Part {
        waits: Span*,
        ratios: f64+,
        label: String = if size > 1 { "long" } else { "short" },
        wait: Span = sum(waits * 2) + Span::ZERO,
        seconds: u64* = waits.as_secs(),
        mean: f64 = avg(ratios) + doubled(size) as f64,
        is_usual: bool = conj(ratios.map(|it| it > 0 && it != 3)) && !(size in (5..=7)),
        share: i64? = -size / count(tags) % 3,
    }
    #[unique(source, target)]
    relation Joint { source: Part <- * outgoing, #[on_delete(restrict)] target: Part <- * incoming }
    entity Crate { #[serial] number: u16, kits: Kit 1..=3, first: Kit = kits.first(), #[retired] age: Span? }
    #[retired]
    entity Nut: Part { size_of: u8 }

    fn named(names: String*, least: i64) -> Part* =
        (Part[name == names] | least.~Part::size & Kit).filter(|it| it.size >= least).sort_by(|it| it.name).rev().take(3).distinct();
    fn sizes(kits: Kit+) -> i64+ = kits.scaled(none) ++ kits.largest();
}

/// The label of the first part of a new kit.
///
/// # Errors
/// None in fact.
pub fn first_label() -> ::core::result::Result<::std::string::String, ::renamed::Error> {
    let mut db = Works::new();
    let (kit, bolt) = (db.insert(NewKit::new("kit"))?, db.insert(NewBolt::new("bolt", ::renamed::non_empty![0.5]))?);
    db.edit(kit)?.parts_mut().add(bolt)?;
    let mut labels = ::renamed::nav!((db.view(kit)).parts.label);
    ::core::result::Result::Ok(::core::iter::Iterator::next(&mut labels).unwrap_or_default())
}

impl PartPeek<'_> {
    /// A method of the user's own.
    #[must_use]
    pub fn size_of_twins(self) -> i64 {
        ::core::iter::Iterator::sum(::core::iter::Iterator::map(self.twins(), PartPeek::size))
    }
}

/// Calls the updates of many objects, with no trait in scope.
///
/// # Errors
/// A name is taken.
pub fn rearranged(db: &mut Works) -> ::core::result::Result<bool, ::renamed::Error> {
    let (before, kits) = (db.revision(), db.insert_all([NewKit::new("spare")])?);
    let mut other = Works::new();
    other.copy_from(db, [kits[0]])?;
    db.transaction(|tx| tx.defer_keys(|tx| tx.duplicate([kits[0]]).and_then(|_| tx.remove_all(kits))))?;
    Works::new().copy_all_from(&other)?;
    ::core::result::Result::Ok(db.merge_undo() || db.revision() != before)
}
