use relations_runtime::relations;

relations! {
    abstract entity Shape { next: Shape, dot: Dot = next, sure: Dot = next as Dot }
    entity Dot: Shape { pen: Pen? = this as Pen, typo: Dot? = next as Dto }
    entity Pen {}
}

fn main() {}
