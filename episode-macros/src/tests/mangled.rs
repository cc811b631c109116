//! Whatever the attributes hold, the macro returns code or an error.

use fastrand::Rng;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

const OPTIONS: &[&str] = &[
    "window = 5",
    "window = 4294967295, layout = concatenated",
    "window = 240, event = char, ascii_case_insensitive, crate = a::b",
    "within = \"1h 30m\", event = Line<'_>",
    "within = 0, layout = trie",
    "within = a::LIMIT, event = E, layout = __lists",
    "within = 9, event = E",
    "within = 9, event = E<'_>, by = |e| (e.host, k)",
];

const EPISODES: &[&str] = &[
    "\"ab\", overlap = false",
    "b\"ab\", !b'n', b'a'..=b'z' | 0",
    "[[X; 2]; 2], cooldown = 7",
    "A { b: Some(C), d, .. } if *d > 1, !(E, [f, ..]) if f(), _",
    "!a::B within 5, [1.. within const { 2 }; 2], x if x within T, within = 7",
    "(_, 1) | (2, _), !_, !M { x: y @ 3 } within T, cooldown = T",
    r#"E { a, b, .. } if a like ["x*", "?[*]"] && !b ilike LIST, e if e.a like "" || f(|c| c like [])"#,
    r#"E { a: "x" | "y", k }, [E { k, v }; distinct((v, 1)) >= N within 5], by = k, every = true"#,
    "[A; count >= 3], [B(n); sum(*n) >= 10], !C within 4, by = |e| e.k, alert = false",
    "all_of = [A]",
    "given = [A], then = [A, B]",
];

const SPARES: &str = r#"
    , , = = ! ; | .. ..= @ & - _ :: < > # 'a if ref mut const box self Self r#if x X A B C true
    0 1 255 256 4096 0x10 1u8 1.5 18446744073709551616 "" "é" "9d" "99999999999999999999s" "s" b"\xff"
    c"c" 'é' 'a' b'\0' b'a'x [] () {} [;] window within event layout crate all_of given then overlap cooldown
    like ilike by every alert count distinct sum >= || && . "*" "[?]"
"#;

fn mangle(tokens: TokenStream, spares: &[TokenTree], random: &mut Rng) -> TokenStream {
    let mut mangled = Vec::new();
    for token in tokens {
        let spare = spares[random.usize(..spares.len())].clone();
        match (random.u8(..120), token) {
            (0, _) => {}
            (1, _) => mangled.push(spare),
            (2, token) => mangled.extend([spare, token]),
            (3, token) => mangled.extend([token.clone(), token]),
            (4, token) => mangled.push(Group::new(Delimiter::None, token.into()).into()),
            (_, TokenTree::Group(group)) => {
                mangled.push(
                    Group::new(group.delimiter(), mangle(group.stream(), spares, random)).into(),
                );
            }
            (_, token) => mangled.push(token),
        }
    }
    mangled.into_iter().collect()
}

#[test]
fn never_panics() {
    let lex = |text: &str| text.parse::<TokenStream>().expect("tokens");
    let spares: Vec<TokenTree> = lex(SPARES).into_iter().collect();
    let (mut accepted, mut refused) = (0_u64, 0);
    let rounds = std::env::var("MANGLED_RULES").map_or(1500, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let [options, a, b, c] = [OPTIONS, &EPISODES[..9], EPISODES, EPISODES].map(|samples| {
            mangle(lex(samples[random.usize(..samples.len())]), &spares, &mut random)
        });
        let input = quote! {
            #[episodes(#options)]
            enum Mangled { #[episode(#a)] A, #[episode(#b)] B, #[episode(#c)] C }
        };
        let text = input.to_string();
        let output =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| super::expand(input)));
        let output = output.unwrap_or_else(|_| panic!("the macro panicked on {text}"));
        assert!(syn::parse2::<syn::File>(output.clone()).is_ok(), "no valid Rust came of {text}");
        *if output.to_string().contains("compile_error") { &mut refused } else { &mut accepted } +=
            1;
    }
    assert!(accepted.min(refused) > rounds / 60, "{accepted} accepted, {refused} refused");
}
