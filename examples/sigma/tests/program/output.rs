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
    });
    assert_eq!(alerts[1], expected);
    assert_eq!((&alerts[2]["key"], &alerts[2]["record"]), (&json!("203.0.113.7"), &records()[1]));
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
    let own = run(SAMPLE, &format!("--exclude {SHADOWS},none --exclude {spraying}"));
    assert_eq!(own.says(&["\"none\", which is neither"]).brief(), EXPECTED[..1]);
    let ids = format!("\u{feff}{SHADOWS} # noisy\r\n\r\n{}", spraying.to_uppercase());
    assert_eq!(
        run_on(&[("log", SAMPLE.as_bytes()), ("ids", ids.as_bytes())], "--exclude ids log").brief(),
        EXPECTED[..1]
    );
    run(SAMPLE, &format!("--level critical --exclude {SHADOWS}")).fails(&["leave no rule"]);
    let listed = run_on(&[], "--rules");
    assert!(
        listed
            .says(&["5 rules are compiled"])
            .out
            .contains(&format!("compiled\trules/processes.yml\t{SHADOWS}\tcritical\t"))
    );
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
    let own = wait(child);
    assert_eq!((own.is_success, &*own.messages), (true, ""));
}
