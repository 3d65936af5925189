//! Reads and converts databases of format 1, the stored format before the present one.

use hashbrown::HashMap;

use super::grants;
use super::log::LOG;
use super::metadata::{FORMAT, MODEL};
use super::watch::{self, OUTSIDE};
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Bounds, EndRule, Layout, Role};

/// Brings this crate's tables to the present format. The log records of format 1 contain values,
/// and are dropped.
pub(crate) fn convert(engine: &mut dyn Engine) -> Result<()> {
    let [model, log] = [MODEL, LOG].map(|it| engine.dialect().table(it));
    engine.execute(&format!("UPDATE {model} SET format = {FORMAT}"), &[])?;
    engine.execute(&format!("UPDATE {log} SET changes = NULL"), &[])?;
    watch::create(engine)?;
    grants::share_with_all(engine, OUTSIDE)
}

/// Format 1 lists the bounds and markers of members among its rules, as in
/// `Album.artist holds (1, Some(1)) cascade`. This moves them to the fields that have them now.
pub(super) fn place_bounds(layout: &mut Layout) {
    let mut found: HashMap<String, Vec<EndRule>> = HashMap::new();
    layout.rules.retain(|text| {
        parse(text).map(|(member, rule)| found.entry_ref(member).or_default().push(rule)).is_none()
    });
    layout.rules.dedup();
    let rules_of = |layout: &Layout, end| found.get(&layout.end_name(end)).map_or(&[][..], |it| it);
    for end in (0..layout.ends.len() as u16).filter(|_| !found.is_empty()) {
        // Two unnamed inverses may be listed under the same name, so this picks the rule that fits
        // the end.
        let (info, far) = (layout.end(end), rules_of(layout, layout.end(end).opposite));
        let fits = |it: &&EndRule| {
            (it.bounds.upper != Some(1)) == info.is_many
                && far.iter().any(|far| (far.owns, far.is_acyclic) == (it.cascades, it.is_acyclic))
        };
        let rule =
            rules_of(layout, end).iter().find(fits).or(rules_of(layout, end).first()).copied();
        layout.ends[usize::from(end)].rule = rule.unwrap_or_default();
    }
    for (ty, table) in layout.types.iter().zip(&mut layout.tables) {
        for column in &mut table.columns {
            if let Role::Attribute(attribute) = &mut column.role
                && let Some(rules) = found.get(&format!("{}.{}", ty.name, attribute.name))
            {
                attribute.count = Some(rules[0].bounds);
            }
        }
    }
}

fn parse(text: &str) -> Option<(&str, EndRule)> {
    let (member, rest) = text.split_once(" holds (").filter(|it| !it.0.contains(' '))?;
    let (lower, rest) = rest.split_once(", ")?;
    let (upper, markers) = rest.rsplit_once(')')?;
    let upper = upper.strip_prefix("Some(").and_then(|it| it.strip_suffix(')')?.parse().ok());
    let [owns, is_acyclic, cascades, restricts] =
        ["owns", "acyclic", "cascade", "restrict"].map(|it| markers.contains(it));
    Some((
        member,
        EndRule {
            bounds: Bounds { lower: lower.parse().ok()?, upper },
            owns,
            is_acyclic,
            cascades,
            restricts,
        },
    ))
}
