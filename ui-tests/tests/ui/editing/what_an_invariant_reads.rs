relations_runtime::relations! {
    entity Room {
        #[transient] #[default(false)] selected: bool,
        #[cached] is_marked: bool = selected,
        #[invariant] is_plain: bool = !is_marked,
        name: String,
        #[invariant] is_named: bool = { !this.name().is_empty() },
    }
}

fn main() {}
