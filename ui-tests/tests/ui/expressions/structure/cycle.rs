use relations_runtime::relations;

relations! {
    entity Task {
        next: Task?,
        start: i64 = next.end <+ 0,
        end: i64 = start + length(this),
        depth: i64 = next.depth + 1 <+ 0,
    }
    fn length(task: Task) -> i64 = count(task.next)
}

fn main() {}
