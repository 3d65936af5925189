//! Tests of the stages together.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

use crate::diagnostic::Diagnostics;
use crate::{analyse, expand};

const SAMPLES: [&str; 2] = [
    "#[derive(Debug, Clone)] pub(crate) model School;
     /// Docs.
     #[unique(name, advisor)]
     entity Student {
         #[unique] number: u32, name: String!, #[default(vec![])] marks: Vec<Option<u8>>*,
         #[on_delete(restrict)] advisor: Teacher? <- 0..=4 advisees, friends: Student* <- * friends,
     }
     entity Teacher { call: fn(u8) -> &'static str, rooms: u8 2..* }
     relation Tuition { pupil: Student <- *, tutor: Teacher <- + lessons, pupil.tutors <-> tutor.pupils }",
    "model entity Student { Int? birthYear } entity Course { } relation Enrollment { Student* Course+ }
     relation Review { Enrollment subject <- ? review Student author <- * reviews }",
];

/// The expansion and the error messages.
fn compile(input: TokenStream) -> (String, Vec<String>) {
    let mut diagnostics = Diagnostics::default();
    let model = analyse(input, &mut diagnostics);
    let messages = diagnostics.messages().into_iter().map(str::to_owned).collect();
    (expand::model(&model, &quote!(runtime)).to_string(), messages)
}

fn expansion(source: &str) -> String {
    let (code, errors) = compile(source.parse().unwrap());
    assert_eq!(errors, [""; 0]);
    code
}

#[test]
fn the_papers_notation_expands_like_the_rust_like_one() {
    let rust_like = expansion(
        "pub model Model; entity Student { birth_year: i64?, is_active: bool } entity Course {}
         relation Enrollment {
             student: Student <- * enrollments,
             course: Course <- + enrollments,
             student.courses <-> course.students,
         }",
    );
    let types = "entity Student { Int? birthYear Boolean isActive } entity Course { }";
    let roles = "Student student <- * enrollments Course course <- + enrollments";
    for relation in
        ["Student* Course+", roles, &format!("{roles} student.courses <-> course.students")]
    {
        assert_eq!(expansion(&format!("{types} relation Enrollment {{ {relation} }}")), rust_like);
    }
}

/// Every way to delete a token, double it, or swap it with the next, at any depth.
fn slips(stream: TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let mut slipped = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let (before, after) = (&tokens[..index], &tokens[index + 1..]);
        slipped
            .extend([quote!(#(#before)* #(#after)*), quote!(#(#before)* #token #token #(#after)*)]);
        if let [next, rest @ ..] = after {
            slipped.push(quote!(#(#before)* #next #token #(#rest)*));
        }
        if let TokenTree::Group(group) = token {
            let groups =
                slips(group.stream()).into_iter().map(|inner| Group::new(group.delimiter(), inner));
            slipped.extend(groups.map(|group| quote!(#(#before)* #group #(#after)*)));
        }
    }
    slipped
}

#[test]
fn no_slip_of_the_hand_makes_the_macro_panic() {
    for sample in SAMPLES {
        expansion(sample);
        let outcomes: Vec<_> = slips(sample.parse().unwrap()).into_iter().map(compile).collect();
        let rejected = outcomes.iter().filter(|(_, errors)| !errors.is_empty()).count();
        assert!(
            rejected * 2 > outcomes.len(),
            "only {rejected} of {} were noticed",
            outcomes.len()
        );
    }
}
