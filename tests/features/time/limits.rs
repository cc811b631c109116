//! Waits at the limit on keys, waits that nobody need wake for, and changing a limit.

use episode_runtime::{Episodes, Keyed, Reorder, Tracer};

#[derive(Episodes, Clone, Copy, PartialEq)]
#[episodes(within = 100)]
enum Mixed {
    #[episode("w", !"x")]
    Waits,
    #[episode(["f"; 5])]
    Five,
}

fn stored(keyed: &Keyed<u32, Mixed>) -> Vec<u32> {
    let mut keys: Vec<u32> = keyed.keys().copied().collect();
    keys.sort_unstable();
    keys
}

fn filled(limit: usize, events: &[(u32, u64, u8)]) -> Keyed<u32, Mixed> {
    let mut keyed = Keyed::with_limit(limit);
    events.iter().for_each(|(key, time, letter)| _ = keyed.push_at(key, *time, letter).unwrap());
    keyed
}

#[test]
fn waits_that_fill_the_limit_leave_room_for_other_rules() {
    let mut keyed = filled(1000, &Vec::from_iter((0..1000).map(|key| (key, 0, b'w'))));
    let alerts = (0..100).map(|turn| keyed.push_at(&(5000 + turn % 2), 1, b'f').unwrap().len());
    assert_eq!(alerts.sum::<usize>(), 92);
    // The waits give up an eighth of the limit, and no more.
    (6000..7000).for_each(|key| _ = keyed.push_at(&key, 1, b'f').unwrap());
    assert_eq!((keyed.len(), keyed.keys().filter(|&&key| key < 1000).count()), (1000, 875));
}

#[test]
fn overdue_alerts_are_dropped_last_of_all() {
    // At 101 the first two are overdue, and the third still waits.
    let mut keyed = filled(3, &[(1, 0, b'w'), (2, 0, b'w'), (3, 50, b'w'), (4, 101, b'f')]);
    assert_eq!(stored(&keyed), [1, 2, 4]);
    _ = keyed.push_at(&5, 101, b'w').unwrap();
    assert_eq!(stored(&keyed), [1, 2, 5]);
    _ = keyed.push_at(&6, 300, b'f').unwrap();
    assert_eq!((stored(&keyed), keyed.evicted()), (vec![2, 5, 6], 3));
    assert!(keyed.advance_to(300).unwrap().map(|(key, _)| key).eq([2, 5]));
}

#[test]
fn a_long_search_among_overdue_keys_drops_the_new_key_instead() {
    let mut keyed = filled(3000, &Vec::from_iter((0..3000).map(|key| (key, 0, b'w'))));
    _ = keyed.push_at(&9000, 500, b'f').unwrap();
    assert_eq!((keyed.evicted(), keyed.advance_to(500).unwrap().count()), (1, 3000));
}

#[test]
fn nobody_wakes_for_a_wait_that_its_cooldown_mutes() {
    rule!(Silent, 10, "A", !"A", cooldown = 3600);
    let mut keyed = Keyed::<u32, Silent>::new();
    (0..1000).for_each(|key| _ = keyed.push_at(&key, 0, b'A').unwrap());
    assert_eq!(keyed.advance_to(20).unwrap().count(), 1000);
    (0..1000).for_each(|key| _ = keyed.push_at(&key, 30, b'A').unwrap());
    assert_eq!((keyed.wake_at(), keyed.holds(&7, Silent::Only)), (None, true));
    assert_eq!(keyed.advance_to(50).unwrap().count(), 0);
    _ = keyed.push_at(&7, 3600, b'A').unwrap();
    assert_eq!(keyed.wake_at(), Some(3611));
    keyed.expire(3610).unwrap();
    assert!(keyed.keys().eq(&[7]));
}

#[test]
fn timers_do_not_pile_up_if_the_clock_is_never_advanced() {
    let mut keyed = Keyed::<u32, Mixed>::new();
    let heap = allocation_counter::measure(|| {
        for time in 0..50_000 {
            _ = keyed.push_at(&((time % 10) as u32), time * 200, b'w').unwrap();
        }
    });
    assert!(heap.bytes_max < 20_000, "{} bytes", heap.bytes_max);
    assert_eq!(keyed.advance_to(u64::MAX).unwrap().count(), 10);
    assert_eq!(keyed.wake_at(), None);
}

#[test]
fn a_lower_limit_frees_dead_keys_and_then_evicts() {
    let mut keyed = filled(99, &[(1, 0, b'f'), (2, 60, b'w'), (3, 70, b'f'), (4, 80, b'f')]);
    assert_eq!(keyed.advance_to(110).unwrap().count(), 0);
    keyed.set_limit(2);
    assert_eq!((stored(&keyed), keyed.evicted()), (vec![2, 4], 1));
    keyed.set_limit(3);
    _ = keyed.push_at(&5, 110, b'f').unwrap();
    assert_eq!((stored(&keyed), keyed.evicted()), (vec![2, 4, 5], 1));

    let (mut tracer, note) = (Tracer::<u32, Mixed, _>::new(), std::sync::Arc::new(()));
    (0..20_000).for_each(|key| _ = tracer.push_at(&key, 0, b'w', note.clone()).unwrap());
    tracer.set_limit(0);
    assert_eq!((tracer.len(), tracer.wake_at(), std::sync::Arc::strong_count(&note)), (0, None, 1));
}

#[test]
fn a_reorder_takes_a_new_bound_and_a_new_limit() {
    let mut reorder = Reorder::<u64, ()>::new(100);
    assert_eq!([10, 20, 30, 40].map(|time| reorder.push(time, ()).unwrap().count()), [0; 4]);
    reorder.set_bound(25);
    assert!(reorder.push(35, ()).unwrap().eq([(10, ())]));
    reorder.set_bound(100);
    assert_eq!(reorder.push(14, ()).unwrap_err().earliest(), 15);
    reorder.set_limit(2);
    assert!(reorder.advance_to(40).eq([(20, ()), (30, ())]));
}
