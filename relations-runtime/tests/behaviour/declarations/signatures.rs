//! The return types that `docs/updates.md` promises. A wrong one does not compile.

use relations_runtime::{Error, InTx, StaleId, non_empty, relations};

relations! {
    model Db;
    entity Tag { label: String }
    entity Code { #[unique] code: u8 }
    entity Post {
        tag: Tag <- * posts,
        spare: Tag? <- ? spare_of,
        labels: Tag* <- * labelled,
        featured: Tag 0..=2 <- * featuring,
    }
    entity Badge { tag: Tag <- ? badge }
    entity Bundle { tags: Tag+ <- * bundles }
}

relations! {
    model Shop;
    entity Order { #[owns] items: Item* <- ? order }
    entity Item { #[acyclic] after: Item* <- * before }
    entity Bin { #[owns] bins: Bin* <- ? bin, #[owns] bolts: Bolt* <- ? bin }
    entity Kit { #[owns] bolts: Bolt+ <- ? kit }
    entity Bolt {}
}

#[test]
fn ownership_fails_only_where_a_cycle_or_a_stranded_owner_is_possible() -> Result<(), Error> {
    let mut db = Shop::new();
    let (order, item, bin, bolt) = (
        db.insert(NewOrder::new()),
        db.insert(NewItem::new()),
        db.insert(NewBin::new()),
        db.insert(NewBolt::new()),
    );
    let no_cycle: MaybeStale<bool> = db.edit(order)?.items_mut().add(item);
    let kit: MayBreak<KitId> = db.insert(NewKit::new(non_empty![bolt]));
    let may_break: [MayBreak<bool>; 3] = [
        db.edit(item)?.after_mut().add(item),
        db.edit(bin)?.bins_mut().add(bin),
        db.edit(bin)?.bolts_mut().add(bolt),
    ];
    assert!(no_cycle.is_ok() && kit.is_ok() && may_break.iter().all(Result::is_err));
    Ok(())
}

type MaybeStale<T> = Result<T, StaleId>;
type MayBreak<T> = Result<T, Error>;

#[test]
fn signatures_show_what_can_fail() -> Result<(), Error> {
    let mut db = Db::new();
    let tag: TagId = db.insert(NewTag::new("t"));
    let code: MayBreak<CodeId> = db.insert(NewCode::new(1));
    let post: MaybeStale<PostId> = db.insert(NewPost::new(tag));
    let badge: MayBreak<BadgeId> = db.insert(NewBadge::new(tag));
    let bundle: MaybeStale<BundleId> = db.insert(NewBundle::new(non_empty![tag]));
    let (post, bundle) = (post?, bundle?);

    let (): () = db.edit(tag)?.set_label("u");
    let (): () = db.edit(post)?.labels_mut().clear();
    let stale_only: [MaybeStale<bool>; 6] = [
        db.edit(post)?.set_tag(tag).map(|()| true),
        db.edit(post)?.set_spare(Some(tag)).map(|()| true),
        db.edit(post)?.labels_mut().add(tag),
        db.edit(post)?.labels_mut().remove(tag),
        db.edit(post)?.featured_mut().remove(tag).map(|was_linked| !was_linked),
        db.edit(tag)?.posts_mut().add(post).map(|is_new| !is_new),
    ];
    assert_eq!(stale_only, [Ok(true); 6]);

    let may_break: [MayBreak<()>; 7] = [
        db.edit(code?)?.set_code(2),
        db.edit(badge?)?.set_tag(tag),
        db.edit(tag)?.featuring_mut().add(post).map(drop),
        db.edit(tag)?.set_badge(None),
        db.edit(tag)?.posts_mut().remove(post).map(drop),
        db.edit(tag)?.posts_mut().clear(),
        db.edit(bundle)?.tags_mut().remove(tag).map(drop),
    ];
    assert_eq!(
        may_break.map(|result| result.is_ok()),
        [true, true, true, false, false, false, false]
    );
    Ok(())
}

fn relabel<M>(tag: &mut TagMut<'_, M>) {
    tag.set_label("either mode");
}

#[test]
fn editors_have_the_same_signatures_in_a_transaction() -> Result<(), Error> {
    let mut db = Db::new();
    let tag = db.transaction(|tx| {
        let tag: MayBreak<TagId> = tx.insert(NewTag::new("t"));
        let post = tx.insert(NewPost::new(tag.clone()?))?;
        let mut editor: TagMut<'_, InTx> = tx.edit(tag.clone()?)?;
        relabel(&mut editor);
        let added: MaybeStale<bool> = editor.labelled_mut().add(post);
        assert_eq!(added, Ok(true));
        tag
    })?;
    assert_eq!(db.view(tag).label(), "either mode");
    Ok(())
}
