//! The shortcuts that long slices take, against one event at a time.

use episode_runtime::__private::Isa;
use episode_runtime::{Counter, Episodes, EventWindow, Monitor, Reads};

macro_rules! rare {
    ($($name:ident ($($options:tt)*))*) => {$(
        #[derive(Episodes, Clone, Copy, Debug, PartialEq)]
        #[episodes($($options)*)]
        enum $name {
            #[episode(0, 1, 9)]
            Last,
            #[episode(1, !2, 8, 0, overlap = false)]
            Middle,
            #[episode(7 | 9, 2, cooldown = 3000)]
            First,
            #[episode(all_of = [Last, Middle])]
            Both,
        }
    )*};
}
rare!(Bytes(window = 12) Long(window = 300) Typed(event = u32, window = 12) Listed(window = 40, layout = __lists));

/// Spells of common letters, among which the rare ones come at some rate, often in bursts.
fn text(seed: u64) -> Vec<u8> {
    let (mut random, mut text) = (fastrand::Rng::with_seed(seed), Vec::new());
    while text.len() < 150_000 {
        let gap = [5, 60, 700, 6000, 6000, 6000][random.usize(..6)];
        for _ in 0..random.usize(..12) {
            text.extend((0..random.usize(..gap)).map(|_| random.u8(..4)));
            text.extend((0..random.usize(1..13)).map(|_| [0, 1, 2, 3, 7, 8, 9][random.usize(..7)]));
        }
    }
    text
}

fn check<M: Reads<E> + EventWindow + PartialEq + std::fmt::Debug, E: From<u8>>() {
    for seed in 0..3 {
        let events: Vec<E> = text(seed).into_iter().map(E::from).collect();
        let (mut counter, mut monitor, mut alerts) =
            (Counter::<M>::new(), Monitor::<M>::new(), Vec::new());
        for (last, event) in events.iter().enumerate() {
            counter.push::<E>(event);
            alerts.extend(
                monitor
                    .push::<E>(event)
                    .map(|alert| (alert.episode(), last - alert.span() as usize..last + 1)),
            );
        }
        assert!(M::EPISODES.iter().all(|variant| alerts.iter().any(|alert| alert.0 == *variant)));
        assert!(M::find_iter(&events).map(|found| (found.episode(), found.range())).eq(alerts));
        for (isa, chunk) in
            [(Isa::Best, usize::MAX), (Isa::Scalar, usize::MAX), (Isa::Bits128, 70_001)]
        {
            let mut fed = Counter::<M>::new();
            events.chunks(chunk).for_each(|chunk| fed.__feed_on(isa, chunk));
            assert_eq!(fed.counts(), counter.counts(), "seed {seed}, {isa:?}");
        }
    }
}

#[test]
fn bytes() {
    check::<Bytes, u8>();
    check::<Long, u8>();
}

#[test]
fn other_events_and_lists() {
    check::<Typed, u32>();
    check::<Listed, u8>();
}
