use serde_json::{Value, json};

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
        r#"{"rule":"DroppedAndRun","time":"2026-03-03 10:00:07.000","key":"c:\\users\\amy\\update.exe","lines":[4,6]}"#,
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

/// The sample with each event changed.
fn sample_with(change: impl Fn(usize, &mut Value)) -> String {
    let line = |(number, line): (usize, &str)| {
        let mut event = serde_json::from_str(line).unwrap();
        change(number, &mut event);
        format!("{event}\n")
    };
    (1..).zip(SAMPLE.lines()).map(line).collect()
}

fn rules_of(input: String) -> Vec<String> {
    alerts(input).unwrap().lines().map(|line| line.split('"').nth(3).unwrap().to_owned()).collect()
}

/// The sample's rules that no longer alert.
fn lost(change: impl Fn(usize, &mut Value)) -> Vec<String> {
    let (mut all, left) = (rules_of(SAMPLE.into()), rules_of(sample_with(change)));
    assert!(left.iter().all(|rule| all.contains(rule)));
    all.retain(|rule| !left.contains(rule));
    all
}

#[test]
fn what_only_looks_like_an_attack_gives_no_alert() {
    for no in [json!(false), json!("false"), json!("False")] {
        assert_eq!(lost(|_, event| event["Initiated"] = no.clone()), ["PortSweep"]);
    }
    let nets = [r"C:\net.exe", r"C:\NET.EXE", r"c:\Net.exe", r"C:\SysWOW64\net.EXE"];
    let one_tool = |number: usize, event: &mut Value| {
        if (9..=13).contains(&number) {
            event["Image"] = nets[number % 4].into();
        }
    };
    assert_eq!(lost(one_tool), ["Discovery"]);
    let two_hosts =
        |number, event: &mut Value| event["Hostname"] = if number == 4 { "a" } else { "b" }.into();
    assert_eq!(lost(two_hosts), ["DroppedAndRun"]);
    let unknown = |_, event: &mut Value| {
        for field in ["ProcessGuid", "ParentProcessGuid"] {
            event[field] = "{00000000-0000-0000-0000-000000000000}".into();
        }
    };
    assert_eq!(lost(unknown), ["OfficeChild", "ProxyDownload", "Lingering"]);
}

#[test]
fn neither_the_case_of_a_path_nor_a_wrong_utc_time_hides_an_alert() {
    assert_eq!(alerts(SAMPLE.replacen("update.exe", "UPDATE.exe", 1)), alerts(SAMPLE));
    for field in ["@timestamp", "TimeCreated", "EventTime"] {
        let input = sample_with(|number, event| {
            event[field] = format!("{}Z", event["UtcTime"].as_str().unwrap()).into();
            if number == 3 {
                event["UtcTime"] = "2026-02-27 10:00:00".into();
            }
        });
        assert_eq!(alerts(input), alerts(SAMPLE));
    }
    let with_local_time = sample_with(|_, event| event["EventTime"] = "2026-03-03 05:00:00".into());
    assert_eq!(alerts(with_local_time), alerts(SAMPLE));
}

#[test]
fn a_host_whose_clock_is_ahead_hides_no_alert_of_another() {
    let ahead = r#"{"EventId": 2, "Computer": "ahead", "UtcTime": "2026-03-03 11:00:00.000"}"#;
    let rules = |log: &str| {
        Vec::from_iter(
            alerts(log)
                .unwrap()
                .lines()
                .map(|line| line.split(",\"lines").next().unwrap().to_owned()),
        )
    };
    for place in [0, 1, 9] {
        let mut lines = Vec::from_iter(SAMPLE.lines());
        lines.splice(place..place, [ahead; 2]);
        assert_eq!(rules(&lines.join("\n")), rules(SAMPLE));
    }
}

