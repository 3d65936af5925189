//! `json::save` and `json::open`, on real files and with a process that is killed.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs, thread};

use relations_runtime::{json, relations};
use tempfile::{TempDir, tempdir};

relations! {
    #[derive(Debug, Serialize, Deserialize)]
    model Survey;
    entity Site { #[unique] name: String }
    entity Reading {
        site: Site <- * readings,
        value: f64,
        small: f32?,
        extra: serde_json::Value?,
        #[invariant] is_plausible: bool = value != 13.0,
    }
}

fn survey(values: impl IntoIterator<Item = f64>) -> Survey {
    let mut db = Survey::new();
    let site = db.insert(NewSite::new("Åland 🌊")).unwrap();
    db.insert_all(values.into_iter().map(|value| NewReading::new(site, value))).unwrap();
    db
}

fn values(db: &Survey) -> Vec<f64> {
    db.all::<Reading>().map(Reading::value).collect()
}

fn saved(db: &Survey) -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("survey.json");
    json::save(db, &path).unwrap();
    (folder, path)
}

/// The error for a small file that `rewrite` has changed, without its folder.
fn refusal(rewrite: impl FnOnce(String) -> Vec<u8>) -> String {
    let (folder, path) = saved(&survey([1.5, 2.5]));
    fs::write(&path, rewrite(fs::read_to_string(&path).unwrap())).unwrap();
    let message = json::open::<Survey>(&path).unwrap_err().to_string();
    message[folder.path().as_os_str().len() + 1..].to_owned()
}

fn line_with(needle: &str) -> usize {
    let text = serde_json::to_string_pretty(&survey([1.5, 2.5])).unwrap();
    text.lines().position(|line| line.contains(needle)).unwrap() + 1
}

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn floats_come_back_exact() {
    let (mut rng, mut db) = (fastrand::Rng::with_seed(1), survey([]));
    let site = db.all::<Site>().next().unwrap().id();
    let random = (0..5000).map(|_| (f64::from_bits(rng.u64(..)), f32::from_bits(rng.u32(..))));
    let finite =
        random.chain([(-0.0, 7.038531e-26)]).filter(|it| it.0.is_finite() && it.1.is_finite());
    db.insert_all(finite.map(|(value, small)| NewReading {
        site,
        value,
        small: Some(small),
        extra: None,
    }))
    .unwrap();
    let bits = |db: &Survey| -> Vec<_> {
        db.all::<Reading>().map(|it| (it.value().to_bits(), it.small().map(f32::to_bits))).collect()
    };
    let (_folder, path) = saved(&db);
    assert_eq!(bits(&json::open(path).unwrap()), bits(&db));
}

#[test]
fn opens_what_an_editor_on_windows_saves() {
    let (_folder, path) = saved(&survey([1.5]));
    let plain = fs::read_to_string(&path).unwrap().replace('\n', "\r\n");
    let marked = format!("\u{feff}{plain}");
    let [little, big] = [u16::to_le_bytes, u16::to_be_bytes].map(|order| utf_16(&marked, order));
    for bytes in [little, big, marked.into(), plain.into()] {
        fs::write(&path, bytes).unwrap();
        let db: Survey = json::open(&path).unwrap();
        assert_eq!(db.site_by_name("Åland 🌊").unwrap().readings().count(), 1);
    }
}

#[test]
fn another_encoding_is_named() {
    let latin = |text: String| text.replace('🌊', "").chars().map(|it| it as u8).collect();
    let line = line_with("Åland");
    assert_eq!(
        refusal(latin),
        format!("survey.json, line {line}: the text is not valid UTF-8; save it as UTF-8")
    );
    let utf_32 = refusal(|text| text.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect());
    assert_eq!(
        utf_32,
        "survey.json: the file has zero bytes, like UTF-32, or UTF-16 without a byte-order mark; save it as UTF-8"
    );
    assert_eq!(refusal(|text| utf_16(&text, u16::to_le_bytes)), utf_32);
    assert_eq!(
        refusal(|_| [utf_16("\u{feff}{\n", u16::to_le_bytes), vec![0, 0xd8, b'}', 0]].concat()),
        "survey.json, line 2: the text is not valid UTF-16LE; save it as UTF-8"
    );
}

