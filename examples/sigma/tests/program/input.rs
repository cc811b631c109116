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
        sample_with(|record| record["Keywords"] = "{\\\"".repeat(200_000).into()),
        sample_with(|record| record["EventID"] = record["EventID"].as_f64().into()),
        json!({"v": 1, "Records": records(), "next": null}).to_string(),
        format!("{:#}", json!({"records": records()})),
        format!("{}\n", json!({"@odata.context": "a", "value": records()})),
        format!("{}\n{}\n", json!({"Events": records()}), json!({"Events": []})),
        format!("[null,{},null]", lines.join(",null,")),
        SAMPLE.replace("\"Channel\"", "\"Keywords\":{}\n,\"Channel\""),
        SAMPLE.replace("invoice", r"\ud800"),
    ];
    let others = [
        gzip(SAMPLE.as_bytes()),
        gzip(&utf16(&format!("\u{feff}{SAMPLE}"))),
        SAMPLE
            .replace("invoice", "~")
            .bytes()
            .map(|byte| if byte == b'~' { 0xe9 } else { byte })
            .collect(),
    ];
    let expected = run(SAMPLE, "");
    for log in texts.map(String::into_bytes).into_iter().chain(others) {
        let scan = run(&log, "");
        assert_eq!((&scan.out, &scan.messages), (&expected.out, &expected.messages));
        assert_eq!(pipe(log, "").brief(), EXPECTED);
    }
}

#[test]
fn times_may_be_spelt_in_any_usual_way() {
    let spellings: [fn(chrono::DateTime<chrono::Utc>) -> Value; 12] = [
        |time| time.format("%F %T%.3f").to_string().into(),
        |time| time.format("%Y/%m/%d %T,000 UTC").to_string().into(),
        |time| time.format("%FT11:%M:%S.0000000+0100").to_string().into(),
        |time| time.format("%F 05:%M:%S -05:00").to_string().into(),
        |time| time.format("%d/%b/%Y:11:%M:%S +0100").to_string().into(),
        |time| time.format("%b %-d, %Y @ %T%.3f").to_string().into(),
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
    assert_eq!(run(&moved, "--time a.when").brief(), EXPECTED);
    assert_eq!(
        run(moved, "").says(&["record 1 has no time", "7 with no time"]).brief(),
        EXPECTED[..2]
    );
}

#[test]
fn a_time_is_never_guessed() {
    for (field, text, options, expected) in [
        ("eventTimestamp", "3/13/2026 10:00:00 AM", "", Some("2026-03-13T10")),
        ("requestReceivedTimestamp", "13/3/2026 10:00:00 PM", "", Some("2026-03-13T22")),
        ("time", "3/4/2026 10:00:00", "", None),
        ("time", "3/4/2026 10:00:00", "--dates day-first", Some("2026-04-03T10")),
        ("time", "3/4/2026 10:00:00", "--dates month-first", Some("2026-03-04T10")),
        ("activityDateTime", "2026-03-03T10:00:00Z", "", Some("2026-03-03T10")),
        ("created_at", "1772532000000", "", Some("2026-03-03T10")),
        ("time", "202603031000", "", Some("2026-03-03T10")),
    ] {
        let mut record = shadows();
        record["@timestamp"].take();
        record[field] = text.into();
        let expected = json!(expected.map(|hour| format!("{hour}:00:00.000000Z")));
        assert_eq!(run(record.to_string(), options).alerts()[0]["time"], expected, "{text}");
    }
}

#[test]
fn a_local_time_gives_way_to_one_in_utc() {
    for (local, hour) in [("2026-03-03 05:00:00", "10"), ("2026-03-03 06:00:00-05:00", "11")] {
        let mut record = shadows();
        record["@timestamp"].take();
        (record["EventTime"], record["UtcTime"]) = (local.into(), "2026-03-03 10:00:00.000".into());
        assert_eq!(
            run(record.to_string(), "").alerts()[0]["time"],
            format!("2026-03-03T{hour}:00:00.000000Z")
        );
    }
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
        "\0\0\0\0",
        &long,
        &deep,
        &format!("{{\"a\":[{}1]}}", "1,".repeat(1_000_000)),
    ] {
        let scan = run(SAMPLE.replacen(SAMPLE.lines().nth(4).unwrap(), &format!("\n{bad}"), 1), "");
        scan.fails(&["log: record 5 (line 6) is unreadable", "7 records in 1 files: 1 unreadable"]);
        assert!(scan.brief() == EXPECTED && !scan.messages.contains('\u{1b}'));
    }
}

#[test]
fn one_damaged_record_among_a_thousand_takes_at_most_the_next_with_it() {
    let mut record = shadows();
    record["List"] = json!([{"a": 1}, {"b": 2}]);
    let (plain, pretty) = (record.to_string(), format!("{record:#}"));
    let long = format!("{{\"a\":\"{}\"}}", "x".repeat(17 << 20));
    for (whole, damaged, [before, between, after]) in [
        (&plain, &*plain.replacen("pc1", "p\"c1", 1), ["", "", ""]),
        (&pretty, pretty.split("\"b\"").next().unwrap(), ["", "\n", ""]),
        (&plain, "junk", ["", "\r", ""]),
        (&plain, &long, ["[", ",", "]"]),
    ] {
        let mut all = vec![whole.as_str(); 1000];
        all[500] = damaged;
        let scan = run(format!("{before}{}{after}", all.join(between)), "");
        assert!(scan.fails(&["record 501 ", "is unreadable"]).alerts().len() >= 998, "{between:?}");
    }
}

