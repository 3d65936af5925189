//! Valid declarations that are easy to refuse by mistake.

use relations_runtime::{Error, relations};

#[test]
fn a_product_with_a_string_is_an_argument_and_a_key() -> Result<(), Error> {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    pub struct Tag(u8);
    relations! {
        entity Cell {
            page: String,
            row: i64,
            tag: Tag,
            #[unique] stored: (String, i64),
            key: (String, i64) = (page, row),
            same: Cell* = at((page, row)),
            other: Cell? = (page, row).~stored,
            size: usize = measure((tag, (page + "!", "lent"))),
        }
        fn at(k: (String, i64)) -> Cell* = k.~key;
        fn measure(parts: (Tag, (String, &'static str))) -> usize = { usize::from(parts.0.0) + parts.1.0.len() + parts.1.1.len() };
    }
    let mut db = Model::new();
    let a = db.insert(NewCell::new("p", 1, Tag(10), ("p".into(), 2)))?;
    let b = db.insert(NewCell::new("p", 2, Tag(10), ("q".into(), 2)))?;
    assert!(db.view(a).same().eq([db.view(a)]));
    assert_eq!(
        (db.view(a).other(), db.view(b).other(), db.view(a).size()),
        (None, Some(db.view(a)), 16)
    );
    Ok(())
}

#[test]
fn a_converse_can_follow_a_whole_number() {
    relations! {
        entity Row { a: i64, ratio: f64 }
        fn twos() -> i64* = 2.~a.a ++ 1_0.~Row::ratio.a;
        fn doubled() -> f64* = 2.*Row.ratio;
    }
    let mut db = Model::new();
    db.insert(NewRow::new(3, 10.0));
    db.insert(NewRow::new(2, 0.5));
    assert!(db.twos().eq([2, 3]) && db.doubled().eq([20.0, 1.0]));
}

#[test]
fn a_type_can_hold_any_constant_expression() {
    const WIDE: bool = true;
    pub struct Bits<const N: usize>;
    relations! {
        entity Blob {
            bytes: [u8; if WIDE { 8 } else { 4 }],
            pair: (u8, Vec<[u8; match WIDE { true => 1, false => 2 }]>)?,
            bits: Bits<{ let n = 2; n * n }>?,
        }
    }
    let mut db = Model::new();
    let id = db.insert(NewBlob {
        pair: Some((1, vec![[2]])),
        bits: Some(Bits::<4>),
        ..NewBlob::new([0; 8])
    });
    assert_eq!(db.view(id).bytes().len(), 8);
}

#[test]
fn a_declared_name_wins_and_the_generated_one_gains_an_underscore() {
    relations! {
        model Uml;
        abstract entity Task {}
        entity NewTask: Task {}
        entity Trigger {}
        entity AnyTrigger: Trigger {}
        entity NewTrigger {}
        entity TriggerId { of: Trigger? }
        entity TriggerMut {}
        entity UmlTx {}
    }
    let mut db = Uml::new();
    let (plain, any): (TriggerId_, AnyTriggerId) =
        (db.insert(NewTrigger_::new()), db.insert(NewAnyTrigger::new()));
    let task = db.insert(NewNewTask::new());
    assert!(matches!(db.view(TaskId::from(task)).kind(), AnyTask::NewTask(_)));
    assert!(matches!(db.view(TriggerId_::from(any)).kind(), AnyTrigger_::AnyTrigger(_)));
    let edited = db.transaction(|tx: &mut UmlTx_<'_>| {
        let _: TriggerMut_<'_, _> = tx.edit(plain)?;
        tx.insert(NewTriggerId_ { of: Some(plain) })
    });
    assert_eq!(edited.map(|id| db.view(id).of().map(Trigger::id)), Ok(Some(plain)));
}

#[test]
#[expect(unreachable_code, reason = "a block that never ends is one of the cases")]
fn rust_code_takes_its_type_from_the_declaration() {
    relations! {
        entity Field { text: String, number: u8? = text.parse().unwrap(), sure: u8 = number <+ { unreachable!() } }
    }
    let mut db = Model::new();
    let id = db.insert(NewField::new("7"));
    assert_eq!(db.view(id).sure(), 7);
}

#[test]
fn an_object_that_rust_code_finds_on_a_listed_path_is_watched() -> Result<(), Error> {
    relations! {
        entity Stop {
            n: i64,
            next: Stop?,
            far: Stop? = next.next.next,
            second: Stop? = { this.next()?.next() },
            #[cached(reads(far))] second_n: i64? = second.n,
            #[cached] lengths: usize = sum(n.to_string().map(|digits| { digits.len() })),
        }
    }
    let mut db = Model::new();
    let c = db.insert(NewStop::new(3))?;
    let b = db.insert(NewStop { n: 2, next: Some(c) })?;
    let a = db.insert(NewStop { n: 10, next: Some(b) })?;
    assert_eq!((db.view(a).second_n(), db.view(a).lengths()), (Some(3), 2));
    db.edit(c)?.set_n(4);
    assert_eq!(db.view(a).second_n(), Some(4));
    Ok(())
}

#[test]
#[should_panic(expected = "no value for x")]
#[expect(unreachable_code, reason = "the member never has a value")]
fn a_function_that_never_returns_fits_any_member() {
    fn fail(name: &str) -> ! {
        panic!("no value for {name}")
    }
    relations! { entity Stub { name: String, value: i64? = fail(name) } }
    let mut db = Model::new();
    let stub = db.insert(NewStub::new("x"));
    let _ = db.view(stub).value();
}
