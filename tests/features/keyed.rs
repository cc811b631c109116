//! Which keys a `Keyed` keeps.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, Hasher};

use episode_runtime::{Episodes, Keyed, RandomState};

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 100)]
enum Timed {
    #[episode("a", !"n", "b")]
    Ab,
    #[episode("c", cooldown = 400)]
    C,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 3)]
enum Counted {
    #[episode("ab", cooldown = 6)]
    Ab,
}

#[test]
fn an_event_that_starts_nothing_stores_nothing() {
    let (mut timed, mut counted) =
        (Keyed::<String, Timed>::with_limit(1), Keyed::<String, Counted>::new());
    _ = timed.push_at("kept", 0, b'a').unwrap();
    _ = timed.push_at("other", 0, b'b').unwrap();
    _ = counted.push("other", b'b');
    assert_eq!((timed.len(), timed.evicted(), counted.len()), (1, 0, 0));
}

#[test]
fn a_key_lives_through_its_window_and_its_cooldown() {
    let mut keyed = Keyed::<u8, Timed>::new();
    _ = keyed.push_at(&1, 0, b'a').unwrap();
    _ = keyed.push_at(&2, 0, b'c').unwrap();
    for (now, len) in [(100, 2), (101, 1), (399, 1), (400, 0)] {
        keyed.expire(now).unwrap();
        assert_eq!(keyed.len(), len, "at {now}");
    }
    assert!(keyed.expire(399).is_err() && keyed.push_at(&1, 399, b'a').is_err());
    assert!(keyed.is_empty());
}

#[test]
fn in_an_event_window_a_key_goes_as_it_dies() {
    let mut keyed = Keyed::<u8, Counted>::new();
    let lens = b"a..ab.....".map(|event| {
        _ = keyed.push(&0, event);
        keyed.len()
    });
    assert_eq!(lens, [1, 1, 0, 1, 1, 1, 1, 1, 1, 0]);
}

#[test]
fn dead_keys_are_freed_as_the_clock_moves() {
    let mut keyed = Keyed::<u64, Timed>::new();
    for now in 0..10_000 {
        _ = keyed.push_at(&now, now, b'a').unwrap();
        assert!(keyed.len() <= 203, "{} keys at {now}", keyed.len());
    }
    _ = keyed.push_at(&0, 20_000, b'.').unwrap();
    assert_eq!((keyed.len(), keyed.evicted()), (0, 0));
}

#[test]
fn remove_forgets_a_cooldown() {
    let mut keyed = Keyed::<String, Timed>::new();
    assert_eq!(keyed.push_at("key", 0, b'c').unwrap().len(), 1);
    assert_eq!([keyed.remove("key"), keyed.remove("key")], [true, false]);
    assert_eq!(keyed.push_at("key", 1, b'c').unwrap().len(), 1);
}

#[test]
fn an_event_window_evicts_the_key_idle_longest() {
    let mut keyed = Keyed::<u8, Counted>::with_limit(2);
    for key in [1, 2, 1, 3] {
        _ = keyed.push(&key, b'a');
    }
    assert_eq!(
        ([1, 2, 3].map(|key| keyed.remove(&key)), keyed.evicted()),
        ([true, false, true], 1)
    );
}

#[test]
fn no_key_is_lost_while_the_table_splits() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut keyed = Keyed::<String, Timed>::new();
    for key in 0..30_000 {
        _ = keyed.push_at(&key.to_string(), 0, b'a').unwrap();
        _ = keyed.push_at(&random.u32(..=key).to_string(), 0, b'a').unwrap();
        assert_eq!(keyed.len(), key as usize + 1);
    }
    for mut keyed in [keyed.clone(), keyed] {
        assert!(
            (0..30_000).all(|key| keyed.push_at(&key.to_string(), 1, b'b').unwrap().len() == 1)
        );
    }
}

#[test]
fn each_map_has_its_own_seed() {
    assert_ne!(RandomState::default().hash_one(1), RandomState::default().hash_one(1));
}

/// What is known of one key, kept the slow and obvious way.
#[derive(Default)]
struct Known {
    waiting_a: Option<u64>,
    matched_a: Option<u64>,
    seen_c: Option<u64>,
    alerted_c: Option<u64>,
    touched: usize,
    is_repeated: bool,
}

impl Known {
    fn is_live(&self, now: u64) -> bool {
        let in_window = [self.waiting_a, self.matched_a, self.seen_c]
            .into_iter()
            .flatten()
            .any(|at| now - at <= 100);
        in_window || self.alerted_c.is_some_and(|at| now - at < 400)
    }

    fn alerts(&mut self, now: u64, event: u8) -> bool {
        match event {
            b'a' => self.waiting_a = Some(now),
            b'n' => self.waiting_a = None,
            b'b' if self.waiting_a > self.matched_a => {
                self.matched_a = self.waiting_a;
                return self.waiting_a.is_some_and(|at| now - at <= 100);
            }
            b'c' => {
                self.seen_c = Some(now);
                let cooled = self.alerted_c.is_none_or(|at| now - at >= 400);
                self.alerted_c = if cooled { Some(now) } else { self.alerted_c };
                return cooled;
            }
            _ => {}
        }
        false
    }
}

