//! Each wrong declaration in `ui/` and `ui_bare/`, with the errors it must give and no others.

#[test]
fn wrong_declarations_give_their_errors() {
    trybuild::TestCases::new().compile_fail("*.rs");
}
