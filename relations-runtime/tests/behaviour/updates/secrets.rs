//! A key may be a secret, so it shows only to those who have given it.

use relations_runtime::{Error, relations};

relations! {
    #[record]
    model Blog;
    entity Team { #[unique] name: String }
    entity User {
        #[unique] #[record(skip)] #[default("")] token: String,
        #[serial] number: u32,
        #[on_delete(restrict)] team: Team? <- * users,
    }
    entity Session { #[unique] token: String, #[on_delete(restrict)] user: User <- * sessions }
    #[unique(team, day)]
    entity Shift { team: Team <- * shifts, day: u8, #[invariant] is_in_week: bool = day < 7 }
}

fn blog() -> Result<(Blog, TeamId, UserId, SessionId), Error> {
    let mut db = Blog::new();
    let team = db.insert(NewTeam::new("s3cret team"))?;
    let user = db.insert(NewUser { token: "s3cret user".into(), team: Some(team) })?;
    let session = db.insert(NewSession::new("s3cret session", user))?;
    Ok((db, team, user, session))
}

#[test]
fn a_record_does_not_name_its_target_by_a_skipped_key() -> Result<(), Error> {
    let (db, _, _, session) = blog()?;
    assert_eq!(db.view(session).to_record().user, 1);
    Ok(())
}

#[test]
fn an_error_shows_serials_and_ids_and_no_stored_key() -> Result<(), Error> {
    let (mut db, team, user, session) = blog()?;
    let errors = [
        db.remove(team).unwrap_err(),
        db.remove(user).unwrap_err(),
        db.insert(NewShift::new(team, 9)).unwrap_err(),
        db.duplicate([session]).unwrap_err(),
        db.copy_all_from(&blog()?.0).unwrap_err(),
    ];
    let messages = errors.map(|error| error.to_string());
    assert_eq!(messages[0], "cannot remove TeamId(1v1): `team` of User (number = 1) restricts it");
    assert!(messages.iter().all(|it| !it.contains("s3cret")), "{messages:?}");
    Ok(())
}

#[test]
fn an_error_shows_the_keys_that_its_transaction_gave() {
    let refusal = Blog::new().transaction(|tx| {
        tx.insert_record(TeamRecord { name: "Reds".into() })?;
        tx.insert_record(ShiftRecord { team: "Reds".into(), day: 9 })
    });
    assert_eq!(
        refusal.unwrap_err().to_string(),
        r#"the invariant `is_in_week` of Shift (team = "Reds", day = 9) would be false"#
    );
}
