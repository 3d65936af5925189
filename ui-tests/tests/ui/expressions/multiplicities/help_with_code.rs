use relations_runtime::relations;

relations! {
    entity Thing {}
    entity Post: Thing { title: String }
    entity User {
        thing: Thing,
        age: i64?,
        name: String,
        friends: User*,
        tags: String*,
        title: String? = thing.title,
        is_adult: bool = age <+ 0 > 17,
        twins: User* = friends[age == 1],
        has_old_friend: bool = friends.any(|it| it.age > 80),
        tag_count: usize = tags.len(),
        is_teen: bool? = 12 < age < 20,
        initials: String = name[..2],
        next_age: i64 = 1 + age,
    }
}

fn main() {}