#[test]
fn no_control_character_is_raw() {
    let out = alerts(SAMPLE.replace("amy", "a\u{9b}\u{202e}\u{7f}")).unwrap();
    assert!(out.contains(r"a\u009b\u202e\u007f") && out.is_ascii(), "{out}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_error_loses_no_alert_and_a_full_output_is_named() {
    use std::process::Command;

    let full = || std::fs::File::create("/dev/full").unwrap();
    let output = Command::new(crate::EXAMPLES.join("endpoint")).stderr(full()).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap().trim_end(), alerts(SAMPLE).unwrap());
    let genome = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("full_output.fa");
    std::fs::write(&genome, ">a\nACGT\n").unwrap();
    let output =
        Command::new(crate::EXAMPLES.join("motifs")).arg(genome).stdout(full()).output().unwrap();
    assert!(output.stderr.starts_with(b"motifs: standard output: "), "{output:?}");
}

#[test]
fn the_three_shapes_give_the_same_alerts_and_other_channels_none() {
    const SYSMON: &str = "Microsoft-Windows-Sysmon/Operational";
    type Shape = fn(&str, Value, Value, Value) -> Value;
    let shapes: [Shape; 3] = [
        |channel, id, _, mut data| {
            (data["Channel"], data["EventID"], data["Hostname"]) =
                (channel.into(), id, "PC".into());
            data
        },
        |channel, id, time, data| {
            let system = json!({"Channel": channel, "EventID": {"#text": id}, "Computer": "pc", "TimeCreated": {"#attributes": {"SystemTime": time}}});
            json!({"Event": {"System": system, "EventData": data}})
        },
        |channel, id, time, data| json!({"@timestamp": time, "winlog": {"channel": channel, "event_id": id, "computer_name": "pc", "event_data": data}}),
    ];
    let expected = alerts(SAMPLE).unwrap().replace(r#""key":""#, r#""key":"pc, "#);
    for shape in shapes {
        let log = |channel| {
            sample_with(|_, event| {
                let id = event.as_object_mut().unwrap().remove("EventId").unwrap();
                *event = shape(channel, id, event["UtcTime"].clone(), event.clone());
            })
        };
        let input = log(SYSMON) + &log("System").replace("ProcessGuid", "Other");
        assert_eq!(alerts(&input).unwrap(), expected);
        assert_eq!(warnings("endpoint", &["-"], &input).lines().count(), 1);
    }
}

#[test]
fn a_log_with_no_ends_gets_one_warning() {
    let count = |input: &str| {
        warnings("endpoint", &["-"], input).matches("Lingering cannot be trusted").count()
    };
    let endless = SAMPLE.replace("\"EventId\":5", "\"EventId\":6");
    let many = format!("{}\n", SAMPLE.lines().next().unwrap()).repeat(30) + &endless;
    assert_eq!([SAMPLE, &endless, &many].map(count), [0, 1, 1]);
}

#[test]
fn a_pipe_that_goes_quiet_gives_its_alerts_whatever_wrong_date_it_has() {
    let lines = Vec::from_iter(SAMPLE.lines());
    let wrong = |date| format!(r#"{{"EventId": 7, "UtcTime": "{date}"}}"#);
    let [year, century, minutes] =
        ["2027-03-03 10:00:00", "2099-01-01 00:00:00", "2026-03-03 10:30:00"].map(wrong);
    let mut child = spawn("endpoint", &["-"]);
    let (mut input, output) = (child.stdin.take().unwrap(), follow(child.stdout.take().unwrap()));
    writeln!(input, "{}", [&*year, lines[0], &minutes, lines[1], &century].join("\n")).unwrap();
    assert_has(&output.recv_timeout(FOR_EVER).unwrap(), &["OfficeChild"]);
    writeln!(input, "{}", lines[2..].join("\n")).unwrap();
    drop(input);
    assert!(child.wait().unwrap().success());
    let later = output.iter().map(|line| line.split('"').nth(3).unwrap().to_owned());
    assert_eq!(Vec::from_iter(later), rules_of(SAMPLE.into())[1..]);
}
