//! What a restart must not lose.

use allocation_counter::measure;
use episode_runtime::{Counter, Episodes, Keyed, Monitor, Reads, Reorder, TimeWindow};

macro_rules! thrice {
    ($name:ident $($option:tt)*) => {
        #[derive(Episodes, Clone, Copy)]
        #[episodes(within = 60)]
        enum $name {
            #[episode(["A"; 3] $($option)*)]
            Only,
        }
    };
}
thrice!(Plain);
thrice!(Apart, overlap = false);
thrice!(Cooling, cooldown = 600);

fn restarted<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

fn alerts<M: Reads<u8> + TimeWindow<Span = u64>>(runs: [&[u64]; 2]) -> Vec<u64> {
    let (mut keyed, mut alerts) = (Keyed::<String, M>::new(), Vec::new());
    for times in runs {
        for &time in times {
            alerts.extend(keyed.push_at("key", time, b'A').unwrap().map(|alert| alert.time()));
        }
        keyed = restarted(&keyed);
    }
    alerts
}

#[test]
fn a_partial_match_an_overlap_and_a_cooldown() {
    assert_eq!(alerts::<Plain>([&[10, 20], &[30]]), [30]);
    assert_eq!(alerts::<Apart>([&[0, 25, 50, 75, 100, 125], &[150, 175, 200]]), [50, 125, 200]);
    assert_eq!(alerts::<Cooling>([&[0, 1, 2], &[310, 311, 312, 600, 601, 602]]), [2, 602]);
}

#[test]
fn the_clock_the_limits_and_the_order_of_eviction() {
    let mut keyed = Keyed::<u8, Plain>::with_limit(2).with_max_leap(9);
    assert!(restarted(&keyed).push_at(&1, 1000, b'A').is_ok());
    for key in [1, 2, 3, 2] {
        _ = keyed.push_at(&key, 50, b'A').unwrap();
    }
    let mut keyed = restarted(&keyed);
    assert!(keyed.push_at(&4, 49, b'A').is_err() && keyed.push_at(&4, 60, b'A').is_err());
    _ = keyed.push_at(&4, 50, b'A').unwrap();
    assert_eq!(([2, 3].map(|key| keyed.contains_key(&key)), keyed.evicted()), ([true, false], 2));
}

#[test]
fn a_reorder_at_any_moment() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut steady = Reorder::<u64, u64>::with_limit(150, 100).with_max_leap(200);
    for item in 0..600 {
        let time = item / 2 + random.u64(..160) + 500 * u64::from(random.u8(..9) == 0);
        let mut restarted = restarted(&steady);
        let [ours, theirs] = [&mut steady, &mut restarted]
            .map(|reorder| reorder.push(time, item).map(Vec::from_iter));
        assert_eq!(ours, theirs);
        assert!(steady.clone().drain().eq(restarted.drain()));
    }
}

#[test]
fn a_monitor_and_a_counter_need_no_allocator() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(window = 3)]
    enum Pair {
        #[episode("ab")]
        Ab,
    }
    let allocations = measure(|| {
        let (mut both, mut buffer) = ((Monitor::<Pair>::new(), Counter::<Pair>::new()), [0; 256]);
        _ = both.0.push(b'a');
        both.1.feed(b"..a");
        both = postcard::from_bytes(postcard::to_slice(&both, &mut buffer).unwrap()).unwrap();
        both.1.push(b'b');
        assert_eq!((both.0.push(b'b').len(), both.1.counts().all()), (1, 1));
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn saving_makes_no_copy_of_the_map() {
    let mut keyed = Keyed::<u32, Plain>::new();
    (0..10_000).for_each(|key| _ = keyed.push_at(&key, 0, b'A').unwrap());
    assert!(measure(|| serde_json::to_writer(std::io::sink(), &keyed).unwrap()).bytes_total < 1000);
}

/// The deadline falls in the cooldown, but the clock is past both before anyone looks.
#[test]
fn a_cooldown_outlasts_the_clock_while_a_wait_is_overdue() {
    macro_rules! check {
        ($layout:ident) => {{
            #[derive(Episodes, Clone, Copy)]
            #[episodes(within = 5, layout = $layout)]
            enum Rule {
                #[episode("A", !"B", cooldown = 20)]
                Unanswered,
            }
            let mut keyed = Keyed::<u8, Rule>::new();
            assert_eq!(keyed.push_at(&0, 0, b'A').unwrap().len(), 0);
            assert_eq!(keyed.push_at(&0, 10, b'A').unwrap().len(), 1);
            keyed.expire(100).unwrap();
            for mut keyed in [restarted(&keyed), keyed] {
                assert_eq!(keyed.advance_to(100).unwrap().count(), 0);
            }
        }};
    }
    check!(__unrolled);
    check!(__lists);
}

#[test]
fn long_keys_and_values_load_from_cbor() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = (&str, &[u8]), within = 60)]
    enum Rule {
        #[episode([(user, value); distinct(value) >= 2], by = user)]
        Two,
    }
    type Map = Keyed<episode_runtime::Key, Rule>;
    let (mut keyed, mut saved, user) = (Map::new(), Vec::new(), "u".repeat(5000));
    assert_eq!(keyed.route_at(0, (&*user, &[1; 5000][..])).unwrap().count(), 0);
    ciborium::into_writer(&keyed, &mut saved).unwrap();
    let mut keyed: Map = ciborium::from_reader(&saved[..]).unwrap();
    assert_eq!(
        [1, 2].map(|byte| keyed.route_at(1, (&*user, &[byte; 5000][..])).unwrap().count()),
        [0, 1]
    );
}
