//! A hotel's JSON API. Any number of these servers can share one database, and none can overbook.
//!
//! ```sh
//! cargo run --bin bookings -- [URL [PORT]]
//! curl localhost:3000/rooms --json '{"name": "Attic", "beds": 2}'
//! curl localhost:3000/bookings --json '{"room": 1, "guests": 2, "start": 10, "end": 12}'
//! ```

use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use relations_runtime::relations;
use relations_sql::{Database, Error};

relations! {
    #[derive(Serialize, Deserialize)]
    #[record(derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
    #[version(1)]
    model Hotel;

    entity Room { #[serial] number: u64, #[unique] name: String, beds: u32 }

    entity Booking {
        #[serial] number: u64,
        room: Room <- * bookings,
        guests: u32,
        /// The first night, and the one after the last.
        start: u32,
        end: u32,

        #[invariant] has_a_night: bool = start < end,
        #[invariant] fits: bool = guests <= room.beds,
        #[invariant] has_the_room: bool =
            count(room.bookings.filter(|it| it.start < end && start < it.end)) == 1,
    }
}

type Shared = Arc<Mutex<Database<Hotel>>>;
type Reply<T> = Result<Json<T>, Failure>;

struct Failure(StatusCode, String);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Refused(_) => StatusCode::CONFLICT,
            Error::Value { .. } => StatusCode::UNPROCESSABLE_ENTITY,
            _ => StatusCode::SERVICE_UNAVAILABLE,
        };
        Self(status, error.to_string())
    }
}

impl From<relations_runtime::Error> for Failure {
    fn from(error: relations_runtime::Error) -> Self {
        Error::from(error).into()
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.0, Json(serde_json::json!({ "error": self.1 }))).into_response()
    }
}

fn no_booking(number: u64) -> Failure {
    Failure(StatusCode::NOT_FOUND, format!("there is no booking {number}"))
}

/// Runs `work` on an up-to-date model, on a thread that may block.
async fn with<T: Send + 'static>(
    shared: Shared,
    work: impl FnOnce(&mut Database<Hotel>) -> Result<T, Failure> + Send + 'static,
) -> Reply<T> {
    let task = tokio::task::spawn_blocking(move || {
        // A panic in a transaction has rolled it back.
        let mut db = shared.lock().unwrap_or_else(PoisonError::into_inner);
        db.refresh()?;
        work(&mut db)
    });
    task.await
        .map_err(|panic| Failure(StatusCode::INTERNAL_SERVER_ERROR, panic.to_string()))?
        .map(Json)
}

async fn rooms(State(shared): State<Shared>) -> Reply<Vec<RoomRecord>> {
    with(shared, |db| Ok(db.model().all::<Room>().map(Room::to_record).collect())).await
}

async fn add_room(State(shared): State<Shared>, Json(room): Json<RoomRecord>) -> Reply<RoomRecord> {
    with(shared, move |db| {
        let id = db.transaction(|tx| tx.insert_record(RoomRecord { number: None, ..room }))?;
        Ok(db.model().view(id).to_record())
    })
    .await
}

async fn bookings(State(shared): State<Shared>) -> Reply<Vec<BookingRecord>> {
    with(shared, |db| Ok(db.model().all::<Booking>().map(Booking::to_record).collect())).await
}

async fn book(
    State(shared): State<Shared>,
    Json(booking): Json<BookingRecord>,
) -> Reply<BookingRecord> {
    with(shared, move |db| {
        let id =
            db.transaction(|tx| tx.insert_record(BookingRecord { number: None, ..booking }))?;
        Ok(db.model().view(id).to_record())
    })
    .await
}

async fn booking(State(shared): State<Shared>, Path(number): Path<u64>) -> Reply<BookingRecord> {
    with(shared, move |db| {
        db.model()
            .booking_by_number(number)
            .map(Booking::to_record)
            .ok_or_else(|| no_booking(number))
    })
    .await
}

async fn rebook(
    State(shared): State<Shared>,
    Path(number): Path<u64>,
    Json(booking): Json<BookingRecord>,
) -> Reply<BookingRecord> {
    with(shared, move |db| {
        db.try_transaction(|tx| {
            let id = tx.booking_by_number(number).ok_or_else(|| no_booking(number))?;
            tx.update_record(id, booking)?;
            Ok(tx.read()?.view(id).to_record())
        })
    })
    .await
}

async fn cancel(State(shared): State<Shared>, Path(number): Path<u64>) -> Reply<()> {
    with(shared, move |db| {
        db.try_transaction(|tx| {
            tx.remove(tx.booking_by_number(number).ok_or_else(|| no_booking(number))?)?;
            Ok(())
        })
    })
    .await
}

fn serve(url: &str, port: &str) -> Result<(), Box<dyn std::error::Error>> {
    let port: u16 = port.parse().map_err(|_| "usage: bookings [URL [PORT]]")?;
    let shared: Shared = Arc::new(Mutex::new(Database::open(url)?));
    let routes = Router::new()
        .route("/rooms", get(rooms).post(add_room))
        .route("/bookings", get(bookings).post(book))
        .route("/bookings/{number}", get(booking).put(rebook).delete(cancel))
        .with_state(Arc::clone(&shared));
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = tokio::net::TcpListener::bind(("127.0.0.1", port)).await?;
        println!("listening on http://{}", listener.local_addr()?);
        Ok(axum::serve(listener, routes).await?)
    })
}

fn main() -> ExitCode {
    let argument = |index, otherwise: &str| {
        std::env::args().nth(index).unwrap_or_else(|| otherwise.to_owned())
    };
    let outcome = serve(&argument(1, "sqlite:bookings.db"), &argument(2, "3000"));
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
