use std::io::{BufRead, BufReader};

use serde_json::json;

use crate::*;

fn failed(second: u64, address: u8, user: u8) -> String {
    let record = json!({"Channel": "Security", "EventID": 4625, "time": 1_700_000_000 + second, "IpAddress": address, "TargetUserName": user});
    format!("{record}\n")
}

#[test]
fn files_in_any_order_give_the_alerts_of_one_sorted_log() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut lines =
        Vec::from_iter((0..900).map(|place| failed(place * 20, random.u8(..3), random.u8(..4))));
    let brief = |scan: Run| {
        Vec::from_iter(
            scan.alerts().iter().map(|alert| format!("{} {}", alert["time"], alert["key"])),
        )
    };
    let expected = brief(pipe(lines.concat(), ""));
    assert!(expected.len() > 100);
    random.shuffle(&mut lines);
    let [a, b, c] = [0, 300, 600].map(|first| lines[first..first + 300].concat());
    let files = [("a", a.as_bytes()), ("b", b.as_bytes()), ("c", c.as_bytes())];
    assert_eq!(brief(run_on(&files, "c a b ./a")), expected);
}

#[test]
fn an_alert_over_several_files_names_them_all() {
    let (a, b) = (failed(9, 1, 1) + &failed(1, 1, 2), failed(5, 1, 3));
    let alert = &run_on(&[("a", a.as_bytes()), ("b", b.as_bytes())], "a b").alerts()[0];
    assert_eq!(
        [&alert["file"], &alert["records"], &alert["files"]],
        [&json!("a"), &json!([2, 1, 1]), &json!(["a", "b", "a"])]
    );
}

#[test]
fn only_a_pipe_has_a_bound_on_disorder() {
    let log = failed(100, 1, 1) + &failed(101, 1, 2) + &failed(0, 1, 3);
    assert_eq!(pipe(&*log, "").fails(&["record 3 is too late", "1 too late"]).out, "");
    assert_eq!(pipe(&*log, "--disorder 200").brief(), ["Password spraying [3,1,2]"]);
    assert_eq!(run(log, "").brief(), ["Password spraying [3,1,2]"]);
}

#[test]
fn a_pipe_that_goes_quiet_gives_its_alerts() {
    let mut child = command("--disorder 1 -").spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    input.write_all((failed(0, 1, 1) + &failed(0, 1, 2) + &failed(0, 1, 3)).as_bytes()).unwrap();
    let (sender, first) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(BufReader::new(output).lines().next()));
    let first = first.recv_timeout(std::time::Duration::from_secs(600)).unwrap().unwrap().unwrap();
    drop(input);
    assert!(first.contains("Password spraying") && wait(child).is_success);
}

#[test]
fn many_records_may_wait_in_a_pipe() {
    let mut log = failed(50, 2, 1).repeat(25_000);
    log.extend([1, 2, 3].map(|user| failed(0, 1, user)));
    assert_eq!(pipe(log, "").has_no_complaint().brief(), ["Password spraying [25001,25002,25003]"]);
}

#[test]
fn a_host_whose_clock_is_ahead_makes_no_other_too_late() {
    let of =
        |host: &str, line: String| line.replacen('{', &format!("{{\"Computer\":\"{host}\","), 1);
    for place in 0..3 {
        let mut log = Vec::from([1, 2, 3].map(|user| of("a", failed(user.into(), 1, user))));
        log.insert(place, [3600, 3601].map(|second| of("b", failed(second, 2, 1))).concat());
        assert_eq!(pipe(log.concat(), "").has_no_complaint().alerts().len(), 1);
    }
}

#[test]
fn a_record_that_correlations_lose_fails_the_run_and_the_others_count() {
    let spraying = [1, 2, 3].map(|user| failed(0, 1, user)).concat();
    for (lost, cause) in [
        (failed(1 << 31, 1, 4), "dated in the future"),
        (failed(0, 1, 4).replace("time", "when"), "have no time"),
    ] {
        for scan in [run(lost.clone() + &spraying, ""), pipe(lost + &spraying, "")] {
            assert_eq!(scan.fails(&[cause]).alerts().len(), 1);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_signal_prints_what_waits() {
    let mut child = command("--disorder 9000 --group 9000 -").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(format!("{SAMPLE}junk\n{{}}\n").as_bytes()).unwrap();
    // The warning shows that the records before it have been taken.
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(messages.any(|line| line.unwrap().contains("record 8")));
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::TERM,
    )
    .unwrap();
    let alerts = wait(child).brief();
    assert!(
        alerts.len() == 3 && EXPECTED.iter().all(|&alert| alerts.contains(&alert.into())),
        "{alerts:?}"
    );
}

#[test]
fn one_wrong_date_does_not_blind_a_pipe() {
    const YEAR: u64 = 365 * 86_400;
    for start in [
        failed(0, 2, 1) + &failed(70 * YEAR, 2, 1),
        failed(YEAR, 2, 1),
        failed(0, 2, 1) + &failed(1800, 2, 1),
    ] {
        let mut child = command("--disorder 1 -").spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(start.as_bytes()).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(1500));
        input.write_all([1, 2, 3].map(|user| failed(5, 1, user)).concat().as_bytes()).unwrap();
        drop(input);
        assert_eq!(wait(child).alerts().len(), 1, "{start}");
    }
}
