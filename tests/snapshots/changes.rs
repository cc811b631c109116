//! What counts as a change of rules, and how a snapshot of something else is refused.

use episode_runtime::{Counter, Counts, Episodes, Keyed, Monitor, Reorder, Restored, Tracer};

macro_rules! rules {
    ($name:ident ($($options:tt)*) $($variant:ident ($($episode:tt)*))*) => {
        #[derive(Episodes, Clone, Copy)]
        #[episodes($($options)*)]
        enum $name { $(#[episode($($episode)*)] $variant,)* }
    };
}
rules!(Before(within = 60) A("a", x if *x>9) B("b", !"n" within 5) C("c", "d" within 3) G(all_of = [A, C]));

fn saved(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).unwrap()
}

fn refusal<T: serde::de::DeserializeOwned>(snapshot: &str) -> String {
    serde_json::from_str::<T>(snapshot).err().expect("an error").to_string()
}

macro_rules! changed {
    ($($rules:tt)*) => {{
        rules!(After $($rules)*);
        let restored: Restored<Monitor<After>> = serde_json::from_str(&saved(&Monitor::<Before>::new())).unwrap();
        restored.changed().collect::<String>()
    }};
}

#[test]
#[rustfmt::skip]
fn a_variant_is_its_name_steps_limits_window_and_options() {
    assert_eq!(changed!((within = 60, layout = trie) G(all_of = [A, C]) C("c", "d" within 3, overlap = true) B("b", !"n" within 5, within = 60) A("a", x if * x > 9)), "");
    assert_eq!(changed!((within = 60) A("a", x if *x > 8) B("b", !"n" within 5) C("c", "d" within 3) G(all_of = [A, C])), "AG");
    assert_eq!(changed!((within = 60) A("a", x if *x > 9) B("b", !"n" within 6) C("c", "d" within 4) G(all_of = [A, C])), "BCG");
    assert_eq!(changed!((within = 60) A("a", x if *x > 9, cooldown = 1) D("b", !"n" within 5) C("c", "d" within 3, within = 9) G(all_of = [A, C])), "ABCDG");
    assert_eq!(changed!((within = 61) A("a", x if *x > 9, within = 60) B("b", !"n" within 5) C("c", "d" within 3) G(all_of = [A, C])), "BCG");
}

#[test]
fn reset_names_only_the_variants_that_lost_their_state() {
    rules!(After(within = 60) A("a", x if *x > 8) C("c", "d" within 3, within = 9) New("n") G(all_of = [C]));
    let restored: Restored<Monitor<After>> =
        serde_json::from_str(&saved(&Monitor::<Before>::new())).unwrap();
    assert!(restored.changed().eq(["A", "B", "C", "G", "New"]));
    assert!(restored.reset().eq(["A", "B", "G"]));
}

#[test]
fn a_members_window_tunes_its_groups_at_every_depth() {
    rules!(Plain(within = 60) A("ab") G(all_of = [A], within = 50) Z("z") H(all_of = [G, Z]));
    rules!(Short(within = 60) A("ab", within = 2) G(all_of = [A], within = 50) Z("z") H(all_of = [G, Z]));
    rules!(Long(within = 60) A("ab", within = 3) G(all_of = [A], within = 50) Z("z") H(all_of = [G, Z]));
    macro_rules! alerts_across {
        ($before:ty, $after:ty) => {{
            let mut monitor = Monitor::<$before>::new();
            _ = monitor.push_at(0, b'a');
            _ = monitor.push_at(9, b'b');
            let restored: Restored<Monitor<$after>> =
                serde_json::from_str(&saved(&monitor)).unwrap();
            assert!(restored.changed().eq(["A", "G", "H"]) && restored.reset().len() == 0);
            restored.into_inner().push_at(10, b'z').unwrap().len()
        }};
    }
    // The occurrence of `A` goes on counting if it did, and does not begin to.
    assert_eq!([alerts_across!(Plain, Short), alerts_across!(Short, Long)], [2, 1]);
}

#[test]
fn errors_name_their_cause() {
    rules!(Altered(within = 60) A("a") New("n") C("c", "d" within 3));
    rules!(Timed(within = "60ns") A("a"));
    let keyed = saved(&Keyed::<u8, Before>::new());
    for (refusal, cause) in [
        (
            refusal::<Keyed<u8, Altered>>(&keyed),
            "these variants differ from the snapshot's: `A`, `B`, `G`, `New`",
        ),
        (
            refusal::<Tracer<u8, Before, u8>>(&keyed),
            r#"type is "Keyed", and "Tracer" was expected"#,
        ),
        (refusal::<Reorder<u64, u8>>(&keyed), r#"type is "Keyed", and "Reorder" was expected"#),
        (
            refusal::<Restored<Keyed<u8, Timed>>>(&keyed),
            r#"kind of time is "ticks", and "duration" was expected"#,
        ),
        (refusal::<Keyed<u8, Before>>(&keyed.replacen('5', "6", 1)), "has version 6 of the format"),
        (refusal::<Keyed<u8, Before>>(r#"[1, "Keyed", "ticks"]"#), "cut short"),
        (refusal::<Keyed<u8, Before>>(&keyed[..40]), "EOF"),
        (refusal::<Keyed<u8, Before>>("{}"), "a snapshot of episodes"),
    ] {
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn counts_follow_their_variants_to_new_places() {
    rules!(First(window = 3) A("a") B("b") R(given = [A], then = [B]));
    rules!(Second(window = 3) R(given = [A], then = [B]) B("b") A("a"));
    let mut counter = Counter::<First>::new();
    counter.feed(b"a.a.ab");
    let counts: Counts<Second> = serde_json::from_str(&saved(&counter.counts())).unwrap();
    assert_eq!(
        (counts[Second::A], counts[Second::B], counts.confidence(Second::R)),
        (4, 1, Some(0.25))
    );
    assert_eq!(serde_json::from_str::<Counter<Second>>(&saved(&counter)).unwrap().counts(), counts);
}

#[test]
fn an_event_window_carries_on_and_frees_what_is_gone() {
    rules!(First(window = 3) A("ab", cooldown = 9) X("xy"));
    rules!(Second(window = 3) N("nb") A("ab", cooldown = 9));
    let mut keyed = Keyed::<u8, First>::new();
    for (key, letter) in [(1, b'a'), (2, b'x'), (3, b'a'), (3, b'b'), (3, b'a')] {
        _ = keyed.push(&key, letter);
    }
    let restored: Restored<Keyed<u8, Second>> = serde_json::from_str(&saved(&keyed)).unwrap();
    let mut keyed = restored.into_inner();
    assert_eq!((keyed.len(), [1, 3].map(|key| keyed.push(&key, b'b').len())), (2, [1, 0]));
}
