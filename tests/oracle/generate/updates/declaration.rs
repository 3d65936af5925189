//! A spec as a `relations!` block.

use super::rules::{Measure, Rule};
use super::spec::{Bounds, OnDelete, Part, Spec, TRANSIENT};
use crate::each;

pub fn of(spec: &Spec) -> String {
    let types = each(0..spec.types.len(), |ty| type_declaration(spec, ty));
    let record = if spec.has_records { "#[record]" } else { "" };
    format!(
        "relations_runtime::relations! {{\n#[derive(Clone, Serialize, Deserialize)] {record} model Db;\n{types}}}"
    )
}

pub fn key_members(spec: &Spec, ty: usize) -> Vec<String> {
    let name = |part: &Part| match part {
        Part::Value(owner) => format!("v{owner}"),
        Part::End(end) => format!("e{end}"),
    };
    spec.types[ty].key.iter().map(name).collect()
}

fn type_declaration(spec: &Spec, ty: usize) -> String {
    let key = match key_members(spec, ty).join(", ") {
        none if none.is_empty() => none,
        members => format!("#[unique({members})]"),
    };
    let index = match each(&spec.types[ty].index, |owner| format!("v{owner},")) {
        none if none.is_empty() => none,
        attributes => format!("#[index({attributes})]"),
    };
    let keyword = if spec.types[ty].is_relation { "relation" } else { "entity" };
    let links = each(
        spec.ends_of(ty).filter(|&end| spec.ends[end].is_declared && spec.ends[end].owner == ty),
        |end| link(spec, end),
    );
    let shortcuts =
        spec.shortcuts().into_iter().filter(|&(a, b)| a < b && spec.ends[a].owner == ty);
    let shortcuts = each(shortcuts, |(a, b)| format!("e{a}.s{a}_{b} <-> e{b}.s{b}_{a}, "));
    let parents = each(spec.types[ty].parents.iter().enumerate(), |(index, parent)| {
        format!("{} T{parent}", if index == 0 { ':' } else { ',' })
    });
    let transient = if ty == 0 {
        format!("#[transient] #[in_place] #[default(0)] v{TRANSIENT}: u8, ")
    } else {
        String::new()
    };
    let rules = each(
        spec.rules.iter().enumerate().filter(|(_, rule)| rule.owner == ty),
        |(index, rule)| invariant(spec, index, rule),
    );
    let serial = each((spec.has_records && spec.root(ty) == ty).then_some(ty), |ty| {
        format!("#[serial] n{ty}: u32, ")
    });
    let is_abstract = if spec.types[ty].is_abstract { "abstract" } else { "" };
    format!(
        "{key} {index} {is_abstract} {keyword} T{ty}{parents} {{ {serial}#[in_place] v{ty}: u8, {transient}{links}{rules}{shortcuts}}}\n"
    )
}

fn invariant(spec: &Spec, index: usize, rule: &Rule) -> String {
    let start = rule.all_of.map_or("this".to_owned(), |ty| format!("T{ty}"));
    let (path, last) = (start + &each(&rule.path, |end| format!(".e{end}")), rule.last);
    let first = if rule.path.iter().all(|&end| spec.is_to_one(end)) { "" } else { ".first()" };
    let measure = match rule.measure {
        Measure::Sum => format!("sum({path}.v{last} as i64)"),
        Measure::Count => format!("count({path})"),
        Measure::First => format!("({path}{first}.v{last} as i64)"),
    };
    // One of them reads its measure from a cached member.
    let (cached, measure) = match index == 0 {
        true => (format!("#[cached] c{index}: i64? = {measure}, "), format!("c{index}")),
        false => (String::new(), measure),
    };
    format!("{cached}#[invariant] i{index}: bool? = !({measure} == {}), ", rule.forbidden)
}

fn link(spec: &Spec, end: usize) -> String {
    let marker = match spec.ends[end].on_delete {
        None => "",
        Some(OnDelete::Cascade) => "#[on_delete(cascade)]",
        Some(OnDelete::Restrict) => "#[on_delete(restrict)]",
    };
    let shape = if spec.ends[end].owns {
        "#[owns]"
    } else if spec.ends[end].is_acyclic {
        "#[acyclic]"
    } else if spec.is_ordered(spec.ends[end].opposite) {
        "#[ordered]"
    } else {
        ""
    };
    let opposite = spec.ends[end].opposite;
    let [forward, backward] = [end, opposite].map(|end| multiplicity(spec.ends[end].bounds));
    format!("{marker} {shape} e{end}: T{} {forward} <- {backward} e{opposite}, ", spec.target(end))
}

fn multiplicity(bounds: Bounds) -> String {
    match bounds {
        (0, Some(1)) => "?".to_owned(),
        (1, Some(1)) => "!".to_owned(),
        (0, None) => "*".to_owned(),
        (1, None) => "+".to_owned(),
        (min, None) => format!("{min}..*"),
        (min, Some(max)) => format!("{min}..={max}"),
    }
}
