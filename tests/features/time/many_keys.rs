//! Enough keys for the table to split, against a slow and obvious model.

use std::collections::{BTreeSet, HashMap};

use episode_runtime::{Episodes, Keyed};

const WINDOW: u64 = 30_000;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 30_000)]
enum Rule {
    #[episode("w", !"x")]
    Waits,
    #[episode("ab")]
    Plain,
}

/// Each key's latest start, and its deadline.
#[derive(Clone, Copy, Default)]
struct Known {
    start: u64,
    deadline: Option<u64>,
}

#[derive(Default)]
struct Model {
    keys: HashMap<u32, Known>,
    by_deadline: BTreeSet<(u64, u32)>,
    by_start: BTreeSet<(u64, u32)>,
}

impl Model {
    fn remove(&mut self, key: u32) -> Option<Known> {
        let known = self.keys.remove(&key)?;
        self.by_deadline.remove(&(known.deadline.unwrap_or(0), key));
        self.by_start.remove(&(known.start, key));
        Some(known)
    }

    fn insert(&mut self, key: u32, known: Known) {
        self.keys.insert(key, known);
        match known.deadline {
            Some(deadline) => self.by_deadline.insert((deadline, key)),
            None => self.by_start.insert((known.start, key)),
        };
    }

    fn free_dead(&mut self, now: u64) {
        while let Some(&(_, key)) = self.by_start.first().filter(|(start, _)| now - start > WINDOW)
        {
            self.remove(key);
        }
    }
}

#[test]
fn waits_are_exact_and_never_evicted_as_the_map_fills_and_empties() {
    const LIMIT: usize = 10_000;
    let mut random = fastrand::Rng::with_seed(1);
    let (mut keyed, mut model) = (Keyed::<u32, Rule>::with_limit(LIMIT), Model::default());
    let (mut now, mut evicted, mut delivered) = (0, 0, 0);
    for index in 0..150_000 {
        now += [1, 1, 2, 40][index / 15_000 % 4];
        if random.u16(..300) == 0 {
            for (key, alert) in keyed.advance_to(now).unwrap() {
                assert_eq!(model.by_deadline.first(), Some(&(alert.time(), key)));
                let known = model.remove(key).unwrap();
                model.insert(key, Known { deadline: None, ..known });
                delivered += 1;
            }
            assert!(model.by_deadline.first().is_none_or(|&(deadline, _)| deadline >= now));
        }
        model.free_dead(now);
        let (key, letter) = (random.u32(..25_000), b"aawwx"[random.usize(..5)]);
        let mut before = model.remove(key);
        if let Some(dropped) = before.take_if(|_| !keyed.contains_key(&key)) {
            assert_eq!(dropped.deadline, None);
            evicted += 1;
        }
        let mut known = before.unwrap_or_default();
        let overdue = known.deadline.take_if(|deadline| *deadline < now);
        match letter {
            b'x' => known.deadline = None,
            b'w' => (known.start, known.deadline) = (now, known.deadline.or(Some(now + WINDOW))),
            _ => known.start = now,
        }
        if before.is_some() || letter != b'x' {
            model.insert(key, known);
        }
        assert!(keyed.push_at(&key, now, letter).unwrap().map(|alert| alert.time()).eq(overdue));
        assert!(keyed.evicted() >= evicted && keyed.len() <= LIMIT, "event {index}");
    }
    keyed.expire(now).unwrap();
    model.free_dead(now);
    assert!(keyed.keys().all(|key| model.keys.contains_key(key)));
    assert!(evicted > 1000 && delivered > 1000, "{evicted} evicted, {delivered} delivered");
}

#[test]
fn the_keys_of_a_short_rule_are_freed_long_before_the_longest_window_ends() {
    #[derive(episode_runtime::Episodes, Clone, Copy)]
    #[episodes(within = 1_000_000)]
    enum Rule {
        #[episode("ab")]
        Long,
        #[episode("xy", within = 0)]
        Instant,
    }
    let mut keyed = Keyed::<u64, Rule>::new();
    (0..10_000).for_each(|time| _ = keyed.push_at(&(time % 200), time, b'a').unwrap());
    (10_000..20_000).for_each(|time| _ = keyed.push_at(&time, time, b'x').unwrap());
    assert!(keyed.len() < 300, "{} keys", keyed.len());
}
