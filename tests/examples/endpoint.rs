use super::*;

const SAMPLE: &str = include_str!("../../examples/endpoint/sample.jsonl");

fn alerts(input: impl AsRef<[u8]>) -> Result<String, String> {
    run("endpoint", &["-"], input.as_ref())
}

#[test]
fn the_sample() {
    let expected = [
        r#"{"rule":"OfficeChild","time":"2026-03-03 10:00:04.250","key":"{A1}","lines":[1,2]}"#,
        r#"{"rule":"ProxyDownload","time":"2026-03-03 10:00:04.900","key":"{A2}","lines":[2,3]}"#,
        r#"{"rule":"Lingering","time":"2026-03-03 10:00:06.250","key":"{A2}","lines":[2]}"#,
        r#"{"rule":"DroppedAndRun","time":"2026-03-03 10:00:07.000","key":"C:\\Users\\amy\\update.exe","lines":[4,6]}"#,
        r#"{"rule":"Discovery","time":"2026-03-03 10:00:13.000","key":"LAB\\amy","lines":[10,12,11,13]}"#,
        r#"{"rule":"PortSweep","time":"2026-03-03 10:00:20.900","key":"192.0.2.10","lines":[14,15,16,17,18,19,20,21,22,23]}"#,
    ];
    assert_eq!(run("endpoint", &[], b"").unwrap(), expected.join("\n"));
    assert_has(
        &warnings("endpoint", &[], ""),
        &["6 alerts from 26 lines: 0 unreadable, 0 too late"],
    );
}

#[test]
fn a_storm_takes_300_writes_each_time_and_its_key_stays_text() {
    let write = r#"{"UtcTime":"2026-03-03 10:00:00","EventId":13,"ProcessGuid":"a\"\n\u001b"}"#;
    let output = alerts(format!("{write}\n").repeat(899)).unwrap();
    let alerts =
        output.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    assert_eq!(
        Vec::from_iter(alerts.map(|alert| (alert["key"].clone(), alert["lines"].clone()))),
        [1..301, 301..601].map(|lines| ("a\"\n\u{1b}".into(), lines.collect()))
    );
}

#[test]
fn spelling_changes_nothing() {
    let spellings = [
        SAMPLE.replace('\n', "\r\n"),
        format!("\u{feff}{}", SAMPLE.trim_end()),
        SAMPLE.replace(":21}", ":\"21\"}").replace("\"EventId\":1,", "\"EventID\":\"1\","),
        SAMPLE.replace("03 10:", "03T11:").replace("\",\"EventId", "+01:00\",\"EventId"),
        SAMPLE.replacen(
            "{\"Utc",
            &format!("{{\"CommandLine\":\"{}\",\"Utc", "x".repeat(200_000)),
            1,
        ),
        SAMPLE.to_owned() + "\n{\"EventId\":255}\n",
    ];
    for input in encodings(SAMPLE).into_iter().chain(spellings.map(String::into_bytes)) {
        assert_eq!(alerts(input), alerts(SAMPLE));
    }
}

#[test]
fn bad_lines_are_counted_and_the_first_of_each_kind_is_named() {
    let late = SAMPLE.lines().next().unwrap();
    let bad = [
        "[warning] cut",
        late,
        late,
        r#"{"EventId":5,"ProcessGuid":"a"}"#,
        r#"{"EventId":3,"UtcTime":"2026-03-03 10:00:41","DestinationPort":65536}"#,
        r#"{"EventId":5,"UtcTime":"2026-03-03 10:00:41"}"#,
    ];
    let input = SAMPLE.to_owned() + &bad.join("\n");
    assert_eq!(alerts(&input), alerts(SAMPLE));
    let warnings = warnings("endpoint", &["-"], &input);
    let expected = [
        "line 27 is unreadable",
        "line 28 is too late",
        "line 32 has no `ProcessGuid`",
        "3 unreadable, 2 too late, 1 incomplete",
    ];
    assert_has(&warnings, &expected);
    assert_eq!(warnings.lines().count(), 4);
}

#[test]
fn one_wrong_date_hides_nothing() {
    assert_eq!(
        alerts(SAMPLE.replace("2026-03-03 10:00:05.600", "2027-03-03 10:00:05.600")),
        alerts(SAMPLE)
    );
}

#[test]
fn a_file_of_the_wrong_form_gets_its_cause() {
    let lines = Vec::from_iter(SAMPLE.lines());
    for (input, cause) in [
        (format!("[{}]", lines.join(",")), "JSON array"),
        (format!("[\n{}\n]", lines.join(",\n")), "JSON array"),
        (SAMPLE.split_inclusive('\n').rev().collect(), "newest first"),
        (SAMPLE.replace(",\"", ",\n\""), "one JSON object"),
    ] {
        assert_has(&alerts(input).unwrap_err(), &[cause]);
    }
}
