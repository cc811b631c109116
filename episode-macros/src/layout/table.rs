//! The masks of every word, worked out ahead for each byte.

use std::collections::BTreeMap;

use super::{Alphabet, Packing, Shift};
use crate::model::TestId;

/// A table past this many masks costs more in cache and build time than it saves.
const MAX_MASKS: usize = 8192;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mask {
    /// The paper's `M`.
    Moved(Shift),
    /// The paper's `N`.
    Kept,
    Barred,
    /// `E1`. A constant would be added last, lengthening the chain from event to event.
    Ones,
}

pub struct LetterTable {
    /// Bytes that no test tells apart share a class, and so a row.
    pub class_of: Vec<u8>,
    /// Each column's mask and word. Like masks lie side by side, where the
    /// compiler can apply them to two words at once.
    pub columns: Vec<(Mask, usize)>,
    pub rows: Vec<Vec<u64>>,
}

impl LetterTable {
    pub fn new(packing: &Packing, alphabet: &Alphabet) -> Option<Self> {
        let Alphabet::Bytes(tests) = alphabet else { return None };
        let mut columns = Vec::new();
        for (index, word) in packing.words.iter().enumerate() {
            let moved = word.shifts.keys().map(|&way| Mask::Moved(way));
            let barred = (!word.bars.is_empty()).then_some(Mask::Barred);
            let ones = (packing.words.len() == 1 && !word.has_orphans).then_some(Mask::Ones);
            columns.extend(
                moved.chain([Mask::Kept]).chain(barred).chain(ones).map(|mask| (mask, index)),
            );
        }
        columns.sort_unstable();

        let mut classes: Vec<Vec<bool>> = Vec::new();
        let mut class_of = Vec::new();
        for byte in 0..=u8::MAX {
            let accepts = |&(low, high): &(u8, u8)| (low..=high).contains(&byte);
            let passes: Vec<bool> = tests.iter().map(|ranges| ranges.iter().any(accepts)).collect();
            let class = classes.iter().position(|known| *known == passes).unwrap_or_else(|| {
                classes.push(passes);
                classes.len() - 1
            });
            class_of.push(class as u8);
        }
        if columns.len() * classes.len() > MAX_MASKS {
            return None;
        }
        let row = |passes: &Vec<bool>| {
            columns.iter().map(|&column| mask(packing, column, passes)).collect()
        };
        Some(Self { class_of, rows: classes.iter().map(row).collect(), columns })
    }

    pub fn column(&self, mask: Mask, word: usize) -> usize {
        self.columns.partition_point(|&column| column < (mask, word))
    }
}

fn mask(packing: &Packing, (mask, word): (Mask, usize), passes: &[bool]) -> u64 {
    let word = &packing.words[word];
    let union = |masks: &BTreeMap<TestId, u64>| {
        masks.iter().filter(|&(&test, _)| passes[test]).fold(0, |all, (_, mask)| all | mask)
    };
    match mask {
        Mask::Moved(way) => union(&word.matches) & word.shifts[&way],
        Mask::Kept => packing.spread(word.ones) & !union(&word.matches),
        Mask::Ones => word.ones,
        Mask::Barred => union(&word.bars),
    }
}
