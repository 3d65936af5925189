//! What others have set on the tables stays through a migration, or refuses it by name.

use relations_sql::{Database, Error};

use crate::version;
use relations_test_support::database::{Place, each_engine};

version! { first:
    #[version(1)] pub model Blog;
    entity Post { #[unique] title: String, size: u32, words: String, tags: Tag* }
    entity Tag {}
}

version! { wider:
    #[version(2)] pub model Blog;
    entity Post { title: String, size: f64, words: String, #[unique] slug: String?, tags: Tag*, main: Tag? }
    entity Tag { note: String? }
}

version! { renamed:
    #[version(2)] pub model Blog;
    #[renamed_from(Post)]
    entity Article { #[unique] title: String, size: u32, #[renamed_from(words)] body: String, tags: Tag? }
    entity Tag {}
}

fn blog(place: &Place) -> Database<first::Blog> {
    let mut db = place.open::<first::Blog>();
    db.transaction(|tx| tx.insert(first::NewPost::new("a", 1u32, "b"))).unwrap();
    db
}

#[test]
fn indexes_triggers_views_and_columns_stay() {
    each_engine(|place| {
        blog(place);
        let audit = "INSERT INTO audit VALUES (NEW.title);";
        place.sql(
            "CREATE TABLE audit (title text); CREATE UNIQUE INDEX mine ON post (words); \
             CREATE VIEW titles AS SELECT title FROM post; CREATE TABLE remark (post bigint REFERENCES post); \
             INSERT INTO remark VALUES (1); ALTER TABLE post ADD COLUMN rank bigint DEFAULT 7 CHECK (rank > 0)",
        );
        place.sql(&match place.is_postgres() {
            true => format!(
                "CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS 'BEGIN {audit} RETURN NEW; END'; \
                 CREATE TRIGGER audit AFTER INSERT ON post FOR EACH ROW EXECUTE FUNCTION audit()"
            ),
            false => format!("CREATE TRIGGER audit AFTER INSERT ON post BEGIN {audit}END"),
        });
        let mut db = place.open::<wider::Blog>();
        assert!(matches!(
            db.transaction(|tx| tx.insert(wider::NewPost::new("c", 0.5, "b"))),
            Err(Error::Engine(_))
        ));
        db.transaction(|tx| tx.insert(wider::NewPost::new("a", 0.5, "c"))).unwrap();
        assert_eq!(place.sql("SELECT size, rank FROM post ORDER BY id"), ["1|7", "0.5|7"]);
        assert_eq!(place.sql("SELECT * FROM titles UNION ALL SELECT * FROM audit"), ["a"; 3]);
        for refused in [
            "UPDATE post SET rank = 0",
            "DELETE FROM post",
            "UPDATE post SET slug = 'same'",
            "UPDATE post SET main_id = 9",
        ] {
            assert!(place.try_sql(refused).unwrap_err().contains("constraint"), "{refused}");
        }
    });
}

#[test]
fn what_would_be_lost_or_broken_refuses_it_by_name() {
    each_engine(|place| {
        blog(place);
        let mut cases = vec![
            ("CREATE INDEX mine ON post_tags (position)", "mine", "DROP INDEX mine"),
            ("CREATE VIEW mine AS SELECT * FROM post_tags", "mine", "DROP VIEW mine"),
            (
                "ALTER TABLE post_tags ADD COLUMN mine text",
                "`mine`",
                "ALTER TABLE post_tags DROP COLUMN mine",
            ),
            ("CREATE TABLE article (mine text)", "article", "DROP TABLE article"),
        ];
        if place.is_postgres() {
            cases.extend([
                ("GRANT SELECT ON post_tags TO PUBLIC", "grants", "REVOKE ALL ON post_tags FROM PUBLIC"),
                ("COMMENT ON TABLE post_tags IS 'mine'", "a comment", "COMMENT ON TABLE post_tags IS NULL"),
                (
                    "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.Words := 1; RETURN NEW; END'; \
                     CREATE TRIGGER mine BEFORE INSERT ON post FOR EACH ROW EXECUTE FUNCTION f()",
                    "drop `mine`, which names `post.words`",
                    "DROP FUNCTION f CASCADE",
                ),
                (
                    "CREATE TRIGGER mine BEFORE INSERT ON post FOR EACH ROW \
                     EXECUTE FUNCTION tsvector_update_trigger(found, 'pg_catalog.english', words)",
                    "drop `mine`, which names `post.words`",
                    "DROP TRIGGER mine ON post",
                ),
            ]);
            place.sql("CREATE VIEW sizes AS SELECT size FROM post");
            assert!(place.harmless_refusal::<wider::Blog>().contains("sizes"));
        }
        for (addition, words, removal) in cases {
            place.sql(addition);
            let refusal = place.harmless_refusal::<renamed::Blog>();
            assert!(refusal.contains(words), "{refusal}");
            place.sql(removal);
        }
        place.sql("CREATE VIEW mine AS SELECT words FROM post");
        place.open::<renamed::Blog>();
        assert_eq!(place.sql("SELECT * FROM mine"), ["b"]);
    });
}

#[test]
fn a_table_or_a_column_with_the_name_of_a_new_one_refuses_it_by_name() {
    each_engine(|place| {
        blog(place);
        let assert_taken = |refusal: String, what: &str| {
            assert!(
                refusal.contains(&format!(
                    "does not fit this model: another tool has added the {what},"
                )),
                "{refusal}"
            );
        };
        // PostgreSQL folds this name to lower case, and SQLite ignores its case.
        place.sql("ALTER TABLE tag ADD COLUMN Note text");
        let name = if place.is_postgres() { "note" } else { "Note" };
        assert_taken(place.harmless_refusal::<wider::Blog>(), &format!("column `tag.{name}`"));
        place.sql("ALTER TABLE post ADD COLUMN body text");
        assert_taken(place.harmless_refusal::<renamed::Blog>(), "column `post.body`");
        place.sql("CREATE TABLE article (mine text)");
        assert_taken(place.harmless_refusal::<renamed::Blog>(), "table `article`");

        place.sql("ALTER TABLE tag RENAME COLUMN note TO remark");
        place.open::<wider::Blog>();
    });
}

#[test]
fn the_settings_of_a_table_stay_in_postgres() {
    let Some(place) = Place::postgres() else { return };
    blog(&place);
    let name = &place.sql("SELECT current_schema()")[0];
    place.sql(&format!(
        "CREATE PUBLICATION {name} FOR TABLE post; CREATE ROLE {name}; GRANT SELECT ON post TO {name}; \
         ALTER DEFAULT PRIVILEGES IN SCHEMA {name} GRANT SELECT ON TABLES TO {name}; \
         CREATE FUNCTION freeze_it() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'frozen'; END$$; \
         CREATE TRIGGER frozen BEFORE INSERT ON post FOR EACH ROW EXECUTE FUNCTION freeze_it(); \
         ALTER TABLE post DISABLE TRIGGER frozen, ALTER title SET DEFAULT '', REPLICA IDENTITY FULL, \
             SET (fillfactor = 70), ENABLE ROW LEVEL SECURITY, ADD CONSTRAINT mine UNIQUE (title) DEFERRABLE INITIALLY DEFERRED; \
         COMMENT ON TABLE post IS 'kept'; COMMENT ON COLUMN post.size IS 'kept too'"
    ));
    let state = "SELECT relname, (SELECT count(*) FROM pg_publication_rel WHERE prrelid = c.oid), \
                 (SELECT tgenabled FROM pg_trigger WHERE tgrelid = c.oid AND tgname = 'frozen'), \
                 (SELECT count(*) FROM pg_attrdef WHERE adrelid = c.oid), obj_description(c.oid), col_description(c.oid, 3), \
                 (SELECT count(*) FROM pg_constraint WHERE conrelid = c.oid AND conname = 'mine'), \
                 relreplident, reloptions, relrowsecurity, relacl \
                 FROM pg_class AS c WHERE oid IN ('post'::regclass, 'tag'::regclass) ORDER BY 1";
    let before = place.sql(state);
    place.open::<wider::Blog>();
    assert_eq!(place.sql(state), before);
    place.sql(&format!("DROP PUBLICATION {name}; DROP OWNED BY {name}; DROP ROLE {name}"));
}

#[test]
fn a_migration_waits_for_an_edit_and_keeps_it() {
    let Some(place) = Place::postgres() else { return };
    blog(&place);
    let mut tool = place.client();
    tool.batch_execute("BEGIN; UPDATE post SET words = 'fixed'; INSERT INTO tag (id) VALUES (5)")
        .unwrap();
    std::thread::scope(|scope| {
        let migration = scope.spawn(|| place.open::<renamed::Blog>());
        Place::await_waiter(&mut tool);
        tool.batch_execute("COMMIT").unwrap();
        let db = migration.join().unwrap();
        assert!(db.model().all::<renamed::Article>().map(renamed::Article::body).eq(["fixed"]));
        assert_eq!(db.model().all::<renamed::Tag>().len(), 1);
    });
}

#[test]
fn a_report_that_started_earlier_does_not_see_empty_tables() {
    let Some(place) = Place::postgres() else { return };
    blog(&place);
    let mut report = place.client();
    report.batch_execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1").unwrap();
    let hasty =
        Database::<wider::Blog>::options().lock_timeout(std::time::Duration::from_millis(100));
    assert!(matches!(hasty.open(&place.url), Err(Error::Busy)));
    place.open::<renamed::Blog>();
    assert_eq!(report.query("SELECT title FROM article", &[]).unwrap().len(), 1);
}

#[test]
fn a_trigger_that_replaces_a_migrated_value_refuses_it() {
    version! { json: #[version(2)] pub model Blog; entity Post { #[unique] title: String, size: u32, #[sql(type = "jsonb")] words: String, tags: Tag* } entity Tag {} }
    each_engine(|place| {
        blog(place);
        place.sql(match place.is_postgres() {
            true => "CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.words := OLD.words; RETURN NEW; END'; \
                     CREATE TRIGGER keep BEFORE UPDATE ON post FOR EACH ROW EXECUTE FUNCTION keep()",
            false => "CREATE TRIGGER keep AFTER UPDATE ON post BEGIN UPDATE post SET words = OLD.words;END",
        });
        assert!(
            place
                .harmless_refusal::<json::Blog>()
                .contains("a trigger of `post` has replaced values")
        );
    });
}

#[test]
fn a_column_beside_links_whose_keys_change_refuses_it() {
    version! { numbered: #[version(2)] pub model Blog; entity Post { #[unique] title: String, #[serial] size: u32, words: String, tags: Tag* } entity Tag {} }
    each_engine(|place| {
        blog(place);
        place.sql(
            "ALTER TABLE post_tags ADD COLUMN who text; UPDATE post SET size = 2; \
             INSERT INTO post (id, title, size, words) VALUES (2, '', 1, ''); INSERT INTO tag (id) VALUES (1); \
             INSERT INTO post_tags VALUES (1, 1, 1, 1, 'a'), (2, 1, 1, 2, 'b')",
        );
        assert!(
            place.harmless_refusal::<numbered::Blog>().contains("which `who` would not follow")
        );
        place.sql("ALTER TABLE post_tags DROP COLUMN who");
        place.open::<numbered::Blog>();
        assert_eq!(place.sql("SELECT * FROM post_retired_keys ORDER BY 1"), ["1|2", "2|1"]);
    });
}

#[test]
fn roles_that_do_not_own_the_tables_go_on() {
    version! { liked: #[version(2)] pub model Blog; entity Post { #[unique] title: String, size: u32, words: String, tags: Tag*, likes: Tag* } entity Tag {} }
    let Some(place) = Place::postgres() else { return };
    let (mut owner, name) = (blog(&place), &place.sql("SELECT current_schema()")[0]);
    let [writer, reader] = [("writer", "ALL"), ("reader", "SELECT")].map(|(role, rights)| {
        place.sql(&format!(
            "CREATE ROLE {name}_{role}; GRANT USAGE ON SCHEMA {name} TO {name}_{role}; \
             GRANT {rights} ON ALL TABLES IN SCHEMA {name} TO {name}_{role}"
        ));
        format!("{}&options=-crole%3D{name}_{role}", place.url)
    });
    let tags =
        owner.transaction(|tx| tx.insert_all((0..2000).map(|_| first::NewTag::new()))).unwrap();
    owner.transaction(|tx| tx.remove_all(tags[..1998].iter().copied())).unwrap();
    let mut reader = Database::<first::Blog>::open(&reader).unwrap();
    let mut writer = Database::<first::Blog>::open(&writer).unwrap();
    place.open::<liked::Blog>();
    let tag = writer.model().all::<first::Tag>().next().unwrap().id();
    writer.transaction(|tx| tx.remove(tag)).unwrap();
    assert!(reader.refresh().unwrap() && reader.model().all::<first::Tag>().len() == 1);
    assert_eq!(
        place.sql(&format!("SELECT has_table_privilege('{name}_reader', 'post_likes', 'SELECT')")),
        ["f"]
    );
    place.sql(&format!(
        "DROP OWNED BY {name}_writer, {name}_reader; DROP ROLE {name}_writer, {name}_reader"
    ));
}
