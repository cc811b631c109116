//! What is allocated, and what is not.

use allocation_counter::measure;
use episode_runtime::{Counter, Episodes, Keyed, Monitor, Tracer};

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 13)]
enum Counted {
    #[episode("tutu")]
    Tutu,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 1_000_000_000)]
enum Timed {
    #[episode("abcd")]
    Abcd,
}

#[test]
fn counting_and_monitoring_allocate_nothing() {
    let text = b"turlututu ".repeat(10_000);
    let allocations = measure(|| {
        let mut counter = Counter::<Counted>::new();
        counter.feed(&text);
        counter.push(b't');
        counter.skip(9);
        assert!(counter.counts().all() > Counted::count(&text).all());
        assert!(Counted::find_iter(&text).count() >= 10_000);
        let mut monitor = Monitor::<Timed>::new();
        assert_eq!(b"abcd".map(|event| monitor.push_at(0, event).unwrap().len()), [0, 0, 0, 1]);
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn a_flood_of_keys_takes_flat_memory() {
    const LIMIT: usize = 10_000;
    let flood = |keys: u32| {
        let mut keyed = Keyed::<u32, Timed>::with_limit(LIMIT);
        let allocations = measure(|| {
            for key in 0..keys {
                _ = keyed.push_at(&key, key.into(), b'a').unwrap();
            }
            assert_eq!((keyed.len(), keyed.evicted()), (LIMIT, u64::from(keys) - LIMIT as u64));
            keyed.expire(u64::MAX).unwrap();
        });
        assert_eq!(keyed.len(), 0);
        assert!(allocations.bytes_current < 4096, "{allocations:?}");
        allocations.bytes_max
    };
    assert_eq!(flood(100_000), flood(500_000));
}

#[test]
fn notes_take_flat_memory_however_many_a_window_holds() {
    let peak = |events: u32| {
        let mut tracer = Tracer::<u32, Timed, u32>::new();
        let allocations = measure(|| {
            for event in 0..events {
                let letter = b"abcd"[event as usize / 2000 % 4];
                _ = tracer.push_at(&(event % 2000), 0, letter, event).unwrap();
            }
            tracer.expire(u64::MAX).unwrap();
        });
        assert!(allocations.bytes_current < 4096, "{allocations:?}");
        allocations.bytes_max
    };
    let (few, many) = (peak(200_000), peak(1_000_000));
    assert!(many <= few + few / 10, "{few} bytes, then {many}");
}

#[test]
fn one_busy_key_does_not_set_the_room_for_all() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 1_000_000_000, layout = __lists)]
    enum Rule {
        #[episode("ab")]
        Short,
        #[episode(["x"; 64])]
        Long,
    }
    let peak = |busy_events: u32| {
        let mut tracer = Tracer::<u32, Rule, u32>::new();
        let busy = (0..busy_events).map(|_| (0, b'x'));
        let events = busy.chain((0..100_000).map(|event| (event % 2000, b'a')));
        measure(|| events.for_each(|(key, letter)| _ = tracer.push_at(&key, 0, letter, 0).unwrap()))
            .bytes_max
    };
    let (without, with) = (peak(0), peak(300));
    assert!(with < 2 * without, "{without} bytes, then {with}");
}

/// Memory that one call fills is a pause that can be counted.
#[test]
fn no_push_takes_memory_for_the_whole_map() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 1_000_000_000)]
    enum Rule {
        #[episode("w", !"x")]
        Waits,
        #[episode("ab")]
        Plain,
    }
    const LIMIT: u32 = 500_000;
    // Keys wait before the map is full, or only afterwards.
    for first in [b'w', b'a'] {
        let mut keyed = Keyed::<u32, Rule>::with_limit(LIMIT as usize);
        let events = (0..LIMIT).map(|key| (key, first)).chain((0..200).map(|key| (key, b'w')));
        let taken = events.map(|(key, event)| {
            measure(|| _ = keyed.push_at(&key, 0, event).unwrap()).bytes_current
        });
        let most = taken.max().unwrap();
        assert!(most < 3 << 20, "{most} bytes");
    }
}

#[test]
fn a_quiet_key_does_not_pay_for_a_long_rule() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 1000)]
    #[allow(deprecated, reason = "the repeat is long on purpose")]
    enum Long {
        #[episode(["a"; 1000])]
        Thousand,
    }
    let mut keyed = Keyed::<u32, Long>::new();
    let heap = measure(|| (0..1000).for_each(|key| _ = keyed.push_at(&key, 0, b'a').unwrap()));
    assert!(heap.bytes_current < 300 * 1000, "{heap:?}");
}

#[test]
fn a_tally_after_a_tally_shares_its_notes_even_through_a_snapshot() {
    macro_rules! bytes {
        ($threshold:literal, $n:ident; $($first:tt)*) => {{
            #[derive(Episodes, Clone, Copy)]
            #[episodes(event = u64, within = 1_000_000)]
            enum Rule {
                #[episode([$n if $n % 2 == 0; $($first)* >= $threshold], [n if n % 2 == 1; count >= $threshold], overlap = false)]
                Both,
            }
            let (mut tracer, end) = (Tracer::<u8, Rule, u64>::new(), 4 * $threshold - 3);
            let built = measure(|| (0..end).for_each(|n| assert_eq!(tracer.push_at(&0, n, n, n).unwrap().len(), 0)));
            let saved = postcard::to_stdvec(&tracer).unwrap();
            tracer.clear();
            let loaded = measure(|| tracer = postcard::from_bytes(&saved).unwrap());
            let trace = tracer.push_at(&0, end, end, end).unwrap().next().unwrap();
            let expected = (0..=end).filter(|n| (n % 2 == 0) == (*n < 2 * $threshold - 1) && (n % 2 == 0 || *n >= 2 * $threshold - 1));
            assert!(trace.steps().map(|(_, &note)| note).eq(expected));
            built.bytes_current.max(loaded.bytes_current) / $threshold
        }};
    }
    let per_event = [bytes!(1000, n; count), bytes!(3000, n; count), bytes!(3000, n; distinct(n))];
    assert!(per_event.iter().all(|&bytes| bytes < 600), "{per_event:?}");
}
