//! Random conditions on text, against a naive matcher.

use std::borrow::Cow;
use std::sync::Arc;

use episode_reference::text::like;
use episode_runtime::{EventWindow, Keyed, Monitor, Reads, TimeWindow};
use fastrand::Rng;

struct Line<'a> {
    x: &'a str,
    y: Option<String>,
    z: &'a str,
    args: Vec<Cow<'a, str>>,
    part: Part,
}

#[allow(dead_code, reason = "which fields are read depends on the seed")]
enum Part {
    Named { name: Box<str> },
    Pair(u8, Arc<str>),
}

include!(concat!(env!("OUT_DIR"), "/text.rs"));

fn line(random: &mut Rng) -> Line<'static> {
    const LETTERS: [char; 14] =
        ['a', 'a', 'a', 'b', 'b', 'b', 'A', 'B', 'é', 'É', '\\', '\n', '[', '*'];
    let (args, choice) = (random.usize(..3), random.u8(..));
    let mut text = || -> String {
        let longest = [3, 6, 6, 40][random.usize(..4)];
        let len = random.usize(..longest);
        (0..len).map(|_| LETTERS[random.usize(..LETTERS.len())]).collect()
    };
    Line {
        x: text().leak(),
        y: (choice % 4 > 0).then(&mut text),
        z: text().leak(),
        args: (0..args).map(|_| text().into()).collect(),
        part: if choice < 128 {
            Part::Named { name: text().into() }
        } else {
            Part::Pair(0, text().into())
        },
    }
}

/// Each rule has one step, and the event window holds three events.
fn check<Counted, Timed>(rules: &[fn(&Line) -> bool], seed: u64)
where
    Counted: Reads<Line<'static>> + EventWindow,
    Timed: Reads<Line<'static>> + TimeWindow<Span = u64>,
{
    let mut random = Rng::with_seed(seed);
    let lines: Vec<Line> = (0..1500).map(|_| line(&mut random)).collect();
    let passed = |line| Vec::from_iter((0..rules.len()).filter(|&rule| rules[rule](line)));
    let expected: Vec<Vec<usize>> = lines.iter().map(passed).collect();

    let (mut counted, mut timed, mut keyed) =
        (Monitor::<Counted>::new(), Monitor::<Timed>::new(), Keyed::<u8, Timed>::new());
    for (line, expected) in lines.iter().zip(&expected) {
        let found: [Vec<usize>; 3] = [
            counted.push::<Line>(line).map(|alert| alert.episode().__index()).collect(),
            timed
                .push_at::<Line>(0, line)
                .unwrap()
                .map(|alert| alert.episode().__index())
                .collect(),
            keyed
                .push_at::<_, Line>(&0, 0, line)
                .unwrap()
                .map(|alert| alert.episode().__index())
                .collect(),
        ];
        assert_eq!(found.each_ref(), [expected; 3], "{:?}", (line.x, &line.y, line.z, &line.args));
    }

    let found =
        Counted::find_iter(&lines).map(|found| (found.range().start, found.episode().__index()));
    assert!(
        found.eq(expected
            .iter()
            .enumerate()
            .flat_map(|(at, rules)| rules.iter().map(move |&rule| (at, rule))))
    );
    for (rule, (_, count)) in Counted::count(&lines).iter().enumerate() {
        let windows =
            expected.windows(3).filter(|window| window.iter().any(|passed| passed.contains(&rule)));
        assert_eq!(count, windows.count() as u64);
    }
}
