//! Peers that die, stall, differ or never come.
#![cfg(unix)]

use crate::scene::{Scene, fails, log};

/// In blocks so small that it is far from done at its first checkpoint.
const SLOW: &str = "--input log --state state --output out --block 20";

fn scene(name: &str) -> Scene {
    Scene::new(name, &log(8, 20_000, true))
}

#[test]
fn a_death_ends_the_others() {
    for victim in [0, 1] {
        let scene = scene(&format!("death {victim}"));
        let mut processes = scene.start_all(2, SLOW);
        scene.await_change("state/checkpoint", &[]);
        drop(processes.remove(victim));
        fails(&processes.remove(0).finish(), &format!("lost the connection to process {victim}"));
    }
}

#[test]
fn a_stall_ends_the_others_and_a_second_run_is_refused() {
    let scene = scene("stall");
    let mut processes = scene.start_all(2, &format!("{SLOW} --timeout 3"));
    scene.await_change("state/checkpoint", &[]);
    processes[0].signal("STOP");
    fails(&scene.start(SLOW).finish(), "state: another run is using this folder");
    fails(&scene.start("--input log --output out").finish(), "out: another run is using");
    fails(&processes.remove(1).finish(), "no progress for 3s");
    processes[0].signal("CONT");
    fails(&processes.remove(0).finish(), "lost the connection to process 1");
}

#[test]
fn a_peer_that_never_starts_is_named() {
    let scene = scene("absent");
    for (present, absent) in [(0, 1), (1, 0)] {
        let output = scene.start(&format!("-n 2 -p {present} -h hosts --timeout 1")).finish();
        fails(&output, &format!("process {absent} at"));
        assert!(output.stdout.is_empty());
    }
}

#[test]
fn peers_must_have_the_same_input_and_workers() {
    let scene = scene("differing");
    let mut alike = scene.read("log");
    *alike.iter_mut().rev().nth(99).unwrap() ^= 1;
    scene.write("alike", alike);
    for other in ["--input hosts", "--input alike", "--input log -w 2"] {
        let first = scene.start("-n 2 -p 0 -h hosts --input log");
        fails(
            &scene.start(&format!("-n 2 -p 1 -h hosts {other}")).finish(),
            "other input or options",
        );
        fails(&first.finish(), "other input or options");
    }
}
