//! The longest single call, in the thread's own CPU time.

use std::hash::Hash;
use std::time::Duration;

use cpu_time::ThreadTime;
use episode_runtime::{Episodes, Keyed, Reads, TimeWindow, Tracer};

use crate::markdown::table;
use crate::memory::Heartbeat;

const KEYS: u32 = 1_000_000;
/// A virtual machine charges the thread for some of the host's own pauses.
const RUNS: usize = 3;
const PHASES: [&str; 4] =
    ["Growing to a million keys", "Sweeping", "Evicting at the limit", "After a lull"];

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u16, within = 2_000_000)]
enum Funnel {
    #[episode(0, 1, 2, 3)]
    Order,
}

pub fn report() -> String {
    let name = |key| format!("user-{key}@example.org");
    let columns = [
        least(|| keyed::<_, Funnel>(u32::from)),
        least(|| keyed::<_, Funnel>(name)),
        least(|| keyed::<_, Heartbeat>(u32::from)),
        least(|| keyed::<_, Heartbeat>(name)),
        least(traced),
    ];
    let rows = PHASES.iter().enumerate().map(|(phase, &label)| {
        let millis = columns.map(|pauses| format!("{:.1}", pauses[phase].as_secs_f64() * 1000.0));
        [label.to_owned()].into_iter().chain(millis).collect()
    });
    let header = [
        "Longest call, ms",
        "`u32`",
        "`String`",
        "`u32`, `A, !A`",
        "`String`, `A, !A`",
        "`Tracer`, `String` notes",
    ];
    let [muted] = least(muted_waits).map(|pause| pause.as_secs_f64() * 1000.0);
    let [resolving] = least(|| changes::<Latched>(1)).map(|pause| pause.as_secs_f64() * 1000.0);
    let [paging] = least(|| changes::<Paged>(2)).map(|pause| pause.as_secs_f64() * 1000.0);
    table(&header, rows)
        + &format!(
            "\nWhen a million waits run out inside their cooldowns, the longest call takes {muted:.1} ms.\n\
             When a million latched keys resolve at once, it takes {resolving:.1} ms.\n\
             When they all pass a `for` and then a `keep` at once, it takes {paging:.1} ms.\n"
        )
}

pub fn least<const N: usize>(mut run: impl FnMut() -> [Duration; N]) -> [Duration; N] {
    let runs = [(); RUNS].map(|()| run());
    std::array::from_fn(|phase| runs.iter().map(|run| run[phase]).min().unwrap_or_default())
}

pub fn timed<T>(longest: &mut Duration, call: impl FnOnce() -> T) -> T {
    let began = ThreadTime::now();
    let result = call();
    *longest = began.elapsed().max(*longest);
    result
}

fn keyed<K, M>(key: impl Fn(u32) -> K) -> [Duration; 4]
where
    K: Hash + Eq + Clone,
    M: Reads<u16> + TimeWindow<Span = u64>,
{
    let mut keyed = Keyed::<K, M>::new();
    life(|number, now, longest| {
        let key = key(number);
        timed(longest, || keyed.push_at(&key, now, 0).expect("time moves forward").len());
        if number % 1024 == 0 {
            let mut overdue = keyed.advance_to(now).expect("time moves forward");
            while timed(longest, || overdue.next()).is_some() {}
        }
    })
}

fn traced() -> [Duration; 4] {
    let mut tracer = Tracer::<u32, Funnel, String>::new();
    life(|key, now, longest| {
        let note = format!("line {key}");
        timed(longest, || tracer.push_at(&key, now, 0, note).expect("time moves forward").len());
    })
}

fn muted_waits() -> [Duration; 1] {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 10)]
    enum Muted {
        #[episode("a", !"a", cooldown = 3600)]
        Silent,
    }
    let (mut keyed, mut longest) = (Keyed::<u32, Muted>::new(), Duration::ZERO);
    for now in [0, 30] {
        (0..KEYS)
            .for_each(|key| _ = timed(&mut longest, || keyed.push_at(&key, now, b'a').is_ok()));
        let mut overdue = keyed.advance_to(now + 20).expect("time moves forward");
        while timed(&mut longest, || overdue.next()).is_some() {}
    }
    [longest]
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60)]
enum Latched {
    #[episode("e", latch = true)]
    Failing,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60)]
enum Paged {
    #[episode("e", latch = true, for = 70, keep = 20)]
    Failing,
}

/// Each key's second event puts its resolution off. It then has so many deadlines.
fn changes<M: Reads<u8> + TimeWindow<Span = u64>>(deadlines: usize) -> [Duration; 1] {
    let (mut keyed, mut longest) = (Keyed::<u32, M>::new(), Duration::ZERO);
    for now in [0, 30] {
        (0..KEYS)
            .for_each(|key| _ = timed(&mut longest, || keyed.push_at(&key, now, b'e').is_ok()));
    }
    let mut overdue = keyed.advance_to(1000).expect("time moves forward");
    let resolved = std::iter::from_fn(|| timed(&mut longest, || overdue.next())).count();
    assert_eq!(resolved, deadlines * KEYS as usize);
    [longest]
}

/// Gives `take` each new key's number and time, and the longest call of the phase so far.
fn life(mut take: impl FnMut(u32, u64, &mut Duration)) -> [Duration; 4] {
    let mut now = 0;
    // The keys that come, the ticks between them, and the ticks before the first.
    let phases = [
        (0..KEYS, 1, 0),
        (KEYS..3 * KEYS, 10, 0),
        (3 * KEYS..6 * KEYS, 0, 0),
        (6 * KEYS..7 * KEYS, 1, 1 << 40),
    ];
    phases.map(|(keys, ticks, lull)| {
        let mut longest = Duration::ZERO;
        now += lull;
        for key in keys {
            now += ticks;
            take(key, now, &mut longest);
        }
        longest
    })
}
