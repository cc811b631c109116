//! The largest enums the macro takes, run on a 2 MiB stack.

use episode_runtime::{Counter, Episodes, Keyed, Monitor};

// `largest!` declares 1,024 variants that share no node. Variant `n` is
// `n % 32 | 32 + n / 32`, and then `b'x'`, `b'y'`, `b'z'`.
include!(concat!(env!("OUT_DIR"), "/largest.rs"));

// A word per node, and the widest lanes.
largest!(Counted, window = 4_000_000_000);
largest!(Timed, within = 10);

fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn counting() {
    on_a_small_stack(|| {
        let mut round: Vec<u8> = (0..32).collect();
        round.extend(b"xyz");
        let text = round.repeat(500);
        let mut counter = Counter::<Counted>::new();
        counter.skip(3_999_999_999);
        counter.feed(&text);
        counter.push(b'.');
        // Every episode is complete from the first `z` on.
        let complete = (text.len() + 1 - (round.len() - 1)) as u64;
        assert!(counter.counts().iter().all(|(_, count)| count == complete));
        assert_eq!(counter.counts().all(), complete);
        assert_eq!(Counted::count(&text[..300]).windows(), 0);
    });
}

#[test]
fn alerts_in_an_event_window() {
    on_a_small_stack(|| {
        let (mut monitor, mut keyed) =
            (Monitor::<Counted>::new(), Keyed::<u8, Counted>::with_limit(1));
        assert_eq!(b"\x3fxyz".map(|event| monitor.push(event).len()), [0, 0, 0, 32]);
        assert_eq!(b"\x3fxyz".map(|event| keyed.push(&0, event).len()), [0, 0, 0, 32]);
        assert!(Counted::find_iter(b"\x3fxyz").map(|found| found.episode() as usize).eq(992..1024));
    });
}

#[test]
fn alerts_in_a_time_window() {
    on_a_small_stack(|| {
        let (mut monitor, mut keyed) = (Monitor::<Timed>::new(), Keyed::<u8, Timed>::with_limit(1));
        assert_eq!(b"\x3fxyz".map(|event| monitor.push_at(0, event).unwrap().len()), [0, 0, 0, 32]);
        assert_eq!(
            b"\x3fxyz".map(|event| keyed.push_at(&0, 0, event).unwrap().len()),
            [0, 0, 0, 32]
        );
    });
}
