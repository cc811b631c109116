use super::*;

fn alerts(input: impl AsRef<[u8]>) -> String {
    run("sshd_alerts", &["-"], input.as_ref()).unwrap()
}

/// A probe: an invalid user at one time, and a failed password at another.
fn probe(first: &str, second: &str, user: &str, address: &str) -> String {
    format!(
        "{first} host sshd[1]: Invalid user {user} from {address} port 22\n\
         {second} host sshd-session[1]: Failed password for invalid user {user} from {address} port 22 ssh2\n"
    )
}

#[test]
fn the_sample() {
    let expected = [
        "Dec 31 23:58:43 Probe 192.0.2.44 span 3s\n\
         Jan 1 00:00:04 BruteForce 203.0.113.7 span 13s\n\
         Jan 1 00:02:21 Breach 2001:db8::15 span 11s",
        "BruteForce 1 1\nProbe 1 1\nBreach 1 1",
        "11 in all, 0 unreadable, 0 too late",
    ];
    assert_has(&run("sshd_alerts", &[], b"").unwrap(), &expected);
}

#[test]
fn times_as_servers_write_them() {
    for (first, second, span) in [
        ("Mar  9 23:59:58", "Mar 10 00:00:01", "3s"),
        ("Feb 28 23:59:58", "Mar 01 00:00:01", "3s"),
        ("Feb 28 23:59:58", "Feb 29 00:00:01", "3s"),
        ("Feb 29 23:59:58", "Mar  1 00:00:01", "3s"),
        ("Dec 31 23:59:58.250", "Jan  1 00:00:01", "2.75s"),
        ("2026-10-25T02:59:58.5+02:00", "2026-10-25T02:00:01+0100", "2.5s"),
        ("2026-12-31T23:59:58Z", "Jan  1 00:00:01", "3s"),
    ] {
        let lines = probe(first, second, "x", "192.0.2.1");
        let swapped: String = lines.split_inclusive('\n').rev().collect();
        // A line with no year cannot be placed before the first line that has one.
        for log in [&lines, if first.contains('Z') { &lines } else { &swapped }] {
            assert_has(
                &alerts(log),
                &[&format!("Probe 192.0.2.1 span {span}"), "0 unreadable, 0 too late"],
            );
        }
    }
}

#[test]
fn a_user_name_cannot_shift_the_blame() {
    for user in [
        "x from 203.0.113.9 port 1",
        "x from 203.0.113.9 port 1 ssh2: ]",
        "sshd[2]: message repeated 9 times: [",
    ] {
        let output = alerts(probe("May  1 10:00:00", "May  1 10:00:01", user, "192.0.2.1"));
        assert_has(&output, &["Probe 192.0.2.1", "events: 1 failed"]);
        assert!(!output.contains("203.0.113.9"));
    }
}

#[test]
fn addresses_line_ends_and_stray_bytes() {
    for (written, shown) in [
        ("2001:DB8:0::1", "2001:db8::1"),
        ("fe80::1%eth0", "fe80::1"),
        ("::ffff:192.0.2.1", "192.0.2.1"),
    ] {
        let log = probe("May  1 10:00:00", "May  1 10:00:01", "?", written).replace('\n', "\r\n");
        let bytes: Vec<u8> =
            log.bytes().map(|byte| if byte == b'?' { 0xff } else { byte }).collect();
        assert_has(&alerts(bytes), &[&format!("Probe {shown} span 1s")]);
    }
}

#[test]
fn what_is_not_used_is_counted() {
    let log = "May  1 10:04:59 host sshd[1]: Invalid user y from 192.0.2.2\n".to_owned()
        + &probe("May  1 10:05:00", "May  1 10:00:00", "x", "192.0.2.1")
        + "May  1 10:05:01 host last message repeated 2 times\n\
           May  1 10:05:02 host su[7]: Failed password for root from 192.0.2.1 port 22 ssh2\n\
           May  1 10:05:03 host sshd[1]: Failed password for root fr\n\
           May 41 10:05:04 host sshd[1]: Server listening\n\
           9999-01-01T00:00:00Z host sshd[1]: Invalid user x from 192.0.2.1\n";
    assert_has(
        &alerts(log),
        &["events: 3 failed, 2 invalid user", "8 in all, 3 unreadable, 1 too late"],
    );
}

#[test]
fn no_readable_line_is_an_error() {
    for input in ["", "not a log\n"] {
        assert_has(
            &run("sshd_alerts", &["-"], input.as_bytes()).unwrap_err(),
            &["no readable line"],
        );
    }
}

