//! `--unique`: a record that several files have is taken from the first of them.
//!
//! There may be more records than memory holds. So the hits wait in one sorter, in their order, and
//! another sorts their identities to find the copies.

use std::io;

use crate::detect::evidence::Header;
use crate::detect::{Hit, Place};
use crate::sort::{Sorter, decode, encode};

#[derive(Default)]
pub struct Unique {
    identities: Sorter,
    /// A mark that a hit is a copy comes just before that hit.
    hits: Sorter,
}

fn order(Place { log, record }: Place, is_hit: bool) -> Vec<u8> {
    [log as u64, record, is_hit.into()].map(u64::to_be_bytes).concat()
}

impl Unique {
    pub fn push(&mut self, hit: &Hit) -> io::Result<()> {
        if let Header { time: Some(time), host, channel, record_id: Some(id), .. } = &hit.header {
            let [host, channel] = [host, channel].map(|own| own.as_deref().map(str::to_lowercase));
            // Exports differ in how many digits of a second they keep.
            let identity = encode(&(time.as_millis(), host, channel, id))?;
            self.identities.push(
                [&identity[..], &order(hit.place, true)].concat(),
                encode(&(identity.len(), hit.place))?,
            )?;
        }
        self.hits.push(order(hit.place, true), encode(hit)?)
    }

    /// Gives each hit in order, and says whether it is a copy.
    pub fn drain(&mut self, mut take: impl FnMut(Hit, bool) -> io::Result<()>) -> io::Result<()> {
        let mut first = (Vec::new(), 0);
        self.identities.drain(|mut identity, value| {
            let (len, place): (usize, Place) = decode(&value)?;
            identity.truncate(len);
            if identity != first.0 {
                first = (identity, place.log);
            }
            if place.log == first.1 {
                Ok(())
            } else {
                self.hits.push(order(place, false), Vec::new())
            }
        })?;
        let mut is_copy = false;
        self.hits.drain(|_, hit| match std::mem::replace(&mut is_copy, hit.is_empty()) {
            _ if hit.is_empty() => Ok(()),
            is_copy => take(decode(&hit)?, is_copy),
        })
    }
}
