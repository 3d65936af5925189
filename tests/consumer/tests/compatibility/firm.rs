//! The model that most of these programs use.

use renamed::{Error, relations};

pub mod directory {
    renamed::relations! {
        pub trait Directory;
        abstract entity Entry { #[unique] name: String, abstract title: String }
        entity Group { name: String, members: Entry* }
    }
}

const LIMIT: i64 = 10;

fn initial(name: &str) -> char {
    name.chars().next().unwrap_or('?')
}

relations! {
    /// A firm.
    #[derive(Debug, Clone, Default, Serialize, Deserialize)]
    #[renamed_from(Company)]
    pub model Firm: directory::Directory { Entry = Person, Group = Team };

    #[index(age, name)]
    abstract entity Person {
        #[unique] name: String,
        #[default(30)] #[renamed_from(years)] age: u8,
        aliases: String*,
        friends: Person* <- * friends,
        abstract title: String,
        abstract fn earns(bonus: i64?) -> i64,
        fn oldest(these+) -> u8 = max(these.age),
    }
    abstract entity Paid { #[index] salary: i64 }
    entity Staff: Person, Paid {
        #[acyclic] mentor: Staff? <- 0..=2 mentees,
        title: String = "staff",
        fn earns(bonus: i64?) -> i64 = salary + (bonus <+ 0),
        #[cached] #[index] seniority: i64 = mentor.seniority + 1 <+ 0,
        #[cached(reads(friends.name))] card: String = { this.friends().map(Person::name).collect() },
    }
    entity Guest: Person { title: String, #[on_delete(cascade)] host: Staff, fn earns(bonus: i64?) -> i64 = 0 }
    entity Team { name: String, members: Person* <- *, #[owns] desks: Desk* <- ? team }
    entity Desk { sizes: f64+, code: [u8; 2]?, next: Desk <- * previous }
    entity Project { sponsors: Staff+ }
    #[unique(staff, project)]
    relation Assignment {
        staff: Staff <- * assignments,
        #[on_delete(restrict)] project: Project <- * assignments,
        hours: u32?,
        staff.projects <-> project.workers,
    }

    fn arithmetic(n: i64) -> i64? = (-n + LIMIT * 2 - 1) / n % 7;
    fn logic(n: i64) -> String* = if !(n < 0 || n >= 9) && n != 5 { n in (1..=3) ? "low" : "high" } else { none } ++ "end";
    fn aggregates(ns: i64+) -> (i64, i64, i64, i64, i64, bool, bool) = (sum(ns), count(ns), min(ns), max(ns), avg(ns), conj(ns > 1), disj(ns > 1));
    fn initials() -> String = concat(initial(Person.name).to_string()) <+ "";
    fn algebra(who: String) -> (name: String, age: f64)* =
        ((Person[name == who] as Staff).^mentor | who.~Person::name.*friends & Person - Guest)
            .filter(|it| it.age > 0).sort_by(|it| it.name).rev().distinct().take(2).map(|it| (name: it.name, age: it.age as f64));
    fn projection(who: String) -> String? = algebra(who).first().0;
}

pub fn firm() -> Result<(Firm, StaffId, StaffId), Error> {
    let mut db = Firm::default();
    let ann: StaffId = db.insert(NewStaff::new("Ann", 50))?;
    let ben = db.insert(NewStaff {
        name: "Ben".into(),
        age: 20,
        aliases: vec!["B".into()],
        salary: 40,
        mentor: Some(ann),
    })?;
    Ok((db, ann, ben))
}
