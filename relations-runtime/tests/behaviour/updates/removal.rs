//! What goes with a removed object, and what holds it back.

use relations_runtime::{Error, ObjectId, non_empty, relations};

use crate::broken;

relations! {
    model Db;
    entity Task { #[on_delete(cascade)] needs: Task* <- * needed_by }
    entity Plan { tasks: Task+ }
    entity Pin { #[on_delete(restrict)] task: Task, #[on_delete(cascade)] board: Task? }
    entity Invoice {}
    entity Line { invoice: Invoice <- + lines }
    relation Review { plan: Plan <- * reviews, invoice: Invoice <- * reviews }
    relation Objection { Review* Task* }
}

fn tasks<const N: usize>(db: &mut Db, needs: &[(usize, usize)]) -> [TaskId; N] {
    let tasks = std::array::from_fn(|_| db.insert(NewTask::new()));
    for &(task, needed) in needs {
        db.edit(tasks[task]).unwrap().needs_mut().add(tasks[needed]).unwrap();
    }
    tasks
}

fn invoice_with_line(db: &mut Db) -> Result<(InvoiceId, LineId), Error> {
    db.transaction(|tx| {
        let invoice = tx.insert(NewInvoice::new())?;
        Ok((invoice, tx.insert(NewLine::new(invoice))?))
    })
}

#[test]
fn a_cascade_over_a_cycle_or_a_diamond_drops_each_object_once() -> Result<(), Error> {
    let (cycle, diamond) = ([(1, 0), (2, 1), (3, 2), (0, 3)], [(1, 0), (2, 0), (3, 1), (3, 2)]);
    for needs in [cycle, diamond] {
        let mut db = Db::new();
        let [a, b, c, d, bystander] = tasks(&mut db, &needs);
        assert_eq!(db.remove(a)?.ids::<Task>().collect::<Vec<_>>(), [a, b, c, d]);
        assert_eq!(db.all::<Task>().map(Task::id).collect::<Vec<_>>(), [bystander]);
    }
    Ok(())
}

#[test]
fn a_cascade_cannot_empty_a_plus_end() -> Result<(), Error> {
    let mut db = Db::new();
    let [root, leaf] = tasks(&mut db, &[(1, 0)]);
    db.insert(NewPlan::new(non_empty![leaf]))?;
    assert_eq!(broken(db.remove(root)), ("tasks", 0));
    assert!(db.view(leaf).needs().contains(root));
    Ok(())
}

#[test]
fn only_a_survivor_restricts() -> Result<(), Error> {
    let mut db = Db::new();
    let [root, leaf] = tasks(&mut db, &[(1, 0)]);
    let pin = db.insert(NewPin::new(leaf))?;
    let refused = db.transaction(|tx| Ok(tx.remove(root)))?;
    assert!(matches!(refused, Err(Error::Restricted { object, member: "task", target, .. })
        if object.id() == pin && target.id() == leaf));

    db.edit(pin)?.set_board(Some(root))?;
    assert_eq!(db.remove(root)?.count(), 3);
    Ok(())
}

#[test]
fn relation_instances_go_with_their_players_at_any_depth() -> Result<(), Error> {
    let mut db = Db::new();
    let [task] = tasks(&mut db, &[]);
    let plan = db.insert(NewPlan::new(non_empty![task]))?;
    let (invoice, _) = invoice_with_line(&mut db)?;
    let review = db.insert(NewReview { plan, invoice })?;
    let objection = db.insert(NewObjection { review, task })?;

    let removed = db.remove(plan)?;
    let expected: [ObjectId; 3] = [plan.into(), review.into(), objection.into()];
    assert_eq!(removed.iter().collect::<Vec<_>>(), expected);
    assert!(removed.contains(review) && !removed.contains(task));
    assert!(db.view(task).reviews().is_empty());
    Ok(())
}

#[test]
fn a_mutually_required_pair_is_removed_in_either_order_in_a_transaction() -> Result<(), Error> {
    let mut db = Db::new();
    for invoice_first in [true, false] {
        let (invoice, line) = invoice_with_line(&mut db)?;
        assert_eq!(
            (broken(db.remove(invoice)), broken(db.remove(line))),
            (("invoice", 0), ("lines", 0))
        );
        db.transaction(|tx| match invoice_first {
            true => tx.remove(invoice).and_then(|_| tx.remove(line)),
            false => tx.remove(line).and_then(|_| tx.remove(invoice)),
        })?;
        assert_eq!((db.all::<Invoice>().count(), db.all::<Line>().count()), (0, 0));
    }
    Ok(())
}
