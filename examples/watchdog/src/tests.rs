//! On tokio's paused clock, which jumps to the next timer whenever all tasks are idle.

use std::io::{self, Write};
use std::pin::pin;
use std::time::Duration;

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
    let (mut sender, input) = tokio::io::duplex(1024);
    let (start, mut wakes) = (Instant::now(), 0);
    let mut out = Stamped(start, String::new());
    let send = async move {
        for &(second, line) in script {
            sleep_until(start + Duration::from_secs(second)).await;
            sender.write_all(line).await.unwrap();
        }
        sleep_until(start + Duration::from_secs(86_400)).await;
    };
    {
        let mut watch = pin!(super::watch(BufReader::new(input), &mut out));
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
