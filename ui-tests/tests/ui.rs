//! Each file under `ui/` makes one mistake, and its `.stderr` is what the user is told.
//! After changing a message, run with `TRYBUILD=overwrite` and read the difference.

#[test]
fn mistakes_get_their_messages() {
    trybuild::TestCases::new().compile_fail("tests/ui/*/*.rs");
}
