//! The same tables through `rusqlite` and `postgres`. Indexes come after the rows, PostgreSQL takes those
//! by `COPY`, and a single change is a single statement.

use postgres::binary_copy::BinaryCopyInWriter;
use postgres::fallible_iterator::FallibleIterator;
use postgres::types::Type;
use postgres::{Client, NoTls};
use rusqlite::{Connection, params};

use super::site::Site;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub(super) struct CustomerRow {
    pub(super) number: i64,
    pub(super) email: String,
    pub(super) slot: i64,
}

pub(super) struct PurchaseRow {
    pub(super) number: i64,
    pub(super) cents: i64,
    pub(super) note: String,
    pub(super) customer: i64,
    pub(super) position: i64,
    pub(super) slot: i64,
}

pub(super) struct Rows {
    pub(super) customers: Vec<CustomerRow>,
    pub(super) purchases: Vec<PurchaseRow>,
}

const INSERT: &str = "INSERT INTO purchase VALUES ($1, $2, $3, $4, $5, $6)";
const UPDATE: &str = "UPDATE purchase SET cents = $1 WHERE number = $2";
const INDEX: &str = "CREATE INDEX by_customer ON purchase (customer_id)";

pub(super) enum Peer {
    Sqlite(Connection),
    /// With the statements to insert and to update, once there are tables.
    Postgres(Box<Client>, Vec<postgres::Statement>),
}

impl Peer {
    pub(super) fn connect(site: &Site) -> Self {
        let connect = || -> Result<Self> {
            Ok(match site {
                Site::Folder(folder) => {
                    let connection = Connection::open(folder.path().join("shop.db"))?;
                    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON")?;
                    Self::Sqlite(connection)
                }
                Site::Schema { server, name } => {
                    let mut client = Client::connect(server, NoTls)?;
                    client.batch_execute(&format!(
                        "CREATE SCHEMA IF NOT EXISTS {name}; SET search_path = {name}"
                    ))?;
                    Self::Postgres(Box::new(client), Vec::new())
                }
            })
        };
        connect().expect("it can be reached")
    }

    pub(super) fn store(mut self, rows: &Rows) -> Self {
        match &mut self {
            Self::Sqlite(connection) => store_in_sqlite(connection, rows),
            Self::Postgres(client, statements) => {
                store_in_postgres(client, rows).map(|prepared| *statements = prepared)
            }
        }
        .expect("it is new");
        self
    }

    pub(super) fn read(&mut self) -> Rows {
        match self {
            Self::Sqlite(connection) => read_sqlite(connection),
            Self::Postgres(client, _) => read_postgres(client),
        }
        .expect("it is whole")
    }

    pub(super) fn set_cents(&mut self, number: i64, cents: i64) {
        let count = match self {
            Self::Sqlite(it) => {
                it.prepare_cached(UPDATE).and_then(|mut it| it.execute([cents, number])).ok()
            }
            Self::Postgres(client, statements) => {
                client.execute(&statements[1], &[&cents, &number]).ok().map(|it| it as usize)
            }
        };
        assert_eq!(count, Some(1));
    }

    pub(super) fn insert(
        &mut self,
        PurchaseRow { number, cents, note, customer, position, slot }: &PurchaseRow,
    ) {
        let is_done = match self {
            Self::Sqlite(it) => it
                .prepare_cached(INSERT)
                .and_then(|mut it| {
                    it.execute(params![number, cents, note, customer, position, slot])
                })
                .is_ok(),
            Self::Postgres(client, statements) => client
                .execute(&statements[0], &[number, cents, note, customer, position, slot])
                .is_ok(),
        };
        assert!(is_done);
    }

    pub(super) fn total(&mut self) -> u64 {
        let query = "SELECT CAST(sum(cents + customer_id + number) AS bigint) FROM purchase";
        let total: Option<i64> = match self {
            Self::Sqlite(connection) => connection.query_row(query, [], |row| row.get(0)).ok(),
            Self::Postgres(client, _) => client.query_one(query, &[]).ok().map(|row| row.get(0)),
        };
        total.expect("there are rows") as u64
    }
}

