//! Both sides of each limit.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

fn refusal(variants: impl Iterator<Item = TokenStream>) -> Option<String> {
    let variants = variants.enumerate().map(|(index, steps)| {
        let name = format_ident!("V{index}");
        quote!(#[episode(#steps)] #name)
    });
    let output =
        super::expand(quote!(#[episodes(event = u32, window = 5000)] enum Big { #(#variants),* }))
            .to_string();
    output.split_once("compile_error").map(|(_, message)| message.to_owned())
}

fn repeats(variants: u32, times: u32) -> impl Iterator<Item = TokenStream> {
    let times = Literal::u32_unsuffixed(times);
    (0..variants).map(move |letter| quote!([#letter; #times]))
}

#[test]
fn variants() {
    assert_eq!(refusal(repeats(1024, 1)), None);
    assert!(
        refusal(repeats(1025, 1)).is_some_and(|message| message.contains("at most 1024 episodes"))
    );
}

#[test]
fn nodes() {
    assert_eq!(refusal(repeats(2, 2048)), None);
    assert!(
        refusal(repeats(17, 241)).is_some_and(|message| message.contains("limit of 4096 nodes"))
    );
}

#[test]
fn steps() {
    assert_eq!(refusal(repeats(1, 4096)), None);
    for times in [4097, 3_000_000_000] {
        assert!(
            refusal(repeats(1, times))
                .is_some_and(|message| message.contains("at most 4096 steps"))
        );
    }
}

#[test]
fn groups_nested_as_deep_as_they_go() {
    let groups = (1..1024).map(|next: u32| {
        let next = format_ident!("V{next}");
        quote!(all_of = [#next])
    });
    assert_eq!(refusal(groups.chain([quote!(1)])), None);
}
