use serde_json::json;

use crate::*;

/// Alerts of one rule, each with its host and its second after 10:00.
fn log(alerts: &[(&str, u32)]) -> String {
    let record = |&(host, second): &(&str, u32)| {
        let mut record = shadows();
        record["Computer"] = host.into();
        record["EventRecordID"] = second.into();
        record["@timestamp"] = format!("2026-03-03T10:00:{second:02}Z").into();
        record
    };
    lines(&Vec::from_iter(alerts.iter().map(record)))
}

#[test]
fn a_group_is_its_first_alert_with_a_count_and_a_last_time() {
    let log = log(&[("a", 20), ("a", 0), ("b", 5), ("A", 10), ("a", 31)]);
    for scan in [run(&log, "--group 10"), pipe(&*log, "--group 10")] {
        let mut groups = Vec::from_iter(scan.alerts().iter().map(|alert| {
            format!(
                "{} {} {}",
                alert["records"],
                alert["count"],
                &alert["last"].as_str().unwrap()[17..19]
            )
        }));
        groups.sort();
        assert_eq!(groups, ["[2] 3 20", "[3] 1 05", "[5] 1 31"]);
    }
    let rows = run(&log, "--group 10 --csv").out;
    assert!(
        rows.contains(",missing,count,last,user,source_ip,values\n")
            && rows.contains(",\"3\",\"2026-03-03T10:00:20.000000Z\",")
    );
    let two_keys = SAMPLE.to_owned() + &SAMPLE.replace("113.7", "113.8");
    let counts = Vec::from_iter(
        run(two_keys, "--group 1").alerts().iter().map(|alert| alert["count"].clone()),
    );
    assert_eq!(counts, [2, 2, 1, 1]);
}

#[test]
fn a_group_counts_its_values_and_has_one_command_line() {
    let record = |number: usize| {
        let mut record = shadows();
        record["SubjectUserName"] =
            if number < 12 { format!("u{number:02}") } else { "root".into() }.into();
        record["CommandLine"] =
            if number < 30 { "delete shadows" } else { "delete shadows /all" }.into();
        record
    };
    let log = lines(&Vec::from_iter((0..32).map(record)));
    let [first, second] = &run(&log, "--group 1").alerts()[..] else { panic!() };
    let users = &first["values"]["user"];
    assert_eq!(
        (&users["commonest"][0], &users["others"]),
        (&json!({"value": "root", "count": 18}), &json!(3))
    );
    assert_eq!(
        second["values"]["CommandLine"],
        json!({"commonest": [{"value": "delete shadows /all", "count": 2}], "others": 0})
    );
    assert!(run(log, "--group 1 --csv").out.contains("user: root (18), u00 (1), "));
}

#[test]
fn a_record_that_several_files_have_is_taken_once() {
    let live = log(&[("a", 1), ("a", 2), ("a", 2)]);
    let backup = log(&[("A", 1), ("b", 2), ("a", 3)]);
    let files = [("1", live.as_bytes()), ("2", backup.as_bytes())];
    let places = |options| {
        Vec::from_iter(
            run_on(&files, options)
                .alerts()
                .iter()
                .map(|alert| format!("{}{}", alert["file"].as_str().unwrap(), alert["records"])),
        )
    };
    assert_eq!(places("--unique 1 2"), ["1[1]", "1[2]", "1[3]", "2[2]", "2[3]"]);
    assert_eq!(places("--unique=false 1 2").len(), 6);
    assert!(run_on(&files, "--unique --coverage 1 2").out.starts_with("a: 4 events"));

    let numbered = sample_with(|record| record["EventRecordID"] = record["@timestamp"].clone());
    let files = [("1", numbered.as_bytes()), ("2", numbered.as_bytes())];
    assert_eq!(run_on(&files, "1 2").brief(), EXPECTED);
    assert_eq!(run_on(&files, "--unique=false 1 2").alerts().len(), 5);
    assert_eq!(
        run_on(&[("1", SAMPLE.as_bytes()), ("2", SAMPLE.as_bytes())], "1 2").brief(),
        EXPECTED
    );
}

#[test]
fn narrowing_hides_alerts_but_no_record_from_the_correlations() {
    let [shell, shadows, spraying] = EXPECTED;
    let log = SAMPLE.replacen("pc1", "other", 1).replace("pc1", "pc1.example.org");
    for (options, expected) in [
        ("--since 2026-03-03T10:00:40Z --until 2026-03-03T10:05:04Z", &[shell, spraying][..]),
        ("--since 2026-03-03T10:05:05Z", &[shadows]),
        ("--since 2026-03-03 --until 2026-03-03 --host x,PC1", &EXPECTED),
        ("--tag attack.t1110,impact", &[shadows, spraying]),
    ] {
        assert_eq!(run(&log, options).has_no_complaint().brief(), expected, "{options}");
    }
    assert_eq!(run(&log, "--host other").says(&["no alert is within"]).out, "");
    run(&log, "--tag attack.t111").fails(&["no rule has the tag"]);
    run(&log, "--since yesterday").fails(&["write a date such as"]);
}

#[test]
fn excel_is_csv_with_a_mark_and_crlf() {
    let [csv, excel] =
        ["--csv --record", "--excel --record"].map(|options| run(SAMPLE, options).out);
    assert_eq!(excel, format!("\u{feff}{}", csv.replace('\n', "\r\n")));
    let columns = "time,level,rule,host,key,fields,file,records,id,author,tags,record,channel,event_id,record_ids,details,missing,user,source_ip\n";
    assert!(csv.starts_with(columns));
}

#[test]
fn it_tells_its_version() {
    assert_eq!(run_on(&[], "--version").out, format!("sigma {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn coverage_says_for_each_host_what_its_rules_lack() {
    let mut all = records();
    all[6]["Computer"] = "server".into();
    all[6].as_object_mut().unwrap().remove("CommandLine");
    all.push(json!({"Channel": "System", "EventID": 1, "Computer": "quiet"}));
    let expected = "\
pc1: 6 events, 2026-03-03 10:00 to 2026-03-03 10:05
         4  Security
         2  Microsoft-Windows-Sysmon/Operational
  4 of 4 rules could see.

quiet: 1 event, no time
         1  System
  0 of 4 rules could see. The others are blind, since
         2  no process starts are logged
         1  no security events are logged
         1  they correlate rules that are blind

server: 1 event, 2026-03-03 10:05 to 2026-03-03 10:05
         1  Security
  0 of 4 rules could see. The others are blind, since
         1  4688 has no CommandLine
         1  4688 has no ParentImage
         1  their ids are not among the security events, as when an audit policy is off
         1  they correlate rules that are blind

Blind rules of level high and above, each with the number of hosts on which it is blind
         2  critical  Shadow copies deleted
         2  high      Office starts a shell
";
    assert_eq!(run(lines(&all), "--coverage").succeeds().out, expected);
}
