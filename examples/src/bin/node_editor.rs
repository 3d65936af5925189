//! The document of a node editor, and the commands that its user interface would call.

use relations_runtime::{Copies, Error, Revision, relations};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Signal {
    Number,
    Colour,
}

relations! {
    #[derive(Serialize, Deserialize)]
    model Document;

    abstract entity Item {
        title: String,
        #[default(0)] x: i32,
        #[transient] #[default(false)] selected: bool,
        /// Where it is drawn: an item moves with its group.
        screen_x: i32 = x + (group.screen_x <+ 0),
    }
    entity Group: Item { #[owns] items: Item* <- ? group }
    entity Node: Item {
        #[owns] input: Input? <- ! node,
        #[owns] output: Output? <- ! node,
    }
    entity Input { signal: Signal }
    entity Output { signal: Signal }
    relation Wire {
        from: Output <- * wires,
        to: Input <- ? wire,
        #[invariant] is_well_typed: bool = from.signal == to.signal,
    }

    /// What is in a selected group goes with that group.
    fn selection() -> Item* = Item.filter(|it| it.selected && count(it.^group.filter(|g| g.selected)) == 0);
}

struct Editor {
    document: Document,
    saved: Revision,
}

impl Editor {
    fn open(mut document: Document) -> Self {
        document.set_undo_limit(100);
        Self { saved: document.revision(), document }
    }

    fn save(&mut self) -> serde_json::Result<String> {
        serde_json::to_string(&self.document).inspect(|_| self.saved = self.document.revision())
    }

    fn is_dirty(&self) -> bool {
        self.document.revision() != self.saved
    }

    fn add_node(
        &mut self,
        title: &str,
        takes: Signal,
        gives: Signal,
    ) -> Result<(ItemId, InputId, OutputId), Error> {
        self.document.transaction(|tx| {
            let node = tx.insert(NewNode::new(title))?;
            Ok((
                node.into(),
                tx.insert(NewInput::new(takes, node))?,
                tx.insert(NewOutput::new(gives, node))?,
            ))
        })
    }

    fn selection(&self) -> Vec<ItemId> {
        self.document.selection().map(Item::id).collect()
    }

    fn select(&mut self, wanted: &[ItemId]) -> Result<(), Error> {
        for item in self.document.all::<Item>().map(Item::id).collect::<Vec<_>>() {
            self.document.edit(item)?.set_selected(wanted.contains(&item));
        }
        Ok(())
    }

    fn group(&mut self, title: &str) -> Result<(), Error> {
        let items = self.selection();
        let group = self.document.transaction(|tx| {
            let group = tx.insert(NewGroup::new(title))?;
            tx.edit(group)?.items_mut().extend(items).map(|()| group)
        })?;
        self.select(&[group.into()])
    }

    /// One frame of a drag that began at `start`. The frames that change something are one undo step.
    fn drag(&mut self, distance: i32, start: Revision) -> Result<(), Error> {
        let (items, before) = (self.selection(), self.document.revision());
        self.document.transaction(|tx| {
            items.iter().try_for_each(|&item| {
                let x = tx.peek(item)?.x();
                tx.edit(item)?.set_x(x + distance);
                Ok(())
            })
        })?;
        if before != start && before != self.document.revision() {
            self.document.merge_undo();
        }
        Ok(())
    }

    fn duplicate(&mut self) -> Result<(), Error> {
        let copies = self.document.duplicate(self.selection())?;
        self.select_copies(&copies)
    }

    fn paste(&mut self, from: &Self) -> Result<(), Error> {
        let copies = self.document.copy_from(&from.document, from.selection())?;
        self.select_copies(&copies)
    }

    fn select_copies(&mut self, copies: &Copies) -> Result<(), Error> {
        self.select(&copies.ids::<Item>().collect::<Vec<_>>())
    }

    fn show(&self, after: &str) {
        let describe = |item: Item<'_>| {
            format!(
                "{}{}@{}",
                if item.selected() { "*" } else { "" },
                item.title(),
                item.screen_x()
            )
        };
        let items: Vec<_> = self.document.all::<Item>().map(describe).collect();
        let (wires, state) = (
            self.document.all::<Wire>().count(),
            ["saved", "unsaved"][usize::from(self.is_dirty())],
        );
        println!("{after}: {}; {wires} wired; {state}", items.join(" "));
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut editor = Editor::open(Document::new());
    let (noise, seed, amount) = editor.add_node("noise", Signal::Number, Signal::Number)?;
    let (ramp, position, colour) = editor.add_node("ramp", Signal::Number, Signal::Colour)?;
    editor.document.insert(NewWire::new(amount, position))?;
    if let Err(refusal) = editor.document.insert(NewWire::new(colour, seed)) {
        println!("refused: {refusal}");
    }
    editor.select(&[noise, ramp])?;
    editor.group("clouds")?;
    editor.show("grouped");

    let file = editor.save()?;
    editor.select(&[ramp])?;
    editor.show("selected");
    let start = editor.document.revision();
    (0..500).try_for_each(|_| editor.drag(1, start))?;
    editor.show("dragged");
    editor.document.undo();
    editor.show("undone");

    editor.select(&[noise, ramp])?;
    editor.duplicate()?;
    editor.show("duplicated");

    let mut other = Editor::open(serde_json::from_str(&file)?);
    other.show("opened");
    other.paste(&editor)?;
    other.show("pasted");
    Ok(())
}
