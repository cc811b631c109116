//! A snapshot that e5d63f4 wrote. It and its enum are never edited.
#![allow(clippy::nonminimal_bool, reason = "the tokens of each step are what is pinned")]

use episode_runtime::{Episodes, Restored, Trace, Tracer};

const LOOK_BACK: u64 = 20;

struct Request<'a> {
    path: &'a str,
    status: u16,
    tags: &'a [&'a str],
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = Request<'_>, within = 100)]
enum Web {
    #[episode(Request { path: "/login" | "/admin", status: 400..500, .. }, Request { status: 200, .. })]
    Fields,
    #[episode(
        r if r.status >= 500 && r.path.len() < 9 || r.status == 0,
        Request { status, .. } if (*status as usize) < 300 && !(*status > 1 << 7),
    )]
    Comparisons,
    #[episode(
        Request { tags, .. } if tags.iter().any(|tag| tag.parse::<u8>().is_ok_and(|n| { n > 3 })),
        !Request { tags: [.., "done"], .. } within 30,
        cooldown = const { 2 * LOOK_BACK },
    )]
    Closures,
    #[episode(!Request { status: 200, .. } within LOOK_BACK, [r if matches!(r.status, 404) within 5; 2], within = 50)]
    Limits,
}

const fn request(path: &str, status: u16) -> Request<'_> {
    Request { path, status, tags: &[] }
}

fn begun() -> Tracer<String, Web, usize> {
    let events = [
        request("/login", 404),
        request("/", 503),
        Request { path: "/jobs", status: 301, tags: &["7"] },
    ];
    let mut tracer = Tracer::with_limit(9).with_max_leap(1000);
    for (line, event) in (1..).zip(events) {
        assert_eq!(tracer.push_at("amy", line as u64, event, line).unwrap().len(), 0);
    }
    tracer
}

/// What that release saved for `begun()`. It loads only while every digest is the same.
const SAVED: &str = r#"[1,"Tracer","ticks",[["Fields",13480346925194019922,4574992334023133591,[1,0]],["Comparisons",12937206606315095873,7424901821974474564,[3,2]],["Closures",16209570179694135935,11294900979597272652,[4]],["Limits",217454265098035645,13172870790825238079,[6,5]]],[[3,3,9,1000,0],[1,0,52],[["amy",0,[[0,0,2,1],[0,2,1,2],[0,4,0,3],[0,5,2,1],[1,5,2,1],[5,2,0,3],[4,2,0,3]],[[2,2,null,1],[2,2,null,1],[1,1,null,2],[0,0,null,3]],[[0,0,1],[0,2,2],[0,4,3],[0,5,0],[4,2,3]]]]]]"#;

#[test]
fn the_digests_of_struct_patterns_comparisons_and_closures() {
    let restored: Restored<Tracer<String, Web, usize>> = serde_json::from_str(SAVED).unwrap();
    assert_eq!(restored.changed().len(), 0);
    for mut tracer in [begun(), serde_json::from_str(SAVED).unwrap(), restored.into_inner()] {
        let lines = |trace: Trace<Web, usize>| {
            (trace.alert().episode(), trace.steps().map(|(_, &line)| line).collect::<Vec<_>>())
        };
        let mut found = Vec::new();
        for (line, status) in [(4, 404), (5, 101), (6, 200)] {
            found.extend(tracer.push_at("amy", 4, request("/", status), line).unwrap().map(lines));
        }
        assert_eq!((tracer.wake_at(), tracer.holds("amy", Web::Closures)), (Some(34), true));
        assert!(tracer.push_at("amy", 2000, request("/", 1), 7).unwrap_err().is_leap());
        found.extend(tracer.advance_to(99).unwrap().map(|(_, trace)| lines(trace)));
        assert_eq!(
            found,
            [
                (Web::Limits, vec![1, 4]),
                (Web::Comparisons, vec![2, 5]),
                (Web::Fields, vec![1, 6]),
                (Web::Closures, vec![3]),
            ]
        );
    }
}