#[test]
fn a_log_that_is_not_read_whole_fails_the_run() {
    let archive = gzip(SAMPLE.as_bytes());
    assert_eq!(run(&archive[..archive.len() - 4], "").fails(&["truncated"]).brief(), EXPECTED);
    let array = format!("[{}", SAMPLE.replace('\n', ","));
    assert_eq!(run(array, "").fails(&["cut off"]).brief(), EXPECTED);
    let mut mixed =
        Vec::from_iter(format!("\u{feff}{SAMPLE}").encode_utf16().flat_map(u16::to_le_bytes));
    mixed.extend(SAMPLE.bytes());
    assert_eq!(run(mixed, "").fails(&["record 8 (line 8) is unreadable"]).brief(), EXPECTED);
    run("a,b\n1,2\n", "").fails(&["log: it has no record"]);
    run("", "").succeeds().says(&["log: it has no records"]);
    for (name, bytes, cause) in [
        ("a.evtx", &b""[..], "it is empty"),
        ("a.evtx", &[0; 70_000], "all zeros"),
        ("a.7z", b"7z\xbc\xaf\x27\x1c", "unpack it"),
        ("a.csv", b"Level,Date\n1,2\n", "CSV"),
        ("a.xml", b"<Events><Event/></Events>", "XML"),
        ("a.zip", b"PK\x03\x04", "zip archive cannot be read"),
        ("a.json", b"{\"Channel\":", "cut off"),
        ("a.json", br#"{"hits": {"hits": [{"_source": {}}]}}"#, "Elasticsearch"),
        ("a.json", br#"{"events": [{"message": "{}"}], "nextForwardToken": "f"}"#, "CloudWatch"),
        ("a.log.1", b"Mar  3 10:00:00 pc1 app: {\"a\": 1}\n", "unreadable"),
        ("a.evtx.bak", &[0; 70_000], "zero bytes"),
        ("a.txt", b"Mar  3 10:00:00 pc1 sshd[1]: Failed\n", ".evtx or JSON was expected"),
        ("log.json", br#"{"message": "Starting"}"#, "not understood"),
    ] {
        let scan =
            run_on(&[(&format!("logs/{name}"), bytes), ("logs/b", SAMPLE.as_bytes())], "logs");
        assert_eq!(scan.fails(&[name, cause]).brief(), EXPECTED);
    }
}

#[test]
fn one_line_counts_the_files_of_a_folder_that_are_no_logs() {
    let digest = json!({"awsAccountId": "1", "digestStartTime": "2026-03-03T10:00:00Z", "logFiles": [{"s3Bucket": "b"}]});
    let digest = gzip(digest.to_string().as_bytes());
    let names = (0..240).map(|number| format!("logs/digest{number}.json.gz"));
    let names = Vec::from_iter(names);
    let mut folder = vec![
        ("logs/a/b.json", SAMPLE.as_bytes()),
        ("logs/README", b"# Notes\n\nThe logs of {one} case.\n"),
        ("logs/manifest.json", br#"{"files": [{"name": "b.json"}]}"#),
    ];
    let reports =
        ["logs/v/collection_context.json", "logs/v/log.json", "logs/2026-03-03T100000_CopyLog.csv"];
    folder.extend(reports.map(|name| (name, &b"{}"[..])));
    folder.extend(names.iter().map(|name| (name.as_str(), &digest[..])));
    let scan = run_on(&folder, "logs");
    assert_eq!(scan.has_no_complaint().says(&["passed over 245 files"]).brief(), EXPECTED);
    assert_eq!(scan.messages.lines().count(), 3);
    assert_eq!(run_on(&folder, "a.json logs").fails(&["error: a.json: "]).brief(), EXPECTED);
    run_on(&folder[1..], "logs").fails(&["no record could be read"]);
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in members {
        let (mut entry, config) = archive.new_file(*name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(bytes).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

#[test]
fn no_member_of_a_zip_is_lost_in_silence() {
    let [shell, shadows] = [5, 6].map(|place| records()[place].to_string());
    let mut twins = zip(&[("a.json", shell.as_bytes()), ("a.json", shadows.as_bytes())]);
    assert_eq!(run(&twins, "").has_no_complaint().alerts().len(), 2);
    let outer = zip(&[("inner.zip", &twins), ("b.json", SAMPLE.as_bytes())]);
    run(&outer[..twins.len() + 500], "").fails(&["cut off"]);
    let second = memchr::memmem::rfind(&twins, b"PK\x03\x04").unwrap();
    for header in [second, 0] {
        twins[header] ^= 1;
        assert_eq!(
            run_on(&[("a.zip", &twins)], "a.zip")
                .fails(&["a.zip/a.json", "damaged"])
                .alerts()
                .len(),
            1
        );
        twins[header] ^= 1;
    }
}

#[test]
fn each_member_of_a_zip_is_a_log() {
    let (early, late) = (lines(&records()[..3]), gzip(lines(&records()[3..]).as_bytes()));
    let mut archive =
        zip(&[("b/late.gz", &late), ("a.json", early.as_bytes()), ("README.md", b"Notes")]);
    let alerts = run(&archive, "").has_no_complaint().alerts();
    assert_eq!(alerts[2]["files"], json!(["log/a.json", "log/b/late.gz", "log/a.json"]));
    assert_eq!(alerts.len(), 3);
    let place = memchr::memmem::find(&archive, b"amy").unwrap();
    archive[place] ^= 1;
    run(archive, "").fails(&["log/a.json", "damaged"]);
}

#[test]
fn other_sources_get_their_own_rules() {
    let log = r#"{"Records":[{"eventName":"GetObject"},{"eventName":"StopLogging","eventTime":"2026-03-03T10:00:00Z"}]}"#;
    assert_eq!(run(log, "--product aws --service cloudtrail").brief(), ["CloudTrail stopped [2]"]);
    run(log, "").fails(&["--product aws --service cloudtrail"]);
}
