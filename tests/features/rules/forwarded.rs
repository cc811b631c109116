//! Tokens that a `macro_rules` forwards, and paths whose generic arguments hold commas.

use std::time::Duration;

use episode_runtime::Monitor;

#[test]
fn a_forwarded_subject_and_pattern_stay_whole() {
    struct Named {
        name: String,
    }
    macro_rules! forward {
        ($e:ident, $s:expr, $p:pat) => {
            rules!(Text(event = Named, within = 1) A[$e if $s like "a*"]);
            rules!(Bound(event = Option<u8>, within = 1) A[e @ $p if e.is_some()]);
        };
    }
    forward!(e, &e.name, Some(_n @ 1) | Some(_n @ 2));
    let (mut text, mut bound) = (Monitor::<Text>::new(), Monitor::<Bound>::new());
    assert_eq!(
        ["ab", "b"].map(|name| text.push_at(0, Named { name: name.into() }).unwrap().len()),
        [1, 0]
    );
    assert_eq!([1, 2, 3].map(|number| bound.push_at(0, Some(number)).unwrap().len()), [1, 1, 0]);
}

#[test]
fn a_constant_may_have_generic_arguments() {
    struct G<A, B>(A, B);
    impl<A, B> G<A, B> {
        const T: Duration = Duration::from_secs(5);
        const N: u8 = 2;
        const LIST: &[&str] = &["a*"];
    }
    rules!(Rule(event = &str, within = G::<u8, u8>::T)
        A[[text if text like G::<u8, u8>::LIST; count >= G::<u8, u8>::N within <G<u8, u8>>::T], "b" within G::<u8, Vec<u8>>::T, cooldown = G::<u8, u8>::T]
    );
    let mut monitor = Monitor::<Rule>::new();
    let events = [(0, "a"), (1, "a"), (6, "b"), (6, "a"), (6, "b")];
    let alerts = events
        .map(|(second, text)| monitor.push_at(Duration::from_secs(second), text).unwrap().len());
    assert_eq!(alerts, [0, 0, 0, 0, 1]);
}
