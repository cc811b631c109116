//! The events behind an alert, and how long their notes live.

use std::sync::Arc;

use episode_runtime::{Episodes, Tracer};

#[test]
fn evidence_is_not_guessed_from_the_span() {
    rule!(Five, 120, ["A"; 5], overlap = false);
    let (mut tracer, mut found) = (Tracer::<(), Five, u8>::new(), Vec::new());
    for (time, number) in [0, 1, 2, 3, 9, 9, 9, 10, 11, 12].into_iter().zip(1..) {
        for trace in tracer.push_at(&(), time, b'A', number).unwrap() {
            found.push(trace.steps().map(|(time, &number)| (time, number)).collect::<Vec<_>>());
        }
    }
    assert_eq!(
        found,
        [[(0, 1), (1, 2), (2, 3), (3, 4), (9, 5)], [(9, 6), (9, 7), (10, 8), (11, 9), (12, 10)]]
    );
}

macro_rules! notes_go {
    ($($test:ident: $($layout:ident)?;)*) => {$(
        #[test]
        fn $test() {
            #[derive(Episodes, Clone, Copy)]
            #[episodes(within = 100 $(, layout = $layout)?)]
            enum Rule {
                #[episode("a", !"n", "b", "c")]
                Abc,
                #[episode("w", !"n", within = 1000)]
                Waits,
            }
            let (mut tracer, note) = (Tracer::<u8, Rule, Arc<()>>::with_limit(2), Arc::new(()));
            let mut held_after = |key, time, letters: &str| {
                letters.bytes().for_each(|letter| _ = tracer.push_at(&key, time, letter, note.clone()).unwrap());
                Arc::strong_count(&note) - 1
            };
            assert_eq!(held_after(1, 0, &"ab".repeat(500)), 2, "a later step replaces an earlier one");
            assert_eq!(held_after(1, 0, "a"), 3);
            assert_eq!(held_after(1, 0, "n"), 2, "a barred event ends an occurrence");
            assert_eq!(held_after(1, 0, "w"), 3);
            assert_eq!(held_after(2, 101, "a"), 2, "only the wait outlives the window");
            assert_eq!(held_after(3, 101, "a"), 2, "an evicted key takes its notes along");
            assert_eq!(tracer.advance_to(2000).unwrap().count(), 1);
            tracer.expire(2000).unwrap();
            assert_eq!((Arc::strong_count(&note), tracer.len()), (1, 0));
        }
    )*};
}
notes_go! {
    notes_go_with_their_occurrences_when_unrolled: __unrolled;
    notes_go_with_their_occurrences_in_lists: __lists;
}

macro_rules! longest {
    ($($letter:literal)*) => {
        rule!(Longest, 0, $([$letter; 64]),*);
    };
}
longest!(
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34
    35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63
);

#[test]
fn the_longest_episode_needs_no_deep_stack() {
    let note = Arc::new(());
    let mut tracer = Tracer::<u8, Longest, Arc<()>>::new();
    let mut push = |step: u16| tracer.push_at(&0, 0, (step / 64) as u8, note.clone()).unwrap();
    assert!((0..4096).flat_map(&mut push).map(|trace| trace.steps().len()).eq([4096]));
    // Which also shows that it is `Send`.
    let expire = move || tracer.expire(1).unwrap();
    std::thread::Builder::new().stack_size(128 << 10).spawn(expire).unwrap().join().unwrap();
    assert_eq!(Arc::strong_count(&note), 1);
}
