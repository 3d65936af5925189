//! Reading stored members while bounds are broken.

use relations_runtime::{Error, Peeking, nav, non_empty, relations};

relations! {
    pub model Shop;
    abstract entity Named { name: String }
    abstract entity Priced { price: u32, maker: Maker? }
    entity Maker { id: u8 }
    entity Item: Named, Priced { codes: u8+ }
    entity Order {}
    relation Line { order: Order <- + lines, item: Item <- * lines }
}

fn lamp(db: &mut Shop) -> ItemId {
    let maker = Some(db.insert(NewMaker::new(7)));
    db.insert(NewItem { name: "Lamp".into(), price: 30, maker, codes: non_empty![4] }).unwrap()
}

fn total(shop: &impl Peeking<Shop>, order: OrderId) -> Result<u32, Error> {
    Ok(nav!((shop.peek(order)?).items.price).sum())
}

#[test]
fn one_helper_reads_inside_and_outside_a_transaction() -> Result<(), Error> {
    let mut db = Shop::new();
    let item = lamp(&mut db);
    let order = db.transaction(|tx| {
        let order = tx.insert(NewOrder::new())?;
        assert!(tx.read().is_err());
        assert_eq!((total(tx, order)?, tx.peek(item)?.price()), (0, 30));
        tx.insert_all([(); 2].map(|()| NewLine { order, item })).map(|_| order)
    })?;
    assert_eq!(total(&db, order)?, 60);
    Ok(())
}

#[test]
fn members_of_every_parent_read_as_on_a_view() -> Result<(), Error> {
    let mut db = Shop::new();
    let id = lamp(&mut db);
    let item: ItemPeek<'_> = db.peek(id)?;
    assert_eq!((item.id(), item.name(), item.price(), item.codes().first()), (id, "Lamp", 30, 4));
    assert_eq!(db.peek(PricedId::from(id))?.id(), id.into());
    assert_eq!(format!("{item:?}"), format!("{:?}", db.view(id)));

    let maker = item.maker().unwrap();
    assert_eq!((maker.id(), db.view(MakerId::from(maker)).id()), (7, 7));
    Ok(())
}

impl OrderPeek<'_> {
    fn total(self) -> u32 {
        self.items().map(ItemPeek::price).sum()
    }
}

#[test]
fn a_peek_takes_methods_of_its_own_and_its_readers_have_paths() -> Result<(), Error> {
    let mut db = Shop::new();
    let item = lamp(&mut db);
    db.transaction(|tx| {
        let order = tx.insert(NewOrder::new())?;
        assert_eq!(tx.peek(order).map(OrderPeek::total), Ok(0));
        let line = tx.insert(NewLine { order, item })?;
        assert_eq!(tx.peek(order)?.total(), 30);
        assert!(tx.peek(order)?.lines().map(LinePeek::id).eq([line]));
        // Members of the first parent, and of the second.
        assert_eq!(tx.peek(line)?.item().map(ItemPeek::name), Some("Lamp"));
        assert_eq!(tx.peek(line)?.item().and_then(ItemPeek::maker).map(MakerPeek::id), Some(7));
        Ok(())
    })
}

#[test]
fn peeks_are_equal_only_for_one_object_of_one_model() -> Result<(), Error> {
    let (mut db, mut other) = (Shop::new(), Shop::new());
    let (first, second, elsewhere) = (lamp(&mut db), lamp(&mut db), lamp(&mut other));
    let peeks = [db.peek(first)?, db.peek(first)?, db.peek(second)?, other.peek(elsewhere)?];
    assert_eq!(std::collections::HashSet::from(peeks).len(), 3);
    Ok(())
}

#[test]
fn reserved_objects_are_passed_over() -> Result<(), Error> {
    let mut db = Shop::new();
    let item = lamp(&mut db);
    db.transaction(|tx| {
        let order = tx.reserve::<Order>();
        let line = tx.insert(NewLine { order, item })?;
        assert!(tx.peek(order).is_err_and(|stale| stale.id() == order));
        assert_eq!((tx.peek(line)?.order(), tx.peek(item)?.orders().count()), (None, 0));
        tx.insert_at(order, NewOrder::new())?;
        assert_eq!(nav!((tx.peek(item)?).lines.order.id).collect::<Vec<_>>(), [order]);
        Ok(())
    })
}

#[test]
fn a_model_type_can_be_peeked_and_its_keys_deferred() -> Result<(), Error> {
    mod shape {
        relations_runtime::relations! {
            pub trait Chain;
            abstract entity Part { #[unique] code: u8 }
            entity Link: Part { next: Link? <- ? previous }
        }
    }
    relations! {
        model Ring: shape::Chain;
        abstract entity Part { #[unique] code: u8 }
        entity Link: Part { next: Link? <- ? previous }
    }
    fn swap_with_next<G: shape::Chain>(db: &mut G, link: shape::LinkId<G>) -> Result<(), Error> {
        db.transaction(|tx| {
            let both = [Some(tx.peek(link)?), tx.peek(link)?.next()]
                .map(|it| it.map(|it| (it.id(), it.code())));
            let [Some((a, first)), Some((b, second))] = both else { return Ok(()) };
            tx.defer_keys(|tx| {
                tx.edit(a)?.set_code(second).and_then(|()| tx.edit(b)?.set_code(first))
            })
        })
    }
    let mut db = Ring::new();
    let next = db.insert(NewLink::new(2))?;
    let link = db.insert(NewLink { code: 1, next: Some(next) })?;
    swap_with_next(&mut db, link.into())?;
    assert_eq!([link, next].map(|it| db.view(it).code()), [2, 1]);
    Ok(())
}

#[test]
fn a_model_type_has_named_peeks_and_the_updates_of_many_objects() -> Result<(), Error> {
    mod shape {
        relations_runtime::relations! {
            pub trait Tree;
            abstract entity Sized { size: u8, parent: Node? <- * children }
            entity Node: Sized {}
        }

        impl<G: Tree> NodePeek<'_, G> {
            pub fn size_below(self) -> u8 {
                self.children().map(SizedPeek::size).sum()
            }
        }
    }
    relations! {
        model Forest: shape::Tree;
        entity Other { link: Other? }
        abstract entity Sized { size: u8, parent: Node? <- * children }
        entity Node: Sized {}
    }
    fn grow<G: shape::Tree>(db: &mut G) -> Result<u8, Error> {
        let before = db.revision();
        let root = db.insert(shape::NewNode::new(1))?;
        let child = |size| shape::NewNode { size, parent: Some(root) };
        let children = db.insert_all([2, 4].map(child))?;
        db.remove_all([children[0]])?;
        db.transaction(|tx| tx.insert_all([child(8)]).and_then(|_| tx.remove_all([children[1]])))?;
        assert!(db.merge_undo() && db.revision() != before);
        assert_eq!(db.peek(root)?.parent(), None);
        Ok(db.peek(root)?.size_below())
    }
    let mut db = Forest::new();
    db.set_undo_limit(2);
    assert_eq!(grow(&mut db)?, 8);
    Ok(())
}
