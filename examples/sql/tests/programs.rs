//! The two programs, on each engine.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::{fs, thread};

use relations_sql::Database;
use relations_test_support::database::each_engine;
use serde_json::{Value, json};

struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn start(url: &str) -> Self {
        let mut process = Command::new(env!("CARGO_BIN_EXE_bookings"))
            .args([url, "0"])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, address: line.strip_prefix("listening on http://").unwrap().to_owned() }
    }

    /// `request` is a method and a path.
    fn send(&self, request: &str, body: Value) -> (u16, Value) {
        let (mut stream, body, mut reply) =
            (TcpStream::connect(&self.address).unwrap(), body.to_string(), String::new());
        let head = format!(
            "Host: test\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: {}",
            body.len()
        );
        stream.write_all(format!("{request} HTTP/1.1\r\n{head}\r\n\r\n{body}").as_bytes()).unwrap();
        stream.read_to_string(&mut reply).unwrap();
        (
            reply[9..12].parse().unwrap(),
            serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap(),
        )
    }

    fn get(&self, path: &str) -> Value {
        self.send(&format!("GET {path}"), Value::Null).1
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn two_servers_book_each_night_once_and_keep_it_all_over_a_restart() {
    each_engine(|place| {
        let servers = [(); 2].map(|()| Server::start(&place.url));
        let room = json!({"number": 1, "name": "Attic", "beds": 2});
        assert_eq!(
            servers[0].send("POST /rooms", json!({"name": "Attic", "beds": 2})),
            (200, room.clone())
        );
        let night = |start: u32, guests: u32| json!({"room": 1, "guests": guests, "start": start, "end": start + 1});
        assert_eq!(servers[1].send("POST /bookings", night(0, 1)).0, 200);
        assert_eq!(servers[0].send("POST /bookings", night(1, 1)).0, 200);

        let try_all = |server: &Server| {
            Vec::from_iter((0..20).map(|start| server.send("POST /bookings", night(start, 2)).0))
        };
        let mut statuses = thread::scope(|scope| {
            servers.each_ref().map(|it| scope.spawn(|| try_all(it))).map(|it| it.join().unwrap())
        })
        .concat();
        statuses.sort_unstable();
        assert_eq!(statuses, [vec![200; 18], vec![409; 22]].concat());

        let refusal =
            json!({"error": "the invariant `fits` of Booking (number = 1) would be false"});
        assert_eq!(servers[0].send("PUT /bookings/1", night(0, 3)), (409, refusal));
        assert_eq!(servers[0].send("PUT /bookings/1", night(50, 2)).1["start"], 50);
        assert_eq!(
            [0, 1].map(|it| servers[it].send("DELETE /bookings/20", Value::Null).0),
            [200, 404]
        );
        let before = servers[1].get("/bookings");
        assert_eq!(
            (before.as_array().unwrap().len(), &before[0]),
            (19, &servers[1].get("/bookings/1"))
        );

        drop(servers);
        let servers = [(); 2].map(|()| Server::start(&place.url));
        assert!(
            servers
                .iter()
                .all(|it| it.get("/bookings") == before && it.get("/rooms") == json!([room]))
        );
        assert_eq!(servers[0].send("POST /bookings", night(0, 1)).1["number"], 21);
    });
}

/// The server's model in a later version, whose rooms have other members.
macro_rules! hotel {
    ($module:ident, $version:literal, $($room:tt)*) => {
        mod $module {
            relations_runtime::relations! {
                #[derive(Serialize, Deserialize)]
                #[version($version)]
                pub model Hotel;
                entity Room { #[serial] number: u64, beds: u32, $($room)* }
                entity Booking {
                    #[serial] number: u64, room: Room <- * bookings, guests: u32, start: u32, end: u32,
                    wish: String?,
                    #[invariant] has_a_night: bool = start < end,
                    #[invariant] fits: bool = guests <= room.beds,
                    #[invariant] has_the_room: bool =
                        count(room.bookings.filter(|it| it.start < end && start < it.end)) == 1,
                }
            }
        }
    };
}

hotel!(second, 2, #[unique] name: String, #[default(true)] is_clean: bool);
hotel!(third, 3, #[retired] name: String, #[default(true)] is_clean: bool, wing: String, door: String);

#[test]
fn a_server_goes_on_through_an_additive_version_and_stops_writing_at_a_split_member() {
    each_engine(|place| {
        let server = Server::start(&place.url);
        let add_room = |name: &str| server.send("POST /rooms", json!({"name": name, "beds": 2})).0;
        let night = |start: u32| json!({"room": 1, "guests": 1, "start": start, "end": start + 1});
        assert_eq!([add_room("East 1"), server.send("POST /bookings", night(0)).0], [200; 2]);

        assert!(Database::<second::Hotel>::options().plan(&place.url).unwrap().is_additive());
        let mut next = place.open::<second::Hotel>();
        let booking = next.model().booking_by_number(1).unwrap().id();
        next.transaction(|tx| {
            Ok(tx.edit(booking).map(|mut it| it.set_wish(Some("Quiet".into())))?)
        })
        .unwrap();
        assert_eq!([add_room("West 2"), server.send("PUT /bookings/1", night(5)).0], [200; 2]);
        assert_eq!(Server::start(&place.url).get("/bookings/1")["start"], 5);

        let splitting =
            Database::<third::Hotel>::options().upgrade_from::<second::Hotel>(|old, tx, copies| {
                for room in old.all::<second::Room>() {
                    let (wing, door) = room.name().split_once(' ').unwrap();
                    let mut copy = tx.edit(copies.get::<third::RoomId>(room.id()).unwrap())?;
                    copy.set_wing(wing);
                    copy.set_door(door);
                }
                Ok(())
            });
        assert!(!splitting.plan(&place.url).unwrap().is_additive());
        let last = splitting.open(&place.url).unwrap();
        assert_eq!(add_room("North 3"), 503);
        let rooms = last
            .model()
            .all::<third::Room>()
            .map(|it| (it.number(), it.wing(), it.door(), it.is_clean()));
        assert!(rooms.eq([(1, "East", "1", true), (2, "West", "2", true)]));
        let booking = last.model().booking_by_number(1).unwrap();
        assert_eq!(
            (booking.start(), booking.wish(), booking.room().number()),
            (5, Some("Quiet"), 1)
        );
    });
}

#[test]
fn chinook_gives_the_same_report_from_a_database_and_in_plain_sql() {
    let Some(folder) = relations_test_support::data::shared_data("chinook") else { return };
    let expected = fs::read_to_string(folder.join("expected-report.txt")).unwrap();
    each_engine(|place| {
        for folder in [Some(&folder), None] {
            let output = Command::new(env!("CARGO_BIN_EXE_chinook_sql"))
                .arg(&place.url)
                .args(folder)
                .output()
                .unwrap();
            assert_eq!(String::from_utf8(output.stdout).unwrap(), expected);
        }
        let by_genre = place.sql(
            "SELECT genre.name, sum(line.unit_price * line.quantity) FROM invoice_line AS line \
             JOIN track ON track.id = line.track_id JOIN genre ON genre.id = track.genre_id GROUP BY genre.name",
        );
        let db = place.open::<relations_examples::chinook::Chinook>();
        let sold = db
            .model()
            .all::<relations_examples::chinook::Genre>()
            .map(|it| (it.name(), serde_json::to_string(&it.revenue()).unwrap()));
        let sold: Vec<String> = sold
            .filter(|(_, cents)| cents != "0")
            .map(|(name, cents)| format!("{name}|{cents}"))
            .collect();
        assert!(
            by_genre.len() == sold.len()
                && sold.iter().all(|it| by_genre.contains(it))
                && by_genre.contains(&"Rock|82665".to_owned())
        );
    });
}
