//! Each file under `ui/` makes one kind of mistake, and its `.stderr` is what the user is told.
//! After changing a message, run with `OVERWRITE=1` and read the difference.
//!
//! The compiler that wrote the snapshots must match them whole. Any other has words of its own, so
//! only ours are compared, with the line of each error.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::package::Package;

const WRITTEN_BY: &str = "rustc 1.95.";

#[test]
fn mistakes_get_their_messages() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = fs::read_dir(root.join("tests/ui")).unwrap().map(|folder| folder.unwrap().path());
    let files =
        folders.flat_map(|folder| fs::read_dir(folder).unwrap()).map(|file| file.unwrap().path());
    let mut cases: Vec<_> = files.filter(|file| file.extension() == Some("rs".as_ref())).collect();
    cases.sort();
    let name = |case: &Path| case.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
    let programs: Vec<_> =
        cases.iter().map(|case| (name(case), fs::read_to_string(case).unwrap())).collect();
    let (found, is_exact) =
        (Package::new("mistakes", &programs).diagnostics(), is_snapshots_compiler());

    let mut failures = String::new();
    for (index, case) in cases.iter().enumerate() {
        let told = found.get(&index).into_iter().flatten().filter_map(|it| it["rendered"].as_str());
        let told = told.map(portable).map(without_hashes).collect::<Vec<_>>().join("\n");
        if std::env::var_os("OVERWRITE").is_some() {
            fs::write(case.with_extension("stderr"), &told).unwrap();
        }
        let expected =
            fs::read_to_string(case.with_extension("stderr")).unwrap_or_default().replace('\r', "");
        if told.is_empty()
            || if is_exact { told != expected } else { !has_our_part(&told, &expected) }
        {
            failures +=
                &format!("\n==== {} should give\n{expected}---- but gives\n{told}", name(case));
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

fn is_snapshots_compiler() -> bool {
    let rustc = std::env::var_os("RUSTC").unwrap_or("rustc".into());
    Command::new(rustc).arg("--version").output().unwrap().stdout.starts_with(WRITTEN_BY.as_bytes())
}

/// One diagnostic, without the parts that quote another file than the case. Whether rustc can quote
/// the standard library depends on the machine, and so does the width of its margin.
fn portable(rendered: &str) -> String {
    let (mut kept, mut is_elsewhere): (Vec<String>, _) = (Vec::new(), false);
    let margin = rendered.lines().find_map(|line| line.find("--> ")).unwrap_or(0);
    for line in rendered.lines().filter(|line| !line.contains("this error originates in")) {
        let (number, text) = line.split_at_checked(margin).unwrap_or((line, ""));
        let is_in_margin = number.trim().chars().all(|it| it.is_ascii_digit());
        let file = text.strip_prefix("--> ").or(text.strip_prefix("::: ")).filter(|_| is_in_margin);
        if let Some(file) = file {
            is_elsewhere = !file.starts_with("tests");
        } else if line.starts_with(char::is_alphabetic) {
            is_elsewhere = false;
        }
        let is_note = text.starts_with(" = ") && is_in_margin && !text.ends_with("defined here");
        let is_bare = is_in_margin && text.trim() == "|" && number.trim().is_empty();
        if is_elsewhere && !is_note || is_bare || line.is_empty() {
            continue;
        }
        let is_framed = is_in_margin
            && (file.is_some() || text.starts_with(" |") || is_note || !number.trim().is_empty());
        kept.push(if is_framed { format!("{:>2}{text}", number.trim()) } else { line.to_owned() });
    }
    kept.iter().map(|line| line.replace("tests\\", "tests/").trim_end().to_owned() + "\n").collect()
}

/// The hidden names of parts end in a hash, which depends on the compiler.
fn without_hashes(text: String) -> String {
    let shorten = |piece: &str| match piece.split_at_checked(16) {
        Some((hash, rest)) if hash.chars().all(|it| it.is_ascii_hexdigit()) => format!("…{rest}"),
        _ => piece.to_owned(),
    };
    text.split('_').map(shorten).collect::<Vec<_>>().join("_")
}

/// Whether each diagnostic of a snapshot is on its line, and says all that this project has worded.
fn has_our_part(told: &str, snapshot: &str) -> bool {
    let ours = our_wordings();
    snapshot.split("\n\n").all(|diagnostic| {
        let (heading, rest) = diagnostic.split_once("--> ").unwrap();
        let place = rest.lines().next().and_then(|place| place.rsplit_once(':')).unwrap().0;
        let (level, message) = heading.split_once(": ").unwrap();
        let message = message
            .split_once("use of deprecated")
            .map_or(message, |it| it.1.split_once("`: ").unwrap().1);
        let is_ours = !level.contains('[') || ours.iter().any(|wording| message.contains(wording));
        told.contains(&format!("{place}:"))
            && (!is_ours || message.lines().all(|line| told.contains(line.trim())))
    })
}

/// The longest fixed piece of each message that the runtime has rustc give.
fn our_wordings() -> Vec<String> {
    let (mut pending, mut wordings) =
        (vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../relations-runtime/src")], Vec::new());
    while let Some(path) = pending.pop() {
        pending
            .extend(fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
        for line in fs::read_to_string(&path).unwrap_or_default().lines() {
            let pieces = line
                .trim()
                .strip_prefix("message = ")
                .into_iter()
                .flat_map(|it| it.split(['{', '}', '"']));
            wordings.extend(pieces.max_by_key(|piece| piece.len()).map(str::to_owned));
        }
    }
    wordings
}

#[test]
fn a_snapshot_is_the_same_with_and_without_the_source_of_the_standard_library() {
    let without = "error[E0599]: no method
 --> tests/ui/a.rs:7:5
  |
7 |     x.name();
  |       ^^^^
  |
note: defined by `Option`
 --> /rustc/5980/library/core/src/option.rs:1013:4
help: use `expect`
";
    let with = "error[E0599]: no method
    --> tests/ui/a.rs:7:5
     |
   7 |     x.name();
     |       ^^^^
     |
note: defined by `Option`
    --> /toolchain/lib/rustlib/src/rust/library/core/src/option.rs:1013:5
     |
1013 |     pub const fn unwrap(self) -> T {
     |     ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
help: use `expect`
";
    assert_eq!(portable(with), portable(without));
    assert_eq!(portable(with).lines().count(), 6);
}

#[test]
fn another_compiler_may_reword_its_own_messages_and_not_ours() {
    let at = |heading: &str, line| format!("{heading}\n  --> tests/ui/a.rs:{line}:5\n");
    let snapshot = at("error[E0308]: mismatched types", 7);
    assert!(has_our_part(&at("error[E0308]: the types differ", 7), &snapshot));
    assert!(!has_our_part(&at("error[E0308]: mismatched types", 8), &snapshot));
    for ours in ["error: unknown entity `A`", "error[E0277]: `A` cannot be saved with the model"] {
        assert!(has_our_part(&at(ours, 7), &at(ours, 7)));
        assert!(!has_our_part(&at("error[E0277]: a bound is not met", 7), &at(ours, 7)));
    }
}
