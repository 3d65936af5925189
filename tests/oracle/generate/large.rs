//! A random model with the proportions of UML's metamodel.

use fastrand::Rng;

use crate::each;

const CLASSES: usize = 243;
const ABSTRACT: usize = 48;
const REFERENCES: usize = 482;
const CONTAINMENTS: usize = 184;
const KEYWORDS: [&str; 6] = ["type", "ref", "in", "final", "static", "abstract"];

pub fn model() -> String {
    let mut rng = Rng::with_seed(1);
    let mut members = vec![String::new(); CLASSES];
    members[0] += "name: String?, #[owns] parts: C0* <- ? whole, size: i64 = 1 + sum(parts.size),";
    for reference in 1..REFERENCES {
        let name = KEYWORDS
            .get(reference - 1)
            .map_or(format!("r{reference}"), |&keyword| keyword.to_owned());
        let (marker, back) = if reference < CONTAINMENTS { ("#[owns]", '?') } else { ("", '*') };
        let inverse =
            if reference % 3 == 0 { format!("<- {back} b{reference}") } else { String::new() };
        let (target, multiplicity) = (rng.usize(..CLASSES), if rng.bool() { '?' } else { '*' });
        members[rng.usize(..CLASSES)] +=
            &format!("{marker} {name}: C{target}{multiplicity} {inverse},");
    }
    let classes = each(members.iter().enumerate(), |(class, members)| {
        let mut parents: Vec<String> = (0..1 + usize::from(class % 5 == 0))
            .map(|_| format!("C{}", rng.usize(..=class / 3)))
            .collect();
        parents.dedup();
        let parents = if class == 0 { String::new() } else { format!(": {}", parents.join(", ")) };
        format!(
            "{} entity C{class}{parents} {{ {members} }}\n",
            if class < ABSTRACT { "abstract" } else { "" }
        )
    });
    format!("relations_runtime::relations! {{ #[derive(Clone)] model Uml; {classes} }}")
}
