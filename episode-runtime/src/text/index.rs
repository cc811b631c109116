//! All the patterns on one field, matched in one pass over its text.
//!
//! A pattern's *core* is its longest run without a wildcard, and one automaton finds all
//! the cores. The text is read between two bytes that UTF-8 never has, so a core can say
//! that it must come first or last. For most patterns, finding the core is then enough.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use std::sync::OnceLock;

use daachorse::DoubleArrayAhoCorasick;

use super::glob::{self, Piece, split_piece};

const START: u8 = 0xfe;
const END: u8 = 0xff;
/// The text is copied this many bytes at a time, to fold its case and to mark its ends.
const CHUNK: usize = 384;
/// Cores are cut to this length, so that chunks need to overlap by less.
const LONGEST_CORE: usize = 96;
/// Whole patterns are checked in this many batches, each at most once per text. A bit
/// per pattern would take an allocation, since constants hide their number from the macro.
const BATCHES: usize = 256;

/// One use of `like` or `ilike`. It matches if any of its patterns fits.
#[derive(Debug)]
pub struct Clause {
    pub id: u32,
    pub folds: bool,
    pub patterns: &'static [&'static str],
}

/// Built on first use, because patterns in constants are not known to the macro.
#[derive(Default)]
pub struct Index(OnceLock<Option<Tables>>);

struct Tables {
    /// Gives each core's range of `leads`.
    cores: DoubleArrayAhoCorasick<[u32; 2]>,
    leads: Vec<Lead>,
    /// Whether cores and text are in lower case, as they are if any clause ignores case.
    folds: bool,
    /// The clause, the text and the case of each pattern that its core does not decide.
    unsure: Vec<(u32, &'static str, bool)>,
    /// The cores of those that heed case, if the automaton does not.
    spellings: Vec<Vec<u8>>,
}

/// What follows from finding a core.
#[derive(Clone, Copy)]
enum Lead {
    Match { clause: u32 },
    MatchIfSpelt { clause: u32, spelling: u32 },
    Check { batch: u8 },
}

impl Index {
    #[must_use]
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// Reports the clauses that match, some more than once. `clauses` is the same in every call.
    pub fn scan(&self, clauses: &[Clause], text: &str, hit: &mut dyn FnMut(u32)) {
        if let Some(tables) = self.0.get_or_init(|| Tables::new(clauses)) {
            return tables.scan(text, hit);
        }
        for &Clause { id, folds, patterns } in clauses {
            if patterns.iter().any(|pattern| glob::fits(text, pattern, folds)) {
                hit(id);
            }
        }
    }

    /// For a subject that is no field, and so has an index to itself.
    pub fn matches(&self, clause: &[Clause; 1], text: &str) -> bool {
        let mut matches = false;
        self.scan(clause, text, &mut |_| matches = true);
        matches
    }
}

/// The core of a pattern, and whether every text that has it fits.
fn core(pattern: &str) -> (Vec<u8>, bool) {
    let (mut pieces, mut rest) = (vec![Piece::Byte(START)], pattern.as_bytes());
    while let Some((piece, later)) = split_piece(rest) {
        pieces.push(piece);
        rest = later;
    }
    pieces.push(Piece::Byte(END));

    let byte = |piece: &Piece| if let Piece::Byte(byte) = *piece { Some(byte) } else { None };
    let runs = pieces.split(|piece| byte(piece).is_none());
    let runs: Vec<Vec<u8>> = runs
        .map(|run| run.iter().filter_map(byte).collect::<Vec<_>>())
        .filter(|run| !matches!(run[..], [] | [START | END]))
        .collect();
    let has_one_run = runs.len() <= 1 && !pieces.contains(&Piece::AnyCharacter);
    let mut core = runs.into_iter().max_by_key(Vec::len).unwrap_or(vec![START]);
    let is_enough = has_one_run && core.len() <= LONGEST_CORE;
    core.truncate(LONGEST_CORE);
    (core, is_enough)
}

impl Tables {
    /// `None` if the patterns are too many for an automaton, or if there are none.
    fn new(clauses: &[Clause]) -> Option<Self> {
        let any_folds = clauses.iter().any(|clause| clause.folds);
        let (mut unsure, mut spellings) = (Vec::new(), Vec::new());
        let mut by_core = BTreeMap::<Vec<u8>, Vec<Lead>>::new();
        for &Clause { id: clause, folds, patterns } in clauses {
            for &pattern in patterns {
                let (mut core, is_enough) = core(pattern);
                let lead = if !is_enough {
                    unsure.push((clause, pattern, folds));
                    Lead::Check { batch: ((unsure.len() - 1) % BATCHES) as u8 }
                } else if any_folds && !folds {
                    spellings.push(core.iter().copied().filter(|&byte| byte < START).collect());
                    Lead::MatchIfSpelt { clause, spelling: spellings.len() as u32 - 1 }
                } else {
                    Lead::Match { clause }
                };
                if any_folds {
                    core.make_ascii_lowercase();
                }
                by_core.entry(core).or_default().push(lead);
            }
        }

        let mut leads = Vec::new();
        let ranges = by_core.into_iter().map(|(core, own)| {
            let first = leads.len() as u32;
            leads.extend(own);
            (core, [first, leads.len() as u32])
        });
        let cores = DoubleArrayAhoCorasick::with_values(ranges).ok()?;
        Some(Self { cores, leads, folds: any_folds, unsure, spellings })
    }

    fn scan(&self, text: &str, hit: &mut dyn FnMut(u32)) {
        let (mut buffer, mut checked, mut first) = ([0; 1 + CHUNK + 1], [false; BATCHES], 0);
        loop {
            let end = text.len().min(first + CHUNK);
            let (len, is_last) = (end - first, end == text.len());
            let case_bit = if self.folds { b'a' ^ b'A' } else { 0 };
            for (to, &from) in buffer[1..][..len].iter_mut().zip(&text.as_bytes()[first..end]) {
                *to = from | if from.is_ascii_uppercase() { case_bit } else { 0 };
            }
            (buffer[0], buffer[1 + len]) = (START, END);
            let skipped = usize::from(first > 0);
            for found in
                self.cores.find_overlapping_iter(&buffer[skipped..1 + len + usize::from(is_last)])
            {
                let len_read = end.min(first + skipped + found.end() - 1);
                self.follow(found.value(), text, len_read, &mut checked, hit);
            }
            if is_last {
                return;
            }
            first = end - LONGEST_CORE;
        }
    }

    /// Follows the leads of a core that ends after `len_read` bytes.
    #[inline]
    fn follow(
        &self,
        [first, end]: [u32; 2],
        text: &str,
        len_read: usize,
        checked: &mut [bool; BATCHES],
        hit: &mut dyn FnMut(u32),
    ) {
        for &lead in &self.leads[first as usize..end as usize] {
            match lead {
                Lead::Match { clause } => hit(clause),
                Lead::MatchIfSpelt { clause, spelling } => {
                    if text.as_bytes()[..len_read].ends_with(&self.spellings[spelling as usize]) {
                        hit(clause);
                    }
                }
                Lead::Check { batch } if checked[usize::from(batch)] => {}
                Lead::Check { batch } => {
                    checked[usize::from(batch)] = true;
                    let batch = self.unsure[batch.into()..].iter().step_by(BATCHES);
                    batch
                        .filter(|&&(_, pattern, folds)| glob::fits(text, pattern, folds))
                        .for_each(|&(clause, ..)| hit(clause));
                }
            }
        }
    }
}
