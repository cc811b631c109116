use crate::*;

#[test]
fn it_is_printed_only_if_asked_for_where_there_is_no_terminal() {
    let messages = run(SAMPLE, "").messages;
    assert!(
        !messages.contains("Read first")
            && messages.ends_with("Coverage: 4 of 4 rules could see these logs\n")
    );
    let users = sample_with(|record| record["SubjectUserName"] = record["EventID"].clone());
    run(users, "--summary").says(&["Users behind the worst alerts: 4688 (1), 1 (1)\n"]);
    run(SAMPLE, "--summary").says(&[
        "Read first",
        "Hosts by their worst alert",
        "Alerts over time",
        "Coverage: ",
    ]);
}

/// What a terminal of this size shows, when the alerts go elsewhere.
#[cfg(unix)]
fn on_terminal(columns: u16, rows: u16, log: Option<String>) -> String {
    use std::io::Read;

    use rustix::{pty, termios};

    let screen = pty::openpt(pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
    termios::tcsetwinsize(
        &screen,
        termios::Winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 },
    )
    .unwrap();
    let name = pty::ptsname(&screen, []).unwrap().into_string().unwrap();
    let terminal = std::fs::OpenOptions::new().write(true).open(name).unwrap();
    let mut child = command(log.as_ref().map_or("", |_| "-"))
        .stderr(terminal)
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(log.unwrap_or_default().as_bytes()));
    let mut shown = Vec::new();
    // On Linux, the end of a terminal's output is an error.
    _ = std::fs::File::from(screen).read_to_end(&mut shown);
    assert!(child.wait().unwrap().success());
    let shown = String::from_utf8(shown).unwrap().replace("\r\n", "\n");
    shown.rsplit("\r\x1b[K").next().unwrap().into()
}

#[cfg(unix)]
#[test]
fn the_readme_has_what_a_terminal_shows() {
    let shown = on_terminal(110, 40, None);
    let summary = &shown[shown.find("Read first").unwrap()..];
    assert!(include_str!("../../../../README.md").contains(summary), "{summary}");
}

#[cfg(unix)]
#[test]
fn it_fits_one_small_screen_and_no_log_can_drive_that() {
    let log = (0..300)
        .map(|host| SAMPLE.replace("pc1", &format!(r"\u001b[2J\u202e{host}{}", "x".repeat(200))));
    let shown = on_terminal(80, 24, Some(log.collect()));
    let summary = &shown[shown.find("Read first").unwrap()..];
    assert!(
        shown.lines().count() < 24 && summary.lines().all(|line| line.chars().count() <= 80),
        "{shown}"
    );
    assert!(
        summary.contains("critical   300  Shadow copies deleted")
            && !shown.contains(['\u{1b}', '\u{202e}']),
        "{shown}"
    );
}
