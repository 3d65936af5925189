//! Reading from a crate's source which module imports from which.
//!
//! This works on the text, and relies on it being formatted by rustfmt.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// The names from the crate's root down to a module or an item.
pub type ModulePath = Vec<String>;

/// The code of each module of one crate, without comments and unit tests.
pub struct Modules(BTreeMap<ModulePath, String>);

impl Modules {
    pub fn read(source: &Path) -> Self {
        let mut modules = Self(BTreeMap::new());
        for file in crate::files_under(source) {
            let relative = file.strip_prefix(source).unwrap().with_extension("");
            let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
            let path: ModulePath = names.filter(|name| name != "mod" && name != "lib").collect();
            if !path.iter().any(|name| name == "tests") {
                modules.insert(path, &fs::read_to_string(file).unwrap());
            }
        }
        modules
    }

    pub fn of(files: &[(&str, &str)]) -> Self {
        let mut modules = Self(BTreeMap::new());
        for (path, text) in files {
            modules.insert(split(path), text);
        }
        modules
    }

    fn insert(&mut self, path: ModulePath, text: &str) {
        let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let code = before_tests.lines().filter(|line| !line.trim_start().starts_with("//"));
        self.0.insert(path, code.collect::<Vec<_>>().join("\n"));
    }

    /// Each module, with each module that defines something which it names by a path.
    pub fn imports(&self) -> impl Iterator<Item = (&ModulePath, ModulePath)> {
        self.0.iter().flat_map(move |(module, code)| {
            let starts = ["crate::", "super::"].into_iter().flat_map(|it| code.match_indices(it));
            // In `$crate::` and `super::super::`, the path has started earlier.
            let starts = starts.filter(|&(at, _)| !code[..at].ends_with(['$', ':']));
            let paths = starts.flat_map(|(at, _)| expand(&code[at..]));
            paths.map(move |path| (module, self.defining_module(&absolute(module, &path))))
        })
    }

    /// Follows re-exports, so that importing through a parent hides nothing.
    fn defining_module(&self, path: &[String]) -> ModulePath {
        let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        let (module, name) = (&path[..depth], path.get(depth));
        let uses = self.0[module].split("use ").skip(1).flat_map(expand);
        let mut sources = uses.filter(|it| it.last() == name).map(|it| absolute(module, &it));
        match sources.find(|it| it != path && self.0.contains_key(&it[..it.len() - 1])) {
            Some(source) => self.defining_module(&source),
            None => module.to_vec(),
        }
    }
}

pub fn split(path: &str) -> ModulePath {
    path.split("::").filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

/// The paths that `code` starts with. There are several for `a::{b, c}`.
fn expand(code: &str) -> Vec<ModulePath> {
    let is_in_path = |it: char| it.is_alphanumeric() || it == '_' || it == ':';
    let (prefix, rest) = code.split_at(code.find(|it| !is_in_path(it)).unwrap_or(code.len()));
    let Some(list) = rest.strip_prefix('{') else { return vec![split(prefix)] };
    let items = list[..list.find('}').unwrap()].split(',');
    let names = items.filter_map(|item| item.split_whitespace().next());
    names.map(|name| split(&format!("{prefix}{name}"))).collect()
}

fn absolute(module: &[String], path: &[String]) -> ModulePath {
    match path.split_first() {
        Some((first, rest)) if first == "crate" => rest.to_vec(),
        Some((first, rest)) if first == "super" => {
            absolute(&module[..module.len().saturating_sub(1)], rest)
        }
        _ => [module, path].concat(),
    }
}
