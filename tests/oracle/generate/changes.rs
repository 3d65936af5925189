//! Variations of one small declaration, any of which may be the earlier version of any other.

use fastrand::Rng;

use crate::{checker, each};

const DECLARATIONS: usize = if option_env!("RELATIONS_LONG_RUNS").is_some() { 13 } else { 7 };

/// The first choice, or less often any.
fn mostly<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    if rng.u8(..5) < 3 { choices[0] } else { choices[rng.usize(..choices.len())] }
}

/// A declaration, and the statements that give its members random values.
fn variation(rng: &mut Rng) -> (String, String) {
    let parents =
        mostly(rng, &[[": Base", ": Base"], [": Base", ": Dog"], [": Base", ""], ["", ""]]);
    let places: [&[&str]; 4] = [&["Dog"], &["Base"], &["Dog", "Cat"], &["Cat"]];
    let (mut members, mut filling) = (Vec::new(), String::new());

    let (marker, name) =
        mostly(rng, &[("", "age"), ("#[renamed_from(age)]", "years"), ("#[retired]", "age")]);
    for owner in mostly(rng, &places) {
        members.push((*owner, format!("{marker} {name}: u8?,")));
        if marker != "#[retired]" {
            filling += &format!(
                "for id in ids!({owner}) {{ db.edit(id).unwrap().set_{name}(Some(rng.u8(..))); }}"
            );
        }
    }
    let names: [[(&str, &str); 2]; 5] = [
        [("", "likes"), ("", "fears")],
        [("#[renamed_from(likes)]", "loves"), ("", "fears")],
        [("#[renamed_from(likes)]", "fears"), ("", "dreads")],
        [("", "likes"), ("#[retired]", "fears")],
        [("", "likes"), ("", "")],
    ];
    for (marker, name) in mostly(rng, &names).into_iter().filter(|it| !it.1.is_empty()) {
        let (target, kind) = (mostly(rng, &["Dog", "Base", "Cat"]), mostly(rng, &[0, 1, 2, 3]));
        for owner in mostly(rng, &places) {
            let link = match kind {
                0 => format!("{target}*"),
                1 => format!("{target}* <- * {name}_of_{}", owner.to_lowercase()),
                2 => format!("{owner}* <- * {name}"),
                _ => format!("{target}?"),
            };
            members.push((owner, format!("{marker} {name}: {link},")));
            let target = if kind == 2 { owner } else { target };
            let edit = match kind {
                3 => format!("set_{name}(Some(target))"),
                _ => format!("{name}_mut().insert(0, target)"),
            };
            if marker != "#[retired]" {
                filling += &format!(
                    "for _ in 0..rng.usize(..7) {{
                        let (Some(source), Some(target)) = (rng.choice(ids!({owner})), rng.choice(ids!({target}))) else {{ break }};
                        db.edit(source).unwrap().{edit}.unwrap();
                    }}"
                );
            }
        }
    }
    let of = |ty: &str| each(members.iter().filter(|it| it.0 == ty), |it| it.1.clone());
    let types = format!(
        "abstract entity Base {{ {} }} entity Dog{} {{ {} }} entity Cat{} {{ {} }}",
        of("Base"),
        parents[0],
        of("Dog"),
        parents[1],
        of("Cat"),
    );
    match rng.u8(..5) {
        0 => (
            types.replace("Cat", "Puma").replace("entity Puma", "#[renamed_from(Cat)] entity Puma"),
            filling.replace("Cat", "Puma"),
        ),
        _ => (types, filling),
    }
}

pub fn models() -> String {
    let (mut rng, mut accepted) = (Rng::with_seed(24), Vec::new());
    while accepted.len() < DECLARATIONS {
        let (types, filling) = variation(&mut rng);
        if checker::errors(&types).is_empty() && accepted.iter().all(|(other, _)| *other != types) {
            accepted.push((types, filling));
        }
    }
    let modules = each(accepted.iter().enumerate(), |(index, (types, filling))| {
        let cat = if types.contains("Puma") { "Puma" } else { "Cat" };
        format!(
            "mod version{index} {{
                relations_runtime::relations! {{ #[derive(Serialize, Deserialize)] #[version(1)] pub model Pets; {types} }}
                impl super::Version for Pets {{
                    const TEXT: &str = {types:?};
                    fn random(rng: &mut fastrand::Rng) -> Self {{
                        let mut db = Self::new();
                        macro_rules! ids {{ ($ty:ident) => {{ db.all::<$ty>().map($ty::id).collect::<Vec<_>>() }}; }}
                        for _ in 0..rng.usize(1..7) {{
                            if rng.bool() {{ _ = db.insert(NewDog::new()) }} else {{ _ = db.insert(New{cat}::new()) }}
                        }}
                        {filling}
                        db
                    }}
                }}
            }}"
        )
    });
    let pairs = each(0..DECLARATIONS * DECLARATIONS, |pair| {
        let (old, new) = (pair / DECLARATIONS, pair % DECLARATIONS);
        // A later version keeps the former names of an earlier one.
        let keeps = |marker| !accepted[old].0.contains(marker) || accepted[new].0.contains(marker);
        match ["(Cat)", "(age)] years", "(likes)] loves", "(likes)] fears"].into_iter().all(keeps) {
            true => format!("upgrade!(version{old}::Pets => version{new}::Pets),"),
            false => String::new(),
        }
    });
    format!("{modules} const UPGRADES: &[Upgrade] = &[{pairs}];")
}
