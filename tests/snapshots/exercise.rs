//! Loads bytes as each type, and uses whatever loads. The fuzzer runs this too.

use std::time::Duration;

use episode_runtime::{
    Counter, Counts, Episodes, EventWindow, Key, Keyed, Monitor, Reads, Reorder, Restored,
    TimeWindow, Tracer,
};
use serde::de::DeserializeOwned;

/// The samples' enums, in a given design.
macro_rules! twins {
    ($timed:ident, $counted:ident, $layout:ident) => {
        #[derive(Episodes, Clone, Copy)]
        #[episodes(within = "1m", layout = $layout)]
        enum $timed {
            #[episode(["f"; 3], overlap = false)]
            Thrice,
            #[episode(b'o', !b'p' | b'q' within "20s", cooldown = "1h")]
            Unpaid,
            #[episode(!"k", "d", letter if letter.is_ascii_digit() within GAP, within = "10s")]
            Forced,
            #[episode(all_of = [Thrice, Forced])]
            Both,
        }

        #[derive(Episodes, Clone, Copy)]
        #[episodes(window = 6, ascii_case_insensitive, layout = $layout)]
        enum $counted {
            #[episode("a", !"n", "b", cooldown = 8)]
            Ab,
            #[episode("c")]
            C,
            #[episode(given = [C], then = [Ab])]
            Rule,
        }
    };
}
const GAP: Duration = Duration::from_secs(5);
twins!(TimedUnrolled, CountedUnrolled, __unrolled);
twins!(TimedLists, CountedLists, __lists);

type Event = (char, &'static str, u32);
const ENOUGH: u32 = 10;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Event, within = 60)]
enum Routed {
    #[episode([('f', user, _); distinct(user) >= 3 within 20], ('a', ..), every = true)]
    Spray,
    #[episode(('a', user, _), [('s', user, size); sum(size) >= ENOUGH], by = user, overlap = false)]
    Upload,
    #[episode([('f', user, port) if user ilike "A*"; count >= 2], !('a', user, port), by = (user, port))]
    GaveUp,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Event, within = 60)]
enum Tallied {
    #[episode([('f', user, _); distinct(user) >= 3], [('s', _, size); sum(size) >= ENOUGH])]
    Chained,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 20)]
enum Service {
    #[episode("d", !"u" within 2, latch = true)]
    Outage,
    #[episode(["e"; count >= 2], latch = true)]
    Errors,
    #[episode(["e"; level > 3, leak = 100])]
    Burst,
    #[episode(["e"; count >= 2], ["x"; count >= 2], "z")]
    Chained,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 20)]
enum Paged {
    #[episode(
        x @ b'0'..=b'9' let a: (f64, String) = (f64::from(*x), x.to_string()),
        x @ b'0'..=b'9' where f64::from(*x) > a.0 && a.1.len() == 2,
        "z" after 1 within 2,
    )]
    Rising,
    #[episode("e", latch = true, for = 10)]
    Pending,
    #[episode("e", latch = true, within = 1, keep = 10)]
    Kept,
    #[episode("e", !"1" within 0, latch = true, keep = 8)]
    Back,
    #[episode("e", !"u" within 0, latch = true, alert = false)]
    Silent,
}

const LETTERS: &[u8] = b"f7bdofckpdan7fb";

/// Whatever loads must save and load again.
fn with<T: DeserializeOwned + serde::Serialize>(
    bytes: &[u8],
    load: fn(&[u8]) -> Option<T>,
    work: impl Fn(&mut T),
) -> usize {
    let Some(mut value) = load(bytes) else { return 0 };
    work(&mut value);
    postcard::from_bytes::<T>(&postcard::to_stdvec(&value).unwrap()).unwrap();
    1
}

fn strict<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    if bytes.starts_with(b"[") {
        serde_json::from_slice(bytes).ok()
    } else {
        postcard::from_bytes(bytes).ok()
    }
}

fn restored<T>(bytes: &[u8]) -> Option<T>
where
    Restored<T>: DeserializeOwned,
{
    strict(bytes).map(Restored::into_inner)
}

fn timed<M: Reads<u8> + TimeWindow<Span = Duration>>(bytes: &[u8]) -> usize {
    let (step, end) = (Duration::from_secs(2), Duration::from_nanos(u64::MAX));
    let keys = || (1..4).cycle().zip(LETTERS.repeat(3));
    with(bytes, restored::<Monitor<M>>, |monitor| {
        LETTERS.iter().for_each(|letter| {
            _ = monitor.push_at(monitor.now() + step, letter).map(Iterator::count)
        });
        assert!(monitor.clone().advance_to(end).unwrap().count() <= M::EPISODES.len());
    }) + with(bytes, restored::<Keyed<u8, M>>, |keyed| {
        assert!(keyed.clone().advance_to(end).unwrap().count() <= keyed.len());
        keys().for_each(|(key, letter)| _ = keyed.push_at(&key, keyed.now() + step, letter));
    }) + with(bytes, restored::<Tracer<u8, M, char>>, |tracer| {
        keys().for_each(|(key, letter)| _ = tracer.push_at(&key, tracer.now() + step, letter, '.'));
        assert!(tracer.clone().advance_to(end).unwrap().count() <= tracer.len());
    }) + with(bytes, restored::<Tracer<u8, M, String>>, |tracer| {
        keys().for_each(|(key, letter)| {
            _ = tracer.push_at(&key, tracer.now() + step, letter, String::new())
        });
        tracer.clone().expire(end).unwrap();
    })
}

