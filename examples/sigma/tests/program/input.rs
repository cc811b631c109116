use serde_json::json;

use crate::*;

#[test]
fn a_log_may_be_saved_in_any_usual_way() {
    assert_eq!(run_on(&[], "").brief(), EXPECTED);
    let (all, lines) = (Value::from(records()), Vec::from_iter(SAMPLE.lines()));
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let texts = [
        format!("\u{feff}\r\n{}", lines.join("\r\n \r\n")),
        lines.join("\r"),
        lines.concat() + "\n",
        lines.join(",\n"),
        all.to_string(),
        format!("{all:#}"),
        format!("[\n{}]\n", lines.join(",\n")),
        records().iter().map(|record| format!("{record:#}\n")).collect(),
        format!(
            "{{\"Records\":[{}]}}\n{:#}",
            lines[..3].join(","),
            json!({"Records": records()[3..]})
        ),
        sample_with(|record| record["Padding"] = "{\\\"".repeat(200_000).into()),
        SAMPLE.replace("invoice", r"\ud800"),
    ];
    let others = [
        gzip(SAMPLE.as_bytes()),
        [gzip(&utf16(&format!("\u{feff}{SAMPLE}"))), vec![0; 999]].concat(),
        utf16(SAMPLE),
        SAMPLE
            .replace("invoice", "~")
            .bytes()
            .map(|byte| if byte == b'~' { 0xe9 } else { byte })
            .collect(),
    ];
    let expected = run(SAMPLE, "");
    for log in texts.map(String::into_bytes).into_iter().chain(others) {
        let own = run(&log, "");
        assert_eq!((&own.out, &own.messages), (&expected.out, &expected.messages));
        assert_eq!(pipe(log, "").brief(), EXPECTED);
    }
}

#[test]
fn times_may_be_spelt_in_any_usual_way() {
    let spellings: [fn(chrono::DateTime<chrono::Utc>) -> Value; 10] = [
        |time| time.format("%F %T%.3f").to_string().into(),
        |time| time.format("%Y/%m/%d %T,000 UTC").to_string().into(),
        |time| time.format("%FT11:%M:%S.0000000+0100").to_string().into(),
        |time| time.format("%F 05:%M:%S -05:00").to_string().into(),
        |time| time.to_rfc2822().into(),
        |time| time.timestamp().into(),
        |time| (time.timestamp() as f64).into(),
        |time| time.timestamp_micros().into(),
        |time| (time.timestamp_micros() * 10 + 116_444_736_000_000_000).into(),
        |time| format!("/Date({})/", time.timestamp_millis()).into(),
    ];
    let expected = run(SAMPLE, "").out;
    for spell in spellings {
        let log = sample_with(|record| {
            record["@timestamp"] = spell(record["@timestamp"].as_str().unwrap().parse().unwrap())
        });
        assert_eq!(run(&log, "").out, expected, "{log}");
    }
    let moved = sample_with(|record| record["a"] = json!({"when": record["@timestamp"].take()}));
    assert_eq!(run(&moved, "--time a.when").out, expected);
    assert_eq!(
        run(moved, "").says(&["record 1 has no time", "7 with no time"]).brief(),
        EXPECTED[..2]
    );
}

#[test]
fn a_bad_record_gets_its_place_and_the_rest_is_read() {
    let long = format!("{{\"a\":\"{}\"}}", "x".repeat(17 << 20));
    let deep = format!("{{\"a\":{}{}}}", "[".repeat(50_000), "]".repeat(50_000));
    for bad in [
        "{\"a\":\"cut",
        "{\"a\":",
        "{\"a\":[{}",
        "{\"a\":nul}",
        "\"cut\"}",
        "\u{1b}[2J",
        &long,
        &deep,
    ] {
        let own = run(SAMPLE.replacen(SAMPLE.lines().nth(4).unwrap(), &format!("\n{bad}"), 1), "");
        own.says(&["log: record 5 (line 6) is unreadable", "7 records in 1 files: 1 unreadable"]);
        assert!(own.brief() == EXPECTED && own.is_success && !own.messages.contains('\u{1b}'));
    }
}

#[test]
fn no_alerts_is_never_quiet() {
    let wazuh = sample_with(|record| {
        *record = json!({"data": {"win": {"system": {"channel": record["Channel"]}}}})
    });
    run(wazuh, "").fails(&["no record has a known channel", "`Channel` and `EventID`"]);
    run(sample_with(|record| record["Channel"] = "Other".into()), "")
        .fails(&["no record has a known channel"]);
    let renamed =
        sample_with(|record| record["process"] = json!({"executable": record["Image"].take()}));
    run(renamed, "").says(&["record 5 has `process.executable`", "ingest pipeline"]);
    run(sample_with(|record| record["EventID"] = 1.0.into()), "").says(&["`EventID` such as 1.0"]);
    run("a,b\n1,2\n", "").fails(&["log: it has no record"]);
    run("", "").says(&["log: it has no records"]);
    run(SAMPLE, "--product linux").fails(&["no rule is for product \"linux\""]);
    let archive = gzip(SAMPLE.as_bytes());
    assert_eq!(run(&archive[..archive.len() - 4], "").fails(&["truncated"]).brief(), EXPECTED);
    assert_eq!(
        run(format!("[{}", SAMPLE.replace('\n', ",")), "").fails(&["cut off"]).brief(),
        EXPECTED
    );
    let folder = [("logs/a/b.json", SAMPLE.as_bytes()), ("logs/notes.txt", b"Notes")];
    assert_eq!(
        run_on(&folder, "a.json logs")
            .fails(&["error: a.json: ", "warning: logs/notes.txt"])
            .brief(),
        EXPECTED
    );
    assert!(run_on(&folder, "logs").is_success);
    run_on(&folder[1..], "logs").fails(&["no record could be read"]);
}

#[test]
fn other_sources_get_their_own_rules() {
    let log = r#"{"Records":[{"eventName":"GetObject"},{"eventName":"StopLogging","eventTime":"2026-03-03T10:00:00Z"}]}"#;
    assert_eq!(run(log, "--product aws --service cloudtrail").brief(), ["CloudTrail stopped [2]"]);
    run(log, "").fails(&["--product aws --service cloudtrail"]);
}
