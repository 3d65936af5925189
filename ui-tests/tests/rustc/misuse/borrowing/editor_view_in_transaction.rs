use relations_runtime::relations;

relations! {
    entity Counter { value: u32 }
}

fn main() {
    let mut db = Model::new();
    let id = db.insert(NewCounter::new(1));
    _ = db.transaction(|tx| {
        let mut editor = tx.edit(id)?;
        editor.set_value(editor.view().value() + 1);
        Ok(())
    });
}
