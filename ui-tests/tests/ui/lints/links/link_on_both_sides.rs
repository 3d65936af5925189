use relations_runtime::relations;

relations! {
    entity Author { books: Book* }
    entity Book { author: Author }
    entity Node { parent: Node?, #[owns] children: Node* }
    // These are two links each.
    entity Office { manager: Clerk? }
    entity Clerk { office: Office?, reads: Report* <- * readers }
    entity Report { clerk: Clerk }
}

fn main() {}
