//! The way to find floating parts in a text that has their cores everywhere, as one that is made to
//! be slow does. An automaton takes the same time for each byte, whatever the text. It is built only
//! when such a text comes.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use daachorse::DoubleArrayAhoCorasick;

use super::cores::Cores;
use super::parts::{ANY, Parts};

/// The automaton looks for the run around each core, as far as this on either side.
const REACH: usize = 48;

pub(super) struct Automaton {
    runs: DoubleArrayAhoCorasick<u32>,
    /// By run, each part that has it, and the offset at which it ends there.
    parts: Vec<Vec<(u32, usize)>>,
}

fn caseless(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.iter().map(u8::to_ascii_lowercase)
}

impl Automaton {
    /// `None` if the parts are too many for one.
    pub fn new(parts: &Parts, cores: &Cores) -> Option<Self> {
        let mut by_run = BTreeMap::<Vec<u8>, Vec<_>>::new();
        for core in cores.all.chunk_by(|a, b| a.part == b.part).map(|own| own[0]) {
            let (id, part) = (core.part, &parts.all[core.part as usize]);
            if !part.kind.floats() {
                continue;
            }
            let (spelling, offset) = (parts.spelling(part), core.offset as usize);
            let is_in_run = |&&byte: &&u8| byte != ANY;
            let before = spelling[..offset].iter().rev().take(REACH).take_while(is_in_run).count();
            let end = offset + spelling[offset..].iter().take(REACH).take_while(is_in_run).count();
            by_run
                .entry(caseless(&spelling[offset - before..end]).collect())
                .or_default()
                .push((id, end));
        }
        let runs = DoubleArrayAhoCorasick::new(by_run.keys()).ok()?;
        Some(Self { runs, parts: by_run.into_values().collect() })
    }

    /// Gives `visit` what [`Cores::each_floating`] does.
    pub fn each_floating(&self, text: &[u8], mut visit: impl FnMut(u32, usize, usize)) {
        for found in self.runs.find_overlapping_iter_from_iter(caseless(text)) {
            let parts = &self.parts[found.value() as usize];
            parts.iter().for_each(|&(part, offset)| visit(part, offset, found.end()));
        }
    }
}
