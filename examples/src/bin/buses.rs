//! The question that motivates Binate, on an invented street atlas: which bus routes go from one
//! map square to another, or to a neighbour of it?

use relations_runtime::{Error, relations};

relations! {
    model Atlas;

    #[unique(page, column, row)]
    entity Square {
        page: u8, column: char, row: u8,
        #[index] x: i32,
        #[index] y: i32,

        /// Itself and the eight around it, on whichever page.
        neighbours: Square* = (x - 1..=x + 1).~x & (y - 1..=y + 1).~y,
    }
    entity Route { number: u32, visits: Square* }

    fn routes(from: Square, to: Square) -> Route* = from.~visits & to.neighbours.~visits;
}

/// A page, a column and a row.
type Label = (u8, char, u8);

/// Thirty-six pages in six rows, each of four columns and six rows of squares.
fn squares() -> impl Iterator<Item = (Label, (i32, i32))> {
    (0..24).flat_map(|x: u8| (0..36).map(move |y: u8| (x, y))).map(|(x, y)| {
        ((1 + x / 4 + y / 6 * 6, char::from(b'A' + x % 4), 1 + y % 6), (x.into(), y.into()))
    })
}

/// Route `n` crosses the map from west to east, at a slope and a height that follow from `n`.
fn visits() -> impl Iterator<Item = (u32, Label)> {
    (1..=120).flat_map(|number: i32| {
        let is_on_route =
            move |(x, y): (i32, i32)| y == (number * 7 + x * (number % 11 - 5) / 5).rem_euclid(36);
        squares()
            .filter(move |&(_, place)| is_on_route(place))
            .map(move |(label, _)| (number as u32, label))
    })
}

fn square(db: &Atlas, (page, column, row): Label) -> SquareId {
    db.square_by_page_and_column_and_row(page, column, row).expect("the label is on the map").id()
}

fn atlas() -> Result<Atlas, Error> {
    let mut db = Atlas::new();
    for ((page, column, row), (x, y)) in squares() {
        db.insert(NewSquare { page, column, row, x, y })?;
    }
    for stops in visits().collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0) {
        let route = db.insert(NewRoute::new(stops[0].0));
        for &(_, label) in stops {
            let stop = square(&db, label);
            db.edit(route)?.visits_mut().add(stop)?;
        }
    }
    Ok(db)
}

fn route_numbers(db: &Atlas, from: Label, to: Label) -> Vec<u32> {
    db.routes(square(db, from), square(db, to)).map(Route::number).collect()
}

fn main() -> Result<(), Error> {
    let numbers = route_numbers(&atlas()?, (9, 'B', 4), (16, 'C', 2));
    println!("from 9-B-4 to near 16-C-2: routes {numbers:?}");
    Ok(())
}

#[test]
fn the_query_agrees_with_nested_loops() -> Result<(), Error> {
    let (db, squares, visits) =
        (atlas()?, squares().collect::<Vec<_>>(), visits().collect::<Vec<_>>());
    let mut answered = 0;
    for &(from, _) in squares.iter().step_by(41) {
        for &(to, (x, y)) in squares.iter().step_by(7) {
            let mut expected = Vec::new();
            for &(near, _) in squares
                .iter()
                .filter(|(_, place)| (place.0 - x).abs() <= 1 && (place.1 - y).abs() <= 1)
            {
                for &(route, _) in visits.iter().filter(|visit| visit.1 == near) {
                    if visits.contains(&(route, from)) {
                        expected.push(route);
                    }
                }
            }
            expected.sort_unstable();
            expected.dedup();
            assert_eq!(route_numbers(&db, from, to), expected, "from {from:?} to {to:?}");
            answered += usize::from(!expected.is_empty());
        }
    }
    assert!(answered > 200, "only {answered} pairs have a route");
    Ok(())
}