#[test]
fn an_error_has_the_file_the_line_and_the_cause() {
    assert_eq!(refusal(|_| b" \n".into()), "survey.json: the file is empty");
    let replacing =
        |old: &'static str, new: &'static str| refusal(|text| text.replacen(old, new, 1).into());
    let line = line_with("2.5");
    assert_eq!(
        replacing("2.5", "\"x\""),
        format!(
            "survey.json, line {line}: objects.Reading[1].value: invalid type: string \"x\", expected f64"
        )
    );
    assert_eq!(
        replacing("Site/Åland", "Site/Öland"),
        format!(
            "survey.json, line {}: objects.Reading[0].site: no object has the id \"Site/Öland 🌊\"",
            line_with("Site/")
        )
    );
    let invariant = replacing("2.5", "13");
    let start = format!(
        "survey.json, line {}: objects.Reading[1].is_plausible: this invariant is false",
        line + 4
    );
    assert!(invariant.starts_with(&start), "{invariant}");
}

#[test]
fn a_model_within_a_struct_is_checked_and_located_alike() {
    #[derive(Debug, serde::Serialize, serde::Deserialize)]
    struct Document {
        db: Survey,
        zoom: f64,
    }
    let (_folder, path) = saved(&survey([]));
    let document = |zoom| Document { db: survey([1.5, 2.5]), zoom };
    json::save(&document(1.0), &path).unwrap();
    assert!(json::save(&document(f64::NAN), &path).is_err());
    fs::write(&path, fs::read_to_string(&path).unwrap().replacen("Site/Å", "Site/Ö", 1)).unwrap();
    assert_eq!(json::open::<Document>(&path).unwrap_err().line(), Some(line_with("Site/") + 1));
}

#[test]
fn a_file_that_is_cut_anywhere_says_so() {
    let (_folder, path) = saved(&survey([1.5]));
    let text = fs::read_to_string(&path).unwrap();
    for length in 1..text.trim_end().len() {
        fs::write(&path, &text.as_bytes()[..length]).unwrap();
        let error = json::open::<Survey>(&path).unwrap_err();
        assert!(
            error.to_string().contains("the file is cut short") && error.line().is_some(),
            "{error}"
        );
    }
}

#[test]
fn a_missing_file_can_be_told_from_a_bad_one() {
    let (folder, path) = saved(&survey([]));
    assert!(json::open::<Survey>(folder.path().join("other.json")).unwrap_err().is_not_found());
    assert!(
        json::save(&survey([]), folder.path().join("no/survey.json")).unwrap_err().is_not_found()
    );
    assert!(!json::open::<u32>(path).unwrap_err().is_not_found());
    assert!(
        json::save(&survey([]), folder.path())
            .unwrap_err()
            .to_string()
            .ends_with("this is not a plain file")
    );
}

#[test]
fn a_file_that_does_not_open_replaces_nothing() {
    relations! {
        #[derive(Serialize, Deserialize)]
        model Shop;
        entity Item { prices: std::collections::BTreeMap<u32, i64> }
    }
    // Under a tag, serde cannot read a map with integer keys from JSON.
    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(tag = "version")]
    enum File {
        First(Shop),
    }
    let (folder, mut db) = (tempdir().unwrap(), Shop::new());
    let path = folder.path().join("shop.json");
    json::save(&File::First(Shop::new()), &path).unwrap();
    db.insert(NewItem::new([(2024, 5)].into()));
    let refusal = json::save(&File::First(db), &path).unwrap_err().to_string();
    assert!(refusal.contains("it would not open again"), "{refusal}");
    let File::First(db) = json::open(&path).unwrap();
    assert_eq!((db.all::<Item>().count(), fs::read_dir(&folder).unwrap().count()), (0, 1));
}

#[test]
fn saving_does_not_hold_the_text_in_memory() {
    let db = survey((0..20_000).map(|it| f64::from(it) + 0.5));
    let (_folder, path) = saved(&db);
    let opening = allocation_counter::measure(|| drop(json::open::<Survey>(&path).unwrap()));
    let saving = allocation_counter::measure(|| json::save(&db, &path).unwrap());
    // Both build a model, and opening holds the text as well.
    let text = fs::metadata(&path).unwrap().len();
    assert!(saving.bytes_max + text / 2 < opening.bytes_max, "{saving:?} {opening:?} {text}");
}