#[test]
fn an_alert_is_printed_while_the_log_is_still_open() {
    let mut child = spawn("sshd_alerts", &["-"]);
    let mut log = child.stdin.take().unwrap();
    log.write_all(probe("May  1 10:00:00", "May  1 10:00:01", "x", "192.0.2.1").as_bytes())
        .unwrap();
    let lines = follow(child.stdout.take().unwrap());
    let line = lines.recv_timeout(FOR_EVER);
    // Older than what has been passed on, but within the bound: it still counts.
    log.write_all(probe("May  1 09:59:58", "May  1 09:59:59", "x", "192.0.2.2").as_bytes())
        .unwrap();
    drop(log);
    assert!(child.wait().unwrap().success());
    assert_has(&line.unwrap(), &["Probe", "192.0.2.1"]);
    assert_has(&lines.iter().collect::<String>(), &["192.0.2.2", "0 too late"]);
}

const FAILED: &str = "Failed password for root from 203.0.113.7 port 40000 ssh2";

/// Five lines a second apart, from a pattern with `{S}` for the second and `{F}` for a failure.
fn five(pattern: &str) -> String {
    let pattern = pattern.replace("{T}", "Mar  3 10:00:0{S}").replace("{F}", FAILED) + "\n";
    (0..5).map(|second| pattern.replace("{S}", &second.to_string())).collect()
}

#[test]
fn headers_as_servers_write_them() {
    for pattern in [
        "{T} gate auth.info sshd[7]: {F}",
        "{T} <auth.info> gate sshd[7]: {F}",
        "{T} sshd[7]: {F}",
        "{T} 2001:db8:: sshd: {F}",
        "<38>{T} gate /usr/sbin/sshd[7]: {F}",
        "{T} gate sshd[7]: [ID 800047 auth.info] {F}",
        "Tue {T} 2026 authpriv.info sshd[7]: {F}",
        "2026-03-03 10:00:0{S} gate sshd[7]: {F}",
        "2026-03-03T10:00:0{S}.123456789Z {F}\r\n2026-03-03T10:00:0{S}.5Z Connection closed",
        "2026-03-03T10:00:0{S}.123456789Z stderr F {F}",
        "2026-03-03T10:00:0{S}.123456789Z error: PAM: Authentication failure for amy from 203.0.113.7",
        "<38>1 2026-03-03T10:00:0{S}.5+01:00 gate sshd 7 - - {F}",
        "<38>1 2026-03-03T10:00:0{S}Z gate sshd 7 - [a b=\"] \\\" c\"][d] \u{feff}{F}",
        "\x1b[0;1;31m{T}\tgate\u{a0}sshd[7]:  \x1b[m\x1b[K{F}\x1b[0m",
    ] {
        assert_has(&alerts(five(pattern)), &["BruteForce 203.0.113.7 span 4s", "0 unreadable"]);
    }
    let log = five("{T} sshd[7]: {F}").replace("203.0.113.7", "2001:db8::7");
    assert_has(&alerts(log), &["BruteForce 2001:db8::7 span 4s"]);
}

#[test]
fn repeats_as_syslog_writes_them() {
    for tag in ["", "syslogd: ", "syslogd[3]: "] {
        let log = format!(
            "Mar  3 10:00:00 gate sshd[7]: {FAILED}\nMar  3 10:00:09 gate {tag}last message repeated 4 times\n"
        );
        assert_has(&alerts(log), &["BruteForce 203.0.113.7 span 9s", "events: 5 failed"]);
    }
}

#[test]
fn an_attempt_through_pam_counts_once() {
    let pam = "{T} gate sshd[7]: error: PAM: Authentication failure for amy from 203.0.113.7";
    let interactive = "{T} gate sshd[7]: Failed keyboard-interactive/pam for invalid user bob from 203.0.113.7 port 40000 ssh2";
    let login = "Mar  3 10:00:09 gate sshd[7]: Accepted keyboard-interactive/pam for amy from 203.0.113.7 port 40000 ssh2\n";
    for pattern in [pam, interactive, &format!("{pam}\n{interactive}")] {
        let expected = ["BruteForce 203.0.113.7 span 4s", "Breach 203.0.113.7", "events: 5 failed"];
        assert_has(&alerts(five(pattern) + login), &expected);
    }
}

#[test]
fn a_name_that_does_not_map_back_is_a_probe() {
    let log = format!(
        "Mar  3 10:00:00 gate sshd[7]: Address 203.0.113.7 maps to h.example.net, but this does not map back to the address.\n\
         Mar  3 10:00:01 gate sshd[7]: {FAILED}\n"
    );
    assert_has(&alerts(log), &["Probe 203.0.113.7 span 1s"]);
}

#[test]
fn one_wrong_date_hides_nothing() {
    let wrong = "Mar  5 10:00:00 gate sshd[7]: Invalid user x from 192.0.2.9\n";
    for before in ["", "Mar  3 09:59:59 gate sshd[7]: Invalid user x from 192.0.2.8\n"] {
        let log = format!("{before}{wrong}{}", five("{T} gate sshd[7]: {F}"));
        assert_has(&alerts(&log), &["BruteForce 203.0.113.7 span 4s", "0 too late"]);
        assert_has(&warnings("sshd_alerts", &["-"], &log), &["line 2 leaps"]);
    }
}

