//! The alerts are those of `endpoint`.

use std::io::Write;

use serde_json::Value;

use crate::scene::{Scene, errors, fails, log, sorted};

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
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let expected = sorted(&scene.endpoint().stdout);
    for form in [
        gzip.finish().unwrap(),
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
            let own = number.as_u64().unwrap();
            *number = match files[place].as_str().and_then(|path| path.chars().last()) {
                Some('a') => 3000 + own,
                Some('b') => 2 * own - 1,
                Some(_) => 2 * own,
                None => own,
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
