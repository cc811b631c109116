//! Every form of step, on every kind of event.

use std::ops::Range;

use episode_runtime::{Counter, Episodes, EventWindow, Monitor, Reads};

/// Where each variant occurs. On the way, it checks the SIMD scan against `push`.
fn found<M: Reads<E> + EventWindow, E: Clone>(events: &[E]) -> Vec<(M, Range<usize>)> {
    let many: Vec<E> = events.iter().cycle().take(5000).cloned().collect();
    let mut counter = Counter::<M>::new();
    many.iter().for_each(|event| counter.push::<E>(event));
    assert_eq!(M::count(&many), counter.counts());
    M::find_iter(events).map(|found| (found.episode(), found.range())).collect()
}

macro_rules! episodes {
    ($options:tt $($variant:ident $steps:tt),+) => {
        #[derive(Episodes, Clone, Copy, Debug, PartialEq)]
        #[episodes $options]
        enum Set {
            $(#[episode $steps] $variant,)+
        }
        use Set::*;
    };
}

#[test]
fn strings_and_repeats() {
    episodes!((window = 6) Text("a", b"b\xff"), Twice(["ab"; 2]), Nested([[b'x'; 2]; 2]), Same("abab"));
    assert_eq!(found(b"ab\xffabxxxx"), [(Text, 0..3), (Twice, 0..5), (Same, 0..5), (Nested, 5..9)]);
}

#[test]
fn characters_are_whole_events() {
    episodes!((event = char, window = 3) Summer("été"), Bytes(b"te"), Greek('α'..='ω', '💡'));
    let text: Vec<char> = "étéeλ💡".chars().collect();
    assert_eq!(found(&text), [(Summer, 0..3), (Bytes, 1..4), (Greek, 4..6)]);
}

#[test]
fn case_is_folded_in_literals_alone() {
    const Q: u8 = b'q';
    episodes!((window = 2, ascii_case_insensitive) Text("aB"), Either(b'x' | b'['), Span(b'm'..=b'n'), Constant(Q), Number(122));
    assert_eq!(
        found(b"AbX{MQZmqz"),
        [(Text, 0..2), (Either, 2..3), (Span, 7..8), (Constant, 8..9), (Number, 9..10)]
    );
}

#[test]
fn case_folding_of_characters_is_ascii_only() {
    episodes!((event = char, window = 2, ascii_case_insensitive) Text("éa"));
    assert_eq!(found(&['É', 'a', 'é', 'A']), [(Text, 2..4)]);
}

#[test]
fn byte_ranges_of_every_form() {
    episodes!((window = 1) Low(..2), High(254..), Half(10..12), Odd(0x21 | 0x23), Any(_));
    let counts = Set::count(&(0..=255).cycle().take(2560).collect::<Vec<u8>>());
    assert!(counts.iter().eq([(Low, 20), (High, 20), (Half, 20), (Odd, 20), (Any, 2560)]));
}

#[test]
fn one_event_matches_many_steps_but_fills_one() {
    episodes!((event = i64, window = 4) Both(0.., n if n % 2 == 0), Negative(i64::MIN..0, -1));
    assert_eq!(found(&[2, 4, -1, -1]), [(Both, 0..2), (Negative, 2..4)]);
}

#[test]
fn enums_with_fields_need_no_trait() {
    enum Auth {
        Accepted { uid: u32, name: String },
        Logout,
        Download(u64),
    }
    episodes!((event = Auth, window = 9) Leak(Auth::Accepted { uid, name } if *uid == 0 && !name.is_empty(), !Auth::Logout, Auth::Download(1_000..)));
    let root = || Auth::Accepted { uid: 0, name: "root".into() };
    let events = [
        root(),
        Auth::Logout,
        Auth::Download(5_000),
        root(),
        Auth::Download(5),
        Auth::Download(1_000),
    ];
    assert!(
        Set::find_iter(&events).map(|found| (found.episode(), found.range())).eq([(Leak, 3..6)])
    );
}

#[test]
fn for_other_events_a_string_is_one_step() {
    const QUIT: &str = "quit";
    episodes!((event = &str, window = 3) Session("open" | "connect", QUIT), Long(word if word.len() > 6));
    let text = String::from("connect ls quit");
    assert_eq!(found(&text.split(' ').collect::<Vec<_>>()), [(Long, 0..1), (Session, 0..3)]);
}

#[test]
fn events_may_borrow_and_alerts_do_not_hold_them() {
    struct Line<'a> {
        level: Option<u8>,
        text: &'a str,
    }
    episodes!((event = Line<'_>, window = 2) Retry(Line { level: Some(3..), .. }, Line { text: "retry", level: None }));
    let mut monitor = Monitor::<Set>::new();
    _ = monitor.push(Line { level: Some(4), text: &String::from("failed") });
    let mut alerts = monitor.push(&Line { level: None, text: &String::from("retry") });
    assert_eq!(alerts.next().map(|alert| (alert.episode(), alert.span())), Some((Retry, 1)));
}

#[test]
fn slices_tuples_and_floats() {
    episodes!((event = ([u8; 2], f32), window = 2) Rise(([1, ..], ..), (pair @ [_, 2], 0.5..) if pair[0] != 9));
    assert_eq!(found(&[([1, 0], 0.0), ([1, 2], 0.7), ([9, 2], 0.7)]), [(Rise, 0..2)]);
}

#[test]
fn a_bar_covers_alternatives_and_guard() {
    episodes!((window = 9) Clean(b'a', !x @ (b'm' | b'n') if *x != b'n', !"o", b'b'));
    assert_eq!(found(b"amb.aob.anb"), [(Clean, 8..11)]);
}

#[test]
fn a_bar_spares_the_steps_on_either_side() {
    episodes!((window = 9) Adjacent(b'a', !_, b'b'), Loose(b'a', b'b'));
    assert_eq!(found(b"a.bab"), [(Loose, 0..3), (Adjacent, 3..5), (Loose, 3..5)]);
}

#[test]
fn forwarded_expressions_keep_their_precedence() {
    macro_rules! forward {
        ($sum:expr, $negative:literal, $either:pat, $barred:expr) => {{
            episodes!((event = i32, window = 2)
                Grouped(n if *n == $sum * 2),
                Plain(n if *n == 1 + 2 * 2),
                Method(n if *n == $negative.pow(2)),
                Bounds(-9..=$negative),
                Barred(9, $barred, 9),
                From($negative..0),
                Bound(n @ $either if *n > 7)
            );
            let expected = [(Plain, 0..1), (Grouped, 1..2), (Method, 2..3), (Bounds, 3..4), (From, 3..4), (Bound, 5..6)];
            assert_eq!(found(&[5, 6, 4, -2, 7, 8]), expected);
        }};
    }
    forward!(1 + 2, -2_i32, 7 | 8, !5);
}

#[test]
fn the_users_text_stays_text() {
    episodes!((event = &str, window = 1) Odd("{0}\"\\\n*/"));
    assert_eq!(found(&["{0}\"\\\n*/"]), [(Odd, 0..1)]);
    assert!(Set::explain().to_string().contains(r#"tr = "{0}\"\\\n*/""#));
}
