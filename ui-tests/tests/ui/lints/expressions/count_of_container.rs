use relations_runtime::relations;

relations! {
    entity Sample {
        low: Option<i64>,
        readings: Vec<i64>,
        series: Vec<i64>*,
        has_low: i64 = count(low),
        size: i64 = count(readings),
        // This counts the vectors, as it says.
        runs: i64 = count(series),
    }
}

fn main() {}
