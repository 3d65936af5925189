relations_runtime::relations! {
    entity Task {
        urgent: bool,
        due: u32?,
        is_hot: bool = urgent || due < 5 <+ false,
        is_calm: bool = !urgent && due > 5 <+ true,
        rank: u8? = if urgent && due < 5 { 1 } else { 2 },
        is_pressing: bool? = urgent || due < 9,
    }
    fn hot() -> Task* = Task.filter(|it| it.urgent || it.due < 5);
    fn pressing() -> Task* = Task.filter(|it| it.is_pressing);
    fn calm() -> Task* = Task.filter(|it| let both = it.urgent && it.due < 5; !both);
    fn any_hot() -> bool? = disj(Task.map(|it| it.urgent || it.due < 5));
}

fn main() {}
