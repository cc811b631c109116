//! Compares every way to count or alert in an event window with the reference.
//!
//! The generic functions stay thin, because each is compiled once per pattern set.

use episode_reference::{Alert, Counts, Event, Spec};
use episode_runtime::__private::Isa;
use episode_runtime::{Counter, EventWindow, Keyed, Monitor, Reads};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::{alerts_by_key, alphabet, for_all, seen};

/// Elsewhere the wider two would only repeat `Bits128`, slowly, in an emulator.
const ISAS: &[Isa] = if cfg!(any(target_arch = "x86", target_arch = "x86_64")) {
    &[Isa::Scalar, Isa::Bits128, Isa::Avx2, Isa::Avx512, Isa::Best]
} else {
    &[Isa::Scalar, Isa::Bits128, Isa::Best]
};

/// A description of some input, small enough to read when a test fails.
#[derive(Clone, Debug)]
enum Piece {
    /// Letters of the alphabet, one in every `gap` events.
    Events {
        len: usize,
        gap: usize,
        seed: u64,
        way: Way,
    },
    Skip(u64),
}

#[derive(Clone, Copy, Debug)]
enum Way {
    Push,
    /// In chunks of this length.
    Feed(usize),
}

enum Call<'a> {
    Push(&'a [u8]),
    Feed(&'a [u8]),
    Skip(u64),
}

type Count = fn(Isa, &[Call]) -> Counts;
type Watch = fn(&[Call]) -> (Vec<Alert>, Vec<Vec<bool>>);

pub fn check<M: Reads<E> + EventWindow, E: From<u8>>(spec: &Spec, seed: u64) {
    check_counts(spec, seed, count::<M, E>);
    check_alerts(spec, seed, watch::<M, E>, find::<M, E>);
}

fn events<E: From<u8>>(letters: &[u8]) -> Vec<E> {
    letters.iter().map(|&letter| letter.into()).collect()
}

fn count<M: Reads<E> + EventWindow, E: From<u8>>(isa: Isa, calls: &[Call]) -> Counts {
    let mut counter = Counter::<M>::new();
    for call in calls {
        match *call {
            Call::Push(letters) => counter.extend(events::<E>(letters)),
            Call::Feed(letters) => counter.__feed_on(isa, &events::<E>(letters)),
            Call::Skip(positions) => counter.skip(positions),
        }
    }
    let counts = counter.counts();
    let (mut variants, mut confidences) = (Vec::new(), Vec::new());
    for (variant, count) in counts.iter() {
        variants.push(count);
        confidences.push(counts.confidence(variant));
    }
    Counts { windows: counts.windows(), variants, all: counts.all(), confidences }
}

/// The alerts, and what holds after each call.
fn watch<M: Reads<E> + EventWindow, E: From<u8>>(calls: &[Call]) -> (Vec<Alert>, Vec<Vec<bool>>) {
    let mut monitor = Monitor::<M>::new();
    let (mut alerts, mut held, mut position) = (Vec::new(), Vec::new(), 0);
    for call in calls {
        match *call {
            Call::Push(letters) | Call::Feed(letters) => {
                for &letter in letters {
                    alerts.extend(seen(monitor.push::<E>(E::from(letter)), position, |span| span));
                    position += 1;
                }
            }
            Call::Skip(positions) => {
                monitor.skip(positions);
                position += positions;
            }
        }
        held.push(M::EPISODES.iter().map(|&variant| monitor.holds(variant)).collect());
    }
    (alerts, held)
}

fn find<M: Reads<E> + EventWindow, E: From<u8>>(letters: &[u8]) -> Vec<Alert> {
    let mut alerts = Vec::new();
    for found in M::find_iter(&events::<E>(letters)) {
        let (end, span) = (found.range().end as u64 - 1, found.range().len() as u64 - 1);
        alerts.push(Alert { end, variant: found.episode().__index(), span });
    }
    alerts
}

fn check_counts(spec: &Spec, seed: u64, count: Count) {
    let window = spec.max_span + 1;
    // Long enough for stripes to warm up; for the longest windows, only the short way.
    let long = if window < 70_000 { window as usize * 5 + 3000 } else { 20_000 };
    let sparse = (window as usize / 6).clamp(2, long / 20);
    let dense = if window < 1000 { long } else { 17_000 };
    let shapes = prop_oneof![
        (0..40_usize, Just(1)),
        (150..1500_usize, 1..3_usize),
        (dense..dense + 100, Just(1)),
        (long..long + 100, Just(sparse)),
        (long..long * 3, Just(long / 2)),
    ];
    for_all(seed, if window < 1000 { 6 } else { 3 }, pieces(window, shapes), |pieces| {
        let input = Input::new(spec, &pieces);
        let calls = input.calls();
        let (events, ends) = positioned(spec, &calls);
        let expected = spec.count(&events, ends.last().copied().unwrap_or(0));
        for &isa in ISAS {
            prop_assert_eq!(&count(isa, &calls), &expected, "{:?}", isa);
        }
        Ok(())
    });
}

fn check_alerts(spec: &Spec, seed: u64, watch: Watch, find: fn(&[u8]) -> Vec<Alert>) {
    let shapes =
        prop_oneof![(0..8_usize, Just(1)), (0..80_usize, 1..4_usize), (300..900_usize, Just(200))];
    for_all(seed, 8, pieces(spec.max_span + 1, shapes), |pieces| {
        let input = Input::new(spec, &pieces);
        let calls = input.calls();
        let (events, ends) = positioned(spec, &calls);
        let (alerts, held) = watch(&calls);
        prop_assert_eq!(alerts, spec.alerts(&events).concat());
        for (held, end) in held.into_iter().zip(ends).filter(|&(_, end)| end > 0) {
            prop_assert_eq!(held, spec.holds(&events, end - 1));
        }

        let letters = input.letters.concat();
        let (events, _) = positioned(spec, &[Call::Feed(&letters)]);
        prop_assert_eq!(find(&letters), spec.alerts(&events).concat());
        Ok(())
    });
}

pub fn check_keyed<M: Reads<E> + EventWindow, E: From<u8>>(spec: &Spec, seed: u64) {
    for_all(seed, 8, vec((0..4_u8, prop::sample::select(alphabet(spec))), 0..300), |input| {
        let mut keyed = Keyed::<u8, M>::new();
        let (mut positions, mut events, mut alerts) = ([0; 4], Vec::new(), Vec::new());
        for (key, letter) in input {
            let position = &mut positions[usize::from(key)];
            events.push((key, (*position, letter)));
            alerts.push(seen(keyed.push::<_, E>(&key, E::from(letter)), *position, |span| span));
            *position += 1;
        }
        prop_assert_eq!(alerts, alerts_by_key(spec, &events));
        Ok(())
    });
}

/// Saves as one enum and restores as the other, to and fro, beside values that are never saved.
pub fn check_restarts<M, Twin, E: From<u8>>(spec: &Spec, seed: u64)
where
    M: Reads<E> + EventWindow,
    Twin: Reads<E> + EventWindow,
{
    type All<M> = (Counter<M>, Monitor<M>, Keyed<u8, M>);
    fn take<M: Reads<E> + EventWindow, E: From<u8>>(
        all: &mut All<M>,
        input: &[(u8, u8)],
    ) -> String {
        let mut seen = String::new();
        for &(key, letter) in input {
            all.0.push::<E>(E::from(letter));
            seen += &format!("{:?}", all.1.push::<E>(E::from(letter)));
            seen += &format!("{:?}", all.2.push::<_, E>(&key, E::from(letter)));
        }
        seen + &format!("{:?} {:?} {:?}", all.0, all.1, all.2)
    }

    let run = vec((0..4_u8, prop::sample::select(alphabet(spec))), 0..30);
    let skip = prop_oneof![Just(0), 0..3_u64, Just(spec.max_span.saturating_sub(20))];
    for_all(seed, 8, vec((run.clone(), run, skip), 0..8), |runs| {
        // There is room for every key. Loaded keys count as repeated, so a restart may change which is evicted.
        let mut steady: All<M> = (Counter::new(), Monitor::new(), Keyed::with_limit(4));
        let mut restarted = steady.clone();
        for (first, second, skip) in runs {
            let mut twin: All<Twin> = postcard::from_bytes(&postcard::to_stdvec(&restarted)?)?;
            prop_assert_eq!(take::<Twin, E>(&mut twin, &first), take::<M, E>(&mut steady, &first));
            restarted = postcard::from_bytes(&postcard::to_stdvec(&twin)?)?;
            for (counter, monitor, _) in [&mut steady, &mut restarted] {
                counter.skip(skip);
                monitor.skip(skip);
            }
            prop_assert_eq!(
                take::<M, E>(&mut restarted, &second),
                take::<M, E>(&mut steady, &second)
            );
        }
        Ok(())
    });
}

fn pieces(
    window: u64,
    shapes: impl Strategy<Value = (usize, usize)>,
) -> impl Strategy<Value = Vec<Piece>> {
    let way = prop_oneof![1 => Just(Way::Push), 4 => Just(Way::Feed(usize::MAX)), 1 => (1..3000_usize).prop_map(Way::Feed)];
    let events = (shapes, any::<u64>(), way).prop_map(|((len, gap), seed, way)| Piece::Events {
        len,
        gap,
        seed,
        way,
    });
    let skip = prop_oneof![0..4_u64, window.saturating_sub(40)..window + 3, 0..window]
        .prop_map(Piece::Skip);
    vec(prop_oneof![2 => events, 1 => skip], 1..7)
}

struct Input<'a> {
    pieces: &'a [Piece],
    letters: Vec<Vec<u8>>,
}

