//! A package of small programs that depend on the runtime, and what cargo says of each.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// The part's mistake shows only in a model.
const LIBRARY: &str = "relations_runtime::relations! {
    pub part stock;
    entity Item { count: u32, count: u8 }
}
";

pub struct Package(PathBuf);

fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

impl Package {
    /// Each program is a path within the package, and its source. All can use the crate `library`.
    pub fn new(name: &str, programs: &[(String, String)]) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let runtime = workspace().join("relations-runtime");
        let mut manifest = format!(
            "[workspace]\n[package]\nname = {name:?}\nedition = \"2024\"\nautotests = false\n\
             [lib]\nname = \"library\"\npath = \"tests/library.rs\"\n\
             [profile.dev]\ndebug = false\n\
             [dependencies]\nrelations-runtime = {{ path = {runtime:?}, features = [\"serde\"] }}\n"
        );
        for (index, (path, source)) in programs.iter().enumerate() {
            fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
            fs::write(folder.join(path), source).unwrap();
            manifest += &format!("[[bin]]\nname = \"program{index}\"\npath = {path:?}\n");
        }
        fs::create_dir_all(folder.join("tests")).unwrap();
        fs::write(folder.join("tests/library.rs"), LIBRARY).unwrap();
        fs::write(folder.join("Cargo.toml"), manifest).unwrap();
        fs::copy(workspace().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        Self(folder)
    }

    pub fn cargo(&self, arguments: &[&str]) -> Output {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&self.0).args(arguments).args(["--offline", "--quiet", "--color=never"]);
        cargo
            .env("CARGO_TARGET_DIR", self.0.with_file_name("programs"))
            .env("CARGO_INCREMENTAL", "0");
        cargo.env_remove("RUSTFLAGS").output().unwrap()
    }

    /// By the program's position: its errors and warnings, as rustc describes them.
    pub fn diagnostics(&self) -> BTreeMap<usize, Vec<Value>> {
        let output = self.cargo(&["check", "--bins", "--keep-going", "--message-format=json"]);
        let mut found: BTreeMap<usize, Vec<Value>> = BTreeMap::new();
        for line in String::from_utf8(output.stdout).unwrap().lines() {
            let mut line: Value = serde_json::from_str(line).unwrap();
            let program = line["target"]["name"]
                .as_str()
                .and_then(|name| name.strip_prefix("program")?.parse().ok());
            // The summaries at the end have no place.
            if let (Some(program), Some([_, ..])) =
                (program, line["message"]["spans"].as_array().map(Vec::as_slice))
            {
                found.entry(program).or_default().push(line["message"].take());
            }
        }
        assert!(!found.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
        found
    }
}
