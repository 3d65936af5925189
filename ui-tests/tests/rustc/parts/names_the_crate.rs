macro_rules! hotel {
    () => {
        relations_runtime::relations! { model Hotel; include $crate; }
    };
}

hotel!();

fn main() {}
