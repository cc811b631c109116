//! Each distinct `by` has a table of its own, and equal keys in several are still one key.

use episode_runtime::{Episodes, Key, Keyed, Routes};

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = [&str; 10], within = 10)]
enum Ten {
    #[episode([a, ..], ![a, ..], by = a)]
    A,
    #[episode([_, b, ..], ![_, b, ..], by = b)]
    B,
    #[episode([[_, _, c, ..]; count >= 2], by = c)]
    C,
    #[episode([[_, _, _, d, ..]; count >= 2], by = d)]
    D,
    #[episode([[_, _, _, _, e, ..]; count >= 2], by = e)]
    E,
    #[episode([[.., f, _, _, _, _]; count >= 2], by = f)]
    F,
    #[episode([[.., g, _, _, _]; count >= 2], by = g)]
    G,
    #[episode([[.., h, _, _]; count >= 2], by = h)]
    H,
    #[episode([[.., i, _]; count >= 2], by = i)]
    I,
    #[episode([[.., j]; count >= 2], by = j)]
    J,
}

fn route(keyed: &mut Keyed<Key, Ten>, time: u64, event: [&str; 10]) -> Vec<(Key, Ten)> {
    keyed.route_at(time, event).unwrap().map(|(key, alert)| (key, alert.episode())).collect()
}

#[test]
fn equal_keys_are_one_key_however_long_they_are() {
    for text in ["x".to_owned(), "y".repeat(22), "z".repeat(500)] {
        let (mut keyed, key) = (Keyed::<Key, Ten>::new(), Key::of(&text));
        assert_eq!(route(&mut keyed, 0, [&text; 10]), []);
        assert!(keyed.keys().eq([&key]) && Ten::keys_of(&[&*text; 10]).eq([key.clone()]));

        let mut restored = serde_json::from_value(serde_json::to_value(&keyed).unwrap()).unwrap();
        let counts = Vec::from_iter(Ten::EPISODES[2..].iter().map(|&rule| (key.clone(), rule)));
        assert_eq!(route(&mut restored, 1, [&text; 10]), counts);

        assert!(keyed.remove(&key) && keyed.is_empty() && !keyed.contains_key(&key));
        assert_eq!((keyed.wake_at(), keyed.advance_to(99).unwrap().count()), (None, 0));
    }
}

#[test]
fn rules_that_share_a_table_keep_their_keys_apart() {
    let letters = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"];
    let (mut keyed, mut reversed) = (Keyed::<Key, Ten>::new(), letters);
    reversed.reverse();
    assert_eq!([route(&mut keyed, 0, letters), route(&mut keyed, 0, reversed)], [[], []]);
    let expected = letters.iter().map(Key::of).zip(Ten::EPISODES.iter().copied());
    assert!(route(&mut keyed, 0, letters).into_iter().eq(expected.skip(2)));
}

#[test]
fn equal_deadlines_come_in_the_same_order_after_a_restart() {
    let mut keyed = Keyed::<Key, Ten>::new();
    for [a, b] in [["p", "r"], ["q", "q"], ["r", "p"]] {
        route(&mut keyed, 0, [a, b, "", "", "", "", "", "", "", ""]);
    }
    let restored = serde_json::from_value(serde_json::to_value(&keyed).unwrap()).unwrap();
    for mut keyed in [keyed, restored] {
        let keys = keyed.advance_to(11).unwrap().map(|(key, _)| key.to_string());
        assert_eq!(String::from_iter(keys), "pqrrqp");
    }
}
