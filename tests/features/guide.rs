//! The code of docs/guide.md, which the build script joins into one program.
#![expect(dead_code, reason = "its `main` is not this program's")]

include!(concat!(env!("OUT_DIR"), "/guide.rs"));

#[test]
fn the_chart_is_that_of_the_rules() {
    let chart = Rule::explain().mermaid().to_string();
    assert!(
        include_str!("../../docs/guide.md").contains(&format!("```mermaid\n{chart}```")),
        "{chart}"
    );
}
