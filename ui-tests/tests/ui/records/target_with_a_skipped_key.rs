relations_runtime::relations! {
    #[record]
    model Blog;
    entity User { #[unique] #[record(skip)] #[default("")] api_token: String }
    entity Post { author: User <- * posts, #[record(ignore_unknown)] title: String }
}

fn main() {}