#[test]
#[cfg(target_os = "linux")]
fn the_owner_the_group_and_the_access_list_stay() {
    use std::os::unix::fs::{MetadataExt, chown};
    const LIST: &str = "system.posix_acl_access";
    // A version, then a tag, permissions and an id for the owner, user 1234, the group, the mask and others.
    let entries = [(1_u16, 6_u16, !0_u32), (2, 6, 1234), (4, 0, !0), (16, 6, !0), (32, 0, !0)];
    let entries = entries.map(|(tag, mode, id)| {
        [&tag.to_le_bytes()[..], &mode.to_le_bytes(), &id.to_le_bytes()].concat()
    });
    let (_folder, path) = saved(&survey([]));
    let has_list = xattr::set(&path, LIST, &[vec![2, 0, 0, 0], entries.concat()].concat()).is_ok();
    let is_given_away = chown(&path, Some(1234), Some(4321)).is_ok();
    if !has_list || !is_given_away {
        eprintln!("skipped in part: this needs access lists, and the right to change an owner");
    }
    let access = || {
        let file = fs::metadata(&path).unwrap();
        (file.uid(), file.gid(), file.mode(), xattr::get(&path, LIST).ok())
    };
    let before = access();
    json::save(&survey([1.0]), &path).unwrap();
    assert_eq!(access(), before);
}

#[test]
fn what_could_not_be_read_back_is_not_saved() {
    let (folder, path) = saved(&survey([1.5]));
    let error = json::save(&survey([f64::NAN]), &path).unwrap_err().to_string();
    assert!(
        error.ends_with("objects.Reading[0].value: NaN cannot be saved in a readable format"),
        "{error}"
    );
    assert_eq!(values(&json::open(&path).unwrap()), [1.5]);

    let (mut db, mut nested, mut refusals) = (survey([1.5]), serde_json::json!([]), 0);
    let reading = db.all::<Reading>().next().unwrap().id();
    for _ in 0..140 {
        nested = serde_json::Value::Array(vec![nested]);
        db.edit(reading).unwrap().set_extra(Some(nested.clone()));
        refusals += usize::from(json::save(&db, &path).is_err());
        json::open::<Survey>(&path).unwrap();
    }
    assert_eq!((refusals, fs::read_dir(folder.path()).unwrap().count()), (18, 1));
}

#[cfg(unix)]
#[test]
fn a_link_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (folder, path) = saved(&survey([1.5]));
    let link = folder.path().join("link.json");
    symlink("survey.json", &link).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    json::save(&survey([2.5]), &link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);

    fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
    assert!(
        json::save(&survey([]), &link).unwrap_err().to_string().ends_with("the file is read-only")
    );
    assert_eq!(values(&json::open(&path).unwrap()), [2.5]);
}

const SAVE_TO: &str = "RELATIONS_SAVE_TO";
const SIZES: [u32; 2] = [30, 50];

/// Saves two large models in turn until it is killed, and tells of each.
fn keep_saving(path: &Path) -> ! {
    let models = SIZES.map(|size| {
        let mut db = survey((0..size).map(|_| 0.5));
        db.insert(NewSite::new("x".repeat(size as usize * 2000))).unwrap();
        db
    });
    println!("ready");
    loop {
        for db in &models {
            json::save(db, path).unwrap();
            println!("saved");
        }
    }
}

#[test]
fn a_process_that_is_killed_leaves_the_old_file_or_the_new() {
    if let Some(path) = env::var_os(SAVE_TO) {
        keep_saving(Path::new(&path));
    }
    let (folder, mut rng, mut seen) = (tempdir().unwrap(), fastrand::Rng::with_seed(2), Vec::new());
    let path = folder.path().join("survey.json");
    let leftovers = || fs::read_dir(folder.path()).unwrap().count().saturating_sub(1);
    // A temporary file that is left behind shows that a kill has come in the middle of a save.
    while seen.len() < 60 || leftovers() < 3 && seen.len() < 2000 {
        let mut child = Command::new(env::current_exe().unwrap())
            .args(["--nocapture", "a_process_that_is_killed"])
            .env(SAVE_TO, &path)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut wait_for = |word| assert!(lines.any(|line| line.unwrap().ends_with(word)));
        wait_for("ready");
        // Paced by the first save, the kill can fall anywhere in a later one on any machine.
        let start = Instant::now();
        wait_for("saved");
        thread::sleep(start.elapsed().mul_f64(3.0 * rng.f64()));
        child.kill().unwrap();
        child.wait().unwrap();
        seen.push(values(&json::open(&path).unwrap()).len() as u32);
    }
    assert!(seen.iter().all(|size| SIZES.contains(size)) && leftovers() >= 3, "{seen:?}");
}
