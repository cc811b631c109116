//! What only time windows have.

/// An enum with one variant, `Only`, over letters.
macro_rules! rule {
    ($name:ident, $within:literal, $($episode:tt)*) => {
        #[derive(episode_runtime::Episodes, Clone, Copy, Debug, PartialEq)]
        #[episodes(within = $within)]
        enum $name {
            #[episode($($episode)*)]
            Only,
        }
    };
}

mod absence;
mod buckets;
mod clocks;
mod defaults;
mod evidence;
mod forms;
mod latches;
mod limits;
mod looking_back;
mod many_keys;
mod many_notes;
mod measures;
mod paging;
mod panics;

use episode_runtime::{Alert, Keyed, Monitor, Reads, TimeWindow, Tracer};

const ALERT: bool = false;
const RESOLVED: bool = true;

fn told<M: TimeWindow<Span = u64>>(alert: Alert<M>) -> (bool, u64, u64) {
    (alert.is_resolved(), alert.time(), alert.span())
}

/// What a monitor and both maps give, once the clock has reached `end`.
fn run<M: Reads<u8> + TimeWindow<Span = u64>>(
    events: impl IntoIterator<Item = (u8, u64)>,
    end: u64,
) -> Vec<(bool, u64, u64)> {
    let (mut monitor, mut keyed) = (Monitor::<M>::new(), Keyed::<u8, M>::new());
    let mut tracer = Tracer::<u8, M, ()>::new();
    let mut alerts = Vec::new();
    let mut keyed_alerts = Vec::new();
    let mut traces = Vec::new();
    for (letter, time) in events {
        alerts.extend(monitor.push_at(time, letter).unwrap().map(told));
        keyed_alerts.extend(keyed.push_at(&0, time, letter).unwrap().map(told));
        traces.extend(tracer.push_at(&0, time, letter, ()).unwrap());
    }
    alerts.extend(monitor.advance_to(end).unwrap().map(told));
    keyed_alerts.extend(keyed.advance_to(end).unwrap().map(|(_, alert)| told(alert)));
    traces.extend(tracer.advance_to(end).unwrap().map(|(_, trace)| trace));
    assert_eq!(keyed_alerts, alerts);
    assert_eq!(Vec::from_iter(traces.iter().map(|trace| told(trace.alert()))), alerts);
    assert!(traces.iter().all(|trace| (trace.steps().len() == 0) == trace.alert().is_resolved()));
    alerts
}