impl<'a> Input<'a> {
    fn new(spec: &Spec, pieces: &'a [Piece]) -> Self {
        let alphabet = alphabet(spec);
        let letters = pieces.iter().map(|piece| {
            let &Piece::Events { len, gap, seed, .. } = piece else { return Vec::new() };
            let mut random = fastrand::Rng::with_seed(seed);
            let mut letters = vec![b' '; len];
            let places =
                (0..len / gap).map(|index| if gap == 1 { index } else { random.usize(..len) });
            for place in places.collect::<Vec<_>>() {
                letters[place] = alphabet[random.usize(..alphabet.len())];
            }
            letters
        });
        Self { pieces, letters: letters.collect() }
    }

    fn calls(&self) -> Vec<Call<'_>> {
        let calls =
            self.pieces.iter().zip(&self.letters).flat_map(|(piece, letters)| match *piece {
                Piece::Events { way: Way::Push, .. } => vec![Call::Push(letters)],
                Piece::Events { way: Way::Feed(chunk), .. } => {
                    letters.chunks(chunk).map(Call::Feed).collect()
                }
                Piece::Skip(positions) => vec![Call::Skip(positions)],
            });
        calls.collect()
    }
}

/// The events that matter with their positions, and the positions passed after each call.
fn positioned(spec: &Spec, calls: &[Call]) -> (Vec<Event>, Vec<u64>) {
    let matters: Vec<bool> = (0..=255).map(|letter| spec.mentions(letter)).collect();
    let (mut events, mut ends, mut position) = (Vec::new(), Vec::new(), 0);
    for call in calls {
        match *call {
            Call::Push(letters) | Call::Feed(letters) => {
                events.extend(
                    (position..)
                        .zip(letters.iter().copied())
                        .filter(|&(_, letter)| matters[usize::from(letter)]),
                );
                position += letters.len() as u64;
            }
            Call::Skip(positions) => position += positions,
        }
        ends.push(position);
    }
    (events, ends)
}
