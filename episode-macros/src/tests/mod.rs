//! The pipeline on plain `proc_macro2` tokens.

mod layouts;
mod limits;
mod mangled;

use std::path::Path;

use proc_macro2::TokenStream;
use quote::quote;

fn expand(tokens: TokenStream) -> TokenStream {
    crate::derive::expand(&syn::parse2(tokens).expect("an item"))
}

/// Rewrite them with `SNAPSHOTS=overwrite cargo test -p episode-macros`.
fn assert_snapshot(name: &str, tokens: TokenStream) {
    let format = |tokens| prettyplease::unparse(&syn::parse2(expand(tokens)).expect("valid Rust"));
    let expansion = format(tokens.clone());
    assert_eq!(expansion, format(tokens), "the expansion is not deterministic");

    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("src/tests/snapshots/{name}.snap"));
    if std::env::var_os("SNAPSHOTS").is_some_and(|mode| mode == "overwrite") {
        std::fs::write(&path, &expansion).expect("a writable snapshot");
    }
    let snapshot = std::fs::read_to_string(&path).expect("a snapshot").replace("\r\n", "\n");
    assert!(expansion == snapshot, "{name} changed; review it after SNAPSHOTS=overwrite");
}

#[test]
fn snapshot_of_the_paper() {
    let input = quote! {
        #[episodes(window = 13, layout = trie)]
        enum Paper {
            #[episode("tu")] Tu,
            #[episode("tue")] Tue,
            #[episode("tutu")] Tutu,
        }
    };
    assert_snapshot("paper", input);
}

#[test]
fn snapshot_of_typed_events_in_two_words() {
    let input = quote! {
        #[episodes(event = Reading, window = 100_000)]
        enum Fault {
            #[episode(Heat(90..), !Reset, [Shake { g } if *g > 2.0; 3])] Bearing,
        }
    };
    assert_snapshot("typed", input);
}

#[test]
fn snapshot_of_a_time_window() {
    let input = quote! {
        #[episodes(event = Auth, within = "60s")]
        enum Threat {
            #[episode([Auth::Failed; 3], overlap = false)] BruteForce,
            #[episode(Auth::Failed, !Auth::Reset, Auth::Accepted, cooldown = "10m")] Guessed,
        }
    };
    assert_snapshot("timed", input);
}

#[test]
fn snapshot_of_lists() {
    let input = quote! {
        #[episodes(event = Shop, within = LIMIT, layout = __lists)]
        enum Rule {
            #[episode(Shop::Order { total } if *total > 9, !Shop::Paid)] Unpaid,
            #[episode(Shop::Paid, Shop::Refund within "1m")] Regret,
        }
    };
    assert_snapshot("lists", input);
}
