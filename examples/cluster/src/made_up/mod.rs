//! Alerts and counts on made-up events, which shows the two ways of dividing work with no files.

mod alerts;
mod counts;
mod source;

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::time::Instant;

use episode_runtime::{Counts, Episodes};
use timely::worker::Worker;

use crate::peers::{self, Mail};

pub fn work(worker: &mut Worker, events: u64, prints: bool) -> io::Result<()> {
    let (started, found) = (Instant::now(), Rc::new(RefCell::new(0_u64)));
    let tally = found.clone();
    alerts::run(worker, events, move |customer, alert| {
        *tally.borrow_mut() += 1;
        if prints {
            let (time, name, span) = (alert.time(), alert.episode().episode_name(), alert.span());
            let written = writeln!(io::stdout(), "alert {time} {name} {customer} {span}");
            written.unwrap_or_else(|error| peers::end(error));
        }
    });
    let (alerts, alerting) = (Mail::new(worker).gather(worker, found.take()), started.elapsed());

    // `Counts` cross the network with the feature `serde`, and add up.
    let shard = counts::shard(events, worker.index() as u64, worker.peers() as u64);
    let (shards, counting) =
        (Mail::new(worker).gather(worker, shard), started.elapsed() - alerting);
    if worker.index() == 0 {
        let (alerts, counts) = (alerts.iter().sum::<u64>(), shards.iter().sum::<Counts<_>>());
        writeln!(io::stdout(), "{alerts} alerts\n{counts}")?;
        let [alerting, counting] =
            [alerting, counting].map(|time| events as f64 / time.as_secs_f64() / 1e6);
        example_common::say!(
            "million events per second: {alerting:.1} for alerts, {counting:.0} for counts"
        );
    }
    Ok(())
}
