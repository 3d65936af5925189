//! What the programs that need no data print.

use std::process::Command;

fn output(program: &str) -> String {
    let output = Command::new(program).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn university_prints_its_report_and_one_refusal() {
    let expected = r#"Alice: courses ["Math", "Logic"], average 8, advisor Dave
Bob: courses ["Math", "Music"], average 8, advisor none
Carol: courses [], average none, advisor none
Math: 2 enrolled, first Alice
Logic: 1 enrolled, first Alice
Music: 1 enrolled, first Bob
Bob cannot leave: `enrollments` of CourseId(3v1) must hold at least 1, but would hold 0
Closing Music removes 2 objects
Now Bob can leave, which removes 2 objects
"#;
    assert_eq!(output(env!("CARGO_BIN_EXE_university")), expected);
}

#[test]
fn refactoring_pulls_up_only_what_all_subclasses_share() {
    let expected = r#"before:
  Vehicle { wheels: Number }, 1 in all
  Car { plate: Text, size: Number, seats: Number }, 4 in all
  Truck { size: Text, plate: Text }, 3 in all
pulled up ["plate"]:
  Vehicle { wheels: Number, plate: Text }, 2 in all
  Car { size: Number, seats: Number }, 4 in all
  Truck { size: Text }, 3 in all
refused: `superclass` of ClassId(1v1) cannot hold ClassId(3v1): that would form a cycle
removing the package removes 9 objects
"#;
    assert_eq!(output(env!("CARGO_BIN_EXE_refactoring")), expected);
}

#[test]
fn graphs_prunes_a_graph_and_a_state_machine() {
    let expected = r#"graph: pruned ["c", "d"]
graph: a → b, b → a
machine: cannot remove StateId(3v1): `watches` of AlarmId(1v1) restricts it
machine: pruned ["jammed"]
machine: closed → open, open → closed
"#;
    assert_eq!(output(env!("CARGO_BIN_EXE_graphs")), expected);
}

#[test]
fn family_tells_half_siblings_from_full_ones() {
    let expected = r"Eli
  siblings: [Fay, Gus, Hal]
  full siblings: []
  older siblings: []
  ancestors: [Bea, Dov, Ada]
Fay
  siblings: [Eli, Gus, Hal]
  full siblings: [Gus, Hal]
  older siblings: [Eli]
  ancestors: [Bea, Cal, Ada]
Gus
  siblings: [Eli, Fay, Hal]
  full siblings: [Fay, Hal]
  older siblings: [Eli, Fay]
  ancestors: [Bea, Cal, Ada]
Hal
  siblings: [Eli, Fay, Gus]
  full siblings: [Fay, Gus]
  older siblings: [Eli, Fay, Gus]
  ancestors: [Bea, Cal, Ada]
Ivy
  siblings: []
  full siblings: []
  older siblings: []
  ancestors: [Fay, Bea, Cal, Ada]
";
    assert_eq!(output(env!("CARGO_BIN_EXE_family")), expected);
}

#[test]
fn buses_prints_the_routes() {
    let expected = r"from 9-B-4 to near 16-C-2: routes [52]
";
    assert_eq!(output(env!("CARGO_BIN_EXE_buses")), expected);
}

#[test]
fn the_manual_shows_the_diagram_of_the_university() {
    let output = Command::new(env!("CARGO_BIN_EXE_university")).arg("--diagram").output().unwrap();
    let block = format!("```mermaid\n{}```", String::from_utf8(output.stdout).unwrap());
    assert!(include_str!("../../docs/schema.md").contains(&block), "the manual lacks\n{block}");
}

#[test]
fn node_editor_drags_duplicates_and_pastes() {
    let expected = r"refused: the invariant `is_well_typed` of WireId(2v1) would be false
grouped: noise@0 ramp@0 *clouds@0; 1 wired; unsaved
selected: noise@0 *ramp@0 clouds@0; 1 wired; saved
dragged: noise@0 *ramp@500 clouds@0; 1 wired; unsaved
undone: noise@0 *ramp@0 clouds@0; 1 wired; saved
duplicated: noise@0 ramp@0 clouds@0 *noise@0 *ramp@0; 2 wired; unsaved
opened: noise@0 ramp@0 clouds@0; 1 wired; saved
pasted: noise@0 ramp@0 clouds@0 *noise@0 *ramp@0; 2 wired; unsaved
";
    assert_eq!(output(env!("CARGO_BIN_EXE_node_editor")), expected);
}

#[test]
fn mesh_stays_a_sphere_of_triangles() {
    let output = output(env!("CARGO_BIN_EXE_mesh"));
    let numbers: Vec<usize> =
        output.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    let [splits, collapses, refusals, vertices, faces, triangles, euler] = numbers[..] else {
        panic!("{output}")
    };
    assert_eq!(splits + collapses + refusals, 10_000);
    assert!(splits.min(collapses).min(refusals) > 1000, "{output}");
    assert_eq!(
        (vertices, faces, triangles, euler),
        (4 + splits - collapses, 2 * vertices - 4, faces, 2)
    );
}
