//! Which packing the macro picks.

use proc_macro2::TokenStream;
use quote::quote;

/// Three episodes of eight steps fill two words exactly, if one of them straddles both.
fn expansion(event: TokenStream) -> String {
    let declaration = quote! {
        #[episodes(event = #event, window = 13)]
        enum Three { #[episode([1; 8])] A, #[episode([2; 8])] B, #[episode([3; 8])] C }
    };
    super::expand(declaration).to_string()
}

#[test]
fn episodes_of_bytes_keep_to_their_own_words() {
    assert!(expansion(quote!(u8)).contains("words = 3 × u64"));
}

#[test]
fn episodes_of_other_events_straddle_words() {
    assert!(expansion(quote!(u32)).contains("words = 2 × u64"));
}

/// The designs for a counter, if there is one, for a monitor and for a key.
fn designs(rules: u16, options: TokenStream) -> Vec<&'static str> {
    let variants = (0..rules).map(|rule| {
        let (name, steps) =
            (quote::format_ident!("V{rule}"), (rule..rule + 4).map(|kind| kind % rules.max(4)));
        quote!(#[episode(#(#steps),*)] #name)
    });
    let text =
        super::expand(quote!(#[episodes(event = u16, #options)] enum Set { #(#variants),* }))
            .to_string();
    let design = |line: &str| if line.contains(" = lists (") { "lists" } else { "unrolled" };
    text.split("\\n").filter(|line| line.starts_with("design for")).map(design).collect()
}

#[test]
fn one_rule_is_unrolled_and_many_are_listed() {
    assert_eq!(designs(1, quote!(window = 16)), ["unrolled"; 3]);
    assert_eq!(designs(1, quote!(within = 16)), ["unrolled"; 2]);
    assert_eq!(designs(200, quote!(window = 800)), ["lists"; 3]);
    assert_eq!(designs(200, quote!(within = 800)), ["lists"; 2]);
}

#[test]
fn a_key_turns_sparse_at_about_twenty_rules() {
    let key = |rules, options| designs(rules, options)[1];
    assert_eq!([16, 32].map(|rules| key(rules, quote!(within = 16))), ["unrolled", "lists"]);
}

#[test]
fn an_explicit_layout_is_always_packed() {
    let variants = (0..200_u16).map(|rule| {
        let name = quote::format_ident!("V{rule}");
        quote!(#[episode(#rule, 0)] #name)
    });
    let declaration =
        quote!(#[episodes(event = u16, window = 9, layout = trie)] enum Set { #(#variants),* });
    let text = super::expand(declaration).to_string();
    assert!(text.contains(":: Masks for Set") && !text.contains(":: Lists for Set"));
}
