use relations_runtime::relations;

relations! {
    entity Semaphore {}
    entity Route { entry: Semaphore?, length: i64 }
    fn others(s: Semaphore) -> Route* = Route.filter(|r| r.entry != s);
    fn long_others(s: Semaphore) -> Route* = Route.filter(|r| r.length > 9 && !(r.entry == s));
    // These say what they mean.
    fn kept(s: Semaphore) -> Route* = Route.filter(|r| r.entry != s <+ true);
    fn dropped(s: Semaphore) -> Route* = Route.filter(|r| r.entry != s <+ false);
    fn same(s: Semaphore) -> Route* = Route.filter(|r| r.entry == s && r.length != 0);
}

fn main() {}
