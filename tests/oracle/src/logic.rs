//! Judges the rule on `&&` and `||` against SQLite, on every combination of present and absent values.

use rusqlite::{Connection, params};

use model::{Model, NewKid, NewRow, Row};

#[allow(unused_variables, reason = "not every condition uses its variables")]
mod model {
    include!(concat!(env!("OUT_DIR"), "/logic.rs"));
}

const TRUTHS: [Option<bool>; 3] = [None, Some(false), Some(true)];

/// The same data in a model and in a database.
fn data() -> (Model, Connection) {
    let (mut model, sql) = (Model::new(), Connection::open_in_memory().unwrap());
    sql.execute_batch("CREATE TABLE row (id, p, q, r, n); CREATE TABLE kid (row, a, b); CREATE INDEX of_row ON kid (row)").unwrap();
    let rng = &mut fastrand::Rng::with_seed(1);
    // Each of the 54 combinations comes with no kid, with one, and with two.
    for id in 0..54 * 6 {
        let (p, q, r) = (TRUTHS[id % 3], TRUTHS[id / 3 % 3], id / 9 % 2 == 0);
        let (n, id) = (TRUTHS[id / 18 % 3].map(i64::from), id as i64);
        sql.execute("INSERT INTO row VALUES (?, ?, ?, ?, ?)", params![id, p, q, r, n]).unwrap();
        let row = model.insert(NewRow { p, q, r, n });
        for _ in 0..id / 54 % 3 {
            let [a, b] = [(); 2].map(|()| rng.choice(TRUTHS).unwrap());
            sql.execute("INSERT INTO kid VALUES (?, ?, ?)", params![id, a, b]).unwrap();
            let kid = model.insert(NewKid { a, b });
            model.edit(row).unwrap().kids_mut().add(kid).unwrap();
        }
    }
    (model, sql)
}

fn outcomes(sql: &Connection, expression: &str) -> Vec<Option<bool>> {
    let mut query = sql.prepare(&format!("SELECT {expression} FROM row ORDER BY id")).unwrap();
    query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn whatever_is_accepted_filters_branches_and_refuses_as_sql_does() {
    let (model, sql) = data();
    for (ours, theirs, read) in model::ACCEPTED {
        let found: Vec<_> = model.all::<Row>().map(read).collect();
        assert!(found == outcomes(&sql, theirs), "{ours}");
    }
    let has_logic = |it: &&(&str, _, _)| it.0.contains("&&") || it.0.contains("||");
    assert!(model::ACCEPTED.iter().filter(has_logic).count() > 30);
}

#[test]
fn a_plain_condition_is_refused_only_if_its_outcome_can_differ_from_sqls() {
    let (_, sql) = data();
    for (ours, theirs, strict) in model::REFUSED {
        assert!(outcomes(&sql, theirs) != outcomes(&sql, strict), "{ours}");
    }
    assert!(model::REFUSED.len() > 30);
}
