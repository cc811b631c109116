//! The way to find floating parts in a text that has their cores everywhere, as one that is made to
//! be slow does. An automaton takes the same time for each byte, whatever the text. It is built only
//! when such a text comes.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use daachorse::DoubleArrayAhoCorasick;

use super::parts::{ANY, Parts};

/// The automaton looks for one run of each part: at most so many bytes, with no `?` among them.
const LONGEST_RUN: usize = 96;

pub(super) struct Automaton {
    runs: DoubleArrayAhoCorasick<u32>,
    /// By run, each part that has it, and the offset at which it ends there.
    parts: Vec<Vec<(u32, usize)>>,
}

fn caseless(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.iter().map(u8::to_ascii_lowercase)
}

/// Each with the offset at which it ends.
fn runs(spelling: &[u8]) -> impl Iterator<Item = (Vec<u8>, usize)> {
    let runs = spelling
        .chunk_by(|&a, &b| (a == ANY) == (b == ANY))
        .flat_map(|run| run.chunks(LONGEST_RUN));
    let ends = runs.scan(0, |end, run| {
        *end += run.len();
        Some((run, *end))
    });
    ends.filter(|(run, _)| run[0] != ANY).map(|(run, end)| (caseless(run).collect(), end))
}

impl Automaton {
    /// `None` if the parts are too many for one.
    pub fn new(parts: &Parts) -> Option<Self> {
        let floating = || parts.all.iter().zip(0..).filter(|(part, _)| part.kind.floats());
        let mut sharers = BTreeMap::<Vec<u8>, usize>::new();
        for (run, _) in floating().flat_map(|(part, _)| runs(parts.spelling(part))) {
            *sharers.entry(run).or_default() += 1;
        }
        // Each find of a run costs a look at all the parts that chose it.
        let mut by_run = BTreeMap::<Vec<u8>, Vec<_>>::new();
        for (part, id) in floating() {
            let rarest = runs(parts.spelling(part))
                .min_by_key(|(run, _)| (sharers[run], Reverse(run.len())));
            let (run, end) = rarest?;
            by_run.entry(run).or_default().push((id, end));
        }
        let runs = DoubleArrayAhoCorasick::new(by_run.keys()).ok()?;
        Some(Self { runs, parts: by_run.into_values().collect() })
    }

    /// Gives `visit` what `Cores::each_floating` does.
    pub fn each_floating(&self, text: &[u8], mut visit: impl FnMut(u32, usize, usize)) {
        for found in self.runs.find_overlapping_iter_from_iter(caseless(text)) {
            let parts = &self.parts[found.value() as usize];
            parts.iter().for_each(|&(part, offset)| visit(part, offset, found.end()));
        }
    }
}
