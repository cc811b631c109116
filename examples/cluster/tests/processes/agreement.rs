//! The alerts are those of `endpoint`.

use std::io::Write;

use serde_json::Value;

use crate::scene::{Scene, errors, fails, log, sorted};

fn gzip(text: &str) -> Vec<u8> {
    let mut archive = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    archive.write_all(text.as_bytes()).unwrap();
    archive.finish().unwrap()
}

#[test]
fn any_number_of_workers_gives_the_same_alerts_and_totals() {
    let scene = Scene::new("workers", &log(1, 6000, false));
    let (expected, (alone, _)) = (scene.endpoint(), scene.run(1, "--input log"));
    assert_eq!(sorted(&alone), sorted(&expected.stdout));
    let rules =
        "OfficeChild DroppedAndRun ProxyDownload Discovery PortSweep RegistryStorm Lingering";
    assert!(rules.split(' ').all(|rule| String::from_utf8_lossy(&alone).contains(rule)));
    assert!(
        !errors(&expected).contains(" 0 too late") && !errors(&expected).contains(" 0 unreadable")
    );
    for (processes, options) in [(1, "-w 3 --block 100"), (2, "-w 2 --block 7000"), (3, "-z")] {
        let (alerts, told) = scene.run(processes, &format!("--input log {options}"));
        assert!(alerts == alone, "{options}");
        assert_eq!(
            told.replace("cluster: warning: log: ", "endpoint: warning: "),
            errors(&expected)
        );
    }
}

#[test]
fn a_log_may_be_saved_in_any_way_that_endpoint_reads() {
    let lines = log(2, 1000, false);
    let (scene, text) = (Scene::new("forms", &lines), lines.join("\n") + "\n");
    let expected = sorted(&scene.endpoint().stdout);
    for form in [
        gzip(&text),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        scene.write("form", form);
        for options in ["-w 1 --block 150", "-w 3 --block 5000"] {
            assert_eq!(sorted(&scene.run(1, &format!("--input form {options}")).0), expected);
        }
    }
}

#[test]
fn several_logs_are_merged_by_time() {
    let lines = log(3, 4000, true);
    let scene = Scene::new("merged", &lines);
    std::fs::create_dir(scene.0.join("parts")).unwrap();
    // Two overlap, one follows them, and one is empty.
    let (early, late) = lines.split_at(3000);
    let alternate = |first| Vec::from_iter(early.iter().skip(first).step_by(2).cloned());
    for (name, part) in
        [("a", late.into()), ("b", alternate(0)), ("c", alternate(1)), ("d", Vec::new())]
    {
        scene.write(&format!("parts/{name}"), part.join("\n"));
    }
    let in_whole = |line: &str| {
        let mut alert: Value = serde_json::from_str(line).unwrap();
        let files = alert.as_object_mut().unwrap().remove("files").unwrap_or_default();
        for (place, number) in alert["lines"].as_array_mut().unwrap().iter_mut().enumerate() {
            let line = number.as_u64().unwrap();
            *number = match files[place].as_str().and_then(|path| path.chars().last()) {
                Some('a') => 3000 + line,
                Some('b') => 2 * line - 1,
                Some(_) => 2 * line,
                None => line,
            }
            .into();
        }
        alert.to_string() + "\n"
    };
    let comparable = |text: &[u8]| {
        sorted(String::from_iter(sorted(text).iter().map(|line| in_whole(line))).as_bytes())
    };
    let expected = comparable(&scene.endpoint().stdout);
    for (processes, inputs) in
        [(1, "parts"), (2, "parts/c parts/a --input parts/b parts/c --block 9000")]
    {
        assert_eq!(comparable(&scene.run(processes, &format!("--input {inputs}")).0), expected);
    }
}

#[test]
fn a_log_that_cannot_be_read_is_an_error() {
    let mut lines = log(4, 2000, true);
    lines.reverse();
    let scene = Scene::new("bad logs", &lines);
    scene.write("array", format!("[\n{}\n]", lines.join(",\n")));
    scene.write("text", "no JSON here");
    for (input, cause) in [
        ("log", "newest first"),
        ("array", "JSON array"),
        ("text", "no line is an event"),
        ("absent", "absent: "),
        ("-", "not a file"),
    ] {
        fails(&scene.start(&format!("-w 2 --input {input}")).finish(), cause);
    }
}

#[test]
#[cfg(unix)]
fn more_archives_than_may_be_open_give_the_alerts_of_their_text() {
    const FILES: usize = 300;
    let (lines, scene) = (log(9, 3000, true), Scene::new("archives", &[]));
    for folder in ["plain", "packed"] {
        std::fs::create_dir(scene.0.join(folder)).unwrap();
    }
    for number in 0..FILES {
        let text = Vec::from_iter(lines[number..].iter().step_by(FILES).cloned()).join("\n");
        scene.write(&format!("packed/{number}"), gzip(&text));
        scene.write(&format!("plain/{number}"), text);
    }
    let run = "ulimit -n 200 && exec \"$0\" -w 2 --block 8000 --input packed";
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", run, env!("CARGO_BIN_EXE_cluster")]).current_dir(&scene.0);
    let (output, expected) = (output.output().unwrap(), scene.run(1, "--input plain").0);
    assert!(output.status.success() && !expected.is_empty(), "{}", errors(&output));
    assert!(
        String::from_utf8_lossy(&output.stdout).replace("packed", "plain").as_bytes() == expected
    );
}

#[test]
fn a_flood_of_keys_stays_within_the_limit_of_the_whole_worker() {
    const KEYS: usize = 5000;
    let write =
        |key| format!(r#"{{"UtcTime": 1700000000, "EventId": 13, "ProcessGuid": "p{key}"}}"#);
    let scene = Scene::new("flood", &Vec::from_iter((0..KEYS).map(write)));
    for workers in [1, 2] {
        let (_, told) = scene.run(1, &format!("--input log --keys 1024 -w {workers}"));
        let dropped = told.lines().last().unwrap().split_once(" keys were dropped").unwrap().0;
        let held = KEYS - dropped.parse::<usize>().unwrap();
        assert!((900 * workers..=1024 * workers).contains(&held), "{held}");
    }
}
