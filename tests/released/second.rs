//! Stands for the programs written against the second release, e5d63f4. Never edit it to
//! make a change pass: a later release adds a file of its own.
#![allow(clippy::nonminimal_bool, reason = "the tokens of each step are what is pinned")]

use std::fmt::Debug;
use std::iter::FusedIterator;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use episode_runtime::{
    Episodes, Keyed, Monitor, Reads, Reorder, Restored, TimeError, TimeWindow, Trace, Tracer,
    Traces,
};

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

/// Words that a later release may give a meaning to were free for any use.
#[test]
#[expect(non_upper_case_globals, reason = "constants may have any name")]
fn any_word_is_a_name() {
    mod ilike {
        pub const LIMIT: u64 = 5;
    }
    const like: u64 = 9;
    macro_rules! sql {
        ($text:ident like $prefix:literal) => {
            $text.starts_with($prefix)
        };
    }
    struct Post {
        likes: [u64; 2],
        text: &'static str,
    }
    impl Post {
        fn like(&self, ilike: usize) -> u64 {
            self.likes[ilike]
        }
    }

    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = Post, within = 9)]
    enum Words {
        #[episode(post if post.like(0) < like, post if like > post.like(1) within ilike::LIMIT, !_ within like)]
        Limits,
        #[episode(Post { likes: ilike, .. } if { if ilike[0] > 1 { let _ = 0; } ilike[1] == 2 })]
        Statements,
        #[episode(Post { text, .. } if sql!(text like "a"))]
        Macros,
        #[episode(by if by.like(0) == 1, every if every.like(0) == 1, alert if alert.like(0) == 1)]
        Options,
        #[episode([Post { likes: [count, sum], .. } if count <= sum; 2], distinct if distinct.text == "ab")]
        Tallies,
    }

    let mut monitor = Monitor::<Words>::new();
    let post = Post { likes: [1, 2], text: "ab" };
    assert_eq!([0, 1, 2].map(|time| monitor.push_at(time, &post).unwrap().len()), [2, 2, 4]);
}

#[test]
fn many_string_literals_need_no_allocator() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(event = &str, window = 2)]
    enum Months {
        #[episode("jan" | "feb" | "mar" | "apr" | "may" | "jun", "jul" | "aug" | "sep")]
        Early,
        #[episode("oct" | "nov" | "dec", "" | "jan" | "feb" | "mar" | "apr" | "may" | "jun")]
        Late,
        #[episode("a" | "b" | "c" | "d" | "e" | "f" | "g" | "h" | "i" | "j" | "k" | "l" | "m", "n")]
        Letters,
    }
    let allocations = allocation_counter::measure(|| {
        let mut monitor = Monitor::<Months>::new();
        let alerts = ["may", "sep", "dec", "", "x"].map(|month| monitor.push(month).len());
        assert_eq!(alerts, [0, 1, 0, 1, 0]);
    });
    assert_eq!(allocations.count_total, 0);
}

/// Generic code needs no bound beyond these.
fn everything<M: Reads<E> + TimeWindow, E>(event: &E, at: M::Span) -> Result<usize, TimeError> {
    let mut monitor = Monitor::<M>::new();
    let mut keyed = Keyed::<u8, M>::with_limit(1).with_max_leap(at);
    let mut tracer = Tracer::<u8, M, ()>::with_hasher(Default::default());
    let mut alerts = monitor.push_at::<E>(at, event)?.len()
        + keyed.push_at::<_, E>(&0, at, event)?.len()
        + tracer.push_at::<_, E>(&0, at, event, ())?.len();
    alerts += monitor.advance_to(at)?.len() + keyed.advance_to(at)?.count();
    assert_eq!([monitor.now(), keyed.now(), tracer.now()], [at; 3]);
    assert_eq!([keyed.wake_at(), tracer.wake_at()], [monitor.wake_at(); 2]);
    assert!(keyed.keys().clone().eq(tracer.keys()) && keyed.keys().len() == keyed.len());
    assert!(M::EPISODES.iter().all(|&rule| keyed.holds(&0, rule) == monitor.holds(rule)));
    assert!(keyed.contains_key(&0) && tracer.remove(&0) && tracer.is_empty());
    keyed.clear();
    tracer.expire(at)?;
    Ok(alerts)
}

#[test]
fn generic_code() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = "1s")]
    enum Letters {
        #[episode("a")]
        A,
        #[episode("a", !"b" within "5ms")]
        Alone,
    }
    assert_eq!(everything::<Letters, u8>(&b'a', Duration::from_secs(1)), Ok(3));
    assert_eq!(Letters::Alone.episode_name(), "Alone");

    let mut reorder = const { Reorder::<u64, char>::new(5).with_max_leap(60) };
    assert_eq!(reorder.push(1, 'a').unwrap().count(), 0);
    assert!(reorder.advance_to(6).eq([(1, 'a')]));
    reorder.clear();
}

#[test]
fn traits_and_variance() {
    fn auto<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug>() {}
    fn sent<T: Send>() {}
    fn counted<T: FusedIterator + ExactSizeIterator>() {}
    fn shorter<'a>(
        tracer: Tracer<&'static str, Web, &'static str>,
    ) -> Tracer<&'a str, Web, &'a str> {
        tracer
    }
    /// Neither keys nor notes need `Clone` for these.
    fn tidy<K: std::hash::Hash + Eq, N>(tracer: &mut Tracer<K, Web, N>, key: &K) -> bool {
        tracer.expire(0).is_ok() && !tracer.remove(key)
    }
    fn saved<T: serde::Serialize + serde::de::DeserializeOwned>() {}

    auto::<(Tracer<String, Web, String>, Trace<Web, String>, Traces<Web, String>)>();
    auto::<Restored<Keyed<String, Web>>>();
    sent::<Tracer<u8, Web, std::cell::Cell<u8>>>();
    counted::<Traces<Web, u8>>();
    saved::<Tracer<u8, Web, std::sync::Mutex<u8>>>();
    assert!(tidy(&mut shorter(Tracer::new()), &"key"));

    // A note may borrow from something that is dropped before its map.
    let mut tracer = Tracer::<u8, Web, &str>::new();
    let line = String::from("line");
    assert_eq!(tracer.push_at(&0, 0, request("/", 500), &line).unwrap().len(), 0);
}
