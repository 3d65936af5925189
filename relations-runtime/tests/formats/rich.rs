//! One model with every kind of stored member. The files in `saved/` hold it, so change neither.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use relations_runtime::{Error, non_empty, relations};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub text: String,
    pub size: Option<u8>,
    /// Has one form in readable formats, and another in compact ones.
    pub host: Ipv4Addr,
    pub notes: BTreeMap<String, Vec<i16>>,
}

relations! {
    #[derive(Debug, Serialize, Deserialize)]
    pub model Depot;

    abstract entity Item { #[unique] code: String, weight: f64?, twins: Item* <- * twins }
    entity Crate: Item { #[owns] items: Item* <- ? within, labels: Label*, #[default(30)] days: u32? }
    entity Tool: Item { sizes: u8+, grade: char, is_sharp: bool, ratio: f32, offset: i64, spare: Label? }
    entity Firm { #[acyclic] parent: Firm?, partner: Firm? <- ? partner, debt: i128* }
    entity Pallet {}
    relation Order { firm: Firm <- + orders, item: Item <- * orders, price: u128 }
}

pub fn depot() -> Depot {
    let label = |text: &str, size| Label {
        text: text.to_owned(),
        size,
        host: Ipv4Addr::LOCALHOST,
        notes: [("a b".to_owned(), vec![-1, 300])].into(),
    };
    let mut db = Depot::new();
    let built = db.transaction(|tx| -> Result<(), Error> {
        let tool = |code, grade| NewTool::new(code, non_empty![4, 4], grade, true, 0.1, i64::MIN);
        let a = tx.insert(NewTool {
            weight: Some(0.1),
            spare: Some(label("~", None)),
            ..tool("a \"é\"\n", 'é')
        })?;
        let labels = vec![label("null", Some(7)), label("", None)];
        let big = tx.insert(NewCrate { labels, days: None, ..NewCrate::new("1000") })?;
        let b = tx.insert(tool("true", '"'))?;
        tx.insert(NewCrate::new("small"))?;
        for item in [b, a] {
            tx.edit(big)?.items_mut().add(item)?;
        }
        for twin in [ItemId::from(big), b.into(), a.into()] {
            tx.edit(b)?.twins_mut().add(twin)?;
        }
        let first = tx.insert(NewFirm { debt: vec![i128::MIN, -5, 1 << 63], ..NewFirm::new() })?;
        let second =
            tx.insert(NewFirm { parent: Some(first), partner: Some(first), debt: vec![] })?;
        let order = tx.insert(NewOrder::new(second, big, 1001))?;
        tx.insert(NewOrder::new(first, a, u128::MAX))?;
        tx.insert(NewOrder::new(second, a, 3))?;
        tx.insert(NewPallet::new())?;
        tx.insert(NewPallet::new())?;
        tx.edit(order)?.set_firm(first)
    });
    built.map(|()| db).unwrap()
}

/// All that the views show, with no ids.
pub fn contents(db: &Depot) -> Vec<String> {
    fn codes<'m>(items: impl IntoIterator<Item = Item<'m>>) -> Vec<&'m str> {
        items.into_iter().map(Item::code).collect()
    }
    let place = |firm: Option<Firm<'_>>| db.all::<Firm>().position(|other| Some(other) == firm);
    let items = db.all::<Item>().map(|it| {
        let prices: Vec<u128> = it.orders().map(Order::price).collect();
        format!("{:?}", (it.code(), it.weight(), codes(it.twins()), prices))
    });
    let crates =
        db.all::<Crate>().map(|it| format!("{:?}", (codes(it.items()), it.labels(), it.days())));
    let tools = db.all::<Tool>().map(|it| {
        format!(
            "{:?}",
            (it.sizes(), it.grade(), it.is_sharp(), it.ratio(), it.offset(), it.spare())
        )
    });
    let firms = db.all::<Firm>().map(|it| {
        format!("{:?}", (place(it.parent()), place(it.partner()), codes(it.items()), it.debt()))
    });
    let pallets = db.all::<Pallet>().count().to_string();
    items
        .chain(crates)
        .chain(tools)
        .chain(firms)
        .chain([pallets, format!("{:?}", db.check())])
        .collect()
}
