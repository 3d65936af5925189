relations_runtime::relations! {
    entity Note {}
    fn insert_all() -> u8 = 1;
    fn remove_all() -> u8 = 1;
    fn duplicate() -> u8 = 1;
    fn copy_from() -> u8 = 1;
    fn copy_all_from() -> u8 = 1;
    fn defer_keys() -> u8 = 1;
    fn merge_undo() -> u8 = 1;
    fn revision() -> u8 = 1;
    fn peek() -> u8 = 1;
}

fn main() {}
