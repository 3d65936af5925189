use relations_runtime::relations;

relations! {
    entity Node {
        #[owns] children: Node* <- ? parent,
        #[acyclic] after: Node*,
        both_ways: i64 = sum(children.both_ways ++ parent.both_ways),
        sideways: i64 = sum(parent.children.sideways),
        two_links: i64 = sum(children.two_links ++ after.two_links),
        stands_still: i64 = (parent <+ this).stands_still,
        fn counting(n: i64) -> i64 = parent.counting(n + 1) <+ n,
    }
}

fn main() {}
