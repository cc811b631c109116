//! `Reorder` sorts stably and loses nothing.

use std::time::Duration;

use episode_runtime::Reorder;

#[test]
fn disorder_within_the_bound_is_sorted_stably() {
    for (seed, bound) in [0, 1, 5, 40].into_iter().enumerate() {
        let mut random = fastrand::Rng::with_seed(seed as u64);
        let mut items: Vec<(u64, u64)> =
            (0..2000).map(|item| (item / 3 + random.u64(..=bound), item)).collect();
        let (mut reorder, mut sorted, mut latest) = (Reorder::new(bound), Vec::new(), 0);
        for (pushed, &(time, item)) in items.iter().enumerate() {
            sorted.extend(reorder.push(time, item).unwrap());
            latest = time.max(latest);
            let safe = items[..=pushed].iter().filter(|(time, _)| time + bound <= latest).count();
            assert_eq!((sorted.len(), reorder.len()), (safe, pushed + 1 - safe));
        }
        sorted.extend(reorder.drain());
        items.sort_by_key(|&(time, _)| time);
        assert_eq!(sorted, items);
    }
}

#[test]
fn ties_keep_their_order_however_far_back_they_belong() {
    for later in 0..200 {
        let (mut reorder, mut sorted) = (Reorder::new(1), Vec::new());
        let times = [[0, 0].as_slice(), &vec![1; later], &[0]].concat();
        let mut items: Vec<(u64, usize)> = times.into_iter().zip(0..).collect();
        items.iter().for_each(|&(time, item)| _ = reorder.push(time, item).unwrap());
        // Items leave one at a time, while more of their time arrive.
        for _ in 0..3 {
            items.push((0, items.len()));
            sorted.extend(reorder.push(0, items.len() - 1).unwrap().next());
        }
        sorted.extend(reorder.drain());
        items.sort_by_key(|&(time, _)| time);
        assert_eq!(sorted, items, "behind {later} items");
    }
}

#[test]
fn an_item_beyond_the_bound_is_handed_back() {
    let seconds = Duration::from_secs;
    let mut reorder = Reorder::new(seconds(5));
    assert_eq!(reorder.push(seconds(20), "first").unwrap().count(), 0);
    let late = reorder.push(seconds(14), "late").unwrap_err();
    assert_eq!(late.to_string(), "time 14s came too late to reorder: the earliest accepted is 15s");
    assert_eq!(
        (late.time(), late.earliest(), late.into_item()),
        (seconds(14), seconds(15), "late")
    );
    assert!(reorder.push(seconds(15), "just").unwrap().eq([(seconds(15), "just")]));
}

#[test]
fn the_limit_releases_the_oldest_early() {
    let mut reorder = Reorder::with_limit(u64::MAX, 2);
    let released = [30, 10, 20].map(|time| reorder.push(time, ()).unwrap().next());
    assert_eq!(released, [None, None, Some((10, ()))]);
    assert!(reorder.push(9, ()).is_err());
    assert_eq!(reorder.len(), 2);
}

#[test]
fn items_not_taken_stay_and_order_outlasts_a_drain() {
    let mut reorder = Reorder::new(1);
    for time in [1, 5, u64::MAX] {
        let _ = reorder.push(time, ()).unwrap();
    }
    assert!(reorder.drain().map(|(time, ())| time).eq([1, 5, u64::MAX]));
    assert!(reorder.is_empty() && reorder.push(u64::MAX - 1, ()).is_err());
}