fn counted<M: Reads<u8> + EventWindow>(bytes: &[u8]) -> usize {
    with(bytes, strict::<(Monitor<M>, Keyed<String, M>)>, |(monitor, keyed)| {
        LETTERS.iter().for_each(|letter| {
            _ = (monitor.push(letter).count(), keyed.push("key", letter).count())
        });
    }) + with(bytes, strict::<Counter<M>>, |counter| {
        counter.feed(LETTERS);
        counter.feed(&LETTERS.repeat(40));
        counter.skip(u64::MAX / 2);
    }) + with(bytes, strict::<Counts<M>>, |counts| *counts += *counts)
}

fn tallied(bytes: &[u8]) -> usize {
    let users = ["bob", "amy", "cat", "dan"].into_iter().cycle();
    let events = || "safffsafsffas".chars().zip(users.clone()).map(|(kind, user)| (kind, user, 22));
    let later = |now: u64| now.saturating_add(3);
    with(bytes, restored::<Monitor<Tallied>>, |monitor| {
        events().for_each(|event| _ = monitor.push_at(later(monitor.now()), event));
        assert!(monitor.progress(Tallied::Chained).steps() <= 2);
    }) + with(bytes, restored::<Keyed<Key, Routed>>, |keyed| {
        assert!(keyed.keys().all(|key| keyed.progress(key, Routed::Spray).steps() <= 2));
        events()
            .for_each(|event| _ = keyed.route_at(later(keyed.now()), event).map(Iterator::count));
    }) + with(bytes, restored::<Tracer<Key, Routed, u64>>, |tracer| {
        assert!(tracer.clone().advance_to(u64::MAX).unwrap().count() <= tracer.len());
        events().for_each(|event| {
            _ = tracer.route_at(later(tracer.now()), event, || 0).map(Iterator::count)
        });
        tracer.clone().expire(u64::MAX).unwrap();
    })
}

fn latched(bytes: &[u8]) -> usize {
    let (letters, later) = (|| b"zeuxedexz".iter(), |now: u64| now.saturating_add(3));
    with(bytes, restored::<Monitor<Service>>, |monitor| {
        assert!(monitor.progress(Service::Burst).tally() <= Some(3));
        letters().for_each(|letter| _ = monitor.push_at(later(monitor.now()), letter));
    }) + with(bytes, restored::<Keyed<u8, Service>>, |keyed| {
        assert!(keyed.clone().advance_to(u64::MAX).unwrap().count() <= 2 * keyed.len());
        letters().for_each(|letter| _ = keyed.push_at(&1, later(keyed.now()), letter));
    }) + with(bytes, restored::<Tracer<u8, Service, u64>>, |tracer| {
        letters().for_each(|letter| _ = tracer.push_at(&1, later(tracer.now()), letter, 0));
        tracer.clone().expire(u64::MAX).unwrap();
    })
}

fn paged(bytes: &[u8]) -> usize {
    let (letters, later) = (|| b"z15zeu7z".iter(), |now: u64| now.saturating_add(2));
    with(bytes, restored::<Monitor<Paged>>, |monitor| {
        assert!(monitor.progress(Paged::Rising).steps() <= 3 && monitor.active().count() <= 4);
        letters().for_each(|letter| _ = monitor.push_at(later(monitor.now()), letter));
    }) + with(bytes, restored::<Tracer<u8, Paged, u64>>, |tracer| {
        assert!(tracer.clone().advance_to(u64::MAX).unwrap().count() <= 6 * tracer.len());
        letters().for_each(|letter| _ = tracer.push_at(&1, later(tracer.now()), letter, 0));
        tracer.clone().expire(u64::MAX).unwrap();
    })
}

/// Returns how many types the bytes loaded as.
pub fn exercise(bytes: &[u8]) -> usize {
    let reorder = with(bytes, strict::<Reorder<Duration, char>>, |reorder| {
        _ = reorder.push(Duration::from_secs(9), '.').map(Iterator::count);
        assert!(reorder.clone().advance_to(Duration::MAX).count() <= reorder.len());
    });
    reorder
        + tallied(bytes)
        + latched(bytes)
        + paged(bytes)
        + timed::<TimedUnrolled>(bytes)
        + timed::<TimedLists>(bytes)
        + counted::<CountedUnrolled>(bytes)
        + counted::<CountedLists>(bytes)
}
