//! What an editor finds in the expansion: places and signatures.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::{analyse, expansion};
use crate::diagnostic::Diagnostics;
use crate::expand;

/// Each word of the expansion, with the token before it, its line and its column.
fn words(source: &str) -> Vec<(String, String, usize, usize)> {
    let (model, planned) = analyse(source.parse().unwrap(), &mut Diagnostics::default());
    let mut streams: Vec<TokenStream> =
        vec![expand::model(&model, &planned, &quote!(runtime), &[])];
    let mut words = Vec::new();
    while let Some(stream) = streams.pop() {
        let mut before = String::new();
        for token in stream {
            let start = token.span().start();
            match token {
                TokenTree::Group(group) => streams.push(group.stream()),
                TokenTree::Ident(word) => {
                    let before = std::mem::replace(&mut before, word.to_string());
                    words.push((before, word.to_string(), start.line, start.column));
                    continue;
                }
                _ => {}
            }
            before.clear();
        }
    }
    words
}

#[test]
fn generated_names_lie_on_the_lines_of_their_declarations() {
    let source = "model School;
        abstract entity Person {
            #[unique] name: String,
            friends: Pupil* <- ? idol,
            size: i64 = count(friends),
        }
        entity Pupil: Person {}
        fn everyone() -> Person* = Person;";
    let expected = [
        (1, "School SchoolTx"),
        (2, "Person PersonId PersonMut AnyPerson PersonPeek"),
        (3, "name set_name person_by_name"),
        (4, "friends friends_mut idol set_idol"),
        (5, "size"),
        (7, "Pupil PupilId PupilMut NewPupil"),
        (8, "everyone"),
    ];
    let mut defined = words(source);
    defined.retain(|(before, ..)| ["struct", "enum", "fn"].contains(&before.as_str()));
    for (line, name) in
        expected.iter().flat_map(|&(line, names)| names.split(' ').map(move |name| (line, name)))
    {
        let lines: Vec<usize> = defined.iter().filter(|it| it.1 == name).map(|it| it.2).collect();
        assert!(
            !lines.is_empty() && lines.iter().all(|&found| found == line),
            "`{name}` is on {lines:?}"
        );
    }
}

#[test]
fn every_use_of_a_name_is_in_the_expansion_at_its_own_place() {
    let source = "model Board;
        entity Lane {
            cards: Card* <- ! lane,
            #[cached] total: i64 = sum(cards.points),
            fn over(limit: i64) -> Card* = cards.filter(|card| card.points > limit),
            #[cached(reads(cards.points))] few: i64 = count(over(2)),
            epics: Epic* = (cards as Epic).sort_by(|epic| epic.points),
            owned: Card* = this.~Card::lane,
        }
        #[unique(code, points)]
        entity Card { #[index] points: i64, code: String }
        entity Epic: Card {}
        relation Block { first: Card, then: Card, first.later <-> then.earlier }
        fn small() -> Card* = Card[points < 3];
        fn size() -> i64 = count(small()) + count(Lane.over(1));";
    let names = "Lane Card Epic cards lane points code over limit card epic first then small";
    let (found, mut uses) = (words(source), 0);
    for (index, line) in source.lines().enumerate() {
        let mut column = 0;
        for word in line.split(|it: char| !it.is_alphanumeric()) {
            if names.split(' ').any(|name| name == word) {
                let is_there =
                    found.iter().any(|it| (&*it.1, it.2, it.3) == (word, index + 1, column));
                assert!(is_there, "`{word}` at {}:{column}", index + 1);
                uses += 1;
            }
            column += word.len() + 1;
        }
    }
    assert!(uses > 40, "{uses}");
}

#[test]
fn signatures_read_as_written_unless_a_word_is_the_users() {
    let code = expansion(
        "entity Lane { title: String?, cards: Card* <- ! lane, notes: Note*, last: Error?, size: i64 = 1 }
         entity Card { #[unique] #[in_place] failure: Error, weights: Option<M>+ }
         entity Note {}",
    )
    .replace(' ', "");
    for signature in [
        "fntitle(self)->Option<&'mstr>",
        "fnsize<>(self)->i64",
        "fnnotes_mut(&mutself)->EndMut<'_,NoteId,M_>",
        "fncards_mut(&mutself)->EndMut<'_,CardId,M_,StaleId,Error>",
        "fnset_failure(&mutself,value:Error)->Result<(),__rt::Error>",
        "fnweights(self)->NonEmpty<slice::Iter<'m,Option<M>>>",
    ] {
        assert!(code.contains(signature), "{signature}");
    }
}
