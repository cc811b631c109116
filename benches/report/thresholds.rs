//! What long repeats and the queues of tallies cost in time, memory and pauses.

use std::time::Duration;

use allocation_counter::measure;
use episode_runtime::{Episodes, Keyed, Reads, TimeWindow, Tracer};

use crate::markdown::table;
use crate::pauses::{least, timed};
use crate::times::Times;

macro_rules! rule {
    ($name:ident, $($step:tt)*) => {
        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = u32, within = 1_000_000_000)]
        #[allow(deprecated, reason = "some repeats are long on purpose")]
        enum $name {
            #[episode($($step)*, overlap = false)]
            Only,
        }
    };
}
rule!(Ten, [_; 10]);
rule!(Hundred, [_; 100]);
rule!(Thousand, [_; 1000]);
rule!(Counted, [_; count >= 1000]);
rule!(Count, [_; count >= 3000]);
rule!(Sum, [value; sum(value % 2 + 1) >= 4500]);
rule!(Distinct, [value; distinct(value) >= 3000]);

/// Gives a `Keyed` or a `Tracer` an event, whose value is its time.
fn map<M: Reads<u32> + TimeWindow<Span = u64>>(traces: bool) -> impl FnMut(u32, u64) {
    let (mut keyed, mut tracer) = (Keyed::<u32, M>::new(), Tracer::<u32, M, u64>::new());
    move |key, time| {
        let pushed = match traces {
            true => tracer.push_at(&key, time, time as u32, time).map(drop),
            false => keyed.push_at(&key, time, time as u32).map(drop),
        };
        pushed.expect("time moves forward");
    }
}

/// Gives each key so many events in a row. Returns the bytes per key.
fn fill(push: &mut impl FnMut(u32, u64), keys: u32, events: u32) -> i64 {
    let heap = measure(|| (0..keys * events).for_each(|time| push(time / events, time.into())));
    heap.bytes_current / i64::from(keys)
}

pub fn repeats(times: &Times) -> String {
    fn row<M: Reads<u32> + TimeWindow<Span = u64>>(
        times: &Times,
        name: &str,
        step: &str,
        events: u32,
    ) -> Vec<String> {
        let nanos = ["Keyed", "Tracer"]
            .map(|way| format!("{:.0}", times.of(&format!("repeat {name}"), way)));
        let heap = [false, true].map(|traces| {
            format!("{:.1}", fill(&mut map::<M>(traces), 50, 2 * events) as f64 / 1000.0)
        });
        [format!("`{step}`")].into_iter().chain(nanos).chain(heap).collect()
    }
    let rows = [
        row::<Ten>(times, "10", "[A; 10]", 10),
        row::<Hundred>(times, "100", "[A; 100]", 100),
        row::<Thousand>(times, "1000", "[A; 1000]", 1000),
        row::<Counted>(times, "count", "[A; count >= 1000]", 1000),
    ];
    table(
        &["Step", "`Keyed`, ns", "`Tracer`, ns", "`Keyed`, kB per key", "`Tracer`, kB per key"],
        rows,
    )
}

pub fn queues() -> String {
    fn rows<M: Reads<u32> + TimeWindow<Span = u64>>(measure: &str) -> [Vec<String>; 2] {
        [false, true].map(|traces| {
            let mut per_key = 0;
            let [pause] = least(|| {
                let (mut push, mut longest) = (map::<M>(traces), Duration::ZERO);
                per_key = fill(&mut push, 1000, 3000);
                (0..20_000).for_each(|key| timed(&mut longest, || push(key, 1 << 40)));
                [longest]
            });
            vec![
                format!("`{measure}` in a `{}`", if traces { "Tracer" } else { "Keyed" }),
                format!("{:.0}", per_key as f64 / 3000.0),
                fill(&mut map::<M>(traces), 100_000, 1).to_string(),
                format!("{:.1}", pause.as_secs_f64() * 1000.0),
            ]
        })
    }
    let rows = [rows::<Count>("count"), rows::<Sum>("sum"), rows::<Distinct>("distinct")];
    table(
        &["Tally", "Bytes per queued event", "Bytes per key with one event", "Longest call, ms"],
        rows.concat(),
    )
}
