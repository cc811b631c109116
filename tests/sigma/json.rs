//! `Record::read_json`, against `read` with serde_json.

use episode_runtime::{Record, Sigma, sigma};
use fastrand::Rng;

#[sigma(rules = "sigma/cases/everything.yml")]
enum Case {}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn string(random: &mut Rng) -> String {
    let pieces = [
        "x",
        "a",
        "n",
        "u0041",
        " ",
        "é",
        "😀",
        "®",
        "{",
        ",",
        r"\\",
        r"\\",
        r#"\""#,
        r"\/",
        r"\n",
        r"\r",
        r"\t",
        r"\b",
        r"\f",
        r"\u00e9",
        r"\u0000",
        r"\ud83d\uDE00",
        r#"ÜNÏ\u003a\"\\X"#,
        "a run that is long enough to reach another block",
    ];
    let most = [2, 5, 40][random.usize(..3)];
    let len = random.usize(..most);
    format!("\"{}\"", String::from_iter((0..len).map(|_| pick(random, &pieces))))
}

fn value(random: &mut Rng, depth: usize) -> String {
    let blank = pick(random, &["", "", "", " ", "\r\n\t"]);
    let members = |random: &mut Rng, member: &dyn Fn(&mut Rng) -> String| {
        Vec::from_iter((0..random.usize(..5)).map(|_| member(random))).join(",")
    };
    let pair = |random: &mut Rng| {
        let name = pick(random, &["a", "b", r"\u0061", "b.a", "é", r"\u00e9", "", r#"\""#]);
        format!("{blank}\"{name}\"{blank}:{}", value(random, depth + 1))
    };
    let spelt = match if depth == 0 { 0 } else { random.usize(depth.min(2) - 1..8) } {
        0 | 7 if depth < 4 => format!("{{{}{blank}}}", members(random, &pair)),
        1 if depth < 4 => {
            format!("[{}{blank}]", members(random, &|random| value(random, depth + 1)))
        }
        2 | 3 => {
            pick(random, &["null", "true", "false", "0", "-7", "4688", "0.5", "-10.25"]).into()
        }
        _ => string(random),
    };
    format!("{blank}{spelt}{blank}")
}

/// All that can be seen of a record.
fn seen(record: &Record<Case>) -> String {
    let fields = ["a", "b.a", "é"].map(|name| Vec::from_iter(record.get_all(name)));
    format!("{record:?} {fields:?} {}", Case::matches(record).len())
}

/// `JSON_ROUNDS` asks for more.
#[test]
fn it_agrees_with_serde_json_on_whole_and_damaged_text() {
    let (mut parsed, mut other) = (Record::<Case>::new(), Record::<Case>::new());
    let rounds = std::env::var("JSON_ROUNDS").map_or(6000, |rounds| rounds.parse().unwrap());
    let mut refused = 0;
    for seed in 0..rounds {
        let random = &mut Rng::with_seed(seed);
        let (mut json, is_damaged) = (value(random, 0).into_bytes(), seed % 2 == 1);
        for _ in 0..if is_damaged { random.usize(1..3) } else { 0 } {
            let at = random.usize(..=json.len());
            let spare = random
                .choice(b"\"\\{}[],:01-.eEux \n\0\x1f\x80\xc3\xf0\xff")
                .filter(|_| random.u8(..4) > 0);
            json.splice(at..json.len().min(at + random.usize(..2)), spare.copied());
        }
        let (result, text) = (parsed.read_json(&json), String::from_utf8_lossy(&json));
        let mut parser = serde_json::Deserializer::from_str(&text);
        match other.read(&mut parser).and_then(|()| parser.end()) {
            // serde_json refuses these two, and spells a damaged number in its own way.
            Err(error)
                if ["surrogate", "hex escape", "out of range"]
                    .iter()
                    .any(|cause| error.to_string().contains(cause)) =>
            {
                assert_eq!(
                    result.is_ok(),
                    serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok(),
                    "{text}"
                );
            }
            Ok(()) if is_damaged => {
                let letters =
                    |record| seen(record).replace(|letter| "0123456789.eE-".contains(letter), "");
                assert_eq!((result, letters(&parsed)), (Ok(()), letters(&other)), "{text}");
            }
            Ok(()) => assert_eq!((result, seen(&parsed)), (Ok(()), seen(&other)), "{text}"),
            Err(_) => {
                assert!(
                    is_damaged && result.is_err_and(|error| error.offset() <= json.len()),
                    "{text}"
                );
                assert_eq!(seen(&parsed), seen(&Record::new()));
                refused += 1;
            }
        }
    }
    assert!((rounds / 8..rounds / 2).contains(&refused), "{refused}");
}

#[test]
fn numbers_stay_as_they_are_spelt_and_broken_characters_are_replaced() {
    let mut record = Record::<Case>::new();
    let json = b"{\"a\": [1.50, -0, 1E999, 18446744073709551616, \"\\ud800\\u0041\\udc00\", \"\xe9\xf0\x9f\"]}";
    record.read_json(json).unwrap();
    let expected =
        ["1.50", "-0", "1E999", "18446744073709551616", "\u{fffd}A\u{fffd}", "\u{fffd}\u{fffd}"];
    assert_eq!(Vec::from_iter(record.get_all("a")), expected);
}

#[test]
fn an_error_has_its_cause_and_its_offset() {
    for (json, expected) in [
        ("", "the record is cut off at offset 0"),
        (" [1]", "expected a record, which is an object of names and values at offset 1"),
        (r#"{"a": "\\\"#, "the record is cut off at offset 10"),
        (r#"{"a": "\\\x"}"#, "a string has an invalid escape at offset 10"),
        ("{\"a\": \"\n\"}", "a string has a control character that is not escaped at offset 7"),
        (r#"{"a": 01}"#, "expected `,` or `}` at offset 7"),
        (r#"{"a": [1,]}"#, "expected a value at offset 9"),
        ("{} {}", "text follows the record at offset 3"),
    ] {
        assert_eq!(
            Record::<Case>::new().read_json(json.as_bytes()).unwrap_err().to_string(),
            expected
        );
    }
}

#[test]
fn it_goes_just_as_deep_as_read_does() {
    let mut record = Record::<Case>::new();
    for (depth, inner) in
        (97..103).flat_map(|depth| ["1", "[]", "{}", "[1]"].map(|inner| (depth, inner)))
    {
        let json = format!("{}{inner}{}", r#"{"a":"#.repeat(depth), "}".repeat(depth));
        let expected = record.read(&mut serde_json::Deserializer::from_str(&json)).is_ok();
        assert_eq!(record.read_json(json.as_bytes()).is_ok(), expected, "{depth} {inner}");
    }
}
