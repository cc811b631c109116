use serde_json::json;

use crate::*;

const SHADOWS: &str = "7c1f0e52-6a0b-4c39-9a51-0d2f6b8e4a01";

#[test]
fn an_alert_has_all_its_fields() {
    let pretty: String = records().iter().map(|record| format!("{record:#}\r\n")).collect();
    let alerts = run(pretty, "--record").alerts();
    let expected = json!({
        "rule": "Shadow copies deleted", "id": SHADOWS, "level": "critical", "author": "The episode-runtime authors",
        "tags": ["attack.impact", "attack.t1490"], "time": "2026-03-03T10:05:09.000000Z", "host": "pc1",
        "file": "log", "records": [7], "record": records()[6],
        "fields": {"Image": r"C:\Windows\System32\vssadmin.exe", "CommandLine": "vssadmin Delete Shadows /all"},
        "channel": "Security", "event_id": "4688", "record_ids": [], "missing": [], "user": null, "source_ip": null,
        "details": {"NewProcessName": r"C:\Windows\System32\vssadmin.exe", "CommandLine": "vssadmin Delete Shadows /all"},
    });
    assert_eq!(alerts[1], expected);
    assert_eq!((&alerts[2]["key"], &alerts[2]["record"]), (&json!("203.0.113.7"), &records()[1]));
}

#[test]
fn a_correlation_has_the_ids_of_its_records_and_the_details_of_its_last() {
    let nested = sample_with(|record| {
        let mut payload = record.take();
        let mut take = |name: &str| payload.as_object_mut().unwrap().remove(name).unwrap();
        let time = take("@timestamp");
        let id = time.as_str().unwrap()[17..19].parse::<u32>().unwrap();
        let system = json!({"Channel": take("Channel"), "EventID": take("EventID"), "Computer": take("Computer"),
            "EventRecordID": id, "TimeCreated": {"#attributes": {"SystemTime": time}}});
        *record = json!({"Event": {"System": system, "EventData": payload}});
    });
    let alert = &run(nested, "").alerts()[2];
    assert_eq!(alert["record_ids"], json!(["10", "20", "40"]));
    assert_eq!(alert["details"], json!({"TargetUserName": "eva", "IpAddress": "203.0.113.7"}));
}

#[test]
fn a_filter_that_could_not_be_checked_is_in_plain_view() {
    assert_eq!(run(SAMPLE, "").alerts()[0]["missing"], json!(["User"]));
    let with_user = sample_with(|record| record["User"] = "amy".into());
    assert_eq!(run(with_user, "").alerts()[0]["missing"], json!([]));
}

#[test]
fn long_values_are_cut_and_marked_but_the_record_is_whole() {
    let mut record = shadows();
    record["CommandLine"] = format!("delete shadows {}", "é".repeat(50_000)).into();
    (0..20).for_each(|number| record[format!("F{number}")] = "\u{1}".repeat(1000).into());
    let alert = &run(record.to_string(), "--record").alerts()[0];
    let [field, detail] = ["fields", "details"]
        .map(|part| alert[part]["CommandLine"].as_str().unwrap().strip_suffix('…').unwrap());
    assert_eq!((field.len(), detail.chars().count()), ((64 << 10) - 1, 8192));
    assert!(alert["details"].to_string().len() <= 64 << 10 && alert["details"]["…"].is_string());
    assert_eq!(alert["record"], record);
}

#[test]
fn no_separator_lays_a_formula_bare_and_no_control_character_is_raw() {
    let mut record = shadows();
    record["CommandLine"] = "delete shadows a ;=1+1; b,+2,\t-3\t@4 \u{9b}2J \u{202e}\u{7f}".into();
    for options in ["--record", "--csv --record"] {
        let out = run(record.to_string(), options).out;
        assert!(
            !out.contains(['\u{9b}', '\u{202e}', '\u{7f}', '\t']) && out.contains("=1+1"),
            "{out}"
        );
        let is_formula =
            |cell: &str| cell.trim_start_matches(['"', ' ']).starts_with(['=', '+', '-', '@']);
        let cells = out.split([',', ';']).filter(|_| options.contains("csv"));
        assert_eq!(Vec::from_iter(cells.filter(|cell| is_formula(cell))), [""; 0]);
    }
    assert_eq!(run(record.to_string(), "--record").alerts()[0]["record"], record);
}

#[test]
fn a_timeline_is_in_order_of_time_and_has_no_formula() {
    for (host, cell) in
        [("=1+\"1\"", r#""'=1+""1""""#), (" @a", r#""' @a""#), ("\t-1\r\n=2", r#""\t-1\r\n=2""#)]
    {
        let out = run(sample_with(|record| record["Computer"] = host.into()), "--csv").out;
        let [header, first, _, last] = Vec::from_iter(out.lines())[..] else { panic!("{out}") };
        assert!(header.starts_with("time,level,rule,host,key,") && last.contains("Shadow copies"));
        let start = format!(
            r#""2026-03-03T10:00:40.000000Z","medium","Password spraying",{cell},"203.0.113.7","#
        );
        assert!(first.starts_with(&start), "{first}");
    }
}

#[test]
fn rules_are_tuned_and_listed_with_no_rebuild() {
    assert_eq!(run(SAMPLE, "--level high").brief(), EXPECTED[..2]);
    let spraying = SHADOWS.replace("4a01", "4a04");
    let scan = run(SAMPLE, &format!("--exclude {SHADOWS},none --exclude {spraying}"));
    assert_eq!(scan.says(&["\"none\", which is neither"]).brief(), EXPECTED[..1]);
    let ids = format!("\u{feff}{SHADOWS} # noisy\r\n\r\n{}", spraying.to_uppercase());
    assert_eq!(
        run_on(&[("log", SAMPLE.as_bytes()), ("ids", ids.as_bytes())], "--exclude ids log").brief(),
        EXPECTED[..1]
    );
    run(SAMPLE, &format!("--level critical --exclude {SHADOWS}")).fails(&["leave no rule"]);
    let listed = run_on(&[], "--rules");
    assert!(
        listed
            .says(&["9 rules are compiled"])
            .out
            .contains(&format!("compiled\trules/processes.yml\t{SHADOWS}\tcritical\t"))
    );
}

#[test]
fn without_a_folder_for_temporary_files_every_alert_still_comes() {
    let mut record = shadows();
    record["Padding"] = "x".repeat(8000).into();
    let log = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&log, lines(&vec![record; 2500])).unwrap();
    let scan = wait(
        command("--csv")
            .arg(log.path())
            .env("TMPDIR", log.path())
            .env("TMP", log.path())
            .spawn()
            .unwrap(),
    );
    assert_eq!(scan.fails(&["cannot sort in", "TMPDIR"]).out.lines().count(), 2501);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let log = SAMPLE.repeat(2000);
    let [one, five] = ["--threads 1", "--threads 5"].map(|threads| run(&log, threads).out);
    assert!(one == five && one.lines().count() > 4000);
}

#[test]
fn a_closed_pipe_ends_it_quietly_while_its_input_is_open() {
    let mut child = command("-").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    drop(child.stdout.take());
    // Another test's child may hold the pipe open for a moment.
    while child.try_wait().unwrap().is_none() {
        _ = input.write_all(SAMPLE.lines().last().unwrap().as_bytes());
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    let scan = wait(child);
    assert_eq!((scan.is_success, &*scan.messages), (true, ""));
}
