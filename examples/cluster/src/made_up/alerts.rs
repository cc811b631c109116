//! Keyed alerts: each customer's events go to one worker, and the frontier is its clock.

use std::collections::BTreeMap;

use episode_runtime::{Alert, Episodes, Keyed};
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Inspect, Operator, Probe};
use timely::dataflow::{InputHandle, ProbeHandle};
use timely::worker::Worker;

use super::source::{self, DECLINED, Event, ORDERED, PAID};
use crate::peers;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 1_000_000)]
pub enum Rule {
    #[episode(ORDERED, !PAID, within = 100_000)]
    Unpaid,
    #[episode([DECLINED; 2], PAID, overlap = false)]
    CardTesting,
}

/// Timely's timestamp is the start of an epoch of this many ticks.
const EPOCH: u64 = 1 << 14;

/// Hands each of this worker's alerts, in the first `ticks` ticks, to `found`.
pub fn run(worker: &mut Worker, ticks: u64, mut found: impl FnMut(u32, Alert<Rule>) + 'static) {
    let (mut input, probe) = (InputHandle::new(), ProbeHandle::new());
    worker.dataflow::<u64, _, _>(|scope| {
        let by_customer = Exchange::new(|&(_, customer, _): &Event| customer.into());
        let alerts = input.to_stream(scope).container::<Vec<Event>>().unary_frontier(
            by_customer,
            "Alerts",
            |capability, _| {
                let mut customers = Keyed::<u32, Rule>::new();
                let (mut epochs, mut capability) =
                    (BTreeMap::<u64, Vec<Event>>::new(), Some(capability));
                move |(input, frontier), output| {
                    input.for_each_stamp(|_, batches| {
                        for event in batches.flat_map(|batch| batch.drain(..)) {
                            epochs.entry(event.0 / EPOCH * EPOCH).or_default().push(event);
                        }
                    });
                    // No event before the frontier can still come, from any worker.
                    let next = frontier.frontier().first().copied();
                    let (now, Some(held)) = (next.unwrap_or(ticks).min(ticks), &mut capability)
                    else {
                        return;
                    };
                    let mut session = output.session(&*held);
                    for (_, mut events) in epochs.extract_if(..now, |_, _| true) {
                        events.sort();
                        for (time, customer, event) in events {
                            let alerts =
                                customers.push_at(&customer, time, event).expect("sorted times");
                            session.give_iterator(alerts.map(|alert| (customer, alert)));
                        }
                    }
                    // So a wait runs out even on a worker that gets no events.
                    session.give_iterator(
                        customers.advance_to(now).expect("a frontier only advances"),
                    );
                    drop(session);
                    capability = next.map(|next| held.delayed(&next));
                }
            },
        );
        alerts
            .container::<Vec<_>>()
            .inspect(move |&(customer, alert)| found(customer, alert))
            .probe_with(&probe);
    });

    let (index, peers) = (worker.index() as u64, worker.peers());
    for epoch in (0..ticks).step_by(EPOCH as usize) {
        (epoch + index..ticks.min(epoch + EPOCH))
            .step_by(peers)
            .for_each(|time| input.send(source::event(time)));
        input.advance_to(epoch + EPOCH);
        // Reading one epoch ahead keeps all workers busy, and memory bounded.
        peers::wait(worker, || probe.less_than(&epoch));
    }
    input.close();
    peers::wait(worker, || !probe.done());
}
