//! Files and schemas that do not hold this model are refused, and left untouched.

use std::fs;

use relations_sql::{Database, Error};
use relations_test_support::database::{Place, each_engine};

use super::tables::{Music, music};
use crate::sharing::other_tools::{Firm, firm};

#[test]
fn a_parameter_does_not_become_part_of_a_files_name() {
    let place = Place::sqlite();
    for (query, name) in [("mode=ro", "`mode`"), ("immutable", "`immutable`")] {
        let refusal = Database::<Music>::open(&format!("{}?{query}", place.url)).unwrap_err();
        assert!(refusal.to_string().contains(name), "{refusal}");
    }
    assert_eq!(fs::read_dir(place.folder.path()).unwrap().count(), 0);
}

#[test]
fn a_file_that_is_no_database_is_left_untouched() {
    for contents in ["x".to_owned(), "name,price\n".to_owned(), "a long line of text\n".repeat(999)]
    {
        let place = Place::sqlite();
        let path = &place.url["sqlite:".len()..];
        fs::write(path, &contents).unwrap();
        assert_eq!(
            place.refusal::<Music>(),
            "the database does not fit this model: the file is not an SQLite database"
        );
        assert!(Database::create(&place.url, music()).is_err());
        assert_eq!(
            (fs::read_to_string(path).unwrap(), fs::read_dir(place.folder.path()).unwrap().count()),
            (contents, 1)
        );
    }
}

#[test]
fn a_database_of_someone_else_is_left_untouched() {
    each_engine(|place| {
        let file = |place: &Place| fs::read(place.folder.path().join("test.db")).ok();
        place.sql("CREATE TABLE tag (text TEXT); INSERT INTO tag VALUES ('theirs')");
        let before = (file(place), place.dump());
        assert!(
            place.refusal::<Music>().ends_with(
                "it has the table `tag`, and no model; use a file or a schema of its own"
            )
        );
        assert!(matches!(
            Database::create(&place.url, music()).unwrap_err().error,
            Error::Foreign { .. }
        ));
        assert_eq!((file(place), place.dump()), before);

        let place = &place.fresh();
        Database::create(&place.url, firm()).unwrap();
        let before = (file(place), place.dump());
        assert!(place.refusal::<Music>().ends_with("it holds a `Firm`, not a `Music`"));
        assert_eq!((file(place), place.dump()), before);
        place.sql("UPDATE _relations_model SET format = 3");
        assert!(place.refusal::<Firm>().ends_with(
            "it has format 3, and this version of the library reads only formats 1 to 2"
        ));
    });
}