#[test]
fn a_clock_that_is_set_back_is_followed() {
    for (before, after) in [
        ("Mar  3 10:05:0", "Mar  3 10:01:0"),
        ("Oct 25 02:59:5", "Oct 25 02:00:0"),
        ("2026-03-03T10:00:0", "2025-03-03T10:00:0"),
    ] {
        let log = probe(&format!("{before}0"), &format!("{before}1"), "x", "192.0.2.1")
            + &five(&format!("{after}{{S}} gate sshd[7]: {{F}}"));
        assert_has(
            &alerts(&log),
            &["Probe 192.0.2.1", "BruteForce 203.0.113.7 span 4s", "0 too late"],
        );
        assert_has(&warnings("sshd_alerts", &["-"], &log), &["the clock was set back"]);
    }
    // An attack that is under way goes on.
    let log =
        five("{T} sshd[7]: {F}").replace("10:00:03", "09:00:03").replace("10:00:04", "09:00:04");
    assert_has(&alerts(log), &["BruteForce 203.0.113.7 span 3s"]);
}

#[test]
fn a_header_that_is_not_understood_is_no_containers() {
    let log = five("{T} gate sshd 7 {F}") + "Mar  3 10:00:09 gate cron[1]: ok\n";
    assert_has(&alerts(log), &["5 unreadable"]);
}

#[test]
fn no_line_can_be_forged() {
    for line in [
        "{T} gate sshd[7]: Invalid user x\r{T} gate sshd[7]: {F}\r from 192.0.2.1",
        "{T} gate sshd[7]: Invalid user {T} gate sshd[7]: {F} from 192.0.2.1",
        "{T} gate sshd[7]: Failed password for x from 203.0.113.7 port 1 \x1b[ from 192.0.2.1 port 2 ssh2",
        "{T} Invalid user sshd[7]: Address 203.0.113.7 does not map back from 192.0.2.1",
        "{T} Disconnecting invalid user sshd[7]: {F}",
        "{T} gate nginx[7]: {T} gate sshd[7]: {F}",
    ] {
        let output = alerts(five(line) + "Mar  3 10:00:09 gate cron[1]: ok\n");
        assert!(!output.contains("203.0.113.7"), "{line:?} gave {output}");
    }
}

#[test]
fn encoding_changes_nothing() {
    let log = five("{T} gate sshd[7]: {F}");
    for input in encodings(&log) {
        assert_eq!(alerts(input), alerts(&log));
    }
    let archive = gzip(log.as_bytes());
    assert_has(
        &run("sshd_alerts", &["-"], &archive[..archive.len() - 3]).unwrap_err(),
        &["truncated"],
    );
}

#[test]
fn warnings_come_once_each_while_the_log_is_still_open() {
    let mut child = spawn("sshd_alerts", &["-"]);
    let (mut log, warnings) = (child.stdin.take().unwrap(), follow(child.stderr.take().unwrap()));
    for (lines, warning) in [
        ("?\n?\n".to_owned(), "line 1 is unreadable"),
        (format!("3/3/26 10:00 gate sshd[7]: {FAILED}\n"), "line 3 is unreadable: it names sshd"),
        (
            five("{T} sshd[7]: {F}") + &format!("Mar  3 09:58:00 sshd[7]: {FAILED}\n"),
            "line 9 is too late",
        ),
        (format!("Mar  5 10:00:00 sshd[7]: {FAILED}\n"), "line 10 leaps"),
    ] {
        log.write_all(lines.as_bytes()).unwrap();
        assert_has(&warnings.recv_timeout(FOR_EVER).unwrap(), &[warning]);
    }
    drop(log);
    assert!(child.wait().unwrap().success());
}

#[test]
fn explain_shows_the_lines_as_text() {
    let log = probe("May  1 10:00:00", "May  1 10:00:01", "\x1b]0;\x07", "192.0.2.1");
    let expected = "span 1s\n\
        May 1 10:00:00 host sshd[1]: Invalid user \\u{1b}]0;\\u{7} from 192.0.2.1 port 22\n\
        May 1 10:00:01 host sshd-session[1]: Failed password";
    assert_has(&run("sshd_alerts", &["--explain", "-"], log.as_bytes()).unwrap(), &[expected]);
    assert_has(&run("sshd_alerts", &["--help"], b"").unwrap(), &["--explain", "--state <FILE>"]);
    assert_has(
        &run("sshd_alerts", &["--state"], b"").unwrap_err(),
        &["a value is required for '--state <FILE>'"],
    );
}
