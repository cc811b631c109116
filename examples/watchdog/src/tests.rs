//! On tokio's paused clock, which jumps to the next timer whenever all tasks are idle.

use std::io::{self, Write};
use std::path::Path;
use std::pin::pin;
use std::time::Duration;

use episode_runtime::{Episodes, Keyed};
use tokio::io::{AsyncWriteExt, BufReader};
use tokio::time::{Instant, sleep_until};

/// Notes the second at which each line is written.
struct Stamped(Instant, String);

impl Write for Stamped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = format!(" @{}\n", self.0.elapsed().as_secs());
        self.1 += &String::from_utf8_lossy(bytes).replace('\n', &end);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Sends each line at its second, and keeps the input open for a day. Gives the
/// output, and how often the watchdog woke.
async fn run(script: &[(u64, &[u8])]) -> (String, usize) {
    run_until(script, None, 100_000).await
}

/// The same, but it is stopped at that second if it has a state.
async fn run_until(script: &[(u64, &[u8])], state: Option<&Path>, stop: u64) -> (String, usize) {
    let (mut sender, input) = tokio::io::duplex(1024);
    let (start, mut wakes) = (Instant::now(), 0);
    let mut out = Stamped(start, String::new());
    let stop = async move {
        sleep_until(start + Duration::from_secs(stop)).await;
        Ok(())
    };
    let send = async move {
        for &(second, line) in script {
            sleep_until(start + Duration::from_secs(second)).await;
            sender.write_all(line).await.unwrap();
        }
        sleep_until(start + Duration::from_secs(86_400)).await;
    };
    {
        let mut watch = pin!(super::watch(BufReader::new(input), &mut out, state, stop));
        let counted = std::future::poll_fn(|context| {
            wakes += 1;
            watch.as_mut().poll(context)
        });
        tokio::join!(counted, send).0.unwrap();
    }
    (out.1, wakes)
}

#[tokio::test(start_paused = true)]
async fn silence_is_reported_on_time_with_no_further_input() {
    let (out, wakes) = run(&[(0, b"pump ping\nfan ping\n"), (10, b"pump ping\n")]).await;
    assert_eq!(out, "10.0s  Silent  fan  for 10s @10\n20.0s  Silent  pump  for 10s @20\n");
    assert!(wakes < 12, "it woke {wakes} times in a day");
}

#[tokio::test(start_paused = true)]
async fn a_device_that_is_back_is_reported_once_and_watched_again() {
    let (out, _) = run(&[(0, b"fan ping\n"), (3600, b"fan ping\nfan ping\n")]).await;
    let expected = "10.0s  Silent  fan  for 10s @10\n3600.0s  Back  fan  after 3600.0s @3600\n\
                    3610.0s  Silent  fan  for 10s @3610\n";
    assert_eq!(out, expected);
}

#[tokio::test(start_paused = true)]
async fn a_job_that_never_ends_is_reported_though_its_device_lives() {
    let pings = [9, 18, 27].map(|second| (second, &b"a ping\nb ping\n"[..]));
    let script = [&[(0, &b"a start\nb start\n"[..])], &pings[..], &[(29, b"b end\n")]].concat();
    let expected = "30.0s  Stuck  a  for 30s @30\n37.0s  Silent  a  for 10s @37\n39.0s  Silent  b  for 10s @39\n";
    assert_eq!(run(&script).await.0, expected);
}

#[tokio::test(start_paused = true)]
async fn bad_lines_are_skipped_and_names_stay_text() {
    let (out, _) = run(&[(0, b"\none\nto many words\n\x1b[2J\xff pi"), (5, b"ng\r\n")]).await;
    assert_eq!(out, "15.0s  Silent  \\u{1b}[2J\u{fffd}  for 10s @15\n");
}

#[tokio::test(start_paused = true)]
async fn a_restart_pages_for_no_healthy_device_and_forgets_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let state = Some(&*folder.path().join("state").leak());
    let (out, _) =
        run_until(&[(0, b"down ping\n"), (5, b"slow ping\ndying ping\n")], state, 13).await;
    assert_eq!(out, "10.0s  Silent  down  for 10s @10\n");
    // A day later, `slow` is as far from its next line as it can be.
    let (out, _) =
        run_until(&[(9, b"slow ping\n"), (18, b"slow ping\ndown ping\n")], state, 20).await;
    assert_eq!(out, "15.0s  Silent  dying  for 10s @15\n18.0s  Back  down  after 18.0s @18\n");
}

#[tokio::test(start_paused = true)]
async fn an_alert_whose_rule_has_changed_is_closed_once() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = &str, within = "10s")]
    enum Before {
        #[episode("ping", !"ping", latch = true)]
        Silent,
    }
    let (folder, mut devices) = (tempfile::tempdir().unwrap(), Keyed::<String, Before>::new());
    _ = devices.push_at("fan", Duration::ZERO, "ping");
    assert_eq!(devices.advance_to(Duration::from_secs(11)).unwrap().count(), 1);
    let state = folder.path().join("state");
    std::fs::write(&state, serde_json::to_vec(&devices).unwrap()).unwrap();
    assert_eq!(
        run_until(&[], Some(&state), 99).await.0,
        "11.0s  Closed  fan  since the rule Silent has changed @0\n"
    );
    assert_eq!(run_until(&[], Some(&state), 99).await.0, "");
}

#[tokio::test]
async fn a_damaged_state_is_an_error_and_stays_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    std::fs::write(&state, "[4,").unwrap();
    let error =
        super::watch(&b""[..], Vec::new(), Some(&state), std::future::pending()).await.unwrap_err();
    assert!(error.to_string().contains("state: not a saved state"), "{error}");
    assert_eq!(std::fs::read(state).unwrap(), b"[4,");
}
