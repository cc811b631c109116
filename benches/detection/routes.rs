//! `route_at`, beside the same rules split by hand into one enum and one map per key.

use episode_runtime::{Key, Keyed, Routes, Tracer};

use crate::process::{self, Process, Start};
use crate::rounds::{Race, Workload};

#[allow(unused_parens, clippy::double_parens, reason = "the conditions are random")]
mod generated {
    use super::Process;
    include!(concat!(env!("OUT_DIR"), "/routes.rs"));
    include!(concat!(env!("OUT_DIR"), "/correlations.rs"));
}
use generated::*;

const BATCH: usize = 1 << 13;

/// Random starts from so many sources, each of which has a host and ten ids of its own.
#[derive(Clone)]
struct Stream {
    starts: Vec<Start>,
    hosts: Vec<&'static str>,
    sources: u32,
    events_per_tick: u64,
    events: u64,
    random: fastrand::Rng,
}

impl Stream {
    fn new(starts: Vec<Start>, sources: u32, events_per_tick: u64) -> Self {
        let hosts = (0..1000).map(|host| &*format!("host-{host}.example.org").leak()).collect();
        Self {
            starts,
            hosts,
            sources,
            events_per_tick,
            events: 0,
            random: fastrand::Rng::with_seed(10),
        }
    }

    /// Adds up what `take` gives for the next batch of events.
    #[inline(always)]
    fn batch(&mut self, mut take: impl FnMut(u64, &Start) -> usize) -> usize {
        let next = |_| {
            let (source, start) =
                (self.random.u32(..self.sources), self.random.usize(..self.starts.len()));
            let start = &mut self.starts[start];
            start.host = self.hosts[source as usize % self.hosts.len()];
            start.ids = std::array::from_fn(|field| 10 * source + field as u32);
            self.events += 1;
            take(self.events / self.events_per_tick, start)
        };
        (0..BATCH).map(next).sum()
    }
}

/// Gives the number of alerts of the next batch.
type Contender = (&'static str, Box<dyn FnMut() -> usize>);

fn contender(
    name: &'static str,
    mut stream: Stream,
    mut take: impl FnMut(u64, &Start) -> usize + 'static,
) -> Contender {
    (name, Box::new(move || stream.batch(&mut take)))
}

fn routed<M: Routes<Start, Span = u64>>() -> impl FnMut(u64, &Start) -> usize {
    let mut keyed = Keyed::<Key, M>::new();
    move |time, event| keyed.route_at::<Start>(time, event).expect("time moves forward").count()
}

fn traced<M: Routes<Start, Span = u64>>() -> impl FnMut(u64, &Start) -> usize {
    let mut tracer = Tracer::<Key, M, u64>::new();
    move |time, event| {
        tracer.route_at::<Start>(time, event, || time).expect("time moves forward").count()
    }
}

/// Its keys borrow their hosts, which a real program could not do.
fn split() -> impl FnMut(u64, &Start) -> usize {
    macro_rules! maps {
        ($($field:tt $by_id:ident $by_pair:ident),*) => {{
            let mut maps = ($((Keyed::<u32, $by_id>::new(), Keyed::<(&str, u32), $by_pair>::new()),)*);
            move |time, event: &Start| 0 $(
                + maps.$field.0.push_at::<_, Start>(&event.ids[$field], time, event).expect("time moves forward").len()
                + maps.$field.1.push_at::<_, Start>(&(event.host, event.ids[$field]), time, event).expect("time moves forward").len()
            )*
        }};
    }
    maps!(
        0 Split0 Split10, 1 Split1 Split11, 2 Split2 Split12, 3 Split3 Split13, 4 Split4 Split14,
        5 Split5 Split15, 6 Split6 Split16, 7 Split7 Split17, 8 Split8 Split18, 9 Split9 Split19
    )
}

/// The contenders must agree on so many events, which also bring them to a steady state.
fn race(name: String, events: usize, mut contenders: Vec<Contender>) -> Workload<'static> {
    for _ in 0..events / BATCH {
        let alerts = Vec::from_iter(contenders.iter_mut().map(|(_, batch)| batch()));
        assert!(alerts.iter().all(|&count| count == alerts[0] && count > 0), "{name}: {alerts:?}");
    }
    let time = move |race: &mut Race| {
        contenders.iter_mut().for_each(|(name, batch)| race.time(name, BATCH, batch));
    };
    (name, Box::new(time))
}

fn routes(keys: u32) -> Workload<'static> {
    let stream = |starts| Stream::new(starts, keys / 20, u64::from(keys).div_ceil(100_000));
    let (mixed, events) = (stream(process::starts()), 12 * keys as usize);
    let (mut keyed, mut source) = (Keyed::<Key, Routed200>::new(), mixed.clone());
    (0..events / BATCH).for_each(|_| {
        _ = source
            .batch(|time, event| keyed.route_at::<Start>(time, event).map_or(0, Iterator::count))
    });
    assert!(keyed.len() * 100 >= keys as usize * 95, "only {} keys are live", keyed.len());

    let mut contenders = vec![
        contender("route_at", mixed.clone(), routed::<Routed200>()),
        contender("Tracer", mixed.clone(), traced::<Routed200>()),
    ];
    // With more keys, these would take minutes to fill their maps.
    if keys <= 100_000 {
        contenders.push(contender("1000 rules", mixed, routed::<Routed1000>()));
        contenders.push(contender("split", stream(process::starts_in_lower_case()), split()));
    }
    race(format!("routes {keys}"), events, contenders)
}

/// A thousand hosts, each with 120 events in a window.
fn correlations() -> Workload<'static> {
    let stream = Stream::new(process::starts(), 1000, 1);
    let contenders = [contender("route_at", stream.clone(), routed::<Correlations>())].into_iter();
    #[cfg(feature = "rivals")]
    let contenders = contenders.chain(crate::sigma::WAYS.map(|(way, index, filter)| {
        contender(way, stream.clone(), crate::sigma::correlator::<Correlations>(index, filter))
    }));
    race("correlations".into(), 300_000, contenders.collect())
}

pub fn workloads() -> Vec<Workload<'static>> {
    vec![correlations(), routes(100_000), routes(1_000_000)]
}
