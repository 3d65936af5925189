//! The `university` program.

use std::process::Command;

#[test]
fn prints_its_report_and_one_refusal() {
    let output = Command::new(env!("CARGO_BIN_EXE_university")).output().unwrap();
    let expected = r#"Alice: courses ["Math", "Logic"], average 8, advisor Dave
Bob: courses ["Math", "Music"], average 8, advisor none
Carol: courses [], average none, advisor none
Math: 2 enrolled, first Alice
Logic: 1 enrolled, first Alice
Music: 1 enrolled, first Bob
Bob cannot leave: `enrollments` of Course (title = "Music") must hold at least 1, but would hold 0
Closing Music removes 2 objects
Now Bob can leave, which removes 2 objects
"#;
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    assert!(output.status.success());
}
