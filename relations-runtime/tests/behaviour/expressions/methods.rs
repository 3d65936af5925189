//! Singular and plural methods, after Steimann's Num.

use relations_runtime::{Error, nav, non_empty, relations};

relations! {
    model Db;
    abstract entity Shape {
        size: i64,
        abstract fn scaled(factors: i64*) -> i64*,
        fn fits(limit: i64?) -> bool = size <= limit <+ true,
        fn describe(these, unit: String) -> String = count(these).to_string() + " " + unit,
        fn largest(these+) -> i64 = max(these.size),
        alone: String = describe("alone"),
    }
    entity Square: Shape {
        fn scaled(factors: i64*) -> i64* = size * size * factors,
        fn describe(these, unit: String) -> String = "squares in " + unit,
    }
    entity Dot: Shape { fn scaled(factors: i64*) -> i64 = 0 }
    entity Drawing {
        shapes: Shape*,
        areas: i64* = shapes.scaled(1 ++ 10),
        small: bool* = shapes.fits(2),
        summary: String = shapes.describe("shapes"),
        squares: String = (shapes as Square).describe("here"),
    }
}

fn drawing() -> Result<(Db, DrawingId, SquareId, DotId), Error> {
    let mut db = Db::new();
    let (drawing, square, dot) =
        (db.insert(NewDrawing::new()), db.insert(NewSquare::new(3)), db.insert(NewDot::new(1)));
    db.edit(drawing)?.shapes_mut().add(square)?;
    db.edit(drawing)?.shapes_mut().add(dot)?;
    Ok((db, drawing, square, dot))
}

#[test]
fn a_singular_method_runs_on_each_object_and_dispatches() -> Result<(), Error> {
    let (db, drawing, square, dot) = drawing()?;
    let drawing = db.view(drawing);
    assert!(drawing.areas().eq([9, 90, 0]) && drawing.small().eq([false, true]));
    assert!(nav!(drawing.shapes.scaled([2])).eq([18, 0]));
    assert_eq!((db.view(square).fits(None), db.view(dot).scaled([5])), (true, 0));
    Ok(())
}

#[test]
fn a_plural_method_gets_its_objects_together_and_goes_by_their_static_type() -> Result<(), Error> {
    let (mut db, drawing, square, dot) = drawing()?;
    let blank = db.insert(NewDrawing::new());
    assert_eq!([db.view(drawing).summary(), db.view(blank).summary()], ["2 shapes", "0 shapes"]);
    assert_eq!(
        [db.view(drawing).squares(), db.view(square).alone()],
        ["squares in here", "1 alone"]
    );

    assert_eq!(Shape::describe(&db, db.view(drawing).shapes(), "views"), "2 views");
    assert_eq!(
        [Dot::describe(&db, [dot], "id"), Square::describe(&db, [square], "ids")],
        ["1 id", "squares in ids"]
    );
    assert_eq!(Shape::largest(&db, non_empty![ShapeId::from(dot), square.into()]), 3);
    Ok(())
}
