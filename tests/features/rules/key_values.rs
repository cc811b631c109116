//! `Key` by itself.

use std::borrow::{Borrow, Cow};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::Arc;

use episode_runtime::{AsKey, Caseless, Episodes, Key, KeyPart, Keyed};

#[test]
fn a_value_is_the_same_key_in_any_of_its_types() {
    assert_eq!([Key::of(7_u8), Key::of(7_i128), Key::of(Some(&7_usize))], [7; 3].map(Key::of));
    assert_eq!(Key::of(-1_i8), Key::of(-1_i64));
    assert_eq!([Key::of(Arc::<str>::from("a")), Key::of(Cow::from("a"))], ["a"; 2].map(Key::of));
    assert_eq!(Key::of(b"ab"), Key::of(b"ab".to_vec()));
    assert_eq!(Key::of(Ipv4Addr::LOCALHOST), Key::of(IpAddr::from([127, 0, 0, 1])));
}

/// In rising order, each with its text.
fn samples() -> Vec<(Key, String)> {
    let long = "é".repeat(200);
    let samples = [
        (Key::of(()), ""),
        (Key::of(i128::MIN), "-170141183460469231731687303715884105728"),
        (Key::of(-1), "-1"),
        (Key::of(1), "1"),
        (Key::of((1, "a, b", true)), "1, a, b, true"),
        (Key::of(256), "256"),
        (Key::of(u64::MAX), "18446744073709551615"),
        (Key::of(u128::MAX), "340282366920938463463374607431768211455"),
        (Key::of(false), "false"),
        (Key::of('1'), "1"),
        (Key::of(""), ""),
        (Key::of("1"), "1"),
        (Key::of((&long, 2)), &format!("{long}, 2")),
        (Key::of(b"1\xff"), "31ff"),
        (Key::of(Ipv4Addr::LOCALHOST), "127.0.0.1"),
        (Key::of(Ipv6Addr::LOCALHOST), "::1"),
        (Key::of(None::<u8>), "None"),
    ];
    samples.map(|(key, text)| (key, text.to_owned())).into()
}

#[test]
fn keys_differ_sort_and_print_by_their_parts() {
    assert!(samples().is_sorted_by(|(first, _), (second, _)| first < second && first != second));
    samples().into_iter().for_each(|(key, text)| assert_eq!(key.to_string(), text));
    let key = Key::of(("a\"\n\u{1b}", '\t', -3));
    assert_eq!(format!("{key:?} {:>3}", Key::of(1)), r#"Key("a\"\n\u{1b}", '\t', -3)   1"#);
    assert!(key.parts().eq([
        KeyPart::Text("a\"\n\u{1b}"),
        KeyPart::Char('\t'),
        KeyPart::Negative(-3)
    ]));
}

#[test]
fn a_key_is_stored_as_the_kind_and_text_of_each_part() {
    let key = Key::of((-7, true, 'é', "amy", b"\x01\xfe", Ipv4Addr::LOCALHOST));
    assert_eq!(
        serde_json::to_string(&key).unwrap(),
        r#"[["int","-7"],["bool","true"],["char","é"],["text","amy"],["bytes","01fe"],["ip","127.0.0.1"]]"#
    );
    for (key, _) in samples() {
        assert_eq!(
            serde_json::from_str::<Key>(&serde_json::to_string(&key).unwrap()).unwrap(),
            key
        );
        assert_eq!(postcard::from_bytes::<Key>(&postcard::to_stdvec(&key).unwrap()).unwrap(), key);
    }
}

#[test]
fn a_damaged_key_is_an_error() {
    for part in [
        r#""int","1.5""#,
        r#""int","340282366920938463463374607431768211456""#,
        r#""bool","yes""#,
        r#""char","ab""#,
        r#""bytes","0""#,
        r#""bytes","aéa""#,
        r#""ip","1.2.3""#,
        r#""float","1""#,
        r#""text""#,
    ] {
        assert!(serde_json::from_str::<Key>(&format!("[[{part}]]")).is_err(), "{part}");
    }
}

#[test]
fn caseless_text_is_the_text_in_lower_case() {
    let long = "İÉ".repeat(100);
    for text in ["", "Amy", "SYSTÈME", "ẞ", &long] {
        assert_eq!(Key::of((1, Caseless(text), "B")), Key::of((1, text.to_lowercase(), "B")));
    }
    assert_eq!(Key::of(Caseless("ΟΔΟΣ")), Key::of(Caseless(String::from("οδος"))));
}

#[test]
fn types_of_ones_own_are_keys_and_distinct_values() {
    struct User(String);
    impl AsKey for User {
        type Value = str;
        fn as_key(&self) -> impl Borrow<str> {
            self.0.as_str()
        }
    }
    #[derive(Clone, Copy)]
    enum Door {
        Front,
        Back,
    }
    impl AsKey for Door {
        type Value = u8;
        fn as_key(&self) -> impl Borrow<u8> {
            *self as u8
        }
    }
    struct Opened(Option<User>, Door);
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = Opened, within = 9)]
    enum Rule {
        #[episode([Opened(user, door); distinct(door) >= 2], by = Caseless(user))]
        BothDoors,
    }

    let events = [
        (Some("Amy"), Door::Front),
        (None, Door::Front),
        (None, Door::Back),
        (Some("amy"), Door::Front),
        (Some("AMY"), Door::Back),
    ];
    let mut map = Keyed::<Key, Rule>::new();
    let keys = events.map(|(user, door)| {
        let event = Opened(user.map(|name| User(name.into())), door);
        map.route_at(0, event).unwrap().map(|(key, _)| key).next()
    });
    assert_eq!(keys, [None, None, None, None, Some(Key::of("amy"))]);
}

/// These numbers are kept for good.
#[test]
fn each_key_has_its_partition_on_every_platform() {
    let partitions = Vec::from_iter(samples().iter().map(|(key, _)| key.partition(10_000)));
    assert_eq!(
        partitions,
        [
            9576, 6841, 2594, 57, 8691, 9155, 1284, 1221, 5149, 2675, 3827, 7226, 9759, 8369, 4684,
            9861, 7623
        ]
    );
    assert_eq!([0, 1].map(|partitions| Key::of(7).partition(partitions)), [0, 0]);
}

#[test]
fn keys_that_are_much_alike_are_evenly_spread() {
    let kinds: [fn(u32) -> Key; 4] = [
        Key::of,
        |n| Key::of(n << 12),
        |n| Key::of((format!("host{n}"), 1)),
        |n| Key::of(Ipv4Addr::from_bits(n)),
    ];
    for (key, partitions) in
        kinds.into_iter().flat_map(|key| [2, 7, 16].map(|partitions| (key, partitions)))
    {
        let mut sizes = vec![0; partitions];
        (0..1000 * partitions as u32).for_each(|n| sizes[key(n).partition(partitions)] += 1);
        assert!(sizes.iter().all(|size| (870..1130).contains(size)), "{sizes:?}");
    }
}
