//! Leaps, and sources that go quiet.

use episode_runtime::{Keyed, Reorder};

rule!(Thrice, 60, ["A"; 3]);

#[test]
fn a_leap_is_refused_and_changes_nothing() {
    let mut keyed = Keyed::<u8, Thrice>::new().with_max_leap(3600);
    _ = keyed.push_at(&1, 10, b'A').unwrap();
    let error = keyed.push_at(&2, 172_800, b'B').unwrap_err();
    assert!(error.is_leap() && !keyed.push_at(&2, 9, b'B').unwrap_err().is_leap());
    assert_eq!(error.to_string(), "time leapt ahead: 172800 is more than 3600 past the clock, 10");
    assert_eq!([20, 30].map(|time| keyed.push_at(&1, time, b'A').unwrap().len()), [0, 1]);
    assert!(keyed.holds(&1, Thrice::Only) && !keyed.holds(&2, Thrice::Only));
}

#[test]
fn the_first_time_and_a_confirmed_lull_are_no_leaps() {
    let mut keyed = Keyed::<u8, Thrice>::new().with_max_leap(5);
    for start in [1000, 500] {
        _ = keyed.push_at(&1, start, b'A').unwrap();
        _ = keyed.push_at(&1, start + 5, b'A').unwrap();
        assert!(keyed.push_at(&1, start + 11, b'A').is_err());
        assert_eq!(keyed.advance_to(start + 900).unwrap().count(), 0);
        _ = keyed.push_at(&1, start + 901, b'A').unwrap();
        assert_eq!((keyed.now(), keyed.len()), (start + 901, 1));
        keyed.clear();
        assert_eq!((keyed.now(), keyed.len()), (0, 0));
    }
}

fn released(reorder: &mut Reorder<u64, ()>, times: &[u64]) -> Vec<u64> {
    let push =
        |&time: &u64| reorder.push(time, ()).unwrap().map(|(time, ())| time).collect::<Vec<_>>();
    times.iter().flat_map(push).collect()
}

#[test]
fn reorder_holds_a_lone_leap_in_its_place() {
    let mut reorder = Reorder::new(10).with_max_leap(3600);
    assert_eq!(released(&mut reorder, &[10, 172_800, 20, 30]), [10, 20]);
    assert!(reorder.drain().map(|(time, ())| time).eq([30, 172_800]));
}

#[test]
fn two_leaps_move_reorder_to_the_earlier() {
    let mut reorder = Reorder::new(10).with_max_leap(100);
    for _ in 0..2 {
        assert_eq!(released(&mut reorder, &[10, 9000]), [0; 0]);
        assert_eq!(released(&mut reorder, &[500, 490]), [10, 490]);
        assert_eq!(reorder.push(489, ()).unwrap_err().earliest(), 490);
        assert!(reorder.advance_to(510).eq([(500, ())]));
        reorder.clear();
    }
}
