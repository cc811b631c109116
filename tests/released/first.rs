//! Stands for the programs written against the first release. Never edit it to
//! make a change pass: a later release adds a file of its own.

use std::collections::HashSet;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::{BuildHasher, Hash};
use std::io::Write;
use std::iter::FusedIterator;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use episode_runtime::{
    Alert, Alerts, Counter, Counts, Episodes, EventWindow, Explanation, FindIter, Keyed, Match,
    Monitor, RandomState, Reads, Released, Reorder, Time, TimeError, TimeWindow, TooLate,
};

#[derive(Episodes, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[episodes(window = 5, ascii_case_insensitive, layout = trie, crate = episode_runtime)]
enum Word {
    #[episode("vie")]
    Vie,
    #[episode(b"vil", b'e', overlap = false, cooldown = 2)]
    Vile,
    #[episode(given = [Vie], then = [Vile])]
    Rule,
}

enum Auth<'a> {
    Failed,
    Accepted { user: &'a str },
    Logout,
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[episodes(event = Auth<'_>, within = "1m 30s")]
enum Threat {
    #[episode([Auth::Failed; 2], cooldown = "10m")]
    Guess,
    #[episode(Auth::Failed, !Auth::Logout, Auth::Accepted { user } if Self::is_root(user))]
    Root,
    #[episode(all_of = [Guess, Root])]
    Both,
}

impl Threat {
    fn is_root(user: &str) -> bool {
        user == "root"
    }
}

#[derive(Episodes, Clone, Copy, Debug, PartialEq)]
#[episodes(event = i32, within = 10, layout = concatenated)]
enum Ticks {
    #[episode(..0, within if *within > 9)]
    Up,
}

const TEXT: &[u8] = b"dans ville il y a vie";

/// Users' own types and traits, whose names must not clash with any of ours.
struct Generic<'a, M: Episodes, E> {
    counter: Option<Counter<M>>,
    counts: Counts<M>,
    monitor: Monitor<M>,
    keyed: Keyed<u8, M>,
    found: Option<FindIter<'a, M, E>>,
}

trait Mine {
    type State: Default;
    const PLAN: u8 = 7;
}

impl Mine for Word {
    type State = u8;
}

fn mine<M: Episodes + Mine>() -> (M::State, u8) {
    (M::State::default(), M::PLAN)
}

fn count_every_way<M: Reads<E> + EventWindow, E: Clone + Sync>(events: &[E]) -> [Counts<M>; 5] {
    let [mut pushed, mut fed, mut extended] =
        [Counter::<M>::new(), Counter::default(), Counter::new()];
    events.iter().for_each(|event| pushed.push::<E>(event));
    fed.skip(3);
    fed.reset();
    fed.feed(events);
    extended.extend(events.iter().cloned());
    [M::count(events), M::par_count(events), pushed.counts(), fed.counts(), extended.counts()]
}

fn spans<M: Reads<E> + EventWindow, E>(events: &[E]) -> Vec<u64> {
    let mut monitor = Monitor::<M>::default();
    events.iter().filter_map(|event| Some(monitor.push::<E>(event).next()?.span())).collect()
}

fn at_once<M: Reads<E> + TimeWindow, E>(events: Vec<E>) -> Result<Vec<Alert<M>>, TimeError> {
    let (mut monitor, mut alerts) = (Monitor::<M>::new(), Vec::new());
    for event in events {
        alerts.extend(monitor.push_at::<E>(M::Span::default(), event)?);
    }
    Ok(alerts)
}

fn later<T: Time>(a: T, b: T) -> T {
    a.max(b)
}

#[test]
fn counting() {
    const OVERLAP: usize = Word::WINDOW - 1;
    let [counts, others @ ..] = count_every_way::<Word, _>(TEXT);
    assert_eq!(others, [counts; 4]);
    assert_eq!((counts.windows(), counts[Word::Vie], counts.all()), (17, 2, 1));
    assert_eq!(counts.frequency(Word::Vile), Some(1.0 / 17.0));
    assert_eq!(counts.confidence(Word::Rule), Some(0.5));
    assert!(counts.iter().rev().eq([(Word::Rule, 1), (Word::Vile, 1), (Word::Vie, 2)]));
    assert_eq!(counts.iter().clone().len(), 3);

    let shards = [Word::count(&TEXT[..10]), Word::count(&TEXT[10 - OVERLAP..])];
    let mut sum = Counts::default();
    sum += shards[0] + shards[1];
    assert_eq!([sum, shards.iter().sum(), shards.into_iter().sum()], [counts; 3]);
    assert!(counts.to_string().starts_with("windows  17\nVie"));

    let mut counter = const { Counter::<Word>::new() };
    counter.write_all(&TEXT[..18]).unwrap();
    counter.push(b'v');
    counter.extend([105, 101]);
    assert_eq!(counter.clone().counts(), counts);
    assert!(Word::explain().to_string().contains("tr = v i e l e"));
    assert_eq!(mine::<Word>(), (0, 7));
}

#[test]
fn finding_and_monitoring() {
    static FRESH: Monitor<Word> = Monitor::new();
    let found: Vec<Match<Word>> = Word::find_iter(TEXT).clone().collect();
    assert_eq!((found.len(), found[3].episode(), found[3].range()), (4, Word::Vie, 18..21));
    assert_eq!(spans::<Word, _>(TEXT), [4, 2]);

    let mut monitor = FRESH.clone();
    monitor.push(b'V');
    monitor.push(TEXT.get(6).unwrap());
    monitor.skip(1);
    let alerts: Alerts<'_, Word> = monitor.push(b'e');
    assert_eq!((alerts.len(), format!("{alerts:?}")), (1, r#"{"Vie": 3}"#.into()));
    let alert = alerts.clone().next().unwrap();
    // An iterator that is still in scope does not keep the monitor borrowed.
    assert!(monitor.holds(Word::Vie));
    assert_eq!(format!("{alert:?}"), "Alert { episode: Vie, span: 3 }");
    monitor.reset();
    assert!(!monitor.holds(Word::Vie));
}

#[test]
fn time_windows() -> Result<(), Box<dyn Error + Send + Sync>> {
    let user = String::from("root");
    let events = vec![Auth::Failed, Auth::Failed, Auth::Accepted { user: &user }, Auth::Logout];
    let alerts = at_once::<Threat, _>(events)?;
    assert!(alerts.iter().map(Alert::episode).eq([Threat::Guess, Threat::Root, Threat::Both]));
    assert_eq!(later(alerts[0].span(), Duration::ZERO), Duration::ZERO);

    // Alerts at different times are equal if their episodes and spans are.
    let (mut monitor, mut seen) = (Monitor::<Threat>::new(), HashSet::new());
    for seconds in [0, 1, 1000, 1001] {
        seen.extend(monitor.push_at(Duration::from_secs(seconds), Auth::Failed)?);
    }
    assert_eq!(seen.len(), 1);
    let error = monitor.push_at(Duration::ZERO, &Auth::Logout).unwrap_err();
    assert!(error.to_string().starts_with("time went backwards"));
    Ok(())
}

#[test]
fn keys_are_inferred() -> Result<(), TimeError> {
    let mut names = Keyed::<_, Ticks>::new();
    names.push_at("key", 0, -1)?;
    assert_eq!(names.push_at("key", 3, 10)?.next().map(|alert| alert.span()), Some(3));
    let mut names: Keyed<String, Ticks, RandomState> = names.clone();
    assert!(names.remove("key") && names.is_empty());

    let mut numbers = Keyed::<_, Ticks>::with_limit(1);
    numbers.push_at(&1, 0, -1)?;
    numbers.push_at(&2, 0, -1)?;
    assert_eq!((numbers.len(), numbers.evicted()), (1, 1));
    numbers.expire(11)?;
    assert!(numbers.is_empty());

    let hasher = std::hash::RandomState::new;
    let mut slices = Keyed::<_, Word, _>::with_hasher(hasher());
    slices.push(&TEXT[..2], b'v');
    let mut none = Keyed::<_, Word, _>::with_limit_and_hasher(0, hasher());
    none.push::<_, u8>(&(), b'v');
    assert_eq!((slices.len(), none.evicted()), (1, 1));
    Ok(())
}

#[test]
fn reordering() {
    const EMPTY: [Reorder<u64, char>; 2] = [Reorder::new(5), Reorder::with_limit(5, 1)];
    let [mut reorder, mut small] = EMPTY;
    let released: Released<'_, u64, char> = reorder.push(10, 'b').unwrap();
    assert_eq!(released.count(), 0);
    let late: TooLate<u64, char> = reorder.push(4, 'z').unwrap_err();
    assert_eq!((late.time(), late.earliest(), late.into_item()), (4, 5, 'z'));
    assert_eq!((reorder.len(), reorder.is_empty()), (1, false));
    assert!(reorder.clone().drain().eq([(10, 'b')]));
    for time in [3, 1, 2] {
        let _ = small.push(time, 'x').unwrap();
    }
    assert!(small.drain().map(|(time, _)| time).eq([1, 2, 3]));
}

#[test]
fn traits_and_variance() {
    fn auto<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug>() {}
    fn value<T: Copy + Eq + Hash>() {}
    fn error<T: Error + Copy + Eq + Send + Sync + 'static>() {}
    fn shown<T: Display + Copy>() {}
    fn fused<T: FusedIterator + Debug + Send + Sync>() {}
    fn hasher<T: BuildHasher + Default>() {}
    fn shared<T: Send + Sync>(_: &T) {}
    fn shorter<'a, M: Episodes>(alerts: Alerts<'static, M>) -> Alerts<'a, M> {
        shared(&alerts);
        alerts
    }
    fn generic<M: Episodes>() -> usize {
        let all = Generic::<M, u8> {
            counter: None,
            counts: Counts::default(),
            monitor: Monitor::new(),
            keyed: Keyed::default(),
            found: None,
        };
        shared(&all);
        let copies = (all.counter.clone(), all.counts, all.monitor.clone(), all.keyed.clone());
        format!("{:?}{:?}{:?}{:?}", copies.1, copies.2, copies.3, all.found.clone()).len()
    }

    auto::<(Counter<Word>, Counts<Word>, Monitor<Word>, Monitor<Threat>, Explanation)>();
    auto::<(Keyed<String, Threat>, Keyed<u8, Word>, RandomState, Reorder<Duration, String>)>();
    auto::<(Alerts<Threat>, Alert<Threat>, FindIter<Word, u8>, Match<Word>, TimeError)>();
    value::<(Alert<Threat>, Match<Word>)>();
    error::<TimeError>();
    error::<TooLate<Duration, u8>>();
    shown::<Explanation>();
    shown::<Counts<Word>>();
    fused::<Alerts<Word>>();
    fused::<FindIter<Word, u8>>();
    fused::<Released<u64, u8>>();
    hasher::<RandomState>();
    let _ = shorter::<Word>;
    assert!(generic::<Threat>() > 0);
}
