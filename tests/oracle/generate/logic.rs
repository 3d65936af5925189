//! Random conditions on members that may be absent, each in the model's language and in SQL.

use fastrand::Rng;

use crate::checker;

const CASES: usize = if option_env!("RELATIONS_LONG_RUNS").is_some() { 800 } else { 300 };

/// One condition in three spellings.
#[derive(Clone)]
struct Condition {
    ours: String,
    sql: String,
    /// SQL for the paper's meaning, in which an operator on no value has no value.
    strict: String,
    /// Whether it has no bag, and nothing within it acts on a missing value.
    is_plain: bool,
}

impl Condition {
    fn test(ours: &str, sql: &str) -> Self {
        Self { ours: ours.to_owned(), sql: sql.to_owned(), strict: sql.to_owned(), is_plain: true }
    }

    /// Fills `$0`, `$1` and `$2` in each pattern with the parts.
    fn of([ours, sql, strict]: [&str; 3], parts: &[Self]) -> Self {
        let fill = |pattern: &str, text: fn(&Self) -> &str| {
            let parts = parts.iter().enumerate();
            parts.fold(pattern.to_owned(), |all, (at, it)| all.replace(&format!("${at}"), text(it)))
        };
        Self {
            ours: fill(ours, |it| &it.ours),
            sql: fill(sql, |it| &it.sql),
            strict: fill(strict, |it| &it.strict),
            is_plain: parts.iter().all(|it| it.is_plain),
        }
    }

    fn acting(ours: &str, sql: &str, parts: &[Self]) -> Self {
        Self { is_plain: false, ..Self::of([ours, sql, sql], parts) }
    }
}

struct Maker {
    rng: Rng,
    /// The derived members that the current case reads.
    helpers: Vec<String>,
    names: usize,
}

impl Maker {
    /// `variables` are the names that `let` and `map` have brought into scope.
    fn condition(&mut self, depth: usize, variables: &[Condition]) -> Condition {
        if depth == 0 {
            return self.test(variables);
        }
        let part = |maker: &mut Self| {
            let depth = maker.rng.usize(..depth);
            maker.condition(depth, variables)
        };
        self.names += 1;
        let name = format!("v{}", self.names);
        match self.rng.u8(..16) {
            0..4 => Condition::of(
                ["($0 && $1)", "($0 AND $1)", "min($0, $1)"],
                &[part(self), part(self)],
            ),
            4..8 => Condition::of(
                ["($0 || $1)", "($0 OR $1)", "max($0, $1)"],
                &[part(self), part(self)],
            ),
            8 => Condition::of(["($0 == $1)", "($0 = $1)", "($0 = $1)"], &[part(self), part(self)]),
            9 | 10 => Condition::of(["!$0", "(NOT $0)", "(NOT $0)"], &[part(self)]),
            11 => {
                let value = part(self);
                let variable = Condition { ours: name.clone(), ..value.clone() };
                let body = self.condition(depth - 1, &[variables, &[variable]].concat());
                let ours = format!("(let {name} = $0; $1)");
                Condition::of([&ours, "$1", "$1"], &[value, body])
            }
            12 => {
                let body = self.condition(depth - 1, &[]);
                self.helpers.push(format!("{name}: bool? = (let it = this; {}),\n", body.ours));
                Condition { ours: format!("it.{name}"), ..body }
            }
            13 => Condition::acting("($0 <+ $1)", "coalesce($0, $1)", &[part(self), part(self)]),
            14 => Condition::acting(
                "(if $0 { $1 } else { $2 })",
                "(CASE $0 WHEN 1 THEN $1 WHEN 0 THEN $2 END)",
                &[part(self), part(self), part(self)],
            ),
            _ => {
                let of_kid = |member| {
                    Condition::test(&format!("{name}.{member}"), &format!("{name}.{member}"))
                };
                let body = self.condition(depth - 1, &[of_kid("a"), of_kid("b")]);
                let (ours, sql) = self.rng.choice([("conj", "min"), ("disj", "max")]).unwrap();
                Condition::acting(
                    &format!("{ours}(it.kids.map(|{name}| $0))"),
                    // Without a column of its own table, an aggregate would belong to the outer query.
                    &format!(
                        "(SELECT {sql}($0 + 0 * {name}.row) FROM kid {name} WHERE {name}.row = row.id)"
                    ),
                    &[body],
                )
            }
        }
    }

    fn test(&mut self, variables: &[Condition]) -> Condition {
        if let Some(variable) = self.rng.choice(variables).filter(|_| self.rng.u8(..3) > 0) {
            return variable.clone();
        }
        let tests = [
            ("it.p", "p"),
            ("it.q", "q"),
            ("it.r", "r"),
            ("(it.n > 0)", "(n > 0)"),
            ("(count(it.p) > 0)", "(p IS NOT NULL)"),
        ];
        let (ours, sql) = self.rng.choice(tests).unwrap();
        Condition::test(ours, sql)
    }
}

/// What acts on a condition: the marker of the member, its expression, and the same in SQL. A
/// conditional that has no condition in SQL either has no value, which a `?` shows.
const USES: [(&str, &str, &str); 5] = [
    ("", "count(this.filter(|it| $0)) == 1", "($0 IS TRUE)"),
    ("", "(let it = this; if $0 { true } else { false })", "$0"),
    ("", "(let it = this; $0 <+ false)", "($0 IS TRUE)"),
    ("", "(let it = this; $0 <+ true)", "($0 IS NOT FALSE)"),
    ("#[invariant]", "(let it = this; $0)", "($0 IS NOT FALSE)"),
];

fn declaration(members: &str) -> String {
    format!(
        "entity Row {{ p: bool?, q: bool?, r: bool, n: i64?, #[owns] kids: Kid*, {members} }}
        entity Kid {{ a: bool?, b: bool? }}"
    )
}

/// The model with the accepted cases, and a list each of them and of the plain ones that are refused.
pub fn model() -> String {
    let mut maker = Maker { rng: Rng::with_seed(24), helpers: Vec::new(), names: 0 };
    let (mut members, mut accepted, mut refused) = (String::new(), Vec::new(), Vec::new());
    for index in 0..CASES {
        let depth = maker.rng.usize(1..=4);
        let (marker, ours, sql) = USES[index % USES.len()];
        let case = Condition::of([ours, sql, sql], &[maker.condition(depth, &[])]);
        let helpers = std::mem::take(&mut maker.helpers).concat();
        let member = format!("case{index}: bool? = {},\n", case.ours);
        let errors =
            checker::errors(&declaration(&format!("{helpers} {marker} {member}"))).concat();
        let text = format!("{helpers} {marker} {member}");
        if errors.is_empty() {
            // The marker is left out, or no object that breaks the invariant could be made.
            members += &(helpers + &member);
            let holds = if marker.is_empty() { "" } else { ".or(Some(true))" };
            accepted.push(format!("({text:?}, {:?}, |row| row.case{index}(){holds}),\n", case.sql));
        } else if case.is_plain && errors.contains("whatever its other tests say") {
            refused.push(format!("({text:?}, {:?}, {:?}),\n", case.sql, case.strict));
        }
    }
    format!(
        "relations_runtime::relations! {{ {} }}
        type Read = fn(Row<'_>) -> Option<bool>;
        pub const ACCEPTED: &[(&str, &str, Read)] = &[{}];
        pub const REFUSED: &[(&str, &str, &str)] = &[{}];",
        declaration(&members),
        accepted.concat(),
        refused.concat(),
    )
}
