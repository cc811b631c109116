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
