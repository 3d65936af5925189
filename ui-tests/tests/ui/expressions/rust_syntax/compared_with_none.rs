#![deny(deprecated)]

use relations_runtime::relations;

relations! {
    entity Stay {
        left: u32?,
        is_open: bool? = left == none,
    }
}

fn main() {}
