//! Window counts: each worker takes a shard, and shards overlap by a window less one.

use episode_runtime::{Counter, Counts, Episodes};

use super::source;
use crate::peers;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 24)]
pub enum Motif {
    #[episode("GATTACA")]
    Gattaca,
    #[episode("TATAAT")]
    Pribnow,
}

const CHUNK: u64 = 1 << 18;

/// Counts the windows that start in one of `shards` parts of the first `len` bases.
pub fn shard(len: u64, shard: u64, shards: u64) -> Counts<Motif> {
    let size = len.div_ceil(shards);
    let end = len.min((shard + 1) * size + Motif::WINDOW as u64 - 1);
    let mut counter = Counter::new();
    for start in (shard * size..end).step_by(CHUNK as usize) {
        counter.feed(&(start..end.min(start + CHUNK)).map(source::base).collect::<Vec<_>>());
        peers::note_progress();
    }
    counter.counts()
}
