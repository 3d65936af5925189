relations_runtime::relations! {
    #[retired] abstract entity Named { name: String }
    #[retired] entity Maker: Piant {}
    entity Item: Named { maker: Maker? }
    entity Paint { #[retired] colour: u32, colour: String, #[retired] shade: i64 = 1 }
}

fn main() {}
