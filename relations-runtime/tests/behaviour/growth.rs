//! The work of an operation does not grow with what it has no need to touch. The work is counted by
//! how often the user's own type is compared, by how many of its values are kept, or by allocations.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use allocation_counter::measure;
use relations_runtime::{Error, relations};

thread_local! {
    static COMPARISONS: Cell<usize> = const { Cell::new(0) };
}

#[derive(Clone, Copy, Debug)]
pub struct Code(u32);

impl Ord for Code {
    fn cmp(&self, other: &Self) -> Ordering {
        COMPARISONS.set(COMPARISONS.get() + 1);
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Code {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Code {}

impl Hash for Code {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

fn comparisons_in(work: impl FnOnce() -> Result<(), Error>) -> Result<usize, Error> {
    let before = COMPARISONS.get();
    work().map(|()| COMPARISONS.get() - before)
}

relations! {
    entity Currency { #[unique] code: Code, rate: i64 }
    entity Price { #[index] wanted: Code, #[cached] rate: i64? = wanted.~code.rate }
    entity Shop { tax: i64 }
    entity Item { shop: Shop <- * items, net: i64, #[cached] gross: i64 = net + shop.tax }
    entity Task { #[acyclic] needs: Task* <- * needed_by }
    entity Shape { at: Rc<()> }
    entity Block { last: Instruction? = instructions.rev().first() }
    entity Instruction { block: Block <- * instructions }
}

#[test]
fn a_change_behind_a_look_up_visits_only_the_values_that_were_read() -> Result<(), Error> {
    let mut db = Model::new();
    let euro = db.insert(NewCurrency::new(Code(1), 1))?;
    let prices = db.insert_all((0..2000).map(|_| NewPrice::new(Code(1))))?;
    let mut change_and_read = |rates: std::ops::Range<i64>| {
        rates.into_iter().try_for_each(|rate| {
            db.edit(euro)?.set_rate(rate);
            assert_eq!(db.view(prices[rate as usize]).rate(), Some(rate));
            Ok(())
        })
    };
    change_and_read(0..10)?;
    let comparisons = comparisons_in(|| change_and_read(10..110))?;
    assert!(comparisons < 2000, "{comparisons}");
    db.check()
}

#[test]
fn many_objects_can_share_a_deferred_key() -> Result<(), Error> {
    const COUNT: u32 = 2000;
    let mut db = Model::new();
    let currencies = db.insert_all((0..COUNT).map(|code| NewCurrency::new(Code(code), 1)))?;
    let comparisons = comparisons_in(|| {
        db.transaction(|tx| {
            tx.defer_keys(|tx| {
                currencies.iter().try_for_each(|&it| tx.edit(it)?.set_code(Code(0)))?;
                (0..COUNT)
                    .rev()
                    .zip(&currencies)
                    .try_for_each(|(code, &it)| tx.edit(it)?.set_code(Code(code)))
            })
        })
    })?;
    assert!(comparisons < 10 * COUNT as usize, "{comparisons}");
    assert_eq!(db.currency_by_code(Code(0)).map(Currency::id), currencies.last().copied());
    db.check()
}

#[test]
fn a_merged_drag_keeps_few_values_even_with_a_redo_between_its_frames() -> Result<(), Error> {
    let (mut db, value) = (Model::new(), Rc::new(()));
    let [shape, other] = [(); 2].map(|()| db.insert(NewShape::new(value.clone())));
    db.set_undo_limit(10);
    db.edit(other)?.set_at(value.clone());
    for _ in 0..500 {
        db.edit(shape)?.set_at(value.clone());
        assert!(db.merge_undo() && db.undo() && db.redo());
    }
    assert!(Rc::strong_count(&value) < 20, "{}", Rc::strong_count(&value));
    Ok(())
}

#[test]
fn a_peek_knows_its_length_unless_an_id_is_reserved() -> Result<(), Error> {
    let mut db = Model::new();
    let block = db.insert(NewBlock::new());
    let ids = db.insert_all((0..300).map(|_| NewInstruction::new(block)))?;
    assert_eq!(db.view(block).last().map(Instruction::id), Some(ids[299]));
    assert_eq!(db.peek(block)?.instructions().size_hint(), (300, Some(300)));
    db.transaction(|tx| {
        assert_eq!(
            tx.peek(block)?.instructions().nth(200).map(InstructionId::from),
            Some(ids[200])
        );
        let reserved = tx.reserve::<Instruction>();
        tx.edit(block)?.instructions_mut().insert(0, reserved)?;
        let instructions = tx.peek(block)?.instructions();
        assert_eq!((instructions.size_hint().0, instructions.clone().count()), (0, 300));
        assert_eq!(instructions.clone().nth(200).map(InstructionId::from), Some(ids[200]));
        tx.insert_at(reserved, NewInstruction::new(block)).map(drop)
    })?;
    assert_eq!(db.peek(block)?.instructions().size_hint(), (301, Some(301)));
    Ok(())
}

/// After a long search, the cache logs each value that is filled, until the next search takes the log.
#[test]
fn setting_and_reading_one_value_keeps_no_memory_after_a_long_search() -> Result<(), Error> {
    let mut db = Model::new();
    let shop = db.insert(NewShop::new(1));
    let items = db.insert_all((0..100).map(|net| NewItem::new(shop, net)))?;
    assert_eq!(db.view(items[0]).gross(), 1);
    db.edit(shop)?.set_tax(2);
    let memory = measure(|| {
        for net in 0..20_000 {
            db.edit(items[0]).unwrap().set_net(net);
            assert_eq!(db.view(items[0]).gross(), net + 2);
        }
    });
    assert!(memory.bytes_current < 10_000, "{memory:?}");
    Ok(())
}

#[test]
fn merging_from_the_last_step_backwards_is_linear() {
    let [small, large] = [200, 2000].map(|count| {
        let mut db = Model::new();
        let shops = db.insert_all((0..count).map(|_| NewShop::new(0))).unwrap();
        db.set_undo_limit(count);
        shops.iter().for_each(|&shop| db.edit(shop).unwrap().set_tax(1));
        let bytes = measure(|| while db.merge_undo() {}).bytes_total;
        assert!(db.undo() && db.all::<Shop>().all(|shop| shop.tax() == 0));
        bytes
    });
    assert!(large < 25 * small, "{small} and {large}");
}

#[test]
fn turning_a_link_round_between_two_hubs_does_not_visit_their_neighbours() -> Result<(), Error> {
    let mut db = Model::new();
    let [before, hubs, after] =
        [2000, 2, 2000].map(|count| db.insert_all((0..count).map(|_| NewTask::new())).unwrap());
    for &hub in &hubs {
        db.edit(hub)?.needed_by_mut().extend(before.iter().copied())?;
        db.edit(hub)?.needs_mut().extend(after.iter().copied())?;
    }
    let mut turn = |times| {
        for turn in 0..times {
            let (from, to) = (hubs[turn % 2], hubs[1 - turn % 2]);
            assert_eq!(db.edit(from).unwrap().needs_mut().add(to), Ok(true));
            db.edit(from).unwrap().needs_mut().remove(to).unwrap();
        }
    };
    turn(10);
    let memory = measure(|| turn(100));
    assert!(memory.bytes_total < 100 * 2000, "{memory:?}");
    db.check()
}
