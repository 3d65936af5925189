//! Derived members that recurse along `#[owns]` and `#[acyclic]` ends.

use std::fmt::Write;

use relations_runtime::{Error, relations};

use crate::{on_stack, panic_message};

relations! {
    #[derive(Debug, Clone)]
    model Db;
    entity Node {
        mark: i64?,
        name: String,
        #[owns] children: Node* <- ? parent,
        #[owns] extra: Node?,

        parts: Node* = children ++ extra,
        grade: i64? = mark <+ avg(parts.grade),
        depth: u32 = parent.depth + 1 <+ 0,
        root: Node = parent.root <+ this,
        size: i64 = 1 + below,
        below: i64 = sum(children.size),
        names: String+ = name ++ children.names,
        fn find(wanted: String) -> Node* = (name == wanted ? this : none) ++ children.find(wanted),
    }
    entity Task {
        #[acyclic] needs: Task* <- * needed_by,
        paths: f64 = count(needs) == 0 ? 1 : sum(needs.paths),
        level: i64 = max(needed_by.level) + 1 <+ 0,
    }
    abstract entity Term { abstract value: i64 }
    entity Number: Term { value: i64 }
    entity Negation: Term { #[owns] operand: Term, value: i64 = -operand.value }
    entity Guard: Term { is_on: bool, #[owns] body: Term, value: i64 = is_on ? body.value : 0 }
    entity Sum: Term { #[owns] terms: Term*, value: i64 = sum(terms.value) }
}

fn node(db: &mut Db, name: &str, mark: Option<i64>, parent: Option<NodeId>) -> NodeId {
    let id = db.insert(NewNode { mark, ..NewNode::new(name) }).unwrap();
    db.edit(id).unwrap().set_parent(parent).unwrap();
    id
}

#[test]
fn values_flow_up_and_down_a_tree_and_through_several_members() -> Result<(), Error> {
    let mut db = Db::new();
    let exam = node(&mut db, "exam", None, None);
    let part = node(&mut db, "part", None, Some(exam));
    let leaves = [("a", 4, part), ("b", 8, part), ("a", 10, exam)]
        .map(|(name, mark, parent)| node(&mut db, name, Some(mark), Some(parent)));
    let bonus = node(&mut db, "bonus", Some(2), None);
    db.edit(exam)?.set_extra(Some(bonus))?;

    let (exam, leaf) = (db.view(exam), db.view(leaves[0]));
    assert_eq!((exam.grade(), exam.size(), exam.below()), (Some(6), 5, 4));
    assert_eq!((leaf.depth(), leaf.root()), (2, exam));
    assert_eq!(exam.names().collect::<Vec<_>>(), ["exam", "part", "a", "b", "a"]);
    assert!(exam.find("a").map(Node::id).eq([leaves[0], leaves[2]]));
    Ok(())
}

#[test]
fn diamonds_do_not_go_exponential() -> Result<(), Error> {
    let mut db = Db::new();
    let layers: Vec<[TaskId; 2]> =
        (0..101).map(|_| [(); 2].map(|()| db.insert(NewTask::new()))).collect();
    for pair in layers.windows(2) {
        for (task, needed) in
            pair[0].into_iter().flat_map(|task| pair[1].map(|needed| (task, needed)))
        {
            db.edit(task)?.needs_mut().add(needed)?;
        }
    }
    assert_eq!(
        (db.view(layers[0][0]).paths(), db.view(layers[100][1]).level()),
        (2_f64.powi(100), 100)
    );
    Ok(())
}

#[test]
fn recursion_dispatches_on_each_objects_type_at_any_depth() {
    on_stack(2048, || {
        let mut db = Db::new();
        let mut term = TermId::from(db.insert(NewNumber::new(3)));
        for _ in 0..20_001 {
            let (negation, one, sum) = (
                db.insert(NewNegation::new(term)).unwrap(),
                db.insert(NewNumber::new(1)),
                db.insert(NewSum::new()),
            );
            db.edit(sum).unwrap().terms_mut().add(negation).unwrap();
            db.edit(sum).unwrap().terms_mut().add(one).unwrap();
            term = sum.into();
        }
        assert_eq!(db.view(term).value(), -2);
    });
}

#[test]
fn a_branch_that_is_not_taken_cannot_panic_however_deep_it_lies() -> Result<(), Error> {
    for depth in [0, 15, 16, 100] {
        let mut db = Db::new();
        let mut term = TermId::from(db.insert(NewNumber::new(i64::MIN)));
        for _ in 0..=depth {
            term = db.insert(NewNegation::new(term))?.into();
        }
        let guard = db.insert(NewGuard::new(false, term))?;
        term = guard.into();
        for _ in 0..depth {
            term = db.insert(NewNegation::new(term))?.into();
        }
        assert_eq!(db.view(term).value(), 0);
        db.edit(guard)?.set_is_on(true);
        assert_eq!(
            panic_message(|| db.view(term).value()),
            "arithmetic overflow in `Negation::value`"
        );
    }
    Ok(())
}

/// Counts what is printed, without keeping it.
struct Length(usize);

impl Write for Length {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}

#[test]
fn a_chain_a_million_deep_is_built_from_either_end_and_used_on_a_small_stack() {
    const HALF: usize = crate::sized(500_000);
    on_stack(2048, || {
        let mut db = Db::new();
        let middle = node(&mut db, "", None, None);
        let bottom = (0..HALF).fold(middle, |parent, _| node(&mut db, "", None, Some(parent)));
        let top = (1..HALF).fold(middle, |child, _| {
            let parent = node(&mut db, "", None, None);
            db.edit(parent).unwrap().children_mut().add(child).unwrap();
            parent
        });
        db.edit(bottom).unwrap().set_mark(Some(7));
        assert!(matches!(db.edit(top).unwrap().set_parent(Some(bottom)), Err(Error::Cycle { .. })));

        let clone = db.clone();
        assert_eq!(
            (clone.view(top).grade(), clone.view(bottom).depth()),
            (Some(7), 2 * HALF as u32 - 1)
        );
        let mut printed = Length(0);
        write!(printed, "{clone:?}").unwrap();
        assert!(printed.0 > 100 * HALF);
        assert_eq!(db.remove(top).unwrap().count(), 2 * HALF);
    });
}
