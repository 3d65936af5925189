//! Files, records and databases.

use std::fmt::Debug;

use renamed::{Change, LoadError};

use crate::firm::*;

#[test]
fn saving() -> Result<(), Box<dyn std::error::Error>> {
    let (db, ..) = firm()?;
    let text = serde_json::to_string(&db.clone())?;
    let loaded: Firm = renamed::load(&mut postcard::Deserializer::from_bytes(
        &postcard::to_stdvec(&serde_json::from_str::<Firm>(&text)?)?,
    ))?;
    assert_eq!(serde_json::to_string(&loaded)?, text);
    let refused: Result<Firm, LoadError> =
        renamed::load(&mut postcard::Deserializer::from_bytes(&[9]));
    assert_eq!(refused.unwrap_err().place(), "format");
    Ok(())
}

#[test]
fn json_files() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, (db, ..)) = (tempfile::tempdir()?, firm()?);
    let path = folder.path().join("firm.json");
    let missing: renamed::json::Error = renamed::json::open::<Firm>(&path).unwrap_err();
    let (line, cause): (Option<usize>, Option<&std::io::Error>) =
        (missing.line(), missing.io_error());
    assert!(missing.is_not_found() && line.is_none() && cause.is_some());
    let () = renamed::json::save(&db, &path)?;
    assert_eq!(renamed::json::open::<Firm>(path)?.all::<Staff>().len(), db.all::<Staff>().len());
    Ok(())
}

#[test]
fn serials_records_and_retired_members() -> Result<(), renamed::Error> {
    renamed::relations! {
        #[record(derive(Debug, PartialEq))]
        model Music;
        entity Artist { #[serial] number: u64, name: String, #[retired] colour: u32 }
        entity Album { #[record(skip)] plays: u32?, artist: Artist <- * albums, guests: Artist* }
    }
    let mut db = Music::new();
    let album: AlbumId = db.transaction(|tx| {
        let album = tx.insert_record(AlbumRecord { artist: 1, guests: Vec::new() })?;
        tx.insert_record(ArtistRecord { number: None, name: "First".to_owned() })?;
        Ok(album)
    })?;
    let _: ArtistId = db.insert(NewArtist { name: "Second".to_owned() })?;
    let () = db.update_record(album, AlbumRecord { artist: 2, guests: vec![1] })?;
    assert_eq!(db.view(album).to_record(), AlbumRecord { artist: 2, guests: vec![1] });
    Ok(())
}

#[test]
fn databases() -> Result<(), Box<dyn std::error::Error>> {
    use relations_sql::{Database, Error as SqlError, Storable};

    renamed::relations! {
        #[derive(Serialize, Deserialize)]
        model Shop;
        entity Item { #[unique] name: String }
    }
    fn open<M: Storable>(url: &str) -> Result<Database<M>, SqlError> {
        Database::open(url)
    }
    fn is_thread_safe<T: Send + Sync + Debug>(_: &T) {}
    fn describe(error: &SqlError) -> &str {
        is_thread_safe(error);
        match error {
            SqlError::Refused(renamed::Error::DuplicateKey { .. }) => "taken",
            SqlError::Exists => "exists",
            SqlError::Url { problem, .. } => problem,
            SqlError::Value { table: _, column: _, problem, .. }
            | SqlError::Row { table: _, row: _, problem, .. }
            | SqlError::Foreign { problem, .. } => problem,
            SqlError::Busy | SqlError::Outdated | SqlError::Engine(_) | SqlError::Unsettled(_) => {
                ""
            }
            _ => unreachable!(),
        }
    }
    let folder = tempfile::tempdir()?;
    let url = format!("sqlite:{}/shop.db", folder.path().display());
    let (mut shop, mut other) = (Database::create(&url, Shop::new())?, open::<Shop>(&url)?);
    is_thread_safe(&shop);
    other.set_lock_timeout(std::time::Duration::from_secs(1));
    other.track_changes(true);

    let lamp = |tx: &mut ShopTx<'_>| tx.insert(NewItem::new("Lamp"));
    let item: ItemId = shop.transaction(lamp)?;
    let again: Result<ItemId, SqlError> = shop.try_transaction(|tx| Ok(lamp(tx)?));
    assert_eq!(describe(&again.unwrap_err()), "taken");
    assert_eq!(describe(&Database::create(&url, Shop::new()).unwrap_err().error), "exists");
    assert_eq!((other.refresh()?, other.settle()?), (true, None::<bool>));
    let changes: Vec<Change> = other.take_changes();
    assert!(matches!(changes[..], [Change::Created { .. }]));
    assert_eq!(
        (shop.model().view(item).name(), other.into_model().all::<Item>().len()),
        ("Lamp", 1)
    );
    Ok(())
}
