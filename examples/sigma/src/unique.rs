//! A record that several files have is taken from the first of them.
//!
//! There may be more records than memory holds. From then on the hits wait in one sorter, in their
//! order, and another sorts their identities to find the copies.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use crate::detect::evidence::Header;
use crate::detect::{Hit, Place};
use crate::sort::{Sorter, decode, encode};

/// This many identities fill a table of 13 MB.
const MOST_KNOWN: usize = if cfg!(test) { 20 } else { 450_000 };

pub type Fingerprint = [u64; 2];

pub fn fingerprint(value: impl Hash) -> Fingerprint {
    [0_u8, 1].map(|half| {
        let mut hasher = DefaultHasher::new();
        (half, &value).hash(&mut hasher);
        hasher.finish()
    })
}

/// A record without an id is known by its whole text. One without a time cannot be told from a repeat.
pub fn identity(header: &Header, json: &[u8]) -> Option<Fingerprint> {
    let Header { time, host, channel, event_id, record_id } = header;
    let [host, channel] = [host, channel].map(|name| name.as_deref().map(str::to_lowercase));
    // Exports differ in how many digits of a second they keep.
    let time = time.as_ref()?.as_millis();
    Some(record_id.as_ref().map_or_else(
        || fingerprint(json.trim_ascii()),
        |id| fingerprint((time, host, channel, event_id, id)),
    ))
}

#[derive(Default)]
pub struct Unique {
    /// The first log of each identity.
    known: HashMap<Fingerprint, usize>,
    identities: Sorter,
    /// A mark that a hit is a copy comes just before that hit.
    hits: Sorter,
}

fn order(Place { log, record }: Place, is_hit: bool) -> Vec<u8> {
    [log as u64, record, is_hit.into()].map(u64::to_be_bytes).concat()
}

impl Unique {
    /// Says whether the hit is a copy, or else keeps it for `drain`.
    pub fn push(&mut self, hit: &Hit) -> io::Result<Option<bool>> {
        let log = hit.place.log;
        if self.known.len() < MOST_KNOWN {
            return Ok(Some(
                hit.identity
                    .is_some_and(|identity| *self.known.entry(identity).or_insert(log) != log),
            ));
        }
        match hit.identity.map(|identity| (identity, self.known.get(&identity))) {
            Some((_, Some(&first))) if first != log => return Ok(Some(true)),
            Some((identity, None)) => {
                let key = [identity.map(u64::to_be_bytes).as_flattened(), &order(hit.place, true)]
                    .concat();
                self.identities.push(key, encode(&(identity, hit.place))?);
            }
            _ => {}
        }
        self.hits.push(order(hit.place, true), encode(hit)?);
        Ok(None)
    }

    /// Gives each hit that was kept, in order, and says whether it is a copy.
    pub fn drain(mut self, mut take: impl FnMut(Hit, bool) -> io::Result<()>) -> io::Result<()> {
        drop(self.known);
        let mut first = None;
        self.identities.drain(|_, value| {
            let (identity, place): (Fingerprint, Place) = decode(&value)?;
            first.take_if(|&mut (earlier, _)| earlier != identity);
            if first.get_or_insert((identity, place.log)).1 != place.log {
                self.hits.push(order(place, false), Vec::new());
            }
            Ok(())
        })?;
        let mut is_copy = false;
        self.hits.drain(|_, hit| match std::mem::replace(&mut is_copy, hit.is_empty()) {
            _ if hit.is_empty() => Ok(()),
            is_copy => take(decode(&hit)?, is_copy),
        })
    }
}

#[test]
fn the_first_log_keeps_each_record_before_and_after_memory_is_full() {
    let mut random = fastrand::Rng::with_seed(1);
    let identities = Vec::from_iter(
        (0..300).map(|_| Some([random.u64(..90), 0]).filter(|_| random.u8(..9) > 0)),
    );
    let (mut unique, mut taken) = (Unique::default(), Vec::new());
    for (record, &identity) in identities.iter().enumerate() {
        let (place, (header, evidence)) =
            (Place { log: record / 60, record: record as u64 }, Default::default());
        let is_copy =
            unique.push(&Hit { place, identity, header, evidence, needed: None }).unwrap();
        taken.extend((is_copy == Some(false)).then_some(record));
    }
    let take = |hit: Hit, is_copy: bool| {
        taken.extend((!is_copy).then_some(hit.place.record as usize));
        Ok(())
    };
    unique.drain(take).unwrap();
    let is_first = |&record: &usize| {
        identities[record].is_none()
            || !identities[..record / 60 * 60].contains(&identities[record])
    };
    assert_eq!(taken, Vec::from_iter((0..300).filter(is_first)));
}
