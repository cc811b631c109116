//! Keyed alerts, beside code that is written by hand.

mod application;
mod features;
mod funnel;
mod latches;
#[path = "../common/rounds.rs"]
mod rounds;
#[path = "../common/rules.rs"]
mod rules;
mod watch;

use episode_runtime::{Keyed, Reads, TimeWindow};
use funnel::Step;
use rounds::Race;
const BATCH: usize = 1 << 18;

fn main() {
    // One at a time, since together they would take tens of gigabytes.
    for contest in application::contests() {
        contest.keys.iter().for_each(|&keys| rounds::run(vec![beside_hand(&contest, keys)]));
    }
    rounds::run([1000, 1_000_000].map(watch::workload).into());
    rounds::run(features::workloads().into_iter().chain(latches::workloads()).collect());
}

fn beside_hand(contest: &application::Contest, keys: u32) -> rounds::Workload<'_> {
    let mut running = None;
    let time = move |race: &mut Race| {
        for (index, (name, _)) in contest.contenders.iter().enumerate() {
            race.time_itself(name, |events| {
                running.get_or_insert_with(|| contest.start(keys))[index].time(events)
            });
        }
    };
    (format!("{} {keys}", contest.name), Box::new(time))
}

/// Pushes an event every two ticks after `now`, and hands on each alert's time and span.
#[inline(always)]
fn push_all<M: Reads<Step> + TimeWindow<Span = u64>>(
    keyed: &mut Keyed<u32, M>,
    now: &mut u64,
    events: &[(u32, Step)],
    mut alerted: impl FnMut(u64, u64),
) {
    for (time, (key, step)) in (*now + 2..).step_by(2).zip(events) {
        for alert in keyed.push_at(key, time, step).expect("time moves forward") {
            alerted(time, alert.span());
        }
    }
    *now += 2 * events.len() as u64;
}
