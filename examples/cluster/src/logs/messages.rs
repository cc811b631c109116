//! What workers send each other, and to whom a key belongs.

use std::time::Duration;

use episode_runtime::Key;
use serde::{Deserialize, Serialize};

use endpoint_rules::ends::Ends;
use endpoint_rules::fields::Field;
use endpoint_rules::rules::Event;
use endpoint_rules::sysmon::Fault;

/// Checkpoints depend on this, and not on the number of workers.
pub const PARTITIONS: usize = 1024;

/// A log's place among the inputs, and a line's number in it.
pub type Place = (usize, u64);

/// Events are taken in this order.
pub type Turn = (Duration, Place);

/// The lines that begin in a range of a log's text.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Block {
    pub log: usize,
    pub start: u64,
    pub end: u64,
    /// Whether a checkpoint covers it, so that it is read only to see that it is unchanged.
    pub is_covered: bool,
}

/// What the leader needs to know of a block.
#[derive(Clone, Serialize, Deserialize)]
pub struct Summary {
    pub block: Block,
    /// Of the bytes in its range. They are fewer than that if the log ends there.
    pub len: u64,
    pub checksum: u32,
    pub lines: Vec<Line>,
    pub ends: Ends,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Line {
    Event { time: Duration, missing: Option<Field> },
    Ignored,
    Faulty(Box<Fault>),
}

/// The leader's answer to one worker.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Verdict {
    /// How many lines come before the worker's block, and which of its own are too late, in order.
    pub lines_before: u64,
    pub too_late: Vec<u64>,
    /// Every event up to this one has been read.
    pub horizon: Option<Turn>,
    /// Whether to report, and if so whether with the state.
    pub report: Option<bool>,
    pub next: Option<Block>,
    pub is_last: bool,
}

impl Verdict {
    /// Gives an event of the block the number of its line in the log, unless it is too late.
    pub fn admit(&self, mut event: KeyedEvent) -> Option<KeyedEvent> {
        let (_, (_, line)) = &mut event.turn;
        *line += self.lines_before;
        self.too_late.binary_search(line).is_err().then_some(event)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct KeyedEvent {
    pub turn: Turn,
    pub event: Event,
    /// Each with its partition.
    pub keys: Vec<(usize, Key)>,
}

/// Each worker gets an event at most once, with the keys that it owns.
pub fn by_owner(events: impl Iterator<Item = KeyedEvent>, workers: usize) -> Vec<Vec<KeyedEvent>> {
    let (mut dealt, owner) = (vec![Vec::new(); workers], |key: &(usize, Key)| key.0 % workers);
    for KeyedEvent { turn, event, mut keys } in events {
        while let Some(first) = keys.first().map(owner) {
            if keys[1..].iter().all(|key| owner(key) == first) {
                dealt[first].push(KeyedEvent { turn, event, keys });
                break;
            }
            let keys = keys.extract_if(.., |key| owner(key) == first).collect();
            dealt[first].push(KeyedEvent { turn, event: event.clone(), keys });
        }
    }
    dealt
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Report {
    pub alerts: Vec<Found>,
    pub evicted: u64,
    pub share: Share,
}

/// An alert. They sort in an order that does not depend on the workers.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Found {
    pub time: Duration,
    pub is_overdue: bool,
    pub last_event: Option<Place>,
    pub rule: usize,
    pub json: String,
    pub lingering_host: Option<String>,
}

/// The state of some partitions.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Share {
    /// Each with the number of its partition. One that holds nothing has none.
    pub snapshots: Vec<(usize, Vec<u8>)>,
    /// The events beyond the horizon.
    pub waiting: Vec<KeyedEvent>,
}

impl Share {
    pub fn split(self, workers: usize) -> Vec<Self> {
        let waiting = by_owner(self.waiting.into_iter(), workers).into_iter();
        let mut shares = Vec::from_iter(waiting.map(|waiting| Self { waiting, ..Self::default() }));
        self.snapshots
            .into_iter()
            .for_each(|snapshot| shares[snapshot.0 % workers].snapshots.push(snapshot));
        shares
    }

    pub fn join(&mut self, other: Self) {
        self.snapshots.extend(other.snapshots);
        self.waiting.extend(other.waiting);
    }
}
