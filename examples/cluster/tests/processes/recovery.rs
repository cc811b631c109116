//! Checkpoints.

use std::time::Duration;

use fastrand::Rng;

use crate::scene::{Scene, fails, log, sorted};

const RUN: &str = "--input log --state state --output out --block 20000";
const ALERTS: &str = "out/alerts.jsonl";
const CHECKPOINT: &str = "state/checkpoint";

#[test]
fn after_any_kills_each_alert_is_written_once() {
    let (scene, mut random) = (Scene::new("kills", &log(5, 60_000, false)), Rng::with_seed(5));
    let (expected, mut sizes) = (sorted(&scene.endpoint().stdout), Vec::new());
    for round in 0..14 {
        let (before, checkpoint) = (scene.read(ALERTS), scene.read(CHECKPOINT));
        let arguments = format!("{RUN} -w {}", random.u8(1..3));
        let mut processes = scene.start_all(random.usize(1..4), &arguments);
        // Every other run gets past a checkpoint, and the rest may die before they have even met.
        if round % 2 == 0 && sorted(&before) != expected {
            scene.await_change(CHECKPOINT, &checkpoint);
        }
        std::thread::sleep(Duration::from_millis(random.u64(..300) >> random.u8(..6)));
        drop(processes.swap_remove(random.usize(..processes.len())));
        std::thread::sleep(Duration::from_millis(random.u64(..20)));
        drop(processes);
        assert!(scene.read(ALERTS).starts_with(&before));
        sizes.push(scene.read(ALERTS).len());
    }
    sizes.dedup();
    assert!(sizes.len() > 2, "too few runs were cut short: {sizes:?}");
    for _ in 0..2 {
        scene.run(2, RUN);
        assert!(sorted(&scene.read(ALERTS)) == expected);
    }
    assert_eq!(std::fs::read_dir(scene.0.join("state")).unwrap().count(), 2);
}

#[test]
fn alerts_that_a_checkpoint_holds_are_completed_from_any_byte() {
    let scene = Scene::new("torn", &log(6, 100, true));
    scene.run(1, "--input log --state state --output out");
    let whole = scene.read(ALERTS);
    scene.write(ALERTS, &whole[..whole.len() - 9]);
    scene.run(1, RUN);
    assert_eq!(scene.read(ALERTS), whole);
}

#[test]
fn what_does_not_fit_the_checkpoint_is_refused_and_left_as_it_is() {
    let scene = Scene::new("refusals", &log(7, 2000, true));
    scene.run(1, RUN);
    let files = || [CHECKPOINT, ALERTS, "log"].map(|name| scene.read(name));
    let flip: fn(&mut Vec<u8>) = |bytes| *bytes.iter_mut().rev().nth(999).unwrap() ^= 1;
    for (name, change, cause) in [
        (CHECKPOINT, flip, "the checkpoint is damaged"),
        (CHECKPOINT, |bytes| bytes.truncate(bytes.len() / 2), "the checkpoint is damaged"),
        (CHECKPOINT, Vec::clear, "the checkpoint is damaged"),
        ("log", flip, "log: it has changed since the checkpoint"),
        ("log", |bytes| bytes.push(b'\n'), "log: it has changed since the checkpoint"),
        (ALERTS, flip, "does not hold the alerts"),
        (ALERTS, |bytes| bytes.push(b'\n'), "does not hold the alerts"),
    ] {
        let (whole, mut changed) = (scene.read(name), scene.read(name));
        change(&mut changed);
        scene.write(name, changed);
        let before = files();
        fails(&scene.start(RUN).finish(), cause);
        assert!(files() == before, "{cause}");
        scene.write(name, whole);
    }
    let before = files();
    fails(&scene.start(&format!("{RUN} hosts")).finish(), "the input has changed");
    fails(&scene.start("--input log --output out").finish(), "the alerts of another run");
    fails(
        &scene.start("--input log --state other --output out").finish(),
        "the alerts of another run",
    );
    assert!(files() == before);
}

/// Each was saved part of the way through its log, the second by ca294b2. They are never edited.
#[test]
fn checkpoints_of_version_1_resume() {
    let checkpoints: [&[u8]; 2] =
        [include_bytes!("version_1/checkpoint"), include_bytes!("version_1/ca294b2")];
    for checkpoint in checkpoints {
        let scene = Scene::new("version 1", &[]);
        std::fs::create_dir(scene.0.join("state")).unwrap();
        scene.write("log", include_bytes!("version_1/log"));
        scene.write(CHECKPOINT, checkpoint);
        scene.run(1, &format!("{RUN} -w 2"));
        assert_eq!(sorted(&scene.read(ALERTS)), sorted(&scene.endpoint().stdout));
    }
}
