//! Holds the source to the folders and their order that `docs/architecture.md` describes.

mod imports;

use std::fs;
use std::path::{Path, PathBuf};

use imports::{Modules, split};

/// A module, and its children in order. Each child imports only from those after it.
type Order = (&'static str, &'static str);

const RUNTIME: &[Order] = &[
    (
        "",
        "private json replication saving loader eval diagram typed transaction history update \
         constraints invalidation error journal storage schema formatted",
    ),
    ("typed", "model_type write read read_lists traits"),
    ("saving", "de ser cell format"),
    ("storage", "data columns graph ranks memo index adjacency column table opaque_box capacity"),
    ("storage::adjacency", "end lists rows btree short_list pool side"),
    ("update", "copy by_key"),
];

const MACROS: &[Order] = &[
    ("", "manual expand incremental check hir model parts syntax multiplicity graph diagnostic"),
    ("check", "termination types lints declarations suggestions"),
    ("expand", "model_type api derived tables includes common"),
];

const SQL: &[Order] = &[
    ("", "options database replica migration system rows engine layout codec error"),
    ("engine", "postgres sqlite"),
];

const CRATES: [(&str, &[Order]); 3] =
    [("relations-runtime", RUNTIME), ("relations-macros", MACROS), ("relations-sql", SQL)];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files and the subfolders of a folder, without hidden ones, links and build output.
fn entries(folder: &Path) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_source = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        !(name.starts_with('.') || name == "target" || name == "wip" || path.is_symlink())
    };
    paths.filter(is_source).partition(|path| path.is_file())
}

/// A folder, and all folders within it.
fn folders_under(folder: &Path) -> Vec<PathBuf> {
    let inner = entries(folder).1.into_iter().flat_map(|it| folders_under(&it));
    inner.chain([folder.to_owned()]).collect()
}

fn files_under(folder: &Path) -> impl Iterator<Item = PathBuf> {
    folders_under(folder).into_iter().flat_map(|it| entries(&it).0)
}

/// The imports that run against one of the orders.
fn upward_imports(modules: &Modules, orders: &[Order]) -> Vec<String> {
    let mut found = Vec::new();
    for (from, to) in modules.imports() {
        for (parent, children) in orders {
            let position = |path: &[String]| {
                let child = path.strip_prefix(&split(parent)[..])?.first()?;
                children.split_whitespace().position(|it| it == child)
            };
            if position(from).zip(position(&to)).is_some_and(|(from, to)| to < from) {
                found.push(format!("{} imports from {}", from.join("::"), to.join("::")));
            }
        }
    }
    found.dedup();
    found
}

#[test]
fn imports_run_one_way() {
    let found = CRATES.map(|(name, orders)| {
        upward_imports(&Modules::read(&root().join(name).join("src")), orders)
    });
    assert!(found.iter().all(Vec::is_empty), "{found:#?}");
}

#[test]
fn an_upward_import_is_found_behind_a_re_export() {
    let modules = Modules::of(&[
        ("", "pub use top::Top;"),
        ("top", "pub use inner::Top;\nuse crate::bottom::Bottom;"),
        ("top::inner", "pub struct Top;"),
        ("bottom", "use super::{Other, Top};\n// crate::top::Top"),
    ]);
    assert_eq!(upward_imports(&modules, &[("", "top bottom")]), ["bottom imports from top::inner"]);
}

#[test]
fn sibling_folders_all_have_a_place_in_an_order() {
    for (name, orders) in CRATES {
        let source = root().join(name).join("src");
        for folder in folders_under(&source) {
            let module = folder.strip_prefix(&source).unwrap().iter();
            let module = module.map(|it| it.to_str().unwrap()).collect::<Vec<_>>().join("::");
            let order = orders.iter().find(|it| it.0 == module).map_or("", |it| it.1);
            let listed: Vec<_> = order.split_whitespace().map(|it| folder.join(it)).collect();
            let mut siblings = entries(&folder).1;
            siblings.retain(|it| !it.ends_with("tests"));
            for sibling in siblings.iter().filter(|_| siblings.len() > 1) {
                assert!(listed.contains(sibling), "{} is in no order", sibling.display());
            }
            for child in listed {
                let exists = child.is_dir() || child.with_extension("rs").is_file();
                assert!(exists, "{} is in an order, but does not exist", child.display());
            }
        }
    }
}

#[test]
fn no_folder_is_crowded() {
    assert!(entries(&root()).1.len() <= 8, "the top level has more than eight folders");
    let mut crowded = folders_under(&root());
    crowded.retain(|folder| entries(folder).0.len() > 20);
    assert!(crowded.is_empty(), "these have more than 20 files: {crowded:#?}");
}
