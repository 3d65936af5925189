//! Tests that run all stages on the text of a declaration, and look at the errors and the
//! expansion.

mod editor;
mod escape;
mod limits;
mod lints;
mod recovery;

use proc_macro2::TokenStream;
use quote::quote;

use crate::diagnostic::Diagnostics;
use crate::parts::{self, Source};
use crate::{expand, incremental, model};

fn analyse(
    tokens: TokenStream,
    diagnostics: &mut Diagnostics,
) -> (model::Model, incremental::Planned) {
    let tree = parts::assemble(&[Source { id: 0, is_error_free: false, tokens }], diagnostics)
        .ok()
        .unwrap();
    crate::analyse(tree, diagnostics)
}

/// The expansion and the error messages.
fn compile(input: TokenStream) -> (String, Vec<String>) {
    let mut diagnostics = Diagnostics::default();
    let (model, planned) = analyse(input, &mut diagnostics);
    let messages = diagnostics.messages().into_iter().map(str::to_owned).collect();
    (expand::model(&model, &planned, &quote!(runtime), &[]).to_string(), messages)
}

fn expansion(source: &str) -> String {
    let (code, errors) = compile(source.parse().unwrap());
    assert_eq!(errors, [""; 0]);
    code
}

#[test]
fn the_papers_notation_expands_like_the_rust_like_one() {
    // Only the names that are written out are mentioned.
    let expansion = |source: &str| {
        let code = expansion(source);
        let (before, mentions) = code.split_once("fn __mentions").unwrap();
        before.to_owned() + mentions.split_once('}').unwrap().1
    };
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

#[test]
fn the_docs_of_a_member_show_its_declaration() {
    let source = "entity A {
        #[unique] #[default(7)] code: u8,
        #[owns] parts: A* <- ? whole,
        #[cached] size: i64 = sum(parts.size) + 1,
        rank: u8? = if size > 9 { 2 } else if size > 3 { if code > 0 { 1 } } else { 0 },
        note: u8 = size > 9 ? u8::MAX : (code + 1) * 2,
        fn over(limit: i64) -> A* = parts.filter(|it| it.size > -limit),
    }";
    // Outside a compiler, tokens are printed as in an editor: with a space between any two.
    let (model, _) = analyse(source.parse().unwrap(), &mut Diagnostics::default());
    let shown = model.types[0].members.iter().map(|&it| model.declaration_in_full(it) + ",");
    let written = source.lines().skip(1).take(6).chain(["whole: A? <- * parts,"]);
    assert_eq!(shown.collect::<Vec<_>>(), written.map(str::trim).collect::<Vec<_>>());
}

#[test]
#[cfg(not(feature = "serde"))]
fn deriving_serialize_without_the_feature_says_what_to_turn_on() {
    let (_, errors) = compile(quote!(#[derive(Serialize)] model Shop;));
    assert!(errors[0].starts_with("`Serialize` needs the `serde` feature"), "{errors:?}");
}

#[test]
fn a_model_shows_only_the_mistakes_that_its_part_has_not() {
    let errors = [true, false].map(|is_error_free| {
        let model =
            Source { id: 0, is_error_free: false, tokens: quote!(model Hotel; include rooms;) };
        let part =
            Source { id: 1, is_error_free, tokens: quote!(part rooms; entity Room { size: }) };
        let mut diagnostics = Diagnostics::default();
        _ = parts::assemble(&[model, part], &mut diagnostics);
        diagnostics.messages().len()
    });
    assert_eq!(errors, [1, 0]);
}
