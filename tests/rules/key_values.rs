//! `Key` by itself.

use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::Arc;

use episode_runtime::{Key, KeyPart};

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
