use relations_runtime::relations;

relations! {
    entity Student { name: String, nickname: String? }
    fn named(name: String) -> Student* = Student[name == nme]
    fn me() -> Student = this
    fn none_given() -> Student* = named()
    fn by_nickname(student: Student) -> Student* = named(student.nickname)
    fn by_number() -> Student* = named(7)
    fn twice(a: u8, a: u8) -> u8 = a
    fn insert() -> u8 = 1
    execute std::process::id()
}

fn main() {}
