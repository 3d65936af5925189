//! What the tests of the programs that read a folder share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The report, or the error with the folder's name taken out.
pub fn run(program: &str, folder: &Path) -> Result<String, String> {
    let output = Command::new(program).arg(folder).output().unwrap();
    if output.status.success() {
        return Ok(String::from_utf8(output.stdout).unwrap());
    }
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &[][..]));
    let prefix = folder.join("").display().to_string();
    Err(String::from_utf8(output.stderr).unwrap().trim_end().replace(&prefix, ""))
}

/// A folder of real data beside the project. Without it the test is skipped, unless it is required.
pub fn shared_data(name: &str) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(name);
    if folder.is_dir() {
        return Some(folder);
    }
    assert!(
        std::env::var_os("RELATIONS_REQUIRE_DATA").is_none(),
        "{} is missing",
        folder.display()
    );
    // Past the test harness's capture, so that the skip is seen.
    std::io::stderr().write_all(format!("skipped: no {name} data\n").as_bytes()).unwrap();
    None
}