fn store_in_sqlite(connection: &Connection, rows: &Rows) -> Result<()> {
    connection.execute_batch(
        "PRAGMA foreign_keys = OFF; BEGIN;
         CREATE TABLE customer (number INTEGER PRIMARY KEY, email TEXT NOT NULL UNIQUE, _slot INTEGER);
         CREATE TABLE purchase (number INTEGER PRIMARY KEY, cents INTEGER NOT NULL, note TEXT NOT NULL,
             customer_id INTEGER NOT NULL REFERENCES customer DEFERRABLE INITIALLY DEFERRED, customer_position INTEGER, _slot INTEGER)",
    )?;
    let (mut customer, mut purchase) = (
        connection.prepare("INSERT INTO customer VALUES ($1, $2, $3)")?,
        connection.prepare(INSERT)?,
    );
    for it in &rows.customers {
        customer.execute(params![it.number, it.email, it.slot])?;
    }
    for it in &rows.purchases {
        purchase.execute(params![
            it.number,
            it.cents,
            it.note,
            it.customer,
            it.position,
            it.slot
        ])?;
    }
    Ok(connection.execute_batch(&format!("{INDEX}; COMMIT; PRAGMA foreign_keys = ON"))?)
}

fn store_in_postgres(client: &mut Client, rows: &Rows) -> Result<Vec<postgres::Statement>> {
    client.batch_execute(
        "BEGIN; CREATE TABLE customer (number bigint NOT NULL, email text NOT NULL, _slot bigint);
         CREATE TABLE purchase (number bigint NOT NULL, cents bigint NOT NULL, note text NOT NULL,
             customer_id bigint NOT NULL, customer_position bigint, _slot bigint)",
    )?;
    let mut writer = BinaryCopyInWriter::new(
        client.copy_in("COPY customer FROM STDIN BINARY")?,
        &[Type::INT8, Type::TEXT, Type::INT8],
    );
    rows.customers.iter().try_for_each(|it| writer.write(&[&it.number, &it.email, &it.slot]))?;
    writer.finish()?;
    let types = [Type::INT8, Type::INT8, Type::TEXT, Type::INT8, Type::INT8, Type::INT8];
    let mut writer =
        BinaryCopyInWriter::new(client.copy_in("COPY purchase FROM STDIN BINARY")?, &types);
    rows.purchases.iter().try_for_each(|it| {
        writer.write(&[&it.number, &it.cents, &it.note, &it.customer, &it.position, &it.slot])
    })?;
    writer.finish()?;
    client.batch_execute(&format!(
        "ALTER TABLE customer ADD PRIMARY KEY (number), ADD UNIQUE (email) DEFERRABLE INITIALLY DEFERRED;
         ALTER TABLE purchase ADD PRIMARY KEY (number); {INDEX};
         ALTER TABLE purchase ADD FOREIGN KEY (customer_id) REFERENCES customer DEFERRABLE INITIALLY DEFERRED; COMMIT"
    ))?;
    Ok(vec![client.prepare(INSERT)?, client.prepare(UPDATE)?])
}

fn read_sqlite(connection: &Connection) -> Result<Rows> {
    let (mut customers, mut purchases) = (
        connection.prepare("SELECT * FROM customer")?,
        connection.prepare("SELECT * FROM purchase")?,
    );
    let customers = customers.query_map([], |it| {
        Ok(CustomerRow { number: it.get(0)?, email: it.get(1)?, slot: it.get(2)? })
    })?;
    let purchases = purchases.query_map([], |it| {
        Ok(PurchaseRow {
            number: it.get(0)?,
            cents: it.get(1)?,
            note: it.get(2)?,
            customer: it.get(3)?,
            position: it.get(4)?,
            slot: it.get(5)?,
        })
    })?;
    Ok(Rows {
        customers: customers.collect::<rusqlite::Result<_>>()?,
        purchases: purchases.collect::<rusqlite::Result<_>>()?,
    })
}

fn read_postgres(client: &mut Client) -> Result<Rows> {
    let customers = client.query_raw("SELECT * FROM customer", [0; 0])?;
    let customers = customers
        .map(|it| Ok(CustomerRow { number: it.get(0), email: it.get(1), slot: it.get(2) }))
        .collect()?;
    let purchases = client.query_raw("SELECT * FROM purchase", [0; 0])?.map(|it| {
        Ok(PurchaseRow {
            number: it.get(0),
            cents: it.get(1),
            note: it.get(2),
            customer: it.get(3),
            position: it.get(4),
            slot: it.get(5),
        })
    });
    Ok(Rows { customers, purchases: purchases.collect()? })
}
