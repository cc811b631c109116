//! `sshd_alerts --state`.

use std::fs;

use super::*;

const SAMPLE: &str = include_str!("../../examples/sshd_alerts/sample.log");
/// Written by version 1, after the sample's first ten lines. Never edit it.
const SAVED: &str = include_str!("sshd_state_1.json");
/// Written by version 2, after two failures, a clock set back by an hour, two more, and one
/// that is an hour earlier again. Never edit it.
const SAVED_2: &str = include_str!("sshd_state_2.json");

/// A state file of this test's own.
fn file(name: &str, contents: Option<&str>) -> String {
    let path = format!("{}/{name}.json", env!("CARGO_TARGET_TMPDIR"));
    let _ = fs::remove_file(&path);
    contents.into_iter().for_each(|contents| fs::write(&path, contents).unwrap());
    path
}

fn alerts(path: &str, input: &str) -> String {
    let output =
        run("sshd_alerts", &["--explain", "--state", path, "-"], input.as_bytes()).unwrap();
    output.split("\nepisode alerts").next().unwrap().into()
}

fn failures(seconds: std::ops::Range<u8>) -> String {
    let line = |second| {
        format!(
            "Jan  1 00:03:0{second} gate sshd[7]: Failed password for x from 192.0.2.1 port 1 ssh2\n"
        )
    };
    seconds.map(line).collect()
}

#[test]
fn pieces_give_the_alerts_of_the_whole() {
    // Without the last line, which is out of order.
    let log = SAMPLE[..SAMPLE.trim_end().rfind('\n').unwrap() + 1].to_owned() + &failures(0..6);
    let whole = alerts(&file("whole", None), &log);
    assert_has(&whole, &["Probe", "BruteForce 203.0.113.7", "BruteForce 192.0.2.1"]);
    for len in [23, 61, 400] {
        let path = file("pieces", None);
        let pieces =
            log.as_bytes().chunks(len).map(|piece| alerts(&path, str::from_utf8(piece).unwrap()));
        assert_eq!(pieces.collect::<String>(), whole, "pieces of {len}");
    }
}

#[test]
fn the_first_version_still_opens() {
    let line =
        "Jan  1 00:02:30 gate sshd[9]: Failed password for backup from 2001:db8::15 port 1 ssh2\n";
    assert_has(
        &alerts(&file("first", Some(SAVED)), &line.repeat(3)),
        &["BruteForce 2001:db8::15 span 20s\nJan 1 00:02:10"],
    );
}

#[test]
fn the_second_version_still_opens() {
    let line = failures(5..6).replace("00:03", "01:03");
    assert_has(&alerts(&file("second", Some(SAVED_2)), &line), &["BruteForce 192.0.2.1 span 2s"]);
}

#[test]
fn a_state_from_next_year_does_not_make_every_line_late() {
    let dated = |year, seconds| failures(seconds).replace("Jan  1 ", &format!("{year}-01-01T"));
    let path = file("next-year", None);
    alerts(&path, &dated(2026, 0..2));
    assert_has(&alerts(&path, &dated(2025, 0..5)), &["BruteForce 192.0.2.1 span 4s"]);
    assert_has(&alerts(&path, &dated(2025, 5..10)), &["BruteForce 192.0.2.1 span 4s"]);
}

#[test]
fn a_second_run_on_one_state_is_refused() {
    let path = file("locked", None);
    let mut first = spawn("sshd_alerts", &["--state", &path, "-"]);
    let (mut log, warnings) = (first.stdin.take().unwrap(), follow(first.stderr.take().unwrap()));
    log.write_all((failures(0..3) + "?\n").as_bytes()).unwrap();
    warnings.recv_timeout(FOR_EVER).unwrap();
    assert_has(&run("sshd_alerts", &["--state", &path], b"").unwrap_err(), &[&path, "another run"]);
    drop(log);
    assert!(first.wait().unwrap().success());
    assert_has(&alerts(&path, &failures(3..5)), &["BruteForce 192.0.2.1 span 4s"]);
}

#[cfg(unix)]
#[test]
fn under_nohup_a_hang_up_is_ignored() {
    let mut command = Command::new("nohup");
    command.arg(EXAMPLES.join("sshd_alerts")).args(["--state", &file("nohup", None), "-"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut log, output) = (child.stdin.take().unwrap(), follow(child.stdout.take().unwrap()));
    for seconds in [0..5, 5..10] {
        log.write_all(failures(seconds).as_bytes()).unwrap();
        assert_has(&output.recv_timeout(FOR_EVER).unwrap(), &["BruteForce"]);
        kill("HUP", &child);
    }
    // Each alert waited for a second of quiet, in which a signal that was heeded would end the run.
    assert!(child.try_wait().unwrap().is_none());
    drop(log);
    assert!(child.wait().unwrap().success());
}

#[cfg(unix)]
fn kill(signal: &str, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[test]
fn a_damaged_file_is_an_error_and_stays() {
    for (damaged, cause) in [
        (&SAVED[..SAVED.len() / 2], "not a saved state"),
        ("", "not a saved state"),
        (&SAVED.replacen("\"version\":1", "\"version\":3", 1), "has version 3"),
    ] {
        let path = file("damaged", Some(damaged));
        assert_has(&run("sshd_alerts", &["--state", &path], b"").unwrap_err(), &[&path, cause]);
        assert_eq!(fs::read_to_string(path).unwrap(), damaged);
    }
}

#[test]
fn changed_rules_are_reported_and_the_rest_carries_on() {
    let path = file("changed", None);
    alerts(&path, &failures(0..3));
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("\"Probe\"", "\"Scan\"")).unwrap();
    assert_has(
        &warnings("sshd_alerts", &["--state", &path, "-"], ""),
        &["rules have changed", "Probe, Scan"],
    );
    assert_has(&alerts(&path, &failures(3..5)), &["BruteForce 192.0.2.1 span 4s"]);
}

#[cfg(unix)]
#[test]
fn signals_lose_nothing() {
    for signal in ["INT", "TERM", "KILL"] {
        let path = file(signal, None);
        let mut child = spawn("sshd_alerts", &["--state", &path, "-"]);
        let (mut log, warnings) =
            (child.stdin.take().unwrap(), follow(child.stderr.take().unwrap()));
        // The warning shows that the lines before it were read.
        log.write_all((failures(0..3) + "?\n").as_bytes()).unwrap();
        warnings.recv_timeout(FOR_EVER).unwrap();
        let began = std::time::Instant::now();
        while signal == "KILL" && !fs::read_to_string(&path).unwrap().contains("00:03:02") {
            assert!(began.elapsed() < FOR_EVER, "it never saved");
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        kill(signal, &child);
        assert_eq!(child.wait().unwrap().success(), signal != "KILL");
        assert_has(&alerts(&path, &failures(3..5)), &["BruteForce 192.0.2.1 span 4s"]);
    }
}