/// The idlest key, but one with a single event if those are the majority.
fn first_in_line(model: &HashMap<usize, Known>, newcomer: usize) -> usize {
    let others = || model.iter().filter(|&(&key, _)| key != newcomer);
    let guards = 2 * others().filter(|(_, known)| known.is_repeated).count() < others().count();
    let first = others().min_by_key(|(_, known)| (guards && known.is_repeated, known.touched));
    first.map_or(newcomer, |(&key, _)| key)
}

/// A map that one sample covers evicts only when no key is dead. A larger one may evict sooner.
fn compare_with_model(limit: usize, hasher: impl BuildHasher) {
    let mut random = fastrand::Rng::with_seed(limit as u64);
    let mut keyed = Keyed::<usize, Timed, _>::with_limit_and_hasher(limit, hasher);
    let (mut model, mut evicted, mut now) = (HashMap::<usize, Known>::new(), 0, 0);
    for touched in 0..20_000 {
        // The pace swings, so that the map fills and empties.
        now += random.u64(1..=[1, 3, 20][touched / 700 % 3]);
        let (key, event) = (random.usize(..limit * 3 + 2), b"aaabbnc."[random.usize(..8)]);
        model.retain(|_, known| known.is_live(now));
        // This may sweep, which would make the key a new one.
        _ = keyed.push_at(&usize::MAX, now, b'.').unwrap();
        let known = model.entry(key).or_default();
        (known.touched, known.is_repeated) = (touched, keyed.contains_key(&key));
        let alerts = known.alerts(now, event);
        assert_eq!(keyed.push_at(&key, now, event).unwrap().len(), usize::from(alerts));
        model.retain(|_, known| known.is_live(now));
        let dropped = Vec::from_iter(model.keys().copied().filter(|key| !keyed.contains_key(key)));
        if limit <= 16 {
            assert_eq!(
                dropped,
                Vec::from_iter((model.len() > limit).then(|| first_in_line(&model, key)))
            );
        }
        model.retain(|key, _| !dropped.contains(key));
        evicted += dropped.len() as u64;
        assert_eq!(keyed.evicted(), evicted, "limit {limit}, event {touched}");
        assert!((model.len()..=limit).contains(&keyed.len()));
    }
    assert!(evicted > 100);
}

#[test]
fn at_the_limit_dead_keys_go_first_and_then_idle_ones() {
    for limit in [0, 1, 2, 7, 16, 60] {
        compare_with_model(limit, RandomState::default());
    }
}

#[test]
fn a_hasher_that_always_collides_is_only_slow() {
    #[derive(Default)]
    struct Constant;

    impl Hasher for Constant {
        fn write(&mut self, _: &[u8]) {}

        fn finish(&self) -> u64 {
            0
        }
    }
    compare_with_model(24, BuildHasherDefault::<Constant>::default());
}

#[test]
fn a_flood_of_new_keys_spares_those_with_several_events() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 100)]
    enum Login {
        #[episode(["f"; count >= 5])]
        Guessing,
    }
    let mut keyed = Keyed::<u32, Login>::with_limit(10_000);
    (0..4 * 4900).for_each(|turn| _ = keyed.push_at(&(turn % 4900), 0, b'f').unwrap());
    let restored = postcard::from_bytes(&postcard::to_stdvec(&keyed).unwrap()).unwrap();
    for mut keyed in [keyed, restored] {
        (10_000..110_000).for_each(|key| _ = keyed.push_at(&key, 1, b'f').unwrap());
        let alerts = (0..4900).filter(|key| keyed.push_at(key, 2, b'f').unwrap().len() == 1);
        assert!(alerts.count() > 4851);
    }
}

#[test]
fn a_key_outlasts_its_sequence_numbers() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 100)]
    enum Rule {
        #[episode("a", ["b"; count >= 3], overlap = false)]
        Later,
        #[episode(["b"; count >= 7], overlap = false)]
        First,
    }
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 100)]
    enum Rings {
        #[episode(["b"; count >= 7], overlap = false)]
        First,
    }
    let (mut both, mut rings) = (Keyed::<u8, Rule>::new(), Keyed::<u8, Rings>::new());
    for event in 1..=200_000 {
        let expected = usize::from(event % 7 == 0);
        assert_eq!(both.push_at(&0, 0, b'b').unwrap().len(), expected);
        assert_eq!(rings.push_at(&0, 0, b'b').unwrap().len(), expected);
    }
}

#[test]
fn a_busy_key_keeps_the_order_of_many_events_with_equal_times() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 100, layout = __unrolled)]
    enum Long {
        #[episode(["a"; 63], overlap = false)]
        Run,
    }
    let mut keyed = Keyed::<u8, Long>::new();
    let alerting = (1..=2000).filter(|_| keyed.push_at(&0, 0, b'a').unwrap().len() == 1);
    assert!(alerting.eq((63..=2000).step_by(63)));
}
