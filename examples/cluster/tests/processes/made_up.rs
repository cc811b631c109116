//! On made-up events, several workers find exactly what one does.

use crate::scene::{Scene, errors, sorted};

#[test]
fn two_processes_and_three_threads_agree_with_one() {
    let scene = Scene::new("made up", &[]);
    let alone = sorted(&scene.run(1, "400000 --print").0);
    for expected in ["Unpaid", "CardTesting", "windows  399977"] {
        assert!(alone.iter().any(|line| line.contains(expected)), "no {expected}");
    }
    assert!(sorted(&scene.run(1, "--print -w 3 400000").0) == alone);
    assert!(sorted(&scene.run(2, "400000 --print").0) == alone);
}

#[test]
fn no_argument_is_dropped() {
    let scene = Scene::new("arguments", &[]);
    for (arguments, cause) in [
        ("-w 2 1000 2000", "\"2000\" is one argument too many"),
        ("-w 2 log", "a log goes after --input"),
        ("--state here", "--input <LOG>"),
        ("-w 0", "0 is not in 1.."),
        ("-n 2 -p 2", "less than -n"),
        ("-n 4 -h hosts", "it has 3 addresses"),
    ] {
        let output = scene.start(arguments).finish();
        assert!(!output.status.success() && errors(&output).contains(cause), "{}", errors(&output));
    }
}
