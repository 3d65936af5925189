relations_runtime::relations! {
    entity Part { cost: i64 = sum(uses.amount) }
    relation Use { whole: Part <- * uses, part: Part <- * used_in, amount: i64 = part.cost }

    entity Person {
        mother: Person?,
        father: Person?,
        parents: Person* = mother | father,
        generation: i64 = max(parents.generation) + 1 <+ 0,
    }

    entity Node { inputs: Port* <- ? node, level: i64 = max(inputs.source.node.level) + 1 <+ 0 }
    entity Port { source: Port? }

    entity Task {
        #[acyclic] next: Task* = steps.task,
        steps: Step*,
        both_ways: i64 = sum(next.both_ways) + sum(~next.both_ways),
    }
    entity Step { task: Task <- * leads }
}

fn main() {}
