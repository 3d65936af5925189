//! Each case makes one kind of mistake, and its `.stderr` is what the user is told. After changing a
//! message, run with `TRYBUILD=overwrite` and read the difference.
//!
//! No case may quote the standard library, which rustc does only where `rust-src` is installed.

/// Whether this is the compiler that wrote the `.stderr` files.
const IS_THEIR_COMPILER: bool = rustversion::cfg!(stable(1.95));

#[test]
fn mistakes_get_their_messages() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/ui/**/*.rs");
    // These show rustc's own wording too, which changes from one version to the next.
    if IS_THEIR_COMPILER {
        cases.compile_fail("tests/rustc/**/*.rs");
    }
}
