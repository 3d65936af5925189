//! Counts the instructions of each step with callgrind.
//!
//! - `instructions [<workload>]` calls valgrind on itself, and prints tables for two sizes.
//! - `instructions <workload> <side> <divisor> [<step>]` runs one side, and names its steps.
//!   Under `valgrind --tool=callgrind --toggle-collect='*::counted_step'`, only the named step
//!   counts, or else all of them.

use std::error::Error;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::{env, fs};

use relations_benchmarks::markdown::{Table, ratio};
use relations_benchmarks::stopwatch::{COUNTED_FUNCTION, Stopwatch};
use relations_benchmarks::workload::{BY_HAND, OURS, Workload};
use relations_benchmarks::{costs, enrollment, following, tagging, tree};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Runner = fn(&str, usize, Option<&str>) -> Result<()>;

const WORKLOADS: [(&str, Runner); 5] = [
    (enrollment::Plan::NAME, run_side::<enrollment::Plan>),
    (tagging::Plan::NAME, run_side::<tagging::Plan>),
    (tree::Plan::NAME, run_side::<tree::Plan>),
    (costs::Plan::NAME, run_side::<costs::Plan>),
    (following::Plan::NAME, run_side::<following::Plan>),
];

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let result = dispatch(&arguments).inspect_err(|error| eprintln!("error: {error}"));
    result.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn dispatch(arguments: &[String]) -> Result<()> {
    let find = |wanted: &str| {
        let workload = WORKLOADS.into_iter().find(|&(name, _)| name == wanted);
        workload.ok_or(format!("the workloads are {:?}", WORKLOADS.map(|(name, _)| name)))
    };
    match arguments {
        [] => WORKLOADS.iter().try_for_each(|(name, _)| print_table(name)),
        [workload] => print_table(find(workload)?.0),
        [workload, side, divisor, step @ ..] if step.len() <= 1 => {
            find(workload)?.1(side, divisor.parse()?, step.first().map(String::as_str))
        }
        _ => Err("expected `[<workload>]` or `<workload> <side> <divisor> [<step>]`".into()),
    }
}

/// Runs the first side whose name contains `side`. A step needs those before it, so all run.
fn run_side<W: Workload>(side: &str, divisor: usize, step: Option<&str>) -> Result<()> {
    let entrant = W::ENTRANTS.iter().find(|it| it.name.contains(side)).ok_or("no such side")?;
    let mut stopwatch = step.map_or_else(Stopwatch::default, Stopwatch::counting_only);
    (entrant.run)(&W::new(divisor), &mut stopwatch);
    let steps: Vec<&str> = stopwatch.into_laps().iter().map(|lap| lap.step).collect();
    match step {
        None => println!("{}", steps.join("\n")),
        Some(step) if steps.contains(&step) => println!("{step}"),
        Some(_) => return Err(format!("the steps are {steps:?}").into()),
    }
    Ok(())
}

/// A ratio of 10 means that a step is linear in the data.
fn print_table(workload: &str) -> Result<()> {
    let (mut columns, mut sides) = (Vec::new(), Vec::new());
    let is_alone = [costs::Plan::NAME, following::Plan::NAME].contains(&workload);
    let names: &[&str] = if is_alone { &[OURS] } else { &[OURS, BY_HAND] };
    for side in names {
        columns.extend([format!("{side}, 1/100"), "1/10".to_owned(), "ratio".to_owned()]);
        sides.push((count(workload, side, 100)?, count(workload, side, 10)?));
    }
    let mut table = Table::new(&format!("Instructions: {workload}"), columns);
    for (row, (step, _)) in sides[0].0.iter().enumerate() {
        let cells = sides.iter().flat_map(|(small, large)| {
            let (small, large) = (small[row].1, large[row].1);
            [small.to_string(), large.to_string(), ratio(large as f64, small as f64)]
        });
        table.row(step, cells);
    }
    println!("{table}");
    Ok(())
}

/// Each step's name and instructions, from one run that dumps a profile after every step.
fn count(workload: &str, side: &str, divisor: usize) -> Result<Vec<(String, u64)>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/callgrind");
    fs::create_dir_all(&folder)?;
    let profile = folder.join(format!("{workload}-{}-{divisor}", side.replace(' ', "-")));
    let profile = profile.display();
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--quiet"])
        .arg(format!("--toggle-collect={COUNTED_FUNCTION}"))
        .arg(format!("--dump-after={COUNTED_FUNCTION}"))
        .arg(format!("--callgrind-out-file={profile}"))
        .arg(env::current_exe()?)
        .args([workload, side, &divisor.to_string()])
        .output()
        .map_err(|error| format!("cannot start valgrind: {error}"))?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let steps = String::from_utf8(output.stdout)?;
    let counts = steps.lines().zip(1..).map(|(step, part)| {
        let dump = fs::read_to_string(format!("{profile}.{part}"))?;
        let total = dump.lines().find_map(|line| line.strip_prefix("totals: "));
        Ok((step.to_owned(), total.ok_or("a profile has no total")?.parse()?))
    });
    counts.collect()
}
