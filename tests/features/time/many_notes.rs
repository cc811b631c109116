//! Evidence in a map of many shards, whose notes come and go in one store.

use std::borrow::Borrow;
use std::collections::HashSet;
use std::sync::Arc;

use episode_reference::Event;
use episode_reference::choices::{Body, Step, Variant, outcome};
use episode_runtime::{Episodes, Reads, TimeWindow, Tracer};
use fastrand::Rng;

const KEYS: usize = 8000;
const ROUNDS: u64 = 14;
const WINDOW: u64 = 8;

const fn step(letter: &'static [(u8, u8)], barred_before: &'static [(u8, u8)]) -> Step {
    Step {
        accepts: letter,
        barred_before,
        limit: None,
        after: 0,
        relates: |_, _| true,
        tally: None,
        bucket: None,
    }
}

const fn variant(name: &'static str, body: Body) -> Variant {
    Variant {
        name,
        body,
        window: WINDOW,
        has_own_window: false,
        overlap: true,
        cooldown: 0,
        every: false,
        alerts: true,
        latch: false,
        delay: 0,
        keep: 0,
    }
}

const A: &[(u8, u8)] = &[(b'a', b'a')];
const B: &[(u8, u8)] = &[(b'b', b'b')];
const C: &[(u8, u8)] = &[(b'c', b'c')];
const VARIANTS: &[Variant] = &[
    variant("Long", Body::Serial(&[step(A, &[]), step(B, &[]), step(A, &[]), step(C, &[])])),
    variant("Barred", Body::Serial(&[step(A, &[]), step(B, &[]), step(C, A)])),
    variant("Both", Body::Group(&[0, 1])),
    variant("Waits", Body::Wait(&[step(A, &[]), step(B, &[])], C, None)),
];

macro_rules! rules {
    ($($test:ident: $layout:ident;)*) => {$(
        #[test]
        fn $test() {
            #[derive(Episodes, Clone, Copy)]
            #[episodes(within = 8, layout = $layout)]
            enum Rule {
                #[episode("abac")]
                Long,
                #[episode("ab", !"a", "c")]
                Barred,
                #[episode(all_of = [Long, Barred])]
                Both,
                #[episode("ab", !"c")]
                Waits,
            }
            check::<Rule, usize>(|number| number);

            let mut notes = Vec::new();
            let mut tracer = check::<Rule, Arc<usize>>(|number| {
                let note = Arc::new(number);
                notes.push(Arc::downgrade(&note));
                note
            });
            let keys: Vec<usize> = tracer.keys().copied().collect();
            let holders = || -> HashSet<usize> {
                notes.iter().filter_map(|note| Some(*note.upgrade()? % KEYS)).collect()
            };
            assert!(holders().len() > KEYS / 2);
            keys.iter().filter(|&key| key % 2 == 0).for_each(|key| _ = tracer.remove(key));
            assert!(holders().iter().all(|key| key % 2 == 1), "a note has outlived its key");
            keys.iter().for_each(|key| _ = tracer.remove(key));
            assert!(holders().is_empty());
        }
    )*};
}
rules! {
    many_notes_make_the_right_steps_when_unrolled: __unrolled;
    many_notes_make_the_right_steps_in_lists: __lists;
}

/// In each round, every key takes one event of its script. A note is `round * KEYS + key`.
fn check<M, N>(mut note: impl FnMut(usize) -> N) -> Tracer<usize, M, N>
where
    M: Reads<u8> + TimeWindow<Span = u64>,
    N: Clone + Borrow<usize>,
{
    let mut random = Rng::with_seed(12);
    let mut script = || -> Vec<Event> {
        (0..ROUNDS).map(|round| (round, b"aabbcx"[random.usize(..6)])).collect()
    };
    let scripts: Vec<_> = (0..97).map(|_| script()).collect();
    let outcomes: Vec<_> = scripts.iter().map(|events| outcome(VARIANTS, events)).collect();

    let (mut tracer, mut alerted) = (Tracer::<usize, M, N>::new(), HashSet::new());
    let noise = note(1);
    for (round, key) in
        (0..ROUNDS as usize).flat_map(|round| (0..KEYS).map(move |key| (round, key)))
    {
        let ((time, letter), outcome) = (scripts[key % 97][round], &outcomes[key % 97]);
        let overdue = outcome.waits.iter().filter(|wait| wait.deadline + 1 == time);
        let expected = overdue.filter_map(|wait| wait.alert.as_ref()).chain(&outcome.alerts[round]);
        let expected = expected.map(|alert| {
            (alert.name, alert.steps.iter().map(|&at| (at as u64, at * KEYS + key)).collect())
        });
        let traces = tracer.push_at(&key, time, letter, note(round * KEYS + key)).unwrap();
        let found = traces.map(|trace| {
            let steps: Vec<_> = trace.steps().map(|(time, note)| (time, *note.borrow())).collect();
            alerted.insert(trace.alert().episode().episode_name());
            (trace.alert().episode().episode_name(), steps)
        });
        assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>(), "{key} in {round}");
        // One busy key keeps taking the places that the others' notes leave.
        for _ in 0..4 {
            _ = tracer.push_at(&(KEYS + 1), time, b'a', noise.clone()).unwrap();
        }
    }
    assert_eq!(alerted.len(), VARIANTS.len());
    tracer
}
